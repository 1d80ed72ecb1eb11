//! Closed rings of vertices, in either winding.

use super::{Vec2, closest_on_segment, cross, segments_cross};

/// Each side of the ring, the closing one last.
pub fn sides(ring: &[Vec2]) -> impl Iterator<Item = [Vec2; 2]> + Clone {
    (0..ring.len()).map(|i| [ring[i], ring[if i + 1 == ring.len() { 0 } else { i + 1 }]])
}

/// Positive for a counter-clockwise ring.
pub fn signed_area(ring: &[Vec2]) -> f64 {
    sides(ring).map(|[a, b]| cross(a - ring[0], b - ring[0])).sum::<f64>() / 2.0
}

/// Whether the ring winds round `point`. Every loop of a ring that crosses itself is solid.
pub fn contains(ring: &[Vec2], point: Vec2) -> bool {
    let winding = sides(ring).map(|[a, b]| match (a.y <= point.y, b.y <= point.y) {
        (true, false) => i32::from(cross(b - a, point - a) > 0.0),
        (false, true) => -i32::from(cross(b - a, point - a) < 0.0),
        _ => 0,
    });
    winding.sum::<i32>() != 0
}

pub fn distance_to_border(ring: &[Vec2], point: Vec2) -> f64 {
    sides(ring).map(|side| (closest_on_segment(side, point) - point).norm()).fold(f64::INFINITY, f64::min)
}

pub fn crosses_itself(ring: &[Vec2]) -> bool {
    sides(ring).enumerate().any(|(i, side)| sides(ring).skip(i + 1).any(|other| segments_cross(side, other)))
}

/// Splits a simple ring into convex, counter-clockwise pieces.
///
/// Triangulates, then removes every diagonal that convexity can spare (Hertel and Mehlhorn).
pub fn convex_pieces(ring: &[Vec2]) -> Vec<Vec<Vec2>> {
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(ring.iter().map(|point| [point.x, point.y]), &[], &mut corners);
    let mut pieces: Vec<Vec<Vec2>> = Vec::new();
    for triangle in corners.chunks_exact(3) {
        let mut piece: Vec<Vec2> = triangle.iter().map(|&i| ring[i]).collect();
        match signed_area(&piece) {
            0.0 => continue,
            ..0.0 => piece.reverse(),
            _ => {}
        }
        while let Some((i, both)) =
            pieces.iter().enumerate().find_map(|(i, other)| Some((i, convex_union(&piece, other)?)))
        {
            pieces.swap_remove(i);
            piece = both;
        }
        pieces.push(piece);
    }
    pieces
}

fn convex_union(a: &[Vec2], b: &[Vec2]) -> Option<Vec<Vec2>> {
    let (i, j) =
        sides(a).enumerate().find_map(|(i, [from, to])| Some((i, sides(b).position(|side| side == [to, from])?)))?;
    let beyond = |ring: &[Vec2], side: usize| {
        ring.iter().cycle().skip(side + 1).take(ring.len() - 1).copied().collect::<Vec<_>>()
    };
    let union = [beyond(a, i), beyond(b, j)].concat();
    let turns_left = |([p, q], [_, r]): ([Vec2; 2], [Vec2; 2])| cross(q - p, r - q) >= 0.0;
    let convex = sides(&union).zip(sides(&union).cycle().skip(1)).all(turns_left);
    convex.then_some(union)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn convex_pieces_cover_a_fork_and_leave_its_gap_open() {
        let fork = [[0., 0.], [0., 3.], [4., 3.], [4., 2.], [2., 2.], [2., 1.], [4., 1.], [4., 0.]].map(Vec2::from);
        let pieces = convex_pieces(&fork);
        assert!(pieces.len() <= 4);
        assert!((pieces.iter().map(|piece| signed_area(piece)).sum::<f64>() - 10.0).abs() < 1e-12);
        assert!(!pieces.iter().any(|piece| contains(piece, Vec2::new(3.0, 1.5))));
    }

    #[test]
    fn both_loops_of_a_bow_tie_are_solid() {
        let bow_tie = [[0., 0.], [2., 2.], [2., 0.], [0., 2.]].map(Vec2::from);
        assert!(crosses_itself(&bow_tie));
        assert!(contains(&bow_tie, Vec2::new(0.2, 1.0)) && contains(&bow_tie, Vec2::new(1.8, 1.0)));
        assert!(!contains(&bow_tie, Vec2::new(1.0, 0.2)));
    }
}
