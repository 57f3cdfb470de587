//! Getters with arguments in a `KeyedCell`.

use crate::probes::{Runs, panic_message};
use memo_core::{CachedProperties, KeyedCell, cached_property, invalidates};
use std::hash::{BuildHasher, Hash, RandomState};
use std::{cell::Cell, io, rc::Rc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Word<'a>(&'a str);

type Counted = (String, Option<Vec<u8>>, (u8, u8));
type Scaled = (String, (u64, String));

#[derive(Default, CachedProperties)]
struct Text<'a> {
    input: &'a str,
    runs: Runs,
    #[cache]
    fibonacci: KeyedCell<u32, u64>,
    #[cache]
    count: KeyedCell<Counted, usize>,
    #[cache]
    after: KeyedCell<(Word<'a>, &'a str), Option<&'a str>>,
    #[cache]
    numbers: KeyedCell<usize, u8>,
    #[cache]
    scaled: Box<KeyedCell<Scaled, usize>>,
    #[cache]
    line: KeyedCell<u8, u32>,
}

impl<'a> Text<'a> {
    #[cached_property(cell = fibonacci, preset, invalidate, peek)]
    fn fibonacci(&self, n: u32) -> u64 {
        self.runs.next();
        assert!(n < 100, "too large");
        if n < 2 { n.into() } else { self.fibonacci(n - 1) + self.fibonacci(n - 2) }
    }

    #[cached_property(cell = count, invalidate)]
    fn count(&self, word: &str, bytes: Option<&[u8]>, (a, b): (u8, u8)) -> usize {
        self.runs.next() + word.len() * bytes.map_or(0, <[u8]>::len) * usize::from(a * b)
    }

    #[cached_property(cell = after)]
    fn after(&self, first: Word<'a>, second: &'a str) -> Option<&'a str> {
        self.runs.next();
        self.input.strip_prefix(first.0)?.strip_prefix(second)
    }

    #[cached_property(cell = numbers, retry_err, preset, peek)]
    fn number(&self, index: usize) -> io::Result<u8> {
        self.runs.next();
        self.input.split(' ').nth(index).unwrap_or("").parse().map_err(io::Error::other)
    }

    #[cached_property(cell = scaled, key = (name, (scale.to_bits(), unit)), invalidate)]
    fn scaled(&self, log: &mut Vec<String>, name: &str, scale: f64, unit: String) -> usize {
        log.push(unit);
        self.runs.next()
    }

    #[track_caller]
    #[cached_property(cell = line)]
    fn line(&self, skip: u8) -> u32 {
        if skip > 0 {
            return 0;
        }
        std::panic::Location::caller().line()
    }

    #[invalidates(number)]
    fn set(&mut self, input: &'a str) {
        self.input = input;
    }
}

#[test]
fn a_recursion_computes_each_key_once_and_a_panic_stores_nothing() {
    let text = Text::default();
    assert_eq!((text.fibonacci(90), text.runs.count()), (2_880_067_194_370_816_120, 91));
    assert_eq!(
        (panic_message(|| text.fibonacci(100)), text.peek_fibonacci(100)),
        ("too large".into(), None)
    );
    assert_eq!((text.fibonacci(90), text.runs.count()), (2_880_067_194_370_816_120, 92));
}

#[test]
fn borrowed_arguments_are_stored_owned_and_not_copied_on_a_hit() {
    let mut text = Text::default();
    let calls = |text: &Text| {
        [("a", None), ("a", Some(&b"x"[..])), ("b", None)]
            .map(|(word, bytes)| text.count(word, bytes, (0, 0)))
    };
    assert_eq!(calls(&text), [1, 2, 3]);
    assert_eq!(allocation_counter::measure(|| assert_eq!(calls(&text), [1, 2, 3])).count_total, 0);
    assert_eq!([0, 0].map(|_| text.invalidate_count("a", None, (0, 0))), [true, false]);
    assert_eq!(calls(&text), [4, 2, 3]);
}

#[test]
fn keys_and_values_may_borrow_from_the_input() {
    let input = String::from("let x");
    let text = Text { input: &input, ..Text::default() };
    let rests = [0, 0].map(|_| text.after(Word(&input[..3]), &input[3..4]));
    assert_eq!((text.after(Word("fn"), ""), text.runs.count()), (None, 2));
    drop(text);
    assert!(rests.iter().all(|rest| std::ptr::eq(rest.unwrap(), &raw const input[4..])));
}

#[test]
fn a_key_stands_in_for_the_arguments() {
    let (mut text, mut log) = (Text::default(), Vec::new());
    assert_eq!(
        [0.5, 0.5, 1.0].map(|scale| text.scaled(&mut log, "a", scale, "m".into())),
        [1, 1, 2]
    );
    assert!(log.len() == 2 && text.invalidate_scaled(&mut log, "a", 0.5, "m".into()));
}

#[test]
fn retry_err_stores_only_ok_and_a_preset_replaces_a_value() {
    let mut text = Text { input: "7 x", ..Text::default() };
    assert_eq!(
        ([0, 0, 1, 1].map(|index| text.number(index).ok()), text.runs.count()),
        ([Some(7), Some(7), None, None], 3)
    );
    text.preset_number(0, 9);
    assert_eq!([0, 1].map(|index| text.peek_number(index)), [Some(9), None]);
}

#[test]
fn it_is_swept_under_its_getters_name() {
    let mut text = Text { input: "7", ..Text::default() };
    assert_eq!((text.number(0).unwrap(), text.fibonacci(1)), (7, 1));
    assert_eq!((text.line(0), text.line(1)), (line!(), 0));
    assert_eq!(text.cached_property_names(), ["fibonacci", "line", "number"]);
    text.set("8");
    assert_eq!((text.number(0).unwrap(), text.is_cached("fibonacci")), (8, true));
    assert!(text.invalidate_fibonacci(1) && !text.is_cached("fibonacci"));
    text.clear_cache();
    assert!(text.cached_property_names().is_empty());
}

#[derive(Default)]
struct Owning<'a> {
    input: String,
    rest: KeyedCell<usize, &'a str>,
}

impl<'a> Owning<'a> {
    #[cached_property(cell = rest)]
    fn rest(&'a self, at: usize) -> &'a str {
        &self.input[at..]
    }
}

#[test]
fn a_value_may_borrow_from_the_cells_own_owner() {
    let owning = Owning { input: "let x".into(), rest: KeyedCell::new() };
    assert_eq!([owning.rest(4), owning.rest(4)], ["x", "x"]);
}

#[derive(Default, Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Generic<T> {
    twice: KeyedCell<T, Rc<(T, T)>>,
    half: KeyedCell<u8, f64>,
}

impl<T: Hash + Eq + Clone> Generic<T> {
    #[cached_property(cell = twice)]
    fn twice(&self, item: &T) -> Rc<(T, T)> {
        Rc::new((item.clone(), item.clone()))
    }
}

#[test]
fn it_is_hidden_from_derives_and_is_send() {
    let (filled, hasher) = (Generic::<u8>::default(), RandomState::new());
    assert!(Rc::ptr_eq(&filled.twice(&1), &filled.twice(&1)));
    let copy = filled.clone();
    assert!(
        copy == filled
            && copy.cmp(&filled).is_eq()
            && hasher.hash_one(&copy) == hasher.hash_one(&filled)
    );
    assert_eq!(
        format!("{:?} {:?}", filled.twice, copy.twice),
        "KeyedCell { len: 1 } KeyedCell { len: 0 }"
    );
    let mut cell = KeyedCell::<u8, Cell<u8>>::new();
    std::thread::spawn(move || cell.clear()).join().unwrap();
}
