//! Chooses what stands behind the client's stored answers and its pace.

use super::config::Config;
use super::error::Error;
use super::notices::Notices;
use super::pace::{LocalPace, PaceStore};
use super::secret::SecretUrl;
use super::store::{AnswerStore, DiskStore, Policy};
use memo_core::disk::{Mode, user_cache_dir};
use std::path::PathBuf;
use std::sync::Arc;

pub(super) struct Backend {
    pub(super) answers: Box<dyn AnswerStore>,
    pub(super) pace: Box<dyn PaceStore>,
    /// The mode in effect.
    pub(super) mode: Mode,
    /// Why there is no cache on disk, if there should be one.
    pub(super) no_disk: Option<Error>,
}

impl Backend {
    pub(super) fn open(config: &Config, notices: &Arc<Notices>) -> Result<Self, Error> {
        match config.redis.as_ref().filter(|url| !url.expose().is_empty()) {
            Some(url) => Self::shared(url, Policy::of(config), notices),
            None => Self::local(config),
        }
    }

    #[cfg(feature = "redis")]
    fn shared(url: &SecretUrl, policy: Policy, notices: &Arc<Notices>) -> Result<Self, Error> {
        use super::fleet::{Link, RedisPace, RedisStore};

        let link = Arc::new(Link::connect(url, Arc::clone(notices))?);
        if policy.mode != Mode::ReadOnly {
            link.require_writing()?;
        }
        let answers = Box::new(RedisStore::new(Arc::clone(&link), policy));
        Ok(Self { answers, pace: Box::new(RedisPace::new(link)), mode: policy.mode, no_disk: None })
    }

    #[cfg(not(feature = "redis"))]
    fn shared(_: &SecretUrl, _: Policy, _: &Arc<Notices>) -> Result<Self, Error> {
        Err(Error::config("redis", "this build lacks Redis; build it with --features redis"))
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
