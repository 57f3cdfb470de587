//! Reads the dates of a registration, and infers whether the day or the month comes first.

use super::Indexed;
use crate::index::{Entity, IndexPart};
use crate::record::Moment;
use crate::tables::attr::Attr;
use crate::tables::labels::{CREATED, WORDS};
use crate::tables::registries::{self, DateOrder};
use crate::tables::statuses::STATUSES_WITH_EXPIRY;
use crate::value::text::split_remark;
use crate::value::{date, host};
use once_cell::unsync::OnceCell;

/// Each kind of date field, with the name that warnings use for it.
pub(super) const DATES: [(Attr, &str); 5] = [
    (Attr::Created, "created_on"),
    (Attr::Updated, "updated_on"),
    (Attr::Expires, "expires_on"),
    (Attr::RegistrarExpires, "expires_on"),
    (Attr::Released, "released_on"),
];

/// Parses the dates in one server's reply.
///
/// A date such as `07/12/2022` can mean 7 December or 12 July. This parser infers the order of day
/// and month from the rest of the reply. It does so only when it first meets an ambiguous date, and
/// caches the result.
pub(super) struct DateParser<'a> {
    part: IndexPart<'a>,
    server: Option<&'a str>,
    order: OnceCell<Option<DateOrder>>,
}

impl<'a> DateParser<'a> {
    pub(super) fn new(part: IndexPart<'a>, server: Option<&'a str>) -> Self {
        Self { part, server, order: OnceCell::new() }
    }

    pub(super) fn read(&self, text: &str) -> Option<Moment> {
        date::read(text).resolve(|| *self.order.get_or_init(|| self.find_order()))
    }

    /// Infers whether the reply writes the day or the month first. Tries these clues in order, and
    /// uses the first clue that exists:
    ///
    /// - Other dates in the reply may show the order. For example, `25/12/2022` has the day first.
    ///   If those dates contradict each other, this function returns `None`.
    /// - The reply may contain a format hint, such as `DD/MM/YYYY`.
    /// - The domain's registry may have a known order. For example, `.fr` writes the day first.
    fn find_order(&self) -> Option<DateOrder> {
        let dates = || {
            self.part
                .entities()
                .flat_map(|entity| entity.fields())
                .filter(|(attr, _)| DATES.iter().any(|(date_attr, _)| date_attr == attr))
        };
        let mut implied_orders = dates().filter_map(|(_, text)| date::read(text).implied_order());
        if let Some(order) = implied_orders.next() {
            return implied_orders.all(|other| other == order).then_some(order);
        }
        let declared = dates()
            .map(|(_, text)| text)
            .chain(self.part.notes().map(|note| note.text))
            .find_map(declared_order);
        // The registry's usual order applies only to its own reply, because a registrar may differ.
        let domain = self.part.subject().value(Attr::Domain).and_then(host::to_ascii);
        let registry_order = || {
            domain
                .as_deref()
                .and_then(registries::date_order)
                .or_else(|| registries::date_order(self.server?))
        };
        // A WHOIS reply that follows an RDAP reply is also from the registry.
        let is_from_registry = self.part.is_first || self.part.index.verdict.is_some();
        declared.or_else(|| is_from_registry.then(registry_order).flatten())
    }
}

/// Returns the order of day and month from a format hint such as `DD/MM/YYYY` in the text.
fn declared_order(text: &str) -> Option<DateOrder> {
    text.as_bytes().windows(8).find_map(|window| match window {
        [a, b, b'/' | b'.' | b'-', c, d, _, b'Y' | b'y', _] => {
            match &[a, b, c, d].map(u8::to_ascii_lowercase) {
                b"ddmm" => Some(DateOrder::DayFirst),
                b"mmdd" => Some(DateOrder::MonthFirst),
                _ => None,
            }
        }
        _ => None,
    })
}

/// Searches each server's reply for a date with the given closure, and returns the first date
/// found. The registry's reply is searched first, so its date overrides the registrar's date.
fn first(
    answer: &Indexed,
    read: impl Fn(Entity<'_>, &DateParser<'_>) -> Option<Moment>,
) -> Option<Moment> {
    let mut parts = answer.index.parts();
    parts.find_map(|part| read(part.subject(), &DateParser::new(part, answer.server.as_deref())))
}

fn first_valid_date(
    subject: Entity<'_>,
    attr: Attr,
    date_parser: &DateParser<'_>,
) -> Option<Moment> {
    subject.values(attr).find_map(|text| date_parser.read(text))
}

pub(crate) fn created(answer: &Indexed) -> Option<Moment> {
    first(answer, |subject, date_parser| {
        if subject.has(Attr::Created) {
            return first_valid_date(subject, Attr::Created, date_parser);
        }
        // Without a creation date, use an entry in the list of changes that is marked as the
        // creation, such as `changed: 20010203 (created)`.
        let is_assignment = |change: &&str| {
            split_remark(change).is_some_and(|(_, remark)| WORDS.whole(remark) == Some(CREATED))
        };
        date_parser.read(subject.values(Attr::Updated).find(is_assignment)?)
    })
}

pub(crate) fn updated(answer: &Indexed) -> Option<Moment> {
    first(answer, |subject, date_parser| {
        if !subject.has(Attr::Updated) {
            return None;
        }
        // RIPE-style (RPSL) records list every change on its own line, so take the latest.
        let from_first = subject.fields().skip_while(|(attr, _)| *attr != Attr::Updated);
        let changes = from_first.take_while(|(attr, _)| *attr == Attr::Updated);
        latest(changes.filter_map(|(_, text)| date_parser.read(text)))
    })
}

pub(super) fn latest(moments: impl Iterator<Item = Moment>) -> Option<Moment> {
    moments.max_by_key(|moment| (moment.date(), moment.time()))
}

pub(crate) fn expires(answer: &Indexed) -> Option<Moment> {
    first(answer, |subject, date_parser| {
        let in_status =
            |status: &str| date_parser.read(&status[STATUSES_WITH_EXPIRY.prefix(status)?.end..]);
        let registry_expiry = match subject.has(Attr::Expires) {
            true => first_valid_date(subject, Attr::Expires, date_parser),
            false => subject.values(Attr::Status).find_map(in_status),
        };
        registry_expiry.or_else(|| first_valid_date(subject, Attr::RegistrarExpires, date_parser))
    })
}

/// Returns the registrar's expiry date, or `None` if it agrees with the registry's expiry date.
///
/// Two dates agree if they have the same calendar day. They also agree if they are the same instant
/// in different time zones, like `2031-04-21T23:00:00Z` and `2031-04-22T08:00:00+09:00`.
pub(crate) fn registrar_expires(answer: &Indexed) -> Option<Moment> {
    let registrar_date = answer.index.parts().find_map(|part| {
        let date_parser = DateParser::new(part, answer.server.as_deref());
        let from_registrar_reply = || {
            (!part.is_first)
                .then(|| first_valid_date(part.subject(), Attr::Expires, &date_parser))?
        };
        first_valid_date(part.subject(), Attr::RegistrarExpires, &date_parser)
            .or_else(from_registrar_reply)
    })?;
    let registry_date = expires(answer)?;
    let is_same_instant = registrar_date.timestamp().is_some()
        && registrar_date.timestamp() == registry_date.timestamp();
    (registrar_date.date() != registry_date.date() && !is_same_instant).then_some(registrar_date)
}

pub(crate) fn released(answer: &Indexed) -> Option<Moment> {
    first(answer, |subject, date_parser| first_valid_date(subject, Attr::Released, date_parser))
}
