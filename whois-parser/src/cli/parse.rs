//! The `parse` command.

use crate::arguments::Parse;
use crate::failure::{Failure, print_message};
use crate::input::answers::{self, Input};
use crate::output::{Layout, Printer, Row};
use rayon::prelude::*;
use whois_parser::Parser;

/// The number of files in one batch. The files of a batch are parsed in parallel on all CPU cores,
/// and their records are then printed in input order.
const BATCH_SIZE: usize = 512;

pub(crate) fn run(arguments: &Parse) -> Result<(), Failure> {
    let layout = Layout::new(arguments.format, &arguments.fields, false).map_err(Failure::Usage)?;
    let render = |input: Input| {
        let parser = input
            .read()
            .and_then(|bytes| Parser::from_bytes(&bytes).map_err(|error| error.to_string()));
        let parser = parser.map(|parser| match &arguments.server {
            Some(server) => parser.with_server(server),
            None => parser,
        });
        let (source, outcome) = (input.name(), parser.as_ref().map_err(String::as_str));
        (
            layout.render(&Row { source: &source, outcome, answer: None }),
            outcome.err().map(|error| format!("{source}: {error}")),
        )
    };
    let (mut inputs, mut printer, mut failed) = (
        answers::walk(&arguments.inputs),
        Printer::begin(arguments.format, &layout.titles())?,
        false,
    );
    loop {
        let batch: Vec<Input> = inputs.by_ref().take(BATCH_SIZE).collect();
        // Starting threads takes longer than parsing a few files.
        let rendered: Vec<_> = match batch.len() {
            0 => break,
            1..8 => batch.into_iter().map(render).collect(),
            _ => batch.into_par_iter().map(render).collect(),
        };
        for (record, error) in rendered {
            printer.print(&record)?;
            failed |= error.as_deref().inspect(|error| print_message(error)).is_some();
        }
    }
    printer.end()?;
    if failed { Err(Failure::Input) } else { Ok(()) }
}
