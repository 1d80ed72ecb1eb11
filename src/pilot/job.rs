//! A job as the planner gets it: what is left of it, for the vehicle as it has been learnt.

use std::sync::Arc;

use super::governor::comfortable_margin;
use super::route::Route;
use super::scene::Scene;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::estimate::Model;
use crate::geometry::{Vec2, direction};
use crate::optimise::Scales;
use crate::problem::{Effort, End, Goal, Problem, Style, Tolerance, Via};
use crate::requests::plan_problem;
use crate::scenario::{Options, Plan, Scenario, Start, Vehicle, ViaPoint, Waypoint, World};
use crate::trajectory::Datum;
use crate::vehicle::{Configuration, Limits, Rig, hitches};

/// The share of the tolerance that a plan may use.
const PLANNED_SHARE: f64 = 0.5;
/// The most seconds between two samples, so that a job's `dt` cannot make them too few or too many.
const DT: f64 = 0.05;
/// The work of searching for a plan that can be done without. A hopeless one must not hold up the next. Tuned.
const OPTIONAL_WORK: u64 = 1_000_000;
/// The same among things that move.
const HURRIED_WORK: u64 = 150_000;
/// The share of each hitch limit that a bend usually takes.
const USUAL_BEND: f64 = 0.3;
/// The share of the limit on jerk with which a plan is sure to ease off the acceleration that it starts with.
const EASED: f64 = 0.5;

/// The way in which a vehicle gets back onto a row, in turning radii plus the towed length. Tuned.
const REJOINING: f64 = 2.0;

/// What a step asks the planner for. Making one allocates nothing.
#[derive(Debug)]
pub struct Query {
    pub job: Arc<Job>,
    /// In the user's coordinates.
    pub config: Configuration,
    pub speed: f64,
    pub accel: f64,
    pub model: Model,
    pub vias_passed: usize,
    /// How many of the other via points lie on a row that the vehicle has begun, or is about to.
    pub rows_begun: usize,
    pub is_on_approach: bool,
    /// Whether there is no plan that can be driven meanwhile.
    pub is_urgent: bool,
    /// The plan that is being driven, and the time that has been reached in it.
    pub previous: Option<(Arc<Plan>, f64)>,
    /// How often planning has failed in a row.
    pub failures: u64,
    /// The time of the start on the tracks' clock, and the seconds of the plan that are likely to be driven in each of those.
    pub epoch: f64,
    pub tempo: f64,
    /// Whether the vehicle has waited for so long that another way is worth a look.
    pub is_impatient: bool,
}

#[derive(Debug)]
pub struct Job {
    /// With the pilot's vehicle, and neither a start nor a world.
    scenario: Scenario,
    pub rig: Rig,
}

impl Job {
    pub fn new(scenario: &Scenario, vehicle: &Vehicle, scene: &Scene) -> Result<Self> {
        let options = Options { style: Some(Style::Careful), recover: true, dt: DT, ..scenario.options };
        let effort = if options.effort == Effort::Best { Effort::Balanced } else { options.effort };
        let (vehicle, start) = (Vehicle { calibration: None, ..vehicle.clone() }, Start::default());
        let mut scenario = Scenario { vehicle, start, options: Options { effort, ..options }, ..scenario.clone() };
        scenario.world = scene.stated.clone();
        let rig = scenario.to_problem(&scenario.options.deadline(&Deadline::start())?)?.rig;
        Ok(Self { scenario: Scenario { world: World::default(), ..scenario }, rig })
    }

    /// The route of a plan that was made elsewhere. Its goal is that plan's end.
    pub fn given_route(&self, scene: &Scene, plan: &Plan, model: Model) -> Result<Route> {
        let problem =
            Scenario { world: scene.stated.clone(), ..self.scenario.clone() }.to_problem(&Deadline::start())?;
        let last = plan.trajectory.last().cloned().unwrap_or_default();
        let end = End::of(&self.rig, &problem.datum.configuration(&self.rig, &last), last.speed);
        let goal = Goal { tolerance: Tolerance::default().when_driven(&self.rig), ..Goal::at(end) };
        let mut route = Route::new(&problem, plan.clone(), goal, model).map_err(|error| error.within("/plan"))?;
        route.reconsider(&scene.indexed, scene.origin);
        Ok(route)
    }

    fn learnt_rig(&self, model: &Model) -> Rig {
        let rig = self.rig.tracking_as(model.trailers);
        let Model { steer, steer_rate, accel, brake, .. } = *model;
        Rig { limits: Limits { steer, steer_rate, accel, brake, ..rig.limits }, ..rig }
    }

    /// How far a plan may have the trailers from where they are built, in a usual bend: by the sizes that they have been
    /// learnt to track with, or by the doubt about those.
    fn misplacement(&self, model: &Model) -> f64 {
        let stated = &self.rig.trailers;
        let bent: Vec<f64> = stated.iter().map(|trailer| USUAL_BEND * trailer.max_hitch_angle).collect();
        let config = self.rig.configuration(Vec2::zeros(), 0.0, 0.0, hitches(&bent));
        let tail =
            |rig: &Rig| rig.place_body(&config, stated.len()).frame.to_world(rig.bodies[stated.len()].bounds.min);
        let doubted = stated.iter().zip(model.doubts).map(|(each, doubt)| [each.hitch_offset, each.length + doubt]);
        let rigs = [self.rig.tracking_as(model.trailers), self.rig.tracking_as(doubted)];
        rigs.iter().map(|rig| (tail(rig) - tail(&self.rig)).norm()).fold(0.0, f64::max)
    }
}

impl Query {
    pub fn plan(&self, scene: &Scene) -> Result<Route> {
        let Self { job, config, speed, model, .. } = self;
        let rig = job.learnt_rig(model);
        let mut scenario = Scenario { world: self.on_its_clock(&scene.stated), ..job.scenario.clone() };
        scenario.start = Start::from(&Datum::default().state(&job.rig, 0.0, config, *speed));
        let Limits { speed: top, reverse_speed, .. } = rig.limits;
        // It has to be eased off before a stop or the top speed.
        let rooms = if *speed < 0.0 { [reverse_speed + speed, -speed] } else { [*speed, top - speed] };
        let ([least, most], [down, up]) =
            (rig.limits.accels(*speed), rooms.map(|room| rig.limits.easable(EASED * room, 0.0)));
        scenario.start.accel = Some(if *speed == 0.0 { 0.0 } else { self.accel.clamp(least.max(-down), most.min(up)) });
        scenario.via.drain(..self.vias_passed);
        self.shorten_rows(&rig, &mut scenario.via);
        // A failure may be the seed's, or the hint's.
        scenario.options.seed = scenario.options.seed.wrapping_add(self.failures);
        if let Some((plan, reached)) =
            self.previous.as_ref().filter(|_| self.failures.is_multiple_of(2) && !self.is_impatient)
        {
            let first = plan.trajectory.partition_point(|state| state.t <= *reached).saturating_sub(2);
            scenario.previous = Some(plan.trajectory[first..].iter().cloned().map(Waypoint::from).collect());
        }
        let deadline = scenario.options.deadline(&Deadline::start())?;
        let stated = scenario.to_problem(&deadline)?;

        let within_lock =
            |end: End| End { config: rig.steered(&end.config, end.config.steer.clamp(-rig.lock(), rig.lock())), ..end };
        // The plan leaves part of the tolerance to the driving. Once that has begun, it must not shunt for a centimetre.
        let share = if self.previous.is_some() { PLANNED_SHARE } else { 0.0 };
        let eased = |goal: Goal| {
            let held = goal.tolerance.when_driven(&rig);
            let is_there = stated.start.speed == 0.0 && held.accepts_pose(&goal.end.config, &stated.start.config);
            let tolerance = match (is_there, self.previous.is_some()) {
                (true, _) => held,
                (_, true) => held.scaled(PLANNED_SHARE),
                (_, false) => goal.tolerance.scaled(PLANNED_SHARE),
            };
            Goal { end: within_lock(goal.end), tolerance, ..goal }
        };
        let widened =
            |via: &Via| Via { radius: via.radius.max(share * Tolerance::default().when_driven(&rig).position), ..*via };
        let mut problem = Problem {
            start: within_lock(stated.start),
            via: stated.via.iter().map(widened).collect(),
            excuses_approach: self.is_on_approach,
            patience: match (stated.has_traffic(), self.is_urgent) {
                // Most searches are brief, since the next prediction may open the way, and a few ever longer.
                (true, _) => HURRIED_WORK << (self.failures + 1).trailing_zeros().min(16),
                (_, true) => u64::MAX,
                (_, false) => OPTIONAL_WORK,
            },
            goals: stated.goals.map(eased),
            ..stated.clone()
        };
        problem.soft.margin += job.misplacement(model);
        let comfortable = comfortable_margin(&rig, scene.indexed.traffic.top_speed);
        problem.soft.traffic_margin = problem.soft.traffic_margin.max(comfortable);
        problem.rig = rig;
        let plan = plan_problem(&problem, &deadline).map_err(|error| self.renumbered(error))?;
        let goal = stated.goals.iter().nth(plan.summary.goal.unwrap_or(0)).expect("a plan ends at one of its goals");
        Route::new(&problem, plan, Goal { tolerance: goal.tolerance.when_driven(&job.rig), ..goal }, *model)
    }

    /// A measured vehicle is never exactly on a row, so it is left the room to get onto the rest of one that it is on.
    fn shorten_rows(&self, rig: &Rig, vias: &mut [ViaPoint]) {
        let (here, rejoining) = (self.config.frame.position, REJOINING * (Scales::of(rig).length + rig.towed_length()));
        for (index, via) in vias.iter_mut().enumerate().take(self.rows_begun.max(1)) {
            let Some(approach) = via.approach else { continue };
            let ahead = Vec2::new(via.x, via.y) - here;
            let entry = via.heading.map_or(self.config.frame.direction, direction) * approach;
            let is_at_entry = (ahead - entry).norm().min((ahead + entry).norm()) < rig.width() / 2.0;
            if index < self.rows_begun || is_at_entry {
                via.approach = Some((ahead.norm() - rejoining).clamp(0.0, approach));
            }
        }
    }

    /// The world with its tracks on the plan's clock.
    fn on_its_clock(&self, world: &World) -> World {
        let mut world = world.clone();
        if !world.moving().is_empty() {
            let points = world.moving_mut().iter_mut().flat_map(|obstacle| &mut obstacle.track);
            points.for_each(|point| point.t = (point.t - self.epoch) * self.tempo);
            world.headway *= self.tempo;
        }
        world
    }

    /// An error that points at a via point counts those that have been passed too.
    fn renumbered(&self, error: Error) -> Error {
        let rest =
            error.pointer.as_deref().and_then(|pointer| pointer.strip_prefix("/via/")).unwrap_or_default().to_owned();
        let (index, field) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        match index.parse::<usize>().ok() {
            Some(index) => error.at(format!("/via/{}{field}", index + self.vias_passed)),
            None => error,
        }
    }
}
