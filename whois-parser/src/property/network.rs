//! The block of addresses or the autonomous system that an answer is about.

use super::contacts;
use crate::index::{Attr, Index, Roles};
use crate::record::{Contact, Network};
use crate::value::address_range::{as_number, range};
use crate::value::postal::set_country;
use crate::value::reach::email;
use crate::value::text::collapsed;

pub(crate) fn read(index: &Index) -> Option<Network> {
    let part = index
        .parts()
        .find(|part| part.root().has(Attr::Range) || part.root().has(Attr::AsNumber))?;
    let root = part.root();
    let (start, end) = root.value(Attr::Range).and_then(range).unzip();
    let mut holders = contacts::in_part(part, Roles::REGISTRANT, None);
    // RIPE also lists maintainers as registrants; their name is their handle.
    holders.retain(|holder| {
        holder.organization.is_some() || holder.name.is_some() && holder.name != holder.id
    });
    let holder = holders.into_iter().next().unwrap_or_default();
    let mut place = Contact::default();
    root.values(Attr::Country).for_each(|country| set_country(&mut place, country));
    // RIPE and APNIC name the abuse desk in a comment.
    let commented = || {
        root.values(Attr::Note)
            .flat_map(|note| note.split(['\n', '\r']))
            .filter(|line| line.contains("Abuse contact for"))
            .find_map(email)
    };
    Some(Network {
        start,
        end,
        asn: root.values(Attr::AsNumber).chain(root.values(Attr::Origin)).find_map(as_number),
        name: root.value(Attr::NetworkName).map(collapsed),
        organization: holder
            .organization
            .or(holder.name)
            .or_else(|| root.value(Attr::Description).map(collapsed)),
        country_code: place.country_code.or(holder.country_code),
        abuse_email: commented().or_else(|| {
            contacts::in_part(part, Roles::ABUSE, None).into_iter().find_map(|desk| desk.email)
        }),
    })
}
