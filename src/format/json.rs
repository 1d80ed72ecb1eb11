//! Reading JSON, with errors that point at the field and suggest the name that was meant.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeOwned, Deserializer};
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::error::{Error, Result};

/// Fields that may stand in any object, and mean nothing.
const REMARKS: [&str; 2] = ["$schema", "description"];

pub fn from_slice<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    // Tracking the path slows reading, so it waits until there is something to point at.
    let untracked = match serde_json::from_slice(json) {
        Ok(parsed) => return Ok(parsed),
        Err(error) => error,
    };
    if unknown_field(&untracked.to_string()).is_some_and(|(field, _)| REMARKS.contains(&field)) {
        return from_value(from_slice::<Unique>(json)?.0);
    }
    match serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_slice(json)) {
        Err(error) => Err(explain(pointer_to(error.path()), error.inner())),
        Ok(_) => Err(explain(String::new(), &untracked)),
    }
}

pub fn from_value<T: DeserializeOwned>(mut value: Value) -> Result<T> {
    drop_remarks(&mut value);
    serde_path_to_error::deserialize(value).map_err(|error| explain(pointer_to(error.path()), error.inner()))
}

/// Any JSON in which no object has a field twice. A plain [`Value`] would keep the last in silence.
struct Unique(Value);

impl<'de> Deserialize<'de> for Unique {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(UniqueVisitor).map(Self)
    }
}

struct UniqueVisitor;

macro_rules! visit_scalars {
    ($($visit:ident: $scalar:ty),*) => {$(
        fn $visit<E>(self, scalar: $scalar) -> Result<Value, E> {
            Ok(scalar.into())
        }
    )*};
}

impl<'de> de::Visitor<'de> for UniqueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).map(|item| item.map(|Unique(value)| value)).collect()
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut fields = serde_json::Map::new();
        while let Some((name, Unique(value))) = entries.next_entry::<String, _>()? {
            if fields.contains_key(&name) {
                return Err(de::Error::custom(format_args!("duplicate field `{}`", excerpt(&name))));
            }
            fields.insert(name, value);
        }
        Ok(fields.into())
    }
}

fn drop_remarks(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, _| !REMARKS.contains(&name.as_str()));
            fields.values_mut().for_each(drop_remarks);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_remarks),
        _ => {}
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
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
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
