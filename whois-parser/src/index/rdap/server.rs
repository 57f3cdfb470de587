//! Which kind of server an object comes from, where that changes what its members mean.

use super::json::Json;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Server {
    OfDomains,
    /// Every holder has an organisation's handle, and `descr` is a remark with no title.
    Ripe,
    /// A contact's mailbox for abuse is marked by `pref`.
    Apnic,
    OfOtherNumbers,
}

impl Server {
    pub(super) fn of(object: Json<'_>) -> Self {
        let name = object.get("ldhName").text().or(object.get("unicodeName").text());
        let whois = object.get("port43");
        if name.is_some_and(|name| !name.trim_end_matches('.').ends_with(".arpa")) {
            Self::OfDomains
        } else if whois.has("whois.ripe.net") {
            Self::Ripe
        } else if whois.has("whois.apnic.net") {
            Self::Apnic
        } else {
            Self::OfOtherNumbers
        }
    }
}
