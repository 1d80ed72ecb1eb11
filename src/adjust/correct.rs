//! Moving the end of a trajectory to a target.

use std::f64::consts::PI;
use std::ops::ControlFlow::Continue;

use super::finish::Candidate;
use super::judge::{Flow, Judge};
use super::recipe::{Recipe, Tools};
use super::request::{CorrectRequest, Target};
use super::sample::Sample;
use super::setting::{Given, Setting, not_correctable};
use crate::affine::{Choice, Corrector, Deformed, Grower, Method};
use crate::error::{Error, Result};
use crate::geometry::{Vec3, wrap};
use crate::limits;
use crate::scenario::check;
use crate::trajectory::Arrival;
use crate::trajectory::knots::{INSTANT, cut_at};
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
        let end = &self.trajectory[self.trajectory.len() - 1];
        let arrival = self.target.arrival(setting, end).map_err(|error| error.within("/target"))?;
        self.check_method(&setting.model, &arrival)?;
        let knots = self.cut_instants(&setting.model, &mut given)?;
        setting.check_fixed_part(&given)?;
        let is_fixed = !arrival.turns_freely && (arrival.hitch_slack == 0.0 || !setting.model.rig.tows());
        if is_fixed && setting.touches(&arrival.knot) {
            return Err(not_correctable("at the target, the vehicle collides or leaves the world").at("/target"));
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

impl Target {
    /// The state within this target that is nearest to `end`.
    pub(super) fn arrival(&self, setting: &Setting, end: &Sample) -> Result<Arrival> {
        let slack = &self.tolerance;
        let slacks = [slack.position, slack.heading, slack.steer, slack.hitch_angle];
        for (name, slack) in ["position", "heading", "steer", "hitch_angle"].into_iter().zip(slacks) {
            check::within(format_args!("/tolerance/{name}"), slack, 0.0..=limits::COORDINATE, "")?;
        }
        let mut wanted = Sample {
            t: end.t,
            x: self.x.unwrap_or(end.x),
            y: self.y.unwrap_or(end.y),
            z: self.z.or(end.z),
            heading: self.heading.unwrap_or(end.heading),
            speed: self.speed.unwrap_or(end.speed),
            steer: self.steer.or(end.steer),
            rear_steer: self.rear_steer.or(end.rear_steer),
            side_speed: self.side_speed.or(end.side_speed),
            turn_rate: self.turn_rate.or(end.turn_rate),
            roll: self.roll.or(end.roll),
            pitch: self.pitch.or(end.pitch),
            hitch_angles: self.hitch_angles.clone().or_else(|| end.hitch_angles.clone()),
        };
        setting.knot(&wanted)?;
        let position = |sample: &Sample| Vec3::new(sample.x, sample.y, sample.z.unwrap_or_default());
        let nearer = position(&wanted) + (position(end) - position(&wanted)).cap_magnitude(slack.position);
        (wanted.x, wanted.y, wanted.z) = (nearer.x, nearer.y, wanted.z.and(Some(nearer.z)));
        wanted.heading += wrap(end.heading - wanted.heading).clamp(-slack.heading, slack.heading);
        wanted.steer = wanted.steer.zip(end.steer).map(|(to, from)| from.clamp(to - slack.steer, to + slack.steer));
        Ok(Arrival {
            knot: setting.knot(&wanted)?,
            turns_freely: (self.heading.is_none() || slack.heading >= PI) && self.pitch.is_none(),
            hitch_slack: if self.hitch_angles.is_some() { slack.hitch_angle } else { f64::INFINITY },
        })
    }
}

impl CorrectRequest {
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
