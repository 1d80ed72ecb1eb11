//! What a scenario asks for beside its ends: the goals that were not taken, the via points and the approach.

use std::fmt::{self, Write};

use super::drawing::Drawing;
use super::page::{APPROACH, At, FAINT, VIA, label, line};
use super::rig::Painter;
use crate::geometry::Vec2;
use crate::order::Extremes;
use crate::problem::{Goal, Via};
use crate::scenario::Scenario;
use crate::scenario::via::to_vias;
use crate::verify::STEP;

/// In the site's working coordinates. The default is a job of which nothing is known.
#[derive(Default)]
pub struct Job {
    pub other_goals: Vec<Goal>,
    pub via: Vec<Via>,
    /// Metres.
    pub approach: f64,
}

impl Job {
    /// `scenario` must be the one that the drawing's plan solves.
    pub fn of(scenario: &Scenario, Drawing { site, plan, .. }: &Drawing) -> Self {
        let listed = scenario.goals.as_deref().unwrap_or(std::slice::from_ref(&scenario.goal));
        let goals = listed.iter().enumerate().flat_map(|(i, goal)| goal.to_goal(&site.rig, site.origin, i));
        let mut other_goals: Vec<Goal> = goals.collect();
        // Another planner's plan does not say which goal it took.
        let end = plan.trajectory.last().map_or(Vec2::zeros(), |last| Vec2::new(last.x, last.y) - site.origin);
        let nearest =
            other_goals.iter().least_by(|goal| (goal.end.config.frame.position - end).norm()).map(|goal| goal.index);
        let taken = other_goals.iter().position(|goal| Some(goal.index) == plan.summary.goal.or(nearest));
        let approach = taken.map_or(0.0, |index| other_goals.remove(index).approach);
        Self { other_goals, via: to_vias(&scenario.via, &site.rig, site.origin).unwrap_or_default(), approach }
    }

    /// The other goals in outline, with their indices, and each approach as a band to lie under the path.
    pub fn draw_ends(&self, svg: &mut String, painter: &Painter) -> fmt::Result {
        let (Drawing { site, plan, .. }, view) = (painter.drawing, painter.view);
        for goal in &self.other_goals {
            let placements: Vec<_> = site.rig.place(&goal.end.config).collect();
            writeln!(svg, r#"<g class="other-goal"><g fill="none" stroke="{FAINT}" stroke-dasharray="3 3">"#)?;
            painter.outlines(svg, &placements)?;
            writeln!(svg, "</g>")?;
            // Towards the front, so that a bay's two ways round each have their place.
            let bounds = site.rig.bodies[0].bounds;
            let at = placements[0].frame.to_world(bounds.centre() + Vec2::x() * bounds.size().x / 4.0);
            label(svg, view.page(at), FAINT, &goal.index.to_string())?;
            writeln!(svg, "</g>")?;
        }
        let (states, mut bands) = (&plan.trajectory, Vec::new());
        let at = |k: usize| Vec2::new(states[k].x, states[k].y) - site.origin;
        let mut passed = 0;
        for via in self.via.iter().filter(|via| via.approach > 0.0) {
            let is_there = |&k: &usize| (at(k) - via.position).norm() <= via.radius + STEP;
            let Some(first) = (passed..states.len()).find(is_there) else { break };
            passed = (first..states.len()).take_while(is_there).last().unwrap_or(first);
            bands.push((passed, via.approach));
        }
        bands.extend(states.len().checked_sub(1).filter(|_| self.approach > 0.0).map(|last| (last, self.approach)));
        for (end, length) in bands {
            let Some(back) = (0..end).rev().find_map(|k| (at(k) - at(end)).try_normalize(STEP)) else { continue };
            let band = line([at(end) + back * length, at(end)].map(|at| view.page(at)));
            writeln!(svg, r#"<path class="approach" d="{band}" stroke="{APPROACH}" stroke-width="9"/>"#)?;
        }
        Ok(())
    }

    /// Each with its index, its radius, and an arrow for its heading.
    pub fn draw_via(&self, svg: &mut String, Painter { view, .. }: &Painter) -> fmt::Result {
        for (index, via) in self.via.iter().enumerate() {
            let (at, radius) = (At(view.page(via.position)), via.radius * view.scale);
            writeln!(svg, r#"<g class="via" transform="translate({at})">"#)?;
            writeln!(svg, r#"<circle r="{radius:.1}" fill="{VIA}" fill-opacity=".12" stroke="{VIA}"/>"#)?;
            if let Some(heading) = via.heading {
                let turn = -heading.to_degrees();
                writeln!(svg, r#"<path d="M17 0 9-5V5z" fill="{VIA}" transform="rotate({turn:.1})"/>"#)?;
            }
            writeln!(svg, r##"<use href="#via"/>"##)?;
            writeln!(svg, r#"<text y="3.5" font-size="10" text-anchor="middle" fill="{VIA}">{index}</text></g>"#)?;
        }
        Ok(())
    }
}
