//! ROS 2's wire format, little-endian CDR, and the small messages that the large ones are made of.

use crate::geometry::Vec2;

/// Bytes before the message, which alignment does not count.
const PREAMBLE: [u8; 4] = [0, 1, 0, 0];

pub struct Cdr(pub Vec<u8>);

impl Cdr {
    pub fn new() -> Self {
        Self(PREAMBLE.to_vec())
    }

    /// Every number is aligned to its own size.
    fn number<const N: usize>(&mut self, bytes: [u8; N]) -> &mut Self {
        self.0.resize((self.0.len() - PREAMBLE.len()).next_multiple_of(N) + PREAMBLE.len(), 0);
        self.0.extend(bytes);
        self
    }

    pub fn byte(&mut self, byte: u8) -> &mut Self {
        self.number([byte])
    }

    /// A `uint32`, an `int32` that is not negative, or the length of a list.
    pub fn count(&mut self, count: usize) -> &mut Self {
        self.number((count as u32).to_le_bytes())
    }

    pub fn singles(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |cdr, &value| cdr.number((value as f32).to_le_bytes()))
    }

    pub fn doubles(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |cdr, value| cdr.number(value.to_le_bytes()))
    }

    pub fn string(&mut self, text: &str) -> &mut Self {
        self.count(text.len() + 1).0.extend(text.bytes());
        self.byte(0)
    }

    /// A `Time` or a `Duration`.
    pub fn time(&mut self, t: f64) -> &mut Self {
        let time = nanoseconds(t);
        self.count((time / 1_000_000_000) as usize).count((time % 1_000_000_000) as usize)
    }

    pub fn header(&mut self, t: f64, frame: &str) -> &mut Self {
        self.time(t).string(frame)
    }

    pub fn point(&mut self, point: Vec2) -> &mut Self {
        self.doubles(&[point.x, point.y, 0.0])
    }

    /// A `Pose` or a `Transform`.
    pub fn pose(&mut self, position: Vec2, heading: f64) -> &mut Self {
        let (sin, cos) = (heading / 2.0).sin_cos();
        self.point(position).doubles(&[0.0, 0.0, sin, cos])
    }
}

pub fn nanoseconds(t: f64) -> u64 {
    (t * 1e9).round() as u64
}
