use super::cost::Cost;
use super::scales::Scales;
use crate::problem::Problem;

/// What to optimise for, and how hard.
#[derive(Clone, Copy, Debug)]
pub struct SolverOptions {
    /// With none, the path is only made feasible.
    pub cost: Option<Cost>,
    /// Iterations that lower the cost.
    pub descents: usize,
    /// Stages for each one that the vehicle's scales call for.
    pub fineness: f64,
}

impl SolverOptions {
    /// Feasibility restoration: closes jumps in the hitch angles and steps away from obstacles, changing little else.
    pub const RESTORE: Self = Self { cost: None, descents: 0, fineness: 0.7 };

    /// For a rough guess that is to be made drivable, and about as good as its manoeuvre allows.
    pub fn from_guess(problem: &Problem, scales: &Scales) -> Self {
        Self { cost: Some(Cost::natural(problem, scales)), descents: 8, fineness: 1.5 }
    }
}
