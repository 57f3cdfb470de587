//! The `route` command.

use crate::arguments::Routes;
use crate::batch::Batch;
use crate::failure::{Failure, print_message_about};
use crate::output::{Format, Printer, escape, flat};
use crate::settings;
use serde_json::{Value, json};
use std::fmt::Write;
use whois_parser::client::{Client, Protocol, Query, Route};

const KEYS: [&str; 6] = ["source", "query", "servers", "requests", "warnings", "error"];

/// The servers that a lookup of one input would contact, in order.
#[derive(Default)]
struct Plan {
    query: Option<String>,
    routes: Vec<Route>,
    warnings: Vec<String>,
    error: Option<String>,
}

pub(crate) fn run(flags: &Routes) -> Result<(), Failure> {
    let client = settings::client(&flags.settings)?;
    let batch = Batch::new(&flags.queries);
    let mut printer = Printer::begin(flags.format, &KEYS)?;
    let mut failed = false;
    for source in batch.queries() {
        let plan = Plan::of(&source, &client);
        batch.print_notices(&client);
        if let Some(error) = &plan.error {
            print_message_about(&source, error);
            failed = true;
        }
        let record = match flags.format {
            Format::Text => plan.text(&source).into_bytes(),
            format => flat::record(format, &KEYS, &plan.values(&source)),
        };
        printer.print(&record)?;
        printer.flush()?;
    }
    printer.end()?;
    if failed || batch.list_error().is_some() || batch.has_stray_quote() {
        Err(Failure::Input)
    } else {
        Ok(())
    }
}

impl Plan {
    fn of(source: &str, client: &Client) -> Self {
        let query = source.parse::<Query>();
        let mut plan = Self { query: query.as_ref().ok().map(Query::to_string), ..Self::default() };
        let found = query.and_then(|query| client.routes(&query));
        for route in found.unwrap_or_else(|error| vec![Err(error)]) {
            match route {
                Ok(route) => plan.routes.push(route),
                Err(error) => plan.warnings.push(error.to_string()),
            }
        }
        if plan.routes.is_empty() {
            plan.error = Some(std::mem::take(&mut plan.warnings).join("; and "));
        }
        plan
    }

    /// Returns the values of the record, in the order of [`KEYS`].
    fn values(&self, source: &str) -> [Value; KEYS.len()] {
        [
            json!(source),
            json!(self.query),
            // Each of these servers is written in the form that `--server` accepts.
            self.routes.iter().map(Route::server).collect(),
            self.routes.iter().map(Route::request).collect(),
            json!(self.warnings),
            json!(self.error),
        ]
    }

    fn text(&self, source: &str) -> String {
        let routes = self.routes.iter().map(|route| match route.protocol() {
            Protocol::Rdap => format!("  RDAP     {}", route.request()),
            _ => format!("  WHOIS    {}: {}", route.server(), route.request()),
        });
        let warnings = self.warnings.iter().map(|warning| format!("  warning  {warning}"));
        let error = self.error.iter().map(|error| format!("  error    {error}"));
        let mut text = String::new();
        for line in [source.to_owned()].into_iter().chain(routes).chain(warnings).chain(error) {
            let _ = writeln!(text, "{}", escape::for_terminal(&line, &[]));
        }
        text
    }
}
