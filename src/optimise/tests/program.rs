//! The interior-point solver against Clarabel, which is given the same program as one sparse matrix.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT};
use pulp::Arch;

use crate::affine::tests::Dice;
use crate::deadline::Deadline;
use crate::optimise::program::{Block, Penalty, Program, Report, Row, Settings, WarmStart};
use crate::optimise::variables::{COMMANDS, Vector, sparse};

const REQUIRED: Penalty = Penalty { price: 50.0, stiffness: 0.0 };
const SETTINGS: Settings = Settings { damping: 1.0, price: REQUIRED.price, coarseness: 1.0 };
/// The solver stops once its mean product of a slack and its multiplier is below this. Each row has two such
/// products, and their sum bounds how far the cost is from the least.
const COMPLEMENTARITY: f64 = 9e-5;

/// A stage has `V` variables, which are padded to `W`.
struct Case<const V: usize, const W: usize> {
    blocks: Vec<Block<W>>,
}

impl<const V: usize, const W: usize> Case<V, W> {
    /// Every stage multiplies its state by about `growth`.
    fn new(dice: &mut Dice, count: usize, growth: f64, has_soft: bool) -> Self {
        let block = |_| {
            let mut random = |from: usize, mean: f64, most: f64| {
                Vector::<W>::from_fn(|i, _| if (from..V).contains(&i) { mean + dice.within(most) } else { 0.0 })
            };
            let mut block = Block::<W> {
                defect: random(COMMANDS, 0.0, 0.05),
                gradient: random(0, 0.0, 1.0),
                hessian: random(0, 0.5, 0.4),
                metric: random(0, 0.5, 0.4),
                ..Block::default()
            };
            for i in COMMANDS..V {
                block.dynamics[i] = random(0, 0.0, 0.1) + sparse([(i, growth)]);
                block.dynamics[i].rows_mut(0, COMMANDS).scale_mut(10.0);
            }
            for i in 0..4 {
                let slope = sparse([COMMANDS + i, V - 1, i % COMMANDS].map(|variable| (variable, dice.within(1.0))));
                let soft = Penalty { price: 0.6 + dice.within(0.5), stiffness: 31.0 + dice.within(30.0) };
                let (value, penalty) = (dice.within(0.4) - 0.2, (has_soft && i >= 2).then_some(soft));
                block.rows.push(Row { value, slope, penalty });
                // Now and then a row contradicts the one before, so that one of them has to be broken.
                if dice.within(1.0) > 0.9 {
                    block.rows.push(Row { value: 0.1 - value, slope: -slope, penalty });
                }
            }
            block
        };
        Self { blocks: (0..count).map(block).collect() }
    }

    fn program(&self) -> Program<V, W> {
        let mut program = Program::default();
        self.blocks.iter().for_each(|block| program.push(block));
        program
    }

    fn solved(&self, settings: Settings, warm: &WarmStart<W>) -> (Program<V, W>, Report) {
        let mut program = self.program();
        let report = program.solve(settings, warm, &Deadline::start()).unwrap();
        (program, report)
    }

    /// Each row, after its stage.
    fn rows(&self) -> impl Iterator<Item = (usize, &Row<W>)> {
        self.blocks.iter().enumerate().flat_map(|(k, block)| block.rows.iter().map(move |row| (k, row)))
    }

    /// The unknowns are each stage's variables, and then each row's excess.
    fn solve_with_clarabel(&self) -> Vec<Vector<W>> {
        let first_excess = V * self.blocks.len();
        let unknowns = first_excess + self.rows().count();
        let (mut diagonal, mut linear) = (Vec::new(), Vec::new());
        // Row by row, `entries · unknowns` equals or stays below the bound.
        let mut constraints: Vec<(Vec<(usize, f64)>, f64)> = (COMMANDS..V).map(|i| (vec![(i, 1.0)], 0.0)).collect();
        for (k, block) in self.blocks.iter().enumerate() {
            diagonal.extend((block.hessian + block.metric).iter().take(V));
            linear.extend(block.gradient.iter().take(V));
            for i in (COMMANDS..V).filter(|_| k + 1 < self.blocks.len()) {
                let entries = (0..V).map(|j| (k * V + j, -block.dynamics[i][j])).chain([((k + 1) * V + i, 1.0)]);
                constraints.push((entries.collect(), block.defect[i]));
            }
        }
        let cones = [ZeroConeT(constraints.len()), NonnegativeConeT(2 * self.rows().count())];
        for (index, (k, row)) in self.rows().enumerate() {
            diagonal.push(row.penalty.unwrap_or(REQUIRED).stiffness);
            linear.push(row.penalty.unwrap_or(REQUIRED).price);
            let excess = (first_excess + index, -1.0);
            let entries = (0..V).map(|i| (k * V + i, row.slope[i])).chain([excess]);
            constraints.extend([(entries.collect(), -row.value), (vec![excess], 0.0)]);
        }
        let (entries, bounds): (Vec<_>, Vec<f64>) = constraints.into_iter().unzip();
        let matrix = |rows: Vec<Vec<(usize, f64)>>| {
            let triplets =
                rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&(j, value)| (i, j, value)));
            let (i, j, values) = triplets.filter(|entry| entry.2 != 0.0).collect();
            CscMatrix::new_from_triplets(rows.len(), unknowns, i, j, values)
        };
        let hessian = matrix(diagonal.into_iter().enumerate().map(|entry| vec![entry]).collect());
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(&hessian, &linear, &matrix(entries), &bounds, &cones, settings).unwrap();
        solver.solve();
        assert_eq!(solver.solution.status, SolverStatus::Solved);
        let padded = |stage: &[f64]| Vector::from_fn(|i, _| stage.get(i).copied().unwrap_or(0.0));
        solver.solution.x[..first_excess].chunks(V).map(padded).collect()
    }

    /// The largest share of a stage's defect that is left.
    fn missed(&self, steps: &[Vector<W>]) -> f64 {
        let left = |(block, pair): (&Block<W>, &[Vector<W>])| {
            let misses = (COMMANDS..V).map(|i| (block.dynamics[i].dot(&pair[0]) + block.defect[i] - pair[1][i]).abs());
            misses.fold(0.0, f64::max) / block.defect.amax()
        };
        self.blocks.iter().zip(steps.windows(2)).map(left).fold(0.0, f64::max)
    }

    fn cost(&self, steps: &[Vector<W>]) -> f64 {
        let smooth = |(block, step): (&Block<W>, &Vector<W>)| {
            step.dot(&(block.gradient + (block.hessian + block.metric).component_mul(step) / 2.0))
        };
        let penalties = self.rows().map(|(k, row)| row.penalty.unwrap_or(REQUIRED).of(level(row, &steps[k])));
        self.blocks.iter().zip(steps).map(smooth).chain(penalties).sum()
    }
}

/// By how much a row is broken; negative where it has room.
fn level<const W: usize>(row: &Row<W>, step: &Vector<W>) -> f64 {
    row.value + row.slope.dot(step)
}

fn assert_agrees<const V: usize, const W: usize>(stages: usize, growth: f64, has_soft: bool) {
    let (mut binding, mut broken, mut cut_short) = (0, 0, 0);
    for (seed, mut dice) in Dice::each(20).enumerate() {
        let case = Case::<V, W>::new(&mut dice, stages, growth, has_soft);
        let (mut program, mut report) = case.solved(SETTINGS, &WarmStart::default());
        // The solver bounds its work and says so. The next step of the SQP then starts from its multipliers.
        if !report.has_converged {
            cut_short += 1;
            (program, report) = case.solved(SETTINGS, &program.warm_start());
        }
        assert!(report.has_converged, "seed {seed} does not converge");
        let (steps, reference) = (program.steps(), case.solve_with_clarabel());
        assert_eq!(steps[0].rows_range(COMMANDS..).amax(), 0.0);
        assert!(case.missed(&steps) <= 1e-3, "seed {seed}: the model is missed by {}", case.missed(&steps));
        let (surplus, allowed) =
            (case.cost(&steps) - case.cost(&reference), 2.0 * case.rows().count() as f64 * COMPLEMENTARITY);
        assert!(surplus.abs() < allowed, "seed {seed}: the cost is {surplus} above the least, and may be {allowed}");
        let distance = steps.iter().zip(&reference).map(|(ours, theirs)| (ours - theirs).amax()).fold(0.0, f64::max);
        assert!(distance < 0.02, "seed {seed}: a variable is off by {distance}");
        for (k, row) in case.rows().filter(|(_, row)| row.penalty.is_some() == has_soft) {
            binding += usize::from(level(row, &reference[k]).abs() < 1e-6);
            broken += usize::from(level(row, &reference[k]) > 1e-3);
        }
    }
    assert!(cut_short <= 5, "{cut_short} of 20 programs took every iteration");
    assert!(binding >= 20 && broken >= 20, "too easy: {binding} rows bind and {broken} are broken");
}

#[test]
fn requirements_are_kept_or_paid_for() {
    assert_agrees::<8, 8>(12, 1.0, false);
}

#[test]
fn soft_constraints_are_shared_out() {
    assert_agrees::<8, 8>(12, 1.0, true);
}

#[test]
fn an_unstable_model_of_the_largest_size_is_solved() {
    assert_agrees::<12, 12>(40, 1.2, true);
}

#[test]
fn a_warm_start_saves_iterations() {
    let mut iterations = [0; 2];
    for mut dice in Dice::each(20) {
        let mut case = Case::<9, 12>::new(&mut dice, 30, 1.0, true);
        let warm = case.solved(SETTINGS, &WarmStart::default()).0.warm_start();
        // As after a step of the SQP, the rows have moved a little and come in another order.
        for block in &mut case.blocks {
            block.rows.reverse();
            block.rows.iter_mut().for_each(|row| row.value += dice.within(0.01));
        }
        for (sum, start) in iterations.iter_mut().zip([WarmStart::default(), warm]) {
            *sum += case.solved(SETTINGS, &start).1.iterations;
        }
    }
    assert!(iterations[1] < iterations[0] * 9 / 10, "cold and warm: {iterations:?}");
}

#[test]
fn large_multipliers_are_found_once_an_earlier_program_has_shown_their_size() {
    let (settings, mut jammed) = (Settings { price: 1e3 * REQUIRED.price, coarseness: 10.0, ..SETTINGS }, 0);
    for (seed, mut dice) in Dice::each(20).enumerate() {
        let mut case = Case::<8, 8>::new(&mut dice, 60, 1.0, false);
        // As in a tight slot, there is little room, and it is dear.
        for block in &mut case.blocks {
            (block.defect, block.hessian, block.gradient) =
                (0.02 * block.defect, 1e5 * block.hessian, 1e3 * block.gradient);
            block.rows.iter_mut().for_each(|row| row.value *= 0.02);
        }
        let (first, report) = case.solved(settings, &WarmStart::default());
        if case.missed(&first.steps()) > 0.01 {
            jammed += 1;
            assert!(!report.has_converged, "seed {seed} is said to have converged");
        }
        let missed = case.missed(&case.solved(settings, &first.warm_start()).0.steps());
        assert!(missed < 1e-3, "seed {seed}: {missed}");
    }
    assert!(jammed >= 15, "too easy: only {jammed} programs needed an earlier one");
}

fn assert_costates_are_derivatives(stages: usize, growth: f64) {
    for (seed, mut dice) in Dice::each(5).enumerate() {
        let mut case = Case::<8, 8>::new(&mut dice, stages, growth, true);
        // A long program takes more iterations than one solve has.
        let fine = Settings { coarseness: 1e-3, ..SETTINGS };
        let (program, _) = case.solved(fine, &case.solved(fine, &WarmStart::default()).0.warm_start());
        for (k, costate) in program.costates(SETTINGS.damping).into_iter().take(7).enumerate() {
            let variable = COMMANDS + k % 5;
            let mut least_after = |change: f64| {
                case.blocks[k].defect[variable] += change;
                case.cost(&case.solve_with_clarabel())
            };
            let slope = (least_after(1e-3) - least_after(-2e-3)) / 2e-3;
            case.blocks[k].defect[variable] += 1e-3;
            assert!(
                (costate[variable] - slope).abs() < 0.02 * (1.0 + slope.abs()),
                "seed {seed}: {costate} for {slope}"
            );
        }
    }
}

#[test]
fn a_costate_is_the_derivative_of_the_least_cost_by_a_defect() {
    assert_costates_are_derivatives(8, 1.0);
}

#[test]
fn costates_stay_true_along_a_long_run_of_an_unstable_model() {
    assert_costates_are_derivatives(150, 1.2);
}

#[test]
fn every_set_of_vector_instructions_gives_the_same_bits() {
    for mut dice in Dice::each(10) {
        let case = Case::<10, 12>::new(&mut dice, 30, 1.1, true);
        let [plain, widest] = [Arch::Scalar, Arch::new()].map(|arch| {
            let mut program = case.program();
            program.solve_with(arch, SETTINGS, &WarmStart::default(), &Deadline::start()).unwrap();
            program.steps()
        });
        assert_eq!(plain, widest);
    }
}

#[test]
fn a_program_that_is_not_convex_or_out_of_time_has_no_solution() {
    let (mut case, cold) = (Case::<8, 8>::new(&mut Dice::each(1).next().unwrap(), 5, 1.0, false), WarmStart::default());
    assert_eq!(case.program().solve(SETTINGS, &cold, &Deadline::start().limited_to(0.0)), None);
    case.blocks[2].hessian[1] = -1e6;
    assert_eq!(case.program().solve(SETTINGS, &cold, &Deadline::start()), None);
}
