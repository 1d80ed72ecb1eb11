//! A plan as a picture: the map above, and plots against the limits below.

mod map;
mod plots;
mod rig;
mod world;

use std::fmt::{self, Write};

use crate::geometry::Vec2;
use crate::scenario::Plan;
use crate::scenario::request::Site;

/// How every drawing begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" class="kinoweld""#;

const WIDTH: f64 = 900.0;
const MARGIN: f64 = 24.0;
/// The seconds that an animation plays for, at most.
const LONGEST_PLAY: f64 = 12.0;
/// The share of an animation's loop that the rig moves in. It rests at the goal for the remainder.
const MOVING: f64 = 0.88;

const INK: &str = "#1e293b";
const FAINT: &str = "#64748b";
const RULE: &str = "#cbd5e1";
const FORWARD: &str = "#1d63d8";
const REVERSE: &str = "#ea6a0c";
const JOIN: &str = "#a21caf";
const START: &str = "#15803d";
const LIMIT: &str = "#dc2626";

/// An admissible plan in its site, and how to show it. Its `Display` is the SVG.
pub struct Drawing<'a> {
    pub title: Option<&'a str>,
    pub site: &'a Site,
    pub plan: &'a Plan,
    pub plots: bool,
    pub animated: bool,
}

impl Drawing<'_> {
    fn duration(&self) -> f64 {
        self.plan.trajectory.last().map_or(0.0, |state| state.t)
    }

    /// How many times faster than life an animation runs; none for a still picture.
    fn speed_up(&self) -> Option<f64> {
        (self.animated && self.duration() > 0.0).then(|| (self.duration() / LONGEST_PLAY).ceil())
    }

    /// Moves the enclosing group through `values`, which are evenly spread over the plan's duration.
    fn animate(&self, svg: &mut String, kind: &str, values: &[String]) -> fmt::Result {
        let (Some(speed_up), [_, .., last]) = (self.speed_up(), values) else { return Ok(()) };
        let times = (0..values.len()).map(|i| format!("{:.4};", MOVING * i as f64 / (values.len() - 1) as f64));
        writeln!(
            svg,
            r#"<animateTransform attributeName="transform" type="{kind}" dur="{:.3}s" repeatCount="indefinite" keyTimes="{}1" values="{};{last}"/>"#,
            (self.duration() / speed_up / MOVING).max(0.001),
            times.collect::<String>().replacen("0.0000", "0", 1),
            values.join(";"),
        )
    }

    fn heading(&self, svg: &mut String) -> fmt::Result {
        let mut facts = self.plan.summary.in_words();
        if let Some(speed_up) = self.speed_up().filter(|&factor| factor > 1.0) {
            write!(facts, ", shown at {speed_up}× speed")?;
        }
        let title = self.title.unwrap_or("Plan");
        let shown = title.char_indices().nth(40).map_or_else(|| title.into(), |(end, _)| format!("{}…", &title[..end]));
        writeln!(
            svg,
            r#"<text x="{MARGIN}" y="33" font-size="18" font-weight="bold" fill="{INK}">{}</text>"#,
            Text(&shown)
        )?;
        writeln!(svg, r#"<text x="{}" y="33" font-size="14" text-anchor="end">{facts}</text>"#, WIDTH - MARGIN)
    }
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut body = String::new();
        self.heading(&mut body)?;
        let mut bottom = map::draw(&mut body, self, 48.0)?;
        if self.plots && self.duration() > 0.0 {
            bottom = plots::draw(&mut body, self, bottom + 12.0)?;
        }
        let height = (bottom + 14.0).ceil();
        writeln!(
            f,
            r#"{SIGNATURE} width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{FAINT}" stroke-linejoin="round">"#
        )?;
        writeln!(f, "<title>{}</title>", Text(self.title.unwrap_or("Plan")))?;
        writeln!(f, r#"<rect width="100%" height="100%" rx="8" fill="white"/>"#)?;
        writeln!(f, "{body}</svg>")
    }
}

/// A user's words, which stay words in XML.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            // XML has no way at all to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_char(' '),
            _ => f.write_char(c),
        })
    }
}

/// A position on the page.
struct At(Vec2);

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.0.x, self.0.y)
    }
}

/// Path data for a line through `points`, without those too near the one before to be seen.
fn line(points: impl IntoIterator<Item = Vec2>) -> String {
    let (mut data, mut drawn, mut points) = (String::new(), None::<Vec2>, points.into_iter().peekable());
    while let Some(point) = points.next() {
        if points.peek().is_none() || drawn.is_none_or(|drawn| (point - drawn).amax() >= 0.4) {
            data += &format!("{}{}", if drawn.is_none() { 'M' } else { ' ' }, At(point));
            drawn = Some(point);
        }
    }
    data
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `most`, and the decimals that it needs.
fn round_step(most: f64) -> (f64, usize) {
    let exponent = most.log10().floor();
    let power = 10_f64.powf(exponent);
    let step = [5.0, 2.0].map(|digit| digit * power).into_iter().find(|&step| step <= most).unwrap_or(power);
    (step, (-exponent).max(0.0) as usize)
}
