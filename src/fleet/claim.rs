//! The ground that a member takes over time, as the others see it.

use std::sync::Arc;

use super::braking::Braking;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Vec2, lerp};
use crate::vehicle::Rig;
use crate::verify::trail::{Pose, Trail};
use crate::world::{Mover, Obstacle, Traffic};

/// The share of the pad that thinning out the poses may use up.
const THINNING: f64 = 0.25;
/// That of the tracks, which is twice the usual. Members turn a lot, and that makes many pieces. Tuned.
const SLOP: f64 = 0.08;
/// The most radians between two samples of a track, which turns the shorter way.
const MOST_TURN: f64 = 1.0;

#[derive(Debug)]
pub struct Claim {
    /// For checking.
    pub trail: Trail,
    /// For planning round: the same motion in fewer samples, with a pad about it.
    pub traffic: Traffic,
    pub braking: Braking,
}

impl Claim {
    /// Unless the member `leaves`, it stays at its last pose for good.
    pub fn new(rig: &Rig, poses: &[Pose], pad: f64, leaves: bool, deadline: &Deadline) -> Result<Self> {
        let mut mover = Mover::new(rig.bodies.clone(), rig.trailers.clone(), leaves);
        (mover.radius, mover.slop) = (pad, SLOP);
        let mut push = |(t, config): &Pose| mover.push(*t, config.frame.position, config.heading, &config.hitches);
        push(&poses[0]);
        thin(rig, poses, THINNING * pad, &mut push);
        let traffic = Traffic::new(vec![Arc::new(mover)], 0.0, deadline)?;
        Ok(Self { trail: Trail::new(rig, poses, leaves), traffic, braking: Braking::default() })
    }

    /// The member where it ends, as obstacles that are stretched by `berth` to each side.
    pub fn parked(&self, berth: f64) -> Vec<Obstacle> {
        let mover = &self.traffic.movers[0];
        mover
            .bodies
            .iter()
            .enumerate()
            .map(|(index, body)| {
                let (frame, centre) = (mover.frame(index, f64::INFINITY), body.bounds.centre());
                let stretch = body.bounds.size().map(|side| 1.0 + 2.0 * berth / side);
                let grown = |corner: &Vec2| frame.to_world(centre + (corner - centre).component_mul(&stretch));
                Obstacle::Polygon(body.outline.iter().map(grown).collect())
            })
            .collect()
    }
}

/// Keeps the last pose, and as few before it as leave no point more than `tolerance` from its place.
fn thin(rig: &Rig, poses: &[Pose], tolerance: f64, keep: &mut impl FnMut(&Pose)) {
    let [(began, first), inner @ .., end @ (ended, last)] = poses else { return };
    let reach = rig.reach();
    let is_close = |(t, config): &Pose| {
        let share = (t - began) / (ended - began);
        let bend = |i: usize| (config.hitches[i] - lerp(first.hitches[i], last.hitches[i], share)).abs();
        let turn = (config.heading - lerp(first.heading, last.heading, share)).abs();
        let shift = (config.frame.position - first.frame.position.lerp(&last.frame.position, share)).norm();
        shift + reach * (turn + (0..rig.trailers.len()).map(bend).sum::<f64>()) <= tolerance
    };
    if inner.is_empty() || ((last.heading - first.heading).abs() < MOST_TURN && inner.iter().all(is_close)) {
        return keep(end);
    }
    thin(rig, &poses[..=poses.len() / 2], tolerance, keep);
    thin(rig, &poses[poses.len() / 2..], tolerance, keep);
}
