//! States and commands over time, against their limits.

use std::fmt::{self, Write};

use super::drawing::{Drawing, runs};
use super::page::{FORWARD, INK, JOIN, LIMIT, MARGIN, PASSED, REVERSE, RULE, START, WIDTH, line, round_step};
use crate::geometry::{Aabb, Vec2};
use crate::simulate::DriveTrace;
use crate::trajectory::{Command, State};
use crate::vehicle::Gear;

const PANEL_HEIGHT: f64 = 78.0;
/// From the top of one panel to the top of the next.
const PITCH: f64 = PANEL_HEIGHT + 46.0;
/// Room on the left of a panel for its values.
const GUTTER: f64 = 40.0;
/// For the trailers, in turn.
const COLOURS: [&str; 4] = [INK, FORWARD, START, JOIN];

struct Plot {
    title: &'static str,
    /// Each is times and values.
    curves: Vec<Vec<Vec2>>,
    limits: Vec<f64>,
    /// Thin curves, one for each simulated drive, with their colours.
    drives: Vec<(&'static str, Vec<Vec2>)>,
}

fn plots(drawing: &Drawing) -> Vec<Plot> {
    let Drawing { site, plan, .. } = drawing;
    let (rig, limits) = (&site.rig, &site.rig.limits);
    let states =
        |value: &dyn Fn(&State) -> f64| plan.trajectory.iter().map(|state| Vec2::new(state.t, value(state))).collect();
    let commands = |value: fn(&Command) -> f64| {
        let held = |command: &Command| [command.t, command.t + command.duration].map(|t| Vec2::new(t, value(command)));
        plan.commands.iter().flat_map(held).collect()
    };
    let plot =
        |title, curve, most: f64| Plot { title, curves: vec![curve], limits: vec![-most, most], drives: Vec::new() };
    let [steering, its_rate] = match rig.is_differential {
        true => ["turn rate, rad/s", "turn acceleration, rad/s²"],
        false => ["steering, rad", "steering rate, rad/s"],
    };
    let gears =
        [1.0, -1.0].into_iter().filter(|sign| *sign > 0.0 || plan.trajectory.iter().any(|state| state.speed < 0.0));
    let mut accels: Vec<f64> = gears.flat_map(|sign| limits.accels(sign)).collect();
    accels.sort_by(f64::total_cmp);
    accels.dedup();
    let mut plots = vec![
        Plot {
            limits: vec![0.0 - limits.reverse_speed, limits.speed],
            ..plot("speed, m/s", states(&|state| state.speed), 0.0)
        },
        plot(steering, states(&State::steering), limits.steer),
        Plot { limits: accels, ..plot("acceleration, m/s²", commands(|command| command.accel), 0.0) },
        plot(its_rate, commands(|command| command.rates().steer), limits.steer_rate),
    ];
    if !rig.trailers.is_empty() {
        plots.push(Plot {
            title: "hitch angle, rad",
            curves: (0..rig.trailers.len()).map(|i| states(&|state| state.hitch_angles[i])).collect(),
            limits: rig
                .trailers
                .iter()
                .flat_map(|trailer| [-trailer.max_hitch_angle, trailer.max_hitch_angle])
                .collect(),
            drives: Vec::new(),
        });
    }
    if limits.lateral_accel.is_finite() {
        let lateral = states(&|state| state.speed * rig.turn_rate(state.speed, state.steering()));
        plots.push(plot("lateral acceleration, m/s²", lateral, limits.lateral_accel));
    }
    if let drives @ [_, ..] = &drawing.drives()[..] {
        let curve = |drive: &&DriveTrace| {
            (if drive.passed { PASSED } else { LIMIT }, drive.deviations.iter().copied().map(Vec2::from).collect())
        };
        let drives = drives.iter().map(curve).collect();
        plots.insert(0, Plot { title: "deviation of the drives, m", curves: Vec::new(), limits: Vec::new(), drives });
    }
    plots
}

/// Two to a row, and an odd one across the page. Returns the bottom of what it drew.
pub fn draw(svg: &mut String, drawing: &Drawing, mut top: f64) -> Result<f64, fmt::Error> {
    for row in plots(drawing).chunks(2) {
        let width = (WIDTH - MARGIN) / row.len() as f64;
        for (i, plot) in row.iter().enumerate() {
            let min = Vec2::new(MARGIN + GUTTER + width * i as f64, top + 22.0);
            plot.draw(svg, drawing, Aabb { min, max: min + Vec2::new(width - GUTTER - MARGIN, PANEL_HEIGHT) })?;
        }
        top += PITCH;
    }
    Ok(top)
}

impl Plot {
    fn draw(&self, svg: &mut String, drawing: &Drawing, panel: Aabb) -> fmt::Result {
        let deviations = self.drives.iter().flat_map(|drive| &drive.1).map(|point| point.y.max(1e-3));
        let values = self.limits.iter().copied().chain(deviations);
        let (low, high) = values.fold((0.0_f64, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
        let (left, top, bottom, width, duration) =
            (panel.min.x, panel.min.y, panel.max.y, panel.size().x, drawing.duration());
        let x = |t: f64| left + width * t / duration;
        let y = |value: f64| top + 5.0 + (PANEL_HEIGHT - 10.0) * (high - value) / (high - low);
        writeln!(
            svg,
            r#"<g class="plot" font-size="11"><text x="{left}" y="{:.1}" font-size="12" fill="{INK}">{}"#,
            top - 6.0,
            self.title
        )?;
        for (i, colour) in COLOURS.iter().enumerate().take(self.curves.len()).filter(|_| self.curves.len() > 1) {
            let alike: Vec<_> = (i + 1..=self.curves.len()).step_by(COLOURS.len()).map(|i| i.to_string()).collect();
            let word = if self.curves.len() > COLOURS.len() { "" } else { "trailer " };
            writeln!(svg, r#"<tspan dx="10" font-size="11" fill="{colour}">{word}{}</tspan>"#, alike.join(", "))?;
        }
        writeln!(svg, "</text>")?;
        for (_, states) in runs(drawing.plan).iter().filter(|run| run.0 == Gear::Reverse) {
            let (from, to) = (x(states[0].t), x(states[states.len() - 1].t));
            writeln!(
                svg,
                r#"<path d="M{from:.1} {top:.1}H{to:.1}V{bottom:.1}H{from:.1}z" fill="{REVERSE}" fill-opacity=".1"/>"#
            )?;
        }
        writeln!(
            svg,
            r#"<path d="M{left} {top:.1}V{bottom:.1}h{width}M{left} {:.1}h{width}" fill="none" stroke="{RULE}"/>"#,
            y(0.0)
        )?;
        let (step, decimals) = round_step(duration / 4.0);
        for t in (0..=(duration / step) as usize).map(|i| i as f64 * step) {
            let unit = if t + step > duration { " s" } else { "" };
            writeln!(svg, r#"<path d="M{:.1} {bottom:.1}v3" stroke="{RULE}"/>"#, x(t))?;
            writeln!(
                svg,
                r#"<text x="{:.1}" y="{:.1}" text-anchor="middle">{t:.decimals$}{unit}</text>"#,
                x(t),
                bottom + 14.0
            )?;
        }
        let zero = ((y(0.0) - y(low)).abs().min(y(0.0) - y(high)) > 12.0).then_some(0.0);
        for value in [low, high].into_iter().chain(zero) {
            let label = ((value * 1e3).round() / 1e3).to_string().replace('-', "−");
            writeln!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, left - 5.0, y(value) + 4.0)?;
        }
        let limits: String = self.limits.iter().map(|&limit| format!("M{left} {:.1}h{width}", y(limit))).collect();
        writeln!(
            svg,
            r#"<path class="limit" d="{limits}" stroke="{LIMIT}" stroke-opacity=".7" stroke-dasharray="4 3"/>"#
        )?;
        let curves = self.curves.iter().zip(COLOURS.into_iter().cycle()).map(|(curve, colour)| (curve, colour, 1.4));
        for (curve, colour, width) in curves.chain(self.drives.iter().map(|(colour, curve)| (curve, *colour, 0.5))) {
            let data = line(curve.iter().map(|point| Vec2::new(x(point.x), y(point.y))));
            writeln!(svg, r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)?;
        }
        for join in drawing.joins() {
            writeln!(svg, r##"<use href="#join" transform="translate({:.1},{bottom:.1})scale(.65)"/>"##, x(join.t))?;
        }
        if drawing.speed_up().is_some() {
            write!(svg, r#"<g><path d="M{left} {top:.1}V{bottom:.1}" stroke="{INK}"/>"#)?;
            drawing.animate(svg, "translate", &["0".into(), width.to_string()])?;
            writeln!(svg, "</g>")?;
        }
        writeln!(svg, "</g>")
    }
}
