//! Cluttered problems with a random mix of goals, via points, an approach, zones, a cost map and gentler limits.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use serde_json::{Value, json};

use super::draw::{Draw, Pose, Vehicle, state};

/// The route that it is built round keeps every rule, so there is a solution.
pub fn job_problem(seed: u64) -> Value {
    let mut draw = Draw::new(seed);
    let (unit, trailers) = (draw.between(0.8, 4.0), [0, 0, 1, 0, 2, 0, 1, 3][seed as usize % 8]);
    let vehicle = draw.vehicle(unit, trailers);
    job_of(&mut draw, &vehicle, seed).0
}

/// The same for differential drives and long trains, and with limits of their own on braking and jerk.
pub fn machine_problem(seed: u64) -> Value {
    let mut draw = Draw::new(!seed);
    let train = draw.0.random_range(5..=12);
    let (unit, trailers) = (draw.between(0.5, 2.5), [0, 0, 1, 0, 2, 0, train][seed as usize % 7]);
    let vehicle = Vehicle { is_differential: draw.chance(0.65), ..draw.vehicle(unit, trailers) };
    let mut problem = job_of(&mut draw, &vehicle, seed).0;
    let limits = &mut problem["vehicle"]["limits"];
    let accel = limits["accel"].as_f64().unwrap();
    if draw.chance(0.5) {
        limits["brake"] = json!(accel * draw.between(-0.9, 0.9).exp());
    }
    if draw.chance(0.5) {
        limits["jerk"] = json!(accel * draw.between(0.6, 4.0));
    }
    problem
}

/// A job, and the route that it is built round.
pub fn job_of(draw: &mut Draw, vehicle: &Vehicle, seed: u64) -> (Value, Vec<Pose>) {
    let (unit, trailers) = (vehicle.wheelbase, vehicle.bodies.len() - 1);
    let (is_train, reverses) = (trailers > 4, draw.chance(0.75));
    let (wheelbases, straight) = (draw.between(8.0, 25.0), draw.between(0.6, 2.5));
    // A train stops when it is about in line, since nothing can place its last carts at will.
    let straight = straight + if is_train { 2.5 * trailers as f64 } else { 0.0 };
    let route = draw.route_ending_straight(vehicle, wheelbases, reverses && trailers == 0, straight);
    let mut problem = json!({
        "vehicle": vehicle.to_json(draw),
        "world": draw.world(vehicle, &route, 0.15 * unit, 80),
        "start": state(&route[0]),
        "options": {"seed": seed, "style": if draw.chance(0.3) { "careful" } else { "fastest" }},
    });
    let limits = &mut problem["vehicle"]["limits"];
    let speed = limits["speed"].as_f64().unwrap();
    if !reverses {
        limits["reverse_speed"] = json!(0);
    }
    if draw.chance(0.35) && !vehicle.is_differential {
        limits["steer_per_metre"] = json!(draw.between(2.0, 5.0) * vehicle.steer / unit);
    }
    if draw.chance(0.35) {
        limits["gear_change_time"] = json!(draw.between(0.2, 3.0));
    }
    let mut goal = state(&route[route.len() - 1]);
    if draw.chance(0.35) {
        goal["approach"] = json!(draw.between(0.3, 0.9) * straight * unit);
    }
    if draw.chance(0.2) || is_train {
        goal["tolerance"] = json!({"position": 0.1 * unit, "heading": 0.05, "hitch_angle": 0.05});
    }
    let [low, high] =
        ["min", "max"].map(|end| [0, 1].map(|axis| problem["world"]["bounds"][end][axis].as_f64().unwrap()));
    if draw.chance(0.35) {
        let mut goals: Vec<Value> = (0..draw.0.random_range(1..8)).map(|_| draw.anywhere(low, high)).collect();
        goals.insert(draw.0.random_range(0..=goals.len()), goal);
        problem["goals"] = goals.into();
    } else {
        problem["goal"] = goal;
    }
    if draw.chance(0.45) {
        let (count, turning) = (draw.0.random_range(1..5), (20.0 * wheelbases) as usize);
        let mut places: Vec<usize> = (0..count).map(|_| draw.0.random_range(0..turning)).collect();
        places.sort_unstable();
        problem["via"] = places.into_iter().map(|place| draw.via(&route[place], unit)).collect();
    }
    if draw.chance(0.45) {
        problem["world"]["zones"] = (0..draw.0.random_range(1..5)).map(|_| draw.zone(&route, unit, speed)).collect();
    }
    if draw.chance(0.25) {
        problem["world"]["grid"] = draw.cost_map(low, high, unit);
    }
    (problem, route)
}

impl Draw {
    /// A pose that may well be blocked.
    fn anywhere(&mut self, low: [f64; 2], high: [f64; 2]) -> Value {
        json!({"x": self.between(low[0], high[0]), "y": self.between(low[1], high[1]), "heading": self.between(-PI, PI)})
    }

    fn via(&mut self, pose: &Pose, unit: f64) -> Value {
        let mut via = json!({"x": pose[0], "y": pose[1]});
        if self.chance(0.5) {
            via["radius"] = json!(self.between(0.02, 0.6) * unit);
        }
        if self.chance(0.35) {
            via["heading"] = json!(pose[2]);
        }
        via
    }

    /// A star-shaped polygon on or near the route.
    pub fn zone(&mut self, route: &[Pose], unit: f64, speed: f64) -> Value {
        let near = &route[self.0.random_range(0..route.len())];
        let (centre, corners) = ([0, 1].map(|axis| near[axis] + self.between(-unit, unit)), self.0.random_range(3..8));
        let corner = |corner: i32| {
            let angle = TAU * (f64::from(corner) + self.between(0.0, 0.4)) / f64::from(corners);
            let radius = self.between(0.5, 3.0) * unit;
            json!([centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin()])
        };
        let (mut zone, kind) = (json!({"points": (0..corners).map(corner).collect::<Value>()}), self.between(0.0, 3.0));
        if kind < 2.0 {
            zone["speed"] = json!(self.between(0.15, 0.7) * speed);
        }
        if kind > 1.0 {
            zone["cost"] = json!(self.between(0.0, 3.0).exp());
        }
        zone
    }

    /// Rolling hills of cost, none of them high enough to be blocked.
    fn cost_map(&mut self, low: [f64; 2], high: [f64; 2], unit: f64) -> Value {
        let (resolution, waves) = (0.25 * unit, [(); 4].map(|()| self.between(0.05, 0.3)));
        let [width, height] = [0, 1].map(|axis| ((high[axis] - low[axis]) / resolution).ceil() as usize);
        let cell = |index: usize| {
            let (x, y) = ((index % width) as f64, (index / width) as f64);
            (60.0 * (waves[0] * x + waves[1] * y).sin() * (waves[2] * x - waves[3] * y).cos()).max(0.0) as i8
        };
        let (data, weight): (Vec<i8>, _) = ((0..width * height).map(cell).collect(), self.between(0.5, 8.0));
        json!({"resolution": resolution, "origin": [low[0], low[1], 0], "width": width, "height": height, "data": data, "cost_weight": weight})
    }
}
