//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

mod explore;
mod records;
mod shortcut;

use super::search::Searcher;
use super::steering::Steering;
use super::variants;
use crate::optimise::{Cost, Recipe};
use crate::problem::Effort;
use crate::trajectory::{Path, Run};
use crate::vehicle::Rig;
use explore::{SHORTCUTS, explore};
use records::{Attempt, Records};
use shortcut::{Draft, shorten};

// All of these are tuned, on parking and docking problems.
/// The work that one round spends on searching for a car, and for a rig with trailers.
const ALLOWANCES: [u64; 2] = [60_000, 500_000];
/// A draft is worth optimising up to this many times the best estimate: in the first round, and later.
const SPREADS: [f64; 2] = [1.12, 1.5];
/// A run shorter than this many turning radii may be needless.
const SHORT_RUN: f64 = 0.25;
/// A new draft has to beat the best path's estimate by this factor to be worth optimising.
const PROMISING: f64 = 0.96;
/// A path that gives up more than this share of the margin is worth replacing by another.
const TIGHT: f64 = 0.15;

struct Improver<'s, 'a> {
    searcher: &'s mut Searcher<'a>,
    records: Records<'a>,
    allowance: u64,
}

pub fn improve<'a>(searcher: &mut Searcher<'a>, first: &Path) -> Records<'a> {
    let (problem, scales) = (searcher.problem, searcher.steering().scales);
    let is_best = problem.effort == Effort::Best;
    // Where the first path was hard to find, the usual allowance would not find a second.
    let usual = ALLOWANCES[usize::from(problem.rig.tows())];
    let allowance = (4 * searcher.work()).clamp(usual, 2 * ALLOWANCES[1]);
    let cost = if is_best { Cost::quickest(problem, &scales) } else { Cost::natural(problem, &scales) };
    let mut improver = Improver { searcher, records: Records::new(problem, cost, first), allowance };
    if problem.effort == Effort::First {
        improver.meet_wishes();
        return improver.records;
    }
    let drafts = explore(improver.searcher, allowance, Some(first.clone()));
    improver.optimise_drafts(&drafts, SPREADS[0]);
    improver.follow_the_car();
    improver.seek_room();
    improver.drop_short_runs();
    improver.polish(1.2, 12);
    while is_best && !improver.searcher.deadline().has_passed() {
        let fineness = improver.searcher.random.between(1.5, 4.0);
        improver.polish(fineness, 30);
        let mut drafts = explore(improver.searcher, allowance, None);
        // The estimate misjudges some manoeuvres every time, so the runners-up get their turn.
        let skipped = improver.searcher.random.index(drafts.len().max(1));
        drafts.rotate_left(skipped);
        improver.optimise_drafts(&drafts, SPREADS[1]);
        improver.follow_the_car();
        improver.seek_room();
        improver.drop_short_runs();
    }
    improver.records
}

impl Improver<'_, '_> {
    /// Optimises drafts in order while the work lasts, up to `spread` times the first one's estimate.
    fn optimise_drafts(&mut self, drafts: &[Draft], spread: f64) {
        let (budget, mut any_succeeded) = (self.searcher.work() + self.allowance / 2, false);
        for draft in drafts {
            if draft.jump == 0.0 {
                self.records.offer(&draft.path);
            }
            if !any_succeeded || (self.searcher.work() < budget && draft.estimate < spread * drafts[0].estimate) {
                any_succeeded |= self.optimise(&draft.path, 0.8, 14) != Attempt::Failed;
            }
        }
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
            self.optimise(&towed(rig, &draft.path), fineness, 30);
        }
    }

    /// Looks for another way, if the best one so far is too tight for the margin.
    fn seek_room(&mut self) {
        let shortfall = self.records.shortfall();
        if shortfall.margin < TIGHT {
            return;
        }
        let to_beat = self.searcher.steering().estimator.path(self.records.best()) * shortfall.factor();
        let mut drafts = variants::cautious(self.searcher, |searcher| explore(searcher, self.allowance, None));
        drafts.retain(|draft| draft.estimate < SPREADS[0] * to_beat);
        self.optimise_drafts(&drafts, SPREADS[0]);
    }

    /// The least that makes a first path meet the wishes.
    fn meet_wishes(&mut self) {
        if !self.records.shortfall().is_slight() {
            self.optimise(&self.records.best().clone(), 0.8, 8);
        }
    }

    /// The optimiser can shrink a run but not remove it. This cuts it out and lets it close the cut.
    fn drop_short_runs(&mut self) {
        let Steering { rig, scales, .. } = *self.searcher.steering();
        let budget = self.searcher.work() + self.allowance;
        while self.searcher.work() < budget && self.records.best().cusps() > 0 {
            let best = self.records.best();
            let length = |run: &Run| best.paces[run.spans.clone()].iter().map(|pace| pace.distance()).sum::<f64>();
            let shortest = best.runs().into_iter().min_by(|a, b| length(a).total_cmp(&length(b)));
            let Some(run) = shortest.filter(|run| length(run) < SHORT_RUN * scales.length) else { break };
            if self.optimise(&without(rig, best, &run), 1.0, 10) != Attempt::BestYet {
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

    fn optimise(&mut self, guess: &Path, fineness: f64, descents: usize) -> Attempt {
        let recipe = Recipe { cost: Some(self.records.cost), descents, fineness };
        self.searcher.optimiser.optimise(guess, recipe).map_or(Attempt::Failed, |path| self.records.offer(&path))
    }
}

/// The path with the same two ends, and a jump where `run` was.
fn without(rig: &Rig, path: &Path, run: &Run) -> Path {
    let mut cut = path.slice(0..run.spans.start);
    cut.append(rig, &path.slice(run.spans.end..path.paces.len()));
    let last = cut.paces.len();
    cut.knots[last] = *path.end();
    cut
}

/// A car's path with the trailers pulled along it, and forced to stay within their hitch limits.
fn towed(rig: &Rig, path: &Path) -> Path {
    let mut towed = path.subdivided(&rig.unhitched(), |index| rig.steps(&path.knots[index], path.span(index)).count());
    towed.tow(rig);
    for knot in &mut towed.knots {
        for (angle, trailer) in knot.hitches.iter_mut().zip(&rig.trailers) {
            *angle = angle.clamp(-trailer.max_hitch_angle, trailer.max_hitch_angle);
        }
    }
    towed
}
