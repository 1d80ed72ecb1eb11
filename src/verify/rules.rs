//! The checks of what a job adds: via points, the approach, and the limits on jerk, steering per metre and changing gear.

use super::terms::{EXACT, Ends, Terms};
use super::verdict::{Findings, Promise};
use super::zones::ZoneSpeeds;
use crate::geometry::wrap;
use crate::problem::is_on_approach;
use crate::trajectory::{Rows, Timed};
use crate::vehicle::field::{HEADING, SPEED, STEER};

fn distance(from: &Timed, to: &Timed) -> f64 {
    (from.state[SPEED] + to.state[SPEED]).abs() / 2.0 * (to.t - from.t)
}

pub fn check_route(terms: &Terms, ends: &Ends, Rows { states, .. }: &Rows, findings: &mut Findings) {
    let mut passed = 0;
    for (index, via) in ends.via.iter().enumerate() {
        let is_there = |at: &Timed| {
            (at.state.xy() - terms.datum.origin - via.position).norm() <= via.radius + EXACT + terms.rounding()
                && via.heading.is_none_or(|heading| wrap(at.state[HEADING] - heading).abs() <= EXACT)
        };
        match states[passed..].iter().position(is_there) {
            Some(later) => passed += later,
            None => {
                findings.report(Promise::Route, "via", passed, format_args!("via point {index} is not passed in order"))
            }
        }
    }
    if terms.recover && is_on_approach(ends.start.xy(), ends.goal.xy(), ends.approach) {
        return;
    }
    let (mut left, mut gear, steering) = (ends.approach, 0.0, terms.rig.steering_field());
    for (k, pair) in states.windows(2).enumerate().rev() {
        let (driven, speed) = (distance(&pair[0], &pair[1]), pair[0].state[SPEED] + pair[1].state[SPEED]);
        if left <= EXACT {
            break;
        } else if driven > 0.0 || (terms.rig.is_differential && left < ends.approach) {
            let steer = pair[0].state[steering].abs().max(pair[1].state[steering].abs());
            findings.at_most(Promise::Route, "the steering on the approach", k, steer, EXACT);
            if speed * gear < 0.0 && speed.abs() > EXACT {
                findings.report(Promise::Route, "gear", k, format_args!("the gear changes on the approach"));
            }
            (left, gear) = (left - driven, if speed.abs() > EXACT { speed } else { gear });
        }
    }
    findings.at_most(Promise::Route, "the length that the approach lacks", 0, left, EXACT);
}

/// The accelerations before the start and after the end count as commands of no duration.
pub fn check_jerk(terms: &Terms, ends: &Ends, Rows { commands, .. }: &Rows, findings: &mut Findings) {
    let jerk = terms.rig.limits.jerk;
    if jerk == f64::INFINITY {
        return;
    }
    let mut before = ends.start_accel.map(|accel| (accel, 0.0));
    for (k, (accel, duration)) in
        commands.iter().map(|held| (held.command[SPEED], held.duration)).chain([(0.0, 0.0)]).enumerate()
    {
        if let Some((earlier, lasted)) = before.replace((accel, duration)) {
            let most = jerk * (lasted + duration) / 2.0 + EXACT;
            findings.at_most(
                Promise::Limits,
                "the change of acceleration, for the limit on jerk,",
                k,
                (accel - earlier).abs(),
                most,
            );
        }
    }
}

pub fn check_manners(terms: &Terms, rows @ Rows { states, .. }: &Rows, findings: &mut Findings) {
    let limits = &terms.rig.limits;
    if !limits.steers_dry() {
        for (k, pair) in states.windows(2).enumerate() {
            let (change, most) =
                (pair[1].state[STEER] - pair[0].state[STEER], limits.steer_per_metre * distance(&pair[0], &pair[1]));
            findings.at_most(
                Promise::Limits,
                "the change of steering, for the distance driven,",
                k,
                change.abs(),
                most + EXACT,
            );
        }
    }
    if limits.gear_change_time > 0.0 {
        let moving = (0..states.len()).filter(|&k| states[k].state[SPEED].abs() > EXACT);
        for (before, after) in moving.clone().zip(moving.skip(1)) {
            if states[before].state[SPEED] * states[after].state[SPEED] < 0.0 {
                let lacking = limits.gear_change_time - (states[after - 1].t - states[before + 1].t);
                findings.at_most(Promise::Limits, "the time that a change of gear lacks", before, lacking, EXACT);
            }
        }
    }
    if let Some(zones) = ZoneSpeeds::of(terms, rows) {
        zones.check_samples(rows, findings);
    }
}
