//! What is to be drawn, and the timing of its animation.

use std::fmt::{self, Write};

use super::page::{INK, MARGIN, Text, WIDTH, shortened};
use crate::order::sort_by;
use crate::scenario::request::Site;
use crate::scenario::{Join, Plan};
use crate::simulate::{DriveTrace, Simulation};
use crate::trajectory::State;
use crate::vehicle::Gear;

/// The seconds that an animation plays for, at most.
const LONGEST_PLAY: f64 = 12.0;
/// The share of an animation's loop that the rig moves in. It rests at the goal for the remainder.
const MOVING: f64 = 0.88;

/// An admissible plan in its site, and how to show it. Its `Display` is the SVG.
pub struct Drawing<'a> {
    pub title: Option<&'a str>,
    pub site: &'a Site,
    pub plan: &'a Plan,
    /// Drives of the plan, to draw over it.
    pub simulation: Option<&'a Simulation>,
    pub plots: bool,
    pub animated: bool,
}

impl Drawing<'_> {
    pub(super) fn duration(&self) -> f64 {
        self.plan.trajectory.last().map_or(0.0, |state| state.t)
    }

    /// How many times faster than life an animation runs; none for a still picture.
    pub(super) fn speed_up(&self) -> Option<f64> {
        (self.animated && self.duration() > 0.0).then(|| (self.duration() / LONGEST_PLAY).ceil())
    }

    /// The title, and some `facts` opposite it.
    pub(super) fn title_line(&self, svg: &mut String, mut facts: String) -> fmt::Result {
        if let Some(speed_up) = self.speed_up().filter(|&factor| factor > 1.0) {
            write!(facts, ", shown at {speed_up}× speed")?;
        }
        let title = shortened(self.title.unwrap_or("Plan"), 40);
        writeln!(
            svg,
            r#"<text x="{MARGIN}" y="33" font-size="18" font-weight="bold" fill="{INK}">{}</text>"#,
            Text(&title)
        )?;
        writeln!(svg, r#"<text x="{}" y="33" font-size="14" text-anchor="end">{facts}</text>"#, WIDTH - MARGIN)
    }

    /// Moves the enclosing group through `values`, which are evenly spread over the plan's duration.
    pub(super) fn animate(&self, svg: &mut String, kind: &str, values: &[String]) -> fmt::Result {
        let (Some(speed_up), [_, .., last]) = (self.speed_up(), values) else { return Ok(()) };
        let times = (0..values.len()).map(|i| format!("{:.4};", MOVING * i as f64 / (values.len() - 1) as f64));
        writeln!(
            svg,
            r#"<animateTransform attributeName="transform" type="{kind}" dur="{:.3}s" repeatCount="indefinite" keyTimes="{}1" values="{};{last}"/>"#,
            self.loop_time(speed_up),
            times.collect::<String>().replacen("0.0000", "0", 1),
            values.join(";"),
        )
    }

    /// Hides the enclosing group of an animation before and after these times of the plan.
    pub(super) fn show_between(&self, svg: &mut String, times: [f64; 2]) -> fmt::Result {
        let Some(speed_up) = self.speed_up().filter(|_| times != [0.0, self.duration()]) else { return Ok(()) };
        let [from, until] = times.map(|t| MOVING * t / self.duration());
        writeln!(
            svg,
            r#"<animate attributeName="visibility" calcMode="discrete" dur="{:.3}s" repeatCount="indefinite" keyTimes="0;{from:.4};{until:.4}" values="hidden;visible;{}"/>"#,
            self.loop_time(speed_up),
            if times[1] < self.duration() { "hidden" } else { "visible" },
        )
    }

    fn loop_time(&self, speed_up: f64) -> f64 {
        (self.duration() / speed_up / MOVING).max(0.001)
    }

    /// How the plan was made is left out of a picture of how it drives.
    pub(super) fn joins(&self) -> &[Join] {
        if self.simulation.is_some() { &[] } else { &self.plan.joins }
    }

    /// Those that pass come first, so that the others are drawn over them.
    pub(super) fn drives(&self) -> Vec<&DriveTrace> {
        let mut drives: Vec<_> = self.simulation.iter().flat_map(|simulation| &simulation.traces).collect();
        sort_by(&mut drives, |drive| f64::from(!drive.passed));
        drives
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
