//! The dates of a registration, and the order of day and month in them.

use crate::index::{Attr, Index, Part};
use crate::record::Moment;
use crate::tables::registries::{self, DateOrder};
use crate::tables::statuses::UNTIL;
use crate::value::{date, host};
use once_cell::unsync::OnceCell;

pub(super) const DATES: [Attr; 3] = [Attr::Created, Attr::Updated, Attr::Expires];

/// Reads the dates of one part. Their order is worked out once, and only if a date needs it.
pub(super) struct Calendar<'a> {
    part: Part<'a>,
    server: Option<&'a str>,
    order: OnceCell<Option<DateOrder>>,
}

impl<'a> Calendar<'a> {
    pub(super) fn new(part: Part<'a>, server: Option<&'a str>) -> Self {
        Self { part, server, order: OnceCell::new() }
    }

    pub(super) fn read(&self, text: &str) -> Option<Moment> {
        date::read(text).settle(|| *self.order.get_or_init(|| self.find_order()))
    }

    fn find_order(&self) -> Option<DateOrder> {
        let dates = || {
            self.part
                .entities()
                .flat_map(|entity| entity.fields())
                .filter(|(attr, _)| DATES.contains(attr))
        };
        let mut proofs = dates().filter_map(|(_, text)| date::read(text).proves());
        if let Some(proven) = proofs.next() {
            return proofs.all(|other| other == proven).then_some(proven);
        }
        let declared = dates()
            .map(|(_, text)| text)
            .chain(self.part.root().values(Attr::Note))
            .find_map(declared_order);
        // A registrar does not share its registry's habits.
        let domain = self.part.root().value(Attr::Domain).and_then(host::to_ascii);
        let usual = || {
            domain
                .as_deref()
                .and_then(registries::date_order)
                .or_else(|| registries::date_order(self.server?))
        };
        declared.or_else(|| self.part.is_first.then(usual).flatten())
    }
}

/// The order in a hint such as `DD/MM/YYYY`.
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

/// The registry's date if it gives one, else the registrar's.
pub(crate) fn read(index: &Index, attr: Attr, server: Option<&str>) -> Option<Moment> {
    index.parts().find_map(|part| {
        let (root, calendar) = (part.root(), Calendar::new(part, server));
        match attr {
            // RPSL lists every change, one to a line.
            Attr::Updated => {
                let changes = root
                    .fields()
                    .skip_while(|(own, _)| *own != attr)
                    .take_while(|(own, _)| *own == attr);
                changes
                    .filter_map(|(_, text)| calendar.read(text))
                    .max_by_key(|moment| (moment.date(), moment.time()))
            }
            Attr::Expires if !root.has(attr) => root
                .values(Attr::Status)
                .find_map(|status| calendar.read(&status[UNTIL.prefix(status)?.end..])),
            _ => root.values(attr).find_map(|text| calendar.read(text)),
        }
    })
}
