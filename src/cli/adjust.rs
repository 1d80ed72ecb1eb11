//! `kinoweld correct`, `gap-fill`, `repair` and `feedback`.

use std::path::PathBuf;

use serde::de::DeserializeOwned;

use super::failure::{Failure, Outcome};
use super::input::Inputs;
use super::output::OutputArgs;
use super::scenario::OptionArgs;
use crate::adjust::{Adjusted, Request, Solver};
use crate::deadline::Deadline;
use crate::files::counted;

/// What the four subcommands take.
#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
pub struct Args {
    /// The request in JSON or YAML, or `-` for standard input.
    file: PathBuf,
    #[command(flatten)]
    options: OptionArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    /// Carries out the request of type `R` in the file.
    pub fn run<R: Request + DeserializeOwned>(self) -> Outcome {
        let inputs = Inputs::default();
        let input = inputs.open(&self.file)?;
        let clock = Deadline::start();
        let mut request = input.read(|source| {
            let mut request: R = source.parse()?;
            source.embed_image(request.world_mut())?;
            Ok(request)
        })?;
        self.options.apply(request.options_mut());
        let outputs = self.output.check(&inputs)?;
        let answer = request.answer(&clock)?;
        let plan = answer.to_any_plan();
        let for_cars = || {
            Failure::bad_input(
                "drawings, swept paths, CSV and MCAP are for cars and differential drives; this vehicle's answer is JSON only",
            )
        };
        outputs.write_answer(request.title(), None, &answer, &in_words(&answer), || {
            let (plan, start) = (plan.as_ref().ok_or_else(for_cars)?, &answer.trajectory[0]);
            Ok((plan, request.site([start.x, start.y])?))
        })
    }
}

/// As in "12.3 s, 20.1 m, 0 cusps, 3 deformations, bent; changed in 0.4 ms".
fn in_words(answer: &Adjusted) -> String {
    let notes = [(answer.bent, ", bent"), (answer.retimed, ", retimed")];
    let notes: String = notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
    let done = if answer.solver == Solver::Planner { "planned anew" } else { "changed" };
    let deformations = counted(answer.deformations.len(), "deformation");
    format!("{}, {deformations}{notes}; {done} in {:.1} ms", answer.summary.in_words(), answer.stats.total_ms)
}
