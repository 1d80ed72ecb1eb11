//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

use rand::RngExt;

use super::explore::{SHORTCUTS, explore};
use super::records::Records;
use super::scene::Scene;
use super::search::Searcher;
use super::shortcut::Draft;
use crate::optimise::Recipe;
use crate::problem::{Effort, Problem};
use crate::trajectory::{Path, Run};
use crate::vehicle::Rig;

/// The work that one round spends on searching for a car, and for a rig with trailers.
const ALLOWANCES: [u64; 2] = [60_000, 500_000];
/// At `balanced`, what a second's worth of distance counts for. The quickest way is often a sweeping
/// one, and one that is a little slower but much shorter looks more natural.
const LENGTH_WEIGHT: f64 = 0.3;

struct Improver<'s, 'a> {
    scene: &'s mut Scene<'a>,
    searcher: &'s mut Searcher<'a>,
    records: Records,
    allowance: u64,
}

pub fn improve<'a>(scene: &mut Scene<'a>, searcher: &mut Searcher<'a>, first: &Path) -> Records {
    let is_best = scene.problem.effort == Effort::Best;
    // Where the first path was hard to find, the usual allowance would not find a second.
    let usual = ALLOWANCES[usize::from(scene.is_towing())];
    let allowance = (4 * scene.work()).clamp(usual, 2 * ALLOWANCES[1]);
    let records = Records::new(scene, first, if is_best { 0.0 } else { LENGTH_WEIGHT });
    let mut improver = Improver { scene, searcher, records, allowance };
    let drafts = explore(improver.scene, improver.searcher, allowance, Some(first.clone()));
    improver.optimise_drafts(&drafts, 1.12);
    improver.follow_the_car();
    improver.drop_short_runs();
    improver.polish(1.2, 12);
    while is_best && !improver.scene.deadline.has_passed() {
        let fineness = improver.scene.between(1.5, 4.0);
        improver.polish(fineness, 30);
        let mut drafts = explore(improver.scene, improver.searcher, allowance, None);
        // The estimate misjudges some manoeuvres every time, so the runners-up get their turn.
        let skipped = improver.scene.rng.random_range(0..drafts.len().max(1));
        drafts.rotate_left(skipped);
        improver.optimise_drafts(&drafts, 1.5);
        improver.follow_the_car();
        improver.drop_short_runs();
    }
    improver.records
}

impl Improver<'_, '_> {
    /// Optimises drafts in order while the work lasts, up to `spread` times the first one's estimate.
    fn optimise_drafts(&mut self, drafts: &[Draft], spread: f64) {
        let (budget, mut any_succeeded) = (self.scene.work() + self.allowance / 2, false);
        for draft in drafts {
            if draft.miss == 0.0 {
                self.records.offer(self.scene, &draft.path);
            }
            if !any_succeeded || (self.scene.work() < budget && draft.estimate < spread * drafts[0].estimate) {
                any_succeeded |= self.optimise(&draft.path, 0.8, 14).is_some();
            }
        }
    }

    /// Plans for the car alone, and leaves it to the optimiser to make room for the trailers.
    ///
    /// A rig's trees turn only as tightly as it can keep up. This finds the manoeuvres that need a
    /// brief, sharper swing.
    fn follow_the_car(&mut self) {
        if !self.scene.is_towing() {
            return;
        }
        let (car, whole) = (self.scene.car, self.scene.problem);
        let problem = Problem { rig: car.clone(), seed: self.scene.rng.random(), ..whole.clone() };
        let mut scene = Scene::new(&problem, car, self.scene.deadline.clone());
        let sharpest = (self.scene.turns[1] * self.scene.between(1.0, 2.0)).min(scene.turns[1]);
        (scene.turns, scene.scales) = ([0.7 * sharpest, sharpest], self.scene.scales);
        let mut searcher = Searcher::new(&scene, self.searcher.goals.clone());
        let drafts = explore(&mut scene, &mut searcher, ALLOWANCES[0], None);
        let to_beat = self.scene.estimator.path(self.records.best());
        if let Some(draft) = drafts.first().filter(|draft| draft.estimate < 0.95 * to_beat) {
            let fineness = self.scene.between(1.2, 2.5);
            self.optimise(&towed(&whole.rig, &draft.path), fineness, 30);
        }
    }

    /// The optimiser can shrink a run but not remove it. This cuts it out and lets it close the cut.
    fn drop_short_runs(&mut self) {
        let budget = self.scene.work() + self.allowance;
        while self.scene.work() < budget && self.records.best().cusps() > 0 {
            let (best, rig) = (self.records.best(), self.scene.rig);
            let length = |run: &Run| best.paces[run.spans.clone()].iter().map(|pace| pace.distance()).sum::<f64>();
            let shortest = best.runs().into_iter().min_by(|a, b| length(a).total_cmp(&length(b)));
            let Some(run) = shortest.filter(|run| length(run) < 0.25 * self.scene.scales.length) else { break };
            if self.optimise(&without(rig, best, &run), 1.0, 10) != Some(true) {
                break;
            }
        }
    }

    /// Tries shortcuts on the best path once more, and optimises it in finer stages.
    fn polish(&mut self, fineness: f64, descents: usize) {
        let best = self.scene.draft(self.records.best().clone());
        let shortened = self.scene.shorten(best.clone(), SHORTCUTS);
        if shortened.estimate > 0.97 * best.estimate || self.optimise(&shortened.path, fineness, descents) != Some(true)
        {
            self.optimise(&best.path, fineness, descents);
        }
    }

    /// Whether the result is the best yet; none if the optimiser failed.
    fn optimise(&mut self, guess: &Path, fineness: f64, descents: usize) -> Option<bool> {
        let recipe = Recipe { descents, fineness, length_weight: self.records.length_weight };
        let path = self.scene.optimiser.optimise(guess, recipe, &mut self.scene.checker);
        Some(self.records.offer(self.scene, &path?))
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
