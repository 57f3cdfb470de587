//! Limits on the size and nesting of the input, and detection of JSON.

use serde::de::IgnoredAny;

/// The maximum size of an answer that the parser accepts: 8 MiB.
///
/// Up to this limit, the parser's time and memory use grow about linearly with the size of the
/// answer.
pub const MAX_INPUT_BYTES: usize = 8 << 20;

/// The maximum nesting depth of JSON arrays and objects that the parser accepts.
pub const MAX_JSON_DEPTH: usize = 64;

/// The maximum number of bytes that [`opens_an_object`] reads to find the first key of a JSON
/// object. The limit leaves room for white space and for an enclosing array, as in `[ { "key"`.
const MAX_BYTES_BEFORE_FIRST_KEY: usize = 256;

/// The error returned when [`Parser::from_bytes`](crate::Parser::from_bytes) rejects its input.
///
/// ```
/// use whois_parser::{InputError, MAX_INPUT_BYTES, Parser};
///
/// let bytes = vec![b'a'; MAX_INPUT_BYTES + 1];
/// assert_eq!(Parser::from_bytes(&bytes).unwrap_err(), InputError::TooLarge);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// The input is larger than [`MAX_INPUT_BYTES`].
    #[error("the answer is larger than the limit of {} MiB", MAX_INPUT_BYTES >> 20)]
    TooLarge,
    /// The input is JSON that is nested deeper than [`MAX_JSON_DEPTH`].
    #[error("the JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels")]
    TooDeep,
    /// The input is binary data, such as an archive or an image.
    #[error("the input is binary data, not text")]
    NotText,
}

/// Returns the byte offset at which a JSON document starts, or `None` if the text is not JSON. The
/// offset is not always 0, because a saved answer may start with a shell prompt or HTTP headers.
pub(crate) fn json_start(text: &str) -> Option<usize> {
    let blank = text.len() - text.trim_ascii_start().len();
    let head = &text.as_bytes()[..text.len().min(blank + 2048)];
    let begins_a_line = |at: &usize| *at == blank || matches!(head[at - 1], b'\n' | b'\r');
    let mut openings = memchr::memchr2_iter(b'{', b'[', head).filter(begins_a_line);
    openings.find(|at| opens_an_object(&text[*at..]) || *at == blank && is_json(&text[blank..]))
}

/// Returns true if the text starts with a JSON object, as in `{"key"`. The object may be inside an
/// array, as in `[{"key"`. White space is ignored.
fn opens_an_object(text: &str) -> bool {
    let inside =
        text.bytes().take(MAX_BYTES_BEFORE_FIRST_KEY).filter(|byte| !byte.is_ascii_whitespace());
    inside.skip_while(|byte| *byte == b'[').take(2).eq(*b"{\"")
}

/// Returns true if the text looks like JSON. Any text that starts with `{` counts.
///
/// If the text starts with `[`, it must parse as a JSON array, although the array may be truncated.
/// This check is needed because a WHOIS answer can start with a label such as `[Domain Name]`.
fn is_json(text: &str) -> bool {
    let is_whole_or_cut_off =
        || serde_json::from_str::<IgnoredAny>(text).err().is_none_or(|error| error.is_eof());
    text.starts_with('{') || is_whole_or_cut_off()
}

/// Returns an error if the text is JSON that is nested deeper than [`MAX_JSON_DEPTH`].
pub(crate) fn check(text: &str) -> Result<(), InputError> {
    let Some(start) = json_start(text) else { return Ok(()) };
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for byte in text[start..].bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_JSON_DEPTH {
            return Err(InputError::TooDeep);
        }
    }
    Ok(())
}
