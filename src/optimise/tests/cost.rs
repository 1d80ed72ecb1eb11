//! What the ground adds to a path that is not timed yet.

use std::f64::consts::PI;

use serde_json::json;

use super::robot;
use crate::optimise::{Cost, Scales};
use crate::trajectory::Path;
use crate::vehicle::Span;

#[test]
fn costly_ground_charges_for_the_time_of_a_spin_as_for_that_of_a_drive() {
    let problem = robot(4.0, json!([{"points": [[-9, -9], [9, -9], [9, 9], [-9, 9]], "cost": 5}]));
    let (rig, cost) = (&problem.rig, Cost::quickest(&problem, &Scales::of(&problem.rig)));
    let added = |length: f64, steer: f64| {
        let mut path = Path::at(rig.steered(&problem.start.config, steer));
        path.drive(rig, Span::even(length, steer));
        cost.of_ground(&problem, &path, 0..path.paces.len())
    };
    // Each second counts for four more. Four metres take two of them, and half a turn at 0.5 rad/s takes 2π.
    assert!((added(4.0, 0.0) - 8.0).abs() < 1e-6);
    assert!((added(PI * rig.wheelbase, rig.lock()) - 8.0 * PI).abs() < 1e-6);
}
