//! The whole loop: plan, track at 20 Hz, and plan again every second from the measured state.

use kinoweld::{Control, Error, Scenario, Start, State, Tracker, TrackingStatus, Waypoint};

const PERIOD: f64 = 0.05;
const LAG: f64 = 0.15;
const STEPS_PER_PLAN: u32 = 20;

fn main() -> Result<(), Error> {
    // The example is careful. A measured state needs `recover`, and a goal that need not be hit exactly.
    let mut scenario = Scenario::from_json(include_str!("../scenarios/bay-parking.json"))?;
    scenario.options.recover = true;
    let tolerance = &mut scenario.goal.tolerance;
    (tolerance.position, tolerance.heading, tolerance.steer) = (0.1, 0.04, 0.1);

    let mut plan = kinoweld::plan(&scenario)?;
    let mut tracker = Tracker::new(&scenario.vehicle, &plan, LAG)?;
    let mut car =
        Car { state: plan.trajectory[0].clone(), wheelbase: scenario.vehicle.wheelbase, accel: 0.0, steer_rate: 0.0 };
    for step in 1.. {
        let control = tracker.step(car.state.t, &car.state)?;
        if control.status == TrackingStatus::Arrived {
            break;
        }
        car.drive(&control);
        if step % STEPS_PER_PLAN == 0 || control.status != TrackingStatus::Tracking {
            scenario.start = Start::from(&car.state);
            scenario.previous = Some(plan.trajectory.iter().cloned().map(Waypoint::from).collect());
            match kinoweld::plan(&scenario) {
                Ok(next) => {
                    tracker.follow(&next)?;
                    plan = next;
                }
                // The world has not changed, so the old plan still holds while the car is on it.
                Err(_) if control.status == TrackingStatus::Tracking => {}
                Err(error) => return Err(error),
            }
            println!("at {:4.1} s, {:4.1} s to go", car.state.t, plan.summary.duration);
        }
    }
    let miss = (car.state.x - scenario.goal.x).hypot(car.state.y - scenario.goal.y);
    println!("arrived after {:.1} s, {miss:.3} m from the goal", car.state.t);
    Ok(())
}

/// Stands in for a real car: its actuators lag, and its wheels are a little askew.
struct Car {
    state: State,
    wheelbase: f64,
    accel: f64,
    steer_rate: f64,
}

impl Car {
    fn drive(&mut self, control: &Control) {
        let (state, dt) = (&mut self.state, PERIOD / 50.0);
        for _ in 0..50 {
            self.accel += dt * (control.accel - self.accel) / LAG;
            self.steer_rate += dt * (control.steer_rate - self.steer_rate) / LAG;
            state.x += dt * state.speed * state.heading.cos();
            state.y += dt * state.speed * state.heading.sin();
            state.heading += dt * state.speed * (state.steer + 0.005).tan() / self.wheelbase;
            state.speed += dt * self.accel;
            state.steer += dt * self.steer_rate;
            state.t += dt;
        }
    }
}
