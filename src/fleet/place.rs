//! Giving every member a plan that fits those of the others, by priorities that change where they fail.

use std::sync::Arc;

use super::board::{Board, within};
use super::claim::Claim;
use super::priorities::{Priorities, priorities};
use super::roster::{Booking, Job};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::order::sort_by;
use crate::planner::each;
use crate::problem::Effort;

// Tuned, on crowded squares, yards and single tracks.
/// The work, for each body, after which a member's first search is given up. It grows with each failure.
const PATIENCE: f64 = 150_000.0;
const GROWTH: f64 = 1.5;
/// A member has failed so often before it moves one that is on its earlier plan.
const RESPECT: usize = 3;
/// The most members whose trouble an error spells out.
const EXPLAINED: usize = 8;

/// What is known of a member until it is placed.
struct Applicant {
    /// Its latest plan.
    preferred: Arc<Booking>,
    /// Its place among the first priorities.
    rank: usize,
    attempts: u64,
    failures: usize,
    /// Those whose place it has taken, once for each time.
    evicted: Vec<usize>,
    delay: f64,
}

pub struct Placer<'a> {
    board: Board<'a>,
    applicants: Vec<Applicant>,
    leaders: Vec<Vec<usize>>,
    /// In order of priority.
    waiting: Vec<usize>,
}

impl<'a> Placer<'a> {
    pub fn new(board: Board<'a>, deadline: &Deadline) -> Self {
        let applicant = |solo| Applicant {
            preferred: Arc::clone(solo),
            rank: 0,
            attempts: 0,
            failures: 0,
            evicted: Vec::new(),
            delay: 0.0,
        };
        let mut applicants: Vec<_> = board.solos.iter().map(applicant).collect();
        let Priorities { order: waiting, leaders } = priorities(&board, deadline);
        waiting.iter().enumerate().for_each(|(rank, &member)| applicants[member].rank = rank);
        Self { board, applicants, leaders, waiting }
    }

    pub fn run(mut self, deadline: &Deadline) -> Result<Board<'a>> {
        let roster = self.board.roster;
        while !self.waiting.is_empty() {
            roster.report("placing", roster.len() - self.waiting.len(), roster.len());
            let jobs: Vec<Job> = self.next_batch(deadline).into_iter().map(|member| self.job(member)).collect();
            let results = each(deadline, jobs.len(), |index| roster.plan(&jobs[index], deadline));
            if deadline.has_passed() {
                return Err(self.stuck(deadline));
            }
            let failed: Vec<_> =
                jobs.iter().zip(results).filter_map(|(job, result)| self.take_in(job, result)).collect();
            for (member, error) in failed.into_iter().rev() {
                self.make_way_for(member, error)?;
            }
            if self.waiting.is_empty() {
                self.waiting = self.board.overstayers();
                self.waiting.iter().for_each(|&member| self.board.placed[member] = None);
            }
        }
        Ok(self.board)
    }

    /// Places those whose preferred plans fit, and returns some that have to be planned and are unlikely to clash.
    fn next_batch(&mut self, deadline: &Deadline) -> Vec<usize> {
        let (roster, mut batch, mut next) = (self.board.roster, Vec::<usize>::new(), 0);
        while next < self.waiting.len().min(3 * roster.batch())
            && batch.len() < roster.batch()
            && !deadline.has_passed()
        {
            let member = self.waiting[next];
            let Applicant { preferred, delay, .. } = &self.applicants[member];
            let meets =
                |other: usize, claim: &Claim| roster.conflict((member, &preferred.claim), (other, claim)).is_some();
            let has_leader = self.leaders[member].iter().any(|leader| self.waiting[..next].contains(leader));
            if has_leader || batch.iter().any(|&other| meets(other, &self.applicants[other].preferred.claim)) {
                next += 1;
            } else if preferred.delay >= *delay
                && self.board.fits(member, preferred)
                && !self.ghosts(member).any(|(other, ghost)| meets(other, ghost))
            {
                self.board.placed[member] = Some(Arc::clone(preferred));
                self.waiting.remove(next);
            } else {
                batch.push(member);
                next += 1;
            }
        }
        batch
    }

    /// What a member leaves to the others that wait. After a failure it leaves them less, since they may be the cause.
    fn ghosts(&self, member: usize) -> impl Iterator<Item = (usize, &Arc<Claim>)> {
        let (kind, others) =
            (self.applicants[member].failures % 3, self.waiting.iter().filter(move |&&other| other != member));
        let ghost = move |other: usize| {
            if kind == 0 { self.board.ghost(member, other) } else { &self.board.ghosts[other].standing }
        };
        others.filter(move |_| kind < 2).map(move |&other| (other, ghost(other)))
    }

    fn job(&self, member: usize) -> Job {
        let (Applicant { preferred, attempts, failures, delay, .. }, board) = (&self.applicants[member], &self.board);
        let problem = &board.roster.problems[member];
        // An earlier plan has its waits, which one that was made alone has lost.
        let is_as_before = board.ghosts[member].is_kept && *attempts == 0;
        let hint = if is_as_before { &problem.previous } else { &preferred.hint };
        Job {
            member,
            others: within(board.vicinity(member, &preferred.claim), board.claims(member).chain(self.ghosts(member))),
            hint: hint.clone(),
            // It may cross a goal before that is taken, and needs no detour.
            parked: if is_as_before { Vec::new() } else { board.parked(member, &preferred.claim) },
            close: Vec::new(),
            delay: *delay,
            horizon: board.horizon(),
            effort: Effort::First,
            patience: (PATIENCE * problem.rig.bodies.len() as f64 * GROWTH.powi(*failures as i32)) as u64,
            attempt: attempts + 1,
        }
    }

    /// Returns the member and the cause if it has failed.
    fn take_in(&mut self, job: &Job, result: Result<Arc<Booking>>) -> Option<(usize, Option<Error>)> {
        let (member, board) = (job.member, &mut self.board);
        self.applicants[member].attempts += 1;
        let booking = match result {
            Ok(booking) => booking,
            Err(error) => return Some((member, Some(error))),
        };
        let blockers = board.blockers(member, &booking.claim);
        let was_known = |&(other, _): &(usize, f64)| {
            job.others.iter().any(|known| Arc::ptr_eq(&known.1, &board.booking(other).claim))
        };
        if blockers.iter().any(was_known) {
            return Some((member, None));
        } else if blockers.is_empty() {
            board.placed[member] = Some(Arc::clone(&booking));
            self.waiting.retain(|&other| other != member);
        }
        self.applicants[member].preferred = booking;
        None
    }

    /// Puts a member that has failed before the first few that are in its way.
    fn make_way_for(&mut self, member: usize, error: Option<Error>) -> Result<()> {
        let Board { roster, solos, .. } = self.board;
        let (problem, failures) = (&roster.problems[member], self.applicants[member].failures + 1);
        let blockers = self.board.blockers(member, &solos[member].claim);
        let is_hopeless = |error: &Error| match error.code {
            ErrorCode::TooLarge => true,
            ErrorCode::GoalInCollision => blockers.is_empty() && self.ghosts(member).next().is_none(),
            _ => false,
        };
        let is_walled_in = error.as_ref().is_some_and(|error| error.code == ErrorCode::GoalUnreachable);
        if let Some(error) = error.filter(is_hopeless) {
            return Err(roster.fleet.blamed(member, error));
        }
        let mut evicted = if is_walled_in { self.board.parked_on(member, &solos[member].claim) } else { Vec::new() };
        let is_movable = |&other: &usize| failures >= RESPECT || !self.board.ghosts[other].is_kept;
        evicted.retain(is_movable);
        if evicted.is_empty() {
            evicted.extend(blockers.iter().map(|&(other, _)| other).filter(is_movable).take(failures.div_ceil(2)));
        }
        evicted.sort_by_key(|&other| self.applicants[other].rank);
        for &other in &evicted {
            (self.board.placed[other], self.applicants[other].delay) = (None, 0.0);
        }
        self.waiting.retain(|&other| other != member);
        self.waiting.splice(0..0, [member].into_iter().chain(evicted.iter().copied()));

        // One that was moved before, and came back, needs more time to get out of the way.
        let applicant = &mut self.applicants[member];
        let again = |other: &usize| (applicant.evicted.iter().filter(|&before| before == other).count(), *other);
        applicant.delay = match evicted.iter().map(again).max() {
            Some((times @ 1.., other)) if problem.start.speed == 0.0 && problem.start_accel == 0.0 => {
                let rig = &roster.problems[other].rig;
                (roster.lead(member, other) + rig.length() / rig.limits.cruise()) * GROWTH.powi(times as i32 - 1)
            }
            _ => 0.0,
        };
        applicant.evicted.extend(evicted);
        (applicant.preferred, applicant.failures) = (Arc::clone(&solos[member]), failures);
        Ok(())
    }

    /// The error for running out of time, with who is not placed and where.
    fn stuck(mut self, deadline: &Deadline) -> Error {
        let Board { roster, solos, .. } = self.board;
        sort_by(&mut self.waiting, |&member| -(self.applicants[member].failures as f64));
        // Two that keep moving each other may both be waiting.
        let trouble = |member: usize| {
            let claim = &solos[member].claim;
            let rivals = self.applicants[member].evicted.iter().rev().copied();
            let others = rivals.chain(self.board.claims(member).map(|(other, _)| other));
            let conflict =
                |other| Some((other, roster.conflict((member, claim), (other, &self.board.booking(other).claim))?));
            let met = others.filter_map(conflict).next();
            (
                met.map(|met| met.0),
                claim.trail.position(met.map_or(0.0, |met| met.1)) + roster.problems[member].datum.origin,
            )
        };
        let in_words = |(rank, &member): (usize, &usize)| match (rank < EXPLAINED).then(|| trouble(member)) {
            None => format!("member {member}"),
            Some((None, at)) => format!("{} at ({:.1}, {:.1})", roster.fleet.label(member), at.x, at.y),
            Some((Some(other), at)) => {
                format!(
                    "{}, which meets {} at ({:.1}, {:.1})",
                    roster.fleet.label(member),
                    roster.fleet.label(other),
                    at.x,
                    at.y
                )
            }
        };
        let detail = format!(
            "time ran out after {:.0} ms with {} of {} members not placed: {}. Make room to pass there, or raise the time limit",
            deadline.elapsed_ms(),
            self.waiting.len(),
            roster.len(),
            Vec::from_iter(self.waiting.iter().enumerate().map(in_words)).join("; ")
        );
        let Some(&worst) = self.waiting.first() else { return deadline.missed("placing the members") };
        let error = Error::new(ErrorCode::TimeLimitReached, detail).at(format!("/fleet/{worst}"));
        Error { position: Some(trouble(worst).1.into()), ..error }
    }
}
