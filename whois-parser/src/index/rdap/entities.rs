//! Reads RDAP entities, which are the contacts and the registrar (RFC 9083, section 5.1).
//!
//! An entity can contain other entities. For example, the registrar's entity may contain an entity
//! with the role `technical`. That is the registrar's technical contact, and not the domain's.
//!
//! These entities are added to the index:
//!
//! - Entities that the domain or network lists directly.
//! - Contacts that are nested inside the registrant.
//! - An abuse contact, reseller or registrant that is nested inside the registrar.
//! - For a network, an abuse contact that is nested inside any entity.

use super::json::Json;
use super::reader::RdapReader;
use super::redaction::{self, Redactions};
use super::server::ServerKind;
use super::{jcard, links};
use crate::index::fields::AttrSet;
use crate::index::handles::is_organization_handle;
use crate::index::roles::Roles;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::tables::phrases::ABUSE_WORDS;
use crate::tables::rdap::ROLES;
use crate::value::email;
use crate::value::text::{contains, excerpt};

const CONTACTS: [Roles; 4] = [Roles::REGISTRANT, Roles::ADMIN, Roles::TECH, Roles::BILLING];
/// The roles that the parser accepts for an entity that is nested inside the registrar's entity.
/// Other roles, such as `technical`, describe the registrar's own staff.
///
/// The registrant role is accepted because a registrar has no registrant of its own. A nested
/// registrant must therefore be the domain's registrant.
const ROLES_UNDER_REGISTRAR: Roles = Roles::ABUSE.with(Roles::RESELLER).with(Roles::REGISTRANT);

impl RdapReader<'_> {
    /// Writes all contacts of a domain or network to the index.
    ///
    /// If the `redacted` array says that the server removed a whole contact, this method writes an
    /// empty contact that is marked as redacted. This shows users that the contact was withheld.
    pub(super) fn contacts(
        &mut self,
        object: Json<'_>,
        redactions: &Redactions,
        server: ServerKind,
    ) {
        let mut present = Roles::NONE;
        for (position, member) in entities_of(object).enumerate() {
            present = present.with(self.listed_entity(member, Some(position), redactions, server));
        }
        for role in CONTACTS {
            if redactions.of_entity(role, None).is_some() && !present.has(role) {
                let entity = self.out.entity(role);
                self.push(entity, Attr::Redacted, "removed");
            }
        }
        // Some servers put the registrar's IANA ID on the domain, and not on the registrar's
        // entity.
        if let Some(number) = iana_id(object) {
            self.replaced = redactions.of_entity(Roles::REGISTRAR, None).unwrap_or_default();
            let registrar = self.out.entity(Roles::REGISTRAR);
            self.push(registrar, Attr::IanaId, number);
        }
    }

    /// Writes one element of the `entities` array of a domain or network to the index. Returns the
    /// roles of that entity.
    ///
    /// Some servers wrap all contacts in one outer entity, which has no roles and no contact data.
    /// This method skips the outer entity, and writes the contacts inside it.
    fn listed_entity(
        &mut self,
        member: Json<'_>,
        position: Option<usize>,
        redactions: &Redactions,
        server: ServerKind,
    ) -> Roles {
        let roles = self.roles(member, server);
        let is_a_wrapper =
            roles == Roles::NONE && !has_roles_member(member) && card_of(member).is_null();
        if is_a_wrapper {
            let inner = entities_of(member)
                .map(|inner| self.listed_entity(inner, None, redactions, server));
            return inner.fold(Roles::NONE, Roles::with);
        }
        let redaction = redactions.of_entity(roles, position);
        self.replaced = redaction.unwrap_or_default();
        if let Some(entity) = self.entity(member, roles, server).filter(|_| redaction.is_some()) {
            self.push(entity, Attr::Redacted, "redacted");
        }
        self.replaced = AttrSet::default();
        self.inner_entities(member, roles, server);
        roles
    }

    /// Writes the contacts that are nested inside the entity `parent`.
    ///
    /// Skips nested contacts that have nothing to do with the domain or network. For example, the
    /// registrar's own technical contact is skipped. The registrar's abuse contact is written,
    /// because it receives complaints about the domain.
    fn inner_entities(&mut self, parent: Json<'_>, parent_roles: Roles, server: ServerKind) {
        for member in entities_of(parent) {
            let stated = stated_roles(member);
            let roles = match server {
                _ if parent_roles.has(Roles::REGISTRAR) && is_implicit_abuse_contact(member) => {
                    Roles::ABUSE
                }
                _ if parent_roles.has(Roles::REGISTRAR) => {
                    self.roles(member, server).intersection(ROLES_UNDER_REGISTRAR)
                }
                ServerKind::Domains if parent_roles.has(Roles::REGISTRANT) => CONTACTS
                    .into_iter()
                    .map(|role| stated.intersection(role))
                    .fold(Roles::NONE, Roles::with),
                ServerKind::Domains => Roles::NONE,
                _ if parent_roles.has(Roles::REGISTRANT) => self.roles(member, server),
                _ => stated.intersection(Roles::ABUSE),
            };
            self.entity(member, roles, server);
            self.inner_entities(member, roles, server);
        }
    }

    /// Returns the roles of an RDAP entity.
    ///
    /// Some servers omit the role of a domain's registrar. This method therefore treats an entity
    /// without a role as the registrar if the entity has either of these:
    ///
    /// - An IANA ID, which is the number that identifies an accredited registrar.
    /// - Contact data of its own, and a nested abuse contact.
    ///
    /// Any other entity without a role is skipped. If that entity has a name, an email address or
    /// an ID, this method adds a warning.
    fn roles(&mut self, object: Json<'_>, server: ServerKind) -> Roles {
        let roles = stated_roles(object);
        if roles == Roles::REGISTRANT && is_maintainer(object, server) {
            return Roles::NONE;
        }
        if roles != Roles::NONE || has_roles_member(object) {
            return roles;
        }
        let has_abuse_contact =
            || entities_of(object).any(|inner| stated_roles(inner).has(Roles::ABUSE));
        let card = card_of(object);
        if server == ServerKind::Domains
            && (iana_id(object).is_some() || !card.is_null() && has_abuse_contact())
        {
            return Roles::REGISTRAR;
        }
        let name = ["fn", "org", "email"].into_iter().find_map(|name| jcard::value_of(card, name));
        match name.or(object.get("handle").text()) {
            Some(name) => {
                self.warn(format!("the contact {} has no role, and is left out", excerpt(name)))
            }
            None if !object.is_object() => self.warn_unreadable("an entity"),
            None => {}
        }
        Roles::NONE
    }

    /// Writes one RDAP entity, such as a contact, to the index. If `roles` is empty, writes nothing
    /// and returns `None`.
    fn entity(&mut self, object: Json<'_>, roles: Roles, server: ServerKind) -> Option<EntityId> {
        if roles == Roles::NONE {
            return None;
        }
        let entity = self.out.entity(roles);
        self.push_all(entity, Attr::Id, object.get("handle"));
        let card = card_of(object);
        if card.is_null() && object.members().any(|(name, _)| name.starts_with("jsc")) {
            self.warn_unreadable("a contact's JSContact card");
        }
        self.card(entity, card, server);
        links::websites(object).for_each(|url| self.push(entity, Attr::Url, url));
        self.push_all(entity, Attr::Url, object.get("url"));
        self.push_all(entity, Attr::Url, object.get("contactUri"));
        if roles.has(Roles::REGISTRAR) {
            self.push(entity, Attr::IanaId, iana_id(object).unwrap_or_default());
            self.push_all(self.out.subject(), Attr::ReferralWhois, object.get("port43"));
        }
        self.events(entity, object);
        if redaction::is_withheld(object) {
            self.push(entity, Attr::Redacted, "redacted");
        }
        Some(entity)
    }
}

fn entities_of(object: Json<'_>) -> impl Iterator<Item = Json<'_>> {
    object.get("entities").or(|| object.get("entity")).objects()
}

fn card_of(object: Json<'_>) -> Json<'_> {
    object.get("vcardArray").or(|| object.get("vcard"))
}

fn iana_id(object: Json<'_>) -> Option<&str> {
    let is_iana = |kind: &str| contains(kind, "iana");
    let id =
        object.get("publicIds").items().find(|id| id.get("type").text().is_some_and(is_iana))?;
    id.get("identifier").text()
}

fn has_roles_member(object: Json<'_>) -> bool {
    object.get("roles").texts().next().is_some()
}

/// Returns the roles in the entity's `roles` array. If the array is missing or empty, returns the
/// roles in the `role` property of the entity's contact card (jCard).
fn stated_roles(object: Json<'_>) -> Roles {
    let names = object.get("roles");
    let in_card = || jcard::value_of(card_of(object), "role");
    let names = names.texts().chain(names.texts().next().is_none().then(in_card).flatten());
    let flags = names.flat_map(|name| ROLES.find(name)).map(|found| found.meaning);
    Roles::of(flags.fold(0, |all, role| all | role))
}

/// Returns true if the entity is a maintainer: an account that may edit a network's record.
///
/// IP address registries such as RIPE list maintainers with the role `registrant`. Without this
/// check, the parser would report a maintainer as the owner of the network.
fn is_maintainer(object: Json<'_>, server: ServerKind) -> bool {
    let Some(handle) = object.get("handle").text() else { return false };
    if server == ServerKind::Domains || is_organization_handle(handle) {
        return false;
    }
    let card = card_of(object);
    match jcard::value_of(card, "fn") {
        Some(name) => {
            name.eq_ignore_ascii_case(handle) && jcard::value_of(card, "kind") != Some("org")
        }
        None => {
            let has_mnt = handle.split('-').any(|word| word.eq_ignore_ascii_case("mnt"));
            has_mnt || server == ServerKind::Ripe
        }
    }
}

/// Returns true if the entity has no role, but looks like a contact for abuse reports. For example,
/// its email address is `abuse@example.com`, or its name is `Abuse Desk`.
fn is_implicit_abuse_contact(object: Json<'_>) -> bool {
    let value = |name: &str| jcard::value_of(card_of(object), name);
    !has_roles_member(object)
        && (value("email").is_some_and(email::is_for_abuse)
            || value("fn").is_some_and(|name| ABUSE_WORDS.occurs_in(name)))
}
