//! Every vehicle's forward equations and an integrator for them, which share nothing with the product.

use std::f64::consts::FRAC_PI_2;

use kinoweld::adjust::{Control, Sample};
use serde_json::{Value, json};

pub const WHEELBASE: f64 = 2.7;
pub const TRAILER: f64 = 3.0;
pub const HITCH: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vehicle {
    /// With this many trailers.
    Car(usize),
    Differential,
    Omnidirectional,
    Unicycle,
    Steered,
    TwoSteered,
    Underwater,
}
use Vehicle::{Car, Differential, Omnidirectional, Steered, TwoSteered, Underwater, Unicycle};

/// x, y, z, heading, speed, steer, rear steer, side speed, turn rate, roll, pitch and two hitch angles.
pub type Numbers = [f64; 13];

pub fn numbers(at: &Sample) -> Numbers {
    let hitch = |i: usize| at.hitch_angles.as_ref().and_then(|angles| angles.get(i).copied());
    let [x, y, heading, speed] = [at.x, at.y, at.heading, at.speed].map(Some);
    [
        x,
        y,
        at.z,
        heading,
        speed,
        at.steer,
        at.rear_steer,
        at.side_speed,
        at.turn_rate,
        at.roll,
        at.pitch,
        hitch(0),
        hitch(1),
    ]
    .map(Option::unwrap_or_default)
}

impl Vehicle {
    pub fn json(self) -> Value {
        let body = json!({"front": 0.4, "rear": 0.4, "width": 0.6});
        match self {
            Car(trailers) => {
                let body = json!({"front": 2.2, "rear": 0.8, "width": 1.7});
                let trailer = json!({"hitch_offset": HITCH, "length": TRAILER, "body": body, "max_hitch_angle": 1.3});
                json!({
                    "wheelbase": WHEELBASE,
                    "body": {"front": 3.6, "rear": 0.9, "width": 1.8},
                    "limits": {"speed": 5, "reverse_speed": 3, "accel": 1.5, "steer": 0.6, "steer_rate": 0.6},
                    "trailers": vec![trailer; trailers],
                })
            }
            Differential => json!({"model": "differential", "body": body}),
            Omnidirectional => json!({"model": "omnidirectional", "body": body}),
            Unicycle => json!({"model": "unicycle", "body": body}),
            Steered => json!({"model": "steered", "body": body}),
            TwoSteered => json!({"model": "two_steered", "wheelbase": WHEELBASE, "body": body}),
            Underwater => json!({"model": "underwater", "body": body}),
        }
    }

    /// At the origin, with every other quantity zero.
    pub fn start(self, speed: f64) -> Sample {
        let mut at = Sample::default();
        let zero = |has: bool| has.then_some(0.0);
        at.speed = speed;
        at.steer = zero(matches!(self, Car(_) | Steered | TwoSteered));
        at.rear_steer = zero(self == TwoSteered);
        at.side_speed = zero(self == Omnidirectional);
        at.turn_rate = zero(matches!(self, Differential | Omnidirectional | Steered));
        [at.z, at.roll, at.pitch] = [zero(self == Underwater); 3];
        at.hitch_angles = if let Car(trailers) = self { Some(vec![0.0; trailers]) } else { None };
        at
    }

    fn rates(self, state: &Numbers, command: &Control) -> Numbers {
        let [_, _, _, heading, speed, steer, rear, side, turn, roll, pitch, ..] = *state;
        let [steering, rear_steering, side_accel, turn_accel, p, q, r] = [
            command.steer_rate,
            command.rear_steer_rate,
            command.side_accel,
            command.turn_accel,
            command.roll_rate,
            command.pitch_rate,
            command.turn_rate,
        ]
        .map(Option::unwrap_or_default);
        // The velocity ahead and to the left of the body, and its turn rate.
        let (ahead, left, yaw) = match self {
            Car(_) => (speed, 0.0, speed * steer.tan() / WHEELBASE),
            Differential => (speed, 0.0, turn),
            Omnidirectional => (speed, side, turn),
            Unicycle => (speed, 0.0, r),
            Steered => (speed * steer.cos(), speed * steer.sin(), turn),
            TwoSteered => {
                // The paper's forward equations, whose wheel angles are measured from across the body.
                let (b1, b2) = (steer - FRAC_PI_2, rear - FRAC_PI_2);
                let (along, across) = (2.0 * b1.sin() * b2.sin(), -(b1 + b2).sin());
                let eta = speed / along.hypot(across);
                (eta * along, eta * across, eta * (b1 - b2).sin() * 2.0 / WHEELBASE)
            }
            Underwater => (speed * pitch.cos(), 0.0, (q * roll.sin() + r * roll.cos()) / pitch.cos()),
        };
        let (sin, cos) = heading.sin_cos();
        let (mut towing, mut bending) = ((speed, yaw), [0.0; 2]);
        for i in 0..if let Car(trailers) = self { trailers } else { 0 } {
            let ((sin, cos), (v, w)) = (state[11 + i].sin_cos(), towing);
            towing = (v * cos + HITCH * w * sin, (v * sin - HITCH * w * cos) / TRAILER);
            bending[i] = w - towing.1;
        }
        let swims = if self == Underwater { 1.0 } else { 0.0 };
        [
            ahead * cos - left * sin,
            ahead * sin + left * cos,
            -speed * pitch.sin(),
            yaw,
            command.accel,
            steering,
            rear_steering,
            side_accel,
            turn_accel,
            p + yaw * pitch.sin(),
            swims * (q * roll.cos() - r * roll.sin()),
            bending[0],
            bending[1],
        ]
    }

    /// Holds a command for its duration, by Ralston's third-order rule in steps of at most 10 ms.
    pub fn step(self, from: &Sample, command: &Control) -> Sample {
        let steps = (command.duration / 0.01).ceil();
        let h = command.duration / steps;
        let mut state = numbers(from);
        for _ in 0..steps as usize {
            let k1 = self.rates(&state, command);
            let k2 = self.rates(&std::array::from_fn(|i| state[i] + h / 2.0 * k1[i]), command);
            let k3 = self.rates(&std::array::from_fn(|i| state[i] + 0.75 * h * k2[i]), command);
            state = std::array::from_fn(|i| state[i] + h * (2.0 * k1[i] + 3.0 * k2[i] + 4.0 * k3[i]) / 9.0);
        }
        let mut to = from.clone();
        // What should be a stop or a straight must not be left with rounding noise.
        let state = state.map(|value| if value.abs() < 1e-12 { 0.0 } else { value });
        (to.t, to.x, to.y, to.heading, to.speed) = (from.t + command.duration, state[0], state[1], state[3], state[4]);
        let optional =
            [&mut to.steer, &mut to.rear_steer, &mut to.side_speed, &mut to.turn_rate, &mut to.roll, &mut to.pitch];
        for (slot, value) in optional.into_iter().zip(&state[5..]).chain([(&mut to.z, &state[2])]) {
            *slot = slot.and(Some(*value));
        }
        to.hitch_angles.iter_mut().flatten().zip(&state[11..]).for_each(|(angle, value)| *angle = *value);
        to
    }

    /// Drives through `legs` in steps of about `dt`.
    pub fn drive(self, start: Sample, legs: &[Leg], dt: f64) -> Vec<Sample> {
        let mut samples = vec![start];
        for leg in legs {
            let steps = (leg.duration / dt - 1e-9).ceil();
            let mut command = self.command(&samples[samples.len() - 1], leg);
            command.duration = leg.duration / steps;
            (0..steps as usize).for_each(|_| samples.push(self.step(&samples[samples.len() - 1], &command)));
        }
        samples
    }

    /// The command that gives the leg's speed and turning by its end.
    pub fn command(self, from: &Sample, &Leg { duration, speed, turn, other }: &Leg) -> Control {
        let toward = |from: Option<f64>, to: f64| from.map(|from| (to - from) / duration);
        let (mut command, yaw) = (Control::default(), speed * turn / WHEELBASE);
        (command.duration, command.accel) = (duration, (speed - from.speed) / duration);
        command.steer_rate = toward(from.steer, if self == Steered { other } else { turn });
        command.rear_steer_rate = toward(from.rear_steer, other / 2.0);
        command.side_accel = toward(from.side_speed, other * speed);
        command.turn_accel = toward(from.turn_rate, yaw);
        command.turn_rate = matches!(self, Unicycle | Underwater).then_some(yaw);
        command.roll_rate = from.roll.map(|_| other / 4.0);
        command.pitch_rate = toward(from.pitch, other);
        command
    }
}

/// A stretch of a made-up trajectory.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub duration: f64,
    pub speed: f64,
    /// A car's steering angle by the end, or about as much of a turn for another vehicle.
    pub turn: f64,
    /// A like angle for whatever else the vehicle can do.
    pub other: f64,
}

pub fn leg(duration: f64, speed: f64, turn: f64) -> Leg {
    Leg { duration, speed, turn, other: 0.0 }
}
