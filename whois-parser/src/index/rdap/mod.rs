//! Reads RDAP responses (RFC 9083) into the index. RDAP is the JSON-based successor of WHOIS.
//!
//! For example, `{"ldhName": "example.com"}` produces the same field as the WHOIS line
//! `Domain Name: example.com`.

mod entities;
mod events;
mod jcard;
mod json;
mod links;
mod member_names;
mod object;
mod reader;
mod redaction;
mod server;

use super::fields::NoteKind;
use super::writer::Writer;
use crate::record::Availability;
use crate::value::text::excerpt;
use json::{Documents, Json};
pub(super) use member_names::visit_labels;
use reader::RdapReader;

/// The JSON keys that hold the results of an RDAP search (RFC 9083, section 8). There is one key
/// each for domains, IP networks and AS numbers.
const SEARCH_RESULTS: [&str; 3] = ["domainSearchResults", "ipSearchResults", "autnumSearchResults"];

/// Reads the RDAP response `json`, and writes its fields and notes to `out`.
///
/// The text of each field or note is appended to the `text` buffer. The index stores only a byte
/// range in that buffer.
///
/// `json` can hold several JSON documents, one after another or in an array. The parser assumes
/// that the first document comes from the registry, and that later documents come from the
/// registrar.
pub(super) fn read(json: &str, text: &mut String, out: &mut Writer) {
    let documents = Documents::read(json);
    text.reserve(json.len() / 4);
    let mut reader = RdapReader::new(text, out);
    for top in documents.iter() {
        if top.items().next().is_none() {
            reader.warn_not_rdap(top);
        }
        top.items().for_each(|document| reader.document(document));
    }
    out.warnings.extend(documents.problem);
}

/// Reads an RDAP response that has an HTTP error status.
///
/// Sets the domain's availability from `status`: for example, 404 means available. A message in the
/// body, such as `example.com is reserved`, can later override that availability.
///
/// `json` is the body of the response, and may be empty. Its messages are stored as notes.
pub(super) fn read_error(status: u16, json: &str, text: &mut String, out: &mut Writer) {
    let mut reader = RdapReader::new(text, out);
    if let Some(error) = Documents::read(json).iter().next() {
        reader.notices(error);
        reader.error_notes(error);
    }
    reader.set_verdict(availability_of_error(Some(status)));
}

fn availability_of_error(code: Option<u16>) -> Availability {
    match code {
        Some(404) => Availability::Available,
        Some(429) => Availability::Throttled,
        Some(400 | 422) => Availability::Invalid,
        _ => Availability::Unavailable,
    }
}

impl RdapReader<'_> {
    fn document(&mut self, document: Json<'_>) {
        if !document.is_object() {
            return self.warn_not_rdap(document);
        }
        self.begin_part();
        self.notices(document);
        let code = document.get("errorCode");
        if !code.is_null() {
            self.error_notes(document);
            return self.set_verdict(availability_of_error(
                code.text().and_then(|code| code.parse().ok()),
            ));
        }
        let lists = document.members().filter(|(name, _)| SEARCH_RESULTS.contains(name));
        let mut results = lists.flat_map(|(_, list)| list.items());
        self.object(results.next().unwrap_or(document));
        for result in results {
            self.begin_part();
            self.object(result);
        }
    }

    fn notices(&mut self, document: Json<'_>) {
        for notice in document.get("notices").items() {
            self.note(NoteKind::Title, notice.get("title"));
            self.note(NoteKind::Notice, notice.get("description"));
        }
        self.warn_of_truncation(document);
    }

    /// Adds a warning if the server says that it truncated the response.
    ///
    /// There is no warning if the server's reason contains "authorization" or "policy". Those words
    /// usually mean that the server withheld only contact data, and the `redaction` module already
    /// detects withheld contacts.
    fn warn_of_truncation(&mut self, document: Json<'_>) {
        let notes = document.get("notices").items().chain(document.get("remarks").items());
        for kind in notes.filter_map(|note| note.get("type").text()) {
            if redaction::is_truncation(kind)
                && !kind.contains("authorization")
                && !kind.contains("policy")
            {
                self.warn(format!("the server has left data out: {}", excerpt(kind)));
            }
        }
    }

    /// Stores the description, title and remarks of an RDAP error (RFC 9083, section 6) as notes.
    fn error_notes(&mut self, error: Json<'_>) {
        for line in error.get("description").items() {
            self.note(NoteKind::Plain, line);
        }
        self.note(NoteKind::Plain, error.get("title"));
        for remark in error.get("remarks").items() {
            self.note(NoteKind::Title, remark.get("title"));
            self.note(NoteKind::Title, remark.get("description"));
        }
    }
}
