//! The `raw` format: the replies as the servers sent them.

use super::escape::for_terminal;
use whois_parser::Answer;

/// Returns the servers' replies, one after another. If `to_terminal` is true, converts the replies
/// to UTF-8 and escapes their control characters.
pub(super) fn record(answer: &Answer, to_terminal: bool) -> Vec<u8> {
    let mut out = Vec::new();
    for part in answer.parts() {
        if to_terminal {
            out.extend(for_terminal(&part.text().replace("\r\n", "\n"), &['\n', '\t']).bytes());
        } else {
            out.extend(part.bytes());
        }
        if !out.ends_with(b"\n") {
            out.push(b'\n');
        }
    }
    out
}
