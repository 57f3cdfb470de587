//! However many callers wait, a change during a run costs about one more run.

use crate::probes::Runs;
use futures_lite::future::{block_on, yield_now, zip};
use memo_core::{SyncPropertyCache, cached_property};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, RwLock};
use std::time::Duration;
use tokio::time::{Instant, sleep};

const BODY: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Service {
    version: AtomicUsize,
    runs: Runs,
    /// The test holds this to keep bodies on threads from ending.
    gate: RwLock<()>,
    arrivals: Runs,
    cached_properties: SyncPropertyCache,
}

impl Service {
    async fn read(&self) -> usize {
        let version = self.version.load(SeqCst);
        self.runs.next();
        sleep(BODY).await;
        version
    }

    #[cached_property]
    async fn plain(&self) -> usize {
        self.read().await
    }

    #[cached_property(depends_on = self.version.load(SeqCst))]
    async fn following(&self) -> usize {
        self.read().await
    }

    #[cached_property(depends_on = (self.version.load(SeqCst), self.arrivals.next() > 0))]
    fn blocking(&self) -> usize {
        self.runs.next();
        drop(self.gate.read());
        self.version.load(SeqCst)
    }

    #[cached_property(preset)]
    async fn number(&self) -> usize {
        yield_now().await;
        self.runs.next()
    }
}

/// A caller comes each millisecond for two seconds, and 25 changes come faster than the body ends.
async fn runs_under_changes(follows: bool, sweeps: bool) -> usize {
    let (service, mut calls) = (Arc::new(Service::default()), tokio::task::JoinSet::new());
    for millisecond in 0..2000 {
        if millisecond % 80 == 40 {
            service.version.fetch_add(1, SeqCst);
            if sweeps {
                service.cached_properties.clear();
            }
        }
        let service = Arc::clone(&service);
        calls.spawn(async move {
            let (at_call, start) = (service.version.load(SeqCst), Instant::now());
            let value = if follows { service.following().await } else { service.plain().await };
            assert!(value >= at_call && start.elapsed() <= 2 * BODY);
        });
        sleep(Duration::from_millis(1)).await;
    }
    calls.join_all().await;
    service.runs.count()
}

#[tokio::test(start_paused = true)]
async fn each_sweep_or_new_dependency_costs_one_run() {
    for (follows, sweeps) in [(false, true), (true, false), (true, true)] {
        assert_eq!(runs_under_changes(follows, sweeps).await, 26, "{follows} {sweeps}");
    }
}

#[test]
fn a_new_dependency_costs_threads_one_run() {
    let service = Service::default();
    std::thread::scope(|scope| {
        let _closed = service.gate.write().unwrap();
        for version in 1..=2 {
            service.version.store(version, SeqCst);
            (0..40).for_each(|_| _ = scope.spawn(|| service.blocking()));
            while service.arrivals.count() < 40 * version {
                std::thread::yield_now();
            }
            std::thread::sleep(BODY);
        }
    });
    // A thread that is held up between reading the old version and waiting costs two more.
    assert!((2..=4).contains(&service.runs.count()), "{}", service.runs.count());
}

#[test]
fn those_who_waited_for_a_run_that_was_swept_look_again() {
    let service = Service::default();
    let callers = || zip(service.number(), zip(service.number(), service.number()));
    let swept = zip(callers(), async { service.cached_properties.clear() });
    assert_eq!(block_on(swept).0, (1, (2, 2)));
    service.cached_properties.clear();
    assert_eq!(block_on(zip(callers(), async { service.preset_number(9) })).0, (3, (9, 9)));
}
