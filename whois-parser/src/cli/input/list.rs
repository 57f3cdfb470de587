//! Reads the user's list of queries from the `--input` file. The list has one query per line, or is
//! a table that was exported from a spreadsheet.
//!
//! The program chooses the queries with the first rule that applies:
//!
//! 1. If `--name-column` or a header such as `Domain` identifies a column, the program looks up
//!    that column.
//! 2. If the file does not look like a table (see [`has_similar_row`]), a line may list several
//!    queries. For `a.com,b.com,c.com`, the program looks up all three domains.
//! 3. Otherwise, the program looks up the first valid query in each line.
//!
//! If these rules skip a domain in the file, [`super::unread`] tells the user.

use super::cell_kind::{CellKind, is_query};
use super::cells::Quoting;
use super::columns::{self, HeaderKind, ListOptions, Table};
use super::headerless::{Line, is_mostly_names};
use super::lines::{GuessedEncoding, Lines};
use super::providers::{is_provider, is_provider_header};
use super::rows::{ListRow, Rows};
use super::unread::{NameLocation, Unread};
use crate::failure::shortened;
use encoding_rs::Encoding;
use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::Arc;

/// The maximum number of lines to skip while searching for the header row or the first query. For
/// example, a spreadsheet may start with a title.
const MAX_TITLE_LINES: usize = 20;

/// The maximum number of lines that [`has_similar_row`] reads ahead.
const MAX_COMPARED_LINES: usize = 20;

/// A query, together with the cells of its row in the list.
pub(crate) struct Entry {
    pub(crate) query: String,
    /// All the cells of the row that the query came from.
    ///
    /// Empty if the query came from the command line, or from a line of several queries such as
    /// `a.com,b.com`.
    pub(crate) cells: Vec<String>,
    pub(crate) table: Arc<Table>,
}

impl From<String> for Entry {
    fn from(query: String) -> Self {
        Self { query, cells: Vec::new(), table: Arc::default() }
    }
}

/// A message for the user about the `--input` file. The variants are ordered from the least to the
/// most serious.
pub(crate) enum ListMessage {
    /// The program skipped some text that looks like a domain but is probably other data, such as
    /// the registrar `godaddy.com`. `--quiet` hides this message.
    Hint(String),
    /// The program made a guess that is probably right, such as which column to read.
    Note(String),
    /// Some queries in the file may have been skipped.
    Warning(String),
    /// The program skipped `count` domains that the user probably wanted to look up.
    Unread { count: usize, message: String },
    /// A quoted cell seems to lack its closing quote. The program reads the rest of the file, but
    /// exits with a failure status.
    StrayQuote(String),
    /// The list cannot be read any further.
    Error(String),
}

/// Returns a lazy iterator over the queries in the file at `path`.
///
/// The iterator also yields messages for the user, as `Err` items. It continues after every message
/// except [`ListMessage::Error`].
pub(crate) fn read(
    path: &Path,
    encoding: Option<&'static Encoding>,
    guess: GuessedEncoding,
    options: &ListOptions,
) -> impl Iterator<Item = Result<Entry, ListMessage>> + Send + use<> {
    let name = path.display().to_string();
    let failed =
        move |error| Err(ListMessage::Error(format!("{name}: cannot read the list: {error}")));
    let opened = super::open(path)
        .and_then(|source| Lines::new(source, encoding, guess))
        .and_then(|source| Reader::new(source, options));
    let (mut reader, mut items) = match opened {
        Ok(reader) => (Some(reader), VecDeque::new()),
        Err(error) => (None, VecDeque::from([failed(error)])),
    };
    std::iter::from_fn(move || {
        while items.is_empty() {
            let outcome = reader.as_mut()?.read_row(&mut items);
            if !matches!(outcome, Ok(true)) {
                items.extend(reader.take()?.unread.into_messages().map(Err));
                items.extend(outcome.err().map(&failed));
            }
        }
        items.pop_front()
    })
}

type Items = VecDeque<Result<Entry, ListMessage>>;

struct Reader {
    rows: Rows,
    table: Arc<Table>,
    options: ListOptions,
    unread: Unread,
    /// Whether the file looks like a WHOIS or RDAP answer instead of a list of queries. If so, the
    /// reader first yields a warning that suggests the `parse` command.
    looks_like_answer: bool,
    /// Whether `check` has already told the user that it switched to another column, for example
    /// from IP addresses to domains. This note is printed only once per file.
    has_reported_column: bool,
    /// How to read a line such as `a.com,b.com`. The choice is made once for the whole file.
    ///
    /// - `Some(true)`: look up both domains.
    /// - `Some(false)`: treat the line as a table row, and look up only `a.com`.
    /// - `None`: not decided yet.
    has_only_names: Option<bool>,
}

impl Reader {
    fn new(source: Lines, options: &ListOptions) -> io::Result<Self> {
        let looks_like_answer = source.looks_like_answer;
        let mut rows = Rows::new(source);
        let table = Arc::new(detect_table(&mut rows, options)?);
        let (options, unread) = (options.clone(), Unread::default());
        let has_columns = !table.headers.is_empty() || options.expiry.is_some();
        let has_only_names = has_columns.then_some(false);
        Ok(Self {
            rows,
            table,
            options,
            unread,
            looks_like_answer,
            has_reported_column: false,
            has_only_names,
        })
    }

    /// Reads the next row, and appends its queries and any messages for the user to `items`.
    /// Returns false at the end of the file.
    fn read_row(&mut self, items: &mut Items) -> io::Result<bool> {
        if std::mem::take(&mut self.looks_like_answer) {
            let hint = "the list looks like a WHOIS or RDAP answer; to read an answer, use 'whois-parser parse'";
            items.push_back(Err(ListMessage::Warning(hint.to_owned())));
        }
        let Some((delimiter, column)) = self.table.name else {
            let Some(text) = self.rows.next_text()? else { return Ok(false) };
            if let Some(line) = Line::of(&text) {
                self.read_line(line, items)?;
            }
            return Ok(true);
        };
        let Some(row) = self.rows.next_row(delimiter, column, self.table.width)? else {
            return Ok(false);
        };
        self.read_cells(row, column, items);
        Ok(true)
    }

    /// Reads one line of a list that has no known column of queries.
    fn read_line(&mut self, line: Line<'_>, items: &mut Items) -> io::Result<()> {
        if self.options.prefers_domains && is_total(line.text, false) {
            return Ok(());
        }
        let names = line.names();
        if self.has_only_names.is_none() && line.piece_count() > 1 {
            let has_only_names = names.is_some() && !has_similar_row(&line, &mut self.rows)?;
            self.has_only_names = Some(has_only_names);
            if has_only_names {
                let hint =
                    "every name in a line is read; to read only the first, use --name-column 1";
                items.push_back(Err(ListMessage::Hint(hint.to_owned())));
            }
        }
        if let Some(names) = names.filter(|_| self.has_only_names == Some(true)) {
            items.extend(names.into_iter().map(|name| self.entry(name.to_owned(), Vec::new())));
            return Ok(());
        }
        let query = line.query(self.options.prefers_domains).to_owned();
        if Quoting::is_damaged(line.text, line.delimiter) {
            self.unread.add_domains_in(line.text, NameLocation::AmongEntries);
        }
        // If the whole line is the query, no cell was skipped. Such a line is either invalid, so
        // that its lookup reports an error, or a URL with a delimiter in its path.
        if query != line.text || line.names().is_some() {
            self.record_cells_without_header(&line.cells, &query);
        }
        items.push_back(self.entry(query, line.cells));
        Ok(())
    }

    /// Records the skipped domains in columns that have no header. The program reports them after
    /// the last row. The `query` argument is the row's main query, which is not skipped.
    fn record_cells_without_header(&mut self, cells: &[String], query: &str) {
        // If the query is a provider such as `godaddy.com`, the user's domain is in another column.
        let may_hold_entries = is_provider(query) || is_mostly_names(cells, query);
        let is_chosen_by_header = self.table.name.is_some();
        for (column, cell) in cells.iter().enumerate() {
            let has_header = !self.table.header(column).is_empty();
            if may_hold_entries && !has_header {
                self.unread.add_cell(cell, query, NameLocation::Column(column));
            } else if !(has_header && is_chosen_by_header) {
                self.unread.add_cell(cell, query, NameLocation::AmongOtherData);
            }
        }
    }

    /// Reads one row of a table whose queries are in `query_column`.
    ///
    /// If the cell in `query_column` is empty, the row is normally skipped.
    ///
    /// If such a row also has too many cells, its query may have moved to another column. An
    /// example is `,,a.com` in a table with two columns. The user then gets an error that shows the
    /// whole row.
    fn read_cells(&mut self, mut row: ListRow, query_column: usize, items: &mut Items) {
        let cells = &row.cells;
        // Skip a repeated header row, which appears when several exports are joined into one file.
        if *cells == self.table.headers {
            return;
        }
        let is_guessed = self.options.name.is_none();
        let is_suspect = row.message.is_some() || is_guessed && !row.encloses_a_list;
        let location =
            if is_suspect { NameLocation::AmongEntries } else { NameLocation::AmongOtherData };
        row.enclosed.iter().for_each(|name| self.unread.add(name, location));
        items.extend(row.message.take().map(Err));
        let domain_column = (is_guessed && self.options.prefers_domains)
            .then(|| self.table.column_with_domain(cells, query_column))
            .flatten();
        if let Some(column) = domain_column.filter(|_| !self.has_reported_column) {
            self.has_reported_column = true;
            let header = shortened(self.table.header(column));
            items.push_back(Err(ListMessage::Note(format!(
                "the domains in column {} ({header:?}) are checked; to choose another column, use --name-column",
                column + 1
            ))));
        }
        let column = domain_column.unwrap_or(query_column);
        let width = self.table.headers.len().max(column);
        let is_too_wide = cells.iter().skip(width).any(|cell| !cell.is_empty());
        let query = cells.get(column).filter(|cell| !cell.is_empty()).cloned();
        if query.is_none() && is_too_wide && cells.iter().any(|cell| is_query(cell)) {
            items.push_back(self.entry(cells.join(", "), row.cells));
            return;
        }
        let is_a_total = query.as_deref().is_some_and(|cell| is_total(cell, cells.len() > 1));
        if self.options.prefers_domains && is_a_total {
            return self.record_unread(&row, column, None);
        }
        if is_guessed || row.is_damaged {
            self.record_unread(&row, column, query.as_deref());
        }
        items.extend(query.map(|query| self.entry(query, row.cells)));
    }

    /// Records the skipped domains of a table row. The program reports them after the last row. The
    /// `column` argument is the index of the cell that is looked up.
    ///
    /// In a normal row, the header decides whether a domain is recorded. A domain under `Domain 2`
    /// is recorded, because it probably belongs to the user. A domain under `Registrar` is not.
    ///
    /// If the cells seem to be in the wrong columns, every skipped domain is recorded. This happens
    /// if the row has too many cells, or if it has, for example, a date under `Domain`.
    fn record_unread(&mut self, row: &ListRow, column: usize, query: Option<&str>) {
        let (header_kind, kind) = (self.table.header_kind(column), query.and_then(CellKind::of));
        let query = query.unwrap_or_default();
        let fits_header =
            kind.is_some_and(|kind| kind.is_site() || header_kind == Some(HeaderKind::Address));
        let is_too_wide = row.cells.iter().skip(self.table.width).any(|cell| !cell.is_empty());
        let is_a_line_of_names =
            row.cells.len() < self.table.width && row.cells.iter().all(|cell| is_query(cell));
        if row.is_damaged || is_a_line_of_names {
            self.unread.add_domains_in(&row.text, NameLocation::AmongEntries);
        }
        for (other, cell) in row.cells.iter().enumerate().filter(|(other, _)| *other != column) {
            if self.table.is_other_domain_column(other, column) {
                // The row's IP address was looked up because this cell is not a valid domain. The
                // cell may be a description or a mistyped domain, so mention it in a hint.
                if self.has_reported_column && kind == Some(CellKind::Address) && !cell.is_empty() {
                    self.unread.add(cell, NameLocation::AmongOtherData);
                }
                self.unread.add_cell(cell, query, NameLocation::AmongEntries);
            } else if is_too_wide || !fits_header {
                let is_other_data = is_provider_header(self.table.header(other));
                let location = if is_other_data {
                    NameLocation::AmongOtherData
                } else {
                    NameLocation::AmongEntries
                };
                self.unread.add_domains_in(cell, location);
            }
        }
        if self.table.headers.iter().any(String::is_empty) {
            self.record_cells_without_header(&row.cells, query);
        }
    }

    fn entry(&mut self, query: String, cells: Vec<String>) -> Result<Entry, ListMessage> {
        self.unread.mark_as_read(&query);
        Ok(Entry { query, cells, table: Arc::clone(&self.table) })
    }
}

/// Returns true if `text` marks a spreadsheet's summary row, such as `Total: 3 domains`. The
/// `check` command skips summary rows.
///
/// For the single word `Total`, returns true only if the row has other cells. Alone on a line,
/// `Total` could be a query for the top-level domain `.total`.
fn is_total(text: &str, has_other_cells: bool) -> bool {
    const LABELS: [&str; 7] =
        ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"];
    let text = text.to_lowercase();
    let has_a_domain = text.split('.').skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
    let mut rests = LABELS.iter().filter_map(|label| text.strip_prefix(label));
    !has_a_domain
        && rests.any(|rest| rest.starts_with([':', ' ']) || rest.is_empty() && has_other_cells)
}

/// Detects the header row and the columns from the first lines of the file.
///
/// If there is a header row, this function consumes all lines up to and including that row.
/// Otherwise, the caller can still read the first lines from `rows`.
fn detect_table(rows: &mut Rows, options: &ListOptions) -> io::Result<Table> {
    let mut first = Vec::new();
    while let Some(text) = rows.next_text()? {
        if let Some((delimiter, column)) = columns::detect_header(&text, options) {
            return Table::from_header(&text, delimiter, column, options);
        }
        let Some(line) = Line::of(&text) else { continue };
        let has_query = is_query(line.query(false));
        // Skip a title line that names an account, such as `Account,jo@example.com`, if a header
        // follows.
        if has_query
            && line.query(false).contains('@')
            && line.piece_count() > 1
            && has_header_below(rows, options)?
        {
            continue;
        }
        first.push(text);
        if first.len() > MAX_TITLE_LINES || has_query {
            break;
        }
    }
    // A line with only `Name` or `Site` is a valid query for a top-level domain. For `check`, treat
    // that line as a header if a query follows it.
    if let [.., above, row] = &first[..]
        && options.prefers_domains
        && HeaderKind::of(above).is_some()
        && is_query(row)
    {
        first.remove(first.len() - 2);
    }
    let Some((row, above)) = first.split_last() else { return Ok(Table::default()) };
    let above = above.last().map(String::as_str);
    let table = Table::from_first_row(row, above, options)?;
    rows.put_back(if table.headers.is_empty() { &first } else { std::slice::from_ref(row) });
    Ok(table)
}

/// Returns true if a header comes before the next line that has a query.
fn has_header_below(rows: &mut Rows, options: &ListOptions) -> io::Result<bool> {
    let is_header = |text: &str| columns::detect_header(text, options).is_some();
    let has_query = |text: &str| Line::of(text).is_some_and(|line| is_query(line.query(false)));
    let below = rows.peek(MAX_TITLE_LINES, |text| is_header(text) || has_query(text))?;
    Ok(below.last().is_some_and(|text| is_header(text)))
}

/// Returns true if the lines after `line` suggest that the file is a table.
///
/// This matters for a line such as `a.com,b.com`. In a table, `b.com` may be the registrar of
/// `a.com`, so only `a.com` is looked up. In a plain list, both domains are looked up.
///
/// The function reads up to [`MAX_COMPARED_LINES`] lines ahead. Either of these signs is enough:
///
/// - A later line has the same number of cells as `line`.
/// - A later line has several cells and includes other data, such as `c.com,2031-02-25,active`.
fn has_similar_row(line: &Line<'_>, rows: &mut Rows) -> io::Result<bool> {
    let is_a_row = |text: &str| {
        Line::of(text).is_some_and(|other| {
            let count = other.piece_count();
            let has_as_many = count == line.piece_count()
                || other.cells.len() > 1 && other.cells.len() == line.cells.len();
            has_as_many || count > 1 && other.names().is_none()
        })
    };
    Ok(rows.peek(MAX_COMPARED_LINES, is_a_row)?.last().is_some_and(|text| is_a_row(text)))
}
