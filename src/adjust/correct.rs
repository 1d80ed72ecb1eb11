//! Moving the end of a trajectory to a target.

use std::ops::ControlFlow::Continue;

use super::fallback::Fallback;
use super::finish::{Admitted, Candidate};
use super::judge::{Flow, Judge};
use super::recipe::{Recipe, Tools};
use super::region::Region;
use super::request::CorrectRequest;
use super::sample::Sample;
use super::setting::{Given, Setting, not_correctable};
use crate::affine::{Choice, Corrector, Deformed, Grower, Method};
use crate::error::{Error, Result};
use crate::trajectory::Arrival;
use crate::trajectory::knots::{INSTANT, cut_at, distances};
use crate::vehicle::{Class, Knot, Model, field};

/// All that is free is deformed; if that is hemmed in, ever less of the end. Each pair is the part,
/// as in "the last quarter", and how many corrections of it are tried. Tuned.
const PARTS: [(usize, usize); 4] = [(1, 8), (2, 4), (4, 4), (8, 2)];

impl Recipe for CorrectRequest {
    fn samples(&self) -> (&[Sample], Option<&Sample>) {
        (&self.trajectory, self.trajectory.first())
    }

    fn may_optimise(&self) -> bool {
        self.method.is_none() && self.instants.is_empty()
    }

    fn propose(&self, tools @ Tools { setting, corrector, grower }: Tools, judge: &mut Judge) -> Result<Flow> {
        let mut given = tools.read("/trajectory", &self.trajectory, self.not_before)?;
        let arrival = self.region(setting)?.preferred(setting).nearest(&setting.model, &given.end);
        self.check_method(&setting.model, &arrival)?;
        let knots = self.cut_instants(&setting.model, &mut given)?;
        setting.check_fixed_part(&given)?;
        let is_fixed = !arrival.turns_freely && (arrival.hitch_slack == 0.0 || !setting.model.rig.tows());
        if is_fixed && setting.touches(&arrival.knot) {
            return Err(not_correctable("at the target, the vehicle collides or leaves the world").at("/target"));
        }
        if self.may_optimise() {
            let free = &given.trajectory.knots[given.first..];
            judge.expect(free[0].t, expected_duration(&setting.model, free, &arrival));
        }
        let extends = self.method == Some(Method::StraightExtension);
        let choice =
            Choice { method: self.method.filter(|_| !extends), knots: &knots, is_final: true, ..Choice::of(0) };
        let correction = Correction { corrector, first: given.first, arrival, choice };
        let flow = if extends { Continue(()) } else { correction.propose(&given.trajectory, None, judge) };
        let changes_speed = arrival.knot.speed != given.end.speed || arrival.knot.steering != given.end.steering;
        let extended = (flow.is_continue() && (extends || changes_speed))
            .then(|| extended(grower, given.trajectory, &arrival.knot));
        Ok(extended
            .flatten()
            .map_or(flow, |longer| correction.propose(&longer, Some(Method::StraightExtension), judge)))
    }

    fn plan_anew(&self, tools: Tools, fallback: &Fallback, _: Option<&[Knot]>) -> Result<Option<Admitted>> {
        let Given { trajectory, first, .. } = tools.read("/trajectory", &self.trajectory, self.not_before)?;
        if !self.may_optimise() || first == trajectory.last() {
            return Ok(None);
        }
        // The given manoeuvre is the one to keep; a slow answer may have lost it.
        let goal = self.region(tools.setting)?;
        Ok(fallback.plan_on(trajectory.until(first), &[], goal, &[], &trajectory.knots[first..]).ok().flatten())
    }
}

/// The time that these knots take, and what a vehicle in no hurry needs to get from their end to the arrival.
fn expected_duration(model: &Model, knots: &[Knot], arrival: &Arrival) -> f64 {
    let (parameters, end, goal) = (&model.parameters, &knots[knots.len() - 1], &arrival.knot);
    let (duration, length) = (end.t - knots[0].t, distances(knots)[knots.len() - 1]);
    let turn = if arrival.turns_freely { 0.0 } else { (goal.line.tangent - end.line.tangent).norm() };
    let way = (goal.line.position - end.line.position).norm() + turn * parameters.radius;
    let changes = (goal.speed - end.speed).abs() / parameters.accel
        + (goal.steering - end.steering).abs() / parameters.steering_rate;
    duration * (1.0 + way / length.max(1e-9)) + 2.0 * changes
}

#[derive(Clone, Copy)]
struct Correction<'a> {
    corrector: Corrector<'a>,
    first: usize,
    arrival: Arrival,
    choice: Choice<'a>,
}

impl Correction<'_> {
    /// The candidates are said to be by `method`, if that is given.
    fn propose(&self, given: &Deformed, method: Option<Method>, judge: &mut Judge) -> Flow {
        let (Self { corrector, first, arrival, choice }, last) = (*self, given.last());
        for &(part, count) in &PARTS[..if choice.knots.is_empty() { PARTS.len() } else { 1 }] {
            let span = last - (last - first) / part..last;
            let corrected =
                corrector.onto(given, span.clone(), arrival.waypoint(corrector.model), Choice { count, ..choice });
            judge.consider_all(corrected.map(|deformed| {
                let deformed = deformed.map(|deformed| Deformed { method: method.or(deformed.method), ..deformed })?;
                let from = deformed.first_change(&span);
                let arrived = corrector.arrive(deformed, (from, None), &arrival, &[])?;
                Ok(Candidate { pinned: span.start, ..Candidate::new(arrived, first, arrival) })
            }))?;
        }
        match choice.method {
            Some(Method::OneShear) => judge.refuse(|| {
                "one shear needs a tangent parallel to the way from the end to the target; try `two_shears`".into()
            }),
            Some(Method::HeadingShear) => judge.refuse(|| {
                "a heading shear needs a tangent through the end, and cannot move the end; try `three_shears`".into()
            }),
            _ => {}
        }
        Continue(())
    }
}

/// The trajectory with stubs on which it takes on the speed and steering of `goal`.
fn extended(grower: Grower, mut trajectory: Deformed, goal: &Knot) -> Option<Deformed> {
    if let Some(end) = trajectory.knots.last_mut().filter(|end| grower.model.pivots(end)) {
        end.line.tangent = goal.line.tangent;
    }
    grower.change_steering(&mut trajectory.knots, 0.0)?;
    grower.change_speed(&mut trajectory.knots, goal.speed)?;
    grower.change_steering(&mut trajectory.knots, goal.steering)?;
    Some(Deformed { retimed: true, ..trajectory })
}

impl CorrectRequest {
    fn region(&self, setting: &Setting) -> Result<Region> {
        Region::of(&self.target, setting, &self.trajectory[self.trajectory.len() - 1])
            .map_err(|error| error.within("/target"))
    }

    fn check_method(&self, model: &Model, arrival: &Arrival) -> Result<()> {
        let count = self.instants.len();
        let is_map = matches!(self.method, Some(Method::OneMap | Method::TwoMaps));
        let is_shear = !is_map && self.method.map_or(count == 3, |method| method != Method::StraightExtension);
        if is_map && model.layout.class == Class::Two {
            return Err(Error::invalid("/method", "this vehicle's steering cannot jump; choose a method with shears"));
        }
        if is_shear && model.layout.has(field::Z) {
            if self.method.is_none() {
                return Err(Error::invalid("/instants", "give one or two instants for an underwater vehicle"));
            }
            return Err(Error::invalid("/method", "shears are for planar vehicles; choose `one_map` or `two_maps`"));
        }
        let needed = self.method.and_then(Method::count);
        if count > 3 || (count > 0 && needed.is_some_and(|needed| needed != count)) {
            let needed = needed.map_or("at most 3".into(), |needed| needed.to_string());
            return Err(Error::invalid(
                "/instants",
                format!("give one instant for each deformation: {needed}, not {count}"),
            ));
        }
        let moves_only = matches!(self.method, Some(Method::OneMap | Method::OneShear | Method::TwoShears));
        if moves_only && arrival.waypoint(model).tangent.is_some() {
            let detail =
                "this method moves the position alone; leave the heading out of the target, or change the method";
            return Err(not_correctable(detail).at("/method"));
        }
        Ok(())
    }

    /// The knots at the caller's instants.
    fn cut_instants(&self, model: &Model, given: &mut Given) -> Result<Vec<usize>> {
        let (mut earliest, end) =
            (given.trajectory.knots[given.first].t - INSTANT, given.trajectory.end().t - 2.0 * INSTANT);
        let cut = |(index, instant): (usize, &f64)| {
            let t = instant - given.began;
            if !(earliest..end).contains(&t) {
                let detail = "instants must rise, from `not_before` to before the end of the trajectory";
                return Err(Error::invalid(format!("/instants/{index}"), detail));
            }
            earliest = t + 3.0 * INSTANT;
            Ok(cut_at(model, &mut given.trajectory.knots, t))
        };
        self.instants.iter().enumerate().map(cut).collect()
    }
}
