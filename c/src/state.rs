//! States and commands as plain structs.

use planner::{Command, State};

pub const KINOWELD_MOST_TRAILERS: usize = 12;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinoweldState {
    pub t: f64,
    /// The pose of the middle of the rear axle, or of a differential drive's.
    pub x: f64,
    pub y: f64,
    pub heading: f64,
    /// Negative in reverse.
    pub speed: f64,
    /// A car's steering angle, or a differential drive's turn rate.
    pub steer: f64,
    /// For each trailer, the heading of the body that tows it minus its own. The rest are not read.
    pub hitch_angles: [f64; KINOWELD_MOST_TRAILERS],
}

/// What is held from one state to the next.
#[repr(C)]
pub struct KinoweldCommand {
    pub t: f64,
    pub duration: f64,
    pub accel: f64,
    /// The rate of the state's `steer`.
    pub steer_rate: f64,
}

impl From<&State> for KinoweldState {
    fn from(state @ &State { t, x, y, heading, speed, .. }: &State) -> Self {
        let hitch_angles = std::array::from_fn(|i| state.hitch_angles.get(i).copied().unwrap_or(0.0));
        Self { t, x, y, heading, speed, steer: state.turn_rate.unwrap_or(state.steer), hitch_angles }
    }
}

impl From<&Command> for KinoweldCommand {
    fn from(command @ &Command { t, duration, accel, .. }: &Command) -> Self {
        Self { t, duration, accel, steer_rate: command.turn_accel.unwrap_or(command.steer_rate) }
    }
}

/// A state that has the fields of this vehicle, for [`KinoweldState::write`].
pub fn blank(vehicle: &planner::Vehicle) -> State {
    let mut state = State::default();
    (state.turn_rate, state.hitch_angles) =
        (vehicle.is_differential().then_some(0.0), vec![0.0; vehicle.trailers.len()]);
    state
}

impl KinoweldState {
    /// It allocates nothing.
    pub fn write(&self, state: &mut State) {
        (state.t, state.x, state.y, state.heading, state.speed) = (self.t, self.x, self.y, self.heading, self.speed);
        *state.turn_rate.as_mut().unwrap_or(&mut state.steer) = self.steer;
        state.hitch_angles.iter_mut().zip(self.hitch_angles).for_each(|(angle, own)| *angle = own);
    }
}
