//! Notices: events that affect many lookups, and so do not belong in the warnings of one answer.

use super::error::Error;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// The maximum number of stored notices. This limits memory use if the program never calls
/// `Client::take_notices`.
const MAX_WAITING: usize = 1000;

/// An event that affects many lookups, such as a server that keeps failing.
///
/// Call [`Client::take_notices`](super::Client::take_notices) to get the notices. A notice
/// implements `Display`, so you can write it to a log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A server has failed several lookups in a row. The client's circuit breaker skips the server
    /// for a while, and then tries it again.
    #[non_exhaustive]
    ServerDown {
        /// The server, as `HOST` or `HOST:PORT`.
        server: String,
        /// A description of the failure.
        cause: String,
    },
    /// Redis has failed. Until Redis works again, the client stores no answers there and does not
    /// share its rate limits with other processes. A client reports only its first Redis failure.
    RedisAway(Error),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ServerDown { server, cause } => {
                write!(
                    f,
                    "{server} keeps failing, so it is skipped for a while and then tried again: {cause}"
                )
            }
            Self::RedisAway(error) => {
                write!(
                    f,
                    "{error}; until it is back, this process stores no answers and does not share its rate limits (local pace)"
                )
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Notices(Mutex<Vec<Notice>>);

impl Notices {
    pub(super) fn add(&self, notice: Notice) {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if waiting.len() < MAX_WAITING {
            waiting.push(notice);
        }
    }

    pub(super) fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
