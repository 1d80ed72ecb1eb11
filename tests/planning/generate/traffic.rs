//! Problems among things that move, which are known to have a solution.

use std::f64::consts::PI;

use nalgebra::{Point2, Vector2};
use rand::RngExt;
use serde_json::{Value, json};

use super::draw::{Draw, Vehicle, state};
use super::jobs::{job_problem, machine_problem};

/// A job or a machine's, with walkers, carts and doors all over its world. None comes near the start, and all leave,
/// so that waiting there for long enough is a solution.
pub fn busy_problem(seed: u64) -> Value {
    let mut problem = if seed % 3 == 2 { machine_problem(seed) } else { job_problem(seed) };
    let (mut draw, vehicle) = (Draw::new(seed ^ 0x5eed), &problem["vehicle"]);
    let number = |value: &Value| value.as_f64().unwrap();
    let (width, speed) = (number(&vehicle["body"]["width"]), number(&vehicle["limits"]["speed"]));
    let towed = vehicle["trailers"].as_array().unwrap().iter();
    let reach = number(&vehicle["body"]["front"]) + towed.map(|trailer| 1.6 * number(&trailer["length"])).sum::<f64>();
    let [low, high] = ["min", "max"].map(|end| [0, 1].map(|axis| number(&problem["world"]["bounds"][end][axis])));
    let start = Vector2::new(number(&problem["start"]["x"]), number(&problem["start"]["y"]));
    let (span, mut moving) = ((high[0] - low[0]).hypot(high[1] - low[1]) / speed, Vec::new());
    for _ in 0..draw.0.random_range(5..40) {
        let (size, mut t) = (width * draw.between(0.15, 0.6), span * draw.between(-0.5, 1.5));
        let mut at = Vector2::from_fn(|axis, _| draw.between(low[axis], high[axis]));
        let (mut heading, pace) = (draw.between(-PI, PI), if draw.chance(0.15) { 0.0 } else { draw.between(0.2, 1.3) });
        let (mut track, step) = (Vec::new(), width / speed * draw.between(0.2, 1.0));
        while track.len() < 60 && (at - start).norm() > reach + 2.0 * width + 3.0 * size {
            track.push(json!({"t": t, "x": at.x, "y": at.y, "heading": heading}));
            heading += pace * draw.between(-0.15, 0.15);
            (t, at) = (t + step, at + pace * speed * step * Vector2::new(heading.cos(), heading.sin()));
        }
        let cart = json!({"front": 2.0 * size, "rear": size, "width": 1.5 * size});
        let body = if draw.chance(0.6) { json!({"radius": size}) } else { cart };
        moving.extend((!track.is_empty()).then(|| json!({"body": body, "track": track, "leaves": true})));
    }
    problem["world"]["moving"] = moving.into();
    if draw.chance(0.3) {
        problem["world"]["headway"] = json!(draw.between(0.1, 2.0));
    }
    if draw.chance(0.3) && problem.get("goal").is_some() {
        problem["goal"]["stay"] = json!(draw.between(0.0, 10.0));
    }
    problem
}

/// A random rig in a lane, where it has to wait, overtake, use a lay-by or get out of the way. The duration that
/// comes with it is that of a crude plan for the same manoeuvre.
pub fn lane_problem(seed: u64) -> (Value, f64) {
    let mut draw = Draw::new(seed.wrapping_mul(0x9e37));
    let (unit, kind) = (draw.between(0.8, 3.5), seed % 5);
    let vehicle = Vehicle { is_differential: draw.chance(0.2), ..draw.vehicle(unit, usize::from(seed % 3 == 1)) };
    let json = vehicle.to_json(&mut draw);
    let [speed, accel] = ["speed", "accel"].map(|limit| json["limits"][limit].as_f64().unwrap());
    let (car, last) = (&vehicle.bodies[0], vehicle.place(&vec![0.0; 2 + vehicle.bodies.len()]).pop().unwrap());
    let (width, length) = (car.width, car.front - (last.0 * Point2::new(-last.1.rear, 0.0)).x);
    let (lane, far) = (width * draw.between(1.6, 2.0), length * draw.between(12.0, 16.0));
    // At a manoeuvring speed, with time to get going, to steer and to stop.
    let pace = speed.min((accel * length).sqrt());
    let driving = |distance: f64| distance / pace + 2.0 * speed / accel + 4.0;
    let other = json!({"front": 0.5 * car.front, "rear": 0.5 * car.front, "width": width});
    let along = |body: &Value, [from, to]: [[f64; 3]; 2]| {
        let sample = |[t, x, y]: [f64; 3]| json!({"t": t, "x": x, "y": y});
        json!({"body": body, "track": [sample(from), sample(to)], "leaves": true})
    };
    let wall = |from: f64, to: f64| json!({"type": "box", "center": [(from + to) / 2.0, 1.25 * lane], "size": [to - from, 1.5 * lane]});
    let (ends, opens) = ([-2.0 * length, far + 2.0 * length], draw.between(0.6, 1.5) * driving(far / 2.0));
    let mut obstacles = vec![wall(ends[0], ends[1])];
    let (moving, duration) = match kind {
        0 => {
            let walker = |k: f64| {
                along(
                    &json!({"radius": 0.3}),
                    [[k * opens / 5.0, far / 2.0, -lane], [(k + 2.0) * opens / 5.0, far / 2.0, lane]],
                )
            };
            (vec![walker(1.0), walker(2.0), walker(3.0)], opens.max(driving(far / 2.0)) + driving(far / 2.0 + length))
        }
        1 => {
            let door = json!({"front": 0.05, "rear": 0.05, "width": 2.0 * lane});
            let opens = opens + driving(far / 2.0);
            let closed = [[0.0, opens], [opens + 1.3 * (2.0 * 1.3 * length / accel).sqrt() + length / speed, 1e4]];
            (
                closed.map(|times| along(&door, times.map(|t| [t, far / 2.0, 0.0]))).to_vec(),
                opens + driving(far / 2.0 + length),
            )
        }
        2 => {
            obstacles.clear();
            let crawling = 30.0 * driving(far);
            (vec![along(&other, [[0.0, 0.3 * far, 0.0], [crawling, 1.3 * far, 0.0]])], 1.2 * driving(far))
        }
        3 => {
            let bay = [0.15 * far, 0.15 * far + 5.0 * length];
            obstacles = vec![wall(ends[0], bay[0]), wall(bay[1], ends[1])];
            let (comes, gone) = (1.3 * driving(bay[1]), 1.3 * driving(bay[1]) * (far - bay[0]) / (far - bay[1]));
            let leaves = comes * (far - ends[0]) / (far - bay[1]);
            (vec![along(&other, [[0.0, far, 0.0], [leaves, ends[0], 0.0]])], gone + driving(far - bay[0]))
        }
        _ => {
            obstacles.clear();
            (vec![along(&other, [[0.0, far, 0.0], [2.0 * driving(far), ends[0], 0.0]])], 1.2 * driving(far))
        }
    };
    let pose = |x: f64| state(&[x].into_iter().chain(vec![0.0; 1 + vehicle.bodies.len()]).collect());
    let problem = json!({
        "vehicle": json,
        "world": {"bounds": {"min": [ends[0], -lane / 2.0], "max": [ends[1], 2.0 * lane]}, "obstacles": obstacles, "moving": moving},
        "start": pose(0.0),
        "goal": pose(far),
        "options": {"seed": seed, "style": if draw.chance(0.3) { "careful" } else { "fastest" }},
    });
    (problem, duration)
}
