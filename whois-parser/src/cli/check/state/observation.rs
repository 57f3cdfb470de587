//! Extracts from one answer the facts that `--state` watches.

use super::change::UNREGISTERED;
use super::facts::{Fact, FactValue};
use super::server_record::{ServerRecord, StoredProtocol};
use crate::check::context::{added_whois, has_condition, registrar_part};
use jiff::Timestamp;
use whois_parser::{Answer, Availability, Meaning, Parser};

pub(super) struct Observation {
    pub(super) at_ms: i64,
    pub(super) protocol: StoredProtocol,
    /// Either `Registered` or one of [`UNREGISTERED`].
    pub(super) availability: Availability,
    /// The facts in the registry's reply. `None` if the domain is unregistered. Also `None` if the
    /// connection was reset, because the reply may then be incomplete.
    pub(super) record: Option<WatchedRecord>,
}

pub(super) struct WatchedRecord {
    pub(super) safe_until: Option<i64>,
    pub(super) values: Vec<(Fact, StoredProtocol, FactValue)>,
    /// Whether the registry's RDAP record declares that it is truncated.
    pub(super) is_truncated: bool,
    pub(super) has_pending_transfer: bool,
}

impl Observation {
    /// Returns `None` if the answer does not show whether the domain is registered.
    pub(super) fn of(answer: &Answer, safe_until: Option<Timestamp>) -> Option<Self> {
        let first = answer.parts().first().filter(|_| answer.is_about_the_query())?;
        let parser = answer.parser();
        let availability = parser.availability();
        let is_registered = availability == Availability::Registered;
        if parser.network().is_some() || !is_registered && !UNREGISTERED.contains(&availability) {
            return None;
        }
        Some(Self {
            at_ms: Timestamp::try_from(first.fetched_at()).ok()?.as_millisecond(),
            protocol: StoredProtocol::of(first),
            availability,
            record: is_registered.then(|| WatchedRecord::of(answer, &parser, safe_until)).flatten(),
        })
    }
}

impl WatchedRecord {
    /// Reads the facts that `--state` watches from the registry's reply in `answer`. Returns `None`
    /// if that reply may have been cut off.
    ///
    /// The owner's name is the only fact that can come from the registrar's reply instead. It is
    /// needed because some registries, such as .com, do not publish the owner's name.
    fn of(answer: &Answer, parser: &Parser, safe_until: Option<Timestamp>) -> Option<Self> {
        let registry = ServerRecord::of(answer.parts().first()?)?;
        let whois = added_whois(answer).and_then(ServerRecord::of);
        let registrar = registrar_part(answer).and_then(ServerRecord::of);
        let mut values = Vec::new();
        for fact in Fact::ALL {
            let sources = [
                Some(&registry),
                whois.as_ref(),
                registrar.as_ref().filter(|_| fact == Fact::Holder),
            ];
            let stated = sources
                .into_iter()
                .flatten()
                .filter_map(|source| Some((fact, source.protocol, fact.read(source)?)));
            // RDAP and WHOIS may show different locks for the same domain, so store the locks from
            // both. With a single stored value, the difference would be reported as a change again
            // and again.
            values.extend(stated.take(if fact.is_a_lock() { 2 } else { 1 }));
        }
        let is_pending = |record: &Parser| has_condition(record, Meaning::PendingTransfer);
        Some(Self {
            safe_until: safe_until.map(Timestamp::as_second),
            values,
            is_truncated: registry.is_truncated,
            has_pending_transfer: is_pending(parser)
                || whois.is_some_and(|whois| is_pending(&whois.record)),
        })
    }
}
