//! The `lookup` and `clear-cache` commands.

use crate::arguments::{Location, Lookup};
use crate::failure::{Failure, say};
use crate::input::list;
use crate::output::{Format, Layout, Printer, Row};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use whois_parser::client::{CacheMode, Client, Config, Error};

fn wrong_call(error: Error) -> Failure {
    Failure::WrongCall(error.to_string())
}

fn stored_config(location: &Location) -> Result<Config, Failure> {
    let mut config = location
        .config
        .as_ref()
        .map_or_else(Config::from_user_file, Config::from_file)
        .map_err(wrong_call)?;
    config.cache.dir = location.cache_dir.clone().or(config.cache.dir);
    Ok(config)
}

fn config(flags: &Lookup) -> Result<Config, Failure> {
    let mut config = stored_config(&flags.location)?;
    config.protocol = flags.protocol.unwrap_or(config.protocol);
    config.server = flags.server.clone().or(config.server);
    config.follow &= !flags.no_follow;
    config.iana_server = flags.iana_server.clone().unwrap_or(config.iana_server);
    config.bootstrap_url = flags.bootstrap_url.clone().unwrap_or(config.bootstrap_url);
    config.allow_private_referrals |= flags.allow_private_referrals;
    config.timeout = flags.timeout.unwrap_or(config.timeout);
    config.jobs = flags.jobs.unwrap_or(config.jobs);
    config.rate = flags.rate.unwrap_or(config.rate);
    config.cache.mode = flags.cache_mode.unwrap_or(config.cache.mode);
    config.cache.ttl = flags.cache_ttl.map_or(config.cache.ttl, |ttl| ttl.0);
    config.cache.max_entries = flags.cache_max_entries.or(config.cache.max_entries);
    Ok(config)
}

pub(crate) fn run(flags: Lookup) -> Result<(), Failure> {
    let layout = Layout::new(flags.format, &flags.fields, true).map_err(Failure::WrongCall)?;
    let client = Client::new(config(&flags)?).map_err(wrong_call)?;
    let (progress, list_failed) = (progress_bar(&flags), AtomicBool::new(false));
    let listed = flags.input.iter().flat_map(|path| list::read(path)).filter_map(|query| {
        let report = |error: &String| progress.suspend(|| say(error));
        query.inspect_err(report).inspect_err(|_| list_failed.store(true, Relaxed)).ok()
    });

    let (mut printer, mut tally) = (Printer::begin(&layout)?, Tally::default());
    client.lookup_many(flags.queries.iter().cloned().chain(listed), |query, outcome| {
        let parser = outcome.as_ref().map(|answer| answer.parser()).map_err(Error::to_string);
        let row = Row {
            source: &query,
            outcome: parser.as_ref().map_err(String::as_str),
            answer: outcome.as_ref().ok(),
        };
        let record = layout.render(&row);
        let mut print = || {
            // A format that does not print the warnings must not lose them.
            let unseen = parser
                .iter()
                .filter(|_| !layout.shows_warnings())
                .flat_map(|parser| parser.warnings().to_vec());
            unseen.chain(row.outcome.err().map(str::to_owned)).for_each(|message| {
                say(&format!("{}: {message}", &query[..query.floor_char_boundary(100)]))
            });
            printer.print(&record).and_then(|()| printer.flush())
        };
        let written = if parser.is_err() || !layout.shows_warnings() || io::stdout().is_terminal() {
            progress.suspend(print)
        } else {
            print()
        };
        tally.add(&row);
        progress.inc(1);
        if let Err(error) = written {
            // At once, without waiting for slow servers or more input. The cache's writes are atomic.
            progress.finish_and_clear();
            Failure::Output(error).exit();
        }
        ControlFlow::Continue(())
    });
    progress.finish_and_clear();
    printer.end()?;
    if flags.input.is_some() || flags.queries.len() > 1 {
        say(&tally.summary(progress.elapsed()));
    }
    if list_failed.into_inner() || tally.kinds.contains_key(FAILED) {
        Err(Failure::Input)
    } else {
        Ok(())
    }
}

/// Hidden unless stderr is a terminal. A list in a file is counted first; one in a pipe cannot be.
fn progress_bar(flags: &Lookup) -> ProgressBar {
    let from_keyboard = flags.input.as_ref().is_some_and(|path| path.as_os_str() == "-")
        && io::stdin().is_terminal();
    if !io::stderr().is_terminal()
        || from_keyboard
        || flags.format == Format::Json && io::stdout().is_terminal()
    {
        return ProgressBar::hidden();
    }
    let listed = flags
        .input
        .as_ref()
        .map_or(Some(0), |path| path.is_file().then(|| list::read(path).flatten().count()));
    let (bar, template) = match listed {
        Some(listed) => (
            ProgressBar::new((listed + flags.queries.len()) as u64),
            "{spinner} {wide_bar} {pos}/{len}, {eta} left",
        ),
        None => (ProgressBar::no_length(), "{spinner} {pos} done in {elapsed}"),
    };
    bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
    bar.enable_steady_tick(Duration::from_millis(120));
    bar
}

const FAILED: &str = "failed";

#[derive(Default)]
struct Tally {
    kinds: BTreeMap<String, u64>,
    from_cache: u64,
}

impl Tally {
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

    fn summary(&self, elapsed: Duration) -> String {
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
    // Only the folder counts: the cache is cleared whatever mode lookups use.
    let mut config = Config::default();
    (config.cache.dir, config.cache.mode) =
        (stored_config(location)?.cache.dir, CacheMode::ReadWrite);
    let removed = Client::new(config)
        .and_then(|client| client.clear_cache())
        .map_err(|error| Failure::Other(error.to_string()))?;
    say(&format!("removed {removed} stored {}", if removed == 1 { "reply" } else { "replies" }));
    Ok(())
}
