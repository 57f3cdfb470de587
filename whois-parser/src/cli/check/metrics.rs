//! The report of `check` in the Prometheus text format.
//!
//! The format requires all lines of one metric to be adjacent, so the output is grouped by metric
//! and not by domain.
//!
//! Each metric has at most one line for a domain, even if the user listed the domain twice.
//! Prometheus's node_exporter would reject the whole file if two lines had the same metric and
//! labels.

use super::finding::Finding;
use super::summary::CheckSummary;
use crate::output::escape::for_terminal;
use jiff::Timestamp;
use std::collections::HashMap;
use std::fmt::Write;

struct Gauge {
    name: &'static str,
    help: &'static str,
    value: fn(&Finding) -> Option<i64>,
}

const GAUGES: [Gauge; 5] = [
    Gauge {
        name: "whois_domain_expiry_timestamp_seconds",
        help: "When the domain may be lost. After a failed lookup, the last date that was known.",
        value: |finding| Some(finding.judgement.safe_until?.as_second()),
    },
    Gauge {
        name: "whois_domain_lookup_success",
        help: "1 if the lookup showed whether the domain is registered, else 0.",
        value: |finding| Some(finding.judgement.is_success.into()),
    },
    Gauge {
        name: "whois_domain_state",
        help: "0 ok, 1 warning, 2 critical, 3 unknown.",
        value: |finding| Some(finding.state().code().into()),
    },
    Gauge {
        name: "whois_domain_fetched_timestamp_seconds",
        help: "When the answer came from its server.",
        value: |finding| Some(finding.fetched_at?.as_second()),
    },
    Gauge {
        name: "whois_domain_changed",
        help: "1 if the domain has a change that is not accepted yet, else 0.",
        value: |finding| Some((!finding.changes.as_ref()?.is_empty()).into()),
    },
];

/// Renders all metrics. Pass `None` for `summary` if the run failed before any lookup. The output
/// then omits the metric `whois_check_unread_names`.
///
/// The metric `whois_check_success` is 0 if the run itself failed, for one of these reasons:
///
/// - The command line or the settings are invalid.
/// - The client cannot be created.
/// - There are no domains to check.
/// - The user's list of domains is missing, or cannot be read to its end.
/// - The user's list of domains has a misplaced quotation mark.
/// - The state file cannot be read or saved.
///
/// The metric `whois_check_timestamp_seconds` is written only if the run succeeds. A Prometheus
/// alert can use it to detect both a failed run (the metric is missing) and a `check` that no
/// longer runs (the timestamp is old).
pub(super) fn render(findings: &[Finding], summary: Option<&CheckSummary>) -> String {
    let is_complete = summary.is_some_and(CheckSummary::is_complete);
    let series = one_for_each_label(findings);
    let mut text = String::new();
    for Gauge { name, help, value } in GAUGES {
        let mut samples =
            series.iter().filter_map(|(label, finding)| Some((label, value(finding)?))).peekable();
        if samples.peek().is_some() {
            text += &heading(name, help);
        }
        for (label, value) in samples {
            let _ = writeln!(text, "{name}{{domain=\"{label}\"}} {value}");
        }
    }
    let mut run_gauge = |name: &str, help: &str, value: i64| {
        let _ = writeln!(text, "{}{name} {value}", heading(name, help));
    };
    if let Some(summary) = summary {
        let help = "How many names in the list seem to be domains to check, but were not read.";
        run_gauge("whois_check_unread_names", help, summary.unread_names as i64);
    }
    let help = "1 if the list had names and was read to its end, and any state was saved, else 0.";
    run_gauge("whois_check_success", help, is_complete.into());
    if is_complete {
        run_gauge(
            "whois_check_timestamp_seconds",
            "When this check ended.",
            Timestamp::now().as_second(),
        );
    }
    text
}

fn heading(name: &str, help: &str) -> String {
    format!("# HELP {name} {help}\n# TYPE {name} gauge\n")
}

/// Removes duplicate domains, keeping the most urgent finding for each domain and the original
/// order. Each finding is returned with the value of its Prometheus label `domain`, such as
/// `example.com`.
fn one_for_each_label(findings: &[Finding]) -> Vec<(String, &Finding)> {
    let urgency = |finding: &Finding| {
        (finding.state(), finding.judgement.safe_until.unwrap_or(Timestamp::MAX))
    };
    let (mut series, mut indexes) = (Vec::<(String, &Finding)>::new(), HashMap::new());
    for finding in findings {
        let index = *indexes.entry(label(finding)).or_insert(series.len());
        match series.get_mut(index) {
            Some((_, chosen)) if urgency(finding) < urgency(chosen) => *chosen = finding,
            Some(_) => {}
            None => series.push((label(finding), finding)),
        }
    }
    series
}

fn label(finding: &Finding) -> String {
    let name = finding.domain.as_deref().unwrap_or(finding.short_source());
    for_terminal(name, &['\n']).replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n")
}
