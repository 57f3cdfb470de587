//! Whether the name is taken. `available` needs the registry's word, and no sign of a record.

use super::notes;
use crate::index::{Attr, Index, Part, Roles};
use crate::record::Availability::{self, Available, Registered, Reserved, Unknown};
use crate::tables::statuses::EPP;
use crate::value::host::leading_host;
use crate::value::sentence::{self, weightier};
use crate::value::text::{Content, content, has_digit};

pub(crate) fn read(index: &Index) -> Availability {
    let Some(registry) = index.parts().next() else { return Unknown };
    let by_status = registry.root().values(Attr::Status).map(status_verdict).fold(None, weightier);
    match index.verdict {
        // An RDAP 404 may explain that the name is reserved, or not this server's to know.
        Some(Available) => weightier(Some(Available), notes::verdict(registry)).unwrap_or(Unknown),
        Some(Registered) if by_status == Some(Reserved) => Reserved,
        Some(by_code) => by_code,
        None if registry.root().has(Attr::Range) || registry.root().has(Attr::AsNumber) => {
            Registered
        }
        None if index.parts().any(has_record) => match by_status {
            Some(Reserved) => Reserved,
            Some(Available) => Unknown,
            _ => Registered,
        },
        None if by_status == Some(Registered) => Registered,
        None => match weightier(by_status, notes::verdict(registry)) {
            // A status that we cannot read may well be that of a taken name.
            Some(Available) if by_status.is_none() && registry.root().has(Attr::Status) => Unknown,
            verdict => verdict.unwrap_or(Unknown),
        },
    }
}

fn status_verdict(status: &str) -> Option<Availability> {
    EPP.prefix(status)
        .map(|_| Registered)
        .or_else(|| sentence::bare_verdict(status))
        .or_else(|| sentence::verdict(status))
        .or_else(|| {
            // One word of a list can show that a name is taken, but not that it is free.
            status.split(',').find_map(|item| {
                sentence::bare_verdict(item).filter(|verdict| *verdict == Registered)
            })
        })
}

/// Whether the part holds something that only a registration has.
fn has_record(part: Part<'_>) -> bool {
    let root = part.root();
    let is_dated =
        [Attr::Created, Attr::Expires].into_iter().any(|attr| root.values(attr).any(has_digit));
    let has_party = || {
        let parties = [Roles::REGISTRAR, Roles::REGISTRANT, Roles::ADMIN, Roles::TECH]
            .into_iter()
            .flat_map(|role| part.with_role(role));
        parties
            .flat_map(|entity| entity.fields())
            .any(|(_, value)| content(value) != Content::Blank)
    };
    is_dated
        || root.values(Attr::Nameserver).any(|value| leading_host(value).is_some())
        || root.has(Attr::Domain) && (root.has(Attr::DomainId) || has_party())
}
