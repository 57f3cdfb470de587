//! What the state file stores about one domain. The JSON form of [`StoredDomain`] is part of the
//! file format.
//!
//! Each fact about a domain, such as its registrar's name, has one stored value for RDAP and one
//! for WHOIS, because the two protocols may spell the same name differently.
//!
//! When a fact changes, the new value replaces both stored values, so that the user sees the change
//! only once. For example, if RDAP shows new name servers, the old name servers from WHOIS are
//! deleted too. Otherwise the next WHOIS lookup would report the change again.

use super::change::{Change, UNREGISTERED_FACT, means_unregistered};
use super::facts::{Comparison, Fact, FactValue};
use super::observation::{Observation, WatchedRecord};
use super::server_record::StoredProtocol;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use whois_parser::Availability;

/// The maximum number of changes of one kind, such as changes of name servers, that the state file
/// keeps for a domain. A change normally stays in the file until the user accepts it.
///
/// When the limit is exceeded, the second-oldest change is dropped. The oldest change is always
/// kept, because it shows the original value, such as the original name servers.
const MAX_CHANGES_PER_KIND: usize = 4;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(super) struct StoredDomain {
    seen_at_ms: i64,
    /// The last known expiry date, in seconds since 1970.
    pub(super) safe_until: Option<i64>,
    facts: BTreeMap<Fact, BTreeMap<StoredProtocol, FactValue>>,
    pub(super) changes: Vec<Change>,
    /// Whether the user has accepted the transfer that is currently pending.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) accepts_transfer: bool,
}

impl StoredDomain {
    /// Updates the domain's stored facts from a new lookup, and adds each change to `self.changes`.
    ///
    /// The `accepts` argument is true if the user passed `--accept` or
    /// `--accept-only transfer-lock`. These flags mark a pending transfer to another registrar as
    /// accepted.
    pub(super) fn observe(&mut self, observation: &Observation, accepts: bool) {
        // Ignore an answer that is older than the stored facts, such as an old answer from the
        // cache. Its old values would be reported as new changes.
        //
        // If `seen_at_ms` is in the future, a wrong clock produced it, so no answer is ignored.
        if observation.at_ms < self.seen_at_ms
            && self.seen_at_ms <= Timestamp::now().as_millisecond()
        {
            return;
        }
        if self.observe_availability(observation.availability, observation.protocol) {
            self.seen_at_ms = observation.at_ms;
        }
        let Some(record) = &observation.record else { return };
        (self.seen_at_ms, self.safe_until) = (observation.at_ms, record.safe_until);
        self.accepts_transfer = record.has_pending_transfer && (self.accepts_transfer || accepts);
        for (fact, protocol, new) in &record.values {
            if self.may_be_truncated(*fact, *protocol, new, record) {
                continue;
            }
            let values = self.facts.entry(*fact).or_default();
            if let Some((old_protocol, old)) =
                values.get_key_value(protocol).or(values.first_key_value())
            {
                match fact.compare(old, new, old_protocol == protocol) {
                    Comparison::Update => {}
                    Comparison::Keep => continue,
                    Comparison::Change => {
                        add(
                            &mut self.changes,
                            Change {
                                fact: *fact,
                                old: old.display_text(),
                                new: new.display_text(),
                            },
                        );
                        values.clear();
                    }
                }
            }
            values.insert(*protocol, new.clone());
        }
    }

    /// Records whether the domain is registered. Returns true if `self` was updated.
    ///
    /// If a domain was unregistered in an earlier run and is registered now, this method adds a
    /// change to `self.changes`.
    fn observe_availability(
        &mut self,
        availability: Availability,
        protocol: StoredProtocol,
    ) -> bool {
        let text = availability.to_string();
        if availability != Availability::Registered {
            self.facts.insert(UNREGISTERED_FACT, [(protocol, FactValue::of(text))].into());
            return true;
        }
        let last = self.facts.get(&UNREGISTERED_FACT).and_then(|values| values.values().next());
        let Some(last) = last.filter(|last| means_unregistered(&last.text)) else { return false };
        let change = Change { fact: UNREGISTERED_FACT, old: last.text.clone(), new: text };
        add(&mut self.changes, change);
        self.facts.remove(&UNREGISTERED_FACT);
        true
    }

    pub(super) fn fits_format_1(&self) -> bool {
        let has_tags =
            self.facts.values().flat_map(BTreeMap::values).any(|value| value.tag.is_some());
        self.facts.keys().all(|fact| *fact <= Fact::TransferLock)
            && !has_tags
            && !self.accepts_transfer
    }

    /// Returns true if a fact's new value may be incomplete because the server's reply was cut off.
    /// The caller ignores such a value, to avoid reporting a false change.
    ///
    /// For RDAP, the server adds a notice to the reply if it truncated the record.
    ///
    /// For WHOIS, this method has to guess from the usual order of the lines: locks, name servers,
    /// DNSSEC. For example, if the DNSSEC line has disappeared since the previous lookup, the reply
    /// may have been cut off in the middle of the name servers.
    fn may_be_truncated(
        &self,
        fact: Fact,
        protocol: StoredProtocol,
        new: &FactValue,
        record: &WatchedRecord,
    ) -> bool {
        let last = |fact: Fact| self.facts.get(&fact)?.get(&protocol);
        let is_truncated_before = |next: Fact| match protocol {
            StoredProtocol::Rdap => record.is_truncated,
            StoredProtocol::Whois => {
                last(next).is_some() && record.values.iter().all(|value| value.0 != next)
            }
        };
        let begins_an_old_host = |host: &str| {
            last(fact)
                .is_none_or(|old| old.items().iter().any(|old_host| old_host.starts_with(host)))
        };
        match fact {
            Fact::TransferLock | Fact::RegistryLock => is_truncated_before(Fact::Nameservers),
            Fact::Nameservers => {
                is_truncated_before(Fact::Dnssec) && new.items().into_iter().all(begins_an_old_host)
            }
            Fact::DomainId | Fact::Holder | Fact::HolderHandle => {
                is_truncated_before(Fact::Nameservers)
                    && last(fact).is_some_and(|old| old.text.starts_with(&new.text))
            }
            Fact::Registrar | Fact::Dnssec | Fact::Created => false,
        }
    }
}

fn add(changes: &mut Vec<Change>, change: Change) {
    let same_kind: Vec<usize> =
        (0..changes.len()).filter(|at| changes[*at].kind() == change.kind()).collect();
    if same_kind.len() >= MAX_CHANGES_PER_KIND {
        changes.remove(same_kind[1]);
    }
    changes.push(change);
}
