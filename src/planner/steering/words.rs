//! Words of arcs and straights between two poses, in the manner of Dubins and of Reeds and Shepp.
//!
//! They are only guesses: their curvature jumps, so no vehicle drives them as they are.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use wide::f64x4;

use crate::geometry::{Frame, Vec2, angle_between, angle_of, direction, left_of, rotate, unrotate};
use crate::trajectory::Path;
use crate::vehicle::{Gear, Rig};

/// Turns smaller than this are rounding noise, and must not become a full circle or a cusp.
const NO_TURN: f64 = 1e-11;

/// An arc or a straight, of signed length. A differential drive spins on an arc of next to no radius.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Segment {
    pub length: f64,
    pub curvature: f64,
}

impl Segment {
    /// The segment that takes so much of a path's pace.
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

/// Eight words of an arc, a straight and an arc, then four of three arcs.
const WORDS: usize = 12;
const WITH_STRAIGHT: usize = 8;
/// A number for each word. Their signs are as good as random, so they are worked on side by side, without branches.
pub type Lanes = [f64x4; WORDS / 4];

fn lanes(numbers: &[f64; WORDS]) -> Lanes {
    from_fn(|block| f64x4::from_array(numbers.as_chunks().0[block]))
}

/// To which side each segment of each word turns.
const SIDES: [[f64; WORDS]; 3] = [
    [1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0],
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, -1.0, 1.0, 1.0],
    [1.0, 1.0, -1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, -1.0, -1.0],
];

/// The words between two poses.
pub struct Words {
    /// The signed length of each segment; not a number in a word that does not exist.
    pub lengths: [Lanes; 3],
    curvature: f64,
}

impl Words {
    /// Each arc takes the shorter way round.
    pub fn between(from: Frame, to: Frame, curvature: f64) -> Self {
        // In the start's frame, with the radius as the unit.
        let (target, facing) = (from.to_local(to.position) * curvature, unrotate(to.direction, from.direction));
        let (heading, radius) = (angle_of(facing), 1.0 / curvature);
        // The headings after the first segment and after the second.
        let (mut enter, mut leave, mut straights) = ([f64::NAN; WORDS], [f64::NAN; WORDS], [0.0; WORDS]);
        for word in (0..WITH_STRAIGHT).step_by(2) {
            let (first, last) = (SIDES[0][word], SIDES[2][word]);
            let centres = target + last * left_of(facing) - Vec2::new(0.0, first);
            let squared = centres.norm_squared() - if first == last { 0.0 } else { 4.0 };
            if squared < -1e-13 {
                continue;
            }
            let straight = squared.max(0.0).sqrt();
            let bearing = if first != last || straight > NO_TURN { angle_of(centres) } else { 0.0 };
            let lean = if first == last { 0.0 } else { first * angle_of(Vec2::new(straight, 2.0)) };
            (enter[word], enter[word + 1]) = (bearing + lean, bearing + PI - lean);
            (leave[word], leave[word + 1]) = (enter[word], enter[word + 1]);
            if straight > NO_TURN {
                (straights[word], straights[word + 1]) = (straight * radius, -straight * radius);
            }
            if first == last && straight < 4.0 {
                let spread = angle_of(Vec2::new(straight, ((4.0 - straight) * (4.0 + straight)).sqrt()));
                for (word, spread) in [(WITH_STRAIGHT + word, spread), (WITH_STRAIGHT + word + 1, -spread)] {
                    (enter[word], leave[word]) =
                        (bearing + spread + first * FRAC_PI_2, bearing - spread - first * FRAC_PI_2);
                }
            }
        }
        let arc = |turn: f64x4| {
            // Adding this and taking it away again rounds to a whole number.
            const ROUNDING: f64 = 1.5 / f64::EPSILON;
            let angle = turn - TAU * ((turn * (1.0 / TAU) + ROUNDING) - ROUNDING);
            !angle.abs().simd_lt(NO_TURN) & (angle * radius)
        };
        let (enter, leave, mut lengths) = (lanes(&enter), lanes(&leave), [lanes(&straights); 3]);
        let side = |segment: usize, block: usize| lanes(&SIDES[segment])[block];
        for block in 0..WORDS / 4 {
            lengths[0][block] = arc(side(0, block) * enter[block]);
            lengths[2][block] = arc(side(2, block) * (heading - leave[block]));
        }
        lengths[1][2] = arc(side(1, 2) * (leave[2] - enter[2]));
        Self { lengths, curvature }
    }

    /// A differential drive's words of a spin, a straight and a spin, in each gear or `only` in one.
    pub fn pivots(rig: &Rig, from: Frame, to: Frame, only: Option<Gear>) -> Self {
        let (way, curvature, mut lengths) = (to.position - from.position, rig.max_curvature(), [[f64::NAN; WORDS]; 3]);
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let (sign, along) = (gear.sign(), (gear.sign() * way).try_normalize(NO_TURN));
            let (straight, along) = (along.map_or(0.0, |_| sign * way.norm()), along.unwrap_or(to.direction));
            let turns = [angle_between(from.direction, along), angle_between(along, to.direction)];
            let spin = |turn: f64| if turn.abs() < NO_TURN { 0.0 } else { sign * turn.abs() / curvature };
            let [first, last] = turns.map(|turn| sign * turn < 0.0);
            let word = 4 * usize::from(first != last) + 2 * usize::from(first) + gear as usize;
            [lengths[0][word], lengths[1][word], lengths[2][word]] = [spin(turns[0]), straight, spin(turns[1])];
        }
        Self { lengths: lengths.each_ref().map(lanes), curvature }
    }

    /// The same words in one gear alone, with an arc taking the longer way round where it has to.
    pub fn in_gear(&self, gear: Gear) -> Self {
        let (sign, mut lengths) = (gear.sign(), self.lengths);
        let circle = sign * TAU / self.curvature;
        for (segment, lengths) in lengths.iter_mut().enumerate() {
            for (block, length) in lengths.iter_mut().enumerate() {
                let round = if Self::is_straight(segment, block) { f64::NAN } else { circle };
                *length += (*length * sign).simd_lt(0.0) & f64x4::splat(round);
            }
        }
        Self { lengths, ..*self }
    }

    pub fn is_straight(segment: usize, block: usize) -> bool {
        SIDES[segment][4 * block] == 0.0
    }

    /// That of the arcs.
    pub fn curvature(&self) -> f64 {
        self.curvature
    }

    pub fn segments(&self, word: usize) -> [Segment; 3] {
        from_fn(|segment| Segment {
            length: self.lengths[segment][word / 4].as_array()[word % 4],
            curvature: SIDES[segment][word] * self.curvature,
        })
    }
}

/// Where a segment leads.
pub fn follow(from: Frame, segment: Segment) -> Frame {
    let half_turn = segment.length * segment.curvature / 2.0;
    let half = direction(half_turn);
    let chord = if half_turn == 0.0 { segment.length } else { segment.length * half.y / half_turn };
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
                let words = Words::between(from, to, 0.3);
                let (words, mut count) = (gear.map(|gear| words.in_gear(gear)).unwrap_or(words), 0);
                for word in (0..WORDS)
                    .map(|word| words.segments(word))
                    .filter(|segments| segments.iter().all(|segment| segment.length.is_finite()))
                {
                    let reached = word.into_iter().fold(from, follow);
                    assert!((reached.position - to.position).norm() + (reached.direction - to.direction).norm() < 1e-9);
                    assert!(gear.is_none_or(|gear| word.iter().all(|segment| segment.length * gear.sign() >= 0.0)));
                    count += 1;
                }
                assert!(count >= 2);
            }
        }
    }
}
