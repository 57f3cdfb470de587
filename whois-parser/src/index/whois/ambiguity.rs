//! Resolves labels that have more than one meaning, by looking at the value and the previous lines.
//!
//! For example, `Name: Example Ltd` is a contact's name, but `Name: example.com` at the start of a
//! response is the domain.

use super::label;
use super::label_kind::LabelKind;
use super::line::Line;
use super::words::Separator;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::value::date::is_date;
use crate::value::host::{first_word, is_host, is_name, to_ascii};
use crate::value::numbers::{Numbers, ip_address, is_number_resource};
use crate::value::sentence;
use crate::value::text::has_digit;

/// Chooses the right `LabelKind` for a label that has several meanings. The choice depends on the
/// line's value and on the earlier lines.
///
/// For example, `remarks:` normally holds free text. But if `remarks: 192.0.2.1` directly follows a
/// name server line, the value is the IP address of that name server.
#[inline]
pub(super) fn resolve(line: &mut Line<'_>, above: &[Line<'_>]) {
    line.label.kind = match line.kind() {
        LabelKind::Subject(Attr::Domain) if line.has_value() && domain(line.value()).is_none() => {
            LabelKind::Unknown
        }
        LabelKind::Subject(Attr::Range | Attr::AsNumber) if !has_digit(line.value()) => {
            LabelKind::Ignored
        }
        LabelKind::SubjectField(Attr::NameserverAddress)
            if Numbers::addresses(line.value()).is_some() =>
        {
            LabelKind::Subject(Attr::Range)
        }
        LabelKind::SubjectField(Attr::Released) if !is_date(line.value()) => LabelKind::Unknown,
        LabelKind::Dns if above.last().is_some_and(|above| repeats_domain(line, above)) => {
            LabelKind::Ignored
        }
        LabelKind::Dns => LabelKind::SubjectField(Attr::Nameserver),
        LabelKind::Remark if above.last().is_some_and(|above| is_glue(line, above)) => {
            LabelKind::SubjectField(Attr::NameserverAddress)
        }
        LabelKind::Remark => LabelKind::Unknown,
        LabelKind::ContactField(Attr::Name)
            if line.roles() == Roles::NONE && is_domain_under_name_label(line, above) =>
        {
            LabelKind::Subject(Attr::Domain)
        }
        LabelKind::Role if is_registrant_handle(line) => LabelKind::Reference,
        LabelKind::Contact | LabelKind::ContactType => return resolve_contact(line),
        LabelKind::SubjectHeading | LabelKind::RoleDetails | LabelKind::PublicContact => {
            return resolve_heading(line);
        }
        kind => kind,
    }
}

/// Returns the domain name at the start of `value`: `example.com (active)` returns `example.com`.
///
/// Returns `None` if `value` is one of these:
///
/// - An IP address or an AS (autonomous system) number.
/// - A message from the server, such as `example.com is not registered`.
pub(super) fn domain(value: &str) -> Option<&str> {
    let name = first_word(value);
    let is_alone = name.len() == value.len();
    let is_domain = is_name(name)
        && !is_number_resource(name)
        && !name.bytes().all(|byte| byte.is_ascii_digit())
        && (is_alone || is_host(name) && sentence::verdict(value).is_none());
    is_domain.then_some(name)
}

/// Returns true if a `DNS:` line only repeats the domain name from the previous line.
///
/// A `DNS:` line normally holds a name server. But some registries use the label for the ASCII form
/// of the domain name. For example, they print `Domain: bücher.example` and then
/// `DNS: xn--bcher-kva.example`.
fn repeats_domain(line: &Line<'_>, above: &Line<'_>) -> bool {
    above.identifies_domain()
        && is_host(line.value())
        && to_ascii(above.value()) == to_ascii(line.value())
}

/// Returns true if the line holds an IP address, and the previous line describes a name server. In
/// DNS, the IP address of a name server is called a glue record.
fn is_glue(line: &Line<'_>, above: &Line<'_>) -> bool {
    matches!(above.kind(), LabelKind::SubjectField(Attr::Nameserver | Attr::NameserverAddress))
        && ip_address(line.value()).is_some()
}

/// Returns true if a `Name:` line holds the queried domain, and not a contact's name.
///
/// The value must be a host name such as `example.com`. In addition, one of these conditions must
/// be true:
///
/// - No earlier line has a known label.
/// - The previous line is a heading such as `Domain:`.
fn is_domain_under_name_label(line: &Line<'_>, above: &[Line<'_>]) -> bool {
    let is_domain_heading = |above: &Line<'_>| {
        !above.has_value()
            && (above.identifies_domain() || above.kind() == LabelKind::SubjectHeading)
    };
    let is_first = || above.iter().rev().all(|above| above.kind() == LabelKind::Unknown);
    is_host(line.value()) && (above.last().is_some_and(is_domain_heading) || is_first())
}

/// Returns true if the line holds the registrant's contact ID, as in `holder: zk4w8mtqpd`.
///
/// If the label is `holder:` in lower case and the value is a single word, the value is always an
/// ID. For example, `smith` in `holder: smith` is an ID, although it looks like a name.
fn is_registrant_handle(line: &Line<'_>) -> bool {
    line.written_label() == "holder:" && line.has_value() && !line.value().contains([' ', '\t'])
}

/// Turns a line into a heading if its value is a role. For example, `contact: technical` and
/// `Contact Type: technical` both mean the same as the heading `Technical Contact:`.
fn resolve_contact(line: &mut Line<'_>) {
    let is_type = line.kind() == LabelKind::ContactType;
    // The value of `contact:` can be a role (`admin`) or a contact ID (`ADMIN`). A value without
    // lower-case letters counts as an ID.
    let may_be_role = is_type || line.starts_paragraph && line.value().contains(char::is_lowercase);
    let named = if may_be_role && line.has_value() { label::read(line.value()) } else { None };
    match named.filter(|label| label.separator == Separator::End && label.kind == LabelKind::Role) {
        Some(role) => {
            (line.label.kind, line.label.roles) = (LabelKind::Role, role.roles);
            drop_value(line);
        }
        None if is_type => line.label.kind = LabelKind::Ignored,
        None => {}
    }
}

/// Decides whether a line with a label such as `Domain Information` is a heading. The line is a
/// heading if no value follows the label.
///
/// Text in square brackets does not count as a value. For example, in
/// `Domain Information: [ドメイン情報]`, the brackets only repeat the heading in Japanese.
fn resolve_heading(line: &mut Line<'_>) {
    if line.value().starts_with('[') && line.value().ends_with(']') {
        drop_value(line);
    }
    (line.label.kind, line.label.roles) = match (line.kind(), line.has_value()) {
        (LabelKind::RoleDetails, false) => (LabelKind::Role, line.roles()),
        (LabelKind::RoleDetails, true) => (LabelKind::ContactField(Attr::Line), line.roles()),
        (LabelKind::PublicContact, false) => (LabelKind::Role, Roles::ADMIN),
        (_, false) => (LabelKind::SubjectHeading, Roles::NONE),
        (_, true) => (LabelKind::Unknown, Roles::NONE),
    };
}

fn drop_value(line: &mut Line<'_>) {
    line.value_start = u16::try_from(line.text.len()).unwrap_or(line.value_start);
}
