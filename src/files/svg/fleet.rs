//! A fleet from above, with who waits for whom.

use std::fmt::{self, Write};

use super::drawing::Drawing;
use super::page::{self, At, FAINT, INK, LIMIT, MARGIN, colour_of, label, line};
use super::rig::Painter;
use super::view::View;
use super::{legend, timeline, traffic, world, zones};
use crate::files::resample::state_at;
use crate::files::{leading, place};
use crate::geometry::{Frame, Vec2};
use crate::order::Extremes;
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan};
use crate::trajectory::State;
use crate::verify::Rule;

/// A fleet's admissible answer, and how to show it. Its `Display` is the SVG.
pub struct FleetDrawing<'a> {
    pub fleet: &'a Fleet,
    pub sites: &'a [Site],
    pub answer: &'a FleetPlan,
    /// Whether the timeline is drawn below.
    pub plots: bool,
    pub animated: bool,
}

impl fmt::Display for FleetDrawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (title, animated, mut svg) = (self.fleet.name.as_deref().or(Some("Fleet")), self.animated, String::new());
        let drawing = |(site, plan)| Drawing { title, site, plan, simulation: None, plots: false, animated };
        let drawings: Vec<Drawing> = self.sites.iter().zip(&self.answer.plans).map(drawing).collect();
        let (clock, view) =
            (drawings.iter().greatest_by(|own| own.duration()).ok_or(fmt::Error)?, &View::new(&drawings, 48.0));
        let painter = |(member, drawing)| Painter { drawing, view, clock, prefix: format!("m{member}") };
        clock.title_line(&mut svg, self.answer.in_words())?;
        let mut bottom = map(&mut svg, &Vec::from_iter(drawings.iter().enumerate().map(painter)), &self.answer.order)?;
        if self.plots && clock.duration() > 0.0 {
            bottom = timeline::draw(&mut svg, self.fleet, self.answer, clock, bottom + 14.0)?;
        }
        page::frame(f, title.unwrap_or_default(), &svg, bottom)
    }
}

/// Returns the bottom of what it drew.
fn map(svg: &mut String, members: &[Painter], order: &[Rule]) -> Result<f64, fmt::Error> {
    let Painter { view, clock, .. } = members[0];
    let (frame, world, whole) = (view.outline(&view.region.corners()), &clock.site.world, Painter::new(clock, view));
    writeln!(svg, r#"<defs><clipPath id="view"><path d="{frame}"/></clipPath>"#)?;
    members.iter().try_for_each(|painter| painter.define(svg))?;
    writeln!(svg, r#"</defs><g clip-path="url(#view)">"#)?;
    world::ground(svg, world, view)?;
    zones::shade(svg, world, view)?;
    world::solids(svg, world, view)?;
    traffic::tracks(svg, &whole)?;
    zones::label_rules(svg, world, view)?;
    for (member, painter) in members.iter().enumerate() {
        let (Drawing { site, plan, .. }, colour) = (painter.drawing, colour_of(member));
        let path = line(plan.trajectory.iter().map(|state| view.page(Vec2::new(state.x, state.y) - site.origin)));
        writeln!(
            svg,
            r#"<g class="route" fill="none" stroke="{colour}"><path d="{path}" stroke-width="1.6"/><g stroke-dasharray="3 2">"#
        )?;
        painter.outlines(svg, &place(site, &plan.trajectory[plan.commands.len()]))?;
        writeln!(svg, "</g></g>")?;
    }
    traffic::bodies(svg, &whole)?;
    for (member, painter) in members.iter().enumerate() {
        painter.moving(svg, colour_of(member))?;
        let upright = |state: &State| Frame::new(middle(painter, state), 0.0);
        painter.begin_moving(svg, &Vec::from_iter(painter.states().iter().map(upright)))?;
        label(svg, Vec2::zeros(), INK, &member.to_string())?;
        writeln!(svg, "</g></g>")?;
    }
    leading(order).iter().try_for_each(|rule| hold(svg, &members[rule.then], rule))?;
    writeln!(svg, r#"</g><path d="{frame}" fill="none" stroke="{FAINT}"/>"#)?;
    let below = view.page(view.region.min).y + 20.0;
    legend::scale(svg, view, below)?;
    let words = "dashed: a goal. A red ring: where a member would wait, for the one with that number";
    writeln!(svg, r#"<text x="{MARGIN}" y="{:.1}">{words}</text>"#, below + 4.0)?;
    Ok(below + 8.0)
}

/// That of the car's body.
fn middle(painter: &Painter, state: &State) -> Vec2 {
    let site = painter.drawing.site;
    place(site, state)[0].frame.to_world(site.rig.bodies[0].bounds.centre())
}

/// Where a member would stand for a rule. An animation shows it until the rule is lifted.
fn hold(svg: &mut String, painter: &Painter, rule: &Rule) -> fmt::Result {
    let (Drawing { site, plan, .. }, shown) = (painter.drawing, rule.shown());
    let at = At(painter.view.page(middle(painter, &state_at(&site.rig, plan, rule.held))));
    writeln!(
        svg,
        r#"<g class="hold" transform="translate({at})"><title>{} waits for {}</title>"#,
        rule.then, rule.first
    )?;
    painter.clock.show_between(svg, [shown.start, shown.end])?;
    writeln!(
        svg,
        r#"<circle r="7" fill="white" stroke="{LIMIT}" stroke-width="1.5"/><text y="3" font-size="9" text-anchor="middle" fill="{INK}">{}</text></g>"#,
        rule.first
    )
}
