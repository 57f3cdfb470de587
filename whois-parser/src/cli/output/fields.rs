//! The fields that can be printed, in their order, and the getter behind each.

use serde::Serialize;
use serde_json::Value;
use whois_parser::{Answer, Parser, Record};

/// What is printed for one input.
pub(crate) struct Row<'a> {
    pub(crate) source: &'a str,
    pub(crate) outcome: Result<&'a Parser, &'a str>,
    pub(crate) answer: Option<&'a Answer>,
}

struct Field {
    name: &'static str,
    /// The keys of its object, or of each object in its list.
    keys: &'static [&'static str],
    get: fn(&Row<'_>) -> Value,
}

fn value(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("a record holds only what JSON can")
}

/// A field of the record. An input that failed has the empty record's value.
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

static FIELDS: [Field; 23] = [
    Field { name: "source", keys: &[], get: |row| value(row.source) },
    property!(availability, &[], |got| got),
    property!(domain, &[], |got| got.as_deref()),
    property!(domain_unicode, &[], |got| got.as_deref()),
    property!(domain_id, &[], |got| got.as_deref()),
    property!(status, &[], |got| &*got),
    property!(created_on, &[], |got| got),
    property!(updated_on, &[], |got| got),
    property!(expires_on, &[], |got| got),
    property!(
        registrar,
        &["id", "name", "organization", "url", "abuse_email", "abuse_phone"],
        |got| got.as_deref()
    ),
    property!(registrant_contacts, CONTACT, |got| &*got),
    property!(admin_contacts, CONTACT, |got| &*got),
    property!(technical_contacts, CONTACT, |got| &*got),
    property!(billing_contacts, CONTACT, |got| &*got),
    property!(nameservers, &["name", "ipv4", "ipv6"], |got| &*got),
    property!(dnssec, &[], |got| got),
    property!(
        network,
        &["start", "end", "asn", "name", "organization", "country_code", "abuse_email"],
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
];

/// A field to print, and which of its keys.
pub(super) struct Chosen {
    pub(super) name: &'static str,
    pub(super) keys: Vec<&'static str>,
    pub(super) get: fn(&Row<'_>) -> Value,
}

/// Reads `--fields`. No names means every field.
pub(super) fn choose(names: &[String], is_lookup: bool) -> Result<Vec<Chosen>, String> {
    let offered = || FIELDS.iter().filter(|field| is_lookup || field.name != FETCHED_AT);
    if names.is_empty() {
        return Ok(offered()
            .map(|field| Chosen { name: field.name, keys: field.keys.to_vec(), get: field.get })
            .collect());
    }
    let mut chosen: Vec<Chosen> = Vec::new();
    for full in names.iter().map(|name| name.trim()) {
        let (name, key) =
            full.split_once('.').map_or((full, None), |(name, key)| (name, Some(key)));
        let names = || offered().map(|field| field.name).collect::<Vec<_>>().join(", ");
        let field = offered()
            .find(|field| field.name == name)
            .ok_or_else(|| format!("--fields: there is no {full:?}; the fields are {}", names()))?;
        if key.is_some_and(|key| !field.keys.contains(&key)) {
            let keys =
                if field.keys.is_empty() { "no parts".to_owned() } else { field.keys.join(", ") };
            return Err(format!("--fields: there is no {full:?}; {name} has {keys}"));
        }
        let place = chosen.iter().position(|earlier| earlier.name == name).unwrap_or_else(|| {
            chosen.push(Chosen { name: field.name, keys: Vec::new(), get: field.get });
            chosen.len() - 1
        });
        for own in field.keys.iter().filter(|own| key.is_none_or(|key| key == **own)) {
            if !chosen[place].keys.contains(own) {
                chosen[place].keys.push(own);
            }
        }
    }
    Ok(chosen)
}

/// The items of a list, or the value alone.
pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// A value as one text, with `joint` between the items of a list.
pub(super) fn plain(value: &Value, joint: &str) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            items.iter().map(|item| plain(item, joint)).collect::<Vec<_>>().join(joint)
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
            drop((field.get)(&Row { source: "", outcome: Ok(&parser), answer: None }))
        });
        assert_eq!(parser.cached_property_names(), ["expires_on", "index", "registrar"]);
    }
}
