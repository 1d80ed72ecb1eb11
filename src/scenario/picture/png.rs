//! The rows of a PNG.

use std::io::{self, BufRead, Seek};

use png::{Decoder, Reader, Transformations};

use super::strip::{self, Strip};

/// A pass over the image: its first column and the step to the next, then the same for rows.
type Pass = [usize; 4];
const ADAM7: [Pass; 7] =
    [[0, 8, 0, 8], [4, 8, 0, 8], [0, 4, 4, 8], [2, 4, 0, 4], [0, 2, 2, 4], [1, 2, 0, 2], [0, 1, 1, 2]];

pub struct Rows<R: BufRead + Seek> {
    reader: Reader<R>,
    /// The row, first column and step of each strip to come. The decoder keeps these to itself.
    places: Box<dyn Iterator<Item = [usize; 3]>>,
}

impl<R: BufRead + Seek> Rows<R> {
    pub fn open(source: R) -> io::Result<Self> {
        let mut decoder = Decoder::new(source);
        decoder.set_transformations(Transformations::normalize_to_color8());
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let reader = decoder.read_info()?;
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        let passes: &[Pass] = if reader.info().interlaced { &ADAM7 } else { &[[0, 1, 0, 1]] };
        let places = passes.iter().filter(move |pass| pass[0] < width).flat_map(move |&[column, step, top, down]| {
            (top..height).step_by(down).map(move |row| [row, column, step])
        });
        Ok(Self { reader, places: Box::new(places) })
    }
}

impl<R: BufRead + Seek> strip::Rows for Rows<R> {
    fn size(&self) -> (u32, u32) {
        self.reader.info().size()
    }

    fn next(&mut self) -> io::Result<Option<Strip<'_>>> {
        let Some([row, first_column, step]) = self.places.next() else {
            // This reaches the checksum of the last rows.
            self.reader.next_row()?;
            return Ok(None);
        };
        let channels = self.reader.output_color_type().0.samples();
        let samples = self.reader.next_row()?.ok_or_else(|| io::Error::other("it is cut short"))?.data();
        Ok(Some(Strip { row, first_column, step, channels, samples }))
    }
}
