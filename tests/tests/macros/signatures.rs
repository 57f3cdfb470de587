//! Getters as people write them: results from a cell, receivers, and where the cache is.

use crate::probes::{Runs, for_each_map};
use futures_lite::future::{block_on, yield_now};
use memo_core::{CachedProperties, PropertyCache, SyncPropertyCache, cached_property};
use std::{cell::OnceCell, num::ParseIntError, pin::Pin, rc::Rc, sync::Arc};

#[derive(Default, CachedProperties)]
struct Line<'a> {
    text: &'a str,
    runs: Runs,
    #[cache]
    length: OnceCell<usize>,
    #[cache]
    key: OnceCell<Option<String>>,
    #[cache]
    boxed: OnceCell<Option<Box<str>>>,
    #[cache]
    value: OnceCell<Option<&'a str>>,
    #[cache]
    number: OnceCell<u32>,
    #[cache]
    digits: OnceCell<Option<Vec<u8>>>,
    #[cache]
    checked: OnceCell<Result<String, ParseIntError>>,
    #[cache]
    pair: OnceCell<(String, usize)>,
    #[cache]
    first: OnceCell<String>,
}

impl<'a> Line<'a> {
    #[cached_property(cell = length, preset)]
    fn length(&self) -> usize {
        self.runs.next();
        self.text.len()
    }

    #[cached_property(cell = key, preset)]
    fn key(&self) -> Option<&str> {
        self.runs.next();
        Some(self.text.split_once('=')?.0.to_uppercase())
    }

    #[cached_property(cell = boxed, preset)]
    fn boxed(&self) -> Option<&str> {
        None
    }

    #[cached_property(cell = value, preset)]
    fn value(&self) -> Option<&'a str> {
        Some(self.text.split_once('=')?.1)
    }

    #[cached_property(cell = number, retry_err, preset)]
    fn number(&self) -> Result<u32, ParseIntError> {
        self.value().unwrap_or("").parse()
    }

    #[cached_property(cell = digits, retry_err)]
    fn digits(&self) -> Result<Option<&[u8]>, ParseIntError> {
        Ok(Some(self.number()?.to_string().into_bytes()))
    }

    #[cached_property(cell = checked)]
    fn checked(&self) -> Result<&str, ParseIntError> {
        self.runs.next();
        Ok(self.number()?.to_string())
    }

    #[cached_property(cell = pair, preset)]
    fn pair(&self) -> (&str, usize) {
        (self.text.to_uppercase(), self.length())
    }

    #[cached_property(cell = first, key = ())]
    fn first(self: Pin<&Self>, fallback: &mut String) -> &str {
        std::mem::take(fallback)
    }
}

#[test]
fn a_cell_getter_keeps_its_natural_signature() {
    let line = Line { text: "a=07", ..Line::default() };
    for _ in 0..2 {
        assert_eq!((line.length(), line.key(), line.pair()), (4, Some("A"), ("A=07", 4)));
        assert_eq!(
            (line.number(), line.digits(), line.checked()),
            (Ok(7), Ok(Some(&b"7"[..])), Ok("7"))
        );
    }
    assert_eq!(line.runs.count(), 3);
    let value = line.value();
    drop(line);
    assert_eq!(value, Some("07"));
}

#[test]
fn a_cell_keeps_a_none_or_an_error_unless_it_retries() {
    let line = Line::default();
    for _ in 0..2 {
        assert!(line.key().is_none() && line.checked().is_err() && line.digits().is_err());
    }
    assert_eq!(
        (line.runs.count(), line.cached_property_names()),
        (2, vec!["checked", "key", "value"])
    );
}

#[test]
fn a_cells_preset_takes_the_owned_form_of_the_signature() {
    let mut line = Line::default();
    line.preset_length(1);
    line.preset_key(Some("k".into()));
    line.preset_boxed(Some("b".into()));
    line.preset_value(Some("v"));
    line.preset_number(2);
    line.preset_pair(("p".into(), 3));
    assert_eq!([line.key(), line.boxed(), line.value()], ["k", "b", "v"].map(Some));
    assert_eq!((line.length(), line.number(), line.pair()), (1, Ok(2), ("p", 3)));
}

#[test]
fn a_cell_getter_may_take_arguments_that_are_no_key() {
    let line = Line::default();
    assert_eq!(["a", "b"].map(|text| Pin::new(&line).first(&mut text.into())), ["a", "a"]);
}

for_each_map! {
    use crate::probes::Runs;
    use memo_core::{CachedProperties, cached_property};
    use std::{pin::Pin, rc::Rc};

    #[derive(Default)]
    struct Inner { cache: Store }

    #[derive(Default, CachedProperties)]
    struct Subject {
        runs: Runs,
        cached_properties: Rc<Store>,
        #[cache] again: Rc<Store>,
        #[cache] boxed: Box<Store>,
        #[cache(field = cache)] inner: Rc<Inner>,
    }

    impl Subject {
        #[cached_property(preset, invalidate)]
        fn counted(self: Rc<Self>) -> usize { let moved = self; moved.runs.next() }

        #[cached_property(invalidate)] fn pinned(self: Pin<&Self>) -> usize { self.runs.next() }
        #[cached_property(field = boxed)] fn in_box(&self) -> usize { self.runs.next() }
        #[cached_property(field = inner.cache, invalidate)] fn nested(&self) -> usize { self.runs.next() }
    }

    #[test]
    fn a_pointer_can_be_the_receiver() {
        let subject = Rc::new(Subject::default());
        let calls = || (Rc::clone(&subject).counted(), Pin::new(&*subject).pinned());
        assert_eq!([calls(), calls()], [(1, 2); 2]);
        subject.preset_counted(9);
        assert!(Pin::new(&*subject).invalidate_pinned());
        assert_eq!((calls(), subject.invalidate_counted()), ((9, 3), true));
    }

    #[test]
    fn a_cache_can_be_behind_a_pointer_or_inside_a_field() {
        let cache = Rc::new(Store::default());
        let subject = Subject { cached_properties: Rc::clone(&cache), again: cache, ..Subject::default() };
        let calls = || [Pin::new(&subject).pinned(), subject.in_box(), subject.nested()];
        assert_eq!([calls(), calls()], [[1, 2, 3]; 2]);
        assert_eq!(subject.cached_property_names(), ["in_box", "nested", "pinned"]);
        subject.clear_cache();
        assert_eq!((calls(), subject.invalidate_nested()), ([4, 5, 6], true));
    }
}

#[derive(Clone, Default, CachedProperties)]
struct Client {
    runs: Arc<Runs>,
    cached_properties: Arc<SyncPropertyCache>,
}

impl Client {
    #[cached_property]
    async fn token(self: Arc<Self>) -> usize {
        yield_now().await;
        std::thread::spawn(move || self.runs.next()).join().unwrap()
    }
}

#[test]
fn clones_share_a_cache_behind_an_arc() {
    let client = Client::default();
    let token = || {
        let future = Arc::new(client.clone()).token();
        std::thread::spawn(|| block_on(future)).join().unwrap()
    };
    assert_eq!([token(), token()], [1, 1]);
    client.clear_cache();
    assert_eq!(token(), 2);
}

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sorted {
    cached_properties: PropertyCache,
    shared: SyncPropertyCache,
    number: u8,
}

impl Sorted {
    #[cached_property]
    fn text(&self) -> Rc<str> {
        self.number.to_string().into()
    }
}

#[test]
fn owners_sort_by_their_own_data() {
    let mut owners = [2, 3, 1].map(|number| Sorted { number, ..Sorted::default() });
    owners[0].text();
    owners.sort();
    assert_eq!(owners.map(|owner| owner.number), [1, 2, 3]);
}

impl Sorted {
    #[cached_property]
    fn task(&self) -> Pin<Rc<dyn Future<Output = u8>>> {
        Rc::pin(async move { 1 })
    }
}

#[test]
fn a_shared_future_is_a_value_like_any_other() {
    let owner = Sorted::default();
    assert!(std::ptr::addr_eq(&raw const *owner.task(), &raw const *owner.task()));
}
