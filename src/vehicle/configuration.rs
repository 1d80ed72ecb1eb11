use super::{Hitches, Rig, Trailer};
use crate::geometry::{Frame, Vec2, direction, larger, unrotate};

/// A body's advance and its turn: in a second, or for each unit of pace.
pub type Twist = (f64, f64);

/// A rig's state without its speed: all that geometry decides.
///
/// It is too large to be copied inline, so hot code builds one where it is wanted, and passes references.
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
    /// The same, somewhere else.
    pub fn shifted(&self, by: Vec2) -> Self {
        Self { frame: Frame { position: self.frame.position + by, ..self.frame }, ..*self }
    }

    /// The largest difference in any hitch angle.
    pub fn hitch_gap(&self, other: &Self) -> f64 {
        let gaps = self.hitches.iter().zip(&other.hitches).map(|(a, b)| (a - b).abs());
        gaps.fold(0.0, |most, gap| larger(gap, most))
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
    pub fn of_car(config: &Configuration, (speed, turn): Twist) -> Self {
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

impl Rig {
    #[inline]
    pub fn configuration(&self, position: Vec2, heading: f64, steer: f64, hitches: Hitches) -> Configuration {
        Configuration {
            frame: Frame::new(position, heading),
            heading,
            steer,
            curvature: self.curvature(steer),
            hitches,
        }
    }

    #[inline]
    pub fn steered(&self, config: &Configuration, steer: f64) -> Configuration {
        Configuration { steer, curvature: self.curvature(steer), ..*config }
    }

    pub fn place_body(&self, config: &Configuration, body: usize) -> Placement {
        self.place_body_moving(config, self.twist(config.curvature), body)
    }

    /// The same with the speed and turn rate that this twist of the car gives.
    pub fn place_body_moving(&self, config: &Configuration, twist: Twist, body: usize) -> Placement {
        let hitches = self.trailers[..body].iter().zip(&config.hitches);
        hitches.fold(Placement::of_car(config, twist), |towing, (trailer, &angle)| towing.towing(trailer, angle))
    }

    /// The distance to another rig, or about minus the depth of their overlap, up to `enough`.
    pub fn gap_to(&self, config: &Configuration, (other, theirs): (&Self, &Configuration), enough: f64) -> f64 {
        let mut least = enough;
        for (body, own) in self.bodies.iter().zip(self.place(config)) {
            for (their_body, placed) in other.bodies.iter().zip(other.place(theirs)) {
                if (own.frame.position - placed.frame.position).norm() - body.radius - their_body.radius < least {
                    let pairs =
                        body.parts.iter().flat_map(|part| their_body.parts.iter().map(move |shape| (part, shape)));
                    least = pairs
                        .map(|(part, shape)| part.separation(own.frame, shape, placed.frame).gap)
                        .fold(least, f64::min);
                }
            }
        }
        least
    }

    /// The car's placement, then each trailer's.
    pub fn place(&self, config: &Configuration) -> impl Iterator<Item = Placement> {
        self.place_moving(config, self.twist(config.curvature))
    }

    /// The same with the speeds and turn rates that this twist of the car gives.
    pub fn place_moving(&self, config: &Configuration, twist: Twist) -> impl Iterator<Item = Placement> {
        let mut placement = Placement::of_car(config, twist);
        (0..=self.trailers.len()).map(move |body| {
            if let Some(i) = body.checked_sub(1) {
                placement = placement.towing(&self.trailers[i], config.hitches[i]);
            }
            placement
        })
    }
}
