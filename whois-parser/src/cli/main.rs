//! The `whois-parser` command.

mod arguments;
mod batch;
mod failure;
mod input;
mod lookup;
mod output;
mod parse;
mod route;
mod settings;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;
use std::io::{self, Write};

fn main() {
    let outcome = match Arguments::parse().command {
        Command::Parse(arguments) => parse::run(&arguments),
        Command::Lookup(arguments) => lookup::run(&arguments),
        Command::Route(arguments) => route::run(&arguments),
        Command::ClearCache(location) => lookup::clear_cache(&location),
        Command::Completions { shell } => completions(shell),
    };
    if let Err(failure) = outcome {
        failure.exit();
    }
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    // Into a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "whois-parser", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
