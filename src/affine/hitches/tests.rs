//! The Jacobian of Newton's method, against central differences of the path driven anew.

use nalgebra::DVector;

use super::jacobian;
use crate::affine::tests::{Dice, central_difference, rig};
use crate::trajectory::Path;
use crate::vehicle::{Hitches, Rig, Span};

/// The end's pose and then the residuals, with one column's variable nudged.
fn outcome(rig: &Rig, path: &Path, free: &[usize], column: usize, nudge: f64) -> DVector<f64> {
    let (mut path, n) = (path.clone(), rig.trailers.len());
    match column.checked_sub(path.knots.len()) {
        Some(angle) => path.knots[free[angle / n]].hitches[angle % n] += nudge,
        None => path.knots[column] = rig.steered(&path.knots[column], path.knots[column].steer + nudge),
    }
    for index in 0..path.paces.len() {
        let hitches = path.knots[index + 1].hitches;
        path.knots[index + 1] = rig.step(&path.knots[index], path.span(index));
        path.knots[index + 1].hitches = hitches;
    }
    let residuals = path.tow(rig);
    let pose = [path.end().frame.position.x, path.end().frame.position.y, path.end().heading];
    DVector::from_vec(pose.iter().chain(residuals.iter().flat_map(|(_, angles)| &angles[..n])).copied().collect())
}

#[test]
fn the_jacobian_holds_for_every_order_of_gears() {
    let orders: [&[f64]; 5] = [&[1.0], &[-1.0], &[1.0, -1.0], &[-1.0, 1.0], &[1.0, -1.0, 1.0, -1.0]];
    for (seed, mut dice) in Dice::each(40).enumerate() {
        let rig = Rig { is_differential: seed % 3 == 2, ..rig([1, 2, 3, 4, 12][seed / 8]) };
        let start = rig.configuration(dice.shift(20.0), dice.within(3.1), dice.within(0.3), Hitches::default());
        let gears = orders[seed % 5].iter().flat_map(|&gear| [gear; 2]);
        let mut path =
            Path::driven(&rig, start, gears.map(|gear| Span::even(gear * (2.0 + dice.within(1.0)), dice.within(0.4))));
        let residuals = path.tow(&rig);
        let (jacobian, free) = jacobian(&rig, &path, &residuals).unwrap();
        for (index, column) in jacobian.column_iter().enumerate() {
            let error = central_difference(|nudge| outcome(&rig, &path, &free, index, nudge)) - column;
            // The pose's rows take each span for its chord, and its steering for that at the knot. At a cusp two
            // spans cancel and their errors need not, so these are measured against the whole of their rows.
            for (first, count) in [(0, 2), (2, 1)] {
                let share = error.rows(first, count).amax() / jacobian.rows(first, count).amax();
                assert!(share < 0.05, "seed {seed}, column {index}: {error}");
            }
            assert!(error.rows_range(3..).amax() < 1e-6, "seed {seed}, column {index}: {error}");
        }
    }
}
