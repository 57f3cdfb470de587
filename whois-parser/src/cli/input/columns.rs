//! Detects the header row of the `--input` file, and finds the column that holds the queries.

use super::cell_kind::{CellKind, could_be_an_entry, is_query};
use super::cells::{DELIMITERS, cells, cells_of_one_line, is_comment};
use super::headerless::Line;
use std::io;

/// The known headers for the column of queries, in order of preference. For example, if the user's
/// file has the columns `URL` and `Domain`, the program reads `Domain`.
///
/// Write each header in the form that [`normalize_header`] returns: in lower case, and without
/// spaces.
const HEADERS: [&str; 24] = [
    "domain",
    "domainname",
    "domains",
    "domainnames",
    "domaine",
    "dominio",
    "query",
    "fqdn",
    "hostname",
    "url",
    "ipaddress",
    "asn",
    "nomdedomaine",
    "nombrededominio",
    "nomedominio",
    "nomedeldominio",
    "domein",
    "domeinnaam",
    // The remaining words are ambiguous: they are also top-level domains, or may head another kind
    // of column. They count as headers only in a line that has several cells.
    "host",
    "website",
    "site",
    "ip",
    "source",
    "name",
];
/// The number of unambiguous headers, which come first in [`HEADERS`]. An unambiguous header such
/// as `domain` is recognised even if it is alone on its line.
///
/// An ambiguous header such as `site` is recognised only if its line has several cells. A line with
/// only `site` may be a query for the top-level domain `.site`.
const UNAMBIGUOUS_HEADERS: usize = 18;

/// The kind of data in a column whose header is in [`HEADERS`].
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HeaderKind {
    Domain,
    /// IP addresses or AS numbers.
    Address,
    /// A general header such as `Name` or `Host`. The column may hold domains, or other text such
    /// as company names.
    Name,
}

impl HeaderKind {
    pub(super) fn of(header: &str) -> Option<Self> {
        match normalize_header(header).as_str() {
            unknown if !HEADERS.contains(&unknown) => None,
            "ipaddress" | "ip" | "asn" => Some(Self::Address),
            word if word.contains("dom") => Some(Self::Domain),
            _ => Some(Self::Name),
        }
    }
}

/// A column that the user named with `--name-column` or `--expiry-column`.
#[derive(Clone)]
pub(crate) enum Column {
    /// A column number, counted from 1.
    Number(usize),
    Header(String),
}

/// The options that control which columns of a list are read.
#[derive(Clone, Default)]
pub(crate) struct ListOptions {
    pub(crate) name: Option<Column>,
    pub(crate) expiry: Option<Column>,
    /// Whether to prefer a domain to an IP address or AS number in the same row. If true, the query
    /// for the row `192.0.2.1,example.com` is `example.com`. Only `check` sets this option.
    pub(crate) prefers_domains: bool,
}

/// How the rows of a list are laid out.
#[derive(Default)]
pub(crate) struct Table {
    /// The delimiter between cells, and the index of the column that holds the queries.
    ///
    /// `None` if neither a header nor `--name-column` identifies the column of queries. The program
    /// then searches each line for a cell that it can look up.
    pub(super) name: Option<(u8, usize)>,
    /// The cells of the header row. Empty if the list has no header.
    pub(crate) headers: Vec<String>,
    /// The kind of data in each column, judging by the column's header. An item is `None` if the
    /// header is not in [`HEADERS`].
    header_kinds: Vec<Option<HeaderKind>>,
    /// The number of cells in the header row, or in the first row if there is no header.
    pub(super) width: usize,
    /// The index of the column that `--expiry-column` names.
    pub(crate) expiry: Option<usize>,
}

/// If `line` is a header row, returns its delimiter and the index of the column of queries.
///
/// `line` is a header row if one of its cells is a known header such as `Domain` (see [`HEADERS`]).
/// The value of `--name-column` also counts as a known header.
pub(super) fn detect_header(line: &str, options: &ListOptions) -> Option<(u8, usize)> {
    if is_comment(line) && !line.contains([',', ';', '\t']) {
        return None;
    }
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        let (rank, index) = name_column(&cells_of_one_line(line, delimiter), options)?;
        // Prefer a delimiter that occurs in the line. A header with one column has no delimiter. In
        // that case choose the tab, which is the least likely to occur in a query.
        Some((!line.contains(char::from(delimiter)), rank, delimiter, index))
    });
    candidates.min().map(|(.., delimiter, index)| (delimiter, index))
}

impl Table {
    pub(super) fn from_header(
        line: &str,
        delimiter: u8,
        column: usize,
        options: &ListOptions,
    ) -> io::Result<Self> {
        let headers = cells_of_one_line(line, delimiter);
        Self::new(delimiter, headers.len(), headers, Some(column), options)
    }

    /// Detects the columns of a file that has no known header such as `Domain`. The `row` argument
    /// is the first line that has a query. The `above` argument is the previous line.
    ///
    /// The previous line may still be a header row, if both lines have the same number of cells. It
    /// is used as the header row in two cases:
    ///
    /// - The user passed `--name-column` or `--expiry-column`.
    /// - A column seems to have a title followed by a date. For example, the line `Asset,Due` is
    ///   followed by `a.com,2031-02-25`.
    pub(super) fn from_first_row(
        row: &str,
        above: Option<&str>,
        options: &ListOptions,
    ) -> io::Result<Self> {
        let has_query = |delimiter: &u8| {
            row.contains(char::from(*delimiter))
                && cells(row, *delimiter).iter().any(|cell| is_query(cell))
        };
        let most_likely = Line::of(row).map(|line| line.delimiter);
        let delimiter = most_likely.into_iter().chain(DELIMITERS).find(has_query).unwrap_or(b'\t');
        let (row, mut headers) =
            (cells(row, delimiter), above.map_or(Vec::new(), |line| cells(line, delimiter)));
        let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
        let heads_a_date = |(header, cell): (&String, &String)| {
            !header.is_empty() && !has_digit(header) && has_digit(cell) && !is_query(cell)
        };
        let is_named = options.name.is_some() || options.expiry.is_some();
        if headers.len() != row.len() || !(is_named || headers.iter().zip(&row).any(heads_a_date)) {
            headers.clear();
        }
        Self::new(delimiter, row.len(), headers, None, options)
    }

    fn new(
        delimiter: u8,
        width: usize,
        headers: Vec<String>,
        name: Option<usize>,
        options: &ListOptions,
    ) -> io::Result<Self> {
        let index = |column: &Option<Column>| {
            column.as_ref().map(|column| column.index(&headers, width)).transpose()
        };
        let name = index(&options.name)?.or(name).map(|name| (delimiter, name));
        let expiry = index(&options.expiry)?;
        let header_kinds = headers.iter().map(|header| HeaderKind::of(header)).collect();
        Ok(Self { name, expiry, headers, header_kinds, width })
    }

    pub(super) fn header_kind(&self, column: usize) -> Option<HeaderKind> {
        *self.header_kinds.get(column)?
    }

    pub(super) fn header(&self, column: usize) -> &str {
        self.headers.get(column).map_or("", String::as_str)
    }

    /// Returns true if the header of `column` suggests a second column of the user's own domains.
    /// The `chosen` argument is the index of the column that the program looks up.
    ///
    /// For example, returns true for the header `Other domains`. Returns false for `Email domain`,
    /// because that column probably only describes the row's main domain.
    pub(super) fn is_other_domain_column(&self, column: usize, chosen: usize) -> bool {
        const EXTRA_PREFIXES: [&str; 6] =
            ["other", "additional", "extra", "second", "alt", "alias"];
        match self.header_kind(column) {
            Some(HeaderKind::Domain) => true,
            Some(HeaderKind::Name) => self.header_kind(chosen) != Some(HeaderKind::Domain),
            Some(HeaderKind::Address) => false,
            None => {
                let header = normalize_header(self.header(column));
                let has_extra_prefix = EXTRA_PREFIXES.iter().any(|word| header.starts_with(word));
                let header = header.replace("name", "");
                header.ends_with("domains") || has_extra_prefix && header.ends_with("domain")
            }
        }
    }

    /// Returns the index of another column to look up, if the row has no domain in `query_column`.
    /// For example, if `query_column` is 0 and the row is `192.0.2.1,example.com`, returns
    /// `Some(1)`.
    ///
    /// Returns `None` if the caller should use the cell at `query_column`.
    pub(super) fn column_with_domain(
        &self,
        cells: &[String],
        query_column: usize,
    ) -> Option<usize> {
        let kind = cells.get(query_column).and_then(|cell| CellKind::of(cell));
        let is_address = match (self.header_kind(query_column), kind) {
            (Some(HeaderKind::Domain), _) => return None,
            (_, Some(CellKind::Address)) | (Some(HeaderKind::Address), None) => true,
            (_, Some(_)) => return None,
            (_, None) => false,
        };
        let is_site = |cell: &str| CellKind::of(cell).is_some_and(CellKind::is_site);
        // Also choose a mistyped domain, so that its lookup fails and the user sees the mistake.
        // Text with a space may be a description such as `St. Louis`. It counts as a mistyped
        // domain only if it ends in a real top-level domain.
        let is_mistyped = |cell: &str| {
            let is_a_label = cell.contains(' ') && !could_be_an_entry(&cell.replace(' ', ""));
            cell.contains('.') && !is_a_label && !is_query(cell)
        };
        let others = || cells.iter().enumerate().filter(|(column, _)| *column != query_column);
        let under_a_known_header = others().find(|(column, cell)| {
            matches!(self.header_kind(*column), Some(HeaderKind::Domain | HeaderKind::Name))
                && (is_site(cell) || is_address && is_mistyped(cell))
        });
        let anywhere = || {
            let sites = others().filter(|(_, cell)| is_address && is_site(cell));
            sites.min_by_key(|(_, cell)| CellKind::of(cell) != Some(CellKind::Domain))
        };
        under_a_known_header.or_else(anywhere).map(|(column, _)| column)
    }
}

impl Column {
    fn index(&self, headers: &[String], width: usize) -> io::Result<usize> {
        let cause = match self {
            Self::Number(number) if *number <= width => return Ok(number - 1),
            Self::Number(number) => format!("it has no column {number}, but only {width}"),
            Self::Header(header) => match index_of(header, headers) {
                Some(index) => return Ok(index),
                None if headers.is_empty() => format!(
                    "it has no header with a column {header:?}; check the spelling, or use the column's number"
                ),
                None => format!("it has no column {header:?}, but only {headers:?}"),
            },
        };
        Err(io::Error::other(cause))
    }
}

fn index_of(header: &str, headers: &[String]) -> Option<usize> {
    let header = header.trim().to_lowercase();
    headers.iter().position(|other| other.to_lowercase() == header)
}

/// Chooses the column that holds the queries, and returns `(rank, index)` for that column. Returns
/// `None` if the cells in `headers` do not look like a header row.
///
/// A lower rank means a better match. Rank 0 is the header named by `--name-column`. The headers in
/// [`HEADERS`] follow in order: `domain` has rank 1, `domainname` has rank 2, and so on.
fn name_column(headers: &[String], options: &ListOptions) -> Option<(usize, usize)> {
    if let Some(Column::Header(header)) = &options.name
        && let Some(index) = index_of(header, headers)
    {
        return Some((0, index));
    }
    let known = &HEADERS[..if headers.len() > 1 { HEADERS.len() } else { UNAMBIGUOUS_HEADERS }];
    let rank = |header: &String| known.iter().position(|known| *known == normalize_header(header));
    let best = headers
        .iter()
        .enumerate()
        .filter_map(|(index, header)| Some((1 + rank(header)?, index)))
        .min();
    best.filter(|_| !headers.iter().any(|cell| is_query(cell)))
}

/// Converts a header to the form used in [`HEADERS`]. For example, `Domain Name (primary)` becomes
/// `domainname`. Keeps only the letters before the first `(`, in lower case.
fn normalize_header(header: &str) -> String {
    let name = header.chars().take_while(|c| *c != '(');
    name.filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}
