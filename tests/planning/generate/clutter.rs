//! Drive a random route, then put obstacles wherever the vehicle did not go.

use std::f64::consts::PI;

use nalgebra::{Isometry2, Point2, Vector2};
use rand::RngExt;
use serde_json::{Value, json};

use super::draw::{Body, Draw, Pose, Vehicle, state};

impl Draw {
    /// Bounds, and as many of `attempts` random obstacles as keep `room` from the route.
    pub fn world(&mut self, vehicle: &Vehicle, route: &[Pose], room: f64, attempts: usize) -> Value {
        let unit = vehicle.wheelbase;
        let placed: Vec<_> = route.iter().flat_map(|pose| vehicle.place(pose)).collect();
        let axles = || placed.iter().map(|(frame, _)| frame.translation.vector);
        let low = axles().fold(Vector2::zeros(), |low, axle| low.inf(&axle)).add_scalar(-3.5 * unit);
        let high = axles().fold(Vector2::zeros(), |high, axle| high.sup(&axle)).add_scalar(3.5 * unit);
        let is_clear = |placed: &[(Isometry2<f64>, &Body)], point: Point2<f64>, radius: f64| {
            placed.iter().all(|(frame, body)| {
                let local = frame.inverse_transform_point(&point);
                let outside =
                    Vector2::new((local.x - body.front).max(-local.x - body.rear), local.y.abs() - body.width / 2.0);
                outside.sup(&Vector2::zeros()).norm() > radius + room + 0.03 * unit
            })
        };
        let is_clear_line = |a: Point2<f64>, b: Point2<f64>| {
            let (middle, reach) = (a.lerp(&b, 0.5), 0.51 * (b - a).norm());
            let near: Vec<_> = placed.iter().copied().filter(|&one| !is_clear(&[one], middle, reach)).collect();
            (0..=40).all(|i| is_clear(&near, a + (b - a) * f64::from(i) / 40.0, 0.0))
        };
        let mut obstacles = Vec::new();
        for _ in 0..attempts {
            let centre = Vector2::from_fn(|axis, _| self.between(low[axis], high[axis]));
            let (frame, size) =
                (Isometry2::new(centre, self.between(-PI, PI)), [(); 2].map(|()| unit * self.between(0.05, 0.7)));
            let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                .map(|[x, y]| frame * Point2::new(x * size[0], y * size[1]));
            let [a, b, c, d] = corners.map(|corner| [corner.x, corner.y]);
            let centre = [centre.x, centre.y];
            let obstacle = match self.0.random_range(0..4) {
                0 if is_clear(&placed, centre.into(), size[0]) => {
                    json!({"type": "circle", "center": centre, "radius": size[0]})
                }
                _ if !(0..4).all(|i| is_clear_line(corners[i], corners[(i + 1) % 4])) => continue,
                1 => json!({"type": "polyline", "points": [a, b, c]}),
                2 => json!({"type": "polygon", "points": [a, b, centre, c, d]}),
                _ => {
                    json!({"type": "box", "center": centre, "size": size.map(|half| 2.0 * half), "heading": frame.rotation.angle()})
                }
            };
            obstacles.push(obstacle);
        }
        json!({"bounds": {"min": [low.x, low.y], "max": [high.x, high.y]}, "obstacles": obstacles})
    }
}

/// One to four trailers among obstacles 0.35 m or more from a route, which half the time is asked
/// for backwards.
pub fn rig_problem(seed: u64) -> Value {
    let mut draw = Draw::new(seed);
    let (wheelbase, wheelbases) = (draw.between(1.0, 4.0), draw.between(8.0, 20.0));
    let vehicle = draw.vehicle(wheelbase, [1, 1, 2, 1, 2, 3, 1, 2, 3, 4][seed as usize % 10]);
    let mut route = draw.route(&vehicle, wheelbases, false);
    let world = draw.world(&vehicle, &route, 0.35, 120);
    if draw.chance(0.5) {
        route.reverse();
    }
    json!({"vehicle": vehicle.to_json(&mut draw), "world": world, "start": state(&route[0]), "goal": state(&route[route.len() - 1])})
}

/// A car of any size, with a random choice of the scenario's optional fields.
pub fn car_problem(seed: u64) -> Value {
    let mut draw = Draw::new(seed);
    let (unit, wheelbases, reverses) = (draw.between(-1.5, 1.7).exp(), draw.between(1.0, 25.0), draw.chance(0.75));
    let vehicle = draw.vehicle(unit, 0);
    let route = draw.route(&vehicle, wheelbases, reverses);
    let clearance = if draw.chance(0.3) { draw.between(0.0, 0.15) * unit } else { 0.0 };
    let (room, attempts) = (clearance + draw.between(0.02, 0.15) * unit, draw.between(0.0, 150.0) as usize);
    let mut problem = json!({
        "vehicle": vehicle.to_json(&mut draw),
        "world": draw.world(&vehicle, &route, room, attempts),
        "start": state(&route[0]),
        "goal": state(&route[route.len() - 1]),
        "options": {"seed": seed, "dt": ([0.05, 0.05, 0.02, 0.2, 1.0][seed as usize % 5])},
    });
    problem["world"]["clearance"] = json!(clearance);
    if !reverses {
        problem["vehicle"]["limits"]["reverse_speed"] = json!(0);
    }
    if draw.chance(0.3) {
        problem["vehicle"]["limits"]["lateral_accel"] = json!(draw.between(0.6, 3.0));
    }
    if draw.chance(0.2) {
        let (Body { front, rear, width, .. }, notch) = (&vehicle.bodies[0], 0.7 * unit);
        let half = width / 2.0;
        problem["vehicle"]["body"] =
            json!({"polygon": [[-rear, -half], [*front, -half], [notch, 0.0], [*front, half], [-rear, half]]});
    }
    for end in ["start", "goal"] {
        if draw.chance(0.3) {
            // Slow enough to stop in the room that the route leaves.
            let speed = if reverses { 0.0 } else { draw.between(0.0, 0.25) * unit.sqrt() };
            (problem[end]["speed"], problem[end]["steer"]) =
                (json!(speed), json!(draw.between(-1.0, 1.0) * vehicle.steer));
        }
    }
    if draw.chance(0.2) {
        problem["goal"]["tolerance"] = json!({"position": draw.between(0.0, 0.3) * unit, "heading": draw.between(0.0, 2.0).powi(2), "steer": draw.between(0.0, 0.5)});
    }
    problem
}
