//! What is reported for one input.

use super::rules::{Judgement, Rules, State};
use crate::failure::shortened;
use jiff::Timestamp;
use serde_json::{Value, json};
use whois_parser::client::{Error, Query};
use whois_parser::{Answer, Availability};

pub(super) const KEYS: [&str; 11] = [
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
];

pub(super) struct Finding {
    pub(super) source: String,
    /// What was looked up, unless the input is no query.
    pub(super) domain: Option<String>,
    pub(super) judgement: Judgement,
    pub(super) fetched_at: Option<Timestamp>,
    pub(super) warnings: Vec<String>,
    availability: Availability,
    status: Vec<String>,
    error: Option<String>,
}

impl Finding {
    pub(super) fn new(source: String, outcome: &Result<Answer, Error>, rules: &Rules) -> Self {
        let answer = outcome.as_ref().ok();
        let record = answer.map(Answer::parser);
        let error = outcome.as_ref().err().map(Error::to_string);
        let mut judgement = match answer.zip(record.as_ref()) {
            Some((answer, record)) => rules.judge(answer, record, Timestamp::now()),
            None => Judgement::failed(error.clone().unwrap_or_default()),
        };
        judgement.reason = judgement.reason.split_whitespace().collect::<Vec<_>>().join(" ");
        Self {
            domain: source.parse::<Query>().ok().map(|query| query.to_string()),
            judgement,
            fetched_at: answer.and_then(|answer| answer.fetched_at().try_into().ok()),
            warnings: record.as_ref().map(|record| record.warnings().to_vec()).unwrap_or_default(),
            availability: record
                .as_ref()
                .map_or(Availability::Unknown, |record| record.availability()),
            status: record.as_ref().map(|record| record.status().to_vec()).unwrap_or_default(),
            source,
            error,
        }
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
        ]
    }
}
