//! The `text` format: one aligned line for each value, in colour on a terminal.

use super::escape::for_terminal;
use super::fields::{BY_LABEL, Row, SERVERS, SelectedField, items, to_text};
use anstyle::{AnsiColor, Style};
use jiff::{Timestamp, tz::Offset};
use serde_json::Value;
use std::fmt::Write;
use whois_parser::Moment;

/// An expiry date within this number of days is shown in yellow.
const SOON_DAYS: i32 = 30;

struct Line {
    label: String,
    text: String,
    style: Style,
}

/// Renders one record as text.
///
/// `is_brief` is true if the user did not pass `--fields`. The output then omits:
///
/// - empty fields
/// - the server's legal disclaimer
/// - redundant values, such as a `domain_unicode` that equals `domain`
pub(super) fn record(
    fields: &[SelectedField],
    row: &Row<'_>,
    is_brief: bool,
    colour: bool,
) -> String {
    let mut lines = Vec::new();
    for field in fields {
        let is_noise = match (field.name, row.outcome) {
            ("disclaimer", _) | ("availability", Err(_)) => true,
            ("domain_unicode", Ok(parser)) => {
                is_brief && parser.domain() == parser.domain_unicode()
            }
            _ => false,
        };
        let before = lines.len();
        if !(is_brief && is_noise) {
            add(&mut lines, field, &field.get(row), row);
        }
        if lines.len() == before && !is_brief {
            lines.push(Line {
                label: field.name.to_owned(),
                text: "-".to_owned(),
                style: Style::new(),
            });
        }
    }
    let width = lines.iter().map(|line| line.label.chars().count()).max().unwrap_or(0);
    let mut out = String::new();
    for Line { label, text, style } in lines {
        let (dim, style) = if colour { (Style::new().dimmed(), style) } else { Default::default() };
        let _ = writeln!(
            out,
            "{dim}{label:width$}{dim:#}  {style}{}{style:#}",
            for_terminal(&text, &[])
        );
    }
    out
}

fn add(lines: &mut Vec<Line>, field: &SelectedField, value: &Value, row: &Row<'_>) {
    let mut push =
        |label: String, text: String, style: Style| lines.push(Line { label, text, style });
    let name = field.name;
    if name == BY_LABEL {
        for label in &field.keys {
            let values = items(&value[label]);
            let mut texts = values.iter().map(|text| to_text(text, ""));
            push(
                format!("{name}.{label}"),
                texts.next().unwrap_or_else(|| "-".to_owned()),
                Style::new(),
            );
            texts.for_each(|text| push(String::new(), text, Style::new()));
        }
        return;
    }
    if field.keys.is_empty() || name == "nameservers" || name == SERVERS {
        let whole = |item: &Value| {
            if item.is_object() {
                field
                    .keys
                    .iter()
                    .map(|key| match item[key] {
                        Value::Bool(is_cached) => {
                            if is_cached { "(from the cache)" } else { "" }.to_owned()
                        }
                        ref other => to_text(other, " "),
                    })
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(" ")
            } else {
                to_text(item, "")
            }
        };
        let texts: Vec<String> =
            items(value).iter().map(whole).filter(|text| !text.is_empty()).collect();
        for (index, text) in texts
            .iter()
            .flat_map(|text| {
                if name == "disclaimer" { text.lines().collect() } else { vec![text.as_str()] }
            })
            .enumerate()
        {
            let (text, style) = annotate(name, text, row);
            push(if index == 0 { name.to_owned() } else { String::new() }, text, style);
        }
        return;
    }
    let (name, several) = (name.trim_end_matches("_contacts"), items(value).len() > 1);
    for (index, item) in items(value).iter().enumerate() {
        for key in field.keys.iter().filter(|key| {
            !matches!(item[key.as_str()], Value::Null | Value::Bool(false))
                && !items(&item[key.as_str()]).is_empty()
        }) {
            let number = if several { format!("[{}]", index + 1) } else { String::new() };
            push(format!("{name}{number}.{key}"), to_text(&item[key], " "), Style::new());
        }
    }
}

/// Returns the text and the colour for a value of the field `name`. Adds a note to some values,
/// such as `(12 days left)` after an expiry date.
fn annotate(name: &str, text: &str, row: &Row<'_>) -> (String, Style) {
    let (green, yellow, red) = (
        AnsiColor::Green.on_default(),
        AnsiColor::Yellow.on_default(),
        AnsiColor::Red.on_default(),
    );
    let style = match (name, text) {
        ("expires_on" | "registrar_expires_on", _)
            if let Some(days) =
                text.parse().ok().and_then(|expiry| days_left(expiry, Timestamp::now())) =>
        {
            let unit = if days.abs() == 1 { "day" } else { "days" };
            return match days {
                ..0 => (format!("{text} (expired {} {unit} ago)", -days), red),
                0 => (format!("{text} (today)"), red),
                _ => (
                    format!("{text} ({days} {unit} left)"),
                    if days <= SOON_DAYS { yellow } else { Style::new() },
                ),
            };
        }
        ("fetched_at", _) if row.answer.is_some_and(|answer| answer.is_from_cache()) => {
            return (format!("{text} (from the cache)"), Style::new());
        }
        ("source" | "domain", _) | ("availability", "registered") => Style::new().bold(),
        ("availability", "available") => green.bold(),
        ("availability" | "warnings", _) => yellow,
        ("error", _) => red,
        _ => Style::new(),
    };
    (text.to_owned(), style)
}

/// Returns the number of calendar days from `now` until `expiry`. For example, returns 1 if `now`
/// is 23:30 and `expiry` is 00:30 on the next day.
///
/// The days are counted in the time zone of `expiry`, or in UTC if `expiry` has no time zone.
pub(crate) fn days_left(expiry: Moment, now: Timestamp) -> Option<i32> {
    let today = expiry.offset().unwrap_or(Offset::UTC).to_datetime(now).date();
    Some(today.until(expiry.date()).ok()?.get_days())
}
