//! Getters that lend from a once-cell.

use crate::probes::{Runs, panic_message};
use memo_core::{CachedProperties, PropertyCache, cached_property};
use std::{cell::OnceCell, fmt::Display, num::ParseIntError, sync::OnceLock};

#[derive(Debug, PartialEq)]
struct NotClone(usize);

type Aliased = OnceCell<u8>;

#[derive(Default, CachedProperties)]
struct Doc<'a> {
    text: &'a str,
    runs: Runs,
    cached_properties: PropertyCache,
    #[cache]
    word_list: OnceCell<Vec<&'a str>>,
    #[cache]
    upper: OnceLock<Box<str>>,
    #[cache]
    unique: once_cell::unsync::OnceCell<NotClone>,
    #[cache]
    digits: once_cell::sync::OnceCell<String>,
    #[cache]
    shown: OnceCell<usize>,
    #[cache(cell)]
    looped: Aliased,
}

impl<'a> Doc<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    #[cached_property(cell = word_list, preset)]
    fn words(&self) -> &[&'a str] {
        self.runs.next();
        self.text.split(' ').collect()
    }

    #[cached_property(cell = upper, preset)]
    fn upper(&self) -> &str {
        self.runs.next();
        if self.text.is_empty() {
            return "EMPTY".into();
        }
        self.text.to_uppercase().into()
    }

    #[cached_property(cell = unique, preset)]
    fn unique(&self) -> &NotClone {
        assert!(self.runs.next() > 1, "first run");
        NotClone(self.runs.count())
    }

    #[cached_property(cell = digits, retry_err, preset)]
    fn digits(&self) -> Result<&str, ParseIntError> {
        self.runs.next();
        Ok(self.text.parse::<u32>()?.to_string())
    }

    #[cached_property]
    fn count(&self) -> usize {
        self.words().len()
    }

    #[cached_property(cell = looped)]
    fn looped(&self) -> &u8 {
        *self.looped()
    }
}

trait Show {
    fn show(&self) -> &dyn Display;
}

impl Show for Doc<'_> {
    #[cached_property(cell = shown)]
    fn show(&self) -> &dyn Display {
        self.runs.next()
    }
}

#[test]
fn a_cached_value_may_borrow_from_the_input() {
    let text = String::from("one two");
    let doc = Doc::new(&text);
    assert!(std::ptr::eq(doc.words(), doc.words()));
    assert_eq!(doc.runs.count(), 1);
    let word = doc.words()[1];
    drop(doc);
    assert!(std::ptr::eq(word.as_ptr(), text[4..].as_ptr()));
}

#[test]
fn cells_and_a_map_are_swept_together_under_their_getters_names() {
    let mut doc = Doc::new("a b");
    assert_eq!((doc.count(), doc.upper(), doc.show().to_string()), (2, "A B", "3".into()));
    assert_eq!(doc.cached_property_names(), ["count", "show", "upper", "words"]);
    assert_eq!(
        [doc.invalidate("words"), doc.invalidate("words"), doc.is_cached("upper")],
        [true, false, true]
    );
    doc.text = "";
    doc.clear_cache();
    assert!(doc.cached_property_names().is_empty());
    assert_eq!((doc.upper(), doc.runs.count()), ("EMPTY", 4));
}

#[test]
fn a_panic_leaves_the_cell_empty_and_the_value_need_not_be_clone() {
    let doc = Doc::new("");
    assert_eq!(panic_message(|| doc.unique()), "first run");
    assert_eq!((doc.unique(), doc.unique()), (&NotClone(2), &NotClone(2)));
}

#[test]
fn retry_err_fills_the_cell_only_with_ok() {
    let mut doc = Doc::new("x");
    assert!(doc.digits().is_err() && !doc.is_cached("digits"));
    doc.text = "07";
    assert_eq!((doc.digits(), doc.digits(), doc.runs.count()), (Ok("7"), Ok("7"), 2));
}

#[test]
fn a_preset_fills_or_replaces_a_cell() {
    let mut doc = Doc::new("a");
    assert_eq!(doc.upper(), "A");
    doc.preset_upper("Z".into());
    doc.preset_words(vec!["z"]);
    doc.preset_unique(NotClone(9));
    doc.preset_digits("9".into());
    assert!(doc.is_cached("words"));
    assert_eq!(
        (doc.upper(), doc.words(), doc.unique(), doc.digits()),
        ("Z", &["z"][..], &NotClone(9), Ok("9"))
    );
    assert_eq!(doc.runs.count(), 1);
}

#[derive(Default)]
struct Underived {
    locked: OnceLock<u8>,
}

impl Underived {
    #[cached_property(cell = locked)]
    fn locked(&self) -> &u8 {
        *self.locked()
    }
}

#[test]
fn a_cycle_through_a_cell_panics_with_the_name() {
    assert!(panic_message(|| *Doc::new("").looped()).contains("`looped`"));
    assert!(panic_message(|| *Underived::default().locked()).contains("`locked`"));
}
