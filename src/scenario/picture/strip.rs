//! What every decoder yields.

use std::io;

pub trait Rows {
    /// Width and height.
    fn size(&self) -> (u32, u32);
    fn next(&mut self) -> io::Result<Option<Strip<'_>>>;
}

/// Pixels of one row: all of it, or every few in an interlaced image.
pub struct Strip<'a> {
    /// Counted from the top.
    pub row: usize,
    pub first_column: usize,
    pub step: usize,
    /// Bytes a pixel: grey or red, green and blue, and then alpha if there is any.
    pub(super) channels: usize,
    pub(super) samples: &'a [u8],
}

impl Strip<'_> {
    /// The grey levels, if this is a whole row of nothing else.
    pub fn plain(&self) -> Option<&[u8]> {
        (self.step == 1 && self.channels == 1).then_some(self.samples)
    }

    /// Each pixel's column, grey level and alpha.
    pub fn pixels(&self) -> impl Iterator<Item = (usize, u8, u8)> {
        self.samples.chunks_exact(self.channels).enumerate().map(|(i, pixel)| {
            let alpha = if self.channels.is_multiple_of(2) { pixel[self.channels - 1] } else { u8::MAX };
            let grey = match *pixel {
                // The ITU-R BT.601 weights, which map tools use, in 65,536ths.
                [red, green, blue, ..] => {
                    ((19595 * u32::from(red) + 38470 * u32::from(green) + 7471 * u32::from(blue) + 32768) >> 16) as u8
                }
                _ => pixel[0],
            };
            (self.first_column + i * self.step, grey, alpha)
        })
    }
}
