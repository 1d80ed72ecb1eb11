//! The view from above, with the path, its marks and their legend.

use std::fmt::{self, Write};

use super::drawing::{Drawing, runs};
use super::page::{
    At, FAINT, FORWARD, INK, JOIN, LIMIT, MARGIN, PASSED, REVERSE, START, TIGHT, WIDTH, line, round_step,
};
use super::rig::Painter;
use super::view::View;
use super::world;
use crate::deadline::Deadline;
use crate::files::place;
use crate::files::resample::state_at;
use crate::files::tight_spot::tight_spot;
use crate::geometry::Vec2;
use crate::trajectory::State;
use crate::vehicle::Gear;

/// Returns the bottom of what it drew.
pub fn draw(svg: &mut String, drawing: &Drawing, top: f64) -> Result<f64, fmt::Error> {
    let view = &View::new(drawing, top);
    let (painter, frame) = (Painter { drawing, view }, view.outline(&view.region.corners()));
    writeln!(svg, r#"<defs><clipPath id="view"><path d="{frame}"/></clipPath>"#)?;
    writeln!(svg, r#"<circle id="cusp" r="3.5" fill="white" stroke="{INK}" stroke-width="1.5"/>"#)?;
    writeln!(
        svg,
        r#"<path id="join" d="M0-6.5 6.5 0 0 6.5-6.5 0z" fill="{JOIN}" stroke="white" stroke-width="1.2"/>"#
    )?;
    writeln!(svg, r#"<circle id="deformation" r="3.2" fill="{JOIN}" stroke="white" stroke-width="1"/>"#)?;
    writeln!(svg, r#"<path id="touch" d="M-4-4 4 4M-4 4 4-4" stroke="{LIMIT}" stroke-width="2"/>"#)?;
    writeln!(svg, r#"<circle id="tight" r="7" fill="none" stroke="{TIGHT}" stroke-width="2"/>"#)?;
    painter.define(svg)?;
    writeln!(svg, r#"</defs><g clip-path="url(#view)">"#)?;
    world::ground(svg, &drawing.site.world, view)?;
    painter.swept(svg)?;
    world::solids(svg, &drawing.site.world, view)?;
    painter.ends(svg)?;
    path(svg, drawing, view)?;
    drives(svg, drawing, view)?;
    let site = drawing.site;
    let tight_spot = tight_spot(&site.rig, &site.world, site.origin, drawing.plan, &Deadline::start());
    if let Some(point) = tight_spot {
        writeln!(svg, r##"<use class="tight" href="#tight" transform="translate({})"/>"##, At(view.page(point)))?;
    }
    if drawing.speed_up().is_some() {
        painter.moving(svg)?;
    }
    writeln!(svg, r#"</g><path d="{frame}" fill="none" stroke="{FAINT}"/>"#)?;
    let middle = view.page(view.region.min).y + 20.0;
    legend(svg, drawing, tight_spot.is_some(), middle)?;
    let (metres, decimals) = round_step(110.0 / view.scale);
    let (right, length) = (WIDTH - MARGIN, metres * view.scale);
    writeln!(svg, r#"<path d="M{right} {:.1}v6h-{length:.1}v-6" fill="none" stroke="{INK}"/>"#, middle - 3.0)?;
    let (x, y) = (right - length - 6.0, middle + 4.0);
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="end">{metres:.decimals$} m</text>"#)?;
    Ok(middle + 8.0)
}

fn path(svg: &mut String, drawing: &Drawing, view: &View) -> fmt::Result {
    let (Drawing { site, plan, .. }, joins) = (drawing, drawing.joins());
    let axle = |body: usize, state: &State| view.page(place(site, state)[body].frame.position);
    let runs = runs(plan);
    writeln!(svg, r#"<g fill="none" stroke-linecap="round">"#)?;
    for &(gear, states) in &runs {
        let (class, colour) = if gear == Gear::Forward { ("forward", FORWARD) } else { ("reverse", REVERSE) };
        let track = |body: usize| line(states.iter().map(|state| axle(body, state)));
        if let last @ 1.. = site.rig.trailers.len() {
            writeln!(
                svg,
                r#"<path d="{}" stroke="{colour}" stroke-width="1.2" stroke-dasharray="4 4"/>"#,
                track(last)
            )?;
        }
        writeln!(svg, r#"<path class="{class}" d="{}" stroke="{colour}" stroke-width="2.4"/>"#, track(0))?;
    }
    writeln!(svg, "</g>")?;
    let cusps = runs.iter().skip(1).map(|(_, states)| ("cusp", states[0].t));
    let deformations = joins.iter().flat_map(|join| &join.deformations).map(|point| ("deformation", point.t));
    for (mark, t) in joins.iter().map(|join| ("join", join.t)).chain(cusps).chain(deformations) {
        let at = At(axle(0, &state_at(&site.rig, plan, t)));
        writeln!(svg, r##"<use class="{mark}" href="#{mark}" transform="translate({at})"/>"##)?;
    }
    Ok(())
}

fn drives(svg: &mut String, drawing: &Drawing, view: &View) -> fmt::Result {
    let page = |point: &[f64; 2]| view.page(Vec2::from(*point) - drawing.site.origin);
    for drive in drawing.drives() {
        let (class, colour) = if drive.passed { ("passed", PASSED) } else { ("failed", LIMIT) };
        let tracks = line(drive.path.iter().map(page)) + &line(drive.last_axle.iter().map(page));
        writeln!(
            svg,
            r#"<path class="{class}" d="{tracks}" fill="none" stroke="{colour}" stroke-width=".7" stroke-opacity=".6"/>"#
        )?;
        if let Some(point) = &drive.touched_at {
            writeln!(svg, r##"<use class="touch" href="#touch" transform="translate({})"/>"##, At(page(point)))?;
        }
    }
    Ok(())
}

fn legend(svg: &mut String, drawing: &Drawing, has_tight_spot: bool, middle: f64) -> fmt::Result {
    let (Drawing { site, plan, .. }, drives) = (drawing, drawing.drives());
    let swatch = |stroke, fill| {
        format!(r#"<rect y="-5" width="16" height="10" stroke="{stroke}" fill="{fill}" stroke-width="1.5"/>"#)
    };
    let stroke = |colour, style| format!(r#"<path d="M0 0h16" stroke="{colour}" {style}/>"#);
    let mark = |name| format!(r##"<use href="#{name}" x="9"/>"##);
    let gears: Vec<Gear> = runs(plan).iter().map(|run| run.0).collect();
    let entries = [
        (true, "start", swatch(START, "#bbf7d0")),
        (true, "goal", swatch(INK, "white")),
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
    let mut x = MARGIN;
    for (_, label, symbol) in entries.iter().filter(|entry| entry.0) {
        writeln!(svg, r#"<g transform="translate({x},{middle:.1})">{symbol}<text x="21" y="4">{label}</text></g>"#)?;
        x += 35.0 + 5.6 * label.len() as f64;
    }
    Ok(())
}
