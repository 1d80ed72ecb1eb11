//! The fastest speeds for a row of commands, whose accelerations may differ only by the limit on jerk.
//!
//! The unknowns are the squared speeds between the commands. A car's accelerations are linear in them and the durations
//! convex, so each linearised limit is on the safe side. Newton's matrix has five diagonals, and a primal-dual
//! interior-point method solves it in time linear in the commands.

use crate::deadline::Deadline;
use crate::vehicle::{Limits, Twist};

/// The share of each limit that is left for rounding.
const SPARE: f64 = 1e-5;
/// The barrier weight to start from and to stop at, in mean durations of a command. Tuned.
const BARRIERS: [f64; 2] = [0.3, 1e-4];
const MOST_ITERATIONS: usize = 120;
/// The share of the way to zero that one step may take a slack or a multiplier.
const TO_THE_BOUNDARY: f64 = 0.95;

/// The stretch of a path that one command covers.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// Twice its length, which over the sum of its two speeds is its duration.
    pub reach: f64,
    /// At both ends, for each unit of speed, with the sign of its gear.
    pub twists: [Twist; 2],
    /// The radians that a car steers on the way.
    pub steering: f64,
    /// Whether the vehicle stands for a while before it.
    pub follows_rest: bool,
    /// The most speed at its end.
    pub bound: f64,
}

impl Cell {
    pub fn duration(&self, speeds: [f64; 2]) -> f64 {
        self.reach / (speeds[0] + speeds[1])
    }
}

/// A function of up to three unknowns in a row, and its derivatives. As a row, it must not be above zero.
#[derive(Clone, Copy, Default)]
struct Local {
    first: usize,
    value: f64,
    slope: [f64; 3],
}

impl Local {
    fn scaled(self, factor: f64, added: f64) -> Self {
        Self { value: factor * self.value + added, slope: self.slope.map(|slope| factor * slope), ..self }
    }

    /// `other` begins at the same unknown, or is of the next cell.
    fn plus(mut self, factor: f64, other: Self) -> Self {
        self.value += factor * other.value;
        for (own, slope) in self.slope[other.first - self.first..].iter_mut().zip(other.slope) {
            *own += factor * slope;
        }
        self
    }
}

/// The speed and the acceleration that the first command follows, and the acceleration that follows the last.
#[derive(Clone, Copy)]
pub struct Ends {
    pub speed: f64,
    pub accels: [f64; 2],
}

struct Solver<'a> {
    cells: &'a [Cell],
    limits: &'a Limits,
    /// That of a differential drive.
    turn_accel: Option<f64>,
    ends: Ends,
    /// About the duration of a command.
    period: f64,
    squares: Vec<f64>,
    rows: Vec<Local>,
    /// The upper half of Newton's matrix by diagonals, and its right side.
    matrix: Vec<[f64; 3]>,
    steps: Vec<f64>,
}

/// The speed before each cell and after the last, from a guess at them; none if the limits cannot be kept.
pub fn fastest(
    cells: &[Cell],
    (limits, turn_accel): (&Limits, Option<f64>),
    ends: Ends,
    guess: &[f64],
    deadline: &Deadline,
) -> Option<Vec<f64>> {
    let count = cells.len();
    let period = (0..count).map(|k| cells[k].duration([guess[k], guess[k + 1]])).sum::<f64>() / count as f64;
    let (squares, matrix, steps) = (vec![0.0; count + 1], vec![[0.0; 3]; count + 3], vec![0.0; count + 3]);
    let mut solver = Solver { cells, limits, turn_accel, ends, period, squares, rows: Vec::new(), matrix, steps };
    for (k, guess) in guess.iter().enumerate() {
        let bound = k.checked_sub(1).map_or(ends.speed, |before| cells[before].bound);
        solver.squares[k] = if solver.is_free(k) { guess.clamp(1e-6 * bound, 0.99 * bound) } else { bound }.powi(2);
    }
    solver.solve(deadline).then(|| solver.squares.iter().map(|square| square.sqrt()).collect())
}

impl Solver<'_> {
    fn is_free(&self, k: usize) -> bool {
        k > 0 && k < self.cells.len() && self.cells[k - 1].bound > 0.0
    }

    /// Sets the rows, and puts the derivatives of the duration into Newton's system. Returns how many rows at the
    /// beginning are bounds, which every iterate keeps.
    fn linearise(&mut self) -> usize {
        let (limits, share) = (self.limits, 1.0 / (1.0 - SPARE));
        self.rows.clear();
        self.matrix.fill([0.0; 3]);
        self.steps.fill(0.0);
        for k in 1..self.cells.len() {
            if self.is_free(k) {
                let own = Local { first: k, value: self.squares[k], slope: [1.0, 0.0, 0.0] };
                let scale = self.cells[k - 1].bound.powi(-2);
                self.rows.extend([own.scaled(scale, -1.0), own.scaled(-scale, 0.0)]);
            }
        }
        let bounds = self.rows.len();
        // The acceleration and the duration of the command before.
        let given = |first: usize, value: f64| [value, 0.0].map(|value| Local { first, value, slope: [0.0; 3] });
        let mut before = given(0, self.ends.accels[0]);
        for (k, cell) in self.cells.iter().enumerate() {
            let speeds = [k, k + 1].map(|k| self.squares[k].sqrt());
            let per_square = [0, 1].map(|end| if self.is_free(k + end) { 0.5 / speeds[end] } else { 0.0 });
            let local = |value: f64, [a, b]: [f64; 2]| Local {
                first: k,
                value,
                slope: [a * per_square[0], b * per_square[1], 0.0],
            };
            let (sum, time) = (speeds[0] + speeds[1], cell.duration(speeds));
            let rate = |from: f64, to: f64| {
                let change = to * speeds[1] - from * speeds[0];
                local(change / time, [(change - from * sum) / cell.reach, (change + to * sum) / cell.reach])
            };
            let [(entry, entry_turn), (exit, exit_turn)] = cell.twists;
            let (accel, duration) = (rate(entry, exit), local(time, [-time / sum; 2]));
            for limit in limits.accels(entry + exit) {
                self.rows.push(accel.scaled(share / limit, -1.0));
            }
            if let Some(limit) = self.turn_accel {
                self.rows.extend([limit, -limit].map(|limit| rate(entry_turn, exit_turn).scaled(share / limit, -1.0)));
            } else if cell.steering > 0.0 {
                let scale = share * cell.steering / (cell.reach * limits.steer_rate);
                self.rows.push(local(sum, [1.0; 2]).scaled(scale, -1.0));
            }
            if cell.follows_rest {
                self.limit_jerk(before, given(k, 0.0));
                before = given(k, 0.0);
            }
            self.limit_jerk(before, [accel, duration]);
            before = [accel, duration];

            let bend = 2.0 * time / (sum * sum);
            for (end, per_square) in per_square.into_iter().enumerate() {
                self.steps[k + end] -= duration.slope[end];
                self.matrix[k + end][0] += per_square.powi(2) * (bend + 2.0 * time / sum * per_square);
            }
            self.matrix[k][1] += bend * per_square[0] * per_square[1];
        }
        self.limit_jerk(before, given(self.cells.len(), self.ends.accels[1]));
        bounds
    }

    /// Between two commands, each as its acceleration and its duration.
    fn limit_jerk(&mut self, before: [Local; 2], after: [Local; 2]) {
        let (change, time) = (before[0].plus(-1.0, after[0]), before[1].plus(1.0, after[1]));
        let (allowed, scale) = ((1.0 - SPARE) / (2.0 * self.period), 1.0 / (self.limits.jerk * self.period));
        self.rows.extend([scale, -scale].map(|scale| change.scaled(scale, 0.0).plus(-allowed, time)));
    }

    /// Solves Newton's system in place, by Cholesky's method without roots.
    fn factorise(&mut self) {
        let (count, matrix, steps) = (self.squares.len(), &mut self.matrix, &mut self.steps);
        for k in 0..count {
            // An unknown that is fixed has no entries.
            let [pivot, near, far] = matrix[k];
            let inverse = if pivot > 0.0 { 1.0 / pivot } else { 0.0 };
            matrix[k + 1][0] -= near * near * inverse;
            matrix[k + 1][1] -= near * far * inverse;
            matrix[k + 2][0] -= far * far * inverse;
            matrix[k] = [inverse, near * inverse, far * inverse];
            steps[k + 1] -= matrix[k][1] * steps[k];
            steps[k + 2] -= matrix[k][2] * steps[k];
        }
        for k in (0..count).rev() {
            steps[k] = steps[k] * matrix[k][0] - matrix[k][1] * steps[k + 1] - matrix[k][2] * steps[k + 2];
        }
    }

    fn solve(&mut self, deadline: &Deadline) -> bool {
        let ([mut barrier, floor], bounds) = (BARRIERS.map(|barrier| barrier * self.period), self.linearise());
        // Each row's slack and multiplier.
        let first = |(i, row): (usize, &Local)| if i < bounds { -row.value } else { row.value.abs().max(0.5) };
        let mut pairs: Vec<[f64; 2]> = self.rows.iter().enumerate().map(first).map(|s| [s, barrier / s]).collect();
        let mut changes = vec![[0.0; 2]; pairs.len()];
        for _ in 0..MOST_ITERATIONS {
            for (row, [slack, multiplier]) in self.rows.iter().zip(&pairs) {
                let weight = multiplier / slack;
                for i in 0..3 {
                    self.steps[row.first + i] -= row.slope[i] * (barrier / slack + weight * (row.value + slack));
                    (i..3).for_each(|j| self.matrix[row.first + i][j - i] += weight * row.slope[i] * row.slope[j]);
                }
            }
            self.factorise();
            let mut falls = [TO_THE_BOUNDARY; 2];
            for ((row, &[slack, multiplier]), change) in self.rows.iter().zip(&pairs).zip(&mut changes) {
                let moved: f64 = (0..3).map(|i| row.slope[i] * self.steps[row.first + i]).sum();
                let of_slack = -(row.value + moved + slack);
                *change = [of_slack, (barrier - multiplier * (slack + of_slack)) / slack];
                falls = [falls[0].max(-change[0] / slack), falls[1].max(-change[1] / multiplier)];
            }
            let [primal, dual] = falls.map(|fall| TO_THE_BOUNDARY / fall);
            self.squares.iter_mut().zip(&self.steps).for_each(|(square, step)| *square += primal * step);
            self.linearise();
            let (mut products, mut worst) = (0.0, f64::NEG_INFINITY);
            for ((row, pair), change) in self.rows.iter().zip(&mut pairs).zip(&changes) {
                *pair = [(pair[0] + primal * change[0]).max(-row.value), pair[1] + dual * change[1]];
                (products, worst) = (products + pair[0] * pair[1], worst.max(row.value));
            }
            let mean = products / pairs.len() as f64;
            if !mean.is_finite() || primal < 1e-9 || deadline.has_passed() {
                break;
            } else if mean < 3.0 * floor && worst <= 0.0 {
                return true;
            }
            barrier = (mean * (1.0 - primal.min(dual)).powi(2).clamp(0.1, 0.7)).max(floor);
        }
        self.rows.iter().all(|row| row.value <= 0.0)
    }
}
