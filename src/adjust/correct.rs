//! Moving the end of a trajectory to a target.

use std::f64::consts::PI;

use super::course::{Aim, Course, Goal, INSTANT};
use super::job::{Job, Operation, Setting, not_correctable};
use super::land::Patience;
use super::mover::{Free, Mover};
use super::read::Given;
use super::ways::Choice;
use super::{Adjusted, CorrectRequest, Method, Sample, Target};
use crate::affine::Vec3;
use crate::error::{Error, Result};
use crate::geometry::wrap;
use crate::limits;
use crate::scenario::check;
use crate::vehicle::model::Class;

impl Target {
    /// The state within this target that is nearest to `end`.
    pub(super) fn goal<M: Mover>(&self, mover: &M, end: &Sample) -> Result<Goal<M::Shape>> {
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
        mover.read(&wanted, None)?;
        let position = |sample: &Sample| Vec3::new(sample.x, sample.y, sample.z.unwrap_or_default());
        let nearer = position(&wanted) + (position(end) - position(&wanted)).cap_magnitude(slack.position);
        (wanted.x, wanted.y, wanted.z) = (nearer.x, nearer.y, wanted.z.and(Some(nearer.z)));
        wanted.heading += wrap(end.heading - wanted.heading).clamp(-slack.heading, slack.heading);
        wanted.steer = wanted.steer.zip(end.steer).map(|(to, from)| from.clamp(to - slack.steer, to + slack.steer));
        Ok(Goal {
            knot: mover.read(&wanted, None)?,
            turns_freely: (self.heading.is_none() || slack.heading >= PI) && self.pitch.is_none(),
            hitch_slack: if self.hitch_angles.is_some() { slack.hitch_angle } else { f64::INFINITY },
        })
    }
}

impl Operation for CorrectRequest {
    fn setting(&self) -> Setting<'_> {
        self.setting_of(&self.trajectory)
    }

    fn may_mend(&self) -> bool {
        self.method.is_none() && self.instants.is_empty()
    }

    fn attempt<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let mut given = job.read("/trajectory", &self.trajectory, self.not_before)?;
        let end = &self.trajectory[self.trajectory.len() - 1];
        let goal = self.target.goal(job.mover, end).map_err(|error| error.within("/target"))?;
        self.check_method(job.mover, &goal)?;
        let knots = self.cut_instants(job.mover, &mut given)?;
        job.check_fixed_part(&given.course, given.first)?;
        if !goal.turns_freely && (goal.hitch_slack == 0.0 || !job.mover.build().tows) && job.mover.touches(&goal.knot) {
            return Err(not_correctable("at the target, the vehicle collides or leaves the world").at("/target"));
        }
        let extends = self.method == Some(Method::StraightExtension);
        let choice = Choice { method: self.method.filter(|_| !extends), knots: &knots, is_final: true };
        let answer = (!extends).then(|| job.correct(&given.course, given.first, &goal, choice)).flatten();
        let changes_speed = goal.knot.speed != given.end.speed || M::steering(&goal.knot) != M::steering(&given.end);
        if answer.is_some() || !(extends || changes_speed) {
            return Ok(answer);
        }
        let extended = job.extended(&given.course, &goal);
        let answer = extended.and_then(|course| job.correct(&course, given.first, &goal, choice));
        Ok(answer.map(|answer| Adjusted { method: Some(Method::StraightExtension), retimed: true, ..answer }))
    }
}

impl CorrectRequest {
    fn check_method<M: Mover>(&self, mover: &M, goal: &Goal<M::Shape>) -> Result<()> {
        let (build, count) = (mover.build(), self.instants.len());
        let is_map = matches!(self.method, Some(Method::OneMap | Method::TwoMaps));
        let is_shear = !is_map && self.method.map_or(count == 3, |method| method != Method::StraightExtension);
        if is_map && build.class == Class::Two {
            return Err(Error::invalid("/method", "this vehicle's steering cannot jump; choose a method with shears"));
        }
        if is_shear && !build.is_planar {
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
        if moves_only && Aim::of(mover, goal).tangent.is_some() {
            let detail =
                "this method moves the position alone; leave the heading out of the target, or change the method";
            return Err(not_correctable(detail).at("/method"));
        }
        Ok(())
    }

    /// The knots at the caller's instants.
    fn cut_instants<M: Mover>(&self, mover: &M, given: &mut Given<M>) -> Result<Vec<usize>> {
        let (mut earliest, end) = (given.course.knots[given.first].t - INSTANT, given.course.end().t - 2.0 * INSTANT);
        let cut = |(index, instant): (usize, &f64)| {
            let t = instant - given.began;
            if !(earliest..end).contains(&t) {
                let detail = "instants must rise, from `not_before` to before the end of the trajectory";
                return Err(Error::invalid(format!("/instants/{index}"), detail));
            }
            earliest = t + 3.0 * INSTANT;
            Ok(given.course.cut_at(mover, t))
        };
        self.instants.iter().enumerate().map(cut).collect()
    }
}

impl<M: Mover> Job<'_, M> {
    /// Refuses a course that collides where it may not change.
    pub fn check_fixed_part(&self, course: &Course<M>, first: usize) -> Result<()> {
        let at_start = self.mover.touches(&course.knots[0]).then_some(0);
        at_start.or_else(|| self.mover.first_hit(&course.knots[..=first])).map_or(Ok(()), |knot| {
            let t = course.knots[knot].t;
            Err(not_correctable(format!(
                "the vehicle collides or leaves the world {t:.2} s after the start, where the trajectory may not change"
            )))
        })
    }

    /// Deforms all that is free; if that is hemmed in, ever less of the end.
    fn correct(&self, course: &Course<M>, first: usize, goal: &Goal<M::Shape>, choice: Choice) -> Option<Adjusted> {
        let (aim, last) = (Aim::of(self.mover, goal), course.last());
        let tries = if choice.knots.is_empty() { &[(1, 8), (2, 4), (4, 4), (8, 2)][..] } else { &[(1, 2)] };
        let answer = tries.iter().find_map(|&(part, gentle)| {
            let span = last - (last - first) / part..last;
            self.landings(course, span.clone(), aim, choice, Patience::of(gentle)).find_map(|mut landed| {
                let from = landed.first_change(&span);
                let free = Free { span: first..landed.last(), pinned: span.start };
                self.complete(&mut landed, from, goal).then(|| self.conclude(&mut landed, &free, goal))?
            })
        });
        match choice.method.filter(|_| answer.is_none()) {
            Some(Method::OneShear) => self.refuse(|| {
                "one shear needs a tangent parallel to the way from the end to the target; try `two_shears`".into()
            }),
            Some(Method::HeadingShear) => self.refuse(|| {
                "a heading shear needs a tangent through the end, and cannot move the end; try `three_shears`".into()
            }),
            _ => {}
        }
        answer
    }

    /// The course with stubs on which it takes on the goal's speed and steering.
    fn extended(&self, course: &Course<M>, goal: &Goal<M::Shape>) -> Option<Course<M>> {
        let (mut extended, last) = (course.clone(), course.last());
        let along_goal = self.mover.pivoted(course.end(), M::line(&goal.knot).tangent);
        extended.knots[last] = along_goal.unwrap_or(*course.end());
        self.grow_steering(&mut extended.knots, 0.0)?;
        self.grow_straight(&mut extended.knots, goal.knot.speed)?;
        self.grow_steering(&mut extended.knots, M::steering(&goal.knot))?;
        Some(extended)
    }
}
