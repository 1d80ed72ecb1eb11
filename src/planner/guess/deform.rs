//! The paper's own use of its deformations: an earlier trajectory, made to fit a new start and goal.

use crate::affine::GapFill;
use crate::optimise::HAIR;
use crate::problem::Problem;
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Span};

/// A difference in steering at the start fades over this many wheelbases. Tuned.
const FADE: f64 = 0.5;

/// The commands of `rest` driven from the start, and welded back onto it at its first stop or station, or onto the goal.
pub fn deformed(problem: &Problem, rest: &Path) -> Option<Path> {
    let (rig, last, stands) = (&problem.rig, rest.paces.len(), problem.start.speed == 0.0);
    // A differential drive that stands is steered whichever way it sets off in.
    let steer = if rig.is_differential && stands { rest.start().steer } else { problem.start.config.steer };
    let start = &rig.steered(&problem.start.config, steer);
    let (gap, steered) = (Gap::between(rest.start(), start), start.steer - rest.start().steer);
    let is_on_it = gap.position.max(gap.heading).max(gap.hitch_angle).max(steered.abs()) < HAIR;
    let ends_there = problem.goal().tolerance.accepts(&problem.goal().end.config, rest.end());
    if is_on_it && ends_there {
        let mut path = rest.clone();
        path.knots[0] = *start;
        return Some(path);
    }
    let next_via = problem.via_knots(rest)?.into_iter().find(|&knot| knot > 0);
    let first_stop = rest.runs().first()?.spans.end;
    let seam = if ends_there {
        next_via.into_iter().chain(problem.approach_knot(rest)).fold(first_stop, usize::min)
    } else {
        last
    };
    let (car, distances, mut head) = (rig.unhitched(), rest.distances(), Path::at(*start));
    for index in 0..seam {
        let faded = (1.0 - distances[index + 1] / (FADE * rig.wheelbase)).max(0.0) * steered;
        let span =
            Span { steer: (rest.knots[index + 1].steer + faded).clamp(-rig.lock(), rig.lock()), ..rest.span(index) };
        // The weld integrates the hitch angles, each run in its stable direction.
        head.push(span.pace, Configuration { hitches: rest.knots[index + 1].hitches, ..car.step(head.end(), span) });
    }
    let (of_head, of_tail) = rest.timetable.split_at(head.moves().count().min(rest.timetable.len()));
    head.timetable = of_head.to_vec();
    let tail = if ends_there { rest.slice(seam..last).reversed() } else { Path::at(problem.nearest_goal(head.end())) };
    let fill = GapFill::new(rig, [head, tail], false);
    let mut path = fill.close(&fill.corrections().next()?)?;
    path.timetable.extend(of_tail);
    Some(path)
}
