//! How fast each server is asked.

mod queue;
mod rates;
mod schedule;
#[cfg(feature = "redis")]
mod shared;
mod store;

use super::config::Config;
use super::error::Error;
use super::transport::endpoint::Endpoint;
use super::transport::{Deadline, Link};
use queue::Queues;
use rates::Rates;
use schedule::{Micros, Ticket, Turn, micros};
use std::sync::Arc;
use std::time::Duration;
use store::{LocalPace, PaceStore};

pub(super) use schedule::Heard;

pub(super) struct Pace {
    rates: Rates,
    queues: Queues,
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

pub(super) enum NoTurn {
    /// The server has said "slow down", and is paused for so long yet.
    Paused(Duration),
    /// The deadline comes first.
    Late,
}

impl Pace {
    pub(super) fn new(config: &Config, redis: Option<Arc<Link>>) -> Result<Self, Error> {
        let store: Box<dyn PaceStore> = match redis {
            #[cfg(feature = "redis")]
            Some(link) => Box::new(shared::RedisPace::new(link)),
            _ => Box::new(LocalPace::new()),
        };
        Ok(Self {
            rates: Rates::new(config)?,
            queues: Queues::default(),
            timeout: config.timeout,
            store,
        })
    }

    pub(super) fn rehearse(&self) -> Result<(), Error> {
        self.store.rehearse()
    }

    /// Waits for a turn, unless that is too far off.
    pub(super) fn wait(
        &self,
        endpoint: &Endpoint,
        deadline: Deadline,
    ) -> Result<Permit<'_>, NoTurn> {
        let server = endpoint.server();
        let gap = micros(self.rates.gap(endpoint).mul_f64(self.store.stretch()));
        let _place = self.queues.wait_for_front(&server, deadline);
        while !deadline.left().is_zero() {
            let (mut turn, mut pause) = (Turn::Throttled, Duration::ZERO);
            self.store.update(&server, &mut |schedule, now| {
                turn = schedule.take_turn(now, gap, micros(self.timeout));
                pause = schedule.pause_left(now);
            });
            match turn {
                Turn::Go(ticket) => {
                    return Ok(Permit { store: &*self.store, server: server.clone(), gap, ticket });
                }
                Turn::Wait(time) if deadline.sleep(time) => {}
                Turn::Wait(_) if pause.is_zero() => break,
                Turn::Wait(_) | Turn::Throttled => return Err(NoTurn::Paused(pause)),
            }
        }
        Err(NoTurn::Late)
    }
}

impl Permit<'_> {
    /// Gives the time for which the server is now paused.
    pub(super) fn report(self, heard: Heard) -> Duration {
        let mut pause = Duration::ZERO;
        self.store.update(&self.server, &mut |schedule, now| {
            schedule.report(now, self.gap, self.ticket, heard);
            pause = schedule.pause_left(now);
        });
        pause
    }
}
