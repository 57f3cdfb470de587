//! Parses one line of an RWhois response. The syntax is `class:Attribute[;type]:value` (RFC 2167,
//! section 3.4), as in `network:Org-Name:Example`.

use super::label_kind::LabelKind;
use super::line::Line;
use crate::tables::attr::Attr;
use crate::value::host::is_name;
use crate::value::numbers::Numbers;
use crate::value::text::has_digit;

/// The object classes that RWhois servers commonly use.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum RwhoisClass {
    Network,
    Domain,
    Contact,
    Organization,
    Host,
    Referral,
}

/// Returns the class called `name`, ignoring letter case.
#[inline]
pub(super) fn class_named(name: &[u8]) -> Option<RwhoisClass> {
    let is = |class: &str| name.eq_ignore_ascii_case(class.as_bytes());
    match name.first()? | 0x20 {
        b'n' if is("network") => Some(RwhoisClass::Network),
        b'd' if is("domain") => Some(RwhoisClass::Domain),
        b'c' if is("contact") => Some(RwhoisClass::Contact),
        b'o' if is("organization") || is("org") => Some(RwhoisClass::Organization),
        b'h' if is("host") => Some(RwhoisClass::Host),
        b'r' if is("referral") => Some(RwhoisClass::Referral),
        _ => None,
    }
}

/// Parses the prefix of an RWhois line. For example, `network:Org-Name:Example` results in
/// `RwhoisClass::Network` and 8, which is the length of `network:`.
///
/// Returns `None` if `line` is not an RWhois line.
#[inline]
pub(super) fn class_prefix(line: &[u8]) -> Option<(RwhoisClass, usize)> {
    let colon = line.iter().take("organization:".len()).position(|byte| *byte == b':')?;
    let (class, rest) = (class_named(&line[..colon])?, &line[colon + 1..]);
    // Digits, spaces, slashes and parentheses are allowed only in an attribute name that starts
    // with a capital letter. Otherwise `fd00` in `network:fd00::/8` would be read as an attribute.
    let is_capitalized = rest.first()?.is_ascii_uppercase();
    let is_in_name = |byte: &u8| {
        byte.is_ascii_alphabetic()
            || b"-_;".contains(byte)
            || is_capitalized && (byte.is_ascii_digit() || b" /()".contains(byte))
    };
    let (name, after) = rest.split_at(rest.iter().position(|byte| !is_in_name(byte))?);
    let is_attribute = !name.is_empty() && after.starts_with(b":") && !after.starts_with(b"://");
    is_attribute.then_some((class, colon + 1))
}

/// Returns the attribute's name: `Tech-Contact` for `network:Tech-Contact;I:DESK-1`.
pub(super) fn attribute<'a>(line: &Line<'a>) -> &'a str {
    line.text.split([':', ';']).nth(1).unwrap_or_default()
}

/// Returns true if the line's attribute name ends with `;I`, such as `Tech-Contact;I`. In RWhois,
/// that suffix declares that the value is the ID of another object.
pub(super) fn is_marked_as_id(line: &Line<'_>) -> bool {
    line.written_label().ends_with(";I:")
}

/// Returns the kind of field that an RWhois line holds. The `class` argument is the line's first
/// word, such as `network` in `network:Org-Name:Example`.
///
/// The meaning of a label depends on the class. For example, `domain:Domain-Name:example.com`
/// identifies the queried domain. The parser ignores `network:Domain-Name:example.com`, because
/// that line is only a detail of a network.
pub(super) fn label_kind(line: &Line<'_>, class: RwhoisClass) -> LabelKind {
    let value = line.value();
    match (line.kind(), class) {
        (LabelKind::Unknown | LabelKind::Remark, _) => LabelKind::Unknown,
        _ if !line.has_value() => LabelKind::Ignored,
        (kind @ LabelKind::SubjectField(Attr::ReferralWhois), RwhoisClass::Referral) => kind,
        (_, RwhoisClass::Referral) => LabelKind::Ignored,
        (kind @ LabelKind::Subject(Attr::Domain), RwhoisClass::Domain) if is_name(value) => kind,
        (kind @ LabelKind::Subject(Attr::Range), RwhoisClass::Network) if has_digit(value) => kind,
        (LabelKind::Subject(Attr::AsNumber), RwhoisClass::Network) => {
            LabelKind::SubjectField(Attr::Origin)
        }
        (LabelKind::Subject(_), _) => LabelKind::Ignored,
        (LabelKind::SubjectField(Attr::NameserverAddress), RwhoisClass::Network)
            if Numbers::addresses(value).is_some() =>
        {
            LabelKind::Subject(Attr::Range)
        }
        (kind, _) => kind,
    }
}
