//! The car and its trailers, on the planner's own paths, deformations and verifier.

mod finish;
mod hitches;
mod mend;
mod replan;
mod timing;

use super::course::{Course, Goal, Knot, wound};
use super::job::Setting;
use super::mover::{Build, Free, Miss, Mover, Refusal, Replanned};
use super::read::within_limit;
use super::{Control, Sample};
use crate::affine::{Bend, KnotShear, Line, Warp, deform};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Frame, Vec2, lerp, wrap};
use crate::problem::Problem;
use crate::scenario::request::Site;
use crate::scenario::vehicle::VehicleSpec;
use crate::scenario::{self, Start};
use crate::trajectory::{Path, State};
use crate::vehicle::model::{Class, field};
use crate::vehicle::{Configuration, Hitches, Pace, Rig, Span};
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

type CarKnot = Knot<Configuration>;

pub struct Car<'a> {
    /// Its start and goal stand for nothing.
    problem: Problem,
    /// The rig without its trailers.
    tractor: Rig,
    /// The curvature at the lock, with room for rounding.
    tightest: f64,
    build: Build,
    setting: &'a Setting<'a>,
    deadline: &'a Deadline,
}

fn span(from: &CarKnot, to: &CarKnot) -> Span {
    let duration = to.t - from.t;
    Span { pace: Pace { start: from.speed * duration, end: to.speed * duration }, steer: to.shape.steer }
}

fn path_of(knots: &[CarKnot]) -> Path {
    let mut path = Path::at(knots[0].shape);
    path.paces.extend(knots.windows(2).map(|pair| span(&pair[0], &pair[1]).pace));
    path.knots.extend(knots[1..].iter().map(|knot| knot.shape));
    path
}

/// Makes the headings run on where two trajectories were put together.
fn wind(knots: &mut [CarKnot]) {
    for index in 1..knots.len() {
        knots[index].shape.heading = wound(knots[index].shape.heading, knots[index - 1].shape.heading);
    }
}

impl<'a> Car<'a> {
    pub fn new(spec: &VehicleSpec, setting: &'a Setting<'a>, deadline: &'a Deadline) -> Result<Self> {
        let first = setting.start.cloned().unwrap_or_default();
        let site = Site::new(spec, setting.world, [first.x, first.y], deadline)?;
        let mut problem = site.problem(&Start::default(), &scenario::Goal::default(), setting.options)?;
        // Headings come back to the last digit unless they are so large that work needs them wrapped.
        problem.datum.winding = if first.heading.abs() > 1e3 { first.heading - wrap(first.heading) } else { 0.0 };
        let (rig, limits) = (&problem.rig, problem.rig.limits);
        let radius = (1.0 / rig.max_curvature()).clamp(rig.wheelbase, 20.0 * rig.wheelbase);
        let build = Build {
            class: Class::Two,
            is_planar: true,
            is_car: true,
            tows: !rig.trailers.is_empty(),
            radius,
            width: rig.width(),
            speeds: [limits.speed, limits.reverse_speed],
            // Huge limits stand for direct commands, and are no guide to a stub's length.
            accel: limits.accel.min(10.0 * limits.speed),
            steering_rate: limits.steer_rate.min(10.0 * limits.steer),
            origin: problem.datum.origin.push(0.0),
        };
        Ok(Self {
            tractor: rig.unhitched(),
            tightest: rig.curvature(limits.steer + 2e-7),
            problem,
            build,
            setting,
            deadline,
        })
    }

    fn rig(&self) -> &Rig {
        &self.problem.rig
    }

    /// A state of the planner's, in a plan that `began` at this time.
    fn knot(&self, state: &State, began: f64) -> CarKnot {
        Knot { t: began + state.t, speed: state.speed, shape: self.problem.datum.configuration(self.rig(), state) }
    }

    fn hitches(&self, sample: &Sample) -> Result<Hitches> {
        let (given, trailers) = (sample.hitch_angles.as_deref().unwrap_or_default(), &self.rig().trailers);
        if given.len() != trailers.len() {
            let detail = format!("give one hitch angle for each trailer: {}, not {}", trailers.len(), given.len());
            return Err(Error::invalid("/hitch_angles", detail));
        }
        let mut hitches = Hitches::default();
        for (i, (&angle, trailer)) in given.iter().zip(trailers).enumerate() {
            let most = trailer.max_hitch_angle;
            hitches[i] = within_limit(format_args!("/hitch_angles/{i}"), angle, [-most, most])?;
        }
        Ok(hitches)
    }
}

impl Mover for Car<'_> {
    type Shape = Configuration;

    fn build(&self) -> &Build {
        &self.build
    }

    fn line(knot: &CarKnot) -> Line {
        knot.shape.frame.into()
    }

    fn read(&self, sample: &Sample, before: Option<&CarKnot>) -> Result<CarKnot> {
        let (state, rig, datum) = (sample.fields(&[field::STEER])?, self.rig(), &self.problem.datum);
        let speed = within_limit("/speed", sample.speed, [-rig.limits.reverse_speed, rig.limits.speed])?;
        let steer = within_limit("/steer", state[field::STEER], [-rig.limits.steer, rig.limits.steer])?;
        let position = Vec2::new(sample.x, sample.y) - datum.origin;
        let mut shape = rig.configuration(position, sample.heading - datum.winding, steer, self.hitches(sample)?);
        if let Some(before) = before {
            let turn_rate = (before.speed * before.shape.curvature + speed * shape.curvature) / 2.0;
            shape.heading = wound(shape.heading, before.shape.heading + turn_rate * (sample.t - before.t));
        }
        Ok(Knot { t: sample.t, speed, shape })
    }

    fn parts(&self, from: &CarKnot, to: &CarKnot) -> f64 {
        let reach = from.speed.abs().max(to.speed.abs()) * (to.t - from.t);
        let tightest = from.shape.curvature.abs().max(to.shape.curvature.abs());
        let longest = self.build.radius.min(20.0 * self.rig().bodies[0].radius);
        let shortest = self.rig().trailers.iter().map(|trailer| trailer.length).fold(longest, f64::min);
        let steering = (to.shape.steer - from.shape.steer).abs() * (100.0 * reach / self.build.radius).min(1.0);
        (reach * tightest / 0.06).max(reach / (0.2 * shortest)).max(steering / 0.08)
    }

    fn miss(&self, from: &CarKnot, to: &CarKnot) -> Miss {
        let (rig, span) = (self.rig(), span(from, to));
        let reached = rig.drive(&from.shape, span);
        let swing = (rig.limits.steer_rate * (to.t - from.t) / 2.0).min(2.0 * rig.limits.steer) / rig.wheelbase;
        let unknown = swing + (to.shape.curvature - from.shape.curvature).abs();
        let surge = (to.speed - from.speed).abs() * (to.t - from.t) * to.shape.curvature.abs();
        let towing = rig.trailers.iter().map(|trailer| span.pace.distance() / trailer.length).fold(0.0, f64::max);
        Miss {
            position: (reached.frame.position - to.shape.frame.position).norm(),
            angle: (reached.heading - to.shape.heading).abs().max(reached.hitch_gap(&to.shape)),
            leeway: span.pace.distance() * unknown + surge + towing * to.shape.hitch_gap(&from.shape),
        }
    }

    fn interpolate(&self, from: &CarKnot, to: &CarKnot, shares: &[f64]) -> Vec<CarKnot> {
        let (rig, span, steer) = (self.rig(), span(from, to), from.shape.steer);
        let (mut driven, mut done) = (from.shape, 0.0);
        let mut drive_to = |share: f64| {
            (driven, done) = (rig.drive(&driven, span.part(steer, done, share)), share);
            driven
        };
        let passed: Vec<Configuration> = shares.iter().map(|&share| drive_to(share)).collect();
        let reached = drive_to(1.0);
        let spread = |(config, &share): (Configuration, &f64)| {
            let heading = config.heading + share * (to.shape.heading - reached.heading);
            let position = config.frame.position + share * (to.shape.frame.position - reached.frame.position);
            let hitches =
                std::array::from_fn(|i| config.hitches[i] + share * (to.shape.hitches[i] - reached.hitches[i]));
            let shape = Configuration { frame: Frame::new(position, heading), heading, hitches, ..config };
            Knot { t: lerp(from.t, to.t, share), speed: lerp(from.speed, to.speed, share), shape }
        };
        passed.into_iter().zip(shares).map(spread).collect()
    }

    fn steering(knot: &CarKnot) -> f64 {
        knot.shape.steer
    }

    fn curvature(&self, knot: &CarKnot) -> Option<f64> {
        Some(knot.shape.curvature)
    }

    fn coast(&self, from: &CarKnot, duration: f64, speed: f64, steer: f64) -> CarKnot {
        let pace = Pace { start: from.speed * duration, end: speed * duration };
        Knot { t: from.t + duration, speed, shape: self.rig().step(&from.shape, Span { pace, steer }) }
    }

    fn can_steer(&self, knot: &CarKnot, stretch: f64) -> bool {
        knot.shape.curvature.abs() <= self.tightest * stretch.powi(3)
    }

    fn deform(&self, knots: &mut [CarKnot], warps: &[(usize, Warp)]) {
        let (first, rig) = (warps[0].0, self.rig());
        let shears: Vec<_> =
            warps.iter().map(|(at, warp)| KnotShear { knot: at - first, shear: warp.shear() }).collect();
        let deformed = deform(rig, &path_of(&knots[first..]), &shears);
        knots[first..].iter_mut().zip(deformed.knots).for_each(|(knot, shape)| knot.shape = shape);
    }

    fn reserve(&self, knot: &CarKnot) -> f64 {
        ((1.0 - knot.shape.steer.abs() / self.rig().limits.steer) / 0.3).clamp(0.0, 1.0).powi(2)
    }

    /// Hitch angles are left as they were, until the path is final.
    fn redrive(&self, knots: &mut [CarKnot], bends: &[Bend]) {
        let (car, lock) = (&self.tractor, self.tractor.limits.steer);
        for index in 1..knots.len() {
            let (from, mut to) = (knots[index - 1], knots[index]);
            if let Some(bend) = bends.get(index) {
                to.speed *= 1.0 + bend.stretch;
                if bend.curvature.z != 0.0 {
                    to.shape.steer = car.steer_for(to.shape.curvature + bend.curvature.z).clamp(-lock, lock);
                }
            }
            to.shape = Configuration { hitches: to.shape.hitches, ..car.step(&from.shape, span(&from, &to)) };
            knots[index] = to;
        }
    }

    fn simulate(&self, knots: &mut [CarKnot], measured: &CarKnot, fade: &dyn Fn(f64) -> f64) {
        let (limits, mut faster) = (&self.rig().limits, measured.speed - knots[0].speed);
        let steered = measured.shape.steer - knots[0].shape.steer;
        knots[0] = *measured;
        for knot in &mut knots[1..] {
            // The stops stay where they are, and take up what is left of the error in speed.
            faster = if knot.speed == 0.0 { 0.0 } else { faster };
            let least = 0.25 * knot.speed.abs();
            knot.speed =
                (knot.speed.abs() + knot.speed.signum() * faster * fade(knot.t)).max(least).copysign(knot.speed);
            let steer = (knot.shape.steer + steered * fade(knot.t)).clamp(-limits.steer, limits.steer);
            knot.shape.steer = steer;
        }
        self.redrive(knots, &[]);
    }

    fn hitch_gap(a: &CarKnot, b: &CarKnot) -> f64 {
        a.shape.hitch_gap(&b.shape)
    }

    fn touches(&self, knot: &CarKnot) -> bool {
        self.problem.world.contact(self.rig(), &knot.shape, TOUCH).is_some()
    }

    fn intrudes(&self, line: Line) -> bool {
        self.problem.world.room(&self.tractor, &Configuration { frame: line.frame(), ..Configuration::default() }, 0.0)
            < -TOUCH
    }

    fn first_hit(&self, knots: &[CarKnot]) -> Option<usize> {
        let mut path = path_of(knots);
        if !self.rig().trailers.is_empty() {
            path.tow(self.rig());
        }
        CollisionChecker::new(&self.problem.world, self.rig(), -0.9 * TOUCH).first_refused(&path)
    }

    fn finish(
        &self,
        course: &mut Course<Self>,
        free: &Free,
        goal: &Goal<Configuration>,
    ) -> Result<(Vec<Sample>, Vec<Control>), Refusal> {
        let goal_is_last = free.span.end == course.last();
        self.make_admissible(course, free, goal)?;
        self.write(course, goal_is_last, goal)
    }

    fn mend(&self, course: &mut Course<Self>, free: &Free, goal: &Goal<Configuration>) -> Option<Free> {
        self.optimise(course, free, goal)
    }

    fn replan(&self, from: &CarKnot, goals: &[Goal<Configuration>]) -> Option<Result<Replanned<Configuration>>> {
        Some(self.plan_through(from, goals))
    }
}
