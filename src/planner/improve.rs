//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

use super::scene::Scene;
use super::search::Searcher;
use super::shortcut::Draft;
use crate::optimise::Recipe;
use crate::problem::Effort;
use crate::trajectory::{Path, Profile};

/// The paths that were each the cheapest when found, cheapest last.
pub struct Records {
    pub paths: Vec<(f64, Path)>,
    /// What a second's worth of distance counts for beside the cost.
    length_weight: f64,
}

impl Records {
    fn cost(&self, scene: &Scene, path: &Path) -> f64 {
        let profile = Profile::fastest(&scene.rig.limits, path, scene.problem.end_speeds());
        profile.map_or(f64::INFINITY, |profile| {
            profile.cost(path, &scene.problem.penalties) + self.length_weight * path.length() / scene.scales.speed
        })
    }

    fn best(&self) -> &(f64, Path) {
        &self.paths[self.paths.len() - 1]
    }

    /// Returns the path's cost.
    fn offer(&mut self, scene: &Scene, path: &Path) -> f64 {
        let cost = self.cost(scene, path);
        if self.paths.last().is_none_or(|(best, _)| cost < best * (1.0 - 1e-6)) {
            // The runners-up are kept only in case the best should fail verification.
            self.paths.drain(..self.paths.len().saturating_sub(3));
            self.paths.push((cost, path.clone()));
        }
        cost
    }
}

pub fn improve(scene: &mut Scene, searcher: &mut Searcher, first: &Path) -> Records {
    let length_weight = if scene.problem.effort == Effort::Best { 0.0 } else { crate::tune("LW", 0.3) };
    let mut records = Records { paths: Vec::new(), length_weight };
    records.offer(scene, first);
    let recipe =
        Recipe { descents: crate::tune("DESC", 12.0) as usize, fineness: crate::tune("FINE", 0.8), length_weight };
    let mut drafts = vec![first.clone()];
    for round in 0.. {
        explore(scene, searcher, &mut records, std::mem::take(&mut drafts), recipe);
        let fineness = if round == 0 { crate::tune("FINE2", 1.2) } else { scene.between(1.0, 3.0) };
        polish(scene, &mut records, Recipe { fineness, descents: recipe.descents * (1 + round.min(1)), ..recipe });
        if scene.problem.effort != Effort::Best || scene.deadline.has_passed() {
            break;
        }
    }
    records
}

/// Searches afresh several times, shortens each path found, and optimises the most promising.
fn explore(scene: &mut Scene, searcher: &mut Searcher, records: &mut Records, known: Vec<Path>, recipe: Recipe) {
    let allowance = (crate::tune("WORK", 8e4) * if scene.is_towing() { crate::tune("TW", 10.0) } else { 1.0 }) as u64;
    let (attempts, miss) =
        (crate::tune("ATT", 60.0) as usize, if scene.is_towing() { crate::tune("SMISS", 0.4) } else { 0.0 });
    let budget = scene.work() + allowance;
    let mut drafts: Vec<Draft> = Vec::new();
    let mut known = known.into_iter();
    while drafts.len() < crate::tune("DRAFTS", 16.0) as usize {
        let bound = drafts.iter().map(|draft| draft.estimate).fold(f64::INFINITY, f64::min) * crate::tune("BOUND", 1.8);
        let found = known.next().or_else(|| searcher.next(scene, &mut searcher.begin(scene, bound), budget));
        let Some(path) = found else { break };
        records.offer(scene, &path);
        let draft = scene.draft(path);
        drafts.push(scene.shorten(draft, attempts, miss));
    }
    drafts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
    drafts.truncate(crate::tune("KEEP", 4.0) as usize);
    drafts = drafts.into_iter().map(|draft| scene.shorten(draft, 2 * attempts, miss)).collect();
    drafts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
    let (budget, mut optimised) = (scene.work() + allowance / 2, 0);
    for draft in &drafts {
        if draft.miss == 0.0 {
            records.offer(scene, &draft.path);
        }
        if optimised > 0 && (scene.work() > budget || draft.estimate > 1.15 * drafts[0].estimate) {
            continue;
        }
        let result = scene.optimiser.optimise(&draft.path, recipe, &mut scene.sweeper);
        if crate::tune("V", 0.0) > 0.0 {
            eprintln!(
                "draft est {:.2} len {:.2} cusps {} miss {:.2} -> {:?} at {:.1}",
                draft.estimate,
                draft.path.length(),
                draft.path.cusps(),
                draft.miss,
                result.as_ref().map(|p| (records.cost(scene, p), p.length())),
                scene.deadline.elapsed_ms()
            );
        }
        if let Some(path) = result {
            records.offer(scene, &path);
            optimised += 1;
        }
    }
}

/// Optimises the best path once more, after shortcuts have dropped the runs that it shrank to nothing.
fn polish(scene: &mut Scene, records: &mut Records, recipe: Recipe) {
    let best = scene.draft(records.best().1.clone());
    let miss = if scene.is_towing() { 0.1 } else { 0.0 };
    let shortened = scene.shorten(best.clone(), crate::tune("ATT", 60.0) as usize, miss);
    let guesses = [(shortened.estimate < 0.98 * best.estimate).then_some(shortened), Some(best)];
    if let Some(path) = guesses
        .into_iter()
        .flatten()
        .find_map(|guess| scene.optimiser.optimise(&guess.path, recipe, &mut scene.sweeper))
    {
        let cost = records.offer(scene, &path);
        if crate::tune("V", 0.0) > 0.0 {
            eprintln!("polish {cost:.2} len {:.2} at {:.1}", path.length(), scene.deadline.elapsed_ms());
        }
    }
}
