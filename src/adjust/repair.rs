//! Steering a trajectory through given poses and round new obstacles.
//!
//! A detour is two corrections: one takes a point of the path to a free waypoint beside it, and the
//! next takes a later point back to where it was.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use super::fallback::Fallback;
use super::finish::{Admitted, Candidate};
use super::judge::{Flow, Judge, or_stop};
use super::recipe::{Recipe, Tools};
use super::region::Region;
use super::request::RepairRequest;
use super::sample::Sample;
use super::setting::{Given, Setting, not_correctable};
use super::target::Target;
use crate::affine::{Choice, Corrector, Deformed};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Line, Vec2, Vec3, left_of};
use crate::limits;
use crate::problem::Via;
use crate::scenario::check;
use crate::trajectory::knots::distances;
use crate::trajectory::{Arrival, PoseGoal, align_attitude};
use crate::vehicle::Knot;

/// Poses that deformation leads through. Each costs a copy of the trajectory, so more are left to the planner.
const DEFORMED_POSES: usize = 64;
/// Once the trajectory has come within a width of a via pose, so many more knots are looked at for a nearer one.
const LOOKAHEAD: usize = 2_000;
/// Obstacles that one trajectory is steered round.
const DETOURS: usize = 64;
/// Knots that may be deformed in all, which bounds work and memory without a look at the clock, and
/// the least that a candidate counts for. Tuned, as are the rest.
const BUDGET: usize = 3_000_000;
const LEAST_CHARGE: usize = 1_000;
/// How many clear trajectories are finished and checked, if nothing else is spent.
const CONCLUSIONS: usize = 16;
/// How far before and after an obstacle a detour reaches, in turning radii, in the order tried.
const REACHES: [f64; 3] = [4.0, f64::INFINITY, 2.0];
/// The nearest waypoint beside the path, in widths; the ratio of each next one's offset; and their number.
const OFFSETS: (f64, f64, i32) = (0.15, 1.25, 24);
const BRIEFLY: Choice = Choice { may_miss: false, ..Choice::of(1) };

impl Recipe for RepairRequest {
    const MAY_START_AFRESH: bool = true;

    fn samples(&self) -> (&[Sample], Option<&Sample>) {
        (&self.trajectory, self.trajectory.first())
    }

    /// The optimiser would move the via poses.
    fn may_optimise(&self) -> bool {
        self.via.is_empty()
    }

    fn propose(&self, tools @ Tools { setting, corrector, .. }: Tools, judge: &mut Judge) -> Result<Flow> {
        let given = tools.read("/trajectory", &self.trajectory, self.not_before)?;
        let (pins, arrivals) = self.pins(setting, &given)?;
        setting.check_fixed_part(&given)?;
        if setting.touches(&given.end) {
            return Err(not_correctable(
                "in its final state the vehicle collides or leaves the world; correct that first",
            ));
        }
        if self.via.len() > DEFORMED_POSES {
            judge
                .refuse(|| format!("deformation leads through at most {DEFORMED_POSES} via poses; repair it in parts"));
            return Ok(Continue(()));
        }
        let free = &given.trajectory.knots[given.first..];
        if self.via.is_empty() && setting.first_hit(free)?.is_some() {
            judge.allow_detours(free[0].t, given.end.t - free[0].t);
        }
        let deadline = setting.before_planning();
        let mut repair = Repair { setting, corrector, pins, arrivals, budget: BUDGET, deadline };
        Ok(repair.pass_through(&given.trajectory, 0, judge))
    }

    fn plan_anew(&self, tools: Tools, fallback: &Fallback, poor: Option<&[Knot]>) -> Result<Option<Admitted>> {
        let given = tools.read("/trajectory", &self.trajectory, self.not_before)?;
        let passed = |(number, via): (usize, &Arrival)| Via {
            number,
            heading: (!via.turns_freely).then_some(via.knot.attitude),
            ..Via::at(via.knot.line.position.xy())
        };
        let via: Vec<Via> =
            self.pins(tools.setting, &given)?.1[..self.via.len()].iter().enumerate().map(passed).collect();
        let (head, goal) = (given.trajectory.until(given.first), Region::exactly(given.end));
        fallback.plan_on(head, &via, goal, &[], poor.unwrap_or_default()).map_err(explain)
    }
}

fn explain(error: Error) -> Error {
    match error.code {
        ErrorCode::TimeLimitReached | ErrorCode::TooLarge => error,
        _ => not_correctable(format!("no deformation repairs the trajectory, and the planner says: {}", error.detail)),
    }
}

impl RepairRequest {
    /// See [`Repair`]. Each via pose is passed where the trajectory comes nearest to it, after the one before.
    fn pins(&self, setting: &Setting, given: &Given) -> Result<(Vec<usize>, Vec<Arrival>)> {
        check::count("/via", self.via.len(), limits::VIAS, "poses")?;
        let (knots, last) = (&given.trajectory.knots, given.trajectory.last());
        let (mut pins, mut arrivals) = (vec![given.first], Vec::new());
        for (index, via) in self.via.iter().enumerate() {
            setting.deadline.check("placing the via poses")?;
            let (place, mut pin, mut least) = (Vec2::new(via.x, via.y) - setting.datum.origin, last, f64::INFINITY);
            for (knot, at) in knots.iter().enumerate().take(last).skip(pins[index] + 1) {
                let away = (at.line.position.xy() - place).norm();
                if away < least {
                    (pin, least) = (knot, away);
                } else if least < setting.model.parameters.width && knot > pin + LOOKAHEAD {
                    break;
                }
            }
            let later = self.trajectory.partition_point(|sample| sample.t - given.began < knots[pin].t);
            let nearby = &self.trajectory[later.min(self.trajectory.len() - 1)];
            let target = Target { x: Some(via.x), y: Some(via.y), z: via.z, heading: via.heading, ..Target::default() };
            let region =
                Region::of(&target, setting, nearby).map_err(|error| error.within(&format!("/via/{index}")))?;
            arrivals.push(region.nearest(&setting.model, &region.centre));
            pins.push(pin);
        }
        pins.push(last);
        arrivals.push(Arrival::exactly(given.end));
        Ok((pins, arrivals))
    }
}

struct Repair<'a> {
    setting: &'a Setting<'a>,
    corrector: Corrector<'a>,
    /// The knots whose poses are fixed, in order: the last that may not change, each via, and the end.
    pins: Vec<usize>,
    /// The state at each but the first of those.
    arrivals: Vec<Arrival>,
    budget: usize,
    deadline: Deadline,
}

impl Repair<'_> {
    /// Charges for one candidate. False when there is nothing left.
    fn afford(&mut self, trajectory: &Deformed) -> bool {
        self.budget = self.budget.saturating_sub(trajectory.knots.len().max(LEAST_CHARGE));
        self.budget > 0 && !self.deadline.has_passed()
    }

    /// Meets each arrival from number `done` on, and then clears the obstacles.
    fn pass_through(&mut self, given: &Deformed, done: usize, judge: &mut Judge) -> Flow {
        let (corrector, span, arrival) = (self.corrector, self.pins[done]..self.pins[done + 1], self.arrivals[done]);
        for mut deformed in
            corrector.onto(given, span.clone(), arrival.waypoint(corrector.model), Choice::of(2)).flatten()
        {
            if !self.afford(&deformed) {
                break;
            }
            if done + 1 < self.arrivals.len() {
                align_attitude(corrector.model, &mut deformed.knots[span.start..], span.len(), &arrival);
                self.pass_through(&deformed, done + 1, judge)?;
            } else if let Ok(arrived) = corrector.arrive(deformed, (span.start, None), &arrival, &[]) {
                self.clear(&arrived, 0, 0, judge)?;
            }
        }
        if done + 1 < self.arrivals.len() {
            judge.refuse(|| format!("no deformation passes through the pose at /via/{done}"));
        }
        Continue(())
    }

    /// Steers round the first obstacle that is left, and then round the others. The last of the
    /// `detours` so far was past its obstacle at knot `passed`.
    fn clear(&mut self, given: &Deformed, detours: usize, passed: usize, judge: &mut Judge) -> Flow {
        let (setting, first) = (self.setting, self.pins[0]);
        let first_hit = |of: &Deformed| or_stop(setting.first_hit(&of.knots[first..]).map(|hit| Some(first + hit?)));
        let Some(hit) = first_hit(given)? else { return self.conclude(given, passed, judge) };
        let next_pin = self.pins.partition_point(|&pin| pin <= hit).min(self.pins.len() - 1);
        let room = self.pins[next_pin - 1]..self.pins[next_pin];
        let past = (hit + 2..room.end).find(|&knot| !setting.touches(&given.knots[knot])).unwrap_or(room.end);
        let (along, radius) = (distances(&given.knots), setting.model.parameters.radius);
        let knot_at = |distance: f64| along.partition_point(|&at| at < distance).clamp(room.start, room.end);
        let beside = knot_at((along[hit] + along[past]) / 2.0);
        let spans = REACHES.map(|reach| knot_at(along[hit] - reach * radius)..knot_at(along[past] + reach * radius));
        // A detour that only just gets past would be undone by the next; it is the last resort.
        for beyond in [knot_at(along[past] + radius), past].into_iter().filter(|_| detours < DETOURS) {
            for waypoint in waypoints(given.knots[beside].line, setting.model.parameters.width) {
                if !self.afford(given) {
                    break;
                }
                for (_, span) in spans.iter().enumerate().filter(|(i, span)| !spans[..*i].contains(span)) {
                    if let Some(detoured) = self.detour(given, span, beside, waypoint)
                        && first_hit(&detoured)?.is_none_or(|next| next >= beyond && next > hit)
                    {
                        self.clear(&detoured, detours + 1, past, judge)?;
                    }
                }
            }
        }
        if detours == 0 {
            let t = given.knots[hit].t;
            judge.reason = Some(format!("no admissible detour was found round what is hit after {t:.2} s"));
        }
        Continue(())
    }

    /// The trajectory with knot `beside` on the waypoint, and as it was outside `span`.
    fn detour(&mut self, given: &Deformed, span: &Range<usize>, beside: usize, waypoint: PoseGoal) -> Option<Deformed> {
        let (corrector, head) = (self.corrector, given.until(span.end));
        let out = corrector.onto(&head, span.start..beside, waypoint, BRIEFLY).flatten().next()?;
        let is_free = self.afford(&out) && !self.setting.touches(&out.knots[beside]);
        is_free.then(|| corrector.rejoined(&out, beside, &given.knots[span.end..], BRIEFLY).flatten().next())?
    }

    /// Hitch angles are closed after the last obstacle if they can be, which keeps the detours clear.
    fn conclude(&mut self, cleared: &Deformed, passed: usize, judge: &mut Judge) -> Flow {
        let (last_via, arrival) = (self.pins[self.pins.len() - 2], self.arrivals[self.arrivals.len() - 1]);
        self.budget = self.budget.saturating_sub(BUDGET / CONCLUSIONS);
        let later =
            (self.setting.model.rig.tows() && !self.corrector.is_guessing && passed > last_via).then_some(passed);
        let candidate = |pinned| Candidate { pinned, ..Candidate::new(cleared.clone(), self.pins[0], arrival) };
        later.into_iter().chain([last_via]).try_for_each(|pinned| judge.consider(candidate(pinned)))
    }
}

/// Places to either side of a line, nearest first.
fn waypoints(line: Line, width: f64) -> impl Iterator<Item = PoseGoal> {
    let (nearest, ratio, count) = OFFSETS;
    let left = left_of(line.tangent.xy()).try_normalize(1e-9).map_or(Vec3::y(), |left| left.push(0.0));
    let offsets = (0..count).map(move |step| nearest * width * ratio.powi(step)).flat_map(|offset| [offset, -offset]);
    offsets.map(move |offset| Line { position: line.position + offset * left, ..line }.into())
}
