//! The helper that writes the values, notes and warnings of an RDAP response to the index.

use super::json::Json;
use crate::index::fields::{AttrSet, NoteKind};
use crate::index::writer::{EntityId, Writer};
use crate::record::Availability;
use crate::tables::attr::Attr;
use crate::value::text::excerpt;

/// The maximum number of warnings that the RDAP reader adds.
///
/// A parsed record can hold only a limited number of warnings. Warnings about malformed JSON must
/// leave space for other warnings, such as a warning about an unreadable date.
const MAX_WARNINGS: usize = 8;

pub(super) struct RdapReader<'a> {
    /// The text of all values and notes, copied from the JSON. Each field in the index is a byte
    /// range of this string.
    text: &'a mut String,
    pub(super) out: &'a mut Writer,
    has_written: bool,
    /// The fields of the current domain or contact whose real values the server has replaced. The
    /// `push` method does not write these fields to the index.
    ///
    /// For example, a server may declare that it replaced a contact's email address with an
    /// anonymous address (RFC 9537).
    pub(super) replaced: AttrSet,
}

impl<'a> RdapReader<'a> {
    pub(super) fn new(text: &'a mut String, out: &'a mut Writer) -> Self {
        Self { text, out, has_written: false, replaced: AttrSet::default() }
    }

    /// Starts a new `IndexPart`, which will hold the next JSON document or search result.
    ///
    /// The first call does nothing, because `index::build` starts an `IndexPart` before it calls
    /// the RDAP reader.
    pub(super) fn begin_part(&mut self) {
        if std::mem::replace(&mut self.has_written, true) {
            self.out.begin_part();
        }
    }

    pub(super) fn warn_not_rdap(&mut self, json: Json<'_>) {
        let mut warning = "the JSON is no RDAP domain, IP network, AS number or error".to_owned();
        if let Some(class) = json.get("objectClassName").text() {
            warning += &format!(": its class is {}", excerpt(class));
        }
        self.warn(warning);
    }

    pub(super) fn warn_unreadable(&mut self, what: &str) {
        self.warn(format!("{what} cannot be read, and is left out"));
    }

    pub(super) fn warn(&mut self, warning: String) {
        if self.out.warnings.len() < MAX_WARNINGS && !self.out.warnings.contains(&warning) {
            self.out.warnings.push(warning);
        }
    }

    /// Sets the domain's availability if this is the first response, and otherwise does nothing.
    /// The first response comes from the registry, and only the registry knows for certain whether
    /// a domain exists.
    pub(super) fn set_verdict(&mut self, verdict: Availability) {
        if self.out.is_first_part() {
            self.out.verdict = Some(verdict);
        }
    }

    /// Joins the strings in `lines` with spaces, and stores the result as one note.
    pub(super) fn note(&mut self, kind: NoteKind, lines: Json<'_>) {
        let start = self.text.len();
        for line in lines.texts().map(str::trim).filter(|line| !line.is_empty()) {
            if self.text.len() > start {
                self.text.push(' ');
            }
            self.text.push_str(line);
        }
        if self.text.len() > start {
            self.out.note(kind, start..self.text.len());
        }
    }

    pub(super) fn push(&mut self, entity: EntityId, attr: Attr, value: &str) {
        let (start, value) = (self.text.len(), value.trim());
        if !value.is_empty() && !self.replaced.has(attr) {
            self.text.push_str(value);
            self.out.push(entity, attr, start..self.text.len());
        }
    }

    pub(super) fn push_fallback(&mut self, entity: EntityId, attr: Attr, value: Json<'_>) {
        let start = self.text.len();
        self.text.push_str(value.text().unwrap_or_default().trim());
        self.out.push_fallback(entity, attr, start..self.text.len());
    }

    pub(super) fn push_all(&mut self, entity: EntityId, attr: Attr, values: Json<'_>) {
        values.texts().for_each(|text| self.push(entity, attr, text));
    }
}
