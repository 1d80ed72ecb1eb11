//! Laying out the approaches of via points as rows: straights between two points, whose poses are fixed.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

use super::{Problem, Via};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Vec2, angle_of, direction, wrap};
use crate::order::sort_by;
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Hitches, Span};
use crate::world::{CollisionChecker, Contact, FLUSH};

/// How far a point may be moved onto a row, in metres and radians. That is within what counts as exact.
const SNAP: f64 = 8e-7;
/// A point that misses a row by less than so many widths of the car, or radians, was meant to lie on it.
const NEAR_MISS: f64 = 0.01;
/// The headings that are tried for a row that has none, and the places round the rim of its radius.
const HEADINGS: u32 = 24;
const PLACES: u32 = 8;
/// A limit on the hitch angles below this is kept by being in line all along the row.
const IN_LINE: f64 = 2e-3;

/// A straight that ends in a pose.
#[derive(Clone, Copy)]
struct Row {
    position: Vec2,
    heading: f64,
    gear: Gear,
    length: f64,
}

impl Row {
    /// The point so many metres before its end.
    fn before(&self, distance: f64) -> Vec2 {
        self.position - self.gear.sign() * distance * direction(self.heading)
    }

    /// How far before its end a point is abreast of it.
    fn abreast(&self, point: Vec2) -> f64 {
        (self.position - point).dot(&direction(self.heading)) * self.gear.sign()
    }

    /// The place on it, at least `least` before its end, that is nearest to a via point; and by how many metres and
    /// radians that misses the point.
    fn nearest(&self, via: &Via, least: f64) -> (f64, [f64; 2]) {
        let distance = self.abreast(via.position).min(self.length).max(least);
        let turn = via.heading.map_or(0.0, |heading| wrap(heading - self.heading).abs());
        (distance, [(self.before(distance) - via.position).norm() - via.radius, turn])
    }

    fn fixed(&self, via: &Via, distance: f64) -> Via {
        Via { position: self.before(distance), radius: 0.0, heading: Some(self.heading), ..*via }
    }
}

impl Problem {
    /// The same problem, in which each via point with an approach ends a row. The points before it that lie on the row
    /// are fixed there, and one is added where it begins. Fails if an approach is blocked.
    pub fn with_rows(&self, deadline: &Deadline) -> Result<Cow<'_, Self>> {
        if self.via.iter().all(|via| via.approach == 0.0 || via.row.is_some()) {
            return Ok(Cow::Borrowed(self));
        }
        let (mut laid, mut checker) = (Vec::new(), CollisionChecker::new(&self.world, &self.rig, -FLUSH));
        for via in self.via.iter() {
            if via.approach == 0.0 {
                laid.push(*via);
                continue;
            }
            deadline.check("laying out the rows")?;
            let rows = self.rows_to(via, laid.last());
            let row = rows.iter().take_while(|_| !deadline.has_passed()).find(|row| {
                let path = self.along(row);
                self.world.contact(&self.rig, path.start(), FLUSH).is_none() && checker.allows(&path)
            });
            deadline.check("laying out the rows")?;
            self.lay(row.ok_or_else(|| self.blocked(via, &rows[0]))?, via, &mut laid)?;
        }
        Ok(Cow::Owned(Self { via: laid.into(), ..self.clone() }))
    }

    /// The rows that would do for a via point, the likeliest first.
    fn rows_to(&self, via: &Via, before: Option<&Via>) -> Vec<Row> {
        let (limits, from) =
            (&self.rig.limits, before.map_or(self.start.config.frame.position, |before| before.position));
        let way = (via.position - from).try_normalize(SNAP).map_or(self.start.config.heading, angle_of);
        let mut rows = Vec::new();
        for gear in limits.gears().filter(|&gear| via.accepts(Some(gear))) {
            let direct = if gear == Gear::Forward { way } else { way + PI };
            let headings: Vec<f64> = match via.heading {
                // Two points fix a line more exactly than a rounded heading does.
                Some(heading) => vec![if wrap(heading - direct).abs() < SNAP { direct } else { heading }],
                None => (0..HEADINGS).map(|step| direct + TAU * f64::from(step) / f64::from(HEADINGS)).collect(),
            };
            let rim =
                (0..if via.radius > 0.0 { PLACES } else { 0 }).map(|step| TAU * f64::from(step) / f64::from(PLACES));
            let row = |position, heading| Row { position, heading: wrap(heading), gear, length: via.approach };
            for position in
                [via.position].into_iter().chain(rim.map(|angle| via.position + 0.99 * via.radius * direction(angle)))
            {
                rows.extend(headings.iter().map(|&heading| row(position, heading)));
            }
        }
        let facing = before.map_or(Some(self.start.config.heading), |before| before.heading);
        let cost = |row: &Row| {
            let turning = facing.map_or(0.0, |facing| wrap(facing - row.heading).abs()) * self.rig.length();
            let reaching =
                turning + (row.before(row.length) - from).norm() + 1e3 * (row.position - via.position).norm();
            reaching / limits.cruise() + row.length / limits.speed_in(row.gear)
        };
        sort_by(&mut rows, cost);
        rows
    }

    /// A row as it is driven with the trailers in line.
    fn along(&self, row: &Row) -> Path {
        self.straight_from(
            &self.rig.configuration(row.before(row.length), row.heading, 0.0, Hitches::default()),
            row.gear,
            row.position,
        )
    }

    /// The straight from a configuration to a point in line with it.
    pub fn straight_from(&self, from: &Configuration, gear: Gear, to: Vec2) -> Path {
        let mut path = Path::at(*from);
        path.steer_to(&self.rig, 0.0);
        path.drive(&self.rig, Span::even(gear.sign() * (to - from.frame.position).norm(), 0.0));
        path
    }

    /// Adds a via point to those that are `laid` out, at the end of a row.
    fn lay(&self, row: &Row, via: &Via, laid: &mut Vec<Via>) -> Result<()> {
        laid.push(Via { row: Some(row.gear), ..row.fixed(via, 0.0) });
        let (mut first, mut distance) = (laid.len() - 1, 0.0);
        while distance < row.length - SNAP && first > 0 {
            let before = &laid[first - 1];
            let (place, [aside, turn]) = row.nearest(before, distance);
            let is_entry = place >= row.length - SNAP;
            if aside > SNAP
                && row.abreast(before.position) > row.length
                && first + 1 < laid.len()
                && laid[first].row.is_some()
            {
                // The rest lies in the row that ends at the point after this one.
                return Ok(());
            } else if aside > SNAP || turn > SNAP {
                let is_near = aside < NEAR_MISS * self.rig.width() && turn < NEAR_MISS;
                if is_near && (row.abreast(before.position) < row.length + SNAP) {
                    return Err(near_miss(before, via, aside.max(0.0), turn));
                }
                break;
            } else if !is_entry && [before.gear, before.row].contains(&Some(row.gear.opposite())) {
                break;
            }
            (laid[first].row, laid[first - 1]) = (Some(row.gear), row.fixed(before, place));
            (first, distance) = (first - 1, place);
        }
        if distance < row.length - SNAP {
            laid[first].row = Some(row.gear);
            laid.insert(first, row.fixed(&Via { number: via.number, ..Via::at(via.position) }, row.length));
        }
        // Reversing makes any error in the hitch angles grow.
        if self.rig.tows() && (row.gear == Gear::Reverse || laid[first..].iter().any(|via| via.hitch_angle < IN_LINE)) {
            laid[first].hitch_angle = 0.0;
        }
        if first == 0 && laid[0].gear.is_none() && !self.can_begin(row, laid) {
            // With a gear, the point is not passed by standing on it.
            laid[0].gear = Some(row.gear).filter(|_| laid[0].miss(&self.start.config, 1.0) < SNAP);
        }
        Ok(())
    }

    /// Whether a start that is where a row begins can drive it, through these via points.
    fn can_begin(&self, row: &Row, vias: &[Via]) -> bool {
        let (start, mut checker) = (&self.start, CollisionChecker::new(&self.world, &self.rig, -FLUSH));
        let can_steer = start.config.steer == 0.0 || (start.speed == 0.0 && self.rig.limits.steers_dry());
        let mut passes = |via: &Via| {
            let path = self.straight_from(&start.config, row.gear, via.position);
            via.miss(path.end(), 1.0) < SNAP && checker.allows(&path)
        };
        can_steer && start.speed * row.gear.sign() >= 0.0 && vias.iter().all(&mut passes)
    }

    /// Whether the vehicle sets off on a row from via point `index`.
    pub fn begins_row(&self, index: usize) -> bool {
        self.via.get(index + 1).is_some_and(|next| next.row.is_some())
    }

    /// What a straight would do to a zone that forbids it, as in "the vehicle would …".
    pub fn zone_in_the_way(&self, straight: &Path) -> Option<String> {
        let (zones, gear) = (&self.world.zones, straight.last_gear()?);
        straight.subdivided(&self.rig, |_| 4).knots.iter().find_map(|knot| {
            let against = zones
                .forbidding(knot.frame, gear)
                .map(|zone| format!("drive against the one-way zone at /world/zones/{zone}"));
            against.or_else(|| match self.world.contact(&self.rig, knot, FLUSH)? {
                Contact::KeepOut { zone, .. } => Some(format!("enter the keep-out zone at /world/zones/{zone}")),
                _ => None,
            })
        })
    }

    fn blocked(&self, via: &Via, row: &Row) -> Error {
        let cause =
            self.zone_in_the_way(&self.along(row)).unwrap_or_else(|| "touch something or leave the world".into());
        let detail = format!(
            "on the last {} m to this point, the vehicle would {cause}; move the point, or shorten its approach",
            via.approach
        );
        Error::invalid(format!("/via/{}/approach", via.number), detail)
    }
}

fn near_miss(before: &Via, via: &Via, aside: f64, turn: f64) -> Error {
    let detail = format!(
        "this point is {aside:.1e} m and {turn:.1e} rad off the approach to /via/{}, so the vehicle would have to loop round between them; \
         give their headings to more digits or leave them out, or give this point a `radius`",
        via.number
    );
    Error::invalid(format!("/via/{}", before.number), detail)
}
