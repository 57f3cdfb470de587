//! Runs a stream of jobs on several threads, and delivers the results in the order of the input.
//!
//! Jobs for the same server share a queue. A free worker takes its next job from the queue that has
//! the fewest running jobs, so that a slow server cannot occupy all the workers.
//!
//! Only the first server of a lookup has a queue, because the later servers are not known until the
//! job runs. So a later server that is slow, such as a registrar's, can still occupy every worker.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The maximum number of jobs that the scheduler holds at once. A job counts until its result has
/// been delivered. At this limit, the scheduler pauses reading the input, so that a long input does
/// not fill the memory.
const MAX_READ_AHEAD: usize = 2048;

/// The longest time that the scheduler spends reading the input before it starts the workers.
///
/// The delay lets jobs for several servers reach the queues. Without the delay, the queues might
/// hold jobs for only one server, and every worker would take a job for that server.
const STARTUP_DELAY: Duration = Duration::from_millis(100);

struct JobQueue<T> {
    /// Each job is stored with its index in the input.
    waiting: VecDeque<(usize, T)>,
    running: usize,
}

struct SchedulerState<T, R> {
    queues: HashMap<String, JobQueue<T>>,
    /// Results that have not been delivered yet, keyed by the job's index in the input.
    done: BTreeMap<usize, R>,
    read: usize,
    delivered: usize,
    input_ended: bool,
    stopped: bool,
}

struct Scheduler<T, R> {
    state: Mutex<SchedulerState<T, R>>,
    has_room: Condvar,
    has_work: Condvar,
    has_result: Condvar,
}

/// Calls the `work` closure for each job on a worker thread. Passes each result to the `deliver`
/// closure on the calling thread.
///
/// The `jobs` iterator yields `(queue_name, job)` pairs. Use the same queue name for all the jobs
/// that contact the same server.
pub(super) fn run<T: Send, R: Send>(
    jobs: impl Iterator<Item = (String, T)> + Send,
    workers: usize,
    work: impl Fn(T) -> R + Sync,
    mut deliver: impl FnMut(R) -> ControlFlow<()>,
) {
    let state = SchedulerState {
        queues: HashMap::new(),
        done: BTreeMap::new(),
        read: 0,
        delivered: 0,
        input_ended: false,
        stopped: false,
    };
    let scheduler = Scheduler {
        state: Mutex::new(state),
        has_room: Condvar::new(),
        has_work: Condvar::new(),
        has_result: Condvar::new(),
    };
    std::thread::scope(|scope| {
        let _stop = StopOnDrop { scheduler: &scheduler, always: true };
        scope.spawn(|| scheduler.feed(jobs));
        let filling =
            scheduler.has_result.wait_timeout_while(scheduler.lock(), STARTUP_DELAY, |state| {
                !state.input_ended && state.read < MAX_READ_AHEAD
            });
        let (state, _) = filling.unwrap_or_else(PoisonError::into_inner);
        let workers = if state.input_ended { workers.min(state.read) } else { workers };
        drop(state);
        for _ in 0..workers {
            scope.spawn(|| scheduler.work(&work));
        }
        while scheduler.next_result().is_some_and(|result| deliver(result).is_continue()) {}
    });
}

/// A guard that stops the scheduler on drop, and wakes all the scheduler's threads. Without this
/// guard, a thread could wait forever for another thread that has already exited.
struct StopOnDrop<'a, T, R> {
    scheduler: &'a Scheduler<T, R>,
    /// If false, the scheduler is stopped only if this thread is panicking.
    always: bool,
}

impl<T, R> Drop for StopOnDrop<'_, T, R> {
    fn drop(&mut self) {
        if self.always || std::thread::panicking() {
            self.scheduler.lock().stopped = true;
            [&self.scheduler.has_room, &self.scheduler.has_work, &self.scheduler.has_result]
                .into_iter()
                .for_each(Condvar::notify_all);
        }
    }
}

impl<T, R> Scheduler<T, R> {
    fn lock(&self) -> MutexGuard<'_, SchedulerState<T, R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks until `is_ready` returns true, and returns the locked state. Returns `None` if the
    /// scheduler has been stopped.
    fn wait_for(
        &self,
        signal: &Condvar,
        is_ready: impl Fn(&SchedulerState<T, R>) -> bool,
    ) -> Option<MutexGuard<'_, SchedulerState<T, R>>> {
        let state = signal
            .wait_while(self.lock(), |state| !state.stopped && !is_ready(state))
            .unwrap_or_else(PoisonError::into_inner);
        (!state.stopped).then_some(state)
    }

    fn feed(&self, jobs: impl Iterator<Item = (String, T)>) {
        let _stop = StopOnDrop { scheduler: self, always: false };
        for (queue, job) in jobs {
            let Some(mut state) = self
                .wait_for(&self.has_room, |state| state.read - state.delivered < MAX_READ_AHEAD)
            else {
                return;
            };
            let index = state.read;
            state
                .queues
                .entry(queue)
                .or_insert_with(|| JobQueue { waiting: VecDeque::new(), running: 0 })
                .waiting
                .push_back((index, job));
            state.read += 1;
            self.has_work.notify_one();
            if state.read == MAX_READ_AHEAD {
                self.has_result.notify_one();
            }
        }
        self.lock().input_ended = true;
        self.has_result.notify_one();
    }

    fn work(&self, work: &impl Fn(T) -> R) {
        let _stop = StopOnDrop { scheduler: self, always: false };
        while let Some((name, index, job)) = self.next_job() {
            let result = work(job);
            let mut state = self.lock();
            state.done.insert(index, result);
            if let Some(queue) = state.queues.get_mut(&name) {
                queue.running -= 1;
                if queue.running == 0 && queue.waiting.is_empty() {
                    state.queues.remove(&name);
                }
            }
            if index == state.delivered {
                self.has_result.notify_one();
            }
        }
    }

    fn next_job(&self) -> Option<(String, usize, T)> {
        let mut state = self.wait_for(&self.has_work, |state| {
            state.queues.values().any(|queue| !queue.waiting.is_empty())
        })?;
        let open = state.queues.iter_mut().filter(|(_, queue)| !queue.waiting.is_empty());
        let (name, queue) = open.min_by_key(|(_, queue)| (queue.running, queue.waiting[0].0))?;
        let (index, job) = queue.waiting.pop_front()?;
        queue.running += 1;
        Some((name.clone(), index, job))
    }

    fn next_result(&self) -> Option<R> {
        let is_ready = |state: &SchedulerState<T, R>| {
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
