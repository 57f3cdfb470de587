//! How fast each server is asked.

mod rates;
mod schedule;
#[cfg(feature = "redis")]
mod shared;
mod store;

use super::config::Config;
use super::error::Error;
use super::transport::Link;
use super::transport::endpoint::Endpoint;
use rates::Rates;
use schedule::{Micros, Ticket, Turn, micros};
use std::sync::Arc;
use std::time::Duration;
use store::{LocalPace, PaceStore};

pub(super) use schedule::Heard;

pub(super) struct Pace {
    rates: Rates,
    timeout: Duration,
    store: Box<dyn PaceStore>,
}

/// Leave to send one request, whose outcome is then reported.
#[must_use]
pub(super) struct Permit<'a> {
    store: &'a dyn PaceStore,
    server: String,
    gap: Micros,
    ticket: Ticket,
}

impl Pace {
    pub(super) fn new(config: &Config, redis: Option<Arc<Link>>) -> Result<Self, Error> {
        let store: Box<dyn PaceStore> = match redis {
            #[cfg(feature = "redis")]
            Some(link) => Box::new(shared::RedisPace::new(link)),
            _ => Box::new(LocalPace::new()),
        };
        Ok(Self { rates: Rates::new(config)?, timeout: config.timeout, store })
    }

    /// Waits for a turn. Gives nothing, at once, if the server is paused for too long.
    pub(super) fn wait(&self, endpoint: &Endpoint) -> Option<Permit<'_>> {
        let server = endpoint.server();
        let gap = micros(self.rates.gap(endpoint).mul_f64(self.store.stretch()));
        loop {
            let mut turn = Turn::Throttled;
            self.store.update(&server, &mut |schedule, now| {
                turn = schedule.take_turn(now, gap, micros(self.timeout));
            });
            match turn {
                Turn::Go(ticket) => {
                    return Some(Permit { store: &*self.store, server, gap, ticket });
                }
                Turn::Wait(time) => std::thread::sleep(time),
                Turn::Throttled => return None,
            }
        }
    }
}

impl Permit<'_> {
    pub(super) fn report(self, heard: Heard) {
        self.store.update(&self.server, &mut |schedule, now| {
            schedule.report(now, self.gap, self.ticket, heard);
        });
    }
}
