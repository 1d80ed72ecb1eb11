//! The view from above, with the path and its marks.

use std::fmt::{self, Write};

use super::drawing::{Drawing, runs};
use super::job::Job;
use super::page::{At, FAINT, FORWARD, INK, JOIN, LIMIT, PASSED, REVERSE, TIGHT, VIA, line};
use super::rig::Painter;
use super::view::View;
use super::{legend, traffic, world, zones};
use crate::deadline::Deadline;
use crate::files::place;
use crate::files::resample::state_at;
use crate::files::tight_spot::tight_spot;
use crate::geometry::Vec2;
use crate::trajectory::State;
use crate::vehicle::Gear;

/// Returns the bottom of what it drew.
pub fn draw(svg: &mut String, drawing: &Drawing, job: &Job, top: f64) -> Result<f64, fmt::Error> {
    let view = &View::new(std::slice::from_ref(drawing), top);
    let (painter, frame) = (Painter::new(drawing, view), view.outline(&view.region.corners()));
    writeln!(svg, r#"<defs><clipPath id="view"><path d="{frame}"/></clipPath>"#)?;
    writeln!(svg, r#"<circle id="cusp" r="3.5" fill="white" stroke="{INK}" stroke-width="1.5"/>"#)?;
    writeln!(
        svg,
        r#"<path id="join" d="M0-6.5 6.5 0 0 6.5-6.5 0z" fill="{JOIN}" stroke="white" stroke-width="1.2"/>"#
    )?;
    writeln!(svg, r#"<circle id="deformation" r="3.2" fill="{JOIN}" stroke="white" stroke-width="1"/>"#)?;
    writeln!(svg, r#"<path id="touch" d="M-4-4 4 4M-4 4 4-4" stroke="{LIMIT}" stroke-width="2"/>"#)?;
    writeln!(svg, r#"<circle id="tight" r="7" fill="none" stroke="{TIGHT}" stroke-width="2"/>"#)?;
    writeln!(svg, r#"<circle id="via" r="7.5" fill="white" stroke="{VIA}" stroke-width="1.5"/>"#)?;
    painter.define(svg)?;
    writeln!(svg, r#"</defs><g clip-path="url(#view)">"#)?;
    world::ground(svg, &drawing.site.world, view)?;
    painter.swept(svg)?;
    zones::shade(svg, &drawing.site.world, view)?;
    world::solids(svg, &drawing.site.world, view)?;
    traffic::tracks(svg, &painter)?;
    painter.ends(svg)?;
    job.draw_ends(svg, &painter)?;
    path(svg, drawing, view)?;
    drives(svg, drawing, view)?;
    job.draw_via(svg, &painter)?;
    zones::label_rules(svg, &drawing.site.world, view)?;
    let site = drawing.site;
    let tight_spot = tight_spot(&site.rig, &site.world, site.origin, drawing.plan, &Deadline::start());
    if let Some(point) = tight_spot {
        writeln!(svg, r##"<use class="tight" href="#tight" transform="translate({})"/>"##, At(view.page(point)))?;
    }
    traffic::bodies(svg, &painter)?;
    if drawing.speed_up().is_some() {
        painter.moving(svg, "#fcd34d")?;
    }
    writeln!(svg, r#"</g><path d="{frame}" fill="none" stroke="{FAINT}"/>"#)?;
    legend::draw(svg, drawing, job, view, tight_spot.is_some())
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
