//! A fleet over time: a row for each member, and a line for each rule.

use std::fmt::{self, Write};

use super::drawing::Drawing;
use super::page::{INK, LIMIT, MARGIN, RULE, Text, WIDTH, colour_of, round_step, shortened};
use crate::files::leading;
use crate::scenario::{Fleet, FleetPlan};
use crate::trajectory::State;

/// Pixels: for the names, and for all rows together.
const NAMES: f64 = 110.0;
const TALLEST: f64 = 480.0;
/// The height of a row at most, and the least that has room for a name.
const ROW: [f64; 2] = [20.0, 10.0];

/// Returns the bottom of what it drew.
pub fn draw(svg: &mut String, fleet: &Fleet, answer: &FleetPlan, clock: &Drawing, top: f64) -> Result<f64, fmt::Error> {
    let words =
        "each member, thick while it moves. A line leads from one that goes first to the one that would wait for it";
    writeln!(svg, r#"<text x="{MARGIN}" y="{:.1}">{words}</text>"#, top + 10.0)?;
    let (top, row, left) = (top + 18.0, (TALLEST / answer.plans.len() as f64).min(ROW[0]), MARGIN + NAMES);
    let (bottom, scale) = (top + row * answer.plans.len() as f64, (WIDTH - MARGIN - left) / clock.duration());
    let (x, y) = (|t: f64| left + t * scale, |member: usize| top + row * (member as f64 + 0.5));
    let (step, decimals) = round_step(clock.duration() / 5.0);
    for t in (0..).map(|tick| f64::from(tick) * step).take_while(|&t| t <= clock.duration()) {
        writeln!(svg, r#"<path d="M{:.1} {top:.1}V{bottom:.1}" stroke="{RULE}"/>"#, x(t))?;
        writeln!(
            svg,
            r#"<text x="{:.1}" y="{:.1}" text-anchor="middle">{t:.decimals$} s</text>"#,
            x(t),
            bottom + 14.0
        )?;
    }
    for (member, plan) in answer.plans.iter().enumerate() {
        let is_moving = |state: &State| state.speed != 0.0 || state.turn_rate.is_some_and(|rate| rate != 0.0);
        let moves = plan.trajectory.chunk_by(|a, b| is_moving(a) || is_moving(b)).filter(|states| states.len() > 1);
        let bar =
            |states: &[State]| format!("M{:.1} {:.1}H{:.1}", x(states[0].t), y(member), x(states[states.len() - 1].t));
        let (whole, thick) = (bar(&plan.trajectory), String::from_iter(moves.map(bar)));
        let (colour, width) = (colour_of(member), 0.5 * row);
        writeln!(
            svg,
            r#"<g class="member" stroke="{colour}"><path d="{whole}"/><path d="{thick}" stroke-width="{width:.1}"/></g>"#
        )?;
        if row >= ROW[1] {
            let name = shortened(fleet.members[member].name.as_deref().unwrap_or_default(), 14);
            writeln!(
                svg,
                r#"<text x="{MARGIN}" y="{:.1}" font-size="11">{member} {}</text>"#,
                y(member) + 4.0,
                Text(&name)
            )?;
        }
    }
    for rule in leading(&answer.order) {
        let ([from, to], [first, then]) = ([rule.reached, rule.held].map(x), [rule.first, rule.then].map(y));
        writeln!(
            svg,
            r#"<g class="rule"><path d="M{from:.1} {first:.1} {to:.1} {then:.1}" stroke="{INK}" stroke-opacity=".5"/><circle cx="{to:.1}" cy="{then:.1}" r="{:.1}" fill="white" stroke="{LIMIT}"/></g>"#,
            0.15 * row
        )?;
    }
    if clock.speed_up().is_some() {
        writeln!(svg, r#"<g><path d="M{left} {top:.1}V{bottom:.1}" stroke="{INK}"/>"#)?;
        clock.animate(svg, "translate", &["0".into(), format!("{:.1}", clock.duration() * scale)])?;
        writeln!(svg, "</g>")?;
    }
    Ok(bottom + 16.0)
}
