//! What is remembered of one name. As JSON, this is part of the state file's format.
//!
//! Each fact has its last reading by each protocol. A change drops them all for the new one, so the
//! other protocol cannot report it a second time.

use super::facts::{Fact, Reading};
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
    way: Way,
    safe_until: Option<i64>,
    readings: Vec<(Fact, Reading)>,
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
        Some(Self {
            at_ms: Timestamp::try_from(registry.fetched_at()).ok()?.as_millisecond(),
            way: if registry.protocol() == Protocol::Rdap { Way::Rdap } else { Way::Whois },
            safe_until: safe_until.map(Timestamp::as_second),
            readings: Fact::ALL
                .into_iter()
                .filter_map(|fact| Some((fact, fact.read(&record)?)))
                .collect(),
        })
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
        for (fact, new) in &sighting.readings {
            let readings = self.facts.entry(*fact).or_default();
            let last = readings.get_key_value(&sighting.way).or(readings.first_key_value());
            let changed = last.filter(|(way, old)| fact.differs(old, new, **way == sighting.way));
            if let Some((_, old)) = changed {
                add(&mut self.changes, Change { fact: *fact, old: old.shown(), new: new.shown() });
                readings.clear();
            }
            readings.insert(sighting.way, new.clone());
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
