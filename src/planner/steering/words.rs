//! Words of arcs and straights between two poses, in the manner of Dubins and of Reeds and Shepp.
//!
//! They are only guesses: their curvature jumps, so no vehicle drives them as they are.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::geometry::{Frame, Vec2, angle_between, angle_of, direction, left_of, rotate, unrotate, wrap};
use crate::trajectory::Path;
use crate::vehicle::{Gear, Rig};

/// Turns smaller than this are rounding noise, and must not become a full circle or a cusp.
const NO_TURN: f64 = 1e-11;

/// An arc or a straight, of signed length. A differential drive spins on an arc of next to no radius.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Leg {
    pub length: f64,
    pub curvature: f64,
}

impl Leg {
    /// The leg that takes so much of a path's pace.
    pub fn paced(rig: &Rig, pace: f64, curvature: f64) -> Self {
        Self { length: pace * rig.twist(curvature).0, curvature }
    }

    /// One that stands in for a span.
    #[inline(always)]
    pub fn of_span(rig: &Rig, path: &Path, index: usize) -> Self {
        let (length, curvature) = (path.paces[index].length(), path.knots[index + 1].curvature);
        if rig.is_differential { Self::of_travel(rig, path, index) } else { Self { length, curvature } }
    }

    fn of_travel(rig: &Rig, path: &Path, index: usize) -> Self {
        let (length, turn) = rig.travel(&path.knots[index], path.paces[index], &path.knots[index + 1]);
        Self { length, curvature: if length != 0.0 { turn / length } else { path.knots[index + 1].curvature } }
    }

    pub fn reversed(self) -> Self {
        Self { length: -self.length, ..self }
    }
}

/// Visits the arc-straight-arc and arc-arc-arc words between two poses, once for each of `gears`.
///
/// With a gear, the whole word is in it. With none, each arc takes the shorter way round.
pub fn words(from: Frame, to: Frame, curvature: f64, gears: &[Option<Gear>], mut visit: impl FnMut([Leg; 3])) {
    // In the start's frame, with the radius as the unit.
    let (target, facing) = (from.to_local(to.position) * curvature, unrotate(to.direction, from.direction));
    let (heading, radius) = (angle_of(facing), 1.0 / curvature);
    let arc = |side: f64, turn: f64| {
        let angle = wrap(side * turn);
        Leg { length: if angle.abs() < NO_TURN { 0.0 } else { angle * radius }, curvature: side * curvature }
    };
    let mut offer = |word: [Leg; 3]| {
        for &gear in gears {
            let Some(sign) = gear.map(Gear::sign) else {
                visit(word);
                continue;
            };
            let wrong = [0, 1, 2].map(|i| word[i].length * sign < 0.0);
            let is_known = wrong == [false; 3] && gears.contains(&None);
            let has_wrong_straight = wrong[1] && word[1].curvature == 0.0;
            if !is_known && !has_wrong_straight {
                let round = |i: usize| if wrong[i] { sign * TAU * radius } else { 0.0 };
                visit(std::array::from_fn(|i| Leg { length: word[i].length + round(i), ..word[i] }));
            }
        }
    };
    for (first, last) in [(1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0)] {
        let centres = target + last * left_of(facing) - Vec2::new(0.0, first);
        let distance = centres.norm();
        let straight_squared = if first == last { distance * distance } else { distance * distance - 4.0 };
        if straight_squared < -1e-13 {
            continue;
        }
        let bearing = if distance > NO_TURN { angle_of(centres) } else { 0.0 };
        let straight = straight_squared.max(0.0).sqrt();
        let lean = if first == last { 0.0 } else { first * (2.0 / straight).atan() };
        for (sign, along) in [(1.0, bearing + lean), (-1.0, bearing + PI - lean)] {
            let middle =
                Leg { length: if straight > NO_TURN { sign * straight * radius } else { 0.0 }, curvature: 0.0 };
            offer([arc(first, along), middle, arc(last, heading - along)]);
        }
        if first == last && distance < 4.0 {
            let spread = angle_of(Vec2::new(distance, ((4.0 - distance) * (4.0 + distance)).sqrt()));
            for spread in [spread, -spread] {
                let (enter, leave) = (bearing + spread + first * FRAC_PI_2, bearing - spread - first * FRAC_PI_2);
                offer([arc(first, enter), arc(-first, leave - enter), arc(last, heading - leave)]);
            }
        }
    }
}

/// Visits a differential drive's words of a spin, a straight and a spin, in each gear or `only` in one.
pub fn pivots(rig: &Rig, from: Frame, to: Frame, only: Option<Gear>, mut visit: impl FnMut([Leg; 3])) {
    let way = to.position - from.position;
    for sign in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)).map(Gear::sign) {
        let along = (sign * way).try_normalize(NO_TURN);
        let spin = |from: Vec2, to: Vec2| {
            let turn = angle_between(from, to);
            let pace = if turn.abs() < NO_TURN { 0.0 } else { sign * turn.abs() * rig.wheelbase };
            Leg::paced(rig, pace, rig.max_curvature().copysign(sign * turn))
        };
        let (straight, along) = (along.map_or(0.0, |_| sign * way.norm()), along.unwrap_or(to.direction));
        visit([spin(from.direction, along), Leg { length: straight, curvature: 0.0 }, spin(along, to.direction)]);
    }
}

/// Where a leg leads.
pub fn follow(from: Frame, leg: Leg) -> Frame {
    let half_turn = leg.length * leg.curvature / 2.0;
    let half = direction(half_turn);
    let chord = if half_turn == 0.0 { leg.length } else { leg.length * half.y / half_turn };
    let along = rotate(from.direction, half);
    Frame { position: from.position + chord * along, direction: rotate(along, half) }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn every_word_arrives_and_keeps_to_its_gear() {
        let mut rng = SmallRng::seed_from_u64(2);
        for _ in 0..2000 {
            let [from, to] = [(); 2]
                .map(|()| Frame::new(Vec2::from_fn(|_, _| rng.random_range(-9.0..9.0)), rng.random_range(-PI..PI)));
            for gear in [None, Some(Gear::Forward), Some(Gear::Reverse)] {
                let mut count = 0;
                words(from, to, 0.3, &[gear], |word| {
                    let reached = word.into_iter().fold(from, follow);
                    assert!((reached.position - to.position).norm() + (reached.direction - to.direction).norm() < 1e-9);
                    assert!(gear.is_none_or(|gear| word.iter().all(|leg| leg.length * gear.sign() >= 0.0)));
                    count += 1;
                });
                assert!(count >= 2);
            }
        }
    }
}
