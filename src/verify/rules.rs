//! The checks of what a job adds: via points, the approach, and the limits on jerk, steering per metre and changing gear.

use super::terms::{EXACT, Ends, Terms};
use super::verdict::{Findings, Promise};
use super::zones::ZoneRules;
use crate::geometry::wrap;
use crate::problem::is_on_approach;
use crate::trajectory::{Rows, Timed};
use crate::vehicle::Gear;
use crate::vehicle::field::{HEADING, HITCHES, SPEED, STEER};

/// A step of fewer metres is in no gear.
const STANDSTILL: f64 = 1e-12;

fn distance(from: &Timed, to: &Timed) -> f64 {
    (from.state[SPEED] + to.state[SPEED]).abs() / 2.0 * (to.t - from.t)
}

/// For each state: the gear in which it was reached, and how far the vehicle has come straight in that gear.
fn arrivals(terms: &Terms, states: &[Timed]) -> Vec<(Option<Gear>, f64)> {
    let (mut arrivals, steering) = (vec![(None, 0.0)], terms.rig.steering_field());
    for pair in states.windows(2) {
        let ((before, straight), driven) = (arrivals[arrivals.len() - 1], distance(&pair[0], &pair[1]));
        let moves = driven > STANDSTILL;
        let gear = if moves { Gear::of(pair[0].state[SPEED] + pair[1].state[SPEED]) } else { before };
        let turns = pair.iter().any(|at| at.state[steering].abs() > EXACT) && (moves || terms.rig.is_differential);
        arrivals.push((gear, if turns { 0.0 } else { driven + if gear == before { straight } else { 0.0 } }));
    }
    arrivals
}

pub fn check_route(terms: &Terms, ends: &Ends, Rows { states, .. }: &Rows, findings: &mut Findings) {
    let arrivals = if ends.gear.is_some() || !ends.via.is_empty() { arrivals(terms, states) } else { Vec::new() };
    let mut passed = 0;
    for via in ends.via {
        let is_there = |&k: &usize| {
            let state = &states[k].state;
            (state.xy() - terms.datum.origin - via.position).norm() <= via.radius + EXACT + terms.rounding()
                && via.heading.is_none_or(|heading| wrap(state[HEADING] - heading).abs() <= EXACT)
        };
        let fault = |&k: &usize| match arrivals[k] {
            (gear, _) if !via.accepts(gear) => Some("in its gear"),
            (_, straight) if straight < via.approach - EXACT => Some("after its approach"),
            _ => (states[k].state.rows_range(HITCHES..).amax() > via.hitch_angle + EXACT)
                .then_some("within its hitch angle"),
        };
        let mut visits = (passed..states.len()).filter(is_there);
        match visits.clone().find(|k| fault(k).is_none()) {
            Some(k) => passed = k,
            None => {
                let how = visits.next().and_then(|k| fault(&k)).unwrap_or("in order");
                findings.report(
                    Promise::Route,
                    "via",
                    passed,
                    format_args!("via point {} is not passed {how}", via.number),
                );
            }
        }
    }
    if ends.gear.is_some_and(|wanted| arrivals[states.len() - 1].0 == Some(wanted.opposite())) {
        findings.report(
            Promise::Route,
            "arrival",
            states.len() - 1,
            format_args!("the goal is reached in the wrong gear"),
        );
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
    if let Some(zones) = ZoneRules::of(terms, rows) {
        zones.check_samples(rows, findings);
    }
}
