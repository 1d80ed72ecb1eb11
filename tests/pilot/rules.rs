//! What a real drive must keep of its job.

use std::f64::consts::{PI, TAU};

use kinoweld::{Gear, Goal, MovingObstacle, Plan, Promise, Scenario, Start, State};
use serde_json::json;

/// A drive may miss a place by so many widths of the car beyond its tolerance, and an angle by so many radians.
const NEAR: (f64, f64) = (0.09, 0.06);
/// The share of the top speed below which the vehicle is at rest.
const AT_REST: f64 = 0.03;

pub fn width(scenario: &Scenario) -> f64 {
    let body = json!(scenario.vehicle.body);
    let across = || body["polygon"].as_array().unwrap().iter().map(|point| point[1].as_f64().unwrap());
    body["width"].as_f64().unwrap_or_else(|| across().fold(0.0, f64::max) - across().fold(0.0, f64::min))
}

fn top_speed(scenario: &Scenario) -> f64 {
    let limits = &scenario.vehicle.limits;
    if limits.speed > 0.0 { limits.speed } else { limits.reverse_speed.unwrap() }
}

/// The first rule that the true states break, on the way to the goal with this index.
pub fn broken_rule(scenario: &Scenario, goal: Option<usize>, states: &[State]) -> Option<String> {
    let near = NEAR.0 * width(scenario);
    let at = |rule: &str, state: Option<&State>| state.map(|state| format!("{rule} at {state:?}"));
    let is_folded = |state: &&State| {
        state
            .hitch_angles
            .iter()
            .zip(&scenario.vehicle.trailers)
            .any(|(angle, each)| angle.abs() > each.max_hitch_angle)
    };
    let is_speeding = |state: &&State| {
        let mut zones = scenario.world.zones.iter().filter(|zone| is_well_inside(&zone.points, state, near));
        zones.any(|zone| zone.speed.is_some_and(|speed| state.speed.abs() > 1.08 * speed))
    };
    let is_against = |state: &&State| {
        let mut zones = scenario.world.zones.iter().filter(|zone| is_well_inside(&zone.points, state, near));
        zones.any(|zone| {
            zone.direction
                .is_some_and(|way| state.speed * (state.heading - way).cos() < -2.0 * AT_REST * top_speed(scenario))
        })
    };
    let last_move = states.iter().rfind(|state| state.speed.abs() > AT_REST * top_speed(scenario));
    let goal = goal.map_or(&scenario.goal, |index| &scenario.goals.as_ref().unwrap()[index]);
    at("it jack-knifed", states.iter().find(is_folded))
        .or_else(|| at("it touched", first_touch(scenario, states)))
        .or_else(|| at("it was too fast in a zone", states.iter().find(is_speeding)))
        .or_else(|| at("it drove against a one-way zone", states.iter().find(is_against)))
        .or_else(|| {
            at(
                "it arrived in the wrong gear",
                last_move.filter(|state| goal.gear.is_some_and(|gear| (gear == Gear::Forward) != (state.speed > 0.0))),
            )
        })
        .or_else(|| at("it cut a change of gear short", hasty_change(scenario, states)))
        .or_else(|| missed_via(scenario, states, near).map(|index| format!("it missed via point {index}")))
        .or_else(|| at("it missed the goal", states.last().filter(|state| !is_at(goal, state, near))))
}

fn first_touch<'a>(scenario: &Scenario, states: &'a [State]) -> Option<&'a State> {
    let mut world = scenario.world.clone();
    (world.clearance, world.headway) = (0.0, 0.0);
    let world = world.prepare().unwrap();
    let mut still = Scenario::new(scenario.vehicle.clone(), world.clone(), Start::default(), Goal::default());
    // A start over a keep-out zone is excused until the vehicle has left it.
    let mut is_leaving = scenario.options.recover && world.zones.iter().any(|zone| zone.keep_out);
    states.iter().find(|&state| {
        if !world.moving().is_empty() {
            // What comes to touch a vehicle at rest is not the pilot's doing.
            let is_driving = state.speed.abs() > AT_REST * top_speed(scenario);
            still.world =
                world.with_moving(world.moving().iter().filter(|_| is_driving).filter_map(|it| seen_at(it, state.t)));
        }
        let mut plan = Plan::default();
        plan.trajectory = vec![state.clone()];
        (plan.trajectory[0].t, plan.trajectory[0].speed, plan.trajectory[0].steer) = (0.0, 0.0, 0.0);
        plan.trajectory[0].turn_rate = state.turn_rate.map(|_| 0.0);
        (still.start, still.goal) = (Start::from(&plan.trajectory[0]), Goal::new(state.x, state.y, state.heading));
        let violations = kinoweld::verify(&still, &plan).unwrap().violations;
        let touch = violations.iter().find(|broken| broken.promise == Promise::Collision);
        is_leaving &= touch.is_some_and(|touch| touch.detail.contains("keep-out"));
        touch.is_some() && !is_leaving
    })
}

/// The part of a track about a time, which becomes time 0. None if it is not there then.
fn seen_at(obstacle: &MovingObstacle, t: f64) -> Option<MovingObstacle> {
    let next = obstacle.track.iter().position(|point| point.t > t).filter(|&next| next > 0)?;
    let mut seen = obstacle.clone();
    seen.track = obstacle.track[next - 1..=next].to_vec();
    seen.track.iter_mut().for_each(|point| point.t -= t);
    Some(seen)
}

/// Whether eight points around the axle are all within a polygon.
fn is_well_inside(polygon: &[[f64; 2]], state: &State, depth: f64) -> bool {
    (0..8).map(|k| (f64::from(k) * TAU / 8.0).sin_cos()).all(|(sin, cos)| {
        let (x, y) = (state.x + depth * cos, state.y + depth * sin);
        let crosses = |(a, b): &(&[f64; 2], &[f64; 2])| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
        };
        polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
    })
}

fn hasty_change<'a>(scenario: &Scenario, states: &'a [State]) -> Option<&'a State> {
    let limits = &scenario.vehicle.limits;
    let moving = states.iter().filter(|state| state.speed.abs() > AT_REST * top_speed(scenario));
    let pause = 0.9 * json!(limits)["gear_change_time"].as_f64().unwrap_or(0.0);
    moving.clone().zip(moving.skip(1)).find(|(a, b)| a.speed * b.speed < 0.0 && b.t - a.t < pause).map(|pair| pair.1)
}

fn missed_via(scenario: &Scenario, states: &[State], near: f64) -> Option<usize> {
    let mut rest = states.iter().peekable();
    scenario.via.iter().position(|via| {
        // A state may be half a period from the nearest point.
        let is_there = |state: &State| {
            (state.x - via.x).hypot(state.y - via.y) <= via.radius + near.hypot(0.025 * state.speed)
                && via.heading.is_none_or(|heading| turn(state.heading, heading) < 2.0 * NEAR.1)
        };
        while rest.next_if(|state| !is_there(state)).is_some() {}
        rest.peek().is_none()
    })
}

fn is_at(goal: &Goal, state: &State, near: f64) -> bool {
    let hitches = goal.hitch_angles.iter().flatten().chain(std::iter::repeat(&0.0)).zip(&state.hitch_angles);
    (state.x - goal.x).hypot(state.y - goal.y) <= goal.tolerance.position + near
        && turn(state.heading, goal.heading) <= goal.tolerance.heading + NEAR.1
        && hitches.into_iter().all(|(wanted, angle)| (wanted - angle).abs() <= goal.tolerance.hitch_angle + NEAR.1)
}

fn turn(from: f64, to: f64) -> f64 {
    ((to - from + PI).rem_euclid(TAU) - PI).abs()
}
