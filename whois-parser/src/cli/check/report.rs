//! Writes the results of `check` to stdout. With JSON or CSV, each domain is written immediately. A
//! text table or Prometheus metrics are written only after the last lookup.

use super::finding::{Finding, KEYS};
use super::rules::State;
use super::summary::CheckSummary;
use super::{metrics, table};
use crate::arguments::CheckFormat;
use crate::output::{Format, Printer, flat, has_colour};
use std::io::{self, Write};

pub(super) struct Report {
    format: CheckFormat,
    is_quiet: bool,
    /// The printer for JSON or CSV. It is not created until it is needed, because creating it
    /// prints the CSV header. That header must not appear if the user passed `--quiet` and all
    /// domains are `ok`.
    printer: Option<Printer>,
    held: Vec<Finding>,
}

impl Report {
    pub(super) fn new(format: CheckFormat, is_quiet: bool) -> Self {
        Self { format, is_quiet, printer: None, held: Vec::new() }
    }

    /// Returns the output format if it is JSON, JSON Lines or CSV. Returns `None` for a text table
    /// or Prometheus metrics.
    pub(super) fn record_format(&self) -> Option<Format> {
        match self.format {
            CheckFormat::Json => Some(Format::Json),
            CheckFormat::Jsonl => Some(Format::Jsonl),
            CheckFormat::Csv => Some(Format::Csv),
            CheckFormat::Text | CheckFormat::Table | CheckFormat::Prometheus => None,
        }
    }

    pub(super) fn shows(&self, state: State) -> bool {
        !self.is_quiet || state != State::Ok
    }

    pub(super) fn add(&mut self, finding: Finding) -> io::Result<()> {
        let Some(format) = self.record_format() else {
            self.held.push(finding);
            return Ok(());
        };
        let printer = match &mut self.printer {
            Some(printer) => printer,
            None => self.printer.insert(Printer::begin(format, &KEYS)?),
        };
        printer.print(&flat::record(format, &KEYS, &finding.values()))?;
        printer.flush()
    }

    pub(super) fn end(self, summary: &CheckSummary) -> io::Result<()> {
        if !self.shows(summary.state()) {
            return Ok(());
        }
        let text = match (self.record_format(), self.printer) {
            (_, Some(printer)) => return printer.end(),
            (Some(format), None) => return Printer::begin(format, &KEYS)?.end(),
            _ if self.format == CheckFormat::Prometheus => {
                metrics::render(&self.held, Some(summary))
            }
            _ => table::render(self.held, summary, has_colour()),
        };
        io::stdout().write_all(text.as_bytes())
    }
}
