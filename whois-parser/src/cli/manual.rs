//! The `man` command, which builds a manual page from the help texts.

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::help;
use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, italic, roman};
use std::io::{self, Write};

/// Prints a single page that has a section for each subcommand.
pub(crate) fn run() -> Result<(), Failure> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (man, mut page) = (Man::new(command.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;

    let mut roff = Roff::new();
    // Turn off hyphenation and justification, which would break flags and paths apart.
    roff.control("nh", []).control("ad", ["l"]);
    roff.control("SH", ["SYNOPSIS"]);
    roff.text([bold(command.get_name()), roman(" [OPTIONS] QUERY...")]);
    for subcommand in command.get_subcommands() {
        roff.control("br", []);
        add_usage(&mut roff, subcommand);
    }
    roff.control("SH", ["DESCRIPTION"]);
    add_text(&mut roff, &description(&command), "PP");
    roff.control("SH", ["COMMANDS"]);
    for subcommand in command.get_subcommands() {
        let about = subcommand.get_about().unwrap_or_default().to_string();
        add_definition(&mut roff, subcommand.get_name(), &about);
    }
    roff.control("SH", ["OPTIONS"]);
    command.get_arguments().for_each(|arg| add_option(&mut roff, arg));
    command.get_subcommands().for_each(|subcommand| add_subcommand(&mut roff, subcommand));
    add_common_options(&mut roff, &command);
    add_after_help(&mut roff, &command, "SH");
    for (heading, definitions) in [("FILES", help::FILES), ("ENVIRONMENT", help::ENVIRONMENT)] {
        roff.control("SH", [heading]);
        definitions.iter().for_each(|(term, text)| add_definition(&mut roff, term, text));
    }
    roff.to_writer(&mut page)?;
    Ok(io::stdout().write_all(&page)?)
}

/// Returns a command's description for the manual page. The first paragraph of the `--help` text
/// has no full stop, so this function adds one.
fn description(command: &Command) -> String {
    let text = command.get_long_about().or(command.get_about()).unwrap_or_default().to_string();
    with_full_stop(&text)
}

fn with_full_stop(text: &str) -> String {
    let (summary, rest) = text.split_once("\n\n").unwrap_or((text, ""));
    format!("{summary}.\n\n{rest}")
}

fn add_usage(roff: &mut Roff, subcommand: &Command) {
    let usage = subcommand.clone().render_usage().to_string();
    let name = subcommand.get_bin_name().unwrap_or_default();
    let arguments = usage.split_once(name).map_or("", |(_, arguments)| arguments);
    roff.text([bold(name), roman(arguments)]);
}

/// Returns true for an option that several subcommands share, such as `--proxy`. Only shared
/// options have a `help_heading` in `arguments.rs`.
fn is_common(arg: &Arg) -> bool {
    arg.get_help_heading().is_some()
}

fn add_subcommand(roff: &mut Roff, subcommand: &Command) {
    roff.control("SH", [subcommand.get_name().to_uppercase().as_str()]);
    add_usage(roff, subcommand);
    roff.control("PP", []);
    add_text(roff, &description(subcommand), "PP");
    let (common, mut specific): (Vec<_>, Vec<_>) =
        subcommand.get_arguments().partition(|arg| is_common(arg));
    specific.sort_by_key(|arg| !arg.is_positional());
    specific.into_iter().for_each(|arg| add_option(roff, arg));
    let flags: Vec<String> =
        common.iter().filter_map(|arg| Some(format!("--{}", arg.get_long()?))).collect();
    if !flags.is_empty() {
        let text = format!("See COMMON OPTIONS for {}.", flags.join(", "));
        roff.control("PP", []).text([roman(text)]);
    }
    add_after_help(roff, subcommand, "SS");
}

/// Describes the shared options once, taking them from `lookup`, which has all of them.
fn add_common_options(roff: &mut Roff, command: &Command) {
    let lookup = command.find_subcommand("lookup").expect("lookup is a subcommand");
    let mut headings = Vec::new();
    roff.control("SH", ["COMMON OPTIONS"]);
    roff.text([roman(
        "These options apply to lookup, check and route. Some apply to clear-cache.",
    )]);
    for heading in lookup.get_arguments().filter_map(Arg::get_help_heading) {
        if !headings.contains(&heading) {
            headings.push(heading);
            roff.control("SS", [heading]);
            let args = lookup.get_arguments().filter(|arg| arg.get_help_heading() == Some(heading));
            args.for_each(|arg| add_option(roff, arg));
        }
    }
}

fn add_option(roff: &mut Roff, arg: &Arg) {
    let short = arg.get_short().map(|short| format!("-{short}"));
    let longs = arg.get_long_and_visible_aliases().unwrap_or_default();
    let flags: Vec<String> =
        short.into_iter().chain(longs.iter().map(|long| format!("--{long}"))).collect();
    let takes_value = arg.get_action().takes_values();
    let mut term = Vec::new();
    if !flags.is_empty() {
        term.extend([bold(flags.join(", ")), roman(" ")]);
    }
    if let Some([name, ..]) = arg.get_value_names().filter(|_| takes_value) {
        term.push(italic(name.as_str()));
    }

    let help = arg.get_long_help().or(arg.get_help()).unwrap_or_default().to_string();
    let mut text = match (arg.get_default_values(), takes_value) {
        ([default], true) => {
            help.replacen("\n\n", &format!(" [default: {}]\n\n", default.display()), 1)
        }
        _ => help,
    };
    text = with_full_stop(&text);
    let values = if takes_value { arg.get_possible_values() } else { Vec::new() };
    if values.iter().any(|value| value.get_help().is_some()) {
        text.push('\n');
        for value in &values {
            text += &format!("\n  {:16}{}", value.get_name(), value.get_help().unwrap_or_default());
        }
    } else if !values.is_empty() && !text.contains("\n  ") {
        // A help text with an indented table already lists its values.
        let names: Vec<&str> = values.iter().map(|value| value.get_name()).collect();
        text += &format!("\n\nPossible values: {}.", names.join(", "));
    }
    roff.control("TP", []).text(term);
    add_text(roff, &text, "IP");
}

fn add_definition(roff: &mut Roff, term: &str, text: &str) {
    roff.control("TP", []).text([bold(term)]);
    add_text(roff, text, "IP");
}

/// Adds the examples and exit statuses of a command to the manual page.
///
/// `heading_macro` sets the level of headings such as "Examples". Pass the roff macro `SH` for a
/// section, or `SS` for a subsection.
fn add_after_help(roff: &mut Roff, command: &Command, heading_macro: &str) {
    for block in command.get_after_help().unwrap_or_default().to_string().split("\n\n") {
        match block.split_once(":\n  ") {
            Some((heading, lines)) => {
                let heading =
                    if heading_macro == "SH" { heading.to_uppercase() } else { heading.to_owned() };
                roff.control(heading_macro, [heading.as_str()]);
                add_preformatted(roff, &format!("  {lines}"));
            }
            None => _ = roff.control("PP", []).text([roman(block)]),
        }
    }
}

/// Adds paragraphs of help text to the manual page.
///
/// `paragraph_macro` is the roff macro that starts a new paragraph. Pass `PP` for normal text, or
/// `IP` for the indented description of an option.
fn add_text(roff: &mut Roff, text: &str, paragraph_macro: &str) {
    let paragraphs = text.split("\n\n").filter(|paragraph| !paragraph.is_empty());
    for (index, paragraph) in paragraphs.enumerate() {
        if index > 0 {
            roff.control(paragraph_macro, []);
        }
        if paragraph.starts_with("  ") {
            add_preformatted(roff, paragraph);
        } else {
            roff.text([roman(paragraph.replace('\n', " "))]);
        }
    }
}

/// Adds an example or a table to the manual page, keeping its line breaks.
///
/// Removes the two leading spaces of each line, because the manual page adds its own indentation.
fn add_preformatted(roff: &mut Roff, lines: &str) {
    roff.control("nf", []);
    for line in lines.lines() {
        roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
    }
    roff.control("fi", []);
}
