//! The part of a hint that is still to be driven, and its rough fit to the start and the goal.

use crate::geometry::{Frame, lerp, whole_turns, wrap};
use crate::optimise::{HAIR, Scales};
use crate::order::Extremes;
use crate::problem::{Hint, Problem};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Pace, Rig, Span};

// Tuned, on disturbed plans and on paths of arcs and straights.
/// A hint whose nearest point is further than this many turning radii from an end is of no use.
const FARTHEST: f64 = 2.0;
/// A gap at an end is spread over so many turning radii, and this many times its own size.
const SPREAD: [f64; 2] = [1.5, 6.0];
/// What a difference in steering, and in speed, counts for in finding the start's place on a trajectory.
const LIKENESS: f64 = 0.3;
/// The direct curve is tried if the headings at both ends are within this angle of the way between them.
const IN_LINE: f64 = 1.25;

/// A hint, from the place nearest to the start to that nearest to the goal.
pub struct Rest {
    pub path: Path,
    /// How long it was to take, if it was a trajectory.
    pub duration: Option<f64>,
}

impl Rest {
    pub fn of(problem: &Problem, scales: &Scales, hint: &Hint) -> Option<Self> {
        let (path, start, last) = (&hint.path, &problem.start, hint.path.paces.len());
        let apart = |a: &Configuration, b: &Configuration| {
            let gap = Gap::between(a, b);
            (gap.position / scales.length).powi(2) + gap.heading.powi(2)
        };
        // A manoeuvre passes one place several times, which only speed and steering tell apart.
        let from_start = |knot: usize| {
            let at = &path.knots[knot];
            let unlike = match &hint.timing {
                Some(timing) => {
                    let [(own, speed), (wanted, at_start)] =
                        [problem.rig.to_time(at, timing[knot][1]), start.in_time(&problem.rig)];
                    ((speed - at_start) / scales.speed).hypot(own.steer - wanted.steer)
                }
                None => f64::from(path.paces.get(knot).is_some_and(|pace| pace.length() * start.speed < 0.0)),
            };
            apart(at, &start.config) + (LIKENESS * unlike).powi(2)
        };
        let first = (0..=last).least_by(|&knot| from_start(knot))?;
        let from_goal = |knot: usize| apart(&path.knots[knot], &problem.nearest_goal(&path.knots[knot]));
        let nearest = (first..=last).rev().least_by(|&knot| from_goal(knot))?;
        let end = if from_goal(nearest) < 0.25 * from_goal(last) && from_goal(last) > 1e-3 { nearest } else { last };
        if from_start(first).max(from_goal(end)) > FARTHEST.powi(2) {
            return None;
        }
        let mut rest = from_between_knots(problem, path, first, end)?;
        let turns = whole_turns(start.config.heading - rest.start().heading);
        rest.knots.iter_mut().for_each(|knot| knot.heading += turns);
        match hint.timing.as_ref().filter(|_| problem.has_traffic()) {
            Some(timing) => {
                let departure = rest.timetable.first().map_or(0.0, |times| times[0]);
                rest.delay(-if start.speed == 0.0 { departure.min(timing[first][0]) } else { departure });
            }
            None => rest.timetable = Vec::new(),
        }
        Some(Self { path: rest, duration: hint.timing.as_ref().map(|timing| timing[end][0] - timing[first][0]) })
    }

    /// A guess for the optimiser: from the start itself to the goal, with both gaps spread out along it.
    pub fn fitted(&self, problem: &Problem, scales: &Scales) -> Path {
        let (rig, start) = (&problem.rig, &problem.start);
        let mut guess = Path::at(start.config);
        if self.path.runs().first().is_some_and(|run| Gear::of(start.speed) == Some(run.gear.opposite())) {
            guess.drive(rig, Span::even(problem.braking_distances()[0].copysign(start.speed), start.config.steer));
        }
        let (mut path, goal) = (self.path.clone(), problem.nearest_goal(self.path.end()));
        shift(rig, scales, &mut path, guess.end());
        path = path.reversed();
        shift(rig, scales, &mut path, &goal);
        path = Path { timetable: self.path.timetable.clone(), ..path.reversed() };
        let last = path.paces.len();
        for (knot, end) in [(0, guess.end()), (last, &goal)] {
            path.knots[knot] = rig.steered(end, path.knots[knot].steer);
        }
        guess.append(rig, &path);
        guess.steer_to(rig, goal.steer);
        if self.duration.is_some() { guess } else { towed(rig, &guess) }
    }
}

/// The path from the start's own place near knot `first` to knot `end`; none if nothing is left of it.
fn from_between_knots(problem: &Problem, path: &Path, first: usize, end: usize) -> Option<Path> {
    let (rig, start) = (&problem.rig, &problem.start.config);
    let share = |index: usize| {
        let (from, to, pace) = (&path.knots[index], &path.knots[index + 1], path.paces[index]);
        match pace.gear() {
            Some(gear) => pace.parameter_at((gear.sign() * rig.pace_to(from, start)).max(0.0)),
            None => (start.steer - from.steer) / (to.steer - from.steer),
        }
    };
    let is_at_knot = Gap::between(&path.knots[first], start).position < 1e-9
        && rig.pace_to(&path.knots[first], start).abs() < 1e-9
        && (path.knots[first].steer - start.steer).abs() < 1e-9;
    let mut spans = (first.saturating_sub(1)..(first + 1).min(end)).rev().filter(|_| !is_at_knot);
    let Some((index, u)) =
        spans.find_map(|index| Some((index, share(index))).filter(|(_, u)| (1e-3..0.999).contains(u)))
    else {
        return (first < end).then(|| path.slice(first..end));
    };
    let mut rest = path.slice(index..end);
    if let Some([began, ended]) = rest.timetable.first_mut().filter(|_| path.paces[index].distance() > 0.0) {
        *began = lerp(*began, *ended, u);
    }
    (rest.knots[0], rest.paces[0]) =
        (path.interpolator(rig, index)(u), rig.part(path.knots[index].steer, path.span(index), u, 1.0).pace);
    Some(rest)
}

/// Moves the path's first knot to `to`, and those after it ever less.
fn shift(rig: &Rig, scales: &Scales, path: &mut Path, to: &Configuration) {
    let (from, distances, before) = (*path.start(), path.distances(), path.knots.clone());
    let (offset, turn) = (to.frame.position - from.frame.position, wrap(to.heading - from.heading));
    let reach = (SPREAD[0] * scales.length + SPREAD[1] * offset.norm()).min(path.length()).max(1e-9);
    for (index, distance) in distances.into_iter().enumerate().take_while(|(_, distance)| *distance <= reach) {
        let (knot, share) = (before[index], 1.0 - distance / reach);
        let hitches = std::array::from_fn(|i| knot.hitches[i] + share * (to.hitches[i] - from.hitches[i]));
        path.knots[index] =
            rig.configuration(knot.frame.position + share * offset, knot.heading + share * turn, knot.steer, hitches);
        if let Some(pace) = path.paces.get_mut(index) {
            let stretch = (1.0 - pace.length().signum() * offset.dot(&knot.frame.direction) / reach).clamp(0.2, 5.0);
            *pace = Pace { start: pace.start * stretch, end: pace.end * stretch };
        }
    }
}

/// A rig's guess that sets off in reverse, with a pull forward of `length` metres and back as soon as it can stop.
/// That is how a driver mends trailers that are further out of line than steering can catch.
pub fn with_pull_up(problem: &Problem, guess: &Path, length: f64) -> Option<Path> {
    let (rig, braking) = (&problem.rig, problem.braking_distances()[0]);
    let run = guess.runs().into_iter().next().filter(|run| rig.tows() && run.gear == Gear::Reverse)?;
    let stop = guess.distances().partition_point(|&at| at < braking).min(run.spans.end);
    let (mut path, mut pull) = (guess.slice(0..stop), Path::at(guess.knots[stop]));
    pull.drive(rig, Span::even(length, pull.start().steer));
    for part in [&pull, &pull.reversed(), &guess.slice(stop..guess.paces.len())] {
        path.append(rig, part);
    }
    Some(path)
}

/// A guess along one cubic curve, if the goal is near and about in line with the start.
pub fn direct(problem: &Problem, scales: &Scales) -> Option<Path> {
    let (rig, start) = (&problem.rig, &problem.start);
    // Only what the tolerance leaves of the turn has to be made.
    let goal = Configuration {
        frame: Frame {
            position: problem.goal().end.config.frame.position,
            ..problem.nearest_goal(&start.config).frame
        },
        ..problem.goal().end.config
    };
    let way = goal.frame.position - start.config.frame.position;
    let gear = Gear::of(way.dot(&(start.config.frame.direction + goal.frame.direction)))?;
    let in_line = |end: &Configuration| gear.sign() * way.dot(&end.frame.direction) > IN_LINE.cos() * way.norm();
    let agrees = problem.end_speeds().iter().all(|speed| speed * gear.sign() >= 0.0) && rig.limits.speed_in(gear) > 0.0;
    let reach = if problem.has_moving_end() { 2.0 } else { 0.7 } * (scales.length + rig.towed_length());
    let is_near = way.norm() < reach + problem.braking_distances().iter().sum::<f64>();
    // An S-bend at full lock gains this much sideways.
    let aside =
        (start.config.frame.to_local(goal.frame.position).y - goal.frame.to_local(start.config.frame.position).y).abs()
            / 2.0;
    let can_steer =
        aside < 0.4 * way.norm_squared() * rig.max_curvature() + problem.goal().tolerance.position + 10.0 * HAIR;
    if !(agrees && is_near && can_steer && in_line(&start.config) && in_line(&goal)) {
        return None;
    }
    let mut path = Hint::of_poses(rig, &[start.config.frame, goal.frame])?.path;
    if path.paces.is_empty() {
        path.push(
            Pace::even(gear.sign() * way.norm()),
            rig.configuration(goal.frame.position, start.config.heading, start.config.steer, goal.hitches),
        );
    }
    let turns = whole_turns(start.config.heading - path.start().heading);
    path.knots.iter_mut().for_each(|knot| knot.heading += turns);
    Some(Rest { path, duration: None }.fitted(problem, scales))
}

/// A car's path with the trailers pulled along it, and forced to stay within their hitch limits.
pub fn towed(rig: &Rig, path: &Path) -> Path {
    let mut towed = path.subdivided(&rig.unhitched(), |index| rig.steps(&path.knots[index], path.span(index)).count());
    towed.tow(rig);
    for knot in &mut towed.knots[1..] {
        for (angle, trailer) in knot.hitches.iter_mut().zip(&rig.trailers) {
            *angle = angle.clamp(-trailer.max_hitch_angle, trailer.max_hitch_angle);
        }
    }
    towed
}
