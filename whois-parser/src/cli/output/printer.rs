//! Writes rendered records to stdout, with what goes before, between and after them.

use super::csv;
use super::format::Format;
use std::io::{self, BufWriter, Stdout, Write};

pub(crate) struct Printer {
    out: BufWriter<Stdout>,
    format: Format,
    is_first: bool,
}

impl Printer {
    /// `titles` head the columns of CSV.
    pub(crate) fn begin(format: Format, titles: &[&str]) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(64 << 10, io::stdout());
        match format {
            Format::Json => out.write_all(b"[")?,
            Format::Csv => out.write_all(&csv::line(titles))?,
            _ => {}
        }
        Ok(Self { out, format, is_first: true })
    }

    pub(crate) fn print(&mut self, record: &[u8]) -> io::Result<()> {
        let joint: &[u8] = match (self.format, std::mem::take(&mut self.is_first)) {
            (Format::Json, true) | (Format::Text | Format::Raw, false) => b"\n",
            (Format::Json, false) => b",\n",
            _ => b"",
        };
        self.out.write_all(joint)?;
        self.out.write_all(record)
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub(crate) fn end(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            self.out.write_all(b"\n]\n")?;
        }
        self.flush()
    }
}
