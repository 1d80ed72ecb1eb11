//! Writing files without losing any.
//!
//! Destinations are checked before the work begins. Afterwards each file is written beside its
//! place, and only when all are complete are they renamed into it.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::failure::{Failure, Outcome};
use super::input::{Inputs, is_dash};

/// Whether a file that begins with these bytes is an earlier output of the kind to be written.
pub type Recogniser = fn(&[u8]) -> bool;

/// A place that may be written to.
#[derive(PartialEq)]
pub enum Destination {
    Stdout,
    /// A pipe or a device, which cannot be replaced but only written.
    Stream(PathBuf),
    /// With every link resolved.
    File(PathBuf),
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("cannot write {}: {cause}", path.display()))
}

impl Destination {
    /// Refuses an input always, and any other file that is not an earlier output unless `force` is set.
    pub fn check(path: &Path, is_earlier: Recogniser, force: bool, inputs: &Inputs) -> Outcome<Self> {
        if is_dash(path) || path == Path::new("/dev/stdout") {
            return Ok(Self::Stdout);
        }
        let fault = |error| unwritable(path, error);
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Self::vacant(path).map_err(fault),
            existing => existing.map_err(fault)?,
        };
        if existing.is_dir() {
            return Err(unwritable(path, "it is a folder; name a file"));
        }
        if !existing.is_file() {
            return Ok(Self::Stream(path.into()));
        }
        if inputs.paths().iter().any(|input| is_same_file(input, path).unwrap_or(false)) {
            return Err(unwritable(path, "it is an input of this run; choose another name"));
        }
        if existing.permissions().readonly() {
            return Err(unwritable(path, "it is read-only"));
        }
        let mut head = Vec::new();
        File::open(path).and_then(|file| file.take(256).read_to_end(&mut head)).map_err(fault)?;
        if !(force || head.is_empty() || is_earlier(&head)) {
            return Err(unwritable(path, "it exists and may hold other work; choose another name, or add --force"));
        }
        path.canonicalize().map(Self::File).map_err(fault)
    }

    /// Whether writing here would spoil one of `others`. A stream takes one output after another.
    pub fn clashes_with<'a>(&self, mut others: impl Iterator<Item = &'a Self>) -> bool {
        !matches!(self, Self::Stream(_)) && others.any(|other| other == self)
    }

    fn vacant(path: &Path) -> io::Result<Self> {
        if path.is_symlink() {
            return Err(io::Error::other("it is a link to nothing"));
        }
        let name = path.file_name().filter(|_| !path.to_string_lossy().ends_with(std::path::is_separator));
        let name = name.ok_or_else(|| io::Error::other("name a file, not a folder"))?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = folder.canonicalize().map_err(|_| io::Error::other("its folder does not exist"))?;
        Ok(Self::File(folder.join(name)))
    }
}

#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let (a, b) = (fs::metadata(a)?, fs::metadata(b)?);
    Ok((a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> io::Result<bool> {
    Ok(a.canonicalize()? == b.canonicalize()?)
}

/// A complete file under a temporary name, which goes away unless it is renamed.
struct Staged(PathBuf);

impl Staged {
    fn beside(path: &Path, index: usize, bytes: &[u8]) -> io::Result<Self> {
        let temporary = path.with_file_name(format!(".kinoweld-{}-{index}.tmp", std::process::id()));
        let mut file = File::create_new(&temporary)?;
        let staged = Self(temporary);
        if let Ok(earlier) = fs::metadata(path) {
            file.set_permissions(earlier.permissions())?;
        }
        file.write_all(bytes)?;
        Ok(staged)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // After the rename there is nothing to remove.
        let _ = fs::remove_file(&self.0);
    }
}

/// If any of these cannot be written, every earlier file stays as it was.
pub fn write_all(outputs: &[(&Destination, Vec<u8>)]) -> Outcome {
    let mut staged = Vec::new();
    for (index, (destination, bytes)) in outputs.iter().enumerate() {
        if let Destination::File(path) = destination {
            staged.push((Staged::beside(path, index, bytes).map_err(|error| unwritable(path, error))?, path));
        }
    }
    for (destination, bytes) in outputs {
        match destination {
            Destination::Stdout => print(bytes)?,
            Destination::Stream(path) => fs::write(path, bytes).map_err(|error| unwritable(path, error))?,
            Destination::File(_) => {}
        }
    }
    staged.iter().try_for_each(|(file, path)| fs::rename(&file.0, path).map_err(|error| unwritable(path, error)))
}

/// Writes to standard output. A reader that has seen enough, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(Path::new("standard output"), error)),
        _ => Ok(()),
    }
}
