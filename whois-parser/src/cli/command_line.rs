//! Parses the command line, and fills in two things that the user may leave out.
//!
//! - `whois-parser example.com` is read as `whois-parser lookup example.com`.
//! - If there is no query and data is piped to stdin, `--input -` is added.

use crate::arguments::{Arguments, Command};
use crate::input::{is_query, looks_like_answer};
use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};
use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use whois_parser::client::Query;

pub(crate) fn read() -> Result<Arguments, clap::Error> {
    let mut args: Vec<OsString> = std::env::args_os().collect();
    if is_implicit_lookup(args.get(1..).unwrap_or_default()) {
        args.insert(1, "lookup".into());
    }
    Arguments::try_parse_from(&args).or_else(|error| match error.kind() {
        ErrorKind::MissingRequiredArgument => {
            let arguments = with_piped_input(args).ok_or(error)?;
            refuse_piped_answer().map(|()| arguments)
        }
        ErrorKind::InvalidSubcommand => Err(with_tld_hint(error, &args)),
        _ => Err(error),
    })
}

/// Adds a tip to clap's "unknown subcommand" error, in case the user meant a domain. For
/// `whois-parser mybrand`, the tip suggests `whois-parser mybrand.com`.
fn with_tld_hint(mut error: clap::Error, args: &[OsString]) -> clap::Error {
    let first = args.get(1).and_then(|arg| arg.to_str());
    let first = first.filter(|arg| Arguments::command().find_subcommand(arg).is_none());
    if let Some(name) = first.filter(|arg| *arg != "help" && arg.parse::<Query>().is_ok()) {
        let tips = [
            format!("to look up a domain, add its TLD: 'whois-parser {name}.com'"),
            format!("to look up a TLD, use 'whois-parser lookup {name}'"),
        ];
        let tips = ContextValue::StyledStrs(tips.map(StyledStr::from).into());
        error.insert(ContextKind::Suggested, tips);
    }
    error
}

/// Returns an error if stdin holds a WHOIS or RDAP answer, as in
/// `whois example.com | whois-parser`. Without this check, the program would look up every line of
/// that answer.
///
/// The user can skip this check by passing `--input -`. The program then always reads stdin as a
/// list of queries.
fn refuse_piped_answer() -> Result<(), clap::Error> {
    if !io::stdin().lock().fill_buf().is_ok_and(looks_like_answer) {
        return Ok(());
    }
    let message = "the input looks like a WHOIS or RDAP answer; to read it, use 'whois-parser parse'\n\n\
        If it is a list of names, add '--input -'.\n";
    Err(clap::Error::raw(ErrorKind::InvalidValue, message))
}

/// Returns true if the user left out the subcommand `lookup`, as in `whois-parser example.com`.
///
/// Returns false if the first argument is a plain word such as `lokup`. The program could look up
/// that word as a top-level domain, like `com`, but it is more likely a misspelled subcommand.
fn is_implicit_lookup(args: &[OsString]) -> bool {
    let command = Arguments::command();
    let is_a_subcommand = |arg: &OsString| command.find_subcommand(arg).is_some() || arg == "help";
    match args.first().map(|first| first.to_string_lossy()).as_deref() {
        None => has_piped_input(),
        Some("-h" | "--help" | "-V" | "--version") => false,
        Some(flag) if flag.starts_with('-') => !args.iter().any(is_a_subcommand),
        Some(first) => first.contains('.') || is_query(first),
    }
}

/// Parses `args` with `--input -` added, so that the queries are read from stdin.
///
/// Returns `None` if `args` already has a query, or if no data is piped to stdin.
fn with_piped_input(mut args: Vec<OsString>) -> Option<Arguments> {
    args.insert(2, "--input=-".into());
    let arguments = Arguments::try_parse_from(args).ok()?;
    let queries = match &arguments.command {
        Command::Lookup(flags) => &flags.queries,
        Command::Check(flags) => &flags.queries,
        Command::Route(flags) => &flags.queries,
        _ => return None,
    };
    (queries.queries.is_empty() && has_piped_input()).then_some(arguments)
}

/// Returns true if stdin is not a terminal and is not empty. Blocks until the first byte arrives,
/// but does not consume that byte.
fn has_piped_input() -> bool {
    !io::stdin().is_terminal() && io::stdin().lock().fill_buf().is_ok_and(|bytes| !bytes.is_empty())
}
