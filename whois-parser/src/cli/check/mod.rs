//! The `check` command, which reports domains that are about to expire or have another problem. Its
//! output and exit statuses follow the conventions for Nagios plugins.

mod cached_expiry;
mod context;
mod expiry;
mod finding;
mod list_dates;
mod metrics;
mod renewal;
mod report;
mod rules;
mod state;
mod summary;
mod table;

pub(crate) use state::ChangeKind;

use crate::arguments::{Check, CheckFormat};
use crate::batch::Batch;
use crate::failure::{Failure, print_message, print_message_about};
use crate::settings;
use cached_expiry::CachedExpiry;
use clap::ValueEnum;
use context::CheckContext;
use expiry::ListDate;
use finding::Finding;
use list_dates::CheckInput;
use report::Report;
use rules::{Rules, State};
use state::StateTracker;
use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::time::Duration;
use summary::CheckSummary;
use whois_parser::client::{Answer, CacheConfig, Client, Config, Error};

/// The exit status ("unknown") when the check itself could not run.
const FAILED: i32 = 3;

const DEFAULT_WARN: Duration = Duration::from_hours(30 * 24);
const DEFAULT_CRITICAL: Duration = Duration::from_hours(7 * 24);
/// The default lifetime of cached answers for `check`. It is well under a day, so that a daily run
/// never reuses the previous day's answer.
const DEFAULT_TTL: Duration = Duration::from_hours(12);

/// The time after which `check` looks a domain up again if its cached answer shows a problem. The
/// problem may be gone: for example, the user may have just renewed an expiring domain.
///
/// If the new lookup fails, the domain is reported as `unknown`.
///
/// With `--cache-mode read-only`, `check` uses the cached answer and makes no new lookup.
const RECHECK_AGE: Duration = Duration::from_hours(1);

/// Runs the check, and returns the exit status.
pub(crate) fn run(flags: &Check) -> i32 {
    check(flags).map(State::code).unwrap_or_else(|failure| {
        if let (Some(message), _) = failure.into_message_and_status() {
            announce_failure(flags.format, &message);
            print_message(&message);
        }
        FAILED
    })
}

/// Reports a command line that clap rejected, and returns the exit status.
pub(crate) fn report_usage_error(error: &clap::Error) -> i32 {
    let words: Vec<_> =
        std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let format = format_in(&words);
    let text = error.to_string();
    let summary = text
        .lines()
        .take_while(|line| !line.is_empty())
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ");
    announce_failure(format.unwrap_or(CheckFormat::Text), summary.trim_start_matches("error: "));
    let _ = error.print();
    FAILED
}

/// Finds the value of `--format` or `-f` in an invalid command line, so that the usage error can be
/// reported in the format that the user asked for.
fn format_in(words: &[String]) -> Option<CheckFormat> {
    words.iter().enumerate().find_map(|(index, word)| {
        let short = || word.strip_prefix('-')?.trim_start_matches('q').strip_prefix('f');
        let name = match word.strip_prefix("--format").or_else(short)? {
            "" => words.get(index + 1)?,
            attached => attached.trim_start_matches('='),
        };
        CheckFormat::from_str(name, false).ok()
    })
}

/// Reports that the check could not run. The report goes to stdout, because monitoring systems such
/// as Nagios show the first line of stdout and ignore stderr.
fn announce_failure(format: CheckFormat, message: &str) {
    let _ = match format {
        CheckFormat::Text | CheckFormat::Table => {
            writeln!(io::stdout(), "UNKNOWN: {}", table::escape_for_plugin(message))
        }
        CheckFormat::Prometheus => write!(io::stdout(), "{}", metrics::render(&[], None)),
        _ => Ok(()),
    };
}

fn rules(flags: &Check) -> Result<Rules, Failure> {
    if flags
        .warn
        .zip(flags.critical)
        .is_some_and(|(warn, critical)| !warn.is_zero() && warn < critical)
    {
        return Err(Failure::Usage("--warn must not be shorter than --critical".to_owned()));
    }
    Ok(Rules {
        warn: flags.warn.unwrap_or(DEFAULT_WARN),
        critical: flags.critical.unwrap_or(DEFAULT_CRITICAL),
        allows_no_expiry: flags.allow_no_expiry,
    })
}

fn config(flags: &Check) -> Result<Config, Failure> {
    let mut config = settings::config(&flags.settings)?;
    // Use the shorter TTL of `check` unless the user chose a TTL. A TTL of 24 hours in the settings
    // file is replaced too, because it cannot be told apart from the library's default.
    if flags.settings.cache_ttl.is_none() && config.cache.ttl == CacheConfig::default().ttl {
        config.cache.ttl = Some(DEFAULT_TTL);
    }
    Ok(config)
}

fn client(config: Config, rules: Rules) -> Result<Client, Failure> {
    let client = Client::new(config).map_err(settings::failure)?;
    let client = client.add_whois_if(settings::lacks_expiry);
    Ok(client.refetch_if(RECHECK_AGE, move |answer| {
        rules.judge(&CheckContext::new(answer, ListDate::None)).state != State::Ok
    }))
}

fn check(flags: &Check) -> Result<State, Failure> {
    let (rules, config) = (rules(flags)?, config(flags)?);
    let client = client(config.clone(), rules)?;
    let cached_expiry = CachedExpiry::new(config);
    let accepts = if flags.accept { ChangeKind::value_variants() } else { &flags.accept_only };
    let tracker = flags.state.as_ref().map(|path| StateTracker::open(path, accepts));
    let mut tracker = tracker.transpose().map_err(Failure::Other)?;
    let (mut report, mut summary) =
        (Report::new(flags.format, flags.quiet), CheckSummary::default());
    let expiry_column = flags.expiry_column.clone().and_then(|column| column.0);
    let mut batch = Batch::new(&flags.queries).for_check(expiry_column);
    if flags.quiet || flags.format == CheckFormat::Prometheus {
        batch.hold_messages();
    }
    if !flags.quiet {
        batch.show_progress(report.record_format());
    }

    let mut written = Ok(());
    let handle_result = |entry: CheckInput, outcome: Result<Answer, Error>| {
        batch.print_notices(&client);
        let mut finding = Finding::new(entry, &outcome, &rules, tracker.as_ref());
        finding.apply_last_known_expiry(&cached_expiry, tracker.as_ref(), &rules);
        finding.suggest_tld();
        if let Some(tracker) = &mut tracker {
            finding.compare(outcome.as_ref().ok(), tracker);
        }
        summary.add(finding.state());
        // Continue the lookups even if stdout is closed, because the exit status depends on all of
        // them.
        if report.shows(finding.state()) && written.is_ok() {
            written = batch.progress.suspend(|| {
                print_omitted_messages(&finding, flags.format);
                report.add(finding)
            });
        }
        batch.progress.inc(1);
        ControlFlow::Continue(())
    };
    std::thread::scope(|scope| {
        client.lookup_many(
            list_dates::names(scope, batch.entries(), flags.expiry_column.is_none()),
            handle_result,
        );
    });
    batch.progress.finish_and_clear();

    summary.unread_names = batch.unread_names();
    if let Some(error) = batch.list_error() {
        summary.failures.push(format!("the list could not be read to its end ({error})"));
    }
    if batch.has_stray_quote() {
        summary.failures.push("the list has a stray quote".to_owned());
    }
    if let Some(Err(error)) = tracker.map(StateTracker::save) {
        print_message(&error);
        summary.failures.push("the state file could not be saved".to_owned());
    }
    if summary.state() != State::Ok {
        batch.release_messages();
    }
    if summary.is_empty() && summary.failures.is_empty() && !flags.format.is_text() {
        print_message(&summary.to_string());
    }
    match written.and_then(|()| report.end(&summary)) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(summary.state()),
    }
}

/// Prints a domain's warnings to stderr if the output is a text table or Prometheus metrics. JSON
/// and CSV output already include the warnings.
///
/// With Prometheus output, warnings are printed only for a domain whose lookup failed or whose
/// state is `unknown`. Metrics usually come from a cron job, and cron e-mails everything on stderr,
/// so routine warnings would cause an e-mail on every run.
fn print_omitted_messages(finding: &Finding, format: CheckFormat) {
    match format {
        CheckFormat::Text | CheckFormat::Table => {}
        CheckFormat::Prometheus if !finding.judgement.is_success => {
            print_message_about(&finding.source, &finding.judgement.reason)
        }
        CheckFormat::Prometheus if finding.state() == State::Unknown => {}
        _ => return,
    }
    finding.warnings.iter().for_each(|warning| print_message_about(&finding.source, warning));
}
