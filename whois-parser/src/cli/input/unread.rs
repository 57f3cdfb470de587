//! Collects the domains in the `--input` file that the program skips, so that it can tell the user
//! about them.
//!
//! If a skipped domain is probably one of the user's own domains, the program prints a warning,
//! even with `--quiet`.
//!
//! If a skipped domain is probably other data, such as the registrar `godaddy.com`, the program
//! prints only a hint. `--quiet` hides hints, so that a daily cron job does not e-mail the same
//! hint every day.

use super::cell_kind::{CellKind, could_be_an_entry, is_query, lookup_target};
use super::cells::pieces;
use super::list::ListMessage;
use super::providers::is_name_server;
use crate::failure::shortened;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

/// The maximum number of skipped domains to list in one message.
const MAX_SHOWN: usize = 20;

/// Where in the `--input` file a skipped domain was found. The location shows how likely it is that
/// the user wanted to look up that domain.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NameLocation {
    /// A place that probably holds the user's own domains. The program warns if it skips a domain
    /// in one of these places:
    ///
    /// - a second column of domains, with a header such as `Domain 2`
    /// - a row whose cells seem to be under the wrong headers
    /// - a row with invalid quoting
    /// - a separate line inside a quoted multi-line cell
    AmongEntries,
    /// A column that has no header. For example, in a file without a header row, `b.com` in the row
    /// `a.com,b.com,c.com` is in `Column(1)`.
    ///
    /// One row is not enough to tell whether the column holds the user's own domains. So
    /// [`Unread::columns_of_entries`] classifies the column after all rows have been read.
    Column(usize),
    /// A cell with extra information about the row's main domain. For example, in the row
    /// `a.com,redirect,b.com`, the domain `b.com` is only the target of a redirect. If the program
    /// skips such a domain, it prints a hint instead of a warning.
    AmongOtherData,
}

struct Name {
    text: String,
    key: u64,
    location: NameLocation,
    could_be_an_entry: bool,
}

#[derive(Default)]
pub(super) struct Unread {
    names: Vec<Name>,
    /// The hashes of the queries that were looked up. Storing hashes instead of strings saves
    /// memory for a large file.
    read: HashSet<u64>,
    hasher: RandomState,
}

impl Unread {
    /// Hashes the query that would be sent for `name`. For example, `www.example.com` and
    /// `example.com` have the same hash, because both are looked up as `example.com`.
    fn key(&self, name: &str) -> u64 {
        self.hasher.hash_one(lookup_target(name).as_deref().unwrap_or(name))
    }

    /// Records that the program looks up `query`. If `query` also appears in a skipped cell, the
    /// program will not report it as skipped.
    pub(super) fn mark_as_read(&mut self, query: &str) {
        self.read.insert(self.key(query));
    }

    pub(super) fn add(&mut self, name: &str, location: NameLocation) {
        let (text, key) = (shortened(name).to_owned(), self.key(name));
        self.names.push(Name { text, key, location, could_be_an_entry: could_be_an_entry(name) });
    }

    /// Records the domains in `cell` as skipped. The `query` argument is the row's main query,
    /// which is not skipped.
    pub(super) fn add_cell(&mut self, cell: &str, query: &str, location: NameLocation) {
        let names = || pieces(cell).flat_map(str::split_whitespace);
        // A name in a sentence, as in `Example.com, LLC`, is not an entry of the list.
        if cell == query || cell.contains(char::is_whitespace) && !names().all(is_query) {
            return;
        }
        for name in names() {
            let is_relevant = CellKind::of(name).is_some_and(|kind| match kind {
                // `a.com.zone` is a file or a host that is named after the row's domain.
                CellKind::Host => !is_name_server(name) && !name.starts_with(&format!("{query}.")),
                _ => kind.is_site() || Some(kind) == CellKind::of(query),
            });
            if is_relevant {
                self.add(name, location);
            }
        }
    }

    /// Records every domain in `text` as skipped. Use this method if `text` cannot be split into
    /// cells reliably, for example because a quote is missing.
    pub(super) fn add_domains_in(&mut self, text: &str, location: NameLocation) {
        for piece in text.split(['\n', '"']).flat_map(pieces) {
            if CellKind::of(piece) == Some(CellKind::Domain) {
                self.add(piece, location);
            }
        }
    }

    /// Returns the indexes of the columns that have no header, but seem to hold the user's own
    /// domains.
    ///
    /// A column qualifies if most of its domains look real and appear only once. Users normally
    /// list each of their own domains once, but a registrar's domain repeats in many rows.
    fn columns_of_entries(&self) -> HashSet<usize> {
        let mut counts = HashMap::<u64, usize>::new();
        self.names.iter().for_each(|name| *counts.entry(name.key).or_default() += 1);
        let mut votes = HashMap::<usize, i64>::new();
        for name in &self.names {
            if let NameLocation::Column(column) = name.location {
                let is_an_entry = name.could_be_an_entry && counts[&name.key] == 1;
                *votes.entry(column).or_default() += if is_an_entry { 1 } else { -1 };
            }
        }
        votes.into_iter().filter(|(_, votes)| *votes > 0).map(|(column, _)| column).collect()
    }

    pub(super) fn into_messages(self) -> impl Iterator<Item = ListMessage> {
        let columns = self.columns_of_entries();
        let (mut likely, mut unlikely): (Vec<_>, Vec<_>) =
            self.names.into_iter().partition(|name| match name.location {
                NameLocation::AmongEntries => name.could_be_an_entry,
                NameLocation::Column(column) => name.could_be_an_entry && columns.contains(&column),
                NameLocation::AmongOtherData => false,
            });
        let mut seen = self.read;
        likely.retain(|name| seen.insert(name.key));
        unlikely.retain(|name| seen.insert(name.key));
        let warning = format_names(&likely).map(|names| ListMessage::Unread {
            count: likely.len(),
            message: format!(
                "these names in the list were not read: {names}; give each a row of its own, or choose the column with --name-column"
            ),
        });
        let hint = format_names(&unlikely).map(|names| {
            ListMessage::Hint(format!(
                "these names in the list seem to be other data, and were skipped: {names}; to have one read, give it a row of its own"
            ))
        });
        warning.into_iter().chain(hint)
    }
}

fn format_names(names: &[Name]) -> Option<String> {
    let shown: Vec<&str> = names.iter().take(MAX_SHOWN).map(|name| name.text.as_str()).collect();
    match names.len() - shown.len() {
        _ if names.is_empty() => None,
        0 => Some(shown.join(", ")),
        more => Some(format!("{} and {more} more", shown.join(", "))),
    }
}
