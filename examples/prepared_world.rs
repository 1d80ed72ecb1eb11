//! Indexes a map once, and plans in it on several threads, each with a pallet of its own in the way.

use std::thread;

use kinoweld::{Error, Goal, Grid, Obstacle, Scenario, Start, Vehicle, World};

fn main() -> Result<(), Error> {
    let grid = Grid::from_image(1.0, [-6.0, -4.0, 0.0], include_bytes!("../tests/fixtures/shed.pgm"));
    let (shed, forklift) = (World::from_grid(grid).prepare()?, Vehicle::preset("forklift")?);

    let planners = [-3.0, 2.0].map(|x| {
        let world = shed.with_obstacles([Obstacle::rectangle([x, 0.0], [1.2, 0.8], 0.0)]);
        let scenario = Scenario::new(forklift.clone(), world, Start::new(-4.0, -2.0, 0.0), Goal::new(3.0, -2.0, -1.57));
        thread::spawn(move || kinoweld::plan(&scenario))
    });
    for planner in planners {
        println!("{:.1} s", planner.join().expect("planning does not panic")?.summary.duration);
    }
    Ok(())
}
