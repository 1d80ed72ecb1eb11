//! The last steps for a robot's course: the reverse equations, timing, and a check of all that is returned.

use super::{Robot, RobotKnot, angle_gap};
use crate::adjust::course::{Aim, Course, Goal, wound};
use crate::adjust::mover::{Free, Mover, Refusal};
use crate::adjust::read::{check_count, shares, steps_in};
use crate::adjust::sample::{COMMAND_NAMES, STATE_NAMES};
use crate::adjust::{Control, Sample};
use crate::affine::SpeedBlend;
use crate::geometry::{Frame, wrap};
use crate::vehicle::Configuration;
use crate::vehicle::model::field::{HEADING, PITCH, ROLL, SPEED, X, Y};
use crate::vehicle::model::{Base, Fields, position_of};
use crate::verify::{REPLAY_ANGLE, REPLAY_PER_METRE, REPLAY_POSITION, STEP, TOUCH};
use crate::world::CollisionChecker;

/// Slack on the limits.
const EXACT: f64 = 1e-7;
/// The shares of its speed at which a changed course is tried, until one keeps the limits.
const PACES: [f64; 9] = [0.98, 0.95, 0.88, 0.8, 0.7, 0.6, 0.48, 0.35, 0.2];
/// The shares of the free time over which it may slow down, and speed up again.
const RAMPS: [f64; 3] = [0.1, 0.3, 0.03];

/// A time, and the model's state then.
type Timed = (f64, Fields);

impl Robot<'_> {
    pub(super) fn timed_states(&self, knots: &[RobotKnot]) -> Vec<Timed> {
        let mut near = self.near;
        let state = |knot: &RobotKnot| {
            let mut state = self.state(knot, &near);
            (state[HEADING], state[ROLL]) = (wound(state[HEADING], near[HEADING]), wound(state[ROLL], near[ROLL]));
            near = state;
            (knot.t, state)
        };
        knots.iter().map(state).collect()
    }

    pub(super) fn timed_within_limits(
        &self,
        course: &mut Course<Self>,
        free: &Free,
        goal: &Goal<Base>,
    ) -> Result<(Vec<Sample>, Vec<Control>), Refusal> {
        self.check_arrival(&course.knots[free.span.end], goal)?;
        let broken = self.broken_limit(&self.timed_states(&course.knots));
        if let Some(reason) = broken {
            *course = self.slowed(course, free).ok_or(Refusal::Because(reason))?;
        }
        let states = self.resampled(&self.timed_states(&course.knots))?;
        self.broken_limit(&states).map_or(Ok(()), |reason| Err(Refusal::Because(reason)))?;
        if let Some(step) = self.sweep(&states, -TOUCH) {
            return Err(Refusal::Because(format!(
                "the vehicle collides or leaves the world at {:.2} s",
                states[step].0
            )));
        }
        let commands: Vec<Fields> = states.windows(2).map(|pair| self.command(pair)).collect();
        self.check_replay(&states, &commands)?;
        let origin = Fields::ith(X, self.build.origin.x) + Fields::ith(Y, self.build.origin.y);
        let control = |(pair, command): (&[Timed], &Fields)| {
            Control::new(pair[0].0, pair[1].0 - pair[0].0, command, self.layout.inputs)
        };
        Ok((
            states.iter().map(|(t, state)| Sample::new(*t, &(state + origin), self.layout.state)).collect(),
            states.windows(2).zip(&commands).map(control).collect(),
        ))
    }

    fn command(&self, pair: &[Timed]) -> Fields {
        self.model.command(&pair[0].1, &pair[1].1, pair[1].0 - pair[0].0)
    }

    fn check_arrival(&self, end: &RobotKnot, goal: &Goal<Base>) -> Result<(), Refusal> {
        let wanted = self.state(&goal.knot, &self.near);
        let mut miss = self.state(end, &wanted) - wanted;
        (miss[HEADING], miss[ROLL]) = (wrap(miss[HEADING]), wrap(miss[ROLL]));
        if goal.turns_freely {
            (miss[HEADING], miss[PITCH]) = (0.0, 0.0);
        }
        let off = (HEADING..=PITCH).find(|&index| miss[index].is_nan() || miss[index].abs() > 1e-9);
        let off = off.or((!Aim::of(self, goal).is_met_by(Self::line(end))).then_some(X));
        off.map_or(Ok(()), |index| Err(Refusal::Because(format!("the final `{}` is not reached", STATE_NAMES[index]))))
    }

    /// The first quantity that passes its limit over one step, and its value.
    fn excess(&self, pair: &[Timed]) -> Option<(&'static str, f64)> {
        let outside = |value: f64, [least, most]: [f64; 2]| !(least - EXACT..=most + EXACT).contains(&value);
        let (command, state) = (self.command(pair), &pair[1].1);
        let of_state = (SPEED..=PITCH).find(|&i| outside(state[i], self.bounds.range(i)));
        let of_command = (HEADING..=PITCH).find(|&i| outside(command[i].abs(), [0.0, self.bounds.command[i]]));
        of_state.map(|i| (STATE_NAMES[i], state[i])).or(of_command.map(|i| (COMMAND_NAMES[i], command[i])))
    }

    fn broken_limit(&self, states: &[Timed]) -> Option<String> {
        let (t, (name, value)) = states.windows(2).find_map(|pair| Some((pair[1].0, self.excess(pair)?)))?;
        Some(format!("`{name}` is {value:.4} at {t:.2} s, past its limit"))
    }

    /// The course driven more slowly from just before its first excess to just after its last.
    fn slowed(&self, course: &Course<Self>, free: &Free) -> Option<Course<Self>> {
        let (from, to) = (&course.knots[free.span.start], &course.knots[free.span.end]);
        let states = self.timed_states(&course.knots);
        let mut excesses = states.windows(2).filter(|pair| self.excess(pair).is_some());
        let first = excesses.next()?;
        let (early, late) = (first[0].0, excesses.next_back().unwrap_or(first)[1].0);
        let rests = |knot: &RobotKnot| {
            let mut hastened = *knot;
            self.hasten(&mut hastened, 2.0);
            hastened == *knot
        };
        let trials = PACES.iter().flat_map(|&pace| RAMPS.map(|ramp| (pace, ramp * (to.t - from.t))));
        trials.take_while(|_| !self.deadline.has_passed()).find_map(|(factor, ramp)| {
            let (begin, end) = ((early - ramp).max(from.t), (late + ramp).min(to.t));
            // An end at rest needs no ramp.
            let down = if begin == from.t && rests(from) { 1e-9 } else { ramp };
            let up = if end == to.t && rests(to) { 1e-9 } else { ramp };
            let down = SpeedBlend { during: [begin, begin + down], factor };
            let up = SpeedBlend { during: [end - up, end], factor: 1.0 / factor };
            let mut slower = course.clone();
            slower.rescale(self, |t| if t <= begin || t >= end { 1.0 } else { down.at(t) * up.at(t) });
            self.broken_limit(&self.timed_states(&slower.knots)).is_none().then_some(slower)
        })
    }

    /// The same states, with more between those that are further apart than `dt`.
    fn resampled(&self, states: &[Timed]) -> Result<Vec<Timed>, Refusal> {
        check_count(states.windows(2).map(|pair| steps_in(pair[1].0 - pair[0].0, self.dt)).sum())?;
        let mut fine = vec![states[0]];
        for pair in states.windows(2) {
            let ((t, from), duration) = (pair[0], pair[1].0 - pair[0].0);
            let cuts = shares(steps_in(duration, self.dt));
            if !cuts.is_empty() {
                fine.extend(cuts.iter().map(|cut| t + cut * duration).zip(self.between(
                    &[from, pair[1].1],
                    duration,
                    &cuts,
                )));
            }
            fine.push(pair[1]);
        }
        Ok(fine)
    }

    /// Holds the commands to what a car's are held to: each step, and all of them open-loop.
    fn check_replay(&self, states: &[Timed], commands: &[Fields]) -> Result<(), Refusal> {
        let (mut replayed, mut driven) = (states[0].1, 0.0);
        for (step, (pair, command)) in states.windows(2).zip(commands).enumerate() {
            let ((began, from), (t, to)) = (&pair[0], &pair[1]);
            let reached = self.model.drive(from, command, t - began);
            replayed = self.model.drive(&replayed, command, t - began);
            driven += position_of(&(to - from)).norm();
            let follows = position_of(&(reached - to)).norm() <= 0.9 * STEP
                && angle_gap(&reached, to) <= 0.9 * STEP
                && position_of(&(replayed - to)).norm() <= 0.9 * REPLAY_POSITION + REPLAY_PER_METRE * driven
                && angle_gap(&replayed, to) <= 0.9 * REPLAY_ANGLE;
            if !follows {
                return Err(Refusal::Inexact(format!("the commands do not follow the trajectory at {t:.2} s")));
            }
            if step % 1024 == 1023 {
                self.deadline.check("verifying the trajectory")?;
            }
        }
        Ok(())
    }

    pub(super) fn configuration(&self, state: &Fields, curvature: f64) -> Configuration {
        let frame = Frame::new(position_of(state).xy(), state[HEADING]);
        Configuration { frame, heading: state[HEADING], curvature, ..Configuration::default() }
    }

    /// The first step on which the body comes within `margin` of an edge.
    pub(super) fn sweep(&self, states: &[Timed], margin: f64) -> Option<usize> {
        let mut checker = CollisionChecker::new(&self.world, &self.outline, margin);
        states.windows(2).position(|pair| {
            let (command, duration) = (self.command(pair), pair[1].0 - pair[0].0);
            let [first, last] = [pair[0].1, pair[1].1].map(|state| self.model.rates(&state, &command) * duration);
            // The checker bounds a car's move by its length and its turn. These bound a robot's alike.
            let turn = first[HEADING].abs().max(last[HEADING].abs()) + (last[HEADING] - first[HEADING]).abs().sqrt();
            let pace = first.xy().norm().max(last.xy().norm()).max(turn * self.outline.bodies[0].radius).max(1e-9);
            let curvature = (turn + (last.xy() - first.xy()).norm() / pace) / pace;
            let at = |u: f64| self.configuration(&self.model.drive(&pair[0].1, &command, u * duration), curvature);
            let [from, to] = [&pair[0].1, &pair[1].1].map(|state| self.configuration(state, curvature));
            checker.first_hit(&from, &to, pace, &at).is_some()
        })
    }
}
