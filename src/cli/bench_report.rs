//! What `kinoweld bench` measured, summed up.

use serde::Serialize;

use crate::error::ErrorCode;
use crate::scenario::{Plan, Scenario};

/// One seed's outcome. What was not measured is null.
#[derive(Default, Serialize)]
pub struct Run {
    pub seed: u64,
    pub error: Option<ErrorCode>,
    pub first_solution_ms: Option<f64>,
    pub total_ms: Option<f64>,
    pub duration: Option<f64>,
    pub length: Option<f64>,
    pub cusps: Option<u32>,
    pub least_distance: Option<f64>,
}

impl Run {
    pub fn new(scenario: &Scenario) -> Self {
        Self { seed: scenario.options.seed, ..Self::default() }
    }

    pub fn with(self, plan: &Plan) -> Self {
        Self {
            first_solution_ms: Some(plan.stats.first_solution_ms),
            total_ms: Some(plan.stats.total_ms),
            duration: Some(plan.summary.duration),
            length: Some(plan.summary.length),
            cusps: u32::try_from(plan.summary.cusps).ok(),
            least_distance: plan.summary.least_distance,
            ..self
        }
    }
}

/// One scenario. A failure counts as slower than any success; quality is over the successes.
#[derive(Serialize)]
pub struct Row {
    scenario: String,
    success_rate: f64,
    median_first_solution_ms: Option<f64>,
    p95_first_solution_ms: Option<f64>,
    median_total_ms: Option<f64>,
    median_duration: Option<f64>,
    median_length: Option<f64>,
    median_cusps: Option<f64>,
    median_least_distance: Option<f64>,
    runs: Vec<Run>,
}

/// The nearest-rank percentile of `count` values, of which those not given are the largest.
fn percentile(values: impl Iterator<Item = f64>, count: usize, percent: usize) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((count * percent).div_ceil(100).checked_sub(1)?).copied()
}

impl Row {
    pub fn new(scenario: String, runs: Vec<Run>) -> Self {
        let solved = runs.iter().filter(|run| run.error.is_none()).count();
        let over = |count, percent, figure: fn(&Run) -> Option<f64>| {
            percentile(runs.iter().filter_map(figure), count, percent)
        };
        Self {
            scenario,
            success_rate: solved as f64 / runs.len() as f64,
            median_first_solution_ms: over(runs.len(), 50, |run| run.first_solution_ms),
            p95_first_solution_ms: over(runs.len(), 95, |run| run.first_solution_ms),
            median_total_ms: over(runs.len(), 50, |run| run.total_ms),
            median_duration: over(solved, 50, |run| run.duration),
            median_length: over(solved, 50, |run| run.length),
            median_cusps: over(solved, 50, |run| run.cusps.map(f64::from)),
            median_least_distance: over(solved, 50, |run| run.least_distance),
            runs,
        }
    }
}

pub fn table(rows: &[Row]) -> String {
    let name = |row: &Row| row.scenario.escape_debug().to_string();
    let width = rows.iter().map(|row| name(row).chars().count()).fold("scenario".len(), usize::max);
    let line =
        |name: &str, cells: [String; 8]| format!("{name:width$}{}\n", cells.map(|cell| format!("{cell:>11}")).concat());
    let figure = |value: Option<f64>, decimals: usize| value.map_or("-".into(), |value| format!("{value:.decimals$}"));
    let body = rows.iter().map(|row| {
        let [first, p95, total, duration, length] = [
            row.median_first_solution_ms,
            row.p95_first_solution_ms,
            row.median_total_ms,
            row.median_duration,
            row.median_length,
        ]
        .map(|value| figure(value, 2));
        let solved = format!("{}/{}", row.runs.iter().filter(|run| run.error.is_none()).count(), row.runs.len());
        let (cusps, least) = (figure(row.median_cusps, 0), figure(row.median_least_distance, 3));
        line(&name(row), [solved, first, p95, total, duration, length, cusps, least])
    });
    let head =
        ["solved", "first ms", "p95 ms", "total ms", "duration", "length", "cusps", "least dist"].map(String::from);
    [line("scenario", head)].into_iter().chain(body).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_count_as_slowest() {
        let times = || [3.0, 1.0, 2.0].into_iter();
        assert_eq!(percentile(times(), 3, 50), Some(2.0));
        assert_eq!(percentile(times(), 5, 50), Some(3.0));
        assert_eq!(percentile(times(), 4, 95), None);
        assert_eq!(percentile(std::iter::empty(), 0, 50), None);
    }
}
