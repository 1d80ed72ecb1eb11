//! The union of all the ground that moving outlines pass over.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;

use crate::geometry::{Aabb, Vec2, polygon};

/// The border, counter-clockwise, and then any holes, clockwise. No ring repeats its first point.
pub type Polygon = Vec<Vec<[f64; 2]>>;
type Ring = Vec<IntPoint<i32>>;

/// The most steps from a lattice's centre for which the products of the overlay fit its integers.
const MOST_STEPS: f64 = 5e8;
/// A hole that is on average thinner than this many steps comes of rounding.
const CRACK: f64 = 2.0;

/// Whole numbers for points, in which unions are exact. Its step is a power of ten, so that it prints briefly.
pub struct Lattice {
    steps_a_metre: f64,
    /// In working coordinates.
    centre: Vec2,
    origin: Vec2,
}

impl Lattice {
    /// Steps of at most `finest` metres, if `extent` allows.
    pub fn new(origin: Vec2, extent: &Aabb, finest: f64) -> Self {
        let decimals = (-finest.log10()).ceil().min((MOST_STEPS / extent.size().max()).log10().floor());
        Self { steps_a_metre: 10_f64.powf(decimals), centre: extent.centre().map(f64::round), origin }
    }

    /// The nearest of its points, in the scenario's coordinates.
    pub fn rounded(&self, point: Vec2) -> [f64; 2] {
        self.metres(self.snap(point))
    }

    fn snap(&self, point: Vec2) -> IntPoint<i32> {
        let steps = ((point - self.centre) * self.steps_a_metre).map(f64::round);
        IntPoint::new(steps.x as i32, steps.y as i32)
    }

    fn metres(&self, point: IntPoint<i32>) -> [f64; 2] {
        (((self.origin + self.centre) * self.steps_a_metre + steps(point)) / self.steps_a_metre).into()
    }
}

fn steps(point: IntPoint<i32>) -> Vec2 {
    Vec2::new(point.x.into(), point.y.into())
}

/// `bodies` gives each body's outline at a run of poses, between which its corners move straight.
pub fn envelope(bodies: impl Iterator<Item = Vec<Vec<Vec2>>>, lattice: &Lattice) -> Vec<Polygon> {
    let mut pieces: Vec<Ring> = Vec::new();
    for outlines in bodies {
        let snapped = |ring: &[Vec2]| ring.iter().map(|&corner| lattice.snap(corner)).collect::<Ring>();
        for (outline, next) in outlines.iter().zip(outlines.iter().skip(1).map(Some).chain([None])) {
            pieces.push(snapped(outline));
            // Ground that is covered between two poses, and at neither, has been crossed by a side.
            let sides = next.into_iter().flat_map(|next| polygon::sides(outline).zip(polygon::sides(next)));
            pieces.extend(sides.map(|([a, b], [c, d])| snapped(&[a, b, d, c])));
        }
    }
    let in_metres = |rings: Vec<Ring>| {
        let kept = rings.into_iter().filter(|ring| !is_crack(ring));
        kept.map(|ring| ring.into_iter().map(|point| lattice.metres(point)).collect()).collect()
    };
    union(&pieces).into_iter().filter(|rings| !is_crack(&rings[0])).map(in_metres).collect()
}

/// By halves, since the long sides of neighbouring pieces would cross each other far too often all at once.
///
/// Each piece is first simplified alone, which turns both loops of a twisted one the same way.
fn union(pieces: &[Ring]) -> Vec<Vec<Ring>> {
    let rings: Vec<Ring> = match pieces.split_at(pieces.len() / 2) {
        ([], alone) => alone.to_vec(),
        (first, second) => [first, second].into_iter().flat_map(union).flatten().collect(),
    };
    rings.simplify(FillRule::NonZero, IntOverlayOptions::ogc())
}

fn is_crack(ring: &[IntPoint<i32>]) -> bool {
    let ring: Vec<Vec2> = ring.iter().copied().map(steps).collect();
    let perimeter: f64 = polygon::sides(&ring).map(|[a, b]| (b - a).norm()).sum();
    polygon::signed_area(&ring).abs() < CRACK * perimeter / 2.0
}
