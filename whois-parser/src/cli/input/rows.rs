//! Groups the lines of the `--input` file into rows. One row can span several lines, because a
//! quoted CSV cell can contain line breaks.
//!
//! If the user forgets a closing quote, the following rows look like part of one multi-line cell.
//! The domains in those rows would never be looked up, so this module tries to detect missing
//! quotes.
//!
//! A missing quote often makes the CSV invalid, for example because the quoted cell never ends. The
//! program then reads each line as a separate row. If the column of queries is known, from a header
//! or from `--name-column`, the program also exits with a failure status.
//!
//! If a quote in a later row happens to close the cell, the CSV can still be valid. The program
//! accepts such a cell. If the cell has lines that look like rows, the program reports the queries
//! in those lines as skipped.
//!
//! If a quoted cell probably hides rows by mistake, the program also exits with a failure status. A
//! deliberate multi-line cell, such as a list of name servers, does not cause a failure.

use super::cell_kind::{CellKind, is_query, is_same_query};
use super::cells::{DELIMITERS, Quoting, cells, cells_of_one_line, is_comment, pieces, unquoted};
use super::lines::{Lines, MAX_LINE_BYTES};
use super::list::ListMessage;
use crate::failure::shortened;
use std::collections::HashSet;
use std::io;

pub(super) struct Rows {
    source: Lines,
    /// The number of upcoming lines that must not be joined into a multi-line row.
    ///
    /// This counter prevents quadratic running time. If the reader has searched 100 lines for a
    /// closing quote without success, it does not search again from each of those 100 lines.
    lines_not_to_join: usize,
}

/// A row of a table with a known column of queries.
#[derive(Default)]
pub(super) struct ListRow {
    pub(super) cells: Vec<String>,
    /// The original text of the row, including its line breaks.
    pub(super) text: String,
    /// Whether the row's quoting is invalid. If so, `cells` may not be split as the author
    /// intended.
    pub(super) is_damaged: bool,
    /// A message that tells the user that this row seems to lack a closing quote. `None` if no
    /// quote seems to be missing.
    pub(super) message: Option<ListMessage>,
    /// The queries that were skipped because they are inside a quoted multi-line cell. They may be
    /// separate rows that were hidden by a missing closing quote.
    pub(super) enclosed: Vec<String>,
    /// Whether the row has a quoted multi-line cell that starts with a valid query, such as
    /// `ns1.a.com`. The user probably wrote several lines in that cell on purpose, for example to
    /// list name servers.
    pub(super) encloses_a_list: bool,
}

impl ListRow {
    fn from_line(text: String, delimiter: u8, message: Option<ListMessage>) -> Self {
        let is_damaged = Quoting::is_damaged(&text, delimiter);
        Self {
            cells: cells_of_one_line(&text, delimiter),
            text,
            is_damaged,
            message,
            ..Self::default()
        }
    }
}

/// A row that seems to span several lines, because its first line opens a quoted cell and does not
/// close it.
struct MultilineRow {
    lines: Vec<String>,
    is_closed: bool,
    is_malformed: bool,
}

impl Rows {
    pub(super) fn new(source: Lines) -> Self {
        Self { source, lines_not_to_join: 0 }
    }

    /// Returns the next line, and whether it may be joined with those below it.
    fn next_line(&mut self) -> io::Result<Option<(String, bool)>> {
        let may_join = self.lines_not_to_join == 0;
        self.lines_not_to_join = self.lines_not_to_join.saturating_sub(1);
        Ok(self.source.next()?.map(|line| (line, may_join)))
    }

    pub(super) fn put_back(&mut self, lines: &[String]) {
        self.source.put_back(lines);
        self.lines_not_to_join += lines.len();
    }

    /// Returns the next rows without consuming them. Stops after `limit` rows, or after the first
    /// row for which `is_last` returns true.
    pub(super) fn peek(
        &mut self,
        limit: usize,
        is_last: impl Fn(&str) -> bool,
    ) -> io::Result<Vec<String>> {
        let mut texts = Vec::<String>::new();
        while texts.len() < limit
            && !texts.last().is_some_and(|text| is_last(text))
            && let Some(text) = self.next_text()?
        {
            texts.push(text);
        }
        self.put_back(&texts);
        Ok(texts)
    }

    /// Returns the next row as text, without splitting it into cells. Used if the delimiter and the
    /// columns of the file are not known.
    ///
    /// A row is normally one line. If a quoted cell spans several lines, this method joins them. It
    /// does not join them if a closing quote seems to be missing (see
    /// [`MultilineRow::is_one_row`]).
    pub(super) fn next_text(&mut self) -> io::Result<Option<String>> {
        let Some((line, may_join)) = self.next_line()? else { return Ok(None) };
        // A line such as `#,Domain` is not a comment: `#` is the header of a column of row numbers.
        let is_comment = is_comment(&line) && pieces(&line).next() != Some("#");
        if !may_join || is_comment || !line.contains('"') {
            return Ok(Some(line));
        }
        for delimiter in DELIMITERS {
            if !Quoting::after(&line, delimiter, false).is_open {
                continue;
            }
            let joined = self.read_multiline_row(line.clone(), delimiter)?;
            if joined.is_one_row(delimiter) {
                self.lines_not_to_join = 0;
                return Ok(Some(joined.text()));
            }
            self.source.put_back(&joined.lines[1..]);
            self.lines_not_to_join = self.lines_not_to_join.max(joined.lines.len() - 1);
        }
        Ok(Some(line))
    }

    /// Returns the next row of a table. `width` is the number of columns, and `column` is the index
    /// of the column that holds the queries.
    pub(super) fn next_row(
        &mut self,
        delimiter: u8,
        column: usize,
        width: usize,
    ) -> io::Result<Option<ListRow>> {
        let Some((line, may_join)) = self.next_line()? else { return Ok(None) };
        if is_comment(&line) {
            return Ok(Some(ListRow::default()));
        }
        if !may_join || !Quoting::after(&line, delimiter, false).is_open {
            return Ok(Some(ListRow::from_line(line, delimiter, None)));
        }
        let joined = self.read_multiline_row(line, delimiter)?;
        let (row, start) = (cells(&joined.text(), delimiter), shortened(&joined.lines[0]));
        let query = row.get(column).map_or("", String::as_str);
        let hidden =
            joined.hidden_queries(delimiter, column, (row.len() == width).then_some(width));
        let hidden: Vec<&str> = hidden.filter(|other| !is_same_query(other, query)).collect();
        if !joined.is_closed || joined.is_malformed && !hidden.is_empty() {
            self.put_back(&joined.lines[1..]);
            let message = ListMessage::StrayQuote(format!(
                "a quoted cell is never closed, in the row {start:?}; each of its lines is read as a row; add the closing quote, or remove the opening one"
            ));
            return Ok(Some(ListRow::from_line(joined.lines[0].clone(), delimiter, Some(message))));
        }
        // The row is valid CSV, so only its contents can show whether the quote is a mistake. A
        // cell that starts with a name is probably a list of name servers, contacts or aliases.
        let kind = CellKind::of(query);
        let is_like_entry =
            |text: &&str| CellKind::of(text).is_some_and(|other| other.is_like_entry(kind));
        let mut enclosed: Vec<&str> = joined.domains_in_column(delimiter, column).collect();
        let encloses_a_list = joined.starts_with_a_query(delimiter);
        if !encloses_a_list || hidden.iter().any(is_like_entry) {
            enclosed.extend(&hidden);
        }
        let mut seen = HashSet::new();
        enclosed.retain(|name| !is_same_query(name, query) && seen.insert(*name));
        let names = enclosed.join(", ");
        let message = || {
            format!(
                "check the row {start:?} for a quote that is never closed: the quoted cell has lines that look like rows, and these names were not read: {names}"
            )
        };
        let message = match (hidden.iter().any(is_like_entry), encloses_a_list) {
            _ if hidden.is_empty() => None,
            (false, true) => None,
            (true, false) => Some(ListMessage::StrayQuote(message())),
            _ => Some(ListMessage::Warning(message())),
        };
        let is_damaged = Quoting::is_damaged(&joined.text(), delimiter);
        let enclosed = enclosed.into_iter().map(str::to_owned).collect();
        let text = joined.lines.join("\n");
        Ok(Some(ListRow { cells: row, text, is_damaged, message, enclosed, encloses_a_list }))
    }

    fn read_multiline_row(&mut self, first: String, delimiter: u8) -> io::Result<MultilineRow> {
        let mut bytes = first.len();
        let mut joined = MultilineRow { lines: vec![first], is_closed: false, is_malformed: false };
        while !joined.is_closed
            && bytes < MAX_LINE_BYTES
            && let Some(line) = self.source.next()?
        {
            let quoting = Quoting::after(&line, delimiter, true);
            joined.is_closed = !quoting.is_open;
            joined.is_malformed |= quoting.is_malformed;
            bytes += line.len() + 1;
            joined.lines.push(line);
        }
        Ok(joined)
    }
}

impl MultilineRow {
    fn text(&self) -> String {
        self.lines.join(" ")
    }

    /// Returns true if `self.lines` really are one CSV row with a multi-line cell.
    ///
    /// Returns false if the user probably forgot a closing quote, for example because the quoting
    /// is invalid or because one of the lines looks like a separate row.
    fn is_one_row(&self, delimiter: u8) -> bool {
        let row = cells(&self.text(), delimiter);
        let whole_cells: HashSet<&str> = row.iter().map(String::as_str).collect();
        let could_be_a_row = |(index, line): (usize, &String)| {
            let count = line.split(char::from(delimiter)).count();
            let inside = pieces(line).filter(|piece| !whole_cells.contains(piece));
            inside.filter_map(CellKind::of).any(|kind| match index {
                0 => count >= row.len() && kind == CellKind::Domain,
                _ => count == row.len() || kind == CellKind::Domain,
            })
        };
        self.is_closed
            && !self.is_malformed
            && row.len() > 1
            && !self.lines.iter().enumerate().any(could_be_a_row)
    }

    /// Returns the queries that a missing closing quote may have hidden. For example, if the lines
    /// are `a.com,"note` and `b.com,note"`, the queries in column 0 are `a.com` and `b.com`.
    ///
    /// If the quoting is valid, this method searches only the lines that look like rows. Such a
    /// line is not a sentence, and has exactly `width` cells (at least two, if `width` is `None`).
    ///
    /// If the quoting is invalid because text follows a closing quote, as in `"b"c`, this method
    /// searches every line.
    fn hidden_queries(
        &self,
        delimiter: u8,
        column: usize,
        width: Option<usize>,
    ) -> impl Iterator<Item = &str> {
        let is_table_spaced = self.is_table_spaced(delimiter);
        let lines = self.lines.iter().enumerate().filter(move |(index, line)| {
            let count = line.split(char::from(delimiter)).count();
            let is_prose = *index > 0 && is_spaced(line, delimiter) && !is_table_spaced;
            self.is_malformed || !is_prose && width.map_or(count > 1, |width| count == width)
        });
        let in_column =
            lines.filter_map(move |(_, line)| line.split(char::from(delimiter)).nth(column));
        in_column.map(unquoted).filter(|cell| is_query(cell))
    }

    /// Returns the domains that the second and later lines would have in `column` if each line were
    /// a separate row.
    ///
    /// Unlike [`Self::hidden_queries`], this method does not check how many cells a line has. So it
    /// also finds a domain that is alone on its line.
    ///
    /// Ignores a domain in a line that looks like a sentence, such as `old.com, sold in 2020`.
    fn domains_in_column(&self, delimiter: u8, column: usize) -> impl Iterator<Item = &str> {
        let is_table_spaced = self.is_table_spaced(delimiter);
        self.lines[1..].iter().filter_map(move |line| {
            let mut cells = line.split(char::from(delimiter)).skip(column);
            let (cell, next) = (cells.next()?, cells.next().unwrap_or_default());
            let is_prose = next.starts_with(' ') || column > 0 && cell.starts_with(' ');
            let is_a_domain =
                matches!(CellKind::of(unquoted(cell)), Some(CellKind::Domain | CellKind::Url));
            (is_a_domain && (is_table_spaced || !is_prose)).then(|| unquoted(cell))
        })
    }

    /// Returns true if the user's file has a space after its delimiters, as in `a.com, active`.
    ///
    /// Callers use the result to tell rows from sentences. If normal rows have no space after a
    /// comma, then a line such as `old.com, sold in 2020` is probably a sentence.
    fn is_table_spaced(&self, delimiter: u8) -> bool {
        is_spaced(self.lines[0].split('"').next().unwrap_or_default(), delimiter)
    }

    /// Returns true if the text of the multi-line cell starts with a valid query, such as
    /// `ns1.a.com`.
    fn starts_with_a_query(&self, delimiter: u8) -> bool {
        let first = &self.lines[0];
        let quote = Quoting::after(first, delimiter, false).opened_at.unwrap_or_default();
        pieces(&first[quote..]).next().is_some_and(is_query)
    }
}

fn is_spaced(text: &str, delimiter: u8) -> bool {
    text.as_bytes().windows(2).any(|pair| pair == [delimiter, b' '])
}
