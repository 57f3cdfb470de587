//! `#[invalidates]` on a method that no longer has its instance when it ends.

use crate::probes::{for_each_map, panic_message};
use futures_lite::future::{block_on, poll_once, yield_now, zip};
use memo_core::{CachedProperties, SyncPropertyCache, cached_property, invalidates};
use std::cell::{OnceCell, RefCell};
use std::num::ParseIntError;
use std::sync::{Arc, Mutex};

for_each_map! {
    use crate::probes::{Runs, panic_message};
    use futures_lite::future::{block_on, poll_once, yield_now};
    use memo_core::{CachedProperties, cached_property, invalidates};

    #[derive(Default)]
    struct Inner { prices: Vec<u32>, runs: Runs, cache: Store }

    impl Inner {
        #[cached_property(field = cache)] fn total(&self) -> u32 { self.prices.iter().sum() }
        #[cached_property(field = cache)] fn count(&self) -> usize { self.prices.len() }

        #[cached_property(field = cache)]
        fn fibonacci(&self, n: u32) -> u64 {
            self.runs.next();
            if n < 2 { n.into() } else { self.fibonacci(n - 1) + self.fibonacci(n - 2) }
        }

        /// Caches a total, and then outdates it.
        fn change(&mut self) { self.total(); self.prices.push(1); }
    }

    #[derive(Default, CachedProperties)]
    struct Cart { last: u32, #[cache(field = cache)] inner: Inner }

    macro_rules! leave { () => { return None }; }

    impl Cart {
        fn total(&self) -> u32 { self.inner.total() }
        fn slot(&mut self) -> &mut u32 { self.inner.change(); &mut self.inner.prices[0] }
        fn is_fresh(&self) -> bool { !self.is_cached("total") && self.total() == self.inner.prices.iter().sum::<u32>() }

        #[invalidates] fn add(&mut self) -> &mut Self { self.inner.change(); self }
        #[invalidates] fn delegating(&mut self) -> &mut Self { self.inner.change(); self.add() }
        #[invalidates] fn through_a_call(&mut self) -> &mut u32 { let slot = self.slot(); *slot += 1; slot }
        #[invalidates] fn after_the_borrow(&mut self) -> &mut u32 { let last = &mut self.last; self.inner.change(); last }
        #[invalidates] fn iterator(&mut self) -> impl Iterator<Item = &mut u32> { self.inner.change(); self.inner.prices.iter_mut() }
        #[invalidates] fn moving(&mut self) { (0..2).for_each(move |_| { self.slot(); }); }
        #[invalidates] fn by_macro(&mut self, leaves: bool) -> Option<&mut u32> { self.slot(); if leaves { leave!(); } Some(&mut self.last) }
        #[invalidates] fn panicking(&mut self) -> &mut u32 { self.inner.change(); assert!(self.last > 0, "as asked"); &mut self.last }
        #[invalidates] async fn later(&mut self) -> &mut u32 { self.inner.change(); yield_now().await; &mut self.last }
        #[invalidates(total)] fn named(&mut self) -> &mut u32 { self.inner.count(); self.slot() }

        #[invalidates]
        fn logging(&mut self, text: &str) -> Option<&mut u32> {
            *self = Self::default();
            assert_eq!(self.total(), 0);
            self.inner.change();
            if text.parse::<u8>().ok()? == 0 { return Some(&mut self.last); }
            self.slot();
            Some(&mut self.last)
        }

        #[invalidates]
        fn memoizing(&mut self) -> &mut u32 { self.inner.fibonacci(60); &mut self.last }

        #[track_caller]
        #[invalidates]
        fn tracked(&mut self) { self.inner.change(); panic!("as asked") }
    }

    #[test]
    fn no_value_from_before_the_last_write_outlives_the_method() {
        let methods: [fn(&mut Cart); 13] = [
            |cart| _ = cart.add(),
            |cart| _ = cart.delegating(),
            |cart| *cart.through_a_call() += 1,
            |cart| _ = cart.after_the_borrow(),
            |cart| cart.iterator().for_each(|price| *price += 1),
            Cart::moving,
            |cart| _ = cart.logging("x"),
            |cart| _ = cart.logging("0"),
            |cart| _ = cart.logging("1"),
            |cart| _ = cart.by_macro(true),
            |cart| _ = panic_message(|| *cart.panicking()),
            |cart| _ = panic_message(|| cart.tracked()),
            |cart| _ = block_on(poll_once(cart.later())),
        ];
        let mut used = Cart::default();
        for (index, method) in methods.into_iter().enumerate() {
            let mut new = Cart::default();
            method(&mut new);
            method(&mut used);
            let moved = Box::new(new);
            assert!(moved.is_fresh() && used.is_fresh() && used.is_cached("total"), "method {index}");
        }
    }

    #[test]
    fn a_list_drops_just_those_properties() {
        let mut cart = Cart::default();
        cart.named();
        assert_eq!((cart.cached_property_names(), cart.total()), (vec!["count"], 1));
    }

    #[test]
    fn getters_keep_their_values_until_it_ends() {
        let mut cart = Cart::default();
        cart.memoizing();
        assert_eq!((cart.inner.runs.count(), cart.invalidate("fibonacci")), (61, false));
    }

    #[test]
    fn calls_in_a_row_leave_nothing_behind() {
        let mut cart = Cart::default();
        cart.memoizing();
        cart.memoizing();
        let kept = allocation_counter::measure(|| (0..1000).for_each(|_| _ = cart.memoizing()));
        assert!(kept.bytes_current < 1024, "{kept:?}");
    }
}

#[derive(Clone, Default, CachedProperties)]
struct Handle {
    writes: u32,
    db: Arc<Mutex<String>>,
    cached_properties: Arc<SyncPropertyCache>,
}

impl Handle {
    #[cached_property]
    async fn name(&self) -> String {
        let name = self.db.lock().unwrap().clone();
        yield_now().await;
        name
    }

    #[invalidates]
    async fn rename(&mut self, to: &str, pauses: u8) -> &mut u32 {
        let writes = &mut self.writes;
        for _ in 0..pauses {
            yield_now().await;
        }
        *self.db.lock().unwrap() = to.into();
        writes
    }

    #[invalidates]
    fn consumed(self, to: &str) -> Option<Self> {
        *self.db.lock().unwrap() = to.into();
        (self.writes > 0).then_some(self)
    }
}

#[test]
fn a_clone_is_swept_although_the_instance_does_not_come_back() {
    let reader = Handle::default();
    assert_eq!(block_on(reader.name()), "");
    assert!(reader.clone().consumed("new").is_none());
    assert_eq!(block_on(reader.name()), "new");
}

#[test]
fn what_a_clone_read_meanwhile_is_swept_whether_it_was_stored_or_still_running() {
    for pauses in 0..4 {
        let mut writer = Handle::default();
        let reader = writer.clone();
        block_on(zip(reader.name(), writer.rename("new", pauses)));
        assert_eq!(block_on(reader.name()), "new", "{pauses} pauses");
    }
}

#[derive(Default, CachedProperties)]
struct Basket {
    prices: RefCell<Vec<u32>>,
    last: u32,
    #[cache]
    total: OnceCell<u32>,
}

impl Basket {
    #[cached_property(cell = total)]
    fn total(&self) -> u32 {
        self.prices.borrow().iter().sum()
    }

    /// Caches a total, and then outdates it.
    fn change(&self) -> &'static str {
        self.total();
        self.prices.borrow_mut().push(1);
        "x"
    }

    #[invalidates]
    fn leaving(&mut self, how: u8) -> Result<&mut u32, Option<ParseIntError>> {
        match how {
            0 => _ = self.change().parse::<u8>()?,
            1 => return Err(self.change().parse::<u8>().err()),
            2 => {
                self.change();
                return Ok(&mut self.last);
            }
            _ => _ = self.change(),
        }
        let last = &mut self.last;
        Ok(last)
    }

    #[invalidates]
    fn delegating(&mut self) -> &mut Self {
        self.unmarked()
    }

    fn unmarked(&mut self) -> &mut Self {
        self.change();
        self
    }

    #[invalidates]
    fn panicking(&mut self) -> &mut u32 {
        let text = self.change();
        assert!(text.is_empty(), "as asked");
        self.change();
        &mut self.last
    }

    #[invalidates]
    async fn cancelled(&mut self) -> &mut u32 {
        self.change();
        yield_now().await;
        self.change();
        &mut self.last
    }

    #[invalidates]
    fn moving(&mut self) {
        let total = self.total();
        (0..1).for_each(move |_| self.prices.get_mut().push(total.min(1)));
    }

    #[invalidates]
    fn moving_beside_a_macro(&mut self) {
        assert!(self.total() < 100);
        [1].iter().for_each(move |price| self.prices.get_mut().push(*price));
    }

    #[invalidates]
    fn passed_on(&mut self) {
        fn change(basket: impl std::ops::Deref<Target = Basket>) {
            basket.change();
        }
        change(self);
    }

    #[invalidates]
    fn passed_on_beside_a_macro(&mut self, how: u8) {
        fn change(basket: &mut Basket, _: u32) {
            basket.change();
        }
        assert!(self.total() < 100);
        match how {
            0 => std::iter::once(self).for_each(|basket| _ = basket.change()),
            1 => true.then_some(self).into_iter().for_each(|basket| _ = basket.change()),
            2 => [self].into_iter().for_each(|basket| _ = basket.change()),
            _ => change(self, self.last),
        }
    }

    #[track_caller]
    #[invalidates]
    fn tracked(&mut self) -> Option<u8> {
        let number = self.change().parse::<u8>().ok()?;
        Some(number + 1)
    }

    #[invalidates]
    async fn awaited(&mut self, panics: bool) {
        self.change();
        assert!(!panics, "as asked");
        yield_now().await;
    }
}

#[test]
fn a_cell_that_the_method_filled_is_emptied() {
    let methods: [fn(&mut Basket); 17] = [
        |basket| _ = basket.leaving(0),
        |basket| _ = basket.leaving(1),
        |basket| _ = basket.leaving(2),
        |basket| _ = basket.leaving(3),
        |basket| _ = basket.delegating(),
        |basket| _ = block_on(poll_once(basket.cancelled())),
        Basket::moving,
        Basket::moving_beside_a_macro,
        Basket::passed_on,
        |basket| basket.passed_on_beside_a_macro(0),
        |basket| basket.passed_on_beside_a_macro(1),
        |basket| basket.passed_on_beside_a_macro(2),
        |basket| basket.passed_on_beside_a_macro(3),
        |basket| _ = basket.tracked(),
        |basket| _ = panic_message(|| *basket.panicking()),
        |basket| _ = panic_message(|| block_on(basket.awaited(true))),
        |basket| _ = block_on(poll_once(basket.awaited(false))),
    ];
    let mut basket = Basket::default();
    for (method, total) in methods.into_iter().zip(1..) {
        method(&mut basket);
        assert_eq!(basket.total(), total);
    }
}

#[derive(Default, Debug, CachedProperties)]
struct Poly<T> {
    constant: T,
    cached_properties: SyncPropertyCache,
}

type Checked<T> = Result<T, T>;

impl Poly<i32> {
    #[cached_property]
    fn value(&self) -> i32 {
        self.constant
    }

    fn changed(mut self) -> Self {
        self.value();
        self.constant += 1;
        self
    }

    #[invalidates]
    fn by_name(self) -> Poly<i32> {
        self.changed()
    }

    #[invalidates]
    fn optional(self) -> Option<Poly<i32>> {
        Some(self.changed())
    }

    #[invalidates]
    fn aliased(self) -> Checked<Self> {
        Err(self.changed())
    }
}

impl std::ops::Neg for Poly<i32> {
    type Output = Self;

    #[invalidates]
    fn neg(self) -> Self::Output {
        self.changed()
    }
}

#[test]
fn a_returned_instance_is_swept_however_its_type_is_spelled() {
    let methods: [fn(Poly<i32>) -> Poly<i32>; 4] = [
        Poly::by_name,
        |poly| poly.optional().unwrap(),
        |poly| poly.aliased().unwrap_err(),
        |poly| -poly,
    ];
    assert_eq!(methods.map(|method| method(Poly::default()).value()), [1; 4]);
}
