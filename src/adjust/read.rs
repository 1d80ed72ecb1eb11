//! From a user's samples to a course that the vehicle can drive.
//!
//! Samples that follow from constant commands, as a plan's do, are taken as they are. Others, which
//! are coarse, rounded or crudely integrated, are driven anew and steered through a sample every few
//! metres.

use super::Sample;
use super::course::{Course, Goal, INSTANT, Knot, KnotOf, Record, distances};
use super::job::Job;
use super::mover::{Miss, Mover};
use super::steer::steer_onto;
use crate::affine::Line;
use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::check;
use crate::verify::STEP;

/// The fewest knots that are steered onto one sample together.
const WINDOW_KNOTS: usize = 8;

/// A given state may pass a limit by this share, which is put down to rounding.
const ROUNDING: f64 = 2e-3;

/// A trajectory that has been read. Its course starts at time 0.
pub struct Given<M: Mover> {
    pub course: Course<M>,
    /// The last knot that has to stay as it is.
    pub first: usize,
    /// The last sample, which a fitted course may miss by a little.
    pub end: KnotOf<M>,
    /// The time of the first sample.
    pub began: f64,
}

/// In how many equal steps of at most `dt` a duration is covered.
pub fn steps_in(duration: f64, dt: f64) -> f64 {
    ((duration - INSTANT) / dt).ceil().max(1.0)
}

/// The shares that cut a step into `parts`.
pub fn shares(parts: f64) -> Vec<f64> {
    (1..parts as usize).map(|part| part as f64 / parts).collect()
}

pub fn check_count(count: f64) -> Result<()> {
    if count <= limits::SAMPLES as f64 {
        return Ok(());
    }
    let detail = format!("the answer needs more than the limit of {} samples; raise dt", limits::SAMPLES);
    Err(Error::too_large("/options/dt", detail))
}

/// A quantity of a given state, which may pass its limits by rounding only.
pub fn within_limit(pointer: impl std::fmt::Display, value: f64, [least, most]: [f64; 2]) -> Result<f64> {
    let beyond = |slack: f64| !(least - slack..=most + slack).contains(&value);
    if beyond(ROUNDING * most.min(1e3)) {
        let detail = format!("{value} is outside the vehicle's limits, {} to {most}; check its unit", least + 0.0);
        return Err(Error::invalid(pointer.to_string(), detail));
    }
    Ok(if beyond(1e-7) { value.clamp(least, most) } else { value })
}

impl<M: Mover> Job<'_, M> {
    /// Reads the samples at `pointer`. Up to `not_before` no more knots are added than `dt` asks for.
    pub fn read(&self, pointer: &str, samples: &[Sample], not_before: f64) -> Result<Given<M>> {
        let knots = self.knots(pointer, samples)?;
        let began = samples[0].t;
        let mut misses = Vec::with_capacity(knots.len());
        let mut total = 0.0;
        for (index, pair) in knots.windows(2).enumerate() {
            total += self.mover.parts(&pair[0], &pair[1]).max(steps_in(pair[1].t - pair[0].t, self.dt));
            let miss = check_count(total).map(|()| self.mover.miss(&pair[0], &pair[1]))?;
            self.check_step(&pair[0], &pair[1], miss).map_err(|fault| undrivable(pointer, index + 1, &fault))?;
            misses.push(miss.position.max(miss.angle));
            self.check_time(index)?;
        }
        let rounding = 2.0 * f64::EPSILON * self.mover.build().origin.amax();
        let fitted = self.reading.refits || misses.iter().any(|&miss| miss > STEP + rounding);
        let mut course = Course { knots: vec![knots[0]], record: Record { fitted, ..Record::default() } };
        let mut given_at = vec![0];
        for (index, pair) in knots.windows(2).enumerate() {
            self.add_step(&mut course, &pair[0], &pair[1], pair[1].t + began > not_before)?;
            given_at.push(course.last());
            self.check_time(index)?;
        }
        course.record.untouched = if fitted { 0 } else { course.last() };
        if fitted {
            self.fit(pointer, &mut course, &given_at)?;
        }
        let first = course.cut_at(self.mover, not_before - began);
        Ok(Given { course, first, end: knots[knots.len() - 1], began })
    }

    fn check_time(&self, index: usize) -> Result<()> {
        if index % 1024 == 1023 { self.deadline.check("reading the trajectory") } else { Ok(()) }
    }

    fn knots(&self, pointer: &str, samples: &[Sample]) -> Result<Vec<KnotOf<M>>> {
        check::count(pointer, samples.len(), limits::SAMPLES, "samples")?;
        let began = samples.first().ok_or_else(|| Error::invalid(pointer, "give at least one state"))?.t;
        let mut knots: Vec<KnotOf<M>> = Vec::with_capacity(samples.len());
        for (index, sample) in samples.iter().enumerate() {
            let named = |error: Error| {
                let error = Error { detail: format!("sample {index}: {}", error.detail), ..error };
                error.within(&format!("{pointer}/{index}"))
            };
            check::within("/t", sample.t, -1e10..=1e10, "s").map_err(named)?;
            if knots.last().is_some_and(|before| sample.t - began <= before.t - began) {
                let detail = format!("time must rise, but {} s follows {} s", sample.t, samples[index - 1].t);
                return Err(named(Error::invalid("/t", detail)));
            }
            knots.push(self.mover.read(sample, knots.last()).map_err(named)?);
        }
        knots.iter_mut().for_each(|knot| knot.t -= began);
        Ok(knots)
    }

    /// Whether any commands could have led from one sample to the next, allowing for rounding.
    fn check_step(&self, from: &KnotOf<M>, to: &KnotOf<M>, miss: Miss) -> Result<(), String> {
        let (build, duration) = (self.mover.build(), to.t - from.t);
        let reach = from.speed.abs().max(to.speed.abs()) * duration;
        let turned = (M::line(to).tangent - M::line(from).tangent).norm();
        let angle = 0.015 + miss.leeway;
        let surge = (build.accel * duration / 4.0).min(build.speeds[0]).max((to.speed - from.speed).abs() / 2.0);
        let position = 4e-3 * build.radius + surge * duration + reach * (0.02 + (turned + angle) / 2.0);
        if miss.position.is_nan() || miss.position > position {
            return Err(format!("it is {:.3} m from where its speed and steering lead", miss.position));
        }
        if miss.angle.is_nan() || miss.angle > angle {
            return Err(format!("an angle is {:.3} rad from where its speed and steering lead", miss.angle));
        }
        Ok(())
    }

    /// Adds the knots after `from` up to `to`, with one at the stop where the gear changes.
    fn add_step(&self, course: &mut Course<M>, from: &KnotOf<M>, to: &KnotOf<M>, may_change: bool) -> Result<()> {
        let (duration, fitted) = (to.t - from.t, course.record.fitted);
        let mut parts = self.mover.parts(from, to);
        if fitted {
            parts = parts.max(2.0 * WINDOW_KNOTS as f64 * from.length_to(to).abs() / self.mover.build().radius);
        }
        parts *= if may_change || fitted { self.reading.fineness } else { 0.25 };
        parts = parts.ceil().max(steps_in(duration, self.dt));
        check_count(course.knots.len() as f64 + parts)?;
        let turns_back = from.speed * to.speed < 0.0 && from.speed.abs().min(to.speed.abs()) > 1e-6;
        if parts > 1.0 || turns_back {
            let (mut cuts, stop) = (shares(parts), from.speed / (from.speed - to.speed));
            if turns_back {
                cuts.retain(|cut| (cut - stop).abs() * duration > INSTANT);
                cuts.insert(cuts.partition_point(|&cut| cut < stop), stop);
            }
            let added = self.mover.interpolate(from, to, &cuts).into_iter().zip(cuts);
            let stopped = |(knot, cut)| if turns_back && cut == stop { Knot { speed: 0.0, ..knot } } else { knot };
            course.knots.extend(added.map(stopped));
        }
        course.knots.push(*to);
        Ok(())
    }

    /// Drives the course anew, a window at a time. What a window cannot make up is left to the next.
    fn fit(&self, pointer: &str, course: &mut Course<M>, given_at: &[usize]) -> Result<()> {
        let (along, radius) = (distances(&course.knots), self.mover.build().radius);
        let is_long = |from: usize, to: usize| to - from >= WINDOW_KNOTS && along[to] - along[from] >= 0.7 * radius;
        let (mut start, last) = (0, course.last());
        let given: Vec<Line> = given_at.iter().map(|&knot| course.line(knot)).collect();
        for &end in &given_at[1..] {
            if end < last && !(is_long(start, end) && is_long(end, last)) {
                continue;
            }
            let (wanted, window) = (course.knots[end], &mut course.knots[start..=end]);
            self.mover.redrive(window, &[]);
            steer_onto(self.mover, window, M::line(&wanted).into(), self.deadline);
            self.mover.align(window, end - start, &Goal::exactly(wanted));
            self.deadline.check("fitting the trajectory")?;
            start = end;
        }
        // Small errors that all lean one way pass step by step, but leave the fit far from the samples.
        let strays = |(&knot, given): (&usize, &Line)| {
            let (line, moves) = (course.line(knot), course.knots[knot].speed != 0.0);
            let is_near = (line.position - given.position).norm() < 0.1 * radius;
            !is_near || (moves && (line.tangent - given.tangent).norm() > 0.12)
        };
        let fault = "the samples up to it drift from where their speeds and steering lead";
        given_at.iter().zip(&given).position(strays).map_or(Ok(()), |index| Err(undrivable(pointer, index, fault)))
    }
}

fn undrivable(pointer: &str, index: usize, fault: &str) -> Error {
    let detail =
        format!("sample {index}: the vehicle cannot have driven here; {fault}. Check the units and the vehicle");
    Error::invalid(format!("{pointer}/{index}"), detail)
}
