//! Reads RDAP JSON (RFC 9083) into the same index as WHOIS text.

use super::fields::{Attr, Roles};
use super::writer::{EntityId, Writer};
use crate::record::Availability;
use crate::tables::labels::{Notions, WORDS};
use crate::tables::phrases::REDACTIONS;
use serde_json::Value;

/// More than any chain of referrals gives.
const MAX_DOCUMENTS: usize = 16;

const ROLES: [(&str, Roles); 6] = [
    ("registrant", Roles::REGISTRANT),
    ("administrative", Roles::ADMIN),
    ("technical", Roles::TECH),
    ("billing", Roles::BILLING),
    ("registrar", Roles::REGISTRAR),
    ("abuse", Roles::ABUSE),
];

struct Reader<'a> {
    /// The values, which the index's spans point into.
    text: &'a mut String,
    out: &'a mut Writer,
    /// The roles that RFC 9537's `redacted` member names, and those that have an entity.
    redacted: Roles,
    present: Roles,
}

/// Several documents in a row are the registry's and then the registrar's.
pub(super) fn read(json: &str, text: &mut String, out: &mut Writer) {
    for (place, document) in serde_json::Deserializer::from_str(json)
        .into_iter::<Value>()
        .take(MAX_DOCUMENTS)
        .enumerate()
    {
        match (place, document) {
            (0, Ok(document)) => read_document(&document, text, out),
            (0, Err(error)) => {
                return out.warnings.push(format!("the JSON cannot be read: {error}"));
            }
            (_, Ok(document)) => {
                out.begin_part();
                read_document(&document, text, out);
            }
            // A shell prompt may follow.
            (_, Err(_)) => return,
        }
    }
}

fn read_document(document: &Value, text: &mut String, out: &mut Writer) {
    let mut reader = Reader { text, out, redacted: Roles::NONE, present: Roles::NONE };
    let object = match list(&document["domainSearchResults"]) {
        [only] => only,
        _ => document,
    };
    for notice in list(&document["notices"]) {
        reader.push(
            reader.out.root(),
            Attr::Notice,
            &strings(&notice["description"]).collect::<Vec<_>>().join(" "),
        );
    }
    if !document["errorCode"].is_null() {
        return reader.error(document);
    }
    if reader.subject(object).is_none() {
        return reader
            .out
            .warnings
            .push("the JSON is no RDAP domain, IP network, AS number or error".to_owned());
    }
    reader.registration(object);
}

/// An array, or a lone value where a server should have sent one.
fn list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        lone => std::slice::from_ref(lone),
    }
}

fn strings(value: &Value) -> impl Iterator<Item = &str> {
    list(value).iter().filter_map(Value::as_str)
}

fn has(value: &Value, wanted: &str) -> bool {
    strings(value).any(|text| text.eq_ignore_ascii_case(wanted))
}

fn scalar(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned).or_else(|| value.as_u64().map(|number| number.to_string()))
}

impl Reader<'_> {
    fn push(&mut self, entity: EntityId, attr: Attr, value: &str) {
        let (start, value) = (self.text.len(), value.trim());
        if !value.is_empty() {
            self.text.push_str(value);
            self.out.push(entity, attr, start..self.text.len());
        }
    }

    fn push_all(&mut self, entity: EntityId, attr: Attr, value: &Value) {
        strings(value).for_each(|text| self.push(entity, attr, text));
    }

    fn error(&mut self, error: &Value) {
        let root = self.out.root();
        self.push_all(root, Attr::Note, &error["title"]);
        self.push_all(root, Attr::Note, &error["description"]);
        // Only the registry's error says anything about the name.
        if root == 0 {
            self.out.verdict = Some(match scalar(&error["errorCode"]).as_deref() {
                Some("404") => Availability::Available,
                Some("429") => Availability::Throttled,
                Some("400" | "422") => Availability::Invalid,
                _ => Availability::Unavailable,
            });
        }
    }

    fn subject(&mut self, object: &Value) -> Option<()> {
        let root = self.out.root();
        if let (Some(start), Some(end)) =
            (object["startAddress"].as_str(), object["endAddress"].as_str())
        {
            let bare = |address: &str| address.split('/').next().unwrap_or_default().to_owned();
            self.push(root, Attr::Range, &format!("{} - {}", bare(start), bare(end)));
            list(&object["arin_originas0_originautnums"])
                .iter()
                .filter_map(scalar)
                .for_each(|origin| self.push(root, Attr::Origin, &origin));
        } else if let Some(number) = scalar(&object["startAutnum"]).or_else(|| {
            scalar(&object["handle"]).filter(|_| has(&object["objectClassName"], "autnum"))
        }) {
            self.push(root, Attr::AsNumber, &number);
        } else {
            let is_domain =
                object["objectClassName"].is_null() || has(&object["objectClassName"], "domain");
            let name = object["ldhName"]
                .as_str()
                .or(object["unicodeName"].as_str())
                .filter(|_| is_domain)?;
            self.push(root, Attr::Domain, name);
            self.push_all(root, Attr::DomainId, &object["handle"]);
            if root == 0 {
                self.out.verdict = Some(Availability::Registered);
            }
            return Some(());
        }
        self.push_all(root, Attr::NetworkName, &object["name"]);
        self.push_all(root, Attr::Country, &object["country"]);
        list(&object["remarks"])
            .iter()
            .filter(|remark| has(&remark["title"], "description"))
            .for_each(|remark| self.push_all(root, Attr::Description, &remark["description"]));
        Some(())
    }

    fn registration(&mut self, object: &Value) {
        let root = self.out.root();
        for status in strings(&object["status"]) {
            // RFC 8056 renames these two; the other names are the EPP codes with spaces.
            let renamed = [("active", "ok"), ("associated", "linked")]
                .into_iter()
                .find(|(name, _)| status.eq_ignore_ascii_case(name));
            self.push(root, Attr::Status, renamed.map_or(status, |(_, code)| code));
        }
        self.events(root, object);
        for server in list(&object["nameservers"]) {
            if let Some(name) = server["ldhName"].as_str().or(server["unicodeName"].as_str()) {
                self.push(root, Attr::Nameserver, name);
                self.push_all(root, Attr::NameserverAddress, &server["ipAddresses"]["v4"]);
                self.push_all(root, Attr::NameserverAddress, &server["ipAddresses"]["v6"]);
            }
        }
        let secure = &object["secureDNS"];
        let has_keys = !list(&secure["dsData"]).is_empty() || !list(&secure["keyData"]).is_empty();
        if let Some(signed) = secure["delegationSigned"].as_bool().or(has_keys.then_some(true)) {
            self.push(root, Attr::Dnssec, if signed { "yes" } else { "no" });
        }
        self.push_all(root, Attr::ReferralWhois, &object["port43"]);
        for link in list(&object["links"]).iter().filter(|link| has(&link["rel"], "related")) {
            let is_rdap = link["type"].as_str().map_or_else(
                || strings(&link["href"]).any(|href| href.contains("/domain/")),
                |kind| kind.contains("rdap"),
            );
            if is_rdap {
                self.push_all(root, Attr::ReferralUrl, &link["href"]);
            }
        }
        self.redacted = Roles(
            list(&object["redacted"])
                .iter()
                .fold(0, |roles, entry| roles | redacted_roles(entry).0),
        );
        self.entities(object, true);
        for role in [Roles::REGISTRANT, Roles::ADMIN, Roles::TECH, Roles::BILLING] {
            if self.redacted.has(role) && !self.present.has(role) {
                let entity = self.out.entity(role);
                self.push(entity, Attr::Redacted, "removed");
            }
        }
    }

    fn events(&mut self, entity: EntityId, object: &Value) {
        // The registry's expiry comes before the registrar's.
        let actions = [
            ("registration", Attr::Created),
            ("last changed", Attr::Updated),
            ("expiration", Attr::Expires),
            ("registrar expiration", Attr::Expires),
        ];
        for (action, attr) in actions {
            for event in
                list(&object["events"]).iter().filter(|event| has(&event["eventAction"], action))
            {
                self.push_all(entity, attr, &event["eventDate"]);
            }
        }
    }

    /// A registrar's own contacts are not the domain's, but for its abuse desk.
    fn entities(&mut self, parent: &Value, are_the_subjects: bool) {
        for object in list(&parent["entities"]) {
            let stated = ROLES
                .iter()
                .filter(|(name, _)| has(&object["roles"], name))
                .fold(0, |roles, (_, role)| roles | role.0);
            let roles = Roles(if are_the_subjects { stated } else { stated & Roles::ABUSE.0 });
            if roles != Roles::NONE {
                self.entity(object, roles);
            }
            self.entities(
                object,
                are_the_subjects && roles.has(Roles::REGISTRANT) && !roles.has(Roles::REGISTRAR),
            );
        }
    }

    fn entity(&mut self, object: &Value, roles: Roles) {
        let entity = self.out.entity(roles);
        self.present.0 |= roles.0;
        self.push_all(entity, Attr::Id, &object["handle"]);
        for id in
            list(&object["publicIds"]).iter().filter(|id| has(&id["type"], "IANA Registrar ID"))
        {
            self.push(entity, Attr::IanaId, &scalar(&id["identifier"]).unwrap_or_default());
        }
        list(&object["vcardArray"][1])
            .iter()
            .for_each(|property| self.card_property(entity, property));
        list(&object["links"])
            .iter()
            .filter(|link| has(&link["rel"], "about"))
            .for_each(|link| self.push_all(entity, Attr::Url, &link["href"]));
        self.events(entity, object);
        let remarked = list(&object["remarks"])
            .iter()
            .flat_map(|remark| strings(&remark["title"]).chain(strings(&remark["type"])))
            .any(|text| REDACTIONS.occurs_in(text) || text.contains("due to authorization"));
        if remarked
            || self.redacted.has(roles)
            || ["removed", "obscured", "private"]
                .iter()
                .any(|status| has(&object["status"], status))
        {
            self.push(entity, Attr::Redacted, "redacted");
        }
    }

    /// One property of a jCard (RFC 7095): `[name, parameters, type, value]`.
    fn card_property(&mut self, entity: EntityId, property: &Value) {
        let (parameters, value) = (&property[1], &property[3]);
        match property[0].as_str().unwrap_or_default().to_ascii_lowercase().as_str() {
            "fn" => self.push_all(entity, Attr::Name, value),
            "org" => self.push_all(entity, Attr::Organization, value),
            "email" => self.push_all(entity, Attr::Email, value),
            "url" | "contact-uri" => self.push_all(entity, Attr::Url, value),
            "tel" => {
                let attr = if has(&parameters["type"], "fax") { Attr::Fax } else { Attr::Phone };
                strings(value)
                    .for_each(|number| self.push(entity, attr, number.trim_start_matches("tel:")));
            }
            "adr" => {
                let attrs = [
                    Attr::Street,
                    Attr::Street,
                    Attr::Street,
                    Attr::City,
                    Attr::State,
                    Attr::Zip,
                    Attr::Country,
                ];
                list(value)
                    .iter()
                    .zip(attrs)
                    .for_each(|(component, attr)| self.push_all(entity, attr, component));
                if !self.out.has(entity, Attr::Street) && !self.out.has(entity, Attr::City) {
                    strings(&parameters["label"])
                        .flat_map(str::lines)
                        .for_each(|line| self.push(entity, Attr::Street, line));
                }
                self.push_all(entity, Attr::Country, &parameters["cc"]);
            }
            _ => {}
        }
    }
}

/// The roles that an entry of `redacted` is about, by its name or by its path.
fn redacted_roles(entry: &Value) -> Roles {
    let names = strings(&entry["name"]["type"]).chain(strings(&entry["name"]["description"]));
    let named: Notions =
        names.flat_map(|name| WORDS.find(name)).fold(0, |notions, word| notions | word.meaning);
    let paths = || ["prePath", "postPath"].into_iter().flat_map(|key| strings(&entry[key]));
    let by_path = ROLES
        .iter()
        .filter(|(name, _)| paths().any(|path| path.contains(name)))
        .fold(0, |roles, (_, role)| roles | role.0);
    Roles(Roles::of(named).0 | by_path)
}
