//! Taking one knot of a trajectory to a waypoint, and arriving there in a whole given state.

use std::iter::from_fn;
use std::ops::Range;

use super::blend::blend_speed;
use super::corrections::{Choice, Found, corrections};
use super::deform::Flaw;
use super::deformed::Deformed;
use crate::deadline::Deadline;
use crate::geometry::{Line, Vec3};
use crate::trajectory::knots::{append, distances};
use crate::trajectory::{Arrival, BENDS, Flexure, PoseGoal, align_attitude, bend, bend_onto, redrive};
use crate::vehicle::{Attitude, Configuration, Knot, Model};
use crate::world::World;

/// How much a deformation may stretch or squash any part of the path. Tuned, as are the rest.
const STRETCH: Range<f64> = 0.1..10.0;
/// One knot in so many is probed before a correction is applied.
const PROBE_STRIDE: usize = 6;
/// How many corrections are probed for each that is wanted, and at least.
const PROBED: usize = 4;
/// Further bends differ ever less, so a few that get as far as being probed are enough.
const BENDS_PROBED: usize = 3;
/// How many times the usual strength a caller who names a method accepts before the path is bent.
const INSISTENCE: f64 = 3.0;
/// How deep a probe must cut into something to count, in metres.
const INTRUSION: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Corrector<'a> {
    pub model: &'a Model,
    pub world: &'a World,
    pub deadline: &'a Deadline,
    /// Whether the results are only guesses for the optimiser, which steps away from obstacles and
    /// closes what is left open.
    pub is_guessing: bool,
}

/// The items up to the last of the first `count` that are `Ok`.
fn until_enough<T>(
    mut items: impl Iterator<Item = Result<T, Flaw>>,
    mut count: usize,
) -> impl Iterator<Item = Result<T, Flaw>> {
    from_fn(move || (count > 0).then(|| items.next())?.inspect(|item| count -= usize::from(item.is_ok())))
}

impl<'a> Corrector<'a> {
    /// Trajectories whose knot `span.end` is on `waypoint`, changed only after `span.start`: those by
    /// gentle deformations, then by bending first, then by strong ones.
    pub fn onto(
        self,
        given: &'a Deformed,
        span: Range<usize>,
        waypoint: PoseGoal,
        choice: Choice<'a>,
    ) -> impl Iterator<Item = Result<Deformed, Flaw>> {
        let (end, is_there) = (span.end, waypoint.is_met_by(given.knots[span.end].line));
        let is_open = !is_there && !span.is_empty();
        let mut gentle =
            if is_open { corrections(self.model, &given.knots, &span, waypoint, &choice) } else { Vec::new() };
        // A caller who says how or where to deform means the path as it is, if that can be done at all.
        let bound = match (choice.knots, choice.method) {
            ([], None) => choice.strength,
            ([], Some(_)) => INSISTENCE * choice.strength,
            _ => f64::MAX,
        };
        let strong = gentle.split_off(gentle.partition_point(|found| found.warps.strength() <= bound));
        let applied = move |all: Vec<Found>, count: usize| {
            let probed =
                all.into_iter().take(PROBED * count.max(PROBED)).take_while(move |_| !self.deadline.has_passed());
            until_enough(probed.map(move |found| self.apply(given, end, &found, choice.is_final)), count)
        };
        let persists = choice.persists && is_open;
        let as_given = move |is_offered: bool| is_offered.then_some(given).into_iter().cloned().map(Ok);
        as_given(is_there)
            .chain(applied(gentle, if self.is_guessing { 1 } else { choice.count }))
            .chain(as_given(is_open && choice.may_miss && self.is_guessing))
            .chain(persists.then_some(span).into_iter().flat_map(move |span| self.bent(given, span, waypoint, choice)))
            .chain(applied(strong, if persists { choice.count } else { 0 }))
    }

    /// Bends the path ever closer to the waypoint, and takes it there by deformations where gentle ones can.
    fn bent(
        self,
        given: &Deformed,
        span: Range<usize>,
        waypoint: PoseGoal,
        choice: Choice<'a>,
    ) -> impl Iterator<Item = Result<Deformed, Flaw>> + use<'a> {
        let (from, end) = (choice.knots.first().copied().unwrap_or(span.start), span.end);
        let (mut bent, mut bends_left) = (Deformed { bent: true, ..given.clone() }, BENDS);
        bent.touch(from);
        let next = move || {
            while bends_left > 0 && !self.deadline.has_passed() {
                bend(self.model, &mut bent.knots[from..], end - from, waypoint)?;
                bends_left -= 1;
                let lines = bent.knots[from..].iter().step_by(PROBE_STRIDE).map(|knot| knot.line);
                let probed = self.probe(lines, choice.is_final);
                if probed.is_err() || waypoint.is_met_by(bent.knots[end].line) {
                    bends_left = 0;
                    return probed.map(|()| choice.method.is_none().then(|| bent.clone())).transpose();
                }
                let all = corrections(self.model, &bent.knots, &span, waypoint, &choice);
                let gentle = all.iter().take_while(|found| found.warps.strength() <= choice.strength).take(PROBED);
                let applied = gentle.map(|found| self.apply(&bent, end, found, choice.is_final));
                if let Some(outcome) = until_enough(applied, 1).last() {
                    return Some(outcome);
                }
            }
            None
        };
        from_fn(next).take(BENDS_PROBED)
    }

    /// Looks for a line on which the towing body is sure to cut into something.
    fn probe(self, mut lines: impl Iterator<Item = Line>, is_final: bool) -> Result<(), Flaw> {
        let intrudes = |line: &Line| {
            let config = Configuration { frame: line.frame(), ..Configuration::default() };
            self.world.room(&self.model.tractor, &config, 0.0) < -INTRUSION
        };
        let matters = is_final && !self.is_guessing && self.model.layout.attitude == Attitude::Tangent;
        matters.then(|| lines.find(intrudes)).flatten().map_or(Ok(()), |line| Err(Flaw::Collision(line.position)))
    }

    fn apply(self, given: &Deformed, end: usize, found: &Found, is_final: bool) -> Result<Deformed, Flaw> {
        let (kinematics, Found { method, warps, cut }) = (&self.model.kinematics, found);
        let first = warps.first_knot().unwrap_or(end);
        let shape = |knot: &Knot| (knot.line.tangent, kinematics.curvature(knot));
        warps.check(&given.knots[..=end], shape, STRETCH, self.model.parameters.max_curvature)?;
        // Most corrections that collide do so at many knots, and a few cost little beside finding out later.
        let probes = (first + 1..=end).step_by(PROBE_STRIDE).map(|index| warps.moved(index, given.knots[index].line).0);
        self.probe(probes, is_final)?;
        let mut deformed = Deformed { method: Some(*method), ..given.clone() };
        for (index, knot) in deformed.knots.iter_mut().enumerate().skip(first + 1) {
            let stretch;
            (knot.line, stretch) = warps.moved(index, knot.line);
            kinematics.stretch(knot, stretch);
        }
        let added = usize::from(cut.is_some());
        deformed.knots.splice(first + 1..first + 1, cut.as_deref().copied());
        deformed.warps.extend(warps.0.iter().rev().map(|&(knot, warp)| (knot + added, warp)));
        deformed.touch(first + added);
        Ok(deformed)
    }

    /// Gives the last knot, which is on the arrival's waypoint, the rest of its state, and goes on
    /// with `onward`. Nothing changes up to knot `from`, nor the speed before knot `blend_from`.
    pub fn arrive(
        self,
        mut deformed: Deformed,
        (from, blend_from): (usize, Option<usize>),
        arrival: &Arrival,
        onward: &[Knot],
    ) -> Result<Deformed, Flaw> {
        // At the very end, the wheels are turned after stopping.
        if !(self.is_guessing || onward.len() <= 1 && self.model.steers_at_rest() && arrival.knot.speed == 0.0) {
            self.settle_steering(&mut deformed, from, &arrival.knot)?;
        }
        let (begin, last) = (blend_from.map(|knot| deformed.knots[knot].t), deformed.last());
        deformed.retimed |= blend_speed(self.model, &mut deformed.knots[from..], begin, &arrival.knot);
        align_attitude(self.model, &mut deformed.knots[from..], last - from, arrival);
        if onward.len() > 1 {
            append(&mut deformed.knots, onward);
        }
        Ok(deformed)
    }

    /// Trajectories that lead `head`, changed after knot `from`, into the first of `rest`, and go on with those.
    pub fn rejoined(
        self,
        head: &'a Deformed,
        from: usize,
        rest: &'a [Knot],
        choice: Choice<'a>,
    ) -> impl Iterator<Item = Result<Deformed, Flaw>> {
        let arrival = Arrival::exactly(rest[0]);
        let corrected = self.onto(head, from..head.last(), arrival.waypoint(self.model), choice);
        corrected.map(move |deformed| self.arrive(deformed?, (from, None), &arrival, rest))
    }

    /// Restores the curvature at the last knot, which a deformation has changed, within the last
    /// few metres after knot `from`. The pose there stays as it is. The windows are tuned.
    fn settle_steering(self, deformed: &mut Deformed, from: usize, goal: &Knot) -> Result<(), Flaw> {
        let (model, end) = (self.model, *deformed.end());
        let lacking =
            model.kinematics.curvature(goal).zip(model.kinematics.curvature(&end)).map_or(0.0, |(a, b)| a - b);
        if lacking.abs() * model.parameters.radius < 1e-11 {
            return Ok(());
        }
        let along = distances(&deformed.knots);
        let (total, turning_time) =
            (along[deformed.last()], (goal.steering - end.steering).abs() / model.parameters.steering_rate);
        let window = (1.5 * model.parameters.radius).max(10.0 * goal.speed.abs() * turning_time);
        let settled = [window, 3.0 * window].into_iter().find_map(|window| {
            let start = along.partition_point(|&at| at < total - window).saturating_sub(1).max(from);
            let ramp = (total - along[start]) / 3.0;
            let flexure = |at: &f64| Flexure {
                curvature: Vec3::z() * lacking * (1.0 - (total - at) / ramp).max(0.0),
                stretch: 0.0,
            };
            let mut tail = (ramp > 0.0).then(|| deformed.knots[start..].to_vec())?;
            redrive(model, &mut tail, &along[start..].iter().map(flexure).collect::<Vec<_>>());
            bend_onto(model, &mut tail, end.line.into(), self.deadline).then_some((start, tail))
        });
        let (start, tail) = settled.ok_or(Flaw::FinalSteering)?;
        deformed.knots[start..].copy_from_slice(&tail);
        deformed.touch(start);
        Ok(())
    }
}
