//! Lowering the flowtime by planning small groups again among the rest.

use std::sync::Arc;

use super::board::{Board, within};
use super::claim::Claim;
use super::roster::{Booking, CLOSEST, Job};
use crate::deadline::Deadline;
use crate::order::sort_by;
use crate::planner::each;
use crate::problem::Effort;
use crate::verify::coincidence;
use crate::verify::trail::Times;

// Tuned, on crowded squares, yards and single tracks.
/// What the moves of `balanced` may cost, and then its closing up: for each member, and beyond those.
const BUDGETS: [[f64; 2]; 2] = [[0.35, 70.0], [0.15, 60.0]];
/// The share of the time at effort `best` that is kept for closing up.
const CLOSING: f64 = 0.3;
/// The work, for each body, after which a search for another way is given up: at first, and if there is budget left.
const PATIENCE: [u64; 3] = [60_000, 250_000, 250_000];
/// The share of its cost that a change has to save for it and its followers to be polished, and for those to have all
/// moves again.
const GAIN: [f64; 2] = [0.003, 0.1];
/// One member follows another closely if it is within so many leads of it, and so many widths.
const CLOSELY: [f64; 2] = [2.0, 0.2];
/// The most moves that are made side by side. The more there are, the more are in vain.
const BATCH: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// Optimises a member's plan, which also ends waits that are no longer needed.
    Polish,
    /// Plans it again from the plan that it has alone, before so many of those that it follows.
    Overtake(usize),
    /// Searches for another way.
    Search,
}

/// Each, with the share that a member has to lose against its plan alone for that to be worthwhile, and its price.
const MOVES: [(Move, f64, u64); 5] = [
    (Move::Polish, 0.05, 1),
    (Move::Overtake(0), 0.1, 1),
    (Move::Overtake(1), 0.1, 2),
    (Move::Overtake(2), 0.2, 3),
    (Move::Search, 0.25, 10),
];

#[derive(Clone, Copy, PartialEq)]
enum Round {
    Usual {
        patience: u64,
    },
    /// Every move for every member, each for so many seconds.
    Thorough {
        slice: f64,
    },
    /// Polishing with short headways. It comes last, since it leaves no room for other moves.
    Closing,
}

/// New plans for some members.
type Change = Vec<(usize, Arc<Booking>)>;

struct Improver<'a> {
    board: Board<'a>,
    /// For each member, which of the moves it has had.
    tried: Vec<[bool; MOVES.len()]>,
    spent: u64,
}

/// The board after a fixed amount of work, or at effort `best` when time runs out.
pub fn improve<'a>(board: Board<'a>, deadline: &Deadline) -> Board<'a> {
    let (roster, count) = (board.roster, board.roster.len());
    let is_thorough = roster.fleet.options.effort == Effort::Best && board.ghosts.iter().any(|ghost| !ghost.is_kept);
    let mut improver = Improver { board, tried: vec![Default::default(); count], spent: 0 };
    let [usual, closing] = BUDGETS.map(|[each, beyond]| (each * count as f64 + beyond) as u64);
    for patience in PATIENCE {
        improver.tried.iter_mut().for_each(|tried| tried[MOVES.len() - 1] = false);
        improver.run(Round::Usual { patience }, usual, deadline);
    }
    let time_limit = roster.fleet.options.time_limit;
    let thorough = deadline.limited_to((1.0 - CLOSING) * time_limit);
    while is_thorough && !thorough.has_passed() {
        improver.tried.fill(Default::default());
        improver.run(Round::Thorough { slice: time_limit / (4 * count) as f64 }, u64::MAX, &thorough);
    }
    improver.tried.iter_mut().for_each(|tried| tried[0] = false);
    improver.run(Round::Closing, if is_thorough { u64::MAX } else { improver.spent + closing }, deadline);
    improver.board
}

impl Improver<'_> {
    /// Makes moves while there are any, until so much has been spent.
    fn run(&mut self, round: Round, budget: u64, deadline: &Deadline) {
        while self.spent < budget && self.step(round, deadline) {
            let (done, total) = match round {
                _ if budget == u64::MAX => {
                    (deadline.elapsed().as_secs(), self.board.roster.fleet.options.time_limit as u64)
                }
                _ => (self.spent.min(budget), budget),
            };
            self.board.roster.report("improving", done as usize, total as usize);
        }
    }

    /// Makes one batch of moves, and returns whether there were any.
    fn step(&mut self, round: Round, deadline: &Deadline) -> bool {
        let board = &self.board;
        let loss = |member: usize| board.booking(member).cost - board.solos[member].cost;
        let next = |member: usize| {
            let is_worthwhile = |kind: usize| match round {
                Round::Thorough { .. } => true,
                Round::Closing if kind > 0 => false,
                _ => loss(member) > MOVES[kind].1 * board.solos[member].cost,
            };
            (0..MOVES.len()).find(|&kind| !self.tried[member][kind] && is_worthwhile(kind)).map(|kind| (member, kind))
        };
        let mut due: Vec<_> =
            (0..board.roster.len()).filter(|&member| !board.ghosts[member].is_kept).filter_map(next).collect();
        // What one gains by polishing passes on to those behind it, so that goes by arrival.
        sort_by(&mut due, |&(member, kind)| match MOVES[kind] {
            (Move::Polish, ..) => -1.0 / board.booking(member).cost,
            (.., price) => price as f64 / loss(member).max(1e-9),
        });
        due.truncate(board.roster.batch().min(BATCH));
        let changes =
            each(deadline, due.len(), |index| self.attempt(due[index].0, MOVES[due[index].1].0, round, deadline));
        for &(member, kind) in &due {
            (self.tried[member][kind], self.spent) = (true, self.spent + MOVES[kind].2);
        }
        changes.iter().flatten().for_each(|change| self.take_in(change));
        !due.is_empty() && !deadline.has_passed()
    }

    fn attempt(&self, member: usize, kind: Move, round: Round, deadline: &Deadline) -> Option<Change> {
        let (solos, mut board, mut group) = (self.board.solos, self.board.clone(), vec![member]);
        if let Move::Overtake(count) = kind {
            let leaders = board.claims(member).filter(|(other, _)| count > 0 && !board.ghosts[*other].is_kept);
            let when = |(other, theirs): (usize, &Arc<Claim>)| Some((other, self.follows(member, (other, theirs))?));
            let mut leaders: Vec<_> = leaders.filter_map(when).collect();
            sort_by(&mut leaders, |&(_, t)| -t);
            group.extend(leaders.get(..count)?.iter().map(|&(other, _)| other));
            group.iter().for_each(|&each| board.placed[each] = None);
        }
        let patience = match (round, kind) {
            (Round::Usual { patience }, Move::Search) => patience,
            (_, Move::Search) => PATIENCE[1],
            _ => 0,
        };
        let cost = |board: &Board| group.iter().map(|&each| board.booking(each).cost).sum::<f64>();
        for (done, &next) in group.iter().enumerate() {
            let others =
                board.claims(next).chain(group[done + 1..].iter().map(|&other| (other, board.ghost(next, other))));
            let mut job = Job {
                member: next,
                others: within(board.vicinity(next, &self.board.booking(next).claim), others),
                hint: board.booking(next).hint.clone().filter(|_| kind != Move::Search),
                parked: if board.placed[next].is_none() { board.parked(next, &solos[next].claim) } else { Vec::new() },
                close: board
                    .claims(next)
                    .map(|(other, _)| (other, CLOSEST))
                    .filter(|_| round == Round::Closing)
                    .collect(),
                delay: 0.0,
                horizon: self.board.horizon(),
                effort: match (round, kind) {
                    (_, Move::Overtake(_)) => Effort::First,
                    (Round::Thorough { .. }, _) => Effort::Best,
                    _ => Effort::Balanced,
                },
                patience: patience * board.roster.problems[next].rig.bodies.len() as u64,
                attempt: u64::from(u32::MAX) - self.spent,
            };
            let limited = match round {
                Round::Thorough { slice } => deadline.limited_to(deadline.elapsed().as_secs_f64() + slice),
                _ => deadline.clone(),
            };
            let plan = |job: &Job| board.roster.plan(job, &limited).ok();
            let mut booking = plan(&job)?;
            // Only the plan shows whom it passes too fast for a short headway.
            while !job.close.is_empty() && job.back_off(&board.blockers(next, &booking.claim)) {
                booking = plan(&job)?;
            }
            board.placed[next] = Some(booking);
            // The rest cannot do better than alone.
            (cost(&board) < cost(&self.board)).then_some(())?;
        }
        Some(group.iter().map(|&each| (each, Arc::clone(board.booking(each)))).collect())
    }

    /// About when a member first comes closely behind a claim, if it does.
    fn follows(&self, member: usize, (other, theirs): (usize, &Claim)) -> Option<f64> {
        let (roster, own) = (self.board.roster, &*self.board.booking(member).claim);
        let (lead, room) = (roster.lead(member, other), roster.room((member, own), (other, theirs)));
        let is_behind =
            |times @ [own, theirs]: Times| theirs[0] < own[1] && coincidence(times, CLOSELY[0] * lead).is_some();
        own.trail.meeting(&theirs.trail, room + CLOSELY[1] * own.trail.width, is_behind).map(|[own, _]| own[0])
    }

    /// Takes a change that is cheaper, and fits what has been taken since it was begun.
    fn take_in(&mut self, change: &Change) {
        let before: f64 = change.iter().map(|(member, _)| self.board.booking(*member).cost).sum();
        let (gain, mut board) =
            (1.0 - change.iter().map(|(_, booking)| booking.cost).sum::<f64>() / before, self.board.clone());
        change.iter().for_each(|(member, booking)| board.placed[*member] = Some(Arc::clone(booking)));
        if !(gain > 0.0
            && change.iter().all(|(member, booking)| board.fits(*member, booking))
            && board.overstayers().is_empty())
        {
            return;
        }
        for &(member, _) in change.iter().filter(|_| gain > GAIN[0]) {
            self.tried[member][0] = false;
            for other in (0..board.roster.len()).filter(|&other| other != member) {
                if self.follows(other, (member, &self.board.booking(member).claim)).is_some() {
                    self.tried[other][..if gain > GAIN[1] { MOVES.len() } else { 1 }].fill(false);
                }
            }
        }
        self.board = board;
    }
}
