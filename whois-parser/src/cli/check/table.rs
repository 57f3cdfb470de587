//! The text report of `check`: a summary line, and then a table with the most urgent domain first.

use super::finding::Finding;
use super::rules::State;
use super::summary::CheckSummary;
use crate::output::escape::for_terminal;
use anstyle::{AnsiColor, Style};
use std::fmt::Write;
use unicode_width::UnicodeWidthStr;

const TITLES: [&str; 5] = ["STATE", "NAME", "DAYS", "EXPIRES", "REASON"];

pub(super) fn render(mut findings: Vec<Finding>, summary: &CheckSummary, colour: bool) -> String {
    findings.sort_by_key(|finding| {
        // Choose a sort key for a domain that has no expiry date. A critical domain may already be
        // lost, so it comes first. Any other domain comes last within its state.
        let fallback = if finding.state() == State::Critical { i64::MIN } else { i64::MAX };
        (
            finding.state(),
            (finding.state() == State::Warning).then_some(finding.rank),
            finding.judgement.expiry.map_or(fallback, |expiry| expiry.instant.as_second()),
        )
    });
    let paint = |style: Style| if colour { style } else { Style::new() };
    let (overall, style) = (summary.state(), paint(style_of(summary.state())));
    let counts = escape_for_plugin(&summary.to_string());
    let mut text = format!("{style}{}{style:#}: {counts}", overall.name().to_uppercase());
    if let Some(first) = findings.first().filter(|first| first.state() != State::Ok) {
        let _ = write!(
            text,
            "; {}: {}",
            escape_for_plugin(first.short_source()),
            escape_for_plugin(&first.judgement.reason)
        );
    }
    text.push('\n');
    if findings.is_empty() {
        return text;
    }

    let mut rows = vec![(paint(Style::new().dimmed()), TITLES.map(str::to_owned))];
    rows.extend(findings.iter().map(|finding| (paint(style_of(finding.state())), cells(finding))));
    let widths = [0, 1, 2, 3]
        .map(|column| rows.iter().map(|(_, cells)| cells[column].width()).max().unwrap_or(0));
    let [states, names, days, dates] = widths;
    for (style, [state, name, left, date, reason]) in rows {
        // Pad by display width, because a CJK character is two columns wide.
        let gap = " ".repeat(names - name.width());
        let _ = writeln!(
            text,
            "{style}{state:states$}{style:#}  {name}{gap}  {left:>days$}  {date:dates$}  {reason}"
        );
    }
    text
}

fn cells(finding: &Finding) -> [String; TITLES.len()] {
    let expiry = finding.judgement.expiry;
    [
        finding.state().name().to_owned(),
        escape_for_plugin(finding.short_source()),
        expiry.map_or("-".to_owned(), |expiry| expiry.days_left.to_string()),
        expiry.map_or("-".to_owned(), |expiry| expiry.moment.date().to_string()),
        escape_for_plugin(&finding.judgement.reason),
    ]
}

/// Makes `text` safe for the output of a Nagios plugin. Escapes control characters, and replaces
/// `|` with `¦`, because Nagios treats everything after a `|` as measurements ("performance data")
/// and not as a message.
pub(super) fn escape_for_plugin(text: &str) -> String {
    for_terminal(text, &[]).replace('|', "¦")
}

fn style_of(state: State) -> Style {
    match state {
        State::Critical => AnsiColor::Red.on_default().bold(),
        State::Warning => AnsiColor::Yellow.on_default(),
        State::Unknown => AnsiColor::Magenta.on_default(),
        State::Ok => AnsiColor::Green.on_default(),
    }
}
