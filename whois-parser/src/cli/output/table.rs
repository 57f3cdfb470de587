//! The `table` format: a header, and one aligned line for each input.
//!
//! Each record is first rendered as a line of tab-separated cells. After the last record,
//! [`aligned`] pads the cells so that the columns line up.
//!
//! A column that applies to none of the inputs is omitted. For example, a table that has only IP
//! addresses has no registrar column.

use super::escape::for_terminal;
use super::fields::Row;
use anstyle::Style;
use std::fmt::Write;
use unicode_width::UnicodeWidthStr;
use whois_parser::{Availability, Meaning, Network, Parser};

pub(super) const DEFAULT_TITLES: [&str; 7] =
    ["name", "availability", "expires", "registrar", "range", "holder", "country"];
/// The fields that the default table reads from the answer for a domain.
pub(super) const DEFAULT_FIELDS: [&str; 3] = ["availability", "expires_on", "registrar.name"];

const EMPTY_CELL: &str = "-";

pub(super) fn record(cells: impl IntoIterator<Item = String>) -> Vec<u8> {
    line(cells.into_iter().map(Some))
}

pub(super) fn default_record(row: &Row<'_>) -> Vec<u8> {
    // For `parse`, show the domain in the answer, which is more useful than the file name.
    let domain = row.outcome.ok().filter(|_| row.answer.is_none()).and_then(Parser::domain);
    let name = Some(domain.as_deref().unwrap_or(row.source).to_owned());
    let rest = match row.outcome.map(|parser| (parser, parser.network())) {
        Err(_) => vec![Some("failed".to_owned())],
        Ok((parser, Some(network))) => network_cells(parser, &network),
        Ok((parser, None)) => domain_cells(parser),
    };
    line([name].into_iter().chain(rest))
}

fn domain_cells(parser: &Parser) -> Vec<Option<String>> {
    let expiry = expiry(parser);
    let registrar = parser
        .registrar()
        .and_then(|registrar| registrar.name.clone().or(registrar.organization.clone()));
    [parser.availability().to_string(), expiry.unwrap_or_default(), registrar.unwrap_or_default()]
        .map(Some)
        .into()
}

/// Formats the registry's expiry date, with a note if that date may be misleading:
///
/// - `2031-02-25 (registrar: 2030-02-25)` if the registrar reports an earlier date
/// - otherwise, `2031-02-25 (auto-renewed)` if a status shows an automatic renewal
///
/// When a domain expires, many registries move its expiry date one year ahead, even if the owner
/// has not paid. The note in parentheses warns the user that the domain may still be deleted.
fn expiry(parser: &Parser) -> Option<String> {
    let date = parser.expires_on()?.date();
    let is_auto_renewed =
        parser.conditions().iter().any(|condition| condition.meaning == Meaning::AutoRenewed);
    Some(match parser.registrar_expires_on().map(|moment| moment.date()) {
        Some(earlier) if earlier < date => format!("{date} (registrar: {earlier})"),
        _ if is_auto_renewed => format!("{date} (auto-renewed)"),
        _ => date.to_string(),
    })
}

fn network_cells(parser: &Parser, network: &Network) -> Vec<Option<String>> {
    let range =
        match (&network.cidrs[..], network.start.zip(network.end), network.asn, network.asn_end) {
            ([block], ..) => block.clone(),
            (_, Some((start, end)), ..) => format!("{start} - {end}"),
            (.., Some(first), Some(last)) => format!("AS{first} - AS{last}"),
            (.., number, _) => number.map(|number| format!("AS{number}")).unwrap_or_default(),
        };
    let availability = Some(parser.availability())
        .filter(|availability| *availability != Availability::Registered);
    let [holder, country] = [&network.organization, &network.country_code]
        .map(|text| Some(text.clone().unwrap_or_default()));
    vec![
        availability.map(|availability| availability.to_string()),
        None,
        None,
        Some(range),
        holder,
        country,
    ]
}

fn line(cells: impl Iterator<Item = Option<String>>) -> Vec<u8> {
    let shown = |cell: String| {
        if cell.is_empty() { EMPTY_CELL.to_owned() } else { for_terminal(&cell, &[]).into_owned() }
    };
    let cells: Vec<String> = cells.map(|cell| cell.map(shown).unwrap_or_default()).collect();
    (cells.join("\t") + "\n").into_bytes()
}

/// Aligns the columns of `lines`, which holds the tab-separated header and then the records.
pub(super) fn aligned(lines: &str, colour: bool) -> String {
    let rows: Vec<Vec<&str>> = lines.lines().map(|line| line.split('\t').collect()).collect();
    let cells_under = |column: usize| {
        rows.iter().filter_map(move |row| row.get(column)).filter(|cell| !cell.is_empty())
    };
    let applies = |column: &usize| rows.len() == 1 || cells_under(*column).nth(1).is_some();
    let width =
        |column: usize| (column, cells_under(column).map(|cell| cell.width()).max().unwrap_or(0));
    let columns: Vec<(usize, usize)> = (0..rows[0].len()).filter(applies).map(width).collect();
    let mut table = String::new();
    for (index, row) in rows.iter().enumerate() {
        let mut text = String::new();
        for &(column, width) in &columns {
            let cell =
                row.get(column).copied().filter(|cell| !cell.is_empty()).unwrap_or(EMPTY_CELL);
            // Pad by display width, because a CJK character is two columns wide.
            text.extend([cell, &" ".repeat(width + 2 - cell.width())]);
        }
        let style = if colour && index == 0 { Style::new().dimmed() } else { Style::new() };
        let _ = writeln!(table, "{style}{}{style:#}", text.trim_end());
    }
    table
}
