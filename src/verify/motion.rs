//! The checks that drive the commands: single steps, the open-loop replay, and collisions.

use super::integrate::{Controls, advance, steps_needed};
use super::{Findings, Promise, TOUCH, rounding};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{direction, rotate};
use crate::problem::Problem;
use crate::trajectory::{Command, State};
use crate::vehicle::{Configuration, Gear, Rig};
use crate::world::{CollisionChecker, Contact};

/// How closely one command must reach the next state, in metres and radians.
pub const STEP: f64 = 1e-4;
pub const REPLAY_POSITION: f64 = 0.01;
pub const REPLAY_PER_METRE: f64 = 2e-4;
pub const REPLAY_ANGLE: f64 = 2e-3;

/// One command, cut into steps for the integrator.
struct Move {
    controls: Controls,
    duration: f64,
    steps: usize,
    /// The most metres that it can cover.
    reach: f64,
    gear: Option<Gear>,
}

struct Replay<'a> {
    rig: &'a Rig,
    configs: Vec<Configuration>,
    moves: Vec<Move>,
    deadline: &'a Deadline,
    steps_taken: usize,
}

pub fn check(
    problem: &Problem,
    states: &[State],
    commands: &[Command],
    deadline: &Deadline,
    findings: &mut Findings,
) -> Result<()> {
    let rig = &problem.rig;
    let configs: Vec<Configuration> = states.iter().map(|state| problem.datum.configuration(rig, state)).collect();
    let moves = commands.iter().enumerate().map(|(k, command)| {
        let (from, to) = (&states[k], &states[k + 1]);
        let (duration, controls) =
            (to.t - from.t, Controls { speed: from.speed, accel: command.accel, steer_rate: command.steer_rate });
        let reach = from.speed.abs().max(to.speed.abs()) * duration;
        Move {
            controls,
            duration,
            steps: steps_needed(rig, &configs[k], &configs[k + 1], reach),
            reach,
            gear: Gear::of(from.speed + to.speed),
        }
    });
    if let Some(Contact::OutOfBounds { body } | Contact::Collision { body, .. }) =
        problem.world.contact(rig, &configs[0], TOUCH)
    {
        report_collision(findings, 0, body);
    }
    let mut replay = Replay { rig, moves: moves.collect(), configs, deadline, steps_taken: 0 };
    replay.check_car(problem, findings)?;
    if rig.trailers.is_empty() { Ok(()) } else { replay.check_hitches(findings) }
}

fn report_collision(findings: &mut Findings, sample: usize, body: usize) {
    findings.report(
        Promise::Collision,
        "collision",
        sample,
        format_args!("{} collides or leaves the world", Rig::body_name(body)),
    );
}

impl Replay<'_> {
    /// Drives move `k` from `config`, or back from its end, showing each step to `inspect`.
    fn drive(
        &mut self,
        k: usize,
        mut config: Configuration,
        backwards: bool,
        mut inspect: impl FnMut(&Configuration, Controls, f64, &Configuration),
    ) -> Result<Configuration> {
        let Move { controls, duration, steps, .. } = self.moves[k];
        let (began, time) =
            if backwards { (duration, -duration / steps as f64) } else { (0.0, duration / steps as f64) };
        for step in 0..steps {
            let controls = controls.after(began + step as f64 * time);
            let next = advance(self.rig, &config, controls, time);
            inspect(&config, controls, time, &next);
            config = next;
            self.steps_taken += 1;
            if self.steps_taken.is_multiple_of(1024) {
                self.deadline.check("verifying the trajectory")?;
            }
        }
        Ok(config)
    }

    fn check_car(&mut self, problem: &Problem, findings: &mut Findings) -> Result<()> {
        let rig = self.rig;
        let mut checker = CollisionChecker::new(&problem.world, rig, -TOUCH);
        // A command's displacement does not depend on where it starts, so the replay chains them.
        let (mut position, mut heading, mut driven) = (self.configs[0].frame.position, self.configs[0].heading, 0.0);
        let mut collided = false;
        for k in 0..self.moves.len() {
            let (from, to, pace) =
                (self.configs[k], self.configs[k + 1], self.moves[k].reach / self.moves[k].steps as f64);
            let reached = self.drive(k, from, false, |before, controls, time, after| {
                let between = |u: f64| advance(rig, before, controls, u * time);
                if !collided
                    && pace > 0.0
                    && let Some(body) = checker.first_hit(before, after, pace, &between)
                {
                    report_collision(findings, k, body);
                    collided = true;
                }
                if rig.hitch_load(&after.hitches) > 0.9 {
                    for hitches in [0.25, 0.5, 0.75, 1.0].map(|u| between(u).hitches) {
                        let excess = rig
                            .trailers
                            .iter()
                            .zip(hitches)
                            .map(|(trailer, angle)| angle.abs() - trailer.max_hitch_angle);
                        findings.at_most(
                            Promise::Limits,
                            "a hitch angle's excess between samples",
                            k,
                            excess.fold(0.0, f64::max),
                            STEP,
                        );
                    }
                }
            })?;
            let miss = (reached.frame.position - to.frame.position).norm();
            findings.at_most(Promise::Step, "one step's error in position", k, miss, STEP + rounding(problem));
            findings.at_most(
                Promise::Step,
                "one step's error in heading",
                k,
                (reached.heading - to.heading).abs(),
                STEP,
            );
            findings.at_most(Promise::Step, "one step's error in a hitch angle", k, reached.hitch_gap(&to), STEP);

            let travel = reached.frame.position - from.frame.position;
            position += rotate(travel, direction(heading - from.heading));
            heading += reached.heading - from.heading;
            driven += travel.norm();
            let allowed = REPLAY_POSITION + REPLAY_PER_METRE * driven;
            findings.at_most(
                Promise::Replay,
                "the replay's error in position",
                k + 1,
                (position - to.frame.position).norm(),
                allowed,
            );
            findings.at_most(
                Promise::Replay,
                "the replay's error in heading",
                k + 1,
                (heading - to.heading).abs(),
                REPLAY_ANGLE,
            );
        }
        Ok(())
    }

    /// Replays the hitch angles run by run. Reversing is unstable, so those runs go back in time.
    fn check_hitches(&mut self, findings: &mut Findings) -> Result<()> {
        let mut first = 0;
        while first < self.moves.len() {
            let gear = self.moves[first].gear;
            let count = self.moves[first..].iter().take_while(|next| next.gear == gear).count();
            let backwards = gear == Some(Gear::Reverse);
            let mut hitches = self.configs[if backwards { first + count } else { first }].hitches;
            for i in 0..count {
                let k = if backwards { first + count - 1 - i } else { first + i };
                let (from, to) = if backwards { (k + 1, k) } else { (k, k + 1) };
                let reached =
                    self.drive(k, Configuration { hitches, ..self.configs[from] }, backwards, |_, _, _, _| {})?;
                findings.at_most(
                    Promise::Replay,
                    "the replay's error in a hitch angle",
                    to,
                    reached.hitch_gap(&self.configs[to]),
                    REPLAY_ANGLE,
                );
                hitches = reached.hitches;
            }
            first += count;
        }
        Ok(())
    }
}
