//! A trajectory as a table: each state, and the command that is held from it.

use std::io;

use crate::trajectory::Trajectory;

/// The columns before the hitch angles: a car's, and a differential drive's.
pub const COLUMNS: [&str; 2] =
    ["t,x,y,heading,speed,steer,accel,steer_rate", "t,x,y,heading,speed,turn_rate,accel,turn_accel"];

/// Those of a fleet, which has the fields of both. A member leaves the other kind's empty.
pub const FLEET_COLUMNS: &str = "member,t,x,y,heading,speed,steer,turn_rate,accel,steer_rate,turn_accel";

fn header(columns: &str, trailers: usize) -> impl Iterator<Item = String> {
    columns.split(',').map(String::from).chain((1..=trailers).map(|i| format!("hitch_angle_{i}")))
}

/// Each member's rows in turn.
pub fn write_fleet(members: &[Trajectory]) -> io::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let trailers =
        members.iter().flat_map(|own| own.states.first()).map(|first| first.hitch_angles.len()).max().unwrap_or(0);
    table.write_record(header(FLEET_COLUMNS, trailers))?;
    for (member, Trajectory { states, commands }) in members.iter().enumerate() {
        for (k, state) in states.iter().enumerate() {
            let command = commands.get(k).copied().unwrap_or_default();
            let by_kind = |value: f64| [state.turn_rate.is_none().then_some(value), state.turn_rate.and(Some(value))];
            let (pose, hitches) =
                ([state.t, state.x, state.y, state.heading], (0..trailers).map(|i| state.hitch_angles.get(i)));
            let (steering, rate) = (by_kind(state.steering()), by_kind(command.rates().steer));
            table.serialize((member, pose, state.speed, steering, command.accel, rate, Vec::from_iter(hitches)))?;
        }
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}

pub fn write(trajectory: &Trajectory) -> io::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let trailers = trajectory.states.first().map_or(0, |state| state.hitch_angles.len());
    let columns = COLUMNS[usize::from(trajectory.states.first().is_some_and(|state| state.turn_rate.is_some()))];
    table.write_record(header(columns, trailers))?;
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
