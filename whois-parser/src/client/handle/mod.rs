//! [`Client`], the public entry point for lookups, and its in-memory cache of answers.

#[cfg(feature = "async")]
mod asynchronous;
#[cfg(feature = "async")]
mod workers;

use super::answer::Answer;
use super::bulk;
use super::config::{Config, Protocol};
use super::error::Error;
use super::exchange::{self, Attempt, Exchange, Reach};
use super::notices::{Notice, Notices};
use super::query::Query;
use super::resolve::{LookupOptions, Resolver};
use super::route::{Route, Router};
use super::target::Target;
use super::transport::Deadline;
use crate::Parser;
use memo_core::TtlCache;
use memo_core::disk::Mode;
use once_cell::sync::OnceCell;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const ANSWERS_IN_MEMORY: usize = 2048;

/// Looks up a domain, an IP address or an AS number with the default [`Config`].
///
/// All calls share one global [`Client`], so they share its rate limits and caches. This function
/// does not read the user's settings file. To change a setting, create your own client.
///
/// ```no_run
/// let record = whois_parser::lookup("example.com")?.record();
/// println!("{:?}", record.expires_on);
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
///
/// # Errors
///
/// Returns the same errors as [`Client::lookup`].
pub fn lookup(query: &str) -> Result<Answer, Error> {
    static CLIENT: OnceCell<Client> = OnceCell::new();
    CLIENT.get_or_try_init(|| Client::new(Config::default()))?.lookup(query)
}

/// Clears the cache on disk or in Redis without creating a [`Client`]. Returns the number of
/// replies that were removed.
///
/// If Redis is full, use this function instead of [`Client::clear_cache`]. You cannot create a
/// `Client` in that case, because [`Client::new`] fails when it cannot write to Redis.
///
/// If `config.cache.mode` is `ReadOnly` or `Off`, or if `config.cache.ttl` is zero, this function
/// removes nothing.
///
/// # Errors
///
/// Returns an error if a file cannot be removed, or if Redis fails.
pub fn clear_cache(config: &Config) -> Result<u64, Error> {
    exchange::clear_stored(config)
}

/// Looks up domains, IP addresses and AS numbers. The [module documentation](super) is a guide.
///
/// Create one client and share it between threads, or clone it. Cloning is cheap, and the clones
/// share their connections, caches and rate limits.
///
/// This example asks a WHOIS server at a fixed `address`:
///
/// ```
/// use whois_parser::client::{CacheMode, Client, Config};
/// # use std::io::{BufRead, BufReader, Write};
/// # let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
/// # let address = listener.local_addr()?;
/// # std::thread::spawn(move || {
/// #     let mut stream = listener.accept()?.0;
/// #     BufReader::new(&stream).read_line(&mut String::new())?;
/// #     stream.write_all(b"Domain: example.it\nStatus: ok\n")
/// # });
///
/// let mut config = Config::default();
/// config.server = Some(address.to_string());
/// config.cache.mode = CacheMode::Off;
///
/// let record = Client::new(config)?.lookup("www.Example.it")?.record();
/// assert_eq!(record.domain.as_deref(), Some("example.it"));
/// assert_eq!(record.status, ["ok"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Client {
    inner: Arc<ClientInner>,
    options: LookupOptions,
    /// A number that identifies `options`. It is part of each key in the in-memory cache.
    ///
    /// Clones of a client share the in-memory cache, but they can have different options. For
    /// example, a clone that uses `follow_if` may cache answers without the registrar's data. That
    /// clone has its own `options_id`, so the other clones never receive those answers.
    options_id: u64,
}

struct ClientInner {
    config: Config,
    router: Router,
    exchange: Exchange,
    /// Recent answers, keyed by the client's `options_id` and the target of the query.
    answer_cache: TtlCache<(u64, Target), Answer>,
    notices: Arc<Notices>,
    #[cfg(feature = "async")]
    workers: Arc<workers::Workers>,
}

impl Client {
    /// Creates a client with the given settings.
    ///
    /// This function reads the file in [`Config::ca_file`] and connects to [`Config::redis`], if
    /// those settings are used. It does not contact any RDAP or WHOIS server, and does not touch
    /// the disk cache.
    ///
    /// ```
    /// use whois_parser::client::{Client, Config};
    ///
    /// let mut config = Config::default();
    /// config.deadline = Some(std::time::Duration::from_secs(30));
    /// let client = Client::new(config)?;
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// - [`Error::Config`] if a setting is invalid.
    /// - [`Error::Redis`] if Redis cannot be reached, or rejects a command that lookups need.
    /// - [`Error::Cache`] if the cache is read-only and its folder cannot be determined.
    pub fn new(config: Config) -> Result<Self, Error> {
        config.check()?;
        let router = Router::new(&config)?;
        let notices = Arc::default();
        let exchange = Exchange::open(&config, router.named_servers(), Arc::clone(&notices))?;
        let answer_cache =
            TtlCache::new(ANSWERS_IN_MEMORY, config.cache.ttl.unwrap_or(Duration::MAX));
        let options = LookupOptions::new(config.follow);
        let inner = Arc::new(ClientInner {
            config,
            router,
            exchange,
            answer_cache,
            notices,
            #[cfg(feature = "async")]
            workers: Arc::default(),
        });
        Ok(Self { inner, options, options_id: 0 })
    }

    /// Lets you skip the request to a domain's registrar. The client passes the registry's record
    /// to `is_needed`, and asks the registrar only if `is_needed` returns true.
    ///
    /// By default, a lookup asks two servers: the registry, which runs the TLD, and then the
    /// registrar, which sold the domain. If the registry already has the data that you need,
    /// skipping the registrar saves half of the requests.
    ///
    /// This example asks the registrar only if the registry has no expiry date:
    ///
    /// ```
    /// use whois_parser::client::{Client, Config};
    ///
    /// let client = Client::new(Config::default())?
    ///     .follow_if(|registry| registry.expires_on().is_none());
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// `is_needed` has no effect on lookups of IP addresses and AS numbers. If [`Config::follow`]
    /// is false, the client never asks the registrar, whatever `is_needed` returns.
    #[must_use]
    pub fn follow_if(
        mut self,
        is_needed: impl Fn(&Parser) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.options.follow_if = Arc::new(is_needed);
        self.with_new_options_id()
    }

    /// Lets you add WHOIS data to a domain's RDAP record. The client passes the RDAP record to
    /// `is_needed`. If `is_needed` returns true, the client also asks the registry's WHOIS server.
    ///
    /// For example, some registries publish the expiry date over WHOIS but not over RDAP. The WHOIS
    /// reply fills in the properties that the RDAP record lacks. If the two replies disagree, the
    /// RDAP data is kept, except that a contact's postal address can come from either reply.
    ///
    /// If the extra WHOIS request fails, the lookup returns the RDAP record with a warning, and
    /// [`Answer::lacks_whois`] returns true.
    ///
    /// ```
    /// use whois_parser::client::{Client, Config};
    ///
    /// let client = Client::new(Config::default())?
    ///     .add_whois_if(|rdap| rdap.expires_on().is_none());
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn add_whois_if(
        mut self,
        is_needed: impl Fn(&Parser) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.options.add_whois_if = Some(Arc::new(is_needed));
        self.with_new_options_id()
    }

    /// Lets you reject a cached answer, so that the client asks the servers again.
    ///
    /// The `age` argument is the minimum age of the cached answers to check. The client passes each
    /// such answer to `needs_refetch`. If `needs_refetch` returns true, the client asks again.
    ///
    /// Use this method to confirm bad news before you act on it. In this example, the client asks
    /// again if a cached answer is at least an hour old and says that the domain has no name
    /// servers:
    ///
    /// ```
    /// use std::time::Duration;
    /// use whois_parser::client::{Client, Config};
    ///
    /// let client = Client::new(Config::default())?
    ///     .refetch_if(Duration::from_secs(3600), |answer| answer.record().nameservers.is_empty());
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// If the new request fails, the lookup returns the error instead of the cached answer.
    ///
    /// An incomplete new answer can look like good news. For example, suppose that `needs_refetch`
    /// returns true because of a status in the registrar's cached reply. If the registrar is now
    /// down, the new answer lacks that status, so the domain would wrongly seem to be fine.
    ///
    /// To prevent this, the lookup returns an error if all three of these conditions are true:
    ///
    /// - The cached answer is [complete](Answer::is_complete).
    /// - The new answer is incomplete.
    /// - `needs_refetch` returns false for the new answer.
    ///
    /// The error says why the new answer is incomplete.
    ///
    /// This method has no effect if the cache is read-only.
    #[must_use]
    pub fn refetch_if(
        mut self,
        age: Duration,
        needs_refetch: impl Fn(&Answer) -> bool + Send + Sync + 'static,
    ) -> Self {
        if self.inner.exchange.mode() != Mode::ReadOnly {
            self.options.refetch_if = Some((age, Arc::new(needs_refetch)));
        }
        self.with_new_options_id()
    }

    /// Looks up a domain, an IP address or an AS number, and blocks until the lookup ends.
    /// [`Query`] lists the accepted forms.
    ///
    /// ```no_run
    /// use whois_parser::client::{Client, Config};
    ///
    /// let client = Client::new(Config::default())?;
    /// println!("{:?}", client.lookup("example.com")?.record().registrar);
    /// println!("{:?}", client.lookup("192.0.2.1")?.record().network);
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns an error if the query is invalid, or if the first server (the registry) sends no
    /// usable reply.
    ///
    /// A failure of the second server (the registrar) is not an error, and neither is a failure to
    /// write the cache. In both cases the lookup returns an answer with a warning.
    pub fn lookup(&self, query: &str) -> Result<Answer, Error> {
        self.answer(query.parse()?, &Deadline::after(self.inner.config.deadline))
    }

    /// Looks up many queries in parallel, [`jobs`](Config::jobs) at a time.
    ///
    /// This method passes every query and its result to the `each` closure. The closure runs on the
    /// calling thread, and receives the queries in their original order.
    ///
    /// To stop early, return [`ControlFlow::Break`] from the closure. This method waits for the
    /// running lookups to finish before it returns.
    ///
    /// Memory use does not grow with the number of queries, because this method reads at most about
    /// 2,048 queries ahead of the last result that it delivered.
    ///
    /// Each query has its own [deadline](Config::deadline). A long list should not make a query
    /// miss its deadline, so the following waits do not count toward the deadline:
    ///
    /// - The query waits for other queries.
    /// - The query waits for a rate limit of at least one request a minute.
    /// - The query waits to retry at a server that is likely to recover.
    /// - The query waits for the circuit breaker, which pauses requests to a failing server.
    /// - The query waits for a free file descriptor.
    ///
    /// A wait that the server itself requests, for example with a `Retry-After` header, does count
    /// toward the deadline. So does a wait for a rate limit of less than one request a minute.
    ///
    /// ```no_run
    /// use std::ops::ControlFlow;
    /// use whois_parser::client::{Client, Config};
    ///
    /// let list = std::fs::read_to_string("domains.txt")?;
    /// let mut records = Vec::new();
    /// Client::new(Config::default())?.lookup_many(list.lines(), |query, result| {
    ///     match result {
    ///         Ok(answer) => records.push(answer.record()),
    ///         Err(error) => eprintln!("{query}: {error}"),
    ///     }
    ///     ControlFlow::Continue(())
    /// });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lookup_many<Q: AsRef<str> + Send>(
        &self,
        queries: impl IntoIterator<Item = Q, IntoIter: Send>,
        mut each: impl FnMut(Q, Result<Answer, Error>) -> ControlFlow<()>,
    ) {
        let ClientInner { config, router, exchange, .. } = &*self.inner;
        let count = AtomicU64::new(0);
        let parsed = queries.into_iter().map(|text| {
            count.fetch_add(1, Relaxed);
            let query = text.as_ref().parse::<Query>();
            let queue_key = query
                .as_ref()
                .map(|query| router.queue_key(&query.target, exchange, &Deadline::default()));
            (queue_key.unwrap_or_default(), (text, query))
        });
        let work = |(text, query): (Q, Result<Query, Error>)| {
            let deadline = Deadline::after(config.deadline).in_a_list(count.load(Relaxed) > 1);
            (text, query.and_then(|query| self.answer(query, &deadline)))
        };
        bulk::run(parsed, config.jobs, work, |(text, outcome)| each(text, outcome));
    }

    /// Returns the servers that a lookup of `query` would try, in order. The list has at most one
    /// RDAP server and one WHOIS server.
    ///
    /// This method may ask IANA, which keeps the directory of servers. It does not contact the
    /// servers that it returns.
    ///
    /// The list does not include the server of the domain's registrar. The client learns that
    /// server only from the registry's reply, during a real lookup.
    ///
    /// Each item in the list is a `Result`, because finding a server can fail. For example, the
    /// item for RDAP can be an error if the client cannot download IANA's list of RDAP servers.
    ///
    /// ```no_run
    /// use whois_parser::client::{Client, Config};
    ///
    /// let client = Client::new(Config::default())?;
    /// for route in client.routes(&"example.com".parse()?)? {
    ///     let route = route?;
    ///     println!("{:?}: {}", route.protocol(), route.server());
    /// }
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns [`Error::NoService`] if no server is known for the query.
    pub fn routes(&self, query: &Query) -> Result<Vec<Result<Route, Error>>, Error> {
        let ClientInner { config, router, exchange, .. } = &*self.inner;
        let is_replay = exchange.mode() == Mode::ReadOnly;
        let reach = if is_replay { Reach::CacheOnly } else { Reach::Network };
        let mut attempt = Attempt::new(reach, Deadline::after(config.deadline));
        let target = &query.target;
        let find = |protocol: &Protocol| {
            router.find(*protocol, target, exchange, &mut attempt).transpose()
        };
        let routes: Vec<_> = router.protocols(target).iter().filter_map(find).collect();
        if routes.is_empty() {
            return Err(router.no_service(target));
        }
        Ok(routes)
    }

    /// Removes and returns the [`Notice`]s that have been recorded since the last call. A notice
    /// reports an event that affects many lookups, such as a server that keeps failing.
    ///
    /// The client and its clones share one list of notices. The list holds at most 1,000, and
    /// further notices are dropped.
    ///
    /// ```
    /// # let client = whois_parser::Client::new(Default::default())?;
    /// for notice in client.take_notices() {
    ///     eprintln!("warning: {notice}");
    /// }
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn take_notices(&self) -> Vec<Notice> {
        self.inner.notices.take()
    }

    /// Clears the cache in memory, and the cache on disk or in Redis. Returns the number of replies
    /// that were removed from the disk or from Redis.
    ///
    /// If the `cache.mode` setting is `ReadOnly` or `Off`, or if the `cache.ttl` setting is zero,
    /// this method clears only the cache in memory.
    ///
    /// ```no_run
    /// # let client = whois_parser::Client::new(Default::default())?;
    /// println!("removed {} replies", client.clear_cache()?);
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns an error if a file cannot be removed, or if Redis fails.
    pub fn clear_cache(&self) -> Result<u64, Error> {
        let ClientInner { router, exchange, answer_cache, .. } = &*self.inner;
        answer_cache.clear_cache();
        router.clear();
        exchange.clear()
    }

    fn with_new_options_id(self) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self { options_id: NEXT.fetch_add(1, Relaxed), ..self }
    }

    fn answer(&self, query: Query, deadline: &Deadline) -> Result<Answer, Error> {
        let ClientInner { config, router, exchange, answer_cache, .. } = &*self.inner;
        let mut is_fresh = false;
        let resolver = Resolver { router, exchange, options: &self.options, deadline };
        let key = (self.options_id, query.target.clone());
        let answer = deadline.load_once(answer_cache, key, |_| {
            is_fresh = true;
            let answer = resolver.answer(&query)?;
            let life = resolver.life(&answer, config.cache.ttl);
            Ok((answer, life))
        })?;
        Ok(adapt_to_query(answer, query, is_fresh))
    }
}

/// Adjusts an answer from the in-memory cache for the current caller.
///
/// The inputs `www.example.com` and `example.com` share one cached answer. But only a caller who
/// typed `www.example.com` should get the warning "www.example.com was looked up as example.com".
/// So this function stores the current caller's input in the answer.
///
/// Pass true for `is_fresh` if the in-memory cache did not have the answer. Otherwise this function
/// marks every reply as coming from a cache.
fn adapt_to_query(mut answer: Answer, query: Query, is_fresh: bool) -> Answer {
    answer.parts.iter_mut().for_each(|part| part.from_cache |= !is_fresh);
    answer.query.given = query.given;
    answer
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("config", &self.inner.config).finish_non_exhaustive()
    }
}
