//! `key`, and `invalidate_NAME`.

use crate::probes::{Runs, for_each_map};
use futures_lite::future::{block_on, yield_now, zip};
use memo_core::{SyncPropertyCache, cached_property};

/// Neither `Hash` nor `Clone`.
pub struct Db(pub &'static str);

for_each_map! {
    use super::Db;
    use crate::probes::Runs;
    use memo_core::{CachedProperties, cached_property};
    use std::fmt::Display;

    #[derive(Default, CachedProperties)]
    struct Subject { runs: Runs, cached_properties: Store }

    impl Subject {
        #[cached_property(key = id, invalidate, preset)]
        fn user(&self, db: &Db, id: u32) -> String { format!("{}{id}#{}", db.0, self.runs.next()) }

        #[cached_property(key = scale.to_bits())]
        fn scaled(&self, scale: f64) -> String { format!("{scale}#{}", self.runs.next()) }

        #[cached_property(key = ())]
        fn once(&self, log: &mut Vec<u8>, words: &[&str]) -> usize { log.push(1); self.runs.next() + words.len() }

        #[cached_property(key = (name, &owned, tag, first))]
        fn parts(&self, name: &str, owned: String, tag: Option<&str>, (first, _): (u8, f32)) -> usize {
            drop(owned);
            self.runs.next()
        }

        #[cached_property(key = name.to_lowercase(), invalidate)]
        fn folded(&self, name: &str) -> String { format!("{name}#{}", self.runs.next()) }

        #[cached_property(key = id)]
        fn loaded(&self, id: u8, load: impl FnOnce() -> usize) -> usize { load() }

        #[cached_property(key = id, invalidate)]
        fn shown<D: Display + ?Sized>(&self, id: u8, value: &D) -> String { value.to_string() }

        #[cached_property(invalidate)]
        fn field(&self, name: &str, (a, b): (u8, u8)) -> usize { self.runs.next() + name.len() * usize::from(a * b) }

        #[cached_property(invalidate, peek)]
        fn marked(&self, marker: std::marker::PhantomData<u8>) -> usize { self.runs.next() + size_of_val(&marker) }

        #[cached_property(invalidate)]
        fn drops_itself_at_first(&self) -> usize {
            if self.runs.next() == 1 { assert!(!self.invalidate_drops_itself_at_first()); }
            self.runs.count()
        }
    }

    #[test]
    fn a_key_stands_in_for_arguments_of_any_type() {
        let subject = Subject::default();
        assert_eq!([("a", 1), ("b", 1), ("b", 2)].map(|(db, id)| subject.user(&Db(db), id)), ["a1#1", "a1#1", "b2#2"]);
        assert_eq!([0.5, 0.5, f64::NAN, f64::NAN].map(|scale| subject.scaled(scale)), ["0.5#3", "0.5#3", "NaN#4", "NaN#4"]);
        let mut log = Vec::new();
        assert_eq!((subject.once(&mut log, &[]), subject.once(&mut log, &["x"]), log), (5, 5, vec![1]));
        assert_eq!(["Ab", "aB"].map(|name| subject.folded(name)), ["Ab#6", "Ab#6"]);
    }

    #[test]
    fn a_keys_parts_are_neither_moved_nor_copied_on_a_hit() {
        let subject = Subject::default();
        let call = |name: &str, tag, first| subject.parts(name, String::new(), tag, (first, 0.0));
        assert_eq!([call("a", None, 0), call("b", None, 0), call("a", Some("t"), 0), call("a", None, 1)], [1, 2, 3, 4]);
        assert_eq!(allocation_counter::measure(|| assert_eq!(call("a", Some("t"), 0), 3)).count_total, 0);
    }

    #[test]
    fn the_types_of_generic_arguments_are_no_part_of_the_key() {
        let subject = Subject::default();
        assert_eq!([subject.loaded(1, || 10), subject.loaded(1, || 20), subject.loaded(2, || 30)], [10, 10, 30]);
        assert_eq!([subject.shown(1, "text"), subject.shown(1, &7)], ["text", "text"]);
        assert!(subject.invalidate_shown(1, &0.5));
    }

    #[test]
    fn invalidate_drops_the_value_of_one_set_of_arguments() {
        let subject = Subject::default();
        let calls = || ["a", "b"].map(|name| subject.field(name, (0, 0)));
        assert_eq!(calls(), [1, 2]);
        assert_eq!(["c", "a", "a"].map(|name| subject.invalidate_field(name, (0, 0))), [false, true, false]);
        assert_eq!(calls(), [3, 2]);
    }

    #[test]
    fn a_key_of_no_size_is_found_again() {
        let (subject, marker) = (Subject::default(), std::marker::PhantomData);
        assert_eq!((subject.marked(marker), subject.peek_marked(marker), subject.invalidate_marked(marker)), (1, Some(1), true));
    }

    #[test]
    fn dropping_keys_one_by_one_gives_their_memory_back() {
        let subject = Subject::default();
        subject.user(&Db(""), 0);
        let kept = allocation_counter::measure(|| {
            (1..10_000).for_each(|id| drop(subject.user(&Db(""), id)));
            assert!((1..10_000).all(|id| subject.invalidate_user(&Db(""), id)));
        });
        assert!(kept.bytes_current < 2048, "{kept:?}");
    }

    #[test]
    fn preset_and_invalidate_take_the_getters_arguments_and_use_its_key() {
        let subject = Subject::default();
        subject.preset_user(&Db("any"), 1, "set".into());
        assert_eq!(subject.user(&Db("other"), 1), "set");
        assert!(subject.invalidate_user(&Db("third"), 1) && !subject.is_cached("user"));
        subject.folded("Ab");
        assert!(subject.invalidate_folded("AB"));
    }

    #[test]
    fn invalidate_while_the_body_runs_leaves_no_stale_value() {
        let subject = Subject::default();
        assert_eq!([(); 3].map(|()| subject.drops_itself_at_first()), [1, 2, 2]);
    }
}

#[derive(Default)]
struct Service {
    runs: Runs,
    cached_properties: SyncPropertyCache,
}

impl Service {
    #[cached_property(key = name, invalidate, retry_err)]
    async fn user(&self, db: &mut Db, name: &str) -> Result<String, std::io::Error> {
        yield_now().await;
        db.0 = "used";
        Ok(format!("{name}#{}", self.runs.next()))
    }
}

#[test]
fn async_callers_with_one_key_share_a_run() {
    let (service, mut first, mut second) = (Service::default(), Db("new"), Db("new"));
    let both = zip(service.user(&mut first, "root"), service.user(&mut second, "root"));
    let (a, b) = std::thread::scope(|scope| scope.spawn(|| block_on(both)).join().unwrap());
    assert_eq!([a.unwrap(), b.unwrap()], ["root#1", "root#1"]);
    assert_eq!((first.0, second.0), ("used", "new"));
    assert!(service.invalidate_user(&mut second, "root"));
}
