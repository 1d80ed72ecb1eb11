//! A plan, with the trees that found it and each join at every stage of its deformation.

use serde::Serialize;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Shear, Vec2, angle_of};
use crate::planner::Sketch;
use crate::requests;
use crate::scenario::{GapSize, Plan, Scenario};
use crate::server::failure::Failure;
use crate::server::grids::Grids;
use crate::trajectory::Seam;

type Line = Vec<[f64; 2]>;

#[derive(Serialize)]
pub struct Trace {
    #[serde(flatten)]
    outcome: Outcome,
    /// The edges of the start's tree and of the goal's.
    trees: [Vec<Line>; 2],
    /// The path through the joined trees, before it was improved.
    first: Line,
    joins: Vec<StagedJoin>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Plan(Plan),
    /// The trees grew, but never joined.
    Error(Failure),
}

#[derive(Serialize)]
struct StagedJoin {
    gap: GapSize,
    shears: Vec<ShearLine>,
    /// Both sides, each from its fixed end to the gap: as grown, and then after each shear.
    stages: Vec<[Line; 2]>,
}

#[derive(Serialize)]
struct ShearLine {
    /// Where its point is in each stage.
    side: usize,
    knot: usize,
    heading: f64,
    lambda: f64,
}

pub fn answer(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<Trace> {
    let scenario = grids.prepared(Scenario::from_json(body)?, clock);
    let deadline = scenario.options.deadline(clock)?;
    let problem = scenario.to_problem(&deadline)?;
    let mut sketch = Sketch::default();
    let outcome = match requests::plan_sketching(&problem, &deadline, Some(&mut sketch)) {
        Ok(plan) => Outcome::Plan(plan),
        Err(error) if sketch.trees.iter().all(Vec::is_empty) => return Err(error),
        Err(error) => Outcome::Error(error.into()),
    };
    let origin = problem.datum.origin;
    let first = sketch.first.iter();
    Ok(Trace {
        outcome,
        trees: sketch.trees.map(|edges| edges.iter().map(|edge| line(edge, origin)).collect()),
        first: first.clone().flat_map(|path| &path.knots).map(|knot| place(knot.frame.position, origin)).collect(),
        joins: first.flat_map(|path| &path.seams).map(|seam| staged(seam, origin)).collect(),
    })
}

/// In the user's coordinates, to a tenth of a millimetre: that is enough to draw, and half the text.
fn place(point: Vec2, origin: Vec2) -> [f64; 2] {
    (point + origin).map(|coordinate| (coordinate * 1e4).round() / 1e4).into()
}

fn line(points: &[Vec2], origin: Vec2) -> Line {
    points.iter().map(|&point| place(point, origin)).collect()
}

fn staged(seam: &Seam, origin: Vec2) -> StagedJoin {
    let mut sides = (*seam.undeformed).clone();
    let locate = |side: usize, shear: Shear| {
        let knot = sides[side].iter().position(|&point| point == shear.point)?;
        Some((side, knot, shear))
    };
    let mut shears: Vec<_> =
        seam.shears.iter().filter_map(|at| locate(usize::from(at.offset > 0.0), at.shear)).collect();
    // From the gap outwards, so that no shear moves the line of one that is still to come.
    shears.sort_by_key(|&(side, knot, _)| (side, usize::MAX - knot));
    // Not rounded: the page enlarges the difference between two stages.
    let exact = |side: &Vec<Vec2>| side.iter().map(|point| (point + origin).into()).collect();
    let drawn = |sides: &[Vec<Vec2>; 2]| sides.each_ref().map(exact);
    let mut stages = vec![drawn(&sides)];
    for (side, knot, shear) in &shears {
        sides[*side][*knot..].iter_mut().for_each(|point| *point = shear.apply(*point));
        stages.push(drawn(&sides));
    }
    let shears = shears.iter().map(|&(side, knot, Shear { tangent, lambda, .. })| ShearLine {
        side,
        knot,
        heading: angle_of(tangent),
        lambda,
    });
    StagedJoin { gap: GapSize::of(seam.gap), shears: shears.collect(), stages }
}
