//! A request's vehicle and world once they are checked, and reading its samples into them.

use std::sync::Arc;

use super::sample::Sample;
use super::vehicle::AnyVehicle;
use crate::affine::Deformed;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Vec3, wrap};
use crate::limits;
use crate::problem::SoftConstraints;
use crate::scenario::{self, Options, check};
use crate::trajectory::knots::{cut_at, path_and_steps, rows, states};
use crate::trajectory::{Datum, Resolution, Timed, fit};
use crate::vehicle::fields::unwrapped;
use crate::vehicle::{Configuration, Fields, Knot, Model, field};
use crate::verify::{TOUCH, Terms, first_collision};
use crate::world::{Contact, World};

/// The share of the time limit after which a long search is left to the planner, where there is one. Tuned.
const BEFORE_PLANNING: f64 = 0.4;

pub struct Setting<'a> {
    pub model: Model,
    pub world: Arc<World>,
    pub datum: Datum,
    pub options: &'a Options,
    pub soft: SoftConstraints,
    /// Whether the start may break a limit, or be within the clearance.
    pub recover: bool,
    pub deadline: Deadline,
    /// The world and the first trajectory as they were given, and the state that the answer starts in.
    pub spec: &'a scenario::World,
    pub samples: &'a [Sample],
    pub start: Sample,
}

/// A trajectory that has been read. It starts at time 0.
pub struct Given {
    pub trajectory: Deformed,
    /// The last knot that has to stay as it is.
    pub first: usize,
    /// The last sample, which fitted knots may miss by a little.
    pub end: Knot,
    /// The time of the first sample.
    pub began: f64,
}

pub fn not_correctable(detail: impl Into<String>) -> Error {
    Error::new(ErrorCode::NotCorrectable, detail)
}

impl<'a> Setting<'a> {
    pub fn new(
        vehicle: &AnyVehicle,
        spec: &'a scenario::World,
        options: &'a Options,
        samples: &'a [Sample],
        start: Option<&Sample>,
        clock: &Deadline,
    ) -> Result<Self> {
        let (deadline, start) = (options.deadline(clock)?, start.cloned().unwrap_or_default());
        let (model, origin) = (vehicle.to_model(samples)?, spec.origin([start.x, start.y]));
        // Headings come back to the last digit unless they are so large that work needs them wrapped.
        let winding = if start.heading.abs() > 1e3 { start.heading - wrap(start.heading) } else { 0.0 };
        let world = Arc::new(spec.to_world(origin, &deadline)?);
        let soft = SoftConstraints::new(&model.rig, options.style.unwrap_or_default(), options.margin, options.reserve);
        let soft = if model.can_be_planned_for() { soft } else { SoftConstraints::default() };
        Ok(Self {
            model,
            world,
            datum: Datum { origin, winding },
            options,
            soft,
            recover: false,
            deadline,
            spec,
            samples,
            start,
        })
    }

    /// The same for a start that recovers.
    pub fn recovering(self) -> Self {
        let first = self.state(&self.start, true).map(|state| Configuration::of(&self.model.rig, &state));
        let leaving = first.ok().and_then(|first| self.world.leaving(&self.model.rig, &first));
        Self { recover: true, world: leaving.map_or(self.world, Arc::new), ..self }
    }

    pub fn before_planning(&self) -> Deadline {
        let share = if self.model.can_be_planned_for() { BEFORE_PLANNING } else { 1.0 };
        self.deadline.limited_to(share * self.options.time_limit)
    }

    pub fn origin(&self) -> Vec3 {
        self.datum.origin.push(0.0)
    }

    pub fn terms(&self) -> Terms<'_> {
        let Model { robot, ref rig, bounds, .. } = self.model;
        Terms {
            robot,
            rig,
            bounds,
            world: &self.world,
            datum: self.datum,
            dt: self.options.dt,
            recover: self.recover,
            epoch: Some(0.0),
        }
    }

    /// A user's state, checked, in working coordinates. If it may `recover`, it may be past its limits.
    pub fn state(&self, sample: &Sample, recover: bool) -> Result<Fields> {
        Ok(sample.fields(&self.model, recover)? - self.datum.offset())
    }

    pub fn knot(&self, sample: &Sample, recover: bool) -> Result<Knot> {
        Ok(self.model.knot(0.0, &self.state(sample, recover)?, None))
    }

    /// Reads the samples at `pointer`, with a knot at `not_before`.
    pub fn read(&self, pointer: &str, samples: &[Sample], not_before: f64, resolution: Resolution) -> Result<Given> {
        check::count(pointer, samples.len(), limits::SAMPLES, "samples")?;
        let began = samples.first().ok_or_else(|| Error::invalid(pointer, "give at least one state"))?.t;
        let mut timed: Vec<Timed> = Vec::with_capacity(samples.len());
        let mut is_recovering = self.recover;
        for (index, sample) in samples.iter().enumerate() {
            let named = |error: Error| {
                let error = Error { detail: format!("sample {index}: {}", error.detail), ..error };
                error.within(&format!("{pointer}/{index}"))
            };
            let t = check::within("/t", sample.t, -1e10..=1e10, "s").map_err(named)? - began;
            if timed.last().is_some_and(|before| t <= before.t) {
                let detail = format!("time must rise, but {} s follows {} s", sample.t, samples[index - 1].t);
                return Err(named(Error::invalid("/t", detail)));
            }
            let state = self.state(sample, is_recovering).map_err(named)?;
            is_recovering = is_recovering && self.state(sample, false).ok() != Some(state);
            timed.push(Timed { t, state: timed.last().map_or(state, |before| unwrapped(state, &before.state)) });
        }
        let Timed { t, state } = timed[timed.len() - 1];
        let mut fitted = fit(&self.model, timed, resolution, not_before - began, pointer, &self.deadline)?;
        let first = cut_at(&self.model, &mut fitted.knots, not_before - began);
        let end = self.model.knot(t, &state, fitted.knots.last());
        let untouched = if fitted.was_rough { 0 } else { fitted.knots.len() - 1 };
        let trajectory = Deformed { knots: fitted.knots, untouched, fitted: fitted.was_rough, ..Deformed::default() };
        Ok(Given { trajectory, first, end, began })
    }

    /// The part of the bounds on commands that is not held in reserve.
    pub fn preferred_commands(&self) -> Fields {
        let mut preferred = self.model.bounds.command;
        preferred[field::SPEED] *= 1.0 - self.soft.reserve.accel;
        preferred[self.model.rig.steering_field()] *= 1.0 - self.soft.reserve.steer_rate;
        preferred
    }

    /// Whether a body overlaps something or is outside the world.
    pub fn touches(&self, knot: &Knot) -> bool {
        self.contact(knot, TOUCH).is_some()
    }

    /// The same for the start, which may be within the clearance if it recovers.
    pub fn touches_at_start(&self, knot: &Knot) -> bool {
        self.contact(knot, if self.recover { self.world.clearance + TOUCH } else { TOUCH })
            .is_some_and(|contact| contact.bars_start())
    }

    fn contact(&self, knot: &Knot, depth: f64) -> Option<Contact> {
        let config = Configuration::of(&self.model.rig, &self.model.kinematics.state(knot));
        self.world.contact(&self.model.rig, &config, depth)
    }

    /// The first step on which a body hits something, with the trailers towed anew.
    pub fn first_hit(&self, knots: &[Knot]) -> Result<Option<usize>> {
        let mut knots = knots.to_vec();
        if self.model.rig.tows() {
            let (mut path, steps) = path_and_steps(&self.model.rig, &knots);
            path.tow(&self.model.rig);
            knots[0].hitches = path.start().hitches;
            steps.into_iter().zip(&path.knots[1..]).for_each(|(step, towed)| knots[step + 1].hitches = towed.hitches);
        }
        let rows = rows(&self.model, &self.datum, states(&self.model, &knots, Fields::zeros()));
        first_collision(&self.terms(), &rows, &self.deadline)
    }

    /// Refuses a trajectory that collides where it may not change.
    pub fn check_fixed_part(&self, given: &Given) -> Result<()> {
        let knots = &given.trajectory.knots[..=given.first];
        let hit = if self.touches_at_start(&knots[0]) { Some(0) } else { self.first_hit(knots)? };
        hit.map_or(Ok(()), |knot| {
            let t = knots[knot].t;
            Err(not_correctable(format!(
                "the vehicle collides or leaves the world {t:.2} s after the start, where the trajectory may not change"
            )))
        })
    }
}
