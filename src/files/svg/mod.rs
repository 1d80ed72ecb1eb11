//! A plan as a picture: the map above, and plots against the limits below.

mod drawing;
mod fleet;
mod job;
mod legend;
mod map;
mod page;
mod plots;
mod rig;
mod timeline;
mod traffic;
mod view;
mod world;
mod zones;

use std::fmt::{self, Write};

pub use drawing::Drawing;
pub use fleet::FleetDrawing;
use job::Job;
#[cfg(feature = "cli")]
pub use page::SIGNATURE;
use page::{INK, MARGIN};

use crate::scenario::Scenario;

/// A drawing that also shows what was asked for.
struct WithJob<'a>(&'a Drawing<'a>, Job);

impl Drawing<'_> {
    /// The SVG with the other goals, the via points and the approach of the scenario that the plan solves.
    pub fn with_job(&self, scenario: Option<&Scenario>) -> impl fmt::Display {
        WithJob(self, scenario.map(|scenario| Job::of(scenario, self)).unwrap_or_default())
    }

    /// Returns the bottom of what it wrote.
    fn heading(&self, svg: &mut String) -> Result<f64, fmt::Error> {
        self.title_line(svg, self.plan.summary.in_words())?;
        let Some(simulation) = self.simulation else { return Ok(48.0) };
        writeln!(svg, r#"<text x="{MARGIN}" y="54" font-size="13" fill="{INK}">{}</text>"#, simulation.in_words())?;
        Ok(66.0)
    }
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.with_job(None).fmt(f)
    }
}

impl fmt::Display for WithJob<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self(drawing, job), mut body) = (self, String::new());
        let top = drawing.heading(&mut body)?;
        let mut bottom = map::draw(&mut body, drawing, job, top)?;
        if drawing.plots && drawing.duration() > 0.0 {
            bottom = plots::draw(&mut body, drawing, bottom + 12.0)?;
        }
        page::frame(f, drawing.title.unwrap_or("Plan"), &body, bottom)
    }
}
