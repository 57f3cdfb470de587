//! The public data types that hold a parsed answer.

mod condition;
pub(crate) mod expiry_warning;
mod moment;

pub use condition::{Condition, Meaning};
pub use moment::{Moment, ParseMomentError};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// All the fields of a parsed WHOIS or RDAP answer.
///
/// Create a record with [`Parser::record`](crate::Parser::record). If the answer does not state a
/// value, the field is `None` or an empty list. A record owns its data, is `Send` and `Sync`, and
/// can be serialized with serde.
///
/// An answer can contain two replies: one from the registry, which runs the TLD, and one from the
/// registrar, which sold the domain. The record combines them.
///
/// If both the registry and the registrar replied, the record takes the availability, dates,
/// statuses and name servers from the registry's reply. If the registry omits a value, the record
/// takes that value from the registrar's reply.
///
/// ```
/// use whois_parser::Parser;
///
/// let record = Parser::new("Domain: example.it\nExpire Date: 2031-04-21\n").record();
/// assert_eq!(record.domain.as_deref(), Some("example.it"));
/// assert_eq!(serde_json::to_value(&record)?["expires_on"], "2031-04-21");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    /// Whether the domain is registered or available. If the query failed, this field holds the
    /// kind of failure, such as `Throttled` for a rate limit.
    pub availability: Availability,
    /// The domain name in lower-case ASCII. An internationalized name is in Punycode.
    pub domain: Option<String>,
    /// The domain name in Unicode, such as `bücher.example` for `xn--bcher-kva.example`.
    pub domain_unicode: Option<String>,
    /// The ID that the registry assigned to this registration.
    pub domain_id: Option<String>,
    /// The domain's statuses, such as `clientHold`.
    ///
    /// The parser converts each status to its standard code, so `client hold` becomes `clientHold`.
    /// A status that has no standard code keeps the registry's wording. The codes come from EPP
    /// (RFC 5731), the protocol that registrars use to manage domains.
    pub status: Vec<String>,
    /// The date on which the domain was registered.
    pub created_on: Option<Moment>,
    /// The date on which the registration was last changed.
    pub updated_on: Option<Moment>,
    /// The date on which the registration expires.
    pub expires_on: Option<Moment>,
    /// The company through which the domain is registered.
    pub registrar: Option<Registrar>,
    /// The people or organizations that hold the domain.
    pub registrant_contacts: Vec<Contact>,
    /// The administrative contacts.
    pub admin_contacts: Vec<Contact>,
    /// The technical contacts.
    pub technical_contacts: Vec<Contact>,
    /// The billing contacts.
    pub billing_contacts: Vec<Contact>,
    /// The domain's name servers, in the order in which the response lists them.
    pub nameservers: Vec<Nameserver>,
    /// Whether the domain is signed with DNSSEC.
    pub dnssec: Option<bool>,
    /// The network, if the answer is about an IP address or an AS number.
    pub network: Option<Network>,
    /// The server's legal notice. Each paragraph of the notice is on one line.
    pub disclaimer: Option<String>,
    /// The next WHOIS server to ask for more details, if the answer names one. This is usually the
    /// registrar's server. The format is `HOST` or `HOST:PORT`.
    pub referral_whois: Option<String>,
    /// The URL that the answer refers to for more details.
    pub referral_url: Option<String>,
    /// Warnings about anything in the answer that could not be read, such as an ambiguous date. The
    /// parser reports at most 32 warnings. If the client had problems fetching the answer, the list
    /// also includes those problems.
    pub warnings: Vec<String>,
    /// The message from the server that explains `availability`, such as
    /// `No match for "EXAMPLE.COM".` This field is always `None` for a registered domain.
    pub reason: Option<String>,
    /// The expiry date according to the registrar, the company that sold the domain. This field is
    /// `None` if the registrar states no date, or if its date agrees with `expires_on`.
    ///
    /// This date often differs from `expires_on` after an automatic renewal. The registry adds a
    /// year immediately, but the registrar may keep the old date until its customer pays.
    pub registrar_expires_on: Option<Moment>,
    /// The date on which the registry will delete the domain or make it available again.
    pub released_on: Option<Moment>,
    /// The name of the company that sold the domain on the registrar's behalf.
    pub reseller: Option<String>,
}

/// Whether a domain is registered or available. Other variants describe a failed query, such as
/// `Throttled` for a rate limit.
///
/// `Display` and serde both write the name of the variant in lower case.
///
/// ```
/// use whois_parser::{Availability, Parser};
///
/// let record = Parser::new("Query rate limit exceeded.").record();
/// assert_eq!(record.availability, Availability::Throttled);
/// assert_eq!(record.availability.to_string(), "throttled");
/// assert_eq!(record.reason.as_deref(), Some("Query rate limit exceeded."));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Availability {
    /// The answer shows that the domain or network is registered.
    Registered,
    /// The registry says that the domain is not registered. This does not guarantee that you can
    /// buy the domain.
    ///
    /// The parser trusts a "no match" message only from the domain's registry. If the parser cannot
    /// tell which server sent the answer, it assumes that the server is the registry. To name the
    /// server, call [`Parser::with_server`](crate::Parser::with_server).
    Available,
    /// The registry has reserved or blocked the domain, or its policy prohibits the name.
    Reserved,
    /// The server rejected the query because it is not a valid name.
    Invalid,
    /// The server refused the query because of a rate limit. Try again later.
    Throttled,
    /// The server could not answer: it failed, refused the query, has been retired, or does not
    /// serve this TLD.
    ///
    /// "Unavailable" describes the server. The domain may or may not be registered.
    Unavailable,
    /// The answer does not show whether the domain is registered. For example, the answer is empty.
    ///
    /// The result is also `Unknown` if a server other than the domain's registry replies "not
    /// found". That server may have no data about the domain even if the domain is registered.
    #[default]
    Unknown,
}

/// Writes the same lower-case word that is used in JSON, such as `registered`.
impl fmt::Display for Availability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The company through which a domain is registered.
///
/// ```
/// use whois_parser::Parser;
///
/// let text = "Domain: example.com\nRegistrar: Example Names\nRegistrar IANA ID: 9999\n";
/// let registrar = Parser::new(text).record().registrar.unwrap();
/// assert_eq!(registrar.name.as_deref(), Some("Example Names"));
/// assert_eq!(registrar.id.as_deref(), Some("9999"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Registrar {
    /// The number that IANA has assigned to the registrar, such as `9999`. If the answer has no
    /// IANA number, this field holds the ID that the domain's registry uses for the registrar.
    pub id: Option<String>,
    /// The name under which the registrar does business. If the answer has the registrar's ID but
    /// no name, this field may hold the ID instead.
    pub name: Option<String>,
    /// The registrar's legal name, if the answer states it separately.
    pub organization: Option<String>,
    /// The registrar's website.
    pub url: Option<String>,
    /// The email address for abuse reports.
    pub abuse_email: Option<String>,
    /// The phone number for abuse reports.
    pub abuse_phone: Option<String>,
    /// The general email address.
    pub email: Option<String>,
    /// The general phone number.
    pub phone: Option<String>,
}

/// A person or organization named in a registration, such as the registrant or a technical contact.
///
/// Many servers hide personal data behind a notice such as `REDACTED FOR PRIVACY`. The hidden field
/// is then `None`, and [`redacted`](Self::redacted) is true.
///
/// A field is also `None` if the answer has a placeholder such as `N/A`, or an error message such
/// as `contact not found`. These values do not set `redacted`, because the server is not hiding
/// anything.
///
/// A privacy service is a company that registers a domain in its own name to hide the real owner.
/// If the owner uses a privacy service, the contact has the service's name.
///
/// ```
/// use whois_parser::Parser;
///
/// let text = "Domain: example.com\n\
///             Registrant Name: REDACTED FOR PRIVACY\n\
///             Registrant Country: Germany\n";
/// let record = Parser::new(text).record();
/// let contact = &record.registrant_contacts[0];
/// assert_eq!(contact.name, None);
/// assert!(contact.redacted);
/// assert_eq!(contact.country_code.as_deref(), Some("DE"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Contact {
    /// The registry's ID for this contact, also called a handle, such as `AB123-EXAMPLE`.
    pub id: Option<String>,
    /// The name of the person, or of a role such as "Hostmaster".
    pub name: Option<String>,
    /// The name of the organization.
    pub organization: Option<String>,
    /// The street address, with its lines joined by commas. This field also holds the city, state
    /// or postal code if the parser cannot reliably separate them from the street.
    pub address: Option<String>,
    /// The city.
    pub city: Option<String>,
    /// The postal code.
    pub zip: Option<String>,
    /// The state or province.
    pub state: Option<String>,
    /// The country's name, if the answer states a name and not only a code.
    pub country: Option<String>,
    /// The two-letter ISO 3166-1 country code, taken from the answer or derived from the country's
    /// name. It can also be `EU` or `XK` (Kosovo).
    pub country_code: Option<String>,
    /// The phone number, in the format that the answer uses.
    pub phone: Option<String>,
    /// The fax number, in the format that the answer uses.
    pub fax: Option<String>,
    /// The email address.
    pub email: Option<String>,
    /// The URL of a website or a contact form.
    pub url: Option<String>,
    /// The date on which the contact was created.
    pub created_on: Option<Moment>,
    /// The date on which the contact was last changed.
    pub updated_on: Option<Moment>,
    /// True if the server withheld at least one field of this contact.
    pub redacted: bool,
}

/// A name server, with any IP addresses that the answer lists for it.
///
/// ```
/// use whois_parser::Parser;
///
/// let text = "Domain: example.com\nnserver: NS1.EXAMPLE.NET [192.0.2.1]\n";
/// let record = Parser::new(text).record();
/// assert_eq!(record.nameservers[0].name, "ns1.example.net");
/// assert_eq!(record.nameservers[0].ipv4[0].to_string(), "192.0.2.1");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Nameserver {
    /// The host name in lower-case ASCII, without a trailing dot.
    pub name: String,
    /// The server's IPv4 addresses, sorted.
    pub ipv4: Vec<Ipv4Addr>,
    /// The server's IPv6 addresses, sorted.
    pub ipv6: Vec<Ipv6Addr>,
}

/// A block of IP addresses, or an autonomous system (AS).
///
/// If an answer lists several nested blocks of addresses, this is the smallest block.
///
/// If you ask the wrong registry about an IP address, it may return a placeholder instead of real
/// data. In that case, the `Network` has a range of addresses, but no organization, country or
/// abuse email. [`Record::warnings`] has a warning about the placeholder.
///
/// ```
/// use whois_parser::Parser;
///
/// let text = "inetnum: 192.0.2.0 - 192.0.2.255\nnetname: EXAMPLE-NET\ncountry: NL\n";
/// let network = Parser::new(text).record().network.unwrap();
/// assert_eq!(network.cidrs, ["192.0.2.0/24"]);
/// assert_eq!(network.name.as_deref(), Some("EXAMPLE-NET"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Network {
    /// The first IP address of the block.
    pub start: Option<IpAddr>,
    /// The last IP address of the block.
    pub end: Option<IpAddr>,
    /// The number of the autonomous system (AS). For a block of IP addresses, this is the AS that
    /// announces the route to the block (the origin AS).
    pub asn: Option<u32>,
    /// The network's name in the registry, such as `EXAMPLE-NET`.
    pub name: Option<String>,
    /// The organization that holds the network. If the answer names no organization, the parser may
    /// use the first line of the network's description instead.
    pub organization: Option<String>,
    /// The two-letter ISO 3166-1 code of the network's country.
    pub country_code: Option<String>,
    /// The email address for reporting abuse, such as spam, that comes from this network.
    ///
    /// If this block of IP addresses has no abuse email, the parser looks at the larger blocks in
    /// the answer that contain this block. It tries the smallest block first.
    pub abuse_email: Option<String>,
    /// The block's IP addresses in CIDR notation, such as `192.0.2.0/24`. Some ranges need several
    /// CIDR blocks. The list is as short as possible.
    pub cidrs: Vec<String>,
    /// The last AS number, if the answer is about a range of AS numbers. The `asn` field holds the
    /// first number.
    pub asn_end: Option<u32>,
}
