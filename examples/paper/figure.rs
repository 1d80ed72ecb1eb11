//! Small drawings of paths, to scale.

use std::fmt::Write;

use kinoweld::adjust::Sample;

pub const GIVEN: &str = "#dc2626";
pub const COLOURS: [&str; 4] = ["#1d63d8", "#15803d", "#a21caf", "#0891b2"];
pub const GREY: &str = "#64748b";

const WIDTH: f64 = 440.0;
const TALLEST: f64 = 250.0;
const MARGIN: f64 = 14.0;

pub type Point = [f64; 2];

struct Stroke {
    points: Vec<Point>,
    style: String,
}

#[derive(Default)]
pub struct Figure {
    strokes: Vec<Stroke>,
    legend: Vec<(&'static str, String)>,
}

pub fn from_above(samples: &[Sample]) -> Vec<Point> {
    samples.iter().map(|at| [at.x, at.y]).collect()
}

impl Figure {
    fn stroke(&mut self, points: Vec<Point>, style: String) {
        self.strokes.push(Stroke { points, style });
    }

    /// A path with a dot at its end. An empty label stays out of the legend.
    pub fn path(&mut self, points: Vec<Point>, colour: &'static str, label: &str) {
        let end = points[points.len() - 1];
        self.stroke(points, format!(r#"stroke="{colour}" stroke-width="1.8""#));
        self.dots(&[end], colour, 6.0);
        self.label(colour, label);
    }

    pub fn label(&mut self, colour: &'static str, label: &str) {
        self.legend.extend((!label.is_empty()).then(|| (colour, label.to_string())));
    }

    pub fn thin(&mut self, points: Vec<Point>, colour: &str) {
        self.stroke(points, format!(r#"stroke="{colour}" stroke-width=".7""#));
    }

    pub fn dots(&mut self, points: &[Point], colour: &str, size: f64) {
        points.iter().for_each(|&at| self.stroke(vec![at; 2], format!(r#"stroke="{colour}" stroke-width="{size}""#)));
    }

    pub fn solid(&mut self, outline: Vec<Point>, colour: &str) {
        self.stroke(outline, format!(r#"fill="{colour}""#));
    }

    /// A body that reaches from `-rear` to `front` along `heading`.
    pub fn body(&mut self, [x, y]: Point, heading: f64, [front, rear, width]: [f64; 3], colour: &str) {
        let (sin, cos) = heading.sin_cos();
        let corners = [(front, 0.5), (-rear, 0.5), (-rear, -0.5), (front, -0.5), (front, 0.5)];
        let placed = corners.map(|(a, side)| [x + a * cos - side * width * sin, y + a * sin + side * width * cos]);
        self.thin(placed.to_vec(), colour);
    }

    pub fn to_svg(&self, title: &str) -> String {
        let points = || self.strokes.iter().flat_map(|stroke| &stroke.points);
        let low = [0, 1].map(|axis| points().map(|point| point[axis]).fold(f64::INFINITY, f64::min));
        let size = [0, 1].map(|axis| points().map(|point| point[axis] - low[axis]).fold(0.0, f64::max));
        let scale = ((WIDTH - 2.0 * MARGIN) / size[0]).min(TALLEST / size[1]);
        let (left, bottom) = ((WIDTH - scale * size[0]) / 2.0, 40.0 + scale * size[1]);
        let (height, bar) = ((bottom + 40.0).ceil(), if scale > 12.0 { 2.0 } else { 10.0 });
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="{GREY}">
<title>{title}</title><rect width="100%" height="100%" rx="8" fill="white"/>
<text x="{MARGIN}" y="23" font-size="14" font-weight="bold">{title}</text>
<path d="M{:.0} 26h{:.0}" stroke="{GREY}"/><text x="{}" y="21" text-anchor="end">{bar} m</text>
<g fill="none" stroke-linecap="round" stroke-linejoin="round">"#,
            WIDTH - MARGIN - bar * scale,
            bar * scale,
            WIDTH - MARGIN,
        );
        for alike in self.strokes.chunk_by(|a, b| a.style == b.style) {
            let on_page = |[x, y]: &Point| [left + (x - low[0]) * scale, bottom - (y - low[1]) * scale];
            let data: String =
                alike.iter().map(|stroke| path_data(stroke.points.iter().map(on_page).collect())).collect();
            let _ = write!(svg, "\n<path {} d=\"{data}\"/>", alike[0].style);
        }
        let _ = write!(svg, "\n</g><text x=\"{MARGIN}\" y=\"{}\">", height - 12.0);
        for (index, (colour, label)) in self.legend.iter().enumerate() {
            let _ = write!(svg, r#"<tspan dx="{}" fill="{colour}">● {label}</tspan>"#, 12 * index.min(1));
        }
        svg + "</text></svg>\n"
    }
}

/// A line through the points, without those that lie nearly on it anyway.
fn path_data(points: Vec<Point>) -> String {
    let (mut data, mut from) = (format!("M{:.1} {:.1}", points[0][0], points[0][1]), 0);
    for index in 1..points.len() {
        let ([x, y], next) = (points[from], points.get(index + 1));
        let strays = |to: &Point| {
            let off = |at: &Point| ((at[0] - x) * (to[1] - y) - (at[1] - y) * (to[0] - x)).abs();
            points[from..=index].iter().any(|at| off(at) > 0.15 * (to[0] - x).hypot(to[1] - y))
        };
        if next.is_none_or(strays) {
            let _ = write!(data, " {:.1} {:.1}", points[index][0], points[index][1]);
            from = index;
        }
    }
    data
}
