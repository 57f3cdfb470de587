//! Prints messages to stderr, and maps each kind of failure to an exit status.

use crate::output::escape;
use std::io::{self, ErrorKind, Write};

pub(crate) enum Failure {
    /// At least one input failed. Its error has already been printed.
    Input,
    /// The command line or the settings file is invalid.
    Usage(String),
    Other(String),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Prints one line to stderr. Unlike `eprintln!`, does not panic if stderr is closed.
pub(crate) fn print_message(message: &str) {
    let _ = writeln!(io::stderr(), "whois-parser: {}", escape::for_terminal(message, &[]));
}

/// Truncates `query` to at most 100 bytes, so that a message that quotes the query stays short.
pub(crate) fn shortened(query: &str) -> &str {
    &query[..query.floor_char_boundary(100)]
}

/// Prints `QUERY: MESSAGE` to stderr.
pub(crate) fn print_message_about(query: &str, message: &str) {
    print_message(&format!("{}: {message}", shortened(query)));
}

impl Failure {
    pub(crate) fn exit(self) -> ! {
        std::process::exit(self.report())
    }

    /// Prints the failure's message, if it has one, and returns the exit status.
    pub(crate) fn report(self) -> i32 {
        let (message, status) = self.into_message_and_status();
        if let Some(message) = message {
            print_message(&message);
        }
        status
    }

    pub(crate) fn into_message_and_status(self) -> (Option<String>, i32) {
        match self {
            Self::Output(error) if error.kind() == ErrorKind::BrokenPipe => (None, 0),
            Self::Output(error) => (Some(format!("cannot write the output: {error}")), 1),
            Self::Input => (None, 1),
            Self::Other(message) => (Some(message), 1),
            Self::Usage(message) => (Some(message), 2),
        }
    }
}
