//! The labels that this thread has read lately.
//!
//! Splitting a label into words is the largest cost of the index, and the same few labels fill
//! most lines, within one answer and from one answer to the next.

use super::label::Label;
use std::cell::Cell;

const PLACES: usize = 1024;

/// The bytes before the colon, padded with zeros.
type Key = [u64; 5];

thread_local! {
    static RECENT: [Cell<Option<(Key, Label)>>; PLACES] = const { [const { Cell::new(None) }; PLACES] };
}

/// The label of the line that `text` begins with. `read` is called unless it has been seen. The
/// key is read eight bytes at a time, so it helps that `text` goes on after the line.
#[inline]
pub(super) fn label(
    text: &[u8],
    line_length: usize,
    read: impl FnOnce() -> Option<Label>,
) -> Option<Label> {
    let Some((key, length)) = key(text).filter(|(_, length)| *length < line_length) else {
        return read();
    };
    // In RWhois's `class:Key:value` the label goes on after the first colon.
    let next = text.get(length + 1).copied().unwrap_or(b' ');
    if matches!(length, 6 | 7) && next.is_ascii_alphabetic() || next == b'/' {
        return read();
    }
    // What follows the colon bears on whether unknown words are a label.
    let key = [key[0], key[1], key[2], key[3], key[4] | u64::from(next <= b' ') << 63];
    let mixed = key
        .iter()
        .fold(0_u64, |hash, word| hash.rotate_left(23) ^ word)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    RECENT.with(|recent| {
        let place = &recent[(mixed >> 54) as usize % PLACES];
        match place.get() {
            Some((seen, label))
                if seen.iter().zip(key).fold(0, |differ, (a, b)| differ | (a ^ b)) == 0
                    && label.is_closed_at(length) =>
            {
                Some(label)
            }
            _ => read().inspect(|label| {
                if label.is_closed_at(length) {
                    place.set(Some((key, *label)));
                }
            }),
        }
    })
}

#[inline]
fn key(text: &[u8]) -> Option<(Key, usize)> {
    const ONES: u64 = u64::MAX / 255;
    let mut key = Key::default();
    for (place, (slot, bytes)) in key.iter_mut().zip(text.as_chunks::<8>().0).enumerate() {
        *slot = u64::from_le_bytes(*bytes);
        let differences = *slot ^ (ONES * u64::from(b':'));
        let colons = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
        if colons != 0 {
            let before = colons.trailing_zeros() / 8;
            *slot &= (1 << (before * 8)) - 1;
            return Some((key, place * 8 + before as usize));
        }
    }
    None
}
