//! The [`Builder`] type, which writes WHOIS text to the index one section at a time.

use super::boundaries::Boundary;
use super::line::Line;
use super::open_contacts::OpenContacts;
use crate::index::fields::NoteKind;
use crate::index::writer::Writer;
use std::ops::Range;

/// Adds the fields and notes of WHOIS text to the index. The `assignment` and `destinations`
/// modules define more methods of this type.
pub(super) struct Builder<'a, 'w> {
    text: &'a str,
    pub(super) out: &'w mut Writer,
    pub(super) contacts: OpenContacts<'a>,
    /// True if the previous line was stored as a note.
    pub(super) in_note: bool,
}

impl<'a, 'w> Builder<'a, 'w> {
    pub(super) fn new(text: &'a str, out: &'w mut Writer) -> Self {
        Self { text, out, contacts: OpenContacts::default(), in_note: false }
    }

    /// Starts the next server's response, and forgets the contacts of the previous response.
    pub(super) fn apply_boundary(&mut self, boundary: Boundary) {
        match boundary {
            Boundary::NewPart => self.out.begin_part(),
            Boundary::ReplacePart => self.out.restart_part(),
        }
        (self.contacts, self.in_note) = (OpenContacts::default(), false);
    }

    /// Stores `line` as a note (text that is not a field). Consecutive note lines in one paragraph
    /// are joined into a single note.
    #[inline]
    pub(super) fn note(&mut self, line: &Line<'a>) {
        let span = self.span(line.text);
        if self.in_note && !line.starts_paragraph {
            self.out.extend_note(span.end);
        } else {
            self.out.note(NoteKind::Plain, span);
        }
        self.in_note = true;
    }

    /// Returns the position of `value` in `self.text`, as a byte range. `value` must be a slice of
    /// `self.text`.
    #[inline]
    pub(super) fn span(&self, value: &str) -> Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }
}
