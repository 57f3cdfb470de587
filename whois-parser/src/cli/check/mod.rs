//! The `check` command, which behaves as a monitoring plugin.

mod finding;
mod metrics;
mod report;
mod rules;
mod statuses;
mod table;
mod tally;

use crate::arguments::{Check, CheckFormat};
use crate::batch::Batch;
use crate::failure::{Failure, say, say_about};
use crate::settings;
use finding::Finding;
use jiff::Timestamp;
use report::Report;
use rules::{Rules, State};
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::time::Duration;
use tally::Tally;

/// The exit status of a check that could not be made.
pub(crate) const FAILED: i32 = 3;

const DEFAULT_WARN: Duration = Duration::from_hours(30 * 24);
const DEFAULT_CRITICAL: Duration = Duration::from_hours(7 * 24);

/// The age of a cached answer from which it is too old to raise an alarm.
const ALARM_AGE: Duration = Duration::from_hours(1);

/// Gives the exit status.
pub(crate) fn run(flags: &Check) -> i32 {
    match check(flags) {
        Ok(state) => state.code(),
        Err(failure) => {
            failure.report();
            FAILED
        }
    }
}

fn rules(flags: &Check) -> Result<Rules, Failure> {
    if flags
        .warn
        .zip(flags.critical)
        .is_some_and(|(warn, critical)| !warn.is_zero() && warn < critical)
    {
        return Err(Failure::WrongCall("--warn must not be shorter than --critical".to_owned()));
    }
    Ok(Rules {
        warn: flags.warn.unwrap_or(DEFAULT_WARN),
        critical: flags.critical.unwrap_or(DEFAULT_CRITICAL),
        allows_no_expiry: flags.allow_no_expiry,
    })
}

fn check(flags: &Check) -> Result<State, Failure> {
    let rules = rules(flags)?;
    let client =
        settings::client(&flags.settings)?.add_whois_if(|rdap| rdap.expires_on().is_none());
    let client = client.refetch_if(ALARM_AGE, move |answer| {
        rules.judge(answer, &answer.parser(), Timestamp::now()).state != State::Ok
    });
    let (mut report, mut tally) = (Report::new(flags.format, flags.quiet), Tally::default());
    let mut batch = Batch::new(&flags.queries);
    if flags.quiet {
        batch.hold_messages();
    } else {
        batch.show_progress(report.record_format());
    }

    let mut written = Ok(());
    client.lookup_many(batch.queries(), |source, outcome| {
        batch.say_notices(&client);
        let finding = Finding::new(source, &outcome, &rules);
        tally.add(finding.state());
        // After a closed pipe the lookups go on, for the exit status depends on them all.
        if report.shows(finding.state()) && written.is_ok() {
            written = batch.progress.suspend(|| {
                if report.record_format().is_none() {
                    say_what_is_lost(&finding, flags.format);
                }
                report.add(finding)
            });
        }
        batch.progress.inc(1);
        ControlFlow::Continue(())
    });
    batch.progress.finish_and_clear();

    tally.list_failed = batch.list_failed();
    if tally.state() != State::Ok {
        batch.release_messages();
    }
    if tally.is_empty() && !tally.list_failed && flags.format != CheckFormat::Text {
        say(&tally.to_string());
    }
    match written.and_then(|()| report.end(&tally)) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(tally.state()),
    }
}

/// The table has no place for warnings, and the metrics none for the cause of a failure either.
fn say_what_is_lost(finding: &Finding, format: CheckFormat) {
    if format == CheckFormat::Prometheus && !finding.judgement.is_success {
        say_about(&finding.source, &finding.judgement.reason);
    }
    finding.warnings.iter().for_each(|warning| say_about(&finding.source, warning));
}
