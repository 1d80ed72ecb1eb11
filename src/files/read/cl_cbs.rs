//! An instance of the CL-CBS benchmark: many cars of one kind among round obstacles.

use serde::Deserialize;
use serde_json::Value;

use crate::error::Result;
use crate::scenario::{Body, Fleet, Goal, Limits, Member, Obstacle, Start, Vehicle, World, json};

// The files have no vehicle and no radius. These are the sizes that the benchmark's planner is set up with.
const RADIUS: f64 = 0.8;
const FRONT: f64 = 2.0;
const REAR: f64 = 1.0;
const WIDTH: f64 = 2.0;
/// It gives a turning radius of 3 m on a wheelbase of 1 m.
const STEER: f64 = 0.321751;
/// Its map bounds the axle, and ours the body, whose corners are this far from the axle.
const OVERHANG: f64 = 2.24;
/// What its files have in place of an empty list of obstacles.
const NO_OBSTACLE: [f64; 2] = [-1.0, -1.0];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Instance {
    agents: Vec<Agent>,
    map: Map,
}

/// Headings are clockwise.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Agent {
    name: Option<Value>,
    start: [f64; 3],
    goal: [f64; 3],
}

/// A misspelt `obstacles` must not pass for an empty world.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Map {
    dimensions: [f64; 2],
    obstacles: Option<Vec<[f64; 2]>>,
}

pub fn read(fields: Value) -> Result<Fleet> {
    let Instance { agents, map } = json::from_value(fields)?;
    let centres = map.obstacles.into_iter().flatten().filter(|&centre| centre != NO_OBSTACLE);
    let world = World::from_bounds([-OVERHANG; 2], map.dimensions.map(|side| side + OVERHANG))
        .with_obstacles(centres.map(|centre| Obstacle::circle(centre, RADIUS)));
    let member = |Agent { name, start, goal }: Agent| Member {
        name: name.map(|name| name.as_str().map_or_else(|| name.to_string(), Into::into)),
        ..Member::new(Start::new(start[0], start[1], 0.0 - start[2]), Goal::new(goal[0], goal[1], 0.0 - goal[2]))
    };
    // It limits neither acceleration nor steering rate. These take half a second to full speed, and less to full lock.
    let car = Vehicle::new(1.0, Body::rectangle(FRONT, REAR, WIDTH), Limits::new(1.0, 2.0, STEER, 1.0));
    Ok(Fleet::new(car, world, agents.into_iter().map(member)))
}
