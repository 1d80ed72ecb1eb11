//! Steering a trajectory through given poses and round new obstacles.
//!
//! A detour is two corrections: one takes a point of the path to a free waypoint beside it, and the
//! next takes a later point back to where it was.

use std::cell::Cell;
use std::ops::Range;

use super::course::{Aim, Course, Goal, distances};
use super::job::{Job, Operation, Setting, not_correctable};
use super::land::Patience;
use super::mover::{Free, Mover};
use super::read::Given;
use super::ways::Choice;
use super::{Adjusted, RepairRequest, Sample, Target};
use crate::affine::Vec3;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Vec2, left_of};
use crate::scenario::check;

/// Poses that one request may name.
const VIA_POSES: usize = 64;
/// Knots that may be deformed in all, which bounds work and memory without a look at the clock.
const BUDGET: usize = 3_000_000;
/// How many clear courses are finished and checked, if nothing else is spent.
const CONCLUSIONS: usize = 16;
/// The share of a car's time limit after which the rest is left to the planner.
const BEFORE_PLANNING: f64 = 0.4;
/// Obstacles that one trajectory is steered round.
const DETOURS: usize = 64;
/// How far before and after an obstacle a detour reaches, in turning radii, in the order tried.
const REACHES: [f64; 3] = [4.0, f64::INFINITY, 2.0];
const BRIEF: Patience = Patience { may_miss: false, ..Patience::of(1) };

/// A goal, and the knot that is to be on it.
type Stop<S> = (usize, Goal<S>);

struct Repair<'a, M: Mover> {
    job: &'a Job<'a, M>,
    /// The knots whose poses are fixed, in order: the last that may not change, each via, and the end.
    pins: Vec<usize>,
    goal: Goal<M::Shape>,
    budget: Cell<usize>,
    deadline: Deadline,
}

impl Operation for RepairRequest {
    fn setting(&self) -> Setting<'_> {
        self.setting_of(&self.trajectory)
    }

    fn may_mend(&self) -> bool {
        // The optimiser would move the via poses.
        self.via.is_empty()
    }

    fn attempt<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let given = job.read("/trajectory", &self.trajectory, self.not_before)?;
        let (goal, stops) = (Goal::exactly(given.end), self.stops(job.mover, &given)?);
        job.check_fixed_part(&given.course, given.first)?;
        if job.mover.touches(&goal.knot) {
            return Err(not_correctable(
                "in its final state the vehicle collides or leaves the world; correct that first",
            ));
        }
        let pins = [given.first].into_iter().chain(stops.iter().map(|stop| stop.0)).chain([given.course.last()]);
        let share = if job.mover.build().is_car { BEFORE_PLANNING } else { 1.0 };
        let deadline = job.deadline.limited_to(share * self.options.time_limit);
        let repair = Repair { job, pins: pins.collect(), goal, budget: Cell::new(BUDGET), deadline };
        Ok(repair.pass_through(&given.course, &stops, 0))
    }

    fn fall_back<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let given = job.read("/trajectory", &self.trajectory, self.not_before)?;
        let stops = self.stops(job.mover, &given)?.into_iter().map(|(_, goal)| goal);
        let goals: Vec<_> = stops.chain([Goal::exactly(given.end)]).collect();
        job.replanned(given.course.until(given.first), &goals, &[])
    }
}

impl RepairRequest {
    /// Each via pose is to be passed where the trajectory comes nearest to it, after the one before.
    fn stops<M: Mover>(&self, mover: &M, given: &Given<M>) -> Result<Vec<Stop<M::Shape>>> {
        check::count("/via", self.via.len(), VIA_POSES, "poses")?;
        let (mut stops, mut after) = (Vec::new(), given.first);
        for (index, via) in self.via.iter().enumerate() {
            let (course, origin) = (&given.course, mover.build().origin);
            let away = |knot: &usize| ((course.line(*knot).position + origin).xy() - Vec2::new(via.x, via.y)).norm();
            after = (after + 1..course.last()).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(course.last());
            let later = self.trajectory.partition_point(|sample| sample.t - given.began < course.knots[after].t);
            let nearby: &Sample = &self.trajectory[later.min(self.trajectory.len() - 1)];
            let target = Target { x: Some(via.x), y: Some(via.y), z: via.z, heading: via.heading, ..Target::default() };
            stops.push((after, target.goal(mover, nearby).map_err(|error| error.within(&format!("/via/{index}")))?));
        }
        Ok(stops)
    }
}

impl<M: Mover> Repair<'_, M> {
    /// Charges for one candidate. False when there is nothing left.
    fn afford(&self, course: &Course<M>) -> bool {
        self.budget.set(self.budget.get().saturating_sub(course.knots.len().max(1_000)));
        self.budget.get() > 0 && !self.job.is_over() && !self.deadline.has_passed()
    }

    /// Lands on each stop from number `done` on, then on the end, and then clears the obstacles.
    fn pass_through(&self, course: &Course<M>, stops: &[Stop<M::Shape>], done: usize) -> Option<Adjusted> {
        let (job, from, patience) = (self.job, self.pins[done], Patience::of(2));
        let Some((knot, goal)) = stops.get(done) else {
            let end = [self.goal.knot];
            let mut returned = job.rejoined(course, from, &end, patience).take_while(|course| self.afford(course));
            return returned.find_map(|course| self.clear(course, 0, 0));
        };
        let landings = job.landings(course, from..*knot, Aim::of(job.mover, goal), Choice::default(), patience);
        let answer = landings.take_while(|course| self.afford(course)).find_map(|mut course| {
            job.mover.align(&mut course.knots[from..], knot - from, goal);
            self.pass_through(&course, stops, done + 1)
        });
        job.refuse(|| format!("no deformation passes through the pose at /via/{done}"));
        answer
    }

    /// Hitch angles are closed after the last obstacle if they can be, which keeps the detours clear.
    fn conclude(&self, course: &Course<M>, passed: usize) -> Option<Adjusted> {
        let (job, last_via) = (self.job, self.pins[self.pins.len() - 2]);
        self.budget.set(self.budget.get().saturating_sub(BUDGET / CONCLUSIONS));
        let later = (job.mover.build().tows && !job.is_mending() && passed > last_via).then_some(passed);
        later.into_iter().chain([last_via]).find_map(|pinned| {
            job.conclude(&mut course.clone(), &Free { span: self.pins[0]..course.last(), pinned }, &self.goal)
        })
    }

    /// Steers round the first obstacle that is left, and then round the others. The last of the
    /// `detours` so far was past its obstacle at knot `passed`.
    fn clear(&self, course: Course<M>, detours: usize, passed: usize) -> Option<Adjusted> {
        let (job, first) = (self.job, self.pins[0]);
        let first_hit = |course: &Course<M>| job.mover.first_hit(&course.knots[first..]).map(|knot| first + knot);
        let Some(hit) = first_hit(&course) else { return self.conclude(&course, passed) };
        let next_pin = self.pins.partition_point(|&pin| pin <= hit).min(self.pins.len() - 1);
        let room = self.pins[next_pin - 1]..self.pins[next_pin];
        let past = (hit + 2..room.end).find(|&knot| !job.mover.touches(&course.knots[knot])).unwrap_or(room.end);
        let (along, radius) = (distances(&course.knots), job.mover.build().radius);
        let knot_at = |distance: f64| along.partition_point(|&at| at < distance).clamp(room.start, room.end);
        let beside = knot_at((along[hit] + along[past]) / 2.0);
        let spans = REACHES.map(|reach| knot_at(along[hit] - reach * radius)..knot_at(along[past] + reach * radius));
        // A detour that only just gets past would be undone by the next; it is the last resort.
        let answer =
            [knot_at(along[past] + radius), past].into_iter().filter(|_| detours < DETOURS).find_map(|beyond| {
                self.waypoints(&course, beside).take_while(|_| self.afford(&course)).find_map(|aim| {
                    let distinct = spans.iter().enumerate().filter(|(i, span)| !spans[..*i].contains(span));
                    distinct.filter_map(|(_, span)| self.detour(&course, span, beside, aim)).find_map(|detoured| {
                        let gets_past = first_hit(&detoured).is_none_or(|next| next >= beyond && next > hit);
                        gets_past.then(|| self.clear(detoured, detours + 1, past))?
                    })
                })
            });
        if answer.is_none() && detours == 0 {
            job.forget_reason();
            job.refuse(|| {
                format!("no admissible detour was found round what is hit after {:.2} s", course.knots[hit].t)
            });
        }
        answer
    }

    /// Places to either side of a knot, nearest first.
    fn waypoints(&self, course: &Course<M>, knot: usize) -> impl Iterator<Item = Aim> + use<M> {
        let (line, width) = (course.line(knot), self.job.mover.build().width);
        let left = left_of(line.tangent.xy()).try_normalize(1e-9).map_or(Vec3::y(), |left| left.push(0.0));
        let offsets = (0..24).map(move |step| 0.15 * width * 1.25_f64.powi(step)).flat_map(|offset| [offset, -offset]);
        offsets.map(move |offset| Aim { position: line.position + offset * left, tangent: Some(line.tangent) })
    }

    /// The course with knot `beside` on the waypoint, and as it was outside `span`.
    fn detour(&self, course: &Course<M>, span: &Range<usize>, beside: usize, waypoint: Aim) -> Option<Course<M>> {
        let (job, head) = (self.job, course.until(span.end));
        let is_free = |out: &Course<M>| self.afford(out) && !job.mover.touches(&out.knots[beside]);
        let out = job.landings(&head, span.start..beside, waypoint, Choice::default(), BRIEF).next().filter(is_free)?;
        job.rejoined(&out, beside, &course.knots[span.end..], BRIEF).next()
    }
}
