//! The trajectory as the optimiser holds it: the nodes and intervals of multiple shooting.

use std::ops::Range;

use super::scales::Scales;
use super::variables::{DURATION, HEADING, HITCHES, SPEED, STEER, Vector, X, Y, clock};
use crate::geometry::{Vec2, lerp, unwrap};
use crate::problem::{End, Problem, Via};
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Configuration, Gear, Hold, Pace, Rig};

/// The most that one stage lasts, turns and covers: in the vehicle's unit of time, in radians, and in lengths of
/// its shortest trailer. Tuned.
const STAGE: [f64; 3] = [0.45, 0.3, 0.5];
/// How far one step may turn a body, in radians, and move it, in turning radii. Tuned.
const TRUST_REGION: [f64; 2] = [0.3, 0.6];
/// How far one step may move a knot in time where there is traffic, in the vehicle's unit. Tuned.
const TRUSTED_TIME: f64 = 1.0;
/// A wait of more than so many of those units is kept as one. A shorter one may turn into slowing down. Tuned.
const LONG_WAIT: f64 = 1.5;
/// The fewest stages between two cusps or stations.
const FEWEST_STAGES: usize = 4;
/// Bounds the memory of an absurd guess. A long one is optimised in windows.
const MOST_STAGES: usize = 20_000;

/// A tolerance below this, in radians or turning radii, is treated as none.
pub const NO_TOLERANCE: f64 = 1e-3;

/// Whether a via point's radius is too small to be of use.
fn is_point(via: &Via, scales: &Scales) -> bool {
    via.radius < NO_TOLERANCE * scales.length
}

/// The share of a via point's radius that is used. The rest is for the weld.
pub const VIA_SHARE: f64 = 0.95;

/// Whether a path that is moved a little still passes a via point.
pub fn is_loose(via: &Via, scales: &Scales) -> bool {
    !is_point(via, scales) && via.heading.is_none() && via.hitch_angle == f64::INFINITY
}

/// States in time, and between each two one command. A command need not lead exactly to the next state.
#[derive(Clone, Default)]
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
    /// That which a differential drive ends with.
    pub last_turn_rate: Option<f64>,
    /// The variable that holds the time, if any does.
    pub clock: Option<usize>,
    /// The rising numbers of the stages in which the vehicle stands, and waits for the traffic or for its gearbox.
    pub waits: Vec<usize>,
}

impl Stages {
    /// Cuts each run into stages that are about equally demanding to integrate.
    pub fn cut(problem: &Problem, scales: &Scales, path: &Path, profile: &Profile, fineness: f64) -> Option<Self> {
        let rig = &problem.rig;
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(1.5 * scales.length, f64::min);
        let departure = |index: usize| profile.times[index] + profile.wait_before(path, index);
        let demand = |index: usize| {
            let time = (profile.times[index + 1] - departure(index)) / (STAGE[0] * scales.time);
            let (turn, distance) =
                ((path.knots[index + 1].heading - path.knots[index].heading).abs(), path.paces[index].distance());
            // Crawling says little about the shape, so time alone counts for less the longer it lasts.
            let steering = (path.knots[index + 1].steer - path.knots[index].steer).abs() / rig.lock();
            let time = time.min(8.0 * distance / scales.length + 2.0 * steering);
            fineness * time.max(turn / STAGE[1]).max(distance / (STAGE[2] * shortest)) + 1e-12
        };
        let (first, speed) = rig.to_time(path.start(), problem.start.speed);
        let mut stages = Self { configs: vec![first], speeds: vec![speed], clock: clock(problem), ..Self::default() };
        let approach = problem.approach_knot(path);
        let via_knots = problem.via_knots(path)?;
        let mut vias = via_knots.iter().zip(problem.via.iter()).skip_while(|(knot, _)| **knot == 0).peekable();
        let mut clock = 0.0;
        let halts = (0..path.paces.len()).filter(|&index| departure(index) > profile.times[index]);
        let mut stations: Vec<usize> = via_knots.iter().copied().chain(approach).chain(halts).collect();
        stations.sort_unstable();
        for run in path.runs().into_iter().flat_map(|run| run.split_at(&stations)) {
            stages.stand(problem, scales, run.gear, departure(run.spans.start) - profile.times[run.spans.start]);
            clock += departure(run.spans.start) - profile.times[run.spans.start];
            let total: f64 = run.spans.clone().map(demand).sum();
            let ends_loosely = vias.peek().is_some_and(|(knot, via)| **knot == run.spans.end && is_loose(via, scales));
            let count = (total.ceil() as usize).max(if ends_loosely { 1 } else { FEWEST_STAGES });
            if stages.len().saturating_add(count) > MOST_STAGES {
                return None;
            }
            let (mut index, mut before) = (run.spans.start, 0.0);
            for stage in 1..=count {
                let (mut config, speed, time) = if stage == count {
                    index = run.spans.end - 1;
                    (path.knots[run.spans.end], profile.speeds[run.spans.end], profile.times[run.spans.end])
                } else {
                    let due = total * stage as f64 / count as f64;
                    while before + demand(index) < due && index + 1 < run.spans.end {
                        before += demand(index);
                        index += 1;
                    }
                    let time = lerp(departure(index), profile.times[index + 1], (due - before) / demand(index));
                    let (u, speed) = profile.within(path, index, time - profile.times[index]);
                    (path.interpolator(rig, index)(u), speed, time)
                };
                if rig.is_differential && path.paces[index] == Pace::STILL {
                    // It may spin on through a change of gear, and is then steered for the next gear already.
                    let moved = path.paces[..index].iter().rposition(|&pace| pace != Pace::STILL);
                    config = path.knots[moved.map_or(0, |span| span + 1)];
                }
                let (config, speed) = rig.to_time(&config, run.gear.sign() * speed);
                stages.configs.push(config);
                stages.speeds.push(speed);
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
        if rig.is_differential {
            let (goal, last) = (End { config: problem.nearest_goal(path.end()), ..problem.goal().end }, stages.len());
            let (config, speed) = goal.in_time(rig);
            (stages.configs[last], stages.speeds[last], stages.last_turn_rate) = (config, speed, Some(config.steer));
        }
        stages.meet_ends(problem, scales);
        stages.nominal.clone_from(&stages.durations);
        stages.sensitivities = vec![[0.0; 3]; stages.len()];
        (stages.len() > 0).then_some(stages)
    }

    /// Adds the stages of a wait, before the vehicle sets off in `gear`.
    fn stand(&mut self, problem: &Problem, scales: &Scales, gear: Gear, duration: f64) {
        let changes_gear = self.gears.last() == Some(&gear.opposite()) && problem.rig.limits.gear_change_time > 0.0;
        let is_kept = duration > LONG_WAIT * scales.time || (changes_gear && duration > 0.0);
        self.waits.extend(is_kept.then_some(self.len()));
        let count = if is_kept { 1.0 } else { (duration / (STAGE[0] * scales.time)).ceil() };
        for _ in 0..count as usize {
            self.configs.push(self.configs[self.len()]);
            self.speeds.push(0.0);
            self.durations.push(duration / count);
            self.gears.push(gear);
        }
    }

    /// About how many there are in a trajectory of this duration, through so many via points.
    pub fn expected(scales: &Scales, duration: f64, vias: usize) -> f64 {
        (duration / (STAGE[0] * scales.time)).max((FEWEST_STAGES / 2 * vias) as f64)
    }

    pub fn len(&self) -> usize {
        self.durations.len()
    }

    pub fn hold(&self, stage: usize) -> Hold {
        let speeds = [self.speeds[stage], self.speeds[stage + 1]];
        Hold { speeds, steer: self.configs[stage + 1].steer, duration: self.durations[stage] }
    }

    /// A stage's length on a path.
    pub fn reach(&self, rig: &Rig, stage: usize) -> f64 {
        let swing = |k: usize| if rig.is_differential { self.configs[k].steer * rig.wheelbase } else { 0.0 };
        let pace = |k: usize| (self.speeds[k].powi(2) + swing(k).powi(2)).sqrt();
        (pace(stage) + pace(stage + 1)) / 2.0 * self.durations[stage]
    }

    /// A state as a path has it, when that is to arrive there as `driven` does.
    pub fn knot(&self, rig: &Rig, k: usize, driven: &Path) -> Configuration {
        let (config, speed) =
            rig.to_path(&self.configs[k], self.speeds[k], driven.last_gear().unwrap_or(Gear::Forward));
        if rig.is_differential && speed == 0.0 { rig.steered(&config, driven.end().steer) } else { config }
    }

    /// Whether stage `k`, or the state before it, is on the approach.
    pub fn is_approaching(&self, k: usize) -> bool {
        self.approach.as_ref().is_some_and(|(first, _)| k >= *first)
    }

    /// The via point at which the row ends that a stage is on, if it is on one.
    pub fn row(&self, stage: usize) -> Option<&Via> {
        let next = self.vias.get(self.vias.partition_point(|(knot, _)| *knot <= stage));
        next.map(|(_, via)| via).filter(|via| via.row.is_some())
    }

    /// Whether a knot is on a row, or at either end of one.
    pub fn is_straight(&self, knot: usize) -> bool {
        self.row(knot).is_some() || (knot > 0 && self.row(knot - 1).is_some())
    }

    /// Puts the knots that have to be somewhere exactly there.
    fn meet_ends(&mut self, problem: &Problem, scales: &Scales) {
        let (rig, last) = (&problem.rig, self.len());
        self.configs[last] = problem.nearest_goal(&self.configs[last]);
        if let Some(turn_rate) = self.last_turn_rate {
            self.configs[last] = rig.steered(&self.configs[last], turn_rate);
        }
        for (knot, via) in &self.vias {
            let (old, radius) = (self.configs[*knot], if is_point(via, scales) { 0.0 } else { VIA_SHARE * via.radius });
            let position = via.position + (old.frame.position - via.position).cap_magnitude(radius);
            let heading = via.heading.map_or(old.heading, |heading| unwrap(heading, old.heading));
            let most = if via.hitch_angle < NO_TOLERANCE { 0.0 } else { 0.995 * via.hitch_angle };
            self.configs[*knot] =
                rig.configuration(position, heading, old.steer, old.hitches.map(|angle| angle.clamp(-most, most)));
        }
        for knot in (1..=last).take_while(|_| !problem.via.is_empty()) {
            if self.is_straight(knot) {
                self.configs[knot] = rig.steered(&self.configs[knot], 0.0);
            }
        }
        if let Some((first, straight)) = &self.approach {
            self.configs[*first..].iter_mut().for_each(|config| *config = rig.steered(config, 0.0));
            (self.configs[*first], self.configs[last]) = (*straight.start(), rig.steered(straight.end(), 0.0));
        }
    }

    pub fn is_cusp(&self, knot: usize) -> bool {
        knot > 0 && knot < self.len() && self.gears[knot - 1] != self.gears[knot]
    }

    pub fn is_wait(&self, stage: usize) -> bool {
        self.waits.binary_search(&stage).is_ok()
    }

    /// Whether a knot is at either end of a wait.
    pub fn is_waiting(&self, knot: usize) -> bool {
        self.is_wait(knot) || self.is_wait(knot.wrapping_sub(1))
    }

    /// Whether the speed at a knot is held at zero.
    pub fn is_stop(&self, knot: usize) -> bool {
        self.is_cusp(knot) || self.is_waiting(knot)
    }

    /// The via points that a knot passes.
    pub fn vias_at(&self, knot: usize) -> impl Iterator<Item = &Via> {
        let onward = &self.vias[self.vias.partition_point(|(at, _)| *at < knot)..];
        onward.iter().take_while(move |(at, _)| *at == knot).map(|(_, via)| via)
    }

    /// Halves each stage that has grown to twice its time or to a turn too sharp to linearise, and one that is
    /// `too_coarse`. Returns for each knot the one that it was, or that it was put in after.
    pub fn refine(&mut self, rig: &Rig, too_coarse: Option<usize>) -> Vec<usize> {
        let is_overgrown = |k: usize| {
            let turn = (self.configs[k + 1].heading - self.configs[k].heading).abs();
            (self.durations[k] > 2.0 * self.nominal[k] || turn > 1.2 * STAGE[1] || too_coarse == Some(k))
                && !self.is_wait(k)
        };
        let copies = |k: usize| std::iter::repeat_n(k, 1 + usize::from(k < self.len() && is_overgrown(k)));
        let parents: Vec<usize> = (0..=self.len()).flat_map(copies).collect();
        if parents.len() == self.configs.len() {
            return parents;
        }
        fn copied<T: Copy>(values: &[T], parents: &[usize]) -> Vec<T> {
            parents.iter().filter_map(|&k| values.get(k).copied()).collect()
        }
        let moved = |knot: usize| parents.partition_point(|&parent| parent < knot);
        let mut split = Self {
            configs: copied(&self.configs, &parents),
            speeds: copied(&self.speeds, &parents),
            durations: copied(&self.durations, &parents),
            gears: copied(&self.gears, &parents),
            nominal: copied(&self.nominal, &parents),
            sensitivities: copied(&self.sensitivities, &parents),
            vias: self.vias.iter().map(|(knot, via)| (moved(*knot), *via)).collect(),
            approach: self.approach.take().map(|(knot, path)| (moved(knot), path)),
            last_turn_rate: self.last_turn_rate,
            clock: self.clock,
            waits: self.waits.iter().map(|&stage| moved(stage)).collect(),
        };
        for middle in (1..parents.len()).filter(|&knot| parents[knot] == parents[knot - 1]) {
            let k = parents[middle];
            let (from, span) = rig.span_of(&self.configs[k], self.hold(k), self.gears[k]);
            let steer = lerp(self.configs[k].steer, self.configs[k + 1].steer, 0.5);
            split.configs[middle] = rig.steered(&rig.interpolator(&from, span, &self.configs[k + 1])(0.5), steer);
            split.speeds[middle] = (self.speeds[k] + self.speeds[k + 1]) / 2.0;
            split.durations[middle - 1..=middle].fill(self.durations[k] / 2.0);
            split.nominal[middle - 1..=middle].fill(self.durations[k] / 2.0);
        }
        *self = split;
        parents
    }

    /// The share of a step that its linearisation can be trusted for.
    pub fn trusted_share<const W: usize>(&self, scales: &Scales, steps: &[Vector<W>]) -> f64 {
        let size = |step: &Vector<W>| {
            let bending = step.rows_range(HITCHES..self.clock.unwrap_or(W)).amax().max(step[HEADING].abs());
            let delay = self.clock.map_or(0.0, |clock| step[clock].abs() / (TRUSTED_TIME * scales.time));
            (bending / TRUST_REGION[0])
                .max(step.fixed_rows::<2>(X).norm() / (TRUST_REGION[1] * scales.length))
                .max(delay)
        };
        1.0 / steps.iter().map(size).fold(1.0, f64::max)
    }

    /// The stages after a `share` of a solved step.
    pub fn stepped<const W: usize>(&self, problem: &Problem, scales: &Scales, steps: &[Vector<W>], share: f64) -> Self {
        let (rig, last, mut next) = (&problem.rig, self.len(), self.clone());
        for (knot, step) in steps.iter().map(|step| step * share).enumerate() {
            if knot < last {
                next.durations[knot] = (self.durations[knot] + step[DURATION]).max(1e-3 * self.nominal[knot]);
            }
            if knot == 0 {
                continue;
            }
            let (old, angles) = (&self.configs[knot], self.clock.unwrap_or(W));
            let is_held = rig.is_differential && self.is_waiting(knot);
            next.configs[knot] = rig.configuration(
                old.frame.position + Vec2::new(step[X], step[Y]),
                old.heading + step[HEADING],
                if is_held { 0.0 } else { (old.steer + step[STEER]).clamp(-rig.limits.steer, rig.limits.steer) },
                std::array::from_fn(|i| if HITCHES + i < angles { old.hitches[i] + step[HITCHES + i] } else { 0.0 }),
            );
            if knot < last && !self.is_stop(knot) {
                let sign = self.gears[knot].sign();
                next.speeds[knot] = sign * (sign * (self.speeds[knot] + step[SPEED])).max(0.0);
            }
        }
        next.meet_ends(problem, scales);
        next
    }

    /// The path that the commands of some stages lead along. Its hitch angles are those of the stages, because
    /// reversing would blow up their errors.
    pub fn driven(&self, rig: &Rig, from: Configuration, stages: Range<usize>) -> Path {
        let (car, mut driven) = (rig.unhitched(), Path::at(from));
        let mut now: f64 = self.durations[..stages.start].iter().sum();
        for stage in stages {
            let span = driven.prepare(rig, &self.configs[stage], self.hold(stage), self.gears[stage]);
            let (hitches, first) = (self.configs[stage + 1].hitches, driven.knots.len());
            for part in rig.steps(driven.end(), span) {
                driven.drive(&car, part);
            }
            if self.clock.is_some() {
                driven.time_from(first - 1, [now, now + self.durations[stage]]);
                now += self.durations[stage];
            }
            driven.knots.iter_mut().skip(first).for_each(|knot| knot.hitches = hitches);
        }
        driven
    }
}
