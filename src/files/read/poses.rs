//! A path as a table with a pose in each row, from any planner or from our own `--csv`.

use std::f64::consts::TAU;

use super::invalid;
use super::table::{self, Cell, is_comment, starts_the_data};
use crate::error::Result;
use crate::files::csv::COLUMNS;
use crate::limits;
use crate::scenario::{Waypoint, check, json};

/// What x, y and the heading may be called, in order of preference.
const NAMES: [&[&str]; 3] = [&["x"], &["y"], &["heading", "yaw", "theta", "θ", "th", "psi", "ψ"]];
const METRES: [&str; 6] = ["", "m", "metre", "metres", "meter", "meters"];
const RADIANS: [&str; 4] = ["", "rad", "radian", "radians"];
const DEGREES: [&str; 4] = ["°", "deg", "degree", "degrees"];

/// Where the numbers are.
struct Layout {
    /// Lines above the first pose.
    skipped: usize,
    delimiter: char,
    /// Of x, y and the heading, and in our own table of the time, speed, steering and hitch angles.
    columns: Vec<usize>,
    /// No cell is to the right of this column.
    last_column: usize,
    is_in_degrees: bool,
    is_differential: bool,
}

pub fn read(text: &str) -> Result<Vec<Waypoint>> {
    let lines: Vec<&str> = text.lines().collect();
    let layout = Layout::of_header(&lines)?.map_or_else(|| Layout::of_bare(&lines), Ok)?;
    let (mut cells, width) = (Vec::new(), layout.columns.len());
    for (line, text) in (1..).zip(&lines).skip(layout.skipped).filter(|(_, text)| !is_comment(text)) {
        cells.extend(table::pick(table::row(line, text, layout.delimiter)?, &layout.columns, layout.last_column)?);
        check::count("", cells.len() / width, limits::SAMPLES, "poses")?;
    }
    if cells.is_empty() {
        return Err(invalid(format!("there is no pose below the header in line {}", layout.skipped)));
    }
    let waypoint = |row: &[f64]| {
        let mut pose = Waypoint::new(row[0], row[1], if layout.is_in_degrees { row[2].to_radians() } else { row[2] });
        if let [_, _, _, t, speed, steer, ref hitch_angles @ ..] = *row {
            (pose.t, pose.speed) = (Some(t), Some(speed));
            *(if layout.is_differential { &mut pose.turn_rate } else { &mut pose.steer }) = Some(steer);
            pose.hitch_angles = Some(hitch_angles.to_vec());
        }
        pose
    };
    let poses: Vec<_> = table::numbers(&cells)?.chunks(width).map(waypoint).collect();
    match poses.iter().position(|pose| pose.heading.abs() > TAU) {
        Some(row) if !layout.is_in_degrees && fits_degrees(&poses) => Err(invalid(format!(
            "{} seems to be in degrees; give radians, or call the column `heading_deg` in a header",
            cells[row * width + 2].described()
        ))),
        _ => Ok(poses),
    }
}

impl Layout {
    /// By the first line that names x, y and the heading. It may be a comment, as NumPy writes it.
    fn of_header(lines: &[&str]) -> Result<Option<Self>> {
        let above_data = lines.iter().take_while(|line| !starts_the_data(line));
        for index in 0..above_data.count() {
            let (header, delimiter) = table::header(lines, index, 3)?;
            let find = |name: &str| header.iter().find(|cell| name_and_unit(cell).0 == name);
            let [Some(x), Some(y), Some(heading)] = NAMES.map(|names| names.iter().find_map(|name| find(name))) else {
                continue;
            };
            let below = lines.get(index + 1).filter(|line| !table::holds_data(line) && !is_comment(line));
            let mut below = below.map_or(Ok(Vec::new()), |line| table::row(index as u64 + 2, line, delimiter))?;
            // A row with a number in it is a faulty pose, and not one of units.
            if below.iter().any(|cell| cell.text.replace(',', ".").parse::<f64>().is_ok()) {
                below.clear();
            }
            let unit = |cell: &Cell| {
                let under = below
                    .iter()
                    .find(|under| under.column == cell.column)
                    .map(|under| bare_unit(&under.text.to_lowercase()));
                Some(name_and_unit(cell).1).filter(|own| !own.is_empty()).or(under).unwrap_or_default()
            };
            let is_in = |cell: &Cell, units: &[&str]| units.contains(&unit(cell).as_str());
            let is_in_degrees = is_in(heading, &DEGREES);
            for (cell, is_known) in
                [(x, is_in(x, &METRES)), (y, is_in(y, &METRES)), (heading, is_in_degrees || is_in(heading, &RADIANS))]
            {
                let described = cell.described();
                if !is_known {
                    return Err(invalid(format!("{described} is not in metres, radians or degrees; convert it")));
                }
                if header.iter().filter(|other| name_and_unit(other) == name_and_unit(cell)).count() > 1 {
                    return Err(invalid(format!("{described} is the name of two columns; remove one")));
                }
            }
            let mut columns = vec![x.column, y.column, heading.column];
            // Another program's `speed` or `steer` may mean something else, so only our own table gives states.
            let own =
                |name: &str| header.iter().find(|cell| cell.text.eq_ignore_ascii_case(name)).map(|cell| cell.column);
            let [is_car, is_differential] = COLUMNS.map(|names| names.split(',').all(|name| own(name).is_some()));
            let is_differential = is_differential && !is_car;
            if is_car || is_differential {
                columns.extend(["t", "speed", if is_car { "steer" } else { "turn_rate" }].into_iter().filter_map(own));
                columns.extend((1..).map_while(|trailer| own(&format!("hitch_angle_{trailer}"))));
            }
            let last_column = header[header.len() - 1].column;
            return Ok(Some(Self {
                skipped: index + 1 + usize::from(!below.is_empty()),
                delimiter,
                columns,
                last_column,
                is_in_degrees,
                is_differential,
            }));
        }
        Ok(None)
    }

    /// Three columns, which are x, y and the heading.
    fn of_bare(lines: &[&str]) -> Result<Self> {
        let advice = "give three columns, x, y and heading, or a header with `x`, `y`, and `heading`, `yaw` or `theta`";
        let skipped = lines.iter().position(|line| starts_the_data(line));
        let skipped =
            skipped.ok_or_else(|| invalid(format!("this is not JSON, and has no row of numbers; {advice}")))?;
        let delimiter = table::delimiter(&lines[skipped..=skipped], 3);
        for (line, text) in (1..).zip(&lines[..skipped]).filter(|(_, text)| !is_comment(text)) {
            if table::row(line, text, delimiter)?.len() >= 3 {
                return Err(invalid(format!("line {line}, `{}`, is no pose; {advice}", json::excerpt(text))));
            }
        }
        let first = table::row(skipped as u64 + 1, lines[skipped], delimiter)?;
        let [_, _, last] = &first[..] else {
            return Err(invalid(format!(
                "line {} has {}; {advice}",
                skipped + 1,
                crate::files::counted(first.len(), "cell")
            )));
        };
        let columns = first.iter().map(|cell| cell.column).collect();
        Ok(Self { skipped, delimiter, columns, last_column: last.column, is_in_degrees: false, is_differential: false })
    }
}

/// `Yaw (deg)`, `yaw_deg` and `yaw [deg]` are all `yaw` and `deg`.
fn name_and_unit(cell: &Cell) -> (String, String) {
    let text = cell.text.to_lowercase();
    let (name, unit) = text.split_at(text.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(text.len()));
    (name.into(), bare_unit(unit))
}

fn bare_unit(text: &str) -> String {
    text.trim_matches(|mark| " _/()[]".contains(mark)).into()
}

/// Whether the path runs along its headings if they are degrees, and across them if they are radians.
pub fn fits_degrees(poses: &[Waypoint]) -> bool {
    let sideways = |scale: f64| -> f64 {
        let slip = |pair: &[Waypoint]| {
            let (sin, cos) = (scale * pair[0].heading).sin_cos();
            ((pair[1].y - pair[0].y) * cos - (pair[1].x - pair[0].x) * sin).abs()
        };
        poses.windows(2).map(slip).sum()
    };
    2.0 * sideways(1f64.to_radians()) < sideways(1.0)
}

#[cfg(test)]
mod tests;
