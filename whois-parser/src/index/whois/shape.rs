//! Classifies each line as a field, a heading, a comment or plain text.
//!
//! A line that starts with a known word is not always a field. For example, `Registrant` can be a
//! label, but it can also be the first word of a sentence in a legal notice.
//!
//! If a line has no colon, the parser needs more evidence that the line is a field. For example,
//! `Record expires on 2031-04-21` counts as a field because a date follows the words
//! `Record expires on`.

use super::label::{self, Label};
use super::label_cache::LabelCache;
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::words::Separator;
use super::{ambiguity, listing, rwhois_line};
use crate::tables::attr::Attr;
use crate::tables::window::{self, Window};
use crate::value::date::is_date;
use crate::value::host::{is_host, leading_host};
use crate::value::text::split_remark;

/// Parses `line.text`, and sets the fields `label`, `value_start` and `shape` of `line`.
///
/// The `above` argument must hold all earlier lines. The `window` argument must be a copy of the
/// line's first bytes, which is faster to search than the text itself.
#[inline]
pub(super) fn read(
    line: &mut Line<'_>,
    above: &[Line<'_>],
    window: Window,
    cache: &mut LabelCache,
) {
    let neighbour = above.last().filter(|_| !line.starts_paragraph);
    let delimiter = window.either(b':', b']').trailing_zeros() as usize;
    let label = if delimiter < line.text.len().min(window::WIDTH) {
        cache.label(line.text, window, delimiter)
    } else if is_prose(line.text, window, neighbour) || is_plain_value(line.text, window) {
        None
    } else {
        label::read(line.text)
    };
    let Some(label) = label else { return read_text(line) };
    line.label = label;
    line.value_start = value_start(line.text, label, window);
    if let Some(class) = label.class {
        (line.label.kind, line.shape) = (rwhois_line::label_kind(line, class), Shape::Rwhois);
        return;
    }
    if label.separator != Separator::Delimiter && !is_label_without_delimiter(line, neighbour) {
        return read_text(line);
    }
    if let Some(field) = field_after_heading(line) {
        (line.text, line.label) = field;
        line.value_start = value_start(line.text, line.label, Window::at(line.text.as_bytes()));
    }
    ambiguity::resolve(line, above);
    line.shape = match line.label.separator {
        _ if line.has_value() || !can_be_heading(line) => Shape::Field,
        Separator::End => Shape::BareHeading,
        _ => Shape::Heading,
    };
}

/// Extracts a field that follows a heading on the same line, such as
/// `Relevant dates: Registered on: 02-Oct-2025`. Copying text from a web page can join two lines in
/// this way.
///
/// Returns the field's text (`Registered on: 02-Oct-2025`) and the field's label.
#[inline]
fn field_after_heading<'a>(line: &Line<'a>) -> Option<(&'a str, Label)> {
    let value =
        (line.kind() == LabelKind::SubjectHeading && line.has_value()).then(|| line.value())?;
    let is_known =
        |label: &Label| label.separator == Separator::Delimiter && label.kind != LabelKind::Unknown;
    Some((value, label::read(value).filter(is_known)?))
}

#[inline]
fn read_text(line: &mut Line<'_>) {
    (line.label, line.value_start) = (Label::NONE, 0);
    line.shape = if listing::is_row(line.text) { Shape::Listing } else { Shape::Text };
}

/// Returns the byte offset in `line` where the value starts. The offset is after any padding, such
/// as the dots in `Status....active`.
///
/// Some servers print their response as YAML, with lines such as `address: |-` or `contact: !tag`.
/// Here `|-` and `!tag` are only YAML syntax, so this function treats the value as empty.
#[inline]
fn value_start(line: &str, label: Label, window: Window) -> u16 {
    let blanks = window.either(b' ', b'\t').checked_shr(label.end.into()).unwrap_or(0);
    let after_blanks = usize::from(label.end) + blanks.trailing_ones() as usize;
    let mut value = &line[after_blanks.min(line.len())..];
    // Keep a leading `::`, because it can be the start of an IPv6 address.
    if let [..=b'#' | b'.' | b':' | b'|', ..] = value.as_bytes()
        && !value.starts_with("::")
    {
        value = without_leader(value);
        let is_tag = |tag: &str| tag.bytes().all(|byte| byte.is_ascii_alphabetic());
        if value == "|-" || value.strip_prefix('!').is_some_and(is_tag) {
            value = "";
        }
    }
    u16::try_from(line.len() - value.len()).unwrap_or(label.end.into())
}

/// Removes the padding before a value: for example, `....: active` becomes `active`. Padding
/// consists of white space, dots, colons and `#`.
///
/// A single `.` or `#` directly before a letter or digit is part of the value. For example, the
/// name `.EX Registry` and the apartment number `#12-34` are not changed.
fn without_leader(value: &str) -> &str {
    match value.strip_prefix(['.', '#']) {
        Some(rest) if rest.starts_with(char::is_alphanumeric) => value,
        _ => value.trim_start_matches(|c: char| c <= ' ' || matches!(c, '.' | ':' | '#')),
    }
}

/// Returns true if `line` looks like part of a sentence, for example in a legal notice. The caller
/// does not search these lines for a label, which saves time.
///
/// Call this only if the line's first 64 bytes contain no character that can end a label, such as
/// the `:` in `Status:` or the `]` in `[Status]`.
///
/// A short line is prose only if it seems to finish a sentence. That is, it must start with a
/// lower-case letter, and it must follow a long line that has no label.
///
/// A long line is normally prose. But if it has a tab, a row of dots or similar padding near its
/// start, it may be a field such as `Status....active`.
#[inline]
fn is_prose(line: &str, window: Window, above: Option<&Line<'_>>) -> bool {
    let bytes = line.as_bytes();
    if bytes.len() <= 56 {
        let is_sentence = |above: &Line<'_>| above.shape == Shape::Text && above.text.len() > 56;
        return bytes[0].is_ascii_lowercase() && above.is_some_and(is_sentence);
    }
    let padding = window.either(b' ', b'.');
    let gaps = padding & padding >> 1 & padding >> 2 | window.either(b'\t', b'#');
    // A long remark in parentheses can push a label's colon beyond the end of the window.
    let has_late_colon = || window.either(b'(', b'(') != 0 && memchr::memchr(b':', bytes).is_some();
    gaps << 16 == 0 && !has_late_colon()
}

/// Returns true if `line` looks like a value without a label, such as a phone number, a host name
/// or an email address.
#[inline]
fn is_plain_value(line: &str, window: Window) -> bool {
    let before = |places: u64| (places.trailing_zeros() as usize) < line.len();
    let dots = window.either(b'.', b'@');
    let is_dotted_word =
        before(dots) && !before(dots & dots >> 1) && !before(window.either(b' ', b'\t'));
    is_dotted_word || matches!(line.as_bytes()[0], b'0'..=b'9' | b'+')
}

/// Returns true if `line` starts with a comment character such as `%`. In that case, also sets
/// `line.shape` to `Comment`, `Footer` or `Heading`.
#[inline]
pub(super) fn read_comment(line: &mut Line<'_>) -> bool {
    line.shape = match line.text.as_bytes() {
        [b'>', .., b'<', b'<', b'<'] => Shape::Footer,
        [b'%' | b'#' | b';' | b'>', ..] => Shape::Comment,
        _ => return false,
    };
    if line.text.ends_with(':') {
        read_heading_in_comment(line);
    }
    true
}

/// Turns a comment such as `% Technical Contact:` into a heading.
fn read_heading_in_comment(line: &mut Line<'_>) {
    let text = line.text[1..].trim_ascii_start();
    let Some(label) = label::read(text) else { return };
    if usize::from(label.end) == text.len()
        && matches!(label.kind, LabelKind::Role | LabelKind::RoleDetails)
    {
        let label = Label { kind: LabelKind::Role, ..label };
        *line = Line { text, label, value_start: label.end.into(), shape: Shape::Heading, ..*line };
    }
}

/// Returns true if the known words at the start of a line are a label, although no colon follows
/// them.
///
/// For many labels, the value must have the expected type. For example, `Record expires on` is a
/// label only if a date follows, as in `Record expires on 2031-04-21`.
///
/// The `above` argument is the previous line of the same paragraph.
fn is_label_without_delimiter(line: &Line<'_>, above: Option<&Line<'_>>) -> bool {
    let (separator, value) = (line.label.separator, line.value());
    let follows_prose = above.is_some_and(|above| match above.shape {
        Shape::Text => !line.is_indented_under(above) && above.text.len() > 40,
        shape => shape == Shape::Comment,
    });
    if separator == Separator::End {
        let is_on_a_line_of_its_own =
            matches!(line.kind(), LabelKind::ContactField(Attr::Name | Attr::Street));
        // The last word of a wrapped sentence can also be alone on a line.
        let ends_a_sentence = line.text.ends_with(['.', ','])
            || follows_prose && !line.text.as_bytes()[0].is_ascii_uppercase();
        return (can_be_heading(line) || is_on_a_line_of_its_own) && !ends_a_sentence;
    }
    match line.kind() {
        // Without a colon, "Last updated on" describes the server's database, and not the domain.
        LabelKind::SharedField(Attr::Updated) => {
            let ends_with_on = line.written_label().to_ascii_lowercase().ends_with("on");
            separator == Separator::Gap && !ends_with_on && is_date(value)
        }
        LabelKind::SubjectField(
            Attr::Created | Attr::Updated | Attr::Expires | Attr::RegistrarExpires,
        )
        | LabelKind::SharedField(Attr::Created) => is_date(value),
        LabelKind::Subject(Attr::Domain) => {
            // A status can follow the name: `Domain EXAMPLE.KG (ACTIVE)`.
            let name = split_remark(value).map_or(value, |(name, _)| name);
            is_host(name) && (separator == Separator::Gap || line.starts_paragraph)
        }
        LabelKind::SubjectField(Attr::Nameserver) | LabelKind::Dns => {
            leading_host(value).is_some() && (separator == Separator::Gap || !follows_prose)
        }
        LabelKind::ContactField(Attr::Phone | Attr::Fax) => {
            value.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '('))
        }
        LabelKind::Unknown | LabelKind::Remark => false,
        kind => {
            let has_leader = line.text[usize::from(line.label.end)..].starts_with(['.', '#']);
            let is_among_fields = above.is_some_and(|above| match above.shape {
                Shape::Field if above.kind() == LabelKind::Unknown && above.label.end > 32 => false,
                Shape::Field | Shape::Heading | Shape::BareHeading => line.indent <= above.indent,
                _ => false,
            });
            match separator {
                Separator::Gap => {
                    has_leader || is_among_fields || above.is_none() && line.indent == 0
                }
                _ => has_leader && !follows_prose && matches!(kind, LabelKind::ContactField(_)),
            }
        }
    }
}

/// Returns true if the label of `line` can be the heading of a block. For example, `Registrant:`
/// can be a heading, but `Phone:` cannot.
fn can_be_heading(line: &Line<'_>) -> bool {
    match line.kind() {
        LabelKind::Role
        | LabelKind::RoleDetails
        | LabelKind::PublicContact
        | LabelKind::SubjectHeading => true,
        LabelKind::SubjectField(Attr::Nameserver) => true,
        LabelKind::Reference
        | LabelKind::SubjectField(Attr::DnsKey)
        | LabelKind::SharedField(Attr::Dnssec) => {
            line.starts_paragraph && line.label.separator == Separator::Delimiter
        }
        LabelKind::Contact => line.label.separator == Separator::Delimiter,
        LabelKind::SubjectField(Attr::ReferralWhois) => {
            line.starts_paragraph && line.label.separator == Separator::Delimiter
        }
        LabelKind::Unknown => line.label.separator == Separator::End,
        _ => false,
    }
}
