//! The checks that drive the commands: single steps, the open-loop replay, and collisions.

use super::integrate::{Controls, advance, steps_needed};
use super::recovery::{Excused, GROWTH, excusable};
use super::robots::Commanded;
use super::terms::{STEP, TOUCH, Terms};
use super::traffic::{self, Watch};
use super::verdict::{Findings, Promise};
use super::zones::{Passage, ZoneRules};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Vec2, direction, rotate};
use crate::trajectory::Rows;
use crate::vehicle::field::{HEADING, PITCH, ROLL, SPEED, X, Y, Z};
use crate::vehicle::fields::largest_angle;
use crate::vehicle::{Configuration, Fields, Gear, Inputs, Rig, Trailer, Twist};
use crate::world::{self, ACCURACY, CollisionChecker, Contact, standing};

const REPLAY_POSITION: f64 = 0.01;
const REPLAY_PER_METRE: f64 = 2e-4;
const REPLAY_ANGLE: f64 = 2e-3;

/// The quantities that commands drive only indirectly, and that have to be integrated.
#[derive(Clone, Copy)]
struct Pose {
    config: Configuration,
    z: f64,
    roll: f64,
    pitch: f64,
}

impl Pose {
    fn of(rig: &Rig, state: &Fields) -> Self {
        Self { config: Configuration::of(rig, state), z: state[Z], roll: state[ROLL], pitch: state[PITCH] }
    }

    /// That of state `k`, in working coordinates.
    fn at(terms: &Terms, rows: &Rows, k: usize) -> Self {
        Self::of(terms.rig, &(rows.states[k].state - terms.datum.offset()))
    }

    /// The errors in position, in heading, and in roll or pitch.
    fn errors(&self, other: &Self) -> [f64; 3] {
        let position = (self.config.frame.position - other.config.frame.position).push(self.z - other.z).norm();
        let tilt = (self.roll - other.roll).abs().max((self.pitch - other.pitch).abs());
        [position, (self.config.heading - other.config.heading).abs(), tilt]
    }
}

/// One command, cut into steps for the integrator.
struct Move<'a> {
    rig: &'a Rig,
    from: &'a Fields,
    command: &'a Inputs,
    duration: f64,
    steps: usize,
    /// The most metres that it can cover.
    reach: f64,
    /// A robot, and the curvature of a car whose move bounds the robot's for the collision checker.
    robot: Option<(Commanded<'a>, f64)>,
}

impl<'a> Move<'a> {
    fn new(terms: &Terms<'a>, rows: &'a Rows, k: usize, poses: [&Pose; 2]) -> Self {
        let (rig, command, [from, to]) = (terms.rig, &rows.commands[k].command, [k, k + 1].map(|k| &rows.states[k]));
        let (duration, from, to) = (to.t - from.t, &from.state, &to.state);
        let Some(robot) = terms.robot.map(|robot| Commanded { robot, wheelbase: rig.wheelbase, command }) else {
            let reach = from[SPEED].abs().max(to[SPEED].abs()) * duration;
            let steps = steps_needed(rig, &poses[0].config, &poses[1].config, reach, duration);
            return Self { rig, from, command, duration, steps, reach, robot: None };
        };
        let [first, last] = [from, to].map(|state| robot.rates(state) * duration);
        let turn = first[HEADING].abs().max(last[HEADING].abs()) + (last[HEADING] - first[HEADING]).abs().sqrt();
        let reach = first.xy().norm().max(last.xy().norm()).max(turn * rig.bodies[0].radius).max(1e-9);
        let curvature = (turn + (last.xy() - first.xy()).norm() / reach) / reach;
        let steps = ((20.0 * largest_angle(&first).max(largest_angle(&last))).ceil() as usize).max(1);
        Self { rig, from, command, duration, steps, reach, robot: Some((robot, curvature)) }
    }

    /// The speed and the turn rate at a configuration that is held `time` seconds into the move. A robot's bound its own.
    fn twist(&self, config: &Configuration, time: f64) -> Twist {
        let Some((robot, curvature)) = self.robot else {
            let speed = self.from[SPEED] + self.command[SPEED] * time;
            return (speed, self.rig.turn_rate(speed, config.steer));
        };
        let rates = robot.rates(&(self.from + self.command.fixed_resize(0.0) * time));
        (rates.xy().norm(), curvature * self.reach / self.duration)
    }

    /// One step of `time` seconds, from a pose that is held `began` seconds into the move.
    fn advance(&self, pose: &Pose, began: f64, time: f64) -> Pose {
        let Some((robot, curvature)) = self.robot else {
            let steer_rate = self.command[self.rig.steering_field()];
            let controls = Controls { speed: self.from[SPEED], accel: self.command[SPEED], steer_rate };
            return Pose { config: advance(self.rig, &pose.config, controls.after(began), time), ..*pose };
        };
        let mut state: Fields = self.from + self.command.fixed_resize(0.0) * began;
        [state[X], state[Y], state[Z]] = pose.config.frame.position.push(pose.z).into();
        [state[HEADING], state[ROLL], state[PITCH]] = [pose.config.heading, pose.roll, pose.pitch];
        let reached = Pose::of(self.rig, &robot.advance(&state, time));
        Pose { config: Configuration { curvature, ..reached.config }, ..reached }
    }
}

struct Replay<'a> {
    terms: &'a Terms<'a>,
    rows: &'a Rows,
    checker: CollisionChecker<'a>,
    /// For each trailer.
    hitch_limits: Vec<Excused>,
    /// The first state that may no longer be within the clearance.
    excusable: usize,
    zones: Option<ZoneRules<'a>>,
    watch: Option<Watch<'a>>,
    deadline: &'a Deadline,
    steps_taken: usize,
}

pub fn check(terms: &Terms, rows: &Rows, stay: f64, deadline: &Deadline, findings: &mut Findings) -> Result<()> {
    let mut replay = Replay::new(terms, rows, deadline);
    let contact = |overlap: f64| terms.world.contact(terms.rig, &Pose::at(terms, rows, 0).config, overlap);
    if let Some(Contact::OutOfBounds { body } | Contact::Collision { body, .. }) = contact(TOUCH).filter(|found| {
        matches!(found, Contact::OutOfBounds { .. })
            || contact(TOUCH + replay.checker.room.waived).is_some_and(|deep| deep.bars_start())
    }) {
        report_collision(terms, findings, 0, body);
    }
    replay.check_steps(findings)?;
    if let Some(watch) = &mut replay.watch {
        let (last, t) = (rows.commands.len(), rows.states[rows.commands.len()].t);
        watch.check(last, [t, t + stay], &standing(&Pose::at(terms, rows, last).config), findings);
    }
    if terms.rig.trailers.is_empty() { Ok(()) } else { replay.check_hitches(findings) }
}

/// The first command under which a body touches something, or a hitch folds too far.
pub fn first_collision(terms: &Terms, rows: &Rows, deadline: &Deadline) -> Result<Option<usize>> {
    // Timing is still to come, so neither a speed in a zone nor the traffic is a fault yet.
    let (mut replay, mut findings) =
        (Replay { zones: None, watch: None, ..Replay::new(terms, rows, deadline) }, Findings::default());
    for k in 0..rows.commands.len() {
        replay.sweep(k, [&Pose::at(terms, rows, k), &Pose::at(terms, rows, k + 1)], &mut findings)?;
        if !findings.violations.is_empty() {
            return Ok(Some(k));
        }
    }
    Ok(None)
}

/// How near a trajectory comes to any mover that is on time, if that is nearer than `least`.
pub fn distance_to_traffic(terms: &Terms, rows: &Rows, least: Option<f64>, deadline: &Deadline) -> Result<Option<f64>> {
    let Some(lookout) = traffic::lookout(terms) else { return Ok(least) };
    let (first, mut least) = (Pose::at(terms, rows, 0).config, least.unwrap_or(f64::MAX));
    least = lookout.least_distance(&world::Move { times: [0.0; 2], at: &standing(&first) }, least, Some(ACCURACY));
    for (accuracy, k) in
        [None, Some(ACCURACY)].into_iter().flat_map(|pass| (0..rows.commands.len()).map(move |k| (pass, k)))
    {
        deadline.check("measuring the least distance")?;
        let [from, to] = [k, k + 1].map(|k| Pose::at(terms, rows, k));
        let held = Move::new(terms, rows, k, [&from, &to]);
        let at = |u: f64| {
            let config = held.advance(&from, 0.0, u * held.duration).config;
            (config, held.twist(&config, u * held.duration))
        };
        least = lookout.least_distance(
            &world::Move { times: [k, k + 1].map(|k| rows.states[k].t), at: &at },
            least,
            accuracy,
        );
    }
    Ok(Some(least).filter(|&least| least < f64::MAX))
}

fn report_collision(terms: &Terms, findings: &mut Findings, sample: usize, body: usize) {
    let body = if terms.robot.is_some() { "the vehicle".into() } else { terms.rig.body_name(body) };
    findings.report(Promise::Collision, "collision", sample, format_args!("{body} collides or leaves the world"));
}

impl<'a> Replay<'a> {
    fn new(terms: &'a Terms<'a>, rows: &'a Rows, deadline: &'a Deadline) -> Self {
        let start = Pose::at(terms, rows, 0).config;
        let (mut checker, excusable) = (CollisionChecker::new(terms.world, terms.rig, -TOUCH), excusable(terms, rows));
        if terms.recover && terms.world.room(terms.rig, &start, 0.0) < -TOUCH {
            checker.room.waived = terms.world.clearance;
        }
        let hitch_limit = |(trailer, angle): (&Trailer, f64)| {
            let mut limit = Excused::new(trailer.max_hitch_angle, GROWTH, excusable);
            limit.bound(0, angle.abs());
            limit
        };
        let hitch_limits = terms.rig.trailers.iter().zip(start.hitches).map(hitch_limit).collect();
        let (zones, watch) = (ZoneRules::of(terms, rows), Watch::of(terms, &start, excusable));
        Self { terms, rows, checker, hitch_limits, excusable, zones, watch, deadline, steps_taken: 0 }
    }

    fn count_step(&mut self) -> Result<()> {
        self.steps_taken += 1;
        if self.steps_taken.is_multiple_of(if self.watch.is_some() { 8 } else { 1024 }) {
            self.deadline.check("verifying the trajectory")
        } else {
            Ok(())
        }
    }

    /// Drives command `k` from `pose`, or back from its end.
    fn drive(&mut self, k: usize, ends: [&Pose; 2], mut pose: Pose, backwards: bool) -> Result<Pose> {
        let held = Move::new(self.terms, self.rows, k, ends);
        let (began, time) = if backwards { (held.duration, -held.duration) } else { (0.0, held.duration) };
        for step in 0..held.steps {
            pose = held.advance(&pose, began + step as f64 * time / held.steps as f64, time / held.steps as f64);
            self.count_step()?;
        }
        Ok(pose)
    }

    /// Drives command `k` from its own state, and checks all that the vehicle passes through.
    fn sweep(&mut self, k: usize, ends: [&Pose; 2], findings: &mut Findings) -> Result<Pose> {
        let held = Move::new(self.terms, self.rows, k, ends);
        let first = match held.robot {
            Some((_, curvature)) => &Pose { config: Configuration { curvature, ..ends[0].config }, ..*ends[0] },
            None => ends[0],
        };
        let mut pose = self.sweep_step(&held, (k, 0), first, findings);
        for step in 1..held.steps {
            self.count_step()?;
            pose = self.sweep_step(&held, (k, step), &pose, findings);
        }
        self.count_step().map(|()| pose)
    }

    /// The same for one `step` of it.
    fn sweep_step(&mut self, held: &Move, (k, step): (usize, usize), pose: &Pose, findings: &mut Findings) -> Pose {
        let (rig, time, pace) = (self.terms.rig, held.duration / held.steps as f64, held.reach / held.steps as f64);
        let after = held.advance(pose, step as f64 * time, time);
        if self.checker.room.waived > 0.0
            && (k >= self.excusable || self.terms.world.room(rig, &pose.config, 0.0) >= -TOUCH)
        {
            self.checker.room.waived = 0.0;
        }
        let between = |u: f64| held.advance(pose, step as f64 * time, u * time).config;
        let speed = |u: f64| held.from[SPEED] + held.command[SPEED] * (step as f64 + u) * time;
        let hit = if findings.has(Promise::Collision) {
            None
        } else if rig.is_differential {
            self.first_hit_wheeled([&pose.config, &after.config], &speed, time, &between)
        } else if pace > 0.0 {
            self.checker.first_hit(&pose.config, &after.config, pace, &between)
        } else {
            None
        };
        if let Some(body) = hit {
            report_collision(self.terms, findings, k, body);
        }
        if let Some(watch) = &mut self.watch {
            let at = |u: f64| {
                let config = if u == 1.0 { after.config } else { between(u) };
                (config, held.twist(&config, (step as f64 + u) * time))
            };
            watch.check(k, [step, step + 1].map(|step| self.rows.states[k].t + step as f64 * time), &at, findings);
        }
        // A long step may cross a zone with no sample in it.
        if let Some(zones) = self.zones.as_ref().filter(|_| held.robot.is_none()) {
            let looks = (4.0 * pace / rig.width()).min(1e3);
            for u in (1..=looks as usize).map(|look| look as f64 / looks.ceil()) {
                zones.check(k, &Passage::rolling(between(u), speed(u)), findings);
            }
        }
        if rig.hitch_load(&after.config.hitches) > 0.9 {
            for hitches in [0.25, 0.5, 0.75, 1.0].map(|u| between(u).hitches) {
                let excess =
                    self.hitch_limits.iter_mut().zip(hitches).map(|(limit, at)| at.abs() - limit.bound(k, at.abs()));
                let excess = excess.fold(0.0, f64::max);
                findings.at_most(Promise::Limits, "a hitch angle's excess between samples", k, excess, STEP);
            }
        }
        after
    }

    /// The first body of a differential drive that touches something, in a step of `time` seconds.
    ///
    /// The checker bounds a move by its pace and its curvature, as a path has them.
    fn first_hit_wheeled(
        &mut self,
        [from, to]: [&Configuration; 2],
        speed: &impl Fn(f64) -> f64,
        time: f64,
        between: &impl Fn(f64) -> Configuration,
    ) -> Option<usize> {
        let twists = [Vec2::new(speed(0.0), from.steer), Vec2::new(speed(1.0), to.steer)];
        let (mean, radius) = (twists[0].lerp(&twists[1], 0.5), self.terms.rig.wheelbase);
        let bent = |config: &Configuration, u: f64| {
            // At rest there is no direction, so that of the whole step will do.
            let twist = Some(twists[0].lerp(&twists[1], u)).filter(|twist| *twist != Vec2::zeros()).unwrap_or(mean);
            let advance = twist.x.abs().max(f64::EPSILON * radius * twist.y.abs()).max(f64::MIN_POSITIVE);
            Configuration { curvature: twist.y / if mean.x < 0.0 { -advance } else { advance }, ..*config }
        };
        let [first, last] = twists.map(|twist| twist.x.powi(2) + (radius * twist.y).powi(2));
        let pace = time * first.max(last).sqrt();
        (pace > 0.0)
            .then(|| self.checker.first_hit(&bent(from, 0.0), &bent(to, 1.0), pace, &|u| bent(&between(u), u)))?
    }

    fn check_steps(&mut self, findings: &mut Findings) -> Result<()> {
        let start = Pose::at(self.terms, self.rows, 0);
        let (mut replayed, mut poses, mut driven) = (start, [start; 2], 0.0);
        for k in 0..self.rows.commands.len() {
            // The two take turns, which spares copying one to the other.
            poses[(k + 1) % 2] = Pose::at(self.terms, self.rows, k + 1);
            let ends @ [from, to] = [&poses[k % 2], &poses[(k + 1) % 2]];
            let reached = self.sweep(k, ends, findings)?;
            let [position, heading, tilt] = reached.errors(to);
            let mut step = |what, error, most| findings.at_most(Promise::Step, what, k, error, most);
            step("one step's error in position", position, STEP + self.terms.rounding());
            step("one step's error in heading", heading, STEP);
            step("one step's error in roll or pitch", tilt, STEP);
            if self.terms.rig.tows() {
                step("one step's error in a hitch angle", reached.config.hitch_gap(&to.config), STEP);
            }

            let travel = reached.config.frame.position - from.config.frame.position;
            driven += travel.push(reached.z - from.z).norm();
            if self.terms.robot.is_some() {
                replayed = self.drive(k, ends, replayed, false)?;
            } else {
                // A car's displacement does not depend on where it starts, so the replay chains them.
                let Configuration { frame, heading, .. } = &mut replayed.config;
                frame.position += rotate(travel, direction(*heading - from.config.heading));
                *heading += reached.config.heading - from.config.heading;
            }
            let [position, heading, tilt] = replayed.errors(to);
            let mut replay = |what, error, most| findings.at_most(Promise::Replay, what, k + 1, error, most);
            replay("the replay's error in position", position, REPLAY_POSITION + REPLAY_PER_METRE * driven);
            replay("the replay's error in heading", heading, REPLAY_ANGLE);
            replay("the replay's error in roll or pitch", tilt, REPLAY_ANGLE);
        }
        Ok(())
    }

    /// Replays the hitch angles run by run. Reversing is unstable, so those runs go back in time.
    fn check_hitches(&mut self, findings: &mut Findings) -> Result<()> {
        let (states, mut first) = (&self.rows.states, 0);
        let gear = |k: usize| Gear::of(states[k].state[SPEED] + states[k + 1].state[SPEED]);
        while first + 1 < states.len() {
            let count = (first..states.len() - 1).take_while(|&next| gear(next) == gear(first)).count();
            let backwards = gear(first) == Some(Gear::Reverse);
            let state = |i: usize| first + if backwards { count - i } else { i };
            let mut poses = [Pose::at(self.terms, self.rows, state(0)); 2];
            for i in 0..count {
                poses[(i + 1) % 2] = Pose::at(self.terms, self.rows, state(i + 1));
                let [from, to] = [&poses[i % 2], &poses[(i + 1) % 2]];
                let (k, ends) = if backwards { (state(i + 1), [to, from]) } else { (state(i), [from, to]) };
                let reached = self.drive(k, ends, *from, backwards)?.config;
                let (what, error) = ("the replay's error in a hitch angle", reached.hitch_gap(&to.config));
                findings.at_most(Promise::Replay, what, state(i + 1), error, REPLAY_ANGLE);
                poses[(i + 1) % 2].config.hitches = reached.hitches;
            }
            first += count;
        }
        Ok(())
    }
}
