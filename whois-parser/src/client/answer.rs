//! The result of a lookup. An [`Answer`] holds the raw replies of the servers, and each reply is a
//! [`Part`].

use super::config::Protocol;
use super::error::Error;
use super::query::{Query, QueryKind};
use crate::index::InputText;
use crate::property::Authority;
use crate::tables::servers;
use crate::{Availability, Parser, Record, input};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

/// The result of a lookup: the replies that the servers sent for one query.
///
/// Call [`record`](Self::record) to get the parsed data, or [`parts`](Self::parts) to get the raw
/// reply of each server. An `Answer` is `Send` and `Sync`.
///
/// ```no_run
/// let answer = whois_parser::lookup("example.com")?;
/// let record = answer.record();
/// println!("{} expires on {:?}", answer.query(), record.expires_on);
///
/// if !answer.is_complete() {
///     eprintln!("some data may be missing: {:?}", record.warnings);
/// }
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) query: Query,
    pub(super) parts: Vec<Part>,
    pub(super) warnings: Vec<String>,
    /// Why the answer is incomplete, for example the error from a registrar that did not reply.
    /// `None` if the answer is complete.
    pub(super) incomplete_cause: Option<Error>,
    pub(super) lacks_whois: bool,
    pub(super) is_about_the_query: bool,
    /// Whether a "not found" reply from the first server proves that the domain is available. For
    /// example, the reply proves nothing if the server knows only some of the domains in its TLD.
    pub(super) authority: Authority,
}

/// The reply of one server. An [`Answer`] has one `Part` for each server whose reply it uses.
///
/// This example prints each server's raw reply:
///
/// ```no_run
/// for part in whois_parser::lookup("example.com")?.parts() {
///     println!("--- {} ({:?})", part.server(), part.protocol());
///     println!("{}", part.text());
/// }
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Part {
    pub(super) protocol: Protocol,
    pub(super) server: String,
    pub(super) status: u16,
    pub(super) availability: Availability,
    pub(super) bytes: Arc<[u8]>,
    pub(super) fetched_at: SystemTime,
    pub(super) from_cache: bool,
    pub(super) delivery: Delivery,
    /// For a rate-limit response, the time at which the server may be asked again.
    pub(super) retry_at: Option<Instant>,
}

/// Whether a reply arrived completely, partly or not at all.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Delivery {
    Whole,
    /// The WHOIS connection was reset after some text had arrived, so the end of the reply may be
    /// missing. The field is the error from the reset.
    Reset(Error),
    /// The client sent no request, because the server had earlier told the client to wait, or kept
    /// sending HTTP status 503. The `Part` holds a placeholder reply, with HTTP status 429 (Too
    /// Many Requests) and an empty body.
    Unsent,
}

impl Answer {
    pub(super) fn empty(query: Query) -> Self {
        Self {
            query,
            parts: Vec::new(),
            warnings: Vec::new(),
            incomplete_cause: None,
            lacks_whois: false,
            is_about_the_query: true,
            authority: Authority::Unstated,
        }
    }

    /// Returns the normalized query. For example, if you looked up `www.Example.com`, this method
    /// returns `example.com`.
    #[must_use]
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Returns the reply of each server, in the order in which the servers were asked.
    ///
    /// The slice is never empty. For a domain, the first reply is from the registry, which runs the
    /// TLD. The second reply, if there is one, is usually from the registrar, which sold the
    /// domain.
    ///
    /// If [`Client::add_whois_if`](super::Client::add_whois_if) added a WHOIS reply, that reply
    /// comes last.
    #[must_use]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Returns the time at which the oldest reply in this answer was fetched from its server.
    #[must_use]
    pub fn fetched_at(&self) -> SystemTime {
        self.parts.iter().map(Part::fetched_at).min().unwrap_or(SystemTime::UNIX_EPOCH)
    }

    /// Returns true if every reply in this answer came from a cache.
    #[must_use]
    pub fn is_from_cache(&self) -> bool {
        self.parts.iter().all(Part::is_from_cache)
    }

    /// Returns false if data may be missing from the answer. The record's warnings state the
    /// reason, which is one of these:
    ///
    /// - The client followed a referral to another server, such as the registrar's, and that server
    ///   failed or refused to answer.
    /// - The client followed a referral to another server, and that server sent the record of the
    ///   wrong domain or network.
    /// - A WHOIS connection was reset, so the reply may be truncated.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.incomplete_cause.is_none()
    }

    /// Returns true if the client wanted to add WHOIS data to an RDAP record, but the WHOIS request
    /// failed. The answer then has only the RDAP data.
    ///
    /// The client makes this extra request only if you have called
    /// [`Client::add_whois_if`](super::Client::add_whois_if).
    #[must_use]
    pub fn lacks_whois(&self) -> bool {
        self.lacks_whois
    }

    /// Returns false if the registry sent the wrong record, for example the record of `example.net`
    /// when the query was `example.com`.
    #[must_use]
    pub fn is_about_the_query(&self) -> bool {
        self.is_about_the_query
    }

    /// Returns how long to wait before repeating a lookup that a server has rate-limited. Returns
    /// `None` if no server in this answer sent a rate-limit response.
    ///
    /// The result is the remaining wait, so it gets smaller as time passes.
    ///
    /// The server chooses the wait with its `Retry-After` header, but the client limits the wait to
    /// one hour. If the server sent no `Retry-After`, the client chooses the wait.
    #[must_use]
    pub fn retry_after(&self) -> Option<Duration> {
        let retry_at = self.parts.iter().filter_map(|part| part.retry_at).max()?;
        Some(retry_at.saturating_duration_since(Instant::now()))
    }

    /// Returns a parser for all the replies in this answer. The parser computes each property only
    /// when you ask for it.
    ///
    /// The parser also reports any warnings from the lookup, for example that a server did not
    /// reply.
    ///
    /// Every call creates a new parser, which parses the replies again. To read several properties,
    /// keep the parser in a variable or call [`record`](Self::record).
    ///
    /// A [`Parser`] is not `Send`. To pass the data to another thread, or to hold it across an
    /// `await`, use the `Answer` or a [`Record`].
    ///
    /// ```no_run
    /// let parser = whois_parser::lookup("example.com")?.parser();
    /// println!("{:?} to {:?}", parser.created_on(), parser.expires_on());
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn parser(&self) -> Parser {
        let shortened =
            self.query.given.iter().map(|given| format!("{given} was looked up as {}", self.query));
        let sources =
            self.parts.iter().filter_map(|part| part.to_parse(part.decode().ok()?)).collect();
        let parser =
            Parser::from_sources(sources, shortened.chain(self.warnings.iter().cloned()).collect())
                .with_authority(self.authority.clone())
                .with_hint(self.missing_tld_hint());
        match self.parts.first() {
            Some(registry) => parser.with_server(registry.host()),
            None => parser,
        }
    }

    /// Parses the replies and returns all their properties as a [`Record`].
    ///
    /// This is short for `answer.parser().record()`. Every call parses the replies again, so keep
    /// the record if you need it more than once.
    ///
    /// ```no_run
    /// let record = whois_parser::lookup("example.com")?.record();
    /// println!("{:?} expires on {:?}", record.domain, record.expires_on);
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn record(&self) -> Record {
        self.parser().record()
    }

    /// Returns a hint for a user who probably forgot the TLD. For example, `mybrand` has no dot, so
    /// it is looked up as a TLD. If no such TLD is found, the hint suggests `mybrand.com`.
    fn missing_tld_hint(&self) -> Option<String> {
        let (name, availability) = (&self.query, self.parts.first()?.availability);
        let has_no_record = matches!(availability, Availability::Unknown | Availability::Available);
        (name.kind() == QueryKind::Tld && has_no_record).then(|| {
            format!("no TLD {name} was found; to look up a domain, add its TLD, as in {name}.com")
        })
    }

    /// Returns the availability according to the first server's reply alone.
    ///
    /// [`record`](Self::record) also checks whether a "not found" reply can be trusted, and this
    /// method does not. For an untrusted "not found", this method returns `Available`, but the
    /// record says `Unknown`.
    pub(super) fn availability(&self) -> Availability {
        self.parts[0].availability
    }
}

impl Part {
    /// Returns the protocol of this reply: [`Protocol::Rdap`] or [`Protocol::Whois`].
    #[must_use]
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// Returns the server that was asked, as `HOST` or `HOST:PORT`.
    ///
    /// After an HTTP redirect, this is still the server that was asked first.
    #[must_use]
    pub fn server(&self) -> &str {
        &self.server
    }

    /// Returns the HTTP status of an RDAP reply, or `None` for a WHOIS reply.
    #[must_use]
    pub fn status(&self) -> Option<u16> {
        (self.protocol == Protocol::Rdap).then_some(self.status)
    }

    /// Returns the body of the reply, without decoding it to text. If the server compressed the
    /// body with gzip, this method returns the decompressed bytes.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the body of the reply as text. The character encoding is detected automatically.
    #[must_use]
    pub fn text(&self) -> String {
        self.decode().map(|source| Rc::unwrap_or_clone(source.text)).unwrap_or_default()
    }

    /// Returns a parser over this reply alone, for example to compare the registry's record with
    /// the registrar's record. Every call parses the reply again.
    ///
    /// This parser never reports [`Availability::Available`], because one "not found" reply does
    /// not prove that a domain is available. For example, a registrar answers "not found" for a
    /// domain that was registered through another registrar.
    ///
    /// Use [`Answer::parser`] to get the availability and the lookup's warnings.
    ///
    /// ```no_run
    /// for part in whois_parser::lookup("example.com")?.parts() {
    ///     println!("{}: {:?}", part.server(), part.parser().expires_on());
    /// }
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn parser(&self) -> Parser {
        let source = self.decode().ok().and_then(|decoded| self.to_parse(decoded));
        let doubt = "one reply does not show whether its server is authoritative".to_owned();
        Parser::from_sources(source.into_iter().collect(), Vec::new())
            .with_authority(Authority::Untrusted(doubt))
            .with_server(self.host())
    }

    /// Returns the time at which the reply was fetched from the server. For a cached reply, this is
    /// the time of the original request.
    #[must_use]
    pub fn fetched_at(&self) -> SystemTime {
        self.fetched_at
    }

    /// Returns true if the reply came from a cache.
    #[must_use]
    pub fn is_from_cache(&self) -> bool {
        self.from_cache
    }

    /// Returns true if the client received the whole reply. Returns false in two cases:
    ///
    /// - The WHOIS connection was reset, so the reply may be truncated.
    /// - The client sent no request, because the server had earlier told the client to wait, or
    ///   kept sending HTTP status 503. The body of the reply is then empty.
    #[must_use]
    pub fn is_whole(&self) -> bool {
        self.delivery == Delivery::Whole
    }

    fn host(&self) -> &str {
        self.server.split(':').next().unwrap_or_default()
    }

    pub(super) fn decode(&self) -> Result<InputText, Error> {
        Parser::decode(&self.bytes, servers::legacy_encoding(self.host()))
            .map_err(|cause| Error::Refused { server: self.server.clone(), cause })
    }

    /// Returns the text of the reply, without anything that would mislead the parser.
    ///
    /// If the connection was reset, this method removes the unfinished last line. For example,
    /// `"Domain: a.com\nExpires: 20"` becomes `"Domain: a.com"`. If no line is left, this method
    /// returns `None`.
    pub(super) fn to_parse(&self, decoded: InputText) -> Option<InputText> {
        if let Delivery::Reset(_) = self.delivery {
            // Drop the unterminated last line, which may contain half of a date or a name.
            let (whole, _) = decoded.text.rsplit_once(['\n', '\r'])?;
            return Some(InputText { text: Rc::new(whole.to_owned()), ..decoded });
        }
        if self.is_whole() && self.status().is_none_or(|status| status == 200) {
            return Some(decoded);
        }
        // If an HTTP error has a body that is not JSON, the body is a web server's error page. Pass
        // only the HTTP status to the parser.
        let is_json = input::json_start(decoded.text.trim()) == Some(0);
        let text = if is_json { decoded.text } else { Rc::default() };
        Some(InputText { text, error_status: Some(self.status), ..decoded })
    }
}
