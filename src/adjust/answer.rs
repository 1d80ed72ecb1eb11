//! The answer to all four requests.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sample::{Control, Sample};
use crate::affine::{Method, Warp};
use crate::geometry::Vec3;
use crate::scenario::{Join, Plan, Stats, Summary};

/// A changed trajectory, the commands that drive it, and what was done. A car's is also a plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Adjusted {
    /// The states, from time 0.
    pub trajectory: Vec<Sample>,
    /// Command `k` is held from state `k` to state `k + 1`.
    pub commands: Vec<Control>,
    /// The trajectory in a few numbers.
    pub summary: Summary,
    /// The gap that a gap fill closed, or those that the planner did.
    pub joins: Vec<Join>,
    /// How long the request took.
    pub stats: Stats,
    /// Whether the trajectory was only deformed, or mended, or planned anew.
    pub solver: Solver,
    /// The correction that was applied last; absent if none was needed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
    /// The deformations, in the order in which they were applied.
    pub deformations: Vec<AppliedMap>,
    /// Whether the path was also bent: to give the deformations a hold, or to close hitch angles.
    pub bent: bool,
    /// Whether the timing had to be redone, for the limits or for the final speed.
    pub retimed: bool,
}

/// What made a changed trajectory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Solver {
    /// The given trajectory was deformed.
    #[default]
    Deformation,
    /// Deformation alone failed, and the planner's optimiser mended and retimed the result.
    Optimiser,
    /// That failed too, or gave a poor answer, and the planner crossed the gap or made all that may change.
    Planner,
}

/// An affine deformation: from `t` on, each point `p` went to `point + matrix · (p − point)`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AppliedMap {
    /// The instant, on the answer's clock.
    pub t: f64,
    /// The point of the path that it fixed: x and y, and z under water.
    pub point: Vec<f64>,
    /// Its linear part, row by row.
    pub matrix: Vec<Vec<f64>>,
    /// In the plane: how far the path slid along the tangent for each metre that it lay to the left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lambda: Option<f64>,
    /// In the plane: how far it slid to the left for each such metre; 0 for a shear.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mu: Option<f64>,
}

impl AppliedMap {
    pub(crate) fn new(t: f64, warp: &Warp, origin: Vec3, is_planar: bool) -> Self {
        let (size, linear) = (if is_planar { 2 } else { 3 }, warp.linear());
        let [lambda, mu] = warp.parameters().map(|value| is_planar.then_some(value));
        Self {
            t,
            point: (warp.line.position + origin).as_slice()[..size].to_vec(),
            matrix: (0..size).map(|row| (0..size).map(|column| linear[(row, column)]).collect()).collect(),
            lambda,
            mu: mu.map(|mu| if mu.abs() < 1e-14 { 0.0 } else { mu }),
        }
    }
}

impl Adjusted {
    /// A car's answer as a plan, to verify, draw or export. None for the other vehicles.
    pub fn to_plan(&self) -> Option<Plan> {
        self.to_any_plan().filter(|plan| plan.trajectory.iter().all(|state| state.turn_rate.is_none()))
    }

    /// The same for any vehicle that a scenario may have: a car or a differential drive.
    pub fn to_any_plan(&self) -> Option<Plan> {
        Some(Plan {
            trajectory: self.trajectory.iter().map(Sample::to_state).collect::<Option<_>>()?,
            commands: self.commands.iter().map(|control| control.to_command()).collect::<Option<_>>()?,
            summary: self.summary,
            joins: self.joins.clone(),
            stats: self.stats,
            ..Plan::default()
        })
    }
}
