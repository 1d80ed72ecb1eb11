//! A point to pass, and whether a path does.

use crate::geometry::{Vec2, wrap};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Rig};

/// Slack for rounding, in metres and radians.
pub(super) const ROUNDING: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Via {
    pub position: Vec2,
    pub radius: f64,
    pub heading: Option<f64>,
    /// The most of any hitch angle there.
    pub hitch_angle: f64,
    /// The gear in which it is reached.
    pub gear: Option<Gear>,
    /// Metres before it that are driven straight. The planner goes by `row` instead.
    pub approach: f64,
    /// The gear in which the vehicle comes straight from the point before, or from the start.
    pub row: Option<Gear>,
    /// Its place in the user's list, or that of the point whose approach begins here.
    pub number: usize,
}

/// How a path comes to one of its knots.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    /// That of the last move along the ground.
    pub gear: Option<Gear>,
    /// The metres that it has come in that gear with straight wheels.
    pub straight: f64,
}

/// One for each knot.
pub fn arrivals<'a>(rig: &'a Rig, path: &'a Path) -> impl Iterator<Item = Arrival> {
    let mut last = Arrival::default();
    let onward = path.paces.iter().enumerate().map(move |(index, pace)| {
        if let Some(gear) = pace.gear() {
            let is_straight = path.knots[index].steer.abs().max(path.knots[index + 1].steer.abs()) < ROUNDING;
            let before = if last.gear == Some(gear) { last.straight } else { 0.0 };
            let is_spin = rig.is_differential && path.ground(rig, index) < ROUNDING;
            last.gear = if is_spin { last.gear } else { Some(gear) };
            last.straight = if is_straight { before + pace.distance() } else { 0.0 };
        }
        last
    });
    [Arrival::default()].into_iter().chain(onward)
}

impl Via {
    /// Exactly this point, in any way.
    pub fn at(position: Vec2) -> Self {
        Self {
            position,
            radius: 0.0,
            heading: None,
            hitch_angle: f64::INFINITY,
            gear: None,
            approach: 0.0,
            row: None,
            number: 0,
        }
    }

    /// Whether it asks for no more than a pose.
    pub fn is_plain(&self) -> bool {
        self.hitch_angle == f64::INFINITY && self.gear.is_none() && self.approach == 0.0 && self.row.is_none()
    }

    /// How far a configuration is outside the radius, plus its errors in angles as arcs of radius `unit`.
    pub fn miss(&self, config: &Configuration, unit: f64) -> f64 {
        let mut turn = self.heading.map_or(0.0, |heading| wrap(config.heading - heading).abs());
        if self.hitch_angle.is_finite() {
            turn += config.hitches.iter().fold(0.0, |most: f64, angle| most.max(angle.abs() - self.hitch_angle));
        }
        ((config.frame.position - self.position).norm() - self.radius).max(0.0) + unit * turn
    }

    pub fn accepts(&self, gear: Option<Gear>) -> bool {
        self.gear.is_none() || self.gear == gear
    }

    /// For a configuration that was reached in `gear`.
    pub fn is_passed_at(&self, config: &Configuration, gear: Option<Gear>) -> bool {
        self.accepts(gear) && self.miss(config, 1.0) < ROUNDING
    }
}

/// Whether there is a knot at each via point, in order, and each row is straight.
pub(super) fn passes_all(vias: &[Via], knots: &[Configuration], arrivals: impl Iterator<Item = Arrival>) -> bool {
    let (mut vias, mut before) = (vias.iter().peekable(), knots[0].frame.position);
    for (knot, Arrival { gear, straight }) in knots.iter().zip(arrivals) {
        let is_passed = |via: &&Via, before: Vec2| {
            via.is_passed_at(knot, gear)
                && (via.row.is_none() || straight > (via.position - before).norm() - 10.0 * ROUNDING)
        };
        while let Some(via) = vias.next_if(|via| is_passed(via, before)) {
            before = via.position;
        }
    }
    vias.peek().is_none()
}
