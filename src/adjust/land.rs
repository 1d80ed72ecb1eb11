//! Landing one knot of a course on an aim, and arriving there in the goal's whole state.

use std::iter::successors;
use std::ops::Range;

use super::course::{Aim, Course, Goal, KnotOf, distances};
use super::job::Job;
use super::mover::Mover;
use super::steer::{BENDS, bend, steer_onto};
use super::ways::{Choice, Way, ways};
use crate::affine::{Bend, Line, SpeedBlend, Vec3};

/// How much a deformation may stretch or squash any part of the path.
const STRETCH: Range<f64> = 0.1..10.0;
/// One knot in so many is probed before a candidate is checked in full.
const PROBE_STRIDE: usize = 6;
/// How many ways are probed for each candidate that is wanted.
const PROBED: usize = 4;

/// How many candidates of each kind a landing offers.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    pub gentle: usize,
    /// Whether the path may be bent, and be deformed strongly after that has failed.
    pub persists: bool,
    /// Deformations stronger than this are tried only after bending the path.
    pub strength: f64,
    /// Whether the optimiser, where it is used, may be left to do all of the landing.
    pub may_miss: bool,
}

impl Patience {
    pub const fn of(gentle: usize) -> Self {
        Self { gentle, persists: true, strength: 0.8, may_miss: true }
    }
}

impl<M: Mover> Job<'_, M> {
    /// Courses whose knot `span.end` is on `aim`, changed only after `span.start`; gentlest first.
    pub fn landings<'s>(
        &'s self,
        course: &'s Course<M>,
        span: Range<usize>,
        aim: Aim,
        choice: Choice<'s>,
        patience: Patience,
    ) -> impl Iterator<Item = Course<M>> + 's {
        let (end, is_there) = (span.end, aim.is_met_by(course.line(span.end)));
        let is_open = !is_there && !span.is_empty();
        let mut gentle = if is_open { ways(self.mover, course, &span, aim, &choice) } else { Vec::new() };
        // A caller who says how or where to deform means the path as it is, if that can be done at all.
        let bound = match (choice.knots, choice.method) {
            ([], None) => patience.strength,
            ([], Some(_)) => 3.0 * patience.strength,
            _ => f64::MAX,
        };
        let strong = gentle.split_off(gentle.partition_point(|way| way.strength <= bound));
        let applied = move |ways: Vec<Way<M>>, count: usize| {
            ways.into_iter()
                .take(PROBED * count.max(4))
                .take_while(|_| !self.is_over())
                .filter_map(move |way| self.apply(course, end, way))
                .take(count)
        };
        let persists = patience.persists && is_open;
        let bent = persists
            .then_some(span)
            .into_iter()
            .flat_map(move |span| self.bent_landings(course, span, aim, choice, patience.strength));
        (is_there.then(|| course.clone()).into_iter())
            .chain(applied(gentle, if self.is_mending() { 1 } else { patience.gentle }))
            .chain((is_open && patience.may_miss && self.is_mending()).then(|| course.clone()))
            .chain(bent)
            .chain(applied(strong, if persists { patience.gentle } else { 0 }))
    }

    /// Bends the path ever closer to the aim, and lands it by deformations where gentle ones can.
    fn bent_landings<'s>(
        &'s self,
        course: &Course<M>,
        span: Range<usize>,
        aim: Aim,
        choice: Choice<'s>,
        strength: f64,
    ) -> impl Iterator<Item = Course<M>> + use<'s, M> {
        let (from, end) = (choice.knots.first().copied().unwrap_or(span.start), span.end);
        let bent_again = move |course: &Course<M>| {
            let mut bent = (!self.is_over() && !aim.is_met_by(course.line(end))).then(|| course.clone())?;
            bent.record.bent = true;
            bent.touch(from);
            bend(self.mover, &mut bent.knots[from..], end - from, aim).then_some(bent)
        };
        let landed = move |bent: Course<M>| {
            if aim.is_met_by(bent.line(end)) {
                return Some(choice.method.is_none().then_some(bent));
            }
            let ways = ways(self.mover, &bent, &span, aim, &choice).into_iter();
            let mut gentle = ways.take_while(|way| way.strength <= strength).take(4).peekable();
            gentle.peek().is_some().then(|| gentle.find_map(|way| self.apply(&bent, end, way)))
        };
        // Further bends differ ever less, so a few that get as far as being checked are enough.
        let is_open = move |bent: &Course<M>| {
            !choice.is_final || self.is_open(bent.knots[from..].iter().step_by(PROBE_STRIDE).map(M::line))
        };
        successors(bent_again(course), bent_again).take(BENDS).take_while(is_open).filter_map(landed).take(3).flatten()
    }

    /// Whether a way is worth applying. Most fail here, at a small part of the cost of finding out later.
    fn is_promising(&self, course: &Course<M>, end: usize, way: &Way<M>) -> bool {
        let skipped = usize::from(way.cut.is_some());
        let moved = |index: usize| {
            let (line, before) = (course.line(index), way.warps.iter().rev().filter(|(at, _)| *at < index + skipped));
            before.fold((line.position, line.tangent), |at, (_, warp)| warp.apply(at))
        };
        let is_drivable = |index: usize| {
            let stretch = moved(index).1.norm();
            let can_steer = self.mover.can_steer(&course.knots[index], stretch);
            if !can_steer {
                self.refuse(|| "no change was admissible; with the gentlest, the steering would pass its limit".into());
            }
            can_steer && STRETCH.contains(&stretch)
        };
        let mut knots = way.warps[0].0 + 1 - skipped..end + 1;
        let line = |(position, tangent): (Vec3, Vec3)| Line { position, tangent: tangent.normalize() };
        knots.clone().step_by(PROBE_STRIDE).all(is_drivable)
            && (!way.is_final || self.is_open(knots.clone().step_by(PROBE_STRIDE).map(moved).map(line)))
            && knots.all(is_drivable)
    }

    fn apply(&self, course: &Course<M>, end: usize, way: Way<M>) -> Option<Course<M>> {
        let mut deformed = self.is_promising(course, end, &way).then(|| course.clone())?;
        if let Some(knot) = way.cut {
            deformed.knots.insert(way.warps[0].0, knot);
        }
        for (index, knot) in deformed.knots.iter_mut().enumerate().skip(way.warps[0].0 + 1) {
            let before = way.warps.iter().rev().filter(|(at, _)| *at < index);
            knot.speed *= before.fold(M::line(knot).tangent, |tangent, (_, warp)| warp.turn(tangent)).norm();
        }
        self.mover.deform(&mut deformed.knots, &way.warps);
        deformed.record.warps.extend(way.warps.iter().rev());
        deformed.touch(way.warps[0].0);
        deformed.record.method = Some(way.method);
        Some(deformed)
    }

    /// Gives the last knot, which is on the goal's aim, the rest of the goal's state. The path may
    /// change after knot `from`, and the speed after knot `blend_from` or else over the last stretch.
    pub fn arrive(&self, course: &mut Course<M>, from: usize, blend_from: Option<usize>, goal: &Goal<M::Shape>) {
        let (build, end) = (self.mover.build(), *course.end());
        // A robot that turns on the spot has only its turn rate to blend.
        let spins = !build.is_car && end.speed == 0.0 && goal.knot.speed == 0.0;
        let factor = if spins { M::steering(&goal.knot) / M::steering(&end) } else { goal.knot.speed / end.speed };
        if (0.2..5.0).contains(&factor) && (factor - 1.0).abs() > 1e-12 && from < course.last() {
            let (earliest, needed) = (course.knots[from].t, 4.0 * (goal.knot.speed - end.speed).abs() / build.accel);
            let begin = blend_from.map_or(end.t - needed.max(0.25 * (end.t - earliest)), |knot| course.knots[knot].t);
            let blend = SpeedBlend { during: [begin.max(earliest), end.t], factor };
            course.rescale(self.mover, |t| blend.at(t));
        }
        let last = course.last();
        self.mover.align(&mut course.knots[from..], last - from, goal);
    }

    /// Restores the curvature at the last knot, which a deformation has changed, within the last
    /// few metres after knot `from`. The pose there stays as it is.
    pub fn settle_steering(&self, course: &mut Course<M>, from: usize, goal: &KnotOf<M>) -> bool {
        let Some((wanted, reached)) = self.mover.curvature(goal).zip(self.mover.curvature(course.end())) else {
            return true;
        };
        let (build, along, aim) = (self.mover.build(), distances(&course.knots), M::line(course.end()).into());
        if (wanted - reached).abs() * build.radius < 1e-11 || self.is_mending() {
            return true;
        }
        let (total, steering) = (along[course.last()], (M::steering(goal) - M::steering(course.end())).abs());
        let window = (1.5 * build.radius).max(10.0 * goal.speed.abs() * steering / build.steering_rate);
        let settled = [window, 3.0 * window].into_iter().find_map(|window| {
            let start = along.partition_point(|&at| at < total - window).saturating_sub(1).max(from);
            let ramp = (total - along[start]) / 3.0;
            let bend = |at: &f64| Bend {
                curvature: Vec3::z() * (wanted - reached) * (1.0 - (total - at) / ramp).max(0.0),
                stretch: 0.0,
            };
            let mut tail = (ramp > 0.0).then(|| course.knots[start..].to_vec())?;
            self.mover.redrive(&mut tail, &along[start..].iter().map(bend).collect::<Vec<_>>());
            steer_onto(self.mover, &mut tail, aim, self.deadline).then_some((start, tail))
        });
        let Some((start, tail)) = settled else {
            self.refuse(|| "too little of the trajectory may change to reach the final steering".into());
            return false;
        };
        course.knots[start..].copy_from_slice(&tail);
        course.touch(start);
        true
    }

    /// Courses that lead `head`, changed after knot `from`, into the first of `rest`, and go on with those.
    pub fn rejoined<'s>(
        &'s self,
        head: &'s Course<M>,
        from: usize,
        rest: &'s [KnotOf<M>],
        patience: Patience,
    ) -> impl Iterator<Item = Course<M>> + 's {
        let (span, goal) = (from..head.last(), Goal::exactly(rest[0]));
        let aim = Aim::of(self.mover, &goal);
        self.landings(head, span, aim, Choice::default(), patience).filter_map(move |mut course| {
            if rest.len() == 1 {
                return self.complete(&mut course, from, &goal).then_some(course);
            }
            self.settle_steering(&mut course, from, &rest[0]).then(|| {
                self.arrive(&mut course, from, None, &goal);
                course.append(rest);
                course
            })
        })
    }

    /// All that follows landing the very last knot.
    pub fn complete(&self, course: &mut Course<M>, from: usize, goal: &Goal<M::Shape>) -> bool {
        let steers_later = self.mover.build().is_car && goal.knot.speed == 0.0;
        let is_settled = steers_later || self.settle_steering(course, from, &goal.knot);
        is_settled.then(|| self.arrive(course, from, None, goal)).is_some()
    }
}
