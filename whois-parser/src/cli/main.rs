//! The `whois-parser` command.

mod arguments;
mod batch;
mod check;
mod failure;
mod input;
mod lookup;
mod output;
mod parse;
mod route;
mod settings;
mod values;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;
use std::io::{self, Write};

fn main() {
    let outcome = match arguments().command {
        Command::Parse(arguments) => parse::run(&arguments),
        Command::Lookup(arguments) => lookup::run(&arguments),
        Command::Check(arguments) => std::process::exit(check::run(&arguments)),
        Command::Route(arguments) => route::run(&arguments),
        Command::ClearCache(location) => lookup::clear_cache(&location),
        Command::Completions { shell } => completions(shell),
    };
    if let Err(failure) = outcome {
        failure.exit();
    }
}

fn arguments() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|mistake| {
        // To a monitoring system, the usual status of a wrong call would mean "critical".
        if mistake.use_stderr() && std::env::args_os().nth(1).is_some_and(|first| first == "check")
        {
            std::process::exit(check::refuse(&mistake));
        }
        mistake.exit()
    })
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    // Into a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "whois-parser", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
