//! Random trajectories, requests, and what every answer is held to.

use std::f64::consts::TAU;

use kinoweld::adjust::{self, Adjusted, Sample};
use kinoweld::{Error, Scenario};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

pub use super::drive::Vehicle::{self, *};
pub use super::drive::{Leg, leg, numbers};

pub const CLASS_ONE: [Vehicle; 5] = [Omnidirectional, Unicycle, Steered, TwoSteered, Underwater];
pub const CLASS_TWO: [Vehicle; 4] = [Car(0), Car(1), Car(2), Differential];

pub fn all_vehicles() -> impl Iterator<Item = Vehicle> {
    CLASS_TWO.into_iter().chain(CLASS_ONE)
}

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn each(count: u64) -> impl Iterator<Item = Self> {
        (0..count).map(|seed| Self(Xoshiro256PlusPlus::seed_from_u64(seed)))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn sign(&mut self) -> f64 {
        self.between(-1.0, 1.0).signum()
    }

    /// A shift of this length in any direction.
    pub fn shift(&mut self, length: f64) -> [f64; 2] {
        let (sin, cos) = self.between(0.0, TAU).sin_cos();
        [length * cos, length * sin]
    }

    /// 20 to 60 m within 60 % of a car's lock. Half start at rest, and half end at rest.
    pub fn trajectory(&mut self, vehicle: Vehicle) -> Vec<Sample> {
        let (cruise, mut left) = (self.between(1.5, 3.0), self.between(20.0, 55.0));
        let mut start = vehicle.start(cruise * self.sign().max(0.0));
        (start.x, start.y, start.heading) =
            (self.between(-50.0, 50.0), self.between(-50.0, 50.0), self.between(-3.0, 3.0));
        let (mut legs, mut speed) = (Vec::new(), start.speed);
        while left > 0.0 {
            let duration = self.between(3.0, 4.0);
            let is_last = left < (speed + cruise) / 2.0 * duration / 2.0;
            let next = if is_last { cruise * self.sign().max(0.0) } else { cruise * self.between(0.8, 1.2) };
            legs.push(Leg { other: self.between(-0.2, 0.2), ..leg(duration, next, self.between(-0.36, 0.36)) });
            left = if is_last { 0.0 } else { (left - (speed + next) / 2.0 * duration).max(1e-9) };
            speed = next;
        }
        vehicle.drive(start, &legs, 0.05)
    }
}

pub fn last(samples: &[Sample]) -> &Sample {
    samples.last().unwrap()
}

/// The largest difference in any quantity, headings taken within a half turn.
pub fn difference(a: &Sample, b: &Sample) -> f64 {
    let mut gaps: [f64; 13] = std::array::from_fn(|i| numbers(a)[i] - numbers(b)[i]);
    gaps[3] -= TAU * (gaps[3] / TAU).round();
    gaps.iter().fold(0.0, |most, gap| if gap.is_nan() { f64::INFINITY } else { gap.abs().max(most) })
}

pub fn carry_out(operation: &str, request: &Value) -> Result<Adjusted, Error> {
    let text = request.to_string();
    match operation {
        "correct" => adjust::correct(&adjust::CorrectRequest::from_json(text)?),
        "gap-fill" => adjust::gap_fill(&adjust::GapFillRequest::from_json(text)?),
        "repair" => adjust::repair(&adjust::RepairRequest::from_json(text)?),
        _ => adjust::feedback(&adjust::FeedbackRequest::from_json(text)?),
    }
}

/// Carries out a request, and holds the answer to everything that any answer promises.
pub fn ask(operation: &str, vehicle: Vehicle, mut request: Value) -> Result<Adjusted, Error> {
    let fields = request.as_object_mut().unwrap();
    fields.entry("vehicle").or_insert_with(|| vehicle.json());
    fields.entry("options").or_insert_with(|| json!({"time_limit": 300}));
    let answer = carry_out(operation, &request)?;
    assert_driven(vehicle, &answer, request["options"]["dt"].as_f64().unwrap_or(0.05));
    if let Some(plan) = answer.to_plan() {
        let end = |at: &Sample| {
            let mut state = json!(at);
            state.as_object_mut().unwrap().remove("t");
            state
        };
        let scenario = json!({
            "vehicle": request["vehicle"],
            "world": request.get("world").unwrap_or(&json!({})),
            "start": end(&answer.trajectory[0]),
            "goal": end(last(&answer.trajectory)),
            "options": request["options"],
        });
        assert_eq!(kinoweld::Plan::from_json(json!(answer).to_string()).unwrap(), plan);
        let verdict = kinoweld::verify(&Scenario::from_json(scenario.to_string()).unwrap(), &plan).unwrap();
        assert!(verdict.admissible, "{verdict:?}");
    }
    Ok(answer)
}

/// The commands must lead from each state to the next, which makes every state continuous, and must
/// follow the whole trajectory open-loop.
fn assert_driven(vehicle: Vehicle, answer: &Adjusted, dt: f64) {
    let (states, commands) = (&answer.trajectory, &answer.commands);
    assert_eq!((states[0].t, states.len()), (0.0, commands.len() + 1));
    let (mut replayed, mut driven) = (states[0].clone(), 0.0);
    for (pair, command) in states.windows(2).zip(commands) {
        assert!(command.t == pair[0].t && command.duration > 0.0 && command.duration <= dt + 1e-6);
        let reached = vehicle.step(&pair[0], command);
        assert!((reached.t - pair[1].t).abs() < 1e-9 && (reached.heading - pair[1].heading).abs() < 1e-4);
        assert!(difference(&reached, &pair[1]) < 1e-4, "{vehicle:?} misses {:?} with {reached:?}", pair[1]);
        assert!((4..9).all(|i| (numbers(&reached)[i] - numbers(&pair[1])[i]).abs() < 1e-6), "a jump at {:?}", pair[1]);
        // Reversing trailers are unstable; the verifier replays those backwards.
        replayed.hitch_angles.clone_from(&pair[0].hitch_angles);
        replayed = vehicle.step(&replayed, command);
        driven += (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y);
        assert!(difference(&replayed, &pair[1]) < 0.01 + 2e-4 * driven, "{vehicle:?} drifts by {:?}", pair[1]);
        assert!((replayed.heading - pair[1].heading).abs() < 2e-3);
    }
}

/// Every given sample up to time `until` must be in the answer, as it was.
pub fn assert_kept(given: &[Sample], answer: &Adjusted, until: f64) {
    for sample in given.iter().take_while(|sample| sample.t <= until) {
        let kept = answer.trajectory.iter().find(|kept| kept.t == sample.t);
        assert!(kept.is_some_and(|kept| difference(kept, sample) < 1e-12), "{sample:?} became {kept:?}");
    }
}

/// Runs seeded trials, of which at least `percent` must succeed. The rest must be refused properly.
pub fn assert_mostly(what: &str, trials: u64, percent: u64, trial: impl Fn(&mut Dice) -> Result<(), Error>) {
    let failures: Vec<_> =
        Dice::each(trials).enumerate().filter_map(|(i, mut dice)| Some((i, trial(&mut dice).err()?))).collect();
    println!("{what}: {} of {trials} failed {:?}", failures.len(), failures.first());
    assert!(
        failures.iter().all(|(_, error)| error.code == kinoweld::ErrorCode::NotCorrectable),
        "{what}: {failures:?}"
    );
    assert!(100 * failures.len() as u64 <= (100 - percent) * trials, "{what}: {failures:#?}");
}

pub fn post(at: &Sample, radius: f64) -> Value {
    json!({"obstacles": [{"type": "circle", "center": [at.x, at.y], "radius": radius}]})
}
