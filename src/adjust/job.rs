//! What the four operations share: setting up, trying candidates, and writing the answer.

use std::cell::{Cell, RefCell};

use super::Sample;
use super::answer::{Adjusted, AppliedMap, Solver};
use super::car::Car;
use super::course::{Course, Goal};
use super::mover::{Free, Mover, Refusal};
use super::request::Vehicle;
use super::robot::Robot;
use crate::affine::Line;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::scenario::world::WorldSpec;
use crate::scenario::{Options, Stats, Summary};
use crate::vehicle::Gear;

/// The parts of a request that say what drives, and where.
pub struct Setting<'a> {
    pub vehicle: &'a serde_json::Value,
    pub world: &'a WorldSpec,
    pub options: &'a Options,
    /// The first trajectory given, which sets the scale.
    pub samples: &'a [Sample],
    /// The state that the answer starts in.
    pub start: Option<&'a Sample>,
}

pub trait Operation {
    fn setting(&self) -> Setting<'_>;

    /// Whether an answer may be mended by the optimiser where deformation alone gives none.
    fn may_mend(&self) -> bool {
        true
    }

    /// The last resort for a car, after the optimiser.
    fn fall_back<M: Mover>(&self, _: &Job<M>) -> Result<Option<Adjusted>> {
        Ok(None)
    }

    /// None if no candidate passed; `job` then knows why.
    fn attempt<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>>;
}

/// How the given samples become knots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// Knots for each one that would usually do.
    pub fineness: f64,
    /// Whether to drive the samples anew even where each step is nearly exact.
    pub refits: bool,
}

/// Each is tried if the one before gave a trajectory that its own commands do not follow.
const READINGS: [Reading; 3] = [
    Reading { fineness: 1.0, refits: false },
    Reading { fineness: 4.0, refits: false },
    Reading { fineness: 6.0, refits: true },
];

/// How many candidates the optimiser is tried on.
const MENDS: usize = 6;

/// One attempt at a request.
pub struct Job<'a, M> {
    pub mover: &'a M,
    pub deadline: &'a Deadline,
    pub reading: Reading,
    /// The longest step between two samples.
    pub dt: f64,
    /// How many more candidates are mended, if this attempt mends them.
    mends: Cell<Option<usize>>,
    /// Why the gentlest candidate was refused.
    reason: RefCell<Option<String>>,
    fatal: RefCell<Option<Error>>,
    wants_finer: Cell<bool>,
}

pub fn not_correctable(detail: impl Into<String>) -> Error {
    Error::new(ErrorCode::NotCorrectable, detail)
}

pub fn carry_out(request: &impl Operation, clock: &Deadline) -> Result<Adjusted> {
    let setting = request.setting();
    let deadline = setting.options.deadline(clock)?;
    match Vehicle::read(setting.vehicle)? {
        Vehicle::Car(spec) => with_mover(request, &Car::new(&spec, &setting, &deadline)?, &deadline),
        Vehicle::Robot(spec) => with_mover(request, &Robot::new(&spec, &setting, &deadline)?, &deadline),
    }
}

fn with_mover<M: Mover>(request: &impl Operation, mover: &M, deadline: &Deadline) -> Result<Adjusted> {
    let job = |reading: Reading, mends: Option<usize>| {
        let (dt, (reason, fatal, wants_finer)) = (request.setting().options.dt, Default::default());
        Job { mover, deadline, reading, dt, mends: Cell::new(mends), reason, fatal, wants_finer }
    };
    let mut reason = None;
    for job in READINGS.map(|reading| job(reading, None)) {
        if let Some(answer) = job.outcome(request.attempt(&job))? {
            return Ok(answer);
        }
        reason = job.reason.take();
        if !job.wants_finer.get() {
            break;
        }
    }
    if mover.build().is_car {
        let (mending, last) = (job(READINGS[0], Some(MENDS)), job(READINGS[0], None));
        let mended = if request.may_mend() { mending.outcome(request.attempt(&mending))? } else { None };
        if let Some(answer) =
            mended.map_or_else(|| last.outcome(request.fall_back(&last)), |answer| Ok(Some(answer)))?
        {
            return Ok(answer);
        }
    }
    Err(not_correctable(reason.unwrap_or_else(|| {
        "no deformation of the part that may change gets there; ask for less, or leave more of the trajectory free"
            .into()
    })))
}

impl<M: Mover> Job<'_, M> {
    /// What an attempt came to, or the error that cut it short.
    fn outcome(&self, attempt: Result<Option<Adjusted>>) -> Result<Option<Adjusted>> {
        if matches!(attempt, Ok(None)) {
            self.fatal.take().map_or_else(|| self.deadline.check("changing the trajectory"), Err)?;
        }
        attempt
    }

    /// Whether trying further candidates is pointless.
    pub fn is_over(&self) -> bool {
        self.wants_finer.get()
            || self.mends.get() == Some(0)
            || self.fatal.borrow().is_some()
            || self.deadline.has_passed()
    }

    /// Whether candidates go to the optimiser, which also closes what they have left open.
    pub fn is_mending(&self) -> bool {
        self.mends.get().is_some()
    }

    /// Notes why a candidate failed. The first reason is the one reported.
    pub fn refuse(&self, reason: impl FnOnce() -> String) {
        self.reason.borrow_mut().get_or_insert_with(reason);
    }

    /// Whether a few probes along a path find no collision. The optimiser can step away from one.
    pub fn is_open(&self, mut lines: impl Iterator<Item = Line>) -> bool {
        let hit = lines.find(|line| self.mover.intrudes(*line));
        let Some(Line { position, .. }) = hit.filter(|_| !self.is_mending()) else { return true };
        let at = position + self.mover.build().origin;
        self.refuse(|| {
            format!("no change was admissible; with the gentlest, the vehicle collides or leaves the world at ({:.2}, {:.2})", at.x, at.y)
        });
        false
    }

    /// Drops the reasons so far, when they concerned a way that has been given up.
    pub fn forget_reason(&self) {
        self.reason.take();
    }

    /// The answer that `course` gives, if it passes every check. The course is left as it was timed.
    pub fn conclude(&self, course: &mut Course<M>, free: &Free, goal: &Goal<M::Shape>) -> Option<Adjusted> {
        let mut free = free.clone();
        if let Some(left) = self.mends.get() {
            self.mends.set(Some(left.saturating_sub(1)));
            free = self.mover.mend(course, &free, goal).filter(|_| left > 0)?;
        }
        let (trajectory, commands) = match self.mover.finish(course, &free, goal) {
            Ok(motion) => motion,
            Err(refusal) => {
                self.wants_finer.set(matches!(refusal, Refusal::Inexact(_)) && !self.reading.refits);
                match refusal {
                    Refusal::Because(reason) | Refusal::Inexact(reason) => {
                        self.refuse(|| format!("no change was admissible; with the gentlest, {reason}"));
                    }
                    Refusal::Fatal(error) => *self.fatal.borrow_mut() = Some(error),
                }
                return None;
            }
        };
        let (build, record, elapsed) = (self.mover.build(), &course.record, self.deadline.elapsed_ms());
        let listed =
            |(knot, warp): &(usize, _)| AppliedMap::new(course.knots[*knot].t, warp, build.origin, build.is_planar);
        let summary = Summary {
            duration: course.end().t,
            length: course.knots.windows(2).fold(0.0, |sum, pair| sum + pair[0].length_to(&pair[1]).abs()),
            cusps: Gear::changes(course.knots.iter().map(|knot| knot.speed)),
            least_distance: None,
        };
        Some(Adjusted {
            trajectory,
            commands,
            summary,
            stats: Stats { first_solution_ms: elapsed, total_ms: elapsed, ..Stats::default() },
            solver: if self.is_mending() { Solver::Optimiser } else { Solver::Deformation },
            method: record.method,
            deformations: record.warps.iter().map(listed).collect(),
            bent: record.bent,
            retimed: record.retimed,
            ..Adjusted::default()
        })
    }
}
