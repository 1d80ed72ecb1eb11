//! What a term is, and the model of a stage that it writes to.

use crate::optimise::interval::Interval;
use crate::optimise::program::{Block, Penalty, Row};
use crate::optimise::stages::Stages;
use crate::optimise::variables::Vector;

// Tuned, on parking and docking problems. Penalties are in the vehicle's units.
/// Dearer than any time that the reserve costs, so that only obstacles and moving ends take from it.
const RESERVE: Penalty = Penalty { price: 3.0, stiffness: 60.0 };
/// The price at which a limit gives way, as far as it may.
const GIVING: Penalty = Penalty { price: 20.0, stiffness: 0.0 };
/// A limit gets a row beside that of its soft constraint once this share of the way between them is left.
const NEAR: f64 = 0.6;
/// The share of a soft constraint, as far as it is met, that feasibility restoration holds on to.
const HELD: f64 = 0.9;

/// A cost or a constraint, which adds its value and its derivatives to the model of each stage.
pub trait Term<const W: usize> {
    /// It is called for the stages in order.
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>);

    /// The same for the last state, which has no command.
    fn at_end(&mut self, _stages: &Stages, _model: &mut Model<W>) {}
}

/// What the constraints ask for, which changes as a solve goes on.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Soft constraints are weighed against the cost.
    Descent,
    /// There is no cost, and soft constraints are held about as well as they are met.
    Restoration,
    /// The same, and a constraint that is broken only has to get no worse.
    Settling,
}

/// A limit, with a soft constraint inside it.
#[derive(Clone, Copy)]
pub struct Bound {
    /// By how much the limit is broken; negative while it holds.
    pub excess: f64,
    /// How far the limit gives way where keeping it is very dear.
    pub give: f64,
    /// How far inside the limit the soft constraint lies.
    pub inset: f64,
    pub penalty: Penalty,
}

impl Bound {
    pub fn of_reserve(excess: f64, inset: f64) -> Self {
        Self { excess, give: 0.0, inset, penalty: RESERVE }
    }
}

/// The block of the stage at hand, and the sums over those so far.
pub struct Model<const W: usize> {
    pub block: Block<W>,
    pub phase: Phase,
    /// A factor on the room that is left inside the limits for the weld.
    pub caution: f64,
    pub cost: f64,
    /// What the broken soft constraints cost.
    pub penalties: f64,
    /// The most by which a constraint is broken that the timing of a path cannot make good.
    pub violation: f64,
}

impl<const W: usize> Model<W> {
    pub fn new(phase: Phase) -> Self {
        Self { block: Block::default(), phase, caution: 1.0, cost: 0.0, penalties: 0.0, violation: 0.0 }
    }

    /// Adds the hard constraint `value + slope · variables ≤ 0`.
    pub fn require(&mut self, value: f64, slope: Vector<W>) {
        let value = if self.phase == Phase::Settling { value.min(0.0) } else { value };
        self.block.rows.push(Row { value, slope, penalty: None });
    }

    /// The same for a soft one.
    pub fn soft_constraint(&mut self, value: f64, slope: Vector<W>, penalty: Penalty) {
        self.penalties += penalty.of(value);
        self.block.rows.push(Row { value, slope, penalty: Some(penalty) });
    }

    pub fn bound(&mut self, Bound { excess, give, inset, penalty }: Bound, slope: Vector<W>) {
        if self.phase != Phase::Descent {
            let held = if excess + inset < 0.0 { inset.max(0.0) } else { (-HELD * excess).clamp(0.0, inset.max(0.0)) };
            return self.require(excess + held - excess.clamp(0.0, give), slope);
        }
        if inset > 0.0 {
            self.soft_constraint(excess + inset, slope, penalty);
            if excess <= -NEAR * inset {
                return;
            }
        }
        if give > 0.0 {
            self.block.rows.push(Row { value: excess, slope, penalty: Some(GIVING) });
        }
        if give == 0.0 || excess > 0.05 * give {
            self.require(excess - give, slope);
        }
    }

    /// Adds a bound on the state at parameter `u` of a stage, with its `slope` by that state.
    pub fn bound_along(&mut self, stage: &Interval<W>, u: f64, bound: Bound, slope: &Vector<W>) {
        self.violation = self.violation.max(bound.excess - bound.give);
        self.bound(Bound { excess: bound.excess + u * slope.dot(&stage.defect), ..bound }, stage.slope_at(u, slope));
    }
}
