//! What the map's marks mean, and its scale.

use std::fmt::{self, Write};

use super::drawing::{Drawing, runs};
use super::job::Job;
use super::page::{
    APPROACH, COSTLY, FAINT, FORWARD, INK, LIMIT, MARGIN, ONE_WAY, PASSED, REVERSE, SLOW, START, TRAFFIC, WIDTH,
    round_step,
};
use super::view::View;
use super::zones::{colour, short};
use crate::files::grid_picture::dearest;
use crate::vehicle::Gear;

/// Pixels at the end of each row that are kept for the scale.
const SCALE_ROOM: f64 = 150.0;

/// Returns the bottom of what it drew.
pub fn draw(
    svg: &mut String,
    drawing: &Drawing,
    job: &Job,
    view: &View,
    has_tight_spot: bool,
) -> Result<f64, fmt::Error> {
    let (Drawing { site, plan, .. }, drives) = (drawing, drawing.drives());
    let swatch = |stroke, fill| {
        format!(r#"<rect y="-5" width="16" height="10" stroke="{stroke}" fill="{fill}" stroke-width="1.5"/>"#)
    };
    let stroke = |colour, style| format!(r#"<path d="M0 0h16" stroke="{colour}" {style}/>"#);
    let mark = |name| format!(r##"<use href="#{name}" x="9"/>"##);
    let gears: Vec<Gear> = runs(plan).iter().map(|run| run.0).collect();
    let tint =
        |colour, opacity| format!(r#"<rect y="-5" width="16" height="10" fill="{colour}" fill-opacity="{opacity}"/>"#);
    let dearest = site.world.grid.as_deref().map_or(1.0, dearest);
    let cost_map = format!("cost, up to ×{}", short(dearest));
    let zones = |label, own| (site.world.zones.iter().any(|zone| colour(zone) == own), label, tint(own, 0.25));
    let entries = [
        (true, "start", swatch(START, "#bbf7d0")),
        (true, "goal", swatch(INK, "white")),
        (!job.other_goals.is_empty(), "other goals", stroke(FAINT, r#"stroke-dasharray="3 3""#)),
        (!job.via.is_empty(), "via", mark("via")),
        (
            job.approach > 0.0 || job.via.iter().any(|via| via.approach > 0.0),
            "approach",
            stroke(APPROACH, r#"stroke-width="9""#),
        ),
        zones("slow", SLOW),
        zones("costly", COSTLY),
        zones("one way", ONE_WAY),
        zones("keep out", LIMIT),
        (dearest > 1.0, &cost_map, tint(COSTLY, 0.5)),
        (!site.world.traffic.is_empty(), "moving", tint(TRAFFIC, 0.55)),
        (gears.contains(&Gear::Forward), "forward", stroke(FORWARD, r#"stroke-width="2.4""#)),
        (gears.contains(&Gear::Reverse), "reverse", stroke(REVERSE, r#"stroke-width="2.4""#)),
        (!site.rig.trailers.is_empty(), "last axle", stroke(FAINT, r#"stroke-dasharray="4 2""#)),
        (gears.len() > 1, "cusp", mark("cusp")),
        (!drawing.joins().is_empty(), "join", mark("join")),
        (drawing.joins().iter().any(|join| !join.deformations.is_empty()), "deformation", mark("deformation")),
        (has_tight_spot, "tightest", mark("tight")),
        (drives.iter().any(|drive| drive.passed), "passes", stroke(PASSED, "")),
        (drives.iter().any(|drive| !drive.passed), "fails", stroke(LIMIT, "")),
        (drives.iter().any(|drive| drive.touched_at.is_some()), "touch", mark("touch")),
    ];
    let (mut x, mut middle) = (MARGIN, view.page(view.region.min).y + 20.0);
    scale(svg, view, middle)?;
    for (_, label, symbol) in entries.iter().filter(|entry| entry.0) {
        let length = 35.0 + 5.6 * label.chars().count() as f64;
        if x + length > WIDTH - MARGIN - SCALE_ROOM {
            (x, middle) = (MARGIN, middle + 20.0);
        }
        writeln!(svg, r#"<g transform="translate({x},{middle:.1})">{symbol}<text x="21" y="4">{label}</text></g>"#)?;
        x += length;
    }
    Ok(middle + 8.0)
}

pub fn scale(svg: &mut String, view: &View, middle: f64) -> fmt::Result {
    let (metres, decimals) = round_step(110.0 / view.scale);
    let (right, length) = (WIDTH - MARGIN, metres * view.scale);
    writeln!(svg, r#"<path d="M{right} {:.1}v6h-{length:.1}v-6" fill="none" stroke="{INK}"/>"#, middle - 3.0)?;
    let (x, y) = (right - length - 6.0, middle + 4.0);
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="end">{metres:.decimals$} m</text>"#)
}
