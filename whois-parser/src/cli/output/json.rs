//! Renders a record as a JSON object. The keys are in the order in which the fields were selected.

use super::escape::is_unsafe_for_terminal;
use super::fields::{Row, SelectedField};
use super::format::Format;
use serde::{Serialize, Serializer};
use serde_json::Value;

struct Object<'a>(&'a [SelectedField], &'a Row<'a>);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let values: Vec<Value> = self.0.iter().map(|field| field.get(self.1)).collect();
        serializer.collect_map(
            self.0
                .iter()
                .zip(&values)
                .map(|(field, value)| (field.name, WithKeys(value, &field.keys))),
        )
    }
}

struct WithKeys<'a>(&'a Value, &'a [String]);

impl Serialize for WithKeys<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Array(items) => {
                serializer.collect_seq(items.iter().map(|item| WithKeys(item, self.1)))
            }
            Value::Object(_) => {
                serializer.collect_map(self.1.iter().map(|key| (key, &self.0[key])))
            }
            scalar => scalar.serialize(serializer),
        }
    }
}

pub(super) fn record(fields: &[SelectedField], row: &Row<'_>, format: Format) -> String {
    item(&Object(fields, row), format)
}

/// Serialises one record. For the `json` format, the result is indented, because it will be an item
/// of an array. For `jsonl`, the result is a single line.
pub(super) fn item(object: &impl Serialize, format: Format) -> String {
    let pretty = format == Format::Json;
    let write = if pretty { serde_json::to_string_pretty } else { serde_json::to_string };
    let mut json = write(object).expect("its keys are strings");
    // serde_json escapes only the first 32 control characters, but others also affect a terminal.
    let needs_escape = |c: char| c > ' ' && is_unsafe_for_terminal(c);
    if json.contains(needs_escape) {
        json =
            json.chars()
                .map(|c| {
                    if needs_escape(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }
                })
                .collect();
    }
    if pretty { format!("  {}", json.replace('\n', "\n  ")) } else { json + "\n" }
}
