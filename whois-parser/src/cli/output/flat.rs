//! A record of plain values and lists of them, as JSON or as a row of CSV.

use super::escape::for_spreadsheet;
use super::fields::plain;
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

/// A number stays one, though its minus sign would mark a text as a formula.
fn cell(value: &Value) -> String {
    let text = plain(value, csv::JOINT);
    if value.is_number() { text } else { for_spreadsheet(&text).into_owned() }
}
