//! Parses WHOIS and RDAP answers about domains, IP addresses and AS numbers into one [`Record`].
//!
//! WHOIS and RDAP are the two protocols for asking who has registered a domain. A WHOIS answer is
//! plain text, and each server has its own layout. An RDAP answer is JSON. This crate detects the
//! format, so the same code reads both.
//!
//! The parser leaves a field empty rather than guess its value. If an answer does not state a
//! value, or the value is ambiguous, the field is `None` or an empty list.
//!
//! # Parse an answer into a `Record`
//!
//! Start with [`Parser::record`]. It returns a [`Record`], which is plain data that you can store,
//! serialize or send to another thread.
//!
//! ```
//! use whois_parser::{Availability, Parser, jiff::civil::date};
//!
//! let text = "\
//! Domain Name: EXAMPLE.COM
//! Registry Expiry Date: 2031-08-13T04:00:00Z
//! Registrar: Example Registrar, Inc.
//! Registrant Name: REDACTED FOR PRIVACY
//! Registrant Organization: Example Ltd
//! Registrant Country: GB
//! Name Server: NS1.EXAMPLE.NET
//! ";
//! let record = Parser::new(text).record();
//!
//! assert_eq!(record.availability, Availability::Registered);
//! assert_eq!(record.domain.as_deref(), Some("example.com"));
//! assert_eq!(record.nameservers[0].name, "ns1.example.net");
//!
//! assert_eq!(record.expires_on.unwrap().date(), date(2031, 8, 13));
//! assert_eq!(record.created_on, None); // The answer has no creation date.
//!
//! let registrant = &record.registrant_contacts[0];
//! assert_eq!(registrant.organization.as_deref(), Some("Example Ltd"));
//! assert_eq!(registrant.name, None); // "REDACTED FOR PRIVACY" is not a name.
//! assert!(registrant.redacted);
//! ```
//!
//! If you read the answer from a file or a socket, use [`Parser::from_bytes`] instead of
//! [`Parser::new`]. It detects the text encoding, because not every WHOIS server sends UTF-8.
//!
//! ## Check whether a domain is available
//!
//! A domain is [`Availability::Available`] only if its registry says so. The registry is the
//! organization that runs the top-level domain (TLD), such as `.com`. An empty answer or an error
//! message never counts as available.
//!
//! ```
//! use whois_parser::{Availability, Parser};
//!
//! let availability = |text: &str| Parser::new(text).record().availability;
//!
//! assert_eq!(availability("No match for \"EXAMPLE.COM\"."), Availability::Available);
//! assert_eq!(availability("Query rate limit exceeded."), Availability::Throttled);
//! assert_eq!(availability(""), Availability::Unknown);
//! ```
//!
//! ## Read dates
//!
//! Each date is a [`Moment`]: a calendar date, plus a time and a UTC offset if the answer states
//! them. Its methods return types of the `jiff` crate, which is re-exported as [`jiff`].
//!
//! ```
//! use whois_parser::Parser;
//!
//! // The registry of .fr is known to write the day before the month.
//! let record = Parser::new("Domain: example.fr\nExpiry Date: 07/12/2031\n").record();
//! assert_eq!(record.expires_on.unwrap().to_string(), "2031-12-07");
//!
//! // In this answer, nothing shows whether the date is 7 December or 12 July.
//! let record = Parser::new("Domain: example.com\nExpiry Date: 07/12/2031\n").record();
//! assert_eq!(record.expires_on, None);
//! assert!(record.warnings[0].contains("ambiguous"));
//! ```
//!
//! `expires_on` is `None` if the answer has no expiry date, and also if the parser cannot read the
//! date. To tell these two cases apart, call [`Parser::expiry_warning`].
//!
//! ## Serialize a record
//!
//! [`Record`] implements serde's `Serialize` and `Deserialize`. The output always has every key. In
//! JSON, a missing value is `null` or `[]`.
//!
//! ```
//! use whois_parser::{Parser, Record};
//!
//! let record = Parser::new("Domain: example.it\nExpire Date: 2031-04-21\n").record();
//!
//! let json = serde_json::to_value(&record)?;
//! assert_eq!(json["availability"], "registered");
//! assert_eq!(json["expires_on"], "2031-04-21");
//! assert!(json["registrar"].is_null());
//!
//! assert_eq!(serde_json::from_value::<Record>(json)?, record);
//! # Ok::<(), serde_json::Error>(())
//! ```
//!
//! # Compute only the fields that you need
//!
//! If you need only a few fields, call the getters of [`Parser`] instead of building a `Record`.
//! Each getter computes its value on the first call, and then caches the value.
//!
//! ```
//! use whois_parser::Parser;
//!
//! let parser = Parser::new("Domain: example.it\nExpire Date: 2031-04-21\n");
//! assert!(!parser.is_cached("expires_on"));
//!
//! assert_eq!(parser.expires_on().unwrap().to_string(), "2031-04-21");
//! assert!(parser.is_cached("expires_on"));
//! assert!(!parser.is_cached("registrant_contacts"));
//!
//! // Strings and lists are returned in an `Rc`.
//! assert_eq!(parser.domain().as_deref(), Some("example.it"));
//! ```
//!
//! A `Parser` is neither `Send` nor `Sync`, because it keeps its cached values in `Rc`s. To pass
//! the result to another thread, call [`Parser::record`] and send the `Record`.
//!
//! If your future must be `Send`, do not hold a `Parser` across an `.await`. Hold the `Record`
//! instead.
//!
//! # Look up a domain
//!
//! With the `client` feature, `whois_parser::lookup` finds the right server, sends the query and
//! returns the answer. Lookups are cached and rate-limited.
//!
//! `lookup` uses the default settings, and does not read the configuration file of the
//! `whois-parser` command. To change the settings, create a `whois_parser::Client`.
//!
//! ```no_run
//! # #[cfg(feature = "client")]
//! # {
//! let record = whois_parser::lookup("example.com")?.record();
//! println!("{}, expires on {:?}", record.availability, record.expires_on);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Lookups were tested against local servers, not against the public registries.
//!
//! # Cargo features
//!
//! | Feature | Default | What it adds |
//! |---|---|---|
//! | `client` | yes | Live lookups: `lookup`, `Client` and the `client` module |
//! | `cli` | yes | The `whois-parser` command |
//! | `async` | no | `Client::lookup_async`, which works with any executor |
//! | `redis` | no | A cache and rate limits that several processes share through Redis |
//!
//! Each of `cli`, `async` and `redis` also enables `client`.
//!
//! The crate is not published, so depend on a clone of its repository. In the lines below,
//! replace `CHECKOUT` with the path of your clone. You can also use `git = "URL"` instead of
//! `path`.
//!
//! For the parser alone, without any network code:
//!
//! ```toml
//! [dependencies]
//! whois-parser = { path = "CHECKOUT/whois-parser", default-features = false }
//! ```
//!
//! For the parser and the client, without the dependencies of the command:
//!
//! ```toml
//! [dependencies.whois-parser]
//! path = "CHECKOUT/whois-parser"
//! default-features = false
//! features = ["client"]
//! ```
//!
//! ## If your program uses rustls
//!
//! The `client` feature uses the TLS library rustls, and enables rustls's crypto provider
//! `aws_lc_rs`. Cargo merges the features of a shared dependency, so `aws_lc_rs` is also enabled
//! for your own use of rustls.
//!
//! If your program enables rustls's `ring` provider too, rustls has two providers and cannot choose
//! between them. Your own calls to `ClientConfig::builder` then panic. To prevent the panic, call
//! `CryptoProvider::install_default` at start-up.
//!
//! This crate's lookups work whether or not you install a rustls provider. They use the provider
//! that you installed, or `aws_lc_rs` if you installed none.
//!
//! # License
//!
//! Licensed under MIT or Apache-2.0, at your option.

#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "client")]
pub mod client;
mod index;
mod input;
mod parser;
mod property;
mod record;
mod tables;
mod value;

#[cfg(feature = "client")]
#[doc(no_inline)]
pub use client::{Answer, Client, lookup};
pub use input::{InputError, MAX_INPUT_BYTES, MAX_JSON_DEPTH};
/// The date and time library whose types [`Moment`] returns.
///
/// Use this re-export to get the version of jiff that this crate uses.
///
/// This crate enables only jiff's `std` and `perf-inline` features. If you need named time zones
/// such as `Europe/Paris`, add jiff to your own dependencies.
///
/// ```
/// use whois_parser::{Parser, jiff::civil::date};
///
/// let parser = Parser::new("Domain: example.com\nExpiry Date: 2031-08-13\n");
/// assert_eq!(parser.expires_on().unwrap().date(), date(2031, 8, 13));
/// ```
pub use jiff;
pub use parser::Parser;
pub use record::expiry_warning::ExpiryWarning;
pub use record::{
    Availability, Condition, Contact, Meaning, Moment, Nameserver, Network, ParseMomentError,
    Record, Registrar,
};
