//! Reads the dates of a domain, network or contact from RDAP's `events` array (RFC 9083, section
//! 4.5).
//!
//! For example, `{"eventAction": "expiration", "eventDate": "2031-04-21T00:00:00Z"}` becomes the
//! expiry date.

use super::json::Json;
use super::reader::RdapReader;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::tables::rdap::{EVENTS, Event};
use crate::value::date;
use crate::value::text::excerpt;
use jiff::tz::Offset;

impl RdapReader<'_> {
    pub(super) fn events(&mut self, entity: EntityId, object: Json<'_>) {
        let (mut deleted, mut registered_again, mut soft_expiry) = (None, None, None);
        for event in object.get("events").objects() {
            let Some(action) = event.get("eventAction").text() else {
                self.warn_unreadable("an event");
                continue;
            };
            let Some((action, date)) = EVENTS.whole(action).zip(event.get("eventDate").text())
            else {
                if action.contains("expir") {
                    self.warn_unreadable(&format!("the event {}", excerpt(action)));
                }
                continue;
            };
            match action {
                Event::Registration => self.push(entity, Attr::Created, date),
                Event::Change => self.push(entity, Attr::Updated, date),
                Event::Expiration => self.push(entity, Attr::Expires, date),
                Event::SoftExpiration => soft_expiry = Some(date),
                Event::RegistrarExpiration => self.push(entity, Attr::RegistrarExpires, date),
                Event::Release => self.push(entity, Attr::Released, date),
                Event::Deletion => deleted = Some(date),
                Event::Reregistration => registered_again = Some(date),
                Event::Other => {}
            }
        }
        if let Some(date) = deleted.filter(|date| is_scheduled_deletion(date, object)) {
            self.push(entity, Attr::Released, date);
        }
        if let Some(date) = soft_expiry.filter(|_| !self.out.has(entity, Attr::Expires)) {
            self.push(entity, Attr::Expires, date);
        }
        if let Some(date) = registered_again.filter(|_| !self.out.has(entity, Attr::Created)) {
            self.push(entity, Attr::Created, date);
        }
    }
}

fn events_of(object: Json<'_>) -> impl Iterator<Item = (Event, &str)> {
    object.get("events").objects().filter_map(|event| {
        Some((EVENTS.whole(event.get("eventAction").text()?)?, event.get("eventDate").text()?))
    })
}

/// Returns true if the domain's deletion is only planned, and has not happened yet. The `deletion`
/// argument is the date of the deletion.
///
/// In RFC 9083, a `deletion` event means that the domain was deleted in the past. Some registries
/// use the same event for the date on which they plan to delete the domain.
///
/// The deletion counts as planned if it is on a later day than all of the domain's past events,
/// such as the registration and the last update.
fn is_scheduled_deletion(deletion: &str, object: Json<'_>) -> bool {
    let day = |text: &str| {
        let moment = date::read(text).resolve(|| None)?;
        Some(
            moment
                .timestamp()
                .map_or(moment.date(), |instant| Offset::UTC.to_datetime(instant).date()),
        )
    };
    let has_happened = |action: Event| {
        matches!(action, Event::Registration | Event::Reregistration | Event::Change | Event::Other)
    };
    let deletion = day(deletion);
    events_of(object).all(|(action, date)| !has_happened(action) || day(date) < deletion)
}
