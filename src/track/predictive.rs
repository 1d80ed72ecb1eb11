//! Steering by model predictive control, for a vehicle whose steering lags.
//!
//! Each step linearises the next few seconds of the plan, and a Riccati pass gives the best feedback without limits.
//! If the drive that this predicts would pass a limit on the steering, its rate or a hitch angle, the optimiser's
//! quadratic program finds the cheapest departure from it that does not (Rossiter's closed-loop paradigm). The
//! regulator's cost to go stands for the rest of the plan.

use nalgebra::{SMatrix, SVector};

use super::follower::Follower;
use super::lateral::{ACROSS, HEADING, HITCH, STEER, Weights, discretise, errors, jacobian};
use super::regulator::CostsToGo;
use crate::deadline::Deadline;
use crate::estimate::Belief;
use crate::geometry::left_of;
use crate::limits::REVERSIBLE;
use crate::optimise::{Block, COMMANDS, Penalty, Program, Row, Settings, Vector, WarmStart};
use crate::vehicle::{Configuration, Hold, Rig};

/// The state is the errors, and then the wheels' rate.
const RATE: usize = HITCH + REVERSIBLE;
const STATES: usize = RATE + 1;
type State = SVector<f64, STATES>;
type Matrix = SMatrix<f64, STATES, STATES>;

const STAGES: usize = 20;
/// Each stage is longer than the last by this share of the first, up to the second number of times the first.
const STRETCH: [f64; 2] = [0.1, 2.5];
/// Radians that a hitch angle is kept from its limit, for the noise.
const HITCH_GAP: f64 = 0.02;
/// A hitch angle is a constraint from this share of its limit on.
const WATCHED: f64 = 0.5;
/// What it costs to pass a hitch limit by its own size. Tuned.
const FOLDING: Penalty = Penalty { price: 3e2, stiffness: 1e4 };
const SETTINGS: Settings = Settings { damping: 0.0, price: 1e4, coarseness: 30.0 };

#[derive(Clone, Default)]
struct Stage {
    planned: Configuration,
    duration: f64,
    /// The next state is `a · state + b · command + c`.
    a: Matrix,
    b: State,
    c: State,
    /// The plan's rate, and what a departure from it and from the plan's steering cost.
    planned_rate: f64,
    weights: [f64; 2],
    fastest: f64,
    allowed: f64,
    /// The best command without limits is `offset − gain · state`, and `stiffness` is the cost of departing from it.
    gain: State,
    offset: f64,
    stiffness: f64,
    /// As predicted.
    state: State,
    command: f64,
}

/// What the controller works in, so that a step allocates nothing.
pub struct Predictor {
    /// The last has only a state.
    stages: Vec<Stage>,
    weights: Weights,
    program: Program<{ COMMANDS + STATES }, 12>,
    block: Block<12>,
    deadline: Deadline,
}

impl Predictor {
    pub fn new(rig: &Rig) -> Self {
        Self {
            stages: vec![Stage::default(); STAGES + 1],
            weights: Weights::new(rig),
            program: Program::with_room(STAGES + 1),
            block: Block { rows: Vec::with_capacity(4 + REVERSIBLE), ..Block::default() },
            deadline: Deadline::never(),
        }
    }

    /// The wheels' rate to command, for a vehicle that drives the plan at this `tempo`.
    pub fn steer(&mut self, rig: &Rig, plan: (&Follower, &CostsToGo), belief: &Belief, tempo: f64, period: f64) -> f64 {
        let end = self.linearise(rig, plan, belief, tempo, period);
        // Beyond the horizon the lag is left out, and the steering counts as it will settle.
        let mut settling = SMatrix::<f64, RATE, STATES>::identity();
        settling[(STEER, RATE)] = belief.lags.steer;
        let cost = settling.tr_mul(&(plan.1.at(end) * settling));
        self.sweep_back(cost, -cost.column(RATE) * self.stages[STAGES - 1].planned_rate);

        let first = &mut self.stages[0];
        first.state.fixed_rows_mut::<RATE>(0).copy_from(&errors(rig, &first.planned, &belief.config));
        (first.state[STEER], first.state[RATE]) = (belief.config.steer - first.planned.steer, belief.rates.steer);
        self.roll_out(|_, _| 0.0);
        if self.constrain(rig, belief) && self.program.solve(SETTINGS, &WarmStart::default(), &self.deadline).is_some()
        {
            let unit = rig.limits.steer_rate;
            self.roll_out(|program, k| unit * program.step(k)[0]);
        }
        self.stages[0].command
    }

    /// The seconds from now to each stage, the planned configuration there, and the predicted one.
    pub fn forecast(&self, rig: &Rig) -> impl Iterator<Item = (f64, &Configuration, Configuration)> {
        self.stages.iter().scan(0.0, move |t, Stage { planned, state, duration, .. }| {
            let position = planned.frame.position + state[ACROSS] * left_of(planned.frame.direction);
            let mut hitches = planned.hitches;
            (0..REVERSIBLE).for_each(|i| hitches[i] += state[HITCH + i]);
            let config =
                rig.configuration(position, planned.heading + state[HEADING], planned.steer + state[STEER], hitches);
            Some((std::mem::replace(t, *t + duration), planned, config))
        })
    }

    /// Returns the plan's time at the horizon.
    fn linearise(
        &mut self,
        rig: &Rig,
        (follower, costs): (&Follower, &CostsToGo),
        belief: &Belief,
        tempo: f64,
        period: f64,
    ) -> f64 {
        let (reference, lag) = (&follower.reference, belief.lags.steer);
        let mut t = follower.place.clock - (tempo * belief.lags.drive - follower.place.held_back).max(0.0);
        let (mut from, mut speed) = reference.state_at(rig, t);
        let driven = |planned: &Configuration| rig.steered(planned, rig.steering_at(tempo) * planned.steer);
        for (k, stage) in self.stages[..STAGES].iter_mut().enumerate() {
            let duration = period.max(costs.step * (1.0 + STRETCH[0] * k as f64).min(STRETCH[1]));
            // A plan that ends in motion has nothing to say of what comes after.
            let left = if reference.end().pace == 0.0 { f64::INFINITY } else { (reference.end().t - t).max(0.0) };
            let span = (tempo * duration).min(left);
            t += span;
            let (to, next_speed) = reference.state_at(rig, t);
            let (mean_speed, [entry, exit]) = (tempo * (speed + next_speed) / 2.0, [&from, &to].map(driven));
            let hitches = std::array::from_fn(|i| (from.hitches[i] + to.hitches[i]) / 2.0);
            let slopes = jacobian(rig, &hitches, mean_speed, (entry.steer + exit.steer) / 2.0);
            let (a, ramp) = discretise(&(slopes * (span / tempo)), 1.0);
            // The plan may have been made before the vehicle was known so well.
            let drift = errors(
                rig,
                &to,
                &rig.hold(&from, Hold { speeds: [speed, next_speed], steer: to.steer, duration: span }),
            );

            let (kept, turn) = ((-duration / lag).exp(), exit.steer - entry.steer);
            let carried = lag * (1.0 - kept);
            stage.a.fixed_view_mut::<RATE, RATE>(0, 0).copy_from(&a);
            stage.a.set_column(RATE, &(ramp * carried).push(kept));
            (stage.b, stage.c) = ((ramp * (duration - carried)).push(1.0 - kept), (drift - ramp * turn).push(0.0));

            (stage.planned, stage.duration, stage.planned_rate) = (entry, duration, turn / duration);
            stage.weights = [self.weights.of_rate(mean_speed), Weights::of_steer(rig, mean_speed)];
            stage.fastest = belief.reach.gains.steer * rig.limits.steer_rate.min(rig.swerve_within(mean_speed.abs()));
            stage.allowed = rig.steer_within(rig.limits.lateral_accel, tempo * speed);
            (from, speed) = (to, next_speed);
        }
        (self.stages[STAGES].planned, self.stages[STAGES].allowed) = (driven(&from), f64::INFINITY);
        t
    }

    /// From the second and first derivatives of the cost at the horizon.
    fn sweep_back(&mut self, mut hessian: Matrix, mut gradient: State) {
        for stage in self.stages[..STAGES].iter_mut().rev() {
            let [of_rate, of_steer] = stage.weights.map(|weight| weight * stage.duration);
            let (steered, onward) = (hessian * stage.b, gradient + hessian * stage.c);
            let cross = stage.a.tr_mul(&steered);
            stage.stiffness = of_rate + stage.b.dot(&steered);
            stage.gain = cross / stage.stiffness;
            stage.offset = (of_rate * stage.planned_rate - stage.b.dot(&onward)) / stage.stiffness;
            gradient = stage.a.tr_mul(&onward) + cross * stage.offset;
            hessian = stage.a.tr_mul(&(hessian * stage.a)) - cross * stage.gain.transpose();
            hessian = (hessian + hessian.transpose()) / 2.0;
            let mut of_errors = hessian.fixed_view_mut::<RATE, RATE>(0, 0);
            of_errors += self.weights.pose * stage.duration;
            hessian[(STEER, STEER)] += of_steer;
        }
    }

    fn roll_out(&mut self, departure: impl Fn(&Program<{ COMMANDS + STATES }, 12>, usize) -> f64) {
        for k in 0..STAGES {
            let stage = &mut self.stages[k];
            stage.command = stage.offset - stage.gain.dot(&stage.state) + departure(&self.program, k);
            self.stages[k + 1].state = stage.a * stage.state + stage.b * stage.command + stage.c;
        }
    }

    /// Sets up the program for the departures from the predicted drive. Returns whether that passes any limit.
    fn constrain(&mut self, rig: &Rig, belief: &Belief) -> bool {
        let (unit, block, mut is_broken) = (rig.limits.steer_rate, &mut self.block, false);
        let variables = |departure: f64, state: State| {
            let mut vector = Vector::<12>::ith(0, departure);
            vector.fixed_rows_mut::<STATES>(COMMANDS).copy_from(&state);
            vector
        };
        self.program.clear(STAGES + 1);
        for (k, stage) in self.stages.iter().enumerate() {
            let closed = stage.a - stage.b * stage.gain.transpose();
            (0..STATES)
                .for_each(|i| block.dynamics[COMMANDS + i] = variables(unit * stage.b[i], closed.row(i).transpose()));
            // The program has three commands, of which one is used.
            block.hessian.as_mut_slice()[..COMMANDS].fill(1.0);
            block.rows.clear();
            let mut at_most = |value: f64, slope: Vector<12>, scale: f64, penalty| {
                is_broken |= value > 1e-3 * scale;
                block.rows.push(Row { value: value / scale, slope: slope / scale, penalty });
            };
            if k < STAGES {
                block.hessian[0] = stage.stiffness * unit * unit;
                for sign in [-1.0, 1.0] {
                    at_most(sign * stage.command - stage.fastest, sign * variables(unit, -stage.gain), unit, None);
                }
            }
            if k > 0 {
                let settling = State::ith(STEER, 1.0) + State::ith(RATE, belief.lags.steer);
                let settled = stage.planned.steer + settling.dot(&stage.state);
                for (sign, lock) in [-1.0, 1.0].into_iter().zip(belief.reach.locks) {
                    let most = (sign * lock).min(stage.allowed.max(stage.planned.steer.abs()));
                    at_most(sign * settled - most, variables(0.0, sign * settling), rig.limits.steer, None);
                }
                for (i, trailer) in rig.trailers.iter().enumerate().take(REVERSIBLE) {
                    let (angle, limit) = (stage.planned.hitches[i] + stage.state[HITCH + i], trailer.max_hitch_angle);
                    if angle.abs() > WATCHED * limit {
                        let slope = variables(0.0, State::ith(HITCH + i, angle.signum()));
                        at_most(angle.abs() - limit + HITCH_GAP, slope, limit, Some(FOLDING));
                    }
                }
            }
            self.program.push(block);
        }
        is_broken
    }
}
