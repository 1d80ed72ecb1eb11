//! Keeping clear of obstacles, and the margin from them.

use super::model::{Bound, Model, Term};
use crate::optimise::contacts::Contacts;
use crate::optimise::interval::Interval;
use crate::optimise::program::Penalty;
use crate::optimise::room::{Margins, attainable};
use crate::optimise::scales::Scales;
use crate::problem::Problem;
use crate::world::{Borders, Kind};

/// The price of a turning radius of margin: when the first of it goes, and what comes on top by the last. The rise
/// is what keeps a vehicle to the middle of a lane. Tuned.
pub const MARGIN_PRICES: [f64; 2] = [3.0, 30.0];

pub struct Obstacles<'a> {
    problem: &'a Problem,
    contacts: Contacts<'a>,
    margins: Margins<'a>,
    /// Turning radii in a metre.
    scale: f64,
    /// Whether there is a cost that the usual room may give way to.
    may_give: bool,
}

impl<'a> Obstacles<'a> {
    pub fn new(problem: &'a Problem, borders: Borders, scales: &Scales, may_give: bool) -> Self {
        let contacts = Contacts::new(&problem.rig, &problem.world, borders, scales, problem.soft.margin);
        Self { problem, contacts, margins: Margins::new(problem), scale: 1.0 / scales.length, may_give }
    }
}

impl<const W: usize> Term<W> for Obstacles<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        let Problem { rig, world, .. } = self.problem;
        // Along a row, only trailers can be anywhere else than they have been found clear.
        let is_fixed = stage.stages.is_approaching(stage.k) || (!rig.tows() && stage.stages.row(stage.k).is_some());
        // The cost of a keep-out zone leads out of it, and its border holds only from there on.
        let is_leaving =
            || self.contacts.borders == Borders::Left && world.zones.under(Kind::Left, rig, &stage.from, 0.0).is_some();
        if is_fixed || is_leaving() {
            return;
        }
        self.contacts.along(&stage.from, stage.span, &stage.to);
        let (near, distance) = (self.contacts.found(), stage.span.pace.distance());
        for contact in near {
            let from_ends =
                [stage.distances[0] + contact.u * distance, stage.distances[1] + (1.0 - contact.u) * distance];
            let [least, needed, preferred] = self.margins.at(contact, from_ends, model.caution);
            let preferred = if preferred > contact.gap { preferred.min(attainable(contact, near)) } else { preferred };
            let (excess, inset) = ((needed - contact.gap) * self.scale, (preferred - needed) * self.scale);
            let penalty = Penalty { price: MARGIN_PRICES[0], stiffness: MARGIN_PRICES[1] / inset.max(1e-3) };
            let give = if self.may_give { (needed - least) * self.scale } else { 0.0 };
            let slope = self.contacts.slope(contact) * -self.scale;
            model.bound_along(stage, contact.u, Bound { excess, give, inset, penalty }, &slope);
        }
    }
}
