//! The checks of what a job adds: via points, the approach, and the limits on jerk, steering per metre and changing gear.

use super::table::Table;
use super::terms::{EXACT, Ends, Terms};
use super::verdict::{Findings, Promise};
use super::zones::ZoneRules;
use crate::geometry::{Vec2, wrap};
use crate::problem::is_on_approach;
use crate::vehicle::Gear;
use crate::vehicle::field::{HEADING, HITCHES, SPEED, STEER, X, Y};

/// A step of fewer metres is in no gear.
const STANDSTILL: f64 = 1e-12;

/// For each state: the gear in which it was reached, and how far the vehicle has come straight in that gear.
fn arrivals(terms: &Terms, table: Table) -> Vec<(Option<Gear>, f64)> {
    let (mut arrivals, steering) = (vec![(None, 0.0)], terms.rig.steering_field());
    for k in 0..table.commands() {
        let ((before, straight), driven) = (arrivals[k], table.distance(k));
        let moves = driven > STANDSTILL;
        let gear = if moves { Gear::of(table.speed_sum(k)) } else { before };
        let turns =
            [k, k + 1].iter().any(|&k| table.at(k, steering).abs() > EXACT) && (moves || terms.rig.is_differential);
        arrivals.push((gear, if turns { 0.0 } else { driven + if gear == before { straight } else { 0.0 } }));
    }
    arrivals
}

pub fn check_route(terms: &Terms, ends: &Ends, table: Table, findings: &mut Findings) {
    let arrivals = if ends.gear.is_some() || !ends.via.is_empty() { arrivals(terms, table) } else { Vec::new() };
    let mut passed = 0;
    for via in ends.via {
        let is_there = |&k: &usize| {
            let position = Vec2::new(table.at(k, X), table.at(k, Y));
            (position - terms.datum.origin - via.position).norm() <= via.radius + EXACT + terms.rounding()
                && via.heading.is_none_or(|heading| wrap(table.at(k, HEADING) - heading).abs() <= EXACT)
        };
        let fault = |&k: &usize| match arrivals[k] {
            (gear, _) if !via.accepts(gear) => Some("in its gear"),
            (_, straight) if straight < via.approach - EXACT => Some("after its approach"),
            _ => (table.state(k).rows_range(HITCHES..).amax() > via.hitch_angle + EXACT)
                .then_some("within its hitch angle"),
        };
        let mut visits = (passed..table.states()).filter(is_there);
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
    if ends.gear.is_some_and(|wanted| arrivals[table.commands()].0 == Some(wanted.opposite())) {
        findings.report(
            Promise::Route,
            "arrival",
            table.commands(),
            format_args!("the goal is reached in the wrong gear"),
        );
    }
    if terms.recover && is_on_approach(ends.start.xy(), ends.goal.xy(), ends.approach) {
        return;
    }
    let (mut left, mut gear, steering) = (ends.approach, 0.0, terms.rig.steering_field());
    for k in (0..table.commands()).rev() {
        let (driven, speed) = (table.distance(k), table.speed_sum(k));
        if left <= EXACT {
            break;
        } else if driven > 0.0 || (terms.rig.is_differential && left < ends.approach) {
            let steer = table.at(k, steering).abs().max(table.at(k + 1, steering).abs());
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
pub fn check_jerk(terms: &Terms, ends: &Ends, table: Table, findings: &mut Findings) {
    let jerk = terms.rig.limits.jerk;
    if jerk == f64::INFINITY {
        return;
    }
    let mut before = ends.start_accel.map(|accel| (accel, 0.0));
    for (k, (accel, duration)) in
        (0..table.commands()).map(|k| (table.input(k, SPEED), table.held(k).1)).chain([(0.0, 0.0)]).enumerate()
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

pub fn check_manners(terms: &Terms, table: Table, findings: &mut Findings) {
    let limits = &terms.rig.limits;
    if !limits.steers_dry() {
        for k in 0..table.commands() {
            let (change, most) =
                (table.at(k + 1, STEER) - table.at(k, STEER), limits.steer_per_metre * table.distance(k));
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
        let moving = (0..table.states()).filter(|&k| table.at(k, SPEED).abs() > EXACT);
        for (before, after) in moving.clone().zip(moving.skip(1)) {
            if table.at(before, SPEED) * table.at(after, SPEED) < 0.0 {
                let lacking = limits.gear_change_time - (table.t(after - 1) - table.t(before + 1));
                findings.at_most(Promise::Limits, "the time that a change of gear lacks", before, lacking, EXACT);
            }
        }
    }
    if let Some(zones) = ZoneRules::of(terms, table) {
        zones.check_samples(table, findings);
    }
}
