//! The order in which the plans use the ground, as few rules: Hönig and others' action dependency graph, made continuous.

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::board::Board;
use super::braking::REACTION;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::order::sort_by;
use crate::planner::each;
use crate::verify::trail::{STRAY, Scrutiny, Times};
use crate::verify::{Rule, Staircase};

/// What a member that is held keeps from the other's ground beyond the clearance, for errors in driving. In widths.
const MARGIN: f64 = 0.15;
/// How much too early it may be held, in widths: as a rule, and where that would use up the little time to spare.
const GRAINS: [f64; 2] = [0.5, 0.1];
/// The share of the time between the two members that a rule keeps, when it is made to stand for later ones too.
const SLACK: f64 = 0.25;

/// By rising `held`.
pub fn rules(board: &Board, deadline: &Deadline) -> Result<Vec<Rule>> {
    let count = board.roster.len();
    let of_member = |then: usize| {
        deadline.check("putting the members in order")?;
        Ok(Vec::from_iter((0..count).filter(|&first| first != then).flat_map(|first| between(board, first, then))))
    };
    let mut rules = each(deadline, count, of_member).into_iter().collect::<Result<Vec<_>>>()?.concat();
    sort_by(&mut rules, |rule| rule.held);
    Ok(rules)
}

/// The rules by which `then` waits for `first`.
fn between(board: &Board, first: usize, then: usize) -> Vec<Rule> {
    let (roster, [own, theirs]) = (board.roster, [first, then].map(|member| &*board.booking(member).claim));
    let (lead, room) = (roster.lead(first, then), roster.room((first, own), (then, theirs)));
    let width = own.trail.width.min(theirs.trail.width);
    let margin = (MARGIN * own.trail.width.max(theirs.trail.width)).max(roster.problems[then].soft.margin);
    // A plan that is meant to be driven has errors to allow for, even if that costs a touch of the brakes.
    let least_margin = roster.problems[then].soft.margin.min(margin / 2.0);
    let staircase = RefCell::new(Staircase::default());
    let asked = |[[from, reached], [held, until]]: Times| {
        let is_in_time = |spare: f64| theirs.braking.is_in_time(reached + spare, held, lead);
        let (room, grain) = match () {
            () if is_in_time(lead / 2.0) => (room + margin, GRAINS[0]),
            () if is_in_time(0.0) => (room + margin, GRAINS[1]),
            () if from + 2.0 * REACTION < until => (room + least_margin, STRAY),
            // Ground that is used at about the same time is passed side by side, and no rule can widen that.
            () => (room, STRAY),
        };
        (from < until && !staircase.borrow().bars(reached, held)).then_some(Scrutiny { room, grain: grain * width })
    };
    let _ = own.trail.visit_meetings(&theirs.trail, room + margin, true, &asked, &mut |[[_, reached], [held, _]]| {
        // What is near at the very same time is so only by the margin.
        if reached <= held {
            staircase.borrow_mut().add(reached, held);
        }
        ControlFlow::<()>::Continue(())
    });
    let (mut rules, mut latest) = (Vec::<Rule>::new(), f64::NEG_INFINITY);
    for [reached, held] in staircase.into_inner().steps {
        match rules.last_mut().filter(|_| reached <= latest) {
            Some(rule) => rule.reached = reached,
            None => {
                // Without that allowance, one that follows as closely as it may would get a rule for every instant.
                latest = (theirs.braking.latest_release(held, lead) + REACTION).min(held - SLACK * (held - reached));
                rules.push(Rule { first, reached, then, held });
            }
        }
    }
    rules
}
