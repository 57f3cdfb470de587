//! Validates phone and fax numbers. Their formatting is preserved.

use super::placeholder::is_masked;
use super::text::{has_digit, split_remark};

/// Returns the number from a phone or fax field. Removes a `tel:` prefix, a remark such as
/// `(office)`, and an `ext.` that has no digits after it.
///
/// Returns `None` if the value is not a usable number. Examples are the placeholder `0000000`, the
/// country code `+1` alone, and the masked number `+1.202XXXXXXX`.
pub(crate) fn read(value: &str) -> Option<&str> {
    let mut number =
        value.strip_prefix("tel:").or(value.strip_prefix("fax:")).unwrap_or(value).trim_ascii();
    if !number.ends_with(|c: char| c.is_ascii_digit()) {
        if is_masked(number) {
            return None;
        }
        number = strip_empty_suffix(number);
    }
    let digits = number.bytes().filter(u8::is_ascii_digit);
    // In the format `+COUNTRY.NUMBER`, skip the country code when checking for a placeholder.
    let prefix = number
        .strip_prefix('+')
        .and_then(|rest| rest.bytes().take(4).position(|byte| byte == b'.'));
    let is_real =
        digits.clone().nth(3).is_some() && !is_placeholder(digits.skip(prefix.unwrap_or(0)));
    (is_real && !number.bytes().any(|byte| byte == b'*')).then_some(number)
}

/// Returns true if the digits are all zeros, `123456789` or `1234567890`.
fn is_placeholder(digits: impl Iterator<Item = u8> + Clone) -> bool {
    let is = |placeholder: &str| digits.clone().eq(placeholder.bytes());
    digits.clone().all(|digit| digit == b'0') || is("123456789") || is("1234567890")
}

/// Removes useless text from the end of a phone number:
///
/// - An extension without digits is removed, such as `x`, `;ext=` or `ext. null`.
/// - A remark in brackets is removed, such as `(office)` or `[]`.
///
/// Letters that belong to the number, as in `1-800-EXAMPLE`, are kept.
fn strip_empty_suffix(number: &str) -> &str {
    if let Some((number, _)) = split_remark(number).filter(|(_, remark)| !has_digit(remark)) {
        return number;
    }
    let digits = number.trim_end_matches(|c: char| !c.is_ascii_digit());
    let mut words = number[digits.len()..].split(|c: char| !c.is_alphabetic());
    let is_mark = |word: &str| {
        ["x", "ext", "extension"].iter().any(|marker| marker.eq_ignore_ascii_case(word))
    };
    if words.find(|word| !word.is_empty()).is_some_and(is_mark) { digits } else { number }
}

/// Returns true if an unlabelled line is a phone number.
///
/// A number without a leading `+` needs at least eight digits, because a shorter number may be a
/// postal code. A long US postal code such as `12345-6789` is also rejected.
pub(crate) fn is_phone(text: &str) -> bool {
    let number = text.split(['x', 'X', 'e']).next().unwrap_or(text).trim_ascii();
    let digits = number.bytes().filter(u8::is_ascii_digit).count();
    let plain = number.bytes().all(|byte| byte.is_ascii_digit() || b"+-.()/ \t".contains(&byte));
    let zip_plus_four = digits == 9 && number.find('-') == Some(5);
    plain && !zip_plus_four && digits >= if number.starts_with('+') { 5 } else { 8 }
}
