//! The registrar.

use super::contacts;
use crate::index::{Attr, Entity, Index, Roles};
use crate::record::Registrar;
use crate::tables::phrases::NO_REGISTRAR;
use crate::value::host::first_word;
use crate::value::reach::is_url;
use crate::value::text::{collapsed, has_digit, is_data, is_handle, split_remark};

pub(crate) fn read(index: &Index) -> Option<Registrar> {
    let mut registrar = Registrar::default();
    let entities = || index.parts().flat_map(|part| part.with_role(Roles::REGISTRAR));
    let first =
        |attr: Attr| entities().flat_map(|entity| entity.values(attr)).find(|value| is_data(value));
    registrar.id =
        first(Attr::IanaId).or_else(|| first(Attr::Id)).map(|id| collapsed(first_word(id)));
    registrar.url = first(Attr::Url).map(|url| collapsed(first_word(url)));
    if let Some(entity) =
        entities().find(|entity| title(*entity).is_some() || entity.has(Attr::Organization))
    {
        registrar.organization =
            entity.values(Attr::Organization).find(|value| is_data(value)).map(collapsed);
        if let Some(title) = title(entity) {
            read_title(&mut registrar, title);
        }
        if entity.has(Attr::Name) {
            registrar.id = registrar
                .id
                .take()
                .or(entity.value(Attr::Holder).filter(|holder| is_handle(holder)).map(collapsed));
        }
    }
    let referral = || {
        index
            .values(Attr::ReferralUrl)
            .find(|url| registrar.name.is_some() && is_url(url) && !url.contains("/domain/"))
    };
    let listed = || {
        entities()
            .flat_map(|entity| entity.values(Attr::Line).chain(entity.values(Attr::Holder)))
            .find(|line| line.starts_with("http") && is_url(line))
    };
    registrar.url = registrar.url.clone().or_else(|| listed().or_else(referral).map(collapsed));
    for desk in index
        .parts()
        .filter(|part| part.root().has(Attr::Domain))
        .flat_map(|part| contacts::in_part(part, Roles::ABUSE, None))
    {
        registrar.abuse_email = registrar.abuse_email.or(desk.email);
        registrar.abuse_phone = registrar.abuse_phone.or(desk.phone);
    }
    (registrar != Registrar::default()).then_some(registrar)
}

fn title(entity: Entity<'_>) -> Option<&str> {
    let holder =
        entity.value(Attr::Holder).filter(|holder| !is_handle(holder) || !entity.has(Attr::Name));
    let names = holder
        .into_iter()
        .chain(entity.values(Attr::Name))
        .chain(entity.value(Attr::Reference))
        .chain(entity.value(Attr::Line));
    names.into_iter().find(|value| is_data(value) && NO_REGISTRAR.prefix(value).is_none())
}

/// Reads `Name (R12-EX)`, `Name (https://example.com)` and `Company t/a Name [Tag = TAG]`.
fn read_title(registrar: &mut Registrar, mut title: &str) {
    if let Some((name, remark)) = split_remark(title).filter(|(name, _)| !name.is_empty()) {
        let tag = remark.strip_prefix("Tag").map(|tag| tag.trim_start_matches([' ', '\t', '=']));
        if let Some(id) = tag.or(Some(remark)
            .filter(|remark| is_handle(remark) || has_digit(remark) && remark.len() < 5))
        {
            registrar.id.get_or_insert_with(|| collapsed(id));
            title = name;
        } else if is_url(remark) {
            registrar.url.get_or_insert_with(|| collapsed(remark));
            title = name;
        }
    }
    let title = collapsed(title);
    registrar.name = Some(match title.split_once(" t/a ") {
        Some((company, name)) => {
            registrar.organization.get_or_insert_with(|| company.to_owned());
            name.to_owned()
        }
        None => title,
    });
}
