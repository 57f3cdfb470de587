//! Sends one RDAP request over HTTP (RFC 7480), reusing an idle connection if possible.
//!
//! An HTTP proxy can carry a request for an `http://` URL in two ways: through a `CONNECT` tunnel,
//! or by forwarding the request. The client prefers a tunnel, because a response that arrives
//! through a tunnel cannot be the proxy's own error page.
//!
//! If either of the following happens, the client uses forwarding for that server for the next
//! minute:
//!
//! - The proxy refuses to open a tunnel.
//! - The proxy opens a tunnel, but the first request in the tunnel ends in a reset or a malformed
//!   reply.
//!
//! The response to a forwarded request may be the proxy's own error page, so
//! [`Proxy::check_forwarded_reply`] checks it.

use super::dial::{Dialer, RequestContext};
use super::http1::{self, ClosedBeforeReply, MalformedReply, ProxyAdditions};
use super::pool::Pool;
use super::proxy::Proxy;
use super::proxy::connect::TunnelError;
use super::reply::Reply;
use super::response;
use super::ssrf_filter::Access;
use super::stream::{Stream, time_left};
use crate::client::error::Error;
use memo_core::TtlCache;
use std::io;
use std::time::Duration;
use url::{Position, Url};

/// The client adds this header to each request that an HTTP proxy forwards. Otherwise a caching
/// proxy could return a response that is days old, and the client would treat that response as
/// fresh.
const NO_CACHE: &str = "Cache-Control: no-cache\r\n";
/// How long the client remembers whether tunnels to a server work.
const TUNNEL_SUPPORT_TTL: Duration = Duration::from_mins(1);

pub(super) struct Http {
    /// Idle connections that were opened without the SSRF filter, and so may lead to a private IP
    /// address. They have their own pool, so that a request with `Access::PublicOnly` never reuses
    /// them.
    any: Pool,
    /// Connections that were opened with the SSRF filter.
    public_only: Pool,
    /// For each `http://` server, whether a tunnel through the proxy has recently worked.
    tunnels: TtlCache<String, TunnelSupport>,
}

#[derive(Clone, Copy, PartialEq)]
enum TunnelSupport {
    Working,
    Refused,
    /// The proxy opened a tunnel, but the first request in the tunnel failed. Either the server or
    /// the proxy may be at fault: some proxies break a tunnel that carries plain HTTP instead of
    /// TLS.
    Suspect,
}

struct HttpRequest<'a> {
    url: &'a Url,
    context: &'a RequestContext<'a>,
    dialer: &'a Dialer,
    pool: &'a Pool,
}

impl Http {
    pub(super) fn new(jobs: usize) -> Self {
        Self {
            any: Pool::new(jobs),
            public_only: Pool::new(jobs),
            tunnels: TtlCache::new(256, TUNNEL_SUPPORT_TTL),
        }
    }

    pub(super) fn get(
        &self,
        dialer: &Dialer,
        url: &Url,
        context: &RequestContext<'_>,
    ) -> Result<Reply, Error> {
        let pool = match context.access {
            Access::Any => &self.any,
            Access::PublicOnly => &self.public_only,
        };
        let request = HttpRequest { url, context, dialer, pool };
        // Earlier redirects may have used up the time. Check that first, so that the timeout is not
        // reported as a failure of the proxy.
        time_left(context.deadline).map_err(|error| request.failure(error))?;
        if url.scheme() == "https" {
            return request.send(None, || dialer.connect_with_tls(context));
        }
        match dialer.http_proxy(context)? {
            Some(proxy) => self.tunnel_or_forward(&request, proxy),
            None => request.send(None, || dialer.connect(context)),
        }
    }

    pub(super) fn close_idle_connections(&self) {
        self.any.clear();
        self.public_only.clear();
    }

    /// Sends a request for an `http://` URL through an HTTP proxy. If possible, the request goes
    /// through a `CONNECT` tunnel. Otherwise the proxy is asked to forward the request.
    ///
    /// Each call to this method sends at most one request to the server, because the caller has the
    /// rate limiter's permission for only one request.
    ///
    /// If the proxy refuses to open a tunnel, the same call asks the proxy to forward the request,
    /// because the server has received nothing yet.
    ///
    /// If the first request inside a tunnel ends in a reset or a malformed reply, this method
    /// returns [`Error::Reset`], because the server may already have received the request. When the
    /// caller retries, this method asks the proxy to forward the request.
    fn tunnel_or_forward(&self, request: &HttpRequest<'_>, proxy: &Proxy) -> Result<Reply, Error> {
        let HttpRequest { context, dialer, .. } = *request;
        let remember = |tunnels| self.tunnels.insert(context.server.to_owned(), tunnels);
        let forward = |tunnels| {
            request
                .send(Some(proxy), || dialer.connect_to_proxy(proxy, context))
                .inspect(|_| remember(tunnels))
        };
        let reset_error = |cause| Error::Reset { server: context.server.to_owned(), cause };
        let known = self.tunnels.get(context.server);
        match known {
            Some(TunnelSupport::Refused) => {
                return request.send(Some(proxy), || dialer.connect_to_proxy(proxy, context));
            }
            Some(TunnelSupport::Suspect) => {
                return forward(TunnelSupport::Suspect).map_err(|error| match error {
                    // The proxy may have rejected the request because it allows only tunnels.
                    // Forget that tunnels are suspect, so that the retry uses a tunnel again.
                    Error::Status { status: ..=499 | 501, .. } => {
                        self.tunnels.invalidate(context.server);
                        reset_error(error.to_string())
                    }
                    error => error,
                });
            }
            Some(TunnelSupport::Working) | None => {}
        }
        let mut was_refused = false;
        let tunnelled = request.send(None, || {
            dialer.tunnel(proxy, context)?.map_err(|cause| {
                was_refused = matches!(cause, TunnelError::Refused(_));
                proxy.connect_error(context.server, cause)
            })
        });
        match tunnelled {
            Err(_) if was_refused => forward(TunnelSupport::Refused),
            Err(error @ (Error::Reset { .. } | Error::BadReply { .. })) if known.is_none() => {
                remember(TunnelSupport::Suspect);
                Err(if let Error::BadReply { what, .. } = error {
                    reset_error(what)
                } else {
                    error
                })
            }
            outcome => outcome.inspect(|_| remember(TunnelSupport::Working)),
        }
    }
}

impl HttpRequest<'_> {
    /// Sends the request on an idle connection from the pool. If the pool has no such connection,
    /// the `dial` closure opens a new connection.
    ///
    /// The `forwarder` argument is the HTTP proxy that forwards the request, if any. With such a
    /// proxy, the `dial` closure must connect to the proxy instead of the server.
    fn send(
        &self,
        forwarder: Option<&Proxy>,
        dial: impl FnOnce() -> Result<Stream, Error>,
    ) -> Result<Reply, Error> {
        let Self { url, context, pool, .. } = *self;
        let additions = forwarder.map(|proxy| ProxyAdditions {
            origin: format!("http://{}", context.server),
            headers: proxy.login_header() + NO_CACHE,
        });
        let get = |mut stream: Stream| {
            stream.set_deadline(context.deadline);
            http1::get(stream, url, additions.as_ref())
        };
        let prefix = if forwarder.is_some() { "forwarded to" } else { "to" };
        let pool_key = &format!("{prefix} {}", &url[..Position::BeforePath]);
        // The peer may close an idle connection at any time. If a pooled connection closes before
        // the first byte of the reply, send the request again on a new connection. That does not
        // count as a retry.
        let reused = pool
            .take(pool_key)
            .map(get)
            .filter(|got| !got.as_ref().is_err_and(ClosedBeforeReply::is));
        let response = match reused {
            Some(response) => response,
            None => get(dial()?),
        };
        let mut response = response.map_err(|error| match forwarder {
            Some(proxy) if ClosedBeforeReply::is(&error) => proxy.closed_error(context.server),
            _ => self.failure(error),
        })?;
        let reply = response::read(&mut response, context.server, |error| self.failure(error))?;
        let is_typed_as_rdap = response::is_typed_as_rdap(&response);
        if let Some(stream) = response.into_body().into_stream() {
            pool.put(pool_key, stream);
        }
        match forwarder {
            // Status 407 always comes from the proxy, even if the content type is RDAP.
            Some(proxy) if !is_typed_as_rdap || reply.status == 407 => {
                proxy.check_forwarded_reply(context.server, reply)
            }
            _ => Ok(reply),
        }
    }

    fn failure(&self, error: io::Error) -> Error {
        match error.downcast::<MalformedReply>() {
            Ok(cause) => Error::bad_reply(self.context.server, format!("a broken reply ({cause})")),
            Err(error) => self.dialer.failure(self.context, &error),
        }
    }
}
