//! Writes rendered records to stdout, with what goes before, between and after them.

use super::format::Format;
use super::layout::has_colour;
use super::{csv, table};
use std::io::{self, BufWriter, Stdout, Write};

pub(crate) struct Printer {
    out: BufWriter<Stdout>,
    format: Format,
    is_first: bool,
    /// The lines of the `table` format. They are buffered until the last record, because the column
    /// widths depend on all records.
    held: Vec<u8>,
}

impl Printer {
    /// Starts the output. `titles` are the column headers for the `csv` and `table` formats.
    pub(crate) fn begin(format: Format, titles: &[&str]) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(64 << 10, io::stdout());
        let mut held = Vec::new();
        match format {
            Format::Table => held = table::record(titles.iter().map(|title| title.to_uppercase())),
            Format::Json => out.write_all(b"[")?,
            Format::Csv => out.write_all(&csv::line(titles))?,
            _ => {}
        }
        Ok(Self { out, format, is_first: true, held })
    }

    pub(crate) fn print(&mut self, record: &[u8]) -> io::Result<()> {
        let separator: &[u8] = match (self.format, std::mem::take(&mut self.is_first)) {
            (Format::Json, true) | (Format::Text | Format::Raw, false) => b"\n",
            (Format::Json, false) => b",\n",
            (Format::Table, _) => return self.held.write_all(record),
            _ => b"",
        };
        self.out.write_all(separator)?;
        self.out.write_all(record)
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub(crate) fn end(mut self) -> io::Result<()> {
        match self.format {
            Format::Json => self.out.write_all(b"\n]\n")?,
            Format::Table => self.out.write_all(
                table::aligned(&String::from_utf8_lossy(&self.held), has_colour()).as_bytes(),
            )?,
            _ => {}
        }
        self.flush()
    }
}
