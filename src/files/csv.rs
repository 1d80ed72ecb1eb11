//! A trajectory as a table: each state, and the command that is held from it.

use std::io;

use crate::trajectory::Trajectory;

/// The columns before the hitch angles: a car's, and a differential drive's.
pub const COLUMNS: [&str; 2] =
    ["t,x,y,heading,speed,steer,accel,steer_rate", "t,x,y,heading,speed,turn_rate,accel,turn_accel"];

pub fn write(trajectory: &Trajectory) -> io::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let trailers = trajectory.states.first().map_or(0, |state| state.hitch_angles.len());
    let columns = COLUMNS[usize::from(trajectory.states.first().is_some_and(|state| state.turn_rate.is_some()))];
    table
        .write_record(columns.split(',').map(String::from).chain((1..=trailers).map(|i| format!("hitch_angle_{i}"))))?;
    for (k, state) in trajectory.states.iter().enumerate() {
        let command = trajectory.commands.get(k).copied().unwrap_or_default();
        let own = [
            state.t,
            state.x,
            state.y,
            state.heading,
            state.speed,
            state.steering(),
            command.accel,
            command.rates().steer,
        ];
        table.serialize((own, &state.hitch_angles))?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}
