//! What the parser refuses.

/// The largest answer that is read: 8 MiB.
pub const MAX_INPUT_BYTES: usize = 8 << 20;

/// The deepest nesting of JSON arrays and objects that is read.
pub const MAX_JSON_DEPTH: usize = 64;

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
    let at = memchr::memchr2_iter(b'{', b'[', head).find(|at| {
        let begins_a_line = *at == blank || matches!(head[at - 1], b'\n' | b'\r');
        begins_a_line && (head[*at] == b'{' || is_array(&text[at + 1..]))
    })?;
    let inside = text[at..].trim_start_matches(['{', '[', ' ', '\t', '\r', '\n']);
    (at == blank || inside.starts_with('"')).then_some(at)
}

/// Whether what follows a bracket is JSON, and no label such as `[Domain Name]`.
fn is_array(inside: &str) -> bool {
    let inside = inside.trim_ascii_start();
    let after_numbers =
        || inside.trim_start_matches(|c: char| c.is_ascii_digit() || ", ".contains(c));
    inside.starts_with(['{', '[', '"'])
        || after_numbers().strip_prefix(']').is_some_and(|rest| rest.trim_ascii_start().is_empty())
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
