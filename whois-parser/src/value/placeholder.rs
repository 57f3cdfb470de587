//! Distinguishes real values from placeholders such as `N/A` and `REDACTED FOR PRIVACY`.

use crate::tables::phrases::{
    COMPANY_FORMS, Content, NOTICE_WORDS, PLACEHOLDERS, PROXY_SERVICES, REDACTIONS,
    WITHHELD_IN_OTHER_SCRIPTS,
};

const MAX_PLACEHOLDER_BYTES: usize = 48;

/// Classifies a field's value as real data, a blank (`N/A`), a redaction (`REDACTED FOR PRIVACY`)
/// or an error message (`contact not found`).
///
/// The name of a privacy service counts as real data. A privacy service registers domains for
/// customers who want to stay anonymous, so the service is the official registrant.
pub(crate) fn content(text: &str) -> Content {
    let is_latin = text.bytes().next().is_none_or(|first| first.is_ascii());
    if is_masked(text) || !is_latin && is_notice_in_other_script(text) {
        return Content::Redacted;
    }
    if matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'+', b'0'..=b'9', ..]) {
        return Content::Data;
    }
    match placeholder(text) {
        Some(content) => content,
        None if REDACTIONS.occurs_in(text) && !is_proxy_service(text) => Content::Redacted,
        None if text.contains(char::is_alphanumeric) => Content::Data,
        None => Content::Blank,
    }
}

pub(crate) fn is_data(text: &str) -> bool {
    content(text) == Content::Data
}

/// Classifies a value that is only a placeholder, such as `N/A`. Returns `None` for other values.
///
/// A value may also consist of two placeholders, such as `Private Private`, because some servers
/// replace a person's first name and last name separately.
fn placeholder(text: &str) -> Option<Content> {
    let first = (text.len() <= MAX_PLACEHOLDER_BYTES).then(|| PLACEHOLDERS.prefix(text))??;
    let rest = &text[first.end..];
    let is_all = !rest.contains(char::is_alphanumeric) || PLACEHOLDERS.whole(rest).is_some();
    is_all.then_some(first.meaning)
}

/// Returns true if the text is a redaction notice in a non-Latin script, such as 非公開 ("not
/// public").
///
/// Returns false if the text contains 公司 ("company"), because such text is probably the name of a
/// company that offers a privacy service.
fn is_notice_in_other_script(text: &str) -> bool {
    WITHHELD_IN_OTHER_SCRIPTS.iter().any(|words| text.contains(words)) && !text.contains("公司")
}

/// Returns true if the text is the name of a privacy service, such as `Withheld Example Ltd`.
/// Without this check, the word "Withheld" would make the name look like a redaction notice.
fn is_proxy_service(text: &str) -> bool {
    !NOTICE_WORDS.occurs_in(text)
        && (COMPANY_FORMS.occurs_in(text) || PROXY_SERVICES.occurs_in(text))
}

/// Returns true if the value is partly masked, as in `J*** D***`, `王*` or `+1.202XXXXXXX`.
pub(crate) fn is_masked(text: &str) -> bool {
    if text.ends_with("XXXX") || text.ends_with("xxxx") || text.ends_with("••") {
        return true;
    }
    if memchr::memchr(b'*', text.as_bytes()).is_none() {
        return false;
    }
    // Asterisks around a text are only emphasis. A single asterisk in ASCII text may belong to a
    // brand name.
    let is_emphasized =
        text.starts_with('*') && text.ends_with('*') && text.contains(char::is_alphabetic);
    let inside = if is_emphasized { text.trim_matches('*') } else { text };
    inside.contains("**") || !inside.is_ascii() && inside.contains('*')
}
