//! A plan as the tracker reads it: by time, and by the distance driven.
//!
//! A differential drive's distance is that of its path, so it rises in a spin too.

use crate::error::{Error, Result};
use crate::geometry::{Vec2, lerp, wrap};
use crate::limits;
use crate::scenario::{check, check_state};
use crate::trajectory::{Datum, State};
use crate::vehicle::{Configuration, Gear, Hold, Pace, Rig, Span};

/// A speed below this, in metres a second, is a stop that rounding has blurred.
const STOPPED: f64 = 1e-6;
/// Newton steps in a projection. One that begins a period's travel from the answer needs two.
const PROJECTION_STEPS: usize = 6;
/// Metres along the path within which a projection is done.
const PROJECTED: f64 = 1e-4;
/// Knots in a reference: a plan's samples, and those put between samples that are far apart.
const MOST_KNOTS: usize = 5 * limits::SAMPLES;

#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub t: f64,
    /// Metres since the start, which rise in either gear.
    pub distance: f64,
    pub speed: f64,
    /// How fast the distance rises.
    pub pace: f64,
    /// In time.
    pub config: Configuration,
}

/// From one departure to the next: a move in one gear, and then any time spent at rest.
///
/// A plan that starts at rest begins with a run that has no move, and so no gear. A spin has none either.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub gear: Option<Gear>,
    first: usize,
    last: usize,
}

impl Run {
    /// 1 forward, −1 in reverse, and 0 with no gear.
    pub fn sign(self) -> f64 {
        self.gear.map_or(0.0, Gear::sign)
    }
}

/// What a plan asks for at one time, but for the pose.
#[derive(Clone, Copy, Debug)]
pub struct Setpoint {
    pub distance: f64,
    pub speed: f64,
    pub steer: f64,
}

/// The point of a run that a vehicle is abreast of.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    /// The vehicle's own distance. It lies outside the run's if the vehicle is before or beyond the run.
    pub progress: f64,
    pub config: Configuration,
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub knots: Vec<Knot>,
    pub runs: Vec<Run>,
}

impl Reference {
    /// Errors point into the plan.
    pub fn new(rig: &Rig, datum: &Datum, states: &[State]) -> Result<Self> {
        check::count("/trajectory", states.len(), limits::SAMPLES, "states")?;
        let mut knots: Vec<Knot> = Vec::with_capacity(states.len());
        for (k, state) in states.iter().enumerate() {
            let appended = check_state(rig, state).and_then(|()| append(&mut knots, rig, datum, state));
            appended.map_err(|error| error.within(&format!("/trajectory/{k}")))?;
        }
        if knots.is_empty() {
            return Err(Error::invalid("/trajectory", "there is nothing to follow; give at least one state"));
        }
        Ok(Self { runs: runs(&knots), knots })
    }

    pub fn first(&self, run: Run) -> &Knot {
        &self.knots[run.first]
    }

    pub fn last(&self, run: Run) -> &Knot {
        &self.knots[run.last]
    }

    pub fn moves(&self, run: Run) -> bool {
        self.last(run).distance > self.first(run).distance || self.first(run).pace > 0.0
    }

    pub fn end(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// Those of a run that come after a time, and the index of the first.
    pub fn knots_after(&self, run: Run, t: f64) -> (usize, &[Knot]) {
        let first = (self.index_at(t) + 1).clamp(run.first, run.last + 1);
        (first, &self.knots[first..=run.last])
    }

    /// The last knot that is not after a time, or else the first.
    pub fn index_at(&self, t: f64) -> usize {
        self.knots.partition_point(|knot| knot.t <= t).saturating_sub(1)
    }

    /// The knots on either side of a time, and how far it is from one to the other.
    pub fn around(&self, t: f64) -> (&Knot, &Knot, f64) {
        let index = self.index_at(t);
        let (from, to) = (&self.knots[index], self.knots.get(index + 1).unwrap_or(self.end()));
        (from, to, if to.t > from.t { (t - from.t) / (to.t - from.t) } else { 0.0 })
    }

    pub fn setpoint(&self, t: f64) -> Setpoint {
        let (from, to, share) = self.around(t);
        Setpoint {
            distance: from.distance + from.pace_to(to).part(0.0, share).distance(),
            speed: lerp(from.speed, to.speed, share),
            steer: lerp(from.config.steer, to.config.steer, share),
        }
    }

    /// The configuration and the speed at a time. Before its start, a plan has been driving as it does there.
    pub fn state_at(&self, rig: &Rig, t: f64) -> (Configuration, f64) {
        let (from, to, share) = self.around(t);
        if t < from.t {
            return (rig.hold(&from.config, Hold::even(from.speed, from.config.steer, t - from.t)), from.speed);
        }
        (rig.hold(&from.config, from.hold(to, share)), lerp(from.speed, to.speed, share))
    }

    /// As [`Self::around`], for the first time at which a run has come so far, or come nearest to it.
    fn around_distance(&self, run: Run, distance: f64) -> (&Knot, &Knot, f64) {
        let knots = &self.knots[run.first..=run.last];
        let distance = distance.clamp(self.first(run).distance, self.last(run).distance);
        let next = knots.partition_point(|knot| knot.distance < distance);
        let (from, to) = (&knots[next.saturating_sub(1)], &knots[next]);
        (from, to, from.pace_to(to).parameter_at(distance - from.distance))
    }

    /// The first time at which a run has come so far.
    pub fn time_at(&self, run: Run, distance: f64) -> f64 {
        let (from, to, share) = self.around_distance(run, distance);
        lerp(from.t, to.t, share)
    }

    /// Searches from the distance `near`, so that a path that crosses itself is no trouble.
    pub fn project(&self, rig: &Rig, run: Run, vehicle: &Configuration, near: f64) -> Projection {
        let within = |distance: f64| distance.clamp(self.first(run).distance, self.last(run).distance);
        let refine = |distance: f64| {
            let (from, to, share) = self.around_distance(run, distance);
            let config = rig.hold(&from.config, from.hold(to, share));
            let mut ahead = config.frame.to_local(vehicle.frame.position).x;
            if rig.is_differential {
                // At a stop, the way is that of the knots beside it.
                let (from, to) = (from, if from.t == to.t { &self.knots[(run.first + 1).min(run.last)] } else { to });
                let Hold { speeds, steer, .. } = from.hold(to, share.clamp(0.01, 0.99));
                let way = Vec2::new(speeds[1], steer * rig.wheelbase).try_normalize(0.0).unwrap_or_default();
                ahead = way.dot(&Vec2::new(ahead, wrap(vehicle.heading - config.heading) * rig.wheelbase));
            } else {
                ahead *= run.sign();
            }
            Projection { progress: distance + ahead, config }
        };
        let mut distance = within(near);
        let mut projection = refine(distance);
        for _ in 1..PROJECTION_STEPS {
            if (within(projection.progress) - distance).abs() <= PROJECTED {
                break;
            }
            distance = within(projection.progress);
            projection = refine(distance);
        }
        projection
    }
}

/// How far one configuration is from another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deviation {
    /// Metres, of the axle that is furthest from its place.
    pub position: f64,
    /// Radians: the largest of the errors in the heading and the hitch angles.
    pub angle: f64,
}

impl Deviation {
    pub fn between(rig: &Rig, planned: &Configuration, actual: &Configuration) -> Self {
        let axles = rig.place(planned).zip(rig.place(actual));
        Self {
            position: axles.map(|(a, b)| (a.frame.position - b.frame.position).norm()).fold(0.0, f64::max),
            angle: wrap(actual.heading - planned.heading).abs().max(planned.hitch_gap(actual)),
        }
    }

    /// Whether it is more than so many widths of the car, or radians.
    pub fn is_past(self, rig: &Rig, (widths, angle): (f64, f64)) -> bool {
        self.position > widths * rig.width() || self.angle > angle
    }
}

impl Knot {
    /// The command that is held for a `share` of the time to the next knot.
    fn hold(&self, next: &Self, share: f64) -> Hold {
        let (speed, steer) = (lerp(self.speed, next.speed, share), lerp(self.config.steer, next.config.steer, share));
        Hold { speeds: [self.speed, speed], steer, duration: share * (next.t - self.t) }
    }

    fn pace_to(&self, next: &Self) -> Pace {
        Pace { start: self.pace * (next.t - self.t), end: next.pace * (next.t - self.t) }
    }

    /// The way to the next knot as a path has it, and where that begins.
    pub fn span_to(&self, rig: &Rig, next: &Self) -> (Configuration, Span) {
        rig.span_of(&self.config, self.hold(next, 1.0), Gear::Forward)
    }
}

/// Adds a state's knot, and before it as many as keep each step short enough for [`Rig::step`].
fn append(knots: &mut Vec<Knot>, rig: &Rig, datum: &Datum, state: &State) -> Result<()> {
    let speed = if state.speed.abs() > STOPPED { state.speed } else { 0.0 };
    let knot = Knot {
        t: check::within("/t", state.t, -1e10..=1e10, "s")?,
        distance: 0.0,
        speed,
        pace: Some(rig.pace(speed, state.steering())).filter(|&pace| pace > STOPPED).unwrap_or(0.0),
        config: datum.configuration(rig, state),
    };
    let Some(&from) = knots.last() else {
        knots.push(knot);
        return Ok(());
    };
    if knot.t <= from.t {
        return Err(Error::invalid("/t", format!("time must rise from state to state; give more than {:?}", from.t)));
    }
    if knot.speed * from.speed < 0.0 {
        return Err(Error::invalid("/speed", "the gear changes without a stop; put a state with speed 0 before this"));
    }
    let (start, span) = from.span_to(rig, &knot);
    let count = rig.steps(&start, span).size_hint().0;
    check::count("", knots.len().saturating_add(count), MOST_KNOTS, "short steps up to here")?;
    let mut before = from;
    for i in 1..=count {
        let mut next = knot;
        if i < count {
            let hold = before.hold(&knot, 1.0 / (count - i + 1) as f64);
            let (speed, config) = (hold.speeds[1], rig.hold(&before.config, hold));
            next = Knot { t: before.t + hold.duration, speed, pace: rig.pace(speed, hold.steer), config, ..knot };
        }
        before = Knot { distance: before.distance + before.pace_to(&next).distance(), ..next };
        knots.push(before);
    }
    Ok(())
}

fn runs(knots: &[Knot]) -> Vec<Run> {
    let last = knots.len() - 1;
    let mut runs = Vec::new();
    let mut run = Run { gear: Gear::of(knots[0].speed), first: 0, last };
    for (k, pair) in knots.windows(2).enumerate() {
        if (pair[0].speed == 0.0 && pair[1].speed != 0.0) || (pair[0].pace == 0.0 && pair[1].pace > 0.0) {
            runs.push(Run { last: k, ..run });
            run = Run { gear: Gear::of(pair[1].speed), first: k, last };
        }
    }
    runs.push(run);
    runs
}
