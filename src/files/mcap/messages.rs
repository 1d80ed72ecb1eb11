//! The ROS 2 messages that describe a plan and its site.

use super::cdr::Cdr;
use crate::files::place;
use crate::geometry::{Vec2, angle_of};
use crate::scenario::request::Site;
use crate::trajectory::{Command, State, Trajectory};
use crate::verify::Rule;
use crate::world::{Access, Grid, Obstacle};

const MAP: &str = "map";
const CYLINDER: usize = 3;
const LINE_STRIP: usize = 4;
const ADD: usize = 0;
const DELETE_ALL: usize = 3;

fn body_frame(prefix: &str, index: usize) -> String {
    if index == 0 { format!("{prefix}base_link") } else { format!("{prefix}trailer_{index}") }
}

pub fn path(states: &[State]) -> Cdr {
    let mut cdr = Cdr::new();
    cdr.header(0.0, MAP).count(states.len());
    for state in states {
        cdr.header(state.t, MAP).pose(Vec2::new(state.x, state.y), state.heading);
    }
    cdr
}

/// A car's message defines its two rates as magnitudes. A differential drive's is a twist.
pub fn drive(prefix: &str, state: &State, command: &Command) -> Cdr {
    let mut cdr = Cdr::new();
    cdr.header(state.t, &body_frame(prefix, 0));
    match state.turn_rate {
        Some(turn_rate) => cdr.doubles(&[state.speed, 0.0, 0.0, 0.0, 0.0, turn_rate]),
        None => cdr.singles(&[state.steer, command.steer_rate.abs(), state.speed, command.accel.abs(), 0.0]),
    };
    cdr
}

pub fn transforms(site: &Site, prefix: &str, state: &State) -> Cdr {
    let mut cdr = Cdr::new();
    cdr.count(site.rig.bodies.len());
    for (i, body) in place(site, state).iter().enumerate() {
        cdr.header(state.t, MAP).string(&body_frame(prefix, i));
        cdr.pose(body.frame.position + site.origin, angle_of(body.frame.direction));
    }
    cdr
}

pub fn occupancy_grid(grid: &Grid, origin: Vec2) -> Cdr {
    let mut cdr = Cdr::new();
    cdr.header(0.0, MAP).time(0.0).singles(&[grid.resolution]).count(grid.width).count(grid.height);
    cdr.pose(grid.frame.position + origin, angle_of(grid.frame.direction)).count(grid.width * grid.height);
    for row in 0..grid.height {
        cdr.0.extend((0..grid.width).map(|column| 100 * u8::from(grid.is_blocked(column, row))));
    }
    cdr
}

struct Marker {
    namespace: &'static str,
    frame: String,
    kind: usize,
    position: Vec2,
    scale: [f64; 3],
    colour: [f64; 4],
    points: Vec<Vec2>,
}

/// The world's outlines, and each body's in its own frame.
pub fn markers(sites: &[Site], prefixes: &[String]) -> Cdr {
    let (site, pen) = (&sites[0], sites[0].rig.width() / 25.0);
    let strip = |namespace, points| Marker { points, ..Marker::line(site, namespace, [0.45, 0.5, 0.6, 1.0]) };
    let ring = |namespace, corners: &[Vec2]| strip(namespace, [corners, &corners[..1]].concat());
    let fences = site.world.fences.iter().map(|fence| ring("bounds", fence));
    let obstacles = site.world.obstacles.iter().map(|obstacle| match obstacle {
        Obstacle::Polygon(corners) => ring("obstacles", corners),
        Obstacle::Wall(points) => strip("obstacles", points.clone()),
        Obstacle::Circle { centre, radius } => {
            let diameter = if *radius > 0.0 { 2.0 * radius } else { pen };
            let (position, scale) = (centre + site.origin, [diameter, diameter, pen]);
            Marker { kind: CYLINDER, position, scale, ..strip("obstacles", Vec::new()) }
        }
    });
    let bodies = sites
        .iter()
        .zip(prefixes)
        .flat_map(|(own, prefix)| own.rig.bodies.iter().enumerate().map(move |body| (prefix, body)));
    let bodies = bodies.map(|(prefix, (i, body))| Marker {
        frame: body_frame(prefix, i),
        position: Vec2::zeros(),
        colour: [1.0, 0.75, 0.1, 1.0],
        ..ring("vehicle", &body.outline)
    });
    let zones = site.world.zones.iter().map(|zone| {
        let colour = match zone {
            _ if zone.access != Access::Open => [0.85, 0.15, 0.15, 1.0],
            _ if zone.ground.speed.is_finite() => [0.75, 0.1, 0.35, 1.0],
            _ if zone.direction.is_some() => [0.0, 0.4, 0.65, 1.0],
            _ => [0.7, 0.35, 0.05, 1.0],
        };
        Marker { colour, ..ring("zones", &zone.ring) }
    });
    let markers: Vec<Marker> = obstacles.chain(zones).chain(fences).chain(bodies).collect();
    let mut cdr = Cdr::new();
    cdr.count(markers.len());
    markers.iter().enumerate().for_each(|(id, marker)| marker.write(id, 0.0, ADD, &mut cdr));
    cdr
}

/// The bodies of all moving obstacles that are there at a time, in place of those in the message before.
pub fn moving_markers(site: &Site, t: f64) -> Cdr {
    let (pen, movers) = (site.rig.width() / 25.0, site.world.traffic.movers.iter());
    let blank = || Marker::line(site, "moving", [0.05, 0.45, 0.55, 1.0]);
    let present = movers.filter(|mover| mover.lifetime()[0] <= t && t <= mover.lifetime()[1]);
    let bodies = present.flat_map(|mover| (0..mover.bodies.len()).map(move |body| (mover, body)));
    let markers = bodies.map(|(mover, body)| {
        let (frame, outline, diameter) =
            (mover.frame(body, t), &mover.bodies[body].outline, pen.max(2.0 * mover.radius));
        if mover.is_disc() {
            Marker {
                kind: CYLINDER,
                position: frame.position + site.origin,
                scale: [diameter, diameter, pen],
                ..blank()
            }
        } else {
            Marker {
                points: outline.iter().chain(&outline[..1]).map(|&corner| frame.to_world(corner)).collect(),
                ..blank()
            }
        }
    });
    replacing(&blank(), &Vec::from_iter(markers), t)
}

/// For each rule that is about to count: a line from the member that would wait to the one that goes first.
pub fn order_markers(site: &Site, trajectories: &[Trajectory], order: &[Rule], t: f64) -> Cdr {
    let blank = || Marker::line(site, "order", [0.86, 0.15, 0.15, 1.0]);
    let at = |member: usize| {
        let states = &trajectories[member].states;
        let state = &states[states.partition_point(|state| state.t <= t).saturating_sub(1)];
        Vec2::new(state.x, state.y) - site.origin
    };
    let due = order.iter().filter(|rule| rule.shown().contains(&t));
    replacing(
        &blank(),
        &Vec::from_iter(due.map(|rule| Marker { points: vec![at(rule.then), at(rule.first)], ..blank() })),
        t,
    )
}

/// Markers in place of all those in the message before.
fn replacing(blank: &Marker, markers: &[Marker], t: f64) -> Cdr {
    let mut cdr = Cdr::new();
    blank.write(0, t, DELETE_ALL, cdr.count(1 + markers.len()));
    markers.iter().zip(1..).for_each(|(marker, id)| marker.write(id, t, ADD, &mut cdr));
    cdr
}

impl Marker {
    /// On the map, with no points yet.
    fn line(site: &Site, namespace: &'static str, colour: [f64; 4]) -> Self {
        let scale = [site.rig.width() / 25.0, 0.0, 0.0];
        Self {
            namespace,
            frame: MAP.into(),
            kind: LINE_STRIP,
            position: site.origin,
            scale,
            colour,
            points: Vec::new(),
        }
    }

    fn write(&self, id: usize, t: f64, action: usize, cdr: &mut Cdr) {
        let forever = 0.0;
        cdr.header(t, &self.frame).string(self.namespace).count(id).count(self.kind).count(action);
        cdr.pose(self.position, 0.0).doubles(&self.scale).singles(&self.colour).time(forever);
        cdr.byte(u8::from(self.frame != MAP)).count(self.points.len());
        self.points.iter().fold(&mut *cdr, |cdr, &point| cdr.point(point));
        // No colours for single points and no texture, and then no text and no mesh.
        cdr.count(0).string("").header(0.0, "").string("").count(0).count(0);
        cdr.string("").string("").string("").count(0).byte(0);
    }
}
