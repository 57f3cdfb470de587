//! Parsers for the values of flags, such as durations, rates and column names.

use crate::input::columns::Column;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use std::time::Duration;

/// A duration, or `None` if the user wrote `none`, which means no limit.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub(crate) Option<Duration>);

/// A column of the list, or `None` if the user wrote `none`.
#[derive(Clone)]
pub(crate) struct ColumnOrNone(pub(crate) Option<Column>);

/// One `--rate` flag. `server` is `None` if the rate applies to every server.
#[derive(Clone)]
pub(crate) struct Rate {
    pub(crate) server: Option<String>,
    pub(crate) per_second: f64,
}

/// Returns a clap value parser for a flag with a fixed set of values. For example, the parser for
/// `--cache-mode` converts `read-only` to `CacheMode::ReadOnly`.
///
/// The conversion uses `T`'s `Deserialize` implementation, so a value is spelled the same on the
/// command line and in the JSON settings file.
pub(crate) fn one_of<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    words: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words)
        .try_map(|word| T::deserialize(IntoDeserializer::<value::Error>::into_deserializer(word)))
}

pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = || Duration::try_from_secs_f64(text.parse().ok()?).ok();
    let with_units = || {
        text.parse::<jiff::Span>()
            .ok()?
            .to_duration(jiff::SpanRelativeTo::days_are_24_hours())
            .ok()?
            .try_into()
            .ok()
    };
    seconds()
        .or_else(with_units)
        .ok_or("write a number of seconds, or a time such as 500ms, 90s, 15m, 12h or 7d")
}

/// Parses the value of `--warn` or `--critical`. A number without a unit is a number of days.
///
/// Rejects a value such as `1m`. In other flags `m` means minutes, but here the user probably means
/// months.
pub(crate) fn days_or_duration(text: &str) -> Result<Duration, &'static str> {
    let time = match text.parse::<f64>() {
        Ok(days) => Duration::try_from_secs_f64(days * 86_400.0).ok(),
        Err(_) if text.strip_suffix(['m', 'M']).is_some_and(|rest| rest.parse::<f64>().is_ok()) => {
            None
        }
        Err(_) => duration(text).ok(),
    };
    time.ok_or("write a number of days, or a time such as 30d, 2w, 36h or 90min")
}

pub(crate) fn column(text: &str) -> Result<Column, &'static str> {
    match text.parse() {
        Ok(number @ 1..) => Ok(Column::Number(number)),
        Err(_) if !text.trim().is_empty() => Ok(Column::Header(text.to_owned())),
        _ => Err("write the column's header, or its number; the first is 1"),
    }
}

pub(crate) fn column_or_none(text: &str) -> Result<ColumnOrNone, &'static str> {
    Ok(ColumnOrNone((text != "none").then(|| column(text)).transpose()?))
}

/// Parses the value of `--encoding`. Accepts the encoding names that web browsers accept, such as
/// `latin1` or `shift_jis`.
pub(crate) fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("write a name such as windows-1252, macintosh, shift_jis, gbk, euc-kr or utf-8")
}

pub(crate) fn rate(text: &str) -> Result<Rate, &'static str> {
    let (server, number) = match text.rsplit_once('=') {
        Some((server, number)) => (Some(server.to_owned()), number),
        None => (None, text),
    };
    let advice = "write a number of requests a second, such as 0.5 or rdap.example=0.5";
    Ok(Rate { server, per_second: number.parse().map_err(|_| advice)? })
}

pub(crate) fn limit(text: &str) -> Result<Limit, &'static str> {
    Ok(Limit((text != "none").then(|| duration(text)).transpose()?))
}
