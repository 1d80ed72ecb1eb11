//! Making a path that nearly passes its via points and ends at its goal do so exactly.

use super::scales::Scales;
use super::stages::{Stages, is_loose};
use crate::affine::{GapFill, worst_residual};
use crate::geometry::{Vec2, wrap};
use crate::problem::{Goal, Problem};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Pace, Span};
use crate::verify::STEP;

/// A gap below this, in metres and radians, is as small as the error of integrating one span.
pub const HAIR: f64 = 0.5 * STEP;
/// The most spans that each take a hair of a gap.
const HAIRS: usize = 6;
/// A gap of this many wheelbases makes no difference to anything that was optimised for.
const NEXT_TO: f64 = 1e-3;
/// The share of its curvature that a span may change by, where a moving end is near the lateral limit.
const CURVATURE_STEP: f64 = 0.01;

/// The least distance between two seams that are not forced, in turning radii plus the towed length.
const SEAM_SPACING: f64 = 2.0;
/// Shears are gentle if they need no more than this many times the spans.
const FINER: usize = 2;

/// A way of closing a small gap at the end of a path.
type Closing = fn(&Problem, Path, &Configuration) -> Option<Path>;

/// The path that the commands lead along, closed by the affine fill onto each via point and onto the goal; none
/// unless it can be steered and timed.
pub fn weld(problem: &Problem, stages: &Stages) -> Option<Path> {
    let attempt = |closings: [Closing; 2]| in_pieces(problem, stages, closings);
    let first = attempt([sheared, spread])?;
    if problem.can_drive(&first) {
        Some(first)
    } else {
        attempt([spread, sheared]).filter(|path| problem.can_drive(path))
    }
}

/// The knots to close the path on, up to `last`, each with whether it is a via point with room in its radius. Shears
/// need some length to work with, so such a point is one only if it is far from the seams before and after it.
fn seams(problem: &Problem, stages: &Stages, last: usize) -> Vec<(usize, bool)> {
    let scales = Scales::of(&problem.rig);
    let apart = SEAM_SPACING * (scales.length + problem.rig.towed_length());
    let mut along = vec![0.0];
    (0..last).for_each(|stage| along.push(along[stage] + stages.reach(&problem.rig, stage)));

    let mut seams = vec![(0, false)];
    let stations = stages.vias.iter().map(|(knot, via)| (*knot, is_loose(via, &scales)));
    for (knot, is_loose) in stations.chain([(last, false)]) {
        let (before, was_loose) = seams[seams.len() - 1];
        let is_near = along[knot] - along[before] < apart;
        if is_near && was_loose && !is_loose {
            seams.pop();
        }
        if !(is_near && is_loose) {
            seams.push((knot, is_loose));
        }
    }
    seams
}

fn in_pieces(problem: &Problem, stages: &Stages, closings: [Closing; 2]) -> Option<Path> {
    let (rig, last) = (&problem.rig, stages.approach.as_ref().map_or(stages.len(), |(first, _)| *first));
    let (mut path, mut first) =
        (Path::at(if rig.is_differential { problem.start.config } else { stages.configs[0] }), 0);
    for (knot, is_loose) in seams(problem, stages, last) {
        if knot == first {
            continue;
        }
        let mut driven = stages.driven(rig, *path.end(), first..knot);
        if let Some(via) = stages.row(first) {
            path.append(rig, &straightened(problem, &driven, via.position)?);
            first = knot;
            continue;
        }
        let (end, is_goal) = (&stages.knot(rig, knot, &driven), knot == stages.len());
        let end = if is_goal && !stages.vias.iter().any(|via| via.0 == knot) {
            tolerated(problem, &driven, end)
        } else {
            *end
        };
        if problem.has_moving_end() && !rig.is_differential {
            driven = finely_cut(problem, &driven);
        }
        let close = |closing: Closing| {
            let mut piece = closing(problem, driven.clone(), &end)?;
            // Shears change the last steering a little, which is no reason to stop where it need not be exact.
            let is_free = knot < last
                || (is_goal
                    && (piece.knots[piece.paces.len().saturating_sub(1)].steer - problem.goal().end.config.steer)
                        .abs()
                        <= problem.goal().tolerance.steer);
            if is_free && piece.paces.last() == Some(&Pace::STILL) {
                piece = piece.slice(0..piece.paces.len() - 1);
            }
            (0..piece.paces.len())
                .all(|index| rig.can_steer(piece.knots[index].steer, piece.span(index)))
                .then_some(piece)
        };
        // On a long route, spread gaps would add up, and strong shears cut it into countless spans. So where there is
        // room, a small gap that gentle shears do not close is left to the next seam.
        let may_wait = is_loose && Gap::between(driven.end(), &end).position < NEXT_TO * rig.wheelbase;
        let piece = if may_wait {
            let Some(piece) = close(sheared).filter(|piece| piece.paces.len() <= FINER * driven.paces.len()) else {
                continue;
            };
            piece
        } else {
            closings.into_iter().find_map(close)?
        };
        path.append(rig, &piece);
        first = knot;
    }
    stages.approach.iter().for_each(|(_, straight)| path.append(rig, straight));
    // A differential drive that stands or spins may still be steered otherwise than its goal.
    if rig.is_differential {
        path.steer_to(rig, problem.nearest_goal(path.end()).steer);
    }
    problem.keeps_stations(&path).then_some(path)
}

/// A row with the timetable of `driven`, and exactly as long as leads to `end`.
fn straightened(Problem { rig, .. }: &Problem, driven: &Path, end: Vec2) -> Option<Path> {
    let scale = (end - driven.start().frame.position).norm() / Some(driven.length()).filter(|&length| length > 0.0)?;
    let mut path = Path { timetable: driven.timetable.clone(), ..Path::at(rig.steered(driven.start(), 0.0)) };
    for (_, Pace { start, end }) in driven.moves() {
        let pace = Pace { start: scale * start, end: scale * end };
        path.step(rig, Span { pace, steer: 0.0 });
    }
    Some(path)
}

/// `end`, or else where `driven` ends, if that is next to it and the goal tolerates it.
fn tolerated(problem: &Problem, driven: &Path, end: &Configuration) -> Configuration {
    let (mut reached, last) = (*driven.end(), driven.paces.len());
    if problem.goal().tolerance.position == 0.0
        || Gap::between(&reached, end).position > NEXT_TO * problem.rig.wheelbase
    {
        return *end;
    }
    if problem.rig.tows() {
        let misses = driven.clone().tow(&problem.rig);
        let miss = misses.into_iter().find(|(knot, _)| *knot == last).map(|(_, miss)| miss).unwrap_or_default();
        reached.hitches = std::array::from_fn(|i| reached.hitches[i] + miss[i]);
    }
    let nearest = problem.nearest_goal(&reached);
    if problem.rig.is_differential { problem.rig.steered(&nearest, end.steer) } else { nearest }
}

fn sheared(problem: &Problem, driven: Path, end: &Configuration) -> Option<Path> {
    let fill = GapFill::new(&problem.rig, [driven, Path::at(*end)], false);
    let (correction, Goal { end: goal, tolerance, .. }) = (fill.corrections().next()?, problem.goal());
    let is_free = problem.rig.tows() && tolerance.hitch_angle > 0.0 && tolerance.accepts(&goal.config, end);
    is_free.then(|| problem.towed_in(fill.weld(&correction))).flatten().or_else(|| fill.close(&correction))
}

/// Shears have no hold on the last stretch before a goal, which is short and nearly straight. A state there is
/// itself on its way only to within the error of integration, and a gap of that size is left to the last spans.
fn spread(problem: &Problem, mut path: Path, end: &Configuration) -> Option<Path> {
    let (rig, reached, last) = (&problem.rig, *path.end(), path.paces.len());
    let (gap, count) = (Gap::between(&reached, end), last.min(HAIRS));
    // Between two stops, a tiny move must not be saved by calling it an error.
    let is_the_move = !problem.has_moving_end() && gap.position > NEXT_TO * path.length();
    if is_the_move || gap.position.max(gap.heading) > HAIR * count as f64 {
        return None;
    }
    path.knots[last].hitches = end.hitches;
    let misses = path.tow(rig);
    let hitches = misses.iter().find(|(knot, _)| *knot == last).map(|(_, miss)| *miss).unwrap_or_default();
    let (offset, turn) = (end.frame.position - reached.frame.position, wrap(end.heading - reached.heading));
    for (step, knot) in path.knots[last + 1 - count..].iter_mut().enumerate() {
        let share = (step + 1) as f64 / count as f64;
        let towed = std::array::from_fn(|i| knot.hitches[i] - share * hitches[i]);
        *knot = rig.configuration(knot.frame.position + share * offset, knot.heading + share * turn, knot.steer, towed);
    }
    path.knots[last] = Configuration { heading: reached.heading + turn, ..*end };
    let inner: Vec<_> = misses.iter().filter(|(knot, _)| *knot < last).copied().collect();
    (worst_residual(&inner) < HAIR && worst_residual(&misses) < HAIR * count as f64).then_some(path)
}

/// A span's tightest point limits the speed all along it, which a moving end may be unable to afford.
fn finely_cut(problem: &Problem, path: &Path) -> Path {
    let (distances, length, braking) = (path.distances(), path.length(), problem.braking_distances());
    let limits = problem.preferred_limits();
    path.subdivided(&problem.rig, |index| {
        let [from, to] = [index, index + 1].map(|knot| path.knots[knot].curvature);
        let left = (braking[0] - distances[index]).max(braking[1] - (length - distances[index + 1]));
        let tightest = from.abs().max(to.abs());
        let is_near_limit = 2.0 * limits.accel * left * tightest > 0.9 * limits.lateral_accel;
        if is_near_limit { ((to - from).abs() / tightest / CURVATURE_STEP).ceil() as usize } else { 1 }
    })
}
