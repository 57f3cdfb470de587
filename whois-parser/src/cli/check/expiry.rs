//! The expiry dates of a domain. A date can come from the registry, from the registrar, or from the
//! user's list of domains.

use crate::output::days_left;
use jiff::{Timestamp, tz::Offset};
use std::time::Duration;
use whois_parser::{Moment, Parser};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExpirySource {
    Registry,
    Registrar,
    /// The date on which the registry will delete the domain.
    Release,
    /// The user's list.
    List,
}

#[derive(Clone, Copy)]
pub(super) struct Expiry {
    pub(super) moment: Moment,
    /// The expiry as an exact point in time, for comparisons. A missing time of day means 00:00,
    /// and a missing time zone means UTC.
    pub(super) instant: Timestamp,
    /// The number of calendar days until the expiry. For example, at 23:30, an expiry at 00:30 on
    /// the next day is 1 day away.
    pub(super) days_left: i32,
    pub(super) source: ExpirySource,
}

/// The expiry date that the user wrote beside a domain in the list of domains.
#[derive(Clone)]
pub(super) enum ListDate {
    None,
    Date(Expiry),
    /// The user wrote something that is not a date, or wrote an ambiguous date such as
    /// `01/02/2031`. The string is a message for the user.
    Unreadable(String),
    /// The user's list has no expiry date for this domain, but it has a column of dates that
    /// `check` did not use. The string is a message that advises the user to select a column with
    /// `--expiry-column`.
    Unused(String),
}

impl ListDate {
    pub(super) fn date(&self) -> Option<Expiry> {
        if let Self::Date(expiry) = self { Some(*expiry) } else { None }
    }

    /// Returns the message for the user if `self` is `Unreadable` or `Unused`.
    pub(super) fn problem(&self) -> Option<&str> {
        if let Self::Unreadable(why) | Self::Unused(why) = self { Some(why) } else { None }
    }
}

impl Expiry {
    fn new(moment: Moment, source: ExpirySource, now: Timestamp) -> Option<Self> {
        let time = moment.date().to_datetime(moment.time().unwrap_or_default());
        // The conversion fails only late in the year 9999, which some registries use for "never".
        let instant = moment.offset().unwrap_or(Offset::UTC).to_timestamp(time);
        let instant = instant.unwrap_or(Timestamp::MAX);
        Some(Self { moment, instant, days_left: days_left(moment, now)?, source })
    }

    /// Returns the earliest of three dates: the registry's expiry date, the registrar's expiry
    /// date, and the date on which the registry plans to delete the domain.
    pub(super) fn of(record: &Parser, now: Timestamp) -> Option<Self> {
        Self::all(record, now).min_by_key(|expiry| expiry.instant)
    }

    pub(super) fn of_registry(record: &Parser, now: Timestamp) -> Option<Self> {
        Self::all(record, now)
            .filter(|expiry| expiry.source != ExpirySource::Registrar)
            .min_by_key(|expiry| expiry.instant)
    }

    fn all(record: &Parser, now: Timestamp) -> impl Iterator<Item = Self> {
        let dates = [
            (record.expires_on(), ExpirySource::Registry),
            (record.registrar_expires_on(), ExpirySource::Registrar),
            (record.released_on(), ExpirySource::Release),
        ];
        dates.into_iter().filter_map(move |(date, source)| Self::new(date?, source, now))
    }

    pub(super) fn from_list(date: Moment, now: Timestamp) -> Option<Self> {
        Self::new(date, ExpirySource::List, now)
    }

    pub(super) fn is_within(&self, time: Duration, now: Timestamp) -> bool {
        Duration::try_from(self.instant.duration_since(now)).unwrap_or_default() <= time
    }

    pub(super) fn describe(&self, now: Timestamp) -> String {
        let has_passed = self.moment.time().is_some() && self.instant <= now;
        let when = match self.days_left {
            ..-1 => format!("expired {} days ago", -self.days_left),
            -1 => "expired 1 day ago".to_owned(),
            0 if has_passed => "expired today".to_owned(),
            0 => "expires today".to_owned(),
            1 => "expires in 1 day".to_owned(),
            days => format!("expires in {days} days"),
        };
        match self.source {
            ExpirySource::Registry => when,
            ExpirySource::Registrar => when + " at the registrar",
            ExpirySource::Release => format!("to be deleted on {}", self.moment.date()),
            ExpirySource::List => when + " according to the list",
        }
    }
}
