//! The last steps for a car's course: steering, hitch angles, timing, sampling and verification.

use std::f64::consts::PI;

use super::timing::retime;
use super::{Car, CarKnot, wind};
use crate::adjust::course::{Course, Goal};
use crate::adjust::mover::{Free, Mover, Refusal};
use crate::adjust::read::{check_count, shares, steps_in};
use crate::adjust::{Control, Sample};
use crate::problem::{End, Problem, Tolerance};
use crate::trajectory::Command;
use crate::vehicle::Configuration;
use crate::verify::{Promise, verify};

impl Car<'_> {
    pub(super) fn make_admissible(
        &self,
        course: &mut Course<Self>,
        free: &Free,
        goal: &Goal<Configuration>,
    ) -> Result<(), Refusal> {
        let (limits, knots, record) = (&self.rig().limits, &mut course.knots, &mut course.record);
        wind(knots);
        if self.build.tows && !free.span.is_empty() {
            let changed = if record.fitted { 0 } else { record.untouched.clamp(free.span.start, free.span.end) };
            self.tow(&mut knots[changed.min(free.pinned)..=free.pinned]);
            let part = &mut knots[free.pinned..=free.span.end];
            let closed = self.close_hitches(part, changed.saturating_sub(free.pinned), goal);
            record.bent |= closed.ok_or_else(|| Refusal::Because("no steering closes the hitch angles".into()))?;
        }
        // Fitting may have put a step of the fixed part a hair over a limit.
        let (span, fixed_until) =
            (if record.fitted { 0 } else { free.span.start }..free.span.end, knots[free.span.start].t);
        let retimed = retime(limits, knots, &span, goal.knot.speed);
        record.retimed |= retimed.ok_or_else(|| {
            Refusal::Because("no timing within the limits leads from the first speed to the last".into())
        })?;
        if (knots[free.span.start].t - fixed_until).abs() > 0.02 * fixed_until {
            return Err(Refusal::Because("the part that may not change is too fast for the limits".into()));
        }
        let (end, steer) = (knots[knots.len() - 1], goal.knot.shape.steer);
        if free.span.end + 1 == knots.len() && end.speed == 0.0 && (steer - end.shape.steer).abs() > 1e-10 {
            let duration = ((steer - end.shape.steer).abs() / self.build.steering_rate).max(self.problem.dt.min(0.05));
            knots.push(self.coast(&end, duration, 0.0, steer));
        }
        Ok(())
    }

    /// The course's states and commands, if the verifier passes them.
    pub(super) fn write(
        &self,
        course: &Course<Self>,
        goal_is_last: bool,
        goal: &Goal<Configuration>,
    ) -> Result<(Vec<Sample>, Vec<Control>), Refusal> {
        let (rig, dt) = (self.rig(), self.problem.dt);
        let state = |knot: &CarKnot| self.problem.datum.state(rig, knot.t, &knot.shape, knot.speed + 0.0);
        check_count(course.knots.windows(2).map(|pair| steps_in(pair[1].t - pair[0].t, dt)).sum())?;
        let mut states = Vec::with_capacity(course.knots.len() * 5 / 4);
        states.push(state(&course.knots[0]));
        for pair in course.knots.windows(2) {
            let parts = steps_in(pair[1].t - pair[0].t, dt);
            if parts > 1.0 {
                states.extend(self.interpolate(&pair[0], &pair[1], &shares(parts)).iter().map(state));
            }
            states.push(state(&pair[1]));
        }
        let commands: Vec<Command> =
            states.windows(2).map(|pair| Command::between(&self.rig().limits, &pair[0], &pair[1])).collect();

        let end = |knot: &CarKnot| End { config: knot.shape, speed: knot.speed };
        let heading = if goal.turns_freely { 2.0 * PI } else { 0.0 };
        // What follows the goal was given, and ends where it ends.
        let last = if goal_is_last { &goal.knot } else { course.end() };
        let problem = Problem {
            start: end(&course.knots[0]),
            goal: end(last),
            tolerance: Tolerance { heading, hitch_angle: goal.hitch_slack, ..Tolerance::default() },
            ..self.problem.clone()
        };
        let Some(violation) = verify(&problem, &states, &commands, self.deadline)?.violations.into_iter().next() else {
            return Ok((
                states.into_iter().map(Sample::from).collect(),
                commands.into_iter().map(Control::from).collect(),
            ));
        };
        let reason = format!("{} at {:.2} s", violation.detail, states[violation.sample.min(states.len() - 1)].t);
        Err(match violation.promise {
            Promise::Step | Promise::Replay => Refusal::Inexact(reason),
            Promise::Continuity => Refusal::Because(format!("a rate would pass its limit: {reason}")),
            _ => Refusal::Because(reason),
        })
    }
}
