//! A grid's image, in each form that PNG, PGM and PBM allow.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use kinoweld::{Error, ErrorCode};
use png::{BitDepth, ColorType};
use serde_json::json;

use super::{plan, yard_with};

/// Neither side is a multiple of eight, so the passes of an interlaced image end unevenly.
const WIDTH: usize = 11;
const HEIGHT: usize = 5;

fn is_black(column: usize, row: usize) -> bool {
    (column * column + 3 * row + column * row) % 5 < 2
}

fn samples(black: &[u8], white: &[u8]) -> Vec<u8> {
    (0..WIDTH * HEIGHT).flat_map(|i| if is_black(i % WIDTH, i / WIDTH) { black } else { white }).copied().collect()
}

/// Plans to stay in the middle of one cell. Rows count from the top.
fn stand(image: &str, column: usize, row: usize, time_limit: f64) -> Result<(), Error> {
    let pose = json!({"x": 10 * column + 4, "y": 10 * (HEIGHT - 1 - row) + 5, "heading": 0});
    let mut scenario = yard_with("/world", json!({"grid": {"resolution": 10, "origin": [0, 0, 0], "image": image}}));
    (scenario["start"], scenario["goal"]) = (pose.clone(), pose);
    scenario["options"]["time_limit"] = json!(time_limit);
    plan(&scenario).map(drop)
}

#[track_caller]
fn assert_pattern(image: &str) {
    for (column, row) in (0..WIDTH * HEIGHT).map(|i| (i % WIDTH, i / WIDTH)) {
        let outcome = stand(image, column, row, 120.0);
        let expected = is_black(column, row).then_some(ErrorCode::StartInCollision);
        assert_eq!(outcome.as_ref().err().map(|error| error.code), expected, "cell {column}, {row}: {outcome:?}");
    }
}

fn png(colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == ColorType::Indexed {
        encoder.set_palette(vec![255, 255, 255, 0, 0, 0]);
    }
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

/// The encoder does not interlace, so this lays out the passes and stores them uncompressed.
fn interlaced_png() -> Vec<u8> {
    let passes = [[0, 8, 0, 8], [4, 8, 0, 8], [0, 4, 4, 8], [2, 4, 0, 4], [0, 2, 2, 4], [1, 2, 0, 2], [0, 1, 1, 2]];
    let mut rows = Vec::new();
    for [left, across, top, down] in passes {
        for row in (top..HEIGHT).step_by(down) {
            rows.push(0);
            rows.extend((left..WIDTH).step_by(across).map(|column| if is_black(column, row) { 0 } else { 255 }));
        }
    }
    let (sum, sums) =
        rows.iter().fold((1, 0), |(sum, sums), &byte| (sum + u32::from(byte), sums + sum + u32::from(byte)));
    let (length, adler) = (rows.len() as u16, (sums % 65521) << 16 | (sum % 65521));
    let zlib =
        [&[0x78, 1, 1], &length.to_le_bytes()[..], &(!length).to_le_bytes(), &rows, &adler.to_be_bytes()].concat();
    let mut info = png::Info::with_size(WIDTH as u32, HEIGHT as u32);
    info.interlaced = true;
    let mut bytes = Vec::new();
    let encoder = png::Encoder::with_info(&mut bytes, info).unwrap();
    encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &zlib).unwrap();
    bytes
}

fn pnm(header: &str, samples: &[u8]) -> Vec<u8> {
    [header.replace("SIZE", &format!("{WIDTH} {HEIGHT}")).as_bytes(), samples].concat()
}

#[test]
fn every_form_of_an_image_gives_the_same_cells() {
    let bits = (0..HEIGHT).flat_map(|row| {
        (0..WIDTH).fold(0_u16, |bits, column| bits | u16::from(!is_black(column, row)) << (15 - column)).to_be_bytes()
    });
    let bits: Vec<u8> = bits.collect();
    let images = [
        png(ColorType::Grayscale, BitDepth::Eight, &samples(&[0], &[254])),
        png(ColorType::Grayscale, BitDepth::One, &bits),
        png(ColorType::Grayscale, BitDepth::Sixteen, &samples(&[0, 255], &[255, 0])),
        png(ColorType::GrayscaleAlpha, BitDepth::Eight, &samples(&[0, 255], &[255, 255])),
        // Yellow is light to the eye, though the mean of its channels is not.
        png(ColorType::Rgb, BitDepth::Eight, &samples(&[0, 0, 255], &[255, 255, 0])),
        png(ColorType::Rgba, BitDepth::Eight, &samples(&[0, 0, 0, 255], &[255; 4])),
        png(ColorType::Indexed, BitDepth::Eight, &samples(&[1], &[0])),
        interlaced_png(),
        pnm("P5\n# a remark\nSIZE\n255\n", &samples(&[10], &[255])),
        pnm("P5 SIZE 15 ", &samples(&[0], &[15])),
        pnm("P5 SIZE 1000\n", &samples(&[0, 255], &[3, 232])),
        pnm("P2\r\nSIZE\r\n100\r\n", &samples(b"0 ", b"100\r\n")),
        pnm("P4 SIZE\n", &bits.iter().map(|byte| !byte).collect::<Vec<_>>()),
        pnm("P1\n# a remark\nSIZE\n", &samples(b"1", b"0")),
        pnm("P1 SIZE ", &samples(b"1\n", b"0 ")),
        pnm("P6 SIZE 255\n", &samples(&[0, 0, 255], &[255, 255, 0])),
    ];
    images.iter().for_each(|image| assert_pattern(&STANDARD.encode(image)));
    let letters = STANDARD_NO_PAD.encode(&images[0]);
    assert_pattern(
        &letters.as_bytes().chunks(19).map(|line| String::from_utf8_lossy(line) + "\r\n").collect::<String>(),
    );
}

#[test]
fn the_grey_of_unexplored_ground_is_unknown_unless_a_threshold_says_otherwise() {
    let stand_on = |mut grid: serde_json::Value| {
        (grid["resolution"], grid["origin"]) = (json!(100), json!([-50, -50, 0]));
        let mut scenario = yard_with("/world", json!({"grid": grid}));
        scenario["goal"] = scenario["start"].clone();
        plan(&scenario).map(drop).map_err(|error| error.code)
    };
    let grey = |level: u8| STANDARD.encode([b"P5 1 1 255\n", &[level][..]].concat());
    assert_eq!(stand_on(json!({"image": grey(205)})), Err(ErrorCode::StartInCollision));
    assert_eq!(stand_on(json!({"image": grey(206)})), Ok(()));
    assert_eq!(stand_on(json!({"image": grey(205), "unknown": "free"})), Ok(()));
    assert_eq!(stand_on(json!({"image": grey(205), "free_thresh": 0.25})), Ok(()));
    assert_eq!(stand_on(json!({"width": 1, "height": 1, "data": [25]})), Ok(()));
}

#[test]
fn a_request_cannot_name_a_file() {
    let existing = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/shed.pgm");
    for image in [existing, "tests/fixtures/shed.pgm", &format!("file://{existing}")] {
        let error = stand(image, 0, 0, 120.0).unwrap_err();
        assert_eq!((error.code, error.pointer.as_deref()), (ErrorCode::InvalidRequest, Some("/world/grid/image")));
        assert!(error.detail.contains("kinoweld convert"), "{error}");
    }
}

#[test]
fn a_damaged_or_oversized_image_is_refused() {
    let whole = png(ColorType::Grayscale, BitDepth::Eight, &samples(&[0], &[255]));
    let mut flipped = whole.clone();
    flipped[whole.len() - 24] ^= 1;
    let cases: [(&[u8], _); 10] = [
        (&whole[..whole.len() - 30], ErrorCode::InvalidRequest),
        (&flipped, ErrorCode::InvalidRequest),
        (b"", ErrorCode::InvalidRequest),
        (b"GIF89a", ErrorCode::InvalidRequest),
        (b"P5 0 0 255 ", ErrorCode::InvalidRequest),
        (b"P2 2 1 10 5 11", ErrorCode::InvalidRequest),
        (b"P1 2 1 0 2", ErrorCode::InvalidRequest),
        (b"P4 9 1 a", ErrorCode::InvalidRequest),
        (b"P5 9000 9000 255 ", ErrorCode::TooLarge),
        (b"P5 60000000 1 255 ", ErrorCode::TooLarge),
    ];
    for (i, (image, code)) in cases.into_iter().enumerate() {
        assert_eq!(stand(&STANDARD.encode(image), 0, 0, 120.0).unwrap_err().code, code, "case {i}");
    }
    assert!(stand("not*base64", 0, 0, 120.0).unwrap_err().detail.contains("base64"));
}

#[test]
fn decoding_stops_at_the_time_limit() {
    // Its last row is missing, so a decoder that ran to the end would report that instead.
    let image = STANDARD.encode([b"P5 1000 1001 255\n".to_vec(), vec![255; 1_000_000]].concat());
    assert_eq!(stand(&image, 0, 0, 1e-6).unwrap_err().code, ErrorCode::TimeLimitReached);
    assert_eq!(stand(&image, 0, 0, 120.0).unwrap_err().code, ErrorCode::InvalidRequest);
}
