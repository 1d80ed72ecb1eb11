use crate::affine::Ramp;
use crate::geometry::{Vec2, angle_between, direction};
use crate::order::Extremes;
use crate::planner::steering::{BoundaryState, Segment};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Rig};

const USUAL_SPANS: usize = 20;

/// Drives the ramps from both ends towards a seam, where each side ends in a stub.
///
/// The seam is in the middle of the longest straight; failing that, where the steering passes
/// through zero, or where the vehicle stands and can turn its wheels as it likes.
pub fn grow_sides(rig: &Rig, from: &BoundaryState, to: &BoundaryState, ramps: &[Ramp]) -> Option<[Path; 2]> {
    let before = |index: usize| index.checked_sub(1).map_or(from.config.curvature, |index| ramps[index].curvature);
    let back = |index: usize| Ramp { length: -ramps[index].length, curvature: before(index) };
    let sides = |first: usize, second: usize| {
        let mut sides = [Path::with_room(&from.config, USUAL_SPANS), Path::with_room(&to.config, USUAL_SPANS)];
        sides[1].steer_to(rig, rig.steer_for(before(ramps.len())));
        ramps[..first].iter().for_each(|ramp| ramp.drive(rig, &mut sides[0]));
        (second..ramps.len()).rev().for_each(|index| back(index).drive(rig, &mut sides[1]));
        sides
    };
    // The seam cuts a ramp in two, at the share of its length where the wheels are straight.
    let cut = |index: usize, share: f64| {
        let mut sides = sides(index, index + 1);
        for (side, share) in sides.iter_mut().zip([share, share - 1.0]) {
            Ramp { length: share * ramps[index].length, curvature: 0.0 }.drive(rig, side);
        }
        sides
    };
    let moving = || (0..ramps.len()).filter(|&index| ramps[index].length != 0.0);
    let straights = moving().filter(|&index| ramps[index].curvature == 0.0 && before(index) == 0.0);
    if let Some(index) = straights.greatest_by(|&index| ramps[index].length.abs()) {
        return Some(cut(index, 0.5));
    }
    if let Some(index) = moving().find(|&index| ramps[index].curvature * before(index) <= 0.0) {
        return Some(cut(index, before(index) / (before(index) - ramps[index].curvature)));
    }
    let cusp = (1..ramps.len()).find(|&index| ramps[index].length == 0.0);
    let standstill =
        cusp.or((to.least_speed == 0.0).then_some(ramps.len())).or((from.least_speed == 0.0).then_some(0))?;
    Some(sides(standstill, standstill + 1))
}

/// About how far the first hitch angle will jump on a word that does not go from reverse to forward; else 0.
pub fn foreseen_jump(rig: &Rig, from: &Configuration, word: &[Segment], to: &Configuration) -> f64 {
    let (forward, back) = word.split_at(word.iter().take_while(|segment| segment.length >= 0.0).count());
    let Some(trailer) = rig.trailers.first().filter(|_| back.iter().all(|segment| segment.length <= 0.0)) else {
        return 0.0;
    };
    let tow = |half: Vec2, Segment { length, curvature }| trailer.half_angle_after(half, (length, length * curvature));
    let arrived = forward.iter().copied().fold(direction(from.hitches[0] / 2.0), tow);
    let needed = back.iter().rev().map(|segment| segment.reversed()).fold(direction(to.hitches[0] / 2.0), tow);
    2.0 * angle_between(arrived, needed).abs()
}

/// About how far all hitch angles will jump once the sides are welded.
///
/// Those of one side are towed on along the other, for as long as that is forward and so forgets the small gap.
pub fn rough_jump(rig: &Rig, sides: &[Path; 2]) -> f64 {
    let gears = sides.each_ref().map(Path::last_gear);
    let is_first = matches!(gears, [Some(Gear::Forward), _] | [None, Some(Gear::Reverse)]);
    let (other, mut hitches) = (&sides[usize::from(is_first)], sides[usize::from(!is_first)].end().hitches);
    let mut knot = other.paces.len();
    while knot > 0 && other.paces[knot - 1].gear() != Some(Gear::Forward) {
        hitches = rig.tow(&Configuration { hitches, ..other.knots[knot] }, other.span_back(knot - 1));
        knot -= 1;
    }
    other.knots[knot].hitch_gap(&Configuration { hitches, ..other.knots[knot] })
}
