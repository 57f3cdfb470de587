//! The places where the macros can stand.

use crate::probes::Runs;
use memo_core::{CachedProperties, PropertyCache, cached_property};
use std::{fmt::Display, rc::Rc};

#[derive(CachedProperties)]
struct Generic<'a, T: ?Sized, const N: usize>
where
    T: Display,
{
    runs: Runs,
    cached_properties: PropertyCache,
    value: &'a T,
}

impl<T: Display + ?Sized, const N: usize> Generic<'_, T, N> {
    #[cached_property]
    fn r#type(&self) -> String {
        self.runs.next();
        self.value.to_string().repeat(N)
    }

    #[cached_property]
    fn matcher(self: &Rc<Self>) -> Rc<dyn Fn(&str) -> bool> {
        let own = self.r#type();
        Rc::new(move |text| text == own)
    }
}

#[test]
fn generic_impls_and_raw_identifiers_work() {
    let text = String::from("ab");
    let generic = Rc::new(Generic::<_, 2> {
        runs: Runs::default(),
        cached_properties: PropertyCache::new(),
        value: &*text,
    });
    assert_eq!(
        (generic.r#type(), generic.matcher()("abab"), generic.runs.count()),
        ("abab".into(), true, 1)
    );
    assert_eq!(generic.cached_property_names(), ["matcher", "type"]);
}

macro_rules! owner {
    ($owner:ident, $store:ty, $($name:ident($this:ident) -> $result:ty $body:block)*) => {
        #[derive(Default, CachedProperties)]
        struct $owner { runs: Runs, cached_properties: $store }
        impl $owner {
            $(#[cached_property] fn $name(&$this) -> $result $body)*
            #[cached_property] fn own(&self) -> usize { self.runs.next() }
        }
    };
}
owner!(Generated, PropertyCache, given(self) -> &'static str { self.runs.next(); "given" });

#[test]
fn it_works_inside_macro_rules() {
    let owner = Generated::default();
    assert_eq!((owner.given(), owner.given(), owner.own(), owner.own()), ("given", "given", 2, 2));
}

#[no_implicit_prelude]
#[allow(dead_code, non_upper_case_globals)]
mod hostile {
    struct Option;
    struct Result;
    struct Some;
    struct Ok;
    struct Vec;
    mod core {}
    mod std {}
    const store: u8 = 1;
    const getter: u8 = 2;
    const name: u8 = 3;
    const value: u8 = 4;

    #[derive(::core::default::Default, ::memo_core::CachedProperties)]
    pub struct Owner {
        cached_properties: ::memo_core::PropertyCache,
        #[cache]
        cell: ::core::cell::OnceCell<u8>,
    }

    impl Owner {
        /// Stays public, and keeps its attributes.
        #[::memo_core::cached_property(preset)]
        #[deprecated = "kept"]
        pub fn sum(&self, key: u8, ttl: u8) -> u8 {
            #![allow(clippy::identity_op)]
            store + getter + key + ttl + self.lent() + 0
        }

        #[::memo_core::cached_property(cell = cell)]
        fn lent(&self) -> &u8 {
            name + value
        }
    }
}

#[test]
#[expect(deprecated, reason = "fails to compile if the attribute is lost")]
fn the_expansion_is_hygienic_and_keeps_attributes() {
    assert_eq!(hostile::Owner::default().sum(10, 20), 40);
}

mod facade {
    pub use memo_core as memo;
}

#[derive(Default, facade::memo::CachedProperties)]
#[cache(crate = facade::memo)]
struct Reexported {
    runs: Runs,
    cached_properties: facade::memo::PropertyCache,
}

impl Reexported {
    #[facade::memo::cached_property(crate = crate::contexts::facade::memo)]
    fn number(&self) -> usize {
        self.runs.next()
    }
}

#[test]
fn the_crate_can_be_reached_by_another_path() {
    let owner = Reexported::default();
    assert_eq!((owner.number(), owner.number(), owner.is_cached("number")), (1, 1, true));
}

#[derive(Default)]
struct Link {
    next: Option<Box<Link>>,
    cached_properties: PropertyCache,
}

impl Link {
    #[cached_property]
    fn length(&self) -> usize {
        1 + self.next.as_deref().map_or(0, Self::length)
    }
}

#[test]
fn one_getter_on_a_chain_of_instances_is_no_cycle() {
    let chain = (1..100)
        .fold(Link::default(), |next, _| Link { next: Some(Box::new(next)), ..Link::default() });
    assert_eq!(chain.length(), 100);
}

#[forbid(non_upper_case_globals, unused_mut, unused_parens, unused_variables)]
mod strict {
    use memo_core::{CachedProperties, PropertyCache, cached_property};

    #[derive(Default, CachedProperties)]
    struct Owner {
        base: u8,
        cached_properties: PropertyCache,
        #[cache]
        lent: std::cell::OnceCell<u8>,
        #[cache]
        slot: std::cell::OnceCell<u8>,
    }

    impl Owner {
        #[cached_property(preset, depends_on = self.base)]
        fn sum(&self, mut n: u8) -> u8 {
            n += self.lent();
            n
        }

        #[cached_property(cell = lent)]
        fn lent(&self) -> &u8 {
            self.base + 1
        }

        #[cached_property(cell = slot)]
        fn renamed(&self) -> u8 {
            self.base
        }
    }

    #[test]
    fn a_cell_has_its_getters_name_before_that_has_run() {
        let owner = Owner { slot: 7.into(), ..Owner::default() };
        assert_eq!((owner.cached_property_names(), owner.renamed()), (vec!["renamed"], 7));
    }

    #[test]
    fn the_expansion_allows_no_lint_without_need() {
        assert_eq!(Owner::default().sum(1), 2);
    }
}

#[derive(Default, CachedProperties)]
#[cache(invalidate = forget, clear_cache = forget_all)]
struct Widget {
    is_dirty: bool,
    cached_properties: PropertyCache,
}

impl Widget {
    #[cached_property]
    fn shown(&self) -> bool {
        self.is_dirty
    }

    #[memo_core::invalidates]
    fn invalidate(&mut self) {
        self.is_dirty = true;
    }

    fn clear_cache(&mut self) {
        self.is_dirty = false;
        self.forget_all();
    }
}

#[test]
fn an_owner_may_have_the_derived_methods_names_for_its_own() {
    let mut widget = Widget::default();
    assert!(!widget.shown());
    widget.invalidate();
    assert!(widget.shown());
    widget.clear_cache();
    assert!(!widget.shown() && widget.forget("shown"));
}

struct Tailed<T: ?Sized> {
    cached_properties: PropertyCache,
    text: std::cell::OnceCell<String>,
    tail: T,
}

impl<T: Display + ?Sized> Tailed<T> {
    #[cached_property(depends_on = self.text())]
    fn length(&self) -> usize {
        self.text().len()
    }

    #[cached_property(cell = text)]
    fn text(&self) -> &str {
        self.tail.to_string()
    }
}

trait Reaching: std::ops::Deref<Target = Link> {
    #[cached_property]
    fn doubled(&self) -> usize {
        2 * self.length()
    }
}

impl Reaching for Box<Link> {}

#[test]
fn an_unsized_owner_and_a_trait_that_reaches_the_field_can_have_getters() {
    let tailed = Tailed {
        cached_properties: PropertyCache::new(),
        text: std::cell::OnceCell::new(),
        tail: 12,
    };
    let tailed: &Tailed<dyn Display> = &tailed;
    assert_eq!((tailed.length(), Box::<Link>::default().doubled()), (2, 2));
}
