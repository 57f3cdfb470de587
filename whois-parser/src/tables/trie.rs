//! Finds a table's phrases in text, whatever their case, accents, spacing and punctuation.
//!
//! The trie is built by the compiler, so a program that parses one file pays nothing up front.

/// A meaning, and its phrases with commas between them. Only their ASCII letters count.
pub(crate) type Row<T> = (T, &'static str);

/// The next node for each letter. The last place holds the number of the row that ends here.
pub(crate) type Node = [u16; 32];
const ROW: usize = 31;

pub(crate) struct Trie<T: 'static> {
    pub(super) nodes: &'static [Node],
    pub(super) rows: &'static [Row<T>],
}

/// Makes a [`Trie`] from a list of rows.
macro_rules! trie {
    ($meaning:ty, $rows:expr) => {{
        use $crate::tables::trie::{Node, Row, Trie, build, letters};
        const ROWS: &[Row<$meaning>] = &$rows;
        const USED: usize = build::<_, { letters(ROWS) }>(ROWS).1;
        static NODES: [Node; USED] = build(ROWS).0;
        Trie { nodes: &NODES, rows: ROWS }
    }};
}
pub(super) use trie;

/// More nodes than the rows can need.
pub(super) const fn letters<T>(rows: &[Row<T>]) -> usize {
    let (mut total, mut row) = (1, 0);
    while row < rows.len() {
        total += rows[row].1.len();
        row += 1;
    }
    total
}

/// The nodes, and how many of them are used.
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
                    "a phrase is empty or stands in two rows"
                );
                nodes[node][ROW] = row as u16 + 1;
                node = 0;
            } else if phrases[at].is_ascii_alphabetic() {
                let letter = (phrases[at].to_ascii_lowercase() - b'a') as usize;
                if nodes[node][letter] == 0 {
                    nodes[node][letter] = used as u16;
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

/// What stands at a place in the text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symbol {
    /// A Latin letter without its accent, from 0 to 25.
    Letter(u8),
    /// A digit, or a letter of another script.
    Foreign,
    Separator,
}

/// The base letters of U+00C0 to U+017F.
const UNACCENTED: &[u8; 192] = b"aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnoooooxouuuuyty\
    aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrsssssssstttttt\
    uuuuuuuuuuuuwwyyyzzzzzzs";

/// The symbol at `at`, and its length in bytes.
#[inline]
pub(crate) fn symbol(text: &[u8], at: usize) -> Option<(Symbol, usize)> {
    let byte = *text.get(at)?;
    let letter = (byte | 0x20).wrapping_sub(b'a');
    Some(match byte {
        _ if letter < 26 => (Symbol::Letter(letter), 1),
        b'0'..=b'9' => (Symbol::Foreign, 1),
        0..0x80 => (Symbol::Separator, 1),
        0xC3..=0xC5 => {
            let place = usize::from(byte - 0xC3) * 64 + usize::from(text.get(at + 1)? & 0x3F);
            (Symbol::Letter(UNACCENTED[place] - b'a'), 2)
        }
        // Typographic quotes and dashes.
        0xE2 => (Symbol::Separator, 3),
        _ => (Symbol::Foreign, byte.leading_ones() as usize),
    })
}

#[inline]
pub(crate) fn ends_word(text: &[u8], at: usize) -> bool {
    matches!(symbol(text, at), None | Some((Symbol::Separator, _)))
}

/// A phrase in a text.
#[derive(Clone, Copy)]
pub(crate) struct Found<T> {
    pub(crate) meaning: T,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl<T: Copy> Trie<T> {
    /// The node after `letter`. The root is 0.
    #[inline]
    pub(crate) fn step(&self, node: usize, letter: u8) -> Option<usize> {
        Some(usize::from(self.nodes[node][usize::from(letter & 31)])).filter(|next| *next != 0)
    }

    /// The meaning of the phrase that ends at `node`.
    #[inline]
    pub(crate) fn meaning(&self, node: usize) -> Option<T> {
        usize::from(self.nodes[node][ROW]).checked_sub(1).map(|row| self.rows[row].0)
    }

    /// The longest phrase of whole words that begins at `start`.
    #[inline]
    fn at(&self, text: &[u8], start: usize) -> Option<Found<T>> {
        let (mut node, mut end, mut found) = (0, start, None);
        while let Some((symbol, length)) = symbol(text, end) {
            end += length;
            match symbol {
                Symbol::Separator => {}
                Symbol::Foreign => break,
                Symbol::Letter(letter) => {
                    let Some(next) = self.step(node, letter) else { break };
                    node = next;
                    if let Some(meaning) = self.meaning(node).filter(|_| ends_word(text, end)) {
                        found = Some(Found { meaning, start, end });
                    }
                }
            }
        }
        found
    }

    /// The phrase that the text begins with.
    pub(crate) fn prefix(&self, text: &str) -> Option<Found<T>> {
        self.at(text.as_bytes(), 0)
    }

    /// The meaning of a text that is one phrase and no more.
    pub(crate) fn whole(&self, text: &str) -> Option<T> {
        self.prefix(text)
            .filter(|found| !text[found.end..].contains(char::is_alphanumeric))
            .map(|found| found.meaning)
    }

    /// The phrases in a text, from the left.
    pub(crate) fn find<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Found<T>> + 'a {
        let (text, mut at) = (text.as_bytes(), 0);
        std::iter::from_fn(move || {
            loop {
                let (first, length) = symbol(text, at)?;
                if let Some(found) =
                    matches!(first, Symbol::Letter(_)).then(|| self.at(text, at)).flatten()
                {
                    at = found.end;
                    return Some(found);
                }
                at += length;
                if first != Symbol::Separator {
                    while let Some((Symbol::Letter(_) | Symbol::Foreign, length)) = symbol(text, at)
                    {
                        at += length;
                    }
                }
            }
        })
    }

    pub(crate) fn occurs_in(&self, text: &str) -> bool {
        self.find(text).next().is_some()
    }
}
