//! The data that `check` uses to judge one domain.
//!
//! The answer for one domain can hold replies from several servers, such as the registry's and the
//! registrar's. [`registrar_part`] and [`added_whois`] each select one of these replies.

use super::expiry::ListDate;
use jiff::Timestamp;
use whois_parser::client::Part;
use whois_parser::{Answer, Meaning, Parser};

pub(super) struct CheckContext<'a> {
    pub(super) answer: &'a Answer,
    /// The parser for the whole answer, which combines the replies of all servers.
    pub(super) record: Parser,
    pub(super) list_date: ListDate,
    pub(super) now: Timestamp,
    /// Whether the user has accepted the domain's pending transfer, with `--accept` or
    /// `--accept-only transfer-lock`.
    pub(super) accepts_transfer: bool,
}

impl<'a> CheckContext<'a> {
    pub(super) fn new(answer: &'a Answer, list_date: ListDate) -> Self {
        Self {
            answer,
            record: answer.parser(),
            list_date,
            now: Timestamp::now(),
            accepts_transfer: false,
        }
    }
}

pub(super) fn has_condition(record: &Parser, meaning: Meaning) -> bool {
    record.conditions().iter().any(|condition| condition.meaning == meaning)
}

/// Returns the registrar's reply, if the answer has one.
///
/// The first reply in an answer is always the registry's. A later reply counts as the registrar's
/// only if it uses the same protocol. For example, a WHOIS reply that follows an RDAP reply is a
/// second reply from the registry (see [`added_whois`]).
pub(super) fn registrar_part(answer: &Answer) -> Option<&Part> {
    let (registry, others) = answer.parts().split_first()?;
    others.iter().rfind(|part| part.protocol() == registry.protocol())
}

/// Returns the registry's extra WHOIS reply. The client fetches this reply when the registry's RDAP
/// record has no expiry date.
///
/// Returns `None` if the answer has no such reply, or if the reply may have been cut off.
pub(super) fn added_whois(answer: &Answer) -> Option<&Part> {
    let (first, last) = answer.parts().first().zip(answer.parts().last())?;
    (last.protocol() != first.protocol() && last.is_whole()).then_some(last)
}
