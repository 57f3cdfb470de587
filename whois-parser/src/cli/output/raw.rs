//! What the servers sent.

use super::escape::for_terminal;
use whois_parser::Answer;

/// The bytes as they came, or for a terminal decoded and with control characters shown.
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
