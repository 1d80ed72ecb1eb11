//! What one stage of a program is made of.

use crate::optimise::variables::{MOST_VARIABLES, Vector};

/// What it costs to break an inequality by `e`: `price · e + stiffness · e² / 2`.
///
/// Stiffness shares out what cannot be kept.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub price: f64,
    pub stiffness: f64,
}

impl Penalty {
    pub fn of(self, excess: f64) -> f64 {
        excess.max(0.0) * (self.price + self.stiffness * excess / 2.0)
    }
}

/// The inequality `value + slope · variables ≤ 0`.
#[derive(Clone, Copy)]
pub struct Row {
    pub value: f64,
    pub slope: Vector,
    /// That of a soft constraint. A hard one has the price that the program is solved with.
    pub penalty: Option<Penalty>,
}

/// One stage of a program. Its variables are changes of those of the trajectory.
#[derive(Clone, Default)]
pub struct Block {
    /// Variable `i` of the next state changes by `dynamics[i] · variables + defect[i]`.
    pub dynamics: [Vector; MOST_VARIABLES],
    pub defect: Vector,
    pub gradient: Vector,
    /// The diagonal of the cost's Hessian, and what is added to it for each unit of damping.
    pub hessian: Vector,
    pub metric: Vector,
    pub rows: Vec<Row>,
}

/// The first `W` entries.
pub fn narrowed<const W: usize>(vector: &Vector) -> [f64; W] {
    std::array::from_fn(|i| vector[i])
}

pub fn widened<const W: usize>(entries: &[f64; W]) -> Vector {
    let mut vector = Vector::zeros();
    vector.as_mut_slice()[..W].copy_from_slice(entries);
    vector
}
