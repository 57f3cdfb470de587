//! Lists the labels of WHOIS text with their original spelling, including unknown labels.

use super::label::numbering;
use super::line::{Line, Shape};
use super::{lines, rwhois_line};
use crate::index::visit::Visit;

/// Calls `visit` once for each line of `text` that has a label. For example, for `Status: active`,
/// `visit` receives the label `Status` and the value `active`.
///
/// If a value has several lines, `visit` receives each line as a separate value of the same label.
pub(in crate::index) fn visit_labels(text: &str, visit: &mut Visit<'_>) {
    let lines = lines::read(text);
    let mut rest = &lines[..];
    while let Some((line, below)) = rest.split_first() {
        rest = below;
        if !matches!(
            line.shape,
            Shape::Field | Shape::Heading | Shape::BareHeading | Shape::Translated | Shape::Rwhois
        ) {
            continue;
        }
        let is_continuation = |(at, next): &(usize, &Line<'_>)| {
            let is_below_label = !line.has_value() && (*at == 0 || !next.starts_paragraph);
            let is_in_reach = !next.starts_paragraph || *at == 0 && next.is_indented_under(line);
            next.is_text()
                && is_in_reach
                && (next.is_indented_under(line) || is_below_label && next.shape == Shape::Text)
        };
        let (more, after) =
            below.split_at(below.iter().enumerate().take_while(is_continuation).count());
        visit(name(line), &mut std::iter::once(line.value()).chain(more.iter().map(Line::item)));
        rest = after;
    }
}

/// Returns the label without list markers and punctuation: `a. [Domain Name]` becomes
/// `Domain Name`.
fn name<'a>(line: &Line<'a>) -> &'a str {
    if line.shape == Shape::Rwhois {
        return rwhois_line::attribute(line);
    }
    let label = &line.written_label()[numbering(line.text.as_bytes()).min(line.label.end.into())..];
    label.trim_start_matches('[').trim_end_matches([':', ']', '.', ' ', '\t'])
}
