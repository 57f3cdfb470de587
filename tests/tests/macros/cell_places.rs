//! Cells in an inner struct, or behind a pointer.

use memo_core::{CachedProperties, KeyedCell, PropertyCache, cached_property, invalidates};
use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

#[derive(Default)]
struct Inner {
    double: OnceCell<u32>,
    slot: OnceCell<String>,
    times: KeyedCell<u32, u32>,
    map: PropertyCache,
}

#[derive(Default, CachedProperties)]
struct Outer {
    n: u32,
    #[cache(cell = double, cell = slot, cell = times, field = map)]
    inner: Box<Inner>,
    #[cache]
    boxed: Box<OnceCell<u32>>,
    #[cache(skip)]
    shared: Arc<OnceLock<u32>>,
    #[cache(skip)]
    shared_pair: Arc<(u8, OnceLock<u32>)>,
}

impl Outer {
    #[cached_property(cell = inner.double, invalidate)]
    fn double(&self) -> u32 {
        2 * self.n
    }

    #[cached_property(cell = inner.slot, preset, peek)]
    fn text(&self) -> &str {
        self.n.to_string()
    }

    #[cached_property(cell = inner.times)]
    fn times(&self, factor: u32) -> u32 {
        factor * self.n
    }

    #[cached_property(field = inner.map)]
    fn mapped(&self) -> u32 {
        self.n
    }

    #[cached_property(cell = boxed, preset)]
    fn boxed(&self) -> u32 {
        self.n
    }

    #[cached_property(cell = shared)]
    fn shared(&self) -> u32 {
        self.n
    }

    #[cached_property(cell = shared_pair.1)]
    fn in_pair(&self) -> &u32 {
        self.n
    }

    #[invalidates(double, text)]
    fn set(&mut self, n: u32) {
        self.n = n;
    }

    fn all(&self) -> [u32; 5] {
        [self.double(), self.text().parse().unwrap(), self.times(3), self.mapped(), self.boxed()]
    }
}

#[test]
fn a_cell_inside_a_field_is_swept_under_its_getters_name() {
    let mut outer = Outer::default();
    outer.inner.slot = String::from("0").into();
    assert_eq!(outer.cached_property_names(), ["text"]);
    assert_eq!(outer.all(), [0; 5]);
    assert_eq!(outer.cached_property_names(), ["boxed", "double", "mapped", "text", "times"]);
    outer.set(1);
    assert_eq!(outer.all(), [2, 1, 0, 0, 0]);
    outer.clear_cache();
    assert_eq!(outer.all(), [2, 1, 3, 1, 1]);
    outer.preset_text("9".into());
    outer.preset_boxed(9);
    assert_eq!((outer.peek_text(), outer.boxed()), (Some("9"), 9));
    assert!(outer.invalidate_double() && !outer.is_cached("double"));
}

#[test]
fn owners_share_a_cell_behind_an_arc() {
    let first = Outer { n: 1, ..Outer::default() };
    let (shared, shared_pair) = (Arc::clone(&first.shared), Arc::clone(&first.shared_pair));
    let second = Outer { n: 2, shared, shared_pair, ..Outer::default() };
    assert_eq!([first.shared(), *first.in_pair(), second.shared(), *second.in_pair()], [1; 4]);
}
