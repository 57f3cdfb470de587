//! Converts between the real date and the date on which the manual's examples appear to run.
//!
//! The example servers compute each date from today, so that a domain always has the same number
//! of days left. Moving each date in the output by the same number of days then produces the same
//! text on any day.

use jiff::civil::{Date, date};
use jiff::tz::Offset;
use jiff::{Span, Timestamp};
use regex::{Captures, Regex};

const DATE_IN_MANUAL: Date = date(2026, 9, 1);

/// The manual shows this time of day in place of the current time.
const TIME_IN_MANUAL: &str = "09:30:00Z";

/// The time of day of every date that the example servers send.
pub const TIME_IN_RECORDS: &str = "04:00:00Z";

pub fn today() -> Date {
    Offset::UTC.to_datetime(Timestamp::now()).date()
}

/// Converts the dates in an input file that the manual shows to dates relative to today.
pub fn from_manual(text: &str) -> String {
    move_dates(text, today() - DATE_IN_MANUAL)
}

/// Converts the dates and times in a command's output to those that the manual shows.
pub fn to_manual(output: &str) -> String {
    let shift = DATE_IN_MANUAL - today();
    let text = replace(&move_dates(output, shift), r"[0-9]{2}:[0-9]{2}:[0-9.]+Z", |time| {
        if time == TIME_IN_RECORDS { time } else { TIME_IN_MANUAL }.to_owned()
    });
    // Prometheus metrics have Unix timestamps.
    let text = replace(&text, r"(?m) [0-9]{10}$", |seconds| {
        let time = Timestamp::from_second(seconds.trim().parse().unwrap()).unwrap();
        format!(" {}", to_manual(&time.to_string()).parse::<Timestamp>().unwrap().as_second())
    });
    // Part of the 600 seconds in the example server's `Retry-After` may already have passed.
    let text = replace(&text, " in 5[0-9]{2} s", |_| " in 600 s".to_owned());
    // The summary of a run says how long the run took.
    replace(&text, r" in [0-9]+\.[0-9] s", |_| " in 0.4 s".to_owned())
}

fn move_dates(text: &str, shift: Span) -> String {
    replace(text, "[0-9]{4}-[0-9]{2}-[0-9]{2}", |date| {
        (date.parse::<Date>().unwrap() + shift).to_string()
    })
}

fn replace(text: &str, pattern: &str, replacement: impl Fn(&str) -> String) -> String {
    let pattern = Regex::new(pattern).unwrap();
    pattern.replace_all(text, |found: &Captures<'_>| replacement(&found[0])).into_owned()
}
