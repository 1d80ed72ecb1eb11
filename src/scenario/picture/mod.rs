//! PNG and PGM images, decoded a row at a time so that neither memory nor a wait grows with their size.

mod png;
mod pnm;
mod strip;

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::read::DecoderReader;

use super::check;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::limits;
use strip::{Rows, Strip};

const POINTER: &str = "/world/grid/image";
/// Pixels along one side. A row is decoded whole, so this bounds the time between two looks at the clock.
const LONGEST_SIDE: usize = 100_000;
static BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// An image of which only the header has been read.
pub struct Picture<'a> {
    pub width: usize,
    pub height: usize,
    rows: Box<dyn Rows + 'a>,
    deadline: &'a Deadline,
}

impl<'a> Picture<'a> {
    pub fn from_base64(text: &'a str, deadline: &'a Deadline) -> Result<Self> {
        if names_a_file(text) {
            let detail = "give the image itself, in base64. Only the command line reads a path, and nothing reads a \
                          URL; `kinoweld convert` embeds the image in the scenario";
            return Err(Error::invalid(POINTER, detail));
        }
        Self::open(DecoderReader::new(Letters(text.as_bytes()), &BASE64), deadline)
    }

    pub fn open(bytes: impl Read + 'a, deadline: &'a Deadline) -> Result<Self> {
        let mut source = BufReader::with_capacity(1 << 15, Timed { bytes, deadline });
        let rows = source.fill_buf().map(|bytes| bytes.first().copied()).and_then(|first| match first {
            Some(0x89) => Ok(Box::new(png::Rows::open(source)?) as Box<dyn Rows>),
            Some(b'P') => Ok(Box::new(pnm::Rows::open(source)?)),
            Some(b'B' | 0xff) => Err(io::Error::other("`kinoweld convert` makes one of a BMP or JPEG file")),
            _ => Err(io::Error::other("it is neither; save it as one of them")),
        });
        let rows = rows.map_err(|error| unreadable(&error, deadline))?;
        let (width, height) = (rows.size().0 as usize, rows.size().1 as usize);
        check::count("/world/grid", width.saturating_mul(height), limits::GRID_CELLS, "cells")?;
        check::count(POINTER, width.max(height), LONGEST_SIDE, "pixels along one side")?;
        if width == 0 || height == 0 {
            return Err(unreadable(&"it has no pixels", deadline));
        }
        Ok(Self { width, height, rows, deadline })
    }

    /// Visits every pixel once.
    pub fn read(mut self, mut visit: impl FnMut(&Strip) -> Result<()>) -> Result<()> {
        let mut unchecked = 0;
        while let Some(strip) = self.rows.next().map_err(|error| unreadable(&error, self.deadline))? {
            visit(&strip)?;
            unchecked += self.width + 64;
            if unchecked > 1 << 16 {
                unchecked = 0;
                self.deadline.check("reading the grid")?;
            }
        }
        Ok(())
    }
}

/// Whether a grid's `image` is a path or a URL. Base64 has no dots, colons or backslashes.
pub fn names_a_file(image: &str) -> bool {
    image.len() <= 4096 && !image.starts_with("data:") && image.contains(['.', ':', '\\'])
}

fn unreadable(cause: &dyn Display, deadline: &Deadline) -> Error {
    if deadline.has_passed() {
        return deadline.missed("reading the grid");
    }
    Error::invalid(POINTER, format!("the image cannot be read as a PNG or PGM: {cause}"))
}

/// Base64 text without its line breaks.
struct Letters<'a>(&'a [u8]);

impl Read for Letters<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0 = self.0.trim_ascii_start();
        let ahead = &self.0[..self.0.len().min(into.len())];
        // The first test has no early exit, so it is done many bytes at a time.
        let is_broken = ahead.iter().fold(u8::MAX, |least, &letter| least.min(letter)) <= b' ';
        let line = is_broken.then(|| ahead.iter().position(u8::is_ascii_whitespace)).flatten();
        self.0.read(&mut into[..line.unwrap_or(ahead.len())])
    }
}

/// Bytes that stop at the deadline, even where they hold no pixels.
struct Timed<'a, R> {
    bytes: R,
    deadline: &'a Deadline,
}

impl<R: Read> Read for Timed<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.deadline.has_passed() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.bytes.read(into).map_err(|error| match error.get_ref() {
            Some(cause) if cause.is::<base64::DecodeError>() => {
                io::Error::other(format!("it is not plain base64: {cause}"))
            }
            _ => error,
        })
    }
}

/// The PNG decoder asks for this, but reads straight through.
impl<R> Seek for Timed<'_, R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
