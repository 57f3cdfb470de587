//! Reads the expiry dates that the user wrote in the list of domains.
//!
//! The user can select the column of expiry dates with `--expiry-column`. Without that flag,
//! `check` looks for a column with a clear header, such as `Expires`.
//!
//! `check` ignores a column with a vague header, such as `Date`. If this leaves a domain without
//! any expiry date, the domain is reported as `unknown`, and the message names the ignored column.

mod dates;
mod header;

use super::expiry::{Expiry, ListDate};
use crate::failure::shortened;
use crate::input::list::Entry;
use dates::DateFormat;
use jiff::Timestamp;
use std::sync::mpsc;
use std::thread::Scope;
use std::time::Duration;

/// The maximum time to wait for the next row when the user's list of domains comes from a pipe.
/// After this time, `check` starts to look up the domains that it has already read, because the
/// pipe may stay open forever.
const PIPE_IDLE_TIMEOUT: Duration = Duration::from_secs(1);
const ROWS_AHEAD: usize = 256;

/// A query to check, with its expiry date from the list.
pub(super) struct CheckInput {
    pub(super) query: String,
    pub(super) list_date: ListDate,
}

impl AsRef<str> for CheckInput {
    fn as_ref(&self) -> &str {
        &self.query
    }
}

/// Pairs each domain in the user's list with the expiry date in the same row.
///
/// If `may_guess` is true, this function finds the column of expiry dates from the column headers.
/// Pass false if the user chose a column with `--expiry-column`.
///
/// If the user's list has several columns, the iterator reads all rows before it yields the first
/// domain. It needs all rows to infer the date format. For example, `25/02/2031` in the last row
/// shows that `01/02/2031` in the first row has the day first.
///
/// If the input is a pipe that stays silent for [`PIPE_IDLE_TIMEOUT`], the iterator yields the rows
/// that it has read so far. The date format is inferred again for any later rows.
pub(super) fn names<'scope>(
    scope: &'scope Scope<'scope, '_>,
    mut entries: impl Iterator<Item = Entry> + Send + 'scope,
    may_guess: bool,
) -> impl Iterator<Item = CheckInput> + Send {
    let (sender, receiver) = mpsc::sync_channel(ROWS_AHEAD);
    scope.spawn(move || entries.try_for_each(|entry| sender.send(entry)));
    let batches = std::iter::from_fn(move || {
        let mut rows = vec![receiver.recv().ok()?];
        if rows[0].cells.len() > 1 || rows[0].table.headers.len() > 1 {
            rows.extend(std::iter::from_fn(|| receiver.recv_timeout(PIPE_IDLE_TIMEOUT).ok()));
        }
        Some(with_dates(&rows, may_guess))
    });
    batches.flatten()
}

fn with_dates(rows: &[Entry], may_guess: bool) -> Vec<CheckInput> {
    let table = &rows[0].table;
    let mut dated = if may_guess { columns_with_dates(rows) } else { Vec::new() };
    let header_of = |column: usize| table.headers.get(column).map_or("", String::as_str);
    dated.retain(|column| !header::is_never_the_expiry(header_of(*column)));
    let guess = || header::expiry_column(&table.headers, &dated).filter(|_| may_guess);
    let column = table.expiry.or_else(guess);
    // From here on, `dated` holds the columns of dates that are not used.
    //
    // If no expiry column was found, even a column such as `SSL expiry` stays in `dated`. A domain
    // without an expiry date is then `unknown`, and the message asks the user to choose a column.
    if let Some(chosen) = column {
        dated
            .retain(|other| *other != chosen && !header::is_about_another_thing(header_of(*other)));
    }
    let fallback = if dated.is_empty() {
        ListDate::None
    } else {
        ListDate::Unused(unused(&table.headers, &dated))
    };

    let header = column.map_or("", header_of);
    let date_format = DateFormat::of(header, rows.iter().filter_map(|row| cell(row, column?)));
    let now = Timestamp::now();
    let read =
        |cell: &str| match date_format.read(cell).and_then(|date| Expiry::from_list(date, now)) {
            Some(expiry) => ListDate::Date(expiry),
            None => ListDate::Unreadable(format!(
                "the list's date {:?} is ambiguous or is not a date; write it as YYYY-MM-DD",
                shortened(cell)
            )),
        };
    let name = |row: &Entry| {
        let cell = column.and_then(|column| cell(row, column));
        CheckInput {
            query: row.query.clone(),
            list_date: cell.map_or_else(|| fallback.clone(), read),
        }
    };
    rows.iter().map(name).collect()
}

fn cell(row: &Entry, column: usize) -> Option<&str> {
    row.cells.get(column).map(String::as_str).filter(|cell| !cell.is_empty() && *cell != row.query)
}

fn columns_with_dates(rows: &[Entry]) -> Vec<usize> {
    let mut columns = std::collections::BTreeSet::new();
    for row in rows {
        for column in 0..row.cells.len() {
            if !columns.contains(&column) && cell(row, column).is_some_and(dates::may_be_date) {
                columns.insert(column);
            }
        }
    }
    columns.into_iter().collect()
}

fn unused(headers: &[String], columns: &[usize]) -> String {
    let name = |column: &usize| match headers.get(*column).filter(|header| !header.is_empty()) {
        Some(header) => format!("{:?}", shortened(header)),
        None => format!("column {}", column + 1),
    };
    let names: Vec<String> = columns.iter().take(10).map(name).collect();
    format!(
        "the list's dates under {} were not used; choose the expiry column with --expiry-column, or use --expiry-column none",
        names.join(" and ")
    )
}
