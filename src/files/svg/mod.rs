//! A plan as a picture: the map above, and plots against the limits below.

mod drawing;
mod job;
mod legend;
mod map;
mod page;
mod plots;
mod rig;
mod traffic;
mod view;
mod world;
mod zones;

use std::fmt::{self, Write};

pub use drawing::Drawing;
use job::Job;
use page::{FAINT, INK, MARGIN, Text, WIDTH};

use crate::scenario::Scenario;

/// How every drawing begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" class="kinoweld""#;

/// A drawing that also shows what was asked for.
struct WithJob<'a>(&'a Drawing<'a>, Job);

impl Drawing<'_> {
    /// The SVG with the other goals, the via points and the approach of the scenario that the plan solves.
    pub fn with_job(&self, scenario: Option<&Scenario>) -> impl fmt::Display {
        WithJob(self, scenario.map(|scenario| Job::of(scenario, self)).unwrap_or_default())
    }

    /// Returns the bottom of what it wrote.
    fn heading(&self, svg: &mut String) -> Result<f64, fmt::Error> {
        let mut facts = self.plan.summary.in_words();
        if let Some(speed_up) = self.speed_up().filter(|&factor| factor > 1.0) {
            write!(facts, ", shown at {speed_up}× speed")?;
        }
        let title = self.title.unwrap_or("Plan");
        let shown = title.char_indices().nth(40).map_or_else(|| title.into(), |(end, _)| format!("{}…", &title[..end]));
        writeln!(
            svg,
            r#"<text x="{MARGIN}" y="33" font-size="18" font-weight="bold" fill="{INK}">{}</text>"#,
            Text(&shown)
        )?;
        writeln!(svg, r#"<text x="{}" y="33" font-size="14" text-anchor="end">{facts}</text>"#, WIDTH - MARGIN)?;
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
        let height = (bottom + 14.0).ceil();
        writeln!(
            f,
            r#"{SIGNATURE} width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{FAINT}" stroke-linejoin="round">"#
        )?;
        writeln!(f, "<title>{}</title>", Text(drawing.title.unwrap_or("Plan")))?;
        writeln!(f, r#"<rect width="100%" height="100%" rx="8" fill="white"/>"#)?;
        writeln!(f, "{body}</svg>")
    }
}
