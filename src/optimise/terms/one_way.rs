//! Keeping to the directions of one-way zones.
//!
//! Each chord of a stage is either outside a zone or along its direction, and is held to whichever it is nearer to.

use super::ends::PINNED;
use super::model::{Bound, Model, Phase, Term};
use crate::geometry::{Aabb, Frame, Vec2, closest_on_segment, cross, polygon};
use crate::optimise::interval::Interval;
use crate::optimise::scales::Scales;
use crate::optimise::variables::{HEADING, SPEED, SPEED_CHANGE, Vector, X, Y, sparse};
use crate::order::Extremes;
use crate::problem::Problem;
use crate::world::Zone;

// Tuned, on lanes and crossings. Distances are in turning radii, and count as much as a cosine.
const CHORDS: usize = 3;
/// What is kept in hand: as a rule, where that is very dear, and with each turning radius from an end.
const ROOM: [f64; 3] = [4e-3, 1e-3, 0.01];
/// What is preferred beside, where there is a margin.
const PREFERRED: f64 = 0.05;
/// A chord with more room than this gets no row.
const OUT_OF_REACH: f64 = 0.35;
/// A stage at less than this share of the usual speed stands or spins.
const STANDING: f64 = 1e-6;

pub struct OneWay<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
}

impl OneWay<'_> {
    /// How far a pose is outside a zone and how much it is along its `way`, each with its slope.
    fn rooms<const W: usize>(&self, frame: Frame, zone: &Zone, way: Vec2) -> [(f64, Vector<W>); 2] {
        let offsets = polygon::sides(&zone.ring).map(|side| frame.position - closest_on_segment(side, frame.position));
        let offset = offsets.least_by(|offset| offset.norm_squared()).unwrap_or_default();
        let scale = if polygon::contains(&zone.ring, frame.position) { -1.0 } else { 1.0 } / self.scales.length;
        let out = scale * offset.try_normalize(1e-12).unwrap_or_default();
        [
            (scale * offset.norm(), sparse([(X, out.x), (Y, out.y)])),
            (frame.direction.dot(&way), sparse([(HEADING, cross(frame.direction, way))])),
        ]
    }

    fn hold<const W: usize>(
        &self,
        stage: &Interval<W>,
        u: f64,
        (room, slope): &(f64, Vector<W>),
        model: &mut Model<W>,
    ) {
        let distance = stage.span.pace.distance();
        let from_end =
            (stage.distances[0] + u * distance).min(stage.distances[1] + (1.0 - u) * distance) / self.scales.length;
        let [needed, least] =
            [ROOM[0], ROOM[1] * model.caution].map(|room| (room * model.caution).min(ROOM[2] * from_end));
        let inset = if self.problem.soft.margin > 0.0 { PREFERRED.min(5.0 * ROOM[2] * from_end) } else { 0.0 };
        let give = if model.phase == Phase::Descent { (needed - least).max(0.0) } else { 0.0 };
        let needed = if model.phase == Phase::Descent { needed } else { least };
        if from_end > 1e-9 && *room < OUT_OF_REACH {
            model.bound_along(stage, u, Bound { give, ..Bound::of_reserve(needed - room, inset) }, &-slope);
        }
    }
}

impl<const W: usize> Term<W> for OneWay<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        if stage.stages.is_approaching(stage.k) || stage.stages.row(stage.k).is_some() {
            return;
        }
        let region = Aabb::around([&stage.from, &stage.to].map(|end| end.frame.position))
            .grown(OUT_OF_REACH * self.scales.length);
        let stands = stage.speeds.iter().all(|speed| speed.abs() < STANDING * self.scales.speed);
        self.problem.world.zones.lanes_near(&region, |_, zone, way| {
            let way = stage.gear.sign() * way;
            if [&stage.from, &stage.to].iter().all(|end| end.frame.direction.dot(&way) > OUT_OF_REACH) {
                return;
            }
            let (at, share) =
                (self.problem.rig.interpolator(&stage.from, stage.span, &stage.to), |end| end as f64 / CHORDS as f64);
            let rooms: [_; CHORDS + 1] = std::array::from_fn(|end| self.rooms(at(share(end)).frame, zone, way));
            let least = |chord: usize, side: usize| rooms[chord][side].0.min(rooms[chord + 1][side].0);
            if stands && (0..CHORDS).any(|chord| least(chord, 0).max(least(chord, 1)) < ROOM[0]) {
                // It may face any way, as long as it does not move.
                for variable in [SPEED, SPEED_CHANGE] {
                    model.block.hessian[variable] += PINNED / (STANDING.sqrt() * self.scales.speed.powi(2));
                }
                return;
            }
            let mut held = None;
            for chord in 0..CHORDS {
                let side = usize::from(least(chord, 1) > least(chord, 0));
                let first = chord + usize::from(held.replace(side) == Some(side));
                for (end, room) in (first..).zip(&rooms[first..=chord + 1]) {
                    self.hold(stage, share(end), &room[side], model);
                }
            }
        });
    }
}
