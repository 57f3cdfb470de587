//! [`Client::lookup_async`], which runs the blocking client on the threads of [`super::workers`].

use super::workers::Job;
use super::{Client, ClientInner, adapt_to_query};
use crate::client::answer::Answer;
use crate::client::error::Error;
use crate::client::query::Query;
use crate::client::transport::Deadline;
use futures_channel::oneshot;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Weak};
use std::time::Instant;

impl Client {
    /// Like [`lookup`](Self::lookup), but returns a future that works on any executor. Needs the
    /// feature `async`.
    ///
    /// The lookup does not start until you poll the future. It then runs in a pool of at most 128
    /// threads. A client and its clones share one pool.
    ///
    /// The lookups for one registry (the operator of a TLD) may use at most half of the pool's
    /// threads. So one slow registry does not delay the lookups for other registries. If many
    /// registries are slow at the same time, they can still occupy all the threads.
    ///
    /// A lookup usually also asks a second server, run by the registrar that sold the domain.
    /// The lookup keeps its thread during that request, and still counts toward the limit of half
    /// the threads. So one slow registrar of `.com` domains can delay all `.com` lookups. If you do
    /// not need the registrar's data, use [`follow_if`](Self::follow_if) to skip the request.
    ///
    /// Set a [`deadline`](crate::client::Config::deadline). Without a deadline, a lookup for a slow
    /// server can wait for a free thread without any time limit. The deadline starts when you call
    /// this method, so it includes that wait.
    ///
    /// Dropping the future cancels the lookup only if the lookup has not sent a request yet. Any
    /// request counts, even a request that asks IANA which server to use. After the first request,
    /// the lookup runs to its end and the client caches the answer.
    ///
    /// ```no_run
    /// # async fn example(client: whois_parser::Client) -> Result<(), whois_parser::client::Error> {
    /// let record = client.lookup_async("example.com").await?.record();
    /// println!("{:?}", record.expires_on);
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// Returns the same errors as [`lookup`](Self::lookup), and [`Error::Exhausted`] if no thread
    /// can be started.
    ///
    /// # Panics
    ///
    /// If a closure that you passed to a method such as [`follow_if`](Self::follow_if) panics, the
    /// future panics.
    pub fn lookup_async(
        &self,
        query: &str,
    ) -> impl Future<Output = Result<Answer, Error>> + Send + use<> {
        let (client, query, called_at) = (self.clone(), query.parse::<Query>(), Instant::now());
        async move {
            let (query, ClientInner { answer_cache, workers, .. }) = (query?, &*client.inner);
            if let Some(answer) = answer_cache.get(&(client.options_id, query.target.clone())) {
                return Ok(adapt_to_query(answer, query, false));
            }
            // Finding the server may block on the disk or Redis, which async code must not do. So
            // the job starts in the queue for its TLD, and a worker thread moves it to the queue
            // for its server.
            let queue_key = query.target.tld().unwrap_or_default().to_owned();
            let (sender, receiver) = oneshot::channel();
            let waiting = Arc::new(());
            let caller = Arc::downgrade(&waiting);
            let lookup = LookupJob {
                client: client.clone(),
                query,
                called_at,
                caller,
                was_requeued: false,
                sender,
            };
            workers.submit(queue_key, Box::new(lookup));
            let no_thread = |_| Error::Exhausted { cause: "cannot start a thread".to_owned() };
            receiver.await.map_err(no_thread)?.unwrap_or_else(|panic| resume_unwind(panic))
        }
    }
}

struct LookupJob {
    client: Client,
    query: Query,
    called_at: Instant,
    /// Shows whether the caller is still waiting for the result. The future from `lookup_async`
    /// owns the matching `Arc`. When the caller drops the future, this `Weak` can no longer be
    /// upgraded.
    caller: Weak<()>,
    /// True if this job has already moved to its server's queue. A new job does not know its server
    /// yet, so it starts in a temporary queue for its TLD, such as `com`.
    was_requeued: bool,
    sender: oneshot::Sender<std::thread::Result<Result<Answer, Error>>>,
}

impl Job for LookupJob {
    fn run(mut self: Box<Self>, queue_key: &str) -> Option<(String, Box<dyn Job>)> {
        let ClientInner { config, router, exchange, .. } = &*self.client.inner;
        let deadline =
            Deadline::counted_from(self.called_at, config.deadline).for_caller(self.caller.clone());
        if !self.was_requeued && !self.sender.is_canceled() {
            let find = || router.queue_key(&self.query.target, exchange, &deadline);
            // Ignore a panic here. The lookup below searches for the server again, so the same
            // panic happens there and reaches the future.
            if let Some(server) =
                catch_unwind(AssertUnwindSafe(find)).ok().filter(|s| s != queue_key)
            {
                self.was_requeued = true;
                return Some((server, self));
            }
        }
        if !self.sender.is_canceled() {
            let look_up = || self.client.answer(self.query.clone(), &deadline);
            let outcome = catch_unwind(AssertUnwindSafe(look_up));
            // Sending fails only if the future was dropped during the lookup.
            let _ = self.sender.send(outcome);
        }
        None
    }
}
