//! RDAP roles and event actions (RFC 9083, section 10.2), including non-standard spellings.

use super::attr::Attr;
use super::labels::{ABUSE, ADMIN, BILLING, REGISTRANT, REGISTRAR, RESELLER, TECH, WordFlags};
use super::trie::{Trie, trie};

pub(crate) static ROLES: Trie<WordFlags> = trie!(
    WordFlags,
    [
        (REGISTRANT, "registrant, holder, owner"),
        (ADMIN, "administrative, admin, administrator"),
        (TECH, "technical, tech"),
        (BILLING, "billing"),
        (REGISTRAR, "registrar, sponsoring registrar"),
        (ABUSE, "abuse"),
        (RESELLER, "reseller"),
    ]
);

#[derive(Clone, Copy)]
pub(crate) enum Event {
    Registration,
    Reregistration,
    Change,
    Expiration,
    /// The date on which the paid period ends. Some registries keep the domain for a while after
    /// this date.
    ///
    /// The parser uses this date as `expires_on` only if the answer has no `expiration` event.
    SoftExpiration,
    RegistrarExpiration,
    Deletion,
    Release,
    /// A known event that the record has no field for, such as a transfer.
    Other,
}

/// Maps the `eventAction` of an RDAP event to its meaning.
///
/// The action "last update of RDAP database" is omitted on purpose, because it describes the
/// server's database and not the domain.
pub(crate) static EVENTS: Trie<Event> = trie!(
    Event,
    [
        (
            Event::Registration,
            "registration, registered, creation, created, create, registration date, creation date"
        ),
        (Event::Reregistration, "reregistration, reinstantiation"),
        (
            Event::Change,
            "last changed, last change, last update, last updated, last modified, last modification, changed, updated, \
        update, modified, modification, updated date"
        ),
        (
            Event::Expiration,
            "expiration, expiry, expires, expire, expired, expiration date, expiry date, registry expiration, registry expiry"
        ),
        (
            Event::RegistrarExpiration,
            "registrar expiration, registrar expiry, registrar expiration date, registrar registration expiration, \
        registrar registration expiration date"
        ),
        (Event::SoftExpiration, "soft expiration, soft expiry, soft expiration date"),
        (Event::Other, "transfer, locked, unlocked"),
        (Event::Deletion, "deletion"),
        (Event::Release, "release, release date, out of quarantine"),
    ]
);

#[derive(Clone, Copy)]
pub(crate) enum RedactedField {
    One(Attr),
    Address,
    /// The extension of a phone number.
    Extension,
}

/// Maps a word such as `email` to the field that it names.
///
/// An RDAP answer can list its hidden fields in an array called `redacted` (RFC 9537). Each entry
/// has a name and a JSON path, which the parser searches for these words. For example, the name
/// "Registrant Email" refers to the email field.
pub(crate) static REDACTED_FIELDS: Trie<RedactedField> = trie!(
    RedactedField,
    [
        (RedactedField::One(Attr::Id), "handle, id"),
        (RedactedField::One(Attr::IanaId), "public ids, public id, iana id"),
        (RedactedField::One(Attr::Name), "fn, name"),
        (RedactedField::One(Attr::Organization), "org, organization, organisation"),
        (RedactedField::One(Attr::Email), "email"),
        (RedactedField::One(Attr::Phone), "tel, voice, phone"),
        (RedactedField::One(Attr::Fax), "fax"),
        (RedactedField::One(Attr::Street), "street"),
        (RedactedField::One(Attr::City), "city"),
        (RedactedField::One(Attr::State), "state, province, region"),
        (RedactedField::One(Attr::Zip), "postal code"),
        (RedactedField::One(Attr::Country), "country, cc"),
        (RedactedField::Address, "adr"),
        (RedactedField::Extension, "ext, extension"),
    ]
);
