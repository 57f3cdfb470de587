//! A per-thread cache of recently parsed labels.
//!
//! Splitting a label into known words is the slowest step in building the index. Most responses use
//! the same few labels, so the cache avoids most of that work.

use super::label::{self, Label};
use super::rwhois_line::class_named;
use crate::tables::window::{PREFIX_BYTES, Window};
use foldhash::quality::RandomState;
use std::cell::RefCell;
use std::hash::{BuildHasher, Hasher};

const BUCKETS: usize = 1024;

/// One entry of the cache: a parsed label, and the hash of the label's text.
///
/// A lookup compares only the hash, and not the text. Two different labels are very unlikely to
/// have the same hash, because the hash has 64 bits and a random seed.
#[derive(Clone, Copy)]
struct CachedLabel {
    hash: u64,
    label: Label,
}

pub(super) struct LabelCache {
    hasher: RandomState,
    /// Each bucket holds two labels, with the more recently inserted label first.
    buckets: Box<[[CachedLabel; 2]; BUCKETS]>,
}

impl LabelCache {
    /// Calls `read` with the current thread's cache.
    pub(super) fn with<T>(read: impl FnOnce(&mut Self) -> T) -> T {
        thread_local! {
            static CACHE: RefCell<LabelCache> = RefCell::new(LabelCache {
                hasher: RandomState::default(),
                buckets: Box::new([[CachedLabel { hash: 0, label: Label::NONE }; 2]; BUCKETS]),
            });
        }
        CACHE.with_borrow_mut(read)
    }

    /// Returns the label of `line`, from the cache if possible.
    ///
    /// The `window` argument must be a copy of the line's first bytes, from which this function
    /// computes the cache key.
    ///
    /// The `delimiter` argument must be the byte offset of the line's first `:` or `]`. These
    /// characters end a label, as in `Status:` and `[Status]`.
    #[inline]
    pub(super) fn label(&mut self, line: &str, window: Window, delimiter: usize) -> Option<Label> {
        let next = line.as_bytes().get(delimiter + 1).copied().unwrap_or(b' ');
        // The cache key is the text up to the first colon. Bypass the cache if that colon might not
        // be the end of a label. Examples are `https://example.com` and the RWhois line
        // `network:Org-Name:Example`.
        let label_may_continue =
            next > b' ' && (next == b'/' || class_named(&line.as_bytes()[..delimiter]).is_some());
        if delimiter >= PREFIX_BYTES || label_may_continue {
            return label::read(line);
        }
        let mut hasher = self.hasher.build_hasher();
        window.prefix(delimiter + 1).into_iter().for_each(|bytes| hasher.write_u128(bytes));
        // The key also records whether white space follows the colon, because that can change the
        // result. For example, `Room 1: x` has a label, but `Room 1:x` does not.
        let hash = hasher.finish() ^ u64::from(next <= b' ');
        let bucket = &mut self.buckets[hash as usize % BUCKETS];
        let entry = bucket[usize::from(bucket[0].hash != hash)];
        if entry.hash == hash {
            return Some(entry.label);
        }
        let label = label::read(line)?;
        if label.ends_with_delimiter_at(delimiter) {
            *bucket = [CachedLabel { hash, label }, bucket[0]];
        }
        Some(label)
    }
}
