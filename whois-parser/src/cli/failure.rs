//! Messages and exit statuses.

use crate::output::escape;
use std::io::{self, ErrorKind, Write};

pub(crate) enum Failure {
    /// An input failed, and has been reported.
    Input,
    WrongCall(String),
    Other(String),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Writes one line to stderr, which may be closed.
pub(crate) fn say(message: &str) {
    let _ = writeln!(io::stderr(), "whois-parser: {}", escape::for_terminal(message, &[]));
}

/// The beginning of a query, which may be of any length.
pub(crate) fn shortened(query: &str) -> &str {
    &query[..query.floor_char_boundary(100)]
}

/// Writes one line about a query.
pub(crate) fn say_about(query: &str, message: &str) {
    say(&format!("{}: {message}", shortened(query)));
}

impl Failure {
    pub(crate) fn exit(self) -> ! {
        std::process::exit(self.report())
    }

    /// Says what is left to say, and gives the exit status.
    pub(crate) fn report(self) -> i32 {
        let (message, status) = self.into_message_and_status();
        if let Some(message) = message {
            say(&message);
        }
        status
    }

    pub(crate) fn into_message_and_status(self) -> (Option<String>, i32) {
        match self {
            Self::Output(error) if error.kind() == ErrorKind::BrokenPipe => (None, 0),
            Self::Output(error) => (Some(format!("cannot write the output: {error}")), 1),
            Self::Input => (None, 1),
            Self::Other(message) => (Some(message), 1),
            Self::WrongCall(message) => (Some(message), 2),
        }
    }
}
