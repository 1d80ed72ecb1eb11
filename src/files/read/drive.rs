//! A recorded drive, as spreadsheets and loggers write it: a header, and a row for each moment.

use super::columns::{self, ACCELERATIONS, ANGLES, Column, LENGTHS, SPEEDS, TIMES, TURN_ACCELS, TURN_RATES, Units};
use super::invalid;
use super::poses;
use super::table::{self, Cell, is_comment};
use crate::error::{Error, Result};
use crate::geometry::lerp;
use crate::limits;
use crate::scenario::{Waypoint, check};
use crate::trajectory::{Command, State};
use crate::vehicle::{Axes, Rig};

/// What each quantity may be called, without marks, in order of preference.
const MEASURED: [(&[&str], Units); 6] = [
    (&["t", "time", "timestamp", "stamp", "datetime"], TIMES),
    (&["x", "posx", "posex", "positionx", "easting"], LENGTHS),
    (&["y", "posy", "posey", "positiony", "northing"], LENGTHS),
    (&["heading", "yaw", "theta", "θ", "psi", "ψ"], ANGLES),
    (&["speed", "velocity", "vel", "v"], SPEEDS),
    (&["steer", "steeringangle", "steerangle", "steering", "delta", "δ"], ANGLES),
];
const COMMANDED: [(&[&str], Units); 2] = [
    (&["accelcmd", "cmdaccel", "accelcommand", "accelerationcommand", "accel", "acceleration"], ACCELERATIONS),
    (
        &["steerratecmd", "cmdsteerrate", "steerratecommand", "steeringratecommand", "steerrate", "steeringrate"],
        TURN_RATES,
    ),
];
/// What a differential drive has in place of the last of each.
const TURNING: [(&[&str], Units); 2] = [
    (&["turnrate", "yawrate", "angularvelocity", "omega", "ω", "w"], TURN_RATES),
    (
        &["turnaccelcmd", "cmdturnaccel", "turnaccelcommand", "turnaccel", "angularacceleration", "yawaccel"],
        TURN_ACCELS,
    ),
];
/// Where the speed is among the columns. It and those after it are interpolated, and the pose before it is not.
const SPEED: usize = 4;
/// What loggers write for a value that they do not have.
const MISSING: [&str; 7] = ["nan", "na", "n/a", "#n/a", "null", "none", "-"];
/// A log whose rows are usually more seconds apart than this is of no use, or not in seconds.
const SPARSEST: f64 = 0.5;

pub struct Drive {
    pub states: Vec<State>,
    pub commands: Vec<Command>,
    /// The file's line for each state, and for each command.
    lines: Vec<u64>,
}

struct Layout {
    /// Lines above the first record.
    skipped: usize,
    delimiter: char,
    /// Those that are measured, then the hitch angles, then the commands if there are any.
    columns: Vec<Column>,
    last_column: usize,
}

pub fn read(text: &str, rig: &Rig, warn: &dyn Fn(String)) -> Result<Drive> {
    let lines: Vec<&str> = text.lines().collect();
    let layout = Layout::of(&lines, rig)?;
    let (mut numbers, mut series) = (Vec::new(), vec![Vec::new(); layout.columns.len()]);
    let (mut marks, mut clock) = (table::Marks::default(), Clock::default());
    let last = lines.iter().rposition(|line| !line.trim().is_empty()).unwrap_or(0) as u64 + 1;
    for (line, row) in (1..).zip(&lines).skip(layout.skipped) {
        // A logger that is restarted writes its header again.
        if (is_comment(row) && !table::holds_data(row)) || lines[..layout.skipped].contains(row) {
            continue;
        }
        if line == last && !text.ends_with('\n') && row.matches(layout.delimiter).count() + 1 < layout.last_column {
            warn(format!("line {line} is cut short, and is left out"));
            break;
        }
        let cells = table::row(line, row, layout.delimiter)?;
        let Some(end) = cells.last() else { continue };
        table::check_width(end, layout.last_column)?;
        for (i, (column, values)) in layout.columns.iter().zip(&mut series).enumerate() {
            let is_given = |cell: &&Cell| {
                cell.column == column.index && !MISSING.iter().any(|word| word.eq_ignore_ascii_case(&cell.text))
            };
            values.push(match cells.iter().find(is_given) {
                Some(cell) if i == 0 && cell.text.contains(':') => clock.seconds(cell)?,
                Some(cell) => marks.number(cell)? * column.scale.unwrap_or(1.0),
                None if i == 0 => {
                    return Err(invalid(format!("line {line} has no time; fill it in, or remove the line")));
                }
                None => f64::NAN,
            });
        }
        numbers.push(line);
        check::count("", numbers.len(), limits::RECORDS, "rows")?;
    }
    let drive = Drive::of(series, numbers, rig)?;
    drive.check_units(&layout)?;
    Ok(drive)
}

impl Layout {
    /// By the first line that names the time, x and y. It may be a comment, as NumPy writes it.
    fn of(lines: &[&str], rig: &Rig) -> Result<Self> {
        let (trailers, [steering, rate], mut quantities, mut commanded) =
            (rig.trailers.len(), rig.steering_names(), MEASURED, COMMANDED);
        if rig.is_differential {
            [quantities[SPEED + 1], commanded[1]] = TURNING;
        }
        for (index, text) in lines.iter().enumerate().take_while(|(_, line)| !table::starts_the_data(line)) {
            let (header, delimiter) = table::header(lines, index, MEASURED.len())?;
            let next = lines.get(index + 1).filter(|next| !table::holds_data(next) && next != &text);
            let units = next.map(|_| table::header(lines, index + 1, MEASURED.len())).transpose()?;
            let below = units.map(|units| units.0).filter(|units| units.len() > 2).unwrap_or_default();
            let find = |(names, units): (&[&str], Units)| columns::find(&header, &below, names, units);
            let measured = quantities.into_iter().map(find).collect::<Result<Vec<_>>>()?;
            if measured.iter().flatten().count() < 3 {
                continue;
            }
            let lacking = |name: &str| {
                invalid(format!("the header in line {} has no column `{name}`; add it, or rename one", index + 1))
            };
            let named = measured
                .into_iter()
                .zip(["t", "x", "y", "heading", "speed", steering])
                .map(|(column, name)| column.ok_or_else(|| lacking(name)));
            let mut columns = named.collect::<Result<Vec<_>>>()?;
            for trailer in 1..=trailers + 1 {
                let names =
                    [format!("hitchangle{trailer}"), format!("hitch{trailer}"), "hitchangle".into(), "hitch".into()];
                match find((&names.each_ref().map(String::as_str)[..if trailer == 1 { 4 } else { 2 }], ANGLES))? {
                    Some(_) if trailer > trailers => {
                        return Err(invalid(format!(
                            "the drive has a hitch angle for trailer {trailer}, which the vehicle lacks; give the whole rig"
                        )));
                    }
                    None if trailer <= trailers => return Err(lacking(&format!("hitch_angle_{trailer}"))),
                    found => columns.extend(found),
                }
            }
            match (find(commanded[0])?, find(commanded[1])?) {
                (Some(_), None) => return Err(lacking(rate)),
                (None, Some(_)) => return Err(lacking("accel")),
                (accel, steer_rate) => columns.extend(accel.into_iter().chain(steer_rate)),
            }
            let (skipped, last_column) = (index + 1 + usize::from(!below.is_empty()), header[header.len() - 1].column);
            return Ok(Self { skipped, delimiter, columns, last_column });
        }
        Err(invalid(format!(
            "a drive needs a header with t, x, y, heading, speed and {steering}, and for the commands accel and {rate}"
        )))
    }
}

impl Drive {
    /// From a series for each column, with NaN for what is missing. It begins once everything has been measured.
    fn of(mut series: Vec<Vec<f64>>, mut lines: Vec<u64>, rig: &Rig) -> Result<Self> {
        let trailers = rig.trailers.len();
        let (times, rest) = series.split_first_mut().expect("there is a column for the time");
        for (i, values) in (1..).zip(rest) {
            fill(times, values, (SPEED..MEASURED.len() + trailers).contains(&i));
        }
        let first = (0..lines.len()).find(|&k| series.iter().all(|values| !values[k].is_nan()));
        let first =
            first.ok_or_else(|| invalid("there are no rows below the header, or a column is empty in all of them"))?;
        let (measured, commanded) = series.split_at(MEASURED.len() + trailers);
        let state = |k: usize| {
            let [t, x, y, heading, speed, steer] = std::array::from_fn(|i| measured[i][k]);
            let hitch_angles = measured[MEASURED.len()..].iter().map(|values| values[k]).collect();
            State { t, x, y, heading, speed, hitch_angles, ..State::default() }.steered(rig, steer)
        };
        let command = |k: usize| {
            Some(Command::new(rig, measured[0][k], 0.0, Axes { drive: commanded.first()?[k], steer: commanded[1][k] }))
        };
        let rows = first..lines.len();
        Ok(Self {
            states: rows.clone().map(state).collect(),
            commands: rows.filter_map(command).collect(),
            lines: lines.split_off(first),
        })
    }

    /// Refuses a column with no unit that plainly is not in seconds or radians.
    fn check_units(&self, layout: &Layout) -> Result<()> {
        let mut gaps: Vec<f64> =
            self.states.windows(2).map(|pair| pair[1].t - pair[0].t).filter(|&gap| gap > 0.0).collect();
        gaps.sort_by(f64::total_cmp);
        if let Some(usual) = gaps.get(gaps.len() / 2).filter(|&&usual| usual > SPARSEST) {
            let advice = "record at 2 Hz or more, with fractions of a second, or name the unit as in `t_ms`";
            return Err(invalid(format!("the rows are {usual:.3} s apart; {advice}")));
        }
        let poses =
            || self.states.iter().map(|state| Waypoint::new(state.x, state.y, state.heading)).collect::<Vec<_>>();
        let is_wound = self.states.iter().any(|state| state.heading.abs() > std::f64::consts::TAU);
        if layout.columns[3].scale.is_none() && is_wound && poses::fits_degrees(&poses()) {
            return Err(invalid("the heading seems to be in degrees; give radians, or call the column `heading_deg`"));
        }
        Ok(())
    }

    /// An error about a state or a command, told of the line that it came from.
    pub fn located(&self, error: Error) -> Error {
        let place = error.pointer.as_deref().and_then(|pointer| {
            let (index, field) =
                pointer.strip_prefix("/states/").or(pointer.strip_prefix("/commands/"))?.split_once('/')?;
            Some(format!("line {}, `{field}`", self.lines.get(index.parse::<usize>().ok()?)?))
        });
        match place {
            Some(place) => Error { detail: format!("{place}: {}", error.detail), pointer: None, ..error },
            None => error,
        }
    }
}

/// Fills each gap with the value before it, or if the quantity `is_smooth` with a line to the one after it.
fn fill(times: &[f64], values: &mut [f64], is_smooth: bool) {
    let mut known: Option<usize> = None;
    for k in 0..=values.len() {
        if values.get(k).is_some_and(|value| value.is_nan()) {
            continue;
        }
        if let Some(last) = known.replace(k) {
            let next = Some(k).filter(|&k| is_smooth && k < values.len() && times[k] > times[last]);
            for gap in last + 1..k {
                values[gap] = next.map_or(values[last], |k| {
                    lerp(values[last], values[k], (times[gap] - times[last]) / (times[k] - times[last]))
                });
            }
        }
    }
}

/// Reads times of day, with or without a date, as seconds that run on past midnight.
#[derive(Default)]
struct Clock {
    last: f64,
}

impl Clock {
    fn seconds(&mut self, cell: &Cell) -> Result<f64> {
        let time = cell.text.split([' ', 'T']).find(|part| part.contains(':')).unwrap_or_default();
        let time = time.split(['Z', '+', '-']).next().unwrap_or_default().replace(',', ".");
        let parts: Option<Vec<f64>> =
            time.split(':').map(|part| part.parse().ok().filter(|part| (0.0..1e6).contains(part))).collect();
        let (seconds, cycle) = match parts.as_deref() {
            // Half a day serves a clock with AM and PM too.
            Some(&[hours, minutes, seconds]) => (3600.0 * hours + 60.0 * minutes + seconds, 43_200.0),
            Some(&[minutes, seconds]) => (60.0 * minutes + seconds, 3600.0),
            _ => return Err(invalid(format!("{} is not a time", cell.described()))),
        };
        self.last = seconds + cycle * ((self.last - seconds) / cycle).round();
        Ok(self.last)
    }
}
