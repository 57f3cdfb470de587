//! Lists the contents of RDAP JSON as labels with values, like the `Label: value` lines of WHOIS.
//!
//! A label is any of these:
//!
//! - The name of a JSON member at any depth, such as `ldhName`.
//! - The name of a property in a contact card (jCard), such as `email`.
//! - The value of a member such as `eventAction`. For example,
//!   `{"eventAction": "expiration", "eventDate": "2031-04-21"}` is listed as
//!   `expiration: 2031-04-21`.

use super::json::{Documents, Json};
use crate::index::visit::Visit;

/// Pairs of JSON keys that hold a label and its value. For example, the pair `("name", "value")`
/// means that `{"name": "colour", "value": "blue"}` is listed as `colour: blue`.
const SELF_LABELLED: [(&str, &str); 4] = [
    ("eventAction", "eventDate"),
    ("title", "description"),
    ("type", "identifier"),
    ("name", "value"),
];

pub(in crate::index) fn visit_labels(json: &str, visit: &mut Visit<'_>) {
    Documents::read(json).iter().for_each(|document| walk(document, visit));
}

fn walk(json: Json<'_>, visit: &mut Visit<'_>) {
    if json.is_array() {
        return json.items().for_each(|item| walk(item, visit));
    }
    for (label, value) in SELF_LABELLED {
        if let Some(label) = json.get(label).text() {
            visit(label, &mut json.get(value).texts());
        }
    }
    for (name, value) in json.members() {
        if name.eq_ignore_ascii_case("vcardArray") {
            super::jcard::visit_labels(value, visit);
        } else {
            visit(name, &mut value.texts());
            walk(value, visit);
        }
    }
}
