//! Finds the encoding of an answer, and decodes it.

use super::limits::{InputError, MAX_INPUT_BYTES};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};
use std::borrow::Cow;

/// More text than this does not make the detector's guess better.
const SAMPLE_BYTES: usize = 16 << 10;

/// Decodes an answer. `legacy` is asked for a likely encoding only when the bytes do not show
/// theirs; it gets the text with all but ASCII left out, and a detector that takes a TLD as a hint.
pub(crate) fn decode(
    bytes: &[u8],
    legacy: impl FnOnce(String, &dyn Fn(Option<&str>) -> &'static Encoding) -> &'static Encoding,
) -> Result<String, InputError> {
    if bytes.len() > MAX_INPUT_BYTES {
        return Err(InputError::TooLarge);
    }
    let head = &bytes[..bytes.len().min(1024)];
    if let Some(marked) =
        Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head))
    {
        return Ok(marked.decode(bytes).0.into_owned());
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
        // UTF-8 that was cut off inside its last character.
        return Ok(String::from_utf8_lossy(bytes).into_owned());
    }
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let (utf8, other): (Vec<_>, Vec<_>) =
        lines().filter(|line| !line.is_ascii()).partition(|line| is_mostly_utf8(line));
    // A registry's part and a registrar's may differ, but a legacy line can be UTF-8 by chance.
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
        legacy(ascii, &|tld| detector.guess(tld.map(str::as_bytes), Utf8Detection::Deny));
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

/// Answers are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd * 4 > head.len() && even * 8 < odd => Some(UTF_16LE),
        (even, odd) if even * 4 > head.len() && odd * 8 < even => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether a line is UTF-8 but for a stray byte or so.
fn is_mostly_utf8(line: &[u8]) -> bool {
    let wide: usize = line
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    wide >= 4 * line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}
