//! The verifier's own integration of the model, in time.

use crate::geometry::{Frame, Vec2, ceiling, direction, larger, rotate};
use crate::vehicle::{Configuration, Rig};

/// The most metres by which the integration of one command may miss, which is a tenth of what is promised.
const MISS: f64 = 1e-5;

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

/// One classical Runge-Kutta step of `time` seconds, which may be negative. A differential drive has no curvature.
pub fn advance(rig: &Rig, from: &Configuration, controls: Controls, time: f64, to: &mut Configuration) {
    let steer = |t: f64| from.steer + controls.steer_rate * t;

    let is_fixed = controls.steer_rate == 0.0 || rig.is_differential;
    let curvature = |t: f64| if is_fixed { from.curvature } else { rig.curvature(steer(t)) };
    let (middle, last) = (curvature(time / 2.0), curvature(time));
    let motion = |t: f64, curvature: f64| {
        let speed = controls.after(t).speed;
        (speed, if rig.is_differential { steer(t) } else { speed * curvature })
    };
    // The speed and the turn rate of a body at each of the four stages, and how far ahead each of those looks.
    let (half, leads) = (motion(time / 2.0, middle), [0.0, time / 2.0, time / 2.0, time]);
    let mut stages = [motion(0.0, from.curvature), half, half, motion(time, last)];
    let change = |[a, b, c, d]: [f64; 4]| time / 6.0 * (a + 2.0 * (b + c) + d);
    let velocity = |k: usize| stages[k].0 * direction(leads[k] * stages[k - 1].1);
    let travel = time / 6.0 * (Vec2::new(stages[0].0, 0.0) + 2.0 * (velocity(1) + velocity(2)) + velocity(3));
    let turn = change(stages.map(|(_, turn)| turn));
    to.frame =
        Frame { position: from.frame.to_world(travel), direction: rotate(from.frame.direction, direction(turn)) };
    (to.heading, to.steer, to.curvature) = (from.heading + turn, steer(time), last);
    for ((reached, angle), trailer) in to.hitches.iter_mut().zip(&from.hitches).zip(&rig.trailers) {
        // Each stage waits for the one before, and a division in it would make that much longer.
        let (first, per_length, mut rates) = (direction(*angle), trailer.length.recip(), [0.0; 4]);
        for (k, (v, omega)) in stages.iter_mut().enumerate() {
            let bend = if k == 0 { first } else { rotate(first, direction(leads[k] * rates[k - 1])) };
            let offset = trailer.hitch_offset;
            let own = (*v * bend.y - offset * *omega * bend.x) * per_length;
            rates[k] = *omega - own;
            (*v, *omega) = (*v * bend.x + offset * *omega * bend.y, own);
        }
        *reached = angle + change(rates);
    }
}

/// In how many steps [`advance`] follows a command to well within the promises, if it covers at most `reach` metres.
#[inline]
pub fn steps_needed(rig: &Rig, from: &Configuration, to: &Configuration, reach: f64, duration: f64) -> usize {
    let shortest = rig
        .trailers
        .iter()
        .fold(f64::INFINITY, |least, trailer| if trailer.length < least { trailer.length } else { least });
    let turning = if rig.is_differential {
        let swing = rig.trailers.first().map_or(0.0, |trailer| trailer.hitch_offset.abs() / trailer.length);
        10.0 * larger(from.steer.abs(), to.steer.abs()) * duration * larger(swing, 1.0)
    } else {
        let tightest = larger(from.curvature.abs(), to.curvature.abs());
        larger(10.0 * reach * tightest, 5.0 * (to.steer - from.steer).abs() * (1.0 + tightest * rig.wheelbase))
    };
    // A long step misses by a 160th of its length times the square of the turn that its change of steering makes.
    let swerve =
        if rig.is_differential { (to.steer - from.steer) * duration } else { (to.curvature - from.curvature) * reach };
    let miss = reach * swerve * swerve * (160.0 * MISS).recip();
    if turning <= 1.0 && miss <= 1.0 && 10.0 * reach <= shortest {
        return 1;
    }
    ceiling(larger(larger(10.0 * reach / shortest, turning), miss.sqrt().sqrt())).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::rig;

    #[test]
    fn a_long_command_that_steers_through_straight_is_followed_to_a_fifth_of_the_promise() {
        let rig = Rig { wheelbase: 4.5, ..rig(0) };
        let from = rig.configuration(Vec2::zeros(), 0.0, -0.016, Default::default());
        let (controls, duration) = (Controls { speed: 3.85, accel: -0.68, steer_rate: 0.25 }, 0.69);
        let reached = |steps: usize| {
            let time = duration / steps as f64;
            (0..steps).fold(from, |at, step| {
                let mut next = at;
                advance(&rig, &at, controls.after(step as f64 * time), time, &mut next);
                next
            })
        };
        let exact = reached(200);
        let miss = |steps: usize| (reached(steps).frame.position - exact.frame.position).norm();
        assert!(miss(1) > 10.0 * MISS, "{}", miss(1));
        let steps = steps_needed(&rig, &from, &exact, controls.speed * duration, duration);
        assert!(miss(steps) < 2.0 * MISS, "{} in {steps} steps", miss(steps));
    }
}
