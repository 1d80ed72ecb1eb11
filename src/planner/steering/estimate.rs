//! What a way of driving will roughly cost once it is optimised.
//!
//! A raw path stops to steer where a polished one would not, so its own duration is a poor guide to
//! which of two paths to prefer.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::words::Segment;
use crate::geometry::arctangent;
use crate::optimise::{Cost, Scales};
use crate::problem::{Forecast, Problem};
use crate::trajectory::Path;
use crate::vehicle::{Gear, Limits};

/// The share of the time spent steering that holds the vehicle up; most is done under way. Tuned.
const STEERING_DELAY: f64 = 0.15;
/// The share of the time to reach manoeuvring speed that a stop loses. Tuned.
const STOPPING_DELAY: f64 = 0.6;

/// Reversing is dear if it costs this many times as much. Tuned.
const DEAR: f64 = 1.2;

/// Guesses the times that a [`Cost`] puts a price on.
#[derive(Clone, Copy)]
pub struct Estimator<'a> {
    problem: &'a Problem,
    limits: Limits,
    cost: Cost,
    /// Seconds lost for each unit of change in a segment's bend.
    steering: f64,
    /// The cost of a metre at full speed, forward and in reverse.
    pace: [f64; 2],
    /// About what a cusp costs, with its stop.
    pub stop: f64,
}

impl<'a> Estimator<'a> {
    pub fn new(problem: &'a Problem, scales: &Scales) -> Self {
        let (rig, cost) = (&problem.rig, Cost::natural(problem, scales));
        let limits = Limits { reverse_speed: problem.top_speed(Gear::Reverse), ..rig.limits };
        let tightest = Scales::useful_curvature(rig);
        let steering = if rig.is_differential {
            STEERING_DELAY * (limits.steer / limits.steer_rate + limits.cruise() / limits.mean_accel()) / FRAC_PI_2
        } else {
            STEERING_DELAY * rig.steer_for(tightest) / limits.steer_rate / tightest
        };
        let pace = Gear::BOTH.map(|gear| cost.of_driving(gear, 1.0 / limits.speed_in(gear).max(1e-9), 1.0));
        let through_a_turn = 2.0 * rig.wheelbase.max(1.0 / rig.max_curvature()) / limits.cruise();
        let stop = STOPPING_DELAY * (limits.cruise() / limits.mean_accel()).min(through_a_turn) + cost.per_cusp;
        Self { problem, limits, cost, steering, pace, stop }
    }

    /// For segments driven from rest to rest. With `backwards`, each is driven in the other gear.
    pub fn segments(&self, segments: impl IntoIterator<Item = Segment>, backwards: bool) -> f64 {
        let mut segments = segments.into_iter();
        let mut cost = self.along(segments.next().unwrap_or_default(), backwards);
        segments.for_each(|segment| cost.add(segment));
        cost.total()
    }

    /// The same, for segments that come one by one.
    pub fn along(&self, first: Segment, backwards: bool) -> RunningCost<'_> {
        let (run, bend) = (self.length(first, backwards), self.bend(first));
        RunningCost { estimator: self, backwards, settled: 0.0, run, bend }
    }

    /// The signed length of a straight that takes as long as a segment. Only a differential drive slows down to turn.
    #[inline]
    fn length(&self, segment: Segment, backwards: bool) -> f64 {
        if !self.problem.rig.is_differential || segment.length == 0.0 {
            return segment.length;
        }
        let gear = if (segment.length < 0.0) == backwards { Gear::Forward } else { Gear::Reverse };
        let load = |curvature: f64| self.problem.rig.speed_load(&self.limits, (gear.sign(), curvature));
        segment.length * (load(segment.curvature) / load(0.0)).max(1.0)
    }

    /// What takes time to change between segments: a car's curvature, or how a differential drive shares out its speed.
    #[inline(always)]
    fn bend(&self, Segment { curvature, .. }: Segment) -> f64 {
        if self.problem.rig.is_differential {
            arctangent(curvature * self.limits.cruise() / self.limits.steer)
        } else {
            curvature
        }
    }

    /// For a quicker guess: what a metre at this curvature costs, in a segment of positive length and of negative.
    pub fn per_metre(&self, curvature: f64, backwards: bool) -> [f64; 2] {
        let [ahead, back] = if backwards { [self.pace[1], self.pace[0]] } else { self.pace };
        let length = |length: f64| self.length(Segment { length, curvature }, backwards).abs();
        [ahead * length(1.0), back * length(-1.0)]
    }

    /// Whether a metre in reverse costs clearly more than one forward.
    pub fn is_reversing_dear(&self) -> bool {
        self.pace[1] > DEAR * self.pace[0]
    }

    /// How far the vehicle could drive on for what a cusp costs.
    pub fn metres_per_cusp(&self) -> f64 {
        self.stop / self.pace[self.limits.usual_gear() as usize]
    }

    /// With its ground, its waits, and what is to follow the goal that it ends at.
    pub fn path(&self, path: &Path) -> f64 {
        self.unhindered(path) + self.delay(path)
    }

    /// What the traffic adds to a path from the start; infinite if it leaves no way along it.
    pub fn delay(&self, path: &Path) -> f64 {
        let forecast = Forecast::of(self.problem).filter(|_| path.start().frame == self.problem.start.config.frame);
        let Some(mut forecast) = forecast else { return 0.0 };
        let rough = forecast.delay(path).unwrap_or(f64::INFINITY);
        // A path that has been optimised passes more closely than a forecast can tell.
        let fastest = || self.problem.time_within(path, &[]).map(|profile| profile.duration());
        path.due().and_then(|due| Some((due - fastest()?).max(0.0))).map_or(rough, |planned| planned.min(rough))
    }

    /// The estimate if nothing moved.
    pub fn unhindered(&self, path: &Path) -> f64 {
        self.on_plain_ground(path) + self.ground(path, 0..path.paces.len())
    }

    /// The same if no ground were slow or costly either.
    pub fn on_plain_ground(&self, path: &Path) -> f64 {
        self.over(path, 0..path.paces.len()).total()
            + self.problem.goal_reached_by(path).map_or(0.0, |goal| goal.onward)
    }

    /// The running cost after some spans of a path.
    pub fn over(&self, path: &Path, spans: Range<usize>) -> RunningCost<'_> {
        self.along(Segment { length: 0.0, curvature: path.knots[spans.start].curvature }, false).over(path, spans)
    }

    /// What a path in one gear adds to the run that leads to it.
    pub fn onward(&self, path: &Path, gear: Gear) -> f64 {
        path.length() * self.pace[gear as usize] + self.ground(path, 0..path.paces.len())
    }

    /// What slow and costly ground adds to some spans.
    pub fn ground(&self, path: &Path, spans: Range<usize>) -> f64 {
        if self.problem.world.is_plain() { 0.0 } else { self.cost.of_ground(self.problem, path, spans) }
    }

    fn run(&self, length: f64, backwards: bool) -> f64 {
        let Some(gear) = Gear::of(if backwards { -length } else { length }) else { return 0.0 };
        let (distance, top, accel) = (length.abs(), self.limits.speed_in(gear), self.limits.mean_accel());
        let time =
            if distance * accel > top * top { distance / top + top / accel } else { 2.0 * (distance / accel).sqrt() };
        self.cost.of_driving(gear, time, distance)
    }
}

#[derive(Clone, Copy)]
pub struct RunningCost<'a> {
    estimator: &'a Estimator<'a>,
    backwards: bool,
    /// All but the time of the last run.
    settled: f64,
    run: f64,
    bend: f64,
}

impl RunningCost<'_> {
    #[inline(always)]
    pub fn add(&mut self, segment: Segment) {
        // A differential drive that stands is steered at no cost, so only the segments that it drives count.
        if segment.length == 0.0 && self.estimator.problem.rig.is_differential {
            return;
        }
        self.add_bent(self.estimator.length(segment, self.backwards), self.estimator.bend(segment));
    }

    #[inline(always)]
    fn add_bent(&mut self, length: f64, bend: f64) {
        if length * self.run < 0.0 {
            (self.settled, self.run) = (self.total() + self.estimator.cost.per_cusp, 0.0);
        }
        self.settled += (bend - self.bend).abs() * self.estimator.steering;
        (self.run, self.bend) = (self.run + length, bend);
    }

    /// The same after some spans of a path, and the change to their first curvature.
    pub fn over(&self, path: &Path, spans: Range<usize>) -> Self {
        let (mut cost, rig) = (*self, &self.estimator.problem.rig);
        cost.add(Segment { length: 0.0, curvature: path.knots[spans.start].curvature });
        if rig.is_differential {
            spans.for_each(|index| cost.add(Segment::of_span(rig, path, index)));
        } else if !spans.is_empty() {
            for (pace, knot) in path.paces[spans.clone()].iter().zip(&path.knots[spans.start + 1..]) {
                cost.add_bent(pace.length(), knot.curvature);
            }
        }
        cost
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.settled + self.estimator.run(self.run, self.backwards)
    }
}
