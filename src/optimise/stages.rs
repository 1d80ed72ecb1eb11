//! The trajectory as the optimiser holds it: the nodes and intervals of multiple shooting.

use std::ops::Range;

use nalgebra::SVector;

use super::scales::Scales;
use crate::geometry::{Vec2, lerp, unwrap};
use crate::problem::{Problem, Via};
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Configuration, Gear, Pace, Rig, Span};

// A stage's variables: x and y, these, the hitch angles, then its command's three.
pub const HEADING: usize = 2;
pub const STEER: usize = 3;
pub const SPEED: usize = 4;
pub const HITCHES: usize = 5;

/// The most that one stage lasts, turns and covers: in the vehicle's unit of time, in radians, and in lengths of
/// its shortest trailer. Tuned.
const STAGE: [f64; 3] = [0.45, 0.3, 0.5];
/// How far one step may turn a body, in radians, and move it, in turning radii. Tuned.
const TRUST_REGION: [f64; 2] = [0.3, 0.4];
/// A longer trajectory would take more memory than it is worth.
const MOST_STAGES: usize = 8_000;

/// A tolerance below this, in radians or turning radii, is treated as none.
pub const NO_TOLERANCE: f64 = 1e-3;

/// Whether a via point's radius is too small to be of use.
pub fn is_point(via: &Via, scales: &Scales) -> bool {
    via.radius < NO_TOLERANCE * scales.length
}

/// States, and between each two one command. A command need not lead exactly to the next state.
pub struct Stages {
    pub configs: Vec<Configuration>,
    /// Negative in reverse.
    pub speeds: Vec<f64>,
    pub durations: Vec<f64>,
    pub gears: Vec<Gear>,
    /// The durations as first cut, which the stages stay comparable to.
    pub nominal: Vec<f64>,
    /// What each stage's cost changes by for a metre ahead, a metre aside, and a radian of steering over a metre.
    pub sensitivities: Vec<[f64; 3]>,
    /// The knot that passes each via point.
    pub vias: Vec<(usize, Via)>,
    /// The knot at which the approach begins, and the approach. From there on, only the timing is free.
    pub approach: Option<(usize, Path)>,
}

impl Stages {
    /// Cuts each run into stages that are about equally demanding to integrate.
    pub fn cut(problem: &Problem, scales: &Scales, path: &Path, profile: &Profile, fineness: f64) -> Option<Self> {
        let rig = &problem.rig;
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(1.5 * scales.length, f64::min);
        let demand = |index: usize| {
            let time = (profile.times[index + 1] - profile.times[index]) / (STAGE[0] * scales.time);
            let (turn, distance) =
                ((path.knots[index + 1].heading - path.knots[index].heading).abs(), path.paces[index].distance());
            // Crawling says little about the shape, so time alone counts for less the longer it lasts.
            let steering = (path.knots[index + 1].steer - path.knots[index].steer).abs() / rig.limits.steer;
            let time = time.min(8.0 * distance / scales.length + 2.0 * steering);
            fineness * time.max(turn / STAGE[1]).max(distance / (STAGE[2] * shortest)) + 1e-12
        };
        let mut stages = Self {
            configs: vec![*path.start()],
            speeds: vec![problem.start.speed],
            durations: Vec::new(),
            gears: Vec::new(),
            nominal: Vec::new(),
            sensitivities: Vec::new(),
            vias: Vec::new(),
            approach: None,
        };
        let approach = problem.approach_knot(path);
        let via_knots = problem.via_knots(&path.knots[..=approach.unwrap_or(path.paces.len())])?;
        let mut vias = via_knots.iter().zip(problem.via.iter()).skip_while(|(knot, _)| **knot == 0).peekable();
        let mut clock = 0.0;
        let stations: Vec<usize> = via_knots.iter().copied().chain(approach).collect();
        for run in path.runs().into_iter().flat_map(|run| run.split_at(&stations)) {
            let total: f64 = run.spans.clone().map(demand).sum();
            let count = (total.ceil() as usize).max(4);
            if stages.len().saturating_add(count) > MOST_STAGES {
                return None;
            }
            let (mut index, mut before) = (run.spans.start, 0.0);
            for stage in 1..=count {
                let (config, speed, time) = if stage == count {
                    (path.knots[run.spans.end], profile.speeds[run.spans.end], profile.times[run.spans.end])
                } else {
                    let due = total * stage as f64 / count as f64;
                    while before + demand(index) < due && index + 1 < run.spans.end {
                        before += demand(index);
                        index += 1;
                    }
                    let time = lerp(profile.times[index], profile.times[index + 1], (due - before) / demand(index));
                    let (u, speed) = profile.within(path, index, time - profile.times[index]);
                    (path.interpolator(rig, index)(u), speed, time)
                };
                stages.configs.push(config);
                stages.speeds.push(run.gear.sign() * speed);
                stages.durations.push((time - clock).max(1e-6));
                stages.gears.push(run.gear);
                clock = time;
            }
            while let Some((_, via)) = vias.next_if(|(knot, _)| **knot == run.spans.end) {
                stages.vias.push((stages.len(), *via));
            }
            if approach == Some(run.spans.end) {
                stages.approach = Some((stages.len(), path.slice(run.spans.end..path.paces.len())));
            }
        }
        stages.meet_stations(rig, scales);
        stages.nominal.clone_from(&stages.durations);
        stages.sensitivities = vec![[0.0; 3]; stages.len()];
        (stages.len() > 0).then_some(stages)
    }

    pub fn len(&self) -> usize {
        self.durations.len()
    }

    pub fn span(&self, stage: usize) -> Span {
        let duration = self.durations[stage];
        Span {
            pace: Pace { start: self.speeds[stage] * duration, end: self.speeds[stage + 1] * duration },
            steer: self.configs[stage + 1].steer,
        }
    }

    /// Whether stage `k`, or the state before it, is on the approach.
    pub fn is_approaching(&self, k: usize) -> bool {
        self.approach.as_ref().is_some_and(|(first, _)| k >= *first)
    }

    /// Puts the knots that have to be somewhere exactly there.
    fn meet_stations(&mut self, rig: &Rig, scales: &Scales) {
        let last = self.len();
        for (knot, via) in &self.vias {
            let (old, radius) = (self.configs[*knot], if is_point(via, scales) { 0.0 } else { 0.999 * via.radius });
            let position = via.position + (old.frame.position - via.position).cap_magnitude(radius);
            let heading = via.heading.map_or(old.heading, |heading| unwrap(heading, old.heading));
            self.configs[*knot] = rig.configuration(position, heading, old.steer, old.hitches);
        }
        if let Some((first, straight)) = &self.approach {
            self.configs[*first..].iter_mut().for_each(|config| *config = rig.steered(config, 0.0));
            (self.configs[*first], self.configs[last]) = (*straight.start(), rig.steered(straight.end(), 0.0));
        }
    }

    pub fn is_cusp(&self, knot: usize) -> bool {
        knot > 0 && knot < self.len() && self.gears[knot - 1] != self.gears[knot]
    }

    /// Halves each stage that has grown to twice its time, or to a turn too sharp to linearise.
    pub fn split_overgrown(&mut self, rig: &Rig) {
        for k in (0..self.len()).rev() {
            let (from, to) = (&self.configs[k], &self.configs[k + 1]);
            if self.durations[k] > 2.0 * self.nominal[k] || (to.heading - from.heading).abs() > 1.2 * STAGE[1] {
                let middle = rig.interpolator(from, self.span(k), to)(0.5);
                self.configs.insert(k + 1, middle);
                self.speeds.insert(k + 1, (self.speeds[k] + self.speeds[k + 1]) / 2.0);
                self.gears.insert(k, self.gears[k]);
                self.sensitivities.insert(k, self.sensitivities[k]);
                self.durations[k] /= 2.0;
                self.nominal[k] = self.durations[k];
                self.durations.insert(k, self.durations[k]);
                self.nominal.insert(k, self.nominal[k]);
                let stations =
                    self.vias.iter_mut().map(|at| &mut at.0).chain(self.approach.as_mut().map(|at| &mut at.0));
                stations.filter(|knot| **knot > k).for_each(|knot| *knot += 1);
            }
        }
    }

    /// Moves along a solved step, as far as its linearisation can be trusted.
    pub fn take_step<const V: usize>(
        &mut self,
        problem: &Problem,
        scales: &Scales,
        steps: impl Iterator<Item = SVector<f64, V>> + Clone,
        caution: f64,
    ) {
        let (rig, last) = (&problem.rig, self.len());
        let size = |step: SVector<f64, V>| {
            let bending = (0..rig.trailers.len()).map(|i| step[HITCHES + i].abs()).fold(step[HEADING].abs(), f64::max);
            (bending / TRUST_REGION[0]).max(step.fixed_rows::<2>(0).norm() / (TRUST_REGION[1] * scales.length))
        };
        let share = 1.0 / steps.clone().map(|step| caution * size(step)).fold(1.0, f64::max);
        for (knot, step) in steps.map(|step| step * share).enumerate() {
            if knot < last {
                self.durations[knot] = (self.durations[knot] + step[V - 1]).max(1e-3 * self.nominal[knot]);
            }
            if knot == 0 {
                continue;
            }
            let old = &self.configs[knot];
            let hitches =
                std::array::from_fn(|i| if i < rig.trailers.len() { old.hitches[i] + step[HITCHES + i] } else { 0.0 });
            let steer = (old.steer + step[STEER]).clamp(-rig.limits.steer, rig.limits.steer);
            self.configs[knot] = rig.configuration(
                old.frame.position + Vec2::new(step[0], step[1]),
                old.heading + step[HEADING],
                steer,
                hitches,
            );
            if knot < last && !self.is_cusp(knot) {
                let sign = self.gears[knot].sign();
                self.speeds[knot] = sign * (sign * (self.speeds[knot] + step[SPEED])).max(0.0);
            }
        }
        self.configs[last] = problem.nearest_goal(&self.configs[last]);
        self.meet_stations(rig, scales);
    }

    /// The path that the commands of some stages lead along. Its hitch angles are those of the stages, because
    /// reversing would blow up their errors.
    pub fn driven(&self, rig: &Rig, from: Configuration, stages: Range<usize>) -> Path {
        let (car, mut driven) = (rig.unhitched(), Path::at(from));
        for stage in stages {
            let (span, hitches, first) = (self.span(stage), self.configs[stage + 1].hitches, driven.knots.len());
            for part in rig.steps(driven.end(), span) {
                driven.drive(&car, part);
            }
            driven.knots.iter_mut().skip(first).for_each(|knot| knot.hitches = hitches);
        }
        driven
    }
}
