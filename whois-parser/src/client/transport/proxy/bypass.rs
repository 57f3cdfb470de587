//! Parses `NO_PROXY`, the list of hosts that are contacted without the proxy.

use ipnet::IpNet;
use std::net::IpAddr;

#[derive(Debug)]
pub(super) struct Bypass(Vec<NoProxyEntry>);

#[derive(Debug)]
struct NoProxyEntry {
    hosts: HostPattern,
    port: Option<u16>,
}

#[derive(Debug)]
enum HostPattern {
    /// An IP address or a CIDR block, such as `192.0.2.0/24`. It matches a host such as
    /// `192.0.2.1`. It never matches a host name, because the client does not resolve names for
    /// `NO_PROXY`.
    Block(IpNet),
    /// A domain such as `example.com`. It matches the domain and all its subdomains.
    Domain(String),
    /// A pattern with a leading wildcard, such as `*.example` or `*`.
    EndingIn(String),
    /// A pattern that matches the start of the host, such as `10.*` or `10.`.
    StartingWith(String),
}

impl Bypass {
    /// Parses a list whose entries are separated by commas or whitespace.
    pub(super) fn parse(list: &str) -> Self {
        let list = list.to_ascii_lowercase();
        let entries = list.split(|c: char| c == ',' || c.is_whitespace());
        Self(entries.filter(|entry| !entry.is_empty()).map(NoProxyEntry::parse).collect())
    }

    pub(super) fn covers(&self, host: &str, port: u16) -> bool {
        let host = host.trim_matches(['[', ']']).trim_end_matches('.');
        let covers = |entry: &NoProxyEntry| {
            entry.port.is_none_or(|entry_port| entry_port == port) && entry.hosts.matches(host)
        };
        self.0.iter().any(covers)
    }
}

impl NoProxyEntry {
    fn parse(text: &str) -> Self {
        match text.rsplit_once(':') {
            Some((hosts, port))
                if block(text).is_none()
                    && let Ok(port) = port.parse() =>
            {
                Self { hosts: HostPattern::parse(hosts), port: Some(port) }
            }
            _ => Self { hosts: HostPattern::parse(text), port: None },
        }
    }
}

impl HostPattern {
    fn parse(text: &str) -> Self {
        let is_numeric = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        if let Some(block) = block(text) {
            Self::Block(block)
        } else if let Some(end) = text.strip_prefix('*') {
            Self::EndingIn(end.to_owned())
        } else if text.ends_with('*') || is_numeric && text.ends_with('.') {
            Self::StartingWith(text.trim_end_matches('*').to_owned())
        } else {
            Self::Domain(text.trim_matches('.').to_owned())
        }
    }

    fn matches(&self, host: &str) -> bool {
        let address = host.parse::<IpAddr>();
        match self {
            Self::Block(block) => address.is_ok_and(|address| block.contains(&address)),
            Self::Domain(domain) => {
                let below = host.strip_suffix(domain).filter(|_| address.is_err());
                below.is_some_and(|labels| labels.is_empty() || labels.ends_with('.'))
            }
            Self::EndingIn(end) => host.ends_with(end),
            Self::StartingWith(start) => host.starts_with(start),
        }
    }
}

fn block(text: &str) -> Option<IpNet> {
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text);
    text.parse().ok().or_else(|| Some(text.parse::<IpAddr>().ok()?.into()))
}

#[cfg(test)]
mod tests {
    use super::Bypass;

    #[test]
    fn each_form_covers_its_hosts_and_no_others() {
        for (list, covered, others) in [
            ("*", "a.example 192.0.2.1", ""),
            ("a.test , B.example.\tc.test", "b.example x.b.example. c.test", "ab.example example"),
            (".b.example", "b.example x.b.example", "ab.example"),
            ("*.b.example", "x.b.example", "b.example"),
            ("192.0.2.9/24 2001:db8::/32", "192.0.2.255 [2001:db8::1]", "192.0.3.0 [::1] a.test"),
            ("::1,[::2],2.1", "[::1] [::2]", "[::3] 192.0.2.1"),
            ("192.0.2.*,198.51.", "192.0.2.1 198.51.100.1", "192.0.20.1"),
            ("a.test:43 b.test:443 [::1]:43", "a.test [::1]", "b.test"),
            (", 192.0.2.0/99", "", "192.0.2.1 a.test"),
        ] {
            let bypass = Bypass::parse(list);
            assert!(covered.split_whitespace().all(|host| bypass.covers(host, 43)), "{list}");
            assert!(!others.split_whitespace().any(|host| bypass.covers(host, 43)), "{list}");
        }
    }
}
