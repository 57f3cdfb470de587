//! RDAP entities (RFC 9083, section 5.1).
//!
//! A role is relative to the object that holds the entity. So an entity counts for the subject if
//! the subject or its holder lists it, and a registrar adds only its abuse desk and its reseller.

use super::json::Json;
use super::redaction::{self, Redactions};
use super::server::Server;
use super::{Reader, jcard};
use crate::index::fields::Attr;
use crate::index::handles::is_organization_handle;
use crate::index::roles::Roles;
use crate::index::writer::EntityId;
use crate::tables::rdap::ROLES;
use crate::value::text::excerpt;

const CONTACTS: [Roles; 4] = [Roles::REGISTRANT, Roles::ADMIN, Roles::TECH, Roles::BILLING];
const OF_A_REGISTRAR: Roles = Roles::ABUSE.with(Roles::RESELLER);

impl Reader<'_> {
    pub(super) fn contacts(&mut self, object: Json<'_>, server: Server) {
        let redactions = Redactions::of(object);
        let mut present = Roles::NONE;
        for (place, member) in entities_of(object).enumerate() {
            let roles = self.roles(member, server);
            present = present.with(roles);
            if let Some(entity) = self.entity(member, roles, server)
                && (redactions.roles.has(roles) || redactions.places.contains(&place))
            {
                self.push(entity, Attr::Redacted, "redacted");
            }
            self.inner_entities(member, roles, server);
        }
        for role in CONTACTS {
            if redactions.roles.has(role) && !present.has(role) {
                let entity = self.out.entity(role);
                self.push(entity, Attr::Redacted, "removed");
            }
        }
    }

    fn inner_entities(&mut self, parent: Json<'_>, parents_roles: Roles, server: Server) {
        for member in entities_of(parent) {
            let stated = stated_roles(member);
            let roles = match server {
                _ if parents_roles.has(Roles::REGISTRAR) => stated.among(OF_A_REGISTRAR),
                Server::OfDomains if parents_roles.has(Roles::REGISTRANT) => CONTACTS
                    .into_iter()
                    .map(|role| stated.among(role))
                    .fold(Roles::NONE, Roles::with),
                Server::OfDomains => Roles::NONE,
                _ if parents_roles.has(Roles::REGISTRANT) => self.roles(member, server),
                _ => stated.among(Roles::ABUSE),
            };
            self.entity(member, roles, server);
            self.inner_entities(member, roles, server);
        }
    }

    /// What an entity is to the subject.
    fn roles(&mut self, object: Json<'_>, server: Server) -> Roles {
        let roles = stated_roles(object);
        if roles == Roles::REGISTRANT && is_maintainer(object, server) {
            return Roles::NONE;
        }
        if object.get("roles").texts().next().is_none()
            && let Some(name) = jcard::value_of(object.get("vcardArray"), "fn")
        {
            self.warn(format!("the contact {} has no role, and is left out", excerpt(name)));
        }
        roles
    }

    /// Writes an entity, unless it has no role that counts.
    fn entity(&mut self, object: Json<'_>, roles: Roles, server: Server) -> Option<EntityId> {
        if roles == Roles::NONE {
            return None;
        }
        let entity = self.out.entity(roles);
        self.push_all(entity, Attr::Id, object.get("handle"));
        for id in object.get("publicIds").items() {
            if id.get("type").text().is_some_and(|kind| kind.to_ascii_lowercase().contains("iana"))
            {
                self.push_all(entity, Attr::IanaId, id.get("identifier"));
            }
        }
        self.card(entity, object.get("vcardArray"), server);
        for link in object.get("links").items().filter(|link| link.get("rel").has("about")) {
            self.push_all(entity, Attr::Url, link.get("href"));
        }
        self.push_all(entity, Attr::Url, object.get("url"));
        self.events(entity, object);
        if redaction::is_withheld(object) {
            self.push(entity, Attr::Redacted, "redacted");
        }
        Some(entity)
    }
}

fn entities_of(object: Json<'_>) -> impl Iterator<Item = Json<'_>> {
    object.get("entities").items().flat_map(Json::items)
}

fn stated_roles(object: Json<'_>) -> Roles {
    let notions = object.get("roles").texts().filter_map(|name| ROLES.whole(name));
    Roles::of(notions.fold(0, |all, role| all | role))
}

/// An RPSL database lists the maintainers of an object as its registrants.
fn is_maintainer(object: Json<'_>, server: Server) -> bool {
    let Some(handle) = object.get("handle").text() else { return false };
    if server == Server::OfDomains || is_organization_handle(handle) {
        return false;
    }
    let card = object.get("vcardArray");
    match jcard::value_of(card, "fn") {
        Some(name) => {
            name.eq_ignore_ascii_case(handle) && jcard::value_of(card, "kind") != Some("org")
        }
        None => {
            let has_mark = handle.split('-').any(|word| word.eq_ignore_ascii_case("mnt"));
            has_mark || server == Server::Ripe
        }
    }
}
