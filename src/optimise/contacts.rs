//! Where the rig passes near obstacles during one stage, and how each gap depends on its configuration.
//!
//! Two polygons are nearest at a corner of one. So the body's corners are held off the obstacles'
//! edges, and the obstacles' corners, traced as the body sees them, are held off the body.

use super::scales::Scales;
use super::variables::{HEADING, HITCHES, Vector, X, Y, sparse};
use crate::geometry::{
    Aabb, Convex, Frame, Vec2, ceiling, closest_on_segment, closest_share, cross, left_of, lerp, polygon, rotate,
    segments_cross, unrotate,
};
use crate::vehicle::{Configuration, Placement, Rig, Span};
use crate::world::{Borders, Edge, Stride, Vicinity, World};

/// How far a traced corner may stray from its chord, as a share of the car's width.
const STRAY: f64 = 0.004;
const MOST_CHORDS: usize = 6;
/// About the most that one iteration moves a body, in turning radii. Tuned.
const HORIZON: f64 = 0.13;

pub struct Contact {
    /// The stage's parameter.
    pub u: f64,
    /// Beyond the clearance; negative when overlapping.
    pub gap: f64,
    /// The way in which the gap opens, at this point of the body.
    pub away: Vec2,
    point: Vec2,
    probe: usize,
    body: usize,
    obstacle: Obstacle,
}

/// An edge, or a corner as an edge of no length, and its reach.
type Obstacle = ([Vec2; 2], f64);

impl Contact {
    /// The gap between the same body and the same obstacle, with the rig somewhere else.
    pub fn gap_at(&self, rig: &Rig, placements: &[Placement], enough: f64) -> f64 {
        let (ends, reach) = (self.obstacle.0.map(|end| placements[self.body].frame.to_local(end)), self.obstacle.1);
        let gaps = rig.bodies[self.body].parts.iter().map(|part| part.signed_distance(ends, enough + reach) - reach);
        gaps.fold(enough, f64::min)
    }
}

/// A near approach, in the frame of the body at one probe.
#[derive(Clone, Copy)]
struct Approach {
    /// Of all approaches that bear on the same spot of the body, only the nearest is kept.
    spot: (usize, usize),
    probe: usize,
    u: f64,
    gap: f64,
    point: Vec2,
    /// From the obstacle towards the body.
    away: Vec2,
    obstacle: Obstacle,
}

pub struct Contacts<'a> {
    rig: &'a Rig,
    world: &'a World,
    pub borders: Borders,
    /// Anything farther than this cannot be reached in one iteration.
    horizon: f64,
    /// The placements of all bodies at the first probe, then at the next, and so on.
    probes: Vec<Placement>,
    /// One fewer than there are probes.
    chords: usize,
    /// One for each body.
    vicinities: Vec<Vicinity>,
    edges: Vec<Edge>,
    corners: Vec<(Vec2, f64)>,
    approaches: Vec<Approach>,
    found: Vec<Contact>,
}

impl<'a> Contacts<'a> {
    pub fn new(rig: &'a Rig, world: &'a World, borders: Borders, scales: &Scales, margin: f64) -> Self {
        let horizon = (HORIZON * scales.length).max(0.5 * HORIZON * scales.length + margin);
        Self {
            rig,
            world,
            borders,
            horizon,
            probes: Vec::new(),
            chords: 0,
            vicinities: vec![Vicinity::default(); rig.bodies.len()],
            edges: Vec::new(),
            corners: Vec::new(),
            approaches: Vec::new(),
            found: Vec::new(),
        }
    }

    pub fn along(&mut self, from: &Configuration, span: Span, to: &Configuration) {
        let (rig, pace) = (self.rig, span.pace.fastest());
        let strides = || {
            let strides = rig.place(from).zip(rig.place(to)).map(|(first, last)| Stride::new(&first, &last, pace));
            rig.bodies.iter().zip(strides)
        };
        self.found.clear();
        self.probes.clear();
        for (index, (body, stride)) in strides().enumerate() {
            self.gather(index, &stride);
            if self.edges.is_empty() {
                continue;
            }
            if self.probes.is_empty() {
                let stray = strides().map(|(body, stride)| stride.stray(body.radius)).fold(0.0, f64::max);
                self.chords = ceiling((stray / (STRAY * rig.width())).sqrt()).clamp(1, MOST_CHORDS);
                self.probes.extend(rig.place(from));
                if self.chords > 1 {
                    let at = rig.interpolator(from, span, to);
                    (1..self.chords)
                        .for_each(|probe| self.probes.extend(rig.place(&at(probe as f64 / self.chords as f64))));
                }
                self.probes.extend(rig.place(to));
            }
            for part in &body.parts {
                self.approaches.clear();
                for probe in 1..=self.chords {
                    let distance = span.pace.part(self.parameter(probe - 1), self.parameter(probe)).distance();
                    let chord = Stride::new(&self.placed(probe - 1)[index], &self.placed(probe)[index], distance);
                    self.hold_off_edges(part, probe, &chord);
                    self.hold_off_corners(part, probe, &chord);
                }
                for approach in &self.approaches {
                    self.found.push(approach.contact(self.placed(approach.probe), index));
                }
            }
        }
    }

    /// Those of the stage that was last gone along.
    pub fn found(&self) -> &[Contact] {
        &self.found
    }

    /// The gap's derivative by each variable of a state.
    pub fn slope<const W: usize>(&self, &Contact { away, point, probe, body, .. }: &Contact) -> Vector<W> {
        gap_slope(self.rig, self.placed(probe), body, point, away)
    }

    fn parameter(&self, probe: usize) -> f64 {
        probe as f64 / self.chords as f64
    }

    fn placed(&self, probe: usize) -> &[Placement] {
        &self.probes[probe * self.rig.bodies.len()..]
    }

    fn gather(&mut self, index: usize, stride: &Stride) {
        self.edges.clear();
        self.corners.clear();
        let body = &self.rig.bodies[index];
        self.vicinities[index].any((self.world, self.borders), (stride, body), self.horizon, |edge| {
            self.edges.push(*edge);
            false
        });
        let region = stride.bounds(body).grown(self.horizon);
        let ends = self.edges.iter().flat_map(|edge| edge.ends.map(|end| (end, edge.reach)));
        self.corners.extend(ends.filter(|&(end, reach)| region.grown(reach).overlaps(&Aabb { min: end, max: end })));
        self.corners.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x).then(a.0.y.total_cmp(&b.0.y)));
        self.corners.dedup();
    }

    fn hold_off_edges(&mut self, part: &Convex, probe: usize, chord: &Stride) {
        let (frame, u) = (chord.frames[1], self.parameter(probe));
        for edge in &self.edges {
            let (ends, normal) = (edge.ends.map(|end| frame.to_local(end)), unrotate(edge.normal, frame.direction));
            for (index, &point) in part.vertices.iter().enumerate() {
                let height = normal.dot(&(point - ends[0]));
                if height.abs() > self.horizon + edge.reach
                    || (point - ends[0]).dot(&(point - ends[1])) >= height * height
                {
                    continue;
                }
                let side = height.signum() * if segments_cross([part.centre, point], ends) { -1.0 } else { 1.0 };
                let (away, gap) = (side * normal, side * height - edge.reach - chord.stray(point.norm()));
                let spot = (index, usize::from(away.x.abs() > away.y.abs()) + 2 * usize::from(probe == self.chords));
                keep_nearest(
                    &mut self.approaches,
                    Approach { spot, probe, u, gap, point, away, obstacle: (edge.ends, edge.reach) },
                );
            }
        }
    }

    fn hold_off_corners(&mut self, part: &Convex, probe: usize, chord: &Stride) {
        let (first, last) = (self.parameter(probe - 1), self.parameter(probe));
        for &(corner, reach) in &self.corners {
            let trace = chord.frames.map(|frame: Frame| frame.to_local(corner));
            let Some((face, share, gap, away)) = nearest_pass(part, trace, self.horizon + reach) else { continue };
            let point = trace[0].lerp(&trace[1], share);
            let spot = (
                part.vertices.len() + face,
                usize::from(cross(part.faces[face].normal, point - part.centre) > 0.0)
                    + 2 * usize::from(lerp(first, last, share) > 0.5),
            );
            let gap = gap - reach - chord.stray(point.norm());
            keep_nearest(
                &mut self.approaches,
                Approach {
                    spot,
                    probe: probe - usize::from(share < 0.5),
                    u: lerp(first, last, share),
                    gap,
                    point,
                    away,
                    obstacle: ([corner; 2], reach),
                },
            );
        }
    }
}

/// How far a `point` of a body moves along `away`, for each variable of a state.
///
/// The heading swings the whole rig about the car's axle; a hitch angle swings what is behind it.
pub fn gap_slope<const W: usize>(
    rig: &Rig,
    placements: &[Placement],
    body: usize,
    point: Vec2,
    away: Vec2,
) -> Vector<W> {
    let mut slope = sparse([(X, away.x), (Y, away.y)]);
    slope[HEADING] = cross(point - placements[0].frame.position, away);
    for (i, trailer) in rig.trailers[..body].iter().enumerate() {
        let hitch = placements[i].frame.to_world(Vec2::new(-trailer.hitch_offset, 0.0));
        slope[HITCHES + i] = -cross(point - hitch, away);
    }
    slope
}

/// Where a traced point comes nearest to a part, or deepest into it: the face that it lies most
/// beyond, the share of the trace, the signed distance, and the direction from it to the part.
fn nearest_pass(part: &Convex, trace: [Vec2; 2], horizon: f64) -> Option<(usize, f64, f64, Vec2)> {
    let (mut face, mut gap) = (0, f64::NEG_INFINITY);
    for (index, candidate) in part.faces.iter().enumerate() {
        let height = candidate.height_of(trace[0]).min(candidate.height_of(trace[1]));
        if height > horizon {
            return None;
        } else if height > gap {
            (face, gap) = (index, height);
        }
    }
    let end = usize::from(part.faces[face].height_of(trace[1]) < part.faces[face].height_of(trace[0]));
    let side = [part.vertices[face], part.vertices[(face + 1) % part.vertices.len()]];
    let mut pass = (face, end as f64, gap, -part.faces[face].normal);
    if gap > 0.0 && (0.001..0.999).contains(&closest_share(side, trace[end])) {
        return Some(pass);
    }
    // Otherwise the trace rounds or cuts a vertex.
    let across = left_of(trace[1] - trace[0])
        .try_normalize(1e-12)
        .map(|normal| normal * normal.dot(&(part.centre - trace[0])).signum());
    let mut before = part.vertices[part.vertices.len() - 1];
    for [vertex, after] in polygon::sides(&part.vertices) {
        let is_lowest = |away: &Vec2| away.dot(&(before - vertex)) >= 0.0 && away.dot(&(after - vertex)) >= 0.0;
        let offset = Some(vertex - closest_on_segment(trace, vertex)).filter(is_lowest);
        for away in
            [offset.and_then(|offset| offset.try_normalize(1e-12)), across.filter(is_lowest)].into_iter().flatten()
        {
            let apart = away.dot(&vertex) - away.dot(&trace[0]).max(away.dot(&trace[1]));
            if apart > pass.2 {
                pass = (face, closest_share(trace, vertex), apart, away);
            }
        }
        before = vertex;
    }
    (pass.2 < horizon).then_some(pass)
}

fn keep_nearest(approaches: &mut Vec<Approach>, new: Approach) {
    match approaches.iter_mut().find(|kept| kept.spot == new.spot) {
        Some(kept) if new.gap < kept.gap => *kept = new,
        Some(_) => {}
        None => approaches.push(new),
    }
}

impl Approach {
    fn contact(&self, placements: &[Placement], body: usize) -> Contact {
        let (&Self { probe, u, gap, obstacle, .. }, frame) = (self, placements[body].frame);
        let (point, away) = (frame.to_world(self.point), rotate(self.away, frame.direction));
        Contact { u, gap, away, point, probe, body, obstacle }
    }
}
