//! Detects which kind of registry sent an RDAP object, because some registries use the same JSON
//! members in different ways.

use super::json::Json;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ServerKind {
    /// A domain registry or a registrar.
    Domains,
    /// RIPE, the European IP address registry. Its responses need two special rules:
    ///
    /// - RIPE uses the role `registrant` for a network's owner, but also for accounts that may only
    ///   edit the record. The owner is the entity whose ID starts with `ORG-`.
    /// - RIPE puts a network's description in a remark that has no title.
    Ripe,
    /// APNIC, the Asia-Pacific IP address registry. APNIC marks the email address for abuse reports
    /// with the parameter `"pref": "1"`.
    Apnic,
    /// Any other registry of IP addresses and AS numbers.
    OtherNumbers,
}

impl ServerKind {
    pub(super) fn of(object: Json<'_>) -> Self {
        let name = object.get("ldhName").text().or(object.get("unicodeName").text());
        let whois = object.get("port43");
        if name.is_some_and(|name| !name.trim_end_matches('.').ends_with(".arpa")) {
            Self::Domains
        } else if whois.has("whois.ripe.net") {
            Self::Ripe
        } else if whois.has("whois.apnic.net") {
            Self::Apnic
        } else {
            Self::OtherNumbers
        }
    }
}
