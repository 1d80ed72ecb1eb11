//! A whole job: a pilot plans, tracks at 20 Hz, plans again when that is due, and learns the car meanwhile.

use kinoweld::{Error, Pilot, PilotControl, PilotOptions, PilotStatus, Scenario, State};

const PERIOD: f64 = 0.05;
const LAG: f64 = 0.15;

fn main() -> Result<(), Error> {
    let scenario = Scenario::from_json(include_str!("../scenarios/bay-parking.json"))?;
    let mut car = Car::at_start_of(&scenario);

    // This car's clock runs as fast as it can, so each step waits for its plan. On a real one, keep the default.
    let mut options = PilotOptions::default();
    options.blocking = true;
    let mut pilot = Pilot::new(&scenario.vehicle, options)?;
    pilot.go(&scenario)?;
    while !matches!(pilot.status(), PilotStatus::Arrived | PilotStatus::Missed | PilotStatus::NoPlan) {
        let before = pilot.status();
        let control = pilot.step(car.state.t, &car.state);
        if control.status != before {
            println!("at {:4.1} s: {}", car.state.t, control.status);
        }
        car.drive(&control);
    }
    if let Some(error) = pilot.failure() {
        return Err(error.clone());
    }
    let miss = (car.state.x - scenario.goal.x).hypot(car.state.y - scenario.goal.y);
    println!("{miss:.3} m from the goal; the steering's gain is {:.3?}", pilot.calibration().steer_gain);
    Ok(())
}

/// Stands in for a real car: its actuators lag, it steers 5 % less than it says, and it is on a slope.
struct Car {
    state: State,
    wheelbase: f64,
    accel: f64,
    steer_rate: f64,
}

impl Car {
    fn at_start_of(scenario: &Scenario) -> Self {
        let (start, mut state) = (&scenario.start, State::default());
        (state.x, state.y, state.heading) = (start.x, start.y, start.heading);
        Self { state, wheelbase: scenario.vehicle.wheelbase, accel: 0.0, steer_rate: 0.0 }
    }

    fn drive(&mut self, control: &PilotControl) {
        let (state, dt) = (&mut self.state, PERIOD / 50.0);
        for _ in 0..50 {
            self.accel += dt * (control.accel - self.accel) / LAG;
            self.steer_rate += dt * (control.steer_rate - self.steer_rate) / LAG;
            state.x += dt * state.speed * state.heading.cos();
            state.y += dt * state.speed * state.heading.sin();
            state.heading += dt * state.speed * (0.95 * state.steer).tan() / self.wheelbase;
            state.speed += dt * (self.accel - 0.2 * state.heading.cos());
            state.steer += dt * self.steer_rate;
            state.t += dt;
        }
    }
}
