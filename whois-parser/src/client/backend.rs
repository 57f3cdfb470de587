//! Chooses what stands behind the client's stored answers and its pace.

use super::config::Config;
use super::error::Error;
use super::pace::{LocalPace, PaceStore};
use super::store::{AnswerStore, DiskStore, Policy};
use memo_core::disk::{Mode, user_cache_dir};
use std::path::PathBuf;

pub(super) struct Backend {
    pub(super) answers: Box<dyn AnswerStore>,
    pub(super) pace: Box<dyn PaceStore>,
    /// The mode in effect.
    pub(super) mode: Mode,
    /// Why there is no cache on disk, if there should be one.
    pub(super) no_disk: Option<Error>,
}

impl Backend {
    pub(super) fn open(config: &Config) -> Result<Self, Error> {
        Self::local(config)
    }

    fn local(config: &Config) -> Result<Self, Error> {
        let mut policy = Policy::of(config);
        let dir = match (policy.mode, &config.cache.dir) {
            (Mode::Off, _) => Ok(PathBuf::new()),
            (_, Some(dir)) => Ok(dir.clone()),
            (_, None) => user_cache_dir().map_err(Error::cache),
        };
        let (dir, no_disk) = match dir {
            Ok(dir) => (dir, None),
            Err(error) if policy.mode == Mode::ReadOnly => return Err(error),
            Err(error) => {
                policy.mode = Mode::Off;
                (PathBuf::new(), Some(error))
            }
        };
        let answers = Box::new(DiskStore::new(policy, &dir));
        Ok(Self { answers, pace: Box::new(LocalPace::new()), mode: policy.mode, no_disk })
    }
}
