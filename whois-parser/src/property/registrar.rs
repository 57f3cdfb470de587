//! Reads the registrar, and the reseller that sold the domain on the registrar's behalf.

use crate::index::{self, Entity, Index, Roles};
use crate::record::Registrar;
use crate::tables::attr::Attr;
use crate::tables::phrases::{ABUSE_WORDS, COMPANY_FORMS, NO_REGISTRAR};
use crate::value::link::{is_contact_form, is_url, web_page};
use crate::value::name::{has_handle_affix, is_handle};
use crate::value::placeholder::is_data;
use crate::value::text::{collapsed, fill_if_some, has_digit, split_remark};
use crate::value::{email, phone};

pub(crate) fn read(index: &Index) -> Option<Registrar> {
    let mut entities = with_role(index, Roles::REGISTRAR);
    if other_provider(index).is_none() {
        entities.extend(with_role(index, Roles::PROVIDER));
    }
    let all = |attr: Attr| entities.iter().flat_map(move |entity| entity.values(attr));
    let mut registrar = Registrar {
        id: all(Attr::IanaId).chain(all(Attr::Id)).find_map(id).map(collapsed),
        url: all(Attr::Url).filter_map(web_page).find(|url| !is_contact_form(url)).map(collapsed),
        email: entities.iter().copied().find_map(email_address),
        phone: entities.iter().copied().find_map(phone_number),
        ..Registrar::default()
    };
    // If the answer has the registrar's ID in one place and its name in another, prefer the name.
    let names = || entities.iter().filter_map(|entity| Names::of(*entity));
    if let Some(names) = names().find(|names| !is_handle(names.title)).or_else(|| names().next()) {
        registrar.organization = names.organization.map(collapsed);
        read_title(&mut registrar, names.title);
        registrar.id = registrar.id.or(names.handle.map(collapsed));
    }
    if registrar.name.is_none() && !entities.is_empty() {
        fill_if_some(
            &mut registrar.name,
            with_role(index, Roles::ABUSE).into_iter().find_map(abuse_contact_company),
        );
    }
    if registrar.url.is_none() {
        registrar.url =
            unlabelled_url(index, &entities, &registrar).and_then(web_page).map(collapsed);
    }
    read_abuse_contact(index, &mut registrar);
    // If there is no abuse contact, use a general address such as `abuse@example.net`.
    if registrar.abuse_email.is_none() {
        registrar.abuse_email =
            registrar.email.clone().filter(|address| email::is_for_abuse(address));
    }
    (registrar != Registrar::default()).then_some(registrar)
}

/// Returns the registrar's ID from a value such as `9999` or `9999 (Example Names)`. An ID of only
/// zeros is a placeholder, and is rejected.
fn id(value: &str) -> Option<&str> {
    let id = value.split_once('(').map_or(value, |(id, _)| id.trim_ascii_end());
    (is_data(id) && !id.bytes().all(|byte| byte == b'0')).then_some(id)
}

fn email_address(entity: Entity<'_>) -> Option<String> {
    entity
        .values(Attr::Email)
        .chain(entity.values(Attr::Line))
        .chain(entity.values(Attr::Holder))
        .find_map(email::read)
}

fn phone_number(entity: Entity<'_>) -> Option<String> {
    // An unlabelled number may be a company registration number. So accept it as a phone number
    // only if it starts with `+` or belongs to the abuse contact.
    let is_abuse_contact = entity.roles().has(Roles::ABUSE);
    let is_number =
        |line: &&str| (is_abuse_contact || line.starts_with('+')) && phone::is_phone(line);
    let lines = entity.values(Attr::Line).chain(entity.values(Attr::Holder)).filter(is_number);
    entity.values(Attr::Phone).chain(lines).find_map(phone::read).map(collapsed)
}

/// Returns the company name from a registrar's abuse contact, which is the contact for reports of
/// spam and other abuse. The name normally comes from the contact's organization field.
///
/// If the contact has no organization field, a name with a company suffix such as "Ltd" is used
/// instead. A name without such a suffix is ignored, because it could be a person, or a title such
/// as "Abuse Contact".
fn abuse_contact_company(abuse_contact: Entity<'_>) -> Option<&str> {
    let is_company = |name: &&str| COMPANY_FORMS.occurs_in(name) && !ABUSE_WORDS.occurs_in(name);
    data(abuse_contact, Attr::Organization)
        .or_else(|| data(abuse_contact, Attr::Name).filter(is_company))
}

pub(crate) fn reseller(index: &Index) -> Option<String> {
    let names = named(index, Roles::RESELLER).or_else(|| other_provider(index))?;
    let with_link =
        names.title.rsplit_once(' ').filter(|(_, last)| is_url(last) || last.contains('@'));
    Some(collapsed(with_link.map_or(names.title, |(name, _)| name.trim_end_matches(','))))
}

/// Returns the reseller from a field such as `Registration Service Provider`.
///
/// This field can name either the registrar or a reseller. If the answer names a different company
/// as the registrar, this function treats the field as the reseller. Otherwise, it returns `None`.
fn other_provider(index: &Index) -> Option<Names<'_>> {
    let provider = named(index, Roles::PROVIDER)?;
    let registrar = named(index, Roles::REGISTRAR)?;
    (!provider.title.eq_ignore_ascii_case(registrar.title)).then_some(provider)
}

fn named(index: &Index, role: Roles) -> Option<Names<'_>> {
    index.parts().flat_map(|part| index::parties(part, role)).find_map(Names::of)
}

/// Returns the contacts that have the given role, from the replies of all servers.
fn with_role(index: &Index, role: Roles) -> Vec<Entity<'_>> {
    index.parts().flat_map(|part| index::parties(part, role)).collect()
}

fn data(entity: Entity<'_>, attr: Attr) -> Option<&str> {
    entity.values(attr).find(|value| is_data(value) && NO_REGISTRAR.prefix(value).is_none())
}

/// The names and the ID of a registrar or reseller.
struct Names<'a> {
    /// The name under which the company does business. If the answer has no name, this field holds
    /// the company's ID instead.
    title: &'a str,
    organization: Option<&'a str>,
    handle: Option<&'a str>,
}

impl<'a> Names<'a> {
    fn of(entity: Entity<'a>) -> Option<Self> {
        let (name, organization) = (data(entity, Attr::Name), data(entity, Attr::Organization));
        let bare = data(entity, Attr::Holder).or_else(|| data(entity, Attr::Reference));
        // A single word after `registrar:` is an ID if the organization is also stated. Prefer the
        // organization to the name field, because the name field may hold a person's name.
        let is_a_handle =
            |bare: &&str| is_handle(bare) || !bare.contains(' ') && organization.is_some();
        if let Some((handle, title)) = bare.filter(is_a_handle).zip(organization.or(name)) {
            return Some(Self { title, organization, handle: Some(handle) });
        }
        // The name field may hold an ID, as in `Name: SAMPLE-REG` with
        // `Organization: Sample Names`.
        if let Some((handle, title)) = name.filter(|name| has_handle_affix(name)).zip(organization)
        {
            return Some(Self { title, organization, handle: Some(handle) });
        }
        let first_line = || {
            let (attr, line) = entity.fields().find(|(attr, _)| *attr != Attr::Id)?;
            (attr == Attr::Line && Some(line) == data(entity, Attr::Line)).then_some(line)
        };
        let title = bare.or(name).or_else(first_line).or(organization)?;
        Some(Self { title, organization, handle: None })
    }
}

/// Sets the registrar's name, and extracts any other details that are written with the name:
///
/// - `Name (R12-EX)` and `Name [Tag = TAG]` contain an ID.
/// - `Name (https://example.com)` contains a URL.
/// - `example (Example LLC)` is an ID followed by the name.
/// - `Company t/a Name` contains the organization. `t/a` means "trading as".
fn read_title(registrar: &mut Registrar, mut title: &str) {
    // If a web page has joined several lines, the URL field follows the name on the same line.
    if let Some((name, url)) = title.contains(':').then(|| title.split_once(" URL: ")).flatten() {
        fill_if_some(&mut registrar.url, web_page(url));
        title = name;
    }
    if let Some((name, remark)) = split_remark(title).filter(|(name, _)| !name.is_empty()) {
        let tag = remark.strip_prefix("Tag").map(|tag| tag.trim_start_matches([' ', '\t', '=']));
        let is_id = is_handle(remark) || has_digit(remark) && remark.len() < 5;
        if let Some(id) = tag.or(is_id.then_some(remark)) {
            registrar.id.get_or_insert_with(|| collapsed(id));
            title = name;
        } else if is_url(remark) {
            fill_if_some(&mut registrar.url, web_page(remark));
            title = name;
        } else if name.bytes().all(|byte| byte.is_ascii_lowercase())
            && COMPANY_FORMS.occurs_in(remark)
        {
            registrar.id.get_or_insert_with(|| name.to_owned());
            title = remark;
        }
    }
    let title = collapsed(title);
    // Check for `/` first, because searching for one character is faster than for a string.
    registrar.name = Some(match title.contains('/').then(|| title.split_once(" t/a ")).flatten() {
        Some((company, name)) => {
            registrar.organization.get_or_insert_with(|| company.to_owned());
            name.to_owned()
        }
        None => title,
    });
}

/// Finds the registrar's website if the answer has no field such as `Registrar URL`.
///
/// First looks for a URL on a line of its own in the registrar's section. If there is none, and the
/// answer is a WHOIS answer, uses a field such as `Referral URL`.
fn unlabelled_url<'a>(
    index: &'a Index,
    entities: &[Entity<'a>],
    registrar: &Registrar,
) -> Option<&'a str> {
    let lines = || entities.iter().flat_map(|entity| entity.values(Attr::Line));
    let titles = entities.iter().flat_map(|entity| entity.values(Attr::Holder));
    let listed = lines().chain(titles).find(|line| line.starts_with("http") && is_url(line));
    let below_name = || {
        lines().find(|line| {
            is_url(line) && !line.contains(' ') && registrar.name.as_deref() != Some(line)
        })
    };
    let is_whois = index.verdict.is_none();
    let is_a_website = |url: &&str| is_whois && registrar.name.is_some() && is_url(url);
    listed.or_else(below_name).or_else(|| index.values(Attr::ReferralUrl).find(is_a_website))
}

fn read_abuse_contact(index: &Index, registrar: &mut Registrar) {
    for part in index.parts().filter(|part| !part.is_network()) {
        let parties = part.with_role(Roles::ABUSE).chain(part.with_role(Roles::REGISTRAR));
        if registrar.abuse_email.is_none() {
            registrar.abuse_email =
                parties.flat_map(|party| party.values(Attr::AbuseEmail)).find_map(email::read);
        }
        for abuse_contact in index::parties(part, Roles::ABUSE) {
            registrar.abuse_email =
                registrar.abuse_email.take().or_else(|| email_address(abuse_contact));
            registrar.abuse_phone =
                registrar.abuse_phone.take().or_else(|| phone_number(abuse_contact));
        }
    }
}
