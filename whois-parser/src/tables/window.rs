//! Searches 64 bytes of text at once with SIMD instructions.
//!
//! SIMD is faster here than a loop over single bytes. WHOIS lines are short and vary in length, so
//! the CPU usually mispredicts where such a loop ends. Comparing exactly 64 bytes avoids that
//! branch misprediction.

use wide::u8x16;

pub(crate) const WIDTH: usize = 64;
pub(crate) const PREFIX_BYTES: usize = 48;

/// The first [`WIDTH`] bytes of a text. A shorter text is padded with line feeds.
///
/// The search methods return a bit mask, in which bit `n` is set if byte `n` matches.
#[derive(Clone, Copy)]
pub(crate) struct Window([u8x16; WIDTH / 16]);

impl Window {
    #[inline(always)]
    pub(crate) fn at(text: &[u8]) -> Self {
        match text.first_chunk() {
            Some(bytes) => Self::of(bytes),
            None => Self::padded(text),
        }
    }

    #[inline(always)]
    fn of(bytes: &[u8; WIDTH]) -> Self {
        let (chunks, _) = bytes.as_chunks::<16>();
        Self(std::array::from_fn(|place| u8x16::from_array(chunks[place])))
    }

    fn padded(text: &[u8]) -> Self {
        let mut bytes = [b'\n'; WIDTH];
        bytes[..text.len()].copy_from_slice(text);
        Self::of(&bytes)
    }

    #[inline(always)]
    fn mask(self, test: impl Fn(u8x16) -> u8x16) -> u64 {
        let [a, b, c, d] = self.0;
        let bits = |lane: u8x16| u64::from(test(lane).to_bitmask());
        bits(a) | bits(b) << 16 | bits(c) << 32 | bits(d) << 48
    }

    /// Returns a mask of the bytes that are equal to `a` or `b`.
    #[inline(always)]
    pub(crate) fn either(self, a: u8, b: u8) -> u64 {
        self.mask(|lane| lane.simd_eq(u8x16::splat(a)) | lane.simd_eq(u8x16::splat(b)))
    }

    /// Returns a mask of the bytes in the range `first..=last`.
    #[inline(always)]
    pub(crate) fn between(self, first: u8, last: u8) -> u64 {
        let most = u8x16::splat(last - first);
        self.mask(|lane| (lane - u8x16::splat(first)).saturating_sub(most).simd_eq(u8x16::ZERO))
    }

    /// Returns the length in bytes of the first line of `text`, without its line break. `self` must
    /// be the result of `Window::at(text)`.
    #[inline(always)]
    pub(crate) fn line_length(self, text: &[u8]) -> usize {
        match self.either(b'\n', b'\r') {
            0 => {
                WIDTH + memchr::memchr2(b'\n', b'\r', &text[WIDTH..]).unwrap_or(text.len() - WIDTH)
            }
            endings => endings.trailing_zeros() as usize,
        }
    }

    /// Returns a prefix of the window with the given length, padded with zeros. The length must not
    /// exceed [`PREFIX_BYTES`].
    #[inline(always)]
    pub(crate) fn prefix(self, length: usize) -> [u128; PREFIX_BYTES / 16] {
        const ONES_THEN_ZEROS: [[u8; PREFIX_BYTES]; 2] = [[0xFF; PREFIX_BYTES], [0; PREFIX_BYTES]];
        let (masks, _) = ONES_THEN_ZEROS.as_flattened()[PREFIX_BYTES - length..].as_chunks::<16>();
        std::array::from_fn(|place| {
            u128::from_le_bytes((self.0[place] & u8x16::from_array(masks[place])).to_array())
        })
    }
}
