//! The `kinoweld` command: one file for each subcommand, and helpers that they share.

mod adjust;
mod bench;
mod bench_report;
mod calibrate;
mod convert;
mod destination;
mod examples;
mod failure;
mod fleet;
mod input;
mod masks;
mod output;
mod plan;
mod pose;
mod scenario;
mod simulate;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::adjust::{CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest};
use crate::server;
use failure::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  kinoweld examples                                  list what is built in
  kinoweld plan parallel-parking --svg parking.svg   plan an example, and draw it
  kinoweld plan yard.json -o plan.json               plan a scenario of your own
  kinoweld fleet lorry-yard --animated-svg yard.svg  plan many vehicles at once
  kinoweld verify yard.json plan.json                check a plan from any planner
  kinoweld simulate yard.json plan.json              drive it with lag and noise
  kinoweld serve --listen 127.0.0.1:8080             serve the HTTP API

Exit status: 0 done, 1 no plan or not admissible, 2 bad input.";

/// Exact kinodynamic motion planning for cars, differential drives and their trailers.
#[derive(Parser)]
#[command(name = "kinoweld", version, after_help = EXAMPLES)]
enum Command {
    Plan(plan::Args),
    Fleet(fleet::Args),
    Verify(verify::Args),
    Simulate(Box<simulate::Args>),
    Calibrate(calibrate::Args),
    /// Move the end of a trajectory to a target.
    Correct(adjust::Args),
    /// Join two trajectories.
    GapFill(adjust::Args),
    /// Steer a trajectory round new obstacles.
    Repair(adjust::Args),
    /// Lead a vehicle from a measured state to its trajectory's end.
    Feedback(adjust::Args),
    Convert(convert::Args),
    Examples(examples::Args),
    Bench(bench::Args),
    /// Serve the HTTP API.
    Serve(server::Config),
    /// Print a shell's completion script.
    #[command(after_help = "Example:\n  source <(kinoweld completions bash)")]
    Completions {
        /// The shell to complete in.
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Plan(args) => args.run(),
            Self::Fleet(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Simulate(args) => args.run(),
            Self::Calibrate(args) => args.run(),
            Self::Correct(args) => args.run::<CorrectRequest>(),
            Self::GapFill(args) => args.run::<GapFillRequest>(),
            Self::Repair(args) => args.run::<RepairRequest>(),
            Self::Feedback(args) => args.run::<FeedbackRequest>(),
            Self::Convert(args) => args.run(),
            Self::Examples(args) => args.run(),
            Self::Bench(args) => args.run(),
            Self::Serve(config) => serve(config),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "kinoweld", &mut script);
                destination::print(&script)
            }
        }
    }
}

fn serve(config: server::Config) -> Outcome {
    // Docker takes only 1 for unhealthy.
    let is_probe = config.check_health;
    server::run(config).map_err(|error| {
        if is_probe || error.kind() == std::io::ErrorKind::Interrupted {
            Failure::no_result(error)
        } else {
            Failure::bad_input(error).about("cannot serve")
        }
    })
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    Command::parse().run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
