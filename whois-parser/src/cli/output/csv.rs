//! Renders a record as one CSV row. Each nested key, such as `registrar.name`, has its own column.

use super::escape::for_spreadsheet;
use super::fields::{Row, SelectedField, items, to_text};
use serde_json::Value;

/// Separates several values in one cell, such as the names of two contacts.
///
/// A missing value is written as an empty string, so that each value can be matched with its
/// contact. For example, if the name cell is `Ann; Bob` and only Bob has an e-mail address, the
/// e-mail cell is `; bob@example.com`.
pub(super) const LIST_SEPARATOR: &str = "; ";

pub(super) fn line(cells: impl IntoIterator<Item: AsRef<str>>) -> Vec<u8> {
    safe_line(cells.into_iter().map(|cell| for_spreadsheet(cell.as_ref()).into_owned()))
}

/// Returns one CSV row. Does not escape cells that a spreadsheet would run as a formula, so the
/// caller must do that first with [`for_spreadsheet`].
pub(super) fn safe_line(cells: impl Iterator<Item = String>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(Vec::new());
    writer.write_record(cells).expect("writing to memory");
    writer.into_inner().expect("writing to memory")
}

/// The columns that come last in each CSV row by default. The user can move one of these columns by
/// naming it in `--fields`.
///
/// If you add a column to the CSV output, append its name to this array. The existing columns then
/// keep their positions, so scripts that select columns by number keep working.
const ADDED_COLUMNS: [&str; 11] = [
    "reason",
    "registrar_expires_on",
    "released_on",
    "reseller",
    "network.cidrs",
    "network.asn_end",
    "registrar.email",
    "registrar.phone",
    "servers.host",
    "servers.protocol",
    "servers.from_cache",
];

pub(super) struct Column {
    pub(super) title: String,
    /// The index of the column's field among the selected fields.
    field: usize,
    /// The index of this column's key in [`SelectedField::keys`]. The key is the part of the title
    /// after the dot, such as `name` in `registrar.name`. `None` if the title has no dot.
    key: Option<usize>,
}

/// Returns the columns in the order of `fields`.
pub(super) fn columns(fields: &[SelectedField]) -> Vec<Column> {
    let mut columns = Vec::new();
    for (index, field) in fields.iter().enumerate() {
        if field.keys.is_empty() {
            columns.push(Column { title: field.name.to_owned(), field: index, key: None });
        }
        for (number, key) in field.keys.iter().enumerate() {
            columns.push(Column {
                title: format!("{}.{key}", field.name),
                field: index,
                key: Some(number),
            });
        }
    }
    columns
}

/// Moves the [`ADDED_COLUMNS`] to the end, except for those listed in `names` (from `--fields`).
pub(super) fn put_added_last(columns: &mut [Column], names: &[String]) {
    columns.sort_by_key(|column| {
        let is_named = names.iter().any(|name| name.trim() == column.title);
        ADDED_COLUMNS.iter().position(|added| *added == column.title).filter(|_| !is_named)
    });
}

pub(super) fn cells(fields: &[SelectedField], columns: &[Column], row: &Row<'_>) -> Vec<String> {
    let values: Vec<Value> = fields.iter().map(|field| field.get(row)).collect();
    let cell = |column: &Column| {
        let (field, value) = (&fields[column.field], &values[column.field]);
        match column.key.map(|number| &field.keys[number]) {
            None => to_text(value, LIST_SEPARATOR),
            Some(key) if value.is_array() => join_key(items(value), key),
            Some(key) => to_text(&value[key], LIST_SEPARATOR),
        }
    };
    columns.iter().map(cell).collect()
}

fn join_key(objects: &[Value], key: &str) -> String {
    let cells: Vec<String> = objects.iter().map(|object| to_text(&object[key], " ")).collect();
    if cells.iter().all(String::is_empty) { String::new() } else { cells.join(LIST_SEPARATOR) }
}
