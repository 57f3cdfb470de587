//! Telephone and fax numbers. They are kept as written.

use super::filler::is_masked;
use super::text::{has_digit, split_remark};

/// The number in a value that is known to be one, without a URI's scheme, a remark or an
/// extension that has no digits. A filler, a country's prefix alone and a masked number are none.
pub(crate) fn read(value: &str) -> Option<&str> {
    let mut number =
        value.strip_prefix("tel:").or(value.strip_prefix("fax:")).unwrap_or(value).trim_ascii();
    if !number.ends_with(|c: char| c.is_ascii_digit()) {
        if is_masked(number) {
            return None;
        }
        number = without_empty_ending(number);
    }
    let digits = number.bytes().filter(u8::is_ascii_digit);
    // EPP writes `+COUNTRY.NUMBER`.
    let prefix = number
        .strip_prefix('+')
        .and_then(|rest| rest.bytes().take(4).position(|byte| byte == b'.'));
    let is_real = digits.clone().nth(3).is_some() && !is_filler(digits.skip(prefix.unwrap_or(0)));
    (is_real && !number.bytes().any(|byte| byte == b'*')).then_some(number)
}

/// `0000000`, or `123456789` with or without a zero at its end.
fn is_filler(digits: impl Iterator<Item = u8> + Clone) -> bool {
    let is = |filler: &str| digits.clone().eq(filler.bytes());
    digits.clone().all(|digit| digit == b'0') || is("123456789") || is("1234567890")
}

/// Takes off `x`, `;ext=`, `ext. null`, `[]` or `(office)`. The letters of `1-800-EXAMPLE` stay.
fn without_empty_ending(number: &str) -> &str {
    if let Some((number, _)) = split_remark(number).filter(|(_, remark)| !has_digit(remark)) {
        return number;
    }
    let digits = number.trim_end_matches(|c: char| !c.is_ascii_digit());
    let mut words = number[digits.len()..].split(|c: char| !c.is_alphabetic());
    let is_mark =
        |word: &str| ["x", "ext", "extension"].iter().any(|own| own.eq_ignore_ascii_case(word));
    if words.find(|word| !word.is_empty()).is_some_and(is_mark) { digits } else { number }
}

/// Whether a line with no label is a telephone number. A postal code has fewer digits, but for
/// the American `12345-6789`.
pub(crate) fn is_phone(text: &str) -> bool {
    let number = text.split(['x', 'X', 'e']).next().unwrap_or(text).trim_ascii();
    let digits = number.bytes().filter(u8::is_ascii_digit).count();
    let plain = number.bytes().all(|byte| byte.is_ascii_digit() || b"+-.()/ \t".contains(&byte));
    let zip_plus_four = digits == 9 && number.find('-') == Some(5);
    plain && !zip_plus_four && digits >= if number.starts_with('+') { 5 } else { 8 }
}
