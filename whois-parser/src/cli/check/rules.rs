//! Decides a name's state.
//!
//! An alarm needs only one sign. `ok` needs all: the name's own record, no status of trouble, and
//! an expiry that is far enough away and that nothing unread could bring nearer.

use super::statuses;
use crate::output::days_left;
use jiff::{Timestamp, tz::Offset};
use std::time::Duration;
use whois_parser::{Answer, Availability, Moment, Parser};

/// The most urgent comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    Critical,
    Warning,
    Unknown,
    Ok,
}

impl State {
    pub(super) const ALL: [Self; 4] = [Self::Critical, Self::Warning, Self::Unknown, Self::Ok];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Critical => "critical",
            Self::Warning => "warning",
            Self::Unknown => "unknown",
            Self::Ok => "ok",
        }
    }

    /// As monitoring plugins exit.
    pub(super) fn code(self) -> i32 {
        match self {
            Self::Ok => 0,
            Self::Warning => 1,
            Self::Critical => 2,
            Self::Unknown => 3,
        }
    }
}

/// The earlier of the registry's and the registrar's expiry.
#[derive(Clone, Copy)]
pub(super) struct Expiry {
    pub(super) moment: Moment,
    /// A date with no time stands for the start of its day, and a time with no zone for UTC.
    pub(super) instant: Timestamp,
    pub(super) days_left: i32,
    is_the_registrars: bool,
}

impl Expiry {
    fn of(record: &Parser, now: Timestamp) -> Option<Self> {
        let dates = [(record.expires_on(), false), (record.registrar_expires_on(), true)];
        let expiries = dates.into_iter().filter_map(|(moment, is_the_registrars)| {
            let moment = moment?;
            let time = moment.date().to_datetime(moment.time().unwrap_or_default());
            // Only the last hours of the year 9999, which some registries write for "never", fail.
            let instant = moment.offset().unwrap_or(Offset::UTC).to_timestamp(time);
            let instant = instant.unwrap_or(Timestamp::MAX);
            Some(Self { moment, instant, days_left: days_left(moment, now)?, is_the_registrars })
        });
        expiries.min_by_key(|expiry| expiry.instant)
    }

    fn is_within(&self, time: Duration, now: Timestamp) -> bool {
        Duration::try_from(self.instant.duration_since(now)).unwrap_or_default() <= time
    }

    fn describe(&self, now: Timestamp) -> String {
        let has_passed = self.moment.time().is_some() && self.instant <= now;
        let when = match self.days_left {
            ..-1 => format!("expired {} days ago", -self.days_left),
            -1 => "expired 1 day ago".to_owned(),
            0 if has_passed => "expired today".to_owned(),
            0 => "expires today".to_owned(),
            1 => "expires in 1 day".to_owned(),
            days => format!("expires in {days} days"),
        };
        if self.is_the_registrars { when + " at the registrar" } else { when }
    }
}

pub(super) struct Judgement {
    pub(super) state: State,
    pub(super) reason: String,
    pub(super) expiry: Option<Expiry>,
    /// Whether the lookup settled if the name is registered.
    pub(super) is_success: bool,
}

impl Judgement {
    pub(super) fn failed(reason: String) -> Self {
        Self { state: State::Unknown, reason, expiry: None, is_success: false }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) warn: Duration,
    pub(super) critical: Duration,
    pub(super) allows_no_expiry: bool,
}

impl Rules {
    /// `record` is the answer's parser.
    pub(super) fn judge(&self, answer: &Answer, record: &Parser, now: Timestamp) -> Judgement {
        let gone = |reason: &str| Judgement {
            state: State::Critical,
            reason: reason.to_owned(),
            expiry: None,
            is_success: true,
        };
        match record.availability() {
            _ if !answer.is_about_the_query() => {
                Judgement::failed("the server sent the record of something else".to_owned())
            }
            Availability::Registered => {
                let expiry = Expiry::of(record, now);
                let (state, reason) = self.judge_record(answer, record, expiry, now);
                Judgement { state, reason, expiry, is_success: true }
            }
            Availability::Available => gone("no longer registered: it is available"),
            Availability::Reserved => gone("no longer registered: the registry has reserved it"),
            _ => Judgement::failed(unsettled(record)),
        }
    }

    fn judge_record(
        &self,
        answer: &Answer,
        record: &Parser,
        expiry: Option<Expiry>,
        now: Timestamp,
    ) -> (State, String) {
        let statuses = record.status();
        if let Some((trouble, status)) = statuses::trouble(&statuses) {
            return (State::Critical, format!("{trouble} ({status})"));
        }
        // AFNIC says so in a field of its own.
        if record.field("hold").iter().any(|value| value.eq_ignore_ascii_case("yes")) {
            return (State::Critical, "on hold".to_owned());
        }
        let Some(expiry) = expiry else { return self.judge_without_expiry(answer, record) };
        let when = expiry.describe(now);
        if expiry.is_within(self.critical, now) {
            return (State::Critical, when);
        }
        if expiry.is_within(self.warn, now) {
            return (State::Warning, when);
        }
        // In this period the registry has added a year that nobody may have paid for.
        let is_auto_renewed = statuses.iter().any(|status| status == "autoRenewPeriod");
        if is_auto_renewed && registrar_gave_no_date(answer) {
            let why = "the registry renewed it automatically, and the registrar gave no date";
            return (State::Unknown, why.to_owned());
        }
        let caveat = match (is_auto_renewed, answer.is_complete()) {
            (true, _) => ", after an automatic renewal",
            (false, false) => ", by an incomplete answer",
            (false, true) => "",
        };
        (State::Ok, when + caveat)
    }

    fn judge_without_expiry(&self, answer: &Answer, record: &Parser) -> (State, String) {
        let warnings = record.warnings();
        if let Some(unread) = warnings.iter().find(|warning| warning.starts_with("expires_on")) {
            return (State::Unknown, unread.clone());
        }
        if !answer.is_complete() {
            return (State::Unknown, "no expiry date in an incomplete answer".to_owned());
        }
        let state = if self.allows_no_expiry { State::Ok } else { State::Unknown };
        (state, "the registry gives no expiry date".to_owned())
    }
}

/// False if there was no registrar to ask.
fn registrar_gave_no_date(answer: &Answer) -> bool {
    let (registry, others) = (&answer.parts()[0], &answer.parts()[1..]);
    let registrar = others.iter().rfind(|part| part.protocol() == registry.protocol());
    !answer.is_complete()
        || registrar.is_some_and(|part| Parser::new(part.text()).expires_on().is_none())
}

fn unsettled(record: &Parser) -> String {
    let what = match record.availability() {
        Availability::Throttled => "the lookup was throttled",
        Availability::Unavailable => "the server refused to answer",
        Availability::Invalid => "the registry does not take it as a name",
        _ => "the answer does not say whether it is registered",
    };
    match record.reason() {
        Some(words) => format!("{what}: {words}"),
        None => what.to_owned(),
    }
}
