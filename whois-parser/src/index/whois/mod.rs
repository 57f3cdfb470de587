//! Reads WHOIS text in one pass, and decides whose each field is.
//!
//! A label such as `Created` or `Address` means little alone. It belongs to the *block* that it
//! stands in: the lines under a heading, those after a role with a value, or an RPSL object.

mod label;
mod labelled;
mod lines;
mod meaning;
mod reader;
mod recent;
mod unlabelled;

use super::fields::Attr;
use super::writer::Writer;
use lines::Line;
use reader::Reader;

/// Reads `text[start..]` into the writer's current part, and further parts if it holds them.
pub(super) fn read(text: &str, start: usize, out: &mut Writer) {
    let mut reader = Reader::new(text, out);
    lines::for_each(&text[start..], |line| reader.line(line));
}

impl<'a> Reader<'a> {
    #[inline]
    fn label(&self, line: Line<'_>) -> Option<label::Label> {
        if self.in_note && label::is_prose(line.text) {
            return None;
        }
        let span = self.span(line.text);
        recent::label(self.text.as_bytes(), span.start, span.end, || label::read(line.text))
    }

    #[inline]
    fn line(&mut self, line: Line<'a>) {
        self.in_note &= !line.opens_paragraph;
        self.leave_finished_blocks(line);
        let used = match line.text.as_bytes()[0] {
            b'%' | b'#' | b';' => self.comment(line),
            b'>' => self.footer(line),
            _ => {
                self.label(line).is_some_and(|label| self.labelled(line, label))
                    || self.unlabelled(line)
            }
        };
        if !used {
            let span = self.span(line.text);
            match self.out.last() {
                Some((Attr::Note, note)) if self.in_note => note.end = span.end as u32,
                _ => self.out.push(self.out.root(), Attr::Note, span),
            }
        }
        self.in_note = !used;
    }
}
