//! A smoothing spline through discs, after Reinsch: it trades bending against the distance from given points.

use crate::geometry::Vec2;

/// The least step of the parameter, in smoothing lengths, which keeps the equations well conditioned.
const LEAST_STEP: f64 = 1e-3;
/// How often the pull on a point that is outside its disc may double.
const DOUBLINGS: usize = 40;
/// A pull that nothing else matters beside.
const PINNED: f64 = 1e30;

/// Where one point of the line has to be.
#[derive(Clone, Copy)]
pub struct Disc {
    pub centre: Vec2,
    pub radius: f64,
    /// The place in it that is preferred.
    pub wanted: Vec2,
}

impl Disc {
    pub fn point(centre: Vec2) -> Self {
        Self { centre, radius: 0.0, wanted: centre }
    }
}

/// A point in each disc. Wiggles shorter than a few `length`s are taken out, as far as the discs allow.
pub fn smoothed(discs: &[Disc], length: f64) -> Vec<Vec2> {
    let wanted: Vec<Vec2> = discs.iter().map(|disc| disc.wanted).collect();
    // Noise lengthens the chords between close points, but not their parts along a line that is smooth already.
    let rough = Spline::along(discs, &wanted, length).solve();
    let mut spline = Spline::along(discs, &rough, length);
    let mut points = spline.solve();
    for _ in 0..DOUBLINGS {
        if !spline.pull_in(&points) {
            break;
        }
        points = spline.solve();
    }
    points
        .iter()
        .zip(discs)
        .map(|(point, disc)| disc.centre + (point - disc.centre).cap_magnitude(disc.radius))
        .collect()
}

struct Spline<'a> {
    discs: &'a [Disc],
    /// The parameter's step from each point to the next.
    steps: Vec<f64>,
    /// For each point, the weights that draw it to where it is wanted, and to its centre.
    pulls: Vec<[f64; 2]>,
}

impl<'a> Spline<'a> {
    /// With the distance along `line` for its parameter.
    fn along(discs: &'a [Disc], line: &[Vec2], length: f64) -> Self {
        let mut owed = 0.0;
        let step = |(ends, way): (&[Disc], &[Vec2])| {
            let tangent = (way[1] - way[0]).try_normalize(1e-12).unwrap_or_default();
            let ahead = (ends[1].wanted - ends[0].wanted).dot(&tangent) / length - owed;
            // A step back is taken off those that follow.
            owed = (-ahead).max(0.0);
            ahead.max(LEAST_STEP)
        };
        let steps: Vec<f64> = discs.windows(2).zip(line.windows(2)).map(step).collect();
        let pulls = |(index, disc): (usize, &Disc)| {
            let share = steps[index.saturating_sub(1)..].iter().take(2).sum::<f64>() / 2.0;
            [share, if disc.radius == 0.0 { PINNED } else { 0.0 }]
        };
        Self { discs, pulls: discs.iter().enumerate().map(pulls).collect(), steps }
    }

    /// Doubles the pull on each point that is outside its disc, and says whether any was.
    fn pull_in(&mut self, points: &[Vec2]) -> bool {
        let mut is_any_outside = false;
        for ((disc, point), [wanted, central]) in self.discs.iter().zip(points).zip(&mut self.pulls) {
            if disc.radius > 0.0 && (point - disc.centre).norm() > disc.radius {
                (*central, is_any_outside) = (*wanted + 2.0 * *central, true);
            }
        }
        is_any_outside
    }

    /// The points with the least sum of squared second differences and of weighted squared distances.
    fn solve(&self) -> Vec<Vec2> {
        // The unknowns are the shifts from the centres. Each row has its diagonal entry and the two to its right.
        let mut band: Vec<[f64; 3]> = self.pulls.iter().map(|pulls| [pulls[0] + pulls[1], 0.0, 0.0]).collect();
        let mut shifts: Vec<Vec2> =
            self.discs.iter().zip(&self.pulls).map(|(disc, pulls)| pulls[0] * (disc.wanted - disc.centre)).collect();
        for (first, (steps, discs)) in self.steps.windows(2).zip(self.discs.windows(3)).enumerate() {
            let (weight, before, after) = (2.0 / (steps[0] + steps[1]), 1.0 / steps[0], 1.0 / steps[1]);
            let bend = after * (discs[2].centre - discs[1].centre) - before * (discs[1].centre - discs[0].centre);
            let stencil = [before, -before - after, after];
            for row in 0..3 {
                shifts[first + row] -= weight * stencil[row] * bend;
                (row..3).for_each(|column| band[first + row][column - row] += weight * stencil[row] * stencil[column]);
            }
        }
        solve_banded(&mut band, &mut shifts);
        self.discs.iter().zip(shifts).map(|(disc, shift)| disc.centre + shift).collect()
    }
}

/// Gaussian elimination of a positive definite system with five diagonals. The right side becomes the solution.
fn solve_banded(band: &mut [[f64; 3]], right: &mut [Vec2]) {
    let count = band.len();
    for row in 0..count {
        let (pivot, known) = (band[row], right[row]);
        for below in 1..3.min(count - row) {
            let factor = pivot[below] / pivot[0];
            right[row + below] -= factor * known;
            (below..3).for_each(|column| band[row + below][column - below] -= factor * pivot[column]);
        }
    }
    for row in (0..count).rev() {
        let known: Vec2 = (1..3.min(count - row)).map(|after| band[row][after] * right[row + after]).sum();
        right[row] = (right[row] - known) / band[row][0];
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::geometry::{angle_between, direction};

    fn around(centre: Vec2, radius: f64) -> Disc {
        Disc { radius, ..Disc::point(centre) }
    }

    #[test]
    fn noise_within_the_discs_does_not_bend_the_line() {
        let mut rng = SmallRng::seed_from_u64(3);
        for spacing in [0.1, 0.5, 1.0] {
            let on_arc = |step: u32| 20.0 * direction(f64::from(step) * spacing / 20.0);
            let noisy = |point: Vec2| around(point + Vec2::from_fn(|_, _| rng.random_range(-0.1..0.1)), 0.3);
            let discs: Vec<Disc> = (0..200).map(on_arc).map(noisy).collect();
            for three in smoothed(&discs, 2.0).windows(3) {
                let [before, after] = [three[1] - three[0], three[2] - three[1]];
                let curvature = 2.0 * angle_between(before, after) / (before.norm() + after.norm());
                assert!(curvature.abs() < 0.1, "{curvature} at a spacing of {spacing}");
            }
        }
    }

    #[test]
    fn a_corner_is_rounded_only_as_far_as_its_discs_allow() {
        let corner = |step: i32| Vec2::new(f64::from(step.min(0)), f64::from(step.max(0)));
        let discs: Vec<Disc> = (-9..=9).map(|step| around(corner(step), if step == 3 { 0.0 } else { 0.2 })).collect();
        let points = smoothed(&discs, 2.0);
        assert!(points.iter().zip(&discs).all(|(point, disc)| (point - disc.centre).norm() <= disc.radius + 1e-12));
        assert!(points[9].x < -0.05 && points[9].y > 0.05, "{}", points[9]);
    }
}
