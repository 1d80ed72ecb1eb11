//! What the service must know of a body before a worker reads it: its size in values, and its time limit.
//!
//! The scan follows the bytes as they arrive, and looks only at brackets, commas and quotes.
//! Whether they are valid JSON is for the worker to say.

use std::ops::Range;

use memchr::{memchr_iter, memchr2, memchr3};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::limits::{self, service};
use crate::scenario::Options;

/// `options` are read on an async thread, so only if they are short.
const OPTIONS_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct Outline {
    next: usize,
    /// Where the text of an unfinished string begins.
    open_string: Option<usize>,
    last_string: Range<usize>,
    /// For each open object: the string before it, which is its key, and where it begins.
    open: Vec<(Range<usize>, usize)>,
    open_arrays: isize,
    options: Range<usize>,
    values: usize,
    objects: usize,
    /// Samples of tracks, which are read into little more memory than their text, and count as neither of those.
    samples: usize,
    /// How many objects were open where the latest track began, until its obstacle ends.
    track_depth: Option<usize>,
}

impl Outline {
    /// Scans what `json` has gained since the last call.
    pub fn advance(&mut self, json: &[u8]) -> Result<()> {
        while let Some(rest) = json.get(self.next..).filter(|rest| !rest.is_empty()) {
            let is_in_string = self.open_string.is_some();
            let mark = if is_in_string { memchr2(b'"', b'\\', rest) } else { memchr3(b'"', b'{', b'}', rest) };
            let stretch = &rest[..mark.unwrap_or(rest.len())];
            if !is_in_string {
                self.tally(json, stretch)?;
            }
            self.next += stretch.len();
            if mark.is_some() {
                self.pass_mark(json);
            }
        }
        within(self.values, service::VALUES, "JSON values (vertices count three each)")?;
        within(self.samples, limits::TRACK_SAMPLES, "samples of tracks")?;
        within(self.objects, service::OBJECTS, "JSON objects")
    }

    /// Counts a stretch of numbers and arrays. Most of a large body is these, so the loop has no branches.
    fn tally(&mut self, json: &[u8], stretch: &[u8]) -> Result<()> {
        let is_cells = &json[self.last_string.clone()] == b"data" && is_at(&self.open, json, &["world", "grid"]);
        let count = |wanted| memchr_iter(wanted, stretch).count();
        let (opened, closed) = (count(b'['), count(b']'));
        if opened > 0 && self.track_depth.is_none_or(|depth| self.open.len() <= depth) {
            let is_in_world = self.open.split_last().is_some_and(|(_, outer)| is_at(outer, json, &["world"]));
            self.track_depth = (is_in_world && &json[self.last_string.clone()] == b"track").then_some(self.open.len());
        }
        // A sample has few fields, but its hitch angles are a list.
        let is_plain_sample = self.track_depth.is_some() && count(b',') <= 1;
        self.values += opened + if is_cells || is_plain_sample { 0 } else { count(b',') };
        let (mut depth, mut deepest) = (self.open_arrays, self.open_arrays);
        for &byte in if opened > 0 { stretch } else { &[] } {
            depth += isize::from(byte == b'[') - isize::from(byte == b']');
            deepest = deepest.max(depth);
        }
        self.open_arrays += opened.cast_signed() - closed.cast_signed();
        within(self.open.len() + deepest.max(0).cast_unsigned(), service::NESTING, "levels of nesting")
    }

    fn pass_mark(&mut self, json: &[u8]) {
        let at = self.next;
        self.next += 1;
        match (self.open_string, json[at]) {
            (Some(_), b'\\') => self.next += 1,
            (Some(start), _) => (self.last_string, self.open_string) = (start..at, None),
            (None, b'"') => self.open_string = Some(at + 1),
            (None, b'{') => {
                let is_sample = self.track_depth == Some(self.open.len());
                self.open.push((std::mem::take(&mut self.last_string), at));
                self.samples += usize::from(is_sample);
                self.values += usize::from(!is_sample);
                self.objects += usize::from(!is_sample);
            }
            (None, _) => {
                let is_options = is_at(&self.open, json, &["options"]);
                if let Some((_, start)) = self.open.pop().filter(|_| is_options) {
                    self.options = start..at + 1;
                }
                self.last_string = 0..0;
                self.track_depth = self.track_depth.filter(|&depth| self.open.len() >= depth);
            }
        }
    }

    /// In seconds. The default stands in for a limit that the worker will refuse.
    pub fn time_limit(&self, json: &[u8]) -> f64 {
        #[derive(Deserialize)]
        struct Limit {
            time_limit: f64,
        }
        let options = Some(&json[self.options.clone()]).filter(|options| options.len() <= OPTIONS_BYTES);
        let given = options.and_then(|options| serde_json::from_slice::<Limit>(options).ok());
        let valid = given.map(|limit| limit.time_limit).filter(|&limit| limit > 0.0 && limit <= limits::TIME_LIMIT);
        valid.unwrap_or(Options::default().time_limit)
    }
}

/// Whether the innermost of these open objects is at `path`, in the request or in its `scenario`.
fn is_at(open: &[(Range<usize>, usize)], json: &[u8], path: &[&str]) -> bool {
    let name = |(key, _): &(Range<usize>, usize)| &json[key.clone()];
    let below = match open {
        [_, first, rest @ ..] if name(first) == b"scenario" => rest,
        [_, rest @ ..] => rest,
        [] => return false,
    };
    below.len() == path.len() && below.iter().map(name).eq(path.iter().map(|key| key.as_bytes()))
}

fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::too_large("", format!("the request has more than the limit of {limit} {what}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Scans a byte at a time, which splits every token.
    fn scan(json: &str) -> Outline {
        let mut outline = Outline::default();
        (0..=json.len()).for_each(|end| outline.advance(&json.as_bytes()[..end]).unwrap());
        outline
    }

    #[test]
    fn finds_only_the_requests_own_time_limit() {
        for (json, expected) in [
            (r#"{"name": "\"{[\\", "options": {"seed": 1, "time_limit": 0.25}}"#, 0.25),
            (r#"{"scenario": {"options": {"time_limit": 2}}, "plan": {"options": {"time_limit": 1}}}"#, 2.0),
            (r#"{"description": {"options": {"time_limit": 1}}}"#, 5.0),
            (r#"{"options": {"time_limit": -1}}"#, 5.0),
            (r#"]}"options"{"#, 5.0),
        ] {
            assert_eq!(scan(json).time_limit(json.as_bytes()), expected, "{json}");
        }
    }

    #[test]
    fn arrays_and_objects_nest_to_one_limit() {
        let nested = |pairs| format!("[[], {}0{}]", r#"{"a": ["#.repeat(pairs), "]}".repeat(pairs));
        let passes = |json: String| Outline::default().advance(json.as_bytes()).is_ok();
        assert!(passes(format!("[{}]", nested(15))) && !passes(nested(16)));
    }

    #[test]
    fn counts_every_value_but_a_grids_cells() {
        assert_eq!(scan(r#"{"world": {"grid": {"data": [0, 0, 0, 0], "origin": [0, 0, 0]}}}"#).values, 7);
        assert_eq!(scan(r#"{"other": {"grid": {"data": [0, 0, 0, 0], "origin": [0, 0, 0]}}}"#).values, 11);
    }
}
