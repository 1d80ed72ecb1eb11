//! The best paths found so far.

use super::scene::Scene;
use crate::trajectory::{Path, Profile};

/// The runners-up are kept only in case the best should fail verification.
const KEPT: usize = 4;

pub struct Records {
    /// Each path that was the cheapest when offered, with its cost; cheapest last.
    paths: Vec<(f64, Path)>,
    /// What a second's worth of distance counts for beside the cost.
    pub length_weight: f64,
}

impl Records {
    pub fn new(scene: &Scene, first: &Path, length_weight: f64) -> Self {
        Self { paths: vec![(cost(scene, first, length_weight), first.clone())], length_weight }
    }

    pub fn best(&self) -> &Path {
        &self.paths[self.paths.len() - 1].1
    }

    /// Returns whether the path is the best yet.
    pub fn offer(&mut self, scene: &Scene, path: &Path) -> bool {
        let cost = cost(scene, path, self.length_weight);
        let is_best = cost < self.paths[self.paths.len() - 1].0 * (1.0 - 1e-6);
        if is_best {
            self.paths.drain(..self.paths.len().saturating_sub(KEPT - 1));
            self.paths.push((cost, path.clone()));
        }
        is_best
    }

    pub fn best_first(self) -> impl Iterator<Item = Path> {
        self.paths.into_iter().rev().map(|(_, path)| path)
    }
}

/// Between near equals, the shorter path and the one with fewer cusps wins.
fn cost(scene: &Scene, path: &Path, length_weight: f64) -> f64 {
    let timed = |profile: Profile| profile.cost(path, &scene.problem.penalties);
    Profile::fastest(&scene.rig.limits, path, scene.problem.end_speeds()).map_or(f64::INFINITY, timed)
        + length_weight * path.length() / scene.scales.speed
        + (0.01 + 0.3 * length_weight) * scene.scales.time * path.cusps() as f64
}
