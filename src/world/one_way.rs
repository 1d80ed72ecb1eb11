//! Zones in which the rear axle must not move against a direction.

use super::zone::Zone;
use super::zones::{Kind, Zones};
use crate::geometry::{Aabb, Frame, Vec2};
use crate::vehicle::{Configuration, Gear, Rig, Span};

/// How far inside a zone the axle has to be, in metres. That is within what counts as touching it.
const DEPTH: f64 = 5e-5;
/// The cosine against a direction, and the share of a spin's pace along the ground, that are put down to rounding.
const ROUNDING: f64 = 1e-7;
/// A step whose ends both have more than this cosine along a direction cannot be against it in between.
const SURE: f64 = 0.1;
/// Any other is looked at in so many chords.
const CHORDS: u32 = 8;

impl Zones {
    /// Visits each one-way zone whose bounds overlap `region`, with its place in the list and its direction.
    pub fn lanes_near<'a>(&'a self, region: &Aabb, mut visit: impl FnMut(usize, &'a Zone, Vec2)) {
        self.near(Kind::OneWay, region, |number, zone| {
            zone.direction.into_iter().for_each(|way| visit(number, zone, way))
        });
    }

    /// A zone that forbids driving through a pose in a gear.
    pub fn forbidding(&self, frame: Frame, gear: Gear) -> Option<usize> {
        let mut found = None;
        self.lanes_near(&Aabb::around([frame.position]), |number, zone, way| {
            if gear.sign() * frame.direction.dot(&way) < -ROUNDING && zone.engulfs(frame.position, DEPTH) {
                found = Some(number);
            }
        });
        found
    }

    /// The metres that a line loses against the directions of the zones that it runs through, and one of those.
    pub fn against(&self, line: [Vec2; 2]) -> (f64, Option<usize>) {
        let mut found = (0.0, None);
        self.lanes_near(&Aabb::around(line), |number, zone, way| {
            let back = (line[0] - line[1]).dot(&way);
            let lost = if back > DEPTH { back * zone.share_of(line, DEPTH) } else { 0.0 };
            found = (found.0 + lost, if lost > 0.0 { Some(number) } else { found.1 });
        });
        found
    }

    /// A zone whose direction a step is against, if it is driven in `gear`.
    pub fn against_step(
        &self,
        rig: &Rig,
        (from, span, to): (&Configuration, Span, &Configuration),
        gear: Gear,
    ) -> Option<usize> {
        let (ends, mut found) = ([from, to].map(|end| end.frame.position), None);
        let length = (ends[1] - ends[0]).norm();
        self.lanes_near(&Aabb::around(ends).grown(0.2 * length), |number, zone, way| {
            let along = |frame: &Frame| gear.sign() * frame.direction.dot(&way);
            if found.is_some()
                || along(&from.frame).min(along(&to.frame)) > SURE
                || length < ROUNDING * span.pace.distance()
            {
                return;
            }
            let (at, mut before) = (rig.interpolator(from, span, to), from.frame);
            let is_against = |chord: u32| {
                let next = at(f64::from(chord) / f64::from(CHORDS)).frame;
                let last = std::mem::replace(&mut before, next);
                along(&last).min(along(&next)) < -ROUNDING && zone.share_of([last.position, next.position], DEPTH) > 0.0
            };
            found = (1..=CHORDS).any(is_against).then_some(number);
        });
        found
    }
}
