use super::cost::Cost;

/// What to optimise for, and how hard.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// With none, the path is only made feasible.
    pub cost: Option<Cost>,
    /// Iterations that lower the cost.
    pub descents: usize,
    /// Stages for each one that the vehicle's scales call for.
    pub fineness: f64,
}

impl Recipe {
    /// Feasibility restoration: closes jumps in the hitch angles and steps away from obstacles, changing little else.
    pub const RESTORE: Self = Self { cost: None, descents: 0, fineness: 0.7 };
}
