//! YAML, as the JSON that it stands for.

use serde_json::Value;

use super::invalid;
use crate::error::{Error, Result};
use crate::limits::files::YAML_BYTES;

pub fn parse(text: &str) -> Result<Value> {
    if text.len() > YAML_BYTES {
        let detail = format!(
            "{} bytes of YAML are more than the limit of {} MiB; save it as JSON, or give a grid as an `image`",
            text.len(),
            YAML_BYTES >> 20
        );
        return Err(Error::too_large("", detail));
    }
    let mut budget = serde_saphyr::Budget::default();
    // The defaults suit settings, not a grid's cells or a long trajectory.
    budget.max_nodes = YAML_BYTES;
    budget.max_events = 2 * budget.max_nodes;
    let mut options = serde_saphyr::Options::default();
    options.budget = Some(budget);
    // YAML 1.1 would read the field `y` as true.
    options.strict_booleans = true;
    // As text, `.nan` is refused by the field that it is in, and so named.
    options.non_finite_float_policy = serde_saphyr::NonFiniteFloatPolicy::AsString;
    options.with_snippet = false;
    match serde_saphyr::from_str_with_options(&with_plain_spaces(text), options) {
        Ok(fields @ Value::Object(_)) => Ok(fields),
        Ok(_) => Err(invalid("this YAML has no fields; write each as `name: value`, with a space after the colon")),
        Err(error) => {
            let cause = error.render_with_formatter(&serde_saphyr::UserMessageFormatter);
            Err(invalid(format!("this is not valid YAML: {cause}")))
        }
    }
}

/// Text from a web page has no-break spaces, which YAML would take for part of a name.
fn with_plain_spaces(text: &str) -> String {
    let plain = |line: &str| {
        let (name, value) = line.split_at(line.find(':').unwrap_or(line.len()));
        name.replace('\u{a0}', " ") + &value.replacen(":\u{a0}", ": ", 1)
    };
    text.split_inclusive('\n').map(plain).collect()
}
