//! The answer to a request.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::json;
use crate::error::Result;
use crate::geometry::{Vec2, angle_of};
use crate::problem::Problem;
use crate::trajectory::{Command, Gap, Sheared, Solution, State};
use crate::vehicle::{Gear, Rig};

/// An admissible trajectory and the commands that drive it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Plan {
    /// The states, from the start to the goal.
    pub trajectory: Vec<State>,
    /// Command `k` is held from state `k` to state `k + 1`.
    pub commands: Vec<Command>,
    /// The trajectory in a few numbers.
    #[serde(default)]
    pub summary: Summary,
    /// Each gap that was filled in this trajectory, in order.
    #[serde(default)]
    pub joins: Vec<Join>,
    /// How long planning took.
    #[serde(default)]
    pub stats: Stats,
}

/// A trajectory in a few numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// Seconds.
    pub duration: f64,
    /// Metres driven by the car's rear axle.
    pub length: f64,
    /// Changes of gear.
    pub cusps: usize,
    /// How near any body comes to an obstacle, a blocked cell or the bounds, in metres. Absent in a world with none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_distance: Option<f64>,
    /// The index in `goals` of the one that was taken. Absent without `goals`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal: Option<usize>,
}

/// How long a request took, in milliseconds from its arrival.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Stats {
    /// What it took to find, sample and verify a first trajectory. If that was replaced before it was sampled, the
    /// time for sampling and verifying this plan counts instead.
    pub first_solution_ms: f64,
    /// Until this plan was ready.
    pub total_ms: f64,
    /// Gaps that the planner tried to fill.
    pub joins_tried: u64,
    /// Gaps that it filled within every limit and clear of the world.
    pub joins_made: u64,
}

/// A gap that was closed by affine deformations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Join {
    /// When the vehicle passes from one side to the other, in seconds.
    pub t: f64,
    /// How far apart the two sides' stubs ended before they were deformed.
    pub gap: GapSize,
    /// Three shears, or none where the stubs met by themselves.
    pub deformations: Vec<Deformation>,
    /// The straight stubs, over which the speed of one side becomes that of the other.
    pub blend: Blend,
}

/// The size of a gap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct GapSize {
    /// Metres.
    pub position: f64,
    /// Radians.
    pub heading: f64,
    /// The largest over all trailers, in radians.
    pub hitch_angle: f64,
}

/// A shear along the path's tangent at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Deformation {
    /// When the vehicle passes the point, in seconds.
    pub t: f64,
    /// The point, before any deformation.
    pub x: f64,
    /// The point, before any deformation.
    pub y: f64,
    /// The tangent there, in radians.
    pub heading: f64,
    /// How far the path slid along the tangent for each metre that it lay to the left of it.
    pub lambda: f64,
}

/// The change of speed along a join's straight stubs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Blend {
    /// Metres; 0 where the sides meet at a stop or an inflection.
    pub length: f64,
    /// The speed's magnitude where the straights begin.
    pub from_speed: f64,
    /// The speed's magnitude where they end.
    pub to_speed: f64,
}

impl Join {
    pub(crate) fn delayed(mut self, by: f64) -> Self {
        self.t += by;
        self.deformations.iter_mut().for_each(|deformation| deformation.t += by);
        self
    }
}

impl GapSize {
    pub(crate) fn of(Gap { position, heading, hitch_angle }: Gap) -> Self {
        Self { position, heading, hitch_angle }
    }
}

impl Plan {
    /// Reads a plan, from this planner or another. Only `trajectory` and `commands` are required.
    ///
    /// # Errors
    /// `invalid_request`, pointing at the field, if this is not a plan.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        json::from_slice(json.as_ref())
    }

    /// One that stands in a state for so many seconds, with a sample at least every `dt`.
    pub(crate) fn standing(rig: &Rig, state: &State, duration: f64, dt: f64) -> Self {
        let steps = (duration / dt).floor() + 1.0;
        let at = |step: usize| State { t: duration * (step as f64 / steps), ..state.clone() };
        let trajectory: Vec<State> = (0..=steps as usize).map(at).collect();
        let commands = trajectory.windows(2).map(|pair| Command::between(rig, &pair[0], &pair[1])).collect();
        Self { trajectory, commands, summary: Summary { duration, ..Summary::default() }, ..Self::default() }
    }

    /// This plan, and then one that starts in its last state.
    pub(crate) fn followed_by(mut self, mut next: Self) -> Self {
        let delay = self.summary.duration;
        let instants = next
            .trajectory
            .iter_mut()
            .map(|state| &mut state.t)
            .chain(next.commands.iter_mut().map(|command| &mut command.t));
        instants.for_each(|t| *t += delay);
        self.trajectory.extend(next.trajectory.into_iter().skip(1));
        self.commands.extend(next.commands);
        self.joins.extend(next.joins.into_iter().map(|join| join.delayed(delay)));
        let [first, second] = [self.summary, next.summary];
        self.summary = Summary {
            duration: delay + second.duration,
            length: first.length + second.length,
            cusps: Gear::changes(self.trajectory.iter().map(|state| state.speed)),
            least_distance: first.least_distance.zip(second.least_distance).map(|(a, b)| a.min(b)),
            goal: second.goal,
        };
        self
    }

    pub(crate) fn new(solution: Solution, problem: &Problem) -> Self {
        let datum = &problem.datum;
        let Solution { path, profile, trajectory, least_distance } = solution;
        let distances = path.distances();
        let timing = |distance: f64| profile.at_distance(&path, &distances, distance);
        let joins = path.seams.iter().map(|seam| {
            let deformation = |Sheared { offset, shear }: &Sheared| {
                let point: Vec2 = shear.point + datum.origin;
                Deformation {
                    t: timing(seam.distance + offset).0,
                    x: point.x,
                    y: point.y,
                    heading: angle_of(shear.tangent),
                    lambda: shear.lambda,
                }
            };
            let [before, after] = seam.straights;
            Join {
                t: timing(seam.distance).0,
                gap: GapSize::of(seam.gap),
                deformations: seam.shears.iter().map(deformation).collect(),
                blend: Blend {
                    length: before + after,
                    from_speed: timing(seam.distance - before).1,
                    to_speed: timing(seam.distance + after).1,
                },
            }
        });
        let duration = trajectory.states.last().map_or(0.0, |state| state.t);
        let summary =
            Summary { duration, length: trajectory.length(), cusps: trajectory.cusps(), least_distance, goal: None };
        Self {
            joins: joins.collect(),
            trajectory: trajectory.states,
            commands: trajectory.commands,
            summary,
            stats: Stats::default(),
        }
    }
}
