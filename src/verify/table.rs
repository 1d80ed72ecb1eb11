//! The numbers of a trajectory, read where they are. Copying a long plan would cost as much as checking it.

use crate::trajectory::{Command, Rows, State};
use crate::vehicle::field::{HEADING, HITCHES, SPEED, STEER, TURN_RATE, X, Y};
use crate::vehicle::{Fields, Inputs};

/// States and commands in the user's coordinates, by the indices of their fields.
#[derive(Clone, Copy)]
pub enum Table<'a> {
    Plan(&'a [State], &'a [Command]),
    Rows(&'a Rows),
}

impl Table<'_> {
    pub fn states(self) -> usize {
        match self {
            Self::Plan(states, _) => states.len(),
            Self::Rows(rows) => rows.states.len(),
        }
    }

    pub fn commands(self) -> usize {
        match self {
            Self::Plan(_, commands) => commands.len(),
            Self::Rows(rows) => rows.commands.len(),
        }
    }

    /// The time of state `k`.
    #[inline(always)]
    pub fn t(self, k: usize) -> f64 {
        match self {
            Self::Plan(states, _) => states[k].t,
            Self::Rows(rows) => rows.states[k].t,
        }
    }

    /// One field of state `k`.
    #[inline(always)]
    pub fn at(self, k: usize, field: usize) -> f64 {
        let state = match self {
            Self::Plan(states, _) => &states[k],
            Self::Rows(rows) => return rows.states[k].state[field],
        };
        match field {
            X => state.x,
            Y => state.y,
            HEADING => state.heading,
            SPEED => state.speed,
            STEER => state.steer,
            TURN_RATE => state.turn_rate.unwrap_or_default(),
            HITCHES.. => state.hitch_angles.get(field - HITCHES).copied().unwrap_or_default(),
            _ => 0.0,
        }
    }

    /// One field of every state.
    pub fn column(self, field: usize) -> Vec<f64> {
        // With the field known, each of the usual ones is a plain copy.
        match field {
            SPEED => (0..self.states()).map(|k| self.at(k, SPEED)).collect(),
            STEER => (0..self.states()).map(|k| self.at(k, STEER)).collect(),
            TURN_RATE => (0..self.states()).map(|k| self.at(k, TURN_RATE)).collect(),
            _ => (0..self.states()).map(|k| self.at(k, field)).collect(),
        }
    }

    pub fn state(self, k: usize) -> Fields {
        Fields::from_fn(|field, _| self.at(k, field))
    }

    /// When command `k` says that it begins, and for how long it is held.
    #[inline(always)]
    pub fn held(self, k: usize) -> (f64, f64) {
        match self {
            Self::Plan(_, commands) => (commands[k].t, commands[k].duration),
            Self::Rows(rows) => (rows.commands[k].t, rows.commands[k].duration),
        }
    }

    /// The input of command `k` that drives a field.
    #[inline(always)]
    pub fn input(self, k: usize, field: usize) -> f64 {
        match (self, field) {
            (Self::Plan(_, commands), SPEED) => commands[k].accel,
            (Self::Plan(_, commands), STEER) => commands[k].steer_rate,
            (Self::Plan(_, commands), TURN_RATE) => commands[k].turn_accel.unwrap_or_default(),
            (Self::Plan(..), _) => 0.0,
            (Self::Rows(rows), _) => rows.commands[k].command[field],
        }
    }

    pub fn command(self, k: usize) -> Inputs {
        Inputs::from_fn(|field, _| self.input(k, field))
    }

    /// The sum of the speeds at both ends of command `k`, whose sign is its gear.
    #[inline(always)]
    pub fn speed_sum(self, k: usize) -> f64 {
        self.at(k, SPEED) + self.at(k + 1, SPEED)
    }

    /// The metres of ground that command `k` covers.
    pub fn distance(self, k: usize) -> f64 {
        self.speed_sum(k).abs() / 2.0 * (self.t(k + 1) - self.t(k))
    }
}
