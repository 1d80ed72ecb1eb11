//! Reading JSON, with errors that point at the field and suggest the name that was meant.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::error::{Error, Result};
use crate::order::Extremes;

/// Fields that may stand in any object, and mean nothing.
const REMARKS: [&str; 2] = ["$schema", "description"];

pub fn from_slice<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    // Tracking the path slows reading, so it waits until there is something to point at.
    let untracked = match serde_json::from_slice(json) {
        Ok(parsed) => return Ok(parsed),
        Err(error) => error,
    };
    let message = untracked.to_string();
    let is_remark = unknown_field(&message).is_some_and(|(field, _)| REMARKS.contains(&field));
    let tidied = (is_remark || message.starts_with("invalid type: floating point")).then(|| tidy_text(json));
    let mut reader = serde_json::Deserializer::from_slice(tidied.as_deref().unwrap_or(json));
    let parsed = serde_path_to_error::deserialize(&mut reader);
    let parsed = parsed.map_err(|error| explain(pointer_to(error.path()), error.inner()))?;
    reader.end().map(|()| parsed).map_err(|error| explain(String::new(), &error))
}

pub fn from_value<T: DeserializeOwned>(mut value: Value) -> Result<T> {
    tidy_value(&mut value);
    serde_path_to_error::deserialize(value).map_err(|error| explain(pointer_to(error.path()), error.inner()))
}

/// Overwrites remarks, and the `.0` of whole numbers, with spaces.
///
/// A detour through [`Value`] would take many times the memory, forget the lines, and let a repeated field pass.
fn tidy_text(json: &[u8]) -> Vec<u8> {
    let end_of_value = |from: usize| {
        let mut values = serde_json::Deserializer::from_slice(&json[from..]).into_iter::<IgnoredAny>();
        values.next()?.ok().map(|_| from + values.byte_offset())
    };
    let past = |from: usize, mark: u8| {
        json[from..].trim_ascii_start().strip_prefix(&[mark]).map(|rest| json.len() - rest.len())
    };
    let (mut tidied, mut at) = (json.to_vec(), 0);
    while let Some(&byte) = json.get(at) {
        let mut spare = at..at;
        at += 1;
        if byte == b'"' {
            let Some(end) = end_of_value(spare.start) else { break };
            let is_remark = REMARKS.iter().any(|remark| remark.as_bytes() == &json[at..end - 1]);
            at = end;
            if let Some(end) = past(end, b':').filter(|_| is_remark).and_then(end_of_value) {
                let comma_before = || tidied[..spare.start].trim_ascii_end().strip_suffix(b",").map(<[u8]>::len);
                spare =
                    past(end, b',').map_or_else(|| comma_before().unwrap_or(spare.start)..end, |end| spare.start..end);
                at = spare.end;
            }
        } else if byte == b'.' && json[..spare.start].last().is_some_and(u8::is_ascii_digit) {
            at += json[at..].iter().take_while(|&&digit| digit == b'0').count();
            if !json.get(at).is_some_and(u8::is_ascii_alphanumeric) {
                spare.end = at;
            }
        }
        blank(&mut tidied[spare]);
    }
    tidied
}

/// Overwrites text with spaces, so that what follows keeps its line and column.
pub fn blank(text: &mut [u8]) {
    text.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
}

/// The same as [`tidy_text`], for JSON that is already parsed.
fn tidy_value(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, _| !REMARKS.contains(&name.as_str()));
            fields.values_mut().for_each(tidy_value);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy_value),
        _ => {
            if let Some(whole) = value.as_f64().filter(|number| number.fract() == 0.0 && number.abs() < 1e15) {
                *value = (whole as i64).into();
            }
        }
    }
}

fn pointer_token(name: &str) -> String {
    format!("/{}", name.replace('~', "~0").replace('/', "~1"))
}

fn pointer_to(path: &serde_path_to_error::Path) -> String {
    let token = |segment: &Segment| match segment {
        Segment::Seq { index } => format!("/{index}"),
        Segment::Map { key } => pointer_token(key),
        Segment::Enum { .. } | Segment::Unknown => String::new(),
    };
    path.iter().map(token).collect()
}

/// The field that a message calls unknown, and the rest of the message, which lists the known ones.
fn unknown_field(message: &str) -> Option<(&str, &str)> {
    message.strip_prefix("unknown field `")?.rsplit_once("`, expected")
}

/// As much of a user's text as belongs in a message.
pub fn excerpt(text: &str) -> String {
    text.char_indices().nth(80).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// The end of a message about an unknown name: the nearest known one, and then all after `lead_in`.
pub fn suggest(name: &str, known: &[&str], lead_in: &str) -> String {
    let name = excerpt(name).to_lowercase();
    let likeness =
        |other: &str| strsim::jaro_winkler(other, &name) + strsim::normalized_damerau_levenshtein(other, &name);
    let nearest = known.iter().greatest_by(|other| likeness(other));
    nearest.map(|nearest| format!("; did you mean `{nearest}`? {lead_in} {}", known.join(", "))).unwrap_or_default()
}

/// The names in backticks.
fn quoted(message: &str) -> Vec<&str> {
    message.split('`').skip(1).step_by(2).filter(|name| !REMARKS.contains(name)).collect()
}

fn explain(mut pointer: String, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    // A list that is too long for a point is a syntax error to the parser.
    if message.starts_with("trailing characters") && !pointer.is_empty() {
        return Error::invalid(pointer, format!("this list has too many items, at line {}", error.line()));
    }
    if let Some(place) = message.strip_prefix("expected value").filter(|_| !pointer.is_empty()) {
        let detail =
            format!("no value for this field{place}; JSON has no NaN or Infinity, and a choice is a name in quotes");
        return Error::invalid(pointer, detail);
    }
    if !error.is_data() {
        return Error::invalid(pointer, format!("this is not valid JSON: {message}"));
    }
    if let Some((field, known)) = unknown_field(&message) {
        if !pointer.ends_with(&pointer_token(field)) {
            pointer += &pointer_token(field);
        }
        let hint = suggest(field, &quoted(known), "The fields here are");
        return Error::invalid(pointer, format!("unknown field `{}`{hint}", excerpt(field)));
    }
    if let Some((name, known)) =
        message.strip_prefix("unknown variant `").and_then(|rest| rest.rsplit_once("`, expected"))
    {
        let hint = suggest(name, &quoted(known), "The choices are");
        return Error::invalid(pointer, format!("unknown value `{}`{hint}", excerpt(name)));
    }
    if let Some((field, _)) = message.strip_prefix("missing field `").and_then(|rest| rest.split_once('`')) {
        return Error::invalid(pointer + &pointer_token(field), format!("the field `{field}` is required; add it"));
    }
    let Some((found, expected)) = message.rsplit_once(", expected ") else { return Error::invalid(pointer, message) };
    let (wanted, place) = expected.split_at(expected.find(" at line ").unwrap_or(expected.len()));
    let wanted = match wanted {
        "f64" => "a number",
        "u64" | "usize" => "a whole number, 0 or more",
        "i8" => "a whole number from -1 to 100",
        "a sequence" => "a list",
        _ if wanted.starts_with("struct ") => "an object",
        _ => wanted,
    };
    Error::invalid(pointer, format!("{}, expected {wanted}{place}", excerpt(found)))
}
