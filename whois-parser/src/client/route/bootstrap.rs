//! Parses IANA's RDAP bootstrap files (RFC 9224), which list the RDAP server for each TLD, address
//! block and range of AS numbers.

use crate::client::target::Target;
use crate::client::transport::endpoint::http_url;
use crate::value::numbers::Numbers;
use ipnet::IpNet;
use serde::Deserialize;
use std::collections::HashMap;
use url::Url;

pub(super) const FILES: [&str; 4] = ["dns.json", "ipv4.json", "ipv6.json", "asn.json"];

pub(super) fn file_for(target: &Target) -> &'static str {
    match target.block() {
        Some(IpNet::V4(_)) => "ipv4.json",
        Some(IpNet::V6(_)) => "ipv6.json",
        None if target.tld().is_some() => "dns.json",
        None => "asn.json",
    }
}

/// The contents of a bootstrap file. Each key is an entry of the file, such as `com`,
/// `192.0.2.0/24` or `64496-64511`. Its value is the base URL of the RDAP server for that entry.
pub(super) struct Bootstrap(HashMap<String, Url>);

impl Bootstrap {
    pub(super) fn parse(json: &[u8]) -> Result<Self, serde_json::Error> {
        #[derive(Deserialize)]
        struct File {
            services: Vec<(Vec<String>, Vec<String>)>,
        }

        let mut bases = HashMap::new();
        for (entries, urls) in serde_json::from_slice::<File>(json)?.services {
            if let Some(base) = urls
                .iter()
                .filter_map(|url| http_url(url).ok())
                .min_by_key(|url| url.scheme() != "https")
            {
                bases
                    .extend(entries.iter().map(|entry| (entry.to_ascii_lowercase(), base.clone())));
            }
        }
        Ok(Self(bases))
    }

    /// Returns the most specific entry that covers `target`, and the base URL of that entry's RDAP
    /// server. For example, for the target `192.0.2.9`, the entry `192.0.2.0/24` is preferred to
    /// `192.0.0.0/8`.
    pub(super) fn find(&self, target: &Target) -> Option<(&str, &Url)> {
        let found = match target {
            // The record of a TLD is on the server of the root zone, whose entry is `""`. The TLD's
            // server has only the domains below the TLD.
            Target::Tld(_) => self.0.get_key_value(""),
            Target::Domain(name) => {
                let parents = name.match_indices('.').map(|(dot, _)| &name[dot + 1..]);
                [name.as_str()]
                    .into_iter()
                    .chain(parents)
                    .chain([""])
                    .find_map(|suffix| self.0.get_key_value(suffix))
            }
            Target::AsNumber(_) => self.narrowest(target.numbers()?, Numbers::parse_as_numbers),
            _ => self.narrowest(target.numbers()?, Numbers::addresses),
        };
        found.map(|(entry, base)| (entry.as_str(), base))
    }

    fn narrowest(
        &self,
        asked: Numbers,
        read: fn(&str) -> Option<Numbers>,
    ) -> Option<(&String, &Url)> {
        let entries = self.0.iter().filter_map(|row| Some((read(row.0)?, row)));
        let enclosing = entries.filter(|(entry, _)| entry.encloses(asked));
        enclosing.min_by_key(|(entry, row)| (entry.width(), row.0)).map(|(_, row)| row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_match_wins_by_whole_labels_and_https_comes_first() {
        let json = br#"{"services": [
            [["com", "192.0.0.0/8", "1-70000"], ["http://wide.example/", "https://wide.example/"]],
            [["example.com", "192.0.2.0/24", "2001:db8::/32", "64496"], ["ftp://x.example/", "http://narrow.example/"]]]}"#;
        let bootstrap = Bootstrap::parse(json).unwrap();
        let base = |query: &str| {
            bootstrap
                .find(&query.parse::<crate::client::Query>().unwrap().target)
                .map(|(_, base)| base.to_string())
        };
        for query in ["example.com", "192.0.2.9", "2001:db8::1", "AS64496"] {
            assert_eq!(base(query).unwrap(), "http://narrow.example/");
        }
        for query in ["goodexample.com", "192.0.3.1", "AS70000"] {
            assert_eq!(base(query).unwrap(), "https://wide.example/");
        }
        assert_eq!(
            ["example.org", "com", "198.51.100.1", "AS70001"].map(base),
            [None, None, None, None]
        );
    }
}
