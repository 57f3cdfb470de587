//! What was seen and could not be read.

use super::dates::{Calendar, DATES};
use crate::index::{Attr, Entity, Index};
use crate::value::address_range::range;
use crate::value::date::{self, Reading};
use crate::value::text::excerpt;

/// So that a hostile answer cannot make the warnings the bulk of its record.
const MAX_WARNINGS: usize = 32;

pub(crate) fn read(index: &Index, server: Option<&str>) -> Vec<String> {
    let mut warnings = index.warnings.clone();
    if warnings.is_empty()
        && index.parts().all(|part| part.entities().all(|entity| entity.fields().next().is_none()))
    {
        warnings.push("the answer is empty".to_owned());
    }
    for part in index.parts() {
        let calendar = Calendar::new(part, server);
        let has_dates = |entity: &Entity<'_>| {
            DATES.iter().any(|attr| entity.has(*attr)) || entity.has(Attr::Range)
        };
        let fields = part.entities().enumerate().filter(|(_, entity)| has_dates(entity)).flat_map(
            |(place, entity)| entity.fields().map(move |(attr, text)| (place == 0, attr, text)),
        );
        let unread = fields.filter_map(|(is_own, attr, text)| {
            let problem = match attr {
                Attr::Range if range(text).is_none() => "is no range of addresses",
                _ if !DATES.contains(&attr) => return None,
                _ => match date::read(text) {
                    Reading::Unreadable if is_own => "is no date that can be read",
                    Reading::YearLast { .. } if calendar.read(text).is_none() => {
                        "is ambiguous: nothing shows the order of day and month"
                    }
                    _ => return None,
                },
            };
            let property = match attr {
                Attr::Created => "created_on",
                Attr::Updated => "updated_on",
                Attr::Expires => "expires_on",
                _ => "network",
            };
            Some(format!(
                "{}{property}: {} {problem}",
                if is_own { "" } else { "a contact's " },
                excerpt(text)
            ))
        });
        warnings.extend(unread.take(MAX_WARNINGS.saturating_sub(warnings.len())));
    }
    warnings
}
