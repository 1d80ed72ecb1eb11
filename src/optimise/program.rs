//! A quadratic program in stages, solved by an interior-point method over a Riccati recursion.
//!
//! Time is linear in the number of stages, and the recursion's feedback keeps it well conditioned
//! where the model is unstable, as it is with a trailer in reverse. Every inequality is elastic: it
//! may be broken at a price, so a program always has a solution.

use std::ops::Range;

use nalgebra::{Matrix3, SMatrix, SVector, Vector3};

use crate::deadline::Deadline;

/// The barrier weights to start from and to stop at.
const BARRIER: [f64; 2] = [1e-2, 3e-5];
/// The least slack that a row starts with.
const FIRST_SLACK: f64 = 0.02;
pub const ITERATIONS: u64 = 20;

/// One stage's variables are a change of its state (`X` numbers), then of its command (three).
pub struct Stage<const X: usize, const V: usize> {
    /// The next state changes by `dynamics · variables + defect`.
    pub dynamics: SMatrix<f64, X, V>,
    pub defect: SVector<f64, X>,
    /// The cost's second derivatives, which are all on the diagonal.
    pub curvature: SVector<f64, V>,
    pub gradient: SVector<f64, V>,
}

/// What it costs to break an inequality by `e`: `price · e + stiffness · e² / 2`.
///
/// A price above its multiplier keeps an inequality exactly. Stiffness shares out what cannot be kept.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub price: f64,
    pub stiffness: f64,
}

/// The inequality `value + slope · variables ≤ 0`, and its place in the interior-point iteration.
struct Row {
    value: f64,
    terms: Range<u32>,
    slack: f64,
    excess: f64,
    penalty: Penalty,
    /// Of the slack, and of the excess.
    multipliers: [f64; 2],
    /// What Newton's step changes the first multiplier by, for each unit by which it breaks the inequality.
    weight: f64,
    /// It takes the slack and the excess to `aims`, less and plus `inverses` times that change.
    aims: [f64; 2],
    inverses: [f64; 2],
    /// Of the slack, the excess and both multipliers.
    changes: [f64; 4],
}

struct Solving<const X: usize, const V: usize> {
    stage: Stage<X, V>,
    rows: Range<usize>,
    gain: SMatrix<f64, 3, X>,
    offset: Vector3<f64>,
    target: SVector<f64, V>,
    step: SVector<f64, V>,
    /// The second and first derivatives of the cost to go from the next state.
    onward: (SMatrix<f64, X, X>, SVector<f64, X>),
}

#[derive(Default)]
pub struct Program<const X: usize, const V: usize> {
    stages: Vec<Solving<X, V>>,
    rows: Vec<Row>,
    price: f64,
    /// Whether a requirement that is broken only has to get no worse.
    pub is_lenient: bool,
    first_barrier: f64,
    /// The nonzero entries of all rows' slopes.
    terms: Vec<(usize, f64)>,
}

impl<const X: usize, const V: usize> Program<X, V> {
    /// Empties the program. `price` is what breaking an inequality will cost, for each unit.
    pub fn reset(&mut self, price: f64) {
        // Multipliers grow only a little in each iteration, and one that starts far too low jams the rest. So they
        // start about as high as the last program's ended.
        let mean = self.rows.iter().map(|row| row.multipliers[0]).sum::<f64>() / self.rows.len().max(1) as f64;
        (self.price, self.first_barrier) = (price, BARRIER[0].max(FIRST_SLACK * mean));
        self.stages.clear();
        self.rows.clear();
        self.terms.clear();
    }

    /// Adds `value + Σ slope · variable ≤ 0` to the stage that is pushed next.
    pub fn require(&mut self, value: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        let value = if self.is_lenient { value.min(0.0) } else { value };
        self.wish(value, terms, Penalty { price: self.price, stiffness: 0.0 });
    }

    /// As [`Program::require`], with a penalty of its own.
    pub fn wish(&mut self, value: f64, terms: impl IntoIterator<Item = (usize, f64)>, penalty: Penalty) {
        let first = self.terms.len() as u32;
        self.terms.extend(terms);
        let (slack, barrier) = ((-value).max(FIRST_SLACK), self.first_barrier);
        // A requirement is expected to hold in the end, and a wish to stay about as broken as it is.
        let excess = barrier / penalty.price + if penalty.stiffness > 0.0 { value.max(0.0) } else { 0.0 };
        let marginal = penalty.price + penalty.stiffness * excess;
        let multiplier = (barrier / slack).min(marginal / 2.0);
        self.rows.push(Row {
            value,
            terms: first..self.terms.len() as u32,
            slack,
            excess,
            penalty,
            multipliers: [multiplier, marginal - multiplier],
            weight: 0.0,
            aims: [0.0; 2],
            inverses: [0.0; 2],
            changes: [0.0; 4],
        });
    }

    /// The first stage's state is fixed, and the last stage's dynamics lead nowhere.
    pub fn push(&mut self, stage: Stage<X, V>) {
        let rows = self.stages.last().map_or(0, |last| last.rows.end)..self.rows.len();
        self.stages.push(Solving {
            stage,
            rows,
            gain: SMatrix::zeros(),
            offset: Vector3::zeros(),
            target: SVector::zeros(),
            step: SVector::zeros(),
            onward: (SMatrix::zeros(), SVector::zeros()),
        });
    }

    pub fn steps(&self) -> impl Iterator<Item = SVector<f64, V>> + Clone {
        self.stages.iter().map(|stage| stage.step)
    }

    /// For each stage but the last, what a unit of defect in each variable would add to the cost.
    pub fn costates(&self) -> impl Iterator<Item = SVector<f64, X>> {
        self.stages.windows(2).map(|pair| pair[0].onward.0 * pair[1].target.fixed_rows::<X>(0) + pair[0].onward.1)
    }

    /// `coarseness` is a factor on the tolerances. Returns the iterations taken; none if the numbers broke down or time ran out.
    pub fn solve(&mut self, coarseness: f64, deadline: &Deadline) -> Option<u64> {
        let (mut barrier, floor, mut unmet) = (0.3 * self.first_barrier, coarseness * BARRIER[1], 1.0);
        for iteration in 1..=ITERATIONS {
            if deadline.has_passed() {
                return None;
            }
            self.sweep_back(barrier)?;
            let [primal, dual] = self.sweep_forward();
            let mut products = 0.0;
            for row in &mut self.rows {
                row.slack += primal * row.changes[0];
                row.excess += primal * row.changes[1];
                row.multipliers[0] += dual * row.changes[2];
                row.multipliers[1] += dual * row.changes[3];
                products += row.slack * row.multipliers[0] + row.excess * row.multipliers[1];
            }
            self.stages.iter_mut().for_each(|stage| stage.step += primal * (stage.target - stage.step));
            unmet *= 1.0 - primal;
            let mean = products / (2 * self.rows.len().max(1)) as f64;
            if (mean < 3.0 * floor && unmet < 1e-3 * coarseness) || iteration == ITERATIONS {
                return mean.is_finite().then_some(iteration);
            }
            barrier = (mean * (1.0 - primal.min(dual)).powi(2).clamp(0.05, 0.4)).max(floor);
        }
        None
    }

    /// Folds each row into its stage's cost, and finds each command as feedback on its state.
    fn sweep_back(&mut self, barrier: f64) -> Option<()> {
        let (mut to_go, mut slope_to_go) = (SMatrix::<f64, X, X>::zeros(), SVector::<f64, X>::zeros());
        for Solving { stage, rows, gain, offset, onward, .. } in self.stages.iter_mut().rev() {
            *onward = (to_go, slope_to_go);
            let transposed = stage.dynamics.transpose();
            let mut hessian = product(&transposed, &product(&to_go, &stage.dynamics));
            let mut gradient = stage.gradient + product(&transposed, &(slope_to_go + product(&to_go, &stage.defect)));
            (0..V).for_each(|i| hessian[(i, i)] += stage.curvature[i]);
            for row in &mut self.rows[rows.clone()] {
                let ([of_slack, of_excess], Penalty { price, stiffness }) = (row.multipliers, row.penalty);
                let reciprocals = [1.0 / of_slack, 1.0 / (of_excess + stiffness * row.excess)];
                row.inverses = [row.slack * reciprocals[0], row.excess * reciprocals[1]];
                row.aims = [
                    barrier * reciprocals[0],
                    (barrier + row.excess * (of_slack + of_excess - price)) * reciprocals[1],
                ];
                row.weight = 1.0 / (row.inverses[0] + row.inverses[1]);
                let pull = of_slack + row.weight * (row.value + row.aims[0] - row.aims[1]);
                let terms = &self.terms[row.terms.start as usize..row.terms.end as usize];
                for &(j, slope) in terms {
                    gradient[j] += pull * slope;
                    let (column, scaled) = (&mut hessian.data.0[j], row.weight * slope);
                    terms.iter().for_each(|&(i, other)| column[i] += scaled * other);
                }
            }
            let inverse = -inverse_of_definite(&hessian.fixed_view::<3, 3>(X, X).into_owned())?;
            let coupling = hessian.fixed_view::<X, 3>(0, X).into_owned();
            *gain = product(&inverse, &coupling.transpose());
            *offset = inverse * gradient.fixed_rows::<3>(X);
            to_go = hessian.fixed_view::<X, X>(0, 0) + product(&coupling, gain);
            to_go = (to_go + to_go.transpose()) / 2.0;
            slope_to_go = gradient.fixed_rows::<X>(0) + product(&coupling, offset);
        }
        Some(())
    }

    /// Finds Newton's step, and returns how much of it the primal and the dual variables can take.
    fn sweep_forward(&mut self) -> [f64; 2] {
        let mut state = SVector::<f64, X>::zeros();
        let (mut primal, mut dual) = (1.0, 1.0);
        let shorten = |share: &mut f64, value: f64, change: f64| {
            if *share * -change > 0.99 * value {
                *share = 0.99 * value / -change;
            }
        };
        for Solving { stage, rows, gain, offset, target, .. } in &mut self.stages {
            target.fixed_rows_mut::<X>(0).copy_from(&state);
            target.fixed_rows_mut::<3>(X).copy_from(&(product(gain, &state) + *offset));
            state = product(&stage.dynamics, target) + stage.defect;
            for row in &mut self.rows[rows.clone()] {
                let terms = &self.terms[row.terms.start as usize..row.terms.end as usize];
                let value = terms.iter().fold(row.value, |sum, &(i, slope)| sum + slope * target[i]);
                let change = row.weight * (value + row.aims[0] - row.aims[1]);
                let (slack, excess) = (row.aims[0] - row.inverses[0] * change, row.aims[1] + row.inverses[1] * change);
                let marginal = row.penalty.price + row.penalty.stiffness * excess;
                let of_excess = marginal - row.multipliers[0] - change;
                row.changes = [slack - row.slack, excess - row.excess, change, of_excess - row.multipliers[1]];
                shorten(&mut primal, row.slack, row.changes[0]);
                shorten(&mut primal, row.excess, row.changes[1]);
                shorten(&mut dual, row.multipliers[0], row.changes[2]);
                shorten(&mut dual, row.multipliers[1], row.changes[3]);
            }
        }
        [primal, dual]
    }
}

/// A matrix product in a form that the compiler unrolls and vectorises, unlike the general one.
#[inline(always)]
fn product<const R: usize, const K: usize, const C: usize>(
    a: &SMatrix<f64, R, K>,
    b: &SMatrix<f64, K, C>,
) -> SMatrix<f64, R, C> {
    let mut columns = [[0.0; R]; C];
    for (column, factors) in columns.iter_mut().zip(&b.data.0) {
        for (source, factor) in a.data.0.iter().zip(factors) {
            column.iter_mut().zip(source).for_each(|(sum, entry)| *sum += entry * factor);
        }
    }
    SMatrix::from(columns)
}

/// By elimination, which stays accurate where one active row makes the matrix nearly singular.
fn inverse_of_definite(m: &Matrix3<f64>) -> Option<Matrix3<f64>> {
    let d1 = 1.0 / m.m11;
    let (l21, l31) = (m.m21 * d1, m.m31 * d1);
    let d2 = 1.0 / (m.m22 - l21 * m.m21);
    let l32 = (m.m32 - l31 * m.m21) * d2;
    let d3 = 1.0 / (m.m33 - l31 * m.m31 - l32 * (m.m32 - l31 * m.m21));
    let (second, third) = (Vector3::new(-l21, 1.0, 0.0), Vector3::new(l21 * l32 - l31, -l32, 1.0));
    let mut inverse = d2 * second * second.transpose() + d3 * third * third.transpose();
    inverse.m11 += d1;
    (d1 > 0.0 && d2 > 0.0 && d3 > 0.0).then_some(inverse)
}
