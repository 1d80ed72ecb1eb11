//! Continuous collision checks: whole bodies, all the way between two configurations.
//!
//! Over a short move every point travels close to a straight chord, within a bound that the turn
//! rates give. So an axis that separates a body from an edge at both ends, by more than that bound,
//! separates them throughout. Where there is no such axis the move is halved. Nothing is sampled,
//! and no obstacle is too thin.

use std::borrow::Cow;

use super::{Borders, Edge, Kind, World, gap};
use crate::geometry::{Aabb, Convex, Face, Frame, Vec2, rotate, unrotate};
use crate::trajectory::Path;
use crate::vehicle::{Body, Configuration, Placement, Rig, Span};

/// A move that is still in doubt at this length, in metres, counts as a collision.
const SHORTEST_MOVE: f64 = 1e-6;
/// How far around a body its edges are kept at hand, in its radii: as a rule, and where they have been few. Tuned.
const VICINITY: [f64; 2] = [0.6, 2.5];
const FEW_EDGES: usize = 5;
// These stay a little inside what a recovery is promised to keep to.
/// How far from the start a step is excused, in lengths of the rig.
const RECOVERY: f64 = 2.5;
/// The factor by which a hitch angle that is past its limit may grow.
const HITCH_GROWTH: f64 = 1.04;
/// A rig this many metres within the clearance has not yet kept it.
const INSIDE: f64 = 2e-5;

/// One body's move while the car drives `distance` metres.
pub struct Stride {
    pub frames: [Frame; 2],
    /// A point at distance `r` from the axle strays `stray[0] + stray[1] · r` from its chord at most.
    stray: [f64; 2],
}

impl Stride {
    pub fn new(from: &Placement, to: &Placement, distance: f64) -> Self {
        let turn = from.turn.abs().max(to.turn.abs()) * distance;
        let speed = from.speed.abs().max(to.speed.abs());
        // A parabola strays an eighth of its change in velocity; a seventh leaves room for higher terms.
        let scale = distance / 7.0;
        let axle = scale * (speed * turn + (to.speed - from.speed).abs());
        Self { frames: [from.frame, to.frame], stray: [axle, scale * (to.turn - from.turn).abs() + turn * turn / 7.0] }
    }

    pub fn stray(&self, radius: f64) -> f64 {
        self.stray[0] + self.stray[1] * radius
    }

    pub fn bounds(&self, body: &Body) -> Aabb {
        let (from, to) = (self.frames[0].bounds_of(&body.bounds), self.frames[1].bounds_of(&body.bounds));
        from.union(&to).grown(self.stray(body.radius))
    }

    /// Whether some axis proves that `part` stays more than `need` from the edge's segment.
    fn separates(&self, part: &Convex, radius: f64, edge: &Edge, need: f64) -> bool {
        let wide = need + self.stray(radius);
        let apart_along = |axis: Vec2| {
            let (a, b) = (axis.dot(&edge.ends[0]), axis.dot(&edge.ends[1]));
            let side_at = |frame: &Frame| {
                let ((low, high), base) = (part.extent(unrotate(axis, frame.direction)), axis.dot(&frame.position));
                i8::from(low + base - a.max(b) > wide) - i8::from(a.min(b) - high - base > wide)
            };
            let first = side_at(&self.frames[0]);
            first != 0 && first == side_at(&self.frames[1])
        };
        if apart_along(edge.normal) {
            return true;
        }
        // Written out, because `map` over an array is not inlined here, and this is the hottest code of a search.
        let trace = |end: Vec2| {
            let seen = [self.frames[0].to_local(end), self.frames[1].to_local(end)];
            (seen, need + self.stray(seen[0].abs().sum().max(seen[1].abs().sum())))
        };
        let traces = [trace(edge.ends[0]), trace(edge.ends[1])];
        let beyond =
            |face: &Face| traces.iter().all(|(seen, need)| seen.iter().all(|&point| face.height_of(point) > *need));
        if part.faces.iter().any(beyond) {
            return true;
        }
        // Only an edge that is rounded, by its reach or by a real margin, can be nearer to a corner than every
        // face suggests.
        (edge.reach > 0.0 || need > 1e-3 * radius) && {
            let nearest = part.offset_to([traces[0].0[0], traces[1].0[0]]).try_normalize(1e-12);
            nearest.is_some_and(|axis| apart_along(rotate(axis, self.frames[0].direction)))
        }
    }
}

/// The edges around one body, kept while the body stays in `region`.
#[derive(Clone)]
struct Vicinity {
    region: Aabb,
    edges: Vec<(Aabb, Edge)>,
}

/// The room that a move has to keep.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room {
    /// Beyond the world's clearance. A negative one lets bodies overlap that much.
    pub margin: f64,
    /// How much of the clearance is waived. The bounds have none to waive.
    pub waived: f64,
}

/// A disc in which a check asks for less margin, because the start or the goal leaves no more.
#[derive(Clone, Copy)]
struct TightSpot {
    centre: Vec2,
    radius: f64,
    margin: f64,
}

/// What is allowed to a step near the start, as long as it begins within the clearance or past a hitch limit.
#[derive(Clone, Copy)]
struct Excuse {
    start: Configuration,
    waived: f64,
}

/// The edges around each body of a rig.
#[derive(Clone)]
struct Surroundings<'a> {
    world: &'a World,
    borders: Borders,
    vicinities: Vec<Vicinity>,
}

impl<'a> Surroundings<'a> {
    fn new(world: &'a World, borders: Borders, rig: &Rig) -> Self {
        let vicinities = rig.bodies.iter().map(|_| Vicinity { region: Aabb::EMPTY, edges: Vec::new() }).collect();
        Self { world, borders, vicinities }
    }

    fn first_hit(
        &mut self,
        rig: &Rig,
        Room { margin, waived }: Room,
        [from, to]: [&Configuration; 2],
        pace: f64,
        between: &impl Fn(f64) -> Configuration,
    ) -> Option<usize> {
        let mut ends = [Placement::of_car(rig, from), Placement::of_car(rig, to)];
        for (index, (body, vicinity)) in rig.bodies.iter().zip(&mut self.vicinities).enumerate() {
            if let Some(i) = index.checked_sub(1) {
                let trailer = &rig.trailers[i];
                ends = [ends[0].towing(trailer, from.hitches[i]), ends[1].towing(trailer, to.hitches[i])];
            }
            let [first, last] = &ends;
            let stride = Stride::new(first, last, pace);
            let bounds = stride.bounds(body).grown(margin.max(0.0));
            if !vicinity.region.encloses(&bounds) {
                vicinity.region = bounds.grown(VICINITY[usize::from(vicinity.edges.len() < FEW_EDGES)] * body.radius);
                vicinity.edges.clear();
                self.world
                    .edges_near(self.borders, &vicinity.region, |edge| vicinity.edges.push((edge.bounds(), *edge)));
            }
            for (_, edge) in vicinity.edges.iter().filter(|(around, _)| around.overlaps(&bounds)) {
                let edge = &edge.waiving(waived);
                let doubt = Doubt { body, edge, margin, pace, place: |u| rig.place_body(&between(u), index) };
                if !doubt.is_proved_clear(&stride)
                    && (gap(body, last.frame, edge, margin) <= margin || !doubt.halve((0.0, first), (1.0, last)))
                {
                    return Some(index);
                }
            }
        }
        None
    }
}

/// How the steps that are checked will be driven, which matters to one-way zones.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Forwards,
    /// From their ends to their beginnings, as the goal's tree is.
    Backwards,
    /// Directions are excused.
    Either,
}

/// Checks moves of one rig in one world.
#[derive(Clone)]
pub struct CollisionChecker<'a> {
    rig: Cow<'a, Rig>,
    surroundings: Surroundings<'a>,
    /// The keep-out zones that are being left, if any are.
    left: Option<Surroundings<'a>>,
    pub flow: Flow,
    pub room: Room,
    tight_spots: Vec<TightSpot>,
    excuse: Option<Excuse>,
    /// The number of moves checked, as a measure of work that does not depend on the clock.
    pub checks: u64,
}

impl<'a> CollisionChecker<'a> {
    pub fn new(world: &'a World, rig: &'a Rig, margin: f64) -> Self {
        Self {
            rig: Cow::Borrowed(rig),
            surroundings: Surroundings::new(world, Borders::Forbidden, rig),
            left: world.zones.has(Kind::Left).then(|| Surroundings::new(world, Borders::Left, rig)),
            flow: Flow::Forwards,
            room: Room { margin, waived: 0.0 },
            tight_spots: Vec::new(),
            excuse: None,
            checks: 0,
        }
    }

    /// The same new checker, blind to keep-out zones.
    pub fn of_solids(mut self) -> Self {
        (self.surroundings.borders, self.left) = (Borders::Solid, None);
        self
    }

    /// Asks only for `margin` of the steps that begin within `radius` of `centre`.
    pub fn ease_near(&mut self, centre: Vec2, radius: f64, margin: f64) {
        self.tight_spots.push(TightSpot { centre, radius, margin });
    }

    /// Lets a vehicle recover from a `start` that is past a hitch limit, or up to `waived` within the clearance.
    pub fn excuse(&mut self, start: &Configuration, waived: f64) {
        self.excuse = Some(Excuse { start: *start, waived });
    }

    /// The margin that is asked for everywhere.
    pub fn least_margin(&self) -> f64 {
        self.tight_spots.iter().fold(self.room.margin, |least, spot| least.min(spot.margin))
    }

    /// The same check, of the car alone.
    pub fn unhitched(&self) -> Self {
        Self { rig: Cow::Owned(self.rig.unhitched()), ..self.clone() }
    }

    /// The first body to touch an edge on the way between two configurations.
    ///
    /// `between` gives the configuration at a parameter from 0 to 1, and `pace` is the most metres that
    /// the car drives for each unit of it. The move must be in one gear and turn only a little.
    pub fn first_hit(
        &mut self,
        from: &Configuration,
        to: &Configuration,
        pace: f64,
        between: &impl Fn(f64) -> Configuration,
    ) -> Option<usize> {
        self.checks += 1;
        self.surroundings.first_hit(&self.rig, self.room, [from, to], pace, between)
    }

    /// Whether one step touches anything, whatever its hitch angles and steering.
    pub fn touches(&mut self, from: &Configuration, span: Span, to: &Configuration) -> bool {
        let (rig, pace) = (&*self.rig, span.pace.start.abs().max(span.pace.end.abs()));
        let between = |u| rig.step_to(from, span, u);
        pace > 0.0 && self.surroundings.first_hit(rig, self.room, [from, to], pace, &between).is_some()
    }

    /// Whether one step keeps clear of everything, to the zones' directions, and within the limits on hitch angles and
    /// on steering per metre.
    pub fn allows_step(&mut self, from: &Configuration, span: Span, to: &Configuration) -> bool {
        let (rig, pace) = (&*self.rig, span.pace.start.abs().max(span.pace.end.abs()));
        let can_steer = rig.can_steer(from.steer, span);
        if pace == 0.0 || !can_steer {
            return can_steer;
        }
        self.checks += 1;
        let near = self.tight_spots.iter().filter(|spot| (from.frame.position - spot.centre).norm() < spot.radius);
        let room = Room { margin: near.fold(self.room.margin, |least, spot| least.min(spot.margin)), ..self.room };
        let between = |u: f64| rig.step_to(from, span, u);
        let is_near = |excuse: &&Excuse| {
            (from.frame.position - excuse.start.frame.position).norm() + pace < RECOVERY * rig.length()
        };
        let excuse = self.excuse.as_ref().filter(is_near);
        if !keeps_hitch_limits(rig, from, span, to)
            && !excuse.is_some_and(|excuse| excuse.covers_hitches(rig, from, to))
        {
            return false;
        }
        let world = self.surroundings.world;
        if self.flow != Flow::Either && world.zones.has(Kind::OneWay) {
            let gear = if self.flow == Flow::Backwards { span.pace.reversed() } else { span.pace }.gear();
            if gear.is_some_and(|gear| world.zones.against_step(rig, (from, span, to), gear).is_some()) {
                return false;
            }
        }
        if let Some(left) = &mut self.left {
            let room = Room { margin: room.margin.min(0.0), waived: 0.0 };
            let is_leaving = world.zones.under(Kind::Left, rig, from, -room.margin - INSIDE).is_some();
            if if is_leaving {
                excuse.is_none()
            } else {
                left.first_hit(rig, room, [from, to], pace, &between).is_some()
            } {
                return false;
            }
        }
        let mut is_clear = |room: Room| self.surroundings.first_hit(rig, room, [from, to], pace, &between).is_none();
        is_clear(room)
            || excuse.is_some_and(|&Excuse { waived, .. }| {
                world.room(rig, from, 0.0) < -INSIDE && is_clear(Room { waived, ..room })
            })
    }

    pub fn allows(&mut self, path: &Path) -> bool {
        self.first_refused(path).is_none()
    }

    /// The first span of a path that touches something or folds a hitch too far.
    pub fn first_refused(&mut self, path: &Path) -> Option<usize> {
        (0..path.paces.len())
            .find(|&index| !self.allows_step(&path.knots[index], path.span(index), &path.knots[index + 1]))
    }
}

impl Excuse {
    /// Whether the only hitch angles past their limits were so before the step, and hardly more than at the start.
    fn covers_hitches(&self, rig: &Rig, from: &Configuration, to: &Configuration) -> bool {
        rig.trailers.iter().enumerate().all(|(i, trailer)| {
            let was_past = from.hitches[i].abs() > trailer.max_hitch_angle;
            let excused = if was_past { HITCH_GROWTH * self.start.hitches[i].abs() } else { 0.0 };
            to.hitches[i].abs() <= trailer.max_hitch_angle.max(excused)
        }) && rig.hitch_load(&from.hitches) > 1.0
    }
}

/// Whether no hitch angle passes its limit at the end of a step, or peaks above it on the way.
fn keeps_hitch_limits(rig: &Rig, from: &Configuration, span: Span, to: &Configuration) -> bool {
    let load = rig.hitch_load(&to.hitches);
    if !(0.8..=1.0).contains(&load) {
        return load <= 1.0;
    }
    let [entry, exit] = [from, to].map(|end| rig.hitch_slopes(&end.hitches, rig.twist(end.curvature)));
    let peak = |i: usize| {
        let (first, last, change) =
            (entry[i] * span.pace.start, exit[i] * span.pace.end, to.hitches[i] - from.hitches[i]);
        let cubic = |u: f64| {
            from.hitches[i] + u * change + u * (1.0 - u) * ((1.0 - u) * (first - change) - u * (last - change))
        };
        let highest =
            [0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875].map(|u| cubic(u).abs()).into_iter().fold(0.0, f64::max);
        // What the cubic can gain between those points.
        highest + ((first - change).abs() + (last - change).abs()) / 200.0
    };
    rig.trailers.iter().enumerate().all(|(i, trailer)| peak(i) <= trailer.max_hitch_angle)
}

/// One body against one edge, over a move that has to be looked at more closely.
struct Doubt<'a, Place> {
    body: &'a Body,
    edge: &'a Edge,
    margin: f64,
    pace: f64,
    place: Place,
}

impl<Place: Fn(f64) -> Placement> Doubt<'_, Place> {
    fn is_proved_clear(&self, stride: &Stride) -> bool {
        self.body
            .parts
            .iter()
            .all(|part| stride.separates(part, self.body.radius, self.edge, self.edge.reach + self.margin))
    }

    fn halve(&self, from: (f64, &Placement), to: (f64, &Placement)) -> bool {
        let (u, distance) = ((from.0 + to.0) / 2.0, self.pace * (to.0 - from.0) / 2.0);
        let middle = (self.place)(u);
        let first = self.is_proved_clear(&Stride::new(from.1, &middle, distance));
        let second = self.is_proved_clear(&Stride::new(&middle, to.1, distance));
        if first && second {
            return true;
        }
        distance > SHORTEST_MOVE
            && gap(self.body, middle.frame, self.edge, self.margin) > self.margin
            && (first || self.halve(from, (u, &middle)))
            && (second || self.halve((u, &middle), to))
    }
}
