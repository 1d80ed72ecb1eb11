//! A pilot and a vehicle, stepped together.

use kinoweld::{Pilot, PilotControl, PilotOptions, PilotStatus, Scenario, State};
use serde_json::{Value, json};

use super::rules::broken_rule;
use crate::tracking::vehicle::{Flaws, PERIOD, Vehicle};
use crate::tracking::{example, read};

pub const LAG: f64 = 0.15;

/// Every flaw at once, at `size` times what is usual on a site.
pub fn flaws(size: f64) -> Flaws {
    let share = |usual: f64| usual * size;
    Flaws {
        delay: (4.0 * size.abs()) as usize,
        latency: (2.0 * size.abs()) as usize,
        extra_steer_lag: share(0.15).abs(),
        steer_offset: share(0.006),
        steer_error: share(-0.05),
        drive_error: -share(0.12).abs(),
        odometry_error: share(0.03),
        length_error: share(0.06),
        heading_offset: share(-0.01),
        hitch_offset: share(0.02),
        slope: [share(0.06), share(-0.08)],
    }
}

/// A left and a right bend on open ground, for a built-in example's vehicle.
pub fn practice(name: &str) -> Value {
    let mut scenario = example(name);
    let trailers = scenario["vehicle"]["trailers"].as_array().into_iter().flatten();
    let size = trailers.map(|trailer| trailer["length"].as_f64().unwrap()).sum::<f64>()
        + 2.0 * scenario["vehicle"]["wheelbase"].as_f64().unwrap_or(1.0);
    scenario["world"] = crate::tracking::open_ground();
    scenario["start"] = json!({"x": 0, "y": 0, "heading": 0});
    scenario["via"] = json!([{"x": 3.0 * size, "y": 2.0 * size, "heading": 1.6, "radius": size / 4.0}]);
    scenario["goal"] = json!({"x": 6.0 * size, "y": 4.0 * size, "heading": 0});
    scenario
}

pub fn blocking() -> PilotOptions {
    let mut options = PilotOptions::default();
    options.blocking = true;
    options
}

pub struct Drive {
    pub scenario: Scenario,
    pub pilot: Pilot,
    pub vehicle: Vehicle,
    /// The true state, the measured one, and the answer to that.
    pub log: Vec<(State, State, PilotControl)>,
}

impl Drive {
    pub fn new(scenario: &Value, flaws: Flaws) -> Self {
        Self::under(Pilot::new(&read(scenario).vehicle, blocking()).unwrap(), scenario, flaws)
    }

    /// A vehicle at the scenario's start, under a pilot that may have driven before.
    pub fn under(mut pilot: Pilot, scenario: &Value, flaws: Flaws) -> Self {
        let (scenario, mut state) = (read(scenario), State::default());
        let start = &scenario.start;
        (state.x, state.y, state.heading, state.speed, state.steer) =
            (start.x, start.y, start.heading, start.speed, start.steer);
        state.turn_rate = scenario.vehicle.is_differential().then_some(start.turn_rate.unwrap_or(0.0));
        state.hitch_angles = start.hitch_angles.clone().unwrap_or_default();
        state.hitch_angles.resize(scenario.vehicle.trailers.len(), 0.0);
        let mut vehicle = Vehicle::new(&scenario, &state, LAG);
        vehicle.flaws = flaws;
        pilot.go(&scenario).unwrap();
        Self { scenario, pilot, vehicle, log: Vec::new() }
    }

    /// The same after a drive in the open, from which the pilot has learnt.
    pub fn practised(name: &str, flaws: Flaws) -> Self {
        let mut first = Self::new(&practice(name), flaws);
        first.arrive();
        Self::under(first.pilot, &example(name), flaws)
    }

    pub fn step(&mut self) -> PilotControl {
        self.step_with(self.vehicle.state.t, self.vehicle.measured())
    }

    pub fn step_with(&mut self, t: f64, measured: State) -> PilotControl {
        let control = self.pilot.step(t, &measured);
        self.log.push((self.vehicle.state.clone(), measured, control));
        self.vehicle.drive(control.accel, control.turn_accel.unwrap_or(control.steer_rate));
        control
    }

    /// The last of the steps in so many seconds.
    pub fn run(&mut self, seconds: f64) -> PilotControl {
        (0..(seconds / PERIOD).round() as usize).map(|_| self.step()).last().unwrap()
    }

    /// Drives to the job's end, and stands there. Returns the time of arrival, or what went wrong.
    pub fn finish(&mut self) -> Result<f64, String> {
        let is_over = |status| matches!(status, PilotStatus::Arrived | PilotStatus::Missed);
        let mut stuck = 0;
        while !is_over(self.step().status) {
            // While something moves, the way may yet clear.
            let mut tracks = self.scenario.world.moving().iter().flat_map(|obstacle| obstacle.track.last());
            let is_still = tracks.all(|last| last.t < self.vehicle.state.t);
            stuck = if is_still && self.pilot.status() == PilotStatus::NoPlan { stuck + 1 } else { 0 };
            if stuck > 100 || self.log.len() > 30_000 {
                let (state, _, control) = self.log.last().unwrap();
                return Err(format!("{control:?} at {state:?}: {:?}", self.pilot.failure()));
            }
        }
        let arrival = self.vehicle.state.t;
        let (status, goal) = (self.run(2.0).status, self.pilot.plan().unwrap().summary.goal);
        let states: Vec<State> = self.log.iter().map(|(state, ..)| state.clone()).collect();
        match broken_rule(&self.scenario, goal, &states) {
            Some(rule) => Err(rule),
            None if status != PilotStatus::Arrived => Err(format!("it ended as {status}")),
            None => Ok(arrival),
        }
    }

    #[track_caller]
    pub fn arrive(&mut self) -> f64 {
        self.finish().unwrap()
    }

    pub fn has_been(&self, status: PilotStatus) -> bool {
        self.log.iter().any(|(.., control)| control.status == status)
    }

    /// From the goal, in widths of the car.
    pub fn miss(&self) -> f64 {
        let (state, goal) = (&self.vehicle.state, &self.scenario.goal);
        (state.x - goal.x).hypot(state.y - goal.y) / super::rules::width(&self.scenario)
    }
}
