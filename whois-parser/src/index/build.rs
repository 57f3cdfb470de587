//! Builds an [`Index`], which holds the fields of the servers' responses. This module detects
//! whether each response is WHOIS or RDAP, and calls the reader for that format.

use super::fields::Index;
use super::writer::Writer;
use super::{rdap, subject, whois};
use crate::input::{self, InputError, MAX_INPUT_BYTES};
use std::borrow::Cow;
use std::rc::Rc;

/// The decoded text of one server's response.
#[derive(Clone, Debug)]
pub(crate) struct InputText {
    pub(crate) text: Rc<String>,
    /// True if the size of the response was already checked, before its bytes were decoded to
    /// UTF-8.
    ///
    /// Decoding can make a response longer, so a second check could reject a response that was
    /// within the size limit. For example, `é` is one byte in Latin-1 but two bytes in UTF-8.
    pub(crate) size_checked: bool,
    /// The HTTP status, such as 404, if an RDAP server answered with an error. The HTTP status
    /// overrides the `errorCode` in the JSON body.
    pub(crate) error_status: Option<u16>,
}

/// A response that has been cleaned up and classified by format.
pub(super) enum Prepared<'a> {
    Whois(Cow<'a, str>),
    /// WHOIS text that was extracted from an HTML page.
    WebPage(String),
    Json(Cow<'a, str>),
    TooLarge,
}

impl InputText {
    /// Cleans up the text, and detects whether it is plain WHOIS, an HTML page or JSON.
    pub(super) fn prepare(&self) -> Prepared<'_> {
        if !self.size_checked && self.text.len() > MAX_INPUT_BYTES {
            return Prepared::TooLarge;
        }
        let text = input::tidy(&self.text);
        // If a WHOIS record comes before the JSON, read the whole response as WHOIS. The JSON is
        // then only part of a notice that the WHOIS server printed.
        let json_start = input::json_start(&text);
        if let Some(start) = json_start.filter(|start| !whois::has_subject(&text[..*start])) {
            return Prepared::Json(match text {
                Cow::Borrowed(text) => Cow::Borrowed(&text[start..]),
                Cow::Owned(mut text) => Cow::Owned(text.split_off(start)),
            });
        }
        if !input::may_have_markup(&text) {
            return Prepared::Whois(text);
        }
        match input::without_tags(&text) {
            Some(page) => Prepared::WebPage(input::without_entities(page.into()).into_owned()),
            None => Prepared::Whois(input::without_entities(text)),
        }
    }
}

/// Builds one index from all the responses about a domain or network. Each element of `sources` is
/// one server's response.
///
/// If there are responses from both a registry and a registrar, the registry's response must be
/// first in `sources`.
pub(crate) fn build(sources: &[InputText]) -> Index {
    let mut writer =
        Writer::with_capacity_for(sources.iter().map(|source| source.text.len()).sum());
    let mut joined = String::new();
    for source in sources {
        writer.begin_part();
        if let Some(status) = source.error_status {
            rdap::read_error(status, &input::tidy(&source.text), &mut joined, &mut writer);
            continue;
        }
        match source.prepare() {
            // In the usual case there is one WHOIS response, and it needed no cleanup. The index
            // then shares the caller's string instead of copying it.
            Prepared::Whois(Cow::Borrowed(text)) if sources.len() == 1 => {
                whois::read(text, 0, &mut writer);
                return subject::keep_one_subject(writer.finish(Rc::clone(&source.text)));
            }
            Prepared::Whois(text) => append_whois(&text, &mut joined, &mut writer),
            Prepared::WebPage(text) => {
                writer.is_web_page |= writer.is_first_part();
                append_whois(&text, &mut joined, &mut writer);
            }
            Prepared::Json(json) => rdap::read(&json, &mut joined, &mut writer),
            Prepared::TooLarge => writer.warnings.push(InputError::TooLarge.to_string()),
        }
    }
    subject::keep_one_subject(writer.finish(Rc::new(joined)))
}

fn append_whois(text: &str, joined: &mut String, writer: &mut Writer) {
    let start = joined.len();
    joined.push_str(text);
    whois::read(joined, start, writer);
}
