//! Composes a letter and a combining character into one character, as Unicode NFC does.
//!
//! macOS and some editors save `é` as two characters: `e` and the accent U+0301. The parser
//! recognizes a word such as `créé` only if each `é` is a single character.
//!
//! The values in the parsed record also use the single character `é`.

use icu_normalizer::properties::CanonicalCompositionBorrowed;

/// Returns true for a combining character, which is displayed as part of the character before it.
/// These combining characters are recognized:
///
/// - Accents, such as U+0301 (acute accent).
/// - The Arabic hamza and madda.
/// - The vowels and final consonants of Korean syllables.
/// - Japanese voicing marks.
pub(super) fn is_combining(character: char) -> bool {
    matches!(u32::from(character), 0x300..=0x36F | 0x653..=0x655 | 0x1161..=0x11C2 | 0x3099..=0x309A)
}

/// Appends a combining character to the text. If Unicode allows it, the character is merged with
/// the last letter. For example, appending U+0301 to `cafe` results in `café`.
pub(super) fn push_combining(text: &mut String, mark: char) {
    let mut before = text.chars().rev();
    // In JSON, a letter after a backslash belongs to an escape such as `\n`, and must not change.
    let letter = before.next().filter(|last| last.is_alphabetic() && before.next() != Some('\\'));
    match letter.and_then(|letter| CanonicalCompositionBorrowed::new().compose(letter, mark)) {
        Some(both) => {
            text.pop();
            text.push(both);
        }
        None => text.push(mark),
    }
}
