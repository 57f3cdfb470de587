//! A record as one row, with a column for each nested key.

use super::escape::for_spreadsheet;
use super::fields::{Chosen, Row, items, plain};

/// Between the items of a list. An item with no value keeps its place, so the columns line up.
const JOINT: &str = "; ";

fn line(cells: impl Iterator<Item = String>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(Vec::new());
    writer
        .write_record(cells.map(|cell| for_spreadsheet(&cell).into_owned()))
        .expect("writing to memory");
    writer.into_inner().expect("writing to memory")
}

pub(super) fn header(fields: &[Chosen]) -> Vec<u8> {
    line(fields.iter().flat_map(|field| match &field.keys[..] {
        [] => vec![field.name.to_owned()],
        keys => keys.iter().map(|key| format!("{}.{key}", field.name)).collect(),
    }))
}

pub(super) fn record(fields: &[Chosen], row: &Row<'_>) -> Vec<u8> {
    line(fields.iter().flat_map(|field| {
        let value = (field.get)(row);
        let column = |key: &&str| {
            let cells: Vec<String> =
                items(&value).iter().map(|item| plain(&item[key], " ")).collect();
            if cells.iter().all(String::is_empty) { String::new() } else { cells.join(JOINT) }
        };
        if field.keys.is_empty() {
            vec![plain(&value, JOINT)]
        } else {
            field.keys.iter().map(column).collect()
        }
    }))
}
