//! Classifies a label from the words that it contains.
//!
//! Each known word has one or more bit flags, which describe its meaning. For example, the words in
//! `Admin Email` have the flags `ADMIN` and `EMAIL`. So that label means the email address of the
//! administrative contact.

use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::tables::labels::*;

/// What a label says about its value, or about the lines below it.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum LabelKind {
    /// A label such as `Domain Name`, whose value says what the response is about. The value is a
    /// domain, an IP range or an AS (autonomous system) number.
    Subject(Attr),
    /// A field that only a domain or network can have, such as `Name Server`.
    SubjectField(Attr),
    /// A field that can describe either a domain or a contact, such as `Created` or `Status`.
    SharedField(Attr),
    /// A field of a contact, such as `Name`, `Address` or `Phone`.
    ContactField(Attr),
    /// A label that names only a contact's role, such as `Registrant:`. Without a value, the line
    /// can be a heading. With a value, such as `Registrant: Example Ltd`, the line holds the
    /// contact's name or ID.
    Role,
    /// A label such as `Registrant Details`. Without a value, the line is a heading. With a value,
    /// the line holds a piece of the contact's name and address.
    RoleDetails,
    /// A heading such as `Contact Information`, which does not state the contact's role.
    ///
    /// The parser reports the contact below this heading as the administrative contact. That role
    /// fits best, because an administrative contact is the person to contact on behalf of the
    /// registrant.
    PublicContact,
    /// A label whose value is a contact's ID. For example, `admin-c: AB123` means that the contact
    /// with the ID `AB123` is the administrative contact.
    Reference,
    /// `contact:`, whose value can be a contact's ID, a name or a role.
    Contact,
    /// `Contact Type:`, whose value may be a role.
    ContactType,
    /// The label `DNS:`. Its value is usually a name server, but some registries use it for the
    /// ASCII form of the domain, such as `xn--bcher-kva.example`.
    Dns,
    /// A label that starts an extra database record in the response, such as `route:` for an IP
    /// route. Records of contacts do not use this variant.
    Object(ObjectKind),
    /// A heading above the fields of the domain or network, such as `Domain Information`.
    SubjectHeading,
    /// The label `source:`. It ends each record in RPSL, the text format that the RIPE registry and
    /// some other registries use.
    RpslSource,
    /// The label `remarks:`. Its value is usually free text. Directly below a name server, the
    /// value can be the IP address of that name server.
    Remark,
    /// A recognized field that the parser does not use.
    Ignored,
    /// An unrecognized label. The parser keeps the line as plain text, because the line may be a
    /// message from the server.
    Unknown,
}

/// The kind of a record that a server prints in addition to the queried record. For example, the
/// record of a domain may be followed by a record for each name server.
///
/// A contact's record is represented by `Owner::ContactObject` or `Owner::Party` instead.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum ObjectKind {
    /// A name server's own record, which starts with `Server Name:`.
    Host,
    /// A record that lists the domain's name servers (`nsset:`). If the record names a technical
    /// contact, the parser reports that contact as a technical contact of the domain.
    ServerSet,
    /// An incident response team (`irt:`), which receives abuse reports.
    Irt,
    Other,
}

const DATES: WordFlags = CREATED | UPDATED | EXPIRES;
const ADDRESS: WordFlags = STREET | CITY | ZIP | STATE | COUNTRY;
const NUMBERS: WordFlags = RANGE | AS_NUMBER | ORIGIN | NET_NAME;
const OBJECTS: WordFlags = HOST_OBJECT | SERVER_SET | IRT | OTHER_OBJECT | SOURCE;

/// The combined flags of all the words in a label.
#[derive(Clone, Copy)]
struct Flags(WordFlags);

impl Flags {
    fn any(self, wanted: WordFlags) -> bool {
        self.0 & wanted != 0
    }

    fn only(self, allowed: WordFlags) -> bool {
        self.0 & !allowed == 0
    }
}

/// Classifies a label. `flags` holds the meanings of the label's words, one bit for each meaning.
///
/// For example, the flags `ADMIN | EMAIL` result in `ContactField(Attr::Email)` and `Roles::ADMIN`.
pub(super) fn from_flags(flags: WordFlags) -> (LabelKind, Roles) {
    match classify(Flags(flags)) {
        kind @ (LabelKind::SharedField(_)
        | LabelKind::ContactField(_)
        | LabelKind::Role
        | LabelKind::RoleDetails
        | LabelKind::Reference) => (kind, roles(flags)),
        kind => (kind, Roles::NONE),
    }
}

fn roles(flags: WordFlags) -> Roles {
    match flags & ROLES {
        roles if roles & OTHER_ROLE != 0 => Roles::OTHER,
        RESELLER => Roles::RESELLER,
        PROVIDER => Roles::PROVIDER,
        roles if roles & (RESELLER | PROVIDER) != 0 => Roles::OTHER,
        roles if roles & ABUSE != 0 => Roles::ABUSE,
        // Some registries list the registrar's technical staff as the domain's technical contact.
        roles if roles == REGISTRAR | TECH => Roles::TECH,
        roles if roles & REGISTRAR != 0 && roles != REGISTRAR => Roles::OTHER,
        _ => Roles::of(flags),
    }
}

fn classify(words: Flags) -> LabelKind {
    let is_registration_date =
        words.any(REGISTRATION) && words.only(REGISTRATION | DATE | DOMAIN | NAME);
    if words.0 == REMARK {
        LabelKind::Remark
    } else if words.0 == 0 || words.any(UNRELATED | REMARK) {
        LabelKind::Unknown
    } else if words.any(CREATED) && words.any(ADDRESS) && words.only(CREATED | ADDRESS | ROLES) {
        // In `Registered Address`, the word "registered" does not mean a creation date.
        classify_contact(Flags(words.0 & !CREATED))
    } else if words.any(RELEASED) {
        classify_release(words)
    } else if words.any(DATES) || is_registration_date {
        classify_date(words)
    } else if words.any(WHOIS | REFERRAL) {
        classify_referral(words)
    } else if words.any(NUMBERS | OBJECTS | KEY | DNSSEC) {
        classify_technical(words)
    } else if words.any(NAMESERVER | SERVER | DNS | IP) {
        classify_nameserver(words)
    } else if words.0 & !INFO == DATE {
        LabelKind::SubjectHeading
    } else if words.any(BY | DATE) {
        LabelKind::Unknown
    } else if words.any(DOMAIN | REGISTRATION | NETWORK) && !words.any(ROLES) {
        classify_subject(words)
    } else {
        classify_contact(words)
    }
}

fn classify_release(words: Flags) -> LabelKind {
    if words.only(RELEASED | DATE | DOMAIN | NAME) {
        LabelKind::SubjectField(Attr::Released)
    } else {
        LabelKind::Unknown
    }
}

fn classify_date(words: Flags) -> LabelKind {
    let attr = if words.any(UPDATED) { Attr::Updated } else { Attr::Created };
    if !words.only(DATES | REGISTRATION | DATE | DOMAIN | NAME | INFO | CONTACT | ROLES) {
        LabelKind::Unknown
    } else if words.any(EXPIRES) {
        match words.0 & (ROLES | CONTACT) {
            0 => LabelKind::SubjectField(Attr::Expires),
            REGISTRAR => LabelKind::SubjectField(Attr::RegistrarExpires),
            _ => LabelKind::Ignored,
        }
    } else if words.any(DOMAIN) && !words.any(ROLES) {
        LabelKind::SubjectField(attr)
    } else if words.any(CONTACT) && !words.any(ROLES) {
        LabelKind::ContactField(attr)
    } else {
        LabelKind::SharedField(attr)
    }
}

fn classify_referral(words: Flags) -> LabelKind {
    if words.any(URL) && words.any(REFERRAL) {
        LabelKind::SubjectField(Attr::ReferralUrl)
    } else if words.only(WHOIS | REFERRAL | SERVER | REGISTRAR) {
        LabelKind::SubjectField(Attr::ReferralWhois)
    } else {
        LabelKind::Unknown
    }
}

fn classify_technical(words: Flags) -> LabelKind {
    match words.0 & !(DOMAIN | INFO | STATUS) {
        RANGE => LabelKind::Subject(Attr::Range),
        AS_NUMBER => LabelKind::Subject(Attr::AsNumber),
        ORIGIN => LabelKind::SubjectField(Attr::Origin),
        NET_NAME => LabelKind::SubjectField(Attr::NetworkName),
        DNSSEC => LabelKind::SharedField(Attr::Dnssec),
        SOURCE => LabelKind::RpslSource,
        HOST_OBJECT => LabelKind::Object(ObjectKind::Host),
        SERVER_SET => LabelKind::Object(ObjectKind::ServerSet),
        IRT => LabelKind::Object(ObjectKind::Irt),
        OTHER_OBJECT => LabelKind::Object(ObjectKind::Other),
        _ if words.any(KEY) && words.only(KEY | DNSSEC | INFO | DOMAIN) => {
            LabelKind::SubjectField(Attr::DnsKey)
        }
        _ => LabelKind::Unknown,
    }
}

fn classify_nameserver(words: Flags) -> LabelKind {
    if words.any(ROLES) {
        LabelKind::Unknown
    } else if words.any(IP | STREET) {
        LabelKind::SubjectField(Attr::NameserverAddress)
    } else if words.0 == DNS {
        LabelKind::Dns
    } else if words.only(NAMESERVER | SERVER | DNS | NAME | DOMAIN | INFO) {
        LabelKind::SubjectField(Attr::Nameserver)
    } else if words.any(ID) {
        LabelKind::Object(ObjectKind::Other)
    } else {
        LabelKind::Unknown
    }
}

fn classify_subject(words: Flags) -> LabelKind {
    match words.0 & !(DOMAIN | REGISTRATION | NETWORK | NAME) {
        INFO => LabelKind::SubjectHeading,
        STATUS | STATE => LabelKind::SubjectField(Attr::Status),
        _ if words.any(NETWORK) => LabelKind::Unknown,
        0 => LabelKind::Subject(Attr::Domain),
        ID => LabelKind::SubjectField(Attr::DomainId),
        _ => LabelKind::Unknown,
    }
}

fn classify_contact(words: Flags) -> LabelKind {
    let has_role = words.any(ROLES);
    match words.0 & !(ROLES | DOMAIN | CONTACT | INFO) {
        0 if has_role && words.any(INFO) => LabelKind::RoleDetails,
        0 if has_role => LabelKind::Role,
        rest if has_role && rest & !ID == REFERENCE => LabelKind::Reference,
        0 if words.any(CONTACT) && words.any(INFO) => LabelKind::PublicContact,
        0 if words.any(CONTACT) => LabelKind::Contact,
        0 => LabelKind::SubjectHeading,
        TYPE if words.any(CONTACT) && !has_role => LabelKind::ContactType,
        NAME if words.any(REGISTRANT) && words.any(DOMAIN) => LabelKind::Role,
        rest if rest & !STATE == STATUS && !has_role && !words.any(CONTACT) => {
            LabelKind::SharedField(Attr::Status)
        }
        rest if rest & (TYPE | STATUS) != 0 => LabelKind::Unknown,
        rest => {
            contact_attr(Flags(rest), has_role).map_or(LabelKind::Unknown, LabelKind::ContactField)
        }
    }
}

fn contact_attr(words: Flags, has_role: bool) -> Option<Attr> {
    const BY_PRECEDENCE: [(WordFlags, Attr); 13] = [
        (EMAIL, Attr::Email),
        (FAX, Attr::Fax),
        (PHONE, Attr::Phone),
        (URL, Attr::Url),
        (ZIP, Attr::Zip),
        (COUNTRY, Attr::Country),
        (CITY, Attr::City),
        (STATE, Attr::State),
        (STREET, Attr::Street),
        (IANA, Attr::IanaId),
        (GIVEN, Attr::GivenName),
        (FAMILY, Attr::FamilyName),
        (DESCRIPTION, Attr::Description),
    ];
    if let Some((_, attr)) = BY_PRECEDENCE.iter().find(|(wanted, _)| words.any(*wanted)) {
        Some(*attr)
    } else if words.any(ORG) {
        // An organization's ID or code is a tax or company number, and not a registry's contact ID.
        (!words.any(ID | CODE)).then_some(Attr::Organization)
    } else if words.any(ID) || words.0 == CODE && has_role {
        Some(Attr::Id)
    } else {
        words.any(NAME | PERSON).then_some(Attr::Name)
    }
}
