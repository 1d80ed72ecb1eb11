//! JSON laid out for people to edit: what fits on a line stays on one.

use serde::Serialize;

/// The longest list or object that is written on one line.
const SHORT: usize = 110;

/// Serde's indented form, with short lists and objects, and all lists of numbers, folded up.
pub fn to_json(value: &impl Serialize) -> serde_json::Result<String> {
    let indented = serde_json::to_string_pretty(value)?;
    let mut lines: Vec<String> = Vec::new();
    let mut openings: Vec<usize> = Vec::new();
    for line in indented.lines() {
        let closes = line.trim_start().starts_with([']', '}']);
        if let Some(opening) = openings.pop_if(|_| closes) {
            let items: Vec<&str> = lines[opening + 1..].iter().map(|item| item.trim_start()).collect();
            let is_short = opening > 0 && items.iter().map(|item| item.len() + 1).sum::<usize>() <= SHORT;
            if is_short || items.iter().all(|item| item.starts_with(|c: char| c == '-' || c.is_ascii_digit())) {
                let folded = items.join(" ") + line.trim_start();
                lines.truncate(opening + 1);
                lines[opening] += &folded;
                continue;
            }
        }
        if line.ends_with(['[', '{']) {
            openings.push(lines.len());
        }
        lines.push(line.into());
    }
    Ok(lines.join("\n") + "\n")
}
