//! The verifier's own integration of the model, in time.

use crate::geometry::{Frame, Vec2, direction, rotate};
use crate::vehicle::{Configuration, Hitches, Rig};

/// Speed and steering from one instant on, under a constant command.
#[derive(Clone, Copy)]
pub struct Controls {
    pub speed: f64,
    pub accel: f64,
    pub steer_rate: f64,
}

impl Controls {
    pub fn after(self, time: f64) -> Self {
        Self { speed: self.speed + self.accel * time, ..self }
    }
}

struct Rates {
    velocity: Vec2,
    turn: f64,
    hitches: Hitches,
}

/// The model's equations. `turned` is the heading relative to that at the start of the step.
#[inline(always)]
fn rates(rig: &Rig, speed: f64, curvature: f64, turned: f64, hitches: &Hitches) -> Rates {
    let mut rates = Rates { velocity: speed * direction(turned), turn: speed * curvature, hitches: Hitches::default() };
    let (mut v, mut omega) = (speed, rates.turn);
    for (i, trailer) in rig.trailers.iter().enumerate() {
        let (bend, offset) = (direction(hitches[i]), trailer.hitch_offset);
        let own = (v * bend.y - offset * omega * bend.x) / trailer.length;
        rates.hitches[i] = omega - own;
        (v, omega) = (v * bend.x + offset * omega * bend.y, own);
    }
    rates
}

/// One classical Runge-Kutta step of `time` seconds, which may be negative.
pub fn advance(rig: &Rig, from: &Configuration, controls: Controls, time: f64) -> Configuration {
    let curvature = |t: f64| {
        if controls.steer_rate == 0.0 { from.curvature } else { rig.curvature(from.steer + controls.steer_rate * t) }
    };
    let (middle, last) = (curvature(time / 2.0), curvature(time));
    let probe = |t: f64, curvature: f64, along: &Rates| {
        let hitches = std::array::from_fn(|i| from.hitches[i] + t * along.hitches[i]);
        rates(rig, controls.after(t).speed, curvature, t * along.turn, &hitches)
    };
    let k1 = rates(rig, controls.speed, from.curvature, 0.0, &from.hitches);
    let k2 = probe(time / 2.0, middle, &k1);
    let k3 = probe(time / 2.0, middle, &k2);
    let k4 = probe(time, last, &k3);
    let change = |a: f64, b: f64, c: f64, d: f64| time / 6.0 * (a + 2.0 * (b + c) + d);
    let travel = time / 6.0 * (k1.velocity + 2.0 * (k2.velocity + k3.velocity) + k4.velocity);
    let turn = change(k1.turn, k2.turn, k3.turn, k4.turn);
    Configuration {
        frame: Frame {
            position: from.frame.to_world(travel),
            direction: rotate(from.frame.direction, direction(turn)),
        },
        heading: from.heading + turn,
        steer: from.steer + controls.steer_rate * time,
        curvature: last,
        hitches: std::array::from_fn(|i| {
            from.hitches[i] + change(k1.hitches[i], k2.hitches[i], k3.hitches[i], k4.hitches[i])
        }),
    }
}

/// In how many steps [`advance`] follows a command to well within the promises.
pub fn steps_needed(rig: &Rig, from: &Configuration, to: &Configuration, reach: f64) -> usize {
    let tightest = from.curvature.abs().max(to.curvature.abs());
    let bending = rig.trailers.iter().map(|trailer| 1.0 / trailer.length).fold(tightest, f64::max);
    let steering = (to.steer - from.steer).abs() * (1.0 + tightest * rig.wheelbase);
    ((10.0 * reach * bending).max(5.0 * steering).ceil() as usize).max(1)
}
