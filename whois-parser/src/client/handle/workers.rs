//! A bounded thread pool for blocking jobs, in which one slow server cannot occupy every thread.
//!
//! Jobs for the same server share a queue. Each queue may take only half of the threads that are
//! available to it. For example, the first busy queue takes 64 of the 128 threads, and a second
//! busy queue takes 32 of the remaining 64.
//!
//! A thread exits when no waiting job is allowed to start.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_THREADS: usize = 128;

pub(super) trait Job: Send {
    /// Runs the job, or asks to move the job to another queue. The argument is the name of the
    /// queue that the job is in now.
    ///
    /// Returns `None` if the job has run. Returns `Some((new_queue_name, self))` if the job has not
    /// run and should move.
    ///
    /// This method must not panic.
    fn run(self: Box<Self>, queue: &str) -> Option<(String, Box<dyn Job>)>;
}

#[derive(Default)]
pub(super) struct Workers(Mutex<PoolState>);

#[derive(Default)]
struct PoolState {
    queues: HashMap<String, ServerQueue>,
    running: usize,
    submitted: u64,
}

#[derive(Default)]
struct ServerQueue {
    /// The waiting jobs, keyed by a number that grows with each submitted job. The first entry is
    /// therefore the oldest job.
    waiting: BTreeMap<u64, Box<dyn Job>>,
    running: usize,
}

struct StartedJob {
    queue: String,
    number: u64,
    job: Box<dyn Job>,
}

impl Workers {
    /// Queues a job. If the operating system cannot start a thread for the job, the job is dropped.
    pub(super) fn submit(self: &Arc<Self>, queue: String, job: Box<dyn Job>) {
        let mut state = self.lock();
        state.submitted += 1;
        let number = state.submitted;
        state.queues.entry(queue).or_default().waiting.insert(number, job);
        drop(state);
        self.spawn_threads();
    }

    /// Starts a thread for each job that is allowed to start.
    fn spawn_threads(self: &Arc<Self>) {
        while let Some(started) = self.start_next() {
            let (workers, queue) = (Arc::clone(self), started.queue.clone());
            let thread = std::thread::Builder::new().name("whois-lookup".to_owned());
            if thread.spawn(move || workers.work(started)).is_err() {
                self.lock().finish(&queue);
            }
        }
    }

    fn start_next(&self) -> Option<StartedJob> {
        self.lock().start_next()
    }

    /// Runs `first`, and then further jobs until no job is allowed to start.
    fn work(self: &Arc<Self>, first: StartedJob) {
        let mut next = Some(first);
        while let Some(StartedJob { queue, number, job }) = next {
            let moved = job.run(&queue);
            let mut state = self.lock();
            state.finish(&queue);
            if let Some((queue, job)) = moved {
                state.queues.entry(queue).or_default().waiting.insert(number, job);
            }
            next = state.start_next();
            drop(state);
            self.spawn_threads();
        }
    }

    fn lock(&self) -> MutexGuard<'_, PoolState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PoolState {
    /// Takes the next job to run. This method chooses the queue with the fewest running jobs, and
    /// takes the oldest job from that queue.
    ///
    /// A queue may start a job only if it is using fewer threads than the pool has free. This
    /// leaves threads for other servers. For example, if a queue is using 64 threads and 64 threads
    /// are free, this method skips that queue.
    fn start_next(&mut self) -> Option<StartedJob> {
        let free = MAX_THREADS - self.running;
        let (name, queue) = (self.queues.iter_mut())
            .filter(|(_, queue)| queue.running < free && !queue.waiting.is_empty())
            .min_by_key(|(_, queue)| (queue.running, queue.waiting.keys().next().copied()))?;
        let (number, job) = queue.waiting.pop_first()?;
        queue.running += 1;
        self.running += 1;
        Some(StartedJob { queue: name.clone(), number, job })
    }

    fn finish(&mut self, name: &str) {
        self.running -= 1;
        let queue = self.queues.get_mut(name).expect("a queue is kept while it runs a job");
        queue.running -= 1;
        if queue.running == 0 && queue.waiting.is_empty() {
            self.queues.remove(name);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Idle;

    impl Job for Idle {
        fn run(self: Box<Self>, _: &str) -> Option<(String, Box<dyn Job>)> {
            None
        }
    }

    /// Adds 200 jobs to a new queue, and returns how many of them can start if none finishes.
    fn flood(state: &mut PoolState, queue: usize) -> usize {
        let jobs = (0..200).map(|number| (number, Box::new(Idle) as Box<dyn Job>));
        state.queues.entry(queue.to_string()).or_default().waiting.extend(jobs);
        std::iter::from_fn(|| state.start_next()).count()
    }

    #[test]
    fn each_busy_queue_takes_half_of_the_free_threads_up_to_128_in_all() {
        let mut state = PoolState::default();
        let started: Vec<_> = (0..9).map(|queue| flood(&mut state, queue)).collect();
        assert_eq!(started, [64, 32, 16, 8, 4, 2, 1, 1, 0]);
    }
}
