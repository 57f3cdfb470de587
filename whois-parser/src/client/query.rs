//! Parses what a user types, such as a URL or a host name, into the [`Query`] that is looked up.

use super::error::Error;
use super::target::{self, Target};
use crate::tables::routes::{self, RouteVersion};
use idna::AsciiDenyList;
use idna::uts46::{DnsLength, Hyphens, Uts46};
use ipnet::IpNet;
use std::net::{IpAddr, SocketAddr};
use std::{fmt, str::FromStr};

const MAX_QUERY_BYTES: usize = 4096;

/// A validated query, in the normalized form that is sent to servers.
///
/// Create a `Query` with [`str::parse`]. Letter case does not matter, and these forms are accepted:
///
/// | Input | Example | What is looked up |
/// |---|---|---|
/// | a domain or a host name | `www.example.com` | `example.com` |
/// | a Unicode domain | `bücher.example` | `xn--bcher-kva.example` |
/// | a URL or an e-mail address | `me@example.com` | `example.com` |
/// | a defanged URL, as in security reports | `hxxps://example[.]com` | `example.com` |
/// | a TLD | `com` | `com` |
/// | an IP address | `192.0.2.1` | `192.0.2.1` |
/// | a block of addresses | `192.0.2.9/24` | `192.0.2.0/24` |
/// | a reverse DNS zone | `2.0.192.in-addr.arpa` | `2.0.192.in-addr.arpa` |
/// | an AS number | `as64496` | `AS64496` |
///
/// Sometimes the client looks up something other than what you typed or meant. The resulting record
/// has a warning in these cases:
///
/// - A host name was shortened to its domain, such as `www.example.com` to `example.com`.
/// - The bits after a prefix were set to zero, such as `192.0.2.9/24` to `192.0.2.0/24`.
/// - A name without a dot, such as `mybrand`, was looked up as a TLD, and no such TLD was found.
/// - A reverse DNS name, such as `1.2.0.192.in-addr.arpa`, has no record of its own. The client
///   returned the record of the network that contains `192.0.2.1` instead.
/// - An IPv6 address in the 6to4 format was replaced by the IPv4 address that it contains. For
///   example, `2002:c000:201::1` was looked up as `192.0.2.1`.
///
/// ```
/// use whois_parser::client::Query;
///
/// let query: Query = "https://WWW.Bücher.co.uk./shop".parse()?;
/// assert_eq!(query.to_string(), "xn--bcher-kva.co.uk");
/// assert!("two words".parse::<Query>().is_err());
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    pub(super) target: Target,
    /// The host name or address that the user typed, if it differs from `target`. For the input
    /// `www.example.com`, `target` is `example.com` and this field is `www.example.com`.
    pub(super) given: Option<String>,
}

/// What a [`Query`] asks about. [`Query::kind`] returns it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QueryKind {
    /// A domain, such as `example.com`. The inputs `www.example.com`, `https://example.com/` and
    /// `me@example.com` also have this kind, because the client looks up their domain.
    Domain,
    /// A top-level domain, such as `com`. Any name without a dot has this kind, whether or not the
    /// TLD exists.
    Tld,
    /// A name below `in-addr.arpa` or `ip6.arpa`.
    ReverseZone,
    /// One IPv4 or IPv6 address.
    Address,
    /// A block of addresses, such as `192.0.2.0/24`.
    Prefix,
    /// An autonomous system number, such as `AS64496`.
    AsNumber,
}

impl Query {
    /// Returns what the query asks about.
    ///
    /// ```
    /// use whois_parser::client::{Query, QueryKind};
    ///
    /// assert_eq!("https://www.example.com/".parse::<Query>()?.kind(), QueryKind::Domain);
    /// assert_eq!("192.0.2.1".parse::<Query>()?.kind(), QueryKind::Address);
    /// assert_eq!("com".parse::<Query>()?.kind(), QueryKind::Tld);
    /// # Ok::<(), whois_parser::client::Error>(())
    /// ```
    #[must_use]
    pub fn kind(&self) -> QueryKind {
        match self.target {
            Target::Domain(_) => QueryKind::Domain,
            Target::Tld(_) => QueryKind::Tld,
            Target::ReverseZone(..) => QueryKind::ReverseZone,
            Target::Address(_) => QueryKind::Address,
            Target::Prefix(_) => QueryKind::Prefix,
            Target::AsNumber(_) => QueryKind::AsNumber,
        }
    }

    /// If the input was a subdomain at a hosting provider, such as `user.github.io`, returns that
    /// subdomain.
    ///
    /// The client looks up `user.github.io` as `github.io`. So the record describes GitHub's
    /// domain, and says nothing about the subdomain.
    ///
    /// This method recognizes a hosting provider only if the provider's domain is in the private
    /// section of the [Public Suffix List](https://publicsuffix.org/).
    #[must_use]
    pub fn tenant(&self) -> Option<&str> {
        let (Target::Domain(domain), Some(host)) = (&self.target, &self.given) else { return None };
        let suffix = psl::suffix(host.as_bytes())?;
        let is_below_suffix = (domain.len()..host.len()).contains(&suffix.as_bytes().len());
        (suffix.typ() == Some(psl::Type::Private) && is_below_suffix).then_some(host)
    }

    pub(super) fn of(target: Target) -> Self {
        Self { target, given: None }
    }

    /// Creates the query for a block of addresses. The bits after the prefix are set to zero, so
    /// `192.0.2.9/24` becomes `192.0.2.0/24`.
    ///
    /// A 6to4 address is an IPv6 address that contains an IPv4 address. The IPv4 address is looked
    /// up instead, so `2002:c000:201::1` becomes `192.0.2.1`.
    fn of_block(given: IpNet) -> Self {
        let block = target::inside_6to4(given.trunc()).unwrap_or(given.trunc());
        let given = (block != given).then(|| Target::of_block(given).to_string());
        Self { target: Target::of_block(block), given }
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.target.fmt(f)
    }
}

impl FromStr for Query {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_query(text).map_err(|cause| Error::Query {
            query: text[..text.floor_char_boundary(100)].to_owned(),
            cause: cause.to_owned(),
        })
    }
}

fn parse_query(text: &str) -> Result<Query, &'static str> {
    if text.len() > MAX_QUERY_BYTES {
        return Err("it is longer than 4096 bytes");
    }
    let text = text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '<' | '>' | '"' | '\'')
    });
    match text {
        "" => return Err("it is empty"),
        _ if text.contains(char::is_control) => {
            return Err("it contains a line break or another control character");
        }
        _ if text.contains(char::REPLACEMENT_CHARACTER) => {
            return Err(
                "some of its characters could not be decoded; save the list as UTF-8, or specify its encoding",
            );
        }
        _ => {}
    }
    let text = &*undo_defanging(text);
    if text.contains(char::is_whitespace) {
        return Err("it contains a space");
    }
    let host = host_of(text);
    if let Some(block) = prefix(text)? {
        return Ok(Query::of_block(block));
    }
    if let Some(address) = address(host) {
        return Ok(Query::of_block(address.to_canonical().into()));
    }
    if let Some(digits) = as_number_digits(host) {
        let number = digits.parse().map_err(|_| "an AS number is at most 4294967295")?;
        return Ok(Query::of(Target::AsNumber(number)));
    }
    let host = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(host, _)| host);
    let name = ascii_name(host.strip_prefix("*.").unwrap_or(host))?;
    if !name.contains('.') {
        // Only a bare word such as `com` is a TLD. `http://intranet/` and `root@localhost` are
        // errors.
        return if host == text {
            Ok(Query::of(Target::Tld(name)))
        } else {
            Err("its host is not in a domain; use a full name such as host.example.com")
        };
    }
    if name.ends_with(".in-addr.arpa") || name.ends_with(".ip6.arpa") {
        let block = target::reverse_block(&name).ok_or(
            "its labels form no part of an address; a reverse zone looks like 2.0.192.in-addr.arpa",
        )?;
        return Ok(Query::of(Target::ReverseZone(name, block)));
    }
    let domain = registrable(&name).to_owned();
    if domain.contains('_') {
        return Err("a domain can contain only letters, digits and hyphens");
    }
    Ok(Query { given: (domain != name).then_some(name), target: Target::Domain(domain) })
}

/// Turns `example[.]com` back into `example.com`. Security reports add the brackets so that a
/// dangerous domain does not become a clickable link. This is called defanging.
///
/// Security reports also write `hxxps://` for `https://`. This function leaves `hxxps` unchanged,
/// because the scheme of a URL does not affect the lookup.
fn undo_defanging(text: &str) -> String {
    const REPLACEMENTS: [(&str, &str); 7] = [
        (".", "."),
        ("dot", "."),
        ("DOT", "."),
        ("@", "@"),
        ("at", "@"),
        (":", ":"),
        ("://", "://"),
    ];
    let mut text = text.replace(r"\.", ".");
    if text.contains(['[', '(', '{']) {
        for (inside, replacement) in REPLACEMENTS {
            for (open, close) in [('[', ']'), ('(', ')'), ('{', '}')] {
                let defanged = format!("{open}{inside}{close}");
                text = text
                    .replace(&format!(" {defanged} "), replacement)
                    .replace(&defanged, replacement);
            }
        }
    }
    text
}

/// Returns the host of a URL or an e-mail address, including any port.
fn host_of(text: &str) -> &str {
    let rest = text
        .split_once("://")
        .filter(|(scheme, _)| !scheme.contains(['/', '.', '?']))
        .map_or(text, |(_, rest)| rest);
    let authority = rest.split(['/', '\\', '?', '#']).next().unwrap_or(rest);
    authority.rsplit('@').next().unwrap_or(authority)
}

/// Parses a block of addresses, such as `192.0.2.0/24` or `192.0.2.0/255.255.255.0`. Returns
/// `Ok(None)` for other text, including a URL such as `192.0.2.1/login`.
fn prefix(text: &str) -> Result<Option<IpNet>, &'static str> {
    let Some((address, length)) = text.split_once('/') else { return Ok(None) };
    let Ok(address) = address.parse::<IpAddr>() else { return Ok(None) };
    if let Ok(mask) = length.parse::<IpAddr>() {
        return IpNet::with_netmask(address, mask)
            .map(Some)
            .map_err(|_| "the text after the slash is not a valid netmask, such as 255.255.255.0");
    }
    if !is_number(length) {
        return Ok(None);
    }
    let block = length.parse().ok().and_then(|length| IpNet::new(address, length).ok());
    block.map(Some).ok_or("a prefix's length is at most 32 for IPv4, and 128 for IPv6")
}

fn as_number_digits(text: &str) -> Option<&str> {
    let (letters, digits) = text.split_at_checked(2)?;
    (letters.eq_ignore_ascii_case("as") && is_number(digits)).then_some(digits)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn address(host: &str) -> Option<IpAddr> {
    host.trim_matches(['[', ']'])
        .parse()
        .ok()
        .or_else(|| Some(host.parse::<SocketAddr>().ok()?.ip()))
}

fn ascii_name(host: &str) -> Result<String, &'static str> {
    let name = Uts46::new().to_ascii(
        host.as_bytes(),
        AsciiDenyList::EMPTY,
        Hyphens::Allow,
        DnsLength::Ignore,
    );
    let name = name.map_err(|_| "it is not a valid internationalised name")?;
    let name = name.strip_suffix('.').unwrap_or(&name);
    let name = name.strip_prefix('.').filter(|tld| !tld.contains('.')).unwrap_or(name);
    let any_label = |test: fn(&str) -> bool| name.split('.').any(test);
    match name {
        _ if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte)) => {
            Err("a domain can contain only letters, digits and hyphens")
        }
        _ if any_label(str::is_empty) => {
            Err("it has an empty label (a leading dot, or two dots in a row)")
        }
        _ if name.len() > 253 || any_label(|label| label.len() > 63) => {
            Err("a domain can have at most 253 characters, and at most 63 between two dots")
        }
        _ if any_label(|label| label.starts_with('-') || label.ends_with('-')) => {
            Err("a label cannot begin or end with a hyphen")
        }
        _ if name.rsplit('.').next().is_some_and(is_number) => Err(
            "it is not a valid IP address, and a TLD cannot be a number; write an AS number as AS64496",
        ),
        _ => Ok(name.to_owned()),
    }
}

/// Returns the registrable domain of a host name. For example, `www.example.co.uk` becomes
/// `example.co.uk`.
fn registrable(name: &str) -> &str {
    // Skip the private section of the Public Suffix List. That section treats a hosting provider's
    // domain, such as `github.io`, like a TLD. But the `.io` registry has a record only for
    // `github.io`, and none for `user.github.io`.
    let mut rest = name;
    let public = loop {
        match (psl::suffix(rest.as_bytes()), rest.split_once('.')) {
            (Some(suffix), Some((_, parent))) if suffix.typ() == Some(psl::Type::Private) => {
                rest = parent
            }
            (suffix, _) => break suffix.map_or(0, |suffix| suffix.as_bytes().len()),
        }
    };
    let suffix = routes::parent_zone(name, RouteVersion::Current)
        .map_or(public, |zone| public.max(zone.name.len()));
    let above = &name[..name.len().saturating_sub(suffix + 1)];
    &name[above.rfind('.').map_or(0, |dot| dot + 1)..]
}
