//! The `kinoweld` command, run as a user runs it.

mod api;
mod bench;
mod calibrate;
mod commands;
mod files_in;
mod files_out;
mod fleets;
mod maps;
mod masks;
mod overwriting;
mod simulate;
mod tracks;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// Flags that keep planning short, and safe from the time limit on a loaded machine.
const QUICK: &str = "--effort first --time-limit 120";

/// A folder to work in, which starts with a copy of the fixtures.
struct Desk(tempfile::TempDir);

struct Run {
    status: i32,
    stdout: Vec<u8>,
    stderr: String,
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let entries = fs::read_dir(project("tests/fixtures")).unwrap().map(Result::unwrap);
        for entry in entries.filter(|entry| entry.path().is_file()) {
            desk.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes `name` as `original` with one replacement.
    fn edit(&self, name: &str, original: &str, from: &str, to: &str) {
        let text = self.read(original);
        assert!(text.contains(from), "{original} has no {from}");
        self.write(name, text.replacen(from, to, 1));
    }

    fn run(&self, arguments: &str) -> Run {
        self.pipe(b"", arguments)
    }

    fn pipe(&self, stdin: &[u8], arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kinoweld"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    fn text(&self) -> &str {
        assert_eq!(self.status, 0, "{}", self.stderr);
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    fn fails(&self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.stdout.len()), (status, 0), "{}", self.stderr);
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{words:?} are not all in: {}", self.stderr);
    }
}
