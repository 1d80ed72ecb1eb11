//! Finding a log's columns, and their units, by what people and loggers call them.

use super::invalid;
use super::table::Cell;
use crate::error::Result;

/// Units as [`words`] leaves them, and what each is in metres, seconds and radians.
pub type Units = &'static [(&'static str, f64)];

const DEGREE: f64 = std::f64::consts::PI / 180.0;
pub const TIMES: Units = &[
    ("s sec secs second seconds", 1.0),
    ("ms msec millis milliseconds", 1e-3),
    ("us µs μs usec microseconds", 1e-6),
    ("ns nsec nanoseconds", 1e-9),
];
pub const LENGTHS: Units = &[("m metre metres meter meters", 1.0), ("cm", 1e-2), ("mm", 1e-3)];
pub const ANGLES: Units = &[("rad radian radians", 1.0), ("° deg degree degrees", DEGREE)];
pub const SPEEDS: Units = &[("ms mps", 1.0), ("kmh kph kmph", 1.0 / 3.6), ("mph", 0.447_04)];
pub const ACCELERATIONS: Units = &[("ms2 ms² mss mps2", 1.0)];
pub const TURN_RATES: Units = &[("rads radps", 1.0), ("°s degs dps degps", DEGREE)];
pub const TURN_ACCELS: Units = &[("rads2 rads² radss", 1.0), ("°s2 °s² degs2 degs² degss", DEGREE)];

#[derive(Clone, Copy)]
pub struct Column {
    /// From 1.
    pub index: usize,
    /// None if no unit is given.
    pub scale: Option<f64>,
}

/// In lower case, without marks: `Steer_Rate [deg/s]` is `steer`, `rate`, `deg`, `s`.
fn words(text: &str) -> Vec<String> {
    let is_mark = |letter: char| !letter.is_alphanumeric() && letter != '°';
    text.to_lowercase().split(is_mark).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// The column with the first of `names` that any has. Its unit follows the name, or is in the row `below`.
pub fn find(header: &[Cell], below: &[Cell], names: &[&str], units: Units) -> Result<Option<Column>> {
    let scale = |unit: &str| {
        units.iter().find(|(spellings, _)| spellings.split(' ').any(|known| known == unit)).map(|unit| unit.1)
    };
    for name in names {
        let mut found: Option<(&Cell, Column)> = None;
        for cell in header {
            let (own, bracketed) = cell.text.split_at(cell.text.find(['(', '[']).unwrap_or(cell.text.len()));
            let own = words(own);
            let Some(end) = (1..=own.len()).find(|&end| own[..end].concat() == *name) else { continue };
            let suffix = own[end..].concat();
            if !suffix.is_empty() && scale(&suffix).is_none() {
                continue;
            }
            let under = below.iter().find(|under| under.column == cell.column).map_or("", |under| &under.text);
            let unit =
                [suffix, words(bracketed).concat(), words(under).concat()].into_iter().find(|unit| !unit.is_empty());
            let known = |unit: String| {
                let choice: Vec<_> = units.iter().filter_map(|unit| unit.0.split(' ').next()).collect();
                scale(&unit).ok_or_else(|| {
                    invalid(format!("the unit of {} is unknown; use one of: {}", cell.described(), choice.join(", ")))
                })
            };
            let column = Column { index: cell.column, scale: unit.map(known).transpose()? };
            if let Some((first, _)) = found.replace((cell, column)) {
                return Err(invalid(format!(
                    "{} and {} name one quantity; remove one",
                    first.described(),
                    cell.described()
                )));
            }
        }
        if let Some((_, column)) = found {
            return Ok(Some(column));
        }
    }
    Ok(None)
}
