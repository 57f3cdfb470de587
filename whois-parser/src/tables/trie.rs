//! A trie that finds known phrases in text. Matching ignores case, accents, spaces and separators
//! such as `-` and `_`.
//!
//! Each trie is built at compile time, so it adds nothing to the program's start-up time.

use super::window::{WIDTH, Window};

/// One row of a phrase table: a value, and the comma-separated phrases that map to that value. An
/// example is `(Month(1), "jan, january")`.
///
/// Only the ASCII letters of a phrase are stored, so `no match` and `nomatch` are the same phrase.
pub(crate) type Row<T> = (T, &'static str);

/// A node of the trie: an array with one element for each character class. The letters `a` to `z`
/// are classes 0 to 25. Other characters are grouped into classes such as [`SEPARATOR`] and
/// [`DIGIT`].
///
/// The element for a class holds the index of a child node, or 0 if there is no child. For example,
/// `node[0]` is the index of the child for the letter `a`.
pub(crate) type Node = [u16; 32];
/// The index at which a [`Node`] records the end of a phrase. If a phrase ends at the node,
/// `node[ROW]` holds the number of the phrase's [`Row`], counted from 1. Otherwise, it holds 0.
const ROW: usize = 31;

/// The character class of separators, such as a space or a hyphen.
///
/// A match skips separators, so `no-match` matches the phrase `no match`. This works because
/// `node[SEPARATOR]` points back to `node` itself.
const SEPARATOR: u8 = 26;
// No node has a transition for the next three classes, so a character in one of them ends a match.
const PUNCTUATION: u8 = 27;
const DIGIT: u8 = 28;
const NOT_ASCII: u8 = 29;

static CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([NOT_ASCII; 256], 0_u8);
    while byte < 0x80 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' => (byte | 0x20) - b'a',
            b' ' | b'\t' | b'-' | b'_' | b'\'' | b'/' | b'\\' | b'.' | b',' | b'&' => SEPARATOR,
            // Also skip line breaks and comment markers, because a phrase may wrap onto the next
            // line.
            b'\n' | b'\r' | b'%' | b'#' => SEPARATOR,
            b'0'..=b'9' => DIGIT,
            _ => PUNCTUATION,
        };
        byte += 1;
    }
    classes
};

pub(crate) struct Trie<T: 'static> {
    pub(super) nodes: &'static [Node],
    pub(super) rows: &'static [Row<T>],
    pub(super) prefix_filter: &'static PrefixFilter,
}

/// Builds a [`Trie`] from a list of rows at compile time.
macro_rules! trie {
    ($meaning:ty, $rows:expr) => {{
        use $crate::tables::trie::{
            Node, PrefixFilter, Row, Trie, build, max_nodes, prefix_filter,
        };
        const ROWS: &[Row<$meaning>] = &$rows;
        const USED: usize = build::<_, { max_nodes(ROWS) }>(ROWS).1;
        static NODES: [Node; USED] = build(ROWS).0;
        static PREFIX_FILTER: PrefixFilter = prefix_filter(&NODES);
        Trie { nodes: &NODES, rows: ROWS, prefix_filter: &PREFIX_FILTER }
    }};
}
pub(super) use trie;

/// Returns an upper bound on the number of nodes that the rows need.
pub(super) const fn max_nodes<T>(rows: &[Row<T>]) -> usize {
    let (mut total, mut row) = (1, 0);
    while row < rows.len() {
        total += rows[row].1.len();
        row += 1;
    }
    total
}

/// Builds the trie in an array of `N` nodes. Returns the array and the number of nodes used.
pub(super) const fn build<T, const N: usize>(rows: &[Row<T>]) -> ([Node; N], usize) {
    let mut nodes = [[0; 32]; N];
    let (mut used, mut row) = (1, 0);
    while row < rows.len() {
        let phrases = rows[row].1.as_bytes();
        let (mut node, mut at) = (0, 0);
        while at <= phrases.len() {
            if at == phrases.len() || phrases[at] == b',' {
                let earlier = nodes[node][ROW] as usize;
                assert!(
                    node != 0 && (earlier == 0 || earlier == row + 1),
                    "a phrase is empty or appears in two rows"
                );
                nodes[node][ROW] = row as u16 + 1;
                node = 0;
            } else if phrases[at].is_ascii_alphabetic() {
                let letter = (phrases[at].to_ascii_lowercase() - b'a') as usize;
                if nodes[node][letter] == 0 {
                    nodes[node][letter] = used as u16;
                    nodes[used][SEPARATOR as usize] = used as u16;
                    used += 1;
                }
                node = nodes[node][letter] as usize;
            }
            at += 1;
        }
        row += 1;
    }
    (nodes, used)
}

/// A lookup table of the first three characters of every phrase. It lets a search skip most words
/// without walking the trie.
///
/// The first two characters are the array indices, and the third character selects a bit. For
/// example, the phrase `abc` sets bit 2 of `filter[0][1]`, because `a` is 0, `b` is 1 and `c` is 2.
pub(crate) type PrefixFilter = [[u32; 32]; 32];

/// Builds the [`PrefixFilter`] of a trie. Trying every combination of three characters would slow
/// down compilation, so this function visits only the prefixes that are in the trie.
pub(super) const fn prefix_filter(nodes: &[Node]) -> PrefixFilter {
    let (mut prefix_filter, mut first) = ([[0; 32]; 32], 0);
    // Accept anything that has a non-ASCII character or follows a phrase of one or two letters. The
    // full search decides these cases.
    prefix_filter[NOT_ASCII as usize] = [u32::MAX; 32];
    while first < SEPARATOR as usize {
        let (node, mut second) = (nodes[0][first] as usize, 0);
        while node != 0 && second <= NOT_ASCII as usize {
            let next = nodes[node][second] as usize;
            if second == NOT_ASCII as usize || nodes[node][ROW] != 0 || nodes[next][ROW] != 0 {
                prefix_filter[first][second] = u32::MAX;
            } else if next != 0 {
                prefix_filter[first][second] = classes_after(&nodes[next]) | 1 << NOT_ASCII;
            }
            second += 1;
        }
        first += 1;
    }
    prefix_filter
}

/// Returns a bit mask of the characters that can follow this node. For example, bit 0 is set if a
/// phrase continues with the letter `a`.
const fn classes_after(node: &Node) -> u32 {
    let (mut classes, mut class) = (0, 0);
    while class <= SEPARATOR {
        classes |= ((node[class as usize] != 0) as u32) << class;
        class += 1;
    }
    classes
}

/// Returns true if a phrase could start with the three bytes at offset `at`.
#[inline]
fn can_start_phrase(prefix_filter: &PrefixFilter, text: &[u8], at: usize) -> bool {
    let class = |at: usize| usize::from(CLASSES[usize::from(*text.get(at).unwrap_or(&b' '))] & 31);
    prefix_filter[class(at)][class(at + 1)] >> class(at + 2) & 1 != 0
}

/// The unaccented lower-case letter for each character from U+00C0 to U+017F.
const UNACCENTED: &[u8; 192] = b"aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnoooooxouuuuyty\
    aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrsssssssstttttt\
    uuuuuuuuuuuuwwyyyzzzzzzs";

/// Converts a letter to lower case, and removes the accent from a Latin letter: `É` becomes `e`.
#[inline]
pub(crate) fn unaccented(letter: char) -> char {
    match letter {
        '\0'..='\x7F' => letter.to_ascii_lowercase(),
        '\u{C0}'..='\u{17F}' => char::from(UNACCENTED[letter as usize - 0xC0]),
        _ => letter.to_lowercase().next().unwrap_or(letter),
    }
}

/// Returns the class of the character at offset `at`, and the number of bytes to advance. The class
/// is 0 to 25 for the letters `a` to `z`. Other characters have a class such as [`SEPARATOR`] or
/// [`DIGIT`].
#[inline]
fn class(text: &[u8], at: usize) -> (u8, usize) {
    match CLASSES[usize::from(text[at])] {
        NOT_ASCII => non_ascii_class(&text[at..]),
        class => (class, 1),
    }
}

#[cold]
fn non_ascii_class(text: &[u8]) -> (u8, usize) {
    match *text {
        [lead @ 0xC3..=0xC5, next, ..] => {
            (UNACCENTED[usize::from(lead - 0xC3) * 64 + usize::from(next & 0x3F)] - b'a', 2)
        }
        // Treat typographic quotes and dashes as separators.
        [0xE2, _, _, ..] => (SEPARATOR, 3),
        _ => (NOT_ASCII, 1),
    }
}

#[inline]
pub(crate) fn ends_word(text: &[u8], at: usize) -> bool {
    at >= text.len() || matches!(class(text, at).0, SEPARATOR | PUNCTUATION)
}

/// The end of a matched phrase. The `at` field is the byte offset in the text. The `row` field is
/// the number of the phrase's [`Row`], counted from 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct PhraseEnd {
    pub(crate) at: u32,
    row: u16,
}

/// All the phrases that match at one position in a text, such as `name` and `name server`. They are
/// stored as a stack, with the longest phrase on top.
///
/// The stack is a fixed-size array, so that [`Trie::walk`] can push a phrase without an `if` or a
/// capacity check. This branchless code is the main reason why `walk` is fast.
#[derive(Default)]
pub(crate) struct PhraseEnds {
    stack: [PhraseEnd; 8],
    count: usize,
}

impl PhraseEnds {
    /// Removes and returns the longest remaining match.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<PhraseEnd> {
        self.count = self.count.checked_sub(1)?;
        Some(self.stack[self.count % 8])
    }
}

/// A phrase that was found in a text: its value from the table, and its byte range.
#[derive(Clone, Copy)]
pub(crate) struct Found<T> {
    pub(crate) meaning: T,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl<T: Copy> Trie<T> {
    /// Returns every phrase that starts at offset `at`, including phrases that end inside a word.
    #[inline]
    pub(crate) fn walk(&self, text: &[u8], mut at: usize) -> PhraseEnds {
        let (mut phrase_ends, mut node) = (PhraseEnds::default(), &self.nodes[0]);
        while at < text.len() {
            let (class, length) = class(text, at);
            let next = node[usize::from(class & 31)];
            if next == 0 {
                break;
            }
            (node, at) = (&self.nodes[usize::from(next)], at + length);
            phrase_ends.stack[phrase_ends.count % 8] = PhraseEnd { at: at as u32, row: node[ROW] };
            phrase_ends.count += usize::from((node[ROW] != 0) & (class < SEPARATOR));
        }
        phrase_ends
    }

    #[inline]
    pub(crate) fn meaning(&self, phrase_end: PhraseEnd) -> Option<T> {
        Some(self.rows.get(usize::from(phrase_end.row).wrapping_sub(1))?.0)
    }

    /// Returns the longest phrase that starts at offset `start` and ends at a word boundary.
    #[inline]
    fn at(&self, text: &[u8], start: usize) -> Option<Found<T>> {
        let longest = longest_phrase(self.nodes, text, start);
        Some(Found { meaning: self.meaning(longest)?, start, end: longest.at as usize })
    }

    /// Returns the longest phrase at the start of the text, ignoring leading spaces and
    /// punctuation.
    pub(crate) fn prefix(&self, text: &str) -> Option<Found<T>> {
        let text = text.as_bytes();
        let start = (0..text.len()).find(|at| !ends_word(text, *at))?;
        can_start_phrase(self.prefix_filter, text, start).then(|| self.at(text, start))?
    }

    /// Returns the value of the phrase, if the whole text is exactly one phrase.
    pub(crate) fn whole(&self, text: &str) -> Option<T> {
        self.prefix(text)
            .filter(|found| !text[found.end..].contains(char::is_alphanumeric))
            .map(|found| found.meaning)
    }

    /// Looks up a word that has one typo: a letter was added, removed or replaced, or two adjacent
    /// letters were swapped. The first letter must be correct.
    ///
    /// Returns `None` if no phrase is within one typo of the word. Also returns `None` if the word
    /// could be a typo of two phrases that have different values.
    pub(crate) fn misspelt(&self, word: &str) -> Option<T>
    where
        T: PartialEq,
    {
        let letters: Vec<u8> = word.bytes().map(|byte| CLASSES[usize::from(byte)]).collect();
        if letters.iter().any(|class| *class >= SEPARATOR) {
            return None;
        }
        let step = |node: u16, class: u8| {
            Some(self.nodes[usize::from(node)][usize::from(class)]).filter(|next| *next != 0)
        };
        let follow =
            |node: u16, rest: &[u8]| rest.iter().try_fold(node, |node, class| step(node, *class));
        let mut ends = Vec::new();
        for at in 1..=letters.len() {
            let Some(node) = follow(0, &letters[..at]) else { break };
            let (rest, after) = (&letters[at..], letters.get(at + 1..).unwrap_or_default());
            ends.push(follow(node, after));
            for other in (0..SEPARATOR).filter_map(|class| step(node, class)) {
                ends.extend([follow(other, rest), follow(other, after)]);
            }
            if let [a, b, rest @ ..] = rest {
                ends.push(follow(node, &[*b, *a]).and_then(|node| follow(node, rest)));
            }
        }
        let row = |node: u16| PhraseEnd { at: 0, row: self.nodes[usize::from(node)][ROW] };
        let mut meanings = ends.into_iter().flatten().filter_map(|node| self.meaning(row(node)));
        let first = meanings.next()?;
        meanings.all(|other| other == first).then_some(first)
    }

    /// Returns the non-overlapping phrases in the text, from left to right.
    pub(crate) fn find<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Found<T>> + 'a {
        let (mut starts, mut last_end) = (WordStarts::new(text.as_bytes()), 0);
        std::iter::from_fn(move || {
            loop {
                let start = starts.next_candidate(self.prefix_filter)?;
                if start >= last_end
                    && let Some(found) = self.at(text.as_bytes(), start)
                {
                    last_end = found.end;
                    return Some(found);
                }
            }
        })
    }

    pub(crate) fn occurs_in(&self, text: &str) -> bool {
        self.find(text).next().is_some()
    }
}

/// Returns the longest phrase that starts at offset `at` and ends at a word boundary.
///
/// To keep the binary small, this function is neither generic nor inlined. All tries then share one
/// copy of its machine code.
#[inline(never)]
fn longest_phrase(nodes: &[Node], text: &[u8], mut at: usize) -> PhraseEnd {
    let (mut node, mut longest, mut is_after_letter) = (&nodes[0], PhraseEnd::default(), false);
    loop {
        let (class, length) = if at < text.len() { class(text, at) } else { (PUNCTUATION, 0) };
        if is_after_letter & (node[ROW] != 0) & matches!(class, SEPARATOR | PUNCTUATION) {
            longest = PhraseEnd { at: at as u32, row: node[ROW] };
        }
        let next = node[usize::from(class & 31)];
        if next == 0 {
            return longest;
        }
        (node, at) = (&nodes[usize::from(next)], at + length);
        is_after_letter = class < SEPARATOR;
    }
}

/// Finds the offsets at which words start in a text, scanning one [`Window`] of bytes at a time.
struct WordStarts<'a> {
    text: &'a [u8],
    /// The offset of the next window to scan.
    next_window: usize,
    /// The word starts in the current window that have not been checked yet, as a bit mask. Bit `n`
    /// is set if a word may start at byte `n` of the window.
    word_starts: u64,
}

impl<'a> WordStarts<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, next_window: 0, word_starts: 0 }
    }

    /// Returns the offset of the next word that could be the start of a phrase. This method checks
    /// only the first three bytes of each word, so the caller must still look the word up in the
    /// trie.
    #[inline(never)]
    fn next_candidate(&mut self, prefix_filter: &PrefixFilter) -> Option<usize> {
        let byte = |at: usize| self.text.get(at).copied().unwrap_or(b' ');
        loop {
            while self.word_starts != 0 {
                let at = self.next_window - WIDTH + self.word_starts.trailing_zeros() as usize;
                self.word_starts &= self.word_starts - 1;
                // After a non-ASCII character, a word starts only if that character is a quote or a
                // dash.
                let follows_a_gap = || match byte(at.wrapping_sub(1)) {
                    0x80.. => byte(at.wrapping_sub(3)) == 0xE2,
                    before => !before.is_ascii_alphanumeric(),
                };
                if can_start_phrase(prefix_filter, self.text, at) && follows_a_gap() {
                    return Some(at);
                }
            }
            let rest = self.text.get(self.next_window..).filter(|rest| !rest.is_empty())?;
            let window = Window::at(rest);
            let letters = window.between(b'a', b'z') | window.between(b'A', b'Z');
            self.word_starts = (letters | window.between(0xC3, 0xC5)) & !(letters << 1);
            self.next_window += WIDTH;
        }
    }
}
