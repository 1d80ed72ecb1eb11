//! The limits on the hitch angles.

use super::model::{Bound, Model, Term};
use crate::optimise::interval::Interval;
use crate::optimise::variables::{HITCHES, sparse};
use crate::order::Extremes;
use crate::problem::Problem;

/// The share of a limit that is left for peaks between the points looked at. Tuned.
const HITCH_RESERVE: f64 = 0.005;
/// An angle further than this from its soft constraint gets no row.
const OUT_OF_REACH: f64 = 0.35;

/// Bounds each angle at a stage's end, and at its peak where that lies inside the stage.
pub struct HitchLimits<'a> {
    pub problem: &'a Problem,
}

impl<const W: usize> Term<W> for HitchLimits<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        let (rig, reserve) = (&self.problem.rig, self.problem.soft.reserve.hitch_angle);
        let load = rig.hitch_load(&stage.from.hitches).max(rig.hitch_load(&stage.to.hitches));
        let inner = (load > 0.7 - reserve).then(|| {
            let at = rig.interpolator(&stage.from, stage.span, &stage.to);
            [0.15, 0.325, 0.5, 0.675, 0.85].map(|u| (u, at(u).hitches))
        });
        let is_end_free = stage.k + 1 < stage.stages.len() || self.problem.goal().tolerance.hitch_angle > 0.0;
        for (i, trailer) in rig.trailers.iter().enumerate() {
            let angles = inner.iter().flatten().map(|(u, hitches)| (*u, hitches[i]));
            let peak = angles.greatest_by(|(_, angle)| angle.abs());
            let limit = trailer.max_hitch_angle * (1.0 - HITCH_RESERVE * model.caution);
            let inset = trailer.max_hitch_angle * reserve;
            for (u, angle) in peak.into_iter().chain(is_end_free.then_some((1.0, stage.to.hitches[i]))) {
                if angle.abs() > limit - inset - OUT_OF_REACH {
                    let bound = Bound::of_reserve(angle.abs() - limit, inset);
                    model.bound_along(stage, u, bound, &sparse([(HITCHES + i, angle.signum())]));
                }
            }
        }
    }
}
