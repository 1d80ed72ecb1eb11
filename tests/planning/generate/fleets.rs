//! Fleets on a floor that has room for all.

use std::f64::consts::PI;

use rand::seq::SliceRandom;
use serde_json::{Value, json};

use super::draw::{Draw, Vehicle};

/// The cells along a side of the floor, and the metres of one.
const CELLS: usize = 5;
const CELL: f64 = 9.0;

/// Three to seven vehicles of all kinds, each with a job between cells of its own. Pillars stand between the cells.
pub fn fleet_problem(seed: u64) -> Value {
    let mut draw = Draw::new(seed ^ 0xf1ee7);
    let mut places = [(); 2].map(|()| {
        let mut cells = Vec::from_iter(0..CELLS * CELLS);
        cells.shuffle(&mut draw.0);
        cells.into_iter().map(|cell| [cell % CELLS, cell / CELLS].map(|index| index as f64 * CELL))
    });
    let member = |index: u64| {
        let unit = draw.between(0.7, 1.1);
        let vehicle = Vehicle { is_differential: draw.chance(0.3), ..draw.vehicle(unit, usize::from(index % 3 == 1)) };
        let mut member = json!({"vehicle": vehicle.to_json(&mut draw)});
        if draw.chance(0.2) {
            member["vehicle"]["limits"]["jerk"] = json!(draw.between(1.0, 3.0));
        }
        let [starts, goals] = &mut places;
        let [start, goal, other] = [starts.next(), goals.next(), goals.next()]
            .map(|place| json!({"x": place.unwrap()[0], "y": place.unwrap()[1], "heading": draw.between(-PI, PI)}));
        member["start"] = start;
        if draw.chance(0.25) {
            member["goals"] = json!([goal, other]);
        } else {
            member["goal"] = goal;
            if draw.chance(0.3) {
                member["via"] = json!([{"x": other["x"], "y": other["y"], "radius": 1}]);
            }
        }
        member
    };
    let members = Vec::from_iter((0..3 + seed % 5).map(member));
    let far = (CELLS - 1) as f64 * CELL;
    let pillar = |index: usize| {
        let centre = [index % (CELLS - 1), index / (CELLS - 1)].map(|cell| (cell as f64 + 0.5) * CELL);
        json!({"type": "circle", "center": centre, "radius": 0.5})
    };
    let pillars = Vec::from_iter((0..(CELLS - 1).pow(2)).filter(|_| draw.chance(0.5)).map(pillar));
    let mut world = json!({"bounds": {"min": [-CELL, -CELL], "max": [far + CELL, far + CELL]}, "obstacles": pillars});
    world["clearance"] = json!(if draw.chance(0.4) { draw.between(0.0, 0.2) } else { 0.0 });
    if draw.chance(0.4) {
        let walker = |row: f64| {
            let (y, t) = ((row + 0.5) * CELL, draw.between(0.0, 10.0));
            let track = json!([{"t": t, "x": -CELL, "y": y}, {"t": t + far, "x": far + CELL, "y": y}]);
            json!({"body": {"radius": 0.3}, "track": track, "leaves": true})
        };
        world["moving"] = json!([0.0, 1.0, 3.0].map(walker));
    }
    let effort = if seed.is_multiple_of(3) { "balanced" } else { "first" };
    let style = if seed.is_multiple_of(2) { "careful" } else { "fastest" };
    json!({"world": world, "fleet": members, "options": {"seed": seed, "effort": effort, "style": style, "time_limit": 300}})
}
