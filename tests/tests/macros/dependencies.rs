//! `depends_on`, and a `ttl` that the value gives.

use crate::probes::{Runs, for_each_map};
use futures_lite::future::{block_on, yield_now, zip};
use memo_core::{CachedProperties, SyncPropertyCache, cached_property};
use std::sync::Mutex;
use std::time::Duration;

for_each_map! {
    use crate::probes::Runs;
    use memo_core::{CachedProperties, cached_property};
    use std::cell::{Cell, RefCell};
    use std::{sync::Arc, thread::sleep, time::Duration};

    #[derive(Default, CachedProperties)]
    struct Subject<'a> {
        runs: Runs,
        width: u32,
        height: u32,
        scale: f64,
        text: String,
        borrowed: &'a str,
        tag: Option<String>,
        items: RefCell<Vec<u8>>,
        secret: Cell<u32>,
        token: Arc<()>,
        cached_properties: Store,
    }

    impl Subject<'_> {
        #[cached_property(depends_on = (self.width, self.height), preset, invalidate)]
        fn area(&self) -> u32 { self.runs.next(); self.width * self.height }

        #[cached_property(depends_on = ([&self.text, self.borrowed], (self.tag.as_deref(), self.scale), &self.items.borrow()[..]))]
        fn all_shapes(&self) -> usize { self.items.borrow_mut().reserve(0); self.runs.next() }

        #[cached_property(depends_on = self.width)]
        fn times(&self, factor: u32) -> u32 { self.runs.next(); self.width * factor }

        #[cached_property(depends_on = self.width)]
        fn holder(&self) -> Arc<()> { Arc::clone(&self.token) }

        #[cached_property(ttl = Duration::from_millis(if self.width == 0 { 3_600_000 } else { 1 }))]
        fn parity(&self) -> u32 { self.secret.get() % 2 }

        #[cached_property(depends_on = self.parity())]
        fn label(&self) -> String { format!("{}#{}", self.parity(), self.runs.next()) }

        #[cached_property(ttl = |ms| Duration::from_millis(*ms), preset)]
        fn lasting(&self, ms: u64) -> u64 { self.runs.next(); ms }

        #[cached_property(ttl = |found| if found.is_some() { Duration::MAX } else { Duration::ZERO })]
        fn third_time(&self) -> Option<usize> { Some(self.runs.next()).filter(|run| *run >= 3) }

        #[cached_property(retry_err, ttl = |text| Duration::from_hours((text.len() - name.len()) as u64))]
        fn padded(&self, name: &str) -> Result<String, std::io::Error> { self.runs.next(); Ok(format!("{name:3}")) }
    }

    #[test]
    fn an_assigned_field_or_a_struct_update_is_noticed() {
        let mut subject = Subject { width: 2, height: 3, ..Subject::default() };
        assert_eq!((subject.area(), subject.area(), subject.runs.count()), (6, 6, 1));
        subject.height = 4;
        assert_eq!((subject.area(), subject.area(), subject.runs.count()), (8, 8, 2));
        let updated = Subject { width: 5, ..subject };
        assert_eq!((updated.area(), updated.runs.count()), (20, 3));
    }

    #[test]
    fn each_part_of_a_dependency_counts_whether_owned_or_borrowed() {
        let outside = String::from("outside");
        let mut subject = Subject::default();
        let changes: [&dyn Fn(&mut Subject); 4] = [
            &|subject| subject.text.push('x'),
            &|subject| subject.tag = Some(String::new()),
            &|subject| subject.scale = 0.5,
            &|subject| subject.items.borrow_mut().push(1),
        ];
        assert_eq!(subject.all_shapes(), 1);
        for (change, run) in changes.into_iter().zip(2..) {
            change(&mut subject);
            assert_eq!([subject.all_shapes(), subject.all_shapes()], [run; 2]);
        }
        subject.borrowed = &outside;
        assert_eq!(subject.all_shapes(), 6);
        assert_eq!(allocation_counter::measure(|| assert_eq!(subject.all_shapes(), 6)).count_total, 0);
    }

    #[test]
    fn each_set_of_arguments_remembers_its_own_dependency() {
        let mut subject = Subject { width: 1, ..Subject::default() };
        assert_eq!([2, 3].map(|factor| subject.times(factor)), [2, 3]);
        subject.width = 10;
        assert_eq!([2, 2, 3, 3].map(|factor| subject.times(factor)), [20, 20, 30, 30]);
        assert_eq!(subject.runs.count(), 4);
    }

    #[test]
    fn old_values_do_not_pile_up() {
        let mut subject = Subject::default();
        for width in 0..100 {
            subject.width = width;
            subject.holder();
        }
        assert_eq!(Arc::strong_count(&subject.token), 2);
    }

    #[test]
    fn another_getters_invalidation_carries_along_until_a_value_is_the_same() {
        let subject = Subject::default();
        assert_eq!(subject.label(), "0#1");
        for (secret, label) in [(2, "0#1"), (3, "1#2")] {
            subject.secret.set(secret);
            subject.invalidate("parity");
            assert_eq!(subject.label(), label);
        }
    }

    #[test]
    fn another_getters_expiry_carries_along() {
        let subject = Subject { width: 1, ..Subject::default() };
        assert_eq!(subject.label(), "0#1");
        subject.secret.set(1);
        sleep(Duration::from_millis(3));
        assert_eq!(subject.label(), "1#2");
    }

    #[test]
    fn a_preset_holds_until_the_dependency_changes() {
        let mut subject = Subject { height: 1, ..Subject::default() };
        subject.preset_area(99);
        assert_eq!(subject.area(), 99);
        subject.width = 2;
        assert_eq!(subject.area(), 2);
        assert_eq!([subject.invalidate_area(), subject.invalidate_area()], [true, false]);
    }

    #[test]
    fn a_value_gives_its_own_ttl() {
        let subject = Subject::default();
        let calls = || [0, 1, 3_600_000].map(|ms| subject.lasting(ms));
        calls();
        sleep(Duration::from_millis(3));
        assert_eq!((calls(), subject.runs.count()), ([0, 1, 3_600_000], 5));
        subject.preset_lasting(7, 3_600_000);
        subject.preset_lasting(3_600_000, 0);
        assert_eq!((subject.lasting(7), subject.lasting(3_600_000), subject.runs.count()), (3_600_000, 3_600_000, 6));
    }

    #[test]
    fn a_zero_ttl_from_the_value_stores_nothing() {
        let subject = Subject::default();
        assert_eq!((subject.third_time(), subject.is_cached("third_time")), (None, false));
        assert_eq!([(); 3].map(|()| subject.third_time()), [None, Some(3), Some(3)]);
    }

    #[test]
    fn with_retry_err_the_ttl_comes_from_the_ok_value() {
        let subject = Subject::default();
        assert_eq!(["a", "a", "abc", "abc"].map(|name| subject.padded(name).unwrap()), ["a  ", "a  ", "abc", "abc"]);
        assert_eq!(subject.runs.count(), 3);
    }
}

#[derive(Default, CachedProperties)]
struct Service {
    runs: Runs,
    password: Mutex<String>,
    cached_properties: SyncPropertyCache,
}

impl Service {
    #[cached_property(depends_on = self.password.lock().unwrap().as_str())]
    async fn token(&self) -> String {
        let password = self.password.lock().unwrap().clone();
        yield_now().await;
        password.to_uppercase()
    }

    #[cached_property(depends_on = self.token().await, invalidate)]
    async fn user(&self, name: &str) -> String {
        format!("{name}:{}#{}", self.token().await, self.runs.next())
    }

    #[cached_property(ttl = |run| Duration::from_secs((*run * name.len()) as u64))]
    async fn named(&self, name: String) -> usize {
        yield_now().await;
        self.runs.next() + name.len()
    }
}

fn sent<F: Future + Send>(future: F) -> F::Output {
    block_on(future)
}

#[test]
fn an_async_getter_depends_on_a_locked_field_and_on_another_getter() {
    let service = Service::default();
    for (password, user) in [("a", "root:A#1"), ("A", "root:A#1"), ("b", "root:B#2")] {
        *service.password.lock().unwrap() = password.into();
        assert_eq!(sent(service.user("root")), user);
    }
    assert!(service.invalidate_user("root"));
}

#[test]
fn a_caller_does_not_wait_for_a_run_with_an_old_dependency() {
    let service = Service::default();
    let change_and_call = async {
        *service.password.lock().unwrap() = "new".into();
        service.token().await
    };
    assert_eq!(block_on(zip(service.token(), change_and_call)), (String::new(), "NEW".into()));
    assert_eq!(block_on(service.token()), "NEW");
}

#[test]
fn those_who_waited_share_a_value_that_is_not_stored() {
    let service = Service::default();
    let call = || service.named(String::new());
    assert_eq!(sent(zip(call(), zip(call(), call()))), (1, (1, 1)));
    assert_eq!((service.is_cached("named"), block_on(call())), (false, 2));
}

/// Getters that name each other in `depends_on`.
mod chains {
    crate::probes::for_each_map! {
        use crate::probes::Runs;
        use memo_core::cached_property;
        use std::{cell::Cell, rc::Rc};

        #[derive(Default)]
        struct Sheet { input: Cell<u64>, checks: Runs, cached_properties: Rc<Store> }

        impl Sheet {
            fn above(&self, row: u32) -> (u64, u64) {
                if row == 0 { (self.input.get(), 1) } else { (self.cell(row - 1, 0), self.cell(row - 1, 1)) }
            }

            #[cached_property(depends_on = (self.checks.next() > 0, self.above(row)))]
            fn cell(&self, row: u32, column: u64) -> u64 { let (a, b) = self.above(row); a + b + column }

            #[cached_property(depends_on = self.cell(2, 0))]
            fn what_if(&self) -> u64 {
                let old = self.input.replace(100);
                let value = self.cell(2, 0);
                self.input.set(old);
                value
            }

            #[cached_property(depends_on = self.what_if())]
            fn report(&self) -> u64 { self.what_if() }

            fn before_and_after(&self) {
                let [_, before, after] = [0, 0, 1].map(|input| { self.input.set(input); self.cell(3, 0) });
                assert_eq!(after, before + 8);
            }

            #[cached_property(depends_on = self.before_and_after())]
            fn compared(&self) -> u8 { 0 }

            #[cached_property(depends_on = (self.checks.next() > 0, [0; 3].map(|_| n.checked_sub(1).map(|n| self.thrice(n)))))]
            fn thrice(&self, n: u8) -> u8 { n }

            #[cached_property(key = (), depends_on = version)]
            fn at(&self, version: u8) -> u8 { version }

            #[cached_property(key = (), depends_on = [self.at(1), self.at(1), self.at(version)])]
            fn versions(&self, version: u8) -> u8 { self.at(version) }

            #[cached_property(key = (), depends_on = [self.cell(0, 0), self.cell(0, 0), other.cell(0, 0)])]
            fn beside(&self, other: &Self) -> u64 { other.cell(0, 0) }
        }

        #[test]
        fn a_hit_checks_each_value_once_and_allocates_nothing() {
            let sheet = Sheet::default();
            let value = sheet.cell(18, 0);
            let before = sheet.checks.count();
            assert_eq!((sheet.cell(18, 0), sheet.checks.count() - before), (value, 37));
            assert_eq!(allocation_counter::measure(|| _ = sheet.cell(18, 0)).count_total, 0);
            sheet.input.set(1);
            assert_eq!(sheet.cell(18, 0), value + (1 << 18));
        }

        #[test]
        fn a_body_that_changes_an_input_sees_the_change() {
            assert_eq!(Sheet::default().report(), Sheet { input: 100.into(), ..Sheet::default() }.cell(2, 0));
        }

        #[test]
        fn an_expression_that_asks_again_sees_what_it_has_changed_at_a_linear_cost() {
            let sheet = Sheet::default();
            assert_eq!((sheet.compared(), sheet.thrice(30)), (0, 30));
            let before = sheet.checks.count();
            sheet.thrice(30);
            assert!(sheet.checks.count() - before < 10 * 30);
        }

        #[test]
        fn a_check_does_not_stand_for_other_arguments_or_another_instance() {
            let sheet = Sheet::default();
            assert_eq!([1, 2].map(|version| sheet.versions(version)), [1, 2]);
            let other = Sheet { cached_properties: Rc::clone(&sheet.cached_properties), ..Sheet::default() };
            assert_eq!(sheet.beside(&other), 1);
            other.input.set(5);
            assert_eq!(sheet.beside(&other), 6);
        }
    }
}

#[derive(Default)]
struct Ui {
    checks: Runs,
    state: Mutex<(String, u64)>,
    cached_properties: SyncPropertyCache,
}

impl Ui {
    #[cached_property(
        key = (id, self.state.try_lock().unwrap().0.as_str()),
        depends_on = self.state.try_lock().unwrap().1,
        preset,
        invalidate
    )]
    fn label(&self, id: u32) -> String {
        format!("{id}{:?}", self.state.try_lock().unwrap())
    }

    #[cached_property(key = state.try_lock().unwrap().0, depends_on = state.try_lock().unwrap().1)]
    fn of(&self, state: &Mutex<(u8, u8)>) -> (u8, u8) {
        *state.try_lock().unwrap()
    }

    async fn above(&self, row: u32) -> u64 {
        if row == 0 {
            return 1;
        }
        Box::pin(self.cell(row - 1, 0)).await + Box::pin(self.cell(row - 1, 1)).await
    }

    #[cached_property(depends_on = (self.checks.next() > 0, self.above(row).await))]
    async fn cell(&self, row: u32, column: u64) -> u64 {
        yield_now().await;
        self.above(row).await + column
    }

    #[cached_property(retry_err, invalidate, depends_on = self.state.lock().unwrap().0.parse::<u8>()?)]
    fn parsed(&self) -> Result<usize, std::num::ParseIntError> {
        Ok(self.checks.next())
    }
}

#[test]
fn key_and_depends_on_may_each_lock_the_same_mutex() {
    let ui = Ui::default();
    assert_eq!(ui.label(1), r#"1("", 0)"#);
    ui.preset_label(1, "set".into());
    assert_eq!(ui.label(1), "set");
    ui.state.lock().unwrap().1 = 2;
    assert_eq!((ui.label(1), ui.invalidate_label(1)), (r#"1("", 2)"#.into(), true));
    ui.state.lock().unwrap().0 = "a key that a hit does not copy".into();
    ui.preset_label(1, String::new());
    assert_eq!(allocation_counter::measure(|| drop(ui.label(1))).count_total, 0);
    assert_eq!(ui.of(&Mutex::new((1, 2))), (1, 2));
}

#[test]
fn an_async_hit_checks_each_value_once() {
    let ui = Ui::default();
    let value = block_on(ui.cell(12, 0));
    let before = ui.checks.count();
    assert_eq!((block_on(ui.cell(12, 0)), ui.checks.count() - before), (value, 25));
}

#[test]
fn a_question_mark_in_depends_on_leaves_the_getter() {
    let ui = Ui::default();
    assert!(ui.parsed().is_err() && !ui.invalidate_parsed());
    ui.state.lock().unwrap().0 = "7".into();
    assert_eq!((ui.parsed(), ui.parsed(), ui.invalidate_parsed()), (Ok(1), Ok(1), true));
}
