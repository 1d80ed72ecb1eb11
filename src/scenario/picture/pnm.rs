//! The rows of a PGM, or of its relatives in colour and in black and white, the PPM and the PBM.

use std::io::{self, BufRead, Read};

use image::codecs::pnm::{PnmDecoder, PnmHeader, PnmSubtype, SampleEncoding};

use super::strip::{self, Strip};

pub struct Rows<R> {
    source: R,
    header: PnmHeader,
    channels: usize,
    row: usize,
    samples: Vec<u8>,
}

impl<R: BufRead> Rows<R> {
    pub fn open(source: R) -> io::Result<Self> {
        let (source, header) = PnmDecoder::new(source).map_err(io::Error::other)?.into_inner();
        let channels = match header.subtype() {
            PnmSubtype::Bitmap(_) | PnmSubtype::Graymap(_) => 1,
            PnmSubtype::Pixmap(_) => 3,
            _ => return Err(io::Error::other("it is a PAM; save it as a PGM")),
        };
        Ok(Self { source, header, channels, row: 0, samples: Vec::new() })
    }

    fn read_row(&mut self) -> io::Result<()> {
        let white = self.header.maximal_sample();
        let is_binary = self.header.subtype().sample_encoding() == SampleEncoding::Binary;
        self.samples.resize(self.header.width() as usize * self.channels, 0);
        if let PnmSubtype::Bitmap(_) = self.header.subtype() {
            return self.read_bits(is_binary);
        }
        if is_binary && white == 255 {
            return self.source.read_exact(&mut self.samples);
        }
        for sample in &mut self.samples {
            let level = if is_binary {
                let mut bytes = [0; 2];
                self.source.read_exact(&mut bytes[usize::from(white < 256)..])?;
                u32::from(u16::from_be_bytes(bytes))
            } else {
                decimal(&mut self.source, usize::MAX)?
            };
            if level > white {
                return Err(io::Error::other(format!("a grey level is above the header's largest, {white}")));
            }
            *sample = ((level * 255 + white / 2) / white.max(1)) as u8;
        }
        Ok(())
    }

    /// In a PBM, 1 is black. A binary row is padded to whole bytes.
    fn read_bits(&mut self, is_binary: bool) -> io::Result<()> {
        for eight in self.samples.chunks_mut(8) {
            let mut packed = [0];
            if is_binary {
                self.source.read_exact(&mut packed)?;
            }
            for (i, sample) in eight.iter_mut().enumerate() {
                let bit = if is_binary { u32::from(packed[0] >> (7 - i) & 1) } else { decimal(&mut self.source, 1)? };
                *sample = *[255, 0].get(bit as usize).ok_or_else(|| io::Error::other("a pixel is neither 0 nor 1"))?;
            }
        }
        Ok(())
    }
}

/// The next number, which ends at white space or after `most_digits`.
fn decimal(source: &mut impl BufRead, mut most_digits: usize) -> io::Result<u32> {
    let (mut number, mut in_comment) = (None::<u32>, false);
    for byte in source.bytes() {
        match byte? {
            byte if in_comment => in_comment = !matches!(byte, b'\n' | b'\r'),
            b'#' if number.is_none() => in_comment = true,
            digit @ b'0'..=b'9' => {
                number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(u32::from(digit - b'0')));
                most_digits -= 1;
                if most_digits == 0 {
                    break;
                }
            }
            byte if !byte.is_ascii_whitespace() => return Err(io::Error::other("a grey level is not a whole number")),
            _ if number.is_some() => break,
            _ => {}
        }
    }
    number.ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
}

impl<R: BufRead> strip::Rows for Rows<R> {
    fn size(&self) -> (u32, u32) {
        (self.header.width(), self.header.height())
    }

    fn next(&mut self) -> io::Result<Option<Strip<'_>>> {
        let row = self.row;
        if row == self.header.height() as usize {
            return Ok(None);
        }
        self.row += 1;
        self.read_row().map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(format!("it is cut short in row {}", row + 1)),
            _ => error,
        })?;
        Ok(Some(Strip { row, first_column: 0, step: 1, channels: self.channels, samples: &self.samples }))
    }
}
