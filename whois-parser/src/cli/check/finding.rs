//! The result of checking one input.

use super::cached_expiry::CachedExpiry;
use super::context::CheckContext;
use super::expiry::ListDate;
use super::list_dates::CheckInput;
use super::renewal;
use super::rules::{Judgement, Rules, State};
use super::state::{Change, Rank, StateTracker};
use crate::failure::shortened;
use jiff::Timestamp;
use serde_json::{Value, json};
use whois_parser::client::{Error, Query, QueryKind};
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
    /// The domain that was looked up, or `None` if the input is not a valid query.
    ///
    /// For a subdomain at a hosting provider, such as `user.github.io`, this field holds the whole
    /// subdomain and not `github.io`.
    pub(super) domain: Option<String>,
    pub(super) judgement: Judgement,
    pub(super) fetched_at: Option<Timestamp>,
    pub(super) warnings: Vec<String>,
    /// The descriptions of the changes that the user has not accepted. `None` without `--state`.
    pub(super) changes: Option<Vec<String>>,
    /// The sort position of this finding among the warnings in the text report.
    pub(super) rank: Rank,
    availability: Availability,
    status: Vec<String>,
    error: Option<String>,
    list_date: ListDate,
    /// Whether the domain may have an expiry date that this lookup did not find, for example
    /// because a server failed.
    may_miss_expiry: bool,
}

impl Finding {
    pub(super) fn new(
        entry: CheckInput,
        outcome: &Result<Answer, Error>,
        rules: &Rules,
        tracker: Option<&StateTracker>,
    ) -> Self {
        let query = entry.query.parse::<Query>().ok();
        if let Some((query, host)) = query.as_ref().and_then(|query| Some((query, query.tenant()?)))
        {
            let why = format!(
                "it is a subdomain provided by the holder of {query}, and has no registration of its own to check"
            );
            let without_answer =
                Self::without_answer(entry.query, Some(host.to_owned()), Judgement::failed(why));
            return Self { may_miss_expiry: false, ..without_answer };
        }
        let (domain, now) = (query.map(|query| query.to_string()), Timestamp::now());
        let list_date = entry.list_date;
        let answer = match outcome {
            Ok(answer) => answer,
            Err(error) => {
                let without_answer =
                    Self::without_answer(entry.query, domain, Judgement::failed(error.to_string()));
                return Self { error: Some(error.to_string()), list_date, ..without_answer };
            }
        };
        let accepts_transfer = tracker
            .zip(domain.as_ref())
            .is_some_and(|(tracker, name)| tracker.accepts_transfer(name));
        let context =
            CheckContext { answer, record: answer.parser(), list_date, now, accepts_transfer };
        let judgement = rules.judge(&context);
        let CheckContext { record, list_date, .. } = context;
        let unread =
            if let ListDate::Unreadable(why) = &list_date { Some(why.clone()) } else { None };
        let lacks_a_date = record.expires_on().is_none() && judgement.state != State::Critical;
        Self {
            may_miss_expiry: !judgement.is_success || lacks_a_date || !answer.is_complete(),
            fetched_at: answer.fetched_at().try_into().ok(),
            warnings: record.warnings().iter().cloned().chain(unread).collect(),
            availability: record.availability(),
            status: record.status().to_vec(),
            list_date,
            ..Self::without_answer(entry.query, domain, judgement)
        }
    }

    fn without_answer(source: String, domain: Option<String>, mut judgement: Judgement) -> Self {
        judgement.reason = judgement.reason.split_whitespace().collect::<Vec<_>>().join(" ");
        Self {
            source,
            domain,
            fetched_at: None,
            warnings: Vec::new(),
            changes: None,
            rank: Rank::Other,
            availability: Availability::Unknown,
            status: Vec::new(),
            error: None,
            list_date: ListDate::None,
            may_miss_expiry: !judgement.is_success,
            judgement,
        }
    }

    /// Detects changes to the domain, such as new name servers, by comparing `answer` with the
    /// `--state` file.
    ///
    /// A change raises the domain's state from `ok` or `unknown` to `warning`. The change is
    /// reported on every run until the user accepts it, for example with `--accept`.
    pub(super) fn compare(&mut self, answer: Option<&Answer>, tracker: &mut StateTracker) {
        let Some(name) = &self.domain else { return };
        let answer = answer.filter(|_| self.judgement.is_success);
        let mut changes = tracker.update(name, answer, self.judgement.safe_until);
        self.changes = Some(changes.iter().map(Change::to_string).collect());
        changes.sort_by_key(Change::rank);
        let Some(first) = changes.first() else { return };
        let was_ok = self.state() == State::Ok;
        self.rank = if was_ok { first.rank() } else { first.rank().min(Rank::Other) };
        let described: Vec<String> = changes.iter().map(Change::to_string).collect();
        self.judgement.add(State::Warning, &described.join("; "));
    }

    /// Falls back on the expiry date that an earlier run saved in the cache or in the `--state`
    /// file. Does nothing unless this run's lookup failed or may have missed the date.
    pub(super) fn apply_last_known_expiry(
        &mut self,
        cache: &CachedExpiry,
        tracker: Option<&StateTracker>,
        rules: &Rules,
    ) {
        let Some(name) = self.domain.as_deref().filter(|_| self.may_miss_expiry) else { return };
        let in_cache = cache.safe_until(name, self.list_date.clone(), rules);
        let known =
            in_cache.into_iter().chain(tracker.and_then(|tracker| tracker.safe_until(name))).min();
        let list_date = self.list_date.date().map(|list_date| list_date.instant);
        let judgement = &mut self.judgement;
        if !judgement.is_success {
            judgement.safe_until = known.or(list_date);
            return;
        }
        let Some(known) = known.filter(|_| list_date.is_none()) else { return };
        // The domain is `unknown` in two cases:
        //
        // - The answer has no date, but an earlier answer had one. `--allow-no-expiry` does not
        //   apply, because that flag is for registries that never publish a date.
        // - The last known date passed within the last 45 days, and the answer has a later date.
        //   The registry may have added a year automatically. Only the registrar could confirm that
        //   the renewal was paid for, and the request to the registrar failed.
        let may_be_unpaid = |stated: Timestamp| known < stated && renewal::is_in_grace(known);
        if judgement.safe_until.is_none_or(may_be_unpaid) {
            let problem = match judgement.safe_until {
                None => {
                    "but the current answer has no date (if the registry has stopped publishing it, use --state with --accept-only missing-expiry)"
                }
                Some(_) => "and the registrar has not confirmed a renewal",
            };
            let date = known.strftime("%F");
            judgement.add(State::Unknown, &format!("its last known expiry is {date}, {problem}"));
            judgement.safe_until = Some(known);
        }
    }

    /// Adds a hint for a user who forgot the TLD. For example, if the input `example` could not be
    /// checked, the hint suggests `example.com`.
    pub(super) fn suggest_tld(&mut self) {
        if self.state() != State::Unknown || self.source.contains('.') {
            return;
        }
        let Ok(query) = self.source.parse::<Query>() else { return };
        if query.kind() == QueryKind::Tld {
            let hint = format!("to check a domain, add its TLD, as in {query}.com");
            self.judgement.add(State::Unknown, &hint);
        }
    }

    pub(super) fn state(&self) -> State {
        self.judgement.state
    }

    pub(super) fn short_source(&self) -> &str {
        shortened(&self.source)
    }

    /// Returns the values of the record, in the order of [`KEYS`].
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
