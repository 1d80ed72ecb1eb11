//! The `kinoweld` command.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::{Effort, Scenario, server};

#[derive(Parser)]
#[command(version, about)]
enum Command {
    /// Plan a trajectory and print it as JSON.
    Plan {
        file: PathBuf,
        #[arg(long)]
        seed: Option<u64>,
        #[arg(long)]
        effort: Option<Effort>,
        #[arg(long)]
        time_limit: Option<f64>,
    },
    /// Serve the HTTP API.
    Serve(server::Config),
}

fn run(command: Command) -> Result<(), Box<dyn std::error::Error>> {
    match command {
        Command::Plan { file, seed, effort, time_limit } => {
            let mut scenario = Scenario::from_json(std::fs::read(file)?)?;
            scenario.options.seed = seed.unwrap_or(scenario.options.seed);
            scenario.options.effort = effort.unwrap_or(scenario.options.effort);
            scenario.options.time_limit = time_limit.unwrap_or(scenario.options.time_limit);
            println!("{}", serde_json::to_string(&crate::plan(&scenario)?)?);
        }
        Command::Serve(config) => server::run(config)?,
    }
    Ok(())
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(Command::parse()).map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
