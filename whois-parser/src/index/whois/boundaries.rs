//! Finds where each response starts, in text that contains the responses of several WHOIS servers.
//!
//! - A response normally names its domain or network only once. So if a later section has another
//!   line such as `Domain Name: example.com`, that section starts a new response.
//! - After a footer such as `>>> Last update of WHOIS database <<<`, the next recognized field
//!   starts a new response.
//! - The line `Connecting to SERVER...` starts a new response. Sysinternals `whois`, a client for
//!   Windows, prints that line.

use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::owners::{Owner, SubjectKind};
use super::sections::Section;
use crate::index::writer::Writer;
use crate::tables::attr::Attr;

/// A place in the text where another server's response starts. The variant says what to do with the
/// fields of the previous response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Boundary {
    /// Keep the previous response's fields, and start a new `IndexPart` for the new response.
    NewPart,
    /// Discard the previous response's fields, because that response was only an introduction to
    /// the new response.
    ReplacePart,
}

#[derive(Default)]
pub(super) struct Boundaries<'a> {
    /// The line that identified the domain or network of the current response.
    subject: Option<Line<'a>>,
    is_after_footer: bool,
}

impl<'a> Boundaries<'a> {
    pub(super) fn subject_kind(&self) -> Option<SubjectKind> {
        let line = self.subject?;
        Some(if line.identifies_domain() { SubjectKind::Domain } else { SubjectKind::Network })
    }

    /// Returns a boundary if a new response starts with `section`.
    pub(super) fn boundary_before(
        &mut self,
        section: &Section<'_, 'a>,
        owner: Owner,
        out: &Writer,
    ) -> Option<Boundary> {
        let named = match owner {
            Owner::Subject => section.body.iter().find(|line| identifies_subject(line)),
            _ => None,
        };
        if let Some(named) = named {
            return self.boundary_before_subject(named, out);
        }
        let begins_answer = match section.body {
            [line] if line.shape == Shape::Connection => {
                self.subject.is_some() || out.has_fields_besides_name()
            }
            _ => self.is_after_footer && has_fields(section),
        };
        begins_answer.then(|| {
            *self = Self::default();
            Boundary::NewPart
        })
    }

    /// Returns a boundary if a line such as `Domain Name: example.com` starts a new response. Call
    /// this only for a line that identifies a domain or network.
    ///
    /// The first such line never starts a new response.
    pub(super) fn boundary_before_subject(
        &mut self,
        named: &Line<'a>,
        out: &Writer,
    ) -> Option<Boundary> {
        let boundary =
            self.subject.replace(*named).and_then(|earlier| boundary_between(&earlier, named, out));
        self.is_after_footer &= boundary.is_none();
        boundary
    }

    /// Returns `Boundary::ReplacePart` if the section ends with `source: IANA`, so that the caller
    /// discards the record that this line ends.
    ///
    /// IANA is the organization that manages top-level domains. In a lookup of `example.com`, WHOIS
    /// clients often print IANA's record of `.com` before the response that the user asked for.
    ///
    /// If IANA's record is at the end of the text, this function returns `None`, and the caller
    /// keeps the record.
    ///
    /// This function also remembers whether `section` ends with a footer such as
    /// `>>> Last update ... <<<`. The first field after a footer starts a new response.
    pub(super) fn boundary_after(&mut self, section: &Section<'_, 'a>) -> Option<Boundary> {
        let last = section.body.last()?;
        self.is_after_footer |= last.shape == Shape::Footer && self.subject.is_some();
        let ends_iana_record =
            last.kind() == LabelKind::RpslSource && last.value().eq_ignore_ascii_case("IANA");
        if !ends_iana_record || section.is_last {
            return None;
        }
        *self = Self::default();
        Some(Boundary::ReplacePart)
    }
}

/// Returns true if `line` identifies what a response is about: a domain, an IP range or an AS
/// (autonomous system) number. An example is `Domain Name: example.com`.
pub(super) fn identifies_subject(line: &Line<'_>) -> bool {
    line.shape == Shape::Listing
        || matches!(line.shape, Shape::Field | Shape::Rwhois)
            && matches!(line.kind(), LabelKind::Subject(_))
}

fn has_fields(section: &Section<'_, '_>) -> bool {
    let is_known =
        |line: &Line<'_>| !matches!(line.kind(), LabelKind::Unknown | LabelKind::Ignored);
    section.heading.into_iter().chain(section.body).any(is_known)
}

/// Returns a boundary if two lines such as `Domain Name: example.com` belong to different
/// responses. Each line must identify a domain or network.
///
/// If no other field has been read yet, two domain lines with different labels normally belong to
/// one response. For example, `Domain: bücher.example` and `ASCII Domain: xn--bcher-kva.example`
/// are two spellings of one domain.
fn boundary_between(earlier: &Line<'_>, named: &Line<'_>, out: &Writer) -> Option<Boundary> {
    if earlier.label.is_in_other_script() && !named.label.is_in_other_script() {
        // The response was in a script such as Korean, and is repeated in English from here on.
        return Some(Boundary::ReplacePart);
    }
    let is_another_name = earlier.written_label() == named.written_label()
        && earlier.has_value()
        && earlier.value() != named.value();
    let is_network = named.kind() != LabelKind::Subject(Attr::Domain);
    (out.has_fields_besides_name() || is_another_name || is_network).then_some(Boundary::NewPart)
}
