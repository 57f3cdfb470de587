//! `refresh` and `stale`: a body that runs while its old value is still served.

use crate::probes::{Runs, for_each_map};
use futures_lite::future::{block_on, poll_once, yield_now, zip};
use memo_core::{CachedProperties, SyncPropertyCache, advance_time, cached_property};
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::time::Duration;

const MINUTE: Duration = Duration::from_mins(1);

for_each_map! {
    use super::MINUTE;
    use crate::probes::{Runs, panic_message};
    use memo_core::{CachedProperties, advance_time, cached_property};
    use std::{cell::Cell, fmt::Display, rc::Rc, sync::Arc, time::Duration};

    #[derive(Clone, Copy, Default, PartialEq)]
    enum Next { #[default] Works, Fails, Panics, SweepsAndFails, OutlastsAndFails }

    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Name(&'static str);

    #[derive(Default, CachedProperties)]
    struct Subject { runs: Runs, next: Cell<Next>, version: u8, token: Arc<()>, cached_properties: Store }

    impl Subject {
        #[cached_property(refresh, retry_err, ttl = MINUTE, stale = 10 * MINUTE, depends_on = self.version, peek)]
        fn rate(&self, name: &Name) -> Result<String, usize> {
            let run = self.runs.next();
            match self.next.get() {
                Next::Works => return Ok(format!("{}{run}", name.0)),
                Next::Fails => {}
                Next::Panics => panic!("as asked"),
                Next::SweepsAndFails => self.clear_cache(),
                Next::OutlastsAndFails => self.pass(10),
            }
            Err(run)
        }

        #[cached_property(refresh)] fn number(&self) -> usize { self.runs.next() }
        #[cached_property(refresh)] fn outer(&self) -> usize { 10 * self.number() }
        #[cached_property(depends_on = self.number())] fn follower(&self) -> usize { self.number() }
        #[cached_property(refresh)] fn looped(&self) -> usize { self.refresh_looped() }
        #[cached_property(refresh, ttl = |run| if *run == 2 { Duration::ZERO } else { MINUTE })] fn odd(&self) -> usize { self.runs.next() }
        #[cached_property(ttl = MINUTE, stale = MINUTE)] fn held(&self, _n: u8) -> Arc<()> { Arc::clone(&self.token) }

        #[cached_property(refresh, key = id)]
        fn shapes(self: Rc<Self>, (id, _): (u8, f32), shown: impl Display, mut log: Vec<u8>) -> String { log.push(id); format!("{shown}{log:?}") }

        #[track_caller]
        #[cached_property(refresh)]
        fn line(&self) -> u32 { std::panic::Location::caller().line() }

        fn pass(&self, minutes: u32) { advance_time(&self.cached_properties, minutes * MINUTE); }
        fn when(&self, next: Next) -> &Self { self.next.set(next); self }
    }

    const A: &Name = &Name("a");

    #[test]
    fn a_refresh_replaces_the_value_of_its_own_getter_alone() {
        let subject = Subject::default();
        assert_eq!([subject.refresh_number(), subject.follower(), subject.refresh_number(), subject.number()], [1, 1, 2, 2]);
        assert_eq!([subject.refresh_outer(), subject.follower(), subject.runs.count()], [20, 2, 2]);
        assert!(panic_message(|| subject.refresh_looped()).contains("`looped`"));
    }

    #[test]
    fn a_refresh_takes_what_its_getter_takes() {
        let subject = Rc::new(Subject::default());
        assert_eq!(Rc::clone(&subject).shapes((1, 0.0), 'a', vec![]), "a[1]");
        assert_eq!(Rc::clone(&subject).refresh_shapes((1, 0.0), "b", vec![0]), "b[0, 1]");
        assert_eq!(Rc::clone(&subject).shapes((1, 0.0), 'a', vec![]), "b[0, 1]");
        assert_eq!(subject.refresh_line(), line!());
    }

    #[test]
    fn a_refresh_that_fails_or_panics_says_so_and_leaves_the_old_value() {
        let subject = Subject::default();
        assert_eq!((subject.rate(A), subject.when(Next::Fails).refresh_rate(A)), (Ok("a1".into()), Err(2)));
        assert_eq!(panic_message(|| subject.when(Next::Panics).refresh_rate(A)), "as asked");
        assert_eq!(subject.rate(A), Ok("a1".into()));
        subject.pass(1);
        assert_eq!(subject.when(Next::Fails).refresh_rate(A), Err(4));
    }

    #[test]
    fn a_refreshed_value_that_is_not_to_be_stored_leaves_no_older_one() {
        let subject = Subject::default();
        assert_eq!([subject.odd(), subject.refresh_odd(), subject.odd(), subject.odd()], [1, 2, 3, 3]);
    }

    #[test]
    fn a_stale_value_is_served_through_an_outage_and_each_call_tries_again() {
        let subject = Subject::default();
        subject.rate(A).unwrap();
        subject.when(Next::Fails).pass(1);
        assert_eq!([subject.rate(A), subject.rate(A)], [Ok("a1".into()), Ok("a1".into())]);
        assert_eq!((subject.runs.count(), subject.is_cached("rate"), subject.peek_rate(A)), (3, false, None));
        assert_eq!((subject.when(Next::Works).rate(A), subject.peek_rate(A)), (Ok("a4".into()), Some("a4".into())));
        subject.when(Next::Fails).pass(11);
        assert_eq!(subject.rate(A), Err(5));
    }

    #[test]
    fn a_value_that_was_swept_outdated_or_outlasted_is_never_served() {
        let changes: [fn(&mut Subject); 4] = [
            |subject| subject.when(Next::Fails).clear_cache(),
            |subject| { subject.next.set(Next::Fails); subject.version += 1; },
            |subject| subject.next.set(Next::SweepsAndFails),
            |subject| subject.next.set(Next::OutlastsAndFails),
        ];
        for change in changes {
            let mut subject = Subject::default();
            subject.rate(A).unwrap();
            subject.pass(1);
            change(&mut subject);
            assert_eq!(subject.rate(A), Err(2));
        }
    }

    #[test]
    fn a_stale_value_is_freed_once_it_is_of_no_use() {
        let subject = Subject::default();
        let values_after_a_minute = |n| { subject.pass(1); subject.held(n); Arc::strong_count(&subject.token) - 1 };
        assert_eq!([0, 1, 2, 3].map(values_after_a_minute), [1, 2, 2, 2]);
    }
}

#[derive(Default, CachedProperties)]
struct Api {
    runs: Runs,
    is_down: AtomicBool,
    cached_properties: SyncPropertyCache,
}

impl Api {
    #[cached_property(refresh, retry_err, ttl = MINUTE, stale = MINUTE)]
    #[tracing::instrument(skip(self))]
    async fn token(&self) -> Result<usize, ()> {
        let run = self.runs.next();
        yield_now().await;
        if self.is_down.swap(false, SeqCst) { Err(()) } else { Ok(run) }
    }

    #[cached_property(refresh, key = ())]
    fn gated(&self, gate: &Barrier) -> usize {
        let run = self.runs.next();
        if run == 2 {
            gate.wait();
            gate.wait();
        }
        run
    }

    fn at_once(&self) -> Option<Result<usize, ()>> {
        block_on(poll_once(self.token()))
    }
}

fn logged_in() -> Api {
    let api = Api::default();
    assert_eq!(block_on(api.token()), Ok(1));
    api
}

#[tokio::test]
async fn fifty_refused_requests_cause_one_login() {
    let api = Arc::new(logged_in());
    let mut tasks = tokio::task::JoinSet::new();
    for _ in 0..50 {
        let api = Arc::clone(&api);
        tasks.spawn(async move { api.refresh_token().await });
    }
    assert_eq!((tasks.join_all().await, api.runs.count()), (vec![Ok(2); 50], 2));
}

#[test]
fn plain_calls_get_the_old_value_at_once_and_a_cancelled_refresh_leaves_it() {
    let api = logged_in();
    let mut refresh = Box::pin(api.refresh_token());
    assert_eq!((block_on(poll_once(&mut refresh)), api.at_once()), (None, Some(Ok(1))));
    drop(refresh);
    assert_eq!(api.at_once(), Some(Ok(1)));
}

#[test]
fn after_a_failed_refresh_one_waiter_tries_again_for_the_others() {
    let api = logged_in();
    api.is_down.store(true, SeqCst);
    let results = block_on(zip(api.refresh_token(), zip(api.refresh_token(), api.refresh_token())));
    assert_eq!(results, (Err(()), (Ok(3), Ok(3))));
}

#[test]
fn a_sweep_during_a_refresh_leaves_neither_value() {
    let api = logged_in();
    assert_eq!(block_on(zip(api.refresh_token(), async { api.clear_cache() })).0, Ok(2));
    assert_eq!(block_on(api.token()), Ok(3));
}

#[test]
fn one_caller_renews_a_stale_value_and_the_others_wait_only_once_it_is_too_old() {
    let api = logged_in();
    advance_time(&api.cached_properties, MINUTE);
    let mut first = pin!(api.token());
    assert_eq!((block_on(poll_once(&mut first)), api.at_once()), (None, Some(Ok(1))));
    advance_time(&api.cached_properties, MINUTE);
    assert_eq!(block_on(zip(api.token(), first)), (Ok(2), Ok(2)));
    assert_eq!((api.at_once(), api.runs.count()), (Some(Ok(2)), 2));
}

#[test]
fn a_thread_gets_the_old_value_while_another_refreshes() {
    let (api, gate) = (Api::default(), Barrier::new(2));
    assert_eq!(api.gated(&gate), 1);
    std::thread::scope(|scope| {
        let refresh = scope.spawn(|| api.refresh_gated(&gate));
        gate.wait();
        assert_eq!(api.gated(&gate), 1);
        gate.wait();
        assert_eq!((refresh.join().unwrap(), api.gated(&gate)), (2, 2));
    });
}
