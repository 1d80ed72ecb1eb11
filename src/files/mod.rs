//! Other programs' file formats, and drawings. Nothing here opens a file: bytes come in and go out.
//!
//! Readers end in the types of `scenario`, which alone says what a valid request is and what its JSON looks like.

pub mod csv;
pub mod grid_picture;
#[cfg(feature = "cli")]
pub mod mcap;
pub mod read;
mod regions;
pub mod resample;
pub mod svg;
#[cfg(feature = "cli")]
pub mod swept;
pub mod tight_spot;

use crate::scenario::request::Site;
use crate::trajectory::{Datum, State};
use crate::vehicle::Placement;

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
        let count = |share: f64| (share * self.drives as f64).round();
        let faults = [(self.touched, "touched"), (self.jackknifed, "jack-knifed"), (self.missed, "missed the end")];
        let faults =
            faults.iter().filter(|fault| fault.0 > 0.0).map(|(share, what)| format!("{} {what}", count(*share)));
        let faults = faults.collect::<Vec<_>>().join(", ");
        format!(
            "{} of {} passed{}; deviation up to {}, final error up to {}",
            count(self.passed),
            counted(self.drives, "drive"),
            if faults.is_empty() { faults } else { format!(" ({faults})") },
            distance(self.deviation.max),
            distance(self.final_position.max),
        )
    }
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
