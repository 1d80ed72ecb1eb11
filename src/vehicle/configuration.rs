use arrayvec::ArrayVec;

use super::{Hitches, Rig, Trailer};
use crate::geometry::{Frame, Vec2, direction, unrotate};
use crate::limits;

/// A rig's state without its speed: all that geometry decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Configuration {
    /// The middle of the car's rear axle, and the direction of `heading`.
    pub frame: Frame,
    /// Not wrapped: it runs on continuously along a path.
    pub heading: f64,
    pub steer: f64,
    /// What `steer` amounts to, kept to save a tangent at every use.
    pub curvature: f64,
    pub hitches: Hitches,
}

impl Configuration {
    /// The largest difference in any hitch angle.
    pub fn hitch_gap(&self, other: &Self) -> f64 {
        self.hitches.iter().zip(&other.hitches).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }
}

/// Where one body is, and how it moves for each unit of the car's pace.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub frame: Frame,
    pub speed: f64,
    pub turn: f64,
}

impl Placement {
    #[inline]
    pub fn of_car(rig: &Rig, config: &Configuration) -> Self {
        let (speed, turn) = rig.twist(config.curvature);
        Self { frame: config.frame, speed, turn }
    }

    /// That of the trailer behind this body, at a hitch `angle`.
    #[inline]
    pub fn towing(&self, trailer: &Trailer, angle: f64) -> Self {
        let bend = direction(angle);
        let towed = unrotate(self.frame.direction, bend);
        let position = self.frame.position - trailer.hitch_offset * self.frame.direction - trailer.length * towed;
        let (speed, turn) = trailer.follow((self.speed, self.turn), bend.y, bend.x);
        Self { frame: Frame { position, direction: towed }, speed, turn }
    }
}

/// The car's placement, then each trailer's.
pub type Placements = ArrayVec<Placement, { limits::TRAILERS + 1 }>;

impl Rig {
    pub fn configuration(&self, position: Vec2, heading: f64, steer: f64, hitches: Hitches) -> Configuration {
        Configuration {
            frame: Frame::new(position, heading),
            heading,
            steer,
            curvature: self.curvature(steer),
            hitches,
        }
    }

    pub fn steered(&self, config: &Configuration, steer: f64) -> Configuration {
        Configuration { steer, curvature: self.curvature(steer), ..*config }
    }

    pub fn place_body(&self, config: &Configuration, body: usize) -> Placement {
        let hitches = self.trailers[..body].iter().zip(&config.hitches);
        hitches.fold(Placement::of_car(self, config), |towing, (trailer, &angle)| towing.towing(trailer, angle))
    }

    pub fn place(&self, config: &Configuration) -> Placements {
        let mut placements = Placements::new();
        placements.push(Placement::of_car(self, config));
        for (trailer, &angle) in self.trailers.iter().zip(&config.hitches) {
            placements.push(placements[placements.len() - 1].towing(trailer, angle));
        }
        placements
    }
}
