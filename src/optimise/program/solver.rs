//! The program as the solver holds it, and the interior-point iteration.

use pulp::{Arch, Simd, WithSimd};

use super::block::Block;
use super::riccati::{self, Stage};
use super::rows::Rows;
use super::warm::WarmStart;
use crate::deadline::Deadline;
use crate::optimise::variables::Vector;

/// The barrier weight to start from: with nothing known, and from the multipliers of an earlier program. Tuned.
const COLD: f64 = 1e-2;
const WARM: f64 = 1e-3;
/// The barrier weight to stop at.
const LEAST_BARRIER: f64 = 3e-5;
const MOST_ITERATIONS: usize = 20;
/// Few programs have more rows than this for each stage.
const USUAL_ROWS: usize = 24;

#[derive(Clone, Copy)]
pub struct Settings {
    pub damping: f64,
    /// What breaking a hard constraint costs, for each unit. A price above its multiplier keeps it exactly.
    pub price: f64,
    /// A factor on the tolerances.
    pub coarseness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    pub iterations: usize,
    /// If not, the steps are the last iterate.
    pub has_converged: bool,
}

/// A stage has `V` variables, which are padded to `W`, a whole number of vector registers.
#[derive(Default)]
pub struct Program<const V: usize, const W: usize> {
    stages: Vec<Stage<V, W>>,
    rows: Rows<W>,
}

impl<const V: usize, const W: usize> Program<V, W> {
    /// Empties it, and makes room for so many stages.
    pub fn clear(&mut self, stages: usize) {
        self.stages.clear();
        self.rows.slopes.clear();
        // Growing by doubling would touch twice the memory, and fresh pages cost as much as an iteration.
        self.stages.reserve(stages + stages / 4);
        self.rows.slopes.reserve(USUAL_ROWS * stages);
    }

    /// A program of up to so many stages, with the usual number of rows, that a cold start solves without allocating.
    pub fn with_room(stages: usize) -> Self {
        let mut program = Self::default();
        program.clear(stages);
        program.rows.reserve_groups();
        program
    }

    /// The first stage's state is fixed, and the last stage's dynamics lead nowhere.
    pub fn push(&mut self, block: &Block<W>) {
        let first = self.rows.len();
        block.rows.iter().for_each(|row| self.rows.push(row));
        self.stages.push(Stage::new(block, first..self.rows.len()));
    }

    pub fn steps(&self) -> Vec<Vector<W>> {
        self.stages.iter().map(|stage| stage.step.into()).collect()
    }

    pub fn step(&self, stage: usize) -> &[f64; W] {
        &self.stages[stage].step
    }

    pub fn defects(&self) -> impl Iterator<Item = Vector<W>> {
        self.stages.iter().map(|stage| stage.defect.into())
    }

    /// What the steps cost in damping, for each unit of it.
    pub fn step_size(&self) -> f64 {
        let of_stage = |stage: &Stage<V, W>| (0..V).map(|i| stage.metric[i] * stage.step[i].powi(2)).sum::<f64>();
        self.stages.iter().map(of_stage).sum::<f64>() / 2.0
    }

    /// For each stage, what a unit of defect in each variable would add to the cost.
    pub fn costates(&self, damping: f64) -> Vec<Vector<W>> {
        let (mut costates, mut next) = (vec![Vector::zeros(); self.stages.len()], [0.0; W]);
        for (costate, stage) in costates.iter_mut().zip(&self.stages).rev() {
            *costate = next.into();
            next = stage.costate(&self.rows, damping, &next);
        }
        costates
    }

    /// What the solved program has to tell the next.
    pub fn warm_start(&self) -> WarmStart<W> {
        WarmStart::of(&self.stages, &self.rows)
    }

    /// None if the numbers broke down or time ran out.
    pub fn solve(&mut self, settings: Settings, warm: &WarmStart<W>, deadline: &Deadline) -> Option<Report> {
        self.solve_with(Arch::new(), settings, warm, deadline)
    }

    pub fn solve_with(
        &mut self,
        arch: Arch,
        settings: Settings,
        warm: &WarmStart<W>,
        deadline: &Deadline,
    ) -> Option<Report> {
        let barrier = if warm.is_empty() { COLD } else { WARM.max(warm.barrier()) };
        self.stages.iter_mut().for_each(|stage| stage.step = [0.0; W]);
        let known = if warm.is_empty() { Vec::new() } else { warm.multipliers(&self.stages, &self.rows) };
        self.rows.begin(settings.price, barrier, &known);
        arch.dispatch(Solver { program: self, settings, barrier, deadline })
    }
}

struct Solver<'a, const V: usize, const W: usize> {
    program: &'a mut Program<V, W>,
    settings: Settings,
    barrier: f64,
    deadline: &'a Deadline,
}

impl<const V: usize, const W: usize> WithSimd for Solver<'_, V, W> {
    type Output = Option<Report>;

    // Only what is inlined here is compiled with the chosen instructions.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Option<Report> {
        let (Program { stages, rows }, Settings { damping, coarseness, .. }) = (self.program, self.settings);
        let floor = coarseness * LEAST_BARRIER;
        let (mut barrier, mut unmet) = ((0.3 * self.barrier).max(floor), 1.0);
        for iterations in 1.. {
            if self.deadline.has_passed() {
                break;
            }
            rows.weigh(barrier);
            riccati::sweep_back(stages, rows, damping)?;
            riccati::sweep_forward(stages, rows);
            let [primal, dual] = rows.longest_steps();
            let mean = rows.advance(primal, dual);
            for stage in stages.iter_mut() {
                for i in 0..W {
                    stage.step[i] += primal * (stage.target[i] - stage.step[i]);
                }
            }
            unmet *= 1.0 - primal;
            let has_converged = mean < 3.0 * floor && unmet < 1e-3 * coarseness;
            if has_converged || iterations == MOST_ITERATIONS {
                return mean.is_finite().then_some(Report { iterations, has_converged });
            }
            barrier = (mean * (1.0 - primal.min(dual)).powi(2).clamp(0.05, 0.4)).max(floor);
        }
        None
    }
}
