//! The order in which members are first tried.

use super::board::Board;
use crate::deadline::Deadline;
use crate::order::Extremes;
use crate::planner::each;
use crate::verify::trail::Times;

// Tuned, on crowded squares and on car parks.
/// What it costs to drive round a member, in the time that it takes to drive so many lengths.
const DETOUR: f64 = 2.0;
/// How much it counts against a member that another has soon to cross its goal, and that its trip is the longest.
/// Driving at once over another's start counts for 1.
const OVER_GOAL: f64 = 0.3;
const LONGEST: f64 = 0.4;

pub struct Priorities {
    pub order: Vec<usize>,
    /// For each member, those that it has good reason to come after.
    pub leaders: Vec<Vec<usize>>,
}

/// Those that are on an earlier plan come first. Otherwise a member comes after those whose start it drives over
/// and those that soon cross its goal, and short trips before long ones: it is cheaper to drive round one that has
/// arrived than to wait until one has passed.
pub fn priorities(Board { roster, solos, ghosts, .. }: &Board, deadline: &Deadline) -> Priorities {
    let duration = |member: usize| solos[member].plan.summary.duration;
    let urge = |member: usize, other: usize| {
        let ([own, theirs], rig) = ([member, other].map(|each| &*solos[each].claim), &roster.problems[other].rig);
        let (detour, room) = (DETOUR * rig.length() / rig.limits.cruise(), roster.room((member, own), (other, theirs)));
        let meeting = |counts: &dyn Fn(Times) -> bool| own.trail.meeting(&theirs.trail, room, counts);
        let over_start = meeting(&|[_, theirs]| theirs[0] == 0.0)
            .map_or(0.0, |[own, _]| 1.0 / (1.0 + (own[0] / (2.0 * detour)).powi(2)));
        let over_goal = meeting(&|[own, theirs]| own[1] == f64::INFINITY && theirs[0] < duration(member) + detour);
        over_start + over_goal.map_or(0.0, |[_, theirs]| if theirs[0] < detour { 1.0 } else { OVER_GOAL })
    };
    let count = roster.len();
    // For each member, those that would rather come after it, and how much.
    let followers = each(deadline, count, |other| {
        let members = (0..count).filter(|&member| member != other && !ghosts[member].is_kept && !ghosts[other].is_kept);
        Vec::from_iter(members.map(|member| (member, urge(member, other))).filter(|&(_, urge)| urge > 0.0))
    });
    let longest = (0..count).map(duration).fold(f64::MIN_POSITIVE, f64::max);
    let mut against: Vec<f64> = (0..count)
        .map(|member| if ghosts[member].is_kept { -1.0 } else { LONGEST * duration(member) / longest })
        .collect();
    let mut leaders = vec![Vec::new(); count];
    for (other, &(member, urge)) in
        followers.iter().enumerate().flat_map(|(other, all)| all.iter().map(move |it| (other, it)))
    {
        against[member] += urge;
        leaders[member].extend((urge >= OVER_GOAL).then_some(other));
    }
    let next = |_| {
        let first = (0..count).least_by(|&member| against[member])?;
        followers[first].iter().for_each(|&(member, urge)| against[member] -= urge);
        against[first] = f64::INFINITY;
        Some(first)
    };
    Priorities { order: (0..count).map_while(next).collect(), leaders }
}
