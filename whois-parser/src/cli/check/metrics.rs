//! The report in Prometheus's text format.
//!
//! The samples of a metric stand together, and no two have the same labels: one such pair would
//! make a collector drop the whole file.

use super::finding::Finding;
use crate::output::escape::for_terminal;
use std::collections::HashSet;
use std::fmt::Write;

struct Gauge {
    name: &'static str,
    help: &'static str,
    value: fn(&Finding) -> Option<i64>,
}

const GAUGES: [Gauge; 4] = [
    Gauge {
        name: "whois_domain_expiry_timestamp_seconds",
        help: "When the domain expires: the earlier of the registry's and the registrar's date.",
        value: |finding| Some(finding.judgement.expiry?.instant.as_second()),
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
];

pub(super) fn render(findings: &[Finding]) -> String {
    let mut seen = HashSet::new();
    let labelled = findings.iter().map(|finding| (label(finding), finding));
    let series: Vec<_> = labelled.filter(|(label, _)| seen.insert(label.clone())).collect();
    let mut text = String::new();
    for Gauge { name, help, value } in GAUGES {
        let mut samples =
            series.iter().filter_map(|(label, finding)| Some((label, value(finding)?))).peekable();
        if samples.peek().is_some() {
            let _ = writeln!(text, "# HELP {name} {help}\n# TYPE {name} gauge");
        }
        for (label, value) in samples {
            let _ = writeln!(text, "{name}{{domain=\"{label}\"}} {value}");
        }
    }
    text
}

fn label(finding: &Finding) -> String {
    let name = finding.domain.as_deref().unwrap_or(finding.short_source());
    for_terminal(name, &['\n']).replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n")
}
