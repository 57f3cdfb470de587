//! What the servers sent for one query.

use super::config::Protocol;
use super::error::Error;
use super::query::Query;
use crate::index::Source;
use crate::tables::servers;
use crate::{Availability, Parser, input};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

/// The replies to one query: the registry's, and then those that it referred to.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) query: Query,
    pub(super) parts: Vec<Part>,
    pub(super) warnings: Vec<String>,
    /// False if a server that was referred to failed.
    pub(super) is_complete: bool,
}

/// One server's reply.
#[derive(Clone, Debug)]
pub struct Part {
    pub(super) protocol: Protocol,
    pub(super) server: String,
    pub(super) status: u16,
    pub(super) availability: Availability,
    pub(super) bytes: Arc<[u8]>,
    pub(super) fetched_at: SystemTime,
    pub(super) from_cache: bool,
}

impl Answer {
    /// What was looked up.
    #[must_use]
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Each server's reply, in the order asked. There is at least one.
    #[must_use]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// When the oldest part was fetched.
    #[must_use]
    pub fn fetched_at(&self) -> SystemTime {
        self.parts.iter().map(Part::fetched_at).min().unwrap_or(SystemTime::UNIX_EPOCH)
    }

    /// Whether every part came from a cache.
    #[must_use]
    pub fn is_from_cache(&self) -> bool {
        self.parts.iter().all(Part::is_from_cache)
    }

    /// A parser over all the parts. Its warnings include those of the lookup.
    #[must_use]
    pub fn parser(&self) -> Parser {
        let shortened =
            self.query.host.iter().map(|host| format!("{host} was looked up as {}", self.query));
        let sources = self.parts.iter().filter_map(|part| part.source().ok()).collect();
        let parser =
            Parser::from_sources(sources, shortened.chain(self.warnings.iter().cloned()).collect());
        match self.parts.first() {
            Some(registry) => parser.with_server(registry.host()),
            None => parser,
        }
    }
}

impl Part {
    /// [`Protocol::Rdap`] or [`Protocol::Whois`].
    #[must_use]
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// The server that was asked, as `HOST` or `HOST:PORT`.
    #[must_use]
    pub fn server(&self) -> &str {
        &self.server
    }

    /// The HTTP status of an RDAP reply.
    #[must_use]
    pub fn status(&self) -> Option<u16> {
        (self.protocol == Protocol::Rdap).then_some(self.status)
    }

    /// The reply as it came, after any decompression.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The reply decoded.
    #[must_use]
    pub fn text(&self) -> String {
        self.decode().map(|source| Rc::unwrap_or_clone(source.text)).unwrap_or_default()
    }

    /// When it was fetched.
    #[must_use]
    pub fn fetched_at(&self) -> SystemTime {
        self.fetched_at
    }

    /// Whether it came from a cache.
    #[must_use]
    pub fn is_from_cache(&self) -> bool {
        self.from_cache
    }

    /// Whether the server said "slow down", failed or refused, rather than answer the query.
    pub(super) fn is_refusal(&self) -> bool {
        matches!(self.availability, Availability::Throttled | Availability::Unavailable)
    }

    fn host(&self) -> &str {
        self.server.split(':').next().unwrap_or_default()
    }

    fn decode(&self) -> Result<Source, Error> {
        Parser::decode(&self.bytes, servers::legacy_encoding(self.host()))
            .map_err(|cause| Error::Refused { server: self.server.clone(), cause })
    }

    /// The text to parse. An HTTP status counts for more than the body that comes with it.
    fn source(&self) -> Result<Source, Error> {
        let source = self.decode()?;
        let (text, server) = (source.text.trim(), || self.server.clone());
        let is_json = input::json_start(text) == Some(0);
        let as_error = |body: serde_json::Value| {
            let error = serde_json::json!({"errorCode": self.status, "title": body["title"], "description": body["description"], "notices": body["notices"]});
            Ok(Source { text: Rc::new(error.to_string()), checked: true })
        };
        match self.status() {
            None | Some(200) if text.is_empty() => Err(Error::EmptyReply { server: server() }),
            None => Ok(source),
            Some(200) if is_json => Ok(source),
            Some(200) => Err(Error::bad_reply(&self.server, "a reply that is not RDAP")),
            Some(429) => as_error(serde_json::from_str(text).unwrap_or_default()),
            Some(400 | 404 | 422) if text.is_empty() => as_error(serde_json::Value::Null),
            Some(400 | 404 | 422)
                if let Ok(body @ serde_json::Value::Object(_)) = serde_json::from_str(text) =>
            {
                as_error(body)
            }
            Some(404) if Parser::new(text).availability() == Availability::Available => {
                as_error(serde_json::Value::Null)
            }
            // A web server's own error page shows a wrong address, and says nothing of the name.
            Some(404) => Err(Error::bad_reply(&self.server, "a 404 page that is not RDAP")),
            Some(status) => Err(Error::Status { server: server(), status }),
        }
    }

    /// A parser over this part alone, if it is an answer at all.
    pub(super) fn parser(&self) -> Result<Parser, Error> {
        let parser = Parser::from_sources(vec![self.source()?], Vec::new());
        let is_no_answer = match parser.availability() {
            // A 404 that does not show the name to be free is an answer all the same.
            Availability::Unknown => self.status != 404,
            availability => availability == Availability::Unavailable,
        };
        if self.protocol == Protocol::Rdap && is_no_answer {
            return Err(Error::bad_reply(&self.server, "JSON that is no RDAP answer"));
        }
        Ok(parser)
    }
}
