//! Reads the registrant of a network in a response from TWNIC, Taiwan's registry. TWNIC prints the
//! registrant's name and address without labels, before the network's fields:
//!
//! ```text
//! Example Co., Ltd.
//! No. 1, Example Rd.
//! Taipei Taiwan 100
//!
//! Netname: EXAMPLE-NET
//! Netblock: 192.0.2.0/24
//! ```

use super::builder::Builder;
use super::label_kind::LabelKind;
use super::line::Line;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::tables::phrases::COMPANY_FORMS;
use crate::value::country::{city_and_country, is_country};
use crate::value::street::is_street_address;

/// The maximum number of lines in a registrant's name and address. A longer paragraph is assumed to
/// be a notice from the server.
const MAX_LINES: usize = 6;
/// The maximum length of one line in a registrant's name and address. A paragraph that has a longer
/// line is assumed to be a notice from the server.
const MAX_LINE_BYTES: usize = 120;

/// Returns true if the two lines are a `Netname:` line and a `Netblock:` line, in that order. TWNIC
/// starts the fields of each network with these two lines.
#[inline]
pub(super) fn begins_network(name: &Line<'_>, block: &Line<'_>) -> bool {
    name.kind() == LabelKind::SubjectField(Attr::NetworkName)
        && block.written_label().eq_ignore_ascii_case("Netblock:")
}

/// Writes a network's registrant to the index. TWNIC prints the registrant's name and address just
/// before the network's `Netname:` line, so the `above` argument must hold all lines before
/// `Netname:`.
///
/// If the lines just before `Netname:` do not look like a name and address, this function does
/// nothing.
pub(super) fn read_registrant<'a>(above: &[Line<'a>], builder: &mut Builder<'a, '_>) {
    let Some([name, address @ ..]) = registrant_lines(above) else { return };
    let entity = builder.out.entity(Roles::REGISTRANT);
    let mut push = |attr, value| builder.out.push(entity, attr, builder.span(value));
    push(Attr::Organization, name.text);
    for line in address {
        match split_city_line(line.text) {
            Some((city, country, zip)) => {
                push(Attr::City, city);
                push(Attr::Country, country);
                push(Attr::Zip, zip);
            }
            None => push(Attr::Street, line.text),
        }
    }
}

/// Returns the lines that hold the registrant's name and address. The argument must hold all lines
/// before the network's `Netname:` line.
fn registrant_lines<'s, 'a>(above: &'s [Line<'a>]) -> Option<&'s [Line<'a>]> {
    let above = &above[above.len().saturating_sub(MAX_LINES)..];
    let mut start = above.iter().rposition(|line| line.starts_paragraph)?;
    // A blank line may separate the name from the address.
    if is_address(&above[start]) {
        start = start.checked_sub(1).filter(|name| {
            above[*name].starts_paragraph && COMPANY_FORMS.occurs_in(above[*name].text)
        })?;
    }
    let lines = &above[start..];
    let is_registrant =
        lines.iter().all(|line| line.is_text() && line.text.len() <= MAX_LINE_BYTES)
            && (lines[1..].iter().any(is_address)
                || lines.len() == 1 && ends_in_company_form(lines[0].text));
    is_registrant.then_some(lines)
}

/// Returns true if `text` ends with a company suffix such as `Ltd.`
fn ends_in_company_form(text: &str) -> bool {
    COMPANY_FORMS.find(text).any(|found| found.end + 1 >= text.len())
}

fn is_address(line: &Line<'_>) -> bool {
    is_street_address(line.text) || is_country(line.text) || split_city_line(line.text).is_some()
}

/// Splits a line such as `Taipei Taiwan 100` into the city, the country and the postal code. The
/// postal code may be empty.
fn split_city_line(line: &str) -> Option<(&str, &str, &str)> {
    let (words, zip) = line.split_at(line.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (city, country) = city_and_country(words.trim_ascii_end())?;
    Some((city, country, zip))
}
