//! What is reported for one input.

use super::expiry::Expiry;
use super::last_known::LastKnown;
use super::memory::Memory;
use super::rules::{Judgement, Listed, Rules, State};
use crate::failure::shortened;
use crate::input::list::Entry;
use jiff::Timestamp;
use serde_json::{Value, json};
use whois_parser::client::{Error, Query};
use whois_parser::{Answer, Availability};

pub(super) const KEYS: [&str; 12] = [
    "source",
    "domain",
    "state",
    "days_left",
    "reason",
    "expires_on",
    "availability",
    "status",
    "fetched_at",
    "warnings",
    "error",
    "changes",
];

pub(super) struct Finding {
    pub(super) source: String,
    /// What was looked up, unless the input is no query. A host below a private suffix stands for itself.
    pub(super) domain: Option<String>,
    pub(super) judgement: Judgement,
    pub(super) fetched_at: Option<Timestamp>,
    pub(super) warnings: Vec<String>,
    /// Those that are not accepted yet, if there is a state file.
    pub(super) changes: Option<Vec<String>>,
    availability: Availability,
    status: Vec<String>,
    error: Option<String>,
    listed: Listed,
    is_a_tenant: bool,
}

impl Finding {
    pub(super) fn new(entry: Entry, outcome: &Result<Answer, Error>, rules: &Rules) -> Self {
        let query = entry.query.parse::<Query>().ok();
        if let Some((query, host)) = query.as_ref().and_then(|own| Some((own, own.tenant()?))) {
            let why =
                format!("it is no registration, but a name that the holder of {query} hands out");
            let bare = Self::bare(entry.query, Some(host.to_owned()), Judgement::failed(why));
            return Self { is_a_tenant: true, ..bare };
        }
        let (domain, now) = (query.map(|query| query.to_string()), Timestamp::now());
        let listed = entry.expires.map(|cell| Expiry::listed(&cell, now));
        let answer = match outcome {
            Ok(answer) => answer,
            Err(error) => {
                let bare = Self::bare(entry.query, domain, Judgement::failed(error.to_string()));
                return Self { error: Some(error.to_string()), listed, ..bare };
            }
        };
        let record = answer.parser();
        let unread = listed.clone().and_then(Result::err);
        Self {
            fetched_at: answer.fetched_at().try_into().ok(),
            warnings: record.warnings().iter().cloned().chain(unread).collect(),
            availability: record.availability(),
            status: record.status().to_vec(),
            listed: listed.clone(),
            ..Self::bare(entry.query, domain, rules.judge(answer, &record, listed, now))
        }
    }

    fn bare(source: String, domain: Option<String>, mut judgement: Judgement) -> Self {
        judgement.reason = judgement.reason.split_whitespace().collect::<Vec<_>>().join(" ");
        Self {
            source,
            domain,
            judgement,
            fetched_at: None,
            warnings: Vec::new(),
            changes: None,
            availability: Availability::Unknown,
            status: Vec::new(),
            error: None,
            listed: None,
            is_a_tenant: false,
        }
    }

    /// Has `memory` take in the answer, and warns of the name's changes.
    pub(super) fn compare(&mut self, answer: Option<&Answer>, memory: &mut Memory) {
        let Some(name) = &self.domain else { return };
        let answer = answer.filter(|_| self.judgement.is_success);
        let changes = memory.note(name, answer, self.judgement.safe_until);
        if !changes.is_empty() {
            self.judgement.add(State::Warning, &changes.join("; "));
        }
        self.changes = Some(changes);
    }

    /// After a failed lookup, takes the last expiry that the cache, the state file or the list knows.
    pub(super) fn recall_expiry(
        &mut self,
        cache: Option<&LastKnown>,
        memory: Option<&Memory>,
        rules: &Rules,
    ) {
        let is_open = !self.judgement.is_success && !self.is_a_tenant;
        let Some(name) = self.domain.as_deref().filter(|_| is_open) else { return };
        self.judgement.safe_until = cache
            .and_then(|cache| cache.safe_until(name, self.listed.clone(), rules))
            .or_else(|| memory?.safe_until(name))
            .or_else(|| Some(self.listed.clone()?.ok()?.instant));
    }

    pub(super) fn state(&self) -> State {
        self.judgement.state
    }

    pub(super) fn short_source(&self) -> &str {
        shortened(&self.source)
    }

    /// In the order of [`KEYS`].
    pub(super) fn values(&self) -> [Value; KEYS.len()] {
        let Judgement { state, reason, expiry, .. } = &self.judgement;
        [
            json!(self.source),
            json!(self.domain),
            json!(state.name()),
            json!(expiry.map(|expiry| expiry.days_left)),
            json!(reason),
            json!(expiry.map(|expiry| expiry.moment)),
            json!(self.availability),
            json!(self.status),
            json!(self.fetched_at.map(|time| format!("{time:.0}"))),
            json!(self.warnings),
            json!(self.error),
            json!(self.changes.as_deref().unwrap_or_default()),
        ]
    }
}
