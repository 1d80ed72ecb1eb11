//! A file to read, and those that it names.

use std::io::{self, Read};

use crate::error::Error;
use crate::scenario::json;

/// Bytes in one file: more than the largest grid as text.
const LARGEST: u64 = 512 << 20;

/// A file's content, and the way to others that it names.
pub struct Source<'a> {
    pub bytes: &'a [u8],
    /// Without its folder. Empty if it has none.
    pub file_name: &'a str,
    /// Opens a path that is relative to this file's folder. The service looks only among the files of the same request.
    pub neighbour: &'a dyn Fn(&str) -> io::Result<Box<dyn Read>>,
    /// Hears of what is read as the file says, but is probably not what its author meant.
    pub warn: &'a dyn Fn(String),
}

impl Source<'_> {
    pub fn stem(&self) -> Option<String> {
        let stem = self.file_name.rsplit_once('.').map_or(self.file_name, |(stem, _)| stem);
        (!stem.is_empty()).then(|| stem.into())
    }

    pub(super) fn open_neighbour(&self, path: &str) -> io::Result<Box<dyn Read>> {
        if path.contains("://") {
            return Err(io::Error::other("it is a URL; download it and give its path"));
        }
        match (self.neighbour)(path) {
            // The file may have been written on Windows.
            Err(_) if path.contains('\\') => (self.neighbour)(&path.replace('\\', "/")),
            opened => opened,
        }
    }
}

/// A fault of a file as a whole, which has no field to point at.
pub fn invalid(detail: impl Into<String>) -> Error {
    Error::invalid("", detail)
}

pub fn unreadable_image(path: &str, cause: &io::Error) -> Error {
    invalid(format!("cannot read the image `{}`: {cause}", json::excerpt(path)))
}

pub fn read_all(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", LARGEST >> 20)));
    }
    Ok(bytes)
}
