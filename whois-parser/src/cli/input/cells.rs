//! Splits a line of a list into cells.

pub(super) const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// The state of the quoting at the end of a line.
#[derive(Default)]
pub(super) struct Quoting {
    /// Whether the line ends inside a quoted cell.
    pub(super) is_open: bool,
    /// The byte offset of the quote that opens the line's last quoted cell. `None` if no quoted
    /// cell starts in this line.
    pub(super) opened_at: Option<usize>,
    /// Whether text follows the closing quote of a cell, which CSV does not allow.
    pub(super) is_malformed: bool,
}

impl Quoting {
    /// Scans `line` and returns the quoting state at its end. Set the `starts_open` argument to
    /// true if the previous line ended inside a quoted cell.
    ///
    /// A quote starts a quoted cell only if it is the first character of the cell. For example, the
    /// quote in the cell `5" disk` is ordinary text.
    pub(super) fn after(line: &str, delimiter: u8, starts_open: bool) -> Self {
        let mut state = Self { is_open: starts_open, ..Self::default() };
        let (mut is_at_start, mut has_just_closed) = (!starts_open, false);
        for (position, byte) in line.bytes().enumerate() {
            let toggles = byte == b'"' && (state.is_open || is_at_start || has_just_closed);
            if toggles && is_at_start {
                state.opened_at = Some(position);
            }
            if has_just_closed && !toggles {
                let mut rest = line.as_bytes()[position..].iter().skip_while(|byte| **byte == b' ');
                state.is_malformed |= rest.next().is_some_and(|next| *next != delimiter);
            }
            state.is_open ^= toggles;
            has_just_closed = toggles && !state.is_open;
            is_at_start = !state.is_open && byte == delimiter;
        }
        state
    }

    /// Returns true if `line` is not a valid CSV row because of its quotes. Either a quote is not
    /// closed, as in `a,"b`, or text follows a closing quote, as in `a,"b"c`.
    pub(super) fn is_damaged(line: &str, delimiter: u8) -> bool {
        let state = Self::after(line, delimiter, false);
        state.is_open || state.is_malformed
    }
}

pub(super) fn cells(line: &str, delimiter: u8) -> Vec<String> {
    if !line.contains('"') {
        return line.split(char::from(delimiter)).map(|cell| cell.trim().to_owned()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(line.as_bytes());
    reader.records().flatten().next().iter().flatten().map(|cell| cell.trim().to_owned()).collect()
}

/// Splits a single line into cells. If the line has a quote that is not closed, the quote is
/// ignored. For example, `a,"b,c` has the cells `a`, `b` and `c`.
pub(super) fn cells_of_one_line(line: &str, delimiter: u8) -> Vec<String> {
    match Quoting::after(line, delimiter, false) {
        Quoting { is_open: true, opened_at: Some(quote), .. } => {
            cells(&[&line[..quote], &line[quote + 1..]].concat(), delimiter)
        }
        _ => cells(line, delimiter),
    }
}

/// Splits `text` at every character in [`DELIMITERS`], even inside quotes. Trims spaces and quotes
/// from each piece, and skips empty pieces.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split(DELIMITERS.map(char::from)).map(unquoted).filter(|piece| !piece.is_empty())
}

pub(super) fn unquoted(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '"')
}

/// Returns true if `line` is a comment, which starts with `#` or `//`.
///
/// Also returns true for two other lines that hold no data: a Markdown code fence, and the DOS
/// end-of-file character (0x1A).
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim();
    let is_a_fence =
        line.strip_prefix("```").is_some_and(|language| language.chars().all(char::is_alphabetic));
    line.starts_with('#') || line.starts_with("//") || is_a_fence || line == "\x1a"
}
