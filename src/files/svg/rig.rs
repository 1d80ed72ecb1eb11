//! The vehicle from above: the ground that it sweeps, its ends, and its motion.

use std::fmt::{self, Write};

use super::drawing::Drawing;
use super::page::{At, FORWARD, INK, START, line};
use super::view::View;
use crate::files::place;
use crate::files::resample::state_at;
use crate::geometry::{Frame, Vec2, angle_between, angle_of};
use crate::trajectory::State;
use crate::vehicle::Placement;

const SWEPT: &str = "#dbe8fb";
/// Positions in an animation, between which the viewer interpolates.
const FRAMES: usize = 160;

pub struct Painter<'a> {
    pub drawing: &'a Drawing<'a>,
    pub view: &'a View,
    /// The drawing that an animation lasts as long as.
    pub clock: &'a Drawing<'a>,
    /// What the names of its bodies begin with.
    pub prefix: String,
}

impl<'a> Painter<'a> {
    pub fn new(drawing: &'a Drawing<'a>, view: &'a View) -> Self {
        Self { drawing, view, clock: drawing, prefix: String::new() }
    }

    /// Body `i`'s outline is `#body{i}`, in pixels from its axle.
    pub fn define(&self, svg: &mut String) -> fmt::Result {
        for (i, body) in self.drawing.site.rig.bodies.iter().enumerate() {
            let outline = line(body.outline.iter().map(|&corner| self.pixels(corner)));
            writeln!(svg, r#"<path id="{}body{i}" d="{outline}z"/>"#, self.prefix)?;
        }
        Ok(())
    }

    pub fn swept(&self, svg: &mut String) -> fmt::Result {
        writeln!(svg, r#"<g class="swept" fill="{SWEPT}">"#)?;
        self.bodies_every(svg, 4.0, 600)?;
        writeln!(svg, r#"</g><g fill="none" stroke="{FORWARD}" stroke-opacity=".3" stroke-width=".8">"#)?;
        let rig = &self.drawing.site.rig;
        let length = rig.bodies[0].bounds.size().x + rig.towed_length();
        self.bodies_every(svg, (0.45 * length * self.view.scale).max(18.0), 60)?;
        writeln!(svg, "</g>")
    }

    /// The bodies at each cusp, and whenever a corner has moved `pixels`, or further to draw about `most`.
    fn bodies_every(&self, svg: &mut String, pixels: f64, most: usize) -> fmt::Result {
        let Drawing { site, plan, .. } = self.drawing;
        let reach = site.rig.bodies.iter().map(|body| body.radius).fold(0.0, f64::max);
        let travel = |pair: &[State]| {
            let distance = (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y);
            distance.hypot(reach * (pair[1].heading - pair[0].heading)) * self.view.scale
        };
        let spacing = pixels.max(plan.trajectory.windows(2).map(travel).sum::<f64>() / most as f64);
        let mut due = 0.0;
        for pair in plan.trajectory.windows(2) {
            let (from, step) = (&pair[0], travel(pair));
            if from.speed == 0.0 && pair[1].speed != 0.0 {
                due = 0.0;
            }
            while due < step {
                let state = state_at(&site.rig, plan, from.t + (pair[1].t - from.t) * due / step);
                self.outlines(svg, &place(site, &state))?;
                due += spacing;
            }
            due -= step;
        }
        Ok(())
    }

    pub fn outlines(&self, svg: &mut String, placements: &[Placement]) -> fmt::Result {
        placements.iter().enumerate().try_for_each(|(i, placement)| {
            writeln!(svg, r##"<use href="#{}body{i}" transform="{}"/>"##, self.prefix, self.transform(placement.frame))
        })
    }

    pub fn ends(&self, svg: &mut String) -> fmt::Result {
        let states = &self.drawing.plan.trajectory;
        for (name, state, stroke, fill) in
            [("start", states.first(), START, "#bbf7d0"), ("goal", states.last(), INK, "white")]
        {
            let Some(state) = state else { continue };
            writeln!(
                svg,
                r#"<g class="{name}" stroke="{stroke}" color="{stroke}" fill="{fill}" fill-opacity=".7" stroke-width="1.5">"#
            )?;
            for (i, placement) in place(self.drawing.site, state).iter().enumerate() {
                writeln!(svg, r#"<g transform="{}">"#, self.transform(placement.frame))?;
                self.body(svg, i, &[state.steer])?;
                writeln!(svg, "</g>")?;
            }
            writeln!(svg, "</g>")?;
        }
        Ok(())
    }

    /// Those of an animation's frames, or the first for a still picture.
    pub fn states(&self) -> Vec<State> {
        let (Drawing { site, plan, .. }, last) = (self.drawing, self.clock.speed_up().map_or(0, |_| FRAMES));
        (0..=last)
            .map(|frame| state_at(&site.rig, plan, self.clock.duration() * frame as f64 / FRAMES as f64))
            .collect()
    }

    pub fn moving(&self, svg: &mut String, colour: &str) -> fmt::Result {
        let (site, states) = (self.drawing.site, self.states());
        let steering: Vec<f64> = states.iter().map(|state| state.steer).collect();
        writeln!(
            svg,
            r#"<g class="moving" stroke="{INK}" color="{INK}" fill="{colour}" fill-opacity=".9" stroke-width="1.5">"#
        )?;
        for i in 0..site.rig.bodies.len() {
            let frames: Vec<Frame> = states.iter().map(|state| place(site, state)[i].frame).collect();
            self.begin_moving(svg, &frames)?;
            self.body(svg, i, &steering)?;
            writeln!(svg, "</g></g>")?;
        }
        writeln!(svg, "</g>")
    }

    /// Opens two groups, which move what is in them through frames that are evenly spread over the plan.
    pub fn begin_moving(&self, svg: &mut String, frames: &[Frame]) -> fmt::Result {
        let positions: Vec<String> =
            frames.iter().map(|frame| At(self.view.page(frame.position)).to_string()).collect();
        // Angles must run on without wrapping, or the viewer would spin the body between two frames.
        let unwrapped = frames.iter().scan((0.0, Vec2::x()), |(angle, before), frame| {
            (*angle, *before) = (*angle + angle_between(*before, frame.direction), frame.direction);
            Some(degrees(*angle))
        });
        for (kind, values) in [("translate", positions), ("rotate", unwrapped.collect())] {
            writeln!(svg, r#"<g transform="{kind}({})">"#, values[0])?;
            if values.iter().any(|value| *value != values[0]) {
                self.clock.animate(svg, kind, &values)?;
            }
        }
        Ok(())
    }

    /// A body with its wheels and drawbars. The front wheels turn through `steering`.
    fn body(&self, svg: &mut String, index: usize, steering: &[f64]) -> fmt::Result {
        let rig = &self.drawing.site.rig;
        let (bounds, scale) = (rig.bodies[index].bounds, self.view.scale);
        writeln!(svg, r##"<use href="#{}body{index}"/>"##, self.prefix)?;
        let mut bar = |from: f64, to: f64| writeln!(svg, r#"<path d="M{:.1} 0H{:.1}"/>"#, from * scale, to * scale);
        if let Some(own) = index.checked_sub(1).map(|i| rig.trailers[i]).filter(|own| own.length > bounds.max.x) {
            bar(bounds.max.x, own.length)?;
        }
        if let Some(towed) = rig.trailers.get(index).filter(|towed| -towed.hitch_offset < bounds.min.x) {
            bar(bounds.min.x, -towed.hitch_offset)?;
        }
        let (length, width) = (
            (if rig.is_differential { 0.4 } else { 0.24 } * rig.wheelbase).min(0.4 * rig.width()) * scale,
            0.12 * rig.width() * scale,
        );
        let wheel = format!(r#"<path d="M{:.1} 0h{length:.1}" stroke-width="{width:.1}"/>"#, -length / 2.0);
        let angles: Vec<String> = steering.iter().map(|&steer| degrees(steer)).collect();
        for side in [-0.38, 0.38] {
            let hub = |x: f64| At(self.pixels(Vec2::new(x, bounds.centre().y + side * bounds.size().y)));
            writeln!(svg, r#"<g transform="translate({})">{wheel}</g>"#, hub(0.0))?;
            if index == 0 && !rig.is_differential {
                write!(
                    svg,
                    r#"<g transform="translate({})"><g transform="rotate({})">"#,
                    hub(rig.wheelbase),
                    angles[0]
                )?;
                self.clock.animate(svg, "rotate", &angles)?;
                writeln!(svg, "{wheel}</g></g>")?;
            }
        }
        if index == 0 {
            let nose = if rig.is_differential { bounds.max.x } else { rig.wheelbase };
            let (tip, size) = (0.62 * nose * scale, 0.13 * rig.width() * scale);
            writeln!(
                svg,
                r#"<path d="M{tip:.1} 0l-{0:.1} -{size:.1}v{0:.1}z" stroke="none" fill="currentColor"/>"#,
                2.0 * size
            )?;
        }
        Ok(())
    }

    pub fn pixels(&self, local: Vec2) -> Vec2 {
        Vec2::new(local.x, -local.y) * self.view.scale
    }

    fn transform(&self, frame: Frame) -> String {
        format!("translate({})rotate({})", At(self.view.page(frame.position)), degrees(angle_of(frame.direction)))
    }
}

/// The page's angles are clockwise.
fn degrees(angle: f64) -> String {
    format!("{:.2}", 0.0 - angle.to_degrees())
}
