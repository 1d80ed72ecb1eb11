use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Body;
use crate::geometry::{Vec2, arctangent, tangent};
use crate::limits;

/// One angle for each trailer, towing heading minus own heading; zeros after the last.
pub type Hitches = [f64; limits::TRAILERS];

/// These angles, as far as there is room for them, and then zeros.
pub fn hitches(angles: &[f64]) -> Hitches {
    std::array::from_fn(|i| angles.get(i).copied().unwrap_or(0.0))
}

/// The direction of travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Gear {
    /// The way that the vehicle faces.
    Forward,
    /// Against that.
    Reverse,
}

impl Gear {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    /// The gear of a signed speed or length; none for zero.
    pub(crate) fn of(signed: f64) -> Option<Self> {
        (signed != 0.0).then_some(if signed > 0.0 { Self::Forward } else { Self::Reverse })
    }

    /// How often a run of signed speeds changes gear.
    pub(crate) fn changes(speeds: impl Iterator<Item = f64> + Clone) -> usize {
        let gears = speeds.filter_map(Self::of);
        gears.clone().zip(gears.skip(1)).filter(|(a, b)| a != b).count()
    }

    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Forward => 1.0,
            Self::Reverse => -1.0,
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Reverse,
            Self::Reverse => Self::Forward,
        }
    }
}

/// Bounds on magnitudes. An absent one is infinite.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub speed: f64,
    pub reverse_speed: f64,
    /// Speeding up, and slowing down.
    pub accel: f64,
    pub brake: f64,
    pub jerk: f64,
    /// A differential drive's are its turn rate, and the rate of that.
    pub steer: f64,
    pub steer_rate: f64,
    pub wheel_speed: f64,
    pub lateral_accel: f64,
    pub steer_per_metre: f64,
    /// Seconds at rest between two gears.
    pub gear_change_time: f64,
}

impl Limits {
    pub const NONE: Self = Self {
        speed: f64::INFINITY,
        reverse_speed: f64::INFINITY,
        accel: f64::INFINITY,
        brake: f64::INFINITY,
        jerk: f64::INFINITY,
        wheel_speed: f64::INFINITY,
        steer: f64::INFINITY,
        steer_rate: f64::INFINITY,
        lateral_accel: f64::INFINITY,
        steer_per_metre: f64::INFINITY,
        gear_change_time: 0.0,
    };

    /// Whether the wheels may be turned at a standstill.
    pub fn steers_dry(&self) -> bool {
        self.steer_per_metre == f64::INFINITY
    }

    /// The one rate that takes as long to speed up and slow down again as the two do.
    pub fn mean_accel(&self) -> f64 {
        if self.accel == self.brake { self.accel } else { 2.0 / (1.0 / self.accel + 1.0 / self.brake) }
    }

    /// The most acceleration that can be eased off within a change of speed, if each command is held for `period`.
    pub fn easable(&self, change: f64, period: f64) -> f64 {
        let half = self.jerk * period / 2.0;
        if self.jerk == f64::INFINITY {
            self.jerk
        } else {
            (half * half + 2.0 * self.jerk * change.max(0.0)).sqrt() - half
        }
    }

    /// The least and the most acceleration at a signed speed.
    pub fn accels(&self, speed: f64) -> [f64; 2] {
        [-if speed > 0.0 { self.brake } else { self.accel }, if speed < 0.0 { self.brake } else { self.accel }]
    }

    /// These limits, with the rates raised by a `share` of the way to the `utmost` ones.
    pub fn towards(&self, utmost: &Self, share: f64) -> Self {
        let blend = |limit: fn(&Self) -> f64| {
            let (own, utmost) = (limit(self), limit(utmost));
            // By reciprocals, since the utmost may be infinite.
            if own < utmost { utmost.min(1.0 / ((1.0 - share) / own + share / utmost)) } else { own }
        };
        Self {
            accel: blend(|limits| limits.accel),
            brake: blend(|limits| limits.brake),
            jerk: blend(|limits| limits.jerk),
            steer: blend(|limits| limits.steer),
            steer_rate: blend(|limits| limits.steer_rate),
            wheel_speed: blend(|limits| limits.wheel_speed),
            lateral_accel: blend(|limits| limits.lateral_accel),
            ..*self
        }
    }

    /// The limits as a plan that is driven backwards in time has to keep them.
    pub fn reversed(&self) -> Self {
        Self { speed: self.reverse_speed, reverse_speed: self.speed, accel: self.brake, brake: self.accel, ..*self }
    }

    /// The distance to a stop from a speed and an acceleration along it, braking by `most` within the limit on jerk.
    pub fn stopping_distance(&self, speed: f64, accel: f64, most: f64) -> f64 {
        if self.jerk == f64::INFINITY {
            return speed * speed / (2.0 * most);
        }
        let peak = (self.jerk * speed + accel * accel / 2.0).sqrt().min(most);
        let (building, easing) = ((accel + peak).max(0.0) / self.jerk, peak / self.jerk);
        let built = speed + building * (accel - peak) / 2.0;
        let eased = (peak * easing / 2.0).min(built);
        building * (speed + building * (2.0 * accel - peak) / 6.0)
            + (built * built - eased * eased) / (2.0 * peak).max(f64::MIN_POSITIVE)
            + eased * easing / 3.0
    }

    /// The gear that a vehicle gets on in: forward, unless it can only reverse.
    pub fn usual_gear(&self) -> Gear {
        if self.speed > 0.0 { Gear::Forward } else { Gear::Reverse }
    }

    /// The speed in that gear.
    pub fn cruise(&self) -> f64 {
        self.speed_in(self.usual_gear())
    }

    /// The gears that it has.
    pub fn gears(&self) -> impl Iterator<Item = Gear> + Clone {
        Gear::BOTH.into_iter().filter(|&gear| self.speed_in(gear) > 0.0)
    }

    pub fn speed_in(&self, gear: Gear) -> f64 {
        match gear {
            Gear::Forward => self.speed,
            Gear::Reverse => self.reverse_speed,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Trailer {
    /// How far the hitch is behind the towing body's axle; negative when ahead of it.
    pub hitch_offset: f64,
    /// From the hitch to the trailer's own axle.
    pub length: f64,
    pub max_hitch_angle: f64,
}

impl Trailer {
    /// The trailer's speed and turn rate, from those of the body that tows it.
    pub fn follow(&self, (speed, turn): (f64, f64), sin_hitch: f64, cos_hitch: f64) -> (f64, f64) {
        let swing = self.hitch_offset * turn;
        (speed * cos_hitch + swing * sin_hitch, (speed * sin_hitch - swing * cos_hitch) * self.length.recip())
    }
}

/// A car or a differential drive, and whatever it tows. "The car" is the leading body of either.
#[derive(Clone, Debug)]
pub struct Rig {
    pub is_differential: bool,
    /// A differential drive's is the radius of its body.
    pub wheelbase: f64,
    /// Between a differential drive's wheels, if their speed has a limit.
    pub track: f64,
    pub limits: Limits,
    pub trailers: Vec<Trailer>,
    /// The car's body, then each trailer's.
    pub bodies: Vec<Body>,
}

impl Rig {
    #[inline]
    pub fn curvature(&self, steer: f64) -> f64 {
        tangent(steer) * self.wheelbase.recip()
    }

    #[inline]
    pub fn steer_for(&self, curvature: f64) -> f64 {
        arctangent(curvature * self.wheelbase)
    }

    /// The derivative of the curvature by the steering angle.
    pub fn curvature_per_steer(&self, curvature: f64) -> f64 {
        1.0 / self.wheelbase + self.wheelbase * curvature * curvature
    }

    pub fn max_curvature(&self) -> f64 {
        self.curvature(self.lock())
    }

    pub fn tows(&self) -> bool {
        !self.trailers.is_empty()
    }

    /// How many of its trailers a controller steers by.
    pub fn steered_trailers(&self) -> usize {
        self.trailers.len().min(limits::REVERSIBLE)
    }

    /// Whether it has too many trailers to reverse.
    pub fn is_train(&self) -> bool {
        self.trailers.len() > limits::REVERSIBLE
    }

    /// The car alone.
    pub fn unhitched(&self) -> Self {
        Self { trailers: Vec::new(), bodies: self.bodies[..1].to_vec(), ..*self }
    }

    /// The rig whose trailers track with these hitch offsets and lengths. In line, each body stays where it is.
    pub fn tracking_as(&self, trailers: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (mut rig, mut shift) = (self.clone(), 0.0);
        for ((trailer, body), [hitch_offset, length]) in rig.trailers.iter_mut().zip(&mut rig.bodies[1..]).zip(trailers)
        {
            shift += hitch_offset + length - trailer.hitch_offset - trailer.length;
            *trailer = Trailer { hitch_offset, length, ..*trailer };
            *body = Body::new(body.outline.iter().map(|corner| corner + Vec2::new(shift, 0.0)).collect());
        }
        rig
    }

    /// The car's width, or its length where that is less.
    pub fn width(&self) -> f64 {
        self.bodies[0].bounds.size().min()
    }

    /// From end to end, when all bodies are in line.
    pub fn length(&self) -> f64 {
        let (mut axle, mut front, mut rear) = (0.0, self.bodies[0].bounds.max.x, self.bodies[0].bounds.min.x);
        for (trailer, body) in self.trailers.iter().zip(&self.bodies[1..]) {
            axle -= trailer.hitch_offset + trailer.length;
            (front, rear) = (front.max(axle + body.bounds.max.x), rear.min(axle + body.bounds.min.x));
        }
        front - rear
    }

    /// From the car's axle to the last trailer's, when all are in line.
    pub fn towed_length(&self) -> f64 {
        self.trailers.iter().map(|trailer| trailer.length + trailer.hitch_offset.max(0.0)).sum()
    }

    /// No point of it is further from the car's axle than this.
    pub fn reach(&self) -> f64 {
        let towed: f64 = self.trailers.iter().map(|trailer| trailer.length + trailer.hitch_offset.abs()).sum();
        towed + self.bodies.iter().map(|body| body.radius).fold(0.0, f64::max)
    }

    /// How fast its pace can be changed either way, whatever the path, if it has so much along the ground.
    pub fn surging(&self, accel: f64) -> f64 {
        if self.is_differential { accel.min(self.limits.steer_rate * self.wheelbase) } else { accel }
    }

    /// "the car" or "trailer 2", for the body with this index.
    pub fn body_name(&self, index: usize) -> String {
        match index {
            0 => if self.is_differential { "the vehicle" } else { "the car" }.into(),
            _ => format!("trailer {index}"),
        }
    }

    /// The hitch angles at which the rig circles unchanged; none if a trailer would fold up.
    pub fn steady_hitches(&self, mut curvature: f64) -> Option<Hitches> {
        let mut hitches = Hitches::default();
        for (angle, Trailer { hitch_offset, length, .. }) in hitches.iter_mut().zip(&self.trailers) {
            let radius_ratio_squared = 1.0 + curvature.powi(2) * (hitch_offset.powi(2) - length.powi(2));
            if radius_ratio_squared <= 0.0 {
                return None;
            }
            let towed_curvature = curvature / radius_ratio_squared.sqrt();
            *angle = arctangent(hitch_offset * curvature) + arctangent(length * towed_curvature);
            curvature = towed_curvature;
        }
        Some(hitches)
    }

    /// The largest share of its limit that any hitch angle takes.
    pub fn hitch_load(&self, hitches: &Hitches) -> f64 {
        let loads = self.trailers.iter().zip(hitches).map(|(trailer, angle)| angle.abs() / trailer.max_hitch_angle);
        loads.fold(0.0, f64::max)
    }

    /// The tightest curvature that the rig can hold with hitch angles at `load` times their limits.
    pub fn steady_curvature(&self, load: f64) -> f64 {
        let holds = |curvature| self.steady_hitches(curvature).is_some_and(|hitches| self.hitch_load(&hitches) <= load);
        let (mut low, mut high) = (0.0, self.max_curvature().min(1e3 / self.wheelbase));
        if holds(high) {
            return high;
        }
        while high - low > 0.01 * high {
            let middle = (low + high) / 2.0;
            if holds(middle) { low = middle } else { high = middle }
        }
        low
    }
}
