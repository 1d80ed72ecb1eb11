//! Random vehicles, and routes that they can drive.

use std::f64::consts::PI;

use nalgebra::{Isometry2, Vector2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

pub struct Body {
    pub front: f64,
    pub rear: f64,
    pub width: f64,
    pub hitch_offset: f64,
    pub length: f64,
    pub max_hitch_angle: f64,
}

pub struct Vehicle {
    pub wheelbase: f64,
    pub steer: f64,
    pub bodies: Vec<Body>,
    /// It drives what a car would, and without trailers also turns on the spot.
    pub is_differential: bool,
}

/// x, y, heading, then the hitch angles.
pub type Pose = Vec<f64>;

pub struct Draw(pub Xoshiro256PlusPlus);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn vehicle(&mut self, wheelbase: f64, trailers: usize) -> Vehicle {
        let width = wheelbase * self.between(0.55, 0.8);
        let (front, rear) = (wheelbase * self.between(1.15, 1.4), wheelbase * self.between(0.2, 0.4));
        let mut bodies = vec![Body { front, rear, width, hitch_offset: 0.0, length: 0.0, max_hitch_angle: 0.0 }];
        for _ in 0..trailers {
            let length = wheelbase * self.between(0.8, if trailers == 1 { 2.2 } else { 1.5 });
            let hitch_offset =
                wheelbase * [0.0, self.between(0.1, 0.4), self.between(-0.15, 0.0)][self.0.random_range(0..3)];
            let (front, rear) = (length * self.between(0.5, 1.0), length * self.between(0.15, 0.45));
            bodies.push(Body { front, rear, width, hitch_offset, length, max_hitch_angle: self.between(0.9, 1.3) });
        }
        Vehicle { wheelbase, steer: self.between(0.5, 0.8), bodies, is_differential: false }
    }

    /// Poses a twentieth of a wheelbase apart. It turns back now and then if `shunts`.
    pub fn route(&mut self, vehicle: &Vehicle, wheelbases: f64, shunts: bool) -> Vec<Pose> {
        self.route_ending_straight(vehicle, wheelbases, shunts, 0.0)
    }

    /// The same, and then a way to bring the wheels straight and `straight` wheelbases more, unless that is 0.
    pub fn route_ending_straight(
        &mut self,
        vehicle: &Vehicle,
        wheelbases: f64,
        shunts: bool,
        straight: f64,
    ) -> Vec<Pose> {
        let mut pose = vec![0.0; 2 + vehicle.bodies.len()];
        pose[2] = self.between(-PI, PI);
        let (mut route, mut step) = (Vec::new(), vehicle.wheelbase / 200.0);
        let (mut steer, mut wanted) = (0.0, 0.0);
        let (turning, settling) = ((wheelbases * 200.0) as usize, if straight > 0.0 { 400 } else { 0 });
        for tick in 0..turning + settling + (straight * 200.0) as usize {
            if tick >= turning {
                (steer, wanted) = (if tick < turning + settling { steer } else { 0.0 }, 0.0);
            } else if tick % 500 == 0 {
                wanted = if self.chance(0.25) { 0.0 } else { self.between(-0.75, 0.75) * vehicle.steer };
                step *= if shunts && self.chance(0.25) { -1.0 } else { 1.0 };
                if vehicle.is_differential && vehicle.bodies.len() == 1 && self.chance(0.4) {
                    let turn = self.between(-PI, PI) / 100.0;
                    for _ in 0..100 {
                        route.push(pose.clone());
                        pose[2] += turn;
                    }
                }
            }
            if tick % 10 == 0 {
                route.push(pose.clone());
            }
            steer += (wanted - steer) * 0.01_f64;
            if !vehicle.drive(&mut pose, step, steer) {
                return self.route_ending_straight(vehicle, wheelbases, shunts, straight);
            }
        }
        route
    }
}

impl Vehicle {
    /// One short step. False if a hitch angle is then near its limit.
    pub fn drive(&self, pose: &mut Pose, step: f64, steer: f64) -> bool {
        let (mut travel, mut turn) = (step, step * steer.tan() / self.wheelbase);
        let (sin, cos) = (pose[2] + turn / 2.0).sin_cos();
        (pose[0], pose[1], pose[2]) = (pose[0] + step * cos, pose[1] + step * sin, pose[2] + turn);
        pose[3..].iter_mut().zip(&self.bodies[1..]).all(|(angle, body)| {
            let ((sin, cos), swing) = (angle.sin_cos(), body.hitch_offset * turn);
            let towed = (travel * sin - swing * cos) / body.length;
            *angle += turn - towed;
            (travel, turn) = (travel * cos + swing * sin, towed);
            angle.abs() <= 0.85 * body.max_hitch_angle
        })
    }

    pub fn place(&self, pose: &Pose) -> Vec<(Isometry2<f64>, &Body)> {
        let mut placed = vec![(Isometry2::new(Vector2::new(pose[0], pose[1]), pose[2]), &self.bodies[0])];
        for (angle, body) in pose[3..].iter().zip(&self.bodies[1..]) {
            let hitch = placed[placed.len() - 1].0 * Isometry2::new(Vector2::new(-body.hitch_offset, 0.0), -angle);
            placed.push((hitch * Isometry2::translation(-body.length, 0.0), body));
        }
        placed
    }

    pub fn to_json(&self, draw: &mut Draw) -> Value {
        let outline = |body: &Body| json!({"front": body.front, "rear": body.rear, "width": body.width});
        let trailer = |body: &Body| json!({"hitch_offset": body.hitch_offset, "length": body.length, "body": outline(body), "max_hitch_angle": body.max_hitch_angle});
        let speed = self.wheelbase.sqrt() * draw.between(0.8, 3.0);
        let mut vehicle = json!({
            "wheelbase": self.wheelbase,
            "body": outline(&self.bodies[0]),
            "limits": {"speed": speed, "reverse_speed": speed * draw.between(0.3, 1.0), "accel": draw.between(0.5, 2.5), "steer": self.steer, "steer_rate": draw.between(0.3, 1.5)},
            "trailers": self.bodies[1..].iter().map(trailer).collect::<Vec<_>>(),
        });
        if self.is_differential {
            vehicle.as_object_mut().unwrap().remove("wheelbase");
            (vehicle["model"], vehicle["track"]) = (json!("differential"), json!(0.8 * self.bodies[0].width));
            let limits = vehicle["limits"].as_object_mut().unwrap();
            limits.retain(|name, _| !name.starts_with("steer"));
            limits.insert("turn_rate".into(), json!(draw.between(0.4, 1.5)));
            limits.insert("turn_accel".into(), json!(draw.between(0.4, 2.0)));
            if draw.chance(0.5) {
                limits.insert("wheel_speed".into(), json!(speed * draw.between(0.9, 1.2)));
            }
        }
        vehicle
    }
}

pub fn state(pose: &Pose) -> Value {
    json!({"x": pose[0], "y": pose[1], "heading": pose[2], "hitch_angles": pose[3..]})
}
