//! `kinoweld bench`.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::bench_report::{Row, Run, table};
use super::destination;
use super::failure::{Failure, Outcome, say};
use super::input::Inputs;
use super::output::json_line;
use super::scenario::ScenarioArgs;
use crate::deadline::Deadline;
use crate::error::{ErrorCode, Result};
use crate::planner;
use crate::scenario::Scenario;

const EXAMPLES: &str = "\
Examples:
  kinoweld bench scenarios
  kinoweld bench scenarios --seeds 100 --effort first --json > first.json
  kinoweld bench slalom maze --proximity 0.1 --time-limit 1";

/// Plan each scenario with many seeds, one at a time, and report times and quality.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// Folders of JSON scenarios, or anything that `plan` reads.
    #[arg(value_name = "DIR", required = true)]
    sources: Vec<PathBuf>,
    /// How many seeds to try, counting up from each scenario's own.
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    seeds: u64,
    /// Print every run as JSON, and the table on standard error.
    #[arg(long)]
    json: bool,
    /// For comparison: fill no gaps, and time how long the trees take to come this close.
    #[arg(long, value_name = "METRES")]
    proximity: Option<f64>,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.proximity.is_some_and(|gap| gap.is_nan() || gap <= 0.0) {
            return Err(Failure::bad_input("--proximity: give a distance above 0"));
        }
        let mut scenarios = Vec::new();
        for source in &self.sources {
            for file in files_in(source)? {
                let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                scenarios.push((name, self.scenario.load(Some(&file), &Inputs::default())?.0));
            }
        }
        let progress = ProgressBar::new(self.seeds * scenarios.len() as u64);
        progress
            .set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg:24}").map_err(Failure::no_result)?);
        let mut rows = Vec::new();
        for (name, mut scenario) in scenarios {
            progress.set_message(name.escape_debug().to_string());
            let mut runs = Vec::new();
            for _ in 0..self.seeds {
                runs.push(match self.measure(&scenario) {
                    Err(error) if matches!(error.code, ErrorCode::InvalidRequest | ErrorCode::TooLarge) => {
                        return Err(Failure::from(error).about(name));
                    }
                    measured => measured.unwrap_or_else(|error| Run { error: Some(error.code), ..Run::new(&scenario) }),
                });
                scenario.options.seed = scenario.options.seed.wrapping_add(1);
                progress.inc(1);
            }
            rows.push(Row::new(name, runs));
        }
        progress.finish_and_clear();
        if !self.json {
            return destination::print(table(&rows).as_bytes());
        }
        table(&rows).lines().for_each(say);
        destination::print(&json_line(&rows).map_err(Failure::no_result)?)
    }

    fn measure(&self, scenario: &Scenario) -> Result<Run> {
        let Some(gap) = self.proximity else { return crate::plan(scenario).map(|plan| Run::new(scenario).with(&plan)) };
        let deadline = scenario.options.deadline(&Deadline::start())?;
        planner::meet_by_proximity(&scenario.to_problem(&deadline)?, gap, &deadline)?;
        Ok(Run { first_solution_ms: Some(deadline.elapsed_ms()), ..Run::new(scenario) })
    }
}

/// A folder's JSON files by name; anything else stands for itself.
fn files_in(source: &Path) -> Outcome<Vec<PathBuf>> {
    if !source.is_dir() {
        return Ok(vec![source.into()]);
    }
    let unreadable = |error| Failure::bad_input(format!("cannot read {}: {error}", source.display()));
    let entries = source.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(unreadable)?;
    files.retain(|file| file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")));
    files.sort();
    if files.is_empty() {
        return Err(Failure::bad_input(format!("{} holds no .json file", source.display())));
    }
    Ok(files)
}
