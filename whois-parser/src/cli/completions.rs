//! The `completions` command.
//!
//! `clap_complete` generates a tab-completion script for a shell. This module then fixes a few
//! flaws in the script by replacing text.
//!
//! The tests run the bash, zsh and fish scripts in the real shells. The zsh and fish tests are
//! marked `#[ignore]`, because those shells may not be installed.

use crate::arguments::Arguments;
use crate::failure::Failure;
use clap::CommandFactory;
use clap_complete::Shell;
use std::io::{self, Write};

/// Replacements for the bash script, as pairs of old text and new text.
///
/// The last pair handles a command without a subcommand: after `whois-parser example.com --`, the
/// shell offers the flags of `whois-parser lookup`. [`ZSH`] and [`FISH`] do the same in their last
/// pair.
const BASH: &[(&str, &str)] = &[
    (" whois_parser\n", " whois-parser\n"),
    // The generated code splits a file name at its spaces, so read the names line by line. The
    // option `filenames` makes bash quote the completed name.
    (
        r#"COMPREPLY=($(compgen -f "${cur}"))"#,
        r#"compopt -o filenames 2>/dev/null; while IFS= read -r i; do COMPREPLY+=("$i"); done < <(compgen -f -- "${cur}")"#,
    ),
    // `--accept-only` takes a comma-separated list. Complete only the last item, and keep the
    // earlier items as a prefix.
    (
        "--accept-only)\n                    COMPREPLY=($(compgen ",
        "--accept-only)\n                    i=${cur%\"${cur##*,}\"} cur=${cur##*,}\n                    COMPREPLY=($(compgen -P \"$i\" ",
    ),
    // If the user omits the subcommand, the second word can be a flag's value, as in `-f json`.
    ("${COMP_CWORD} -eq 2 ]]", "${COMP_CWORD} -eq 2 && ${prev} != -* ]]"),
    // The first word can be a flag of `lookup`.
    (
        "\n    case \"${cmd}\" in\n",
        "\n    [[ ${cmd} == whois_parser && ${cur} == --[!v]* ]] && cmd=whois_parser__subcmd__lookup\n    case \"${cmd}\" in\n",
    ),
    (
        "whois_parser,lookup)",
        "whois_parser,lookup | whois_parser,-* | whois_parser,*[.:]* | whois_parser,[Aa][Ss][0-9]*)",
    ),
];
const ZSH: &[(&str, &str)] = &[
    // In zsh, an unescaped colon would end the description of the value.
    ("[:PORT]", r"[\:PORT]"),
    // With `*::`, zsh would complete no flags after the first query.
    ("\n'*::", "\n'*:"),
    (
        "whois-parser-command-$line[1]:\"\n",
        "whois-parser-command-$line[1]:\"\n        [[ $line[1] == (*[.:]*|[Aa][Ss][0-9]*) ]] && line[1]=lookup\n",
    ),
];
const FISH: &[(&str, &str)] = &[(
    "contains -- $cmd[1] $argv",
    "string match -qri '[.:]|^as\\d' -- $cmd[1]\n    and set cmd lookup\n    contains -- $cmd[1] $argv",
)];

pub(crate) fn run(shell: Shell) -> Result<(), Failure> {
    let (name, patches) = match shell {
        // If the command's name has a hyphen, the generated bash script spells the name
        // inconsistently. So generate the script for `whois_parser`, and restore the hyphen
        // afterwards.
        Shell::Bash => ("whois_parser", BASH),
        Shell::Zsh => ("whois-parser", ZSH),
        Shell::Fish => ("whois-parser", FISH),
        _ => ("whois-parser", &[][..]),
    };
    // The generator panics if its output is a closed pipe, so write to a buffer first.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), name, &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    let script = patches.iter().fold(script, |script, (old, new)| script.replace(old, new));
    Ok(io::stdout().write_all(script.as_bytes())?)
}
