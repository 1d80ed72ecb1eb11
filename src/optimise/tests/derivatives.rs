//! The derivatives of the model and of the gaps to obstacles, against central differences.

use nalgebra::{DVector, SVector};

use crate::affine::tests::{Dice, central_difference, rig};
use crate::deadline::Deadline;
use crate::geometry::Vec2;
use crate::optimise::Scales;
use crate::optimise::contacts::Contacts;
use crate::optimise::dynamics::{bow_per_steer, dynamics, geometry};
use crate::optimise::stages::{HEADING, HITCHES, SPEED, STEER, Stages};
use crate::vehicle::{Configuration, Gear, Pace, Rig, Span};
use crate::world::{Obstacle, World};

/// With two trailers.
const X: usize = HITCHES + 2;
const V: usize = X + 3;

/// A state, and then a command: the changes of speed and of steering, and their duration.
type Variables = SVector<f64, V>;

fn variables(dice: &mut Dice) -> Variables {
    let mut variables =
        Variables::from([20.0, 20.0, 3.1, 0.5, 0.0, 0.8, 0.8, 0.4, 0.1, 0.1].map(|most: f64| most * dice.within(1.0)));
    variables[SPEED] = dice.within(1.0).signum() * (1.5 + dice.within(1.0));
    variables[X + 2] += 0.2;
    variables
}

fn nudged(mut variables: Variables, index: usize, nudge: f64) -> Variables {
    variables[index] += nudge;
    variables
}

fn configuration(rig: &Rig, at: &Variables) -> Configuration {
    rig.configuration(Vec2::new(at[0], at[1]), at[HEADING], at[STEER], [at[HITCHES], at[HITCHES + 1], 0.0, 0.0])
}

fn span(at: &Variables) -> Span {
    let pace = Pace { start: at[SPEED] * at[X + 2], end: (at[SPEED] + at[X]) * at[X + 2] };
    Span { pace, steer: at[STEER] + at[X + 1] }
}

#[test]
fn the_dynamics_are_the_derivative_of_a_stage() {
    let rig = rig(2);
    let next_state = |at: Variables| {
        let mut state = geometry::<X>(&rig.step(&configuration(&rig, &at), span(&at)));
        (state[STEER], state[SPEED]) = (at[STEER] + at[X + 1], at[SPEED] + at[X]);
        DVector::from_column_slice(state.as_slice())
    };
    for mut dice in Dice::each(200) {
        let at = variables(&mut dice);
        let from = configuration(&rig, &at);
        let stages = Stages {
            sensitivities: Vec::new(),
            vias: Vec::new(),
            approach: None,
            configs: vec![from, rig.step(&from, span(&at))],
            speeds: vec![at[SPEED], at[SPEED] + at[X]],
            durations: vec![at[X + 2]],
            gears: vec![Gear::of(at[SPEED]).unwrap()],
            nominal: vec![at[X + 2]],
        };
        for (index, column) in dynamics::<X, V>(&rig, &stages, 0).column_iter().enumerate() {
            let error = (central_difference(|nudge| next_state(nudged(at, index, nudge))) - column).amax();
            assert!(error < 1e-6, "column {index} is off by {error} at {at}");
        }
    }
}

#[test]
fn the_bow_is_how_steering_bends_the_angles_of_a_short_stage() {
    let rig = rig(2);
    for mut dice in Dice::each(200) {
        let mut at = variables(&mut dice);
        (at[X], at[X + 1], at[X + 2]) = (0.0, 0.0, 0.01);
        let (from, u) = (configuration(&rig, &at), 0.5 + dice.within(0.4));
        let off_the_blend = |nudge| {
            let span = span(&nudged(at, X + 1, nudge));
            let [first, between, last] =
                [0.0, u, 1.0].map(|u| geometry::<X>(&rig.step(&from, span.part(from.steer, 0.0, u))));
            DVector::from_column_slice(&(between - first.lerp(&last, u)).as_slice()[HEADING..]) / (u * (1.0 - u))
        };
        let bow = bow_per_steer::<X>(&rig, &from, span(&at), &rig.step(&from, span(&at)));
        // It is of first order in the stage's length, which here is under 1 % of a trailer's.
        let error = (central_difference(off_the_blend) - bow.rows_range(HEADING..)).amax();
        assert!(error < 0.02 * bow.amax(), "off by {error} in {bow}");
    }
}

#[test]
fn a_contacts_slope_is_the_derivative_of_its_gap() {
    let rig = rig(2);
    let (mut overlapping, mut on_the_last_trailer) = (0, 0);
    for mut dice in Dice::each(200) {
        let at = variables(&mut dice);
        let mut obstacles = Vec::new();
        for placement in rig.place(&configuration(&rig, &at)) {
            let mut near = || placement.frame.to_world(Vec2::new(1.4 + dice.within(3.5), 1.5 + dice.within(0.8)));
            obstacles.extend([Obstacle::Wall(vec![near(), near()]), Obstacle::Circle { centre: near(), radius: 0.2 }]);
        }
        let world = World::new(None, obstacles, None, 0.05, &Deadline::start()).unwrap();
        // At rest a contact has just one place in its stage, so that its slope is exact.
        let contacts = |at: Variables| -> Vec<_> {
            let (config, mut contacts) =
                (configuration(&rig, &at), Contacts::new(&rig, &world, &Scales::of(&rig), 0.0));
            let found = contacts.along(&config, Span::even(0.0, config.steer), &config);
            found.iter().map(|contact| (contact.gap, contact.slope)).collect()
        };
        let found = contacts(at);
        for index in 0..X {
            let gaps =
                |nudge| DVector::from_vec(contacts(nudged(at, index, nudge)).iter().map(|(gap, _)| *gap).collect());
            for ((gap, slope), expected) in found.iter().zip(&central_difference(gaps)) {
                assert!(
                    (slope[index] - expected).abs() < 1e-6,
                    "{slope:?} should have {expected} at {index}; gap {gap}"
                );
            }
        }
        overlapping += found.iter().filter(|(gap, _)| *gap < 0.0).count();
        on_the_last_trailer += found.iter().filter(|(_, slope)| slope[X - 1] != 0.0).count();
    }
    assert!(overlapping > 100 && on_the_last_trailer > 100, "too few: {overlapping} and {on_the_last_trailer}");
}
