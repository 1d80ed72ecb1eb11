//! The interior-point solver against Clarabel, which is given the same program as one sparse matrix.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT};
use nalgebra::{SMatrix, SVector};

use crate::affine::tests::Dice;
use crate::deadline::Deadline;
use crate::optimise::program::{ITERATIONS, Penalty, Program, Stage};

const REQUIRED: Penalty = Penalty { price: 50.0, stiffness: 0.0 };
/// The solver stops once its mean product of a slack and its multiplier is below this. Each row has two such
/// products, and their sum bounds how far the cost is from the least.
const COMPLEMENTARITY: f64 = 9e-5;

struct Row {
    stage: usize,
    value: f64,
    terms: [(usize, f64); 3],
    penalty: Penalty,
}

struct Case<const X: usize, const V: usize> {
    stages: Vec<Stage<X, V>>,
    rows: Vec<Row>,
}

impl<const X: usize, const V: usize> Case<X, V> {
    /// Every stage multiplies its state by about `growth`.
    fn new(dice: &mut Dice, count: usize, growth: f64, has_wishes: bool) -> Self {
        let mut stage = |_| Stage {
            dynamics: SMatrix::from_fn(|i, j| dice.within(if j < X { 0.1 } else { 1.0 }) + growth * f64::from(i == j)),
            defect: SVector::from_fn(|_, _| dice.within(0.05)),
            curvature: SVector::from_fn(|_, _| 1.0 + dice.within(0.8)),
            gradient: SVector::from_fn(|_, _| dice.within(1.0)),
        };
        let stages = (0..count).map(&mut stage).collect();
        let mut rows = Vec::new();
        for stage in 0..count {
            for i in 0..4 {
                let terms = [i, X - 1, X + i % 3].map(|variable| (variable, dice.within(1.0)));
                let wish = Penalty { price: 0.6 + dice.within(0.5), stiffness: 31.0 + dice.within(30.0) };
                let (value, penalty) = (dice.within(0.4) - 0.2, if has_wishes && i >= 2 { wish } else { REQUIRED });
                rows.push(Row { stage, value, terms, penalty });
                // Now and then a row contradicts the one before, so that one of them has to be broken.
                if dice.within(1.0) > 0.9 {
                    rows.push(Row { stage, value: 0.1 - value, terms: terms.map(|(i, slope)| (i, -slope)), penalty });
                }
            }
        }
        Self { stages, rows }
    }

    fn program(&self) -> Program<X, V> {
        self.written_into(Program::default(), REQUIRED.price)
    }

    fn written_into(&self, mut program: Program<X, V>, price: f64) -> Program<X, V> {
        program.reset(price);
        for (k, stage) in self.stages.iter().enumerate() {
            for row in self.rows.iter().filter(|row| row.stage == k) {
                if row.penalty.stiffness > 0.0 {
                    program.wish(row.value, row.terms, row.penalty);
                } else {
                    program.require(row.value, row.terms);
                }
            }
            program.push(Stage { ..*stage });
        }
        program
    }

    /// The unknowns are each stage's variables, and then each row's excess.
    fn solve_with_clarabel(&self) -> Vec<SVector<f64, V>> {
        let first_excess = V * self.stages.len();
        let unknowns = first_excess + self.rows.len();
        let (mut diagonal, mut linear) = (Vec::new(), Vec::new());
        // Row by row, `entries · unknowns` equals or stays below the bound.
        let mut constraints: Vec<(Vec<(usize, f64)>, f64)> = (0..X).map(|i| (vec![(i, 1.0)], 0.0)).collect();
        for (k, stage) in self.stages.iter().enumerate() {
            diagonal.extend(&stage.curvature);
            linear.extend(&stage.gradient);
            for i in (0..X).filter(|_| k + 1 < self.stages.len()) {
                let entries = (0..V).map(|j| (k * V + j, -stage.dynamics[(i, j)])).chain([((k + 1) * V + i, 1.0)]);
                constraints.push((entries.collect(), stage.defect[i]));
            }
        }
        let cones = [ZeroConeT(constraints.len()), NonnegativeConeT(2 * self.rows.len())];
        for (index, row) in self.rows.iter().enumerate() {
            diagonal.push(row.penalty.stiffness);
            linear.push(row.penalty.price);
            let excess = (first_excess + index, -1.0);
            let entries = row.terms.map(|(i, slope)| (row.stage * V + i, slope)).into_iter().chain([excess]);
            constraints.extend([(entries.collect(), -row.value), (vec![excess], 0.0)]);
        }
        let (entries, bounds): (Vec<_>, Vec<f64>) = constraints.into_iter().unzip();
        let sparse = |rows: Vec<Vec<(usize, f64)>>| {
            let triplets =
                rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&(j, value)| (i, j, value)));
            let (i, j, values) = triplets.collect();
            CscMatrix::new_from_triplets(rows.len(), unknowns, i, j, values)
        };
        let hessian = sparse(diagonal.into_iter().enumerate().map(|entry| vec![entry]).collect());
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(&hessian, &linear, &sparse(entries), &bounds, &cones, settings).unwrap();
        solver.solve();
        assert_eq!(solver.solution.status, SolverStatus::Solved);
        solver.solution.x[..first_excess].chunks(V).map(SVector::from_column_slice).collect()
    }

    /// The largest share of a stage's defect that is left.
    fn missed(&self, steps: &[SVector<f64, V>]) -> f64 {
        let left = |(stage, pair): (&Stage<X, V>, &[SVector<f64, V>])| {
            (stage.dynamics * pair[0] + stage.defect - pair[1].fixed_rows::<X>(0)).amax() / stage.defect.amax()
        };
        self.stages.iter().zip(steps.windows(2)).map(left).fold(0.0, f64::max)
    }

    /// By how much each row is broken; negative where it has room.
    fn levels(&self, steps: &[SVector<f64, V>]) -> Vec<f64> {
        let level = |row: &Row| row.terms.iter().fold(row.value, |sum, &(i, slope)| sum + slope * steps[row.stage][i]);
        self.rows.iter().map(level).collect()
    }

    fn cost(&self, steps: &[SVector<f64, V>]) -> f64 {
        let smooth = self.stages.iter().zip(steps);
        let smooth =
            smooth.map(|(stage, step)| step.dot(&(stage.gradient + stage.curvature.component_mul(step) / 2.0)));
        let excesses = self.levels(steps).into_iter().map(|level| level.max(0.0));
        let penalties =
            self.rows.iter().zip(excesses).map(|(row, e)| e * (row.penalty.price + row.penalty.stiffness * e / 2.0));
        smooth.chain(penalties).sum()
    }
}

fn assert_agrees<const X: usize, const V: usize>(stages: usize, growth: f64, has_wishes: bool) {
    let (mut binding, mut broken, mut cut_short) = (0, 0, 0);
    for (seed, mut dice) in Dice::each(20).enumerate() {
        let case = Case::<X, V>::new(&mut dice, stages, growth, has_wishes);
        let mut program = case.program();
        // The solver bounds its work and leaves the rest to the next SQP step. Here it goes on from where it was.
        if program.solve(1.0, &Deadline::start()).unwrap() == ITERATIONS {
            cut_short += 1;
            assert!(program.solve(1.0, &Deadline::start()).unwrap() < ITERATIONS, "seed {seed} does not converge");
        }
        let (steps, reference): (Vec<_>, _) = (program.steps().collect(), case.solve_with_clarabel());
        assert_eq!(steps[0].rows(0, X).amax(), 0.0);
        assert!(case.missed(&steps) <= 1e-3, "seed {seed}: the model is missed by {}", case.missed(&steps));
        let (surplus, allowed) =
            (case.cost(&steps) - case.cost(&reference), 2.0 * case.rows.len() as f64 * COMPLEMENTARITY);
        assert!(surplus.abs() < allowed, "seed {seed}: the cost is {surplus} above the least, and may be {allowed}");
        let distance = steps.iter().zip(&reference).map(|(ours, theirs)| (ours - theirs).amax()).fold(0.0, f64::max);
        assert!(distance < 0.02, "seed {seed}: a variable is off by {distance}");
        let levels = case.levels(&reference);
        let of_kind = case.rows.iter().zip(levels).filter(|(row, _)| (row.penalty.stiffness > 0.0) == has_wishes);
        for (_, level) in of_kind {
            binding += usize::from(level.abs() < 1e-6);
            broken += usize::from(level > 1e-3);
        }
    }
    assert!(cut_short <= 5, "{cut_short} of 20 programs took every iteration");
    assert!(binding >= 20 && broken >= 20, "too easy: {binding} rows bind and {broken} are broken");
}

#[test]
fn requirements_are_kept_or_paid_for() {
    assert_agrees::<5, 8>(12, 1.0, false);
}

#[test]
fn wishes_are_shared_out() {
    assert_agrees::<5, 8>(12, 1.0, true);
}

#[test]
fn an_unstable_model_of_the_largest_size_is_solved() {
    assert_agrees::<9, 12>(40, 1.2, true);
}

#[test]
fn large_multipliers_are_found_once_an_earlier_program_has_shown_their_size() {
    let mut jammed = 0;
    for (seed, mut dice) in Dice::each(20).enumerate() {
        let mut case = Case::<5, 8>::new(&mut dice, 60, 1.0, false);
        // As in a tight slot, there is little room, and it is dear.
        for stage in &mut case.stages {
            (stage.defect, stage.curvature, stage.gradient) =
                (0.02 * stage.defect, 5e4 * stage.curvature, 1e3 * stage.gradient);
        }
        case.rows.iter_mut().for_each(|row| row.value *= 0.02);
        let mut program = Program::default();
        let missed = [(); 2].map(|()| {
            program = case.written_into(std::mem::take(&mut program), 1e3 * REQUIRED.price);
            program.solve(10.0, &Deadline::start()).unwrap();
            case.missed(&program.steps().collect::<Vec<_>>())
        });
        jammed += usize::from(missed[0] > 0.01);
        assert!(missed[1] < 1e-3, "seed {seed}: {missed:?}");
    }
    assert!(jammed >= 15, "too easy: only {jammed} programs needed an earlier one");
}

#[test]
fn a_costate_is_the_derivative_of_the_least_cost_by_a_defect() {
    for (seed, mut dice) in Dice::each(5).enumerate() {
        let mut case = Case::<5, 8>::new(&mut dice, 8, 1.0, true);
        let mut program = case.program();
        assert!((0..2).all(|_| program.solve(1e-3, &Deadline::start()).is_some()));
        for (k, costate) in program.costates().enumerate() {
            let mut least_after = |change: f64| {
                case.stages[k].defect[k % 5] += change;
                case.cost(&case.solve_with_clarabel())
            };
            let slope = (least_after(1e-3) - least_after(-2e-3)) / 2e-3;
            case.stages[k].defect[k % 5] += 1e-3;
            assert!((costate[k % 5] - slope).abs() < 0.02 * (1.0 + slope.abs()), "seed {seed}: {costate} for {slope}");
        }
    }
}

#[test]
fn a_program_that_is_not_convex_or_out_of_time_has_no_solution() {
    let mut case = Case::<5, 8>::new(&mut Dice::each(1).next().unwrap(), 5, 1.0, false);
    assert_eq!(case.program().solve(1.0, &Deadline::start().limited_to(0.0)), None);
    case.stages[2].curvature[6] = -1e6;
    assert_eq!(case.program().solve(1.0, &Deadline::start()), None);
}
