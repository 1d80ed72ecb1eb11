//! Starting a program from the multipliers of the one before it.
//!
//! Rows come and go as the trajectory moves, so they have no names. A row that bound last time hands its multiplier
//! to the row of its stage that is most like it.

use super::riccati::Stage;
use super::rows::{FIRST_SLACK, Rows};
use crate::optimise::variables::Vector;

/// Two rows are alike if their slopes differ by less than this share.
const ALIKE: f64 = 0.5;

struct Binding<const W: usize> {
    stage: usize,
    slope: Vector<W>,
    pattern: u32,
    is_soft: bool,
    multiplier: f64,
}

#[derive(Default)]
pub struct WarmStart<const W: usize> {
    bindings: Vec<Binding<W>>,
    mean_multiplier: f64,
    /// For each stage of the next program, the stage of the last that it stems from. Those not listed kept their place.
    pub parents: Vec<usize>,
}

impl<const W: usize> WarmStart<W> {
    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }

    pub fn parent(&self, stage: usize) -> usize {
        self.parents.get(stage).copied().unwrap_or(stage)
    }

    /// Multipliers grow only a little in each iteration, and one that starts far too low jams the rest. So where
    /// they are high, those of new rows have to start high too.
    pub(super) fn barrier(&self) -> f64 {
        FIRST_SLACK * self.mean_multiplier
    }

    pub(super) fn of<const V: usize>(stages: &[Stage<V, W>], rows: &Rows<W>) -> Self {
        let (mut bindings, mut sum) = (Vec::new(), 0.0);
        for (stage, own) in stages.iter().map(|stage| stage.rows.clone()).enumerate() {
            for row in own {
                let (slope, [slack, multiplier]) = (&rows.slopes[row], rows.iterate(row));
                sum += multiplier;
                if multiplier > slack {
                    let (pattern, is_soft) = (slope.pattern, slope.penalty.is_some());
                    bindings.push(Binding { stage, slope: slope.entries.into(), pattern, is_soft, multiplier });
                }
            }
        }
        Self { bindings, mean_multiplier: sum / rows.len().max(1) as f64, parents: Vec::new() }
    }

    /// Each row's likely multiplier, or zero.
    pub(super) fn multipliers<const V: usize>(&self, stages: &[Stage<V, W>], rows: &Rows<W>) -> Vec<f64> {
        let (mut multipliers, mut left) = (vec![0.0; rows.len()], &self.bindings[..]);
        for (k, stage) in stages.iter().enumerate() {
            let parent = self.parent(k);
            left = &left[left.iter().take_while(|binding| binding.stage < parent).count()..];
            for binding in left.iter().take_while(|binding| binding.stage == parent) {
                let (mut likest, mut least) = (None, ALIKE * ALIKE * binding.slope.norm_squared());
                for row in stage.rows.clone() {
                    let slope = &rows.slopes[row];
                    if slope.pattern == binding.pattern && slope.penalty.is_some() == binding.is_soft {
                        let apart = (0..V).map(|i| (slope.entries[i] - binding.slope[i]).powi(2)).sum::<f64>();
                        if apart < least {
                            (likest, least) = (Some(row), apart);
                        }
                    }
                }
                likest.into_iter().for_each(|row| multipliers[row] += binding.multiplier);
            }
        }
        multipliers
    }
}
