//! From what is believed of the vehicle to the commands that drive a route, or that stop on it.

use super::route::Route;
use super::scene::Scene;
use crate::estimate::Belief;
use crate::track::{Deviation, Predictor, Settled, closing, limit, stable_gain, standstill};
use crate::vehicle::{Axes, Gear, Rig};

/// How far the vehicle may be predicted to stray beyond where it is, in widths, before it slows down. Tuned.
const BEARABLE: f64 = 0.03;
/// Seconds of its present command by which the steering is short of its target at a standstill. Tuned.
const STEERING_TIME: f64 = 0.3;
/// Seconds beyond those needed to stop, within which a predicted touch is braked for.
const FORESIGHT: f64 = 0.5;

/// One step's view of the vehicle.
pub struct Moment<'a> {
    /// The equations of motion as they are estimated.
    pub rig: &'a Rig,
    pub belief: Belief,
    /// On the caller's clock, which is the tracks'.
    pub t: f64,
    pub period: f64,
    /// The braking that can be had in any direction.
    pub brake: f64,
    /// The acceleration that was last commanded.
    pub accel: f64,
    /// The most of the plan's speed that is wise, in each gear, with what is known of the vehicle.
    pub caution: [f64; 2],
}

impl Moment<'_> {
    fn command(&self, gear: Option<Gear>, rates: Axes) -> Axes {
        limit(
            self.rig,
            &self.belief.reach,
            gear,
            rates,
            Settled { state: self.belief.settled(), accel: self.accel },
            self.period,
        )
    }

    /// Stops the vehicle and holds it.
    pub fn halt(&self) -> Axes {
        self.brake(if self.rig.is_differential { -stable_gain(self.period) * self.belief.settled().steer } else { 0.0 })
    }

    fn brake(&self, steer: f64) -> Axes {
        self.command(None, Axes { drive: closing(self.rig, -self.belief.settled().drive, self.period), steer })
    }
}

pub struct Driver {
    predictor: Predictor,
}

impl Driver {
    pub fn new(rig: &Rig) -> Self {
        Self { predictor: Predictor::new(rig) }
    }

    /// At a pace of `top` at most.
    pub fn drive(&mut self, route: &mut Route, moment: &Moment, top: f64) -> Axes {
        let (Moment { rig, belief, period, .. }, follower) = (moment, &mut route.follower);
        let (tempo, settled) = (follower.place.tempo, belief.settled());
        // Zones, slopes and a weak drive hold the vehicle below its tempo.
        let (planned, slow) = (follower.reference.setpoint(follower.place.clock), 0.2 * rig.limits.cruise());
        let driven = tempo.min((settled.drive.abs() + slow) / (planned.speed.abs() + slow));
        let steer = self.predictor.steer(rig, (follower, &route.costs), belief, driven, *period);
        let mut drive = follower.rates(rig, &belief.reach, settled.drive, settled.steer, *period).drive;
        let (sign, spare) = (follower.run().sign(), top - rig.pace(settled.drive, settled.steer));
        if sign * drive > spare / period {
            drive = sign * spare / period;
        }

        // Driving more slowly gives the steering more time for each metre.
        let mut strays =
            self.predictor.forecast(rig).map(|(_, planned, config)| Deviation::between(rig, planned, &config).position);
        let (present, worst) = (strays.next().unwrap_or_default(), strays.fold(0.0, f64::max));
        let bearable = tempo * ((present + BEARABLE * rig.width()) / worst).sqrt();
        let caution = moment.caution[usize::from(follower.run().gear == Some(Gear::Reverse))];
        follower.ease(rig, bearable.max(0.4).min(caution), *period);
        let (short, coming) = (planned.steer - settled.steer, STEERING_TIME * steer.abs());
        let left = if short * steer > 0.0 { short.abs().min(coming) } else { 0.0 };
        follower.note_steering(if rig.is_differential { short.abs() + coming } else { left });
        if spare <= 0.0 && (top == 0.0 || sign == 0.0) && follower.reference.moves(follower.run()) {
            return self.stop(route, moment);
        }
        moment.command(follower.run().gear, Axes { drive, steer })
    }

    /// Brakes along the route, which keeps a trailer from folding.
    pub fn stop(&mut self, route: &Route, moment: &Moment) -> Axes {
        let (follower, speed) = (&route.follower, moment.belief.speed);
        let tempo = (speed / follower.reference.setpoint(follower.place.clock).speed).min(1.0);
        if speed.abs() <= standstill(moment.rig) || tempo <= 0.0 {
            return moment.halt();
        }
        moment.brake(self.predictor.steer(moment.rig, (follower, &route.costs), &moment.belief, tempo, moment.period))
    }

    /// Whether the drive that was last predicted touches something so soon that it is time to brake.
    ///
    /// `stated` is the vehicle as it is built, which is where its bodies are however they track.
    pub fn foresees_touch(&self, stated: &Rig, scene: &Scene, moment: &Moment) -> bool {
        let speed = moment.belief.speed.abs().max(standstill(stated));
        let horizon =
            stated.limits.stopping_distance(speed, 0.0, moment.brake) / speed + moment.belief.lags.drive + FORESIGHT;
        self.predictor.forecast(moment.rig).skip(1).take_while(|(t, ..)| *t <= horizon).any(|(_, _, mut config)| {
            config.frame.position -= scene.origin;
            scene.indexed.distance(stated, &config, 1e-3) <= 0.0
        })
    }
}
