//! The format and the fields that the user chose.

use super::fields::{self, Row, SelectedField};
use super::format::Format;
use super::{csv, json, raw, table, text};
use anstream::{AutoStream, ColorChoice};
use std::io::{self, IsTerminal};
use whois_parser::Parser;

/// Returns true if the output on stdout should be coloured. Returns false if the environment
/// variable `NO_COLOR` is set.
///
/// On Windows, this function also enables ANSI escape codes in the console.
pub(crate) fn has_colour() -> bool {
    AutoStream::auto(io::stdout()).current_choice() == ColorChoice::AlwaysAnsi
}

pub(crate) struct Layout {
    format: Format,
    fields: Vec<SelectedField>,
    columns: Vec<csv::Column>,
    has_all_fields: bool,
    is_default_table: bool,
    colour: bool,
}

impl Layout {
    pub(crate) fn new(format: Format, names: &[String], is_lookup: bool) -> Result<Self, String> {
        if format == Format::Raw && !names.is_empty() {
            return Err("--format raw prints whole replies; remove --fields".to_owned());
        }
        let colour = format == Format::Text && has_colour();
        let is_default_table = format == Format::Table && names.is_empty();
        let names =
            if is_default_table { &table::DEFAULT_FIELDS.map(str::to_owned) } else { names };
        let mut fields = fields::choose(names, is_lookup)?;
        if names.is_empty() && format != Format::Text {
            // Omit `from_cache`, so that a cached run prints the same data as the run that filled
            // the cache.
            fields.iter_mut().for_each(|field| field.keys.retain(|key| key != "from_cache"));
        } else if names.is_empty() {
            // Show the `network` fields first, because they are the main result for an IP address.
            fields.sort_by_key(|field| !matches!(field.name, "source" | "network"));
        }
        let mut columns = csv::columns(&fields);
        if format == Format::Csv {
            csv::put_added_last(&mut columns, names);
        }
        Ok(Self {
            format,
            fields,
            columns,
            has_all_fields: names.is_empty(),
            is_default_table,
            colour,
        })
    }

    pub(crate) fn titles(&self) -> Vec<&str> {
        if self.is_default_table {
            return table::DEFAULT_TITLES.into();
        }
        self.columns.iter().map(|column| column.title.as_str()).collect()
    }

    pub(crate) fn is_default_table(&self) -> bool {
        self.is_default_table
    }

    pub(crate) fn shows_warnings(&self) -> bool {
        self.format != Format::Raw && self.fields.iter().any(|field| field.name == "warnings")
    }

    pub(crate) fn requests_expiry(&self) -> bool {
        !self.has_all_fields && self.fields.iter().any(|field| field.name == "expires_on")
    }

    pub(crate) fn needs_registrar(&self, registry: &Parser) -> bool {
        self.has_all_fields || self.fields.iter().any(|field| field.needs_registrar(registry))
    }

    /// Renders one record to bytes, without printing it. This lets the caller render records in
    /// parallel, and then print them in order.
    pub(crate) fn render(&self, row: &Row<'_>) -> Vec<u8> {
        match self.format {
            Format::Text => {
                text::record(&self.fields, row, self.has_all_fields, self.colour).into()
            }
            Format::Json | Format::Jsonl => json::record(&self.fields, row, self.format).into(),
            Format::Csv => csv::line(csv::cells(&self.fields, &self.columns, row)),
            Format::Table if self.is_default_table => table::default_record(row),
            Format::Table => table::record(csv::cells(&self.fields, &self.columns, row)),
            Format::Raw => row
                .answer
                .map(|answer| raw::record(answer, io::stdout().is_terminal()))
                .unwrap_or_default(),
        }
    }
}
