//! A list of queries as people save it: one to a line, or a column of a spreadsheet.

use super::lines::{Guess, Lines, MAX_LINE_BYTES};
use encoding_rs::Encoding;
use std::io;
use std::path::Path;
use whois_parser::client::Query;

/// How many lines may stand above the header or the first query, as a title does.
const MAX_TITLE_LINES: usize = 20;

const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// Headers of the column to read, the likeliest first, in lower case and with letters alone.
const HEADERS: [&str; 18] = [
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
    // These are also TLDs or may head another column, so they count only in a table that has none of the above.
    "host",
    "website",
    "site",
    "ip",
    "source",
    "name",
];
const SURE_HEADERS: usize = 12;

/// What the header of the user's own expiry dates has in it, the likeliest first.
const EXPIRY_WORDS: [&str; 6] =
    ["expir", "renewaldate", "paiduntil", "paidtill", "validuntil", "ablauf"];
/// What shows such a column to be about a certificate.
const CERTIFICATE_WORDS: [&str; 3] = ["cert", "ssl", "tls"];

/// A query, and what its row says of it.
pub(crate) struct Entry {
    pub(crate) query: String,
    pub(crate) expires: Option<String>,
}

impl From<String> for Entry {
    fn from(query: String) -> Self {
        Self { query, expires: None }
    }
}

impl AsRef<str> for Entry {
    fn as_ref(&self) -> &str {
        &self.query
    }
}

type Queries = Box<dyn Iterator<Item = io::Result<Entry>> + Send>;

/// The queries, read as they are needed. An error ends the list.
pub(crate) fn read(
    path: &Path,
    encoding: Option<&'static Encoding>,
    guess: Guess,
) -> impl Iterator<Item = Result<Entry, String>> + Send + use<> {
    let name = path.display().to_string();
    let queries = super::open(path)
        .and_then(|source| Lines::new(source, encoding, guess))
        .and_then(queries)
        .unwrap_or_else(|error| Box::new(std::iter::once(Err(error))));
    let mut is_over = false;
    queries.map_while(move |query| {
        let query = (!is_over).then_some(query)?;
        is_over = query.is_err();
        Some(query.map_err(|error| format!("{name}: cannot read the list: {error}")))
    })
}

/// The next row. A quoted cell may hold line breaks.
fn row(source: &mut Lines, delimiter: u8) -> io::Result<Option<Vec<String>>> {
    let Some(mut text) = source.next()? else { return Ok(None) };
    let mut is_open = !is_comment(&text) && ends_in_quotes(&text, delimiter, false);
    while is_open {
        let more = source
            .next()?
            .filter(|more| text.len() + more.len() < MAX_LINE_BYTES)
            .ok_or_else(|| io::Error::other("a quoted cell is never closed"))?;
        is_open = ends_in_quotes(&more, delimiter, true);
        text.extend([" ", &more]);
    }
    Ok(Some(if is_comment(&text) { Vec::new() } else { cells(&text, delimiter) }))
}

/// A quote opens a cell only at its start; elsewhere it is an inch mark.
fn ends_in_quotes(line: &str, delimiter: u8, mut is_open: bool) -> bool {
    let mut may_open = !is_open;
    for byte in line.bytes() {
        let toggles = byte == b'"' && (is_open || may_open);
        is_open ^= toggles;
        may_open = !is_open && (toggles || byte == delimiter);
    }
    is_open
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    if !line.contains('"') {
        return line.split(char::from(delimiter)).map(|cell| cell.trim().to_owned()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(line.as_bytes());
    reader.records().flatten().next().iter().flatten().map(|cell| cell.trim().to_owned()).collect()
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#') || line.trim_start().starts_with("//")
}

/// More than a bare word, which would pass as a TLD.
fn is_query(text: &str) -> bool {
    text.parse::<Query>().is_ok_and(|query| query.to_string().contains(['.', ':', 'S']))
}

/// A header as the tables have it, without a remark in brackets.
fn letters(header: &str) -> String {
    let name = header.chars().take_while(|c| *c != '(');
    name.filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

/// The delimiter, and the place of the column to read, if the line is a header.
fn header(line: &str) -> Option<(u8, usize)> {
    let columns = DELIMITERS.into_iter().flat_map(|delimiter| {
        let cells = cells(line, delimiter);
        let known = if cells.len() > 1 { HEADERS.len() } else { SURE_HEADERS };
        let is_data = cells.iter().any(|cell| is_query(cell));
        cells.into_iter().enumerate().filter(move |_| !is_data).filter_map(move |(place, cell)| {
            let letters = letters(&cell);
            Some((
                HEADERS[..known].iter().position(|header| *header == letters)?,
                !line.contains(char::from(delimiter)),
                delimiter,
                place,
            ))
        })
    });
    // With one column, no delimiter is in the line; a tab is then the safest.
    columns.min().map(|(_, _, delimiter, place)| (delimiter, place))
}

fn expiry_column(headers: &[String]) -> Option<usize> {
    let has = |header: &String, word: &str| letters(header).contains(word);
    let is_of_the_domain =
        |header: &String| !CERTIFICATE_WORDS.iter().any(|word| has(header, word));
    EXPIRY_WORDS
        .iter()
        .find_map(|word| headers.iter().position(|own| has(own, word) && is_of_the_domain(own)))
}

/// The query in a line with no header above it: the line, or else its first cell that is one.
fn bare(line: &str) -> Option<String> {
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
    let delimiter = DELIMITERS
        .into_iter()
        .find(|delimiter| text.contains(char::from(*delimiter)))
        .filter(|_| !is_query(text) || text.contains('@'));
    let in_cell = cells(text, delimiter.unwrap_or(b'\t'))
        .into_iter()
        .filter(|cell| is_query(cell))
        .min_by_key(|cell| cell.contains('@'));
    Some(in_cell.unwrap_or_else(|| text.to_owned()))
}

fn queries(mut source: Lines) -> io::Result<Queries> {
    let mut first = Vec::new();
    while let Some(text) = source.next()? {
        if let Some((delimiter, column)) =
            header(&text).filter(|_| !is_comment(&text) || text.contains([',', ';', '\t']))
        {
            let rows = std::iter::from_fn(move || row(&mut source, delimiter).transpose());
            let of_expiry = expiry_column(&cells(&text, delimiter));
            let entry = move |cells: Vec<String>| {
                let cell = |place: usize| cells.get(place).filter(|cell| !cell.is_empty()).cloned();
                Some(Entry { query: cell(column)?, expires: of_expiry.and_then(cell) })
            };
            return Ok(Box::new(rows.filter_map(move |cells| cells.map(entry).transpose())));
        }
        first.extend(bare(&text));
        if first.len() > MAX_TITLE_LINES || first.last().is_some_and(|last| is_query(last)) {
            break;
        }
    }
    let rest = std::iter::from_fn(move || source.next().transpose())
        .filter_map(|text| text.map(|text| bare(&text)).transpose());
    Ok(Box::new(first.into_iter().map(Ok).chain(rest).map(|query| query.map(Entry::from))))
}
