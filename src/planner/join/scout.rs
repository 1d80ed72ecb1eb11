//! Having the car alone follow a bare word, before a bridge is built on it. Most words fail here, cheaply.

use arrayvec::ArrayVec;

use crate::planner::steering::{MOST_STEPS, SHORTLIST, Segment, Segments, Steering};
use crate::vehicle::{Configuration, Rig};
use crate::world::{CollisionChecker, Flow};

/// A word that is blocked within so many turning radii of an end is blocked by where that end is. Tuned.
const CLOSE: f64 = 0.5;

/// Why a word cannot be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Blocked {
    /// Close to its first end, or its second.
    AtEnd(usize),
    Elsewhere,
}

pub struct Scout<'a> {
    car: Rig,
    pub checker: CollisionChecker<'a>,
    close: f64,
    longest: f64,
    /// From each of the ends at hand, the ways that have led into something. Words between them often begin alike.
    dead_ends: [ArrayVec<(Segments, Blocked), SHORTLIST>; 2],
}

impl<'a> Scout<'a> {
    pub fn new(Steering { rig, scales, .. }: &Steering, checker: &CollisionChecker<'a>) -> Self {
        let (close, longest) = (CLOSE * scales.length, MOST_STEPS as f64 * rig.longest_step());
        Self { car: rig.unhitched(), checker: checker.unhitched(), close, longest, dead_ends: Default::default() }
    }

    /// Makes ready for words between other ends.
    pub fn forget(&mut self) {
        self.dead_ends.iter_mut().for_each(ArrayVec::clear);
    }

    pub fn follow(&mut self, ends: [&Configuration; 2], word: &[Segment]) -> Result<(), Blocked> {
        let length: f64 = word.iter().map(|segment| segment.length.abs()).sum();
        if length.is_nan() || length > self.longest {
            return Err(Blocked::Elsewhere);
        }
        // Obstacles crowd the ends, so each half is driven from its own.
        let (first, second) = word.split_at(word.len().div_ceil(2));
        let second: Segments = second.iter().rev().map(|segment| segment.reversed()).collect();
        for (dead_ends, half) in self.dead_ends.iter().zip([first, &second]) {
            dead_ends.iter().find(|(way, _)| begins_with(half, way)).map_or(Ok(()), |(_, why)| Err(*why))?;
        }
        self.drive(1, ends[1], &second)?;
        self.drive(0, ends[0], first)
    }

    fn drive(&mut self, end: usize, start: &Configuration, segments: &[Segment]) -> Result<(), Blocked> {
        let [from, to] = &mut [*start; 2];
        let (mut from, mut to, mut driven) = (from, to, 0.0);
        self.checker.flow = [Flow::Forwards, Flow::Backwards][end];
        for (index, segment) in segments.iter().enumerate() {
            let (arc, mut along) = (self.car.arc(segment.length, [segment.curvature; 2]), 0.0);
            (from.steer, from.curvature) = (arc.steer, segment.curvature);
            for span in self.car.steps(from, arc) {
                self.car.step_into(from, span, to);
                if !self.checker.allows_step(from, span, to) {
                    let why = if driven + along < self.close { Blocked::AtEnd(end) } else { Blocked::Elsewhere };
                    let length = segment.length * (along + span.pace.distance()) / arc.pace.distance();
                    let way = segments[..index].iter().copied().chain([Segment { length, ..*segment }]).collect();
                    // Beyond one call's words, it does no harm to remember nothing.
                    let _ = self.dead_ends[end].try_push((way, why));
                    return Err(why);
                }
                std::mem::swap(&mut from, &mut to);
                along += span.pace.distance();
            }
            driven += along;
        }
        Ok(())
    }
}

fn begins_with(word: &[Segment], way: &[Segment]) -> bool {
    let Some((last, before)) = way.split_last() else { return true };
    let covers = |own: &Segment| own.curvature == last.curvature && own.length / last.length >= 1.0;
    word.starts_with(before) && word.get(before.len()).is_some_and(covers)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::deadline::Deadline;
    use crate::optimise::planning_checker;
    use crate::scenario::Scenario;

    #[test]
    fn it_says_where_a_word_is_blocked_and_does_not_drive_into_that_again() {
        let scenario = json!({
            "vehicle": "car",
            "world": {"obstacles": [{"type": "circle", "center": [5, 0], "radius": 0.5}]},
            "start": {"x": 0, "y": 0, "heading": 0},
            "goal": {"x": 30, "y": 0, "heading": 0},
        });
        let problem = Scenario::from_json(scenario.to_string()).unwrap().to_problem(&Deadline::start()).unwrap();
        let mut scout = Scout::new(&Steering::new(&problem), &planning_checker(&problem));
        let (start, goal) = (&problem.start.config, &problem.goal().end.config);
        let straights = |lengths: [f64; 2]| lengths.map(|length| Segment { length, curvature: 0.0 });
        assert_eq!(scout.follow([start, goal], &straights([10.0, 20.0])), Err(Blocked::AtEnd(0)));
        let checks = scout.checker.checks;
        assert_eq!(scout.follow([start, goal], &straights([12.0, 18.0])), Err(Blocked::AtEnd(0)));
        assert_eq!(scout.checker.checks, checks);
        assert_eq!(scout.follow([start, goal], &straights([-10.0, 40.0])), Err(Blocked::Elsewhere));
        assert_eq!(scout.follow([start, goal], &straights([0.2, 5.0])), Ok(()));
        scout.forget();
        assert_eq!(scout.follow([goal, start], &straights([-10.0, -20.0])), Err(Blocked::AtEnd(1)));
    }
}
