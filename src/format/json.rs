//! Reading JSON, with errors that point at the field and suggest the name that was meant.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::error::{Error, Result};

/// Fields that may stand in any object, and mean nothing.
const REMARKS: [&str; 2] = ["$schema", "description"];

pub fn from_slice<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    // Tracking the path slows reading, so it waits until there is something to point at.
    let untracked = match serde_json::from_slice(json) {
        Ok(parsed) => return Ok(parsed),
        Err(error) => error,
    };
    if unknown_field(&untracked.to_string()).is_some_and(|(field, _)| REMARKS.contains(&field)) {
        return from_value(serde_json::from_slice(json).map_err(|error| explain(String::new(), &error))?);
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

fn explain(mut pointer: String, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    if !error.is_data() {
        return Error::invalid(pointer, format!("this is not valid JSON: {message}"));
    }
    if let Some((field, known)) = unknown_field(&message) {
        if !pointer.ends_with(&pointer_token(field)) {
            pointer += &pointer_token(field);
        }
        let known: Vec<&str> = known.split('`').skip(1).step_by(2).filter(|name| !REMARKS.contains(name)).collect();
        let field: String = field.chars().take(80).collect();
        let nearest =
            known.iter().max_by(|a, b| strsim::jaro_winkler(a, &field).total_cmp(&strsim::jaro_winkler(b, &field)));
        let hint = nearest.map(|name| format!("; did you mean `{name}`? The fields here are {}", known.join(", ")));
        return Error::invalid(pointer, format!("unknown field `{field}`{}", hint.unwrap_or_default()));
    }
    if let Some((field, _)) = message.strip_prefix("missing field `").and_then(|rest| rest.split_once('`')) {
        return Error::invalid(pointer + &pointer_token(field), format!("the field `{field}` is required; add it"));
    }
    Error::invalid(pointer, message.replace("expected f64", "expected a number"))
}
