//! Classifies a cell of the `--input` file as a domain, a host, a URL, an e-mail address or a
//! network address.
//!
//! The classification helps to decide which cells to look up. For example, in the row
//! `a.com,jo@b.com`, the e-mail address is probably only a contact.

use super::providers::{is_name_server, is_provider};
use whois_parser::client::{Query, QueryKind};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CellKind {
    /// A registrable domain, with or without `www.`.
    Domain,
    /// A host below a domain, such as a name server.
    Host,
    Url,
    Email,
    /// An IP address, a prefix, a reverse zone or an AS number.
    Address,
}

impl CellKind {
    /// Classifies `text`, or returns `None` if `text` is not a valid query.
    ///
    /// Also returns `None` for a single word such as `active`. A single word is a valid query for a
    /// top-level domain, like `com`. But in a spreadsheet, it is usually a status or a note.
    pub(super) fn of(text: &str) -> Option<Self> {
        let query = text.parse::<Query>().ok()?;
        let labels = |name: &str| name.trim_end_matches('.').split('.').count();
        Some(match query.kind() {
            QueryKind::Tld => return None,
            QueryKind::Domain if text.contains('/') => Self::Url,
            QueryKind::Domain if text.contains('@') => Self::Email,
            QueryKind::Domain => {
                let host = text.to_lowercase();
                let host = host.strip_prefix("www.").unwrap_or(&host);
                if labels(host) > labels(&query.to_string()) { Self::Host } else { Self::Domain }
            }
            _ => Self::Address,
        })
    }

    /// Returns true if the user probably wants to look up a cell of this kind, in addition to the
    /// row's query. The `known` argument is the kind of the row's query.
    ///
    /// Returns true in two cases:
    ///
    /// - The cell is a domain.
    /// - The cell and the row's query are of the same kind, for example two URLs.
    pub(super) fn is_like_entry(self, known: Option<Self>) -> bool {
        self == Self::Domain || Some(self) == known
    }

    /// Returns true for a domain, a host or a URL. Returns false for an e-mail address, which is
    /// usually a contact and not something to look up.
    pub(super) fn is_site(self) -> bool {
        matches!(self, Self::Domain | Self::Host | Self::Url)
    }
}

/// Returns true if `text` can be looked up and is not a top-level domain. For example, returns true
/// for `example.com` and `AS64496`, and false for `com`.
pub(crate) fn is_query(text: &str) -> bool {
    text.parse::<Query>().is_ok_and(|query| query.kind() != QueryKind::Tld)
}

/// Returns true if the user may want to look up `name`, which comes from the `--input` file.
///
/// Returns false for well-known registrars and DNS providers (`godaddy.com`), and for name servers
/// (`ns1.example.com`). Also returns false for a name without a real top-level domain, such as
/// `invoice.pdf` or `john.smith`.
pub(super) fn could_be_an_entry(name: &str) -> bool {
    match CellKind::of(name) {
        None => false,
        Some(CellKind::Address) => true,
        Some(CellKind::Host) if is_name_server(name) => false,
        Some(_) => {
            !is_provider(name) && lookup_target(name).is_some_and(|domain| has_real_tld(&domain))
        }
    }
}

/// Returns true if `domain` ends in a suffix from the Public Suffix List, such as `.com`. Also
/// accepts the reserved top-level domains `.example` and `.test`.
fn has_real_tld(domain: &str) -> bool {
    domain.ends_with(".example")
        || domain.ends_with(".test")
        || psl::suffix(domain.as_bytes()).is_some_and(|suffix| suffix.is_known())
}

/// Returns the query that is sent for `text`. For `www.example.com`, the query is `example.com`.
pub(super) fn lookup_target(text: &str) -> Option<String> {
    text.parse::<Query>().ok().map(|query| query.to_string())
}

pub(super) fn is_same_query(one: &str, other: &str) -> bool {
    one == other || lookup_target(one).is_some_and(|one| Some(one) == lookup_target(other))
}
