//! The cost of a trajectory, and its local optimisation.
//!
//! The method is sequential quadratic programming (SQP) over a multiple-shooting transcription: the
//! states and commands of all stages are unknowns, and the model is a constraint between neighbours.
//! The order of gears stays as it is. The result is only nearly feasible, so it is driven anew and
//! welded to its end by the affine fill, and then timed. Nothing here has to converge for the planner to be right:
//! what comes out is checked like any other path.

mod contacts;
mod cost;
mod damping;
mod descent;
mod guess;
mod interval;
mod linearise;
mod options;
mod passes;
mod program;
mod restoration;
mod room;
mod scales;
mod sqp;
mod stages;
mod terms;
#[cfg(test)]
mod tests;
mod variables;
mod weld;
mod windows;

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::trajectory::{Path, TimedPath};
use crate::world::CollisionChecker;
pub use cost::{Cost, SoftViolation};
pub use options::SolverOptions;
pub use program::{Block, Penalty, Program, Row, Settings, WarmStart};
pub use room::planning_checker;
pub use scales::Scales;
use sqp::Sqp;
pub use sqp::{Failure, Optimised, Stop};
use stages::Stages;
pub use variables::{COMMANDS, Vector};
pub use weld::HAIR;

/// In fewer stages than this, in all and for each run between two cusps, a manoeuvre has too few moments to change its
/// commands at. Tuned.
const ENOUGH_STAGES: [usize; 2] = [24, 14];

pub struct Optimiser<'a> {
    problem: &'a Problem,
    scales: Scales,
    checker: CollisionChecker<'a>,
    pub deadline: Deadline,
    /// Stages linearised and solved so far, as a measure of work that does not depend on the clock.
    pub work: u64,
}

impl<'a> Optimiser<'a> {
    pub fn new(problem: &'a Problem, deadline: Deadline) -> Self {
        let (scales, checker) = (Scales::of(&problem.rig), planning_checker(problem));
        Self { problem, scales, checker, deadline, work: 0 }
    }

    /// A clear path from the start to the goal near `guess`, and its timing.
    ///
    /// The guess may jump a little, graze obstacles, and ask for somewhat more than the limits allow.
    pub fn optimise(&mut self, guess: &Path, options: SolverOptions) -> Option<TimedPath> {
        self.solve(guess, options, f64::INFINITY).ok().map(|optimised| optimised.timed)
    }

    /// The same, with the reason for stopping. It gives up on a path that is not going to cost less than `cutoff`.
    pub fn solve(&mut self, guess: &Path, options: SolverOptions, cutoff: f64) -> Result<Optimised, Failure> {
        let (problem, scales) = (&*self.problem.ending(guess), self.scales);
        let timed = |problem: &Problem, guess: &Path| guess::timed(problem, guess).ok_or(Failure::UnusableGuess);
        let guess = timed(problem, guess)?;
        match &windows::ends(problem, &scales, &guess)[..] {
            [_] => self.solve_whole(problem, guess, options, cutoff),
            ends => windows::one_by_one(problem, &scales, &guess.path, ends, |window, guess| {
                self.solve_whole(window, timed(window, guess)?, options, f64::INFINITY)
            }),
        }
    }

    fn solve_whole(
        &mut self,
        problem: &Problem,
        TimedPath { path: guess, profile }: TimedPath,
        options: SolverOptions,
        cutoff: f64,
    ) -> Result<Optimised, Failure> {
        let scales = &self.scales;
        let cut =
            |fineness: f64| Stages::cut(problem, scales, &guess, &profile, fineness).ok_or(Failure::UnusableGuess);
        let mut stages = cut(options.fineness)?;
        let enough = ENOUGH_STAGES[0].max(ENOUGH_STAGES[1] * guess.cusps().saturating_sub(1));
        if options.cost.is_some() && stages.len() < enough {
            stages = cut(options.fineness * enough as f64 / stages.len() as f64)?;
        }
        let run = match problem.rig.trailers.len() + usize::from(stages.clock.is_some()) {
            0 => Sqp::<8, 8>::run,
            1 => Sqp::<9, 12>::run,
            2 => Sqp::<10, 12>::run,
            3 => Sqp::<11, 12>::run,
            4 => Sqp::<12, 12>::run,
            _ => Sqp::<20, 20>::run,
        };
        let mut dearness = problem.penalties.reverse.max(1.0);
        if let Some(cost) = options.cost.filter(|_| !problem.world.is_plain()) {
            dearness *= 1.0 + cost.of_ground(problem, &guess, 0..guess.paces.len()) / profile.duration();
        }
        let cutoff = cutoff - options.cost.map_or(0.0, |cost| cost.per_cusp * guess.cusps() as f64);
        run(
            stages,
            (problem, scales),
            (options.cost, dearness),
            (options.descents, cutoff),
            &mut self.checker,
            &self.deadline,
            &mut self.work,
        )
    }
}
