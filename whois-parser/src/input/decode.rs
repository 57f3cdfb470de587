//! Detects the text encoding of an answer, and decodes the answer.

use super::limits::{InputError, MAX_INPUT_BYTES};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};
use std::borrow::Cow;

/// The maximum number of bytes that are used to guess an answer's encoding. A larger sample would
/// not improve the guess.
const SAMPLE_BYTES: usize = 16 << 10;

/// Decodes the bytes of an answer into a string.
///
/// If the bytes are not UTF-8, UTF-16 or ISO-2022-JP, this function calls `choose_encoding` to pick
/// a legacy encoding such as Windows-1252.
///
/// The `choose_encoding` callback receives two arguments:
///
/// - The first argument is the start of the answer, with its non-ASCII bytes removed. The callback
///   can parse this text to find the domain's TLD.
/// - The second argument is a function that guesses the encoding. The callback can pass the TLD to
///   this function to improve the guess.
pub(crate) fn decode(
    bytes: &[u8],
    choose_encoding: impl FnOnce(
        String,
        &dyn Fn(Option<&str>) -> &'static Encoding,
    ) -> &'static Encoding,
) -> Result<String, InputError> {
    if bytes.len() > MAX_INPUT_BYTES {
        return Err(InputError::TooLarge);
    }
    let head = &bytes[..bytes.len().min(1024)];
    if let Some(utf_encoding) = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or_else(|| detect_utf16_without_bom(head))
    {
        return Ok(utf_encoding.decode(bytes).0.into_owned());
    }
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 0x10..=0x19)).count();
    if controls > 2 && controls * 32 > head.len() {
        return Err(InputError::NotText);
    }
    if bytes.is_ascii() && memchr::memmem::find(bytes, b"\x1b$").is_some() {
        return Ok(ISO_2022_JP.decode(bytes).0.into_owned());
    }
    let error = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => error,
    };
    if error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii() {
        // The text is UTF-8, but was truncated in the middle of its last character.
        return Ok(String::from_utf8_lossy(bytes).into_owned());
    }
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let (utf8, other): (Vec<_>, Vec<_>) =
        lines().filter(|line| !line.is_ascii()).partition(|line| is_mostly_utf8(line));
    // The registry's reply and the registrar's reply may use different encodings. But a line in a
    // legacy encoding can also be valid UTF-8 by chance. So treat the text as mixed only if at
    // least a third of its non-ASCII lines are UTF-8.
    let mixed = utf8.len() * 2 >= other.len();
    let mut sample: Vec<u8> = other
        .iter()
        .chain(utf8.iter().filter(|_| !mixed))
        .copied()
        .flatten()
        .copied()
        .take(SAMPLE_BYTES)
        .collect();
    sample.push(b'\n');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let ascii = bytes
        .iter()
        .filter(|byte| byte.is_ascii())
        .take(SAMPLE_BYTES)
        .map(|byte| char::from(*byte))
        .collect();
    let encoding =
        choose_encoding(ascii, &|tld| detector.guess(tld.map(str::as_bytes), Utf8Detection::Deny));
    let decoded = lines().map(|line| {
        let legacy = |bytes| encoding.decode_without_bom_handling(bytes).0;
        if mixed && is_mostly_utf8(line) {
            line.utf8_chunks()
                .flat_map(|chunk| [Cow::Borrowed(chunk.valid()), legacy(chunk.invalid())])
                .collect::<String>()
                .into()
        } else {
            legacy(line)
        }
    });
    Ok(decoded.collect())
}

/// Detects UTF-16 that has no byte order mark, by counting zero bytes. An answer has mostly ASCII
/// characters, and in UTF-16 each of those has one zero byte.
fn detect_utf16_without_bom(head: &[u8]) -> Option<&'static Encoding> {
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd * 4 > head.len() && even * 8 < odd => Some(UTF_16LE),
        (even, odd) if even * 4 > head.len() && odd * 8 < even => Some(UTF_16BE),
        _ => None,
    }
}

/// Returns true if the line is UTF-8 apart from a few invalid bytes. The line must have at least
/// four valid non-ASCII characters for each invalid byte.
fn is_mostly_utf8(line: &[u8]) -> bool {
    let non_ascii_chars: usize = line
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    non_ascii_chars >= 4 * line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}
