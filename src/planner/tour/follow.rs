//! Making the smooth line exact stretch by stretch, where it cannot be driven as a whole.
//!
//! One corner that is too sharp, or a goal that the trailers cannot straighten for, then costs a search there and not
//! between every two points.

use std::f64::consts::PI;

use super::stations::{Stations, Stretch};
use crate::deadline::Deadline;
use crate::optimise::{Optimiser, SolverOptions};
use crate::planner::guess::towed;
use crate::problem::{End, Goal, Goals, Problem, Tolerance};
use crate::trajectory::Path;

/// How far from the line's heading a stretch may end, in radians. Tuned, on noisy routes.
const HEADING: f64 = 0.1;

pub struct Follower {
    /// The most legs that are tried at once. It halves after a failure and doubles after a success, so that a bad
    /// place is closed in on with little work.
    most: usize,
    deadline: Deadline,
}

impl Follower {
    pub fn new(deadline: &Deadline) -> Self {
        Self { most: usize::MAX, deadline: deadline.clone() }
    }

    /// Some legs from number `first` on, between via points that are too close to leave a choice of heading.
    pub fn follow(&mut self, stations: &Stations, first: usize, from: End) -> Option<Stretch> {
        let (mut guesses, longest) = (Vec::<Stretch>::new(), stations.steering.manoeuvring_length());
        let (problem, vias) = (stations.problem, &stations.problem.via);
        for index in (first..vias.len()).take_while(|&index| vias[index].is_plain() && !problem.begins_row(index)) {
            let guess = stations.guess(index, &guesses.last().map_or(from, |last| last.goal.end), longest);
            let Some(guess) = guess.filter(|_| stations.dead_ends[index].is_empty()) else { break };
            // A leg of no length gives the optimiser nothing to work on, and does not count.
            match (guess.path.paces.is_empty(), guesses.len()) {
                (true, 0) => return Some(guess),
                (true, count) => guesses[count - 1].legs.end = guess.legs.end,
                (false, count) if count == self.most => break,
                (false, _) => guesses.push(guess),
            }
        }
        while guesses.len() > 1 && !self.deadline.has_passed() {
            if let Some(stretch) = self.make_exact(stations, from, &guesses) {
                self.most = self.most.saturating_mul(2);
                return Some(stretch);
            }
            guesses.truncate(guesses.len() / 2);
            self.most = guesses.len().max(2);
        }
        None
    }

    /// It ends at the last via point with the steering and the hitch angles that suit it.
    fn make_exact(&self, stations: &Stations, from: End, guesses: &[Stretch]) -> Option<Stretch> {
        let (whole, last) = (stations.problem, guesses.last()?);
        let (rig, legs) = (&whole.rig, guesses[0].legs.start..last.legs.end);
        let mut guess = Path::at(from.config);
        guess.extend(rig, guesses.iter().map(|guess| &guess.path));
        if rig.tows() {
            guess = towed(rig, &guess);
        }
        let (via, end) = (whole.via[legs.end - 1], End { config: *guess.end(), ..last.goal.end });
        let tolerance = Tolerance {
            position: (via.radius - (end.config.frame.position - via.position).norm()).max(0.0),
            heading: if via.heading.is_some() { 0.0 } else { HEADING },
            steer: PI,
            turn_rate: 0.0,
            hitch_angle: PI,
        };
        let problem = Problem {
            goals: Goals::near(end, tolerance),
            via: whole.via[legs.start..legs.end - 1].into(),
            recover: whole.recover && legs.start == 0,
            ..whole.starting_at(from)
        };
        let options = SolverOptions::from_guess(&problem, &stations.steering.scales);
        let path = Optimiser::new(&problem, self.deadline.clone()).optimise(&guess, options)?.path;
        let goal = Goal { end: End { config: *path.end(), ..end }, ..last.goal };
        problem.keeps_stations(&path).then_some(Stretch { legs, path, goal, is_exact: true })
    }
}
