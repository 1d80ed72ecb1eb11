//! Reading files, standard input and built-in examples.

use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::failure::{Failure, Outcome, say};
use crate::error::Result;
use crate::files::read::{Source, bare_name, example, read_all};

/// Reads for one run, and remembers what it read so that no output overwrites it.
#[derive(Default)]
pub struct Inputs {
    paths: RefCell<Vec<PathBuf>>,
    used_stdin: Cell<bool>,
}

/// The bytes of one input, not yet parsed.
pub struct Input<'a> {
    inputs: &'a Inputs,
    path: PathBuf,
    bytes: Vec<u8>,
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Inputs {
    /// A file, or standard input for `-`.
    pub fn open(&self, path: &Path) -> Outcome<Input<'_>> {
        let bytes = if !is_dash(path) {
            self.open_file(path).and_then(read_all)
        } else if self.used_stdin.replace(true) {
            Err(io::Error::other("standard input can stand for only one file"))
        } else {
            self.paths.borrow_mut().push("/dev/stdin".into());
            read_all(io::stdin())
        };
        let bytes = bytes.map_err(|error| Failure::bad_input(format!("cannot read {}: {error}", path.display())))?;
        Ok(Input { inputs: self, path: path.into(), bytes })
    }

    /// As [`Self::open`], but a bare name that is not a file is that of a built-in example.
    pub fn open_scenario(&self, path: &Path) -> Outcome<Input<'_>> {
        let Some(name) = bare_name(path) else { return self.open(path) };
        Ok(Input { inputs: self, path: path.into(), bytes: example(name).map_err(Failure::bad_input)?.into() })
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.paths.borrow().clone()
    }

    fn open_file(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let file = std::fs::File::open(path)?;
        self.paths.borrow_mut().push(path.into());
        Ok(Box::new(file))
    }
}

impl Input<'_> {
    pub fn holds_fleet(&self) -> bool {
        self.read(|source| Ok(source.holds_fleet())).unwrap_or(false)
    }

    /// Parses it, as in `input.read(|source| source.parse::<Plan>())`. An error names the file.
    pub fn read<T>(&self, parse: impl FnOnce(&Source) -> Result<T>) -> Outcome<T> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let neighbour = |relative: &str| self.inputs.open_file(&folder.join(relative));
        let is_stdin = is_dash(&self.path);
        let file_name = self.path.file_name().filter(|_| !is_stdin).unwrap_or_default().to_string_lossy();
        let label = if is_stdin { Path::new("standard input") } else { &self.path };
        let warn = |warning| say(format_args!("warning: {}: {warning}", label.display()));
        parse(&Source { bytes: &self.bytes, file_name: &file_name, neighbour: &neighbour, warn: &warn })
            .map_err(|error| Failure::from(error).about(label.display()))
    }
}
