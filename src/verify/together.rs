//! The promises that a fleet's members keep together: they do not meet, on time or late, and cannot deadlock.

use std::collections::BTreeMap;

use super::order::{Rule, Staircase};
use super::terms::{EXACT, TOUCH};
use super::trail::{Times, Trail};
use super::verdict::{Promise, Violation};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::trajectory::State;

pub struct Together<'a> {
    /// Each member's states, and their trail.
    members: Vec<(&'a [State], &'a Trail)>,
    clearance: f64,
    order: &'a [Rule],
    /// By the member that goes first, and the other.
    staircases: BTreeMap<[usize; 2], Staircase>,
}

/// The first time that is in both intervals, if either may be out by `headway`.
pub fn coincidence([own, theirs]: Times, headway: f64) -> Option<f64> {
    let first = own[0].max(theirs[0] - headway);
    (first <= own[1].min(theirs[1] + headway)).then_some(first)
}

impl<'a> Together<'a> {
    /// The rules must name members that there are.
    pub fn new(members: Vec<(&'a [State], &'a Trail)>, clearance: f64, order: &'a [Rule]) -> Self {
        let mut staircases = BTreeMap::<_, Staircase>::new();
        for rule in order {
            staircases.entry([rule.first, rule.then]).or_default().add(rule.reached, rule.held);
        }
        Self { members, clearance, order, staircases }
    }

    /// The first rule that the plans themselves break.
    pub fn check_rules(&self) -> Option<Violation> {
        let duration = |member: usize| self.members[member].0.last().map_or(0.0, |last| last.t);
        let is_kept = |rule: &Rule| rule.reached <= rule.held + EXACT && rule.reached <= duration(rule.first) + EXACT;
        let (index, rule) = self.order.iter().enumerate().find(|(_, rule)| !is_kept(rule))?;
        let detail = format!(
            "the rule at /order/{index} may deadlock: `reached` must be at most `held`, and at most the first member's {:.2} s",
            duration(rule.first)
        );
        Some(self.violation(Promise::Order, [rule.first, rule.then], rule.reached, detail))
    }

    /// The first way in which a member can meet one that is later in the list. Fails only if time runs out.
    pub fn check_member(&self, own: usize, deadline: &Deadline) -> Result<Option<Violation>> {
        for other in own + 1..self.members.len() {
            let (trail, theirs) = (self.members[own].1, self.members[other].1);
            if !trail.bounds.grown(self.clearance).overlaps(&theirs.bounds) {
                continue;
            }
            deadline.check("checking the members against each other")?;
            let [ahead, behind] = [[own, other], [other, own]].map(|pair| self.staircases.get(&pair));
            let is_open = |[own, theirs]: Times| {
                !ahead.is_some_and(|rules| rules.bars(own[1], theirs[0]))
                    && !behind.is_some_and(|rules| rules.bars(theirs[1], own[0]))
            };
            let room = self.clearance - TOUCH - trail.doubt(theirs);
            let Some([[t, _], [their_time, _]]) = trail.meeting(theirs, room, is_open) else { continue };
            let how = if self.clearance > 0.0 { "come within the clearance of" } else { "meet" };
            let on_time = trail.meeting(theirs, room, |times| coincidence(times, 0.0).is_some());
            return Ok(Some(match on_time.and_then(|times| coincidence(times, 0.0)) {
                Some(t) => {
                    let detail = format!("driven on time, member {own} would {how} member {other} at {t:.2} s");
                    self.violation(Promise::Collision, [own, other], t, detail)
                }
                None => {
                    let detail = format!(
                        "with delays, `order` lets member {own} at its {t:.2} s {how} member {other} at its {their_time:.2} s"
                    );
                    self.violation(Promise::Order, [own, other], t, detail)
                }
            }));
        }
        Ok(None)
    }

    fn violation(&self, promise: Promise, members: [usize; 2], t: f64, detail: String) -> Violation {
        let sample = self.members[members[0]].0.partition_point(|state| state.t <= t).saturating_sub(1);
        Violation { promise, sample, detail, members: members.into() }
    }
}
