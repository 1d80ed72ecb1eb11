//! The pilot's estimates, from a recorded drive.

use super::estimator::{Estimator, Measurement};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::{Calibration, Vehicle, check, check_state};
use crate::trajectory::{Command, Datum, State};
use crate::vehicle::Axes;

/// The guess at both lags, in seconds.
const USUAL_LAG: f64 = 0.15;
/// More seconds between two states are a break in the recording.
const BREAK: f64 = 1.0;
/// The share of a drive's poses that may be wild.
const MOST_WILD: f64 = 0.1;

/// What a recorded drive shows of a vehicle, beginning from any `calibration` that it has. The rest is left out.
///
/// `states` are as measured. Each of the `commands` is held from its `t` until the next; with none, nothing is learnt
/// of the delay, the actuators or the slope.
///
/// # Errors
/// If the vehicle or a state is invalid, if time falls, or if this vehicle cannot have made the drive.
pub fn calibrate(vehicle: &Vehicle, states: &[State], commands: &[Command]) -> Result<Calibration> {
    let (rig, deadline) = (vehicle.to_stated_rig()?, Deadline::start());
    check_times("/states", states.iter().map(|state| state.t))?;
    check_times("/commands", commands.iter().map(|command| command.t))?;
    let Some(first) = states.first() else { return Err(Error::invalid("/states", "the drive has no states")) };
    let mut estimator = Estimator::new(&rig, USUAL_LAG);
    vehicle.calibration.as_deref().inspect(|calibration| estimator.load(calibration));
    estimator.knows_commands = !commands.is_empty();

    let (mut coming, mut held, mut wild) = (commands.iter().enumerate().peekable(), Axes::default(), 0);
    // Breaks are cut out of the estimator's time, which begins at zero.
    let (mut origin, mut last) = (first.t, first.t);
    for (k, state) in states.iter().enumerate() {
        deadline.check("calibrating")?;
        check_state(&rig, state).map_err(|error| error.within(&format!("/states/{k}")))?;
        if state.t - last > BREAK {
            origin += state.t - last - BREAK;
            estimator.interrupt();
        }
        while let Some((index, command)) = coming.next_if(|(_, command)| command.t < state.t) {
            estimator.hold(held, (command.t - origin).max(estimator.commanded_until()));
            let within = |name, rate: f64, most: f64| {
                check::within(format_args!("/commands/{index}/{name}"), rate, -1e9..=1e9, "")
                    .map(|rate| rate.clamp(-most, most))
            };
            held = Axes {
                drive: within("accel", command.accel, rig.limits.accel.max(rig.limits.brake))?,
                steer: within(rig.steering_names()[1], command.rates().steer, rig.limits.steer_rate)?,
            };
        }
        let (t, config) = (state.t - origin, Datum::default().configuration(&rig, state));
        estimator.hold(held, t);
        wild += usize::from(estimator.measure(&Measurement { t, config, speed: state.speed }));
        last = state.t;
    }
    let fault = match estimator.incredible() {
        Some(name) => format!("its `{name}` would have to be far from what is stated"),
        None if wild as f64 > MOST_WILD * states.len() as f64 => {
            format!("{wild} of its {} poses cannot be explained", states.len())
        }
        None => return Ok(estimator.calibration()),
    };
    let advice = "check the vehicle, each column's unit, and that steering is positive to the left, and a hitch angle in a left turn";
    Err(Error::invalid("", format!("this vehicle cannot have made the drive: {fault}; {advice}")))
}

fn check_times(list: &str, times: impl ExactSizeIterator<Item = f64>) -> Result<()> {
    check::count(list, times.len(), limits::RECORDS, "records")?;
    let mut last = f64::NEG_INFINITY;
    times.enumerate().try_for_each(|(k, t)| {
        check::within(format_args!("{list}/{k}/t"), t, -1e12..=1e12, "s")?;
        if std::mem::replace(&mut last, t) > t {
            return Err(Error::invalid(format!("{list}/{k}/t"), "time falls here; give one drive, in order"));
        }
        Ok(())
    })
}
