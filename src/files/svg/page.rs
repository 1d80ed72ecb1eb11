//! The page's measures and colours, and how words, points and lines are written on it.

use std::fmt::{self, Write};

use crate::geometry::Vec2;

/// How every drawing begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" class="kinoweld""#;

pub const WIDTH: f64 = 900.0;
pub const MARGIN: f64 = 24.0;

pub const INK: &str = "#1e293b";
pub const FAINT: &str = "#64748b";
pub const RULE: &str = "#cbd5e1";
pub const FORWARD: &str = "#1d63d8";
pub const REVERSE: &str = "#ea6a0c";
pub const JOIN: &str = "#a21caf";
pub const START: &str = "#15803d";
pub const LIMIT: &str = "#dc2626";
pub const TIGHT: &str = "#ca8a04";
pub const PASSED: &str = "#0d9488";
pub const VIA: &str = "#6d28d9";
pub const APPROACH: &str = "#c4b5fd";
pub const SLOW: &str = "#be185d";
pub const TRAFFIC: &str = "#0e7490";
pub const COSTLY: &str = "#b45309";
pub const ONE_WAY: &str = "#0369a1";

/// A user's words, which stay words in XML.
pub struct Text<'a>(pub &'a str);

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
pub struct At(pub Vec2);

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.0.x, self.0.y)
    }
}

/// A few words about a point, with a halo that keeps them legible on any ground.
pub fn label(svg: &mut String, at: Vec2, colour: &str, words: &str) -> fmt::Result {
    writeln!(
        svg,
        r#"<text x="{:.1}" y="{:.1}" font-size="11" text-anchor="middle" fill="{colour}" stroke="white" stroke-width="3" paint-order="stroke">{}</text>"#,
        at.x,
        at.y + 4.0,
        Text(words)
    )
}

/// Path data for a line through `points`, without those too near the one before to be seen.
pub fn line(points: impl IntoIterator<Item = Vec2>) -> String {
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
pub fn round_step(most: f64) -> (f64, usize) {
    let exponent = most.log10().floor();
    let power = 10_f64.powf(exponent);
    let step = [5.0, 2.0].map(|digit| digit * power).into_iter().find(|&step| step <= most).unwrap_or(power);
    (step, (-exponent).max(0.0) as usize)
}

/// Writes the whole document about a `body` that reaches down to `bottom`.
pub fn frame(f: &mut fmt::Formatter, title: &str, body: &str, bottom: f64) -> fmt::Result {
    let height = (bottom + 14.0).ceil();
    writeln!(
        f,
        r#"{SIGNATURE} width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{FAINT}" stroke-linejoin="round">"#
    )?;
    writeln!(f, "<title>{}</title>", Text(title))?;
    writeln!(f, r#"<rect width="100%" height="100%" rx="8" fill="white"/>"#)?;
    writeln!(f, "{body}</svg>")
}

/// At most so many characters of a user's words.
pub fn shortened(words: &str, most: usize) -> String {
    words.char_indices().nth(most).map_or_else(|| words.into(), |(end, _)| format!("{}…", &words[..end]))
}

/// That of a member of a fleet. Neighbours in the list are far apart in hue.
pub fn colour_of(member: usize) -> &'static str {
    const COLOURS: [&str; 10] =
        ["#3b82f6", "#f97316", "#22a55b", "#d946ef", "#eab308", "#06b6d4", "#8b5cf6", "#f4728f", "#84b816", "#b0835a"];
    COLOURS[member % COLOURS.len()]
}
