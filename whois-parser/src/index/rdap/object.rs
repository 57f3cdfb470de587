//! Reads the main object of an RDAP response: a domain, an IP network or an AS number (RFC 9083,
//! sections 5.3 to 5.5).

use super::json::Json;
use super::links;
use super::reader::RdapReader;
use super::redaction::Redactions;
use super::server::ServerKind;
use crate::record::Availability;
use crate::tables::attr::Attr;
use crate::value::email;
use crate::value::text::begins_with;

/// The JSON keys that hold a network's origin AS: the autonomous system that announces the
/// network's routes.
///
/// RDAP has no standard key for the origin AS, so the registries ARIN, LACNIC and registro.br each
/// use their own key.
const ORIGINS: [&str; 3] = ["arin_originas0_originautnums", "lacnic_originAutnum", "nicbr_autnum"];

impl RdapReader<'_> {
    /// Writes a domain, IP network or AS to the index. Adds a warning for any other kind of object.
    pub(super) fn object(&mut self, object: Json<'_>) {
        let redactions = Redactions::of(object);
        self.replaced = redactions.of_subject;
        let class = match object {
            _ if self.domain(object) => "domain",
            _ if self.addresses(object) => "ip",
            _ if self.as_numbers(object) => "autnum",
            _ => return self.warn_not_rdap(object),
        };
        let subject = self.out.subject();
        for status in object.get("status").items().flat_map(Json::items) {
            match status.text() {
                Some(status) => self.push(subject, Attr::Status, epp_name(status)),
                None => self.warn_unreadable("a status"),
            }
        }
        self.events(subject, object);
        self.nameservers(object);
        self.dnssec(object);
        self.push_all(subject, Attr::ReferralWhois, object.get("port43"));
        links::referrals(object, class).for_each(|url| self.push(subject, Attr::ReferralUrl, url));
        self.contacts(object, &redactions, ServerKind::of(object));
    }

    /// Writes the range and other fields of an IP network. Returns false if `object` is not an IP
    /// network.
    fn addresses(&mut self, object: Json<'_>) -> bool {
        let subject = self.out.subject();
        let bare = |name: &str| object.get(name).text()?.split('/').next();
        let range = match (bare("startAddress"), bare("endAddress")) {
            (Some(start), Some(end)) => format!("{start} - {end}"),
            _ if object.get("objectClassName").has("ip network") => {
                let block = object.get("cidr0_cidrs").item(0);
                let prefix = block.get("v4prefix").text().or(block.get("v6prefix").text());
                match (prefix.zip(block.get("length").text()), object.get("handle").text()) {
                    (Some((prefix, length)), _) => format!("{prefix}/{length}"),
                    (None, Some(handle)) => handle.to_owned(),
                    (None, None) => return false,
                }
            }
            _ => return false,
        };
        self.push(subject, Attr::Range, &range);
        ORIGINS.iter().for_each(|name| self.push_all(subject, Attr::Origin, object.get(name)));
        self.network(object);
        true
    }

    /// Writes the AS numbers and other fields of an autonomous system (AS). Returns false if
    /// `object` is not an autonomous system.
    fn as_numbers(&mut self, object: Json<'_>) -> bool {
        let numbers = match (object.get("startAutnum").text(), object.get("endAutnum").text()) {
            (Some(start), Some(end)) => format!("{start} - {end}"),
            (Some(start), None) => start.to_owned(),
            _ if object.get("objectClassName").has("autnum") => match object.get("handle").text() {
                Some(handle) => handle.to_owned(),
                None => return false,
            },
            _ => return false,
        };
        self.push(self.out.subject(), Attr::AsNumber, &numbers);
        self.network(object);
        true
    }

    /// Writes the fields that IP networks and autonomous systems have in common.
    fn network(&mut self, object: Json<'_>) {
        let subject = self.out.subject();
        self.push_all(subject, Attr::NetworkName, object.get("name"));
        self.push_all(subject, Attr::Country, object.get("country"));
        // RDAP has no member for the WHOIS field `descr`. APNIC puts the description in a remark
        // with the title "description". RIPE puts it in the first remark, without a title.
        let remarks = || object.get("remarks").items();
        let titled = remarks().find(|remark| remark.get("title").has("description"));
        let untitled = || {
            let first = remarks().next().filter(|remark| remark.members().count() == 1)?;
            let line = first.get("description").texts().next()?;
            let is_a_name = line.starts_with(char::is_alphanumeric) && !line.contains([':', '@']);
            (is_a_name && ServerKind::of(object) == ServerKind::Ripe).then_some(first)
        };
        if let Some(remark) = titled.or_else(untitled) {
            self.push_all(subject, Attr::Description, remark.get("description"));
        }
        let mut lines = remarks().flat_map(|remark| remark.get("description").texts());
        if let Some(address) = lines.find_map(email::find_in_abuse_remark) {
            self.push(subject, Attr::AbuseEmail, &address);
        }
    }

    /// Writes the name and ID of a domain. Returns false if `object` is not a domain.
    fn domain(&mut self, object: Json<'_>) -> bool {
        let class = object.get("objectClassName");
        let Some(name) = name_of(object).filter(|_| class.is_null() || class.has("domain")) else {
            return false;
        };
        let subject = self.out.subject();
        self.push(subject, Attr::Domain, name);
        self.push_all(subject, Attr::DomainId, object.get("handle"));
        self.set_verdict(Availability::Registered);
        true
    }

    fn nameservers(&mut self, object: Json<'_>) {
        let subject = self.out.subject();
        // Registries that run the FRED software list name servers in the extension `fred_nsset`.
        let of_set = object.get("fred_nsset").get("nameservers");
        for server in object.get("nameservers").objects().chain(of_set.objects()) {
            let Some(name) =
                name_of(server).or(server.text()).or_else(|| server.get("name").text())
            else {
                self.warn_unreadable("a name server");
                continue;
            };
            self.push(subject, Attr::Nameserver, name);
            // The member can be `ipAddresses`, `ipV4Addresses` or similar. Its value is an array,
            // or an object of arrays such as `{"v4": [...], "v6": [...]}`.
            for (_, addresses) in server.members().filter(|(name, _)| begins_with(name, "ip")) {
                self.push_all(subject, Attr::NameserverAddress, addresses);
                for (_, list) in addresses.items().flat_map(Json::members) {
                    self.push_all(subject, Attr::NameserverAddress, list);
                }
            }
        }
    }

    fn dnssec(&mut self, object: Json<'_>) {
        let secure = object.get("secureDNS").item(0);
        let keys = [secure.get("dsData"), secure.get("keyData"), object.get("fred_keyset")];
        let has_keys = keys.iter().any(|list| list.items().next().is_some());
        if let Some(signed) = secure.get("delegationSigned").text().or(has_keys.then_some("true")) {
            self.push(self.out.subject(), Attr::Dnssec, signed);
        }
    }
}

fn name_of(object: Json<'_>) -> Option<&str> {
    let name = |member: &str| object.get(member).text().filter(|name| !name.is_empty());
    name("ldhName").or_else(|| name("unicodeName"))
}

/// Converts an RDAP status to the name that WHOIS uses for it. WHOIS takes its status names from
/// EPP, the protocol between registrars and registries.
///
/// RDAP and EPP use different words for only two statuses (RFC 8056). This function changes
/// `active` to `ok`, and `associated` to `linked`.
///
/// All other statuses are returned unchanged, because most differ from EPP only in spaces and
/// letter case. For example, RDAP has `client hold`, and EPP has `clientHold`.
fn epp_name(status: &str) -> &str {
    if status.eq_ignore_ascii_case("active") {
        "ok"
    } else if status.eq_ignore_ascii_case("associated") {
        "linked"
    } else {
        status
    }
}
