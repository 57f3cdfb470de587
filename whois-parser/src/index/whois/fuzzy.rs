//! Recognizes a label that has exactly one unknown word. The known words are in the table
//! [`WORDS`].
//!
//! - If the unknown word has one typo, the parser corrects the typo. For example, it reads
//!   `Expiratoin Date` as `Expiration Date`.
//! - If the unknown word only adds detail, the parser skips the word. For example, it reads
//!   `Registrant Daytime Phone` as `Registrant Phone`.
//! - The parser never skips the first word of a label, because that word usually says what the
//!   field describes. For example, `Warranty Expiry Date` is not the domain's expiry date.

use super::label_kind::{self, LabelKind};
use super::words;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::tables::labels::{CONTACT, INFO, UNRELATED, WORDS, WordFlags};

const MAX_WORDS: usize = 6;
const MAX_BARE_HEADING_BYTES: usize = 48;

/// The minimum length of a word in which the parser corrects a typo. Unrelated short words often
/// differ by only one letter. For example, `Rate` is not a typo for `Date`.
const MIN_MISSPELT_LETTERS: usize = 6;

/// How a label was matched against the word tables.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum MatchKind {
    /// The default for every label that is not `Loose` or `OtherScript`. Examples are
    /// `Expiration Date`, the typo `Expiratoin Date`, and the unknown label `Favourite Colour`.
    Words,
    /// The parser skipped one unknown word, such as `Daytime` in `Registrant Daytime Phone`.
    ///
    /// Skipping a word is a guess, so the field has low priority. For example, a `Registrant Phone`
    /// line overrides a `Registrant Daytime Phone` line.
    Loose,
    /// The whole label was found in the table of non-Latin labels.
    OtherScript,
}

/// The only unknown word in a label.
struct UnknownWord<'a> {
    word: &'a str,
    /// The combined flags of the label's known words.
    others: WordFlags,
    is_first: bool,
    is_last: bool,
}

impl<'a> UnknownWord<'a> {
    fn in_label(label: &'a str) -> Option<Self> {
        let all = || label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let count = all().count();
        if count > MAX_WORDS || label.contains(',') {
            return None;
        }
        for (position, word) in all().enumerate() {
            let start = word.as_ptr().addr() - label.as_ptr().addr();
            let before = words::whole(&label[..start]);
            let after = before.and_then(|_| words::whole(&label[start + word.len()..]));
            if let Some((before, after)) = before.zip(after) {
                let (is_first, is_last) = (position == 0, position + 1 == count);
                return Some(Self { word, others: before | after, is_first, is_last });
            }
        }
        None
    }

    /// Tries to correct one typo in the unknown word, for example from `Expiratoin` to
    /// `Expiration`. On success, returns the meanings of all words in the corrected label, as bit
    /// flags.
    fn as_misspelt(&self) -> Option<WordFlags> {
        if self.word.len() < MIN_MISSPELT_LETTERS {
            return None;
        }
        Some(self.others | WORDS.misspelt(self.word)?)
    }

    /// Returns true if the unknown word can be skipped without changing what the label means.
    fn is_qualifier(&self) -> bool {
        if self.is_first {
            return false;
        }
        match label_kind::from_flags(self.others) {
            // A wrong guess is harmless here, because the parser later checks that the value really
            // is an email address or a phone number.
            (LabelKind::ContactField(Attr::Email | Attr::Phone | Attr::Fax), _) => true,
            // A label such as `address-loc` holds the same field in the local script.
            (LabelKind::ContactField(_), _) if self.word.eq_ignore_ascii_case("loc") => true,
            // An ID with an extra word in its label is usually a tax or company number.
            (LabelKind::ContactField(Attr::Id | Attr::IanaId), _) => false,
            (LabelKind::ContactField(_), roles) => roles != Roles::NONE && !self.is_last,
            (LabelKind::Role | LabelKind::RoleDetails, _) => {
                self.others & (CONTACT | INFO) != 0 && !self.is_last
            }
            (LabelKind::SubjectField(Attr::Created | Attr::Updated | Attr::Expires), _) => true,
            (LabelKind::SubjectField(Attr::RegistrarExpires), _) => true,
            (LabelKind::SharedField(Attr::Created | Attr::Updated), Roles::NONE) => true,
            _ => false,
        }
    }
}

/// Tries to recognize a label that has one unknown word, either by correcting a typo in that word
/// or by skipping the word.
///
/// On success, returns the meanings of the label's words as bit flags. The `MatchKind` is `Words`
/// if this function corrected a typo, and `Loose` if it skipped the word.
pub(super) fn label(label: &str) -> Option<(WordFlags, MatchKind)> {
    let unknown = UnknownWord::in_label(label)?;
    if let Some(flags) = unknown.as_misspelt() {
        return Some((flags, MatchKind::Words));
    }
    unknown.is_qualifier().then_some((unknown.others, MatchKind::Loose))
}

/// Tries to recognize a heading such as `Marketing Contact`, which has an unknown word and no
/// colon.
///
/// The line must end with a word that is common at the end of headings, such as `Contact` or
/// `Information`.
///
/// Returns the meanings of the heading's words as bit flags.
///
/// A contact's heading with an unknown role, such as `Marketing Contact`, results in the flag
/// `UNRELATED`. The parser must recognize such a heading, or it would add the marketing contact's
/// fields to the previous contact.
pub(super) fn bare_heading(line: &str) -> Option<WordFlags> {
    if line.len() > MAX_BARE_HEADING_BYTES {
        return None;
    }
    let (_, last_word) = line.split_at(line.bytes().rposition(|byte| byte == b' ')? + 1);
    let last = WORDS.whole(last_word).filter(|flags| flags & (CONTACT | INFO) != 0)?;
    if line.contains(|c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | '@')) {
        return None;
    }
    match label(line) {
        Some((flags, _)) => Some(flags),
        None => (last == CONTACT).then_some(UNRELATED),
    }
}
