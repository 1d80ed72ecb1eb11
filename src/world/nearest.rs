//! Where a rig comes nearest to something, for marking on a map.

use super::{Borders, World};
use crate::geometry::{Vec2, closest_on_segment, polygon};
use crate::vehicle::{Configuration, Rig};

impl World {
    /// The point of any body's outline that is nearest to something solid or to a fence, and how near,
    /// if that is `within` so many metres. The clearance does not count.
    pub fn nearest(&self, rig: &Rig, config: &Configuration, within: f64) -> Option<(Vec2, f64)> {
        let mut nearest: Option<(Vec2, f64)> = None;
        for (body, placement) in rig.bodies.iter().zip(rig.place(config)) {
            let frame = placement.frame;
            self.edges_near(Borders::Solid, &frame.bounds_of(&body.bounds).grown(within), |edge| {
                let ends = edge.ends.map(|end| frame.to_local(end));
                let radius = edge.waiving(self.clearance).reach;
                let abreast =
                    polygon::sides(&body.outline).flat_map(|side| ends.map(|end| closest_on_segment(side, end)));
                for point in body.outline.iter().copied().chain(abreast) {
                    let distance = (closest_on_segment(ends, point) - point).norm() - radius;
                    if distance < nearest.map_or(within, |(_, least)| least) {
                        nearest = Some((frame.to_world(point), distance));
                    }
                }
            });
        }
        nearest
    }

    /// The same for the things that move, at a time.
    #[cfg(feature = "files")]
    pub fn nearest_mover(&self, rig: &Rig, config: &Configuration, t: f64, within: f64) -> Option<(Vec2, f64)> {
        let mut nearest: Option<(Vec2, f64)> = None;
        self.traffic.separations(rig, config, t, within, |_, found| {
            let (point, gap) = (found.point, found.gap);
            nearest = if gap < nearest.map_or(within, |(_, least)| least) { Some((point, gap)) } else { nearest };
        });
        nearest
    }
}
