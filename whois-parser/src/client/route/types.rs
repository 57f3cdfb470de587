//! [`Route`]: a server, the request to send to it, and whether its "not found" can be trusted.

use crate::client::config::Protocol;
use crate::client::exchange::Origin;
use crate::client::target::Target;
use crate::client::transport::endpoint::{Endpoint, WhoisServer, display_url};
use url::Url;

/// A WHOIS or RDAP server, together with the request that a lookup would send to it. Use
/// [`Client::routes`](crate::Client::routes) to get the routes for a query.
#[derive(Clone, Debug)]
pub struct Route {
    pub(in crate::client) endpoint: Endpoint,
    pub(in crate::client) origin: Origin,
    pub(in crate::client) authoritative: Authoritative,
    server: String,
}

/// Whether a "not found" reply from a server proves that the domain is available for registration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Authoritative {
    Yes,
    /// A "not found" from this RDAP server is trusted only if there is no WHOIS server left to ask.
    /// Otherwise the client asks the WHOIS server to confirm that the domain is available.
    ///
    /// This is the default for RDAP servers from the built-in table `routes.tsv`, because that
    /// table can be out of date. For example, after a TLD moves to another operator, its old server
    /// returns "not found" (404) even for registered domains.
    IfLastRoute,
    No,
}

impl Route {
    pub(in crate::client) fn rdap(base: &Url, target: &Target, origin: Origin) -> Self {
        Self::new(Endpoint::rdap(base, target), display_url(base), origin)
    }

    pub(in crate::client) fn whois(server: WhoisServer, target: &Target, origin: Origin) -> Self {
        Self::to(Endpoint::whois(server, target), origin)
    }

    pub(in crate::client) fn to(endpoint: Endpoint, origin: Origin) -> Self {
        let server = endpoint.server();
        Self::new(endpoint, server, origin)
    }

    fn new(endpoint: Endpoint, server: String, origin: Origin) -> Self {
        let authoritative =
            if origin == Origin::Referral { Authoritative::No } else { Authoritative::Yes };
        Self { endpoint, origin, authoritative, server }
    }

    pub(in crate::client) fn with_authoritative(self, authoritative: Authoritative) -> Self {
        Self { authoritative, ..self }
    }

    /// Returns the protocol of the route: [`Protocol::Rdap`] or [`Protocol::Whois`].
    #[must_use]
    pub fn protocol(&self) -> Protocol {
        self.endpoint.protocol()
    }

    /// Returns the server in the format of [`Config::server`](crate::client::Config::server): a
    /// base URL for RDAP, and `HOST` or `HOST:PORT` for WHOIS.
    ///
    /// The user name and password are removed from a URL.
    ///
    /// A password that contains a `/` is masked instead, because URL parsers do not recognise it as
    /// a password. For example, `http://me:12/34@host/` becomes `http://***@host/`.
    #[must_use]
    pub fn server(&self) -> &str {
        &self.server
    }

    /// Returns the request: the full URL for RDAP, or the line of text that is sent for WHOIS.
    #[must_use]
    pub fn request(&self) -> String {
        match &self.endpoint {
            Endpoint::Rdap(url) => display_url(url),
            Endpoint::Whois { line, .. } => line.clone(),
        }
    }
}
