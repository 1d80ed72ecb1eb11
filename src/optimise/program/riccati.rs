//! Newton's step of the interior-point method: a sweep back for each command's feedback, and one forward to apply it.

use std::ops::Range;

use super::block::Block;
use super::rows::Rows;
use crate::optimise::variables::COMMANDS;

#[repr(align(32))]
pub struct Stage<const V: usize, const W: usize> {
    dynamics: [[f64; W]; V],
    pub defect: [f64; W],
    gradient: [f64; W],
    hessian: [f64; W],
    pub metric: [f64; W],
    /// Command `c` is minus `offsets[c]`, less `gains[c]` times the variables after it.
    gains: [[f64; W]; COMMANDS],
    offsets: [f64; 4],
    /// Where Newton's step leads, and the iterate.
    pub target: [f64; W],
    pub step: [f64; W],
    pub rows: Range<usize>,
}

impl<const V: usize, const W: usize> Stage<V, W> {
    pub fn new(block: &Block<W>, rows: Range<usize>) -> Self {
        Self {
            dynamics: std::array::from_fn(|i| block.dynamics[i].into()),
            defect: block.defect.into(),
            gradient: block.gradient.into(),
            hessian: block.hessian.into(),
            metric: block.metric.into(),
            gains: [[0.0; W]; COMMANDS],
            offsets: [0.0; 4],
            target: [0.0; W],
            step: [0.0; W],
            rows,
        }
    }

    /// The derivative of the cost to go by this stage's state at the end of Newton's last step, given that by the `next`.
    pub fn costate(&self, rows: &Rows<W>, damping: f64, next: &[f64; W]) -> [f64; W] {
        let mut sum =
            std::array::from_fn(|i| self.gradient[i] + (self.hessian[i] + damping * self.metric[i]) * self.target[i]);
        (COMMANDS..V).for_each(|i| add(&mut sum, next[i], &self.dynamics[i]));
        self.rows.clone().for_each(|row| add(&mut sum, rows.target_multiplier(row), &rows.slopes[row].entries));
        // The commands' entries are only rounding, but an unstable model would blow that up without their feedback.
        for (c, gains) in self.gains.iter().enumerate() {
            let residual = sum[c];
            add(&mut sum, -residual, gains);
        }
        sum[..COMMANDS].fill(0.0);
        sum
    }
}

/// None if the program is not convex.
#[inline(always)]
pub fn sweep_back<const V: usize, const W: usize>(
    stages: &mut [Stage<V, W>],
    rows: &Rows<W>,
    damping: f64,
) -> Option<()> {
    // The second and first derivatives of the cost to go. Only the states' entries mean anything.
    let (mut hessian, mut gradient) = ([[0.0; W]; V], [0.0; W]);
    for stage in stages.iter_mut().rev() {
        let (mut onward, mut pulled) = (gradient, [[0.0; W]; V]);
        for i in COMMANDS..V {
            add(&mut onward, stage.defect[i], &hessian[i]);
            let mut sum = [0.0; W];
            for j in COMMANDS..V {
                // Reading one triangle keeps rounding from making it ever less symmetric.
                add(&mut sum, hessian[i.min(j)][i.max(j)], &stage.dynamics[j]);
            }
            pulled[i] = sum;
        }
        gradient = stage.gradient;
        for (factor, row) in onward[COMMANDS..V].iter().zip(&stage.dynamics[COMMANDS..]) {
            add(&mut gradient, *factor, row);
        }
        for (r, of_variable) in hessian.iter_mut().enumerate() {
            let mut sum = scaled(stage.hessian[r] + damping * stage.metric[r], &const { identity::<V, W>() }[r]);
            for (row, pulled) in stage.dynamics[COMMANDS..].iter().zip(&pulled[COMMANDS..]) {
                // No trailer acts on those ahead of it, which in a train spares half the work.
                if V <= 12 || row[r] != 0.0 {
                    add(&mut sum, row[r], pulled);
                }
            }
            *of_variable = sum;
        }
        for row in stage.rows.clone() {
            let (slope, [weight, pull]) = (&rows.slopes[row], rows.weight_and_pull(row));
            add(&mut gradient, pull, &slope.entries);
            let (weighted, mut left) = (scaled(weight, &slope.entries), slope.pattern);
            while left != 0 {
                let r = (left.trailing_zeros() as usize).min(V - 1);
                add(&mut hessian[r], slope.entries[r], &weighted);
                left &= left - 1;
            }
        }
        for c in 0..COMMANDS {
            let pivot = hessian[c];
            if pivot[c].is_nan() || pivot[c] <= 0.0 {
                return None;
            }
            let inverse = 1.0 / pivot[c];
            let (gains, offset) = (scaled(inverse, &pivot), inverse * gradient[c]);
            for r in c + 1..V {
                add(&mut hessian[r], -pivot[r], &gains);
            }
            add(&mut gradient, -offset, &pivot);
            (stage.gains[c], stage.offsets[c]) = (gains, offset);
        }
    }
    Some(())
}

#[inline(always)]
pub fn sweep_forward<const V: usize, const W: usize>(stages: &mut [Stage<V, W>], rows: &mut Rows<W>) {
    let mut variables = [0.0; W];
    for stage in stages.iter_mut() {
        for c in (0..COMMANDS).rev() {
            let mut sum = stage.offsets[c];
            for r in (c + 1..V).rev() {
                sum += stage.gains[c][r] * variables[r];
            }
            variables[c] = -sum;
        }
        stage.target = variables;
        for (i, variable) in (COMMANDS..V).zip(&mut variables[COMMANDS..]) {
            let mut sum = stage.defect[i];
            for r in (0..V).rev() {
                sum += stage.dynamics[i][r] * stage.target[r];
            }
            *variable = sum;
        }
    }
    for stage in stages.iter() {
        for row in stage.rows.clone() {
            rows.set_change(row, dot(&rows.slopes[row].entries, &stage.target));
        }
    }
}

const fn identity<const V: usize, const W: usize>() -> [[f64; W]; V] {
    let (mut matrix, mut i) = ([[0.0; W]; V], 0);
    while i < V {
        matrix[i][i] = 1.0;
        i += 1;
    }
    matrix
}

#[inline(always)]
fn add<const W: usize>(sum: &mut [f64; W], factor: f64, vector: &[f64; W]) {
    for i in 0..W {
        sum[i] += factor * vector[i];
    }
}

#[inline(always)]
fn scaled<const W: usize>(factor: f64, vector: &[f64; W]) -> [f64; W] {
    let mut product = *vector;
    for entry in &mut product {
        *entry *= factor;
    }
    product
}

#[inline(always)]
fn dot<const W: usize>(a: &[f64; W], b: &[f64; W]) -> f64 {
    let mut sums = [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]];
    for i in 4..W {
        sums[i % 4] += a[i] * b[i];
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
