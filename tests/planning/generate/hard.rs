//! The narrow, the long and the far, with up to four trailers.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Point2, Vector2};
use rand::RngExt;
use serde_json::{Value, json};

use super::clutter::car_problem;
use super::draw::{Draw, Pose, Vehicle, state};

/// The kinds of [`hard_problem`], which its seeds take in turn.
const KINDS: [&str; 7] = ["lane", "maze", "fence", "far-turn", "turn-round", "passage", "high-lock"];

pub fn hard_problem(seed: u64) -> Value {
    let (mut draw, kind, round) = (Draw::new(seed), KINDS[seed as usize % KINDS.len()], seed as usize / KINDS.len());
    let wheelbase = draw.between(1.0, 4.0);
    let vehicle = draw.vehicle(wheelbase, if kind == "turn-round" { 0 } else { [0, 1, 2, 1, 3, 0, 2, 4][round % 8] });
    let mut problem = match kind {
        "lane" => lane(&mut draw, &vehicle),
        "maze" => maze(&mut draw, &vehicle),
        "fence" => fence(&mut draw, &vehicle),
        "far-turn" => far_turn(&mut draw, &vehicle),
        "turn-round" => turn_round(&mut draw, &vehicle),
        "passage" => passage(&mut draw, &vehicle),
        _ => {
            let mut problem = car_problem(seed);
            problem["vehicle"]["limits"]["steer"] = json!(draw.between(1.3, 1.56));
            problem["name"] = json!(kind);
            return problem;
        }
    };
    (problem["name"], problem["vehicle"], problem["options"]) =
        (json!(kind), vehicle.to_json(&mut draw), json!({"seed": seed}));
    problem
}

impl Vehicle {
    fn width(&self) -> f64 {
        self.bodies[0].width
    }

    /// A little more than from end to end.
    fn length(&self) -> f64 {
        let towed: f64 = self.bodies.iter().map(|body| body.hitch_offset + body.length).sum();
        self.bodies[0].front + towed + self.wheelbase
    }

    /// That of a circle which it can drive for ever, with room at its centre.
    fn easy_radius(&self) -> f64 {
        let off_tracking: f64 = self.bodies.iter().map(|body| body.length.powi(2)).sum();
        (1.25 * self.wheelbase / self.steer.tan()).max(1.5 * (off_tracking + self.width().powi(2)).sqrt())
    }
}

fn wall(points: &[[f64; 2]]) -> Value {
    json!({"type": "polyline", "points": points})
}

fn problem([min, max]: [[f64; 2]; 2], obstacles: &[Value], start: [f64; 3], goal: [f64; 3]) -> Value {
    let pose = |[x, y, heading]: [f64; 3]| json!({"x": x, "y": y, "heading": heading});
    json!({"world": {"bounds": {"min": min, "max": max}, "obstacles": obstacles}, "start": pose(start), "goal": pose(goal)})
}

/// Two to five bends between walls 0.2 to 0.5 m from what the rig sweeps. One in four is driven backwards.
fn lane(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let (step, length) = (vehicle.wheelbase / 200.0, vehicle.length());
    let mut legs = vec![(2.0 * length, 0.0)];
    let mut heading: f64 = 0.0;
    for _ in 0..draw.0.random_range(2..=5) {
        // It never turns far enough to cross itself.
        let side = if heading.abs() > 0.3 { -heading.signum() } else { [-1.0, 1.0][usize::from(draw.chance(0.5))] };
        let (turn, radius) = (side * draw.between(0.8, FRAC_PI_2), vehicle.easy_radius() * draw.between(1.0, 1.5));
        legs.push((turn.abs() * radius, side * (vehicle.wheelbase / radius).atan()));
        legs.push((draw.between(1.0, 3.0) * length, 0.0));
        heading += turn;
    }
    legs.push((2.0 * length, 0.0));
    let (mut pose, mut steer, mut route) = (vec![0.0; 2 + vehicle.bodies.len()], 0.0, Vec::new());
    let wanted = legs.iter().flat_map(|&(distance, steer)| std::iter::repeat_n(steer, (distance / step) as usize));
    for (tick, wanted) in wanted.enumerate() {
        steer += (wanted - steer) * 0.01;
        if !vehicle.drive(&mut pose, step, steer) {
            return lane(draw, vehicle);
        }
        route.extend((tick % 10 == 0).then(|| pose.clone()));
    }
    let lead = (1.1 * length / (10.0 * step)) as usize;
    let mut ends = [&route[lead], &route[route.len() - lead / 2 - 40]];
    let outline = outline(vehicle, &route, draw.between(0.2, 0.5));
    let low = outline.iter().fold([0.0_f64; 2], |low, at| [low[0].min(at[0] - 1.0), low[1].min(at[1] - 1.0)]);
    let high = outline.iter().fold([0.0_f64; 2], |high, at| [high[0].max(at[0] + 1.0), high[1].max(at[1] + 1.0)]);
    if draw.chance(0.25) {
        ends.reverse();
    }
    let world = json!({"bounds": {"min": low, "max": high}, "obstacles": [wall(&outline)]});
    json!({"world": world, "start": state(ends[0]), "goal": state(ends[1])})
}

/// A line round all that the rig sweeps along a route, and `room` more to each side.
fn outline(vehicle: &Vehicle, route: &[Pose], room: f64) -> Vec<[f64; 2]> {
    let stations: Vec<_> = route.iter().step_by(8).map(|pose| vehicle.place(pose)[0].0).collect();
    let mut extents = vec![[vehicle.width() / 2.0; 2]; stations.len()];
    let reach = (2.5 * vehicle.length() / vehicle.wheelbase) as usize + 4;
    for (index, pose) in route.iter().enumerate() {
        let near = (index / 8).saturating_sub(reach)..(index / 8 + reach).min(stations.len());
        for (frame, body) in vehicle.place(pose) {
            for (x, side) in [-body.rear, 0.0, body.front].into_iter().flat_map(|x| [(x, 0.5), (x, -0.5)]) {
                let point = frame * Point2::new(x, side * body.width);
                let away = |station: &usize| (stations[*station].translation.vector - point.coords).norm();
                let nearest = near.clone().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or_default();
                let aside = stations[nearest].inverse_transform_point(&point).y;
                for extent in extents.iter_mut().take(nearest + 2).skip(nearest.saturating_sub(1)) {
                    *extent = [extent[0].max(aside), extent[1].max(-aside)];
                }
            }
        }
    }
    let side = |side: usize, sign: f64| {
        let points =
            stations.iter().zip(&extents).map(move |(at, extent)| at * Point2::new(0.0, sign * (extent[side] + room)));
        points.map(|point| [point.x, point.y])
    };
    side(0, 1.0).chain(side(1, -1.0).rev()).chain(side(0, 1.0).take(1)).collect()
}

/// Five to twelve cells a side, each as wide as an easy circle, between two yards.
fn maze(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let (cells, side, yard) = (draw.0.random_range(5..=12_i32), 2.0 * vehicle.easy_radius(), 3.0 * vehicle.length());
    // A wall is known by the sum of the two cells that it parts.
    let (mut opened, mut seen) =
        (vec![Vector2::new(-1, 0), Vector2::new(2 * cells - 1, 2 * cells - 2)], vec![Vector2::zeros()]);
    let mut trail = seen.clone();
    while let Some(&cell) = trail.last() {
        let around = [Vector2::x(), Vector2::y(), -Vector2::x(), -Vector2::y()].map(|way| cell + way);
        let is_new = |next: &Vector2<i32>| next.iter().all(|axis| (0..cells).contains(axis)) && !seen.contains(next);
        let fresh: Vec<_> = around.into_iter().filter(is_new).collect();
        if fresh.is_empty() {
            trail.pop();
            continue;
        }
        let next = fresh[draw.0.random_range(0..fresh.len())];
        opened.push(cell + next);
        seen.push(next);
        trail.push(next);
    }
    let sums = (-1..2 * cells).flat_map(|x| (-1..2 * cells).map(move |y| Vector2::new(x, y)));
    let walls = sums.filter(|sum| (sum.x + sum.y) % 2 != 0 && !opened.contains(sum)).map(|sum| {
        let along = if sum.x % 2 == 0 { Vector2::x() } else { Vector2::y() };
        wall(&[sum + along, sum - along].map(|end| [end.x, end.y].map(|axis| f64::from(axis + 1) * side / 2.0)))
    });
    let size = side * f64::from(cells);
    let (start, goal) = ([-yard / 2.0, side / 2.0, 0.0], [size + 2.0 * yard, size - side / 2.0, 0.0]);
    problem([[-yard, 0.0], [size + 3.0 * yard, size]], &walls.collect::<Vec<_>>(), start, goal)
}

/// A fence across a field of up to 2 km, with one gate far from both ends.
fn fence(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let (half, gate) = (draw.between(200.0, 1000.0), vehicle.width() * draw.between(1.4, 3.0));
    let (at, apart) = (half * draw.between(0.3, 0.7), draw.between(2.0, 5.0) * vehicle.length());
    let walls = [wall(&[[0.0, -half], [0.0, at]]), wall(&[[0.0, at + gate], [0.0, half]])];
    let [start, goal] = [-apart, apart].map(|x| [x, -half * draw.between(0.3, 0.7), draw.between(-PI, PI)]);
    problem([[-half; 2], [half; 2]], &walls, start, goal)
}

/// Facing the other way in a lane whose only yard is far down it.
fn far_turn(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let (half, far) = (vehicle.width() * draw.between(0.65, 0.85), vehicle.wheelbase * draw.between(25.0, 80.0));
    let (length, yard) = (vehicle.length(), 2.0 * vehicle.easy_radius() + vehicle.wheelbase);
    let walls = [1.0, -1.0].map(|side| wall(&[[-1.5 * length, side * half], [far, side * half], [far, side * yard]]));
    problem([[-1.5 * length, -yard], [far + 2.0 * (yard + length), yard]], &walls, [0.0; 3], [0.0, 0.0, PI])
}

/// The same in a lane that is a little wider than the car's diagonal.
fn turn_round(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let body = &vehicle.bodies[0];
    let (half, end) =
        (draw.between(1.08, 1.4) * body.width.hypot(body.front + body.rear) / 2.0, 3.0 * vehicle.length());
    problem([[-end, -half], [end, half]], &[], [0.0; 3], [0.0, 0.0, PI])
}

/// A block with a narrow passage through it, and a way round it that is about twice as long.
fn passage(draw: &mut Draw, vehicle: &Vehicle) -> Value {
    let (yard, half) = (2.0 * (vehicle.length() + vehicle.easy_radius()), vehicle.width() * draw.between(0.6, 0.75));
    let (depth, at) = (vehicle.length() * draw.between(0.5, 2.0), yard * draw.between(-0.4, 0.4));
    let block =
        |from: f64, to: f64| json!({"type": "box", "center": [0, (from + to) / 2.0], "size": [depth, to - from]});
    let blocks = [block(-2.0 * yard, at - half), block(at + half, 2.0 * yard)];
    let [start, goal] = [-1.0, 1.0].map(|side| [side * (depth / 2.0 + yard), 0.0, 0.0]);
    problem([[-depth - 2.0 * yard, -2.0 * yard], [depth + 2.0 * yard, 3.0 * yard]], &blocks, start, goal)
}
