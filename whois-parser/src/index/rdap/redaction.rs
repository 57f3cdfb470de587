//! What a server says that it has withheld: by RFC 9537's `redacted`, by a remark or by a status.

use super::json::Json;
use crate::index::roles::Roles;
use crate::tables::phrases::REDACTIONS;
use crate::tables::rdap::ROLES;
use foldhash::HashSet;

/// RFC 9083, section 10.2.2.
const WITHHELD_STATUSES: [&str; 3] = ["removed", "obscured", "private"];

/// The entities that the `redacted` member is about.
pub(super) struct Redactions {
    pub(super) roles: Roles,
    /// Places in the subject's list of entities.
    pub(super) places: HashSet<usize>,
}

impl Redactions {
    pub(super) fn of(object: Json<'_>) -> Self {
        let mut redactions = Self { roles: Roles::NONE, places: HashSet::default() };
        object.get("redacted").items().for_each(|entry| redactions.add(entry));
        redactions
    }

    /// An entry has a name, and may have a JSONPath (RFC 9537, section 4.2).
    fn add(&mut self, entry: Json<'_>) {
        let path = entry.get("prePath").text().or(entry.get("postPath").text()).unwrap_or_default();
        let is_of_anothers_contact = path.matches("entities").nth(1).is_some();
        if is_of_anothers_contact {
            return;
        }
        let place =
            path.strip_prefix("$.entities[").and_then(|rest| rest.split_once(']')?.0.parse().ok());
        // The place of an entity that was removed is now another's.
        if let Some(place) = place.filter(|_| !path.ends_with(']') || path.contains("].")) {
            self.places.insert(place);
            return;
        }
        let name = entry.get("name");
        let names =
            [name.get("type"), name.get("description"), name].into_iter().filter_map(Json::text);
        for role in names.chain([path]).flat_map(|text| ROLES.find(text)) {
            self.roles = self.roles.with(Roles::of(role.meaning));
        }
    }
}

/// Whether an entity says so itself.
pub(super) fn is_withheld(entity: Json<'_>) -> bool {
    let is_remarked = |remark: Json<'_>| {
        let mut texts = remark.get("title").texts().chain(remark.get("type").texts());
        texts.any(|text| is_truncation(text) || REDACTIONS.occurs_in(text))
    };
    entity.get("remarks").items().any(is_remarked)
        || WITHHELD_STATUSES.iter().any(|status| entity.get("status").has(status))
        || entity.get("redacted").items().next().is_some()
}

/// Whether the type of a remark or a notice says that data is left out (RFC 9083, section 10.2.1).
pub(super) fn is_truncation(kind: &str) -> bool {
    kind.split(' ').any(|word| word.eq_ignore_ascii_case("truncated"))
}
