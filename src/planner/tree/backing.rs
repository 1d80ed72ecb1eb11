//! Growing a branch in reverse with trailers, under a controller that keeps them from folding.

use nalgebra::{SMatrix, SVector};

use super::extension::Extension;
use crate::geometry::{Frame, Vec2, angle_between};
use crate::limits::REVERSIBLE;
use crate::planner::random::Random;
use crate::planner::steering::{BoundaryState, Steering};
use crate::vehicle::{Configuration, Gear, Hitches, Rig, Span};
use crate::world::CollisionChecker;

/// The hitch angles, then the steering angle.
type Angles = SVector<f64, { REVERSIBLE + 1 }>;

fn angles(hitches: &Hitches, steer: f64) -> Angles {
    Angles::from_fn(|i, _| if i < REVERSIBLE { hitches[i] } else { steer })
}

/// A linear-quadratic regulator of those angles, which sets the change of steering in each step.
pub struct Backing<'a> {
    rig: &'a Rig,
    /// About how far ahead it looks.
    lookahead: f64,
    step: f64,
    gain: Angles,
    /// The tightest curve that it is asked to hold.
    max_curvature: f64,
}

impl<'a> Backing<'a> {
    pub fn new(steering: &Steering<'a>) -> Self {
        let (rig, lookahead) = (steering.rig, steering.rig.towed_length().max(steering.scales.length));
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(f64::INFINITY, f64::min);
        let step = 0.18 * shortest.min(2.0 / steering.sharpest);
        const NUDGE: f64 = 1e-6;
        let response = |state: Angles, change: f64| {
            let from = rig.configuration(
                Vec2::zeros(),
                0.0,
                state[REVERSIBLE],
                std::array::from_fn(|i| if i < rig.steered_trailers() { state[i] } else { 0.0 }),
            );
            let to = rig.step(&from, Span::even(-step, from.steer + change));
            angles(&to.hitches, to.steer) / NUDGE
        };
        let dynamics = SMatrix::<f64, { REVERSIBLE + 1 }, { REVERSIBLE + 1 }>::from_columns(&std::array::from_fn::<
            _,
            { REVERSIBLE + 1 },
            _,
        >(|i| {
            response(Angles::ith(i, NUDGE), 0.0)
        }));
        let input = response(Angles::zeros(), NUDGE);
        let mut weights = Angles::ith(REVERSIBLE, 0.3 / rig.lock().powi(2));
        for (i, trailer) in rig.trailers[..rig.steered_trailers()].iter().enumerate() {
            weights[i] =
                if i + 1 == rig.steered_trailers() { 4.0 } else { 1.0 } / trailer.max_hitch_angle.min(1.0).powi(2);
        }
        let effort = (0.15 * shortest / step / rig.lock()).powi(2);
        let (mut to_go, mut gain) = (SMatrix::from_diagonal(&weights), Angles::zeros());
        for _ in 0..400 {
            let next: Angles = dynamics.tr_mul(&(to_go * input)) / (effort + input.dot(&(to_go * input)));
            to_go =
                SMatrix::from_diagonal(&weights) + dynamics.tr_mul(&(to_go * (dynamics - input * next.transpose())));
            to_go = (to_go + to_go.transpose()) / 2.0;
            if (std::mem::replace(&mut gain, next) - next).amax() < 1e-4 {
                break;
            }
        }
        Self {
            rig,
            lookahead,
            step,
            gain,
            max_curvature: rig.steady_curvature(0.75).min(0.75 * rig.max_curvature()).min(if rig.is_differential {
                steering.sharpest
            } else {
                f64::INFINITY
            }),
        }
    }

    /// The steering that, one step on, leads towards circling at `curvature`.
    fn steer(&self, config: &Configuration, curvature: f64, speed: f64) -> f64 {
        let rig = self.rig;
        let wanted = angles(&rig.steady_hitches(curvature).unwrap_or_default(), rig.steer_for(curvature));
        let most = (0.95 * rig.steering_rate_at(speed) * self.step / speed)
            .min(rig.swerve_within(self.step))
            .min(0.6 * rig.lock());
        let change = -self.gain.dot(&(angles(&config.hitches, config.steer) - wanted));
        (config.steer + change.clamp(-most, most)).clamp(-0.95 * rig.lock(), 0.95 * rig.lock())
    }

    /// Backs the last trailer onto a line, which `line_near` gives anew for each place that it gets to.
    pub fn extend(
        &self,
        checker: &mut CollisionChecker,
        random: &mut Random,
        state: &BoundaryState,
        reach: f64,
        mut line_near: impl FnMut(Vec2) -> Frame,
    ) -> Extension {
        let (rig, mut extension) = (self.rig, Extension::from(state));
        if state.least_speed > 0.0 && state.gear == Some(Gear::Forward) {
            return extension;
        }
        let lookahead = random.between(0.6, 1.5) * self.lookahead;
        let sharpest = self.max_curvature * random.between(0.3, 1.0);
        let stride = self.step.max(reach / 400.0);
        while extension.length < reach && !extension.is_blocked {
            let config = *extension.path.end();
            let tail = rig.place_body(&config, rig.steered_trailers()).frame;
            let target = line_near(tail.position);
            let approach = (target.to_local(tail.position).y / (2.5 * lookahead)).atan();
            let error = angle_between(target.direction, tail.direction) - approach;
            let curvature = (error / lookahead).clamp(-sharpest, sharpest);
            let steer = self.steer(&config, curvature, state.least_speed_after(rig, extension.length));
            extension.drive(rig, checker, Span::even(-stride, steer), 0);
        }
        // The last steps before a jackknife are beyond recovery.
        while extension.is_blocked && rig.hitch_load(&extension.path.end().hitches) > 0.85 && extension.retreat() {}
        extension
    }
}
