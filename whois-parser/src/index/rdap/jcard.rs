//! A contact's jCard (RFC 7095): `["vcard", [[name, parameters, type, value], ...]]`.

use super::Reader;
use super::json::Json;
use crate::index::fields::Attr;
use crate::index::pairs::Visit;
use crate::index::writer::EntityId;
use crate::value::reach::is_number;

/// The components of `adr` (RFC 6350, section 6.3.1).
const ADDRESS: [Attr; 7] =
    [Attr::Street, Attr::Street, Attr::Street, Attr::City, Attr::State, Attr::Zip, Attr::Country];

#[derive(Clone, Copy)]
struct Property<'a> {
    name: &'a str,
    parameters: Json<'a>,
    value: Json<'a>,
}

impl<'a> Property<'a> {
    /// Some servers leave out the parameters or the type, so the value is the fourth or the last.
    fn read(property: Json<'a>) -> Option<Self> {
        let mut items = property.items();
        let name = items.next()?.text()?;
        let parameters = items.next()?;
        let value = items.take(2).last().unwrap_or(parameters);
        // Such a property may also end with its type, and have no value.
        (value.text() != Some("text")).then_some(Self { name, parameters, value })
    }

    fn is(self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    fn has_type(self, wanted: &str) -> bool {
        let mut types = self.parameters.get("type").texts().flat_map(|list| list.split(','));
        types.any(|own| own.eq_ignore_ascii_case(wanted))
    }

    /// From 1, the most preferred, to 100 (RFC 6350, section 5.3).
    fn preference(self) -> u8 {
        let stated = self.parameters.get("pref").text().and_then(|number| number.parse().ok());
        stated.unwrap_or(if self.has_type("pref") { 1 } else { u8::MAX })
    }
}

/// The properties, also where they are not nested in a list of their own, or `"vcard"` is missing.
fn properties(card: Json<'_>) -> impl Iterator<Item = Property<'_>> {
    let lists = card.items().filter(|item| item.is_array());
    lists.flat_map(|list| {
        let is_property = list.item(0).text().is_some();
        let lone = is_property.then_some(list);
        lone.into_iter()
            .chain(list.items().filter(move |_| !is_property))
            .filter_map(Property::read)
    })
}

pub(super) fn value_of<'a>(card: Json<'a>, name: &str) -> Option<&'a str> {
    properties(card).find(|property| property.is(name))?.value.text()
}

pub(super) fn pairs(card: Json<'_>, visit: &mut Visit<'_>) {
    for property in properties(card) {
        visit(property.name, &mut property.value.items().flat_map(Json::texts));
    }
}

/// The most preferred of several values; of equals, the first.
#[derive(Default)]
struct Preferred<'a>(Option<(u8, &'a str)>);

impl<'a> Preferred<'a> {
    fn offer(&mut self, property: Property<'a>) {
        let Some(value) = property.value.texts().find(|text| !text.trim().is_empty()) else {
            return;
        };
        let preference = property.preference();
        if self.0.is_none_or(|(best, _)| preference < best) {
            self.0 = Some((preference, value));
        }
    }
}

impl Reader<'_> {
    pub(super) fn card(&mut self, entity: EntityId, card: Json<'_>) {
        let [mut email, mut abuse_email, mut phone, mut fax] = <[Preferred<'_>; 4]>::default();
        let subject = self.out.subject();
        let is_of_network = !self.out.has(subject, Attr::Domain);
        let mut address: Option<Property<'_>> = None;
        for property in properties(card) {
            let value = property.value;
            match property {
                _ if property.is("fn") => self.push_all(entity, Attr::Name, value),
                _ if property.is("org") => self.push_all(entity, Attr::Organization, value),
                _ if property.is("email") && property.has_type("abuse") => {
                    abuse_email.offer(property)
                }
                // APNIC marks the mailbox for abuse by preferring it.
                _ if property.is("email") && is_of_network && property.preference() == 1 => {
                    abuse_email.offer(property);
                    self.push_fallback(entity, Attr::Email, value);
                }
                _ if property.is("email") => email.offer(property),
                _ if property.is("tel") && property.has_type("fax") => fax.offer(property),
                _ if property.is("tel") && value.text().is_some_and(is_number) => {
                    phone.offer(property)
                }
                _ if property.is("url") || property.is("contact-uri") => {
                    self.push_all(entity, Attr::Url, value);
                }
                _ if property.is("n") => {
                    self.push_all(entity, Attr::FamilyName, value.item(0));
                    self.push_all(entity, Attr::GivenName, value.item(1));
                }
                _ if property.is("ISO-3166-1-alpha-2") => {
                    self.push_all(entity, Attr::Country, value)
                }
                _ if property.is("adr")
                    && address.is_none_or(|best| property.preference() < best.preference()) =>
                {
                    address = Some(property);
                }
                _ => {}
            }
        }
        if properties(card).next().is_none()
            && card.items().any(|item| item.items().nth(1).is_some())
        {
            self.warn("a contact's jCard cannot be read".to_owned());
        }
        if let Some(address) = address {
            self.address(entity, address);
        }
        let chosen = [
            (Attr::Email, email),
            (Attr::AbuseEmail, abuse_email),
            (Attr::Phone, phone),
            (Attr::Fax, fax),
        ];
        for (attr, preferred) in chosen {
            if let Some((_, value)) = preferred.0 {
                self.push(entity, attr, value);
            }
        }
    }

    fn address(&mut self, entity: EntityId, address: Property<'_>) {
        let components = address.value;
        let begins_with_street = components.item(0).texts().any(|text| !text.is_empty());
        // A short address that begins with a street has left out the post office box and the suite.
        let attrs: &[Attr] = match components.items().count() {
            4 | 5 if begins_with_street => &ADDRESS[2..],
            _ => &ADDRESS,
        };
        for (component, attr) in components.items().zip(attrs) {
            for line in component.texts().flat_map(str::lines) {
                self.push(entity, *attr, line);
            }
        }
        if !self.out.has(entity, Attr::Street) && !self.out.has(entity, Attr::City) {
            for line in address.parameters.get("label").texts().flat_map(str::lines) {
                self.push(entity, Attr::Street, line);
            }
        }
        self.push_all(entity, Attr::Country, address.parameters.get("cc"));
    }
}
