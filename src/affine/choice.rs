//! Choosing where to put the three shears.

use arrayvec::ArrayVec;

use super::pose::three_shears;
use crate::geometry::{Frame, Shear, Vec3, angle_between, cross};
use crate::order::Extremes;

/// How many knots compete; all 84 triples of them are ranked.
pub const CANDIDATES: usize = 9;

/// Indices of up to [`CANDIDATES`] knots, spread evenly over the turning that their `tangents` make.
///
/// Knots on one straight share a tangent, and so offer one shear between them.
pub fn spread(tangents: impl Iterator<Item = Vec3> + Clone) -> ArrayVec<usize, CANDIDATES> {
    let turns = tangents.clone().zip(tangents.skip(1)).map(|(a, b)| (b - a).norm());
    let spacing = turns.clone().sum::<f64>() / (CANDIDATES - 1) as f64;
    let (mut chosen, mut turned, mut due) = (ArrayVec::new(), 0.0, 0.999 * spacing);
    chosen.push(0);
    for (index, turn) in turns.enumerate() {
        turned += turn;
        if turned >= due && turn > 0.0 && !chosen.is_full() {
            chosen.push(index + 1);
            due = (due + 0.999 * spacing).max(turned + 0.25 * spacing);
        }
    }
    chosen
}

/// Each triple of `lines`, gentlest first, with the shears along them that take `end` exactly to `target`.
pub fn ranked_shears(
    lines: ArrayVec<Frame, CANDIDATES>,
    end: Frame,
    target: Frame,
) -> impl Iterator<Item = ([usize; 3], impl IntoIterator<Item = [Shear; 3]>)> {
    let triples = ranked_triples(&lines, end, target);
    triples.map(move |triple| (triple, three_shears(triple.map(|i| lines[i]), end, target)))
}

/// All triples of `lines`, gentlest first, by the shears that would close the gap to first order.
fn ranked_triples(lines: &[Frame], end: Frame, target: Frame) -> impl Iterator<Item = [usize; 3]> + use<> {
    let effect = |line: &Frame| {
        let slide = cross(line.direction, end.position - line.position) * line.direction;
        slide.push(-cross(line.direction, end.direction).powi(2))
    };
    let effects: ArrayVec<Vec3, CANDIDATES> = lines.iter().map(effect).collect();
    let gap = (target.position - end.position).push(angle_between(end.direction, target.direction));
    let mut ranked = Vec::with_capacity(84);
    for (i, a) in effects.iter().enumerate() {
        for (j, b) in effects.iter().enumerate().skip(i + 1) {
            let (both, with_a, with_b) = (a.cross(b), gap.cross(a), b.cross(&gap));
            for (k, c) in effects.iter().enumerate().skip(j + 1) {
                // Cramer's rule.
                let score = (with_b.dot(c).abs() + with_a.dot(c).abs() + both.dot(&gap).abs()) / both.dot(c).abs();
                if score.is_finite() {
                    ranked.push((score, [i, j, k]));
                }
            }
        }
    }
    // The first nearly always does, so the rest are not sorted.
    std::iter::from_fn(move || {
        let gentlest = (0..ranked.len()).least_by(|&index| ranked[index].0)?;
        Some(ranked.swap_remove(gentlest).1)
    })
}
