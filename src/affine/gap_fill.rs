//! Closing the gap between two paths with three shears.
//!
//! The shears may fall on either side. Undoing the second side's shears is itself shearing, so the
//! two sides meeting is the same equation as one path reaching a target, with the lines taken in a
//! circle: from the gap along the second side, then from the first side's start back to the gap.

use arrayvec::ArrayVec;

use super::choice::{CANDIDATES, ranked_shears, spread};
use super::deform::Warps;
use super::hitches::{self, Step, Trial};
use super::pose::three_shears;
use super::side::{bears, refined, sheared, subdivided};
use crate::geometry::{Shear, whole_turns};
use crate::trajectory::{Gap, Path, Seam, Sheared};
use crate::vehicle::{Configuration, Pace, Rig, Span};

/// Ends this close, in metres and radians, have met.
const MET: f64 = 1e-10;
/// How many of the ranked triples are solved exactly. Tuned.
const TRIPLES_TRIED: usize = 24;
/// How often spans are cut for shears that keep growing while the hitch angles close.
const CUTS: usize = 3;

/// Two paths, each driven from its own fixed end towards the gap between them.
#[derive(Clone)]
pub struct GapFill<'a> {
    rig: &'a Rig,
    /// The side that is travelled first, then the other, which is travelled from the gap backwards.
    sides: [Path; 2],
    /// Whether the second side may be deformed too.
    bends_second: bool,
}

/// Each side's shears, in order from its fixed end.
#[derive(Clone, Debug, Default)]
pub struct Correction(pub [Warps; 2]);

/// A side, and a knot of it.
type Site = (usize, usize);

impl Correction {
    /// In the order in which the shears compose.
    fn sites(&self) -> impl Iterator<Item = Site> {
        let [first, second] = [0, 1].map(|side| self.0[side].0.iter().map(move |(knot, _)| (side, *knot)));
        second.rev().chain(first)
    }
}

impl<'a> GapFill<'a> {
    /// Adds knots where the sides turn, if they have too few for a choice of shears.
    pub fn new(rig: &'a Rig, sides: [Path; 2], bends_second: bool) -> Self {
        let turn = |side: &Path, index: usize| (side.knots[index + 1].heading - side.knots[index].heading).abs();
        let bendable = &sides[..1 + usize::from(bends_second)];
        let total: f64 =
            bendable.iter().flat_map(|side| (0..side.paces.len()).map(move |index| turn(side, index))).sum();
        let with_knots = |side: &Path| {
            subdivided(rig, side, |index| (turn(side, index) / total * CANDIDATES as f64).round() as usize)
        };
        let [first, second] = sides;
        Self { rig, sides: [with_knots(&first), if bends_second { with_knots(&second) } else { second }], bends_second }
    }

    pub fn gap(&self) -> Gap {
        Gap::between(self.sides[0].end(), self.sides[1].end())
    }

    /// Ways to make the poses meet within the steering limit, gentlest first.
    pub fn corrections(&self) -> impl Iterator<Item = Correction> {
        let gap = self.gap();
        let have_met = gap.position < MET && gap.heading < MET;
        let on_second = if self.bends_second { self.sides[1].paces.len() } else { 0 };
        let site = |index: usize| if index < on_second { (1, on_second - 1 - index) } else { (0, index - on_second) };
        let sites = 0..on_second + self.sides[0].paces.len();
        let chosen = spread(sites.clone().map(|index| self.knot(site(index)).frame.direction.push(0.0)));
        let chosen: Vec<Site> = chosen.into_iter().filter(|index| sites.contains(index)).map(site).collect();
        let lines = chosen.iter().filter(|_| !have_met).map(|&site| self.knot(site).frame).collect();
        let solved = ranked_shears(lines, self.sides[0].end().frame, self.sides[1].end().frame)
            .take(TRIPLES_TRIED)
            .filter_map(move |(triple, roots)| self.first_borne(triple.map(|i| chosen[i]), roots));
        have_met.then(Correction::default).into_iter().chain(solved)
    }

    /// The correction at the same knots as `earlier`, after the sides have changed a little.
    fn correct_again(&self, earlier: &Correction) -> Option<Correction> {
        let same =
            earlier.sites().collect::<ArrayVec<_, 3>>().into_inner().ok().and_then(|sites| self.correct_at(sites));
        same.or_else(|| self.corrections().next())
    }

    fn knot(&self, (side, knot): Site) -> &Configuration {
        &self.sides[side].knots[knot]
    }

    fn correct_at(&self, sites: [Site; 3]) -> Option<Correction> {
        let roots =
            three_shears(sites.map(|site| self.knot(site).frame), self.sides[0].end().frame, self.sides[1].end().frame);
        self.first_borne(sites, roots)
    }

    /// The first of these solutions that keeps both sides in shape, and within the steering limit.
    fn first_borne(&self, sites: [Site; 3], roots: impl IntoIterator<Item = [Shear; 3]>) -> Option<Correction> {
        let corrections = roots.into_iter().map(|shears| {
            let mut correction = Correction::default();
            for ((side, knot), shear) in sites.into_iter().zip(shears) {
                match side {
                    0 => correction.0[0].0.push((knot, shear.into())),
                    _ => correction.0[1].0.insert(0, (knot, Shear { lambda: -shear.lambda, ..shear }.into())),
                }
            }
            correction
        });
        corrections
            .into_iter()
            .find(|correction| self.sides.iter().zip(&correction.0).all(|(side, shears)| bears(self.rig, side, shears)))
    }

    /// One path through both deformed sides, with its seam on record. Hitch angles are neither integrated nor closed.
    pub fn weld(&self, correction: &Correction) -> Path {
        let Welded { fill, correction } = Welded::refined(self, correction);
        fill.sketch(&correction)
    }

    /// As [`GapFill::weld`], with spans as long as they are. Their steering then follows the sheared knots only roughly.
    pub fn sketch(&self, correction: &Correction) -> Path {
        self.sealed(self.joined(correction), correction)
    }

    /// As [`GapFill::weld`], with the hitch angles closed too; none if steering cannot close them.
    pub fn close(&self, correction: &Correction) -> Option<Path> {
        if self.rig.trailers.is_empty() {
            return Some(self.weld(correction));
        }
        let (mut trial, mut first_gap) = (Welded::refined(self, correction), None);
        for _ in 0..CUTS {
            let (path, gap) = hitches::close(self.rig, &mut trial)?;
            let (gap, finer) = (*first_gap.get_or_insert(gap), Welded::refined(&trial.fill, &trial.correction));
            let steps = |welded: &Welded, side: usize| welded.fill.sides[side].paces.len();
            if (0..2).all(|side| 2 * steps(&finer, side) <= 3 * steps(&trial, side)) {
                let mut path = trial.fill.sealed(path, &trial.correction);
                path.seams[0].gap.hitch_angle = gap;
                return Some(path);
            }
            trial = finer;
        }
        None
    }

    /// Every knot of both deformed sides, with a span of no length across the seam.
    fn joined(&self, correction: &Correction) -> Path {
        let [mut path, second] = [0, 1].map(|side| sheared(self.rig, &self.sides[side], &correction.0[side]));
        path.reserve(second.knots.len());
        let turns = whole_turns(path.end().heading - second.end().heading);
        path.paces.push(Pace::STILL);
        path.paces.extend(second.paces.iter().rev().map(|pace| pace.reversed()));
        path.knots
            .extend(second.knots.iter().rev().map(|knot| Configuration { heading: knot.heading + turns, ..*knot }));
        path
    }

    /// Drops the span across the seam unless the wheels have to turn there, and records the seam.
    fn sealed(&self, mut path: Path, correction: &Correction) -> Path {
        let at = self.sides[0].paces.len();
        let distances = path.distances();
        let recorded = |side: usize| {
            let (distances, last) = (&distances, path.paces.len());
            correction.0[side].0.iter().map(move |(knot, warp)| Sheared {
                offset: distances[if side == 0 { *knot } else { last - knot }] - distances[at],
                shear: warp.shear(),
            })
        };
        let is_straight = |index: &usize| path.knots[*index].steer == 0.0 && path.knots[index + 1].steer == 0.0;
        let length = |index: usize| path.paces[index].distance();
        let seam = Seam {
            distance: distances[at],
            gap: self.gap(),
            straights: [
                (0..at).rev().take_while(is_straight).map(length).sum(),
                (at..path.paces.len()).take_while(is_straight).map(length).sum(),
            ],
            shears: recorded(0).chain(recorded(1).rev()).collect(),
            undeformed: self
                .sides
                .each_ref()
                .map(|side| side.knots.iter().map(|knot| knot.frame.position).collect())
                .into(),
        };
        path.seams = vec![seam];
        // A difference too small to show in the heading is left to the span before.
        let lead_in = at.checked_sub(1).map_or(self.rig.wheelbase * 1e3, length).max(self.rig.wheelbase * 1e-2);
        let [before, after] = [at, at + 1].map(|knot| self.rig.twist(path.knots[knot].curvature));
        if (before.1 - after.1).abs().max((before.0 - after.0).abs() / self.rig.wheelbase) * lead_in < 1e-6 {
            path.paces.remove(at);
            path.knots.remove(if at == 0 { 1 } else { at });
        }
        path
    }
}

/// A gap, and the correction that closes its pose.
struct Welded<'a> {
    fill: GapFill<'a>,
    correction: Correction,
}

impl<'a> Welded<'a> {
    /// With spans short enough for the correction, which is renumbered to match.
    fn refined(fill: &GapFill<'a>, correction: &Correction) -> Self {
        let mut correction = correction.clone();
        let sides = [0, 1].map(|side| refined(fill.rig, &fill.sides[side], &mut correction.0[side]));
        Self { fill: GapFill { sides, ..*fill }, correction }
    }
}

impl Trial for Welded<'_> {
    fn path(&self) -> Path {
        self.fill.joined(&self.correction)
    }

    /// The steering is fixed at both ends and at the seam, and changes fade out towards them.
    fn fades(&self, path: &Path) -> Vec<f64> {
        let (distances, reach) = (path.distances(), 0.5 * self.fill.rig.wheelbase);
        let fixed = [0.0, distances[self.fill.sides[0].paces.len()], distances[path.paces.len()]];
        let fade = |driven: &f64| fixed.iter().map(|at| (driven - at).abs() / reach).fold(1.0, f64::min);
        distances.iter().map(fade).collect()
    }

    fn take(&mut self, path: &Path, step: &Step) -> Option<()> {
        let car = self.fill.rig.unhitched();
        for (number, side) in self.fill.sides.iter_mut().enumerate() {
            for knot in 1..side.knots.len() {
                let index = if number == 0 { knot } else { path.paces.len() - knot };
                let steer = side.knots[knot].steer + step.steering[index];
                if steer.abs() > car.lock() {
                    return None;
                }
                let reached = car.step(&side.knots[knot - 1], Span { pace: side.paces[knot - 1], steer });
                side.knots[knot] = Configuration { hitches: step.hitches(path, index), ..reached };
            }
        }
        self.correction = self.fill.correct_again(&self.correction)?;
        Some(())
    }
}
