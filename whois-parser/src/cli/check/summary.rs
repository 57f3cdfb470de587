//! Counts the domains in each state, and derives the overall state of the run.

use super::rules::State;
use std::fmt;

#[derive(Default)]
pub(super) struct CheckSummary {
    counts: [u64; State::ALL.len()],
    /// Failures of the run itself, such as a list that could not be read.
    pub(super) failures: Vec<String>,
    /// The number of domains in the user's input file that `check` skipped, for example because
    /// they are in a second column of domains. Skipped domains do not affect the exit status.
    pub(super) unread_names: usize,
}

impl CheckSummary {
    pub(super) fn add(&mut self, state: State) {
        self.counts[state as usize] += 1;
    }

    /// Returns the overall state of the run. The first rule that applies decides:
    ///
    /// 1. If any domain is `critical`, the state is `critical`.
    /// 2. If the run itself failed, or checked no domains, the state is `unknown`.
    /// 3. Otherwise, the state is that of the most urgent domain.
    pub(super) fn state(&self) -> State {
        match self.nonzero_counts().next() {
            Some((State::Critical, _)) => State::Critical,
            Some((state, _)) if self.failures.is_empty() => state,
            _ => State::Unknown,
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.failures.is_empty() && !self.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.nonzero_counts().next().is_none()
    }

    fn nonzero_counts(&self) -> impl Iterator<Item = (State, u64)> {
        State::ALL.into_iter().zip(self.counts).filter(|(_, count)| *count > 0)
    }
}

impl fmt::Display for CheckSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self
            .nonzero_counts()
            .map(|(state, count)| format!("{count} {}", state.name()))
            .collect();
        parts.extend(self.failures.iter().cloned());
        if parts.is_empty() {
            parts.push("there are no names to check".to_owned());
        }
        match self.unread_names {
            0 => {}
            1 => parts.push("1 name in the list was not read".to_owned()),
            count => parts.push(format!("{count} names in the list were not read")),
        }
        f.write_str(&parts.join(", "))
    }
}
