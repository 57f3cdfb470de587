//! Looks up domains, IP addresses and AS numbers over the network.
//!
//! The client finds the right server, sends the query, retries after failures and caches the
//! answer. It speaks two protocols: RDAP, which is JSON over HTTP, and the older plain-text WHOIS.
//!
//! # Installation
//!
//! This module needs the feature `client`, which is on by default. The other default feature,
//! `cli`, builds the command-line tool. In a library or a service you do not need the tool, so turn
//! off the default features and turn on only `client`.
//!
//! The crate is not published. Clone the repository, and replace `CHECKOUT` below with the path
//! of your clone:
//!
//! ```toml
//! [dependencies]
//! whois-parser = { path = "CHECKOUT/whois-parser", default-features = false, features = ["client"] }
//! ```
//!
//! Add the feature `async` for `Client::lookup_async`, and the feature `redis` for
//! [`Config::redis`].
//!
//! If your own code uses rustls with its `ring` feature, call `CryptoProvider::install_default`
//! first. Otherwise your calls to `rustls::ClientConfig::builder` panic. The reason is that this
//! crate's `client` feature turns on a second crypto provider, `aws_lc_rs`, and rustls cannot
//! choose between two providers.
//!
//! The client's own connections work without a call to `install_default`. If your program has
//! installed a crypto provider, the client uses that provider. Otherwise the client uses aws-lc-rs.
//!
//! # Looking up a domain
//!
//! [`lookup`] returns an [`Answer`], which holds the replies of the servers. [`Answer::record`]
//! parses the replies into a [`Record`](crate::Record), a plain struct that you can keep, serialize
//! or send to another thread.
//!
//! ```no_run
//! use whois_parser::Availability;
//!
//! let record = whois_parser::lookup("example.com")?.record();
//! match record.availability {
//!     Availability::Registered => println!("expires on {:?}", record.expires_on),
//!     Availability::Available => println!("not registered"),
//!     other => println!("{other}: {:?}", record.reason),
//! }
//! for warning in &record.warnings {
//!     eprintln!("warning: {warning}");
//! }
//! # Ok::<(), whois_parser::client::Error>(())
//! ```
//!
//! A query can also be a URL, an e-mail address, an IP address or an AS number. [`Query`] lists the
//! accepted forms.
//!
//! A domain lookup often asks two servers. The *registry* runs the top-level domain (TLD), such as
//! `.com`, and is asked first. The registry's reply may name the server of the *registrar*, the
//! company that sold the domain. That pointer is called a *referral*, and the client follows it by
//! default.
//!
//! # Configuration
//!
//! To change a setting, start from [`Config::default`] and pass the result to [`Client::new`].
//!
//! ```no_run
//! use std::time::Duration;
//! use whois_parser::client::{CacheMode, Client, Config};
//!
//! let mut config = Config::default();
//! config.timeout = Duration::from_secs(4); // for each request
//! config.deadline = Some(Duration::from_secs(10)); // for the whole lookup
//! config.cache.mode = CacheMode::Off; // do not use the disk
//!
//! let client = Client::new(config)?;
//! let record = client.lookup("example.com")?.record();
//! # Ok::<(), whois_parser::client::Error>(())
//! ```
//!
//! By default, a client sends at most two requests a second to each server, and caches answers for
//! 24 hours in memory and under `~/.cache`.
//!
//! Create one [`Client`] and clone it wherever you need it. The clones share their rate limits,
//! caches and connections. Two clients from separate calls to [`Client::new`] each have their own
//! rate limits, so together they can send a server twice as many requests.
//!
//! # Looking up a list
//!
//! [`Client::lookup_many`] runs several lookups at once, and passes the results to your closure in
//! the order of the input. A failed lookup does not stop the other lookups.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//! use whois_parser::client::{Client, Config};
//!
//! let mut config = Config::default();
//! config.jobs = 16;
//! Client::new(config)?.lookup_many(["example.com", "example.org"], |query, result| {
//!     match result {
//!         Ok(answer) => println!("{query}: {:?}", answer.record().expires_on),
//!         Err(error) => eprintln!("{query}: {error}"),
//!     }
//!     ControlFlow::Continue(())
//! });
//! # Ok::<(), whois_parser::client::Error>(())
//! ```
//!
//! # Async
//!
//! [`Client::lookup`] blocks its thread. In async code, turn on the feature `async` and call
//! `Client::lookup_async`, which works on any executor.
//!
//! ```no_run
//! use whois_parser::Record;
//! use whois_parser::client::{Client, Error};
//!
//! # #[cfg(feature = "async")]
//! async fn fetch(client: &Client, domain: &str) -> Result<Record, Error> {
//!     Ok(client.lookup_async(domain).await?.record())
//! }
//! ```
//!
//! If you use async lookups in a long-running service, set [`Config::deadline`]. When a server is
//! slow, the lookups for that server wait in a queue. Without a deadline, this wait has no limit.
//!
//! [`Answer`] and [`Record`](crate::Record) are `Send`, but [`Parser`](crate::Parser) is not. A
//! future that holds a `Parser` across an `await` cannot be spawned on a multi-threaded executor.
//!
//! # Errors
//!
//! A lookup returns an [`Error`] if the query is invalid or the registry sends no usable reply. The
//! outcomes in the following table are not errors:
//!
//! | Outcome | How it is reported |
//! |---|---|
//! | The domain is not registered. | The availability is [`Available`](crate::Availability::Available). |
//! | The registry is rate-limiting the client. | The availability is [`Throttled`](crate::Availability::Throttled). |
//! | The registry answers, but the registrar fails. | The record has a warning, and [`Answer::is_complete`] is false. |
//! | The cache cannot be written. | The first affected record has a warning. |
//!
//! The client has already retried before it reports a failure. If you want to try again later,
//! [`Error::is_transient`] says whether that could help. [`Error::retry_after`] and
//! [`Answer::retry_after`] say how long to wait.
//!
//! ```no_run
//! use whois_parser::Availability;
//!
//! match whois_parser::lookup("example.com") {
//!     Ok(answer) => match answer.record().availability {
//!         Availability::Throttled => println!("try again in {:?}", answer.retry_after()),
//!         availability => println!("{availability}"),
//!     },
//!     Err(error) if error.is_transient() => println!("try again later: {error}"),
//!     Err(error) => println!("giving up: {error}"),
//! }
//! ```

mod answer;
mod bulk;
mod config;
mod error;
mod handle;
mod notices;
mod query;
mod secret;
mod target;

// The remaining modules are the layers of a lookup, from top to bottom. Each layer uses only the
// layers that are declared after it.
mod resolve;

mod route;

mod exchange;

mod rate_limit;
mod store;

mod transport;

pub use answer::{Answer, Part};
pub use config::{CacheConfig, Config, Protocol};
pub use error::Error;
pub use handle::{Client, clear_cache, lookup};
pub use memo_core::disk::Mode as CacheMode;
pub use notices::Notice;
pub use query::{Query, QueryKind};
pub use route::Route;
pub use secret::SecretUrl;
