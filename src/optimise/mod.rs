//! The cost of a trajectory, and its local optimisation.
//!
//! The method is sequential quadratic programming (SQP) over a multiple-shooting transcription: the
//! states and commands of all stages are unknowns, and the model is a constraint between neighbours.
//! The order of gears stays as it is. The result is only nearly feasible, so it is driven anew and
//! welded to its end by the affine fill. Nothing here has to converge for the planner to be right:
//! what comes out is checked like any other path.

mod contacts;
mod cost;
mod dynamics;
mod ground;
mod guess;
mod inequalities;
mod linearise;
mod program;
mod recipe;
mod room;
mod scales;
mod sensitivity;
mod sqp;
mod stages;
#[cfg(test)]
mod tests;
mod weld;

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::trajectory::Path;
use crate::world::CollisionChecker;
pub use cost::{Cost, Shortfall};
use linearise::Linearisation;
pub use recipe::Recipe;
pub use room::planning_checker;
pub use scales::Scales;
use sqp::Sqp;
use stages::Stages;
pub use weld::HAIR;

pub struct Optimiser<'a> {
    problem: &'a Problem,
    scales: Scales,
    checker: CollisionChecker<'a>,
    pub deadline: Deadline,
    /// Stages linearised and solved so far, as a measure of work that does not depend on the clock.
    pub work: u64,
    /// For places where centimetres count: it keeps out of shortcuts that almost fit, asks for less room, and takes
    /// more and shorter steps.
    pub is_strict: bool,
}

impl<'a> Optimiser<'a> {
    pub fn new(problem: &'a Problem, deadline: Deadline) -> Self {
        let (scales, checker) = (Scales::of(&problem.rig), planning_checker(problem));
        Self { problem, scales, checker, deadline, work: 0, is_strict: false }
    }

    /// A clear path from the start to the goal, near `guess`.
    ///
    /// The guess may jump a little, graze obstacles, and ask for somewhat more than the limits allow.
    pub fn optimise(&mut self, guess: &Path, recipe: Recipe) -> Option<Path> {
        let (problem, scales) = (&*self.problem.ending(guess), &self.scales);
        let (guess, profile) = guess::timed(problem, guess)?;
        let stages = Stages::cut(problem, scales, &guess, &profile, recipe.fineness)?;
        let run = match problem.rig.trailers.len() {
            0 => Sqp::<5, 8>::run,
            1 => Sqp::<6, 9>::run,
            2 => Sqp::<7, 10>::run,
            3 => Sqp::<8, 11>::run,
            _ => Sqp::<9, 12>::run,
        };
        let mut linearisation = Linearisation::new(problem, scales);
        linearisation.is_strict = self.is_strict;
        if let Some(cost) = recipe.cost.filter(|_| !problem.world.is_plain()) {
            linearisation.dearness += cost.of_ground(problem, &guess, 0..guess.paces.len()) / profile.duration();
        }
        run(stages, linearisation, recipe, &mut self.checker, &self.deadline, &mut self.work)
    }
}
