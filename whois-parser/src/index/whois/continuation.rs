//! Decides whether a field's value continues on the next line, as this address does:
//!
//! ```text
//! Address: 1 Example Street
//!          Exampletown
//! ```

use super::destinations::{Destination, SectionState};
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::owners::Owner;
use super::words::Separator;
use crate::tables::attr::Attr;
use crate::tables::phrases::DNSSEC_VALUES;
use crate::value::date::is_date;
use crate::value::host::{first_word, is_host, leading_host};
use crate::value::link::is_url;

/// Quickly checks whether a line could continue the value of the previous field. If this function
/// returns true, the caller asks [`continues_value`] for the final decision.
///
/// Normally, only a line without a label can continue a value.
///
/// Street addresses are an exception, because a piece of an address such as `No:12` looks like a
/// field with the unknown label `No`. So an indented line with an unknown label can continue a
/// street address.
#[inline]
pub(super) fn may_continue_value(destination: Destination, next: &Line<'_>) -> bool {
    let is_in_address =
        matches!(destination, Destination::Field(_, Attr::Street)) && next.indent > 0;
    next.is_text()
        || is_in_address && next.shape == Shape::Field && next.kind() == LabelKind::Unknown
}

/// Returns true if the line after a field continues that field's value.
///
/// The `is_first_value` argument must be true if no text of the value has been read yet. An example
/// is the line `active` directly below an empty `Status:`.
pub(super) fn continues_value(
    field: &Line<'_>,
    destination: Destination,
    next: &Line<'_>,
    is_first_value: bool,
    state: &SectionState<'_, '_>,
) -> bool {
    // In a block of name servers, a label without a value can introduce a list of other hosts.
    // Those hosts are the value of that label, and must not become name servers of the domain.
    if state.owner == Owner::NameServers && !field.has_value() && !next.starts_paragraph {
        return true;
    }
    let (Destination::Field(_, attr) | Destination::Fallback(_, attr)) = destination else {
        return next.is_indented_under(field);
    };
    let is_indented_under = next.is_indented_under(field);
    let is_below_label = !field.has_value() && !next.starts_paragraph;
    match attr {
        Attr::Nameserver if is_indented_under => {
            leading_host(next.item()).is_some() || next.text.starts_with(':')
        }
        // Text that was copied from a web page may have lost its indentation.
        Attr::Nameserver => !next.starts_paragraph && is_host(next.text) && !is_url(next.text),
        Attr::Domain => is_first_value && is_host(first_word(next.text)),
        Attr::Street if !next.is_text() => is_indented_under,
        Attr::Street => {
            is_indented_under || state.section.heading.is_some() && !next.starts_paragraph
        }
        Attr::Status => {
            is_indented_under || is_first_value && is_below_label && next.text.len() < 50
        }
        Attr::DnsKey => is_indented_under || next.text.starts_with("- "),
        Attr::Created | Attr::Updated | Attr::Expires | Attr::RegistrarExpires | Attr::Released => {
            is_first_value && (is_indented_under || is_below_label && is_bare_date(next.text))
        }
        Attr::Dnssec => {
            is_first_value
                && (is_indented_under || is_below_label && DNSSEC_VALUES.whole(next.text).is_some())
        }
        _ => {
            is_first_value
                && (is_indented_under || is_below_label && field.label.separator == Separator::End)
        }
    }
}

/// Returns true if `line` seems to contain only a date. Returns false for a sentence that mentions
/// a date.
fn is_bare_date(line: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    (line.starts_with(is_digit) || line.ends_with(is_digit) && line.len() < 32) && is_date(line)
}
