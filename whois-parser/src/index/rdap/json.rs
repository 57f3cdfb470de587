//! A lenient JSON reader that stores a document as a flat list of tokens.
//!
//! For example, `["a", ["b"]]` is stored as the four tokens `Array(3)`, `Text("a")`, `Array(1)` and
//! `Text("b")`. `Array(3)` means that the next three tokens are inside the array.
//!
//! One flat list is faster than a tree, because it needs no allocation for each array or object.
//! Strings are borrowed from the input where possible.
//!
//! The [`Json`] type accepts mistakes that real RDAP servers make:
//!
//! - A missing member is read as null.
//! - A member's name may be slightly [misspelt](is_misspelt), such as `entites` for `entities`.
//! - A single value is accepted in place of an array: `"a"` is read as `["a"]`.
//! - An object with numeric keys is read as an array: `{"0": "a"}` is read as `["a"]`.

use crate::input::{InputError, MAX_JSON_DEPTH};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::borrow::Cow;
use std::fmt;

/// The minimum length of a JSON key for which the parser tolerates one missing letter. For example,
/// the key `entities` is long enough, so the misspelling `entites` is accepted.
///
/// Short keys are excluded, because removing a letter from a short key could turn it into a
/// different key.
const MIN_MISSPELT_LETTERS: usize = 5;

enum Token<'a> {
    Null,
    Bool(bool),
    Text(Cow<'a, str>),
    /// An array, with the number of tokens inside it at all depths.
    Array(usize),
    /// An object, with the number of tokens inside it at all depths. The inner tokens come directly
    /// after this token: the first key, the first value, the second key, and so on.
    Object(usize),
}

impl Token<'_> {
    #[inline]
    fn is_number(&self) -> bool {
        matches!(self, Self::Text(text) if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

/// The consecutive JSON documents in a text, up to the first error.
pub(super) struct Documents<'a> {
    tokens: Vec<Token<'a>>,
    /// The error that stopped the parsing, if there was one.
    pub(super) problem: Option<String>,
}

impl<'a> Documents<'a> {
    pub(super) fn read(text: &'a str) -> Self {
        let mut tokens = Vec::with_capacity((text.len() / 12).min(4096));
        let mut deserializer = serde_json::Deserializer::from_str(text);
        loop {
            let complete = tokens.len();
            let tokenizer = Tokenizer { tokens: &mut tokens, depth: 0 };
            let Err(error) = tokenizer.deserialize(&mut deserializer) else { continue };
            // Ignore the error if at least one document was read and no new document has started.
            // The remaining input is then empty, or is other text such as a shell prompt.
            let is_end = complete > 0 && tokens.len() == complete;
            tokens.truncate(complete);
            let problem = match error.is_data() {
                true => InputError::TooDeep.to_string(),
                false => format!("the JSON cannot be read: {error}"),
            };
            return Self { tokens, problem: (!is_end).then_some(problem) };
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Json<'_>> {
        Siblings(&self.tokens)
    }
}

struct Tokenizer<'t, 'a> {
    tokens: &'t mut Vec<Token<'a>>,
    depth: usize,
}

impl<'a> Tokenizer<'_, 'a> {
    fn push<E>(self, token: Token<'a>) -> Result<(), E> {
        self.tokens.push(token);
        Ok(())
    }

    /// Starts an array or object. Returns the position in `tokens` at which its contents will
    /// start.
    ///
    /// The size of the array or object is not known yet, so this function pushes a temporary
    /// `Token::Null`. The caller replaces that token after reading the contents.
    ///
    /// Returns an error if the JSON is nested too deeply.
    ///
    /// No other part of the tokenizer may call `E::custom`, because `Documents::read` assumes that
    /// every custom error means "nested too deeply".
    fn open<E: de::Error>(&mut self) -> Result<usize, E> {
        self.tokens.push(Token::Null);
        if self.depth == MAX_JSON_DEPTH {
            return Err(E::custom(InputError::TooDeep));
        }
        Ok(self.tokens.len())
    }

    fn inner(&mut self) -> Tokenizer<'_, 'a> {
        Tokenizer { tokens: self.tokens, depth: self.depth + 1 }
    }
}

impl<'a> DeserializeSeed<'a> for Tokenizer<'_, 'a> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for Tokenizer<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.push(Token::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.push(Token::Bool(value))
    }

    // Numbers are stored as text, because servers disagree about which numbers to put in quotes.
    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.push(Token::Text(value.to_string().into()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.push(Token::Text(value.to_string().into()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.push(Token::Text(value.to_string().into()))
    }

    fn visit_borrowed_str<E>(self, value: &'a str) -> Result<(), E> {
        self.push(Token::Text(value.into()))
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        self.push(Token::Text(value.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        let first = self.open()?;
        while items.next_element_seed(self.inner())?.is_some() {}
        self.tokens[first - 1] = Token::Array(self.tokens.len() - first);
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<(), A::Error> {
        let first = self.open()?;
        let mut is_list = None;
        while members.next_key_seed(self.inner())?.is_some() {
            if *is_list.get_or_insert_with(|| self.tokens.last().is_some_and(Token::is_number)) {
                self.tokens.pop();
            }
            members.next_value_seed(self.inner())?;
        }
        let inside = self.tokens.len() - first;
        self.tokens[first - 1] =
            if is_list == Some(true) { Token::Array(inside) } else { Token::Object(inside) };
        Ok(())
    }
}

/// A view of one JSON value in the document's list of tokens.
///
/// The first token in the slice is the value itself. If the value is an array or object, the
/// remaining tokens are its contents. An empty slice represents null.
#[derive(Clone, Copy, Default)]
pub(super) struct Json<'a>(&'a [Token<'a>]);

/// An iterator over consecutive JSON values at the same depth.
struct Siblings<'a>(&'a [Token<'a>]);

impl<'a> Iterator for Siblings<'a> {
    type Item = Json<'a>;

    #[inline]
    fn next(&mut self) -> Option<Json<'a>> {
        let inside = match self.0.first()? {
            Token::Array(inside) | Token::Object(inside) => *inside,
            _ => 0,
        };
        let (value, rest) = self.0.split_at(1 + inside);
        self.0 = rest;
        Some(Json(value))
    }
}

impl<'a> Json<'a> {
    pub(super) fn is_null(self) -> bool {
        matches!(self.0, [] | [Token::Null])
    }

    /// Returns `self`, or the result of `other` if `self` is null.
    pub(super) fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_null() { other() } else { self }
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self.0, [Token::Array(_), ..])
    }

    pub(super) fn is_object(self) -> bool {
        matches!(self.0, [Token::Object(_), ..])
    }

    /// Returns a string, number or boolean as text.
    #[inline]
    pub(super) fn text(self) -> Option<&'a str> {
        match self.0 {
            [Token::Text(text)] => Some(text),
            [Token::Bool(value)] => Some(if *value { "true" } else { "false" }),
            _ => None,
        }
    }

    /// Returns the elements of an array. Null has no elements, and any other value is treated as an
    /// array of one element.
    #[inline]
    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        Siblings(match self.0 {
            [Token::Array(_), inside @ ..] => inside,
            [Token::Null] => &[],
            lone => lone,
        })
    }

    pub(super) fn item(self, position: usize) -> Self {
        self.items().nth(position).unwrap_or_default()
    }

    pub(super) fn texts(self) -> impl Iterator<Item = &'a str> {
        self.items().filter_map(Self::text)
    }

    /// Returns true if this value is the string `wanted`, or an array that contains that string.
    /// ASCII letter case is ignored.
    pub(super) fn has(self, wanted: &str) -> bool {
        self.texts().any(|text| text.eq_ignore_ascii_case(wanted))
    }

    #[inline]
    pub(super) fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut inside = Siblings(if self.is_object() { &self.0[1..] } else { &[] });
        std::iter::from_fn(move || Some((inside.next()?.text()?, inside.next()?)))
    }

    /// Returns the elements of an array of objects. Also accepts a map of objects, such as
    /// `{"ns1": {...}, "ns2": {...}}`, and returns the map's values.
    pub(super) fn objects(self) -> impl Iterator<Item = Self> {
        let is_keyed = self.is_object() && self.members().all(|(_, value)| value.is_object());
        let keyed = self.members().map(|(_, value)| value).take_while(move |_| is_keyed);
        keyed.chain(self.items().filter(move |_| !is_keyed).flat_map(Self::items))
    }

    /// Returns the value for the key `name` in this object. If the object lacks that key, this
    /// method tries misspellings, such as `entites` for `entities`. Returns null if no key matches.
    #[inline(never)]
    pub(super) fn get(self, name: &str) -> Self {
        let mut inside = Siblings(if self.is_object() { &self.0[1..] } else { &[] });
        let (wanted_prefix, mut misspelt) = (lowercase_prefix(name), None);
        while let [Token::Text(actual), rest @ ..] = inside.0 {
            inside.0 = rest;
            let value = inside.next();
            if lowercase_prefix(actual) != wanted_prefix {
                continue;
            }
            if actual == name {
                return value.unwrap_or_default();
            }
            if is_misspelt(actual.as_bytes(), name.as_bytes()) {
                misspelt = misspelt.or(value);
            }
        }
        misspelt.unwrap_or_default()
    }
}

/// Returns the first two bytes of `name` in lower case. [`Json::get`] compares only these bytes at
/// first, so that it can reject most keys quickly.
///
/// Because of this shortcut, `Json::get` does not recognize a misspelling in the first two letters
/// of a key, such as `etities` for `entities`.
#[inline]
fn lowercase_prefix(name: &str) -> u16 {
    name.as_bytes().first_chunk().map_or(0, |two| u16::from_le_bytes(*two) | 0x2020)
}

/// Returns true if the first argument is a misspelling of the second argument, which is a JSON key.
/// These differences are accepted:
///
/// - Letter case, as in `ldhname` for `ldhName`.
/// - One or two added `_` or `-` characters, as in `ldh_name`.
/// - One missing letter, as in `entites` for `entities`.
#[inline]
fn is_misspelt(actual: &[u8], name: &[u8]) -> bool {
    let is_separator = |byte: &u8| matches!(byte, b'_' | b'-');
    match actual.len().wrapping_sub(name.len()).cast_signed() {
        0 => actual.eq_ignore_ascii_case(name),
        -1 if name.len() >= MIN_MISSPELT_LETTERS => {
            let common_length =
                actual.iter().zip(name).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
            actual[common_length..].eq_ignore_ascii_case(&name[common_length + 1..])
        }
        1 | 2 if actual.iter().any(is_separator) => {
            let letters =
                actual.iter().filter(|byte| !is_separator(byte)).map(u8::to_ascii_lowercase);
            letters.eq(name.iter().map(u8::to_ascii_lowercase))
        }
        _ => false,
    }
}
