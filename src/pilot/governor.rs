//! Going no faster than lets the vehicle stop for what moves, even if that does not do as predicted.
//!
//! This is passive safety: whatever comes to touch the vehicle finds it at rest. The further ahead a prediction is, the
//! more room it is given.

use super::driver::Moment;
use super::scene::Scene;
use crate::geometry::{Separation, Vec2};
use crate::track::Follower;
use crate::vehicle::{Configuration, Rig};
use crate::world::Piece;

// Tuned, on recorded pavements.
/// How fast a mover may stray from its track: in metres a second, and as a share of its own speed.
const STRAYING: [f64; 2] = [0.1, 0.2];
/// The room that is kept in any case, in widths of the car.
const ROOM: f64 = 0.1;
/// The seconds from seeing something to braking, beyond the actuators' own.
const REACTION: f64 = 0.15;
/// The share of the brakes that is counted on.
const BRAKES: f64 = 0.9;
/// The seconds between two looks along a stop or a plan, and the most looks.
const LOOK: f64 = 0.15;
const MOST_LOOKS: f64 = 64.0;
/// A mover is behind the vehicle if the cosine between its direction and the way of travel is above this.
const BEHIND: f64 = 0.8;
const HALVINGS: usize = 5;

/// The room from things that move that lets a vehicle with these brakes pass them at speed.
pub fn comfortable_margin(rig: &Rig, their_speed: f64) -> f64 {
    let stopping = (rig.limits.cruise() / rig.limits.brake).min(LOOK * MOST_LOOKS / 4.0);
    ROOM * rig.width() + (STRAYING[0] + STRAYING[1] * their_speed.min(rig.limits.cruise())) * stopping
}

pub struct Governor<'a> {
    /// The vehicle as it is built.
    pub rig: &'a Rig,
    pub scene: &'a Scene,
    pub follower: &'a Follower,
    /// The time on the tracks' clock.
    pub now: f64,
}

impl Governor<'_> {
    /// The most that the vehicle's pace along its plan may be.
    pub fn top_pace(&self, moment: &Moment) -> f64 {
        let (settled, limits) = (moment.belief.settled(), &self.rig.limits);
        let soon = self.rig.pace(settled.drive, settled.steer) + 2.0 * REACTION * limits.accel;
        if self.scene.indexed.traffic.is_empty() || self.can_stop_from(soon, moment) {
            return f64::INFINITY;
        }
        let mut bracket = [0.0, soon];
        for _ in 0..HALVINGS {
            let middle = (bracket[0] + bracket[1]) / 2.0;
            bracket[usize::from(!self.can_stop_from(middle, moment))] = middle;
        }
        bracket[0]
    }

    /// Whether the next seconds of the plan come within the clearance of something that does as predicted.
    pub fn foresees_encounter(&self) -> bool {
        let (Follower { reference, place, .. }, clearance) = (self.follower, self.scene.indexed.clearance);
        let times = (1..=MOST_LOOKS as usize).map(|look| LOOK * look as f64);
        times.take_while(|ahead| place.clock + place.tempo * ahead < reference.end().t + LOOK).any(|ahead| {
            let config = reference.state_at(self.rig, place.clock + place.tempo * ahead).0;
            self.meets(&config, ahead, clearance, |_, separation| separation.gap < clearance)
        })
    }

    fn can_stop_from(&self, pace: f64, moment: &Moment) -> bool {
        let (Moment { belief, period, .. }, follower) = (moment, self.follower);
        let reaction = REACTION + period + belief.delay + belief.lags.drive;
        let braking = self.rig.limits.stopping_distance(pace, 0.0, BRAKES * moment.brake);
        let (slowing, sign) = (2.0 * braking / pace, follower.run().sign());
        let looks = ((reaction + slowing) / LOOK).ceil().min(MOST_LOOKS);
        let (step, here) = ((reaction + slowing) / looks, follower.distance_reached(belief.speed, belief.delay));
        let at = |distance: f64| {
            follower.reference.state_at(self.rig, follower.reference.time_at(follower.run(), here + distance)).0
        };
        (1..=looks as usize).map(|look| step * look as f64).all(|ahead| {
            let left = 1.0 - (ahead - reaction).max(0.0) / slowing;
            let driven = pace * ahead.min(reaction) + braking * (1.0 - left * left);
            let config = at(driven);
            let need =
                |speed: f64| ROOM * self.rig.width() + (STRAYING[0] + STRAYING[1] * speed) * ahead + speed * step / 2.0;
            !self.meets(
                &config,
                ahead,
                need(self.scene.indexed.traffic.top_speed),
                |piece, Separation { gap, away, .. }| {
                    let leaving = sign * away.dot(&config.frame.direction);
                    // Braking is no help against what follows, nor against what stands and is not driven at.
                    let gap = gap + if leaving > BEHIND { pace * ahead - driven } else { 0.0 };
                    let is_harmless = piece.velocity == Vec2::zeros()
                        && (leaving > -0.1 && sign != 0.0 || piece.times[1] == f64::INFINITY);
                    !is_harmless && gap < need(piece.velocity.norm())
                },
            )
        })
    }

    /// Whether anything `within` so many metres of a configuration, so many seconds `ahead`, `is_too_near`.
    fn meets(
        &self,
        config: &Configuration,
        ahead: f64,
        within: f64,
        is_too_near: impl Fn(&Piece, Separation) -> bool,
    ) -> bool {
        let (traffic, mut config, mut meets) = (&self.scene.indexed.traffic, *config, false);
        config.frame.position -= self.scene.origin;
        traffic.separations(self.rig, &config, self.now + ahead, within, |piece, found| {
            meets |= is_too_near(piece, found)
        });
        meets
    }
}
