//! Decides what it means when a server's record omits the name servers or the locks.
//!
//! For example, a record without name servers has two possible causes. Either someone removed the
//! domain's name servers, or this server never lists name servers. `check` must report a change
//! only if they were removed.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use whois_parser::client::{Part, Protocol};
use whois_parser::{Availability, Parser};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StoredProtocol {
    Rdap,
    Whois,
}

impl StoredProtocol {
    pub(super) fn of(part: &Part) -> Self {
        if part.protocol() == Protocol::Whois { Self::Whois } else { Self::Rdap }
    }
}

pub(super) struct ServerRecord {
    pub(super) protocol: StoredProtocol,
    pub(super) record: Parser,
    /// True if the record is known to list all of the domain's statuses. `check` needs the full
    /// list to conclude that a domain is unlocked. For example, an RDAP record without a `status`
    /// member says nothing about locks, so this field is false.
    pub(super) lists_statuses: bool,
    /// Whether an empty list of name servers means that the domain has none.
    pub(super) lists_nameservers: bool,
    /// Whether the RDAP server says, in a notice, that it truncated the record.
    ///
    /// Notices about data that is hidden on purpose do not count, because many servers put them in
    /// every record. Their `type` contains "authorization" or "policy", as in
    /// `object truncated due to authorization`.
    pub(super) is_truncated: bool,
}

impl ServerRecord {
    /// Returns `None` unless `part` is the complete record of a registered domain.
    pub(super) fn of(part: &Part) -> Option<Self> {
        let (text, record) = (part.text(), part.parser());
        if !part.is_whole()
            || record.availability() != Availability::Registered
            || record.network().is_some()
        {
            return None;
        }
        // A record without name servers does not prove that the domain has none. Either of these
        // does prove it:
        //
        // - The status is `inactive`.
        // - The record has a DNSSEC entry. That entry normally comes after the name servers, so
        //   they were not cut off.
        let is_inactive = record.status().iter().any(|status| status == "inactive");
        let (has_statuses, has_dnssec) = (!record.status().is_empty(), record.dnssec().is_some());
        if part.protocol() == Protocol::Whois {
            return Some(Self {
                protocol: StoredProtocol::Whois,
                // Some registries list no status for an unlocked domain. Name servers normally
                // follow the statuses, so their presence shows that no status was cut off.
                lists_statuses: has_statuses || !record.nameservers().is_empty(),
                lists_nameservers: is_inactive
                    || has_dnssec
                    || text.contains("No name servers listed"),
                is_truncated: false,
                record,
            });
        }
        let json: Value = serde_json::from_str(&text).unwrap_or_default();
        let truncations = truncations(&json);
        let is_withholding =
            |kind: &String| kind.contains("authorization") || kind.contains("policy");
        Some(Self {
            protocol: StoredProtocol::Rdap,
            lists_statuses: has_statuses || json["status"].is_array() && truncations.is_empty(),
            lists_nameservers: is_inactive || has_dnssec && truncations.is_empty(),
            is_truncated: !truncations.iter().all(is_withholding),
            record,
        })
    }
}

/// Finds the RDAP notices and remarks that say that the record is truncated (RFC 9083, section
/// 10.2.1). Returns their `type` members in lower case, such as
/// `object truncated due to authorization`.
fn truncations(json: &Value) -> Vec<String> {
    let notes =
        ["notices", "remarks"].into_iter().filter_map(|name| json[name].as_array()).flatten();
    let kinds = notes.filter_map(|note| Some(note["type"].as_str()?.to_lowercase()));
    kinds.filter(|kind| kind.contains("truncated")).collect()
}
