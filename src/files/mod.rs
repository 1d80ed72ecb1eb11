//! Other programs' file formats, and drawings. Nothing here opens a file: bytes come in and go out.

pub mod csv;
pub mod examples;
pub mod layout;
pub mod mcap;
pub mod read;
pub mod resample;
pub mod svg;

use crate::scenario::request::Site;
use crate::trajectory::{Datum, State};
use crate::vehicle::Placements;

/// Where each body is in a state, in the site's working coordinates.
fn place(site: &Site, state: &State) -> Placements {
    site.rig.place(&Datum::at(site.origin, 0.0).configuration(&site.rig, state))
}

impl crate::scenario::Summary {
    /// As in "12.3 s, 20.1 m, 1 cusp".
    pub(crate) fn in_words(&self) -> String {
        format!("{:.1} s, {:.1} m, {}", self.duration, self.length, counted(self.cusps, "cusp"))
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
