//! What the client has to say about a whole run, rather than about one answer.

use std::sync::{Mutex, PoisonError};

/// The most that are kept for a caller who never takes them.
const MAX_WAITING: usize = 1000;

#[derive(Default)]
pub(super) struct Notices(Mutex<Vec<String>>);

impl Notices {
    pub(super) fn add(&self, notice: String) {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if waiting.len() < MAX_WAITING {
            waiting.push(notice);
        }
    }

    pub(super) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
