//! What is remembered of one name. As JSON, this is part of the state file's format.
//!
//! Each fact has its last reading by each protocol. A change drops them all for the new one, so the
//! other protocol cannot report it a second time.

use super::facts::{Fact, Reading};
use crate::check::evidence::added_whois;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use whois_parser::client::Protocol;
use whois_parser::{Answer, Availability, Parser};

/// Of more changes of one fact, the first is kept, which has the accepted value, and the latest.
const MAX_CHANGES_OF_A_FACT: usize = 4;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(super) struct Remembered {
    seen_at_ms: i64,
    /// In seconds since 1970.
    pub(super) safe_until: Option<i64>,
    facts: BTreeMap<Fact, BTreeMap<Way, Reading>>,
    pub(super) changes: Vec<Change>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Way {
    Rdap,
    Whois,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Change {
    fact: Fact,
    old: String,
    new: String,
}

/// What one answer shows.
pub(super) struct Sighting {
    at_ms: i64,
    safe_until: Option<i64>,
    readings: Vec<(Fact, Way, Reading)>,
}

impl Sighting {
    /// Only the registry's own, whole record counts, so a registrar's outage changes nothing.
    pub(super) fn of(answer: &Answer, safe_until: Option<Timestamp>) -> Option<Self> {
        let registry =
            answer.parts().first().filter(|part| part.is_whole() && answer.is_about_the_query())?;
        let record = Parser::new(registry.text());
        if record.availability() != Availability::Registered || record.network().is_some() {
            return None;
        }
        let way = if registry.protocol() == Protocol::Rdap { Way::Rdap } else { Way::Whois };
        let whois = added_whois(answer);
        let mut readings = Vec::new();
        for fact in Fact::ALL {
            let own = fact.read(&record).map(|own| (fact, way, own));
            // Each protocol has locks of its own. Otherwise the two could contradict each other for ever.
            let is_wanted = own.is_none() || fact == Fact::TransferLock;
            let added = whois.as_ref().filter(|_| is_wanted).and_then(|whois| fact.read(whois));
            readings.extend(own.into_iter().chain(added.map(|added| (fact, Way::Whois, added))));
        }
        let at_ms = Timestamp::try_from(registry.fetched_at()).ok()?.as_millisecond();
        Some(Self { at_ms, safe_until: safe_until.map(Timestamp::as_second), readings })
    }
}

impl Remembered {
    pub(super) fn see(&mut self, sighting: &Sighting) {
        // An older answer, from a cache or a slower run, would pass for a change back. A time that
        // is yet to come is from a wrong clock, and must not blind us until then.
        if sighting.at_ms < self.seen_at_ms && self.seen_at_ms <= Timestamp::now().as_millisecond()
        {
            return;
        }
        (self.seen_at_ms, self.safe_until) = (sighting.at_ms, sighting.safe_until);
        for (fact, way, new) in &sighting.readings {
            if *way == Way::Whois && self.may_be_cut_short(*fact, new, sighting) {
                continue;
            }
            let readings = self.facts.entry(*fact).or_default();
            let last = readings.get_key_value(way).or(readings.first_key_value());
            if let Some((_, old)) = last.filter(|(own, old)| fact.differs(old, new, *own == way)) {
                add(&mut self.changes, Change { fact: *fact, old: old.shown(), new: new.shown() });
                readings.clear();
            }
            readings.insert(*way, new.clone());
        }
    }

    /// WHOIS does not mark its end. A reading that has only lost something is put down to a cut, if
    /// the record also lacks the fact that usually follows it.
    fn may_be_cut_short(&self, fact: Fact, new: &Reading, sighting: &Sighting) -> bool {
        let last = |fact: Fact| self.facts.get(&fact)?.get(&Way::Whois);
        let is_gone =
            |fact: Fact| last(fact).is_some() && sighting.readings.iter().all(|own| own.0 != fact);
        let begins_an_old_host = |host: &str| {
            last(fact).is_some_and(|old| old.text.split(' ').any(|own| own.starts_with(host)))
        };
        match fact {
            Fact::TransferLock => is_gone(Fact::Nameservers),
            Fact::Nameservers => {
                is_gone(Fact::Dnssec) && new.text.split(' ').all(begins_an_old_host)
            }
            Fact::Registrar | Fact::Dnssec => false,
        }
    }
}

fn add(changes: &mut Vec<Change>, change: Change) {
    let alike: Vec<usize> =
        (0..changes.len()).filter(|at| changes[*at].fact == change.fact).collect();
    if alike.len() >= MAX_CHANGES_OF_A_FACT {
        changes.remove(alike[1]);
    }
    changes.push(change);
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} changed from {} to {}", self.fact.name(), self.old, self.new)
    }
}
