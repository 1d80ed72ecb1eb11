//! Scenarios built as types, prepared worlds, and cancelling.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use kinoweld::{
    Body, Bounds, CancellationToken, Effort, ErrorCode, Goal, Grid, Limits, Obstacle, Scenario, Start, State, Trailer,
    Unknown, Vehicle, World,
};
use serde_json::json;

/// A hall of 40 by 20 m, far from the origin, with a wall from its lower side that has an unknown upper end.
fn hall() -> World {
    let cell = |index: usize| match (index % 80, index / 80) {
        (40, 0..20) => 100,
        (40, 20..26) => -1,
        _ => 0,
    };
    World::from_grid(Grid::from_cells(0.5, [5000.0, 0.0, 0.0], 80, 40, (0..3200).map(cell).collect()))
}

fn across(world: World) -> Scenario {
    let (start, goal) = (Start::new(5005.0, 5.0, 0.0), Goal::new(5033.0, 5.0, 0.0));
    let mut scenario = Scenario::new(Vehicle::preset("car").unwrap(), world, start, goal);
    scenario.options.time_limit = 600.0;
    scenario
}

fn trajectory(world: World) -> Vec<State> {
    kinoweld::plan(&across(world)).unwrap().trajectory
}

#[test]
fn types_make_the_scenario_that_json_does() {
    let triangle = [[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]];
    let vehicle = Vehicle::new(2.5, Body::rectangle(3.0, 1.0, 1.8), Limits::new(4.0, 1.5, 0.6, 0.7))
        .with_trailer(Trailer::new(0.9, 2.2, Body::polygon(triangle), 1.1));
    let mut world = World::from_bounds([-1.0, -2.0], [3.0, 4.0]).with_obstacles([
        Obstacle::polygon(triangle),
        Obstacle::polyline(triangle),
        Obstacle::rectangle([1.0, 2.0], [3.0, 4.0], 0.5),
        Obstacle::circle([5.0, 6.0], 7.0),
    ]);
    world.grid = Some(Grid::from_cells(0.1, [1.0, 2.0, 3.0], 2, 1, vec![0, -1]));
    let typed = Scenario::new(vehicle, world, Start::new(1.0, 2.0, 3.0), Goal::new(4.0, 5.0, 6.0));
    let written = json!({
        "vehicle": {
            "wheelbase": 2.5,
            "body": {"front": 3, "rear": 1, "width": 1.8},
            "limits": {"speed": 4, "accel": 1.5, "steer": 0.6, "steer_rate": 0.7},
            "trailers": [{"hitch_offset": 0.9, "length": 2.2, "body": {"polygon": triangle}, "max_hitch_angle": 1.1}],
        },
        "world": {
            "bounds": {"min": [-1, -2], "max": [3, 4]},
            "obstacles": [
                {"type": "polygon", "points": triangle},
                {"type": "polyline", "points": triangle},
                {"type": "box", "center": [1, 2], "size": [3, 4], "heading": 0.5},
                {"type": "circle", "center": [5, 6], "radius": 7},
            ],
            "grid": {"resolution": 0.1, "origin": [1, 2, 3], "width": 2, "height": 1, "data": [0, -1]},
        },
        "start": {"x": 1, "y": 2, "heading": 3},
        "goal": {"x": 4, "y": 5, "heading": 6},
    });
    assert_eq!(typed, Scenario::from_json(written.to_string()).unwrap());
    assert_eq!(typed.world.grid.unwrap().size(), Some([2, 1]));
}

#[test]
fn numbers_that_json_cannot_hold_are_refused_at_their_field() {
    type Spoil = fn(&mut Scenario);
    let cases: [(&str, Spoil); 7] = [
        ("/vehicle/wheelbase", |scenario| scenario.vehicle.wheelbase = f64::NAN),
        ("/vehicle/body/front", |scenario| scenario.vehicle.body.front = Some(f64::NAN)),
        ("/vehicle/limits/accel", |scenario| scenario.vehicle.limits.accel = f64::INFINITY),
        ("/world/clearance", |scenario| scenario.world.clearance = f64::NAN),
        ("/world/bounds/min/0", |scenario| scenario.world.bounds = Some(Bounds::new([f64::NAN, 0.0], [1.0, 1.0]))),
        ("/world/grid/origin/0", |scenario| scenario.world.grid.as_mut().unwrap().origin[0] = f64::INFINITY),
        ("/world/obstacles/0/radius", |scenario| {
            scenario.world.obstacles_mut().push(Obstacle::circle([0.0; 2], f64::NAN));
        }),
    ];
    for (pointer, spoil) in cases {
        let mut scenario = across(hall().prepare().unwrap());
        spoil(&mut scenario);
        let error = kinoweld::plan(&scenario).unwrap_err();
        assert_eq!((error.code, error.pointer.as_deref()), (ErrorCode::InvalidRequest, Some(pointer)));
    }
    assert!(Vehicle::preset("caravn").unwrap_err().detail.contains("did you mean `caravan`"));
}

#[test]
fn a_prepared_world_gives_the_plans_of_the_whole_one_however_it_is_changed() {
    let whole = hall().with_obstacles([Obstacle::circle([5027.0, 9.0], 1.5)]);
    let prepared = whole.clone().prepare().unwrap();
    assert_eq!(serde_json::to_value(&prepared).unwrap(), serde_json::to_value(&whole).unwrap());
    let unchanged = trajectory(whole.clone());
    assert!(trajectory(prepared.clone()) == unchanged);
    let changes: [fn(&mut World); 6] = [
        |world| *world = world.with_obstacles([Obstacle::circle([5020.0, 13.5], 1.0)]),
        |world| world.obstacles_mut().clear(),
        |world| world.clearance = 0.4,
        |world| world.bounds = Some(Bounds::new([5000.0, 4.0], [5040.0, 15.5])),
        |world| world.grid.as_mut().unwrap().unknown = Unknown::Free,
        |world| world.grid.as_mut().unwrap().cells_mut().unwrap().fill(0),
    ];
    thread::scope(|scope| {
        for (index, change) in changes.into_iter().enumerate() {
            let (whole, prepared, unchanged) = (&whole, &prepared, &unchanged);
            scope.spawn(move || {
                let [expected, planned] = [whole, prepared].map(|world| {
                    let mut world = world.clone();
                    change(&mut world);
                    trajectory(world)
                });
                assert!(planned == expected && planned != *unchanged, "change {index}");
            });
        }
    });
    assert!(trajectory(prepared) == unchanged);
}

#[test]
fn a_state_of_a_plan_is_a_start() {
    let mut scenario = across(hall());
    let state = trajectory(hall()).swap_remove(20);
    scenario.start = Start::from(&state);
    let first = kinoweld::plan(&scenario).unwrap().trajectory.swap_remove(0);
    let errors = [first.x - state.x, first.y - state.y, first.speed - state.speed, first.steer - state.steer];
    assert!(state.speed != 0.0 && errors.iter().all(|error| error.abs() < 1e-9), "{errors:?}");
}

#[test]
fn another_thread_cancels_planning() {
    let mut scenario = across(hall());
    scenario.options.effort = Effort::Best;
    let (token, (sender, receiver)) = (CancellationToken::new(), mpsc::channel());
    let own = token.clone();
    // The outer token has to reach the work as well.
    thread::spawn(move || sender.send(own.run(|| CancellationToken::new().run(|| kinoweld::plan(&scenario)))).unwrap());
    assert!(receiver.recv_timeout(Duration::from_millis(200)).is_err());
    token.cancel();
    // A fifth of the time limit: it tells cancelling from running out, and no more.
    assert_eq!(receiver.recv_timeout(Duration::from_secs(120)).unwrap().unwrap_err().code, ErrorCode::Cancelled);
}

#[test]
fn a_token_reaches_only_its_own_work() {
    let (scenario, token) = (across(hall()), CancellationToken::new());
    let planned = token.run(|| kinoweld::plan(&scenario)).unwrap();
    token.cancel();
    assert_eq!(token.run(|| kinoweld::verify(&scenario, &planned)).unwrap_err().code, ErrorCode::Cancelled);
    assert!(kinoweld::plan(&scenario).unwrap().trajectory == planned.trajectory);
}

#[test]
fn a_token_with_a_condition_stops_the_work_that_asks_it() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    let mut scenario = across(hall());
    scenario.options.effort = Effort::Best;
    let token = CancellationToken::when(|| ASKED.fetch_add(1, Ordering::Relaxed) == 100);
    assert_eq!(token.run(|| kinoweld::plan(&scenario)).unwrap_err().code, ErrorCode::Cancelled);
    assert_eq!((token.is_cancelled(), ASKED.load(Ordering::Relaxed)), (true, 101));
}
