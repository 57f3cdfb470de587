//! JSON as a flat list of tokens, which borrow from the text.
//!
//! An array or an object is one token, followed by the tokens of what it holds, so that reading a
//! document makes no allocation for each value. [`Json`] is a place in that list. It forgives what
//! servers really send: a missing member is null, a name may be [misspelt](is_misspelt), a lone
//! value is a list of one, and an object with numbers for names is a list.

use crate::input::{InputError, MAX_JSON_DEPTH};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::borrow::Cow;
use std::fmt;

/// A shorter name is one letter away from others.
const MIN_MISSPELT_LETTERS: usize = 5;

enum Token<'a> {
    Null,
    Bool(bool),
    Text(Cow<'a, str>),
    /// Each holds the number of tokens inside it. In an object, names and values alternate.
    Array(usize),
    Object(usize),
}

impl Token<'_> {
    #[inline]
    fn is_number(&self) -> bool {
        matches!(self, Self::Text(text) if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

/// The documents of a text, as far as they can be read.
pub(super) struct Documents<'a> {
    tokens: Vec<Token<'a>>,
    /// Why the text after them was not read.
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
            // The end of the text, or a shell prompt, does not even begin as a document.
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

    /// Keeps a place for an array or an object. The depth is the only error that this file raises.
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

    // Servers differ on which numbers they quote, so all are text.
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

/// One value: its own token, and those inside it. With no token, it is null.
#[derive(Clone, Copy, Default)]
pub(super) struct Json<'a>(&'a [Token<'a>]);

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

    /// Itself, or else the other.
    pub(super) fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_null() { other() } else { self }
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self.0, [Token::Array(_), ..])
    }

    pub(super) fn is_object(self) -> bool {
        matches!(self.0, [Token::Object(_), ..])
    }

    /// A string, a number or a truth value, as text.
    #[inline]
    pub(super) fn text(self) -> Option<&'a str> {
        match self.0 {
            [Token::Text(text)] => Some(text),
            [Token::Bool(value)] => Some(if *value { "true" } else { "false" }),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        Siblings(match self.0 {
            [Token::Array(_), inside @ ..] => inside,
            [Token::Null] => &[],
            lone => lone,
        })
    }

    pub(super) fn item(self, place: usize) -> Self {
        self.items().nth(place).unwrap_or_default()
    }

    pub(super) fn texts(self) -> impl Iterator<Item = &'a str> {
        self.items().filter_map(Self::text)
    }

    /// Whether it is `wanted`, or a list with it, in any letter case.
    pub(super) fn has(self, wanted: &str) -> bool {
        self.texts().any(|text| text.eq_ignore_ascii_case(wanted))
    }

    #[inline]
    pub(super) fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut inside = Siblings(if self.is_object() { &self.0[1..] } else { &[] });
        std::iter::from_fn(move || Some((inside.next()?.text()?, inside.next()?)))
    }

    /// The objects of a list, also where the list is an object that gives each a name.
    pub(super) fn objects(self) -> impl Iterator<Item = Self> {
        let is_keyed = self.is_object() && self.members().all(|(_, value)| value.is_object());
        let keyed = self.members().map(|(_, value)| value).take_while(move |_| is_keyed);
        keyed.chain(self.items().filter(move |_| !is_keyed).flat_map(Self::items))
    }

    /// The member that has this name, or else a misspelling of it.
    #[inline(never)]
    pub(super) fn get(self, name: &str) -> Self {
        let mut inside = Siblings(if self.is_object() { &self.0[1..] } else { &[] });
        let (wanted_opening, mut misspelt) = (opening(name), None);
        while let [Token::Text(own), rest @ ..] = inside.0 {
            inside.0 = rest;
            let value = inside.next();
            if opening(own) != wanted_opening {
                continue;
            }
            if own == name {
                return value.unwrap_or_default();
            }
            if is_misspelt(own.as_bytes(), name.as_bytes()) {
                misspelt = misspelt.or(value);
            }
        }
        misspelt.unwrap_or_default()
    }
}

/// The first two letters in lower case, which a misspelling leaves alone.
#[inline]
fn opening(name: &str) -> u16 {
    name.as_bytes().first_chunk().map_or(0, |two| u16::from_le_bytes(*two) | 0x2020)
}

/// Whether `own` is `name` in another letter case, with `_` or `-` between its words, or with one
/// letter left out, as in `entites` and `role`.
#[inline]
fn is_misspelt(own: &[u8], name: &[u8]) -> bool {
    let is_joint = |byte: &u8| matches!(byte, b'_' | b'-');
    match own.len().wrapping_sub(name.len()).cast_signed() {
        0 => own.eq_ignore_ascii_case(name),
        -1 if name.len() >= MIN_MISSPELT_LETTERS => {
            let alike = own.iter().zip(name).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
            own[alike..].eq_ignore_ascii_case(&name[alike + 1..])
        }
        1 | 2 if own.iter().any(is_joint) => {
            let letters = own.iter().filter(|byte| !is_joint(byte)).map(u8::to_ascii_lowercase);
            letters.eq(name.iter().map(u8::to_ascii_lowercase))
        }
        _ => false,
    }
}
