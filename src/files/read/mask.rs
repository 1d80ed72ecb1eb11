//! The masks of Nav2's keep-out and speed filters, as obstacles and zones.

use super::Source;
use super::ros_map::{Cells, LETHAL, NO_VALUE};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::files::{counted, distance, regions};
use crate::geometry::{Frame, Vec2};
use crate::limits;
use crate::order::sort_by;
use crate::scenario::check::MAGNITUDE;
use crate::scenario::{Obstacle, World, Zone};

/// The polygons, and their vertices together, that one mask may become. Two masks fit into a world.
const ZONES: [usize; 2] = [limits::ZONES / 2, limits::ZONE_VERTICES / 2];
const OBSTACLES: [usize; 2] = [limits::OBSTACLE_VERTICES / 2; 2];
/// A limit this small is 0 but for rounding.
const ROUNDING: f64 = 1e-6;

/// What a speed mask's values stand for, as Nav2's filter info server tells it.
#[derive(Clone, Copy)]
pub struct SpeedScale {
    pub base: f64,
    pub multiplier: f64,
    /// The speed of which limits are percentages; none if they are in metres a second.
    pub percent_of: Option<f64>,
}

impl SpeedScale {
    /// Nav2 takes a limit of 0, or one out of range, for none.
    fn limit(self, value: u8) -> Option<f64> {
        let limit = self.base + self.multiplier * f64::from(value);
        let (most, unit) = self.percent_of.map_or((f64::INFINITY, 1.0), |top| (100.0 + ROUNDING, top / 100.0));
        let is_limit = (1..=LETHAL).contains(&value) && limit > ROUNDING && limit <= most;
        is_limit.then(|| tidy(limit * unit).clamp(*MAGNITUDE.start(), *MAGNITUDE.end()))
    }
}

impl Source<'_> {
    /// Adds a keep-out mask: its cells of 100 as obstacles, or `as_zones` to keep out of, and lighter ones as zones that
    /// cost up to 1 + `weight`.
    pub fn add_keepout_mask(&self, world: &mut World, weight: f64, as_zones: bool, deadline: &Deadline) -> Result<()> {
        let mask = self.mask(deadline)?;
        let rooms = if as_zones { [ZONES.map(|room| room / 2); 2] } else { [OBSTACLES, ZONES] };
        let forbidden = self.polygons(&mask, |value| (value == LETHAL).into(), rooms[0], deadline)?;
        let dearness = |value| if value < LETHAL && weight > 0.0 { value } else { 0 };
        let costly = self.polygons(&mask, dearness, rooms[1], deadline)?;
        if forbidden.is_empty() && costly.is_empty() {
            (self.warn)("this mask keeps nothing out: all its cells are free or unknown".into());
        } else if let unknown @ 1.. = mask.count(|value| value == NO_VALUE) {
            (self.warn)(format!("unknown cells keep nothing out, as in Nav2 ({})", counted(unknown, "cell")));
        }
        let outlines = forbidden.into_iter().map(|(_, points)| points);
        if as_zones {
            world.zones.extend(outlines.map(Zone::keep_out));
        } else {
            world.obstacles_mut().extend(outlines.map(Obstacle::polygon));
        }
        let zone = |(value, points)| Zone::costly(points, tidy(1.0 + weight * f64::from(value) / 100.0));
        world.zones.extend(costly.into_iter().map(zone));
        Ok(())
    }

    /// Adds a speed mask's limits as zones.
    pub fn add_speed_mask(&self, world: &mut World, scale: SpeedScale, deadline: &Deadline) -> Result<()> {
        let mask = self.mask(deadline)?;
        let limits: [Option<f64>; 256] = std::array::from_fn(|value| scale.limit(value as u8));
        let mut speeds: Vec<f64> = limits.iter().flatten().copied().collect();
        sort_by(&mut speeds, |speed| -speed);
        let slowness = |value: u8| {
            limits[usize::from(value)].map_or(0, |limit| speeds.partition_point(|&speed| speed >= limit) as u8)
        };
        let slow = self.polygons(&mask, slowness, ZONES, deadline)?;
        // Nav2's own masks have their walls in black, which comes to a limit of 0 and is no mistake.
        let is_wall = |value: u8| {
            value == LETHAL && !slow.is_empty() && (scale.base + 100.0 * scale.multiplier).abs() <= ROUNDING
        };
        if let unknown @ 1.. = mask.count(|value| value == NO_VALUE) {
            let check = if slow.is_empty() { "; check the mask's `mode` and thresholds" } else { "" };
            (self.warn)(format!(
                "unknown cells have no limit, where Nav2 would keep the one that held before ({}){check}",
                counted(unknown, "cell")
            ));
        }
        if let void @ 1.. = mask
            .count(|value| ![0, NO_VALUE].contains(&value) && !is_wall(value) && limits[usize::from(value)].is_none())
        {
            (self.warn)(format!(
                "there is no limit on {}: {} + {} × the value is 0 or out of range; check the mask's `mode` and thresholds, the base and the multiplier",
                counted(void, "cell"),
                scale.base,
                scale.multiplier
            ));
        } else if mask.count(|value| value != 0) == 0 {
            (self.warn)("this mask limits nothing: all its cells are free".into());
        }
        world.zones.extend(slow.into_iter().map(|(rank, points)| Zone::slow(points, speeds[usize::from(rank) - 1])));
        Ok(())
    }

    fn mask(&self, deadline: &Deadline) -> Result<Cells> {
        let mask = Cells::read(self, deadline)?;
        if mask.origin[2] != 0.0 {
            (self.warn)(format!(
                "this mask is turned by the yaw of its `origin`, {}, which Nav2 ignores; set that to 0 to agree with it",
                mask.origin[2]
            ));
        }
        Ok(mask)
    }

    /// The areas of each `strictness` but 0. Cells are merged, and the strictest holds, until those fit into `room`.
    fn polygons(
        &self,
        mask: &Cells,
        strictness: impl Fn(u8) -> u8,
        room: [usize; 2],
        deadline: &Deadline,
    ) -> Result<Vec<(u8, Vec<[f64; 2]>)>> {
        let [x, y, yaw] = mask.origin;
        let (frame, [width, height]) = (Frame::new(Vec2::new(x, y), yaw), mask.size);
        let strictness: [u8; 256] = std::array::from_fn(|value| strictness(value as u8));
        let mut side = 1;
        loop {
            deadline.check("reading the mask")?;
            let strictest = |column: usize, row: usize| {
                let rows = row * side..height.min((row + 1) * side);
                let cells =
                    rows.flat_map(|row| &mask.values[row * width..][column * side..width.min((column + 1) * side)]);
                cells.map(|&value| strictness[usize::from(value)]).max().unwrap_or(0)
            };
            let place = |[column, row]: regions::Corner| {
                let cells = Vec2::new(width.min(column * side) as f64, height.min(row * side) as f64);
                frame.to_world(cells * mask.resolution).map(tidy).into()
            };
            let (mut polygons, mut vertices) = (Vec::new(), 0);
            let fitted = regions::outlines(mask.size.map(|cells| cells.div_ceil(side)), strictest, |rank, ring| {
                vertices += ring.len();
                polygons.push((rank, ring.into_iter().map(place).collect()));
                if polygons.len() <= room[0] && vertices <= room[1] { Ok(()) } else { Err(()) }
            });
            if fitted.is_ok() {
                if side > 1 {
                    (self.warn)(format!(
                        "this mask has too much detail, so each square of {} takes the strictest rule in it; \
                         paint it in flat greys, without smoothed edges",
                        distance(side as f64 * mask.resolution)
                    ));
                }
                return Ok(polygons);
            }
            side *= 2;
        }
    }
}

/// Drops the noise of multiplying decimals.
fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}
