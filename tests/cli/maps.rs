//! ROS maps, and images given by path.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::DynamicImage;

use super::{Desk, QUICK};

const ROUTE: &str = "--vehicle forklift --start 0,0,0 --goal 1,0,0";

/// The cells of a one-row map of these grey levels and alphas: `#` occupied, `?` unknown, `.` free.
fn cells(pixels: &[[u8; 2]], settings: &str) -> String {
    let desk = Desk::new();
    let image = image::GrayAlphaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    desk.write("maps/map.yaml", format!("image: ROW.PNG\nresolution: 1\norigin: [0, 0, 0]\n{settings}"));
    image.save_with_format(desk.path("maps/ROW.PNG"), image::ImageFormat::Png).unwrap();
    let grid = &desk.run(&format!("convert --map maps/map.yaml {ROUTE}")).json()["world"]["grid"];
    let image = image::load_from_memory(&STANDARD.decode(grid["image"].as_str().unwrap()).unwrap()).unwrap();
    let symbol = |grey: &u8| match 1.0 - f64::from(*grey) / 255.0 {
        level if level >= grid["occupied_thresh"].as_f64().unwrap() => '#',
        level if level <= grid["free_thresh"].as_f64().unwrap() => '.',
        _ => '?',
    };
    image.into_luma8().iter().map(symbol).collect()
}

#[test]
fn each_mode_reads_grey_and_alpha_as_the_map_server_does() {
    let pixels = [[0, 255], [50, 255], [100, 255], [140, 255], [180, 255], [205, 255], [255, 255], [255, 254], [0, 0]];
    let read = |settings: &str| cells(&pixels, &format!("occupied_thresh: 0.65\n{settings}"));
    assert_eq!(read("free_thresh: 0.25\nnegate: 0"), "##???..??");
    assert_eq!(read("free_thresh: 0.196\nnegate: false\nsaved_by: someone"), "##????.??");
    assert_eq!(read("free_thresh: '0.25'\nnegate: true\nmode: Trinary"), "..??###??");
    assert_eq!(read("free_thresh: 0.25\nnegate: 0\nmode: SCALE"), "###?...??");
    assert_eq!(read("free_thresh: 0.25\nnegate: 1\nmode: raw"), ".?#?????.");
}

#[test]
fn the_top_row_of_the_image_is_the_far_side_of_the_map() {
    let desk = Desk::new();
    let to = |goal: &str| {
        desk.run(&format!(
            "plan shed.yaml --vehicle forklift --start 1,0.5,0 --effort first --time-limit 120 --goal {goal}"
        ))
    };
    to("-5.5,-3.5,0").fails(1, &["goal_in_collision"]);
    to("4.4,3.5,0").fails(1, &["goal_in_collision"]);
    to("4.4,3.4,0 --unknown free").text();
}

#[test]
fn a_faulty_map_names_its_field() {
    let desk = Desk::new();
    desk.write("short.pgm", b"P5 4 4 255 abcdef");
    let cases = [
        ("negate: 0\n", "", ["/negate", "required"]),
        ("negate: 0", "negate: 2", ["/negate", "0, 1"]),
        ("negate: 0", "negate: 0\nmode: scaled", ["/mode", "`scale`"]),
        (", 0.0]", ", -nan]", ["/origin/2", "set the yaw to 0"]),
        (", 0.0]", ", .NaN]", ["/origin/2", "set the yaw to 0"]),
        ("0.65", "65", ["/occupied_thresh", "out of range"]),
        ("shed.pgm", "gone.pgm", ["/image", "gone.pgm"]),
        ("shed.pgm", "short.pgm", ["/image", "cut short in row 2"]),
        ("shed.pgm", "yard.json", ["/image", "PNG or PGM"]),
    ];
    for (from, to, words) in cases {
        desk.edit("bad.yaml", "shed.yaml", from, to);
        desk.run(&format!("plan --map bad.yaml {ROUTE}")).fails(2, &["bad.yaml", words[0], words[1]]);
    }
}

#[test]
fn a_scenario_may_name_its_image_relative_to_itself() {
    let desk = Desk::new();
    for path in ["../shed.pgm", r"..\shed.pgm"] {
        desk.write(
            "site/shed.yaml",
            format!("world:\n  grid:\n    resolution: 1\n    origin: [-6, -4, 0]\n    image: {path}\n"),
        );
        let scenario = desk.run(&format!("convert site/shed.yaml {ROUTE}")).json();
        assert_eq!(scenario["world"]["grid"]["image"], STANDARD.encode(desk.read("shed.pgm")));
    }
}

#[test]
fn a_map_that_frees_unexplored_ground_is_followed_with_a_warning() {
    let desk = Desk::new();
    desk.write("unexplored.pgm", "P2 2 2 255 205 205 205 254");
    desk.write("explored.pgm", "P2 2 2 255 254 254 254 254");
    let plan = |image: &str, settings: &str| {
        let rest = "resolution: 9\norigin: [-9, -9, 0]\nnegate: 0\noccupied_thresh: 0.65";
        desk.write("map.yaml", format!("image: {image}.pgm\n{rest}\n{settings}"));
        desk.run(&format!("plan --map map.yaml {ROUTE} {QUICK} --quiet"))
    };
    let followed = plan("unexplored", "free_thresh: 0.25");
    followed.text();
    assert!(followed.stderr.starts_with("warning: map.yaml: `free_thresh` 0.25"), "{}", followed.stderr);
    assert!(followed.stderr.contains("3 cells"), "{}", followed.stderr);
    assert_eq!(plan("explored", "free_thresh: 0.25").stderr, "");
    assert_eq!(plan("unexplored", "free_thresh: 0.25\nmode: scale").stderr, "");
    let refused = plan("unexplored", "free_thresh: 0.196");
    refused.fails(1, &["start_in_collision"]);
    assert!(!refused.stderr.contains("warning"));
}

#[test]
fn a_bmp_or_jpeg_gives_the_cells_of_the_same_png() {
    let desk = Desk::new();
    // A JPEG keeps the level of a whole block of 8 by 8.
    let shade = |x: u32, y: u32| [0, 150, 254, 254, 254][(x / 8 + 3 * (y / 8)) as usize % 5];
    let grey = DynamicImage::from(image::GrayImage::from_fn(24, 16, |x, y| [shade(x, y)].into()));
    let convert = |name: &str| {
        desk.edit("map.yaml", "shed.yaml", "shed.pgm", name);
        desk.run(&format!("convert --map map.yaml {ROUTE}"))
    };
    let cells = |name: &str, image: &DynamicImage| {
        image.save(desk.path(name)).unwrap();
        convert(name).json()["world"]["grid"].take()
    };
    let expected = cells("map.png", &grey);
    for image in [&grey, &grey.to_rgb8().into()] {
        assert_eq!((cells("map.bmp", image), cells("map.jpg", image)), (expected.clone(), expected.clone()));
    }
    let holed = image::RgbaImage::from_fn(24, 16, |x, y| [254, 254, 254, shade(x, y) | 1].into()).into();
    assert_eq!(cells("holed.bmp", &holed), cells("holed.png", &holed));

    for name in ["map.bmp", "map.jpg"] {
        desk.write("named.yaml", format!("world:\n  grid: {{resolution: 1, origin: [0, 0, 0], image: {name}}}"));
        let grid = desk.run(&format!("convert named.yaml {ROUTE}")).json()["world"]["grid"].take();
        let embedded = STANDARD.decode(grid["image"].as_str().unwrap()).unwrap();
        assert_eq!(image::load_from_memory_with_format(&embedded, image::ImageFormat::Png).unwrap().width(), 24);

        desk.run(&format!("plan {name}")).fails(2, &["an image", "YAML"]);
        let whole = std::fs::read(desk.path(name)).unwrap();
        desk.write("short", &whole[..whole.len() - 9]);
        convert("short").fails(2, &["/image", "cannot read"]);
    }
    let mut vast = std::fs::read(desk.path("map.bmp")).unwrap();
    vast[18..26].copy_from_slice(&[6000_u32.to_le_bytes(); 2].concat());
    desk.write("vast.bmp", vast);
    convert("vast.bmp").fails(2, &["limit of 25000000 pixels", "PNG"]);
}
