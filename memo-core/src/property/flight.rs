//! A computation that other callers can wait for.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;

#[derive(Default)]
pub(super) struct Flight {
    progress: Mutex<Progress>,
    landed: Condvar,
}

#[derive(Default)]
struct Progress {
    over: bool,
    wakers: Vec<Waker>,
}

impl Flight {
    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes all who wait, whether or not there is a value for them.
    pub(super) fn land(&self) {
        let wakers = {
            let mut progress = self.progress();
            progress.over = true;
            std::mem::take(&mut progress.wakers)
        };
        self.landed.notify_all();
        wakers.into_iter().for_each(Waker::wake);
    }

    pub(super) fn wait(&self) {
        drop(self.landed.wait_while(self.progress(), |progress| !progress.over));
    }

    #[cfg(feature = "async")]
    pub(super) async fn wait_async(&self) {
        use std::task::Poll;

        // Each waiter keeps one place in the list, however often it is polled.
        let mut place: Option<usize> = None;
        std::future::poll_fn(|context| {
            let mut progress = self.progress();
            if progress.over {
                return Poll::Ready(());
            }
            match place {
                Some(place) => progress.wakers[place].clone_from(context.waker()),
                None => {
                    place = Some(progress.wakers.len());
                    progress.wakers.push(context.waker().clone());
                }
            }
            Poll::Pending
        })
        .await;
    }
}
