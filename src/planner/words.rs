//! Words of arcs and straights between two poses, in the manner of Dubins and of Reeds and Shepp.
//!
//! They only aim: their curvature jumps, so no vehicle drives them as they are.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::geometry::{Frame, Vec2, angle_of, direction, left_of, rotate, unrotate, wrap};
use crate::vehicle::Gear;

/// Turns smaller than this are rounding noise, and must not become a full circle or a cusp.
const NO_TURN: f64 = 1e-11;

/// An arc or a straight, of signed length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Leg {
    pub length: f64,
    pub curvature: f64,
}

impl Leg {
    pub fn reversed(self) -> Self {
        Self { length: -self.length, ..self }
    }
}

/// Visits the arc-straight-arc and arc-arc-arc words between two poses, all in `gear` if one is
/// given. Otherwise each arc takes the shorter way round, in whichever gear that is.
pub fn words(from: Frame, to: Frame, curvature: f64, gear: Option<Gear>, mut visit: impl FnMut([Leg; 3])) {
    // In the start's frame, with the radius as the unit.
    let (target, facing) = (from.to_local(to.position) * curvature, unrotate(to.direction, from.direction));
    let heading = angle_of(facing);
    let arc = |side: f64, turn: f64| {
        let mut angle = wrap(side * turn);
        if angle.abs() < NO_TURN {
            angle = 0.0;
        } else if let Some(gear) = gear.filter(|gear| gear.sign() * angle < 0.0) {
            angle += gear.sign() * TAU;
        }
        Leg { length: angle / curvature, curvature: side * curvature }
    };
    for (first, last) in [(1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0)] {
        let centres = target + last * left_of(facing) - Vec2::new(0.0, first);
        let distance = centres.norm();
        let bearing = if distance > NO_TURN { angle_of(centres) } else { 0.0 };
        let straight_squared = if first == last { distance * distance } else { distance * distance - 4.0 };
        if straight_squared > -1e-13 {
            let straight = straight_squared.max(0.0).sqrt();
            let lean = if first == last { 0.0 } else { first * 2.0_f64.atan2(straight) };
            for (way, along) in [(Gear::Forward, bearing + lean), (Gear::Reverse, bearing + PI - lean)] {
                if gear.is_none_or(|gear| gear == way) {
                    let middle = Leg {
                        length: if straight > NO_TURN { way.sign() * straight / curvature } else { 0.0 },
                        curvature: 0.0,
                    };
                    visit([arc(first, along), middle, arc(last, heading - along)]);
                }
            }
        }
        if first == last && distance < 4.0 {
            let spread = (distance / 4.0).acos();
            for spread in [spread, -spread] {
                let (enter, leave) = (bearing + spread + first * FRAC_PI_2, bearing - spread - first * FRAC_PI_2);
                visit([arc(first, enter), arc(-first, leave - enter), arc(last, heading - leave)]);
            }
        }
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
                words(from, to, 0.3, gear, |word| {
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
