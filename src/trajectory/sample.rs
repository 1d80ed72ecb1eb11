//! Sampling a timed path into states and constant commands.

use std::cell::LazyCell;

use super::interpolant::{Interpolant, Place};
use super::profile::Phase;
use super::{Command, Datum, Path, Profile, Trajectory};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Vec2, ceiling, lerp};
use crate::limits;
use crate::vehicle::{Configuration, Pace, Rig, Twist};

/// A step shorter than this is merged into the next: its command would be mostly rounding noise.
const SHORTEST_STEP: f64 = 1e-6;

/// The replay's error in heading, in radians, from which it is not left to grow. Its error in position may grow by
/// four times this with each metre.
const VEERED: f64 = 5e-5;
/// The share of the drift that is then allowed in that direction.
const AGAINST: f64 = 0.05;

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
    let mut recorder = Recorder { rig, datum, trajectory, veer: 0.0 };
    let sign = |pace: Option<&Pace>| pace.and_then(|pace| pace.gear()).map_or(1.0, |gear| gear.sign());
    let first = rig.in_time(path.start(), sign(path.paces.first()) * profile.speeds[0]);
 recorder.record(0.0, Place::of(rig, path.start()), first, true);
    for (index, pace) in path.paces.iter().enumerate() {
        let (at, phases) = (LazyCell::new(|| path.interpolator(rig, index)), profile.phases(path, index));
        let has_many = profile.times[index + 1] - profile.times[index] > Interpolant::WORTHWHILE * dt;
        let interpolant = has_many.then(|| Interpolant::of(rig, path, index));
        let mut began = profile.times[index];
        if rig.is_differential && *pace == Pace::STILL {
            recorder.settle(&path.knots[index + 1]);
            continue;
        }
        let (from, to, measure, sign) =
            (&path.knots[index], &path.knots[index + 1], profile.measure(path, index), sign(Some(pace)));
        // A differential drive's speed and turn rate, for each unit of the parameter's rate.
        let (entry, exit) = (rig.in_time(from, pace.start), rig.in_time(to, pace.end));
        let motion = |u: f64, rate: f64| match (profile.is_wheeled(), rig.is_differential) {
            (true, _) => (rate * lerp(entry.0, exit.0, u), rate * lerp(entry.1, exit.1, u) + 0.0),
            (_, true) => rig.in_time(&at(u), sign * rate),
            (_, false) => (sign * rate, if u == 1.0 { to.steer } else { lerp(from.steer, to.steer, u) }),
        };
        for (number, phase) in phases.iter().enumerate() {
            let for_drift = match (profile.is_held(), rig.is_differential) {
                (true, _) => 1.0,
                (_, true) => {
                    steps_to_turn(rig, [entry, exit], to.steer - from.steer, phase, drift, recorder.veer)
                }
                (_, false) => steps_to_follow(rig, path, index, phase, drift, recorder.veer),
            };
            let count = ceiling((phase.duration / (dt - SHORTEST_STEP / 2.0)).max(for_drift)).max(1);
            if recorder.trajectory.states.len().saturating_add(count) > limits::SAMPLES {
                return Err(too_many());
            }
            for step in 1..=count {
                let share = step as f64 / count as f64;
                let at_knot = step == count && number + 1 == phases.len();
                let (place, motion) = if at_knot {
                    (Place::of(rig, to), rig.in_time(to, sign * profile.speeds[index + 1]))
                } else {
                    let u = phase.parameter(measure, share);
                    let rate = if step == count { phase.speed[1] } else { lerp(phase.speed[0], phase.speed[1], share) };
                    (interpolant.as_ref().map_or_else(|| Place::of(rig, &at(u)), |it| it.at(u)), motion(u, rate))
                };
                let essential = at_knot && (profile.speeds[index + 1] == 0.0 || index + 1 == path.paces.len());
                recorder.record(began + share * phase.duration, place, motion, essential);
                if recorder.trajectory.states.len().is_multiple_of(4096) {
                    deadline.check("sampling the trajectory")?;
                }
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

    /// Adds a state and the command that leads to it. An `essential` one is never merged away.
    #[inline(always)]
    fn record(&mut self, t: f64, place: Place, (speed, steering): (f64, f64), essential: bool) {
        // Adding zero turns a negative zero into a plain one.
        let mut state = self.datum.placed(self.rig, t, place, (speed + 0.0, steering));
        if let Some(last) = self.trajectory.states.last() {
            if t - last.t < SHORTEST_STEP / 2.0 && !essential {
                return;
            }
            state.t = t.max(last.t.next_up());
            self.trajectory.commands.push(Command::between(self.rig, last, &state));
            if self.rig.is_differential {
                self.veer += (last.steering() + steering) / 2.0 * (state.t - last.t) - (state.heading - last.heading);
            } else if state.steer != last.steer && last.speed + speed != 0.0 {
                // The mean turn rate, from the curvature and its derivatives halfway.
                let (change, curvature) = (state.steer - last.steer, self.rig.curvature(last.steer.midpoint(state.steer)));
                let slope = self.rig.curvature_per_steer(curvature) * change * (1.0 / 12.0);
                let mean = curvature * (1.0 + self.rig.wheelbase * slope * change);
                let turn_rate = last.speed.midpoint(speed) * mean + (speed - last.speed) * slope;
                self.veer += turn_rate * (state.t - last.t) - (state.heading - last.heading);
            }
        }
        self.trajectory.states.push(state);
    }
}
