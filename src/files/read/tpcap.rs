//! A case of the TPCAP parking benchmark.
//!
//! It is one run of numbers: the start's x, y and heading, the goal's, the number of obstacles,
//! each one's number of vertices, and then x and y of every vertex.

use super::table::{Cell, cells, numbers};
use super::{Draft, invalid};
use crate::error::Result;
use crate::scenario::{Body, Goal, Limits, Obstacle, Start, Vehicle, World};

/// Metres by which the world reaches past the start and the goal.
const MARGIN: f64 = 8.0;

pub fn read(text: &str) -> Result<Draft> {
    let cells = cells(text)?;
    // Empty cells before the first are a spreadsheet's margin, unless the case then makes no sense.
    case(&cells).map_err(|mut error| {
        if cells[0].column > 1 {
            error.detail += &format!(" (note that cell {} of line {} is empty)", cells[0].column - 1, cells[0].line);
        }
        error
    })
}

fn case(cells: &[Cell]) -> Result<Draft> {
    let numbers = numbers(cells)?;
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
    let mut vertices = numbers[first_vertex..].as_chunks().0.iter().copied();
    let obstacles = sizes.iter().map(|&size| {
        let points = vertices.by_ref().take(size);
        if size == 2 { Obstacle::polyline(points) } else { Obstacle::polygon(points) }
    });
    let (min, max) = ([x0.min(x1) - MARGIN, y0.min(y1) - MARGIN], [x0.max(x1) + MARGIN, y0.max(y1) + MARGIN]);
    let limits = Limits { reverse_speed: Some(2.5), ..Limits::new(2.5, 1.0, 0.75, 0.5) };
    Ok(Draft {
        vehicle: Some(Vehicle::new(2.8, Body::rectangle(3.76, 0.929, 1.942), limits)),
        world: Some(World::from_bounds(min, max).with_obstacles(obstacles)),
        start: Some(Start::new(x0, y0, heading0)),
        goal: Some(Goal::new(x1, y1, heading1)),
        ..Draft::default()
    })
}
