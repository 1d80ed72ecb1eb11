//! What the command says on standard error, and how it exits.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use crate::error::{Error, ErrorCode};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// The request was sound, and the answer is no. Exit status 1.
    pub fn no_result(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// An argument or a file is at fault. Exit status 2.
    pub fn bad_input(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    /// Names the file or the flag that this is about.
    pub fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    pub fn report(self) -> ExitCode {
        say(format_args!("error: {}", self.message));
        self.status.into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.code {
            ErrorCode::InvalidRequest | ErrorCode::TooLarge => Self::bad_input(error),
            _ => Self::no_result(error),
        }
    }
}

/// Writes one line on standard error. Control characters from a user's file do not reach the terminal.
pub fn say(message: impl Display) {
    let line = message.to_string().replace(char::is_control, " ");
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(std::io::stderr(), "{line}");
}
