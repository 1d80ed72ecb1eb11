//! The feedback study: a car whose commands are corrupted by noise, corrected never, once or five times.

use kinoweld::ErrorCode;
use kinoweld::adjust::{self, Adjusted, FeedbackRequest, Sample};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::Outcome;
use crate::drive::Vehicle::Car;
use crate::drive::leg;
use crate::figure::{COLOURS, Figure, GIVEN, from_above};

const RUNS: u64 = 2000;
const DRAWN: u64 = 10;
const DT: f64 = 0.1;
/// The noise is uniform within these bounds on acceleration and steering rate, and held for `HELD` seconds.
const NOISE: [f64; 2] = [0.06, 0.0072];
const HELD: f64 = 1.0;

struct Run {
    states: Vec<Sample>,
    /// The largest acceleration, steering rate and steering angle that were commanded.
    peaks: [f64; 3],
    refusals: usize,
}

/// Drives the plan under one seed's noise, with `corrections` evenly spread over its duration.
fn run(template: &FeedbackRequest, plan: &Adjusted, seed: u64, corrections: u32) -> Outcome<Run> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let noise: Vec<[f64; 2]> = (0..100).map(|_| NOISE.map(|most| rng.random_range(-most..most))).collect();
    let mut run = Run { states: vec![plan.trajectory[0].clone()], peaks: [0.0; 3], refusals: 0 };
    let (mut current, mut began, mut next, mut made) = (plan.clone(), 0.0, 0, 0);
    while let Some(mut command) = current.commands.get(next).copied() {
        let now = &run.states[run.states.len() - 1];
        if made < corrections
            && now.t >= plan.summary.duration * f64::from(made + 1) / f64::from(corrections + 1) - 1e-9
        {
            let mut request = template.clone();
            (request.trajectory, request.state, made) = (current.trajectory.clone(), now.clone(), made + 1);
            request.state.t -= began;
            match adjust::feedback(&request) {
                Ok(answer) => (current, began, next) = (answer, now.t, 0),
                Err(error) if error.code == ErrorCode::NotCorrectable => run.refusals += 1,
                Err(error) => return Err(error.into()),
            }
            continue;
        }
        let steer_rate = command.steer_rate.unwrap_or_default();
        let commanded = [command.accel, steer_rate, now.steer.unwrap_or_default()];
        run.peaks = std::array::from_fn(|i| run.peaks[i].max(commanded[i].abs()));
        let [surge, wobble] = noise[((now.t + command.duration / 2.0) / HELD) as usize % noise.len()];
        (command.accel, command.steer_rate) = (command.accel + surge, Some(steer_rate + wobble));
        run.states.push(Car(0).step(now, &command));
        next += 1;
    }
    Ok(run)
}

pub fn study() -> Outcome {
    let legs =
        [(4.0, 3.0, 0.1), (5.0, 3.0, 0.1), (4.0, 3.0, 0.25), (2.0, 3.5, -0.25), (4.0, 1.5, -0.15), (5.0, 1.5, 0.0)];
    let given = Car(0).drive(Car(0).start(1.0), &legs.map(|(duration, speed, turn)| leg(duration, speed, turn)), DT);
    let request = json!({"vehicle": Car(0).json(), "trajectory": given, "state": given[0], "options": {"dt": DT}});
    let template = FeedbackRequest::from_json(request.to_string())?;
    let (plan, target) = (adjust::feedback(&template)?, &given[given.len() - 1]);
    let (mut figure, mut results) = (Figure::default(), Vec::new());
    println!("  corrections  scatter  peak accel  peak steer rate  peak steer  refused");
    for (corrections, colour) in [(0, GIVEN), (1, COLOURS[0]), (5, COLOURS[1])] {
        let (mut squared, mut peaks, mut refusals, mut ends) = (0.0, [0.0; 3], 0, Vec::new());
        for seed in 0..RUNS {
            let run = run(&template, &plan, seed, corrections)?;
            let end = &run.states[run.states.len() - 1];
            squared += (end.x - target.x).powi(2) + (end.y - target.y).powi(2);
            peaks = std::array::from_fn(|i| peaks[i] + run.peaks[i] / RUNS as f64);
            refusals += run.refusals;
            if seed < DRAWN {
                figure.thin(from_above(&run.states), colour);
                ends.push([end.x, end.y]);
            }
        }
        let (scatter, [accel, rate, steer]) = ((squared / RUNS as f64).sqrt(), peaks);
        println!("  {corrections:11} {scatter:6.2} m {accel:11.3} {rate:16.4} {steer:11.3} {refusals:8}");
        figure.dots(&ends, colour, 4.0);
        figure.label(colour, &format!("corrected {corrections}×: {scatter:.1} m"));
        results.push((scatter, accel, rate));
    }
    figure.path(from_above(&given), "#1e293b", "plan");
    let [never, once, often] = results[..] else { unreachable!("there are three rows") };
    let agrees = (5.5..6.5).contains(&never.0) && once.0.max(often.0) <= 1.3 && often.1 < once.1 && often.2 < once.2;
    if agrees { Ok(figure) } else { Err("the study does not agree with the paper".into()) }
}
