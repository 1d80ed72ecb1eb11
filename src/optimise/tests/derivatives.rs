//! The derivatives of the model, of the terms and of the gaps to obstacles, against central differences.

use nalgebra::DVector;

use crate::affine::tests::{Dice, central_difference, rig};
use crate::deadline::Deadline;
use crate::geometry::Vec2;
use crate::optimise::contacts::Contacts;
use crate::optimise::interval::Interval;
use crate::optimise::stages::Stages;
use crate::optimise::terms::{self, Model, Phase};
use crate::optimise::variables::{
    COMMANDS, DURATION, HEADING, HITCHES, SPEED, SPEED_CHANGE, STEER, STEER_CHANGE, X, Y, integrated,
};
use crate::optimise::{Cost, Scales};
use crate::vehicle::{Configuration, Gear, Hold, Rig, Span, hitches};
use crate::world::{Borders, Obstacle, World};

/// With two trailers.
const V: usize = HITCHES + 2;
const W: usize = 12;
type Vector = crate::optimise::Vector<W>;

/// A car, and a differential drive whose wheels have a limit.
fn rigs() -> [Rig; 2] {
    let mut differential = Rig { is_differential: true, track: 1.5, ..rig(2) };
    differential.limits.wheel_speed = 1.0;
    [rig(2), differential]
}

fn variables(dice: &mut Dice) -> Vector {
    let most = [0.4, 0.1, 0.1, 20.0, 20.0, 3.1, 0.5, 0.0, 0.8, 0.8, 0.0, 0.0];
    let mut variables = Vector::from(most.map(|most: f64| most * dice.within(1.0)));
    variables[SPEED] = dice.within(1.0).signum() * (1.5 + dice.within(1.0));
    variables[DURATION] += 0.2;
    variables
}

fn nudged(mut variables: Vector, index: usize, nudge: f64) -> Vector {
    variables[index] += nudge;
    variables
}

fn configuration(rig: &Rig, at: &Vector) -> Configuration {
    rig.configuration(Vec2::new(at[X], at[Y]), at[HEADING], at[STEER], hitches(&at.as_slice()[HITCHES..V]))
}

fn hold(at: &Vector) -> Hold {
    let speeds = [at[SPEED], at[SPEED] + at[SPEED_CHANGE]];
    Hold { speeds, steer: at[STEER] + at[STEER_CHANGE], duration: at[DURATION] }
}

/// The stage with these variables, as the second of two.
fn stages(rig: &Rig, at: &Vector) -> Stages {
    let from = configuration(rig, at);
    Stages {
        configs: vec![from, from, rig.hold(&from, hold(at))],
        speeds: vec![0.0, at[SPEED], at[SPEED] + at[SPEED_CHANGE]],
        durations: vec![0.2, at[DURATION]],
        gears: vec![Gear::of(at[SPEED]).unwrap(); 2],
        nominal: vec![0.2; 2],
        ..Stages::default()
    }
}

#[test]
fn the_dynamics_are_the_derivative_of_a_stage() {
    for (rig, mut dice) in rigs().iter().cycle().zip(Dice::each(400)) {
        let next_state = |at: Vector| {
            let mut state: Vector = integrated(&rig.hold(&configuration(rig, &at), hold(&at)));
            (state[STEER], state[SPEED]) = (at[STEER] + at[STEER_CHANGE], at[SPEED] + at[SPEED_CHANGE]);
            DVector::from_column_slice(state.as_slice())
        };
        let at = variables(&mut dice);
        let dynamics = Interval::<W>::new(rig, &stages(rig, &at), 1, [0.0; 2]).dynamics;
        for index in 0..V {
            let column = DVector::from_iterator(dynamics.len(), dynamics.iter().map(|row| row[index]));
            let error = (central_difference(|nudge| next_state(nudged(at, index, nudge))) - column).amax();
            assert!(error < 1e-6, "column {index} is off by {error} at {at}");
        }
    }
}

#[test]
fn the_dynamics_of_a_train_hold_over_a_stage_as_long_as_a_cart() {
    let (rig, variables) = (rig(12), HITCHES + 12);
    for mut dice in Dice::each(20) {
        let angles: Vec<f64> = (0..12).map(|_| dice.within(0.2)).collect();
        let from = rig.configuration(Vec2::zeros(), 0.0, dice.within(0.2), hitches(&angles));
        let span = Span::even(rig.trailers[0].length, from.steer);
        let stages = Stages {
            configs: vec![from, rig.drive(&from, span)],
            speeds: vec![span.pace.start; 2],
            durations: vec![1.0],
            gears: vec![Gear::Forward],
            ..Stages::default()
        };
        let dynamics = Interval::<20>::new(&rig, &stages, 0, [0.0; 2]).dynamics;
        for index in HITCHES..variables {
            let towed = |nudge: f64| {
                let mut from = from;
                from.hitches[index - HITCHES] += nudge;
                DVector::from_column_slice(&rig.drive(&from, span).hitches)
            };
            let column = DVector::from_iterator(12, dynamics[HITCHES..].iter().map(|row| row[index]));
            let error = (central_difference(towed) - column).amax();
            // Taken in one step, they are off by over 0.05.
            assert!(error < 0.01, "column {index} is off by {error}");
        }
    }
}

#[test]
fn the_bow_is_how_steering_bends_the_angles_of_a_short_stage() {
    let rig = rig(2);
    for mut dice in Dice::each(200) {
        let mut at = variables(&mut dice);
        (at[SPEED_CHANGE], at[STEER_CHANGE], at[DURATION]) = (0.0, 0.0, 0.01);
        let (from, u) = (configuration(&rig, &at), 0.5 + dice.within(0.4));
        let off_the_blend = |nudge| {
            let (_, span) = rig.span_of(&from, hold(&nudged(at, STEER_CHANGE, nudge)), Gear::Forward);
            let [first, between, last] =
                [0.0, u, 1.0].map(|u| integrated::<W>(&rig.step(&from, rig.part(from.steer, span, 0.0, u))));
            DVector::from_column_slice(&(between - first.lerp(&last, u)).as_slice()[HEADING..]) / (u * (1.0 - u))
        };
        let bow = Interval::<W>::new(&rig, &stages(&rig, &at), 1, [0.0; 2]).bow;
        // It is of first order in the stage's length, which here is under 1 % of a trailer's.
        let error = (central_difference(off_the_blend) - bow.rows_range(HEADING..)).amax();
        assert!(error < 0.02 * bow.amax(), "off by {error} in {bow}");
    }
}

#[test]
fn the_terms_give_the_derivatives_of_their_costs_and_constraints() {
    rigs().into_iter().for_each(assert_terms_have_their_derivatives);
}

fn assert_terms_have_their_derivatives(rig: Rig) {
    let mut problem = super::problem(20.0, serde_json::json!([]));
    let per_metre = if rig.is_differential { f64::INFINITY } else { 0.4 };
    problem.rig = rig;
    // Every term on a stage's commands is there, and none has a row that comes and goes with a nudge.
    (problem.rig.limits.lateral_accel, problem.rig.limits.steer_per_metre, problem.soft.is_calm) =
        (0.1, per_metre, true);
    problem.rig.trailers.iter_mut().for_each(|trailer| trailer.max_hitch_angle = 3.0);
    let (rig, scales) = (&problem.rig, Scales::of(&problem.rig));
    let mut terms = terms::of::<W>(&problem, &scales, Some(Cost::natural(&problem, &scales)), 1.0);
    let mut model_at = |at: Vector| {
        let (stages, mut model) = (stages(rig, &at), Model::new(Phase::Descent));
        terms.iter_mut().for_each(|term| term.on_stage(&Interval::new(rig, &stages, 1, [1.0; 2]), &mut model));
        model
    };
    for mut dice in Dice::each(200) {
        let at = variables(&mut dice);
        let block = model_at(at).block;
        assert!(block.rows.len() >= 6, "only {} rows", block.rows.len());
        for index in 0..V {
            let [above, below] = [1e-6, -1e-6].map(|nudge| model_at(nudged(at, index, nudge)));
            let error = (above.cost - below.cost) / 2e-6 - block.gradient[index];
            assert!(error.abs() < 1e-6, "the cost's slope {index} is off by {error} at {at}");
            for (number, row) in block.rows.iter().enumerate() {
                let error = (above.block.rows[number].value - below.block.rows[number].value) / 2e-6 - row.slope[index];
                assert!(error.abs() < 1e-6, "slope {index} of row {number} is off by {error} at {at}");
            }
        }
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
        let contacts = |at: Vector| -> Vec<_> {
            let (config, mut contacts) =
                (configuration(&rig, &at), Contacts::new(&rig, &world, Borders::Forbidden, &Scales::of(&rig), 0.0));
            contacts.along(&config, Span::even(0.0, config.steer), &config);
            contacts.found().iter().map(|contact| (contact.gap, contacts.slope::<W>(contact))).collect()
        };
        let found = contacts(at);
        for index in COMMANDS..V {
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
        on_the_last_trailer += found.iter().filter(|(_, slope)| slope[V - 1] != 0.0).count();
    }
    assert!(overlapping > 100 && on_the_last_trailer > 100, "too few: {overlapping} and {on_the_last_trailer}");
}
