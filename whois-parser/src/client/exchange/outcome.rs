//! Decides what the client does after a request, for example whether it retries.
//!
//! The client first assigns a [`Class`] to each reply or error, such as `RateLimited` or
//! `Unreachable`. [`Class::policy`] then says how the client reacts to that class.
//!
//! `docs/lookups.md` lists these reactions for users.

use super::breaker::Health;
use crate::Availability;
use crate::client::answer::Part;
use crate::client::config::Protocol;
use crate::client::error::Error;
use crate::client::rate_limit::Signal;
use std::time::Duration;

/// The kind of result that a request had. [`Class::of_part`] classifies a reply, and
/// [`Class::of_error`] classifies an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Class {
    Answer,
    /// An RDAP server says that the query is invalid (HTTP status 400 or 422). The server may be
    /// wrong about that, so the client asks WHOIS too.
    BadRequest,
    /// A rate-limit response, with its `Retry-After` if it had one.
    RateLimited(Option<Duration>),
    /// The server sent an error with a `Retry-After` header. The field is the time that the header
    /// asks the client to wait.
    Maintenance(Duration),
    Overloaded,
    /// The connection broke, or a gateway could not reach the server behind it.
    Interrupted,
    Unreachable,
    InternalError,
    /// A WHOIS server says in its reply that it will not answer.
    Refusal,
    Denied,
    /// A timeout or a TLS error. A retry would take long, and would probably fail in the same way.
    Silent,
    BadReply,
    /// The client failed before it contacted the server.
    Local,
}

/// What the client does about one class of outcome.
pub(in crate::client) struct Policy {
    /// True if the request is retried as often as the `retries` setting says. A request can also be
    /// retried because the rate limiter expects the server to recover (see `retries.rs`).
    pub(in crate::client) is_retried: bool,
    /// What the rate limiter is told.
    pub(super) signal: Signal,
    /// What the circuit breaker is told.
    pub(super) health: Health,
    pub(in crate::client) tries_next_route: bool,
}

impl Class {
    pub(in crate::client) fn policy(self) -> Policy {
        use Health::*;
        let (is_retried, signal, health, tries_next_route) = match self {
            Self::Answer => (false, Signal::Answer, Healthy, false),
            Self::BadRequest => (false, Signal::Answer, Healthy, true),
            Self::RateLimited(asked) => (true, Signal::SlowDown(asked), Healthy, false),
            Self::Maintenance(asked) => (true, Signal::Down(asked), Failing, true),
            Self::Overloaded => (true, Signal::Busy, Failing, true),
            Self::Interrupted => (true, Signal::Failure, Failing, true),
            Self::Unreachable => (false, Signal::Failure, Dead, true),
            Self::InternalError => (true, Signal::Nothing, InternalErrors, true),
            Self::Refusal => (true, Signal::Nothing, Failing, true),
            Self::Denied => (false, Signal::Nothing, Failing, true),
            Self::Silent => (false, Signal::Nothing, Dead, true),
            Self::BadReply => (false, Signal::Nothing, Healthy, true),
            Self::Local => (false, Signal::Nothing, Unknown, true),
        };
        Policy { is_retried, signal, health, tries_next_route }
    }

    pub(super) fn of_part(part: &Part) -> Self {
        match part.availability {
            Availability::Throttled => Self::RateLimited(None),
            Availability::Unavailable => Self::Refusal,
            Availability::Invalid if part.protocol == Protocol::Rdap => Self::BadRequest,
            _ => Self::Answer,
        }
    }

    pub(in crate::client) fn of_error(error: &Error) -> Self {
        match error {
            Error::Status { status: 429, .. } => Self::RateLimited(None),
            Error::Status { status: 500, .. } => Self::InternalError,
            Error::Status { status: 503, .. } => Self::Overloaded,
            Error::Status { status: 408 | 502 | 504, .. } => Self::Interrupted,
            Error::Status { status: 401 | 403 | 501.., .. } => Self::Denied,
            Error::EmptyReply { .. } | Error::Reset { .. } => Self::Interrupted,
            Error::Connect { .. } => Self::Unreachable,
            Error::Timeout { .. } | Error::Deadline { .. } | Error::Tls { .. } => Self::Silent,
            Error::PrivateAddress { .. } | Error::Config { .. } => Self::Local,
            Error::Exhausted { .. } => Self::Local,
            _ => Self::BadReply,
        }
    }

    /// Adjusts the class for a reply's `Retry-After` header.
    pub(super) fn with_retry_after(self, retry_after: Option<Duration>) -> Self {
        match (self, retry_after) {
            (Self::RateLimited(_), _) => Self::RateLimited(retry_after),
            (_, Some(asked)) if self.policy().is_retried => Self::Maintenance(asked),
            _ => self,
        }
    }

    /// Returns true if a reply of this class answers the query. "Invalid query" counts as an
    /// answer.
    pub(in crate::client) fn is_answer(self) -> bool {
        self.policy().signal == Signal::Answer
    }
}
