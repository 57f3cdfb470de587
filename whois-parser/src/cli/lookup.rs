//! The `lookup` and `clear-cache` commands.

use crate::arguments::{Location, Lookup};
use crate::batch::Batch;
use crate::failure::{Failure, print_message, print_message_about};
use crate::output::{Layout, Printer, Row};
use crate::settings::{self, base_config};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;
use whois_parser::client::{self, Config, Error};

pub(crate) fn run(flags: &Lookup) -> Result<(), Failure> {
    let layout = Layout::new(flags.format, &flags.fields, true).map_err(Failure::Usage)?;
    let layout = Arc::new(layout);
    let shared_layout = Arc::clone(&layout);
    let client = settings::client(&flags.settings)?;
    // The default table shows the registrar's expiry date, so it always needs the registrar's
    // answer. Other layouts need that answer only if it could fill a selected field.
    let mut client = client.follow_if(move |registry| {
        shared_layout.is_default_table() || shared_layout.needs_registrar(registry)
    });
    if layout.requests_expiry() {
        client = client.add_whois_if(settings::lacks_expiry);
    }
    let to_terminal = io::stdout().is_terminal();
    let mut batch = Batch::new(&flags.queries);
    batch.show_progress(Some(flags.format));

    let mut printer = Printer::begin(flags.format, &layout.titles())?;
    let mut summary = LookupSummary::default();
    client.lookup_many(batch.queries(), |query, outcome| {
        batch.print_notices(&client);
        let parser = outcome.as_ref().map(|answer| answer.parser()).map_err(Error::to_string);
        let row = Row {
            source: &query,
            outcome: parser.as_ref().map_err(String::as_str),
            answer: outcome.as_ref().ok(),
        };
        let (record, messages) = (layout.render(&row), messages(&row, &layout));
        let mut print = || {
            messages.iter().for_each(|message| print_message_about(&query, message));
            printer.print(&record).and_then(|()| printer.flush())
        };
        let is_on_screen = to_terminal || !messages.is_empty();
        let written = if is_on_screen { batch.progress.suspend(print) } else { print() };
        summary.add(&row);
        batch.progress.inc(1);
        if let Err(error) = written {
            // Exit immediately, without waiting for slow servers or more input. Exiting cannot
            // damage the cache, because cache writes are atomic.
            batch.progress.finish_and_clear();
            Failure::Output(error).exit();
        }
        ControlFlow::Continue(())
    });
    batch.progress.finish_and_clear();
    printer.end()?;
    if batch.has_many() {
        print_message(&summary.describe(batch.progress.elapsed()));
    }
    if batch.list_error().is_some() || batch.has_stray_quote() || summary.kinds.contains_key(FAILED)
    {
        Err(Failure::Input)
    } else {
        Ok(())
    }
}

/// Returns the messages to print to stderr for one lookup.
///
/// For a failed lookup, returns the error. For a successful lookup, returns the parser's warnings,
/// unless the record on stdout already includes them.
fn messages(row: &Row<'_>, layout: &Layout) -> Vec<String> {
    match row.outcome {
        Err(error) => vec![error.to_owned()],
        Ok(_) if layout.shows_warnings() => Vec::new(),
        Ok(parser) => parser.warnings().to_vec(),
    }
}

const FAILED: &str = "failed";

/// Counts the results for the summary line that is printed after several lookups.
#[derive(Default)]
struct LookupSummary {
    kinds: BTreeMap<String, u64>,
    from_cache: u64,
}

impl LookupSummary {
    fn add(&mut self, row: &Row<'_>) {
        *self
            .kinds
            .entry(
                row.outcome
                    .map_or_else(|_| FAILED.to_owned(), |parser| parser.availability().to_string()),
            )
            .or_default() += 1;
        self.from_cache += u64::from(row.answer.is_some_and(|answer| answer.is_from_cache()));
    }

    fn describe(&self, elapsed: Duration) -> String {
        let kinds: String =
            self.kinds.iter().map(|(kind, count)| format!("{count} {kind}, ")).collect();
        let total: u64 = self.kinds.values().sum();
        format!(
            "{total} looked up in {:.1} s: {kinds}{} from the cache",
            elapsed.as_secs_f64(),
            self.from_cache
        )
    }
}

pub(crate) fn clear_cache(location: &Location) -> Result<(), Failure> {
    // Use only the settings that locate the cache, so that the cache is cleared even if the
    // settings file makes it read-only or turns it off.
    let (stored, mut config) = (base_config(location)?, Config::default());
    (config.cache.dir, config.redis, config.ca_file) =
        (stored.cache.dir, stored.redis, stored.ca_file);
    let removed = client::clear_cache(&config).map_err(|error| match error {
        Error::Config { .. } => Failure::Usage(error.to_string()),
        _ => Failure::Other(error.to_string()),
    })?;
    print_message(&format!(
        "removed {removed} stored {}",
        if removed == 1 { "reply" } else { "replies" }
    ));
    Ok(())
}
