//! The [`Line`] type: one line of WHOIS text, split into a label and a value.

use super::label::Label;
use super::label_kind::LabelKind;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;

/// The syntactic kind of a line.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Shape {
    /// A label and its value, as in `Status: active`. The label may be unknown, and the value may
    /// be empty.
    Field,
    /// A line such as `Registrant:`, which has only a label and can be the heading of the lines
    /// below it.
    Heading,
    /// A possible heading without a colon, such as `Billing Contact`. The same words can also be a
    /// contact's name, so the `sections` module decides later whether the line really is a heading.
    BareHeading,
    /// A line without a label.
    Text,
    /// A line that starts with `%`, `#`, `;` or `>`.
    Comment,
    /// A line such as `>>> Last update of WHOIS database <<<`, which a server prints after its last
    /// field.
    Footer,
    /// A row in a list of networks. The `listing` module shows an example.
    Listing,
    /// The non-English copy of a field that appears twice. For example, a registry prints a field
    /// with a Korean label, and repeats the field on the next line with an English label. The
    /// parser reads only the English copy.
    Translated,
    /// An attribute of an RWhois object, such as `network:Org-Name:Example`.
    Rwhois,
    /// `Connecting to SERVER...`, which the Sysinternals `whois` client prints before each
    /// response.
    Connection,
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// The text of the line, without surrounding white space. It is never empty.
    ///
    /// Consecutive comment lines become one `Line`, so the text of a comment can contain line
    /// breaks.
    pub(super) text: &'a str,
    pub(super) label: Label,
    /// The byte offset in `text` where the value starts.
    pub(super) value_start: u16,
    /// The width of the leading white space. A tab counts as 8 columns.
    pub(super) indent: u16,
    pub(super) shape: Shape,
    /// True if the line is the first line of a paragraph. Blank lines separate paragraphs.
    pub(super) starts_paragraph: bool,
}

impl<'a> Line<'a> {
    pub(super) fn kind(&self) -> LabelKind {
        self.label.kind
    }

    pub(super) fn roles(&self) -> Roles {
        self.label.roles
    }

    /// Returns the text after the label, without any surrounding double quotes.
    #[inline(always)]
    pub(super) fn value(&self) -> &'a str {
        let value = &self.text[usize::from(self.value_start)..];
        match value.as_bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'"') => &value[1..value.len() - 1],
            _ => value,
        }
    }

    pub(super) fn has_value(&self) -> bool {
        usize::from(self.value_start) < self.text.len()
    }

    /// Returns the label as it appears in the text, with its punctuation. Examples are `Status:`
    /// and `[Status]`.
    pub(super) fn written_label(&self) -> &'a str {
        &self.text[..usize::from(self.label.end)]
    }

    /// Returns true if the line has no label.
    ///
    /// Also returns true for a line such as `Billing Contact`, which looks like a heading but has
    /// no colon. In the body of a section, such a line is ordinary text, and may be a contact's
    /// name.
    pub(super) fn is_text(&self) -> bool {
        matches!(self.shape, Shape::Text | Shape::BareHeading)
    }

    /// Returns true for a contact field whose label names no role: true for `Email:`, but false for
    /// `Admin Email:`.
    pub(super) fn is_roleless_contact_field(&self) -> bool {
        self.shape == Shape::Field
            && matches!(self.kind(), LabelKind::ContactField(_))
            && self.roles() == Roles::NONE
    }

    pub(super) fn identifies_domain(&self) -> bool {
        self.kind() == LabelKind::Subject(Attr::Domain)
    }

    /// Returns the text of the line without a leading `- ` list marker.
    pub(super) fn item(&self) -> &'a str {
        self.text.strip_prefix("- ").unwrap_or(self.text)
    }

    pub(super) fn is_indented_under(&self, other: &Self) -> bool {
        self.indent > other.indent
    }
}
