//! The fields that can be printed, in their order, and the getter behind each.

use serde::Serialize;
use serde_json::{Value, json};
use whois_parser::client::Part;
use whois_parser::{Answer, Parser, Record};

/// The result for one input, from which its fields are computed.
pub(crate) struct Row<'a> {
    pub(crate) source: &'a str,
    pub(crate) outcome: Result<&'a Parser, &'a str>,
    pub(crate) answer: Option<&'a Answer>,
}

struct Field {
    name: &'static str,
    /// The keys of the field's nested values. For example, the field `registrar` has the key
    /// `name`. Empty if the field has no nested values.
    keys: &'static [&'static str],
    get: fn(&Row<'_>) -> Value,
}

fn value(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("a record holds only what JSON can")
}

/// Defines an output field that calls the `Parser` method of the same name. For example, the
/// `domain` field calls `Parser::domain`. If the lookup or the parsing failed, the field gets its
/// value from `Record::default()`.
macro_rules! property {
    ($name:ident, $keys:expr, |$got:ident| $view:expr) => {
        Field {
            name: stringify!($name),
            keys: $keys,
            get: |row| match row.outcome.map(Parser::$name) {
                Ok($got) => value($view),
                Err(_) => value(Record::default().$name),
            },
        }
    };
}

const CONTACT: &[&str] = &[
    "id",
    "name",
    "organization",
    "address",
    "city",
    "zip",
    "state",
    "country",
    "country_code",
    "phone",
    "fax",
    "email",
    "url",
    "created_on",
    "updated_on",
    "redacted",
];
const FETCHED_AT: &str = "fetched_at";
pub(super) const SERVERS: &str = "servers";

/// The fields that never need an answer from the domain's registrar. They either describe the
/// lookup itself or come from the registry.
///
/// If `--fields` selects only fields from this array, the program does not contact the registrar.
const NEVER_FROM_REGISTRAR: [&str; 7] =
    ["source", "availability", "reason", "warnings", FETCHED_AT, "error", SERVERS];

/// The fields that normally come from the registry's answer. If the registry's answer lacks one of
/// these fields, the program asks the domain's registrar for it.
const REGISTRY_FIRST: [&str; 10] = [
    "domain",
    "domain_unicode",
    "domain_id",
    "status",
    "created_on",
    "updated_on",
    "expires_on",
    "released_on",
    "nameservers",
    "dnssec",
];

/// The prefix in `--fields` that selects any `Label: value` line of the server's answer. For
/// example, `--fields "field.Eligibility Type"` prints `Company` for the line
/// `Eligibility Type: Company`.
pub(super) const BY_LABEL: &str = "field";

static FIELDS: [Field; 28] = [
    Field { name: "source", keys: &[], get: |row| value(row.source) },
    property!(availability, &[], |got| got),
    property!(reason, &[], |got| got.as_deref()),
    property!(domain, &[], |got| got.as_deref()),
    property!(domain_unicode, &[], |got| got.as_deref()),
    property!(domain_id, &[], |got| got.as_deref()),
    property!(status, &[], |got| &*got),
    property!(created_on, &[], |got| got),
    property!(updated_on, &[], |got| got),
    property!(expires_on, &[], |got| got),
    property!(registrar_expires_on, &[], |got| got),
    property!(released_on, &[], |got| got),
    property!(
        registrar,
        &["id", "name", "organization", "url", "abuse_email", "abuse_phone", "email", "phone"],
        |got| got.as_deref()
    ),
    property!(reseller, &[], |got| got.as_deref()),
    property!(registrant_contacts, CONTACT, |got| &*got),
    property!(admin_contacts, CONTACT, |got| &*got),
    property!(technical_contacts, CONTACT, |got| &*got),
    property!(billing_contacts, CONTACT, |got| &*got),
    property!(nameservers, &["name", "ipv4", "ipv6"], |got| &*got),
    property!(dnssec, &[], |got| got),
    property!(
        network,
        &[
            "start",
            "end",
            "asn",
            "name",
            "organization",
            "country_code",
            "abuse_email",
            "cidrs",
            "asn_end"
        ],
        |got| got.as_deref()
    ),
    property!(disclaimer, &[], |got| got.as_deref()),
    property!(referral_whois, &[], |got| got.as_deref()),
    property!(referral_url, &[], |got| got.as_deref()),
    property!(warnings, &[], |got| &*got),
    Field {
        name: FETCHED_AT,
        keys: &[],
        get: |row| {
            value(
                row.answer
                    .and_then(|answer| jiff::Timestamp::try_from(answer.fetched_at()).ok())
                    .map(|time| format!("{time:.0}")),
            )
        },
    },
    Field { name: "error", keys: &[], get: |row| value(row.outcome.err()) },
    Field { name: SERVERS, keys: &["host", "protocol", "from_cache"], get: servers },
];

/// Lists the servers that replied. If server A sent an HTTP redirect to server B, `host` is A.
fn servers(row: &Row<'_>) -> Value {
    // If a server was skipped because of its rate limit, the answer has an empty part for it. Leave
    // that server out.
    let has_replied = |part: &&Part| part.is_whole() || !part.bytes().is_empty();
    let parts = row.answer.map_or(&[][..], Answer::parts).iter().filter(has_replied);
    parts.map(|part| json!({"host": part.server(), "protocol": part.protocol(), "from_cache": part.is_from_cache()})).collect()
}

/// A field to print, with the nested keys that were selected.
pub(super) struct SelectedField {
    pub(super) name: &'static str,
    pub(super) keys: Vec<String>,
    /// `None` for a [`BY_LABEL`] field, whose `keys` are the labels to look for.
    getter: Option<fn(&Row<'_>) -> Value>,
}

impl SelectedField {
    fn new(field: &Field, keys: &[&str]) -> Self {
        let keys = keys.iter().map(|key| (*key).to_owned()).collect();
        Self { name: field.name, keys, getter: Some(field.get) }
    }

    pub(super) fn get(&self, row: &Row<'_>) -> Value {
        let under = |label: &String| match row.outcome {
            Ok(parser) => (label.clone(), value(&*parser.field(label))),
            Err(_) => (label.clone(), Value::Array(Vec::new())),
        };
        match self.getter {
            Some(get) => get(row),
            None => Value::Object(self.keys.iter().map(under).collect()),
        }
    }

    /// Returns true if the program should also ask the domain's registrar for this field. The
    /// `registry` argument is the registry's parsed answer.
    pub(super) fn needs_registrar(&self, registry: &Parser) -> bool {
        let value = || self.get(&Row { source: "", outcome: Ok(registry), answer: None });
        match self.name {
            name if NEVER_FROM_REGISTRAR.contains(&name) => false,
            name if REGISTRY_FIRST.contains(&name) => items(&value()).iter().all(Value::is_null),
            "registrar" => {
                let registrar = value();
                self.keys.iter().any(|key| registrar[key].is_null())
            }
            _ => true,
        }
    }
}

/// Resolves the names given to `--fields`. If `names` is empty, returns every field.
pub(super) fn choose(names: &[String], is_lookup: bool) -> Result<Vec<SelectedField>, String> {
    let offered: Vec<&Field> = FIELDS
        .iter()
        .filter(|field| is_lookup || ![FETCHED_AT, SERVERS].contains(&field.name))
        .collect();
    if names.is_empty() {
        return Ok(offered.iter().map(|field| SelectedField::new(field, field.keys)).collect());
    }
    let mut chosen: Vec<SelectedField> = Vec::new();
    for name in names {
        let one = choose_one(name.trim(), &offered)?;
        let Some(earlier) = chosen.iter_mut().find(|earlier| earlier.name == one.name) else {
            chosen.push(one);
            continue;
        };
        for key in one.keys {
            if !earlier.keys.contains(&key) {
                earlier.keys.push(key);
            }
        }
    }
    Ok(chosen)
}

fn choose_one(full: &str, offered: &[&Field]) -> Result<SelectedField, String> {
    let (name, key) = full.split_once('.').map_or((full, None), |(name, key)| (name, Some(key)));
    if name == BY_LABEL {
        let label = key.map(str::trim).filter(|label| !label.is_empty());
        let label =
            label.ok_or(r#"--fields: field needs a label, as in "field.Eligibility Type""#)?;
        return Ok(SelectedField { name: BY_LABEL, keys: vec![label.to_owned()], getter: None });
    }
    let Some(field) = offered.iter().find(|field| field.name == name) else {
        let names = offered.iter().map(|field| field.name).collect::<Vec<_>>().join(", ");
        return Err(format!("--fields: there is no {full:?}; the fields are {names}, field.LABEL"));
    };
    match key {
        None => Ok(SelectedField::new(field, field.keys)),
        Some(key) if field.keys.contains(&key) => Ok(SelectedField::new(field, &[key])),
        Some(_) if field.keys.is_empty() => {
            Err(format!("--fields: there is no {full:?}; {name} has no parts"))
        }
        Some(_) => {
            Err(format!("--fields: there is no {full:?}; {name} has {}", field.keys.join(", ")))
        }
    }
}

/// Returns the items of a JSON array. Any other value is returned as a slice of one item.
pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Converts a JSON value to text, with `separator` between the items of an array.
pub(super) fn to_text(value: &Value, separator: &str) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            items.iter().map(|item| to_text(item, separator)).collect::<Vec<_>>().join(separator)
        }
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_chosen_fields_are_computed() {
        let parser = Parser::new("Domain: example.com\nRegistrar: Example");
        let chosen = choose(&["registrar.name".into(), "expires_on".into()], false).unwrap();
        chosen.iter().for_each(|field| {
            drop(field.get(&Row { source: "", outcome: Ok(&parser), answer: None }))
        });
        assert_eq!(parser.cached_property_names(), ["expires_on", "index", "registrar"]);
    }
}
