//! Describes a van with a trailer, a yard and a job as types, and plans it.

use kinoweld::{Body, Error, Goal, Limits, Obstacle, Scenario, Start, Trailer, Vehicle, World};

fn main() -> Result<(), Error> {
    let mut limits = Limits::new(3.0, 1.0, 0.6, 0.6);
    limits.reverse_speed = Some(1.2);
    let van = Vehicle::new(3.2, Body::rectangle(4.1, 1.0, 2.0), limits);
    let rig = van.with_trailer(Trailer::new(1.1, 3.0, Body::rectangle(2.0, 1.5, 1.9), 1.1));

    let shed = Obstacle::rectangle([14.0, 0.0], [4.0, 6.0], 0.0);
    let mut yard = World::from_bounds([-10.0, -15.0], [45.0, 15.0]).with_obstacles([shed]);
    yard.clearance = 0.2;

    let mut scenario = Scenario::new(rig, yard, Start::new(0.0, 0.0, 0.0), Goal::new(35.0, 4.0, 0.0));
    scenario.goal.tolerance.hitch_angle = 0.05;
    let plan = kinoweld::plan(&scenario)?;
    println!("{:.1} m in {:.1} s", plan.summary.length, plan.summary.duration);
    Ok(())
}
