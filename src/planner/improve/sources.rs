//! When each source of guesses is worth asking. Every method gives the jobs that are due, up to two.

use super::cut::{without_loops, without_short_runs};
use super::explore::{ALONG_ROUTE, agree, may_have_missed_a_passage};
use super::incumbent::TIGHT;
use super::proposals::POLISHING;
use super::queue::{FAR_BETTER, MOST_ALLOWANCE, Queue};
use super::round::{Job, Proposal, Source};
use super::shortcut::Candidate;
use super::task::Task;
use crate::order::Extremes;
use crate::planner::pair::Rival;
use crate::planner::waiting::SLIGHT_DELAY;

// Tuned, on parking and docking problems.
/// The allowances that exploring gets where the best path has no cusp, one, and more: shunts come in many kinds.
const EXPLORING: [f64; 3] = [0.5, 1.6, 6.0];
/// The jobs that one allowance is shared among.
const SHARES: u64 = 6;
/// Exploring ends at a path within this factor of the estimate: with nothing in the way, and for a rig's car alone.
const NEAR_BOUND: [f64; 2] = [1.06, 1.2];
/// A path that costs this many times what it would in the other gears may only be the easiest to find. The searches
/// then have to undercut it, and get this many allowances.
const WRONG_GEAR: [f64; 2] = [3.0, 50.0];
/// The work that exploring gets on top, for each body, if the best path spends as long waiting as driving.
const WAITING: f64 = 80_000.0;
/// The most searches for the car alone.
const UNHITCHED: usize = 3;
/// Searches for a nimbler vehicle, each with its own optimism: as a rule, and while the optimiser fails on their paths.
const OPTIMISTIC: [usize; 2] = [2, 6];
/// The angles that the strides of successive lattices turn by. The last two are only for a committed vehicle.
const LATTICES: [f64; 4] = [0.2, 0.15, 0.17, 0.13];
/// An allowance above this shows that sampling had trouble.
const HARD: u64 = 20_000;
/// The allowances for finding a roomier path, which is often a detour.
const CAUTIOUS: u64 = 4;
/// The work of looking for a roomier path, if the optimiser has succeeded on none.
const LAST_RESORT: u64 = 700_000;

pub fn twice(job: impl Fn() -> Job) -> Vec<Job> {
    vec![job(), job()]
}

impl Queue<'_, '_> {
    pub(super) fn openings(&mut self) -> Vec<Job> {
        if !self.round.asked.is_empty() {
            return Vec::new();
        }
        let first = Job::of(Source::Explore, Task::Shorten(self.incumbent.path().clone()));
        // A train is too far from its car for the optimiser to make room for it.
        let rig = &self.second.problem.rig;
        vec![
            first,
            if rig.tows() && !rig.is_train() {
                Job::of(Source::Unhitched, Task::Unhitched)
            } else {
                self.exploration()
            },
        ]
    }

    pub(super) fn searches(&mut self) -> Vec<Job> {
        if self.is_worth_exploring() {
            return twice(|| self.exploration());
        }
        let (round, least) = (&self.round, self.least_estimate());
        let (asked, is_lost) = (round.times_asked(Source::Unhitched), self.is_lost());
        if is_lost && asked < UNHITCHED {
            return twice(|| Job::of(Source::Unhitched, Task::Unhitched));
        }
        let is_held_up = round.times_asked(Source::AlongRoute) < ALONG_ROUTE && self.avoid_waiting();
        let round = &self.round;
        let known =
            Vec::from_iter(round.candidates.iter().map(|candidate| &candidate.path).chain([self.incumbent.path()]));
        if round.times_asked(Source::AlongRoute) >= ALONG_ROUTE
            || !(is_lost || is_held_up || may_have_missed_a_passage(self.searcher, &known))
        {
            return Vec::new();
        }
        self.second.guide = self.searcher.guide.clone();
        let work = (2 * self.allowance).min(MOST_ALLOWANCE / 2);
        let mut jobs = twice(|| Job::of(Source::AlongRoute, Task::AlongRoute { work, to_beat: least }));
        // A passage is much easier to find for the car alone.
        if !is_lost && !is_held_up && (1..UNHITCHED).contains(&asked) {
            jobs[1] = Job::of(Source::Unhitched, Task::UnhitchedAlongRoute { work, to_beat: least });
        }
        jobs
    }

    /// Whether the car alone has a far better way, and none of its paths has shown what that is worth to the rig.
    fn is_lost(&self) -> bool {
        let round = &self.round;
        round.failures(Source::Unhitched) >= round.times_asked(Source::Unhitched)
            && round.unhitched.is_some_and(|car| car < FAR_BETTER * self.least_estimate())
    }

    pub(super) fn is_worth_exploring(&self) -> bool {
        let (steering, problem, round) = (self.second.steering(), self.second.problem, &self.round);
        let cusps = round
            .candidates
            .iter()
            .least_by(|candidate| candidate.estimate)
            .map_or(0, |candidate| candidate.path.cusps());
        // A differential drive has as many kinds of way without a cusp, since it may turn round anywhere.
        // A rig that cannot be made to follow its car has to find that way for itself.
        let is_left_behind = round.times_asked(Source::Unhitched) >= UNHITCHED && self.is_lost();
        let variety = if problem.rig.is_differential || is_left_behind { 2 } else { cusps.min(2) };
        let waiting = self.waiting();
        let allowances = if self.undercuts() { WRONG_GEAR[1] } else { EXPLORING[variety] };
        let work = self.allowance as f64 * allowances + WAITING * waiting * problem.rig.bodies.len() as f64;
        if round.explored >= (work as u64).min(MOST_ALLOWANCE) {
            return false;
        }
        // A committed vehicle has one way that is easy to find, and that is seldom its best.
        if problem.is_committed() || waiting > SLIGHT_DELAY || self.undercuts() || self.is_thorough() {
            return true;
        }
        let bound = if problem.rig.tows() {
            round.unhitched.filter(|_| self.has_optimised).map(|car| NEAR_BOUND[1] * car)
        } else {
            steering.least_cost(&problem.start, &problem.goal().end).map(|(open, _)| NEAR_BOUND[0] * open)
        };
        bound.is_none_or(|bound| self.least_estimate() >= bound) && !agree(steering, &round.candidates)
    }

    pub(super) fn exploration(&self) -> Job {
        let (work, estimate) = (self.allowance / SHARES, self.least_estimate());
        let rival = Rival { estimate, delay: estimate - estimate / (1.0 + self.waiting()) };
        Job::of(Source::Explore, Task::Explore { work, rival, undercuts: self.undercuts() })
    }

    /// Whether the searches are to find only paths that are cheaper as they stand than the best one.
    pub(super) fn undercuts(&self) -> bool {
        let in_other_gears = || self.second.steering().estimator.path(&self.incumbent.path().reversed());
        self.second.problem.penalties.reverse > 1.0 && self.least_estimate() > WRONG_GEAR[0] * in_other_gears()
    }

    /// Proposes each new incumbent without some of its shunts.
    pub(super) fn cuts(&mut self) -> Vec<Job> {
        if std::mem::replace(&mut self.round.is_cut, true) {
            return Vec::new();
        }
        // A loop may be there for a via point.
        let mut cuts = if self.second.problem.via.is_empty() {
            without_loops(&self.second, self.incumbent.path())
        } else {
            Vec::new()
        };
        cuts.extend(without_short_runs(&self.second, &self.incumbent));
        let estimator = self.second.steering().estimator;
        for candidate in cuts.into_iter().map(|cut| Candidate::guess(&estimator, cut)) {
            if !self.round.proposals.iter().any(|known| known.candidate.estimate == candidate.estimate) {
                self.round.proposals.push(Proposal { candidate, source: Source::Cut });
            }
        }
        self.proposals()
    }

    /// Searches for the manoeuvres that the ordinary one is apt to miss.
    pub(super) fn rivals(&mut self) -> Vec<Job> {
        let Self { ref incumbent, allowance, has_optimised, .. } = *self;
        let (problem, round, best, mut due) = (self.second.problem, &self.round, incumbent.path(), Vec::new());
        // Where searching is dear, the place is too tight for much optimism.
        let hopes = round.times_asked(Source::Optimistic);
        let keeps_failing = 2 * round.failures(Source::Optimistic) >= hopes && allowance < MOST_ALLOWANCE;
        if problem.is_committed() && hopes < OPTIMISTIC[usize::from(keeps_failing)] {
            return twice(|| Job::of(Source::Optimistic, Task::Optimistic { work: allowance.min(MOST_ALLOWANCE / 4) }));
        }
        if (incumbent.soft_violation().margin >= TIGHT || !has_optimised) && round.times_asked(Source::Cautious) == 0 {
            let work = if has_optimised { (CAUTIOUS * allowance).min(LAST_RESORT) } else { LAST_RESORT };
            due.push(Job::of(Source::Cautious, Task::Cautious { work }));
        }
        // A lattice helps a car that shunts where a moving end hampers sampling, or shunts a lot where that had trouble.
        let is_tangled = if problem.is_committed() { best.cusps() >= 2 } else { best.cusps() >= 3 && allowance > HARD };
        if is_tangled && !problem.rig.tows() {
            let untangling = |turn| Job::of(Source::Lattice, Task::Untangle { path: best.clone(), turn });
            let turns = LATTICES.into_iter().take(if problem.is_committed() { LATTICES.len() } else { 2 });
            due.extend(turns.skip(round.times_asked(Source::Lattice)).map(untangling));
        }
        due.truncate(2);
        due
    }

    /// Optimises the incumbent on while that stops short, and at effort `best` in ever other stages.
    pub(super) fn polish(&mut self) -> Vec<Job> {
        if (self.has_converged && !self.is_thorough()) || std::mem::replace(&mut self.round.is_polished, true) {
            return Vec::new();
        }
        let best = self.incumbent_as_guess();
        let finer = self.is_thorough().then(|| self.second.random.between(1.5, 4.0));
        [POLISHING]
            .into_iter()
            .chain(finer)
            .map(|fineness| self.optimisation(Proposal { candidate: best.clone(), source: Source::Polish }, fineness))
            .collect()
    }
}
