//! An earlier plan, or another planner's path, as a guess at the way.

use crate::geometry::{Frame, Vec2, angle_between, angle_of, cross, lerp, wrap};
use crate::trajectory::{Path, Solution};
use crate::vehicle::{Configuration, Gear, Hitches, Hold, Pace, Rig};

/// Poses nearer than this many wheelbases say more about noise than about the way.
const SAME_PLACE: f64 = 0.015;
/// How far apart the knots between poses are at most, and how far to each side of one its curvature is
/// measured, in wheelbases. Tuned.
const SPACING: f64 = 0.2;
/// A differential drive's steering that changes by more radians than this from one span to the next makes a corner.
const CORNER: f64 = 1.0;
/// Poses further apart than this many knots get no more.
const MOST_PARTS: f64 = 40.0;

#[derive(Clone, Debug)]
pub struct Hint {
    /// Its spans need not lead exactly from knot to knot.
    pub path: Path,
    /// The time and the signed speed at each knot, if it was a trajectory.
    pub timing: Option<Vec<[f64; 2]>>,
    /// Whether nothing is driving it yet, so that even a small gain is worth a change.
    pub is_draft: bool,
}

impl Hint {
    /// The path that a plan was sampled from, which has far fewer knots than it has states.
    pub fn of_solution(Solution { path, profile, .. }: &Solution) -> Self {
        let gear = |knot: usize| path.paces[knot.saturating_sub(1)..].iter().take(2).find_map(|pace| pace.gear());
        let timing = |knot: usize| [profile.times[knot], profile.speeds[knot] * gear(knot).map_or(0.0, Gear::sign)];
        Self { path: path.clone(), timing: Some((0..path.knots.len()).map(timing).collect()), is_draft: true }
    }

    /// The same with its timetable, for a vehicle that stands for so many seconds first.
    pub fn of_timed(solution @ Solution { path, profile, .. }: &Solution, delay: f64) -> Self {
        let (mut hint, times) = (Self::of_solution(solution), &profile.times);
        let entry = |(span, _)| [times[span] + profile.wait_before(path, span), times[span + 1]].map(|t| t + delay);
        hint.path.timetable = path.moves().map(entry).collect();
        hint.timing.iter_mut().flatten().skip(1).for_each(|[t, _]| *t += delay);
        hint
    }

    /// From times, speeds and configurations in time. If those do not agree, only the poses are used.
    pub fn of_states(rig: &Rig, states: &[([f64; 2], Configuration)]) -> Option<Self> {
        let &([began, speed], first) = states.first()?;
        let (first, speed) = rig.to_path(&first, speed, Gear::Forward);
        let (mut path, mut timing) = (Path::at(first), vec![[began, speed]]);
        let mut gear = states.iter().find_map(|state| Gear::of(state.0[1])).unwrap_or(Gear::Forward);
        for pair in states.windows(2) {
            let (([began, entry], from), ([ended, exit], to)) = (pair[0], pair[1]);
            let (duration, length) = (ended - began, (entry + exit) / 2.0 * (ended - began));
            let driven =
                (to.frame.position - from.frame.position).dot(&(from.frame.direction + to.frame.direction)) / 2.0;
            if duration <= 0.0 || entry * exit < 0.0 || (driven - length).abs() > 0.05 * length.abs() + 1e-4 {
                return Self::of_poses(rig, &states.iter().map(|state| state.1.frame).collect::<Vec<_>>());
            }
            gear = Gear::of(length).unwrap_or(gear);
            let span = path.prepare(rig, &from, Hold { speeds: [entry, exit], steer: to.steer, duration }, gear);
            timing.resize(path.knots.len(), [began, span.pace.start / duration]);
            if span.pace != Pace::STILL || to.steer != from.steer {
                let heading = path.end().heading + wrap(to.heading - path.end().heading);
                path.push(span.pace, Configuration { heading, ..rig.steered(&to, span.steer) });
                path.timetable.extend((span.pace.distance() > 0.0).then_some([began, ended]));
                timing.push([ended, span.pace.end / duration]);
            }
        }
        Some(Self { path, timing: Some(timing), is_draft: false })
    }

    /// Along cubic curves through the poses, in whichever gear leads from each to the next, with trailers in line.
    pub fn of_poses(rig: &Rig, poses: &[Frame]) -> Option<Self> {
        let at = |frame: Frame, heading: f64| Configuration {
            frame,
            heading,
            hitches: Hitches::default(),
            ..Default::default()
        };
        let mut path = Path::at(at(*poses.first()?, angle_of(poses[0].direction)));
        for &pose in poses {
            let (from, before) = (path.end().frame, path.paces.last().and_then(|pace| pace.gear()));
            let chord = pose.position - from.position;
            if chord.norm() < SAME_PLACE * rig.wheelbase {
                let turn = angle_between(from.direction, pose.direction);
                if rig.is_differential && turn.abs() > SPACING {
                    // Only the pace's gear counts here.
                    let creep = before.map_or(1.0, Gear::sign) * 1e-9 * rig.wheelbase;
                    path.push(
                        Pace::even(creep),
                        at(Frame { position: from.position, ..pose }, path.end().heading + turn),
                    );
                }
                continue;
            }
            let gear = Gear::of(chord.dot(&(from.direction + pose.direction))).or(before).unwrap_or(Gear::Forward);
            if before == Some(gear.opposite()) {
                path.push(Pace::STILL, *path.end());
            }
            let parts = (chord.norm() / (SPACING * rig.wheelbase)).ceil().min(MOST_PARTS);
            for part in 1..=parts as usize {
                let (last, frame) = (*path.end(), hermite([from, pose], gear, part as f64 / parts));
                let heading = last.heading + wrap(angle_of(frame.direction) - last.heading);
                path.push(Pace::even(gear.sign() * (frame.position - last.frame.position).norm()), at(frame, heading));
            }
        }
        if rig.is_differential {
            path = with_twists(rig, &path);
        } else {
            steer_along(rig, &mut path);
        }
        Some(Self { path, timing: None, is_draft: false })
    }
}

/// The pose at parameter `u` of the cubic that leaves one pose and reaches the other in `gear`.
fn hermite([from, to]: [Frame; 2], gear: Gear, u: f64) -> Frame {
    let chord = to.position - from.position;
    // With this length of the end tangents, the cubic follows a circular arc closely.
    let length = gear.sign() * chord.norm() * (1.0 + cross(from.direction, to.direction).powi(2) / 16.0);
    let [leaving, arriving]: [Vec2; 2] = [from, to].map(|end| length * end.direction - chord);
    let position = from.position + u * chord + u * (1.0 - u) * ((1.0 - u) * leaving - u * arriving);
    let velocity = chord + (1.0 - u) * (1.0 - 3.0 * u) * leaving - u * (2.0 - 3.0 * u) * arriving;
    Frame { position, direction: (gear.sign() * velocity).try_normalize(1e-12).unwrap_or(to.direction) }
}

/// A differential drive's path through knots that have only their poses, and between which are their chords.
fn with_twists(rig: &Rig, poses: &Path) -> Path {
    let own = |index: usize| {
        let (pace, turn) = (poses.paces.get(index)?, poses.knots[index + 1].heading - poses.knots[index].heading);
        let (config, pace) =
            rig.to_path(&Configuration { steer: turn, ..poses.knots[index] }, pace.length(), pace.gear()?);
        Some((pace, config.steer))
    };
    let mut path = Path::at(*poses.start());
    for (index, (pace, steer)) in (0..poses.paces.len()).filter_map(|index| Some((index, own(index)?))) {
        // Noise in the poses is blended over, but a corner is turned at a stop.
        let blended = |other: Option<(f64, f64)>| {
            other.filter(|other| (other.1 - steer).abs() < CORNER).map_or(steer, |other| (other.1 + steer) / 2.0)
        };
        path.steer_to(rig, blended(index.checked_sub(1).and_then(own)));
        path.push(Pace::even(pace), rig.steered(&poses.knots[index + 1], blended(own(index + 1))));
    }
    path
}

/// Sets each knot's steering from how the heading changes around it, within its run and within the lock.
fn steer_along(rig: &Rig, path: &mut Path) {
    let (distances, reach) = (path.distances(), SPACING * rig.wheelbase);
    for run in path.runs() {
        let (first, last) =
            (run.spans.start, run.spans.end - usize::from(path.paces[run.spans.end - 1] == Pace::STILL));
        let heading_at = |path: &Path, distance: f64| {
            let next = distances.partition_point(|&at| at < distance).clamp(first + 1, last);
            let share = (distance - distances[next - 1]) / (distances[next] - distances[next - 1]);
            lerp(path.knots[next - 1].heading, path.knots[next].heading, share)
        };
        for knot in first..=last {
            let (from, to) =
                ((distances[knot] - reach).max(distances[first]), (distances[knot] + reach).min(distances[last]));
            let curvature = run.gear.sign() * (heading_at(path, to) - heading_at(path, from)) / (to - from);
            let steer = rig.steer_for(curvature).clamp(-rig.limits.steer, rig.limits.steer);
            path.knots[knot] = rig.steered(&path.knots[knot], steer);
        }
    }
}
