//! Normalizes the special characters that terminals, editors and web pages add to text.

use super::accents::{is_combining, push_combining};
use std::borrow::Cow;

const BLOCK: usize = 128;

/// Normalizes the text, so that later stages have fewer special cases:
///
/// - Unicode spaces, Unicode line breaks and the full-width colon become their ASCII equivalents.
/// - Invisible characters, NULs and terminal colour codes are removed.
/// - A letter followed by a combining accent becomes a single character.
///
/// Most answers need no change, and are returned without being copied.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    let may_need_change = |byte: &u8| (*byte == 0) | (*byte == 0x1B) | (*byte >= 0xC2);
    // Test each whole block without an early exit, so that the compiler can vectorize the loop.
    let blocks =
        text.as_bytes().chunks(BLOCK).enumerate().filter(|(_, block)| {
            block.iter().fold(false, |seen, byte| seen | may_need_change(byte))
        });
    let offsets = blocks.flat_map(|(number, block)| {
        (0..block.len())
            .filter(|at| may_need_change(&block[*at]))
            .map(move |at| number * BLOCK + at)
    });
    let (mut out, mut copied) = (String::new(), 0);
    for at in offsets {
        if let Some((length, replacement)) = replacement_at(&text[at..]) {
            out.extend([&text[copied..at], replacement]);
            copied = at + length;
        } else if let Some(mark) =
            text[at..].chars().next().filter(|character| is_combining(*character))
        {
            out.push_str(&text[copied..at]);
            push_combining(&mut out, mark);
            copied = at + mark.len_utf8();
        }
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(out + &text[copied..]) }
}

/// Checks whether the text starts with a special character or a terminal colour code. If so,
/// returns the number of bytes to remove and the string to insert. For example, a no-break space
/// results in `(2, " ")`.
fn replacement_at(text: &str) -> Option<(usize, &'static str)> {
    if let Some(code) = text.strip_prefix("\x1b[") {
        let length = code.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b';').count();
        return code[length..].starts_with(['m', 'K']).then_some((length + 3, ""));
    }
    let first = text.chars().next()?;
    let replacement = match first {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => " ",
        '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
        '\0' | '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => "",
        '：' => ":",
        _ => return None,
    };
    Some((first.len_utf8(), replacement))
}
