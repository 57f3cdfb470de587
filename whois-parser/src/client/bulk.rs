//! Runs a stream of jobs on a few threads, and gives the results in the stream's order.
//!
//! Each job has a lane, which stands for its server. A free worker takes from the lane with the
//! fewest jobs running, so a slow server cannot gather all the workers.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How far the input is read ahead of the output. This bounds the memory.
const WINDOW: usize = 2048;

/// How long the workers wait for the window to fill, so that they start with all lanes in sight.
const HEAD_START: Duration = Duration::from_millis(100);

struct Lane<T> {
    waiting: VecDeque<(usize, T)>,
    running: usize,
}

struct State<T, R> {
    lanes: HashMap<String, Lane<T>>,
    done: BTreeMap<usize, R>,
    read: usize,
    delivered: usize,
    input_ended: bool,
    stopped: bool,
}

struct Shared<T, R> {
    state: Mutex<State<T, R>>,
    has_room: Condvar,
    has_work: Condvar,
    has_result: Condvar,
}

pub(super) fn run<T: Send, R: Send>(
    jobs: impl Iterator<Item = (String, T)> + Send,
    workers: usize,
    work: impl Fn(T) -> R + Sync,
    mut deliver: impl FnMut(R) -> ControlFlow<()>,
) {
    let state = State {
        lanes: HashMap::new(),
        done: BTreeMap::new(),
        read: 0,
        delivered: 0,
        input_ended: false,
        stopped: false,
    };
    let shared = Shared {
        state: Mutex::new(state),
        has_room: Condvar::new(),
        has_work: Condvar::new(),
        has_result: Condvar::new(),
    };
    std::thread::scope(|scope| {
        let _stop = Stop { shared: &shared, always: true };
        scope.spawn(|| shared.feed(jobs));
        let filling = shared.has_result.wait_timeout_while(shared.lock(), HEAD_START, |state| {
            !state.input_ended && state.read < WINDOW
        });
        let (state, _) = filling.unwrap_or_else(PoisonError::into_inner);
        let workers = if state.input_ended { workers.min(state.read) } else { workers };
        drop(state);
        for _ in 0..workers {
            scope.spawn(|| shared.work(&work));
        }
        while shared.next_result().is_some_and(|result| deliver(result).is_continue()) {}
    });
}

/// Ends the run when the caller leaves or a thread panics, so that nobody waits for ever.
struct Stop<'a, T, R> {
    shared: &'a Shared<T, R>,
    always: bool,
}

impl<T, R> Drop for Stop<'_, T, R> {
    fn drop(&mut self) {
        if self.always || std::thread::panicking() {
            self.shared.lock().stopped = true;
            [&self.shared.has_room, &self.shared.has_work, &self.shared.has_result]
                .into_iter()
                .for_each(Condvar::notify_all);
        }
    }
}

impl<T, R> Shared<T, R> {
    fn lock(&self) -> MutexGuard<'_, State<T, R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives nothing once the run has stopped.
    fn wait_for(
        &self,
        signal: &Condvar,
        is_ready: impl Fn(&State<T, R>) -> bool,
    ) -> Option<MutexGuard<'_, State<T, R>>> {
        let state = signal
            .wait_while(self.lock(), |state| !state.stopped && !is_ready(state))
            .unwrap_or_else(PoisonError::into_inner);
        (!state.stopped).then_some(state)
    }

    fn feed(&self, jobs: impl Iterator<Item = (String, T)>) {
        let _stop = Stop { shared: self, always: false };
        for (lane, job) in jobs {
            let Some(mut state) =
                self.wait_for(&self.has_room, |state| state.read - state.delivered < WINDOW)
            else {
                return;
            };
            let place = state.read;
            state
                .lanes
                .entry(lane)
                .or_insert_with(|| Lane { waiting: VecDeque::new(), running: 0 })
                .waiting
                .push_back((place, job));
            state.read += 1;
            self.has_work.notify_one();
            if state.read == WINDOW {
                self.has_result.notify_one();
            }
        }
        self.lock().input_ended = true;
        self.has_result.notify_one();
    }

    fn work(&self, work: &impl Fn(T) -> R) {
        let _stop = Stop { shared: self, always: false };
        while let Some((name, place, job)) = self.next_job() {
            let result = work(job);
            let mut state = self.lock();
            state.done.insert(place, result);
            if let Some(lane) = state.lanes.get_mut(&name) {
                lane.running -= 1;
                if lane.running == 0 && lane.waiting.is_empty() {
                    state.lanes.remove(&name);
                }
            }
            if place == state.delivered {
                self.has_result.notify_one();
            }
        }
    }

    fn next_job(&self) -> Option<(String, usize, T)> {
        let mut state = self.wait_for(&self.has_work, |state| {
            state.lanes.values().any(|lane| !lane.waiting.is_empty())
        })?;
        let open = state.lanes.iter_mut().filter(|(_, lane)| !lane.waiting.is_empty());
        let (name, lane) = open.min_by_key(|(_, lane)| (lane.running, lane.waiting[0].0))?;
        let (place, job) = lane.waiting.pop_front()?;
        lane.running += 1;
        Some((name.clone(), place, job))
    }

    fn next_result(&self) -> Option<R> {
        let is_ready = |state: &State<T, R>| {
            state.done.contains_key(&state.delivered)
                || state.input_ended && state.delivered == state.read
        };
        let mut state = self.wait_for(&self.has_result, is_ready)?;
        let (_, result) = state.done.pop_first()?;
        state.delivered += 1;
        self.has_room.notify_one();
        Some(result)
    }
}
