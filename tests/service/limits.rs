//! Each limit, passed while the server's memory is capped.

use base64::Engine;
use serde_json::{Value, json};

use super::routes::gzip;
use super::server::{Answer, Server, quick, rest_of, with};

fn capped_server() -> Server {
    let server = Server::start(&["--workers", "1"]);
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, prlimit};
        let cap = Some(400 << 20);
        prlimit(Some(server.pid()), Resource::Data, Rlimit { current: cap, maximum: cap }).unwrap();
    }
    server
}

/// Asserts a refusal that names the limit, after which the server still plans.
#[track_caller]
fn assert_refused(limit: &str, send: impl FnOnce(&Server) -> Answer) {
    let server = capped_server();
    send(&server).problem(413, "too_large", &format!("limit of {limit}"));
    assert_eq!(server.post("/v1/plan", &quick("plan")).status, 200);
}

/// `text` is JSON, for values that would take too much memory as a `Value`.
#[track_caller]
fn assert_field_refused(limit: &str, pointer: &str, text: &str) {
    let body = with(quick("plan"), pointer, json!("?")).to_string().replace(r#""?""#, text);
    assert_refused(limit, |server| server.send("POST", "/v1/plan", &[], body.as_bytes()));
}

fn array(item: &str, count: usize) -> String {
    format!("[{}{item}]", format!("{item},").repeat(count - 1))
}

#[test]
fn body_size_plain_and_after_decompression() {
    let body = vec![b' '; (64 << 20) + 1];
    assert_refused("64 MiB", |server| server.send("POST", "/v1/plan", &[], &body));
    assert_refused("64 MiB", |server| server.send("POST", "/v1/plan", &[("content-encoding", "gzip")], &gzip(&body)));
}

#[test]
fn header_size() {
    let server = capped_server();
    let stream = server.write(&format!("GET /healthz HTTP/1.1\r\nHost: test\r\nX: {}\r\n\r\n", "x".repeat(40_000)));
    assert!(rest_of(stream).starts_with("HTTP/1.1 431"));
}

#[test]
fn nesting_values_and_objects() {
    assert_field_refused("32 levels", "/description", &"[".repeat(100_000));
    assert_field_refused("4000000 JSON values", "/description", &array("0", 20_000_000));
    assert_field_refused("500000 JSON objects", "/description", &array(r#"{"a":0}"#, 1_000_000));
}

#[test]
fn vertices() {
    let wall = |count| format!(r#"[{{"type": "polyline", "points": {}}}]"#, array("[0,9]", count));
    assert_field_refused("1000000", "/world/obstacles", &wall(1_000_001));
    assert_field_refused("4000000 JSON values", "/world/obstacles", &wall(10_000_000));
    assert_field_refused("256", "/vehicle/body", &format!(r#"{{"polygon": {}}}"#, array("[0,0]", 257)));
}

#[test]
fn moving_obstacles_and_their_samples() {
    let walker = |samples: &str| format!(r#"{{"body":{{"radius":1}},"track":{samples}}}"#);
    assert_field_refused("20000", "/world/moving", &array(&walker(r#"[{"t":0,"x":0,"y":99}]"#), 20_001));
    assert_field_refused("4000000 samples", "/world/moving", &array(&walker(&array("{}", 4_000_001)), 1));
}

#[test]
fn a_million_samples_of_tracks_are_within_the_limits() {
    let samples = Vec::from_iter((0..1_000).map(|t| format!(r#"{{"t":{t},"x":{t},"y":99}}"#))).join(",");
    let moving = array(&format!(r#"{{"body":{{"radius":1}},"track":[{samples}]}}"#), 1_000);
    let body = with(quick("plan"), "/world/moving", json!("?")).to_string().replace(r#""?""#, &moving);
    assert_eq!(capped_server().send("POST", "/v1/plan", &[], body.as_bytes()).status, 200);
}

#[test]
fn grid_cells_after_decompression() {
    let grid = |cells: Value| with(with(cells, "/resolution", json!(0.1)), "/origin", json!([-10, -10, 0])).to_string();
    let image = |bytes: &[u8]| grid(json!({"image": base64::engine::general_purpose::STANDARD.encode(bytes)}));
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, 24_000, 24_000);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header().unwrap().write_image_data(&vec![0; 24_000 * 24_000 / 8]).unwrap();
    assert_field_refused("64000000", "/world/grid", &image(&png));
    assert_field_refused("64000000", "/world/grid", &image(b"P5 100000 100000 255\n"));
    assert_field_refused("64000000", "/world/grid", &grid(json!({"width": 100_000, "height": 100_000, "data": []})));

    let speckle = (0..1501 * 1501).map(|cell| if cell % 2 == 0 && cell / 1501 % 2 == 0 { 0 } else { 255 });
    let speckle: Vec<u8> = b"P5 1501 1501 255\n".iter().copied().chain(speckle).collect();
    assert_field_refused("1000000", "/world/grid", &image(&speckle));
}

#[test]
fn trailers_samples_time_and_pairs() {
    let trailer = r#"{"length": 2, "body": {"front": 1, "rear": 1, "width": 1}, "max_hitch_angle": 1}"#;
    assert_field_refused("12", "/vehicle/trailers", &array(trailer, 13));
    assert_field_refused("600 s", "/options/time_limit", "601");
    let crawl = with(with(quick("plan"), "/vehicle/limits/speed", json!(0.2)), "/options/dt", json!(0.0001));
    let crawl = with(crawl, "/vehicle/limits/reverse_speed", json!(0.2));
    assert_refused("200000", |server| server.post("/v1/plan", &crawl));
    let batch = quick("plan-batch");
    let batch = with(batch.clone(), "/pairs", json!(vec![&batch["pairs"][0]; 10_001]));
    assert_refused("10000", |server| server.post("/v1/plan/batch", &batch));
}

#[test]
fn a_plan_to_verify_is_bounded_by_its_json_objects_alone() {
    let mut scenario = quick("plan");
    (scenario["vehicle"], scenario["world"]) = (json!("car"), json!({"bounds": {"min": [-9, -9], "max": [9, 9]}}));
    scenario["options"]["dt"] = json!(1);
    for end in ["start", "goal"] {
        scenario[end] = json!({"x": 0, "y": 0, "heading": 0});
    }
    let standing = |states: usize| {
        let rows = |count, rest| (0..count).map(|t| format!(r#"{{"t":{t},{rest}}}"#)).collect::<Vec<_>>().join(",");
        let trajectory = rows(states, r#""x":0,"y":0,"heading":0,"speed":0,"steer":0"#);
        let commands = rows(states - 1, r#""duration":1,"accel":0,"steer_rate":0"#);
        format!(r#"{{"scenario":{scenario},"plan":{{"trajectory":[{trajectory}],"commands":[{commands}]}}}}"#)
    };
    let verify = |server: &Server, states| server.send("POST", "/v1/verify", &[], standing(states).as_bytes());
    assert_eq!(verify(&capped_server(), 249_000).json()["admissible"], true);
    assert_refused("500000 JSON objects", |server| verify(server, 250_000));
}
