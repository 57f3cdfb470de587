//! Decides whether a domain is `ok`, `warning`, `critical` or `unknown`.
//!
//! One sign of a problem is enough for an alarm. A domain is `ok` only if all of these are true:
//!
//! - The server returned the record of that domain.
//! - No status in the record indicates a problem.
//! - The expiry date is far enough away, or `--allow-no-expiry` permits a missing date.
//! - The expiry date can be trusted. For example, it does not come from an automatic renewal that
//!   the customer may not have paid for.

use super::context::{CheckContext, added_whois, has_condition};
use super::expiry::{Expiry, ExpirySource};
use super::renewal;
use jiff::Timestamp;
use std::time::Duration;
use whois_parser::{Availability, Condition, ExpiryWarning, Meaning, Parser};

/// The maximum number of days that a domain stays `ok` after its expiry date, if the registry
/// renews domains without being asked.
///
/// For example, the .jp registry renews every domain that the owner has not cancelled. It publishes
/// the new expiry date only after the old date has passed.
const SELF_RENEWAL_DAYS: i32 = 3;
const YEAR: Duration = Duration::from_hours(365 * 24);

/// The result of checking a domain. The variants are ordered from the most to the least urgent.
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

    /// Returns the exit status that monitoring plugins use for this state.
    pub(super) fn code(self) -> i32 {
        match self {
            Self::Ok => 0,
            Self::Warning => 1,
            Self::Critical => 2,
            Self::Unknown => 3,
        }
    }
}

/// The state of one domain, with the reason that is shown to the user.
pub(super) struct Judgement {
    pub(super) state: State,
    pub(super) reason: String,
    pub(super) expiry: Option<Expiry>,
    /// The time at which the owner may lose the domain. This is normally the expiry date.
    ///
    /// Some registries, such as .jp, renew a domain automatically unless the owner cancels it. At
    /// these registries, `safe_until` is one year after the expiry date.
    pub(super) safe_until: Option<Timestamp>,
    /// Whether the lookup showed if the domain is registered.
    pub(super) is_success: bool,
}

impl Judgement {
    pub(super) fn failed(reason: String) -> Self {
        Self { is_success: false, ..Self::new(State::Unknown, reason, None) }
    }

    fn new(state: State, reason: impl Into<String>, expiry: Option<Expiry>) -> Self {
        let safe_until = expiry.map(|expiry| expiry.instant);
        Self { state, reason: reason.into(), expiry, safe_until, is_success: true }
    }

    /// Adds a problem to the judgement. The more urgent state wins, and its reason is listed first.
    /// For example, adding a `warning` to an `unknown` judgement makes the judgement a `warning`.
    pub(super) fn add(&mut self, state: State, reason: &str) {
        self.reason = match state < self.state {
            true => format!("{reason}; {}", self.reason),
            false => format!("{}; {reason}", self.reason),
        };
        self.state = self.state.min(state);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) warn: Duration,
    pub(super) critical: Duration,
    pub(super) allows_no_expiry: bool,
}

impl Rules {
    pub(super) fn judge(&self, context: &CheckContext<'_>) -> Judgement {
        let CheckContext { answer, record, .. } = context;
        let gone = |reason: &str| Judgement::new(State::Critical, reason, None);
        match record.availability() {
            _ if !answer.is_about_the_query() => {
                Judgement::failed("the server sent the record of something else".to_owned())
            }
            Availability::Registered => self.by_record(context),
            Availability::Available => gone("no longer registered: it is available"),
            Availability::Reserved => gone("no longer registered: the registry has reserved it"),
            _ => Judgement::failed(inconclusive_reason(record)),
        }
    }

    fn by_record(&self, context: &CheckContext<'_>) -> Judgement {
        let by_dates = self.by_dates(context);
        let Some((state, status_problem)) = status_problem(context) else {
            return by_dates;
        };
        if state == State::Critical {
            return Judgement::new(state, status_problem, by_dates.expiry);
        }
        let mut judgement = by_dates;
        judgement.add(state, &status_problem);
        judgement
    }

    /// Judges a domain by its expiry date.
    ///
    /// An expiry date that the user wrote in the list of domains is only a fallback. It is used if
    /// the registry's date is missing or doubtful. For example, if the registry says that the
    /// domain expires tomorrow, a later date in the user's list cannot make the domain `ok`.
    fn by_dates(&self, context: &CheckContext<'_>) -> Judgement {
        let CheckContext { answer, record, list_date, now, .. } = context;
        let Some(expiry) = Expiry::of(record, *now) else {
            return self.without_expiry(context);
        };
        if has_condition(record, Meaning::RenewsItself)
            && expiry.source == ExpirySource::Registry
            && expiry.days_left >= -SELF_RENEWAL_DAYS
        {
            let reason = format!("the registry renews it by itself after {}", expiry.moment.date());
            let safe_until = Some(expiry.instant.checked_add(YEAR).unwrap_or(Timestamp::MAX));
            return Judgement { safe_until, ..Judgement::new(State::Ok, reason, Some(expiry)) };
        }
        if let Some(registry_expiry) =
            renewal::registry_expiry_if_registrar_is_stale(expiry, record, *now)
                .filter(|_| status_problem(context).is_none())
        {
            return self.with_stale_registrar(expiry, registry_expiry, context);
        }
        let mut judgement = self.by_expiry(expiry, *now);
        match (renewal::doubt(context), list_date.date()) {
            (Some(_), Some(list_date)) if list_date.instant < expiry.instant => {
                return self.by_expiry(list_date, *now);
            }
            _ if judgement.state != State::Ok => {}
            (Some(doubt), None) => {
                let advice = "check that the renewal was paid, then put the new date in the list";
                let reason =
                    list_date.problem().map_or_else(|| format!("{doubt}; {advice}"), str::to_owned);
                return Judgement::new(State::Unknown, reason, Some(expiry));
            }
            _ if has_condition(record, Meaning::AutoRenewed) => {
                judgement.reason += ", after an automatic renewal"
            }
            _ if !answer.is_complete() => judgement.reason += ", according to an incomplete answer",
            _ => {}
        }
        judgement
    }

    /// Judges a domain whose registrar says that it expired long ago, while its registry says that
    /// it has not expired. The registrar's date (the `stale` argument) is probably wrong.
    ///
    /// The registrar could still be right, so the domain is `critical` until the user confirms that
    /// it was renewed. The user confirms this by writing the new expiry date in the list of
    /// domains. That date must be later than the registrar's date.
    fn with_stale_registrar(
        &self,
        stale: Expiry,
        registry_expiry: Expiry,
        context: &CheckContext<'_>,
    ) -> Judgement {
        let CheckContext { list_date, now, .. } = context;
        let Some(list_date) =
            list_date.date().filter(|list_date| list_date.instant > stale.instant)
        else {
            let mut judgement = self.by_expiry(stale, *now);
            judgement.reason += ", whose record may be stale; if the domain was renewed, put the later date in the list";
            list_date.problem().into_iter().for_each(|why| judgement.add(State::Unknown, why));
            return judgement;
        };
        self.by_expiry(
            if list_date.instant < registry_expiry.instant { list_date } else { registry_expiry },
            *now,
        )
    }

    fn by_expiry(&self, expiry: Expiry, now: Timestamp) -> Judgement {
        let state = if expiry.is_within(self.critical, now) {
            State::Critical
        } else if expiry.is_within(self.warn, now) || expiry.source == ExpirySource::Release {
            State::Warning
        } else {
            State::Ok
        };
        Judgement::new(state, expiry.describe(now), Some(expiry))
    }

    fn without_expiry(&self, context: &CheckContext<'_>) -> Judgement {
        let CheckContext { answer, record, list_date, now, .. } = context;
        let warning = record.expiry_warning();
        let (unread, yearly_date) = match warning.as_deref() {
            Some(ExpiryWarning::Unreadable(message)) => (Some(message.as_str()), None),
            Some(ExpiryWarning::YearlyDate(message)) => (None, Some(message.as_str())),
            _ => (None, None),
        };
        let gap =
            unread.or((!answer.is_complete()).then_some("no expiry date in an incomplete answer"));
        match (list_date.date(), gap) {
            (Some(list_date), _) => {
                // The missing or unreadable part of the answer may hold an earlier date.
                let mut judgement = self.by_expiry(list_date, *now);
                gap.into_iter().for_each(|gap| judgement.add(State::Unknown, gap));
                judgement
            }
            _ if let Some(why) = list_date.problem() => Judgement::new(State::Unknown, why, None),
            (None, Some(gap)) => Judgement::new(State::Unknown, gap, None),
            (None, None) => {
                let state = if self.allows_no_expiry { State::Ok } else { State::Unknown };
                let reason = match yearly_date {
                    _ if answer.lacks_whois() => "RDAP gives no expiry date, and WHOIS failed",
                    Some(message) => message,
                    None if self.allows_no_expiry => "the registry gives no expiry date",
                    None => {
                        "the registry gives no expiry date; put a date in the list, or use --allow-no-expiry"
                    }
                };
                Judgement::new(state, reason, None)
            }
        }
    }
}

/// Returns the most urgent problem that the domain's statuses indicate, with its description.
fn status_problem(context: &CheckContext<'_>) -> Option<(State, String)> {
    let is_unaccepted = |condition: &&Condition| {
        !(context.accepts_transfer && condition.meaning == Meaning::PendingTransfer)
    };
    let most_severe = |record: &Parser| {
        record
            .conditions()
            .iter()
            .filter(is_unaccepted)
            .find_map(|condition| alarm(condition, record))
    };
    let in_whois = added_whois(context.answer).and_then(|part| most_severe(&part.parser()));
    most_severe(&context.record).into_iter().chain(in_whois).min_by_key(|(state, _)| *state)
}

/// Returns the state and the reason for a status that indicates a problem, such as `serverHold`.
/// Returns `None` for a harmless status, such as a transfer lock.
///
/// Non-standard statuses count too if the parser knows their meaning. For example, `suspended` is a
/// problem.
///
/// A status that means "not in the DNS" is a problem only if the domain has name servers. If the
/// domain has none, its owner is simply not using it, and does not expect it to be in the DNS.
fn alarm(condition: &Condition, record: &Parser) -> Option<(State, String)> {
    let (state, status_problem) = match condition.meaning {
        Meaning::Redemption => (State::Critical, "in redemption"),
        Meaning::PendingDelete => (State::Critical, "pending deletion"),
        Meaning::GivenUp => (State::Critical, "given up by its holder"),
        Meaning::Hold => (State::Critical, "on hold"),
        Meaning::Expired => (State::Critical, "expired"),
        Meaning::Unsettled => (State::Warning, "needs attention"),
        Meaning::PendingTransfer => (State::Warning, "a transfer is pending"),
        Meaning::NotDelegated if !record.nameservers().is_empty() => {
            (State::Warning, "not in the DNS")
        }
        _ => return None,
    };
    Some((state, format!("{status_problem} ({})", condition.status)))
}

/// Explains why an answer does not show whether the domain is registered.
fn inconclusive_reason(record: &Parser) -> String {
    let what = match record.availability() {
        Availability::Throttled => "the lookup was throttled (try again later, or lower --rate)",
        Availability::Unavailable => "the server refused to answer",
        Availability::Invalid => "the registry rejects it as an invalid name",
        _ => "the answer does not say whether it is registered",
    };
    match record.reason() {
        Some(words) => format!("{what}: {words}"),
        None => what.to_owned(),
    }
}
