//! One round of improvement: explore, optimise the best drafts, try the variants of the problem, and polish.

use super::cut::{without, without_loops};
use super::explore::{EAGER_TRIES, SHORTCUTS, along_route, explore};
use super::records::{Attempt, Records};
use super::shortcut::{Draft, shorten};
use super::untangle::untangled;
use crate::optimise::{Cost, Recipe};
use crate::planner::guess::towed;
use crate::planner::restore::optimise_part;
use crate::planner::search::Searcher;
use crate::planner::steering::Steering;
use crate::planner::variants;
use crate::problem::Effort;
use crate::trajectory::{Path, Run};

// All of these are tuned, on parking and docking problems.
/// The work that one round spends on searching for a car, and for a rig with trailers.
const ALLOWANCES: [u64; 2] = [25_000, 200_000];
/// The factor on that for a vehicle that is committed, which has fewer good ways on.
const COMMITTED: u64 = 2;
/// The same at most, where the first path was hard to find.
const MOST_ALLOWANCE: u64 = 1_000_000;
/// The most iterations of the optimiser on a draft. One that is far from its optimum needs them all.
pub const DESCENTS: usize = 15;
/// A draft is worth optimising up to this many times the best estimate: in the first round, and later.
pub const SPREADS: [f64; 2] = [1.12, 1.5];
/// How many drafts are tried without their loops.
const UNLOOPED: usize = 3;
/// A run shorter than this many turning radii may be needless.
const SHORT_RUN: f64 = 0.25;
/// How many runs are tried for that, shortest first, where a cusp is dear or may be there only for the margin.
const DEAR_CUSP_TRIES: usize = 4;
/// The work of looking for a roomier path, if the optimiser has failed on a clear one and succeeded on none.
const LAST_RESORT: u64 = 700_000;
/// A new draft has to beat the best path's estimate by this factor to be worth optimising.
const PROMISING: f64 = 0.96;
/// A path that gives up more than this share of the margin is worth replacing by another.
const TIGHT: f64 = 0.15;
/// Searches for a nimbler vehicle, each with its own optimism: as a rule, and while the optimiser fails on their paths.
const OPTIMISTIC_ROUNDS: [usize; 2] = [2, 5];
/// The most paths of one such search that the optimiser may fail on.
const OPTIMISTIC_FAILURES: usize = 2;
/// A way for the car alone is far better if it costs less than this share of the rig's best.
const FAR_BETTER: f64 = 0.7;
/// The angles that the strides of successive lattices turn by.
const LATTICES: [f64; 3] = [0.2, 0.15, 0.17];

/// A hint's manoeuvre is given up for one that costs less than this share of it.
pub const SWITCH: f64 = 0.85;

pub struct Improver<'s, 'a> {
    pub searcher: &'s mut Searcher<'a>,
    pub records: Records<'a>,
    pub allowance: u64,
    /// Whether the optimiser has succeeded on any path.
    has_optimised: bool,
}

/// Paths for a nimbler vehicle than the real one, best first.
pub fn optimistic_drafts(searcher: &mut Searcher, allowance: u64) -> Vec<Draft> {
    variants::optimistic(searcher, |searcher| explore(searcher, allowance, None))
}

impl<'s, 'a> Improver<'s, 'a> {
    pub fn new(searcher: &'s mut Searcher<'a>, first: &Path) -> Self {
        let (problem, scales) = (searcher.problem, searcher.steering().scales);
        // Where the first path was hard to find, the usual allowance would not find a second.
        let usual = ALLOWANCES[usize::from(problem.rig.tows())] * if problem.is_committed() { COMMITTED } else { 1 };
        let allowance = (2 * searcher.work()).clamp(usual, MOST_ALLOWANCE);
        let cost = if problem.effort == Effort::Best { Cost::quickest } else { Cost::natural };
        Self {
            searcher,
            records: Records::new(problem, cost(problem, &scales), first),
            allowance,
            has_optimised: false,
        }
    }

    /// One round, or at effort `best` as many as there is time for.
    pub fn run(&mut self) {
        let drafts = explore(self.searcher, self.allowance, Some(self.records.best().clone()));
        self.optimise_drafts(&drafts, SPREADS[0]);
        self.cut_loops(&drafts);
        self.try_variants();
        self.polish(1.2, DESCENTS);
        while self.searcher.problem.effort == Effort::Best && !self.searcher.deadline().has_passed() {
            let fineness = self.searcher.random.between(1.5, 4.0);
            self.polish(fineness, 30);
            let mut drafts = explore(self.searcher, self.allowance, None);
            // The estimate misjudges some manoeuvres every time, so the runners-up get their turn.
            let skipped = self.searcher.random.index(drafts.len().max(1));
            drafts.rotate_left(skipped);
            self.optimise_drafts(&drafts, SPREADS[1]);
            self.cut_loops(&drafts);
            self.try_variants();
        }
    }

    fn try_variants(&mut self) {
        self.follow_the_car();
        self.keep_momentum();
        self.seek_room();
        self.drop_short_runs();
        self.untangle();
    }

    /// Tries the drafts without their loops, and then the best path for as long as that gains.
    fn cut_loops(&mut self, drafts: &[Draft]) {
        for draft in drafts.iter().take(UNLOOPED) {
            self.try_without_loops(&draft.path);
        }
        while self.try_without_loops(&self.records.best().clone()) {}
    }

    /// Returns whether that gave a new best path. The cut that saves most cusps is not always the quickest.
    fn try_without_loops(&mut self, path: &Path) -> bool {
        let cuts = without_loops(self.searcher.steering(), path, self.searcher.problem.braking_distances());
        cuts.iter().filter(|cut| self.optimise(cut, 1.0, DESCENTS) == Attempt::BestYet).count() > 0
    }

    /// Searches a lattice where a car shunts, if sampling had trouble there or is hampered by a moving end.
    fn untangle(&mut self) {
        let Steering { rig, estimator, .. } = *self.searcher.steering();
        let was_hard = self.allowance > 2 * ALLOWANCES[0];
        let tries = if self.searcher.problem.is_committed() { LATTICES.len() } else { usize::from(was_hard) };
        for turn in LATTICES.into_iter().take(tries) {
            let best = self.records.best();
            if rig.tows() || best.cusps() < 2 {
                return;
            }
            // Coarse strides miss what only just fits, unless the vehicle is taken to be a little nimbler.
            let Some(guess) = variants::optimistic(self.searcher, |nimbler| untangled(nimbler, best, turn)) else {
                continue;
            };
            let is_promising =
                guess.cusps() <= best.cusps() && estimator.path(&guess) < SPREADS[0] * estimator.path(best);
            let cusps = best.cusps();
            if is_promising && self.optimise(&guess, 1.0, DESCENTS) == Attempt::BestYet && guess.cusps() < cusps {
                self.drop_short_runs();
            }
        }
    }

    /// Looks for the ways that a moving end, or a limit on steering per metre, leaves only just open.
    fn keep_momentum(&mut self) {
        // Where searching is dear, the place is too tight for much optimism, and for any if the optimiser is strict.
        let is_dear = self.allowance == MOST_ALLOWANCE;
        if !self.searcher.problem.is_committed() || (is_dear && self.searcher.optimiser.is_strict) {
            return;
        }
        let estimator = self.searcher.steering().estimator;
        for round in 1..=OPTIMISTIC_ROUNDS[1] {
            let mut failures = 0;
            for draft in optimistic_drafts(self.searcher, self.allowance) {
                if failures < OPTIMISTIC_FAILURES && draft.estimate < PROMISING * estimator.path(self.records.best()) {
                    failures += usize::from(self.optimise(&draft.path, 1.0, 14) == Attempt::Failed);
                }
            }
            if round >= OPTIMISTIC_ROUNDS[0] && (failures == 0 || is_dear) {
                break;
            }
        }
    }

    /// Optimises drafts in order while the work lasts, up to `spread` times the first one's estimate.
    pub fn optimise_drafts(&mut self, drafts: &[Draft], spread: f64) {
        let (budget, mut optimised) = (self.searcher.work() + self.allowance, Vec::<&Draft>::new());
        let has_wishes = !self.searcher.problem.wishes.are_none();
        for draft in drafts {
            // Under a margin, one more shunt may turn out cheaper, but it would be there only for the margin.
            if has_wishes && !optimised.is_empty() && draft.path.cusps() > self.records.best().cusps() {
                continue;
            }
            if draft.jump == 0.0 {
                self.records.offer(&draft.path);
            }
            let is_new = !optimised.iter().any(|other| draft.is_like(other, self.searcher.steering()));
            if optimised.is_empty()
                || (is_new && self.searcher.work() < budget && draft.estimate < spread * drafts[0].estimate)
            {
                let mut attempt = self.optimise(&draft.path, 0.8, DESCENTS);
                if attempt == Attempt::Failed && draft.jump == 0.0 {
                    attempt = self.persist(&draft.path);
                }
                optimised.extend((attempt != Attempt::Failed).then_some(draft));
            }
        }
    }

    /// For a clear path that the optimiser has failed on. It is strict from now on. A moving start may still leave
    /// it too little room, and what follows the braking is then optimised alone.
    fn persist(&mut self, path: &Path) -> Attempt {
        if !std::mem::replace(&mut self.searcher.optimiser.is_strict, true) {
            match self.optimise(path, 0.8, DESCENTS) {
                Attempt::Failed => {}
                attempt => return attempt,
            }
        }
        let problem = &*self.searcher.problem.ending(path);
        let first = path.distances().partition_point(|&at| at < problem.braking_distances()[0]);
        if first == 0 || first >= path.paces.len() || problem.has_stations() {
            return Attempt::Failed;
        }
        let recipe = Recipe { cost: Some(self.records.cost), descents: DESCENTS, fineness: 0.8 };
        let optimised = optimise_part(problem, &mut self.searcher.optimiser, path, first..path.paces.len(), recipe);
        self.has_optimised |= optimised.is_some();
        optimised.map_or(Attempt::Failed, |path| self.records.offer(&path))
    }

    /// Plans for the car alone, and leaves it to the optimiser to make room for the trailers.
    fn follow_the_car(&mut self) {
        let Steering { rig, estimator, .. } = *self.searcher.steering();
        if !rig.tows() {
            return;
        }
        let drafts = variants::unhitched(self.searcher, |searcher| explore(searcher, ALLOWANCES[0], None));
        let to_beat = estimator.path(self.records.best());
        if let Some(draft) = drafts.first().filter(|draft| draft.estimate < PROMISING * to_beat) {
            let fineness = self.searcher.random.between(1.2, 2.5);
            if self.optimise(&towed(rig, &draft.path), fineness, 30) != Attempt::Failed {
                return;
            }
            // The optimiser has made nothing of it, but a far better way is worth a search of its own.
            for _ in 0..EAGER_TRIES {
                let to_beat = estimator.path(self.records.best());
                if draft.estimate < FAR_BETTER * to_beat {
                    let drafts = along_route(self.searcher, self.allowance, to_beat);
                    self.optimise_drafts(drafts.as_slice(), 1.0);
                }
            }
        }
    }

    /// Looks for another way, if the best one so far is too tight for the margin, or for the optimiser.
    fn seek_room(&mut self) {
        let shortfall = self.records.shortfall();
        let is_cramped = !self.has_optimised && self.searcher.optimiser.is_strict;
        if shortfall.margin < TIGHT && !is_cramped {
            return;
        }
        let to_beat = self.searcher.steering().estimator.path(self.records.best()) * shortfall.factor();
        let allowance = if is_cramped { LAST_RESORT } else { self.allowance };
        let mut drafts = variants::cautious(self.searcher, |searcher| explore(searcher, allowance, None));
        let cusps = self.records.best().cusps();
        if !is_cramped {
            drafts.retain(|draft| draft.estimate < SPREADS[0] * to_beat && draft.path.cusps() <= cusps);
        }
        self.optimise_drafts(&drafts, SPREADS[0]);
    }

    pub fn drop_short_runs(&mut self) {
        let Steering { rig, scales, .. } = *self.searcher.steering();
        // The dearer a cusp, the longer the run that is worth doing without.
        // So it is where the optimiser may have drawn a run out to gain margin.
        let drawn_out = 2.0 * self.records.shortfall().margin * scales.length;
        let short = SHORT_RUN * scales.length + self.searcher.problem.penalties.cusp * scales.speed + drawn_out;
        let is_dear = self.searcher.problem.penalties.cusp > scales.time || self.records.shortfall().margin > TIGHT;
        let tries = if is_dear { DEAR_CUSP_TRIES } else { 1 };
        let budget = self.searcher.work() + self.allowance * (tries * tries) as u64;
        while self.searcher.work() < budget && self.records.best().cusps() > 0 {
            let best = self.records.best();
            let length = |run: &Run| best.paces[run.spans.clone()].iter().map(|pace| pace.distance()).sum::<f64>();
            // The gear of a moving end is given.
            let (mut runs, [start, goal]) = (best.runs(), self.searcher.problem.end_speeds());
            runs.retain(|run| {
                let is_given =
                    (start != 0.0 && run.spans.start == 0) || (goal != 0.0 && run.spans.end == best.paces.len());
                length(run) < short && !is_given
            });
            runs.sort_by(|a, b| length(a).total_cmp(&length(b)));
            let cuts: Vec<Path> = runs.iter().take(tries).map(|run| without(rig, best, run.spans.clone())).collect();
            if !cuts.iter().any(|cut| self.optimise(cut, 1.0, DESCENTS) == Attempt::BestYet) {
                break;
            }
        }
    }

    /// Tries shortcuts on the best path once more, and optimises it in finer stages.
    fn polish(&mut self, fineness: f64, descents: usize) {
        let best = Draft::new(&self.searcher.steering().estimator, self.records.best().clone());
        let shortened = shorten(self.searcher.problem, &mut self.searcher.joiner, best.clone(), SHORTCUTS);
        if shortened.estimate > PROMISING * best.estimate
            || self.optimise(&shortened.path, fineness, descents) != Attempt::BestYet
        {
            self.optimise(&best.path, fineness, descents);
        }
    }

    pub fn optimise(&mut self, guess: &Path, fineness: f64, descents: usize) -> Attempt {
        let recipe = Recipe { cost: Some(self.records.cost), descents, fineness };
        let Some(path) = self.searcher.optimiser.optimise(guess, recipe) else { return Attempt::Failed };
        self.has_optimised = true;
        self.records.offer(&path)
    }
}
