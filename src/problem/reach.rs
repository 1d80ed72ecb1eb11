//! Roughly when a vehicle can be at the end of a path, among things that move.
//!
//! These are the safe intervals of Phillips and Likhachev, for a vehicle that stops at once if it has to wait. That is
//! quick and a little hopeful, which suits a search whose paths are still to be optimised.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::Problem;
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Limits};
use crate::world::Lookout;

/// The length of a cell, in widths of the car. Tuned.
const CELL: f64 = 0.5;
/// The share of the time spent steering that holds the vehicle up. Tuned.
const STEERING_DELAY: f64 = 0.2;
/// The most intervals that are kept: the earliest, and the last.
const KEPT: usize = 4;

/// When the vehicle can be in one place.
#[derive(Clone, Debug)]
pub struct Reach {
    /// Rising and disjoint, and never none.
    intervals: ArrayVec<[f64; 2], KEPT>,
    /// The time and the signed speed that it would have there if nothing moved.
    unhindered: f64,
    speed: f64,
}

impl Reach {
    pub fn earliest(&self) -> f64 {
        self.intervals[0][0]
    }

    /// The least time that the traffic has cost it.
    pub fn delay(&self) -> f64 {
        self.earliest() - self.unhindered
    }

    /// After a cell that takes `duration`, and is `blocked` at some times.
    fn pass(&mut self, duration: f64, blocked: &[[f64; 2]]) -> Option<()> {
        let (mut onward, mut opens) = (ArrayVec::<_, KEPT>::new(), f64::NEG_INFINITY);
        for &[closes, reopens] in blocked.iter().chain(&[[f64::INFINITY; 2]]) {
            let entry = self.intervals.iter().find(|times| times[1] >= opens).map(|times| times[0].max(opens));
            if let Some(exit) = entry.map(|entry| entry + duration).filter(|&exit| exit < closes) {
                onward.truncate(KEPT - 1);
                onward.push([exit, closes]);
            }
            opens = reopens;
        }
        (self.intervals, self.unhindered) = (onward, self.unhindered + duration);
        (!self.intervals.is_empty()).then_some(())
    }
}

/// Carries a [`Reach`] along paths.
pub struct Forecast<'a> {
    problem: &'a Problem,
    lookout: Lookout<'a>,
    limits: Limits,
    blocked: Vec<[f64; 2]>,
    /// The cells looked at so far, as a measure of work.
    pub cells: u64,
}

impl<'a> Forecast<'a> {
    /// None if nothing moves.
    pub fn of(problem: &'a Problem) -> Option<Self> {
        let lookout = problem.lookout()?;
        let limits = Limits { reverse_speed: problem.top_speed(Gear::Reverse), ..problem.preferred_limits() };
        Some(Self { problem, lookout, limits, blocked: Vec::new(), cells: 0 })
    }

    pub fn at_start(&mut self) -> Reach {
        let (start, intervals) = (self.problem.start, [[0.0; 2]].into_iter().collect());
        let now = Reach { intervals, unhindered: 0.0, speed: start.speed };
        self.standing(now.clone(), &start.config, 0.0).unwrap_or(now)
    }

    /// After some spans of a path; none if the vehicle is hit on them, whenever it goes.
    pub fn along(&mut self, mut reach: Reach, path: &Path, spans: Range<usize>) -> Option<Reach> {
        let (rig, limits) = (&self.problem.rig, self.limits);
        for index in spans {
            let (pace, [from, to]) = (path.paces[index], [&path.knots[index], &path.knots[index + 1]]);
            let mut lost = if rig.is_differential {
                0.0
            } else {
                STEERING_DELAY * (to.steer - from.steer).abs() / limits.steer_rate
            };
            let Some(gear) = pace.gear() else {
                reach = self.standing(reach, to, lost)?;
                continue;
            };
            if gear.sign() * reach.speed < 0.0 {
                lost += reach.speed.abs() / (2.0 * limits.brake) + limits.gear_change_time;
                reach.speed = 0.0;
            }
            let ((advance, turn), most) = (rig.twist(to.curvature), pace.start.abs().max(pace.end.abs()));
            let zoned = if self.problem.world.zones.limit_speed {
                self.problem.world.ground_under(rig, to).speed
            } else {
                f64::INFINITY
            };
            let top = zoned.min(1.0 / rig.speed_load(&limits, (gear.sign() * advance, turn)));
            let (mut count, mut at) = ((pace.distance() / (CELL * rig.width())).round().max(1.0), *from);
            self.lookout.blocked([from, to], most, reach.earliest(), &mut self.blocked);
            // Most spans have nothing near them at any time that the vehicle could be there.
            if self.blocked.is_empty() {
                count = 1.0;
            }
            for cell in 1..=count as usize {
                if count > 1.0 {
                    let next = if cell == count as usize {
                        *to
                    } else {
                        rig.step_to(from, path.span(index), pace.parameter_at(pace.distance() * cell as f64 / count))
                    };
                    self.lookout.blocked([&at, &next], most / count, reach.earliest(), &mut self.blocked);
                    at = next;
                }
                let (length, accel, entry) =
                    (pace.distance() / count, rig.slowing(&limits, to.curvature, true), reach.speed.abs().min(top));
                let exit = (entry * entry + 2.0 * accel * length).sqrt().min(top);
                let duration = (exit - entry) / accel + (length - (exit * exit - entry * entry) / (2.0 * accel)) / top;
                reach.speed = gear.sign() * exit;
                reach.pass(duration + lost / count, &self.blocked)?;
            }
            self.cells += count as u64;
        }
        Some(reach)
    }

    /// The same to the end of a path, with the stay there.
    pub fn reach_goal(&mut self, reach: Reach, path: &Path, first: usize) -> Option<Reach> {
        let reach = self.along(reach, path, first..path.paces.len())?;
        self.standing(reach, path.end(), self.problem.stay_after(path))
    }

    /// What the traffic costs a path from the start.
    pub fn delay(&mut self, path: &Path) -> Option<f64> {
        let start = self.at_start();
        self.reach_goal(start, path, 0).map(|reach| reach.delay())
    }

    /// The same up to the end of each of its spans, as far as there is a way.
    pub fn delays(&mut self, path: &Path) -> Vec<f64> {
        let mut reach = self.at_start();
        let delay = |index: usize| {
            reach = self.along(reach.clone(), path, index..index + 1)?;
            Some(reach.delay())
        };
        (0..path.paces.len()).map_while(delay).collect()
    }

    fn standing(&mut self, mut reach: Reach, config: &Configuration, duration: f64) -> Option<Reach> {
        self.lookout.blocked([config; 2], 0.0, reach.earliest(), &mut self.blocked);
        reach.pass(duration, &self.blocked).map(|()| reach)
    }
}
