//! Checks HTTP redirects, and decides whether the user name and password are sent to the new URL.

use crate::client::error::Error;
use crate::client::secret::SecretUrl;
use crate::client::transport::Reply;
use crate::client::transport::endpoint::{Endpoint, http_url};
use url::Position;

/// Returns the endpoint that a redirect leads to. The `from` argument is the endpoint that sent the
/// redirect, and the `location` argument is the value of its `Location` header. A redirect from
/// https to http is an error.
///
/// The `first` argument is the original endpoint, before any redirect. If the new URL has the same
/// scheme, host and port as the original URL, it inherits the original URL's user name and
/// password.
pub(super) fn redirect_target(
    first: &Endpoint,
    from: &Endpoint,
    location: &str,
) -> Result<Endpoint, Error> {
    if let (Endpoint::Rdap(first), Endpoint::Rdap(url)) = (first, from)
        && let Some(mut next) = url.join(location).ok().and_then(|to| http_url(to.as_str()).ok())
        && (url.scheme() == "http" || next.scheme() == "https")
    {
        if next.origin() == first.origin() && !next.authority().contains('@') {
            // These fail only for a URL without a host.
            let _ = next.set_username(first.username());
            let _ = next.set_password(first.password());
        }
        return Ok(Endpoint::Rdap(next));
    }
    let location = SecretUrl::from(location);
    let what = format!("a redirect to {location:?}, which is not a URL or is less secure");
    Err(Error::bad_reply(&from.server(), what))
}

/// Turns a 404 into an error if the server redirected the request to an unrelated page.
///
/// In RDAP, a 404 means that the domain is available. But if `/domain/example.com` redirects to
/// `/maintenance.html`, a 404 says nothing about `example.com`. A page counts as unrelated if its
/// URL does not contain the query (here `example.com`).
pub(super) fn reject_unrelated_404(
    reply: Reply,
    last: &Endpoint,
    first: &Endpoint,
) -> Result<Reply, Error> {
    let (Endpoint::Rdap(from), Endpoint::Rdap(to)) = (first, last) else { return Ok(reply) };
    let asked = from.path().rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
    if reply.status != 404 || to[Position::BeforePath..].to_ascii_lowercase().contains(&asked) {
        return Ok(reply);
    }
    Err(Error::bad_reply(
        &first.server(),
        "a redirect to a missing page that is not about the query",
    ))
}
