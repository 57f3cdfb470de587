//! Makes one index from the texts of an answer.

use super::fields::Index;
use super::writer::Writer;
use super::{rdap, subject, whois};
use crate::input::{self, InputError, MAX_INPUT_BYTES};
use std::borrow::Cow;
use std::rc::Rc;

/// What one server sent.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) text: Rc<String>,
    /// Whether the size limit has been applied to its bytes, which decoding can outgrow.
    pub(crate) checked: bool,
    /// The HTTP status of an RDAP error, which counts for more than the text that came with it.
    pub(crate) error_status: Option<u16>,
}

/// A source's text, tidied for its reader.
pub(super) enum Prepared<'a> {
    Whois(Cow<'a, str>),
    /// WHOIS text that was taken out of HTML.
    WebPage(String),
    Json(Cow<'a, str>),
    TooLarge,
}

impl Source {
    pub(super) fn prepare(&self) -> Prepared<'_> {
        if !self.checked && self.text.len() > MAX_INPUT_BYTES {
            return Prepared::TooLarge;
        }
        let text = input::tidy(&self.text);
        // JSON below a WHOIS record is a part of its notice.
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

pub(crate) fn build(sources: &[Source]) -> Index {
    let mut writer = Writer::for_text_of(sources.iter().map(|source| source.text.len()).sum());
    let mut joined = String::new();
    for source in sources {
        writer.begin_part();
        if let Some(status) = source.error_status {
            rdap::read_error(status, &input::tidy(&source.text), &mut joined, &mut writer);
            continue;
        }
        match source.prepare() {
            // The usual case: the spans point into the caller's own text.
            Prepared::Whois(Cow::Borrowed(text)) if sources.len() == 1 => {
                whois::read(text, 0, &mut writer);
                return subject::keep_one(writer.finish(Rc::clone(&source.text)));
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
    subject::keep_one(writer.finish(Rc::new(joined)))
}

fn append_whois(text: &str, joined: &mut String, writer: &mut Writer) {
    let start = joined.len();
    joined.push_str(text);
    whois::read(joined, start, writer);
}
