//! The `whois-parser` command.

mod arguments;
mod batch;
mod check;
mod command_line;
mod completions;
mod failure;
mod help;
mod input;
mod lookup;
mod manual;
mod output;
mod parse;
mod route;
mod settings;
mod values;

use arguments::{Arguments, Command};

fn main() {
    let outcome = match arguments().command {
        Command::Parse(arguments) => parse::run(&arguments),
        Command::Lookup(arguments) => lookup::run(&arguments),
        Command::Check(arguments) => std::process::exit(check::run(&arguments)),
        Command::Route(arguments) => route::run(&arguments),
        Command::ClearCache(location) => lookup::clear_cache(&location),
        Command::Completions { shell } => completions::run(shell),
        Command::Man => manual::run(),
    };
    if let Err(failure) = outcome {
        failure.exit();
    }
}

fn arguments() -> Arguments {
    command_line::read().unwrap_or_else(|error| {
        // clap exits with status 2 for a usage error, but a monitoring system reads 2 as
        // "critical". So `check` reports its usage errors itself, with status 3 ("unknown").
        if error.use_stderr() && std::env::args_os().nth(1).is_some_and(|first| first == "check") {
            std::process::exit(check::report_usage_error(&error));
        }
        error.exit()
    })
}
