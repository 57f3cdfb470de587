//! Implements `check --state`. This option stores facts about each domain, such as its registrar,
//! in a file. A later run reports the facts that have changed.
//!
//! Two runs may use the same state file at the same time, and must not overwrite each other's
//! results. So when a run ends, it locks the file, reads the file again, and adds its own results
//! to the latest contents.

mod change;
mod domain;
mod facts;
mod file;
mod observation;
mod server_record;

pub(crate) use change::ChangeKind;
pub(super) use change::{Change, Rank};

use crate::failure::{print_message, print_message_about};
use jiff::Timestamp;
use observation::Observation;
use std::path::Path;
use whois_parser::Answer;

/// The contents of the state file, and the updates that this run will save to the file.
pub(super) struct StateTracker {
    file: file::StateFile,
    names: file::StoredDomains,
    /// The kinds of change that this run accepts.
    accepts: Vec<ChangeKind>,
    /// The observations of this run, which [`Self::save`] applies to the file in this order.
    observations: Vec<(String, Observation)>,
    accepted: Vec<(String, Change)>,
}

impl StateTracker {
    pub(super) fn open(path: &Path, accepts: &[ChangeKind]) -> Result<Self, String> {
        let (file, accepts) = (file::StateFile::at(path), accepts.to_vec());
        let names = file.read()?;
        if !accepts.is_empty() && !path.exists() {
            let path = path.display();
            print_message(&format!("the state file {path} is new, so it has no changes to accept"));
        }
        Ok(Self { names, file, accepts, observations: Vec::new(), accepted: Vec::new() })
    }

    /// Updates the stored facts about a domain from the answer to a lookup. The `answer` argument
    /// is `None` if the lookup failed.
    ///
    /// Returns the changes to the domain that this run or an earlier run found. Changes that the
    /// user has accepted, with `--accept` or `--accept-only`, are left out.
    pub(super) fn update(
        &mut self,
        name: &str,
        answer: Option<&Answer>,
        safe_until: Option<Timestamp>,
    ) -> Vec<Change> {
        let accepts_transfer = self.accepts_new_transfers();
        if let Some(observation) = answer.and_then(|answer| Observation::of(answer, safe_until)) {
            self.names.entry(name.to_owned()).or_default().observe(&observation, accepts_transfer);
            self.observations.push((name.to_owned(), observation));
        }
        let Some(stored) = self.names.get_mut(name) else { return Vec::new() };
        let accepted =
            stored.changes.extract_if(.., |change| self.accepts.contains(&change.kind()));
        self.accepted.extend(accepted.map(|change| (name.to_owned(), change)));
        stored.changes.clone()
    }

    /// Returns true if the user passed `--accept` or `--accept-only transfer-lock`. With either
    /// flag, the user confirms that any pending transfer of a domain to another registrar is
    /// intended.
    fn accepts_new_transfers(&self) -> bool {
        self.accepts.contains(&ChangeKind::TransferLock)
    }

    pub(super) fn accepts_transfer(&self, name: &str) -> bool {
        self.accepts_new_transfers()
            || self.names.get(name).is_some_and(|domain| domain.accepts_transfer)
    }

    /// Returns the expiry date that the state file has for the domain.
    ///
    /// Returns `None` if the user passed `--accept` or `--accept-only missing-expiry`. With either
    /// flag, the user confirms that the registry has stopped publishing an expiry date, so `check`
    /// must stop using the old date.
    pub(super) fn safe_until(&self, name: &str) -> Option<Timestamp> {
        let forgets = self.accepts.contains(&ChangeKind::MissingExpiry);
        Timestamp::from_second(self.names.get(name).filter(|_| !forgets)?.safe_until?).ok()
    }

    pub(super) fn save(self) -> Result<(), String> {
        self.file.update(|names| {
            for (name, observation) in &self.observations {
                names
                    .entry(name.clone())
                    .or_default()
                    .observe(observation, self.accepts_new_transfers());
            }
            for (name, change) in &self.accepted {
                names
                    .get_mut(name)
                    .into_iter()
                    .for_each(|domain| domain.changes.retain(|other| other != change));
            }
        })?;
        self.accepted
            .iter()
            .for_each(|(name, change)| print_message_about(name, &format!("accepted: {change}")));
        Ok(())
    }
}
