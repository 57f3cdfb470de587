//! What must not allocate, under a counting allocator.

use crate::probes::for_each_map;
use memo_core::{CachedProperties, PropertyCache, cached_property};
use std::{cell::OnceCell, rc::Rc, sync::OnceLock};

fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

for_each_map! {
    use super::allocations;
    use memo_core::{CachedProperties, cached_property};
    use std::sync::Arc;

    #[derive(Default, CachedProperties)]
    struct Subject { base: usize, cached_properties: Store }

    impl Subject {
        #[cached_property] fn number(&self) -> usize { self.base }
        #[cached_property] fn shared(&self) -> Arc<str> { self.base.to_string().into() }
        #[cached_property] fn keyed(&self, name: &str, n: usize) -> usize { self.base + name.len() + n }
    }

    #[test]
    fn an_empty_cache_allocates_nothing() {
        let count = allocations(|| {
            let subject = Subject::default();
            subject.clear_cache();
            assert!(!subject.is_cached("number") && !subject.invalidate("number"));
        });
        assert_eq!(count, 0);
    }

    #[test]
    fn a_hit_allocates_nothing() {
        let subject = Subject::default();
        let calls = || assert_eq!((subject.number(), &*subject.shared(), subject.keyed("ab", 1)), (0, "0", 3));
        assert!(allocations(calls) > 0);
        assert_eq!(allocations(calls), 0);
    }
}

#[derive(Default)]
struct Local {
    cached_properties: PropertyCache,
}

impl Local {
    #[cached_property]
    fn text(&self) -> Rc<str> {
        "text".into()
    }
}

#[test]
fn a_hit_on_an_rc_allocates_nothing() {
    let local = Local::default();
    let first = local.text();
    assert_eq!(allocations(|| assert!(Rc::ptr_eq(&first, &local.text()))), 0);
}

#[derive(Default, CachedProperties)]
struct Cells {
    #[cache]
    inner: OnceCell<u64>,
    #[cache]
    outer: OnceLock<u64>,
}

impl Cells {
    #[cached_property(cell = inner)]
    fn inner(&self) -> &u64 {
        1
    }

    #[cached_property(cell = outer)]
    fn outer(&self) -> &u64 {
        self.inner() + 1
    }
}

#[test]
fn a_struct_with_cells_alone_never_allocates() {
    let count = allocations(|| {
        let mut cells = Cells::default();
        assert_eq!((*cells.outer(), *cells.outer(), cells.is_cached("inner")), (2, 2, true));
        cells.clear_cache();
    });
    assert_eq!(count, 0);
}
