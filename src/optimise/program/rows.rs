//! The inequalities of a program, and their part of the interior-point iteration.
//!
//! A row's value plus its slack equals its excess. Both are positive, and each has a multiplier.

use super::block::{Penalty, Row};

/// Rows are kept in groups of this many, field by field, so that one instruction serves a group.
const LANES: usize = 4;
/// The least slack that a row starts with, unless it is known to bind. Tuned.
pub const FIRST_SLACK: f64 = 0.02;
/// The share of the way to zero that one step may take a slack, an excess or a multiplier.
const TO_THE_BOUNDARY: f64 = 0.99;

pub struct Slope<const W: usize> {
    pub entries: [f64; W],
    /// A bit for each entry that is not zero.
    pub pattern: u32,
    pub value: f64,
    pub penalty: Option<Penalty>,
}

type Lanes = [f64; LANES];

#[derive(Clone, Default)]
#[repr(align(32))]
struct Group {
    value: Lanes,
    price: Lanes,
    stiffness: Lanes,
    /// The slack, the excess, and the multiplier of each.
    unknowns: [Lanes; 4],
    /// What Newton's step changes those by.
    steps: [Lanes; 4],
    /// It makes the slack's multiplier `pull`, plus `weight` times the `change` of the value.
    pull: Lanes,
    weight: Lanes,
    change: Lanes,
    /// It takes the slack and the excess to `aims`, less and plus `inverses` times that multiplier's step.
    aims: [Lanes; 2],
    inverses: [Lanes; 2],
}

#[derive(Default)]
pub struct Rows<const W: usize> {
    pub slopes: Vec<Slope<W>>,
    groups: Vec<Group>,
}

impl<const W: usize> Rows<W> {
    pub fn len(&self) -> usize {
        self.slopes.len()
    }

    pub fn reserve_groups(&mut self) {
        self.groups.reserve(self.slopes.capacity().div_ceil(LANES));
    }

    pub fn push(&mut self, row: &Row<W>) {
        let entries: [f64; W] = row.slope.into();
        let pattern = (0..W).fold(0, |pattern, i| pattern | u32::from(entries[i] != 0.0) << i);
        self.slopes.push(Slope { entries, pattern, value: row.value, penalty: row.penalty });
    }

    /// Sets the first iterate. `known` has each row's likely multiplier or zero, or is empty.
    pub fn begin(&mut self, price: f64, barrier: f64, known: &[f64]) {
        self.groups.resize(self.len().div_ceil(LANES).max(1), Group::default());
        for row in 0..self.groups.len() * LANES {
            // The last group is filled with rows that hold whatever happens.
            let (value, soft, known) = self.slopes.get(row).map_or((-1.0, None, 0.0), |slope| {
                (slope.value, slope.penalty, known.get(row).copied().unwrap_or(0.0))
            });
            let Penalty { price, stiffness } = soft.unwrap_or(Penalty { price, stiffness: 0.0 });
            let slack = (-value).max(if known > 0.0 { (barrier / known).min(FIRST_SLACK) } else { FIRST_SLACK });
            // A hard constraint is expected to hold in the end, and a soft one to stay about as broken as it is.
            let stays_broken = stiffness > 0.0 || known > 0.5 * price;
            let excess = barrier / price + if stays_broken { value.max(0.0) } else { 0.0 };
            let marginal = price + stiffness * excess;
            let spared = if known > 0.0 { (barrier / excess).min(0.5 * marginal) } else { 0.5 * marginal };
            let expected = if slack > FIRST_SLACK { 0.0 } else { known };
            let multiplier = (barrier / slack).max(expected).min(marginal - spared);
            let (group, lane) = (&mut self.groups[row / LANES], row % LANES);
            (group.value[lane], group.price[lane], group.stiffness[lane]) = (value, price, stiffness);
            group.change[lane] = 0.0;
            for (unknown, first) in group.unknowns.iter_mut().zip([slack, excess, multiplier, marginal - multiplier]) {
                unknown[lane] = first;
            }
        }
    }

    /// A row's slack and its multiplier.
    pub fn iterate(&self, row: usize) -> [f64; 2] {
        [0, 2].map(|unknown| self.groups[row / LANES].unknowns[unknown][row % LANES])
    }

    /// The multiplier at the end of Newton's last step.
    pub fn target_multiplier(&self, row: usize) -> f64 {
        let [weight, pull] = self.weight_and_pull(row);
        pull + weight * self.groups[row / LANES].change[row % LANES]
    }

    #[inline(always)]
    pub fn weight_and_pull(&self, row: usize) -> [f64; 2] {
        let group = &self.groups[row / LANES];
        [group.weight[row % LANES], group.pull[row % LANES]]
    }

    #[inline(always)]
    pub fn set_change(&mut self, row: usize, change: f64) {
        self.groups[row / LANES].change[row % LANES] = change;
    }

    /// Turns each row into a quadratic cost on its value.
    #[inline(always)]
    pub fn weigh(&mut self, barrier: f64) {
        for group in &mut self.groups {
            let [slack, excess, of_slack, of_excess] = group.unknowns;
            for l in 0..LANES {
                let reciprocals = [1.0 / of_slack[l], 1.0 / (of_excess[l] + group.stiffness[l] * excess[l])];
                let inverses = [slack[l] * reciprocals[0], excess[l] * reciprocals[1]];
                let unpriced = of_slack[l] + of_excess[l] - group.price[l];
                let aims = [barrier * reciprocals[0], (barrier + excess[l] * unpriced) * reciprocals[1]];
                group.weight[l] = 1.0 / (inverses[0] + inverses[1]);
                group.pull[l] = of_slack[l] + group.weight[l] * (group.value[l] + aims[0] - aims[1]);
                (group.inverses[0][l], group.inverses[1][l]) = (inverses[0], inverses[1]);
                (group.aims[0][l], group.aims[1][l]) = (aims[0], aims[1]);
            }
        }
    }

    /// Completes Newton's step, and returns how much of it the primal and the dual variables can take.
    #[inline(always)]
    pub fn longest_steps(&mut self) -> [f64; 2] {
        let mut falls = [[-TO_THE_BOUNDARY; LANES]; 2];
        for group in &mut self.groups {
            let [slack, excess, of_slack, of_excess] = group.unknowns;
            for l in 0..LANES {
                let multiplier = group.pull[l] + group.weight[l] * group.change[l];
                let step = multiplier - of_slack[l];
                let next_excess = group.aims[1][l] + group.inverses[1][l] * step;
                group.steps[0][l] = group.aims[0][l] - group.inverses[0][l] * step - slack[l];
                group.steps[1][l] = next_excess - excess[l];
                group.steps[2][l] = step;
                group.steps[3][l] = group.price[l] + group.stiffness[l] * next_excess - multiplier - of_excess[l];
            }
            for unknown in 0..4 {
                for (l, steepest) in falls[unknown / 2].iter_mut().enumerate() {
                    let fall = group.steps[unknown][l] / group.unknowns[unknown][l];
                    *steepest = if fall < *steepest { fall } else { *steepest };
                }
            }
        }
        falls.map(|lanes| -TO_THE_BOUNDARY / lanes.into_iter().fold(0.0, f64::min))
    }

    /// Takes these shares of the step. Returns the mean product of an unknown and its multiplier.
    #[inline(always)]
    pub fn advance(&mut self, primal: f64, dual: f64) -> f64 {
        let mut products = [0.0; LANES];
        for Group { unknowns, steps, .. } in &mut self.groups {
            for (unknown, share) in [primal, primal, dual, dual].into_iter().enumerate() {
                for l in 0..LANES {
                    unknowns[unknown][l] += share * steps[unknown][l];
                }
            }
            for l in 0..LANES {
                products[l] += unknowns[0][l] * unknowns[2][l] + unknowns[1][l] * unknowns[3][l];
            }
        }
        products.into_iter().sum::<f64>() / (2 * LANES * self.groups.len()) as f64
    }
}
