//! What the client has to say about a whole run, rather than about one answer.

use super::error::Error;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// The most that are kept for a caller who never takes them.
const MAX_WAITING: usize = 1000;

/// Something that has happened to a [`Client`](super::Client), and concerns more than one answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A server keeps failing, and is left alone for a while.
    #[non_exhaustive]
    ServerDown {
        /// The server.
        server: String,
        /// How it failed.
        cause: String,
    },
    /// Redis has failed, and nothing is shared until it is back.
    RedisAway(Error),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ServerDown { server, cause } => {
                write!(
                    f,
                    "{server} keeps failing, so it is left alone and tried again later: {cause}"
                )
            }
            Self::RedisAway(error) => {
                write!(
                    f,
                    "{error}; until it is back, lookups go on at the local pace and are not stored"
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
