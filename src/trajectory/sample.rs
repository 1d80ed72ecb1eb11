//! Sampling a timed path into states and constant commands.

use std::cell::LazyCell;

use super::interpolant::{Interpolant, Place};
use super::profile::Phase;
use super::veer::VEERED;
use super::{Command, Datum, Path, Profile, State, Trajectory};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Vec2, ceiling, lerp};
use crate::limits;
use crate::vehicle::{Configuration, Pace, Rig, Twist};

/// A step shorter than this is merged into the next: its command would be mostly rounding noise.
const SHORTEST_STEP: f64 = 1e-6;

/// The share of the drift that is allowed in the direction in which the replay has veered.
const AGAINST: f64 = 0.05;

const BATCH: usize = 64;

/// A trajectory, and what it was sampled from.
pub struct Solution {
    pub path: Path,
    pub profile: Profile,
    pub trajectory: Trajectory,
    /// How near it comes to anything; none in an empty world.
    pub least_distance: Option<f64>,
}

/// Samples at every knot and every change of acceleration, and at least every `dt` seconds.
///
/// A constant steering rate cannot follow a span exactly while the speed changes. Samples are put
/// closer there, until replaying the commands loses at most `drift` radians of heading for each
/// radian of steering. On a long route those losses add up, so they are put closer still wherever
/// one would add to a sum that has grown large.
pub fn sample(
    rig: &Rig,
    path: &Path,
    profile: &Profile,
    datum: &Datum,
    dt: f64,
    drift: f64,
    deadline: &Deadline,
) -> Result<Trajectory> {
    let expected = profile.duration() / dt;
    let too_many = || {
        let detail = format!(
            "a trajectory of {:.1} s needs more than the limit of {} samples; raise dt",
            profile.duration(),
            limits::SAMPLES
        );
        Error::too_large("/options/dt", detail)
    };
    if expected > limits::SAMPLES as f64 {
        return Err(too_many());
    }
    let capacity = expected as usize + 2 * path.knots.len();
    let trajectory = Trajectory { states: Vec::with_capacity(capacity), commands: Vec::with_capacity(capacity) };
    let (mut recorder, mut parameters) = (Recorder { rig, datum, trajectory, veer: 0.0 }, Vec::with_capacity(BATCH));
    let sign = |pace: Option<&Pace>| pace.and_then(|pace| pace.gear()).map_or(1.0, |gear| gear.sign());
    let first = rig.in_time(path.start(), sign(path.paces.first()) * profile.speeds[0]);
    recorder.record(0.0, Place::of(rig, path.start()), first, true);
    for (index, pace) in path.paces.iter().enumerate() {
        let (at, phases) = (LazyCell::new(|| path.interpolator(rig, index)), profile.phases(path, index));
        let has_many = profile.times[index + 1] - profile.times[index] > Interpolant::WORTHWHILE * dt;
        let interpolant = (has_many && *pace != Pace::STILL).then(|| Interpolant::of(rig, path, index));
        let mut began = profile.times[index];
        if rig.is_differential && *pace == Pace::STILL {
            recorder.settle(&path.knots[index + 1]);
            continue;
        }
        let (from, to, measure, sign) =
            (&path.knots[index], &path.knots[index + 1], profile.measure(path, index), sign(Some(pace)));
        // A differential drive's speed and turn rate, for each unit of the parameter's rate.
        let (entry, exit) = (rig.in_time(from, pace.start), rig.in_time(to, pace.end));
        let place = |u: f64| match &interpolant {
            Some(interpolant) => interpolant.at(u),
            None if *pace == Pace::STILL => Place::of(rig, from),
            None => Place::of(rig, &at(u)),
        };
        let motion = |u: f64, rate: f64| match (profile.is_wheeled(), rig.is_differential) {
            (true, _) => (rate * lerp(entry.0, exit.0, u), rate * lerp(entry.1, exit.1, u) + 0.0),
            (_, true) => rig.in_time(&at(u), sign * rate),
            (_, false) => (sign * rate, if u == 1.0 { to.steer } else { lerp(from.steer, to.steer, u) }),
        };
        for (number, phase) in phases.iter().enumerate() {
            let for_drift = match (profile.is_held(), rig.is_differential) {
                (true, _) => 1.0,
                (_, true) => steps_to_turn(rig, [entry, exit], to.steer - from.steer, phase, drift, recorder.veer),
                (_, false) => steps_to_follow(rig, path, index, phase, drift, recorder.veer),
            };
            let count = ceiling((phase.duration / (dt - SHORTEST_STEP / 2.0)).max(for_drift)).max(1);
            if recorder.trajectory.states.len().saturating_add(count) > limits::SAMPLES {
                return Err(too_many());
            }
            // Each part of the work is done for many samples in turn, so that the processor can overlap them.
            for steps in (1..=count).step_by(BATCH).map(|first| first..(first + BATCH).min(count + 1)) {
                let share = |step: usize| step as f64 / count as f64;
                parameters.clear();
                parameters.extend(steps.clone().map(|step| (share(step), phase.parameter(measure, share(step)))));
                for (step, &(share, u)) in steps.zip(&parameters) {
                    let at_knot = step == count && number + 1 == phases.len();
                    let (place, motion) = if at_knot {
                        (Place::of(rig, to), rig.in_time(to, sign * profile.speeds[index + 1]))
                    } else {
                        let rate =
                            if step == count { phase.speed[1] } else { lerp(phase.speed[0], phase.speed[1], share) };
                        (place(u), motion(u, rate))
                    };
                    let essential = at_knot && (profile.speeds[index + 1] == 0.0 || index + 1 == path.paces.len());
                    recorder.record(began + share * phase.duration, place, motion, essential);
                }
                recorder.connect(deadline)?;
            }
            began += phase.duration;
        }
    }
    Ok(recorder.trajectory)
}

/// In how many steps a phase must be driven to keep within `drift`. The error falls with their square.
fn steps_to_follow(rig: &Rig, path: &Path, index: usize, phase: &Phase, drift: f64, veer: f64) -> f64 {
    let (from, to) = (&path.knots[index], &path.knots[index + 1]);
    let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| phase.parameter(path.paces[index], share));
    if from.steer == to.steer || last <= first {
        return 1.0;
    }
    let bulge = (middle - (first + last) / 2.0) / (last - first);
    let veers = (-bulge * (to.steer - from.steer) * path.paces[index].length()).signum();
    let drift = if veers * veer > VEERED { AGAINST * drift } else { drift };
    let secant_squared = 1.0 + (from.curvature.abs().max(to.curvature.abs()) * rig.wheelbase).powi(2);
    (2.0 / 3.0 * bulge.abs() * secant_squared * (phase.distance[1] - phase.distance[0]) / rig.wheelbase / drift).sqrt()
}

/// The same for a differential drive, whose speed and turn rate bulge where the parameter's rate changes with the twist.
fn steps_to_turn(rig: &Rig, twists: [Twist; 2], steering: f64, phase: &Phase, drift: f64, veer: f64) -> f64 {
    let [entry, exit] = twists.map(|(advance, turn)| Vec2::new(advance, turn * rig.wheelbase));
    if entry == exit {
        return 1.0;
    }
    let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| {
        entry.lerp(&exit, phase.parameter(Pace::even(1.0), share)) * lerp(phase.speed[0], phase.speed[1], share)
    });
    let bulge = middle - (first + last) / 2.0;
    let drift = if -bulge.y.signum() * veer > VEERED { AGAINST * drift } else { drift };
    let missed = 2.0 / 3.0 * bulge.norm() * phase.duration / rig.wheelbase;
    let steered = (phase.distance[1] - phase.distance[0]) * steering.abs();
    (missed / (drift * steered.max(1e-3))).sqrt()
}

struct Recorder<'a> {
    rig: &'a Rig,
    datum: &'a Datum,
    trajectory: Trajectory,
    /// How much further than the states the commands so far have turned.
    veer: f64,
}

impl Recorder<'_> {
    /// Moves the last state to a knot that is reached in no time, and differs by rounding. The first stays as given.
    fn settle(&mut self, config: &Configuration) {
        if let [_, .., last] = &mut self.trajectory.states[..] {
            *last = self.datum.state(self.rig, last.t, config, last.speed).steered(self.rig, last.steering());
        }
    }

    /// Adds a state. An `essential` one is never merged away.
    #[inline(always)]
    fn record(&mut self, t: f64, place: Place, (speed, steering): (f64, f64), essential: bool) {
        let last = self.trajectory.states.last().map_or(f64::NEG_INFINITY, |last| last.t);
        if t - last >= SHORTEST_STEP / 2.0 || essential {
            let t = if t > last { t } else { last.next_up() };
            // Adding zero turns a negative zero into a plain one.
            self.trajectory.states.push(self.datum.placed(self.rig, t, place, (speed + 0.0, steering)));
        }
    }

    /// Adds the commands that lead to the latest states.
    fn connect(&mut self, deadline: &Deadline) -> Result<()> {
        let (rig, Trajectory { states, commands }) = (self.rig, &mut self.trajectory);
        let (first, latest) = (commands.len(), &states[commands.len()..]);
        commands.extend(latest.windows(2).map(|pair| Command::between(rig, &pair[0], &pair[1])));
        self.veer += latest.windows(2).map(|pair| veer(rig, &pair[0], &pair[1])).sum::<f64>();
        if first / 4096 == commands.len() / 4096 { Ok(()) } else { deadline.check("sampling the trajectory") }
    }
}

/// How much further than from one state to the next the command between them turns.
#[inline(always)]
fn veer(rig: &Rig, from: &State, to: &State) -> f64 {
    let (steering, change) = ((from.steering() + to.steering()) / 2.0, to.steering() - from.steering());
    let turn_rate = if rig.is_differential {
        steering
    } else if change != 0.0 && from.speed + to.speed != 0.0 {
        // The mean, from the curvature and its derivatives halfway.
        let curvature = rig.curvature(steering);
        let slope = rig.curvature_per_steer(curvature) * change * (1.0 / 12.0);
        (from.speed + to.speed) / 2.0 * curvature * (1.0 + rig.wheelbase * slope * change)
            + (to.speed - from.speed) * slope
    } else {
        return 0.0;
    };
    turn_rate * (to.t - from.t) - (to.heading - from.heading)
}
