use super::Body;
use crate::geometry::{Vec2, tangent};
use crate::limits;

/// One angle for each trailer, towing heading minus own heading; zeros after the last.
pub type Hitches = [f64; limits::TRAILERS];

/// The direction of travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gear {
    Forward,
    Reverse,
}

impl Gear {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    /// The gear of a signed speed or length; none for zero.
    pub fn of(signed: f64) -> Option<Self> {
        (signed != 0.0).then_some(if signed > 0.0 { Self::Forward } else { Self::Reverse })
    }

    /// How often a run of signed speeds changes gear.
    pub fn changes(speeds: impl Iterator<Item = f64> + Clone) -> usize {
        let gears = speeds.filter_map(Self::of);
        gears.clone().zip(gears.skip(1)).filter(|(a, b)| a != b).count()
    }

    pub fn sign(self) -> f64 {
        match self {
            Self::Forward => 1.0,
            Self::Reverse => -1.0,
        }
    }

    pub fn opposite(self) -> Self {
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
    pub accel: f64,
    pub steer: f64,
    pub steer_rate: f64,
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

/// A car and whatever it tows.
#[derive(Clone, Debug)]
pub struct Rig {
    pub wheelbase: f64,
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

    pub fn steer_for(&self, curvature: f64) -> f64 {
        (curvature * self.wheelbase).atan()
    }

    /// The derivative of the curvature by the steering angle.
    pub fn curvature_per_steer(&self, curvature: f64) -> f64 {
        1.0 / self.wheelbase + self.wheelbase * curvature * curvature
    }

    pub fn max_curvature(&self) -> f64 {
        self.curvature(self.limits.steer)
    }

    pub fn tows(&self) -> bool {
        !self.trailers.is_empty()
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

    /// "the car" or "trailer 2", for the body with this index.
    pub fn body_name(index: usize) -> String {
        if index == 0 { "the car".into() } else { format!("trailer {index}") }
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
            *angle = (hitch_offset * curvature).atan() + (length * towed_curvature).atan();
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
        let (mut low, mut high) = (0.0, self.max_curvature());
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
