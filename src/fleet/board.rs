//! The plans that fit together so far.

use std::sync::Arc;

use super::claim::Claim;
use super::ghost::Ghost;
use super::roster::{Booking, Roster};
use crate::geometry::Aabb;
use crate::order::sort_by;
use crate::problem::Problem;
use crate::scenario::Plan;
use crate::world::Obstacle;

/// How far beyond its preferred ground a member is planned round others, in its lengths. It is checked against all.
const VICINITY: f64 = 3.0;
/// About the most times as long as a straight line at full speed that it takes to get anywhere. Tuned.
const ROUNDABOUT: f64 = 2.0;
/// What a detour keeps from a member that has arrived, in its widths. Timing is too rough for a path that grazes.
const BERTH: f64 = 0.1;

#[derive(Clone)]
pub struct Board<'a> {
    pub roster: &'a Roster<'a>,
    /// What each member would do alone.
    pub solos: &'a [Arc<Booking>],
    pub ghosts: &'a [Ghost],
    pub placed: Vec<Option<Arc<Booking>>>,
}

impl<'a> Board<'a> {
    pub fn new(roster: &'a Roster<'a>, solos: &'a [Arc<Booking>], ghosts: &'a [Ghost]) -> Self {
        Self { roster, solos, ghosts, placed: vec![None; solos.len()] }
    }

    /// A member's plan, or what it would do alone if it has none.
    pub fn booking(&self, member: usize) -> &Arc<Booking> {
        self.placed[member].as_ref().unwrap_or(&self.solos[member])
    }

    /// When the last member arrives, as far as is known.
    pub fn horizon(&self) -> f64 {
        (0..self.placed.len()).map(|member| self.booking(member).plan.summary.duration).fold(0.0, f64::max)
    }

    /// Those of all placed members but one.
    pub fn claims(&self, but: usize) -> impl Iterator<Item = (usize, &Arc<Claim>)> {
        let placed = self.placed.iter().enumerate().filter(move |(member, _)| *member != but);
        placed.filter_map(|(member, booking)| Some((member, &booking.as_ref()?.claim)))
    }

    /// What a member leaves to another that has no place. One that is behind it cannot get away before it has.
    pub fn ghost(&self, member: usize, other: usize) -> &'a Arc<Claim> {
        let (own, Ghost { leaving, standing, is_kept }) = (&*self.ghosts[member].standing, &self.ghosts[other]);
        if !is_kept && self.roster.conflict((member, own), (other, leaving)).is_some() { standing } else { leaving }
    }

    /// The placed members that a claim conflicts with, each with the time, the earliest first.
    pub fn blockers(&self, member: usize, claim: &Claim) -> Vec<(usize, f64)> {
        let conflict = |(other, theirs): (usize, &Arc<Claim>)| {
            Some((other, self.roster.conflict((member, claim), (other, theirs))?))
        };
        let mut blockers: Vec<_> = self.claims(member).filter_map(conflict).collect();
        sort_by(&mut blockers, |&(_, t)| t);
        blockers
    }

    /// Those whose goals a claim passes over or grazes, sooner or later.
    pub fn parked_on(&self, member: usize, claim: &Claim) -> Vec<usize> {
        let is_met = |&(other, theirs): &(usize, &Arc<Claim>)| {
            let meets = |berth: f64| {
                let room = self.roster.room((member, claim), (other, theirs)) + berth;
                claim.trail.meeting(&theirs.trail, room, |[_, theirs]| theirs[1] == f64::INFINITY).is_some()
            };
            meets(BERTH * theirs.trail.width) && self.berth(member, other).is_some_and(|berth| meets(berth / 2.0))
        };
        self.claims(member).filter(is_met).map(|(other, _)| other).collect()
    }

    /// The room that a member's detour can keep from another's goal; none if that is on its start.
    fn berth(&self, member: usize, other: usize) -> Option<f64> {
        let end = |each: usize, plan: &Plan| {
            let Problem { rig, datum, .. } = &self.roster.problems[each];
            datum.configuration(rig, &plan.trajectory[plan.commands.len()])
        };
        let ([own, theirs], parked) =
            ([member, other].map(|each| &self.roster.problems[each]), end(other, &self.booking(other).plan));
        let (clearance, most) = (own.world.clearance, BERTH * theirs.rig.width());
        let room = |config| (own.rig.gap_to(config, (&theirs.rig, &parked), clearance + 2.0 * most) - clearance) / 2.0;
        let (at_start, at_goal) = (room(&own.start.config), room(&end(member, &self.solos[member].plan)));
        (at_start > 0.0).then(|| if at_goal > 0.0 { at_start.min(at_goal) } else { at_start })
    }

    /// What a member may have to find a way round: nothing unless a claim passes over some goals, and else those and
    /// all that may be taken by the time that it gets to them.
    pub fn parked(&self, member: usize, claim: &Claim) -> Vec<Obstacle> {
        let (met, Problem { rig, start, .. }) = (self.parked_on(member, claim), &self.roster.problems[member]);
        let is_parked = |(other, theirs): &(usize, Arc<Claim>)| {
            let distance = (theirs.trail.position(f64::INFINITY) - start.config.frame.position).norm() + rig.length();
            met.contains(other)
                || self.booking(*other).plan.summary.duration < ROUNDABOUT * distance / rig.limits.cruise()
        };
        let near = if met.is_empty() { Vec::new() } else { within(self.vicinity(member, claim), self.claims(member)) };
        let outlines = |(other, theirs): &(usize, Arc<Claim>)| Some(theirs.parked(self.berth(member, *other)?));
        near.iter().filter(|near| is_parked(near)).filter_map(outlines).flatten().collect()
    }

    pub fn fits(&self, member: usize, booking: &Booking) -> bool {
        self.claims(member)
            .all(|(other, theirs)| self.roster.conflict((member, &booking.claim), (other, theirs)).is_none())
            && self.roster.can_stay(member, booking, self.horizon())
    }

    /// The placed members that cannot stay at their goals for as long as the last now takes.
    pub fn overstayers(&self) -> Vec<usize> {
        let horizon = self.horizon();
        (0..self.placed.len()).filter(|&member| !self.roster.can_stay(member, self.booking(member), horizon)).collect()
    }

    /// The ground on which a member has to know of the others, if it would like this claim.
    pub fn vicinity(&self, member: usize, claim: &Claim) -> Aabb {
        let ground = claim.trail.bounds.union(&self.solos[member].claim.trail.bounds);
        ground.grown(VICINITY * self.roster.problems[member].rig.length())
    }
}

/// Those of these claims that are in a region at any time.
pub fn within<'c>(region: Aabb, claims: impl Iterator<Item = (usize, &'c Arc<Claim>)>) -> Vec<(usize, Arc<Claim>)> {
    claims
        .filter(|(_, claim)| claim.trail.bounds.overlaps(&region))
        .map(|(member, claim)| (member, Arc::clone(claim)))
        .collect()
}
