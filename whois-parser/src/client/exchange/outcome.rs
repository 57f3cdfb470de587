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

/// The rule for sending a failed request again.
///
/// Some variants allow more retries than the `retries` setting, if the server is likely to recover
/// soon. `rate_limit/failures.rs` estimates whether a server is likely to recover.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::client) enum Retry {
    Never,
    /// As often as the `retries` setting says.
    Normal,
    /// Like `Normal`, with extra retries if the server accepts some requests and rate-limits
    /// others. Such a server is working, and the client only needs to slow down.
    AfterPause,
    /// Like `Normal`, and also for as long as a short outage lasts.
    ThroughOutage,
    /// Like `ThroughOutage`, with extra retries while the server answers other requests.
    Extended,
    /// Like `Extended` if the server is likely to recover, and otherwise like `Never`.
    IfRecovering,
}

/// What the client does about one class of outcome.
pub(in crate::client) struct Policy {
    pub(in crate::client) retry: Retry,
    /// What the rate limiter is told.
    pub(super) signal: Signal,
    /// What the circuit breaker is told.
    pub(super) health: Health,
    pub(in crate::client) tries_next_route: bool,
}

impl Class {
    pub(in crate::client) fn policy(self) -> Policy {
        use {Health::*, Retry::*};
        let (retry, signal, health, tries_next_route) = match self {
            Self::Answer => (Never, Signal::Answer, Healthy, false),
            Self::BadRequest => (Never, Signal::Answer, Healthy, true),
            Self::RateLimited(asked) => (AfterPause, Signal::SlowDown(asked), Healthy, false),
            Self::Maintenance(asked) => (AfterPause, Signal::Down(asked), Failing, true),
            Self::Overloaded => (Extended, Signal::Busy, Failing, true),
            Self::Interrupted => (ThroughOutage, Signal::Failure, Failing, true),
            Self::Unreachable => (IfRecovering, Signal::Failure, Dead, true),
            Self::InternalError => (Normal, Signal::Nothing, InternalErrors, true),
            Self::Refusal => (Normal, Signal::Nothing, Failing, true),
            Self::Denied => (Never, Signal::Nothing, Failing, true),
            Self::Silent => (Never, Signal::Nothing, Dead, true),
            Self::BadReply => (Never, Signal::Nothing, Healthy, true),
            Self::Local => (Never, Signal::Nothing, Unknown, true),
        };
        Policy { retry, signal, health, tries_next_route }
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
            (_, Some(asked)) if self.policy().retry != Retry::Never => Self::Maintenance(asked),
            _ => self,
        }
    }

    /// Returns true if a reply of this class answers the query. "Invalid query" counts as an
    /// answer.
    pub(in crate::client) fn is_answer(self) -> bool {
        self.policy().signal == Signal::Answer
    }
}
