//! A plan's states between its samples.

use crate::error::Result;
use crate::geometry::Vec2;
use crate::scenario::{Plan, check};
use crate::trajectory::{Command, Datum, State, Trajectory};
use crate::vehicle::{Axes, Rig};
use crate::verify::integrate::{Controls, advance, steps_needed};

/// States that resampling may produce: over an hour at 200 Hz.
const MOST_STATES: usize = 1_000_000;

/// The state at time `t`, integrated from the sample before it. `plan` must be admissible.
pub fn state_at(rig: &Rig, plan: &Plan, t: f64) -> State {
    let k = plan.trajectory.partition_point(|state| state.t <= t).saturating_sub(1);
    let from = &plan.trajectory[k];
    let Some(command) = plan.commands.get(k).filter(|_| t > from.t) else { return from.clone() };
    let (to, time) = (&plan.trajectory[k + 1], t - from.t);
    let datum = Datum::at(Vec2::new(from.x, from.y), from.heading);
    let controls = Controls { speed: from.speed, accel: command.accel, steer_rate: command.rates().steer };
    let mut config = datum.configuration(rig, from);
    // The steps do not depend on `t`, so that the result has no jumps as `t` rises. They are half
    // the verifier's, since a table at a high rate shows the error in the velocity too.
    let reach = from.speed.abs().max(to.speed.abs()) * (to.t - from.t);
    let step =
        (to.t - from.t) / (2 * steps_needed(rig, &config, &datum.configuration(rig, to), reach, to.t - from.t)) as f64;
    for done in (0..).map(|i| f64::from(i) * step).take_while(|&done| done < time) {
        advance(rig, &{ config }, controls.after(done), step.min(time - done), &mut config);
    }
    datum.state(rig, t, &config, controls.after(time).speed)
}

/// `rate` states a second, and the final one, with the mean of the commands between each two.
pub fn at_rate(rig: &Rig, plan: &Plan, rate: f64) -> Result<Trajectory> {
    let end = plan.trajectory.last().map_or(0.0, |state| state.t);
    // A tick a hair before the end would leave a step of no length.
    let ticks = (end * rate - 1e-6).ceil().max(f64::from(end > 0.0)) as usize;
    check::count("", ticks.saturating_add(1), MOST_STATES, "states, at this rate,")?;
    let times = (0..ticks).map(|tick| tick as f64 / rate).chain([end]);
    let states: Vec<State> = times.map(|t| state_at(rig, plan, t)).collect();
    let commands = states.iter().zip(&states[1..]).map(|(from, to)| {
        let duration = to.t - from.t;
        let (drive, steer) = ((to.speed - from.speed) / duration, (to.steering() - from.steering()) / duration);
        Command::new(rig, from.t, duration, Axes { drive, steer })
    });
    Ok(Trajectory { commands: commands.collect(), states })
}
