//! A case of the TPCAP parking benchmark.
//!
//! It is one run of numbers: the start's x, y and heading, the goal's, the number of obstacles,
//! each one's number of vertices, and then x and y of every vertex.

use serde_json::json;

use super::{Draft, invalid};
use crate::error::Result;
use crate::format::json;

/// Metres by which the world reaches past the start and the goal.
const MARGIN: f64 = 8.0;

struct Cell {
    line: u64,
    column: usize,
    text: String,
}

pub fn read(text: &str) -> Result<Draft> {
    let cells = cells(text)?;
    let numbers = numbers(&cells)?;
    let hint = "the start's x, y and heading, the goal's, and the number of obstacles";
    let Some(&[x0, y0, heading0, x1, y1, heading1, _]) = numbers.first_chunk() else {
        return Err(invalid(format!("line {}: a TPCAP case begins with 7 numbers: {hint}", cells[0].line)));
    };
    let count = |index: usize, fewest: f64, what: &str| {
        let number = numbers[index];
        if number.fract() == 0.0 && number >= fewest && number < (numbers.len() - index) as f64 {
            return Ok(number as usize);
        }
        Err(invalid(format!(
            "{} should be a TPCAP case's number of {what}, a whole number from {fewest} that the rest of the file has \
             room for. Is the file cut short, or are commas both separators and decimal marks?",
            cells[index].described()
        )))
    };
    let first_vertex = 7 + count(6, 0.0, "obstacles")?;
    let sizes = (7..first_vertex).map(|index| count(index, 2.0, "vertices")).collect::<Result<Vec<_>>>()?;
    let needed = first_vertex + 2 * sizes.iter().sum::<usize>();
    if needed != numbers.len() {
        let line = cells[needed.min(cells.len() - 1)].line;
        return Err(invalid(format!(
            "line {line}: by its counts of obstacles and vertices this TPCAP case needs {needed} numbers, but it has {}",
            numbers.len()
        )));
    }
    let mut vertices = numbers[first_vertex..].chunks(2);
    let obstacles = sizes.iter().map(|&size| {
        let points: Vec<_> = vertices.by_ref().take(size).collect();
        json!({"type": if size == 2 { "polyline" } else { "polygon" }, "points": points})
    });
    json::from_value(json!({
        "vehicle": {
            "wheelbase": 2.8,
            "body": {"front": 3.76, "rear": 0.929, "width": 1.942},
            "limits": {"speed": 2.5, "reverse_speed": 2.5, "accel": 1, "steer": 0.75, "steer_rate": 0.5},
        },
        "world": {
            "bounds": {
                "min": [x0.min(x1) - MARGIN, y0.min(y1) - MARGIN],
                "max": [x0.max(x1) + MARGIN, y0.max(y1) + MARGIN],
            },
            "obstacles": obstacles.collect::<Vec<_>>(),
        },
        "start": {"x": x0, "y": y0, "heading": heading0},
        "goal": {"x": x1, "y": y1, "heading": heading1},
    }))
}

/// The cells of the one row or column, below any title and without the padding around it.
fn cells(text: &str) -> Result<Vec<Cell>> {
    let lines: Vec<&str> = text.lines().map(|line| if is_remark(line) { "" } else { line }).collect();
    let first = lines.iter().position(|line| begins_with_number(line));
    let first = first.ok_or_else(|| invalid("no line begins with a number, so this is not a TPCAP case"))?;
    let filled = || lines[first..].iter().filter(|line| !line.trim().is_empty());
    // Down a column, a comma between two digits is a decimal mark.
    let splits_a_number = |line: &&str| line.trim_matches([',', ' ']).split(',').count() <= 2;
    let is_column = filled().count() >= 7 && filled().all(splits_a_number);
    let marked = [';', '\t', '|'].into_iter().find(|&mark| filled().any(|line| line.contains(mark)));
    let has_spaces_only = lines[first].split_whitespace().filter(|word| !word.ends_with(',')).count() >= 7;
    let delimiter = marked.unwrap_or(if is_column {
        ';'
    } else if has_spaces_only && !lines[first].contains(" ,") {
        ' '
    } else {
        ','
    });
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter as u8).buffer_capacity(256);
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    for (line, text) in (1..).zip(&lines).skip(first) {
        let text = if is_column { text.trim_matches([',', ' ']) } else { text };
        let record = reader.from_reader(text.as_bytes()).into_records().next().transpose();
        let record = record.map_err(|error| invalid(format!("line {line}: {error}")))?.unwrap_or_default();
        let cell = |(column, text): (usize, &str)| Cell { line, column, text: text.trim().trim_matches('"').into() };
        let row: Vec<Cell> = (1..).zip(&record).map(cell).filter(|cell| !cell.text.is_empty()).collect();
        if let Some(pair) = row.windows(2).find(|pair| delimiter != ' ' && pair[1].column != pair[0].column + 1) {
            return Err(invalid(format!("line {line}, cell {} is empty; fill it or remove it", pair[0].column + 1)));
        }
        rows.extend((!row.is_empty()).then_some(row));
    }
    if rows.len() > 1 && rows.iter().any(|row| row.len() > 1) {
        let line = rows[1][0].line;
        return Err(invalid(format!(
            "line {line}: a TPCAP case is one row or one column of numbers, but this is a table"
        )));
    }
    Ok(rows.into_iter().flatten().collect())
}

fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

fn begins_with_number(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || ",;|\"'+-−.".contains(c));
    line.starts_with(|c: char| c.is_ascii_digit())
}

fn numbers(cells: &[Cell]) -> Result<Vec<f64>> {
    let with = |mark: char| cells.iter().find(|cell| cell.text.contains(mark));
    if let (Some(comma), Some(point)) = (with(','), with('.')) {
        return Err(invalid(format!(
            "{} has a comma and {} has a point, so one may separate thousands; use one decimal mark and no other",
            comma.described(),
            point.described()
        )));
    }
    let number = |cell: &Cell| {
        let parsed = cell.text.replace(',', ".").replace('−', "-").parse::<f64>().ok();
        parsed
            .filter(|number| number.is_finite())
            .ok_or_else(|| invalid(format!("{} is not a number", cell.described())))
    };
    cells.iter().map(number).collect()
}

impl Cell {
    fn described(&self) -> String {
        format!("`{}` in line {}, cell {}", json::excerpt(&self.text), self.line, self.column)
    }
}
