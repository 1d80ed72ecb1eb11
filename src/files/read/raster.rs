//! BMP and JPEG images, which a file may name but a request cannot hold.
//!
//! They can only be decoded whole, with no look at the clock, so they are turned into a PNG once, on reading.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use image::codecs::bmp::BmpDecoder;
use image::codecs::jpeg::JpegDecoder;
use image::{ColorType, ImageDecoder, ImageFormat};

use super::source::read_all;
use crate::limits;

/// A BMP or JPEG as a PNG, and any other file as it is.
pub fn portable(file: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let mut file = BufReader::new(file);
    let format = match file.fill_buf()? {
        [b'B', b'M', ..] => ImageFormat::Bmp,
        [0xff, 0xd8, ..] => ImageFormat::Jpeg,
        _ => return Ok(Box::new(file)),
    };
    Ok(Box::new(Cursor::new(to_png(&read_all(file)?, format)?)))
}

fn to_png(bytes: &[u8], format: ImageFormat) -> io::Result<Vec<u8>> {
    let size = match format {
        ImageFormat::Bmp => BmpDecoder::new(Cursor::new(bytes)).map(|decoder| decoder.dimensions()),
        _ if !ends_its_last_scan(bytes) => return Err(io::Error::other("it is cut short")),
        _ => JpegDecoder::new(Cursor::new(bytes)).map(|decoder| decoder.dimensions()),
    };
    let (width, height) = size.map_err(io::Error::other)?;
    if u64::from(width) * u64::from(height) > limits::files::RASTER_PIXELS {
        let limit = limits::files::RASTER_PIXELS;
        return Err(io::Error::other(format!("a BMP or JPEG has a limit of {limit} pixels; save it as a PNG")));
    }
    let image = image::load_from_memory_with_format(bytes, format).map_err(io::Error::other)?;
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width, height);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_color(match image.color() {
        ColorType::L8 => png::ColorType::Grayscale,
        ColorType::La8 => png::ColorType::GrayscaleAlpha,
        ColorType::Rgb8 => png::ColorType::Rgb,
        ColorType::Rgba8 => png::ColorType::Rgba,
        _ => return Err(io::Error::other("it has more than 8 bits a channel; save it as a PNG")),
    });
    encoder.write_header()?.write_image_data(image.as_bytes())?;
    Ok(png)
}

/// The JPEG decoder would make up the pixels of a file that is cut short.
fn ends_its_last_scan(jpeg: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: u8 = 0xd9;
    let last = |marker: u8| jpeg.windows(2).rposition(|pair| pair == [0xff, marker]);
    last(END_OF_IMAGE) > last(START_OF_SCAN)
}
