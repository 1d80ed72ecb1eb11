//! The simulated vehicle: the planner's model, with lagging actuators, a steering offset and noisy sensors.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::options::SimulationOptions;
use crate::geometry::Vec2;
use crate::track::wheels;
use crate::trajectory::{Datum, State};
use crate::vehicle::{Axes, Configuration, Pace, Rig, Span};

/// The most seconds over which speed and steering are taken to change evenly.
const LONGEST_STEP: f64 = 0.05;

pub struct Plant<'a> {
    rig: &'a Rig,
    options: &'a SimulationOptions,
    rng: Xoshiro256PlusPlus,
    /// With the wheels' true angle.
    pub config: Configuration,
    /// The speed, and the steering angle at its sensor.
    pub driven: Axes,
    rates: Axes,
    steer_offset: f64,
}

impl<'a> Plant<'a> {
    /// A vehicle that is scattered about `start`.
    pub fn new(
        rig: &'a Rig,
        options: &'a SimulationOptions,
        rng: Xoshiro256PlusPlus,
        start: &Configuration,
        speed: f64,
        rates: Axes,
    ) -> Self {
        let driven = Axes { drive: speed, steer: start.steer };
        let mut plant = Self { rig, options, rng, config: *start, driven, rates, steer_offset: 0.0 };
        plant.steer_offset = plant.noise(options.steer_offset);
        let scattered = plant.disturbed(options.position_scatter(rig.width()), options.angle_scatter);
        plant.config = rig.steered(&scattered, wheels(start.steer, plant.steer_offset));
        plant
    }

    /// The state as the sensors report it.
    pub fn measure(&mut self, datum: &Datum, t: f64) -> State {
        let seen = self.disturbed(self.options.position_noise(self.rig.width()), self.options.angle_noise);
        let speed = self.driven.drive + self.noise(self.options.speed_noise);
        let steer = wheels(self.driven.steer, self.noise(self.options.steer_noise));
        State { steer, ..datum.state(self.rig, t, &seen, speed) }
    }

    /// Holds a command for one period, and shows `watch` each short move: from where, how, and to where.
    pub fn drive(&mut self, command: Axes, mut watch: impl FnMut(&Configuration, Span, &Configuration)) {
        let (SimulationOptions { period, lag, .. }, lock) = (*self.options, self.rig.limits.steer);
        let count = (period / LONGEST_STEP).ceil();
        let time = period / count;
        for _ in 0..count as usize {
            let mut rates = self.rates.following(command, Axes::both(lag), time);
            let speed = self.driven.drive + command.drive * time + lag * (self.rates.drive - rates.drive);
            let mut steer = self.driven.steer + command.steer * time + lag * (self.rates.steer - rates.steer);
            if steer.abs() > lock {
                (steer, rates.steer) = (lock.copysign(steer), 0.0);
            }
            let pace = Pace { start: self.driven.drive * time, end: speed * time };
            for span in self.rig.steps(&self.config, Span { pace, steer: wheels(steer, self.steer_offset) }) {
                let next = self.rig.step(&self.config, span);
                watch(&self.config, span, &next);
                self.config = next;
            }
            (self.driven, self.rates) = (Axes { drive: speed, steer }, rates);
        }
    }

    fn disturbed(&mut self, position: f64, angle: f64) -> Configuration {
        let Configuration { frame, heading, steer, mut hitches, .. } = self.config;
        let shift = Vec2::new(self.noise(position), self.noise(position));
        hitches[..self.rig.trailers.len()].iter_mut().for_each(|hitch| *hitch += self.noise(angle));
        self.rig.configuration(frame.position + shift, heading + self.noise(angle), steer, hitches)
    }

    /// Normal, by Box and Muller's method, and clipped at two standard deviations.
    fn noise(&mut self, deviation: f64) -> f64 {
        let (radius, turn) = (1.0 - self.rng.random::<f64>(), self.rng.random::<f64>());
        deviation * ((-2.0 * radius.ln()).sqrt() * (TAU * turn).cos()).clamp(-2.0, 2.0)
    }
}
