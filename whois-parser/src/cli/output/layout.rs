//! The format and the fields that the user chose.

use super::fields::{self, Chosen, Row};
use super::format::Format;
use super::{csv, json, raw, text};
use anstream::{AutoStream, ColorChoice};
use std::io::{self, IsTerminal};
use whois_parser::Parser;

/// This honours `NO_COLOR`, and on Windows turns the console's escape codes on.
pub(crate) fn has_colour() -> bool {
    AutoStream::auto(io::stdout()).current_choice() == ColorChoice::AlwaysAnsi
}

pub(crate) struct Layout {
    format: Format,
    fields: Vec<Chosen>,
    columns: Vec<csv::Column>,
    has_all_fields: bool,
    colour: bool,
}

impl Layout {
    pub(crate) fn new(format: Format, names: &[String], is_lookup: bool) -> Result<Self, String> {
        if format == Format::Raw && !names.is_empty() {
            return Err("--format raw prints whole replies; remove --fields".to_owned());
        }
        let colour = format == Format::Text && has_colour();
        let fields = fields::choose(names, is_lookup)?;
        let mut columns = csv::columns(&fields);
        csv::put_added_last(&mut columns, names);
        Ok(Self { format, fields, columns, has_all_fields: names.is_empty(), colour })
    }

    pub(crate) fn titles(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.title.as_str()).collect()
    }

    pub(crate) fn shows_warnings(&self) -> bool {
        self.format != Format::Raw && self.fields.iter().any(|field| field.name == "warnings")
    }

    pub(crate) fn names_the_expiry(&self) -> bool {
        !self.has_all_fields && self.fields.iter().any(|field| field.name == "expires_on")
    }

    pub(crate) fn needs_registrar(&self, registry: &Parser) -> bool {
        self.has_all_fields || self.fields.iter().any(|field| field.needs_registrar(registry))
    }

    /// One record. This can run on any thread; the printer puts the records together.
    pub(crate) fn render(&self, row: &Row<'_>) -> Vec<u8> {
        match self.format {
            Format::Text => {
                text::record(&self.fields, row, self.has_all_fields, self.colour).into()
            }
            Format::Json | Format::Jsonl => json::record(&self.fields, row, self.format).into(),
            Format::Csv => csv::record(&self.fields, &self.columns, row),
            Format::Raw => row
                .answer
                .map(|answer| raw::record(answer, io::stdout().is_terminal()))
                .unwrap_or_default(),
        }
    }
}
