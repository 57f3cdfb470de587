//! What holds for every map store.

use crate::probes::{PlainMap, Runs, for_each_map, panic_message};
use memo_core::{CachedProperties, PropertyCache, SyncPropertyCache, cached_property};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::{any::Any, cell::RefCell, collections::HashMap};

for_each_map! {
    use crate::probes::{Runs, panic_message};
    use memo_core::{CachedProperties, cached_property};
    use std::{rc::Rc, cell::RefCell, sync::Arc, thread::sleep, time::Duration};

    #[derive(Debug, PartialEq)]
    struct NotClone;
    type Outcome<T> = Result<T, NotClone>;

    #[derive(Default, CachedProperties)]
    struct Subject {
        runs: Runs,
        ttl: Duration,
        cached_properties: Store,
        #[cache]
        second: Store,
    }

    impl Subject {
        #[cached_property] fn number(&self) -> usize { self.runs.next() }
        #[cached_property] fn nothing(&self) -> Option<String> { self.runs.next(); None }
        #[cached_property] fn no(&self) -> bool { self.runs.next() == 0 }
        #[cached_property] fn unit(&self) { self.runs.next(); }
        #[cached_property] fn empty(&self) -> Vec<u8> { self.runs.next(); Vec::new() }
        #[cached_property] fn failure(&self) -> Result<u8, usize> { Err(self.runs.next()) }
        #[cached_property(field = second)] fn elsewhere(&self) -> usize { self.runs.next() }

        #[cached_property]
        fn composed(&self) -> Option<usize> {
            if self.number() > 1 {
                return Some(0);
            }
            Some(self.nothing()?.len())
        }

        #[cached_property]
        fn panics_at_first(&self) -> usize {
            assert!(self.runs.next() > 1, "first run");
            self.runs.count()
        }

        #[cached_property]
        fn sweeps_at_first(&self, by_name: bool) -> usize {
            match (self.runs.next(), by_name) {
                (1, true) => assert!(!self.invalidate("sweeps_at_first")),
                (1, false) => self.clear_cache(),
                _ => {}
            }
            self.runs.count()
        }

        #[cached_property] fn hen(&self) -> u8 { self.runs.next(); self.egg() }
        #[cached_property] fn egg(&self) -> u8 { self.hen() }
        #[cached_property] fn sweeping_cycle(&self) -> u8 { self.clear_cache(); self.sweeping_cycle() }
        #[cached_property] fn ring(&self, n: u8) -> u8 { self.ring((n + 1) % 50) }

        #[cached_property]
        fn fibonacci(&self, n: u32) -> u64 {
            self.runs.next();
            if n < 2 { n.into() } else { self.fibonacci(n - 1) + self.fibonacci(n - 2) }
        }

        #[cached_property]
        fn field(&self, name: &str, n: usize) -> String { format!("{name}{n}#{}", self.runs.next()) }

        #[cached_property]
        fn shapes(&self, mut text: String, (a, b): (u8, u8), bytes: &[u8], tag: Option<&str>, _: bool) -> String {
            self.runs.next();
            text.push_str(tag.unwrap_or("-"));
            format!("{text}{a}{b}{}", bytes.len())
        }

        #[cached_property(ttl = self.ttl)] fn timed(&self) -> usize { self.runs.next() }
        #[cached_property(ttl = Duration::from_millis(ms))] fn lasting(&self, ms: u64) -> usize { self.runs.next() }
        #[cached_property(ttl = self.ttl)] fn keeps(&self, _n: u32, token: Arc<()>) -> Arc<()> { token }

        #[cached_property(retry_err)]
        fn flaky(&self) -> Outcome<usize> { Some(self.runs.next()).filter(|run| *run > 2).ok_or(NotClone) }

        #[cached_property(preset)] fn settable(&self) -> Option<usize> { Some(self.runs.next()) }

        #[cached_property(preset, retry_err, ttl = self.ttl, field = second)]
        fn everything(&self, name: &str) -> Outcome<usize> { Ok(name.parse::<usize>().map_err(|_| NotClone)? + self.runs.next()) }

        #[cached_property] fn meddler(&self) -> Meddler { self.runs.next(); Meddler(Box::new(0)) }
    }

    thread_local!(static MEDDLED: RefCell<Option<Rc<Subject>>> = const { RefCell::new(None) });

    /// A value that writes to its owner's cache when it is cloned or dropped.
    struct Meddler(Box<u8>);

    fn meddle() {
        MEDDLED.with_borrow(|subject| subject.as_ref().map(|subject| (subject.invalidate("no"), subject.no())));
    }

    impl Clone for Meddler { fn clone(&self) -> Self { meddle(); Self(self.0.clone()) } }
    impl Drop for Meddler { fn drop(&mut self) { meddle(); } }

    fn with_ttl(ttl: Duration) -> Subject { Subject { ttl, ..Subject::default() } }

    #[test]
    fn the_body_runs_on_first_use_and_once_for_each_instance() {
        let (first, second) = (Subject::default(), Subject::default());
        assert_eq!((first.runs.count(), first.is_cached("number")), (0, false));
        assert_eq!([first.number(), first.number(), second.runs.count(), second.number()], [1, 1, 0, 1]);
        assert_eq!((first.runs.count(), second.runs.count()), (1, 1));
    }

    #[test]
    fn empty_values_and_errors_are_cached_like_any_other() {
        let subject = Subject::default();
        for _ in 0..3 {
            subject.unit();
            assert_eq!((subject.nothing(), subject.no(), subject.empty(), subject.failure()), (None, false, vec![], Err(5)));
        }
        assert_eq!(subject.runs.count(), 5);
        assert_eq!(subject.cached_property_names(), ["empty", "failure", "no", "nothing", "unit"]);
    }

    #[test]
    fn one_sweep_clears_every_property_of_every_map() {
        let subject = Subject::default();
        assert_eq!((subject.number(), subject.elsewhere(), subject.elsewhere()), (1, 2, 2));
        assert_eq!(subject.cached_property_names(), ["elsewhere", "number"]);
        subject.clear_cache();
        assert!(subject.cached_property_names().is_empty());
        assert_eq!((subject.number(), subject.elsewhere()), (3, 4));
    }

    #[test]
    fn invalidate_drops_one_property_for_all_its_arguments() {
        let subject = Subject::default();
        let _ = (subject.number(), subject.field("a", 1), subject.field("b", 1));
        assert_eq!([subject.invalidate("field"), subject.invalidate("field"), subject.invalidate("?")], [true, false, false]);
        assert_eq!((subject.number(), subject.field("a", 1), subject.field("b", 1)), (1, "a1#4".into(), "b1#5".into()));
    }

    #[test]
    fn a_getter_may_call_others_and_leave_early() {
        let subject = Subject::default();
        assert_eq!((subject.composed(), subject.composed(), subject.runs.count()), (None, None, 2));
        subject.clear_cache();
        assert_eq!((subject.composed(), subject.is_cached("composed"), subject.runs.count()), (Some(0), true, 3));
    }

    #[test]
    fn a_values_clone_and_drop_may_use_the_cache() {
        let subject = Rc::new(Subject::default());
        MEDDLED.set(Some(Rc::clone(&subject)));
        drop((subject.meddler(), subject.meddler()));
        let before = subject.runs.count();
        assert!(subject.invalidate("meddler"));
        assert_eq!(subject.runs.count(), before + 1);
        subject.meddler();
        subject.clear_cache();
        assert_eq!(subject.cached_property_names(), ["no"]);
        MEDDLED.set(None);
    }

    #[test]
    fn a_panic_stores_nothing_and_the_next_call_tries_again() {
        let subject = Subject::default();
        assert_eq!(panic_message(|| subject.panics_at_first()), "first run");
        assert!(!subject.is_cached("panics_at_first"));
        assert_eq!((subject.panics_at_first(), subject.panics_at_first()), (2, 2));
    }

    #[test]
    fn a_sweep_while_the_body_runs_leaves_no_stale_value() {
        for by_name in [false, true] {
            let subject = Subject::default();
            assert_eq!((subject.sweeps_at_first(by_name), subject.is_cached("sweeps_at_first")), (1, false));
            assert_eq!((subject.sweeps_at_first(by_name), subject.sweeps_at_first(by_name)), (2, 2));
        }
    }

    #[test]
    fn a_cycle_panics_with_the_propertys_name() {
        let subject = Subject::default();
        assert!(panic_message(|| subject.hen()).contains("`hen`"));
        assert_eq!(subject.runs.count(), 1);
        assert!(panic_message(|| subject.egg()).contains("`egg`"));
        assert!(panic_message(|| subject.ring(0)).contains("`ring`"));
        assert!(panic_message(|| subject.sweeping_cycle()).contains("`sweeping_cycle`"));
        assert!(subject.cached_property_names().is_empty());
    }

    #[test]
    fn each_set_of_arguments_has_its_own_value() {
        let subject = Subject::default();
        let calls = [("a", 1), ("a", 2), ("b", 1), ("a", 1)].map(|(name, n)| subject.field(&String::from(name), n));
        assert_eq!(calls, ["a1#1", "a2#2", "b1#3", "a1#1"]);
        let calls = [None, Some("t"), None, Some("t")].map(|tag| subject.shapes("x".into(), (1, 2), b"abc", tag, true));
        assert_eq!((calls, subject.runs.count()), (["x-123", "xt123", "x-123", "xt123"].map(String::from), 5));
    }

    #[test]
    fn recursion_on_other_arguments_computes_each_once() {
        let subject = Subject::default();
        assert_eq!((subject.fibonacci(90), subject.runs.count()), (2_880_067_194_370_816_120, 91));
    }

    #[test]
    fn each_value_has_its_own_expiry() {
        let subject = Subject::default();
        assert_eq!((subject.lasting(1), subject.lasting(3_600_000)), (1, 2));
        sleep(Duration::from_millis(3));
        assert_eq!((subject.lasting(1), subject.lasting(3_600_000)), (3, 2));
    }

    #[test]
    fn an_expired_value_does_not_count_as_cached() {
        let subject = with_ttl(Duration::from_millis(1));
        subject.timed();
        sleep(Duration::from_millis(3));
        assert!(!subject.is_cached("timed") && subject.cached_property_names().is_empty() && !subject.invalidate("timed"));
    }

    #[test]
    fn a_zero_ttl_caches_nothing_and_the_longest_never_ends() {
        let (zero, longest) = (with_ttl(Duration::ZERO), with_ttl(Duration::MAX));
        assert_eq!((zero.timed(), zero.timed(), zero.is_cached("timed")), (1, 2, false));
        assert_eq!((longest.timed(), longest.timed()), (1, 1));
    }

    #[test]
    fn the_longest_advance_ends_every_other_ttl_and_spares_later_values() {
        let subject = with_ttl(Duration::from_hours(10_000_000));
        subject.timed();
        memo_core::advance_time(&subject.cached_properties, Duration::MAX);
        assert_eq!((subject.timed(), subject.timed()), (2, 2));
    }

    #[test]
    fn expired_values_do_not_pile_up() {
        let (subject, token) = (with_ttl(Duration::from_millis(2)), Arc::new(()));
        for n in 0..2000 {
            subject.keeps(n, Arc::clone(&token));
        }
        sleep(Duration::from_millis(5));
        subject.keeps(2000, Arc::clone(&token));
        assert!(Arc::strong_count(&token) <= 3, "ours, and the last call's key and value");
    }

    #[test]
    fn retry_err_stores_only_ok() {
        let subject = Subject::default();
        assert_eq!((subject.flaky(), subject.flaky(), subject.is_cached("flaky")), (Err(NotClone), Err(NotClone), false));
        assert_eq!((subject.flaky(), subject.flaky()), (Ok(3), Ok(3)));
    }

    #[test]
    fn a_preset_stands_in_for_the_body_until_a_sweep() {
        let subject = Subject::default();
        subject.preset_settable(None);
        assert_eq!((subject.is_cached("settable"), subject.settable(), subject.runs.count()), (true, None, 0));
        subject.preset_settable(Some(9));
        assert_eq!(subject.settable(), Some(9));
        subject.clear_cache();
        assert_eq!(subject.settable(), Some(1));
    }

    #[test]
    fn the_options_combine() {
        let subject = with_ttl(Duration::from_hours(1));
        subject.preset_everything("x", 7);
        assert_eq!(["x", "y", "10", "10"].map(|name| subject.everything(name)), [Ok(7), Err(NotClone), Ok(11), Ok(11)]);
    }

    trait Left { fn number(&self) -> usize; }
    trait Right { fn number(&self) -> usize; }
    trait Twice<T> { fn number(&self) -> usize; }
    trait Blanket<T> { fn number(&self) -> usize; }
    impl Left for Subject { #[cached_property] fn number(&self) -> usize { self.runs.next() } }
    impl Right for Subject { #[cached_property] fn number(&self) -> usize { self.runs.next() } }
    impl Twice<u8> for Subject { #[cached_property] fn number(&self) -> usize { self.runs.next() } }
    impl Twice<u16> for Subject { #[cached_property] fn number(&self) -> usize { self.runs.next() } }
    impl<T> Blanket<T> for Subject {
        #[cached_property]
        fn number(&self) -> usize { self.runs.next() + 100 * Left::number(self) }
    }

    #[test]
    fn getters_of_one_name_never_get_each_others_value() {
        let subject = Subject::default();
        let getters: [fn(&Subject) -> usize; 7] = [
            Subject::number, Left::number, Right::number, Twice::<u8>::number, Twice::<u16>::number,
            Blanket::<u8>::number, Blanket::<&str>::number,
        ];
        for _ in 0..2 {
            assert_eq!(getters.map(|getter| getter(&subject)), [1, 2, 3, 4, 5, 206, 207]);
        }
        assert_eq!(subject.cached_property_names(), ["number"]);
    }
}

/// Has the field and no derive.
#[derive(Default)]
struct ByHand<S> {
    runs: Runs,
    cached_properties: RefCell<HashMap<&'static str, Box<dyn Any>, S>>,
}

impl<S: BuildHasher> ByHand<S> {
    #[cached_property]
    fn number(&self) -> usize {
        self.runs.next()
    }

    #[cached_property]
    fn empties_the_map(&self) -> usize {
        self.cached_properties.borrow_mut().clear();
        self.runs.next()
    }

    #[cached_property]
    fn empties_and_loops(&self, n: u8) -> usize {
        self.runs.next();
        self.cached_properties.borrow_mut().clear();
        self.empties_and_loops((n + 1) % 3)
    }

    #[cached_property]
    fn fails(&self) -> usize {
        panic!("run {}", self.runs.next())
    }
}

#[test]
fn the_key_is_the_methods_name_and_emptying_the_map_sweeps() {
    let subject = ByHand::<BuildHasherDefault<DefaultHasher>>::default();
    assert_eq!((subject.number(), subject.number()), (1, 1));
    assert_eq!(subject.cached_properties.borrow().keys().collect::<Vec<_>>(), [&"number"]);
    subject.cached_properties.borrow_mut().clear();
    assert_eq!(subject.number(), 2);
}

#[test]
fn the_map_stays_empty_after_a_panic_or_a_sweep_by_hand_in_the_body() {
    let subject = ByHand::<RandomState>::default();
    assert_eq!((subject.empties_the_map(), subject.empties_the_map()), (1, 2));
    assert_eq!(panic_message(|| subject.fails()), "run 3");
    assert!(subject.cached_properties.borrow().is_empty());
}

#[test]
fn emptying_the_map_by_hand_hides_no_cycle() {
    let subject = ByHand::<RandomState>::default();
    assert!(panic_message(|| subject.empties_and_loops(0)).contains("`empties_and_loops`"));
    assert!(subject.runs.count() == 3 && subject.cached_properties.borrow().is_empty());
}

#[test]
fn a_foreign_value_in_the_map_is_a_miss() {
    let cached_properties = PlainMap::default();
    cached_properties.borrow_mut().insert("number", Box::new("foreign"));
    let subject = ByHand { runs: Runs::default(), cached_properties };
    assert_eq!((subject.number(), subject.number()), (1, 1));
}

#[derive(Default, Debug, Clone, PartialEq, Eq, Hash, CachedProperties)]
struct Derived(u8, #[cache] PropertyCache, #[cache] SyncPropertyCache);

impl Derived {
    #[cached_property(field = 1)]
    fn local(&self) -> u8 {
        self.0
    }

    #[cached_property(field = 2)]
    fn shared(&self) -> u8 {
        self.0
    }
}

#[test]
fn the_caches_do_not_show_in_equality_or_hash_and_a_copy_starts_empty() {
    let original = Derived::default();
    assert_eq!(original.local(), original.shared());
    let (copy, hasher) = (original.clone(), RandomState::new());
    assert!(copy == original && copy.cached_property_names().is_empty());
    assert_eq!(hasher.hash_one(&copy), hasher.hash_one(&original));
    assert_eq!(
        format!("{original:?}"),
        r#"Derived(0, PropertyCache(["local"]), SyncPropertyCache(["shared"]))"#
    );
}
