//! Seeded properties of the corrections, judged by an integrator that shares nothing with them.

use nalgebra::DVector;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::deform::{Flaw, Warps};
use super::pose::{strength, three_shears};
use super::side::{bears, refined, sheared};
use super::{GapFill, Ramp, worst_residual};
use crate::geometry::{Frame, Shear, Vec2, Vec3, angle_between, lerp, wrap};
use crate::trajectory::Path;
use crate::vehicle::{Body, Configuration, Hitches, Limits, Rig, Span, Trailer};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn each(count: u64) -> impl Iterator<Item = Self> {
        (0..count).map(|seed| Self(Xoshiro256PlusPlus::seed_from_u64(seed)))
    }

    pub fn within(&mut self, most: f64) -> f64 {
        self.0.random_range(-most..most)
    }

    pub fn shift(&mut self, most: f64) -> Vec2 {
        Vec2::new(self.within(most), self.within(most))
    }

    pub fn frame(&mut self) -> Frame {
        Frame::new(self.shift(20.0), self.within(3.1))
    }

    /// About 20 m of left and right turns in one gear, within two thirds of the lock.
    fn path(&mut self, rig: &Rig, gear: f64) -> Path {
        let start = rig.configuration(self.shift(20.0), self.within(3.1), 0.0, Hitches::default());
        let side = self.within(1.0).signum();
        let mut span = |way: f64| Span::even(gear * (5.0 + self.within(1.0)), way * side * (0.3 + self.within(0.1)));
        Path::driven(rig, start, [1.0, 1.0, -1.0, -1.0].map(&mut span))
    }

    fn near(&mut self, rig: &Rig, config: &Configuration, metres: f64) -> Configuration {
        let (position, heading) = (config.frame.position + self.shift(metres), config.heading);
        rig.configuration(position, heading + self.within(0.1 * metres), config.steer, config.hitches)
    }
}

/// The derivative at 0, to about 1e-8 for values of about 10.
pub fn central_difference(function: impl Fn(f64) -> DVector<f64>) -> DVector<f64> {
    const STEP: f64 = 1e-6;
    (function(STEP) - function(-STEP)) / (2.0 * STEP)
}

pub fn rig(trailers: usize) -> Rig {
    Rig {
        is_differential: false,
        wheelbase: 2.7,
        track: 0.0,
        limits: Limits { speed: 3.0, reverse_speed: 2.0, accel: 1.0, steer: 0.6, steer_rate: 0.6, ..Limits::NONE },
        trailers: vec![Trailer { hitch_offset: 0.5, length: 3.0, max_hitch_angle: 1.2 }; trailers],
        bodies: vec![Body::rectangle(3.6, 0.9, 1.8); trailers + 1],
    }
}

/// Replays only the paces and the steering by the midpoint rule, and returns the most by which any
/// knot is missed in position, and in heading or the first hitch angle.
fn replay_error(rig: &Rig, path: &Path) -> [f64; 2] {
    const STEPS: usize = 200;
    let start = path.start();
    let mut state = [start.frame.position.x, start.frame.position.y, start.heading, start.hitches[0]];
    let mut worst = [0.0_f64; 2];
    for (pace, ends) in path.paces.iter().zip(path.knots.windows(2)) {
        let advanced = |from: [f64; 4], at: [f64; 4], u: f64, by: f64| {
            let speed = lerp(pace.start, pace.end, u);
            let turn = speed * lerp(ends[0].steer, ends[1].steer, u).tan() / rig.wheelbase;
            let bending = rig.trailers.first().map_or(0.0, |trailer| {
                turn - (speed * at[3].sin() - trailer.hitch_offset * turn * at[3].cos()) / trailer.length
            });
            let rates = [speed * at[2].cos(), speed * at[2].sin(), turn, bending];
            std::array::from_fn(|i| from[i] + by * rates[i])
        };
        for step in 0..STEPS {
            let (u, h) = (step as f64 / STEPS as f64, 1.0 / STEPS as f64);
            state = advanced(state, advanced(state, state, u, h / 2.0), u + h / 2.0, h);
        }
        worst[0] = worst[0].max((Vec2::new(state[0], state[1]) - ends[1].frame.position).norm());
        worst[1] = worst[1].max((state[2] - ends[1].heading).abs()).max((state[3] - ends[1].hitches[0]).abs());
    }
    worst
}

fn assert_drivable(rig: &Rig, path: &Path) {
    let [position, angle] = replay_error(rig, path);
    assert!(position < 3e-3 && angle < 3e-4, "the replay is off by {position} m and {angle} rad");
    assert!(path.knots.iter().all(|knot| knot.steer.abs() <= rig.limits.steer + 1e-9));
}

fn assert_same_pose(a: &Configuration, b: &Configuration) {
    assert!((a.frame.position - b.frame.position).norm() < 1e-9 && wrap(a.heading - b.heading).abs() < 1e-9);
}

fn at_knots(knots: [usize; 3], shears: &[Shear; 3]) -> Warps {
    Warps(knots.into_iter().zip(shears.map(Into::into)).collect())
}

#[test]
fn a_shear_is_refused_for_the_steering_or_the_stretch_that_it_leads_to() {
    let check = |lambda, curvature: Option<f64>, least_stretch, max_curvature| {
        let shear = Shear { point: Vec2::zeros(), tangent: Vec2::x(), lambda };
        let tangents = [Vec3::x(), Vec3::new(1.0, 1.0, 0.0).normalize()];
        Warps([(0, shear.into())].into_iter().collect()).check(
            &tangents,
            |&at| (at, curvature),
            least_stretch..2.0,
            max_curvature,
        )
    };
    // On the diagonal, a shear of −0.5 squashes the path to √(5/8), which about doubles its curvature.
    assert!(check(-0.5, Some(0.1), 0.5, 0.203).is_ok());
    assert!(matches!(check(-0.5, Some(0.1), 0.5, 0.202), Err(Flaw::Steering)));
    assert!(matches!(check(-0.5, None, 0.8, 0.0), Err(Flaw::Stretch)));
    // One of −2 turns it back on itself, which only a vehicle that turns on the spot can follow.
    assert!(matches!(check(-2.0, Some(0.0), 0.5, 1.0), Err(Flaw::Stretch)));
    assert!(check(-2.0, None, 0.5, 0.0).is_ok());
}

#[test]
fn three_shears_land_exactly_and_the_gentler_root_is_first() {
    let mut solved = 0;
    for mut dice in Dice::each(2000) {
        let (lines, end) = ([dice.frame(), dice.frame(), dice.frame()], Frame::new(dice.shift(20.0), 0.0));
        let target = Frame::new(end.position + dice.shift(1.0), dice.within(0.2));
        let roots = three_shears(lines, end, target);
        for root in &roots {
            let reached = at_knots([0, 1, 2], root).moved(3, end.into()).0.frame();
            assert!((reached.position - target.position).norm() < 1e-8);
            assert!(angle_between(reached.direction, target.direction).abs() < 1e-8);
        }
        assert!(roots.is_sorted_by_key(strength));
        solved += usize::from(!roots.is_empty());
    }
    assert!(solved > 1600, "only {solved} were solved");
}

#[test]
fn shears_along_one_straight_have_no_root() {
    let on_axis = |x: f64| Frame::new(Vec2::new(x, 0.0), 0.0);
    assert!(three_shears([0.0, 2.0, 4.0].map(on_axis), on_axis(9.0), Frame::new(Vec2::new(9.0, 0.5), 0.0)).is_empty());
}

#[test]
fn a_deformed_path_lands_is_continuous_and_is_what_its_commands_drive() {
    let (rig, mut corrected) = (rig(0), 0);
    for (mut dice, gear) in Dice::each(200).zip([1.0, -1.0].into_iter().cycle()) {
        let path = dice.path(&rig, gear);
        let target = dice.near(&rig, path.end(), 0.4);
        let knots = [0, path.paces.len() / 3, path.paces.len() / 2];
        let roots = three_shears(knots.map(|knot| path.knots[knot].frame), path.end().frame, target.frame);
        let Some(root) = roots.first() else { continue };
        let mut shears = at_knots(knots, root);
        if !bears(&rig, &path, &shears) {
            continue;
        }
        corrected += 1;
        // Just before and just after a deformation point, the two maps must give one state.
        for knot in knots {
            let [before, after] = [knot, knot + 1].map(|index| shears.moved(index, path.knots[knot].frame.into()));
            assert!((before.0.position - after.0.position).norm() < 1e-10);
            assert!((before.1 * before.0.tangent - after.1 * after.0.tangent).norm() < 1e-12);
            let [x, y] = [Vec3::x(), Vec3::y()].map(|axis| shears.stretched(knot + 1, axis));
            assert!((x.cross(&y).z - 1.0).abs() < 1e-12);
        }
        let deformed = sheared(&rig, &refined(&rig, &path, &mut shears), &shears);
        assert_eq!(deformed.start(), path.start());
        assert_same_pose(deformed.end(), &target);
        assert_drivable(&rig, &deformed);
    }
    assert!(corrected > 120, "only {corrected} were corrected");
}

#[test]
fn a_path_that_just_bears_its_shears_keeps_the_lock_where_its_spans_are_cut() {
    let (loose, mut touching) = (rig(0), 0);
    let widest = |path: &Path| path.knots.iter().map(|knot| knot.steer.abs()).fold(0.0, f64::max);
    for mut dice in Dice::each(200) {
        let start = loose.configuration(Vec2::zeros(), 0.0, 0.4, Hitches::default());
        let path = Path::driven(&loose, start, [Span::even(12.0, 0.4)]);
        let target = dice.near(&loose, path.end(), 0.2);
        let knots = [0, path.paces.len() / 3, path.paces.len() / 2];
        let roots = three_shears(knots.map(|knot| path.knots[knot].frame), path.end().frame, target.frame);
        let Some(mut shears) = roots.first().map(|root| at_knots(knots, root)) else { continue };
        let lock = widest(&sheared(&loose, &path, &shears));
        let tight = Rig { limits: Limits { steer: lock, ..loose.limits }, ..rig(0) };
        if lock < loose.limits.steer && bears(&tight, &path, &shears) {
            let cut = refined(&tight, &path, &mut shears);
            touching += usize::from(widest(&sheared(&loose, &cut, &shears)) > lock + 1e-9);
            assert!(widest(&sheared(&tight, &cut, &shears)) < lock + 1e-11);
        }
    }
    assert!(touching > 10, "only {touching} would have passed the lock");
}

fn straighten(rig: &Rig, side: &mut Path, lengths: [f64; 2]) {
    lengths.into_iter().for_each(|length| Ramp { length, curvature: 0.0 }.drive(rig, side));
}

#[test]
fn a_stub_ends_in_a_straight_of_the_length_asked_for() {
    let rig = rig(0);
    for (mut dice, gear) in Dice::each(100).zip([1.0, -1.0].into_iter().cycle()) {
        let mut side = dice.path(&rig, gear);
        let before = side.length();
        let (counter_steer, straight) = (gear * dice.within(3.0).max(0.0), gear * (2.0 + dice.within(1.0)));
        straighten(&rig, &mut side, [counter_steer, straight]);
        assert!((side.length() - before - (counter_steer + straight).abs()).abs() < 1e-9);
        assert!(side.knots.iter().rev().take(2).all(|knot| knot.steer == 0.0));
        assert!((side.paces[side.paces.len() - 1].length() - straight).abs() < 1e-12);
        assert_drivable(&rig, &side);
    }
}

/// Two sides whose stubs would meet, had the second's fixed end not been moved.
fn gap<'a>(dice: &mut Dice, rig: &'a Rig, metres: f64, hitch: f64, both: bool) -> (GapFill<'a>, [Configuration; 2]) {
    let mut first = dice.path(rig, 1.0);
    straighten(rig, &mut first, [2.0, 1.0]);
    let mut onward = Path::at(*first.end());
    for (length, curvature) in [(1.0, 0.0), (2.0, 0.1), (2.0, 0.1)] {
        Ramp { length, curvature }.drive(rig, &mut onward);
    }
    let mut goal = dice.near(rig, onward.end(), metres);
    goal.hitches[0] += hitch;
    let ends = [*first.start(), goal];
    (GapFill::new(rig, [first, Path::driven(rig, goal, onward.reversed().spans())], both), ends)
}

#[test]
fn a_filled_gap_joins_both_fixed_ends_without_a_stop() {
    let (rig, mut filled, mut on_second) = (rig(0), 0, 0);
    for (mut dice, both) in Dice::each(200).zip([true, false].into_iter().cycle()) {
        let (fill, [start, goal]) = gap(&mut dice, &rig, 0.5, 0.0, both);
        let Some(correction) = fill.corrections().next() else { continue };
        filled += 1;
        on_second += usize::from(!correction.0[1].0.is_empty());
        assert!(both || correction.0[1].0.is_empty());
        let path = fill.weld(&correction);
        assert_eq!(*path.start(), start);
        assert_same_pose(path.end(), &goal);
        assert_eq!((path.end().steer, path.seams[0].shears.len()), (goal.steer, 3));
        assert!(path.paces.iter().all(|pace| pace.length() > 0.0));
        assert_drivable(&rig, &path);
    }
    assert!(filled >= 190 && on_second >= 10, "{filled} were filled, {on_second} with shears on the second side");
}

#[test]
fn closing_a_gap_makes_the_hitch_angles_meet() {
    let (rig, mut closed) = (rig(1), 0);
    for mut dice in Dice::each(60) {
        let hitch = dice.within(0.05);
        let (fill, [start, goal]) = gap(&mut dice, &rig, 0.3, hitch, true);
        let Some(mut path) = fill.corrections().next().and_then(|correction| fill.close(&correction)) else { continue };
        closed += 1;
        assert_eq!((path.start().hitches, path.end().hitches), (start.hitches, goal.hitches));
        assert_same_pose(path.end(), &goal);
        assert_drivable(&rig, &path);
        assert!(worst_residual(&path.tow(&rig)) < 1e-7);
    }
    assert!(closed >= 45, "only {closed} were closed");
}
