//! The checks that need no integration.

use super::{EXACT, Findings, Promise, rounding};
use crate::geometry::wrap;
use crate::problem::{Problem, Tolerance};
use crate::trajectory::{Command, State};

pub fn check_form(problem: &Problem, states: &[State], commands: &[Command], findings: &mut Findings) {
    if states.len() != commands.len() + 1 {
        let detail = format_args!("{} states need one command fewer, not {}", states.len(), commands.len());
        return findings.report(Promise::Form, "count", 0, detail);
    }
    let trailers = problem.rig.trailers.len();
    if let Some(k) = states.iter().position(|state| state.hitch_angles.len() != trailers) {
        findings.report(
            Promise::Form,
            "hitches",
            k,
            format_args!("each state needs {trailers} hitch angles, one for each trailer"),
        );
    }
    findings.at_most(Promise::Form, "the first time", 0, states[0].t.abs(), 0.0);
    for (k, (pair, command)) in states.windows(2).zip(commands).enumerate() {
        let dt = pair[1].t - pair[0].t;
        if dt <= 0.0 {
            findings.report(Promise::Form, "order", k, format_args!("time does not rise"));
        }
        findings.at_most(Promise::Form, "the time step", k, dt, problem.dt + EXACT);
        findings.at_most(Promise::Form, "the error in a command's time", k, (command.t - pair[0].t).abs(), EXACT);
        findings.at_most(Promise::Form, "the error in a command's duration", k, (command.duration - dt).abs(), EXACT);
    }
}

pub fn check_ends(problem: &Problem, states: &[State], findings: &mut Findings) {
    let ends = [
        ("start", 0, &problem.start, Tolerance::default()),
        ("goal", states.len() - 1, &problem.goal, problem.tolerance),
    ];
    for (name, k, end, slack) in ends {
        let (wanted, reached) = (&end.config, problem.datum.configuration(&problem.rig, &states[k]));
        let errors = [
            ("position", (reached.frame.position - wanted.frame.position).norm(), slack.position + rounding(problem)),
            ("heading", wrap(reached.heading - wanted.heading), slack.heading),
            ("speed", states[k].speed - end.speed, 0.0),
            ("steering", reached.steer - wanted.steer, slack.steer),
            ("hitch angle", reached.hitch_gap(wanted), slack.hitch_angle),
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

pub fn check_limits(problem: &Problem, states: &[State], commands: &[Command], findings: &mut Findings) {
    let (rig, limits) = (&problem.rig, &problem.rig.limits);
    let lateral = |speed: f64, steer: f64| speed * speed * rig.curvature(steer).abs();
    for (k, state) in states.iter().enumerate() {
        findings.at_most(Promise::Limits, "the speed", k, state.speed, limits.speed + EXACT);
        findings.at_most(Promise::Limits, "the reverse speed", k, -state.speed, limits.reverse_speed + EXACT);
        findings.at_most(Promise::Limits, "the steering angle", k, state.steer.abs(), limits.steer + EXACT);
        if limits.lateral_accel.is_finite() {
            findings.at_most(
                Promise::Limits,
                "the lateral acceleration",
                k,
                lateral(state.speed, state.steer),
                limits.lateral_accel + EXACT,
            );
        }
        for (angle, trailer) in state.hitch_angles.iter().zip(&rig.trailers) {
            findings.at_most(Promise::Limits, "a hitch angle", k, angle.abs(), trailer.max_hitch_angle + EXACT);
        }
    }
    for (k, (pair, command)) in states.windows(2).zip(commands).enumerate() {
        let (from, to, dt) = (&pair[0], &pair[1], pair[1].t - pair[0].t);
        findings.at_most(Promise::Limits, "the acceleration", k, command.accel.abs(), limits.accel + EXACT);
        findings.at_most(Promise::Limits, "the steering rate", k, command.steer_rate.abs(), limits.steer_rate + EXACT);
        findings.at_most(
            Promise::Continuity,
            "the jump in speed",
            k,
            (to.speed - from.speed - command.accel * dt).abs(),
            EXACT,
        );
        findings.at_most(
            Promise::Continuity,
            "the jump in steering",
            k,
            (to.steer - from.steer - command.steer_rate * dt).abs(),
            EXACT,
        );
        if from.speed * to.speed < 0.0 {
            findings.at_most(
                Promise::Continuity,
                "the speed at a change of gear",
                k,
                from.speed.abs().min(to.speed.abs()),
                EXACT,
            );
        }
    }
}
