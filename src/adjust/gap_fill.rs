//! Joining two trajectories: stubs on both, deformations of the first, and a blend of the speed.

use super::answer::listed_shear;
use super::course::{Course, Goal, KnotOf, distances};
use super::job::{Job, Operation, Setting, not_correctable};
use super::land::Patience;
use super::mover::{Free, Mover};
use super::stub::Phase;
use super::ways::Choice;
use super::{Adjusted, GapFillRequest};
use crate::error::Result;
use crate::geometry::lerp;
use crate::scenario::{Blend, GapSize, Join};
use crate::vehicle::model::Class;

/// The shares of a stub's length that go to its counter-steer, in the order tried.
const COUNTER_STEERS: [f64; 3] = [0.6, 0.85, 0.3];

/// Both sides of a gap, grown towards each other.
struct Prepared<M: Mover> {
    head: Course<M>,
    /// From the seam to the start of the second trajectory.
    tail: Vec<KnotOf<M>>,
    /// How many steps of straight lie before and after the seam.
    straights: [usize; 2],
}

/// How to cross a gap: the signed length of each side's stub, and the speed where they meet.
#[derive(Clone, Copy)]
struct Crossing {
    lengths: [f64; 2],
    speed: f64,
}

impl Operation for GapFillRequest {
    fn setting(&self) -> Setting<'_> {
        self.setting_of(&self.first)
    }

    /// The planner crosses the gap and nothing else. If it cannot either, deformation's reason stands.
    fn fall_back<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let first = job.read("/first", &self.first, f64::INFINITY)?.course;
        let second = job.read("/second", &self.second, f64::INFINITY)?.course;
        // Fitted knots need not end on their last sample, nor be right in their hitch angles.
        let is_exact = !first.record.fitted && !second.record.fitted;
        let planned = is_exact.then(|| job.replanned(first, &[Goal::exactly(second.knots[0])], &second.knots));
        Ok(planned.and_then(Result::ok).flatten())
    }

    fn attempt<M: Mover>(&self, job: &Job<M>) -> Result<Option<Adjusted>> {
        let mut first = job.read("/first", &self.first, self.not_before)?;
        let mut second = job.read("/second", &self.second, f64::INFINITY)?;
        job.check_fixed_part(&first.course, first.first)?;
        job.check_fixed_part(&second.course, second.first).map_err(|_| {
            not_correctable("the second trajectory collides or leaves the world; repair it first").at("/second")
        })?;
        if second.course.record.fitted {
            // Fitting stops short of the last sample where the steering is at its limit.
            let patience = Patience::of(1);
            let landed = job.rejoined(&second.course, 0, &[second.end], patience).next();
            second.course = landed.unwrap_or(second.course);
        }
        let last = first.course.last();
        let across = (second.course.line(0).position - first.course.line(last).position).try_normalize(1e-9);
        for knot in [&mut first.course.knots[last], &mut second.course.knots[0]] {
            *knot = across.and_then(|tangent| job.mover.pivoted(knot, tangent)).unwrap_or(*knot);
        }
        let (head, onward) = (&first.course, &second.course.knots[0]);
        let crossings = job.crossings(head.end(), onward);
        let with_stubs = || {
            let stubs = crossings.iter().flat_map(|&crossing| COUNTER_STEERS.map(|share| (crossing, share)));
            stubs.filter_map(|(crossing, share)| job.with_stubs(head, onward, crossing, share))
        };
        let fill = |prepared: Prepared<M>, persists: bool| {
            job.fill(&prepared, first.first, &second.course, &second.end, Patience { persists, ..Patience::of(3) })
        };
        let direct = || job.without_stubs(head, onward).and_then(|prepared| fill(prepared, true));
        // Stubs would line trailers up just where the second trajectory wants them as they were.
        let build = job.mover.build();
        let shuns_stubs = build.tows || job.is_mending() || job.gap(head.end(), onward).abs() < 0.05 * build.radius;
        Ok((shuns_stubs.then(direct).flatten())
            .or_else(|| with_stubs().find_map(|prepared| fill(prepared, false)))
            .or_else(|| with_stubs().find_map(|prepared| fill(prepared, true)))
            .or_else(|| (!shuns_stubs).then(direct)?))
    }
}

impl<M: Mover> Job<'_, M> {
    /// How far ahead of one knot the other lies.
    fn gap(&self, from: &KnotOf<M>, to: &KnotOf<M>) -> f64 {
        let (from, to) = (M::line(from), M::line(to));
        let across = to.position - from.position;
        across.dot(&(from.tangent + to.tangent).try_normalize(1e-9).unwrap_or(from.tangent))
    }

    /// A speed for covering `length` from or to a standstill.
    fn cruise(&self, length: f64) -> f64 {
        let build = self.mover.build();
        (0.5 * build.accel * length.abs()).sqrt().min(build.speeds[usize::from(length < 0.0)]).copysign(length)
    }

    /// A side that moves keeps its gear. One at rest sets off towards the other, or in its gear.
    fn crossings(&self, from: &KnotOf<M>, to: &KnotOf<M>) -> Vec<Crossing> {
        let (build, gap, speeds) = (self.mover.build(), self.gap(from, to), [from.speed, to.speed]);
        let mut choices = [gap, from.speed + to.speed, -gap]
            .map(|otherwise| speeds.map(|speed| if speed == 0.0 { otherwise.signum() } else { speed.signum() }))
            .to_vec();
        choices.dedup();
        choices.retain(|gears| gears.iter().all(|&gear| gear > 0.0 || build.speeds[1] > 0.0));
        let crossing = |gears: [f64; 2]| {
            if gears[0] == gears[1] {
                let length = gears[0] * (gears[0] * gap).max(0.2 * build.radius);
                let mean = (from.speed + to.speed) / 2.0;
                let speed = if from.speed * to.speed == 0.0 { self.cruise(length) } else { mean };
                return Crossing { lengths: [length / 2.0; 2], speed: gears[0] * speed.abs().max(mean.abs()) };
            }
            // Each side needs room to stop, and one of them covers the gap as well.
            let mut lengths =
                [0, 1].map(|side| gears[side] * (speeds[side].powi(2) / build.accel + 0.2 * build.radius));
            let short = gap - lengths[0] - lengths[1];
            lengths[usize::from(short * gears[0] < 0.0)] += short;
            Crossing { lengths, speed: 0.0 }
        };
        choices.into_iter().map(crossing).collect()
    }

    fn with_stubs(&self, first: &Course<M>, onward: &KnotOf<M>, crossing: Crossing, share: f64) -> Option<Prepared<M>> {
        let (mut head, mut tail) = (first.clone(), vec![*onward]);
        let stub = |knots: &mut Vec<KnotOf<M>>, length: f64, time: f64| {
            let own = knots[knots.len() - 1].speed;
            let speed = match (own, crossing.speed) {
                (0.0, 0.0) => self.cruise(length),
                _ => lerp(own * own, crossing.speed.powi(2), share).sqrt().copysign(length),
            };
            let phase = |part: f64, from: f64, speed: f64| Phase {
                duration: time * 2.0 * part * length / (from + speed),
                speed,
                steering: 0.0,
            };
            self.grow(knots, phase(share, own, speed))?;
            let straight_from = knots.len();
            self.grow(knots, phase(1.0 - share, speed, crossing.speed))?;
            Some(knots.len() - straight_from)
        };
        let straights = [stub(&mut head.knots, crossing.lengths[0], 1.0)?, stub(&mut tail, crossing.lengths[1], -1.0)?];
        tail.reverse();
        Some(Prepared { head, tail, straights })
    }

    /// For a gap with no room for stubs: the first side drives on into the second's speed and steering.
    fn without_stubs(&self, first: &Course<M>, onward: &KnotOf<M>) -> Option<Prepared<M>> {
        let (mut head, from) = (first.clone(), first.end());
        let duration = 2.0 * self.gap(from, onward) / (from.speed + onward.speed);
        if from.speed * onward.speed >= 0.0 && duration.is_finite() && duration > self.dt {
            self.grow(&mut head.knots, Phase { duration, speed: onward.speed, steering: M::steering(onward) })?;
        } else if from.speed == 0.0 && onward.speed == 0.0 {
            self.grow_steering(&mut head.knots, M::steering(onward))?;
        }
        Some(Prepared { head, tail: vec![*onward], straights: [0; 2] })
    }

    fn fill(
        &self,
        Prepared { head, tail, straights }: &Prepared<M>,
        first: usize,
        second: &Course<M>,
        end: &KnotOf<M>,
        patience: Patience,
    ) -> Option<Adjusted> {
        let (seam, meeting) = (head.last(), Goal::exactly(tail[0]));
        let (apart, lines) = (first..seam, [head.line(seam), M::line(&tail[0])]);
        let gap = GapSize {
            position: (lines[0].position - lines[1].position).norm(),
            heading: lines[0].tangent.angle(&lines[1].tangent),
            hitch_angle: M::hitch_gap(head.end(), &tail[0]),
        };
        self.landings(head, apart.clone(), lines[1].into(), Choice::default(), patience).find_map(|mut course| {
            let from = course.first_change(&apart);
            self.settle_steering(&mut course, from, &tail[0]).then_some(())?;
            // A straight too short for the whole difference shares it with what comes before.
            let (begin, mismatch) = (seam - straights[0], (course.end().speed - tail[0].speed).abs());
            let is_long = (course.end().t - course.knots[begin].t) * self.mover.build().accel > 3.0 * mismatch;
            self.arrive(&mut course, from, is_long.then_some(begin), &meeting);
            course.record.seam = Some(seam);
            course.touch(seam.saturating_sub(1));
            course.append(tail);
            let mut goal = (course.last(), second.knots[0]);
            course.append(&second.knots);
            if second.record.fitted {
                (goal, course.record.fitted) = ((course.last(), *end), true);
            }
            let free = Free { span: first..goal.0, pinned: first };
            let answer = self.conclude(&mut course, &free, &Goal::exactly(goal.1))?;
            // Mending draws the path anew, and leaves no straights.
            let straights = if self.is_mending() { [0; 2] } else { *straights };
            Some(Adjusted { joins: vec![self.join(&course, course.record.seam?, straights, gap)], ..answer })
        })
    }

    fn join(&self, course: &Course<M>, seam: usize, [before, after]: [usize; 2], gap: GapSize) -> Join {
        let (build, straight) = (self.mover.build(), &course.knots[seam - before..=seam + after]);
        let shears = course.record.warps.iter().rev().filter(|_| build.class == Class::Two);
        Join {
            t: course.knots[seam].t,
            gap,
            deformations: shears.map(|(knot, warp)| listed_shear(course.knots[*knot].t, warp, build.origin)).collect(),
            blend: Blend {
                length: distances(straight)[before + after],
                from_speed: straight[0].speed.abs(),
                to_speed: straight[before + after].speed.abs(),
            },
            ..Join::default()
        }
    }
}
