//! Detects which data an RDAP server has withheld, usually for privacy. A server can declare this
//! in three ways:
//!
//! - A `redacted` array on the main object (RFC 9537).
//! - A remark on a contact, with a title such as `REDACTED FOR PRIVACY`.
//! - A status on a contact, such as `removed`.

use super::jcard::ADDRESS;
use super::json::Json;
use crate::index::fields::AttrSet;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::tables::phrases::REDACTIONS;
use crate::tables::rdap::{REDACTED_FIELDS, ROLES, RedactedField};
use foldhash::HashMap;

/// If a contact has one of these statuses, the server has withheld some of the contact's data
/// (RFC 9083, section 10.2.2).
const WITHHELD_STATUSES: [&str; 3] = ["removed", "obscured", "private"];

/// The parsed `redacted` array of a response, which says what data the server has withheld.
///
/// The server may remove a value, or replace it with a *substitute* such as an anonymous email
/// address. This type records which contacts are affected, and which of their fields hold a
/// substitute.
#[derive(Default)]
pub(super) struct Redactions {
    /// The fields of the domain itself that hold a substitute.
    pub(super) of_subject: AttrSet,
    /// The replaced fields of each redacted contact, by the contact's roles. For example, if the
    /// server replaced the `Registrant Email`, then `Roles::REGISTRANT` is paired with a set that
    /// contains `Attr::Email`.
    ///
    /// No two entries have the same set of roles.
    by_roles: Vec<(Roles, AttrSet)>,
    /// The replaced fields of each redacted contact, by the contact's position in the `entities`
    /// array. For example, the path `$.entities[1].handle` is stored under the key 1.
    by_position: HashMap<usize, AttrSet>,
}

impl Redactions {
    pub(super) fn of(object: Json<'_>) -> Self {
        let mut redactions = Self::default();
        object.get("redacted").items().for_each(|entry| redactions.add(entry));
        redactions
    }

    /// Looks up a contact by its roles and by its position in the `entities` array. If the server
    /// did not redact the contact, returns `None`.
    ///
    /// If the server redacted the contact, returns the fields whose values were replaced, for
    /// example with an anonymous email address. If the server only removed values, the set is
    /// empty.
    pub(super) fn of_entity(&self, roles: Roles, position: Option<usize>) -> Option<AttrSet> {
        let by_roles =
            self.by_roles.iter().filter(|(stored, _)| stored.has(roles)).map(|(_, attrs)| attrs);
        let by_position = position.and_then(|position| self.by_position.get(&position));
        by_roles.chain(by_position).copied().reduce(AttrSet::with)
    }

    /// Records one entry of the `redacted` array. An entry has a name such as `Registrant Email`,
    /// and may have a JSONPath to the redacted field (RFC 9537, section 4.2).
    fn add(&mut self, entry: Json<'_>) {
        let path = entry.get("prePath").text().or(entry.get("postPath").text()).unwrap_or_default();
        let is_nested_entity = path.matches("entities").nth(1).is_some();
        if is_nested_entity {
            return;
        }
        let name = entry.get("name");
        let name =
            [name.get("type"), name.get("description"), name].into_iter().find_map(Json::text);
        let name = name.unwrap_or_default();
        let is_replaced = entry.get("method").has("replacementValue");
        let replaced = if is_replaced { fields(path, name) } else { AttrSet::default() };
        if let Some(position) = entity_position(path) {
            let known = self.by_position.entry(position).or_default();
            *known = known.with(replaced);
            return;
        }
        let roles_in =
            |text: &str| Roles::of(ROLES.find(text).fold(0, |all, role| all | role.meaning));
        let roles = Some(roles_in(name))
            .filter(|roles| *roles != Roles::NONE)
            .unwrap_or_else(|| roles_in(path));
        match self.by_roles.iter_mut().find(|(stored, _)| *stored == roles) {
            Some((_, known)) => *known = known.with(replaced),
            None if roles != Roles::NONE => self.by_roles.push((roles, replaced)),
            None if replaced.has(Attr::Id) && (path == "$.handle" || name.contains("Domain")) => {
                self.of_subject = AttrSet::of(Attr::DomainId);
            }
            None => {}
        }
    }
}

/// Returns the array position in a path: 1 for `$.entities[1].handle`.
///
/// Returns `None` for a path to a whole entity, such as `$.entities[1]`, because the server has
/// removed that entity from the array. Position 1 may now hold the next contact, and that contact
/// must not be marked as redacted.
fn entity_position(path: &str) -> Option<usize> {
    let (position, rest) = path.strip_prefix("$.entities[")?.split_once(']')?;
    position.parse().ok().filter(|_| !rest.is_empty())
}

/// Returns the kinds of field that one entry of the `redacted` array is about.
///
/// The result normally depends on the last field name in the entry's JSONPath. For example,
/// `$.entities[1].handle` results in `Attr::Id`, because a handle is a contact's ID.
///
/// If the JSONPath contains no known field name, this function uses the entry's name instead. For
/// example, `Registrant Email` results in `Attr::Email`.
fn fields(path: &str, name: &str) -> AttrSet {
    let last = |text: &str| REDACTED_FIELDS.find(text).last().map(|found| found.meaning);
    match (last(path), last(name)) {
        // The path leads to the phone number, but only the number's extension was replaced.
        (_, Some(RedactedField::Extension)) => AttrSet::default(),
        (Some(RedactedField::Address), by_name) => {
            let component = path
                .rsplit_once("[3][")
                .and_then(|(_, rest)| rest.trim_end_matches(']').parse().ok());
            match (component.and_then(|position: usize| ADDRESS.get(position)), by_name) {
                (Some(&attr), _) | (_, Some(RedactedField::One(attr))) => AttrSet::of(attr),
                _ => ADDRESS.into_iter().map(AttrSet::of).fold(AttrSet::default(), AttrSet::with),
            }
        }
        // The given name and family name repeat the full name, so they are skipped with it.
        (Some(RedactedField::One(Attr::Name)), _)
        | (None, Some(RedactedField::One(Attr::Name))) => AttrSet::of(Attr::Name)
            .with(AttrSet::of(Attr::GivenName))
            .with(AttrSet::of(Attr::FamilyName)),
        (Some(RedactedField::One(attr)), _) | (None, Some(RedactedField::One(attr))) => {
            AttrSet::of(attr)
        }
        _ => AttrSet::default(),
    }
}

/// Returns true if the entity says that some of its data is withheld. It can say so in its
/// `remarks`, `status` or `redacted` member.
pub(super) fn is_withheld(entity: Json<'_>) -> bool {
    let is_remarked = |remark: Json<'_>| {
        let mut texts = remark.get("title").texts().chain(remark.get("type").texts());
        texts.any(|text| is_truncation(text) || REDACTIONS.occurs_in(text))
    };
    let statuses = entity.get("status");
    entity.get("remarks").items().any(is_remarked)
        || WITHHELD_STATUSES.iter().any(|status| statuses.has(status))
        || entity.get("redacted").items().next().is_some()
}

/// Returns true if the `type` of a remark or notice says that the server omitted data (RFC 9083,
/// section 10.2.1). An example is `object truncated due to authorization`.
pub(super) fn is_truncation(kind: &str) -> bool {
    kind.split(' ').any(|word| word.eq_ignore_ascii_case("truncated"))
}
