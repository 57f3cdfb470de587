//! Renders a flat record as JSON or as a CSV row. A flat record is one that has no nested objects.
//! The `check` and `route` commands print flat records.

use super::escape::for_spreadsheet;
use super::fields::to_text;
use super::format::Format;
use super::{csv, json};
use serde::{Serialize, Serializer};
use serde_json::Value;

struct Object<'a> {
    keys: &'a [&'a str],
    values: &'a [Value],
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.keys.iter().zip(self.values))
    }
}

pub(crate) fn record(format: Format, keys: &[&str], values: &[Value]) -> Vec<u8> {
    match format {
        Format::Csv => csv::safe_line(values.iter().map(cell)),
        _ => json::item(&Object { keys, values }, format).into_bytes(),
    }
}

/// Converts a value to a CSV cell, and escapes text that a spreadsheet would run as a formula.
///
/// Numbers are not escaped. Escaping adds an apostrophe before a leading minus sign, so it would
/// turn the number `-3` into the text `'-3`.
fn cell(value: &Value) -> String {
    let text = to_text(value, csv::LIST_SEPARATOR);
    if value.is_number() { text } else { for_spreadsheet(&text).into_owned() }
}
