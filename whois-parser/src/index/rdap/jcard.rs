//! Reads a contact's name, address and other data from a jCard, the JSON form of a vCard (RFC
//! 7095).
//!
//! A jCard is a list of properties, each of the form `[name, parameters, type, value]`:
//!
//! ```text
//! ["vcard", [["fn", {}, "text", "Example Ltd"], ["email", {}, "text", "info@example.com"]]]
//! ```

use super::json::Json;
use super::reader::RdapReader;
use super::server::ServerKind;
use crate::index::visit::Visit;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::tables::phrases::Content;
use crate::value::country::is_country;
use crate::value::phone;
use crate::value::placeholder::{content, is_data};
use crate::value::text::has_digit;

/// The kind of field for each of the seven components of a jCard address, in order (RFC 6350,
/// section 6.3.1).
///
/// `Attr::Street` appears three times, because the post office box, the apartment and the street
/// are all stored as street lines.
pub(super) const ADDRESS: [Attr; 7] =
    [Attr::Street, Attr::Street, Attr::Street, Attr::City, Attr::State, Attr::Zip, Attr::Country];

/// One property of a jCard, such as `["fn", {}, "text", "Example Ltd"]`.
#[derive(Clone, Copy)]
struct CardProperty<'a> {
    name: &'a str,
    parameters: Json<'a>,
    value: Json<'a>,
    whole: Json<'a>,
}

impl<'a> CardProperty<'a> {
    /// Parses one jCard property, which is an array of the form `[name, parameters, type, value]`.
    ///
    /// If a server omits the parameters or the type, the last element is used as the value. For
    /// example, `["fn", "Example Ltd"]` has the value `Example Ltd`.
    fn read(property: Json<'a>) -> Option<Self> {
        let mut items = property.items();
        let name = items.next()?.text()?;
        let parameters = items.next()?;
        let value = items.take(2).last().unwrap_or(parameters);
        // In `["fn", {}, "text"]`, the last element is the type, and the value is missing.
        (value.text() != Some("text")).then_some(Self { name, parameters, value, whole: property })
    }

    /// Returns the components of the property's value, such as the street and the city of an
    /// address. Two forms are accepted:
    ///
    /// - The standard form has a nested array: `["adr", {}, "text", ["", "", "Main St", ...]]`.
    /// - Some servers omit the nested array: `["adr", {}, "text", "", "", "Main St", ...]`.
    fn components(self) -> impl Iterator<Item = Json<'a>> {
        let is_unnested = !self.whole.item(4).is_null();
        let (list, before) = if is_unnested { (self.whole, 3) } else { (self.value, 0) };
        list.items().skip(before)
    }

    fn is(self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    fn has_type(self, wanted: &str) -> bool {
        let mut types = self.parameters.get("type").texts().flat_map(|list| list.split(','));
        types.any(|name| name.eq_ignore_ascii_case(wanted))
    }

    /// Returns the property's `pref` parameter, from 1 (most preferred) to 100 (RFC 6350,
    /// section 5.3). Returns `u8::MAX` if the property states no preference.
    fn preference(self) -> u8 {
        let stated = self.parameters.get("pref").text().and_then(|number| number.parse().ok());
        stated.unwrap_or(if self.has_type("pref") { 1 } else { u8::MAX })
    }
}

/// Returns the properties of a jCard. The standard form is `["vcard", [PROPERTY, PROPERTY]]`. This
/// function also accepts `[[PROPERTY, PROPERTY]]` and `["vcard", PROPERTY, PROPERTY]`.
fn properties(card: Json<'_>) -> impl Iterator<Item = CardProperty<'_>> {
    let lists = card.items().filter(|item| item.is_array());
    lists.flat_map(|list| {
        let is_property = list.item(0).text().is_some();
        let lone = is_property.then_some(list);
        lone.into_iter()
            .chain(list.items().filter(move |_| !is_property))
            .filter_map(CardProperty::read)
    })
}

/// Returns the text of the first property called `name`.
pub(super) fn value_of<'a>(card: Json<'a>, name: &str) -> Option<&'a str> {
    properties(card).find(|property| property.is(name))?.value.text()
}

pub(super) fn visit_labels(card: Json<'_>, visit: &mut Visit<'_>) {
    for property in properties(card) {
        visit(property.name, &mut property.value.items().flat_map(Json::texts));
    }
}

/// Chooses one value for each kind of field, for example when a contact card lists two phone
/// numbers.
///
/// The value with the lowest `pref` parameter wins, because `"pref": "1"` means "most preferred".
/// On a tie, the first value in the card wins.
struct Preferred<'a>(Vec<(Attr, CardProperty<'a>)>);

impl<'a> Preferred<'a> {
    fn offer(&mut self, attr: Attr, property: CardProperty<'a>) {
        match self.0.iter_mut().find(|(stored, _)| *stored == attr) {
            Some((_, best)) if property.preference() < best.preference() => *best = property,
            Some(_) => {}
            None => self.0.push((attr, property)),
        }
    }
}

/// Returns the kinds of field that a jCard property supplies.
///
/// An address (`adr`) has several fields, but this function returns only `Attr::Street` for it. The
/// caller must split the address into the street, the city and so on.
///
/// Similarly, a person's name (`n`) results in only `Attr::FamilyName`. The caller must split it
/// into the family name and the given name.
fn attrs(property: CardProperty<'_>, server: ServerKind) -> &'static [Attr] {
    let text = property.value.texts().find(|text| !text.trim().is_empty()).unwrap_or_default();
    let is = |name: &str| property.is(name);
    if is("adr") {
        &[Attr::Street]
    } else if text.is_empty() {
        &[]
    } else if is("fn") {
        &[Attr::Name]
    } else if is("org") {
        &[Attr::Organization]
    } else if is("email") || text.starts_with("mailto:") || is("contact-uri") && is_mailbox(text) {
        let is_marked_by_pref = server == ServerKind::Apnic && property.preference() == 1;
        if property.has_type("abuse") || is_marked_by_pref {
            &[Attr::AbuseEmail]
        } else {
            &[Attr::Email]
        }
    } else if is("tel") && phone::read(text).is_some() {
        match (property.has_type("voice"), property.has_type("fax")) {
            (true, true) => &[Attr::Phone, Attr::Fax],
            (false, true) => &[Attr::Fax],
            (_, false) => &[Attr::Phone],
        }
    } else if is("tel") && content(text) == Content::Redacted {
        &[Attr::Redacted]
    } else if is("url") || is("contact-uri") {
        &[Attr::Url]
    } else if is("n") {
        &[Attr::FamilyName]
    } else if is("ISO-3166-1-alpha-2") {
        &[Attr::Country]
    } else {
        &[]
    }
}

impl RdapReader<'_> {
    /// Writes the fields of a jCard to `entity`.
    pub(super) fn card(&mut self, entity: EntityId, card: Json<'_>, server: ServerKind) {
        let (mut preferred, mut is_read) = (Preferred(Vec::with_capacity(8)), false);
        for property in properties(card) {
            attrs(property, server).iter().for_each(|attr| preferred.offer(*attr, property));
            is_read = true;
        }
        if !is_read && card.items().any(|item| item.items().nth(1).is_some()) {
            self.warn("a contact's jCard cannot be read".to_owned());
        }
        for (attr, property) in preferred.0 {
            match attr {
                Attr::Street => self.address(entity, property),
                Attr::FamilyName => {
                    self.push_all(entity, Attr::FamilyName, property.value.item(0));
                    self.push_all(entity, Attr::GivenName, property.value.item(1));
                }
                Attr::AbuseEmail if !property.has_type("abuse") => {
                    self.push_all(entity, attr, property.value);
                    self.push_fallback(entity, Attr::Email, property.value);
                }
                _ => self.push_all(entity, attr, property.value),
            }
        }
    }

    /// Splits an `adr` property into street, city, state, postal code and country fields.
    fn address(&mut self, entity: EntityId, address: CardProperty<'_>) {
        if address.value.is_object() {
            self.warn_unreadable("a contact's address");
        }
        let texts: Vec<&str> = address
            .components()
            .map(|component| component.texts().next().unwrap_or_default().trim())
            .collect();
        let attrs = Some(attrs_by_position(&texts))
            .filter(|attrs| is_plausible(attrs, &texts))
            .unwrap_or_default();
        // Any leading components that were not identified are treated as street lines.
        let more_street = texts.len() - attrs.len();
        let attrs = std::iter::repeat_n(&Attr::Street, more_street).chain(attrs);
        for (component, attr) in address.components().zip(attrs) {
            for line in component.texts().flat_map(str::lines) {
                self.push(entity, *attr, line);
            }
        }
        if !self.out.has(entity, Attr::Street) {
            // The `label` parameter holds the whole address as text. Take only the lines before the
            // city, because the loop above already wrote the city, state, postal code and country.
            let city = texts.get(3).filter(|city| !city.is_empty());
            let lines = address.parameters.get("label").texts().flat_map(str::lines);
            for line in lines.take_while(|line| city.is_none_or(|city| !line.starts_with(city))) {
                self.push(entity, Attr::Street, line);
            }
        }
        self.push_all(entity, Attr::Country, address.parameters.get("cc"));
    }
}

/// Decides which components of a jCard address are the city, the state, the postal code and the
/// country.
///
/// The result may omit the street lines at the start of the address. For example,
/// `["1 Main St", "Boise", "ID", "83704"]` results in `[City, State, Zip]`.
///
/// A valid address has seven components in a fixed order. If a server sends a different number of
/// components, this function guesses the layout from the values.
///
/// If the layout cannot be guessed, the result is empty.
fn attrs_by_position(components: &[&str]) -> &'static [Attr] {
    const CITY_TO_COUNTRY: &[Attr] = &[Attr::City, Attr::State, Attr::Zip, Attr::Country];
    let count = components.len();
    if count == ADDRESS.len() {
        return &ADDRESS;
    }
    let text = |position: usize| components.get(position).copied().unwrap_or_default();
    let (last, before_last) = (text(count.saturating_sub(1)), text(count.saturating_sub(2)));
    let has_empty_prefix = text(0).is_empty() && text(1).is_empty();
    // In `["", "", street, city, "CA"]`, the last component is a state, although `CA` is also a
    // country code.
    let may_be_a_state = count == 5 && has_empty_prefix && !has_digit(before_last);
    let ends_in_country = is_country(last) && !may_be_a_state;
    let has_no_country =
        !is_data(last) && (has_digit(before_last) || count == 5 && !has_empty_prefix);
    match count {
        5.. if ends_in_country || has_no_country => CITY_TO_COUNTRY,
        ..7 if has_empty_prefix => &ADDRESS[..count],
        4.. if has_digit(last) && !has_digit(before_last) => &CITY_TO_COUNTRY[..3],
        _ => &[],
    }
}

/// Returns true if an address fits the layout that [`attrs_by_position`] chose for it. For example,
/// `["Boise", "ID", "83704"]` fits the layout `[City, State, Zip]`.
///
/// Returns false if the values seem to be in the wrong positions. For example, the state is `12345`
/// and the postal code is empty.
///
/// If the address does not have the standard seven components, this function also checks for a
/// street in the city's position. For example, it returns false if the city is `1 Example Street`
/// and the street is empty.
fn is_plausible(attrs: &[Attr], components: &[&str]) -> bool {
    let all =
        || components.iter().rev().zip(attrs.iter().rev().chain(std::iter::repeat(&Attr::Street)));
    let text = |wanted: Attr| {
        all()
            .find(|(text, attr)| **attr == wanted && !text.is_empty())
            .map_or("", |(text, _)| *text)
    };
    let is_postal_code =
        |text: &str| text.len() > 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_shifted = components.len() != ADDRESS.len()
        && text(Attr::Street).is_empty()
        && has_digit(text(Attr::City));
    let has_stray_code = is_postal_code(text(Attr::City)) || is_postal_code(text(Attr::State));
    !is_shifted && (!has_stray_code || has_digit(text(Attr::Zip)))
}

fn is_mailbox(text: &str) -> bool {
    text.contains('@') && !text.contains('/')
}
