//! One command as the verifier drives it, for any vehicle.

use super::integrate::{Controls, advance, steps_needed};
use super::robots::Commanded;
use super::table::Table;
use super::terms::Terms;
use crate::geometry::{Frame, Vec2, larger};
use crate::vehicle::field::{HEADING, HITCHES, PITCH, ROLL, SPEED, X, Y, Z};
use crate::vehicle::fields::largest_angle;
use crate::vehicle::{Configuration, Fields, Rig, RobotModel, Twist};

/// The quantities that commands drive only indirectly, and that have to be integrated.
///
/// It is large, so a long replay keeps a few and overwrites them.
#[derive(Clone, Copy, Default)]
pub struct Pose {
    pub config: Configuration,
    pub z: f64,
    roll: f64,
    pitch: f64,
}

impl Pose {
    /// That of state `k`, in working coordinates.
    pub fn at(terms: &Terms, table: Table, k: usize) -> Self {
        let mut pose = Self::default();
        pose.read(terms, table, k);
        pose
    }

    #[inline]
    pub fn read(&mut self, Terms { rig, datum, .. }: &Terms, table: Table, k: usize) {
        let (config, at) = (&mut self.config, |field: usize| table.at(k, field));
        (config.heading, config.steer) = (at(HEADING) - datum.winding, at(rig.steering_field()));
        config.frame = Frame::new(Vec2::new(at(X), at(Y)) - datum.origin, config.heading);
        config.curvature = if rig.is_differential { 0.0 } else { rig.curvature(config.steer) };
        (0..rig.trailers.len()).for_each(|i| config.hitches[i] = at(HITCHES + i));
        (self.z, self.roll, self.pitch) = (at(Z), at(ROLL), at(PITCH));
    }

    /// The errors in position, in heading, and in roll or pitch.
    #[inline]
    pub fn errors(&self, other: &Self) -> [f64; 3] {
        let position = (self.config.frame.position - other.config.frame.position).push(self.z - other.z).norm();
        let tilt = (self.roll - other.roll).abs().max((self.pitch - other.pitch).abs());
        [position, (self.config.heading - other.config.heading).abs(), tilt]
    }
}

/// One command, cut into steps for the integrator.
pub struct Held<'a> {
    rig: &'a Rig,
    table: Table<'a>,
    pub k: usize,
    pub controls: Controls,
    pub duration: f64,
    pub steps: usize,
    /// The most metres that it can cover.
    reach: f64,
    /// The same of one step, and its duration.
    pub stride: f64,
    pub step: f64,
    /// A robot, and the curvature of a car whose move bounds the robot's.
    robot: Option<(RobotModel, f64)>,
}

impl<'a> Held<'a> {
    /// Command `k`, which leads from one of these poses to the other.
    #[inline(always)]
    pub fn new(terms: &Terms<'a>, table: Table<'a>, k: usize, [from, to]: [&Pose; 2]) -> Self {
        let (rig, duration, speed) = (terms.rig, table.t(k + 1) - table.t(k), table.at(k, SPEED));
        let controls =
            Controls { speed, accel: table.input(k, SPEED), steer_rate: table.input(k, rig.steering_field()) };
        let reach = larger(speed.abs(), table.at(k + 1, SPEED).abs()) * duration;
        let steps = steps_needed(rig, &from.config, &to.config, reach, duration);
        let mut held =
            Self { rig, table, k, controls, duration, steps, reach, stride: reach, step: duration, robot: None };
        if let Some(robot) = terms.robot {
            held.bound(robot);
        } else if rig.is_differential {
            held.reach = reach + rig.wheelbase * larger(from.config.steer.abs(), to.config.steer.abs()) * duration;
        }
        held.stride = held.reach;
        if held.steps > 1 {
            (held.stride, held.step) = (held.reach / held.steps as f64, duration / held.steps as f64);
        }
        held
    }

    fn bound(&mut self, robot: RobotModel) {
        let commanded = self.commanded(robot);
        let [first, last] = [self.k, self.k + 1].map(|k| commanded.rates(&self.table.state(k)) * self.duration);
        let turn = first[HEADING].abs().max(last[HEADING].abs()) + (last[HEADING] - first[HEADING]).abs().sqrt();
        self.reach = first.xy().norm().max(last.xy().norm()).max(turn * self.rig.bodies[0].radius).max(1e-9);
        self.steps = ((20.0 * largest_angle(&first).max(largest_angle(&last))).ceil() as usize).max(1);
        self.robot = Some((robot, (turn + (last.xy() - first.xy()).norm() / self.reach) / self.reach));
    }

    fn commanded(&self, robot: RobotModel) -> Commanded {
        Commanded { robot, wheelbase: self.rig.wheelbase, command: self.table.command(self.k) }
    }

    /// The state with what the command drives directly, `time` seconds into it.
    fn driven(&self, time: f64) -> Fields {
        self.table.state(self.k) + self.table.command(self.k).fixed_resize(0.0) * time
    }

    /// The speed and the turn rate at a configuration that is held `time` seconds into the move. A robot's bound its own.
    pub fn twist(&self, config: &Configuration, time: f64) -> Twist {
        let Some((robot, curvature)) = self.robot else {
            let speed = self.controls.after(time).speed;
            return (speed, self.rig.turn_rate(speed, config.steer));
        };
        (self.commanded(robot).rates(&self.driven(time)).xy().norm(), curvature * self.reach / self.duration)
    }

    /// The same for each metre of its reach, which must be above zero. A car's speed does not bend its path.
    #[inline(always)]
    pub fn bend(&self, config: &Configuration, time: f64) -> Twist {
        match self.robot {
            Some((_, curvature)) => (1.0, curvature),
            None if !self.rig.is_differential => (1.0, config.curvature),
            None => {
                let per_metre = self.duration / self.reach;
                (self.controls.after(time).speed * per_metre, config.steer * per_metre)
            }
        }
    }

    /// One step of `time` seconds, from a pose that is held `began` seconds into the move.
    #[inline(always)]
    pub fn advance(&self, from: &Pose, began: f64, time: f64, reached: &mut Pose) {
        match self.robot {
            None => advance(self.rig, &from.config, self.controls.after(began), time, &mut reached.config),
            Some((robot, _)) => *reached = self.advance_robot(robot, from, began, time),
        }
    }

    /// The same for the configuration alone.
    pub fn after(&self, from: &Pose, began: f64, time: f64) -> Configuration {
        let mut reached = Pose::default();
        self.advance(from, began, time, &mut reached);
        reached.config
    }

    fn advance_robot(&self, robot: RobotModel, from: &Pose, began: f64, time: f64) -> Pose {
        let mut state = self.driven(began);
        [state[X], state[Y], state[Z]] = from.config.frame.position.push(from.z).into();
        [state[HEADING], state[ROLL], state[PITCH]] = [from.config.heading, from.roll, from.pitch];
        let state = self.commanded(robot).advance(&state, time);
        Pose { config: Configuration::of(self.rig, &state), z: state[Z], roll: state[ROLL], pitch: state[PITCH] }
    }
}
