//! Evaluating the stages as they stand, and turning them into a quadratic program for their next change.

use super::cost::Cost;
use super::damping;
use super::interval::Interval;
use super::program::{Block, Program};
use super::scales::Scales;
use super::stages::Stages;
use super::terms::{self, Model, Phase, Term};
use super::variables::{HEADING, Vector, X};
use crate::deadline::Deadline;
use crate::problem::Problem;

pub struct Linearisation<'a, const W: usize> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    pub cost: Option<Cost>,
    /// The seconds in a unit of cost.
    pub unit: f64,
    terms: Vec<Box<dyn Term<W> + 'a>>,
    pub model: Model<W>,
}

/// What the stages cost, and how far they are from being drivable, in the vehicle's units.
#[derive(Clone, Copy, Default)]
pub struct Evaluation {
    pub cost: f64,
    /// What the broken soft constraints cost on top.
    pub penalties: f64,
    /// The most by which a command misses the next state.
    pub defect: f64,
    /// The most by which a constraint on the path is broken, and the stage in which it is.
    pub violation: f64,
    pub worst_stage: usize,
}

impl Evaluation {
    pub fn infeasibility(self) -> f64 {
        self.defect + self.violation
    }
}

impl<'a, const W: usize> Linearisation<'a, W> {
    /// A second of the trajectory costs about `dearness`, which must not swamp the damping.
    pub fn new(problem: &'a Problem, scales: &'a Scales, cost: Option<Cost>, dearness: f64) -> Self {
        let unit = scales.time * dearness.sqrt();
        let model = Model::new(if cost.is_some() { Phase::Descent } else { Phase::Restoration });
        Self { problem, scales, cost, unit, terms: terms::of(problem, scales, cost, unit), model }
    }

    /// None if time ran out or the stages have gone astray.
    pub fn build<const V: usize>(
        &mut self,
        stages: &Stages,
        program: &mut Program<V, W>,
        deadline: &Deadline,
    ) -> Option<Evaluation> {
        let (rig, scales, model, last) = (&self.problem.rig, self.scales, &mut self.model, stages.len());
        let length: f64 = (0..last).map(|k| stages.reach(rig, k)).sum();
        let (mut defect, mut driven, mut worst_stage) = (0.0_f64, 0.0, 0);
        (model.cost, model.penalties, model.violation) = (0.0, 0.0, 0.0);
        program.clear(last + 1);
        for k in 0..last {
            let distance = stages.reach(rig, k);
            if (k % 64 == 63 && deadline.has_passed()) || !(0.0..20.0 * scales.length).contains(&distance) {
                return None;
            }
            let stage = Interval::<W>::new(rig, stages, k, [driven, length - driven - distance]);
            let (shift, turn) = (stage.defect.fixed_rows::<2>(X).amax(), stage.defect.rows_range(HEADING..).amax());
            (defect, driven) = (defect.max(turn).max(shift / scales.length), driven + distance);
            let per_second = self.cost.map_or(1.0, |cost| cost.per_second(stage.gear)) / self.unit;
            let block = &mut model.block;
            block.rows.clear();
            (block.dynamics, block.defect, block.gradient) = (stage.dynamics, stage.defect, Vector::zeros());
            block.hessian = damping::of_errors(rig, scales, &stage);
            block.metric = damping::of_stage(rig, scales, &stage, per_second);
            let so_far = model.violation;
            self.terms.iter_mut().for_each(|term| term.on_stage(&stage, model));
            if model.violation > so_far {
                worst_stage = k;
            }
            program.push(&model.block);
        }
        model.block = Block { metric: damping::of_state(rig, scales, &stages.configs[last], 0.5), ..Block::default() };
        stages.clock.into_iter().for_each(|clock| model.block.metric[clock] = 0.0);
        self.terms.iter_mut().for_each(|term| term.at_end(stages, model));
        program.push(&model.block);
        Some(Evaluation {
            cost: model.cost,
            penalties: model.penalties,
            defect,
            violation: model.violation,
            worst_stage,
        })
    }
}
