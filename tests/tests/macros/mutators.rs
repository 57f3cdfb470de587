//! `#[invalidates]`.

use crate::probes::{for_each_map, panic_message};
use memo_core::{CachedProperties, PropertyCache, cached_property, invalidates};
use std::cell::{Cell, OnceCell};

for_each_map! {
    use crate::probes::panic_message;
    use futures_lite::future::{block_on, poll_once, yield_now};
    use memo_core::{CachedProperties, cached_property, invalidates};
    use std::{cell::RefCell, num::ParseIntError, pin::Pin, rc::Rc};

    #[derive(Default, Debug, CachedProperties)]
    struct Cart { prices: RefCell<Vec<u32>>, cached_properties: Store }

    impl std::fmt::Display for Cart {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { self.total().fmt(f) }
    }

    type LocalBoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

    fn helper() -> u32 { 1 }

    impl Cart {
        #[cached_property] fn total(&self) -> u32 { self.prices.borrow().iter().sum() }
        #[cached_property] fn count(&self) -> usize { self.prices.borrow().len() }

        /// Caches a total, and then outdates it.
        fn change(&self) { self.total(); self.prices.borrow_mut().push(1); }

        fn is_fresh(&self) -> bool { self.total() == self.prices.borrow().iter().sum::<u32>() }

        #[invalidates]
        fn unique(&mut self, text: &str) -> Result<usize, ParseIntError> {
            self.change();
            match text {
                "return" => return Ok(0),
                "panic" => panic!("as asked"),
                _ => _ = text.parse::<u8>()?,
            }
            Ok(self.prices.borrow().len())
        }

        #[invalidates]
        fn shared(&self, text: &str) -> Result<usize, ParseIntError> {
            self.change();
            match text {
                "return" => return Ok(0),
                "panic" => panic!("as asked"),
                _ => _ = text.parse::<u8>()?,
            }
            Ok(self.prices.borrow().len())
        }

        #[invalidates] async fn unique_async(&mut self) { self.change(); yield_now().await; self.change(); }
        #[invalidates] async fn shared_async(&self) { self.change(); yield_now().await; self.change(); }
        #[invalidates] fn counted(self: Rc<Self>) { self.change(); drop(self); }
        #[invalidates] fn through_rc(self: &Rc<Self>) { self.change(); }
        #[invalidates] fn pinned(self: Pin<&Self>) { self.change(); }

        #[invalidates(total)] fn double(&mut self) { self.prices.get_mut().iter_mut().for_each(|price| *price *= 2); }
        #[invalidates(r#total, count,)] fn empty(&self) { self.prices.take(); }

        #[invalidates] fn prices_mut(&mut self) -> &mut Vec<u32> { self.prices.get_mut() }
        #[invalidates] fn each(&mut self) -> impl Iterator<Item = &mut u32> { self.prices.get_mut().iter_mut() }
        #[invalidates] fn chained(&mut self) -> &mut Self { self.change(); self }

        #[invalidates]
        fn last_if_cheap(&mut self) -> Option<&mut u32> {
            self.change();
            10_u32.checked_sub(self.total())?;
            let prices = self.prices.get_mut();
            prices.last_mut()
        }

        #[invalidates]
        fn guarded(&mut self, price: u32) -> &mut Self {
            if self.total() > 10 { self.prices.take(); return self; }
            self.prices.get_mut().push(price);
            self
        }

        #[invalidates] fn passed(&mut self) -> Option<&mut Self> { Self::change(self); self.prices.get_mut().first()?; Some(self) }
        #[invalidates] fn shown(&mut self) -> &mut Self { assert_ne!(format!("{self}"), ""); self.prices.take(); self }

        #[invalidates] fn boxed(&self) -> LocalBoxFuture<'_, ()> { Box::pin(async move { yield_now().await; self.change(); }) }

        #[invalidates] fn either(self, is_ok: bool) -> Result<Self, Self> { self.change(); if is_ok { Ok(self) } else { Err(self) } }
        #[invalidates] fn with(mut self, price: u32) -> Self { self.total(); self.prices.get_mut().push(price); self }
        #[invalidates] fn try_with(self, text: &str) -> Result<Self, ParseIntError> { text.parse::<u8>()?; self.change(); Ok(self) }
        #[invalidates] async fn later(self) -> Option<Self> { yield_now().await; self.change(); Some(self) }

        #[invalidates]
        fn spelled(&mut self) -> String {
            struct Inner(u32);
            impl Inner { fn get(&self) -> u32 { self.0 } }
            macro_rules! push { ($price:expr) => { self.prices.get_mut().push($price) }; }
            *self = Self::default();
            push!(self::helper() + Inner(1).get());
            assert!(self.total() == 2 && self::helper() == 1);
            format!("{{self}} {self:?}")
        }
    }

    #[test]
    fn the_instance_is_swept_however_the_method_ends() {
        let mut cart = Cart::default();
        for (text, is_ok) in [("1", true), ("return", true), ("x", false)] {
            assert!(cart.unique(text).is_ok() == is_ok && cart.is_fresh(), "{text}");
            assert!(cart.shared(text).is_ok() == is_ok && cart.is_fresh(), "{text}");
        }
        assert!(panic_message(|| cart.unique("panic")) == "as asked" && cart.is_fresh());
        assert!(panic_message(|| cart.shared("panic")) == "as asked" && cart.is_fresh());
    }

    #[test]
    fn a_future_sweeps_when_it_finishes_or_is_cancelled() {
        let mut cart = Cart::default();
        block_on(cart.unique_async());
        assert_eq!(cart.total(), 2);
        block_on(cart.shared_async());
        assert_eq!(cart.total(), 4);
        assert!(block_on(poll_once(cart.unique_async())).is_none());
        assert_eq!(cart.total(), 5);
        assert!(block_on(poll_once(cart.shared_async())).is_none());
        assert_eq!(cart.total(), 6);
        block_on(cart.boxed());
        assert_eq!(cart.total(), 7);
    }

    #[test]
    fn a_pointer_can_be_the_receiver() {
        let cart = Rc::new(Cart::default());
        Rc::clone(&cart).counted();
        assert_eq!(cart.total(), 1);
        cart.through_rc();
        assert_eq!(cart.total(), 2);
        Pin::new(&*cart).pinned();
        assert_eq!(cart.total(), 3);
    }

    #[test]
    fn a_list_drops_just_those_properties() {
        let mut cart = Cart::default().with(3);
        assert_eq!((cart.total(), cart.count()), (3, 1));
        cart.double();
        assert_eq!((cart.cached_property_names(), cart.total()), (vec!["count"], 6));
        cart.empty();
        assert_eq!((cart.total(), cart.count()), (0, 0));
    }

    #[test]
    fn a_method_that_lends_self_is_swept_before_the_borrow_begins() {
        let mut cart = Cart::default();
        cart.total();
        cart.prices_mut().push(2);
        assert_eq!(cart.total(), 2);
        cart.each().for_each(|price| *price += 1);
        assert_eq!(cart.total(), 3);
        assert_eq!(cart.chained().chained().total(), 5);
        *cart.last_if_cheap().unwrap() = 20;
        assert_eq!(cart.total(), 25);
        assert!(cart.last_if_cheap().is_none() && cart.is_fresh());
    }

    #[test]
    fn any_use_of_self_before_the_borrow_is_swept_after_it() {
        let mut cart = Cart::default();
        assert_eq!([20, 1, 2].map(|price| cart.guarded(price).total()), [20, 0, 2]);
        assert_eq!(cart.passed().unwrap().total(), 3);
        assert_eq!(cart.shown().total(), 0);
    }

    #[test]
    fn a_builder_sweeps_the_instance_that_it_returns() {
        let cart = Cart::default().with(1).with(2).try_with("0").unwrap();
        assert_eq!(cart.total(), 4);
        let cart = block_on(cart.later()).unwrap();
        assert_eq!(cart.total(), 5);
        let cart = cart.either(true).unwrap();
        assert_eq!((cart.total(), cart.either(false).unwrap_err().total()), (6, 7));
    }

    #[test]
    fn self_keeps_its_meanings_in_macros_paths_and_inner_items() {
        let mut cart = Cart::default();
        assert!(cart.spelled().starts_with("{self} Cart { prices: RefCell { value: [2] }"));
        assert!(!cart.is_cached("total"));
    }
}

#[derive(Default, CachedProperties)]
struct Mixed<T> {
    number: Cell<T>,
    cached_properties: PropertyCache,
    #[cache]
    double: OnceCell<u32>,
    #[cache]
    slot: OnceCell<u32>,
}

impl<T: Copy + Into<u32>> Mixed<T> {
    #[cached_property]
    fn single(&self) -> u32 {
        self.number.get().into()
    }

    #[cached_property(cell = double)]
    fn double(&self) -> u32 {
        2 * self.number.get().into()
    }

    #[cached_property(cell = slot, invalidate)]
    fn triple(&self) -> u32 {
        3 * self.number.get().into()
    }

    fn all(&self) -> [u32; 3] {
        [self.single(), self.double(), self.triple()]
    }

    #[invalidates(crate = memo_core)]
    fn set(&mut self, number: T) {
        self.number.set(number);
    }

    #[invalidates(single, triple)]
    fn set_odd(&mut self, number: T) {
        self.number.set(number);
    }

    #[invalidates(single)]
    fn set_single(&self, number: T) {
        self.number.set(number);
    }

    #[invalidates(triple)]
    fn set_triple(&self, number: T) {
        self.number.set(number);
    }
}

#[test]
fn mut_self_covers_cells_too() {
    let mut mixed = Mixed::<u8>::default();
    assert_eq!(mixed.all(), [0, 0, 0]);
    mixed.set(1);
    assert_eq!(mixed.all(), [1, 2, 3]);
    mixed.set_odd(10);
    assert_eq!(mixed.all(), [10, 2, 30]);
    mixed.set_single(20);
    assert_eq!(mixed.all(), [20, 2, 30]);
    assert_eq!(
        (mixed.invalidate_triple(), mixed.invalidate_triple(), mixed.triple()),
        (true, false, 60)
    );
}

#[test]
fn naming_a_cell_with_shared_self_panics_before_anything_changes() {
    let mixed = Mixed::<u8>::default();
    assert!(
        panic_message(|| mixed.set_triple(1)).contains("`#[invalidates(triple)]` names a cell")
    );
    assert_eq!(mixed.number.get(), 0);
}
