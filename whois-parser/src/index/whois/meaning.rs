//! What a label means, given the notions of its words.

use crate::index::fields::{Attr, Roles};
use crate::tables::labels::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A field of the registration, wherever it stands.
    Own(Attr),
    /// A field of whatever the label's role or the surrounding block is about.
    Relative(Attr),
    /// A role alone: a heading, or with a value a name or a handle.
    Role,
    /// `contact:` or `Contact Type:`, whose value may name a role.
    Contact,
    /// The first line of an object that is no contact.
    Object,
    /// A heading that ends the block before it, such as `Domain Information`.
    Heading,
    /// The line that closes an RPSL object.
    Source,
    /// About the server or its database.
    Ignored,
}

#[inline]
pub(super) fn roles(notions: Notions) -> Roles {
    match notions & ROLES {
        roles if roles & BYSTANDER != 0 => Roles::BYSTANDER,
        roles if roles & ABUSE != 0 => Roles::ABUSE,
        // Some registries list the registrar's technicians as the domain's.
        roles if roles == REGISTRAR | TECH => Roles::TECH,
        roles if roles & REGISTRAR != 0 && roles != REGISTRAR => Roles::BYSTANDER,
        _ => Roles::of(notions),
    }
}

#[inline]
pub(super) fn of(notions: Notions) -> Meaning {
    use Meaning::{Ignored, Own, Relative};
    let any = |wanted: Notions| notions & wanted != 0;
    let only = |allowed: Notions| notions & !allowed == 0;
    let role = any(ROLES);

    if any(CREATED | UPDATED | EXPIRES)
        || any(REGISTRATION) && only(REGISTRATION | DATE | DOMAIN | NAME)
    {
        let attr = if any(UPDATED) { Attr::Updated } else { Attr::Created };
        return match () {
            () if !only(
                CREATED
                    | UPDATED
                    | EXPIRES
                    | REGISTRATION
                    | DATE
                    | DOMAIN
                    | NAME
                    | INFO
                    | CONTACT
                    | ROLES,
            ) =>
            {
                Ignored
            }
            () if any(EXPIRES) && any(ROLES & !REGISTRAR) => Ignored,
            () if any(EXPIRES) => Own(Attr::Expires),
            () if any(DOMAIN) && !role => Own(attr),
            () => Relative(attr),
        };
    }
    if any(WHOIS | REFERRAL) {
        return match () {
            () if any(URL) && any(REFERRAL) => Own(Attr::ReferralUrl),
            () if only(WHOIS | REFERRAL | SERVER | REGISTRAR) => Own(Attr::ReferralWhois),
            () => Ignored,
        };
    }
    if any(RANGE
        | AS_NUMBER
        | ORIGIN
        | NET_NAME
        | KEY
        | DNSSEC
        | HOST_OBJECT
        | SERVER_SET
        | OTHER_OBJECT
        | SOURCE)
    {
        return match notions & !(DOMAIN | INFO | STATUS) {
            RANGE => Own(Attr::Range),
            AS_NUMBER => Own(Attr::AsNumber),
            ORIGIN => Own(Attr::Origin),
            NET_NAME => Own(Attr::NetworkName),
            DNSSEC => Relative(Attr::Dnssec),
            SOURCE => Meaning::Source,
            HOST_OBJECT | SERVER_SET | OTHER_OBJECT => Meaning::Object,
            _ if any(KEY) && only(KEY | DNSSEC | INFO | DOMAIN) => Own(Attr::DnsKey),
            _ => Ignored,
        };
    }
    if any(NAMESERVER | SERVER | DNS | IP) {
        return match () {
            () if role => Ignored,
            () if any(IP | STREET) => Own(Attr::NameserverAddress),
            () if only(NAMESERVER | SERVER | DNS | NAME | DOMAIN | INFO) => Own(Attr::Nameserver),
            () if any(ID) => Meaning::Object,
            () => Ignored,
        };
    }
    if any(BY | DATE) {
        return Ignored;
    }
    if !role && any(DOMAIN | REGISTRATION) {
        return match notions & !(DOMAIN | REGISTRATION | NAME) {
            0 => Own(Attr::Domain),
            ID => Own(Attr::DomainId),
            STATUS | STATE => Own(Attr::Status),
            INFO => Meaning::Heading,
            _ => Ignored,
        };
    }
    match notions & !(ROLES | DOMAIN | CONTACT | INFO) {
        rest if role && (rest == 0 || rest & !ID == REFERENCE) => Meaning::Role,
        0 | TYPE if any(CONTACT) && !role => Meaning::Contact,
        0 => Meaning::Heading,
        NAME if any(REGISTRANT) && any(DOMAIN) => Meaning::Role,
        rest => contact_attr(rest, role).map_or(Ignored, Relative),
    }
}

fn contact_attr(notions: Notions, has_role: bool) -> Option<Attr> {
    const PARTS: [(Notions, Attr); 14] = [
        (TYPE | STATUS, Attr::Status),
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
    match PARTS.iter().find(|(wanted, _)| notions & wanted != 0) {
        Some((_, Attr::Status)) => {
            (notions & !STATE == STATUS && !has_role).then_some(Attr::Status)
        }
        Some((_, attr)) => Some(*attr),
        // An organisation's number is a tax or trade number, and no handle.
        None if notions & ORG != 0 => (notions & (ID | CODE) == 0).then_some(Attr::Organization),
        None if notions & ID != 0 || notions == CODE && has_role => Some(Attr::Id),
        None => (notions & (NAME | PERSON) != 0).then_some(Attr::Name),
    }
}
