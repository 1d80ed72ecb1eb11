//! Any vehicle whose trajectory can be changed: its equations, its outline, its limits and its natural sizes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Rig;
use super::car::Car;
use super::differential::Differential;
use super::fields::field::{SIDE_SPEED, SPEED, STEER, TURN_RATE};
use super::fields::{Bounds, Fields, difference, largest_angle};
use super::kinematics::{Class, Kinematics, Knot, Layout};
use super::omnidirectional::Omnidirectional;
use super::steered::Steered;
use super::two_steered::TwoSteered;
use super::underwater::Underwater;
use super::unicycle::Unicycle;

/// The most that a step may turn anything, in radians, and cover of a turning radius or a trailer, if
/// a constant command is still to follow it once it is deformed. Both are tuned.
const STEP_ANGLE: f64 = 0.06;
const STEP_LENGTH: f64 = 0.2;

/// The equations of motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RobotModel {
    /// Two driven wheels on one axle; type (2,0).
    Differential,
    /// Moves in any direction, whichever way it faces; type (3,0).
    Omnidirectional,
    /// Drives along its heading, and its turn rate may jump.
    Unicycle,
    /// Turns freely about one steered, driven wheel; type (2,1).
    Steered,
    /// Has a steered wheel ahead of (x, y) and one as far behind; type (1,2).
    TwoSteered,
    /// Swims along its own x axis in three dimensions.
    Underwater,
}

impl RobotModel {
    pub(crate) fn kinematics(self, rig: &Rig) -> Box<dyn Kinematics> {
        match self {
            Self::Differential => Box::new(Differential { rig: rig.clone() }),
            Self::Omnidirectional => Box::new(Omnidirectional),
            Self::Unicycle => Box::new(Unicycle),
            Self::Steered => Box::new(Steered),
            Self::TwoSteered => Box::new(TwoSteered { wheelbase: rig.wheelbase }),
            Self::Underwater => Box::new(Underwater),
        }
    }
}

pub struct Model {
    pub kinematics: Box<dyn Kinematics>,
    pub layout: Layout,
    /// Which of its own equations the verifier is to use; none for a vehicle that can be planned for.
    pub robot: Option<RobotModel>,
    /// The bodies, the trailers and the wheelbase. The limits are in `bounds`.
    pub rig: Rig,
    /// The rig without its trailers.
    pub tractor: Rig,
    pub bounds: Bounds,
    pub parameters: Parameters,
}

/// What is small or brisk for a vehicle. Unlike its limits, these are finite but for the curvature.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// About the radius of a tight turn.
    pub radius: f64,
    pub width: f64,
    pub longest_step: f64,
    /// Forward and in reverse.
    pub top_speeds: [f64; 2],
    pub accel: f64,
    /// How fast [`Knot::steering`] changes.
    pub steering_rate: f64,
    /// With room for rounding.
    pub max_curvature: f64,
}

impl Model {
    /// The `length` and the top `speed` of its trajectory give a differential drive its scale.
    pub fn of(rig: Rig, length: f64, speed: f64) -> Self {
        if rig.is_differential {
            let bounds = Bounds::of(&rig);
            return Self { robot: None, ..Self::robot(RobotModel::Differential, rig, bounds, length, speed) };
        }
        let (limits, tractor) = (rig.limits, rig.unhitched());
        let radius = (1.0 / rig.max_curvature()).clamp(rig.wheelbase, 20.0 * rig.wheelbase);
        let lengths = rig.trailers.iter().map(|trailer| trailer.length);
        let parameters = Parameters {
            radius,
            width: rig.width(),
            longest_step: rig.longest_step().min(STEP_LENGTH * lengths.fold(radius, f64::min)),
            top_speeds: [limits.speed, limits.reverse_speed],
            // Huge limits stand for direct commands, and are no guide to a stub's length.
            accel: limits.accel.min(limits.brake).min(10.0 * limits.cruise()),
            steering_rate: limits.steer_rate.min(10.0 * limits.steer),
            max_curvature: rig.curvature(limits.steer + 2e-7),
        };
        let kinematics = Box::new(Car { rig: rig.clone(), tractor: tractor.clone() });
        Self {
            layout: kinematics.layout(),
            kinematics,
            robot: None,
            bounds: Bounds::of(&rig),
            rig,
            tractor,
            parameters,
        }
    }

    /// A robot may have no limits, so the `length` and top `speed` of its trajectory give its scale.
    pub fn robot(robot: RobotModel, rig: Rig, bounds: Bounds, length: f64, speed: f64) -> Self {
        let (radius, brisk) = ((length / 10.0).max(rig.bodies[0].radius).max(0.05), 2.0 * speed.max(0.05));
        let parameters = Parameters {
            radius,
            width: rig.width().max(radius / 4.0),
            longest_step: STEP_LENGTH * rig.trailers.iter().map(|trailer| trailer.length).fold(radius, f64::min),
            top_speeds: [bounds.state[SPEED], bounds.reverse_speed].map(|limit| limit.min(brisk)),
            accel: bounds.command[SPEED].min(bounds.braking()).min(brisk),
            steering_rate: bounds.command[TURN_RATE].min(2.0),
            max_curvature: f64::INFINITY,
        };
        let (kinematics, tractor) = (robot.kinematics(&rig), rig.unhitched());
        Self { layout: kinematics.layout(), kinematics, robot: Some(robot), rig, tractor, bounds, parameters }
    }

    /// Whether the optimiser and the planner know this vehicle.
    pub fn can_be_planned_for(&self) -> bool {
        self.robot.is_none()
    }

    /// Whether [`Knot::steering`] is an angle, which can be set at a standstill.
    pub fn steers_at_rest(&self) -> bool {
        self.layout.class == Class::Two && self.layout.has(STEER)
    }

    /// Whether the vehicle can set off from this knot in any direction.
    pub fn pivots(&self, knot: &Knot) -> bool {
        knot.speed == 0.0 && self.layout.has(SIDE_SPEED)
    }

    /// A state as a knot. One that pivots keeps the tangent from `before`.
    pub fn knot(&self, t: f64, state: &Fields, before: Option<&Knot>) -> Knot {
        let mut knot = Knot { t, ..self.kinematics.knot(state) };
        if let Some(before) = before.filter(|_| self.pivots(&knot)) {
            knot.line.tangent = before.line.tangent;
        }
        knot
    }

    /// The same state, passed `factor` times as fast.
    pub fn hasten(&self, knot: &mut Knot, factor: f64) {
        knot.speed *= factor;
        if self.layout.has(TURN_RATE) {
            (knot.steering, knot.spin) = (knot.steering * factor, knot.spin * factor);
        }
    }

    /// In how many parts a step is short enough to be deformed.
    pub fn parts(&self, from: &Fields, to: &Fields, duration: f64) -> f64 {
        let most = |rate: usize| from[rate].abs().max(to[rate].abs()) * duration;
        let reach = most(SPEED) + most(SIDE_SPEED);
        // Wheels that turn at a standstill need no cutting up.
        let turned = largest_angle(&difference(from, to)) * (100.0 * reach / self.parameters.radius).min(1.0);
        (turned.max(most(TURN_RATE)) / STEP_ANGLE).max(reach / self.parameters.longest_step)
    }

    /// The states after rising `shares` of a step's time. What its command misses `to` by is spread over them.
    pub fn between(&self, from: &Fields, to: &Fields, duration: f64, shares: &[f64]) -> Vec<Fields> {
        let command = self.kinematics.command(from, to, duration);
        let (mut state, mut done) = (*from, 0.0);
        let mut drive_to = |share: f64| {
            (state, done) = (self.kinematics.drive(&state, &command, (share - done) * duration), share);
            state
        };
        let mut passed: Vec<Fields> = shares.iter().map(|&share| drive_to(share)).collect();
        let residual = difference(&drive_to(1.0), to);
        passed.iter_mut().zip(shares).for_each(|(state, share)| *state += residual * *share);
        passed
    }
}
