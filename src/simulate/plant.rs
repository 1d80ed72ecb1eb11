//! The simulated vehicle: the planner's model, with flaws and noisy sensors.

use std::collections::VecDeque;

use rand::rngs::Xoshiro256PlusPlus;

use super::flaws::{Flaws, noise};
use super::options::SimulationOptions;
use crate::geometry::Vec2;
use crate::trajectory::{Datum, State};
use crate::vehicle::{Axes, Configuration, Gear, Hold, Span};

/// The most seconds over which speed and steering are taken to change evenly. Delays are rounded to such steps.
const LONGEST_STEP: f64 = 0.05;

pub struct Plant<'a> {
    flaws: Flaws,
    options: &'a SimulationOptions,
    rng: Xoshiro256PlusPlus,
    /// With the wheels' true angle.
    pub config: Configuration,
    /// The speed, and the steering angle at its sensor.
    pub driven: Axes,
    rates: Axes,
    /// The steering angle beyond its free play.
    linkage: f64,
    /// For each step of the delay and of the latency, from the oldest.
    commands: VecDeque<Axes>,
    poses: VecDeque<Configuration>,
}

fn steps_per_period(options: &SimulationOptions) -> f64 {
    (options.period / LONGEST_STEP).ceil()
}

impl<'a> Plant<'a> {
    /// A vehicle that is scattered about `start`.
    pub fn new(
        flaws: Flaws,
        options: &'a SimulationOptions,
        rng: Xoshiro256PlusPlus,
        start: &Configuration,
        speed: f64,
        rates: Axes,
    ) -> Self {
        let steps = |seconds: f64| (seconds * steps_per_period(options) / options.period).round() as usize;
        let (commands, poses) = (vec![rates; steps(flaws.delay)].into(), VecDeque::new());
        let (driven, linkage) = (Axes { drive: speed, steer: start.steer }, start.steer);
        let mut plant = Self { flaws, options, rng, config: *start, driven, rates, linkage, commands, poses };
        let scattered =
            plant.disturbed(start, options.position_scatter(plant.flaws.rig.width()), options.angle_scatter);
        plant.config = plant.flaws.rig.steered(&scattered, plant.flaws.wheels(linkage, speed));
        let (count, stride) = (steps(plant.flaws.latency), options.period / steps_per_period(options));
        let earlier = |ago: usize| {
            plant.flaws.rig.hold(&plant.config, Hold::even(speed, plant.config.steer, -stride * ago as f64))
        };
        plant.poses = (1..=count).rev().map(earlier).collect();
        plant
    }

    /// The state as the sensors report it.
    pub fn measure(&mut self, datum: &Datum, t: f64) -> State {
        let mut old = self.poses.front().copied().unwrap_or(self.config);
        old.heading += self.flaws.heading_offset;
        old.hitches = std::array::from_fn(|i| old.hitches[i] + self.flaws.angle_offsets[i]);
        let seen = self.disturbed(&old, self.options.position_noise(self.flaws.rig.width()), self.options.angle_noise);
        let speed = self.driven.drive * self.flaws.odometry_scale + noise(&mut self.rng, self.options.speed_noise);
        let (rig, steer) = (&self.flaws.rig, self.driven.steer + noise(&mut self.rng, self.options.steer_noise));
        datum.state(rig, t, &seen, speed).steered(rig, rig.sane_steering(steer))
    }

    /// Holds a command for one period, and shows `watch` each short move: from where, how, and to where.
    pub fn drive(&mut self, given: Axes, mut watch: impl FnMut(&Configuration, Span, &Configuration)) {
        let Flaws { ref rig, lags, drive_gain, slope, backlash, .. } = self.flaws;
        let (count, lock) = (steps_per_period(self.options), rig.end_stop());
        let time = self.options.period / count;
        for _ in 0..count as usize {
            self.commands.push_back(given);
            let command = self.commands.pop_front().unwrap_or(given);
            self.poses.push_back(self.config);
            self.poses.pop_front();

            let mut rates = self.rates.following(command, lags, time);
            let gained = command.drive * time + lags.drive * (self.rates.drive - rates.drive);
            let speed = self.driven.drive + drive_gain * gained + slope.dot(&self.config.frame.direction) * time;
            let mut steer = self.driven.steer + command.steer * time + lags.steer * (self.rates.steer - rates.steer);
            if steer.abs() > lock {
                (steer, rates.steer) = (lock.copysign(steer), 0.0);
            }
            self.linkage = self.linkage.clamp(steer - backlash, steer + backlash);
            let hold = Hold {
                speeds: [self.driven.drive, speed],
                steer: self.flaws.wheels(self.linkage, speed),
                duration: time,
            };
            let (mut at, whole) = rig.span_of(&self.config, hold, Gear::Forward);
            for span in rig.steps(&at, whole) {
                let next = rig.step(&at, span);
                watch(&at, span, &next);
                at = next;
            }
            self.config = rig.steered(&at, hold.steer);
            (self.driven, self.rates) = (Axes { drive: speed, steer }, rates);
        }
    }

    fn disturbed(&mut self, config: &Configuration, position: f64, angle: f64) -> Configuration {
        let (Configuration { frame, heading, steer, mut hitches, .. }, rng) = (*config, &mut self.rng);
        let shift = Vec2::new(noise(rng, position), noise(rng, position));
        hitches[..self.flaws.rig.trailers.len()].iter_mut().for_each(|hitch| *hitch += noise(rng, angle));
        self.flaws.rig.configuration(frame.position + shift, heading + noise(rng, angle), steer, hitches)
    }
}
