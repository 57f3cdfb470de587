//! Gets a query's answer: from the store alone if that has it whole, and else with the network.

use super::answer::Answer;
use super::attempt::{Attempt, Reach};
use super::error::Error;
use super::fetch::{Fetcher, max_age};
use super::pass;
use super::query::Query;
use super::route::Router;
use super::target::Target;
use super::verdict;
use crate::Availability;
use crate::property::Standing;
use crate::tables::routes::Edition;
use memo_core::disk::Mode;
use std::time::Duration;

pub(super) struct Loader {
    pub(super) router: Router,
    pub(super) fetcher: Fetcher,
    pub(super) refetch: Option<Refetch>,
    /// Why there is no cache on disk, if there should be one.
    pub(super) no_disk: Option<Error>,
}

/// Which cached answers are not good enough once they have an age.
pub(super) struct Refetch {
    pub(super) age: Duration,
    pub(super) is_doubtful: Box<dyn Fn(&Answer) -> bool + Send + Sync>,
}

impl Loader {
    /// What is left of the time that the answer may be kept.
    pub(super) fn life(&self, answer: &Answer) -> Duration {
        let lives = answer.parts.iter().map(|part| {
            match (max_age(part.availability), self.fetcher.config.cache.ttl) {
                (Some(Duration::ZERO), _) => Duration::ZERO,
                (_, None) => Duration::MAX,
                (limit, Some(ttl)) => limit
                    .unwrap_or(ttl)
                    .min(ttl)
                    .saturating_sub(part.fetched_at.elapsed().unwrap_or_default()),
            }
        });
        let until_doubtful =
            self.refetch.iter().map(|refetch| refetch.age.saturating_sub(age(answer)));
        // After a referral failed, the next lookup tries it again.
        lives.chain(until_doubtful).min().filter(|_| answer.is_complete()).unwrap_or_default()
    }

    pub(super) fn answer(&self, query: &Query) -> Result<Answer, Error> {
        let answer = self.load_zone_or_network(query, None)?;
        let has_cached_part = answer.parts.iter().any(|part| part.from_cache);
        let Some(Refetch { age: limit, is_doubtful }) = &self.refetch else { return Ok(answer) };
        if !has_cached_part || age(&answer) < *limit || !is_doubtful(&answer) {
            return Ok(answer);
        }
        let fresh = self.load_zone_or_network(query, Some(*limit))?;
        match &fresh.shortfall {
            // The doubt may have come from the very part that is now missing.
            Some(error) if answer.is_complete() && !is_doubtful(&fresh) => Err(error.clone()),
            _ => Ok(fresh),
        }
    }

    /// Most reverse names have no zone of their own, and the record of their network is the next best.
    fn load_zone_or_network(
        &self,
        query: &Query,
        max_age: Option<Duration>,
    ) -> Result<Answer, Error> {
        let own = self.load(query, max_age);
        let Target::ReverseZone(name, block) = &query.target else { return own };
        let said = own.as_ref().map(Answer::availability);
        if matches!(said, Ok(Availability::Registered | Availability::Throttled)) {
            return own;
        }
        match self.load(&Query::of(Target::of_block(*block)), max_age) {
            Ok(mut network) if network.availability() == Availability::Registered => {
                let why = format!("no zone {name} was found, so this is the record of its network");
                network.warnings.insert(0, why);
                Ok(network)
            }
            _ => own,
        }
    }

    /// A first pass uses the cache alone, so that an answer stored by either protocol is found
    /// without the network.
    fn load(&self, query: &Query, max_age: Option<Duration>) -> Result<Answer, Error> {
        let mode = self.fetcher.mode;
        if mode == Mode::ReadOnly {
            return self.replay(query);
        }
        let attempt = |reach: Reach| Attempt { max_age, ..Attempt::new(reach) };
        if mode.reads()
            && let Ok(stored) = self.pass(query, attempt(Reach::CacheOnly))
            && stored.is_complete()
        {
            return Ok(stored);
        }
        self.pass(query, attempt(Reach::Network))
    }

    /// What is stored under the name's route, or else under the one that an earlier release took.
    fn replay(&self, query: &Query) -> Result<Answer, Error> {
        self.pass(query, Attempt::new(Reach::CacheOnly))
            .or_else(|error| self.stored_formerly(query).ok_or(error))
    }

    fn stored_formerly(&self, query: &Query) -> Option<Answer> {
        let attempt = Attempt { edition: Edition::Former, ..Attempt::new(Reach::CacheOnly) };
        let Target::Prefix(block) = query.target else {
            return self
                .pass(query, attempt)
                .ok()
                .filter(|answer| !matches!(answer.standing, Standing::Doubted(_)));
        };
        // A prefix was asked for by its first address, whose network may be a narrower one.
        let answer = self.pass(&Query::of(Target::Address(block.addr())), attempt).ok()?;
        let parser = answer.parser();
        let fits =
            parser.network().is_some() && verdict::other_subject(&parser, &query.target).is_none();
        fits.then(|| Answer { query: query.clone(), ..answer })
    }

    fn pass(&self, query: &Query, mut attempt: Attempt) -> Result<Answer, Error> {
        if let Some(error) = &self.no_disk {
            attempt.not_stored(error);
        }
        pass::run(&self.router, &self.fetcher, query, attempt)
    }
}

fn age(answer: &Answer) -> Duration {
    answer.fetched_at().elapsed().unwrap_or_default()
}
