//! The trajectory as the optimiser holds it: the nodes and intervals of multiple shooting.

use nalgebra::SVector;

use super::scales::Scales;
use crate::geometry::{Vec2, lerp};
use crate::problem::Problem;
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

/// States, and between each two one command. A command need not lead exactly to the next state.
pub struct Stages {
    pub configs: Vec<Configuration>,
    /// Negative in reverse.
    pub speeds: Vec<f64>,
    pub durations: Vec<f64>,
    pub gears: Vec<Gear>,
    /// The durations as first cut, which the stages stay comparable to.
    pub nominal: Vec<f64>,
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
        };
        let mut clock = 0.0;
        for run in path.runs() {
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
        }
        stages.nominal.clone_from(&stages.durations);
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
                self.durations[k] /= 2.0;
                self.nominal[k] = self.durations[k];
                self.durations.insert(k, self.durations[k]);
                self.nominal.insert(k, self.nominal[k]);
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
    }

    /// The path that the commands lead along from the start. Its hitch angles are those of the stages, because
    /// reversing would blow up their errors.
    pub fn driven(&self, rig: &Rig) -> Path {
        let (car, mut driven) = (rig.unhitched(), Path::at(self.configs[0]));
        for stage in 0..self.len() {
            let (span, hitches, first) = (self.span(stage), self.configs[stage + 1].hitches, driven.knots.len());
            for part in rig.steps(driven.end(), span) {
                driven.drive(&car, part);
            }
            driven.knots.iter_mut().skip(first).for_each(|knot| knot.hitches = hitches);
        }
        driven
    }
}
