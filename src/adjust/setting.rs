//! A request's vehicle and world once they are checked, and reading its samples into them.

use std::sync::Arc;

use super::sample::Sample;
use super::vehicle::AnyVehicle;
use crate::affine::Deformed;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Vec3, wrap};
use crate::limits;
use crate::scenario::{self, Options, check};
use crate::trajectory::knots::{cut_at, path_of, rows, states};
use crate::trajectory::{Datum, Resolution, Timed, fit};
use crate::vehicle::fields::unwrapped;
use crate::vehicle::{Configuration, Fields, Knot, Model};
use crate::verify::{TOUCH, Terms, first_collision};
use crate::world::World;

pub struct Setting<'a> {
    pub model: Model,
    pub world: Arc<World>,
    pub datum: Datum,
    pub options: &'a Options,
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
        Ok(Self { model, world, datum: Datum { origin, winding }, options, deadline, spec, samples, start })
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
            recover: self.options.recover,
        }
    }

    /// A user's state, checked, in working coordinates.
    pub fn state(&self, sample: &Sample) -> Result<Fields> {
        Ok(sample.fields(&self.model)? - self.datum.offset())
    }

    pub fn knot(&self, sample: &Sample) -> Result<Knot> {
        Ok(self.model.knot(0.0, &self.state(sample)?, None))
    }

    /// Reads the samples at `pointer`, with a knot at `not_before`.
    pub fn read(&self, pointer: &str, samples: &[Sample], not_before: f64, resolution: Resolution) -> Result<Given> {
        check::count(pointer, samples.len(), limits::SAMPLES, "samples")?;
        let began = samples.first().ok_or_else(|| Error::invalid(pointer, "give at least one state"))?.t;
        let mut timed: Vec<Timed> = Vec::with_capacity(samples.len());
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
            let state = self.state(sample).map_err(named)?;
            timed.push(Timed { t, state: timed.last().map_or(state, |before| unwrapped(state, &before.state)) });
        }
        let mut fitted = fit(&self.model, &timed, resolution, not_before - began, pointer, &self.deadline)?;
        let (first, Timed { t, state }) =
            (cut_at(&self.model, &mut fitted.knots, not_before - began), timed[timed.len() - 1]);
        let end = self.model.knot(t, &state, fitted.knots.last());
        let untouched = if fitted.was_rough { 0 } else { fitted.knots.len() - 1 };
        let trajectory = Deformed { knots: fitted.knots, untouched, fitted: fitted.was_rough, ..Deformed::default() };
        Ok(Given { trajectory, first, end, began })
    }

    /// Whether a body overlaps something or is outside the world.
    pub fn touches(&self, knot: &Knot) -> bool {
        let config = Configuration::of(&self.model.rig, &self.model.kinematics.state(knot));
        self.world.contact(&self.model.rig, &config, TOUCH).is_some()
    }

    /// The first step on which a body hits something, with the trailers towed anew.
    pub fn first_hit(&self, knots: &[Knot]) -> Result<Option<usize>> {
        let mut knots = knots.to_vec();
        if self.model.rig.tows() {
            let mut path = path_of(&knots);
            path.tow(&self.model.rig);
            knots.iter_mut().zip(&path.knots).for_each(|(knot, towed)| knot.hitches = towed.hitches);
        }
        let rows = rows(&self.model, &self.datum, states(&self.model, &knots, Fields::zeros()));
        first_collision(&self.terms(), &rows, &self.deadline)
    }

    /// Refuses a trajectory that collides where it may not change.
    pub fn check_fixed_part(&self, given: &Given) -> Result<()> {
        let knots = &given.trajectory.knots[..=given.first];
        let hit = if self.touches(&knots[0]) { Some(0) } else { self.first_hit(knots)? };
        hit.map_or(Ok(()), |knot| {
            let t = knots[knot].t;
            Err(not_correctable(format!(
                "the vehicle collides or leaves the world {t:.2} s after the start, where the trajectory may not change"
            )))
        })
    }
}
