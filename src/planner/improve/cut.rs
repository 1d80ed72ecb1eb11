//! Cutting shunts out of a path. The optimiser can shrink a run but not remove it, so it is left to close the cut.

use std::ops::Range;

use super::incumbent::{Incumbent, TIGHT};
use crate::order::sort_by;
use crate::planner::search::Searcher;
use crate::planner::steering::Steering;
use crate::trajectory::{Gap, Path, Run};
use crate::vehicle::{Configuration, Rig};

// Tuned, on parking problems and on planning again in tight slots.
/// A run shorter than this many turning radii may be needless.
const SHORT_RUN: f64 = 0.12;
/// How many runs are tried for that, shortest first, where a cusp is dear or may be there only for the margin.
const DEAR_CUSP_TRIES: usize = 4;
/// A path with fewer cusps has no loop that shortcuts would have left.
const FEWEST_CUSPS: usize = 3;
/// How far from a cusp a loop may begin or end, in turning radii, and how many places are tried within that.
const REACH: f64 = 0.3;
const PLACES: f64 = 32.0;
/// The most runs that closing a cut may seem to take, and how many cusps each of them counts for.
const WIDEST: f64 = 2.0;
const DOUBT: f64 = 2.0;
/// The most cuts that are offered.
const CUTS: usize = 3;

/// The best path without its shortest run, and without each of the next few if cusps are dear.
pub fn without_short_runs(searcher: &Searcher, incumbent: &Incumbent) -> Vec<Path> {
    let Steering { rig, scales, .. } = *searcher.steering();
    // The dearer a cusp, the longer the run that is worth doing without.
    // So it is where the optimiser may have drawn a run out to gain margin.
    let drawn_out = 2.0 * incumbent.soft_violation().margin * scales.length;
    let short = SHORT_RUN * scales.length + searcher.problem.penalties.cusp * scales.speed + drawn_out;
    let is_dear = searcher.problem.penalties.cusp > scales.time || incumbent.soft_violation().margin > TIGHT;
    let tries = if is_dear { DEAR_CUSP_TRIES } else { 1 };
    let best = incumbent.path();
    let length = |run: &Run| best.paces[run.spans.clone()].iter().map(|pace| pace.distance()).sum::<f64>();
    // The gear of a moving end is given.
    let (mut runs, [start, goal]) = (best.runs(), searcher.problem.end_speeds());
    runs.retain(|run| {
        let is_given = (start != 0.0 && run.spans.start == 0) || (goal != 0.0 && run.spans.end == best.paces.len());
        length(run) < short && !is_given && run.spans.len() < best.paces.len()
    });
    sort_by(&mut runs, length);
    let tries = if best.cusps() > 0 { tries } else { 0 };
    runs.iter().take(tries).map(|run| without(rig, best, run.spans.clone())).collect()
}

/// The path with the same two ends, and a jump where `spans` were.
fn without(rig: &Rig, path: &Path, spans: Range<usize>) -> Path {
    let mut cut = path.slice(0..spans.start);
    cut.append(rig, &path.slice(spans.end..path.paces.len()));
    let last = cut.paces.len();
    cut.knots[last] = *path.end();
    cut
}

/// The path without a stretch of shunts that ends about where it began, in the few most promising ways.
///
/// No bridge fits between two trees in one tight slot. Both shunt out of it and are joined outside, and the path
/// comes back in close to the way that it went out.
pub fn without_loops(searcher: &Searcher, path: &Path) -> Vec<Path> {
    if path.cusps() < FEWEST_CUSPS {
        return Vec::new();
    }
    let (steering, braking) = (searcher.steering(), searcher.problem.braking_distances());
    let (rig, reach) = (steering.rig, REACH * steering.scales.length);
    let path = &path.subdivided(rig, |index| (PLACES * (path.paces[index].distance() / reach).min(1.0)) as usize);
    let (runs, distances, total) = (path.runs(), path.distances(), path.length());
    let ends: Vec<[f64; 2]> =
        runs.iter().map(|run| [run.spans.start, run.spans.end].map(|knot| distances[knot])).collect();
    // A cut at the very end of a run would remove that too, and is among those of another pair of runs.
    let places = |run: usize, outer: usize| {
        let is_near = |knot: &usize| ends[run].iter().any(|end| (distances[*knot] - end).abs() < reach);
        let knots = (runs[run].spans.start..=runs[run].spans.end).filter(is_near);
        knots.filter(|&knot| distances[knot] != ends[run][outer]).collect::<Vec<usize>>()
    };
    let [sources, targets] = [0, 1].map(|outer| (0..runs.len()).map(|run| places(run, outer)).collect::<Vec<_>>());
    // For each number of cusps that is saved, the narrowest cut.
    let mut cuts = vec![(WIDEST, 0..0); runs.len()];
    let firsts = (0..runs.len()).take_while(|_| !searcher.deadline().has_passed());
    for (first, last) in firsts.flat_map(|first| (first + 2..runs.len()).map(move |last| (first, last))) {
        let cusps = [runs[first].spans.end, runs[last].spans.start].map(|knot| &path.knots[knot]);
        if Gap::between(cusps[0], cusps[1]).position > 2.0 * reach {
            continue;
        }
        let mut lengths: Vec<f64> = ends[first + 1..=last].iter().map(|[from, to]| to - from).collect();
        lengths.sort_by(f64::total_cmp);
        let (usual, turns_back) = (lengths[lengths.len() / 2].min(reach), runs[first].gear != runs[last].gear);
        let narrowest = &mut cuts[last - first - usize::from(turns_back)];
        for (&from, &to) in sources[first].iter().flat_map(|from| targets[last].iter().map(move |to| (from, to))) {
            let width = runs_between(steering, &path.knots[from], &path.knots[to], usual);
            let can_stop = distances[from] >= braking[0] && total - distances[to] >= braking[1];
            if width < narrowest.0 && (can_stop || !turns_back) {
                *narrowest = (width, from..to);
            }
        }
    }
    let gains = cuts.into_iter().enumerate().map(|(saved, (width, spans))| (saved as f64 - DOUBT * width, spans));
    let mut worthwhile: Vec<_> = gains.filter(|(gain, spans)| *gain > 1.0 && !spans.is_empty()).collect();
    sort_by(&mut worthwhile, |(gain, _)| -gain);
    worthwhile.into_iter().take(CUTS).map(|(_, spans)| without(rig, path, spans)).collect()
}

/// About how many runs of this `length` it takes to get from one configuration to another.
fn runs_between(steering: &Steering, from: &Configuration, to: &Configuration, length: f64) -> f64 {
    let (way, gap, turn) =
        (from.frame.to_local(to.frame.position).abs(), Gap::between(from, to), length * steering.sharpest);
    // An S-bend gains a quarter of its turn times its length sideways.
    way.x / length + (gap.heading + gap.hitch_angle) / turn + 4.0 * way.y / (turn * length)
}
