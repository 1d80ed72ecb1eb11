//! The view from above, with the path, its marks and their legend.

use std::fmt::{self, Write};

use super::rig::Painter;
use super::{At, Drawing, FAINT, FORWARD, INK, JOIN, MARGIN, REVERSE, START, WIDTH, line, round_step, world};
use crate::files::place;
use crate::files::resample::state_at;
use crate::geometry::{Aabb, Vec2};
use crate::scenario::Plan;
use crate::trajectory::State;
use crate::vehicle::Gear;

const TALLEST: f64 = 560.0;

/// The part of the world that is shown, and where on the page.
pub struct View {
    pub region: Aabb,
    /// Pixels a metre.
    pub scale: f64,
    top_left: Vec2,
}

impl View {
    /// The whole world, unless the manoeuvre would be lost in it.
    fn new(Drawing { site, plan, .. }: &Drawing, top: f64) -> Self {
        let mut swept = Aabb::EMPTY;
        for state in &plan.trajectory {
            for (body, placement) in site.rig.bodies.iter().zip(place(site, state)) {
                swept = swept.union(&placement.frame.bounds_of(&body.bounds));
            }
        }
        let (extent, span) = (site.world.extent, swept.size().max());
        let is_lost = site.world.fences.is_empty() || extent.size().max() > 3.0 * span;
        let region = if is_lost { extent.intersection(&swept.grown(0.3 * span)) } else { extent };
        let scale = ((WIDTH - 2.0 * MARGIN) / region.size().x).min(TALLEST / region.size().y);
        Self { region, scale, top_left: Vec2::new((WIDTH - region.size().x * scale) / 2.0, top) }
    }

    pub fn page(&self, point: Vec2) -> Vec2 {
        self.top_left + Vec2::new(point.x - self.region.min.x, self.region.max.y - point.y) * self.scale
    }

    /// Path data for a closed ring.
    pub fn outline(&self, ring: &[Vec2]) -> String {
        line(ring.iter().map(|&point| self.page(point))) + "z"
    }
}

/// The stretches that are driven in one gear. Each begins with the state that the one before ends in.
pub fn runs(plan: &Plan) -> Vec<(Gear, &[State])> {
    let mut starts: Vec<(Gear, usize)> = Vec::new();
    for (k, pair) in plan.trajectory.windows(2).enumerate() {
        let gear = Gear::of(pair[0].speed + pair[1].speed);
        starts.extend(gear.filter(|gear| starts.last().is_none_or(|last| last.0 != *gear)).map(|gear| (gear, k)));
    }
    let ends = starts.iter().skip(1).map(|next| next.1).chain([plan.commands.len()]);
    starts.iter().zip(ends).map(|(&(gear, from), to)| (gear, &plan.trajectory[from..=to])).collect()
}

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
    painter.define(svg)?;
    writeln!(svg, r#"</defs><g clip-path="url(#view)">"#)?;
    world::ground(svg, &drawing.site.world, view)?;
    painter.swept(svg)?;
    world::solids(svg, &drawing.site.world, view)?;
    painter.ends(svg)?;
    path(svg, drawing, view)?;
    if drawing.speed_up().is_some() {
        painter.moving(svg)?;
    }
    writeln!(svg, r#"</g><path d="{frame}" fill="none" stroke="{FAINT}"/>"#)?;
    let middle = view.page(view.region.min).y + 20.0;
    legend(svg, drawing, middle)?;
    let (metres, decimals) = round_step(110.0 / view.scale);
    let (right, length) = (WIDTH - MARGIN, metres * view.scale);
    writeln!(svg, r#"<path d="M{right} {:.1}v6h-{length:.1}v-6" fill="none" stroke="{INK}"/>"#, middle - 3.0)?;
    let (x, y) = (right - length - 6.0, middle + 4.0);
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="end">{metres:.decimals$} m</text>"#)?;
    Ok(middle + 8.0)
}

fn path(svg: &mut String, Drawing { site, plan, .. }: &Drawing, view: &View) -> fmt::Result {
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
    let deformations = plan.joins.iter().flat_map(|join| &join.deformations).map(|point| ("deformation", point.t));
    for (mark, t) in plan.joins.iter().map(|join| ("join", join.t)).chain(cusps).chain(deformations) {
        let at = At(axle(0, &state_at(&site.rig, plan, t)));
        writeln!(svg, r##"<use class="{mark}" href="#{mark}" transform="translate({at})"/>"##)?;
    }
    Ok(())
}

fn legend(svg: &mut String, Drawing { site, plan, .. }: &Drawing, middle: f64) -> fmt::Result {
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
        (!plan.joins.is_empty(), "join", mark("join")),
        (plan.joins.iter().any(|join| !join.deformations.is_empty()), "deformation", mark("deformation")),
    ];
    let mut x = MARGIN;
    for (_, label, symbol) in entries.iter().filter(|entry| entry.0) {
        writeln!(svg, r#"<g transform="translate({x},{middle:.1})">{symbol}<text x="21" y="4">{label}</text></g>"#)?;
        x += 38.0 + 6.0 * label.len() as f64;
    }
    Ok(())
}
