//! `async` getters as a service uses them: nested, cancelled, failing and on tokio.

use crate::probes::{Runs, panic_message};
use futures_lite::future::{block_on, poll_once, yield_now, zip};
use memo_core::{SyncPropertyCache, cached_property};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Wake, Waker};
use std::time::Duration;
use tokio::time::{Instant, sleep};

const BODY: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Api {
    runs: Runs,
    /// The first run of `login` that succeeds, or 0 for none.
    works_from: usize,
    cached_properties: SyncPropertyCache,
}

async fn io() -> u32 {
    let buffer = [1_u8; 1024];
    yield_now().await;
    std::hint::black_box(&buffer)[0].into()
}

impl Api {
    #[cached_property]
    async fn config(&self) -> u32 {
        io().await
    }

    #[cached_property(ttl = Duration::from_mins(1))]
    async fn token(&self) -> u32 {
        self.config().await + 1
    }

    #[cached_property(retry_err)]
    async fn user(&self, name: &str) -> Result<u32, String> {
        assert_eq!(name, "root");
        Ok(self.token().await + 1)
    }

    #[cached_property]
    async fn org(&self) -> u32 {
        self.user("root").await.unwrap() + 1
    }

    #[cached_property]
    async fn stuck(&self) -> u32 {
        std::future::pending().await
    }

    #[cached_property(retry_err)]
    async fn login(&self) -> Result<usize, String> {
        let run = self.runs.next();
        sleep(BODY).await;
        if self.works_from == 0 || run < self.works_from { Err("down".into()) } else { Ok(run) }
    }

    #[cached_property]
    async fn hen(&self) -> u32 {
        yield_now().await;
        Box::pin(self.egg()).await
    }

    #[cached_property]
    async fn egg(&self) -> u32 {
        yield_now().await;
        Box::pin(self.hen()).await
    }

    #[cached_property]
    async fn diamond(&self) -> u32 {
        let (org, token) = zip(self.org(), self.token()).await;
        org + token
    }
}

#[test]
fn each_level_of_nesting_adds_a_constant_to_the_future() {
    let api = Api::default();
    let (one, four) = (size_of_val(&api.config()), size_of_val(&api.org()));
    assert!(one < 1024 + 512 && four < 4096, "{one} and {four} bytes");
    assert_eq!(block_on(api.org()), 4);
}

#[test]
fn a_cancelled_waiter_leaves_nothing_behind() {
    struct Task;
    impl Wake for Task {
        fn wake(self: Arc<Self>) {
            panic!("nothing ends the flight while a waiter is left");
        }
    }

    let api = Api::default();
    let mut first = pin!(api.stuck());
    assert!(block_on(poll_once(&mut first)).is_none());
    let task = Arc::new(Task);
    let wait_and_cancel = || {
        let waker = Waker::from(Arc::clone(&task));
        let mut waiter = pin!(api.stuck());
        for _ in 0..2 {
            assert!(waiter.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
        }
        assert_eq!(Arc::strong_count(&task), 3, "the test's two, and one in the flight");
    };
    wait_and_cancel();
    let kept = allocation_counter::measure(|| (0..1000).for_each(|_| wait_and_cancel()));
    assert_eq!((kept.bytes_current, Arc::strong_count(&task)), (0, 1));
}

#[test]
fn a_cycle_between_joined_futures_panics_with_a_name() {
    let api = Api::default();
    let message = panic_message(|| block_on(zip(api.hen(), api.egg())));
    assert!(message.contains("`hen` needs its own value"), "{message}");
}

#[tokio::test]
async fn a_cycle_between_tasks_panics_in_both() {
    let api = Arc::new(Api::default());
    let other = Arc::clone(&api);
    let hen = tokio::spawn(async move { api.hen().await });
    let egg = tokio::spawn(async move { other.egg().await });
    assert!(hen.await.unwrap_err().is_panic() && egg.await.unwrap_err().is_panic());
}

#[test]
fn two_paths_to_one_getter_are_no_cycle() {
    let api = Api::default();
    assert_eq!(block_on(zip(api.diamond(), zip(api.org(), api.config()))), (6, (4, 1)));
}

/// What fifty callers get, how many runs it took, and how long the last one waited.
async fn fifty_logins(api: &Arc<Api>) -> (Vec<Option<usize>>, usize, Duration) {
    let start = Instant::now();
    let mut tasks = tokio::task::JoinSet::new();
    for _ in 0..50 {
        let api = Arc::clone(api);
        tasks.spawn(async move { api.login().await.ok() });
    }
    (tasks.join_all().await, api.runs.count(), start.elapsed())
}

#[tokio::test(start_paused = true)]
async fn failing_callers_do_not_queue_behind_each_other() {
    let (results, runs, waited) = fifty_logins(&Arc::default()).await;
    assert_eq!((results, runs, waited), (vec![None; 50], 50, 3 * BODY));
}

#[tokio::test(start_paused = true)]
async fn after_one_failure_one_waiter_tries_again_for_all() {
    let (results, runs, _) = fifty_logins(&Arc::new(Api { works_from: 2, ..Api::default() })).await;
    assert_eq!((results.iter().filter(|result| **result == Some(2)).count(), runs), (49, 2));
}

#[tokio::test(start_paused = true)]
async fn of_callers_that_run_side_by_side_any_success_is_stored() {
    let api = Arc::new(Api { works_from: 50, ..Api::default() });
    let (results, runs, _) = fifty_logins(&api).await;
    assert_eq!((results.iter().flatten().count(), runs), (1, 50));
    assert_eq!(api.login().await, Ok(50));
}
