//! A flawed vehicle that shares no code with the library's, and plans that are driven with it.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use kinoweld::{Plan, State};
use serde_json::{Value, json};

pub const PERIOD: f64 = 0.05;
const SUBSTEPS: usize = 500;

/// How a vehicle differs from its numbers. Each error is a share, and any may change on the way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flaws {
    /// In periods, as the latency is.
    pub delay: usize,
    pub latency: usize,
    pub extra_steer_lag: f64,
    pub steer_offset: f64,
    pub steer_error: f64,
    pub drive_error: f64,
    pub odometry_error: f64,
    pub length_error: f64,
    pub heading_offset: f64,
    pub hitch_offset: f64,
    /// The pull of the ground, in m/s².
    pub slope: [f64; 2],
}

#[derive(Clone)]
pub struct Vehicle {
    pub state: State,
    pub flaws: Flaws,
    lag: f64,
    /// The acceleration and the steering rate.
    rates: [f64; 2],
    /// The latest first.
    commands: VecDeque<[f64; 2]>,
    past: VecDeque<State>,
    /// A differential drive has none.
    wheelbase: Option<f64>,
    /// Each trailer's hitch offset and length.
    trailers: Vec<[f64; 2]>,
}

impl Vehicle {
    pub fn new(scenario: &impl serde::Serialize, state: &State, lag: f64) -> Self {
        let vehicle = &json!(scenario)["vehicle"];
        let trailer = |trailer: &Value| ["hitch_offset", "length"].map(|name| trailer[name].as_f64().unwrap());
        Self {
            state: state.clone(),
            flaws: Flaws::default(),
            lag,
            rates: [0.0; 2],
            commands: VecDeque::new(),
            past: VecDeque::new(),
            wheelbase: vehicle["wheelbase"].as_f64(),
            trailers: vehicle["trailers"].as_array().into_iter().flatten().map(trailer).collect(),
        }
    }

    /// What the sensors say.
    pub fn measured(&self) -> State {
        let (now, flaws) = (&self.state, &self.flaws);
        let mut seen = self.past.back().unwrap_or(now).clone();
        (seen.t, seen.speed, seen.steer) = (now.t, now.speed * (1.0 + flaws.odometry_error), now.steer);
        seen.turn_rate = now.turn_rate;
        seen.heading += flaws.heading_offset;
        seen.hitch_angles.iter_mut().for_each(|angle| *angle += flaws.hitch_offset);
        seen
    }

    /// Holds a command for one period. A differential drive takes its turn acceleration as the `steer_rate`.
    pub fn drive(&mut self, accel: f64, steer_rate: f64) {
        let (time, state, flaws) = (PERIOD / SUBSTEPS as f64, &mut self.state, &self.flaws);
        self.past.push_front(state.clone());
        self.past.truncate(flaws.latency);
        self.commands.push_front([accel, steer_rate]);
        self.commands.truncate(flaws.delay + 1);
        let due = self.commands.get(flaws.delay).copied().unwrap_or_default();
        let lags = [self.lag, self.lag + flaws.extra_steer_lag];
        for _ in 0..SUBSTEPS {
            for ((rate, command), lag) in self.rates.iter_mut().zip(due).zip(lags) {
                *rate += (command - *rate) * time / lag.max(time);
            }
            let (mut speed, (sin, cos)) = (state.speed, state.heading.sin_cos());
            let steering = state.turn_rate.unwrap_or(state.steer) * (1.0 + flaws.steer_error);
            let mut turn = self.wheelbase.map_or(steering + flaws.steer_offset * speed, |wheelbase| {
                speed * (steering + flaws.steer_offset).tan() / wheelbase
            });
            state.x += time * speed * cos;
            state.y += time * speed * sin;
            state.heading += time * turn;
            for (angle, [offset, length]) in state.hitch_angles.iter_mut().zip(&self.trailers) {
                let (sin, cos) = angle.sin_cos();
                let towed_turn = (speed * sin - offset * turn * cos) / (length * (1.0 + flaws.length_error));
                speed = speed * cos + offset * turn * sin;
                *angle += time * (turn - towed_turn);
                turn = towed_turn;
            }
            state.speed +=
                time * (self.rates[0] * (1.0 + flaws.drive_error) + flaws.slope[0] * cos + flaws.slope[1] * sin);
            *state.turn_rate.as_mut().unwrap_or(&mut state.steer) += time * self.rates[1];
        }
        state.t += PERIOD;
    }

    /// Stops dead, as an emergency brake makes it.
    pub fn halt(&mut self) {
        (self.state.speed, self.rates[0]) = (0.0, 0.0);
    }
}

/// Backs `metres` at `speed`, through bends that are `wavelength` metres apart. It is a forward drive, turned round.
pub fn backing_through_bends(scenario: &Value, metres: f64, speed: f64, wavelength: f64) -> Plan {
    let mut start = State::default();
    start.hitch_angles = vec![0.0; scenario["vehicle"]["trailers"].as_array().unwrap().len()];
    let mut vehicle = Vehicle::new(scenario, &start, 0.0);
    let (ramp, cruise) = (40, (metres / speed / PERIOD) as usize - 40);
    let accels = [(1.0, ramp), (0.0, cruise), (-1.0, ramp)].into_iter().flat_map(|(sign, steps)| vec![sign; steps]);
    let (mut states, mut driven) = (vec![start], 0.0);
    for sign in accels {
        driven += vehicle.state.speed * PERIOD;
        let steer = 0.3 * (TAU * driven / wavelength).sin();
        vehicle.drive(sign * speed / (ramp as f64 * PERIOD), (steer - vehicle.state.steer) / PERIOD);
        states.push(vehicle.state.clone());
    }
    states.reverse();
    states[0].speed = 0.0;
    for (k, state) in states.iter_mut().enumerate() {
        (state.t, state.speed) = (k as f64 * PERIOD, -state.speed);
    }
    let command = |pair: &[State]| {
        let (accel, steer_rate) = ((pair[1].speed - pair[0].speed) / PERIOD, (pair[1].steer - pair[0].steer) / PERIOD);
        json!({"t": pair[0].t, "duration": PERIOD, "accel": accel, "steer_rate": steer_rate})
    };
    let commands: Vec<Value> = states.windows(2).map(command).collect();
    Plan::from_json(json!({"trajectory": states, "commands": commands}).to_string()).unwrap()
}

/// From a point to the line through a plan's states.
pub fn distance_to_path(plan: &Plan, [x, y]: [f64; 2]) -> f64 {
    let to_step = |pair: &[State]| {
        let (along, to) = ([pair[1].x - pair[0].x, pair[1].y - pair[0].y], [x - pair[0].x, y - pair[0].y]);
        let share = (along[0] * to[0] + along[1] * to[1]) / (along[0].powi(2) + along[1].powi(2)).max(1e-18);
        (to[0] - share.clamp(0.0, 1.0) * along[0]).hypot(to[1] - share.clamp(0.0, 1.0) * along[1])
    };
    plan.trajectory.windows(2).map(to_step).fold(f64::INFINITY, f64::min)
}
