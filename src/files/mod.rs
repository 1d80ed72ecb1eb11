//! Other programs' file formats, and drawings. Nothing here opens a file: bytes come in and go out.
//!
//! Readers end in the types of `scenario`, which alone says what a valid request is and what its JSON looks like.

pub mod csv;
pub mod export;
pub mod grid_picture;
pub mod mcap;
pub mod read;
mod regions;
pub mod resample;
pub mod svg;
pub mod swept;
pub mod tight_spot;

use crate::scenario::request::Site;
use crate::trajectory::{Datum, State};
use crate::vehicle::Placement;
use crate::verify::Rule;

/// Where each body is in a state, in the site's working coordinates.
fn place(site: &Site, state: &State) -> Vec<Placement> {
    site.rig.place(&Datum::at(site.origin, 0.0).configuration(&site.rig, state)).collect()
}

impl crate::scenario::Summary {
    /// As in "12.3 s, 20.1 m, 1 cusp, least distance 14.2 cm", after "goal 3, " if there was a choice.
    pub(crate) fn in_words(&self) -> String {
        let room = self.least_distance.map(|least| format!(", least distance {}", distance(least))).unwrap_or_default();
        let goal = self.goal.map(|index| format!("goal {index}, ")).unwrap_or_default();
        format!("{goal}{:.1} s, {:.1} m, {}{room}", self.duration, self.length, counted(self.cusps, "cusp"))
    }
}

impl crate::simulate::Simulation {
    /// As in "98 of 100 drives passed (2 touched); deviation up to 8.1 cm, final error up to 2.3 cm".
    pub(crate) fn in_words(&self) -> String {
        let faults = [(self.touched, "touched"), (self.jackknifed, "jack-knifed"), (self.missed, "missed the end")];
        let [deviation, error] = [self.deviation.max, self.final_position.max].map(distance);
        format!("{}; deviation up to {deviation}, final error up to {error}", passes(self.drives, self.passed, &faults))
    }
}

impl crate::scenario::FleetPlan {
    /// As in "6 members, makespan 48.2 s, flowtime 201.5 s, 9 rules".
    pub(crate) fn in_words(&self) -> String {
        let (members, rules) = (counted(self.plans.len(), "member"), counted(self.order.len(), "rule"));
        format!("{members}, makespan {:.1} s, flowtime {:.1} s, {rules}", self.summary.makespan, self.summary.flowtime)
    }
}

/// The rules that are worth drawing: of those by which one member follows another closely, only the first.
fn leading(order: &[Rule]) -> Vec<Rule> {
    /// Seconds between two rules of one run.
    const RUN: f64 = 5.0;
    let mut latest = std::collections::BTreeMap::new();
    let mut leads =
        |rule: &Rule| latest.insert([rule.first, rule.then], rule.held).is_none_or(|before| rule.held > before + RUN);
    order.iter().copied().filter(|rule| leads(rule) && !rule.shown().is_empty()).collect()
}

impl Rule {
    /// When it is drawn: from a while before the second member would have to wait, until it is lifted.
    fn shown(&self) -> std::ops::Range<f64> {
        /// Seconds.
        const AHEAD: f64 = 12.0;
        (self.held - AHEAD).max(0.0)..self.reached
    }
}

impl crate::simulate::FleetSimulation {
    /// As in "99 of 100 drives passed (1 touched); deviation up to 8.1 cm, makespan up to 95.0 s".
    pub(crate) fn in_words(&self) -> String {
        let faults = [
            (self.collided, "collided"),
            (self.deadlocked, "deadlocked"),
            (self.touched, "touched"),
            (self.missed, "missed an end"),
        ];
        let (passed, deviation) = (passes(self.drives, self.passed, &faults), distance(self.deviation.max));
        format!("{passed}; deviation up to {deviation}, makespan up to {:.1} s", self.makespan.max)
    }
}

/// As in "98 of 100 drives passed (2 touched)", from shares.
fn passes(drives: usize, passed: f64, faults: &[(f64, &str)]) -> String {
    let count = |share: f64| (share * drives as f64).round();
    let faults = faults.iter().filter(|fault| fault.0 > 0.0).map(|(share, what)| format!("{} {what}", count(*share)));
    let faults = faults.collect::<Vec<_>>().join(", ");
    let faults = if faults.is_empty() { faults } else { format!(" ({faults})") };
    format!("{} of {} passed{faults}", count(passed), counted(drives, "drive"))
}

/// In the unit that suits it: "1.25 m", "8.1 cm" or "3 mm".
pub fn distance(metres: f64) -> String {
    match metres {
        1.0.. => format!("{metres:.2} m"),
        0.01.. => format!("{:.1} cm", metres * 100.0),
        _ => format!("{:.0} mm", metres.max(0.0) * 1000.0),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
