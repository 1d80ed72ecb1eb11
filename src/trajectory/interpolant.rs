//! A polynomial through a few places along one span. Many samples are much quicker to take from it than from the model.

use super::Path;
use crate::geometry::Vec2;
use crate::vehicle::{Configuration, Rig};

/// Chebyshev and Lobatto's, for degree five. That misses by less than a step of the model does.
const NODES: [f64; 6] = [0.0, 1.0, 0.345_491_5, 0.654_508_5, 0.095_491_5, 0.904_508_5];

/// Newton's form, in which what does not change stays exactly as it is.
#[derive(Clone, Copy, Default)]
struct Polynomial([f64; NODES.len()]);

impl Polynomial {
    #[inline]
    fn through(mut values: [f64; NODES.len()]) -> Self {
        for order in 1..NODES.len() {
            for i in (order..NODES.len()).rev() {
                values[i] = (values[i] - values[i - 1]) * (NODES[i] - NODES[i - order]).recip();
            }
        }
        Self(values)
    }

    #[inline]
    fn at(&self, u: f64) -> f64 {
        // Taking the terms in pairs halves the latency.
        let (pair, factor) =
            (|i: usize| self.0[i] + (u - NODES[i]) * self.0[i + 1], |i: usize| (u - NODES[i]) * (u - NODES[i + 1]));
        pair(0) + factor(0) * (pair(2) + factor(2) * pair(4))
    }
}

/// All of a configuration that is integrated.
pub struct Place {
    pub position: Vec2,
    pub heading: f64,
    pub hitches: Vec<f64>,
}

impl Place {
    #[inline]
    pub fn of(rig: &Rig, config: &Configuration) -> Self {
        let hitches = if rig.tows() { config.hitches[..rig.trailers.len()].to_vec() } else { Vec::new() };
        Self { position: config.frame.position, heading: config.heading, hitches }
    }
}

pub struct Interpolant {
    pose: [Polynomial; 3],
    hitches: Vec<Polynomial>,
}

impl Interpolant {
    /// The samples that make up for fitting one.
    pub const WORTHWHILE: f64 = 6.0;

    pub fn of(rig: &Rig, path: &Path, index: usize) -> Self {
        let at = path.interpolator(rig, index);
        let inner = [at(NODES[2]), at(NODES[3]), at(NODES[4]), at(NODES[5])];
        let nodes = [&path.knots[index], &path.knots[index + 1], &inner[0], &inner[1], &inner[2], &inner[3]];
        let fit = |value: &dyn Fn(&Configuration) -> f64| Polynomial::through(std::array::from_fn(|i| value(nodes[i])));
        Self {
            pose: [fit(&|it| it.frame.position.x), fit(&|it| it.frame.position.y), fit(&|it| it.heading)],
            hitches: (0..rig.trailers.len()).map(|i| fit(&|it| it.hitches[i])).collect(),
        }
    }

    /// At the span's parameter `u`.
    #[inline(always)]
    pub fn at(&self, u: f64) -> Place {
        let [x, y, heading] = &self.pose;
        let hitches =
            if self.hitches.is_empty() { Vec::new() } else { self.hitches.iter().map(|it| it.at(u)).collect() };
        Place { position: Vec2::new(x.at(u), y.at(u)), heading: heading.at(u), hitches }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::affine::tests::rig;
    use crate::vehicle::{Pace, Span};

    #[test]
    fn it_keeps_to_the_model_on_any_span_and_exactly_to_a_straight() {
        let (rig, mut rng) = (rig(2), SmallRng::seed_from_u64(3));
        let mut draw = |most: f64| rng.random_range(-most..most);
        for _ in 0..300 {
            let mut start =
                rig.configuration(Vec2::new(draw(50.0), draw(50.0)), draw(3.0), draw(0.5), Default::default());
            start.hitches[..2].copy_from_slice(&[draw(0.6), draw(0.6)]);
            let (length, steer) = (draw(3.0), draw(0.5));
            let pace = Pace { start: length * draw(1.0).abs(), end: length * draw(1.0).abs() };
            let path = Path::driven(&rig, start, [Span { pace, steer }]);
            for index in 0..path.paces.len() {
                let u = draw(1.0).abs();
                let (place, exact) = (Interpolant::of(&rig, &path, index).at(u), path.interpolator(&rig, index)(u));
                let angles = [place.heading - exact.heading, place.hitches[1] - exact.hitches[1]];
                let miss = (place.position - exact.frame.position).norm() + Vec2::from(angles).norm();
                assert!(miss < 2e-6, "{miss}");
            }
            let straight = Path::driven(&rig, rig.steered(&start, 0.0), [Span { pace, steer: 0.0 }]);
            assert_eq!(Interpolant::of(&rig, &straight, 0).at(0.3).heading, start.heading);
        }
    }
}
