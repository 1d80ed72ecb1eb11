//! What one stage of a program is made of.

use crate::optimise::variables::Vector;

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
pub struct Row<const W: usize> {
    pub value: f64,
    pub slope: Vector<W>,
    /// That of a soft constraint. A hard one has the price that the program is solved with.
    pub penalty: Option<Penalty>,
}

/// One stage of a program. Its variables are changes of those of the trajectory.
#[derive(Clone)]
pub struct Block<const W: usize> {
    /// Variable `i` of the next state changes by `dynamics[i] · variables + defect[i]`.
    pub dynamics: [Vector<W>; W],
    pub defect: Vector<W>,
    pub gradient: Vector<W>,
    /// The diagonal of the cost's Hessian, and what is added to it for each unit of damping.
    pub hessian: Vector<W>,
    pub metric: Vector<W>,
    pub rows: Vec<Row<W>>,
}

impl<const W: usize> Default for Block<W> {
    fn default() -> Self {
        let zeros = Vector::zeros();
        Self { dynamics: [zeros; W], defect: zeros, gradient: zeros, hessian: zeros, metric: zeros, rows: Vec::new() }
    }
}
