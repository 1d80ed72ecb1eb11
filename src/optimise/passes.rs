//! Where the rig passes near things that move during one stage, and how each gap depends on the time.
//!
//! A stage is cut into chords. The instants of a chord and of a piece that meet make a polygon, and the gap is least
//! somewhere on its border. Along each side it is about convex, so its tangents close in on the least.

use super::scales::Scales;
use crate::geometry::{Convex, Frame, Separation, Vec2, cross, left_of, lerp};
use crate::problem::SoftConstraints;
use crate::vehicle::{Configuration, Placement, Span};
use crate::world::{Lookout, Piece, Stride, overlap};

// Tuned, on crowds and on passing in lanes.
/// About the most that one iteration moves a body, in turning radii, and moves it in time, in the vehicle's unit.
const HORIZON: [f64; 2] = [0.17, 0.6];
/// How far a point may stray from a steady straight move over one chord, as a share of the car's width.
const STRAY: f64 = 0.005;
const MOST_CHORDS: usize = 6;
/// Steps towards the least gap along a side.
const NARROWINGS: usize = 3;
/// Of two passes of one mover whose directions and points are this alike, only the nearer is kept.
const ALIKE: [f64; 2] = [0.97, 0.25];

pub struct Pass {
    /// The stage's parameter, and the time.
    pub u: f64,
    pub t: f64,
    /// Beyond the clearance; negative when overlapping.
    pub gap: f64,
    /// The way in which the gap opens, at this point of this body.
    pub away: Vec2,
    pub point: Vec2,
    pub body: usize,
    /// By how much it opens for each second that the vehicle is later.
    pub rate: f64,
    /// Whether the mover stays there for good.
    pub stays: bool,
    probe: usize,
    piece: Piece,
    /// What is deducted from the distance.
    reach: f64,
}

pub struct Passes<'a> {
    pub lookout: Lookout<'a>,
    /// In metres and in seconds. Anything further than this cannot be reached in one iteration.
    horizon: [f64; 2],
    /// The placements of all bodies at the first probe, then at the next, and so on.
    probes: Vec<Placement>,
    near: Vec<Piece>,
    found: Vec<Pass>,
}

/// One convex part of a body over one chord, and one of a mover over a piece.
struct Pair<'a> {
    part: &'a Convex,
    times: [f64; 2],
    frames: [Frame; 2],
    shape: &'a Convex,
    piece: &'a Piece,
}

impl Pair<'_> {
    fn frames_at(&self, [own, theirs]: [f64; 2]) -> [Frame; 2] {
        let ([first, last], share) = (self.frames, (own - self.times[0]) / (self.times[1] - self.times[0]));
        let direction = first.direction.lerp(&last.direction, share).normalize();
        [Frame { position: first.position.lerp(&last.position, share), direction }, self.piece.frame_at(theirs)]
    }

    /// That of the body's point which is at `point` about now.
    fn velocity(&self, own: Frame, point: Vec2) -> Vec2 {
        let local = own.to_local(point);
        (self.frames[1].to_world(local) - self.frames[0].to_world(local)) / (self.times[1] - self.times[0])
    }

    /// Where on the line between two pairs of instants the gap is least; none if that is beyond `enough`.
    fn nearest(&self, [from, to]: [[f64; 2]; 2], enough: f64) -> Option<([f64; 2], Separation)> {
        let instants = |share: f64| [0, 1].map(|side| lerp(from[side], to[side], share));
        // The separation after a share of the line, and the gap's slope there.
        let probe = |share: f64| {
            let [own, theirs] = self.frames_at(instants(share));
            let found = self.part.separation(own, self.shape, theirs);
            let way = self.velocity(own, found.point) * (to[0] - from[0]) - self.piece.velocity * (to[1] - from[1]);
            (share, found, found.away.dot(&way))
        };
        let mut low = probe(0.0);
        if low.1.gap + low.2.min(0.0) > enough {
            return None;
        } else if low.2 >= 0.0 {
            return Some((from, low.1));
        }
        let mut high = probe(1.0);
        if high.2 <= 0.0 {
            return Some((to, high.1));
        }
        let crossing = |low: &(f64, Separation, f64), high: &(f64, Separation, f64)| {
            ((high.1.gap - low.1.gap + low.2 * low.0 - high.2 * high.0) / (low.2 - high.2)).clamp(low.0, high.0)
        };
        for _ in 0..NARROWINGS {
            let middle = probe(crossing(&low, &high));
            if middle.2 < 0.0 { low = middle } else { high = middle }
        }
        // The blend of the two directions along which the gap is level. Where the bodies overlap, it has a kink.
        let (share, weight) = (crossing(&low, &high), low.2 / (low.2 - high.2));
        let blend = low.1.away.lerp(&high.1.away, weight);
        let point = low.1.point.lerp(&high.1.point, weight);
        let [own, theirs] = self.frames_at(instants(share));
        let Some(away) = blend.try_normalize(1e-6) else {
            // Head on, the way out is to either side.
            let side = left_of(low.1.away);
            let away = side * side.dot(&(own.to_world(self.part.centre) - theirs.to_world(self.shape.centre))).signum();
            return Some((instants(share), Separation { gap: self.gap_along(away, [own, theirs]), away, point }));
        };
        Some((instants(share), Separation { gap: self.gap_along(away, [own, theirs]), away, point }))
    }

    fn gap_along(&self, away: Vec2, [own, theirs]: [Frame; 2]) -> f64 {
        self.part.extent_in(own, away).0 - self.shape.extent_in(theirs, away).1
    }

    /// Where two faces lie along each other, the vertex at the other end of that.
    fn second(&self, first: &Separation, [own, theirs]: [Frame; 2], apart: f64) -> Option<Separation> {
        let (away, along) = (first.away, left_of(first.away));
        let sides = [(self.part, own, self.shape, theirs, 1.0), (self.shape, theirs, self.part, own, -1.0)];
        let candidates = sides.into_iter().flat_map(|(convex, frame, other, its, sign)| {
            let ((left, right), top) = (other.extent_in(its, along), other.extent_in(its, sign * away).1);
            let abreast = convex.vertices.iter().map(move |&vertex| frame.to_world(vertex));
            abreast
                .filter(move |point| {
                    (left..=right).contains(&along.dot(point)) && cross(away, point - first.point).abs() > apart
                })
                .map(move |point| Separation { gap: sign * away.dot(&point) - top, away, point })
        });
        candidates.min_by(|a, b| a.gap.total_cmp(&b.gap))
    }
}

impl<'a> Passes<'a> {
    pub fn new(lookout: Lookout<'a>, scales: &Scales, soft: &SoftConstraints) -> Self {
        let horizon = [
            HORIZON[0] * scales.length + soft.traffic_margin,
            HORIZON[1] * scales.time + soft.leeway + lookout.lateness,
        ];
        Self { lookout, horizon, probes: Vec::new(), near: Vec::new(), found: Vec::new() }
    }

    /// The span's parameter rises evenly between the two `times`.
    pub fn along(&mut self, from: &Configuration, span: Span, to: &Configuration, times: [f64; 2]) {
        let Lookout { rig, traffic, epoch, berth, .. } = self.lookout;
        let (pace, times) = (span.pace.fastest(), times.map(|t| t + epoch));
        let strides = || {
            let strides = rig.place(from).zip(rig.place(to)).map(|(first, last)| Stride::new(&first, &last, pace));
            rig.bodies.iter().zip(strides)
        };
        self.found.clear();
        self.probes.clear();
        let (window, mut chords) = ([times[0] - berth.headway, times[1] + berth.headway], 1);
        let reach = berth.room + self.horizon[0] + self.horizon[1] * rig.limits.cruise().max(traffic.top_speed);
        for (index, (body, stride)) in strides().enumerate() {
            self.near.clear();
            traffic.near(&stride.bounds(body).grown(reach), window, |piece| self.near.push(piece.clone()));
            if self.near.is_empty() {
                continue;
            }
            if self.probes.is_empty() {
                let bend = strides().map(|(body, stride)| stride.stray(body.radius)).fold(0.0, f64::max);
                let stray = bend + (span.pace.end - span.pace.start).abs() / 8.0;
                chords = ((stray / (STRAY * rig.width())).sqrt().ceil() as usize).clamp(1, MOST_CHORDS);
                let at = rig.interpolator(from, span, to);
                self.probes.extend(rig.place(from));
                (1..=chords).for_each(|probe| self.probes.extend(rig.place(&at(probe as f64 / chords as f64))));
            }
            (0..chords).for_each(|chord| self.along_chord(index, (chord, chords), times));
        }
    }

    /// Those of the stage that was last gone along.
    pub fn found(&self) -> &[Pass] {
        &self.found
    }

    /// Those of the rig, about where it makes a pass.
    pub fn placements(&self, pass: &Pass) -> &[Placement] {
        &self.probes[pass.probe * self.lookout.rig.bodies.len()..]
    }

    /// The gap between the same body and the same mover at the start's time, with the rig somewhere else.
    pub fn gap_at(&self, pass: &Pass, config: &Configuration) -> f64 {
        let (Lookout { rig, traffic, epoch, .. }, piece) = (&self.lookout, &pass.piece);
        let (own, theirs) =
            (rig.place_body(config, pass.body).frame, piece.frame_at(epoch.clamp(piece.times[0], piece.times[1])));
        let pairs = traffic.pairs(&rig.bodies[pass.body], piece);
        pairs.map(|(part, shape)| part.separation(own, shape, theirs).gap).fold(f64::INFINITY, f64::min) - pass.reach
    }

    fn along_chord(&mut self, index: usize, (chord, chords): (usize, usize), stage: [f64; 2]) {
        let Lookout { rig, traffic, epoch, .. } = self.lookout;
        let (body, times) =
            (&rig.bodies[index], [chord, chord + 1].map(|k| lerp(stage[0], stage[1], k as f64 / chords as f64)));
        let frames = [chord, chord + 1].map(|probe| self.probes[probe * rig.bodies.len() + index].frame);
        let speed = (frames[1].position - frames[0].position).norm() / (times[1] - times[0]);
        for piece in &self.near {
            let (mover, car) = (&traffic.movers[piece.mover], self.probes[chord * rig.bodies.len()].frame.position);
            let berth = self.lookout.berth_for(piece.mover, car, times[0] - epoch);
            let (corners, lifetime) = (overlap(times, piece.times, berth.headway), mover.lifetime());
            let reach = berth.room + mover.radius + piece.slop;
            let enough = reach + self.horizon[0] + self.horizon[1] * piece.velocity.norm().max(speed);
            // A side at the chord's beginning is one at the end of the chord before.
            let sides = (0..if corners.len() > 2 { corners.len() - 1 } else { corners.len() / 2 })
                .map(|k| [corners[k], corners[k + 1]]);
            let is_seam =
                |t: f64| piece.times.contains(&t) && !lifetime.contains(&t) && piece.velocity != Vec2::zeros();
            for side in sides.filter(|[from, to]| from[1] != to[1] || berth.headway == 0.0 || !is_seam(from[1])) {
                for (part, shape) in traffic.pairs(body, piece) {
                    let pair = Pair { part, times, frames, shape, piece };
                    let Some((at, nearest)) = pair.nearest(side, enough) else { continue };
                    let placed = pair.frames_at(at);
                    let second = (shape.vertices.len() > 1)
                        .then(|| pair.second(&nearest, placed, ALIKE[1] * rig.width()))
                        .flatten();
                    // Where a mover appears or leaves, the instant is fixed, and it is the vehicle that is elsewhere then.
                    let is_fixed = at[0] == lifetime[0] - berth.headway || at[0] == lifetime[1] + berth.headway;
                    for Separation { gap, away, point } in [nearest].into_iter().chain(second) {
                        let velocity = if is_fixed { pair.velocity(placed[0], point) } else { piece.velocity };
                        let (u, rate) = ((at[0] - stage[0]) / (stage[1] - stage[0]), -away.dot(&velocity));
                        if gap - reach < self.horizon[0] + self.horizon[1] * rate.abs() {
                            let (probe, stays) =
                                ((u * chords as f64).round() as usize, piece.times[1] == f64::INFINITY);
                            let (t, piece) = (at[0] - epoch, piece.clone());
                            let pass = Pass {
                                u,
                                t,
                                gap: gap - reach,
                                away,
                                point,
                                body: index,
                                rate,
                                stays,
                                probe,
                                piece,
                                reach,
                            };
                            keep_nearest(&mut self.found, pass, ALIKE[1] * (body.radius + mover.radius));
                        }
                    }
                }
            }
        }
    }
}

fn keep_nearest(passes: &mut Vec<Pass>, new: Pass, apart: f64) {
    let is_like = |kept: &&mut Pass| {
        (kept.piece.mover, kept.body, kept.u > 0.5, kept.rate > 0.0)
            == (new.piece.mover, new.body, new.u > 0.5, new.rate > 0.0)
            && kept.away.dot(&new.away) > ALIKE[0]
            && cross(new.away, kept.point - new.point).abs() < apart
    };
    match passes.iter_mut().find(is_like) {
        Some(kept) if new.gap < kept.gap => *kept = new,
        Some(_) => {}
        None => passes.push(new),
    }
}
