//! Staying off the zones for the whole rig, wherever a trajectory is off them.
//!
//! Their price is seen only by moving the rig sideways, which misses a trailer that cuts a corner.

use super::model::{Model, Phase, Term};
use crate::optimise::contacts::Contacts;
use crate::optimise::interval::Interval;
use crate::optimise::program::Penalty;
use crate::optimise::scales::Scales;
use crate::problem::Problem;
use crate::world::{Borders, Kind};

// Tuned, on crops and walkways.
/// The room that is preferred, and the overlap up to which a body only grazes a zone, in widths of the car.
const ROOM: f64 = 0.02;
const GRAZING: f64 = 0.3;
/// What a turning radius of overlap costs.
const PENALTY: Penalty = Penalty { price: 4.0, stiffness: 1e-3 };
/// A border that the vehicle heads at with more than this cosine is one that it crosses.
const HEAD_ON: f64 = 0.7;

pub struct Skirting<'a> {
    problem: &'a Problem,
    contacts: Contacts<'a>,
    /// Turning radii in a metre.
    scale: f64,
}

impl<'a> Skirting<'a> {
    pub fn new(problem: &'a Problem, scales: &Scales) -> Self {
        let contacts = Contacts::new(&problem.rig, &problem.world, Borders::Skirted, scales, 0.0);
        Self { problem, contacts, scale: 1.0 / scales.length }
    }
}

impl<const W: usize> Term<W> for Skirting<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        let Problem { rig, world, .. } = self.problem;
        let is_over = |end| world.zones.under(Kind::WholeRig, rig, end, GRAZING * rig.width()).is_some();
        if model.phase != Phase::Descent || is_over(&stage.from) || is_over(&stage.to) {
            return;
        }
        self.contacts.along(&stage.from, stage.span, &stage.to);
        for contact in
            self.contacts.found().iter().filter(|contact| contact.away.dot(&stage.from.frame.direction).abs() < HEAD_ON)
        {
            let slope = stage.slope_at(contact.u, &(self.contacts.slope(contact) * -self.scale));
            model.soft_constraint((ROOM * rig.width() - contact.gap) * self.scale, slope, PENALTY);
        }
    }
}
