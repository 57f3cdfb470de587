//! Extracts the plain text from an answer that was saved from a web page.

use std::borrow::Cow;

/// HTML tags that are replaced with a line break.
///
/// A tag is treated as HTML only if it is in this list, [`INLINE_TAGS`] or [`HIDDEN_TAGS`]. Other
/// text in angle brackets must be kept, because plain WHOIS answers contain values such as
/// `<desk@example.org>` and `<data not disclosed>`.
const LINE_TAGS: [&str; 17] = [
    "br", "p", "div", "pre", "tr", "li", "ul", "table", "hr", "h1", "h2", "h3", "title", "body",
    "head", "html", "textarea",
];
/// HTML tags that are removed without adding a line break.
const INLINE_TAGS: [&str; 19] = [
    "a", "b", "i", "u", "em", "strong", "span", "font", "tt", "code", "img", "td", "th", "tbody",
    "center", "meta", "link", "!doctype", "nobr",
];
/// HTML tags that are removed together with their content.
const HIDDEN_TAGS: [&str; 2] = ["script", "style"];

const MAX_TAG_BYTES: usize = 1024;

struct Tag {
    name: &'static str,
    length: usize,
    is_closing: bool,
}

pub(crate) fn may_have_markup(text: &str) -> bool {
    let bytes = text.as_bytes();
    let opens_something =
        |at: usize| bytes.get(at + 1).is_some_and(|next| *next > b' ' && *next != b'<');
    memchr::memchr2_iter(b'<', b'&', bytes).any(opens_something)
}

/// Returns the text with its HTML tags removed, or `None` if the text has no tags.
pub(crate) fn without_tags(text: &str) -> Option<String> {
    let (mut out, mut copied, mut hidden_by) = (String::new(), 0, None);
    for at in memchr::memchr_iter(b'<', text.as_bytes()) {
        let Some(tag) = (at >= copied).then(|| tag(&text[at..])).flatten() else { continue };
        if hidden_by.is_none() {
            out.push_str(&text[copied..at]);
        }
        copied = at + tag.length;
        if HIDDEN_TAGS.contains(&tag.name) && hidden_by.is_none_or(|name| name == tag.name) {
            hidden_by = (!tag.is_closing).then_some(tag.name);
        }
        // If the text already has a line break after `<br>`, do not add a second one.
        let is_at_end = text[copied..].trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
        let is_at_start = out.ends_with(['\r', '\n']) && tag.name != "br";
        match tag.name {
            "td" | "th" if tag.is_closing => out.push(' '),
            name if LINE_TAGS.contains(&name) && !is_at_end && !is_at_start => out.push('\n'),
            _ => {}
        }
    }
    (copied > 0).then(|| out + &text[copied..])
}

/// Parses the HTML tag at the start of `text`. Returns `None` if the tag is not a known one.
fn tag(text: &str) -> Option<Tag> {
    let inside = &text.as_bytes()[1..text.len().min(MAX_TAG_BYTES)];
    let is_closing = inside.first() == Some(&b'/');
    let rest = &inside[usize::from(is_closing)..];
    let name_length =
        rest.iter().take(10).position(|byte| matches!(byte, b'>' | b'/' | ..=b' '))?;
    let mut names = LINE_TAGS.into_iter().chain(INLINE_TAGS).chain(HIDDEN_TAGS);
    let name = names.find(|name| name.as_bytes().eq_ignore_ascii_case(&rest[..name_length]))?;
    let end = memchr::memchr2(b'>', b'<', inside).filter(|end| inside[*end] == b'>')?;
    Some(Tag { name, length: end + 2, is_closing })
}

/// Replaces HTML entities with their characters. For example, `&eacute;` becomes `é`.
pub(crate) fn without_entities(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_entity = |at: usize| {
        let mut name = text.as_bytes()[at + 1..].iter().take(10);
        name.find(|byte| !byte.is_ascii_alphanumeric() && **byte != b'#') == Some(&b';')
    };
    if !memchr::memchr_iter(b'&', text.as_bytes()).any(is_entity) {
        return text;
    }
    // Normalize again, because `&nbsp;` decodes to a no-break space.
    super::tidy(&html_escape::decode_html_entities(&text)).into_owned().into()
}
