//! What a stage costs in time, distance and steering.

use super::model::{Model, Phase, Term};
use crate::optimise::cost::Cost;
use crate::optimise::interval::Interval;
use crate::optimise::variables::{DURATION, STEER, STEER_CHANGE};

/// A stage that is shorter than this share of its nominal duration steers as if it were that long. Tuned.
const BRIEFEST: f64 = 0.3;

pub struct Driving {
    pub cost: Cost,
    /// The seconds in a unit of cost.
    pub unit: f64,
}

impl<const W: usize> Term<W> for Driving {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        if model.phase != Phase::Descent {
            return;
        }
        let Self { cost, unit } = self;
        let [per_second, per_metre, per_steer, per_rate] =
            [cost.per_second(stage.gear), cost.per_metre, cost.per_steer, cost.per_steering_rate].map(|w| w / *unit);
        let (steer, duration, block) = (stage.steers[0], stage.duration, &mut model.block);
        let steering_time = duration.max(BRIEFEST * stage.nominal());
        let rate = stage.steer_change() / steering_time;
        model.cost += (per_second + per_steer * steer * steer) * duration
            + per_metre * stage.distance()
            + per_rate * rate * rate * steering_time;
        block.gradient += stage.distance_slope() * per_metre;
        block.gradient[DURATION] += per_second + per_steer * steer * steer;
        block.gradient[STEER] += 2.0 * per_steer * duration * steer;
        block.hessian[STEER] += 2.0 * per_steer * duration;
        block.gradient[STEER_CHANGE] += 2.0 * per_rate * rate;
        block.hessian[STEER_CHANGE] += 2.0 * per_rate / steering_time;
        if duration == steering_time {
            block.gradient[DURATION] -= per_rate * rate * rate;
        }
    }
}
