//! What a member claims while it has no place, so that the others leave it a way out.

use std::sync::Arc;

use super::claim::Claim;
use super::roster::{Booking, Roster};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::Problem;
use crate::verify::trail::{Pose, poses};

/// A getaway lasts until the member is so many of its lengths from its start. Tuned.
const GETAWAY: f64 = 1.0;

pub struct Ghost {
    /// The rest of its earlier plan, or else the getaway that it would make alone.
    pub leaving: Arc<Claim>,
    /// Its start, for as long as that getaway takes.
    pub standing: Arc<Claim>,
    /// Whether it is on an earlier plan, which it keeps if it can.
    pub is_kept: bool,
}

impl Ghost {
    pub fn new(
        roster: &Roster,
        member: usize,
        solo: &Booking,
        rest: Option<&[Pose]>,
        deadline: &Deadline,
    ) -> Result<Self> {
        let (Problem { rig, datum, start, .. }, states) = (&roster.problems[member], &solo.plan.trajectory);
        let away = states.iter().position(|at| (at.x - states[0].x).hypot(at.y - states[0].y) > GETAWAY * rig.length());
        let getaway = poses(rig, datum, &states[..=away.unwrap_or(states.len() - 1)]);
        let mut stand = vec![(0.0, start.config), (getaway[getaway.len() - 1].0, start.config)];
        stand.dedup_by_key(|pose| pose.0);
        Ok(Self {
            leaving: roster.claim(member, rest.unwrap_or(&getaway), rest.is_none(), deadline)?.into(),
            standing: roster.claim(member, &stand, true, deadline)?.into(),
            is_kept: rest.is_some(),
        })
    }
}
