//! The same methods with and without an attribute give the same values, messages and log fields.

use crate::probes::panic_message;
use std::cell::RefCell;
use std::fmt::Debug;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

thread_local!(static SEEN: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn see(what: impl Debug) {
    SEEN.with_borrow_mut(|seen| seen.push(format!("{what:?}")));
}

fn see_panic<T>(call: impl FnOnce() -> T) {
    see(panic_message(call));
}

/// Is seen when it is dropped.
struct Noisy(&'static str);

impl Drop for Noisy {
    fn drop(&mut self) {
        see(self.0);
    }
}

/// Sees each event's fields, by name and value.
struct Log;

impl Subscriber for Log {
    fn event(&self, event: &Event<'_>) {
        event.record(&mut |field: &tracing::field::Field, value: &dyn Debug| {
            see((field.name(), value));
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

fn seen_in(script: fn()) -> Vec<String> {
    tracing::subscriber::with_default(Log, script);
    SEEN.take()
}

/// Makes a module of methods that have `$attribute` or none, with a `script` that calls each.
macro_rules! mutators {
    ($module:ident $(, $attribute:meta)?) => {
        mod $module {
            use super::{Noisy, see, see_panic};
            use futures_lite::future::{block_on, poll_once, yield_now};
            use std::{cell::Cell, num::ParseIntError, panic::Location, rc::Rc};

            #[derive(Default, Debug, memo_core::CachedProperties)]
            struct Cart {
                id: u32,
                links: Vec<&'static str>,
                not_sync: Cell<u8>,
                cached_properties: memo_core::SyncPropertyCache,
            }

            macro_rules! speak {
                ($this:ident) => {
                    $this.id += 1;
                    $this.links = vec!["{self}/items", "{__self}", stringify!($this.id)];
                    tracing::info!($this.id, ?$this.links, "self is {self}", self = $this.id);
                    assert!($this.id % 2 == 1);
                };
            }

            #[async_trait::async_trait]
            trait Boxed {
                async fn boxed(&mut self, note: Cell<u8>);
            }

            #[async_trait::async_trait]
            impl Boxed for Cart {
                $(#[$attribute])?
                async fn boxed(&mut self, note: Cell<u8>) {
                    yield_now().await;
                    tracing::info!(self.id, note = note.get());
                    speak!(self);
                }
            }

            impl Cart {
                $(#[$attribute])? fn unique(&mut self) -> String { speak!(self); format!("{self:?}") }
                $(#[$attribute])? fn lending(&mut self) -> &mut u32 { speak!(self); see(&self); &mut self.id }
                $(#[$attribute])? fn chained(&mut self) -> &mut Self { speak!(self); self }
                $(#[$attribute])? fn owned(mut self) -> Self { speak!(self); self }
                $(#[$attribute])? async fn awaited(&mut self) { yield_now().await; speak!(self); }
                $(#[$attribute])? async fn awaited_lending(&mut self) -> &mut u32 { yield_now().await; speak!(self); &mut self.id }
                $(#[$attribute])? fn moving(&mut self) { (0..1).for_each(move |_| { speak!(self); }); }
                $(#[$attribute])? fn aliased(&mut self) { let this = self; speak!(this); }

                $(#[$attribute])?
                fn shared(self: Rc<Self>) { tracing::info!(self.id); assert!(self.id > 99); }

                #[tracing::instrument(skip_all, ret)]
                $(#[$attribute])?
                fn traced(&mut self) -> u32 { speak!(self); self.id }

                #[tracing::instrument(skip_all, err)]
                $(#[$attribute])?
                async fn traced_async(&mut self, text: &str) -> Result<u8, ParseIntError> { speak!(self); text.parse() }

                $(#[$attribute])?
                fn dropping(&mut self, mut first: Noisy, _: Noisy, _third: Noisy) {
                    let _local = Noisy("local");
                    first.0 = "changed";
                    see(first.0);
                }

                $(#[$attribute])?
                async fn dropping_later(&mut self, note: Cell<u8>, _argument: Noisy) {
                    let _local = Noisy("local");
                    yield_now().await;
                    self.not_sync.set(note.get());
                }

                #[track_caller]
                $(#[$attribute])?
                fn tracked(&mut self, text: &str) -> Result<u32, ParseIntError> {
                    self.id += text.parse::<u32>()?;
                    if self.id > 9 { return Ok(Location::caller().line()); }
                    see(&self);
                    Ok(Location::caller().line())
                }

                #[track_caller]
                $(#[$attribute])?
                fn tracked_owned(mut self) -> Self { self.id = Location::caller().line(); self }
            }

            fn sent<F: Future + Send>(future: F) -> F { future }

            pub fn script() {
                let methods: [fn(&mut Cart); 11] = [
                    |cart| see(cart.unique()),
                    |cart| see(cart.lending()),
                    |cart| see(cart.chained()),
                    |cart| *cart = std::mem::take(cart).owned(),
                    |cart| block_on(sent(cart.awaited())),
                    |cart| see(block_on(sent(cart.awaited_lending()))),
                    |cart| block_on(cart.boxed(Cell::new(7))),
                    |cart| see(cart.traced()),
                    |cart| see(block_on(sent(cart.traced_async("x")))),
                    Cart::moving,
                    Cart::aliased,
                ];
                for method in methods {
                    let mut cart = Cart::default();
                    method(&mut cart);
                    see(&cart);
                    see_panic(|| method(&mut cart));
                }
                let mut cart = Cart::default();
                see_panic(|| Rc::new(Cart::default()).shared());
                cart.dropping(Noisy("first"), Noisy("second"), Noisy("third"));
                block_on(sent(cart.dropping_later(Cell::new(1), Noisy("finished"))));
                block_on(poll_once(cart.dropping_later(Cell::new(2), Noisy("cancelled"))));
                for text in ["x", "1", "10"] {
                    see(cart.tracked(text).map(|line| line == line!()));
                }
                see(cart.tracked_owned().id == line!());
            }
        }
    };
}
mutators!(plain_mutators);
mutators!(marked_mutators, memo_core::invalidates);

#[test]
fn invalidates_changes_no_value_message_log_field_or_drop_order() {
    let plain = seen_in(plain_mutators::script);
    for expected in ["(\"self.id\", 1)", "\"assertion failed: self.id % 2 == 1\"", "Ok(true)"] {
        assert!(plain.iter().any(|seen| seen == expected), "{expected}: {plain:#?}");
    }
    assert_eq!(seen_in(marked_mutators::script), plain);
}

/// As `mutators`. `$cell` and `$retry` stand on the getters that need those options.
macro_rules! getters {
    ($module:ident $(, $getter:meta, $retry:meta, $cell:meta, $cell_retry:meta)?) => {
        mod $module {
            use super::{Noisy, see, see_panic};
            use futures_lite::future::{block_on, yield_now};
            use std::{num::ParseIntError, panic::Location, sync::OnceLock};

            #[derive(Default)]
            #[allow(dead_code)]
            struct Page { id: u32, line: OnceLock<u32>, number: OnceLock<u32>, cached_properties: memo_core::SyncPropertyCache }

            macro_rules! speak {
                ($this:ident, $n:expr) => {{
                    let _local = Noisy("local");
                    tracing::info!($this.id, n = $n);
                    assert!($this.id + $n < 9);
                    vec!["{self}/items", stringify!($this.id)]
                }};
            }

            impl Page {
                $(#[$getter])? fn plain(&self) -> Vec<&'static str> { speak!(self, 0) }
                $(#[$getter])? fn keyed(&self, (n, _): (u32, u8)) -> Vec<&'static str> { speak!(self, n) }
                $(#[$getter])? async fn awaited(&self, n: u32) -> Vec<&'static str> { yield_now().await; speak!(self, n) }

                #[track_caller] $(#[$getter])? fn tracked(&self) -> u32 { self.id + Location::caller().line() }
                #[track_caller] $(#[$cell])? fn line(&self) -> u32 { self.id + Location::caller().line() }

                #[track_caller]
                $(#[$retry])?
                fn parsed(&self, text: &str) -> Result<u32, Box<dyn std::error::Error>> {
                    if text.parse::<u32>()? > self.id { return Ok(Location::caller().line()); }
                    Err("too small".into())
                }

                #[track_caller]
                $(#[$cell_retry])?
                fn number(&self, text: &str) -> Result<u32, ParseIntError> {
                    Ok(self.id + text.parse::<u32>()? + Location::caller().line())
                }
            }

            pub fn script() {
                let page = Page::default();
                see((page.plain(), page.keyed((1, 0)), block_on(page.awaited(2))));
                see_panic(|| page.keyed((9, 0)));
                see_panic(|| block_on(page.awaited(9)));
                see((page.tracked() == line!(), page.line() == line!()));
                for text in ["x", "0", "1"] {
                    see(page.parsed(text).map(|line| line == line!()));
                }
                for text in ["x", "0"] {
                    see(page.number(text).map(|line| line == line!()));
                }
            }
        }
    };
}
getters!(plain_getters);
getters!(
    cached_getters,
    memo_core::cached_property,
    memo_core::cached_property(retry_err),
    memo_core::cached_property(cell = line),
    memo_core::cached_property(cell = number, key = (), retry_err)
);

#[test]
fn cached_property_changes_no_value_message_log_field_or_caller() {
    let plain = seen_in(plain_getters::script);
    assert!(plain.iter().any(|seen| seen == "(true, true)"), "{plain:#?}");
    assert_eq!(seen_in(cached_getters::script), plain);
}

#[derive(Default)]
struct Tracked {
    runs: crate::probes::Runs,
    slow: std::sync::OnceLock<usize>,
    cached_properties: memo_core::SyncPropertyCache,
}

impl Tracked {
    #[track_caller]
    #[memo_core::cached_property]
    fn first(&self, text: &str) -> Option<char> {
        self.runs.next();
        if text == "return" {
            return Some('!');
        }
        Some(text.chars().next()?.to_ascii_uppercase())
    }

    #[track_caller]
    #[memo_core::cached_property(cell = slow)]
    fn slow(&self) -> usize {
        std::thread::sleep(std::time::Duration::from_millis(20));
        self.runs.next()
    }

    #[track_caller]
    #[memo_core::cached_property]
    fn line(&self) -> u32 {
        std::panic::Location::caller().line()
    }
}

#[test]
fn a_getter_with_track_caller_caches_every_way_out() {
    let tracked = Tracked::default();
    for _ in 0..2 {
        assert_eq!(
            ["", "return", "a"].map(|text| tracked.first(text)),
            [None, Some('!'), Some('A')]
        );
    }
    let first_caller = line!() + 1;
    tracked.line();
    assert_eq!((tracked.runs.count(), tracked.line()), (3, first_caller));
}

#[test]
fn a_cell_with_track_caller_is_filled_by_one_of_racing_threads() {
    let tracked = Tracked::default();
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| tracked.slow())));
    assert_eq!(tracked.runs.count(), 1);
}
