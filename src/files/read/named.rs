//! Names that stand in for files: those of the built-in examples and presets.

use std::path::Path;

use crate::scenario::examples::Example;
use crate::scenario::json;

/// The path, if it has no folder or extension and there is no such file. A dash is no name.
pub fn bare_name(path: &Path) -> Option<&str> {
    path.to_str().filter(|name| !name.contains(['.', '/', '\\']) && *name != "-" && !path.is_file())
}

/// The JSON of the example of this name, or else a message that lists them all.
pub fn example(name: &str) -> Result<&'static str, String> {
    Example::named(name).map(|example| example.json).ok_or_else(|| {
        let names: Vec<&str> = Example::all().map(|example| example.name).collect();
        format!("there is no file or example `{name}`{}", json::suggest(name, &names, "The examples are"))
    })
}
