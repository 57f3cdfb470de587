//! Makes one index from the texts of an answer, and keeps the parts that are about its subject.

use super::fields::{Attr, Index, Part};
use super::writer::Writer;
use super::{rdap, whois};
use crate::input::{self, InputError, MAX_INPUT_BYTES};
use crate::value::{address_range, host};
use std::borrow::Cow;
use std::rc::Rc;

/// What one server sent.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) text: Rc<String>,
    /// Whether the size limit has been applied to its bytes, which decoding can outgrow.
    pub(crate) checked: bool,
}

pub(crate) fn build(sources: &[Source]) -> Index {
    let mut writer = Writer::for_text_of(sources.iter().map(|source| source.text.len()).sum());
    let mut joined = String::new();
    for source in sources {
        let too_large = !source.checked && source.text.len() > MAX_INPUT_BYTES;
        let text = if too_large { Cow::Borrowed("") } else { input::tidy(&source.text) };
        writer.begin_part();
        if too_large {
            writer.warnings.push(InputError::TooLarge.to_string());
        } else if let Some(start) = input::json_start(&text) {
            match input::check(&text) {
                Ok(()) => rdap::read(&text[start..], &mut joined, &mut writer),
                Err(error) => writer.warnings.push(error.to_string()),
            }
        } else if let ([_], Cow::Borrowed(_)) = (sources, &text) {
            // The usual case: the spans point into the caller's own text.
            whois::read(&text, 0, &mut writer);
            return on_subject(writer.finish(Rc::clone(&source.text)));
        } else {
            let start = joined.len();
            joined.push_str(&text);
            whois::read(&joined, start, &mut writer);
        }
    }
    on_subject(writer.finish(Rc::new(joined)))
}

/// Of several networks, keeps the narrowest. Of several domains, keeps the first.
fn on_subject(mut index: Index) -> Index {
    if index.parts.len() < 2 {
        return index;
    }
    let width = |part: Part<'_>| {
        let range =
            part.root().value(Attr::Range).and_then(address_range::range).map(address_range::width);
        range.or(part.root().has(Attr::AsNumber).then_some(u128::MAX))
    };
    let name = |part: Part<'_>| part.root().value(Attr::Domain).and_then(host::to_ascii);
    let keep: Vec<bool> = if let Some(subject) = index.parts().find_map(name) {
        index.parts().map(|part| name(part).is_none_or(|own| own == subject)).collect()
    } else {
        let widths = index
            .parts()
            .enumerate()
            .filter_map(|(place, part)| Some((width(part)?, std::cmp::Reverse(place))));
        let narrowest = widths.min().map(|(_, place)| place.0);
        (0..index.parts.len())
            .map(|place| narrowest.is_none_or(|narrowest| place == narrowest))
            .collect()
    };
    let mut keep = keep.into_iter();
    index.parts.retain(|_| keep.next().unwrap_or(true));
    index
}
