//! The checks that drive the commands: single steps, the open-loop replay, and collisions.

use std::array::from_fn;

use super::held::{Held, Pose};
use super::recovery::{Excused, GROWTH, excusable};
use super::table::Table;
use super::terms::{STEP, TOUCH, Terms};
use super::traffic::{self, Watch};
use super::verdict::{Findings, Promise};
use super::zones::{Passage, ZoneRules};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{direction, rotate};
use crate::trajectory::Rows;
use crate::vehicle::field::{HEADING, HITCHES, SPEED, X, Y};
use crate::vehicle::{Configuration, Gear, Trailer};
use crate::world::{self, ACCURACY, CollisionChecker, Contact, Sweep, standing};

const REPLAY_POSITION: f64 = 0.01;
const REPLAY_PER_METRE: f64 = 2e-4;
const REPLAY_ANGLE: f64 = 2e-3;

/// Commands are taken so many at a time, each part of the work in turn, so that the processor can overlap them.
const BATCH: usize = 32;
/// So many are first looked at as one move, which in the open shows them all clear.
const GROUP: usize = 8;

struct Replay<'a> {
    terms: &'a Terms<'a>,
    table: Table<'a>,
    checker: CollisionChecker<'a>,
    /// For each trailer.
    hitch_limits: Vec<Excused>,
    /// The first state that may no longer be within the clearance.
    excusable: usize,
    zones: Option<ZoneRules<'a>>,
    watch: Option<Watch<'a>>,
    deadline: &'a Deadline,
    steps_taken: usize,
    /// Whether the command at hand has been shown not to collide.
    is_known_clear: bool,
    /// How far a body may be from where a group of commands leads, if each keeps its promise.
    slack: f64,
}

pub fn check(terms: &Terms, table: Table, stay: f64, deadline: &Deadline, findings: &mut Findings) -> Result<()> {
    let mut replay = Replay::new(terms, table, deadline);
    let contact = |overlap: f64| terms.world.contact(terms.rig, &Pose::at(terms, table, 0).config, overlap);
    if let Some(Contact::OutOfBounds { body } | Contact::Collision { body, .. }) = contact(TOUCH).filter(|found| {
        matches!(found, Contact::OutOfBounds { .. })
            || contact(TOUCH + replay.checker.room.waived).is_some_and(|deep| deep.bars_start())
    }) {
        report_collision(terms, findings, 0, body);
    }
    replay.check_steps(findings)?;
    if let Some(watch) = &mut replay.watch {
        let (last, t) = (table.commands(), table.t(table.commands()));
        watch.check(last, [t, t + stay], &standing(&Pose::at(terms, table, last).config), findings);
    }
    if terms.rig.trailers.is_empty() { Ok(()) } else { replay.check_hitches(findings) }
}

/// The first command under which a body touches something, or a hitch folds too far.
pub fn first_collision(terms: &Terms, rows: &Rows, deadline: &Deadline) -> Result<Option<usize>> {
    // Timing is still to come, so neither a speed in a zone nor the traffic is a fault yet.
    let (table, mut findings) = (Table::Rows(rows), Findings::default());
    let mut replay = Replay { zones: None, watch: None, ..Replay::new(terms, table, deadline) };
    for k in 0..table.commands() {
        let [from, to] = [k, k + 1].map(|k| Pose::at(terms, table, k));
        let (held, mut reached) = (Held::new(terms, table, k, [&from, &to]), Pose::default());
        held.advance(&from, 0.0, held.step, &mut reached);
        replay.sweep(&held, &from, &mut reached, &mut findings)?;
        if !findings.violations.is_empty() {
            return Ok(Some(k));
        }
    }
    Ok(None)
}

/// How near a trajectory comes to any mover that is on time, if that is nearer than `least`.
pub fn distance_to_traffic(terms: &Terms, rows: &Rows, least: Option<f64>, deadline: &Deadline) -> Result<Option<f64>> {
    let Some(lookout) = traffic::lookout(terms) else { return Ok(least) };
    let table = Table::Rows(rows);
    let (first, mut least) = (Pose::at(terms, table, 0).config, least.unwrap_or(f64::MAX));
    least = lookout.least_distance(&world::Move { times: [0.0; 2], at: &standing(&first) }, least, Some(ACCURACY));
    for (accuracy, k) in
        [None, Some(ACCURACY)].into_iter().flat_map(|pass| (0..rows.commands.len()).map(move |k| (pass, k)))
    {
        deadline.check("measuring the least distance")?;
        let [from, to] = [k, k + 1].map(|k| Pose::at(terms, table, k));
        let held = Held::new(terms, table, k, [&from, &to]);
        let at = |u: f64| {
            let config = held.after(&from, 0.0, u * held.duration);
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
    fn new(terms: &'a Terms<'a>, table: Table<'a>, deadline: &'a Deadline) -> Self {
        let start = Pose::at(terms, table, 0).config;
        let (mut checker, excusable) = (CollisionChecker::new(terms.world, terms.rig, -TOUCH), excusable(terms, table));
        if terms.recover && terms.world.room(terms.rig, &start, 0.0) < -TOUCH {
            checker.room.waived = terms.world.clearance;
        }
        let hitch_limit = |(trailer, angle): (&Trailer, f64)| {
            let mut limit = Excused::new(trailer.max_hitch_angle, GROWTH, excusable);
            limit.bound(0, angle.abs());
            limit
        };
        let hitch_limits = terms.rig.trailers.iter().zip(start.hitches).map(hitch_limit).collect();
        let (zones, watch) = (ZoneRules::of(terms, table), Watch::of(terms, &start, excusable));
        let slack =
            GROUP as f64 * (STEP * (1.0 + terms.rig.length() * terms.rig.bodies.len() as f64) + terms.rounding());
        Self {
            terms,
            table,
            slack,
            checker,
            hitch_limits,
            excusable,
            zones,
            watch,
            deadline,
            steps_taken: 0,
            is_known_clear: false,
        }
    }

    fn count_step(&mut self) -> Result<()> {
        self.steps_taken += 1;
        if self.steps_taken.is_multiple_of(if self.watch.is_some() { 8 } else { 1024 }) {
            self.deadline.check("verifying the trajectory")
        } else {
            Ok(())
        }
    }

    /// Drives a command on from `pose`, or back from its end.
    fn drive(&mut self, held: &Held, pose: &Pose, backwards: bool, reached: &mut Pose) -> Result<()> {
        let (began, time) = if backwards { (held.duration, -held.step) } else { (0.0, held.step) };
        held.advance(pose, began, time, reached);
        for step in 1..held.steps {
            self.count_step()?;
            held.advance(&{ *reached }, began + step as f64 * time, time, reached);
        }
        self.count_step()
    }

    /// Checks all that the vehicle passes through under a command. It has `reached` the end of the first step.
    #[inline(always)]
    fn sweep(&mut self, held: &Held, from: &Pose, reached: &mut Pose, findings: &mut Findings) -> Result<()> {
        self.sweep_step(held, 0, [from, reached], findings);
        for step in 1..held.steps {
            self.count_step()?;
            let pose = *reached;
            held.advance(&pose, step as f64 * held.step, held.step, reached);
            self.sweep_step(held, step, [&pose, reached], findings);
        }
        self.count_step()
    }

    /// The same for one `step` of it.
    fn sweep_step(&mut self, held: &Held, step: usize, [pose, reached]: [&Pose; 2], findings: &mut Findings) {
        let (rig, k, time, pace) = (self.terms.rig, held.k, held.step, held.stride);
        let began = step as f64 * time;
        if self.checker.room.waived > 0.0
            && (k >= self.excusable || self.terms.world.room(rig, &pose.config, 0.0) >= -TOUCH)
        {
            self.checker.room.waived = 0.0;
        }
        let (from, to, between) = (&pose.config, &reached.config, |u: f64| held.after(pose, began, u * time));
        if pace > 0.0 && !self.is_known_clear && !findings.has(Promise::Collision) {
            let ends = [(from, held.bend(from, began)), (to, held.bend(to, began + time))];
            let between = &|u: f64| {
                let config = between(u);
                (config, held.bend(&config, began + u * time))
            };
            if let Some(body) = self.checker.first_hit(&Sweep { ends, pace, between }) {
                report_collision(self.terms, findings, k, body);
            }
        }
        if let Some(watch) = &mut self.watch {
            let at = |u: f64| {
                let config = if u == 1.0 { *to } else { between(u) };
                (config, held.twist(&config, began + u * time))
            };
            watch.check(k, [step, step + 1].map(|step| self.table.t(k) + step as f64 * time), &at, findings);
        }
        // A long step may cross a zone with no sample in it.
        if let Some(zones) = self.zones.as_ref().filter(|_| self.terms.robot.is_none()) {
            let looks = (4.0 * pace / rig.width()).min(1e3);
            for u in (1..=looks as usize).map(|look| look as f64 / looks.ceil()) {
                zones.check(k, &Passage::rolling(between(u), held.controls.after(began + u * time).speed), findings);
            }
        }
        if rig.hitch_load(&to.hitches) > 0.9 {
            for hitches in [0.25, 0.5, 0.75, 1.0].map(|u| between(u).hitches) {
                let excess =
                    self.hitch_limits.iter_mut().zip(hitches).map(|(limit, at)| at.abs() - limit.bound(k, at.abs()));
                let excess = excess.fold(0.0, f64::max);
                findings.at_most(Promise::Limits, "a hitch angle's excess between samples", k, excess, STEP);
            }
        }
    }

    fn check_steps(&mut self, findings: &mut Findings) -> Result<()> {
        let (terms, table, mut helds) = (self.terms, self.table, Vec::with_capacity(BATCH));
        let mut replayed = (Pose::at(terms, table, 0), 0.0);
        let (mut poses, mut reached) = (vec![replayed.0; BATCH + 1], vec![replayed.0; BATCH]);
        let mut next = 0;
        while let Some(first) = (next..table.commands()).find(|&k| !self.is_idle(k)) {
            let count = (first..table.commands()).take(BATCH).take_while(|&k| !self.is_idle(k)).count();
            next = first + count;
            (first..).zip(&mut poses[..=count]).for_each(|(k, pose)| pose.read(terms, table, k));
            helds.clear();
            helds.extend((0..count).map(|i| Held::new(terms, table, first + i, [&poses[i], &poses[i + 1]])));
            for ((held, from), reached) in helds.iter().zip(&poses).zip(&mut reached) {
                held.advance(from, 0.0, held.step, reached);
            }
            for ((helds, poses), reached) in helds.chunks(GROUP).zip(poses.chunks(GROUP)).zip(reached.chunks_mut(GROUP))
            {
                self.is_known_clear = self.are_plainly_clear(helds, poses, reached);
                for ((held, from), reached) in helds.iter().zip(poses).zip(reached) {
                    self.sweep(held, from, reached, findings)?;
                }
            }
            for (i, held) in helds.iter().enumerate() {
                self.check_arrival(held, [&poses[i], &reached[i], &poses[i + 1]], &mut replayed, findings)?;
            }
        }
        Ok(())
    }

    /// Whether a car stands under command `k` and its states agree on that, with nothing moving past. Its wheels may turn.
    #[inline(always)]
    fn is_idle(&self, k: usize) -> bool {
        let (rig, table) = (self.terms.rig, self.table);
        let stays = |field: usize| table.at(k, field) == table.at(k + 1, field);
        table.at(k, SPEED) == 0.0
            && table.input(k, SPEED) == 0.0
            && !rig.is_differential
            && self.terms.robot.is_none()
            && self.watch.is_none()
            && [X, Y, HEADING].into_iter().chain(HITCHES..HITCHES + rig.trailers.len()).all(stays)
    }

    /// Whether a group of short commands is clear when taken as one move, from these poses to the last one `reached`.
    fn are_plainly_clear(&mut self, helds: &[Held], poses: &[Pose], reached: &[Pose]) -> bool {
        let (rig, Some(last)) = (self.terms.rig, helds.get(GROUP - 1)) else { return false };
        let config = |k: usize| if k < GROUP { &poses[k].config } else { &reached[GROUP - 1].config };
        let speed = |k: usize| helds.get(k).map_or(last.controls.after(last.duration), |held| held.controls).speed;
        // A differential drive's twist is linear in time, and a car's curvature monotonic along a run.
        let twist =
            |k: usize| if rig.is_differential { (speed(k), config(k).steer) } else { (1.0, config(k).curvature) };
        let extent = helds.iter().map(|held| if rig.is_differential { held.duration } else { held.stride }).sum();
        let is_one_run = (0..=GROUP).all(|k| speed(k) >= 0.0) || (0..=GROUP).all(|k| speed(k) <= 0.0);
        self.terms.robot.is_none()
            && is_one_run
            && helds.iter().all(|held| held.steps == 1)
            && self.checker.is_plainly_clear::<{ GROUP + 1 }>(from_fn(|k| (config(k), twist(k))), extent, self.slack)
    }

    /// Checks that a command leads to the next state: `from` its own, and from the pose that has been `replayed` so
    /// far, over so many metres.
    #[inline(always)]
    fn check_arrival(
        &mut self,
        held: &Held,
        [from, reached, to]: [&Pose; 3],
        (replayed, driven): &mut (Pose, f64),
        findings: &mut Findings,
    ) -> Result<()> {
        let (terms, k, [position, heading, tilt]) = (self.terms, held.k, reached.errors(to));
        let mut step = |what, error, most| findings.at_most(Promise::Step, what, k, error, most);
        step("one step's error in position", position, STEP + terms.rounding());
        step("one step's error in heading", heading, STEP);
        step("one step's error in roll or pitch", tilt, STEP);
        if terms.rig.tows() {
            step("one step's error in a hitch angle", reached.config.hitch_gap(&to.config), STEP);
        }

        let travel = reached.config.frame.position - from.config.frame.position;
        *driven += travel.push(reached.z - from.z).norm();
        if terms.robot.is_some() {
            self.drive(held, &{ *replayed }, false, replayed)?;
        } else {
            // A car's displacement does not depend on where it starts, so the replay chains them.
            let Configuration { frame, heading, .. } = &mut replayed.config;
            frame.position += rotate(travel, direction(*heading - from.config.heading));
            *heading += reached.config.heading - from.config.heading;
        }
        let [position, heading, tilt] = replayed.errors(to);
        let mut replay = |what, error, most| findings.at_most(Promise::Replay, what, k + 1, error, most);
        replay("the replay's error in position", position, REPLAY_POSITION + REPLAY_PER_METRE * *driven);
        replay("the replay's error in heading", heading, REPLAY_ANGLE);
        replay("the replay's error in roll or pitch", tilt, REPLAY_ANGLE);
        Ok(())
    }

    /// Replays the hitch angles run by run. Reversing is unstable, so those runs go back in time.
    fn check_hitches(&mut self, findings: &mut Findings) -> Result<()> {
        let (terms, table, mut first) = (self.terms, self.table, 0);
        let gear = |k: usize| Gear::of(table.speed_sum(k));
        while first < table.commands() {
            let count = (first..table.commands()).take_while(|&next| gear(next) == gear(first)).count();
            let (backwards, is_idle) =
                (gear(first) == Some(Gear::Reverse), (first..first + count).all(|k| self.is_idle(k)));
            let state = |i: usize| first + if backwards { count - i } else { i };
            let [from, to, reached] = &mut [Pose::at(terms, table, state(0)); 3];
            let (mut from, mut to) = (from, to);
            for i in (0..count).filter(|_| !is_idle) {
                to.read(terms, table, state(i + 1));
                let (k, ends) = if backwards { (state(i + 1), [&*to, from]) } else { (state(i), [&*from, to]) };
                self.drive(&Held::new(terms, table, k, ends), from, backwards, reached)?;
                let (what, error) = ("the replay's error in a hitch angle", reached.config.hitch_gap(&to.config));
                findings.at_most(Promise::Replay, what, state(i + 1), error, REPLAY_ANGLE);
                to.config.hitches = reached.config.hitches;
                std::mem::swap(&mut from, &mut to);
            }
            first += count;
        }
        Ok(())
    }
}
