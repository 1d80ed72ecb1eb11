//! How the leading body moves, which is all that a car and a differential drive differ in.
//!
//! On a path, a differential drive is a car whose front wheel steers to a right angle, and whose pace is the travel of
//! that wheel. So a spin is a span like any other. In time, its `steer` is its turn rate, and its speed its own.

use std::f64::consts::FRAC_PI_2;

use super::{Configuration, Gear, Limits, Pace, Rig, Span, Twist, field};
use crate::geometry::{Vec2, angle_of, wrap};

/// The advance for each unit of pace that is only the rounding of a right angle.
const SPINNING: f64 = 1e-12;
/// The share of its rates with which a differential drive is counted on to swerve. The rest is for braking.
const SWERVING: f64 = 0.5;

/// A constant command, by the speeds at both ends and the steering that it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub speeds: [f64; 2],
    pub steer: f64,
    pub duration: f64,
}

impl Hold {
    pub fn even(speed: f64, steer: f64, duration: f64) -> Self {
        Self { speeds: [speed; 2], steer, duration }
    }
}

impl Rig {
    /// For each unit of pace.
    #[inline]
    pub fn twist(&self, curvature: f64) -> Twist {
        if !self.is_differential {
            return (1.0, curvature);
        }
        let advance = (1.0 + (curvature * self.wheelbase).powi(2)).sqrt().recip();
        (advance, curvature * advance)
    }

    /// The derivative of that by a path's steering angle.
    pub fn twist_per_steer(&self, curvature: f64) -> Twist {
        let (advance, turn) = self.twist(curvature);
        if self.is_differential {
            (-turn * self.wheelbase, advance / self.wheelbase)
        } else {
            (0.0, self.curvature_per_steer(curvature))
        }
    }

    /// The turn rate at a speed and a steering in time, and its derivatives by both.
    #[inline]
    pub fn turning(&self, speed: f64, steer: f64) -> [f64; 3] {
        if self.is_differential {
            return [steer, 0.0, 1.0];
        }
        let curvature = self.curvature(steer);
        [speed * curvature, curvature, speed * self.curvature_per_steer(curvature)]
    }

    pub fn turn_rate(&self, speed: f64, steer: f64) -> f64 {
        self.turning(speed, steer)[0]
    }

    /// The most steering in time that keeps a lateral acceleration.
    pub fn steer_within(&self, lateral_accel: f64, speed: f64) -> f64 {
        if self.is_differential { lateral_accel / speed.abs() } else { self.steer_for(lateral_accel / (speed * speed)) }
    }

    /// The most speed that keeps a lateral acceleration with this steering in time.
    pub fn speed_within(&self, lateral_accel: f64, steer: f64) -> f64 {
        if self.is_differential {
            lateral_accel / steer.abs()
        } else {
            (lateral_accel / self.curvature(steer).abs()).sqrt()
        }
    }

    /// The magnitude of a path's speed, from a speed and a steering in time.
    pub fn pace(&self, speed: f64, steer: f64) -> f64 {
        if self.is_differential { speed.hypot(steer * self.wheelbase) } else { speed.abs() }
    }

    /// The factor on the steering in time, when a path is driven `tempo` times as fast.
    pub fn steering_at(&self, tempo: f64) -> f64 {
        if self.is_differential { tempo } else { 1.0 }
    }

    /// What wheels that are `angle` out of true add to the steering in time. A differential drive's differ in size.
    pub fn skew(&self, angle: f64, speed: f64) -> f64 {
        if self.is_differential { angle * speed / self.wheelbase } else { angle }
    }

    /// Where the steering in time meets its end stop.
    pub fn end_stop(&self) -> f64 {
        if self.is_differential { f64::INFINITY } else { self.limits.steer }
    }

    /// A measured or predicted steering, short of the right angle at which a car's curvature is infinite.
    pub fn sane_steering(&self, steer: f64) -> f64 {
        if self.is_differential { steer } else { steer.clamp(-1.565, 1.565) }
    }

    /// Where the steering is among a state's fields.
    pub fn steering_field(&self) -> usize {
        if self.is_differential { field::TURN_RATE } else { field::STEER }
    }

    /// A steering or its rate, as the car's public field and as the differential drive's.
    pub fn in_its_field(&self, steering: f64) -> (f64, Option<f64>) {
        if self.is_differential { (0.0, Some(steering)) } else { (steering, None) }
    }

    /// What users call the steering, and its rate.
    pub fn steering_names(&self) -> [&'static str; 2] {
        if self.is_differential { ["turn_rate", "turn_accel"] } else { ["steer", "steer_rate"] }
    }

    /// The largest steering angle on a path.
    pub fn lock(&self) -> f64 {
        if self.is_differential { FRAC_PI_2 } else { self.limits.steer }
    }

    /// How fast a path's steering may change at this speed.
    pub fn steering_rate_at(&self, speed: f64) -> f64 {
        let Limits { accel, brake, steer_rate, .. } = self.limits;
        if self.is_differential { SWERVING * self.surging(accel.min(brake)) / speed } else { steer_rate }
    }

    /// How fast a path's speed can fall at this curvature, or `backwards` in time, how fast it can rise.
    pub fn slowing(&self, limits: &Limits, curvature: f64, backwards: bool) -> f64 {
        let (most, (advance, turn)) = (if backwards { limits.accel } else { limits.brake }, self.twist(curvature));
        if self.is_differential { (most / advance).min(limits.steer_rate / turn.abs()) } else { most }
    }

    /// The largest share of a limit on speed that a twist in time takes: of the axle, or of a differential drive's
    /// turn rate and wheels.
    pub fn speed_load(&self, limits: &Limits, (speed, turn): Twist) -> f64 {
        let own = Gear::of(speed).map_or(0.0, |gear| speed.abs() / limits.speed_in(gear));
        let of_wheels = (speed.abs() + turn.abs() * self.track / 2.0) / limits.wheel_speed;
        if self.is_differential { own.max(turn.abs() / limits.steer).max(of_wheels) } else { own }
    }

    /// A configuration and a speed in time, as a path has them. A spin counts as in `gear`.
    pub fn to_path(&self, config: &Configuration, speed: f64, gear: Gear) -> (Configuration, f64) {
        if !self.is_differential {
            return (*config, speed);
        }
        let (sign, swing) = (Gear::of(speed).unwrap_or(gear).sign(), config.steer * self.wheelbase);
        (self.steered(config, angle_of(Vec2::new(speed.abs(), sign * swing)) + 0.0), sign * speed.hypot(swing) + 0.0)
    }

    /// The inverse of [`Self::to_path`].
    pub fn to_time(&self, config: &Configuration, speed: f64) -> (Configuration, f64) {
        if !self.is_differential {
            return (*config, speed);
        }
        let (speed, steer) = self.in_time(config, speed);
        (self.steered(config, steer), speed)
    }

    /// The same, for the speed and the steering alone.
    #[inline]
    pub fn in_time(&self, config: &Configuration, speed: f64) -> (f64, f64) {
        if !self.is_differential {
            return (speed, config.steer);
        }
        let (advance, turn) = self.twist(config.curvature);
        (if advance < SPINNING { 0.0 } else { speed * advance }, speed * turn + 0.0)
    }

    /// A command from a configuration in time, as a span of a path and its first knot. A spin counts as in `gear`.
    pub fn span_of(&self, from: &Configuration, hold: Hold, gear: Gear) -> (Configuration, Span) {
        let Hold { speeds: [first, last], steer, duration } = hold;
        if !self.is_differential {
            return (*from, Span { pace: Pace { start: first * duration, end: last * duration }, steer });
        }
        let gear = Gear::of(first + last).unwrap_or(gear);
        let (mut start, entry) = self.to_path(from, first, gear);
        let (end, exit) = self.to_path(&Configuration { steer, ..*from }, last, gear);
        // At rest there is no direction, so that of the other end will do.
        if entry == 0.0 {
            start = end;
        }
        let steer = if exit == 0.0 { start.steer } else { end.steer };
        (start, Span { pace: Pace { start: entry * duration, end: exit * duration }, steer })
    }

    /// Where a short command leads, in time.
    pub fn hold(&self, from: &Configuration, hold: Hold) -> Configuration {
        let (start, span) = self.span_of(from, hold, Gear::Forward);
        let reached = self.step(&start, span);
        if self.is_differential { self.steered(&reached, hold.steer) } else { reached }
    }

    /// The span that covers `length` metres of ground while the curvature goes from one value to another.
    pub fn arc(&self, length: f64, [from, to]: [f64; 2]) -> Span {
        let [start, end] = [from, to].map(|curvature| length / self.twist(curvature).0);
        Span { pace: Pace { start, end }, steer: self.steer_for(to) }
    }

    /// The metres of ground that a span covers, and about how far it turns, both signed.
    pub fn travel(&self, from: &Configuration, pace: Pace, to: &Configuration) -> Twist {
        let (first, last) = (self.twist(from.curvature), self.twist(to.curvature));
        ((pace.start * first.0 + pace.end * last.0) / 2.0, (pace.start * first.1 + pace.end * last.1) / 2.0)
    }

    /// About how much pace it takes from a knot to a configuration near its span.
    pub fn pace_to(&self, from: &Configuration, near: &Configuration) -> f64 {
        let ((advance, turn), ahead) = (self.twist(from.curvature), from.frame.to_local(near.frame.position).x);
        let turned = wrap(near.heading - from.heading) * turn * self.wheelbase.powi(2);
        if self.is_differential { advance * ahead + turned } else { ahead }
    }
}
