//! Finds the queries in one line of the `--input` file. Used if neither a header row nor
//! `--name-column` says which column holds the queries.

use super::cell_kind::{CellKind, could_be_an_entry, is_query, is_same_query};
use super::cells::{DELIMITERS, cells_of_one_line, is_comment, pieces};

pub(super) struct Line<'a> {
    /// The line without its comment.
    pub(super) text: &'a str,
    pub(super) delimiter: u8,
    pub(super) cells: Vec<String>,
}

impl<'a> Line<'a> {
    /// Returns `None` for a blank line or a comment.
    pub(super) fn of(line: &'a str) -> Option<Self> {
        let text = line
            .split(" #")
            .next()?
            .split("\t#")
            .next()?
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if is_comment(text)
            || text.bytes().all(|byte| DELIMITERS.contains(&byte) || b"\" \x1a".contains(&byte))
        {
            return None;
        }
        let delimiter = delimiter(text);
        Some(Self { text, delimiter, cells: cells_of_one_line(text, delimiter) })
    }

    /// Returns the first cell that can be looked up, such as a domain or an IP address. If there is
    /// no such cell, returns the whole line, so that the user gets an error that shows the line.
    ///
    /// An e-mail address is the last choice, because it is probably a contact.
    ///
    /// If `prefers_domains` is true, a domain is chosen even if an IP address or an AS number comes
    /// first in the line.
    pub(super) fn query(&self, prefers_domains: bool) -> &str {
        let queries = self.cells.iter().filter_map(|cell| Some((cell, CellKind::of(cell)?)));
        let best = queries.min_by_key(|(cell, kind)| {
            (cell.contains('@'), prefers_domains && *kind == CellKind::Address)
        });
        best.map_or(self.text, |(cell, _)| cell)
    }

    /// Returns all the queries in a line that has several queries and nothing else, such as
    /// `a.com,b.com`.
    ///
    /// Returns `None` if the line has only one query, or if it also has other data such as a date.
    pub(super) fn names(&self) -> Option<Vec<&'a str>> {
        let names: Vec<&str> = pieces(self.text).collect();
        let (first, others) = names.split_first().filter(|(_, others)| !others.is_empty())?;
        let kind = CellKind::of(first);
        // A URL can hold a delimiter.
        if is_query(self.text) && !names.iter().all(|name| CellKind::of(name) == kind) {
            return None;
        }
        let is_like_entry = |name: &&str| {
            CellKind::of(name).is_some_and(|other| other.is_like_entry(kind))
                && !is_same_query(name, first)
        };
        let is_an_entry = |name: &&str| {
            could_be_an_entry(name)
                && CellKind::of(name).is_some_and(|other| other.is_site() || Some(other) == kind)
        };
        let has_only_entries =
            kind.is_some() && others.iter().all(is_an_entry) && others.iter().any(is_like_entry);
        // If the line starts with an IP address or an e-mail address, a later domain is probably
        // another column of a table.
        let is_uniform = kind.is_some_and(CellKind::is_site)
            || others.iter().all(|name| CellKind::of(name) == kind);
        (has_only_entries && is_uniform).then_some(names)
    }

    pub(super) fn piece_count(&self) -> usize {
        pieces(self.text).count()
    }
}

/// Returns true if more than two thirds of a row's cells hold domains, as in
/// `Acme,a.com,b.com,c.com`.
///
/// The `query` argument is the cell that was chosen for the lookup. If that cell holds another kind
/// of query, such as an IP address, then cells of the same kind count too.
pub(super) fn is_mostly_names(cells: &[String], query: &str) -> bool {
    let is_a_name = |text: &&str| {
        CellKind::of(text).is_some_and(|kind| kind.is_site() || Some(kind) == CellKind::of(query))
    };
    let (names, others): (Vec<_>, Vec<_>) =
        cells.iter().flat_map(|cell| pieces(cell)).partition(is_a_name);
    names.into_iter().filter(|name| could_be_an_entry(name)).count() > 2 * others.len()
}

/// Guesses the delimiter of a line. Prefers a delimiter that produces a cell with a valid query.
/// For `a.com;Smith,Ann`, returns the semicolon, because splitting at the comma would produce the
/// invalid query `a.com;Smith`.
///
/// Delimiters outside quotes are tried first.
///
/// If the line has no delimiter, returns a tab, so that the whole line becomes one cell.
fn delimiter(text: &str) -> u8 {
    let present =
        || DELIMITERS.into_iter().filter(|delimiter| text.contains(char::from(*delimiter)));
    // A URL can hold a delimiter.
    if present().next().is_none() || is_query(text) && !text.contains('@') {
        return b'\t';
    }
    let occurs_outside_quotes = |pattern: &[u8]| {
        let mut parts = text.split('"').step_by(2);
        parts.any(|part| part.as_bytes().windows(pattern.len()).any(|window| window == pattern))
    };
    let has_query =
        |delimiter: &u8| cells_of_one_line(text, *delimiter).iter().any(|cell| is_query(cell));
    // A comma or a semicolon before a space may be punctuation, as in
    // `Example.com, LLC|example.org`.
    let is_not_prose =
        |delimiter: &u8| !(b",;".contains(delimiter) && occurs_outside_quotes(&[*delimiter, b' ']));
    let outside = || present().filter(|delimiter| occurs_outside_quotes(&[*delimiter]));
    let mut by_likelihood = outside().filter(is_not_prose).chain(outside()).chain(present());
    by_likelihood.find(has_query).or(present().next()).unwrap_or(b'\t')
}
