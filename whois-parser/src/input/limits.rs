//! What the parser refuses.

use serde::de::IgnoredAny;

/// The largest answer that is read: 8 MiB.
pub const MAX_INPUT_BYTES: usize = 8 << 20;

/// The deepest nesting of JSON arrays and objects that is read.
pub const MAX_JSON_DEPTH: usize = 64;

/// Room for the brackets and the indent before the first name of a document.
const MAX_OPENING_BYTES: usize = 256;

/// Why an input was not read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// It is larger than [`MAX_INPUT_BYTES`].
    #[error("the answer is larger than the limit of {} MiB", MAX_INPUT_BYTES >> 20)]
    TooLarge,
    /// It is JSON nested deeper than [`MAX_JSON_DEPTH`].
    #[error("the JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels")]
    TooDeep,
    /// It is binary data, such as an archive or an image.
    #[error("the input is binary data, not text")]
    NotText,
}

/// Where the JSON of an answer begins. A shell prompt or HTTP headers may stand above it.
pub(crate) fn json_start(text: &str) -> Option<usize> {
    let blank = text.len() - text.trim_ascii_start().len();
    let head = &text.as_bytes()[..text.len().min(blank + 2048)];
    let begins_a_line = |at: &usize| *at == blank || matches!(head[at - 1], b'\n' | b'\r');
    let mut openings = memchr::memchr2_iter(b'{', b'[', head).filter(begins_a_line);
    openings.find(|at| opens_an_object(&text[*at..]) || *at == blank && is_json(&text[blank..]))
}

/// `{"name"`, perhaps in an array.
fn opens_an_object(text: &str) -> bool {
    let inside = text.bytes().take(MAX_OPENING_BYTES).filter(|byte| !byte.is_ascii_whitespace());
    inside.skip_while(|byte| *byte == b'[').take(2).eq(*b"{\"")
}

/// A bracket also opens a label, as in `[Domain Name]`, and a line of a notice.
fn is_json(text: &str) -> bool {
    let is_whole_or_cut_off =
        || serde_json::from_str::<IgnoredAny>(text).err().is_none_or(|error| error.is_eof());
    text.starts_with('{') || is_whole_or_cut_off()
}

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
