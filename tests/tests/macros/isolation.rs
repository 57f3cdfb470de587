//! The user's own `Hash`, `Eq`, `Clone` and `Drop` run outside the store, and getters keep apart.

use crate::probes::for_each_map;
use memo_core::{CachedProperties, SyncPropertyCache, cached_property};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

for_each_map! {
    use crate::probes::Runs;
    use memo_core::{CachedProperties, cached_property};
    use std::hash::{Hash, Hasher};
    use std::ops::Deref;

    #[derive(Default, CachedProperties)]
    struct Subject { runs: Runs, cached_properties: Store }

    thread_local!(static SUBJECT: &'static Subject = Box::leak(Box::default()));

    /// Writes to the store, which would panic or never end if the store were held.
    fn meddle() {
        SUBJECT.with(|subject| (subject.invalidate("other"), subject.other()));
    }

    /// All hash alike, so that a look-up meets other keys.
    struct Meddler(u8);
    impl Hash for Meddler { fn hash<H: Hasher>(&self, _: &mut H) { meddle(); } }
    impl PartialEq for Meddler { fn eq(&self, other: &Self) -> bool { meddle(); self.0 == other.0 } }
    impl Eq for Meddler {}
    impl Clone for Meddler { fn clone(&self) -> Self { meddle(); Self(self.0) } }
    impl Drop for Meddler { fn drop(&mut self) { meddle(); } }

    /// Has nothing to drop.
    #[derive(Clone, Copy)]
    struct Id(u8);
    impl Hash for Id { fn hash<H: Hasher>(&self, state: &mut H) { meddle(); self.0.hash(state); } }
    impl PartialEq for Id { fn eq(&self, other: &Self) -> bool { meddle(); self.0 == other.0 } }
    impl Eq for Id {}

    impl Subject {
        #[cached_property] fn other(&self) -> u8 { 0 }
        #[cached_property] fn by_id(&self, _id: Id) -> usize { self.runs.next() }

        #[cached_property(preset)]
        fn keyed(&self, key: &Meddler) -> usize {
            if key.0 > 0 { self.keyed(&Meddler(key.0 - 1)); }
            self.runs.next()
        }
    }

    #[test]
    fn an_arguments_traits_may_use_the_cache_and_keys_may_share_a_hash() {
        let subject = SUBJECT.with(|subject| *subject);
        assert_eq!([9, 0, 4, 9].map(|n| subject.keyed(&Meddler(n))), [10, 1, 5, 10]);
        subject.preset_keyed(&Meddler(4), 77);
        assert_eq!([3, 4, 5].map(|n| subject.keyed(&Meddler(n))), [4, 77, 6]);
        assert_eq!([1, 2, 1].map(|n| subject.by_id(Id(n))), [11, 12, 11]);
        assert!(subject.invalidate("keyed"));
    }

    #[derive(Default)]
    struct Base { cached_properties: Store }
    struct Child<'a, T>(&'a Base, T);
    impl<T> Deref for Child<'_, T> { type Target = Base; fn deref(&self) -> &Base { self.0 } }

    impl Base { #[cached_property(preset)] fn kind(&self) -> String { "base".into() } }
    impl<T: ToString> Child<'_, T> { #[cached_property(preset)] fn kind(&self) -> String { self.1.to_string() } }

    #[test]
    fn getters_of_one_name_with_presets_keep_their_own_values() {
        let (base, text) = (Base::default(), String::from("text"));
        let (number, borrowed) = (Child(&base, 7), Child(&base, &text));
        assert_eq!([base.kind(), number.kind(), borrowed.kind()], ["base", "7", "text"]);
        number.preset_kind("set".into());
        assert_eq!([base.kind(), number.kind(), borrowed.kind()], ["base", "set", "text"]);
    }

    macro_rules! many {
        ($($name:ident)*) => {
            impl Subject { $(#[cached_property] fn $name(&self) -> usize { self.runs.next() })* }
            const MANY: &[fn(&Subject) -> usize] = &[$(Subject::$name),*];
        };
    }
    many!(a b c d e f g h i j k l m n o p q r s t u v w x y z);

    #[test]
    fn values_stay_as_the_store_grows() {
        let subject = Subject::default();
        for count in 1..=MANY.len() {
            assert!(MANY[..count].iter().map(|getter| getter(&subject)).eq(1..=count));
        }
        assert_eq!(subject.cached_property_names().concat(), "abcdefghijklmnopqrstuvwxyz");
    }
}

#[derive(Default, CachedProperties)]
struct TwoFields {
    number: AtomicU64,
    cached_properties: SyncPropertyCache,
    #[cache]
    second: SyncPropertyCache,
}

impl TwoFields {
    #[cached_property(field = second)]
    fn base(&self) -> u64 {
        self.number.load(SeqCst)
    }

    #[cached_property]
    fn middle(&self) -> u64 {
        self.base()
    }

    #[cached_property(field = second)]
    fn top(&self) -> u64 {
        self.middle()
    }
}

#[test]
fn no_stale_value_outlives_a_sweep_of_two_fields() {
    let (owner, done) = (TwoFields::default(), AtomicBool::new(false));
    let stale = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(SeqCst) {
                owner.top();
            }
        });
        let is_stale = |number: &u64| {
            owner.number.store(*number, SeqCst);
            owner.clear_cache();
            owner.top() != *number
        };
        let stale = (1..20_000).filter(is_stale).count();
        done.store(true, SeqCst);
        stale
    });
    assert_eq!(stale, 0);
}

#[test]
fn the_local_store_takes_one_word_of_its_owner() {
    assert_eq!(size_of::<memo_core::PropertyCache>(), size_of::<usize>());
}

#[test]
fn the_shared_store_takes_one_word_of_its_owner() {
    assert_eq!(size_of::<SyncPropertyCache>(), size_of::<usize>());
}

mod replaced_values {
    crate::probes::for_each_map! {
        use crate::probes::panic_message;
        use memo_core::cached_property;
        use std::{cell::Cell, sync::Arc};

        #[derive(Default)]
        struct Subject { version: Cell<u8>, cached_properties: Store }

        thread_local!(static SUBJECT: &'static Subject = Box::leak(Box::default()));

        /// The first panics when it is dropped, and the second calls its own getter.
        struct Awkward(u8);

        impl Drop for Awkward {
            fn drop(&mut self) {
                match self.0 {
                    0 => panic!("as asked"),
                    1 => assert_eq!(SUBJECT.with(|subject| subject.value().0), 2),
                    _ => {}
                }
            }
        }

        impl Subject {
            #[cached_property(depends_on = self.version.get())]
            fn value(&self) -> Arc<Awkward> { Arc::new(Awkward(self.version.get())) }
        }

        #[test]
        fn their_drop_may_panic_or_call_the_same_getter() {
            let subject = SUBJECT.with(|subject| *subject);
            subject.value();
            subject.version.set(1);
            assert_eq!((panic_message(|| subject.value()), subject.value().0), ("as asked".into(), 1));
            subject.version.set(2);
            assert_eq!(subject.value().0, 2);
        }
    }
}
