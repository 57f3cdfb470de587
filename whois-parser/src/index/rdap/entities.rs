//! RDAP entities (RFC 9083, section 5.1), and what was withheld of them (RFC 9537).

use super::json::Json;
use super::{Reader, jcard};
use crate::index::fields::Attr;
use crate::index::handles::is_organization_handle;
use crate::index::roles::Roles;
use crate::tables::labels::Notions;
use crate::tables::phrases::REDACTIONS;
use crate::tables::rdap::ROLES;
use crate::value::text::excerpt;

const CONTACTS: [Roles; 4] = [Roles::REGISTRANT, Roles::ADMIN, Roles::TECH, Roles::BILLING];

/// RFC 9083, section 10.2.2.
const WITHHELD_STATUSES: [&str; 3] = ["removed", "obscured", "private"];

/// Which roles count in a list of entities.
#[derive(Clone, Copy, PartialEq)]
enum Parent {
    /// The subject or its holder, whose contacts are the subject's.
    Subject,
    /// A registrar's own contacts are not the domain's, but for its abuse desk and its reseller.
    Other,
}

struct Contacts {
    /// The roles that the `redacted` member names, and those that have an entity.
    redacted: Roles,
    present: Roles,
    database: Database,
}

#[derive(Clone, Copy, PartialEq)]
enum Database {
    OfDomains,
    OfNumbers,
    /// One of numbers, in which every holder has an organisation's handle.
    Ripe,
}

impl Database {
    fn of(object: Json<'_>) -> Self {
        let name = object.get("ldhName").text().or(object.get("unicodeName").text());
        if name.is_some_and(|name| !name.trim_end_matches('.').ends_with(".arpa")) {
            Self::OfDomains
        } else if object.get("port43").has("whois.ripe.net") {
            Self::Ripe
        } else {
            Self::OfNumbers
        }
    }
}

impl Reader<'_> {
    pub(super) fn contacts(&mut self, object: Json<'_>) {
        let redacted = object.get("redacted").items().map(redacted_roles);
        let mut contacts = Contacts {
            redacted: redacted.fold(Roles::NONE, Roles::with),
            present: Roles::NONE,
            database: Database::of(object),
        };
        self.entities(object, Parent::Subject, &mut contacts);
        for role in CONTACTS {
            if contacts.redacted.has(role) && !contacts.present.has(role) {
                let entity = self.out.entity(role);
                self.push(entity, Attr::Redacted, "removed");
            }
        }
    }

    fn entities(&mut self, parent_object: Json<'_>, parent: Parent, contacts: &mut Contacts) {
        for object in parent_object.get("entities").items().flat_map(Json::items) {
            let roles = match parent {
                Parent::Subject => self.roles(object, contacts.database),
                Parent::Other => stated_roles(object).among(Roles::ABUSE.with(Roles::RESELLER)),
            };
            if roles != Roles::NONE {
                contacts.present = contacts.present.with(roles);
                self.entity(object, roles, contacts.redacted);
            }
            let is_holder = roles.has(Roles::REGISTRANT) && !roles.has(Roles::REGISTRAR);
            let as_parent = if is_holder { Parent::Subject } else { Parent::Other };
            self.entities(object, as_parent, contacts);
        }
    }

    /// What an entity is to the subject.
    fn roles(&mut self, object: Json<'_>, database: Database) -> Roles {
        let roles = stated_roles(object);
        if roles == Roles::REGISTRANT && is_maintainer(object, database) {
            return Roles::NONE;
        }
        if object.get("roles").texts().next().is_none()
            && let Some(name) = jcard::value_of(object.get("vcardArray"), "fn")
        {
            self.warn(format!("the contact {} has no role, and is left out", excerpt(name)));
        }
        roles
    }

    fn entity(&mut self, object: Json<'_>, roles: Roles, redacted: Roles) {
        let entity = self.out.entity(roles);
        self.push_all(entity, Attr::Id, object.get("handle"));
        for id in object.get("publicIds").items() {
            if id.get("type").text().is_some_and(|kind| kind.to_ascii_lowercase().contains("iana"))
            {
                self.push_all(entity, Attr::IanaId, id.get("identifier"));
            }
        }
        self.card(entity, object.get("vcardArray"));
        for link in object.get("links").items().filter(|link| link.get("rel").has("about")) {
            self.push_all(entity, Attr::Url, link.get("href"));
        }
        self.push_all(entity, Attr::Url, object.get("url"));
        self.events(entity, object);
        if redacted.has(roles) || says_it_is_withheld(object) {
            self.push(entity, Attr::Redacted, "redacted");
        }
    }
}

fn stated_roles(object: Json<'_>) -> Roles {
    let notions = object.get("roles").texts().filter_map(|name| ROLES.whole(name));
    Roles::of(notions.fold(0, |all, role| all | role))
}

/// An RPSL database lists the maintainers of an object as its registrants.
fn is_maintainer(object: Json<'_>, database: Database) -> bool {
    let Some(handle) = object.get("handle").text() else { return false };
    if database == Database::OfDomains || is_organization_handle(handle) {
        return false;
    }
    match jcard::value_of(object.get("vcardArray"), "fn") {
        Some(name) => name.eq_ignore_ascii_case(handle),
        None => {
            let has_mark = handle.split('-').any(|word| word.eq_ignore_ascii_case("mnt"));
            has_mark || database == Database::Ripe
        }
    }
}

fn says_it_is_withheld(object: Json<'_>) -> bool {
    let is_remarked = |remark: Json<'_>| {
        let mut texts = remark.get("title").texts().chain(remark.get("type").texts());
        texts.any(|text| text.contains("due to authorization") || REDACTIONS.occurs_in(text))
    };
    object.get("remarks").items().any(is_remarked)
        || WITHHELD_STATUSES.iter().any(|status| object.get("status").has(status))
}

/// The roles that an entry of `redacted` is about, by its name or by its path (RFC 9537, 4.2).
fn redacted_roles(entry: Json<'_>) -> Roles {
    let name = entry.get("name");
    let texts = [
        name.get("type"),
        name.get("description"),
        name,
        entry.get("prePath"),
        entry.get("postPath"),
    ];
    let found = texts.into_iter().filter_map(Json::text).flat_map(|text| ROLES.find(text));
    Roles::of(found.fold(0, |all: Notions, role| all | role.meaning))
}
