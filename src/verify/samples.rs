//! The checks that need no integration.

use super::recovery::{Excused, GROWTH, excusable};
use super::table::Table;
use super::terms::{EXACT, Ends, Terms};
use super::verdict::{Findings, Promise};
use crate::geometry::wrap;
use crate::problem::Tolerance;
use crate::vehicle::RobotModel;
use crate::vehicle::field::{HEADING, HITCHES, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE};
use crate::vehicle::fields::position_of;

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

pub fn check_form(terms: &Terms, table: Table, findings: &mut Findings) {
    let (states, commands) = (table.states(), table.commands());
    if states != commands + 1 {
        let detail = format_args!("{states} states need one command fewer, not {commands}");
        return findings.report(Promise::Form, "count", 0, detail);
    }
    findings.at_most(Promise::Form, "the first time", 0, table.t(0).abs(), 0.0);
    for k in 0..commands {
        let (dt, (t, duration)) = (table.t(k + 1) - table.t(k), table.held(k));
        if dt <= 0.0 {
            findings.report(Promise::Form, "order", k, format_args!("time does not rise"));
        }
        findings.at_most(Promise::Form, "the time step", k, dt, terms.dt + EXACT);
        findings.at_most(Promise::Form, "the error in a command's time", k, (t - table.t(k)).abs(), EXACT);
        findings.at_most(Promise::Form, "the error in a command's duration", k, (duration - dt).abs(), EXACT);
    }
}

pub fn check_ends(terms: &Terms, ends: &Ends, table: Table, findings: &mut Findings) {
    for (name, k, wanted, slack) in
        [("start", 0, &ends.start, Tolerance::default()), ("goal", table.commands(), &ends.goal, ends.tolerance)]
    {
        let error = table.state(k) - terms.datum.offset() - wanted;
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

pub fn check_limits(terms: &Terms, table: Table, findings: &mut Findings) {
    let (rig, bounds, first) = (terms.rig, &terms.bounds, usize::from(terms.rig.is_differential));
    let quantities = if terms.robot.is_some() { &QUANTITIES[..] } else { &QUANTITIES[first..first + 2] };
    let columns: Vec<Vec<f64>> = quantities.iter().map(|(field, ..)| table.column(*field)).collect();
    let (speeds, mut limit) = (&table.column(SPEED), Limit { until: excusable(terms, table), findings });
    for (&(field, what, ..), values) in quantities.iter().zip(&columns) {
        limit.check(
            what,
            bounds.state[field],
            1.0,
            values.iter().map(|&value| if field == SPEED { value } else { value.abs() }),
        );
    }
    limit.check("the reverse speed", bounds.reverse_speed, 1.0, speeds.iter().map(|speed| -speed));
    let twists = || speeds.iter().copied().zip(table.column(rig.steering_field()));
    if bounds.lateral_accel.is_finite() {
        let lateral = twists().map(|(speed, steering)| (speed * rig.turn_rate(speed, steering)).abs());
        limit.check("the lateral acceleration", bounds.lateral_accel, GROWTH, lateral);
    }
    if rig.limits.wheel_speed.is_finite() {
        let of_wheels = twists().map(|(speed, turn_rate)| speed.abs() + turn_rate.abs() * rig.track / 2.0);
        limit.check("a wheel's speed", rig.limits.wheel_speed, 1.0, of_wheels);
    }
    for hitch in HITCHES..HITCHES + terms.rig.trailers.len() {
        limit.check("a hitch angle", bounds.state[hitch], GROWTH, table.column(hitch).into_iter().map(f64::abs));
    }
    for (&(field, _, what, jump), values) in quantities.iter().zip(&columns) {
        for (k, (&from, &to)) in values.iter().zip(&values[1..]).enumerate() {
            let (input, most) = (table.input(k, field), bounds.on_step(field, from, to));
            let what = if most == bounds.command[field] { what } else { "the braking" };
            findings.at_most(Promise::Limits, what, k, input.abs(), most + EXACT);
            if let Some(jump) = jump {
                let missed = to - from - input * (table.t(k + 1) - table.t(k));
                findings.at_most(Promise::Continuity, jump, k, missed.abs(), EXACT);
            }
        }
    }
    for (k, (from, to)) in speeds.iter().zip(&speeds[1..]).enumerate() {
        if from * to < 0.0 && terms.robot != Some(RobotModel::Omnidirectional) {
            findings.at_most(Promise::Continuity, "the speed at a change of gear", k, from.abs().min(to.abs()), EXACT);
        }
    }
}

/// Checks limits on the states, of which those before `until` may be excused.
struct Limit<'a> {
    until: usize,
    findings: &'a mut Findings,
}

impl Limit<'_> {
    fn check(&mut self, what: &'static str, most: f64, growth: f64, values: impl Iterator<Item = f64>) {
        let (mut limit, mut values) = (Excused::new(most, growth, self.until), values.enumerate());
        for (k, value) in values.by_ref().take(self.until) {
            self.findings.at_most(Promise::Limits, what, k, value, limit.bound(k, value) + EXACT);
        }
        if let Some((k, value)) = values.find(|(_, value)| *value > most + EXACT || value.is_nan()) {
            self.findings.at_most(Promise::Limits, what, k, value, most + EXACT);
        }
    }
}
