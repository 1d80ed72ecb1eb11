//! The vehicles other than the car, all on one representation in the base space.

mod attitude;
mod finish;
mod spec;

use nalgebra::Rotation3;

use super::course::{Course, Goal, Knot, wound};
use super::job::Setting;
use super::mover::{Build, Free, Miss, Mover, Refusal};
use super::read::within_limit;
use super::sample::STATE_NAMES;
use super::{Control, Sample};
use crate::affine::{Bend, Line, Vec3, Warp};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{lerp, wrap};
use crate::vehicle::Rig;
use crate::vehicle::model::field::{HEADING, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE, X, Y};
use crate::vehicle::model::{Attitude, Base, Class, Fields, Layout, Model, position_of};
use crate::verify::TOUCH;
use crate::world::World;
pub use spec::RobotSpec;
use spec::{Bounds, NEARLY_SQUARE};

type RobotKnot = Knot<Base>;

const ANGLES: [usize; 5] = [HEADING, STEER, REAR_STEER, ROLL, PITCH];

pub struct Robot<'a> {
    model: Box<dyn Model>,
    layout: Layout,
    bounds: Bounds,
    outline: Rig,
    world: World,
    build: Build,
    dt: f64,
    /// The first given state, whose angles the answer's run on from.
    near: Fields,
    deadline: &'a Deadline,
}

/// The largest difference in any angle.
fn angle_gap(a: &Fields, b: &Fields) -> f64 {
    ANGLES.iter().map(|&angle| (a[angle] - b[angle]).abs()).fold(0.0, f64::max)
}

impl<'a> Robot<'a> {
    pub fn new(spec: &RobotSpec, setting: &Setting, deadline: &'a Deadline) -> Result<Self> {
        let (model, outline, samples) = (spec.model()?, spec.outline()?, setting.samples);
        let (layout, first) = (model.layout(), setting.start.cloned().unwrap_or_default());
        let (bounds, origin) = (spec.bounds(&layout)?, setting.world.origin([first.x, first.y]));
        // Without limits, only the trajectory says what is small or brisk for this vehicle.
        let length: f64 = samples.windows(2).map(|pair| (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y)).sum();
        let fastest = samples.iter().map(|at| at.speed.hypot(at.side_speed.unwrap_or_default())).fold(0.0, f64::max);
        let (radius, speed) = ((length / 10.0).max(outline.bodies[0].radius).max(0.05), fastest.max(0.05));
        let build = Build {
            class: layout.class,
            is_planar: layout.attitude != Attitude::Roll,
            is_car: false,
            tows: false,
            radius,
            width: outline.width().max(radius / 4.0),
            speeds: [bounds.state[SPEED], bounds.reverse_speed].map(|limit| limit.min(2.0 * speed)),
            accel: bounds.command[SPEED].min(2.0 * speed),
            steering_rate: bounds.command[TURN_RATE].min(2.0),
            origin: origin.push(0.0),
        };
        let (world, near) = (setting.world.to_world(origin, deadline)?, first.fields(layout.state).unwrap_or_default());
        Ok(Self { model, layout, bounds, outline, world, build, dt: setting.options.dt, near, deadline })
    }

    fn state(&self, knot: &RobotKnot, near: &Fields) -> Fields {
        self.model.state(&knot.shape, knot.speed, near)
    }

    fn states(&self, from: &RobotKnot, to: &RobotKnot) -> [Fields; 2] {
        let first = self.state(from, &self.near);
        let turned = first + Fields::ith(HEADING, (from.shape.turn + to.shape.turn) / 2.0 * (to.t - from.t));
        [first, self.state(to, &turned)]
    }

    /// A state as a knot. One that may leave in any direction keeps the tangent from `before`.
    fn knot(&self, t: f64, state: &Fields, before: Option<&RobotKnot>) -> RobotKnot {
        let (shape, speed) = self.model.base(state);
        let knot = Knot { t, speed, shape };
        before.and_then(|before| self.pivoted(&knot, before.shape.tangent)).unwrap_or(knot)
    }

    /// The states after rising `shares` of a step, with its miss spread over them.
    fn between(&self, [from, to]: &[Fields; 2], duration: f64, shares: &[f64]) -> Vec<Fields> {
        let command = self.model.command(from, to, duration);
        let (mut state, mut done) = (*from, 0.0);
        let mut drive_to = |share: f64| {
            (state, done) = (self.model.drive(&state, &command, (share - done) * duration), share);
            state
        };
        let passed: Vec<Fields> = shares.iter().map(|&share| drive_to(share)).collect();
        let miss = to - drive_to(1.0);
        passed.iter().zip(shares).map(|(state, share)| state + miss * *share).collect()
    }

    /// The knot that follows `from`, with all but its position and attitude as in `to`.
    fn moved(&self, from: &RobotKnot, mut to: RobotKnot) -> RobotKnot {
        let (duration, ends) = (to.t - from.t, [from.speed * from.shape.tangent, to.speed * to.shape.tangent]);
        let halfway = if from.shape.tangent.dot(&to.shape.tangent) > 0.9 {
            let bow = Vec3::z() * (from.shape.turn - to.shape.turn) * duration / 8.0;
            let tangent = from.shape.tangent + to.shape.tangent;
            (tangent + bow.cross(&tangent)).normalize() * (from.speed + to.speed) / 2.0
        } else {
            (ends[0] + ends[1]) / 2.0
        };
        to.shape.position = from.shape.position + (ends[0] + 4.0 * halfway + ends[1]) * (duration / 6.0);
        let spins = [from.shape.spin, to.shape.spin];
        to.shape.attitude = match self.layout.attitude {
            Attitude::Tangent | Attitude::Roll => to.shape.attitude,
            Attitude::Heading => from.shape.attitude + (spins[0] + spins[1]) / 2.0 * duration,
            Attitude::SteeredHeading => {
                let middle = (spins[0] + spins[1]) * (from.speed + to.speed);
                from.shape.attitude + (spins[0] * from.speed + middle + spins[1] * to.speed) * duration / 6.0
            }
        };
        to
    }
}

impl Mover for Robot<'_> {
    type Shape = Base;

    fn build(&self) -> &Build {
        &self.build
    }

    fn line(knot: &RobotKnot) -> Line {
        Line { position: knot.shape.position, tangent: knot.shape.tangent }
    }

    fn read(&self, sample: &Sample, before: Option<&RobotKnot>) -> Result<RobotKnot> {
        let mut state = sample.fields(self.layout.state)?;
        if sample.hitch_angles.as_ref().is_some_and(|angles| !angles.is_empty()) {
            return Err(Error::invalid("/hitch_angles", "only a car tows trailers; remove the hitch angles"));
        }
        if state[PITCH].abs() > NEARLY_SQUARE {
            let detail = "the pitch is at or past ±π/2, the singularity of the Euler angles; keep it clear of that";
            return Err(Error::invalid("/pitch", detail));
        }
        for index in SPEED..=PITCH {
            state[index] =
                within_limit(format_args!("/{}", STATE_NAMES[index]), state[index], self.bounds.range(index))?;
        }
        (state[X], state[Y]) = (state[X] - self.build.origin.x, state[Y] - self.build.origin.y);
        let mut knot = self.knot(sample.t, &state, before);
        knot.shape.attitude =
            before.map_or(knot.shape.attitude, |before| wound(knot.shape.attitude, before.shape.attitude));
        Ok(knot)
    }

    fn parts(&self, from: &RobotKnot, to: &RobotKnot) -> f64 {
        let ([first, second], duration) = (self.states(from, to), to.t - from.t);
        let turning = first[TURN_RATE].abs().max(second[TURN_RATE].abs()) * duration;
        let reach = from.speed.abs().max(to.speed.abs()) * duration;
        (angle_gap(&first, &second).max(turning) / 0.04).max(reach / (0.2 * self.build.radius))
    }

    fn miss(&self, from: &RobotKnot, to: &RobotKnot) -> Miss {
        let ([first, second], duration) = (self.states(from, to), to.t - from.t);
        let reached = self.model.drive(&first, &self.model.command(&first, &second, duration), duration);
        let swing = (second[TURN_RATE] - first[TURN_RATE]).abs() + self.build.steering_rate * duration / 4.0;
        Miss {
            position: (position_of(&reached) - to.shape.position).norm(),
            angle: angle_gap(&reached, &second),
            leeway: swing * duration + angle_gap(&first, &second) * duration.min(0.5),
        }
    }

    fn interpolate(&self, from: &RobotKnot, to: &RobotKnot, shares: &[f64]) -> Vec<RobotKnot> {
        let states = self.between(&self.states(from, to), to.t - from.t, shares);
        states
            .iter()
            .zip(shares)
            .map(|(state, &share)| self.knot(lerp(from.t, to.t, share), state, Some(from)))
            .collect()
    }

    fn steering(knot: &RobotKnot) -> f64 {
        knot.shape.turn
    }

    fn curvature(&self, knot: &RobotKnot) -> Option<f64> {
        (self.layout.class == Class::Two && knot.speed != 0.0).then(|| knot.shape.turn / knot.speed)
    }

    fn coast(&self, from: &RobotKnot, duration: f64, speed: f64, turn: f64) -> RobotKnot {
        let tangent = Rotation3::new(Vec3::z() * (from.shape.turn + turn) / 2.0 * duration) * from.shape.tangent;
        self.moved(from, Knot { t: from.t + duration, speed, shape: Base { tangent, turn, ..from.shape } })
    }

    /// A map that stretches the tangent by `s` and keeps areas divides the rate of turn by `s²`.
    fn deform(&self, knots: &mut [RobotKnot], warps: &[(usize, Warp)]) {
        for (index, Knot { shape, .. }) in knots.iter_mut().enumerate().skip(warps[0].0 + 1) {
            let before = warps.iter().rev().filter(|(at, _)| *at < index);
            (shape.position, shape.tangent) =
                before.fold((shape.position, shape.tangent), |at, (_, warp)| warp.apply(at));
            let stretch = shape.tangent.normalize_mut();
            shape.turn /= stretch * stretch;
            if self.layout.attitude == Attitude::SteeredHeading {
                shape.spin /= stretch;
            }
        }
    }

    fn redrive(&self, knots: &mut [RobotKnot], bends: &[Bend]) {
        let (mut turned, mut turning) = (Rotation3::identity(), Vec3::zeros());
        for index in 1..knots.len() {
            let (from, mut to, bend) = (knots[index - 1], knots[index], bends.get(index).copied().unwrap_or_default());
            let (duration, added) = (to.t - from.t, bend.curvature * to.speed);
            to.speed *= 1.0 + bend.stretch;
            if self.layout.class == Class::Two {
                knots[index] = self.coast(&from, duration, to.speed, (to.shape.turn + added.z) * (1.0 + bend.stretch));
                knots[index].t = to.t;
                continue;
            }
            turned *= Rotation3::new((turning + added) * duration / 2.0);
            (to.shape.tangent, turning) = ((turned * to.shape.tangent).normalize(), added);
            if self.layout.attitude == Attitude::SteeredHeading {
                to.shape.spin /= 1.0 + bend.stretch;
            }
            knots[index] = self.moved(&from, to);
        }
    }

    fn simulate(&self, knots: &mut [RobotKnot], measured: &RobotKnot, fade: &dyn Fn(f64) -> f64) {
        let mut planned = self.state(&knots[0], &self.near);
        let mut state = self.state(measured, &planned);
        let mut error = state - planned;
        error[HEADING] = wrap(error[HEADING]);
        let mut aimed = planned + error;
        knots[0] = *measured;
        for index in 1..knots.len() {
            let (t, duration) = (knots[index].t, knots[index].t - knots[index - 1].t);
            planned = self.state(&knots[index], &planned);
            let mut next = planned + error * fade(t);
            next[SPEED] = next[SPEED].max(-self.bounds.reverse_speed);
            state = self.model.drive(&state, &self.model.command(&aimed, &next, duration), duration);
            // A stop must stay one, whatever the rounding.
            for quantity in [SPEED, SIDE_SPEED, TURN_RATE] {
                state[quantity] = next[quantity];
            }
            (knots[index], aimed) = (self.knot(t, &state, Some(&knots[index - 1])), next);
        }
    }

    fn hasten(&self, knot: &mut RobotKnot, factor: f64) {
        (knot.speed, knot.shape.turn) = (knot.speed * factor, knot.shape.turn * factor);
        if self.layout.attitude == Attitude::Heading {
            knot.shape.spin *= factor;
        }
    }

    fn pivoted(&self, knot: &RobotKnot, tangent: Vec3) -> Option<RobotKnot> {
        let is_free = knot.speed == 0.0 && self.layout.state.contains(&SIDE_SPEED);
        is_free.then_some(Knot { shape: Base { tangent, ..knot.shape }, ..*knot })
    }

    fn align(&self, knots: &mut [RobotKnot], at: usize, goal: &Goal<Base>) {
        self.align_attitude(knots, at, goal);
    }

    fn touches(&self, knot: &RobotKnot) -> bool {
        self.world.contact(&self.outline, &self.configuration(&self.state(knot, &self.near), 0.0), TOUCH).is_some()
    }

    fn first_hit(&self, knots: &[RobotKnot]) -> Option<usize> {
        self.sweep(&self.timed_states(knots), -0.9 * TOUCH)
    }

    fn finish(
        &self,
        course: &mut Course<Self>,
        free: &Free,
        goal: &Goal<Base>,
    ) -> Result<(Vec<Sample>, Vec<Control>), Refusal> {
        self.timed_within_limits(course, free, goal)
    }
}
