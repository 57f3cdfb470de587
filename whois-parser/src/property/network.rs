//! Reads the network from an answer. A network is a block of IP addresses or an autonomous system
//! (AS).

use super::{contacts, notes};
use crate::index::{self, Index, IndexPart, NoteKind, Roles};
use crate::record::{Contact, Network};
use crate::tables::attr::Attr;
use crate::tables::phrases::COMPANY_FORMS;
use crate::value::name::has_handle_affix;
use crate::value::numbers::{Numbers, as_number};
use crate::value::placeholder::is_data;
use crate::value::street::is_street_address;
use crate::value::text::collapsed;
use crate::value::{country, email};

pub(crate) fn read(index: &Index) -> Option<Network> {
    let part = index.parts().find(|part| part.is_network())?;
    let (subject, numbers) = (part.subject(), index::numbers(part));
    let (start, end) = numbers.and_then(Numbers::as_addresses).unzip();
    let (asn, last_asn) = numbers.and_then(Numbers::to_as_numbers).unzip();
    // AFRINIC's RDAP server puts the organization's ID in the field for the network's name.
    let is_a_name = |name: &&str| is_data(name) && !is_organization_id(name);
    let network = Network {
        start,
        end,
        cidrs: numbers.map(Numbers::cidrs).unwrap_or_default(),
        asn: asn.or_else(|| subject.values(Attr::Origin).find_map(as_number)),
        asn_end: last_asn.filter(|last| Some(*last) != asn),
        name: subject.values(Attr::NetworkName).find(is_a_name).map(collapsed),
        ..Network::default()
    };
    // A stub is a placeholder for a block that another registry manages. Its organization, country
    // and contacts describe a registry and not the block, so omit them.
    if index::is_stub(part) {
        return Some(network);
    }
    let holder = holder(part);
    let country_code = subject.values(Attr::Country).find_map(|text| country::read(text).code);
    // If no contact names the organization, use the first line of the description, unless that line
    // is a place, a street address, a URL or an email address.
    let described = || {
        subject
            .values(Attr::Description)
            .find(|text| is_data(text))
            .filter(|text| !is_place(text) && !is_street_address(text) && !is_remark(text))
            .map(collapsed)
    };
    Some(Network {
        organization: holder.organization.or(holder.name).or_else(described),
        country_code: country_code.or(holder.country_code),
        // If the block has no abuse address, the operator of the nearest enclosing block handles
        // the reports. This is common when a national registry adds a customer's block to APNIC's
        // answer. No other field is inherited from an enclosing block.
        //
        // Nothing is inherited from a block of AS numbers or from a stub (placeholder) record,
        // because their contacts are a registry's own staff.
        abuse_email: std::iter::once(part).chain(index.enclosing()).find_map(|block| {
            commented_abuse_email(index, index::numbers(block))
                .or_else(|| abuse_email(block))
                .or_else(|| remarked_abuse_email(block))
        }),
        ..network
    })
}

/// Returns true for an organization's ID, such as `ORG-EX1-RIPE`. An ID has three parts: `ORG`, a
/// code, and a known suffix such as `RIPE`. A network name such as `ORG-NET` is rejected because
/// it has only two parts.
fn is_organization_id(name: &str) -> bool {
    index::is_organization_handle(name) && name.split('-').count() == 3 && has_handle_affix(name)
}

/// Returns true if a network's description is a URL, an email address or a certificate. Such a
/// description must not be used as the name of the network's owner.
///
/// Some cloud providers ask a customer to put a certificate in the description, to prove that the
/// customer controls the IP addresses.
fn is_remark(description: &str) -> bool {
    description.contains("://")
        || email::span(description).is_some()
        || description.starts_with("-----BEGIN")
}

/// Returns true if a network's description is only a place, such as `Sampleton, Switzerland`,
/// `Taipei Taiwan` or `France`.
///
/// The text before the comma is treated as a town if it has one or two words and no company suffix
/// such as "Ltd". For example, `Example Internet Services, France` is not a place, because it has
/// three words before the comma.
fn is_place(description: &str) -> bool {
    let (town, last) = description.rsplit_once(',').unwrap_or(("", description));
    let is_a_town = town.split_ascii_whitespace().count() <= 2 && !COMPANY_FORMS.occurs_in(town);
    is_a_town && last.trim().len() > 2 && country::is_country(last)
        || country::city_and_country(description).is_some()
}

fn holder(part: IndexPart<'_>) -> Contact {
    let mut holders = contacts::in_part(part, Roles::REGISTRANT, None).into_iter();
    holders
        .find(|holder| holder.organization.is_some() || holder.name.is_some())
        .unwrap_or_default()
}

/// Returns the email address from a comment such as
/// `Abuse contact for '192.0.2.0 - 192.0.2.255' is 'abuse@example.net'`. Registries such as RIPE
/// write this comment above each block of IP addresses.
///
/// A comment is used only if it names the same range as the `numbers` argument.
fn commented_abuse_email(index: &Index, numbers: Option<Numbers>) -> Option<String> {
    let comments = index.notes().filter(|note| note.kind == NoteKind::Plain);
    let mut lines = comments.flat_map(|note| notes::lines(note.text));
    lines.find_map(|line| {
        let (about, address) = line.strip_prefix("Abuse contact for '")?.split_once('\'')?;
        let is_ours =
            Numbers::addresses(about).or_else(|| Numbers::parse_as_numbers(about)) == numbers;
        email::read(address).filter(|_| is_ours)
    })
}

/// Returns the first abuse address found in these fields:
///
/// - The abuse contact's dedicated abuse address, such as `abuse-mailbox`.
/// - The abuse contact's general email address.
/// - The dedicated abuse address of any other contact, or of the network itself.
fn abuse_email(part: IndexPart<'_>) -> Option<String> {
    let from_abuse_contacts = index::parties(part, Roles::ABUSE)
        .flat_map(|contact| contact.values(Attr::AbuseEmail).chain(contact.values(Attr::Email)));
    let others = part.entities().skip(1).chain([part.subject()]);
    let from_other_contacts = others.flat_map(|entity| entity.values(Attr::AbuseEmail));
    from_abuse_contacts.chain(from_other_contacts).find_map(email::read)
}

/// Returns an email address for abuse reports from the network's remarks or description, as in
/// `remarks: Send spam reports to desk@example.org`.
///
/// This function ignores comment lines that start with `%`. The registry writes those lines, so an
/// email address in them may not belong to the network's operator.
fn remarked_abuse_email(part: IndexPart<'_>) -> Option<String> {
    let lines =
        part.notes().filter(|note| note.kind == NoteKind::Plain).flat_map(|note| note.text.lines());
    let is_remark = |line: &&str| {
        ["remarks:", "Comment:", "network:Comment:"].iter().any(|label| line.starts_with(label))
    };
    lines
        .filter(is_remark)
        .chain(part.subject().values(Attr::Description))
        .find_map(email::find_in_abuse_remark)
}
