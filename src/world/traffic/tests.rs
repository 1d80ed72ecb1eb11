//! The continuous checks, against distances that are measured at many instants.

use std::sync::Arc;

use super::{Berth, Lookout, Move, Mover, Traffic, overlap, standing};
use crate::affine::tests::{Dice, rig};
use crate::deadline::Deadline;
use crate::geometry::{Vec2, lerp};
use crate::vehicle::{Body, Configuration, Hitches, Hold, Rig};

const INSTANTS: usize = 300;
const ROOM: f64 = 0.2;

/// A disc, a cart or a rig that wanders about the origin for five seconds.
fn wanderer(dice: &mut Dice) -> Mover {
    let mut mover = match dice.within(1.5) {
        ..-0.5 => Mover::disc(0.3, true),
        ..0.5 => Mover::new(vec![Body::rectangle(1.0, 0.4, 0.7)], Vec::new(), true),
        _ => Mover::new(rig(1).bodies, rig(1).trailers, true),
    };
    let (mut position, velocity) = (dice.shift(7.0), dice.shift(1.5));
    for step in 0..=10 {
        mover.push(0.5 * f64::from(step), position, dice.within(0.6), &[dice.within(0.5)]);
        position += 0.5 * velocity + dice.shift(0.3);
    }
    mover
}

fn traffic_of(mover: Mover) -> Traffic {
    Traffic::new(vec![Arc::new(mover)], 0.0, &Deadline::never()).unwrap()
}

fn at_origin(rig: &Rig, steer: f64) -> Configuration {
    rig.configuration(Vec2::zeros(), 0.0, steer, Hitches::default())
}

fn distance(rig: &Rig, config: &Configuration, mover: &Mover, t: f64) -> f64 {
    let mut least = f64::INFINITY;
    for (body, placed) in rig.bodies.iter().zip(rig.place(config)) {
        for (index, theirs) in mover.bodies.iter().enumerate() {
            least = least.min(body.parts[0].separation(placed.frame, &theirs.parts[0], mover.frame(index, t)).gap);
        }
    }
    least - mover.radius
}

fn instants([from, until]: [f64; 2]) -> impl Iterator<Item = f64> {
    (0..=INSTANTS).map(move |k| lerp(from, until, k as f64 / INSTANTS as f64))
}

#[test]
fn an_encounter_is_found_exactly_where_there_is_one() {
    let (rig, mut counts) = (rig(1), [0; 2]);
    for mut dice in Dice::each(300) {
        let (traffic, speed, steer) = (traffic_of(wanderer(&mut dice)), dice.within(2.0), dice.within(0.5));
        let (start, times) = (at_origin(&rig, steer), [2.0, 2.3]);
        let config = |share: f64| rig.hold(&start, Hold::even(speed, steer, 0.3 * share));
        let at = |share: f64| (config(share), (speed, speed * start.curvature));
        let distances = instants([0.0, 1.0]).map(|u| distance(&rig, &config(u), &traffic.movers[0], 2.0 + 0.3 * u));
        let least = distances.fold(f64::INFINITY, f64::min).max(0.0);
        let meets = |room: f64| {
            Lookout::new(&traffic, &rig, 0.0, Berth { room, headway: 0.0 }).encounter(&Move { times, at: &at })
        };
        assert!(meets(least + 1e-4).is_some(), "{least}");
        assert!(least < 0.01 || meets(least - 0.01).is_none(), "{least}");
        counts[usize::from(least < 0.01)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn the_blocked_times_hold_every_instant_that_is_too_near_and_few_others() {
    let (rig, mut blocked, mut counts) = (rig(1), Vec::new(), [0; 2]);
    for mut dice in Dice::each(200) {
        let (traffic, config) = (traffic_of(wanderer(&mut dice)), at_origin(&rig, 0.0));
        Lookout::new(&traffic, &rig, 0.0, Berth { room: ROOM, headway: 0.0 }).blocked(
            [&config; 2],
            0.0,
            0.0,
            &mut blocked,
        );
        for t in instants([0.0, 5.0]) {
            let is_blocked = blocked.iter().any(|&[from, until]| from <= t && t <= until);
            let distance = distance(&rig, &config, &traffic.movers[0], t);
            assert!(if is_blocked { distance < ROOM + 0.35 } else { distance >= ROOM }, "{distance} at {t}");
            counts[usize::from(is_blocked)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 5_000), "{counts:?}");
}

#[test]
fn nothing_is_too_thin_or_too_fast() {
    let (rig, mut bullet) = (rig(0), Mover::disc(0.0, true));
    bullet.push(7.0, Vec2::new(1.0, -500.0), 0.0, &[]);
    bullet.push(7.000_001, Vec2::new(1.0, 500.0), 0.0, &[]);
    let (traffic, config) = (traffic_of(bullet), at_origin(&rig, 0.0));
    let meets = |times: [f64; 2], headway: f64| {
        let lookout = Lookout::new(&traffic, &rig, 0.0, Berth { room: 0.0, headway });
        lookout.encounter(&Move { times, at: &standing(&config) }).is_some()
    };
    assert!(meets([0.0, 1_000.0], 0.0) && !meets([0.0, 7.0], 0.0) && !meets([7.1, 9.0], 0.0));
    assert!(meets([7.1, 9.0], 0.11) && !meets([7.1, 9.0], 0.09));
}

#[test]
fn with_a_headway_the_overlap_is_a_band() {
    assert_eq!(overlap([0.0, 4.0], [3.0, 9.0], 0.0)[..], [[3.0; 2], [4.0; 2]]);
    assert!(overlap([0.0, 4.0], [6.0, 9.0], 1.0).is_empty());
    let band = [[0.0, 0.0], [1.0, 0.0], [4.0, 3.0], [4.0, 4.0], [3.0, 4.0], [0.0, 1.0]];
    assert_eq!(overlap([0.0, 4.0], [0.0, 4.0], 1.0)[..], band);
}
