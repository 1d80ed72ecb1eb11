//! Continuous collision checks: whole bodies, all the way between two configurations.
//!
//! Over a short move every point travels close to a straight chord, within a bound that the turn
//! rates give. So an axis that separates a body from an edge at both ends, by more than that bound,
//! separates them throughout. Where there is no such axis the move is halved. Nothing is sampled,
//! and no obstacle is too thin.

use std::array::from_fn;
use std::borrow::Cow;

use super::vicinity::Vicinity;
use super::{Borders, Edge, Kind, Stride, World, gap};
use crate::geometry::{Vec2, larger};
use crate::trajectory::Path;
use crate::vehicle::{Body, Configuration, Placement, Rig, Span, Twist};

/// A move that is still in doubt at this length, in metres, counts as a collision.
const SHORTEST_MOVE: f64 = 1e-6;
// These stay a little inside what a recovery is promised to keep to.
/// How far from the start a step is excused, in lengths of the rig.
const RECOVERY: f64 = 2.5;
/// The factor by which a hitch angle that is past its limit may grow.
const HITCH_GROWTH: f64 = 1.04;
/// A rig this many metres within the clearance has not yet kept it.
const INSIDE: f64 = 2e-5;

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

/// A short move in one gear. Its parameter runs from 0 to 1, and its twists are for each metre of `pace`.
pub struct Sweep<'a> {
    pub ends: [(&'a Configuration, Twist); 2],
    /// The most metres that the car drives for each unit of the parameter.
    pub pace: f64,
    pub between: &'a dyn Fn(f64) -> (Configuration, Twist),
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
        Self { world, borders, vicinities: vec![Vicinity::default(); rig.bodies.len()] }
    }

    fn is_clear(&mut self, rig: &Rig, room: Room, from: &Configuration, span: &Span, to: &Configuration) -> bool {
        let between = &|u: f64| {
            let config = rig.step_to(from, *span, u);
            (config, rig.twist(config.curvature))
        };
        let ends = [(from, rig.twist(from.curvature)), (to, rig.twist(to.curvature))];
        self.first_hit(rig, room, &Sweep { ends, pace: span.pace.fastest(), between }).is_none()
    }

    #[inline(always)]
    fn first_hit(&mut self, rig: &Rig, Room { margin, waived }: Room, sweep: &Sweep) -> Option<usize> {
        let &Sweep { ends: [(from, entry), (to, exit)], pace, between } = sweep;
        let mut ends = [Placement::of_car(from, entry), Placement::of_car(to, exit)];
        for (index, (body, vicinity)) in rig.bodies.iter().zip(&mut self.vicinities).enumerate() {
            if let Some(i) = index.checked_sub(1) {
                let trailer = &rig.trailers[i];
                ends = [ends[0].towing(trailer, from.hitches[i]), ends[1].towing(trailer, to.hitches[i])];
            }
            let stride = Stride::new(&ends[0], &ends[1], pace);

            let place = &|u: f64| {
                let (config, twist) = between(u);
                rig.place_body_moving(&config, twist, index)
            };
            let is_hit =
                |edge: &Edge| Doubt { body, edge: &edge.waiving(waived), margin, pace, place }.is_hit(&stride, &ends);
            if vicinity.any((self.world, self.borders), (&stride, body), larger(margin, 0.0), is_hit) {
                return Some(index);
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

    /// The first body to touch an edge on a move, which must turn only a little.
    #[inline(always)]
    pub fn first_hit(&mut self, sweep: &Sweep) -> Option<usize> {
        self.surroundings.first_hit(&self.rig, self.room, sweep)
    }

    /// Whether the moves between these configurations, taken as one, plainly keep `slack` more than they need to.
    ///
    /// The twists are for each unit of their `extent`, and run monotonically from each to the next.
    #[inline]
    pub fn is_plainly_clear<const N: usize>(
        &mut self,
        passed: [(&Configuration, Twist); N],
        extent: f64,
        slack: f64,
    ) -> bool {
        let (rig, Surroundings { world, borders, vicinities }) = (&*self.rig, &mut self.surroundings);
        let mut placements: [Placement; N] = from_fn(|k| Placement::of_car(passed[k].0, passed[k].1));
        rig.bodies.iter().zip(vicinities).enumerate().all(|(index, (body, vicinity))| {
            if let Some(i) = index.checked_sub(1) {
                placements = from_fn(|k| placements[k].towing(&rig.trailers[i], passed[k].0.hitches[i]));
            }
            Stride::through(&placements, extent).is_some_and(|stride| {
                !vicinity.any((world, *borders), (&stride, body), larger(self.room.margin, 0.0) + slack, |_| true)
            })
        })
    }

    /// Whether one step touches anything, whatever its hitch angles and steering.
    pub fn touches(&mut self, from: &Configuration, span: Span, to: &Configuration) -> bool {
        span.pace.fastest() > 0.0 && !self.surroundings.is_clear(&self.rig, self.room, from, &span, to)
    }

    /// Whether one step keeps clear of everything, to the zones' directions, and within the limits on hitch angles and
    /// on steering per metre.
    pub fn allows_step(&mut self, from: &Configuration, span: Span, to: &Configuration) -> bool {
        let (rig, pace) = (&*self.rig, span.pace.fastest());
        let can_steer = rig.can_steer(from.steer, span);
        if pace == 0.0 || !can_steer {
            return can_steer;
        }
        self.checks += 1;
        let near = self.tight_spots.iter().filter(|spot| (from.frame.position - spot.centre).norm() < spot.radius);
        let room = Room { margin: near.fold(self.room.margin, |least, spot| least.min(spot.margin)), ..self.room };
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
        let is_clear = |around: &mut Surroundings, room: Room| around.is_clear(rig, room, from, &span, to);
        if let Some(left) = &mut self.left {
            let room = Room { margin: room.margin.min(0.0), waived: 0.0 };
            let is_leaving = world.zones.under(Kind::Left, rig, from, -room.margin - INSIDE).is_some();
            if if is_leaving { excuse.is_none() } else { !is_clear(left, room) } {
                return false;
            }
        }
        is_clear(&mut self.surroundings, room)
            || excuse.is_some_and(|&Excuse { waived, .. }| {
                world.room(rig, from, 0.0) < -INSIDE && is_clear(&mut self.surroundings, Room { waived, ..room })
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
struct Doubt<'a> {
    body: &'a Body,
    edge: &'a Edge,
    margin: f64,
    pace: f64,
    place: &'a dyn Fn(f64) -> Placement,
}

impl Doubt<'_> {
    #[inline(never)]
    fn is_hit(&self, stride: &Stride, [first, last]: &[Placement; 2]) -> bool {
        !self.is_proved_clear(stride)
            && (gap(self.body, last.frame, self.edge, self.margin) <= self.margin
                || !self.halve((0.0, first), (1.0, last)))
    }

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
