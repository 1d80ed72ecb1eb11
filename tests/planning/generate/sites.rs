//! Random jobs under the rules of a site: one-way and keep-out zones, whole rigs, rows and gears.

use nalgebra::{Point2, Vector2};
use rand::RngExt;
use serde_json::{Value, json};

use super::draw::{Draw, Pose, Vehicle, state};
use super::jobs::job_of;

/// The route that it is built round keeps every rule, so there is a solution.
pub fn site_problem(seed: u64) -> Value {
    let mut draw = Draw::new(seed ^ 0x517e);
    let (unit, trailers) = (draw.between(0.8, 3.0), [0, 1, 0, 0, 2, 0, 1][seed as usize % 7]);
    let vehicle = Vehicle { is_differential: draw.chance(0.25), ..draw.vehicle(unit, trailers) };
    let (mut problem, mut route) = job_of(&mut draw, &vehicle, seed);
    let only_forward = gears(&route).all(|gear| gear != Some(-1.0));
    if only_forward && trailers < 2 && draw.chance(0.25) {
        route.reverse();
        back_up(&mut problem, &route);
    } else if problem["goal"].is_object() && problem["goal"]["approach"].is_null() && draw.chance(0.5) {
        draw.row(&mut problem, &route, unit);
    }
    let name = |index: usize| {
        gears(&route[..=index]).flatten().last().map(|gear| if gear > 0.0 { "forward" } else { "reverse" })
    };
    for via in problem.get_mut("via").and_then(Value::as_array_mut).into_iter().flatten() {
        let index = route.iter().position(|pose| via["x"] == pose[0] && via["y"] == pose[1]).unwrap();
        if let Some(gear) = name(index).filter(|_| draw.chance(0.5)) {
            via["gear"] = json!(gear);
        }
        if route[index][3..].iter().all(|angle| angle.abs() < 0.25) && draw.chance(0.5) {
            via["max_hitch_angle"] = json!(0.3);
        }
    }
    if problem["goal"].is_object() && draw.chance(0.4) {
        problem["goal"]["gear"] = json!(name(route.len() - 1));
    }
    let mut zones = problem["world"]["zones"].as_array().cloned().unwrap_or_default();
    zones.iter_mut().for_each(|zone| zone["whole_rig"] = json!(draw.chance(0.6)));
    zones.extend((0..4).filter_map(|_| draw.lane(&route, unit)));
    let is_marking = |obstacle: &mut Value| obstacle["type"] == "polygon";
    let markings = problem["world"]["obstacles"].as_array_mut().unwrap().extract_if(.., is_marking);
    zones.extend(markings.map(|obstacle| json!({"points": obstacle["points"], "keep_out": true})));
    if let Some(zone) = draw.under_start(&vehicle, &route).filter(|_| problem["via"].is_null() && draw.chance(0.7)) {
        zones.push(zone);
        problem["options"]["recover"] = json!(true);
    }
    problem["world"]["zones"] = zones.into();
    problem
}

fn step(pair: &[Pose]) -> Vector2<f64> {
    Vector2::new(pair[1][0] - pair[0][0], pair[1][1] - pair[0][1])
}

/// The sign of each step; none in a spin.
fn gears(route: &[Pose]) -> impl Iterator<Item = Option<f64>> {
    let ahead = |pair: &[Pose]| step(pair).dot(&Vector2::new(pair[0][2].cos(), pair[0][2].sin()));
    route.windows(2).map(ahead).map(|ahead| (ahead != 0.0).then(|| ahead.signum()))
}

/// Makes it the job of a vehicle that can only reverse along this route.
fn back_up(problem: &mut Value, route: &[Pose]) {
    let limits = &mut problem["vehicle"]["limits"];
    (limits["reverse_speed"], limits["speed"]) = (json!(0.5 * limits["speed"].as_f64().unwrap()), json!(0));
    problem.as_object_mut().unwrap().remove("goals");
    (problem["start"], problem["goal"]) = (state(&route[0]), state(&route[route.len() - 1]));
    problem.get_mut("via").and_then(Value::as_array_mut).into_iter().for_each(|via| via.reverse());
}

impl Draw {
    /// Adds a last via point, with an approach on the straight that the route ends in.
    fn row(&mut self, problem: &mut Value, route: &[Pose], unit: f64) {
        let (last, before) = (&route[route.len() - 1], &route[route.len() - 2]);
        let straight = route.iter().rev().take_while(|pose| pose[2] == last[2]).count() as f64 * unit / 20.0;
        let (end, via) = (
            json!({"x": before[0], "y": before[1], "heading": before[2], "approach": 0.8 * straight}),
            &mut problem["via"],
        );
        *via = via.as_array().into_iter().flatten().cloned().chain([end]).collect();
        problem["goal"]["tolerance"] =
            json!({"position": self.between(0.1, 0.2) * unit, "heading": 0.05, "hitch_angle": 0.5});
    }

    /// A one-way zone on or near the route, if the route keeps well to it.
    fn lane(&mut self, route: &[Pose], unit: f64) -> Option<Value> {
        let first = self.0.random_range(0..route.len() - 1);
        let (points, way) = (self.zone(&route[first..=first], unit, 1.0)["points"].take(), step(&route[first..]));
        let direction = way.y.atan2(way.x) + self.between(-1.0, 1.0);
        let corners =
            points.as_array()?.iter().map(|at| Vector2::new(at[0].as_f64().unwrap(), at[1].as_f64().unwrap()));
        let (low, high) = (corners.clone().reduce(|a, b| a.inf(&b))?, corners.reduce(|a, b| a.sup(&b))?);
        let is_near =
            |pose: &Pose| (0..2).all(|axis| (low[axis] - 0.2 * unit..high[axis] + 0.2 * unit).contains(&pose[axis]));
        let is_along =
            |pair: &[Pose]| step(pair).dot(&Vector2::new(direction.cos(), direction.sin())) >= 0.15 * step(pair).norm();
        route
            .windows(2)
            .all(|pair| !is_near(&pair[0]) || is_along(pair))
            .then(|| json!({"points": points, "direction": direction}))
    }

    /// A keep-out triangle that reaches under the last body at the start, if the route leaves it soon and for good.
    fn under_start(&mut self, vehicle: &Vehicle, route: &[Pose]) -> Option<Value> {
        let (frame, body) = vehicle.place(&route[0]).pop()?;
        let (tip, side) = (body.width * self.between(0.0, 0.48), 0.7 * body.width);
        let corners = [[0.0, tip], [0.2 * side, side], [-0.2 * side, side]].map(|corner| frame * Point2::from(corner));
        let is_clear = |pose: &Pose| {
            let mut bodies = vehicle.place(pose).into_iter();
            bodies.all(|(frame, body)| {
                (frame.translation.vector - corners[0].coords).norm() > body.front.hypot(side) + side
            })
        };
        let left = route.iter().position(is_clear)?;
        (left < 40 * vehicle.bodies.len() + 20
            && (vehicle.bodies.len() == 1 || gears(route).next()? == Some(1.0))
            && route[left..].iter().all(is_clear))
        .then(|| json!({"points": corners.map(|corner| [corner.x, corner.y]), "keep_out": true}))
    }
}
