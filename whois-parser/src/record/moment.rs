//! A date type with an optional time and an optional UTC offset.

use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;
use jiff::{Timestamp, tz::Offset};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::{fmt, str::FromStr};

/// A date, with a time and a UTC offset if the answer states them.
///
/// Some servers state only a date, and others add a time or a time zone. The parser never invents
/// the missing parts. `Display`, `FromStr` and serde use these forms:
///
/// - Date only: `2031-04-21`
/// - Date and time: `2031-04-21T01:05:35`
/// - Date, time and offset: `2031-04-21T01:05:35Z` or `2031-04-21T01:05:35+09:00`
///
/// ```
/// let moment: whois_parser::Moment = "2031-04-21T01:05:35+09:00".parse()?;
/// assert_eq!(moment.date().year(), 2031);
/// assert_eq!(moment.timestamp().unwrap().to_string(), "2031-04-20T16:05:35Z");
/// # Ok::<(), whois_parser::ParseMomentError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Moment {
    date: Date,
    time: Option<Time>,
    offset: Option<Offset>,
}

impl Moment {
    pub(crate) fn new(date: Date, time: Option<Time>, offset: Option<Offset>) -> Self {
        Self { date, time, offset: time.and(offset) }
    }

    /// Returns the calendar date as the server wrote it, without converting it to UTC.
    #[must_use]
    pub fn date(self) -> Date {
        self.date
    }

    /// Returns the time of day, if the answer states it.
    #[must_use]
    pub fn time(self) -> Option<Time> {
        self.time
    }

    /// Returns the offset from UTC, if the answer states it.
    #[must_use]
    pub fn offset(self) -> Option<Offset> {
        self.offset
    }

    /// Returns the exact instant, or `None` if the time or the UTC offset is missing.
    #[must_use]
    pub fn timestamp(self) -> Option<Timestamp> {
        self.offset?.to_timestamp(self.date.to_datetime(self.time?)).ok()
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.date)?;
        if let Some(time) = self.time {
            write!(f, "T{time}")?;
        }
        match self.offset.map(|offset| offset.seconds() / 60) {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(minutes) => {
                let sign = if minutes < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
            }
        }
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The error returned when [`str::parse`] cannot parse a string as a [`Moment`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a date such as 2014-04-21 or 2014-04-21T01:05:35Z")]
pub struct ParseMomentError(String);

impl FromStr for Moment {
    type Err = ParseMomentError;

    fn from_str(text: &str) -> Result<Self, ParseMomentError> {
        let pieces = Pieces::parse(text).map_err(|_| ParseMomentError(text.to_owned()))?;
        Ok(Self::new(pieces.date(), pieces.time(), pieces.to_numeric_offset()))
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
