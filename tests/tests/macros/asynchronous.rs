//! `async fn` getters.

use crate::probes::{Runs, panic_message};
use futures_lite::future::{block_on, poll_once, yield_now, zip};
use memo_core::{CachedProperties, SyncPropertyCache, cached_property};
use std::{fmt::Display, io, sync::Arc, time::Duration};

#[derive(Default, CachedProperties)]
struct Service<'a> {
    name: &'a str,
    runs: Runs,
    cached_properties: SyncPropertyCache,
}

impl Service<'_> {
    #[cached_property]
    async fn number(&self) -> usize {
        let run = self.runs.next();
        yield_now().await;
        run
    }

    #[cached_property(retry_err, preset, ttl = Duration::from_hours(1))]
    async fn parsed(&self, text: &str, add: usize) -> io::Result<usize> {
        self.runs.next();
        yield_now().await;
        Ok(text.parse::<usize>().map_err(io::Error::other)? + add)
    }

    #[cached_property]
    async fn shown(&self, label: String) -> Arc<dyn Display + Send + Sync> {
        if self.name.is_empty() {
            return Arc::new(self.number().await);
        }
        Arc::new(label)
    }

    #[cached_property(capacity = 1, depends_on = self.name.len())]
    async fn echo(&self, word: Option<&'static str>, more: [&'static str; 1]) -> &'static str {
        word.unwrap_or(more[0])
    }

    #[cached_property]
    async fn looped(&self) -> u8 {
        yield_now().await;
        Box::pin(self.looped()).await
    }
}

#[test]
fn concurrent_callers_share_one_computation() {
    let service = Service::default();
    assert_eq!(
        block_on(zip(service.number(), zip(service.number(), service.number()))),
        (1, (1, 1))
    );
    assert_eq!((block_on(service.number()), service.runs.count()), (1, 1));
}

#[test]
fn a_future_can_move_to_another_thread_midway() {
    let service = Service::default();
    let mut future = Box::pin(async {
        (service.shown("x".into()).await.to_string(), service.parsed("1", 1).await.ok())
    });
    assert!(block_on(poll_once(&mut future)).is_none());
    let result = std::thread::scope(|scope| scope.spawn(move || block_on(future)).join().unwrap());
    assert_eq!(result, ("1".into(), Some(2)));
}

#[test]
fn when_the_first_caller_is_cancelled_a_waiter_is_woken_and_takes_over() {
    let service = Service::default();
    let mut first = Box::pin(service.number());
    assert!(block_on(poll_once(&mut first)).is_none());
    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| block_on(service.number()));
        std::thread::sleep(Duration::from_millis(20));
        assert_eq!(service.runs.count(), 1);
        drop(first);
        assert_eq!(waiter.join().unwrap(), 2);
    });
}

#[test]
fn a_sweep_during_an_await_leaves_no_stale_value() {
    let service = Service::default();
    assert_eq!(block_on(zip(service.number(), async { service.clear_cache() })).0, 1);
    assert_eq!(block_on(service.number()), 2);
}

#[test]
fn options_and_arguments_work_as_in_a_plain_getter() {
    let service = Service::default();
    service.preset_parsed("seven", 0, 7);
    let results = ["x", "x", "4", "4", "seven"].map(|text| block_on(service.parsed(text, 0)).ok());
    assert_eq!((results, service.runs.count()), ([None, None, Some(4), Some(4), Some(7)], 3));
}

#[test]
fn a_future_is_send_and_sync_when_its_body_is() {
    let service = Service::default();
    let future: std::pin::Pin<Box<dyn Future<Output = _> + Send + Sync>> = Box::pin(async {
        (
            service.number().await,
            service.parsed("1", 1).await.is_ok(),
            service.echo(None, ["a"]).await,
        )
    });
    assert_eq!(block_on(future), (1, true, "a"));
}

#[test]
fn a_task_that_awaits_itself_panics_with_the_name() {
    assert!(panic_message(|| block_on(Service::default().looped())).contains("`looped`"));
}
