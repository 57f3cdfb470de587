//! The reference page and `--help` list the same commands and flags.

use crate::pages::Page;
use crate::run::Home;
use std::collections::BTreeSet;

const REFERENCE: &str = "command-line.md";

fn help(arguments: &str) -> String {
    let output = Home::new().run(arguments);
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

/// Returns the commands that `whois-parser --help` lists, except for `help`.
fn commands() -> Vec<String> {
    let help = help("--help");
    let list = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<String> = list
        .take_while(|line| !line.is_empty())
        // A line with a deeper indent continues the description of a command.
        .filter(|line| !line.starts_with("   "))
        .map(|line| line.split_whitespace().next().unwrap().to_owned())
        .filter(|command| command != "help")
        .collect();
    assert!(commands.iter().any(|command| command == "lookup"), "{help}");
    commands
}

/// Returns the words of `text` that look like a flag, such as `--input` and `-i`.
fn flags(text: &str) -> BTreeSet<String> {
    let is_flag = |word: &&str| match word.as_bytes() {
        [b'-', letter] | [b'-', b'-', letter, ..] => letter.is_ascii_alphabetic(),
        _ => false,
    };
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    words.filter(is_flag).map(str::to_owned).collect()
}

fn flags_in_help() -> BTreeSet<String> {
    let pages = commands().into_iter().map(|command| help(&format!("help {command}")));
    // The examples also call other programs, as in `mkdir -p`.
    let options = |page: String| flags(page.split("\nExamples:").next().unwrap());
    pages.chain([help("--help")]).flat_map(options).collect()
}

#[test]
fn the_reference_names_every_command() {
    let reference = Page::named(REFERENCE).text;
    for command in commands() {
        assert!(reference.contains(&format!("| `{command}")), "{REFERENCE} lacks {command}");
    }
}

#[test]
fn the_reference_names_every_flag() {
    let documented = flags(&Page::named(REFERENCE).text);
    let missing: Vec<String> = flags_in_help().difference(&documented).cloned().collect();
    assert!(missing.is_empty(), "{REFERENCE} lacks {missing:?}");
}

#[test]
fn every_flag_in_the_reference_exists() {
    let documented = flags(&Page::named(REFERENCE).text);
    let unknown: Vec<String> = documented.difference(&flags_in_help()).cloned().collect();
    assert!(unknown.is_empty(), "--help does not list {unknown:?}");
}
