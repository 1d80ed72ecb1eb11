//! The verifier's own integration of the model, in time.

use crate::geometry::{Frame, direction, rotate};
use crate::vehicle::{Configuration, Rig};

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

/// The turn rate at a speed and a steering, whose `curvature` is known if it is a car's.
#[inline(always)]
fn turn_rate(rig: &Rig, speed: f64, steer: f64, curvature: f64) -> f64 {
    if rig.is_differential { steer } else { speed * curvature }
}

/// One classical Runge-Kutta step of `time` seconds, which may be negative.
pub fn advance(rig: &Rig, from: &Configuration, controls: Controls, time: f64) -> Configuration {
    let steer = |t: f64| from.steer + controls.steer_rate * t;
    let curvature = |t: f64| if controls.steer_rate == 0.0 { from.curvature } else { rig.curvature(steer(t)) };
    let (middle, last) = (curvature(time / 2.0), curvature(time));
    let motion = |t: f64, curvature: f64| {
        let speed = controls.after(t).speed;
        (speed, turn_rate(rig, speed, steer(t), curvature))
    };
    // The speed and the turn rate of a body at each of the four stages, and how far ahead each of those looks.
    let (half, leads) = (motion(time / 2.0, middle), [0.0, time / 2.0, time / 2.0, time]);
    let mut stages = [motion(0.0, from.curvature), half, half, motion(time, last)];
    let change = |[a, b, c, d]: [f64; 4]| time / 6.0 * (a + 2.0 * (b + c) + d);
    let velocity = |k: usize| stages[k].0 * direction(leads[k] * stages[k.saturating_sub(1)].1);
    let travel = time / 6.0 * (velocity(0) + 2.0 * (velocity(1) + velocity(2)) + velocity(3));
    let turn = change(stages.map(|(_, turn)| turn));
    let frame =
        Frame { position: from.frame.to_world(travel), direction: rotate(from.frame.direction, direction(turn)) };
    let mut hitches = from.hitches;
    for (angle, trailer) in hitches.iter_mut().zip(&rig.trailers) {
        // Each stage waits for the one before, and a division in it would make that much longer.
        let (first, per_length, mut rates) = (direction(*angle), trailer.length.recip(), [0.0; 4]);
        for (k, (v, omega)) in stages.iter_mut().enumerate() {
            let bend = if k == 0 { first } else { rotate(first, direction(leads[k] * rates[k - 1])) };
            let offset = trailer.hitch_offset;
            let own = (*v * bend.y - offset * *omega * bend.x) * per_length;
            rates[k] = *omega - own;
            (*v, *omega) = (*v * bend.x + offset * *omega * bend.y, own);
        }
        *angle += change(rates);
    }
    Configuration { frame, heading: from.heading + turn, steer: steer(time), curvature: last, hitches }
}

/// In how many steps [`advance`] follows a command to well within the promises, if it covers at most `reach` metres.
pub fn steps_needed(rig: &Rig, from: &Configuration, to: &Configuration, reach: f64, duration: f64) -> usize {
    let towing = rig.trailers.iter().map(|trailer| 1.0 / trailer.length).fold(0.0, f64::max);
    let turning = if rig.is_differential {
        let swing = rig.trailers.first().map_or(0.0, |trailer| trailer.hitch_offset.abs() / trailer.length);
        10.0 * from.steer.abs().max(to.steer.abs()) * duration * swing.max(1.0)
    } else {
        let tightest = from.curvature.abs().max(to.curvature.abs());
        (10.0 * reach * tightest).max(5.0 * (to.steer - from.steer).abs() * (1.0 + tightest * rig.wheelbase))
    };
    ((10.0 * reach * towing).max(turning).ceil() as usize).max(1)
}
