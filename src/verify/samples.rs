//! The checks that need no integration.

use super::recovery::{Excused, GROWTH, excusable};
use super::terms::{EXACT, Ends, Terms};
use super::verdict::{Findings, Promise};
use crate::geometry::wrap;
use crate::problem::Tolerance;
use crate::trajectory::{Held, Rows, Timed};
use crate::vehicle::field::{HEADING, HITCHES, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE};
use crate::vehicle::fields::position_of;
use crate::vehicle::{Fields, RobotModel};

/// A quantity, and what a violation calls it, the command that drives it, and a jump in it. One that
/// its command drives only indirectly has no jump: the integrator checks it.
type Quantity = (usize, &'static str, &'static str, Option<&'static str>);

/// A car has only the first two, and a differential drive the second and the third.
const QUANTITIES: [Quantity; 8] = [
    (STEER, "the steering angle", "the steering rate", Some("the jump in steering")),
    (SPEED, "the speed", "the acceleration", Some("the jump in speed")),
    (TURN_RATE, "the turn rate", "the turn acceleration", Some("the jump in turn rate")),
    (REAR_STEER, "the rear steering angle", "the rear steering rate", Some("the jump in rear steering")),
    (SIDE_SPEED, "the side speed", "the side acceleration", Some("the jump in side speed")),
    (HEADING, "the heading", "the commanded turn rate", None),
    (ROLL, "the roll", "the roll rate", None),
    (PITCH, "the pitch", "the pitch rate", None),
];

pub fn check_form(terms: &Terms, Rows { states, commands }: &Rows, findings: &mut Findings) {
    if states.len() != commands.len() + 1 {
        let detail = format_args!("{} states need one command fewer, not {}", states.len(), commands.len());
        return findings.report(Promise::Form, "count", 0, detail);
    }
    findings.at_most(Promise::Form, "the first time", 0, states[0].t.abs(), 0.0);
    for (k, (pair, command)) in states.windows(2).zip(commands).enumerate() {
        let dt = pair[1].t - pair[0].t;
        if dt <= 0.0 {
            findings.report(Promise::Form, "order", k, format_args!("time does not rise"));
        }
        findings.at_most(Promise::Form, "the time step", k, dt, terms.dt + EXACT);
        findings.at_most(Promise::Form, "the error in a command's time", k, (command.t - pair[0].t).abs(), EXACT);
        findings.at_most(Promise::Form, "the error in a command's duration", k, (command.duration - dt).abs(), EXACT);
    }
}

pub fn check_ends(terms: &Terms, ends: &Ends, Rows { states, .. }: &Rows, findings: &mut Findings) {
    for (name, k, wanted, slack) in
        [("start", 0, &ends.start, Tolerance::default()), ("goal", states.len() - 1, &ends.goal, ends.tolerance)]
    {
        let error = states[k].state - terms.datum.offset() - wanted;
        let errors = [
            ("position", position_of(&error).norm(), slack.position + terms.rounding()),
            ("heading", wrap(error[HEADING]), slack.heading),
            ("pitch", error[PITCH], slack.heading),
            ("roll", wrap(error[ROLL]), 0.0),
            ("speed", error[SPEED].hypot(error[SIDE_SPEED]), 0.0),
            ("turn rate", error[TURN_RATE], slack.turn_rate),
            ("steering", error[STEER], slack.steer),
            ("rear steering", error[REAR_STEER], 0.0),
            ("hitch angle", error.rows_range(HITCHES..).amax(), slack.hitch_angle),
        ];
        if let Some((what, error, _)) =
            errors.iter().find(|(_, error, slack)| error.is_nan() || error.abs() > slack + EXACT)
        {
            findings.report(
                Promise::Ends,
                name,
                k,
                format_args!("the {name}'s {what} is missed by {:.6e}", error.abs()),
            );
        }
    }
}

/// Checks limits on the states, of which those before `until` may be excused.
struct Limit<'a> {
    states: &'a [Timed],
    until: usize,
    findings: &'a mut Findings,
}

impl Limit<'_> {
    fn check(&mut self, what: &'static str, most: f64, growth: f64, value: impl Fn(&Fields) -> f64) {
        let mut limit = Excused::new(most, growth, self.until);
        for (k, value) in self.states.iter().map(|at| value(&at.state)).enumerate() {
            self.findings.at_most(Promise::Limits, what, k, value, limit.bound(k, value) + EXACT);
        }
    }
}

pub fn check_limits(terms: &Terms, rows: &Rows, findings: &mut Findings) {
    let (rig, bounds, first) = (terms.rig, &terms.bounds, usize::from(terms.rig.is_differential));
    let quantities = if terms.robot.is_some() { &QUANTITIES[..] } else { &QUANTITIES[first..first + 2] };
    let (Rows { states, commands }, until) = (rows, excusable(terms, rows));
    let mut limit = Limit { states, until, findings };
    for &(index, what, ..) in quantities {
        limit.check(
            what,
            bounds.state[index],
            1.0,
            |state| if index == SPEED { state[SPEED] } else { state[index].abs() },
        );
    }
    limit.check("the reverse speed", bounds.reverse_speed, 1.0, |state| -state[SPEED]);
    if bounds.lateral_accel.is_finite() {
        let lateral = |state: &Fields| (state[SPEED] * rig.turn_rate(state[SPEED], state[rig.steering_field()])).abs();
        limit.check("the lateral acceleration", bounds.lateral_accel, GROWTH, lateral);
    }
    if rig.limits.wheel_speed.is_finite() {
        let of_wheels = |state: &Fields| state[SPEED].abs() + state[TURN_RATE].abs() * rig.track / 2.0;
        limit.check("a wheel's speed", rig.limits.wheel_speed, 1.0, of_wheels);
    }
    for hitch in HITCHES..HITCHES + terms.rig.trailers.len() {
        limit.check("a hitch angle", bounds.state[hitch], GROWTH, |state| state[hitch].abs());
    }
    for (k, (pair, Held { command, .. })) in states.windows(2).zip(commands).enumerate() {
        let (from, to, dt) = (&pair[0].state, &pair[1].state, pair[1].t - pair[0].t);
        for &(index, _, what, _) in quantities {
            let most = bounds.on_step(index, from, to);
            let what = if most == bounds.command[index] { what } else { "the braking" };
            findings.at_most(Promise::Limits, what, k, command[index].abs(), most + EXACT);
        }
        for (index, jump) in quantities.iter().filter_map(|&(index, .., jump)| Some((index, jump?))) {
            findings.at_most(
                Promise::Continuity,
                jump,
                k,
                (to[index] - from[index] - command[index] * dt).abs(),
                EXACT,
            );
        }
        if from[SPEED] * to[SPEED] < 0.0 && terms.robot != Some(RobotModel::Omnidirectional) {
            let slower = from[SPEED].abs().min(to[SPEED].abs());
            findings.at_most(Promise::Continuity, "the speed at a change of gear", k, slower, EXACT);
        }
    }
}
