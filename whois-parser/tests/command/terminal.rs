//! What makes the command an everyday one: short calls, tables, completion and a manual page.

use crate::check::{expiring, in_days};
use crate::run::{Home, Output, run};
use crate::servers::{Server, whois_record};
use serde_json::json;

const NETWORK: &str = "inetnum: 192.0.2.0 - 192.0.2.255\nnetname: SAMPLE\ndescr: Sample Ltd\ncountry: NL\nadmin-c: AS1-EX\n\n\
    person: Ann Sample\nnic-hdl: AS1-EX\n";

/// A home whose settings name the only server, so that a call needs no flags.
fn home() -> (Home, Server) {
    let server = Server::new(|name| match name {
        "free.example" => "No match\n".to_owned(),
        "192.0.2.1" => NETWORK.to_owned(),
        "AS64496" => "aut-num: AS64496\nas-name: SAMPLE\n".to_owned(),
        _ => whois_record(name) + "Registrar: 例 Names\n",
    });
    let home = Home::new();
    home.write(
        ".config/whois-parser/config.json",
        json!({"server": server.address, "rate": 1000}).to_string(),
    );
    (home, server)
}

fn piped(home: &Home, call: &str, input: &str) -> Output {
    run(&mut home.command(call), input.as_bytes())
}

#[test]
fn a_name_an_address_or_a_number_needs_no_subcommand_but_a_word_does() {
    let (home, server) = home();
    for call in [
        "a.example --format jsonl",
        "192.0.2.1 --format jsonl",
        "as64496 --format jsonl",
        "--format jsonl a.example",
    ] {
        assert_eq!(home.run(call).column("availability"), ["registered"], "{call}");
    }
    for call in ["lokup b.example", "com", "--quiet check b.example"] {
        assert_eq!(home.run(call).status, 2, "{call}");
    }
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn names_that_are_piped_in_are_read_unless_there_is_a_query() {
    let (home, _server) = home();
    for call in ["lookup", "check", "route", "lookup --encoding utf-8", "--format jsonl"] {
        assert_eq!(
            piped(&home, call, "a.example\nb.example\n").column("source"),
            ["a.example", "b.example"],
            "{call}"
        );
    }
    assert_eq!(piped(&home, "lookup c.example", "a.example\n").column("source"), ["c.example"]);
    assert_eq!(["lookup", "check"].map(|call| home.run(call).status), [2, 3]);
}

#[test]
fn a_table_has_the_columns_that_its_inputs_call_for() {
    let (home, _server) = home();
    let table = |rest: &str| home.run(&format!("lookup --format table {rest}")).stdout;
    assert_eq!(
        table("a.example free.example no..name"),
        "NAME          AVAILABILITY  EXPIRES     REGISTRAR\n\
         a.example     registered    2031-01-02  例 Names\n\
         free.example  available     -           -\n\
         no..name      failed        -           -\n"
    );
    assert_eq!(
        table("192.0.2.1 AS64496"),
        "NAME       RANGE         HOLDER      COUNTRY\n\
         192.0.2.1  192.0.2.0/24  Sample Ltd  NL\n\
         AS64496    AS64496       -           -\n"
    );
    assert!(
        piped(&home, "parse --format table", "Domain: c.example\n").stdout.contains("\nc.example ")
    );
    assert_eq!(table("a.example 192.0.2.1").lines().next().unwrap().split_whitespace().count(), 7);
    assert_eq!(
        table("a.example --fields registrar.name,reason,source"),
        "REGISTRAR.NAME  REASON  SOURCE\n例 Names        -       a.example\n"
    );
}

#[test]
fn a_record_says_who_answered() {
    let registrar = Server::new(whois_record);
    let refer = format!("Whois Server: {}\n", registrar.address);
    let (home, registry) = (Home::new(), Server::new(move |name| whois_record(name) + &refer));
    let call = format!("lookup a.example --allow-private-referrals --server {}", registry.address);
    home.run(&format!("{call} --no-follow"));
    assert_eq!(
        home.run(&format!("{call} --fields registrar,servers")).record()["servers"],
        json!([
            {"host": registry.address, "protocol": "whois", "from_cache": true},
            {"host": registrar.address, "protocol": "whois", "from_cache": false},
        ])
    );
    assert_eq!(
        home.run(&call).record()["servers"][0],
        json!({"host": registry.address, "protocol": "whois"})
    );
    let csv = home.run(&format!("{call} --format csv")).stdout;
    assert!(
        csv.lines().next().unwrap().ends_with(",registrar.phone,servers.host,servers.protocol")
    );
    assert!(
        home.run(&format!("{call} --format text"))
            .stdout
            .ends_with(&format!("  {} whois (from the cache)\n", registrar.address))
    );
    assert_eq!(home.run("lookup no..name").record()["servers"], json!([]));
}

#[test]
fn the_text_of_an_address_begins_with_its_network() {
    let (home, _server) = home();
    let text = home.run("192.0.2.1").stdout;
    assert!(
        text.lines().nth(1).unwrap().starts_with("network.start") && text.contains("Ann Sample"),
        "{text}"
    );
}

#[test]
fn the_manual_page_has_every_subcommand_and_flag_of_the_help() {
    let home = Home::new();
    let page = home.run("man").stdout.replace(r"\-", "-");
    assert!(page.contains("\n.TH whois-parser 1"));
    for subcommand in ["parse", "lookup", "check", "route", "clear-cache", "completions"] {
        let section =
            page.split("\n.SH ").find(|text| text.starts_with(&subcommand.to_uppercase())).unwrap();
        let help = home.run(&format!("help {subcommand}")).stdout;
        let mut flags = help
            .lines()
            .filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--")));
        assert!(flags.all(|flag| section.contains(flag.trim_end_matches(']'))), "{subcommand}");
    }
}

const SUBCOMMANDS: [&str; 7] =
    ["parse", "lookup", "check", "route", "clear-cache", "completions", "man"];

#[test]
fn every_help_has_examples_and_exit_statuses() {
    let home = Home::new();
    let calls =
        SUBCOMMANDS.iter().flat_map(|name| [format!("{name} -h"), format!("{name} --help")]);
    for call in calls.chain(["-h".to_owned(), "--help".to_owned()]) {
        let help = home.run(&call).stdout;
        assert!(help.contains("\nExamples:\n"), "{call}");
        assert!(help.contains("\nExit status:\n"), "{call}");
    }
}

#[test]
fn the_long_help_fits_a_terminal_of_80_columns() {
    let home = Home::new();
    for subcommand in SUBCOMMANDS {
        let help = home.run(&format!("help {subcommand}")).stdout;
        let long_lines: Vec<&str> = help.lines().filter(|line| line.len() > 80).collect();
        assert_eq!(long_lines, [""; 0], "{subcommand}");
    }
}

#[test]
fn the_help_of_check_offers_only_domains() {
    let home = Home::new();
    assert!(home.run("lookup -h").stdout.contains("AS number"));
    for call in ["check -h", "check --help"] {
        let help = home.run(call).stdout;
        let (before_options, _) = help.split_once("\nOptions:").unwrap();
        assert!(before_options.contains("A domain to check"), "{help}");
        assert!(!before_options.contains("address"), "{help}");
        assert!(!help.contains("AS number"), "{help}");
    }
}

#[test]
fn the_help_lists_every_field() {
    let home = Home::new();
    for subcommand in ["parse", "lookup a.example"] {
        let error = home.run(&format!("{subcommand} --fields nothing")).stderr;
        let (_, fields) = error.trim().split_once("the fields are ").unwrap();
        let help = home.run(&format!("{subcommand} --help")).stdout;
        for field in fields.split(", ") {
            assert!(
                help.split([' ', ',', '\n']).any(|word| word == field),
                "{subcommand}: {field}"
            );
        }
    }
}

#[test]
fn the_manual_page_stands_alone() {
    let page = Home::new().run("man").stdout.replace('"', "");
    for heading in ["COMMANDS", "COMMON OPTIONS", "EXAMPLES", "EXIT STATUS", "FILES", "ENVIRONMENT"]
    {
        assert!(page.contains(&format!("\n.SH {heading}\n")), "{heading}");
    }
    assert_eq!(page.matches("\n.SS Exit status\n").count(), SUBCOMMANDS.len());
}

#[test]
fn a_piped_answer_is_not_looked_up_and_suggests_parse() {
    let (home, server) = home();
    for answer in [
        "Domain name:\n    a.example\n\nRelevant dates:\n    Expiry date: 14-Feb-2031\n",
        "No match for \"A.EXAMPLE\".\n",
        r#"{"objectClassName": "domain", "ldhName": "a.example"}"#,
        NETWORK,
    ] {
        for (call, status) in [("--format jsonl", 2), ("check", 3)] {
            let output = piped(&home, call, answer);
            assert_eq!(output.status, status, "{answer}");
            assert!(output.stderr.contains("whois-parser parse"), "{}", output.stderr);
        }
    }
    assert_eq!(server.requests(), [""; 0]);
    assert!(piped(&home, "lookup --input -", NETWORK).stderr.contains("whois-parser parse"));
}

#[test]
fn a_piped_list_that_resembles_an_answer_is_looked_up() {
    let (home, _server) = home();
    for list in [
        "Domain name:\n    a.example\n",
        "Domain\tStatus\na.example\tnot found\n",
        "# Status: available\na.example\n",
    ] {
        assert_eq!(piped(&home, "lookup", list).column("source"), ["a.example"], "{list}");
    }
}

#[test]
fn a_name_without_a_tld_gets_a_hint() {
    let (home, server) = (Home::new(), Server::new(|_| "% This query returned 0 objects.\n"));
    assert!(home.run("mybrand").stderr.contains("mybrand.com"));
    let run = |command| home.run(&format!("{command} mybrand --iana-server {}", server.address));
    assert_eq!(
        run("lookup").record()["warnings"],
        json!(["no TLD mybrand was found; to look up a domain, add its TLD, as in mybrand.com"])
    );
    assert!(run("check").column("reason")[0].contains("mybrand.com"));
}

#[test]
fn short_flags_and_the_table_format_work_for_check() {
    let (home, _server) = home();
    home.write("list", "a.example\nfree.example\n");
    let check = |flags: &str| {
        let command = home.command("--version");
        // `Home::command` would add `--format` to a call of `check`.
        let mut call = std::process::Command::new(command.get_program());
        let variables = command.get_envs().filter_map(|(name, value)| Some((name, value?)));
        call.env_clear().envs(variables).current_dir(home.path(""));
        run(call.arg("check").args(flags.split(' ')), b"")
    };
    assert_eq!(check("-i list -q -f jsonl").column("source"), ["free.example"]);
    assert!(check("-i list -f table").stdout.starts_with("CRITICAL: 1 critical, 1 ok"));
    for flags in ["-f prometheus", "-qfprometheus", "--format=prometheus"] {
        let output = check(&format!("{flags} --nope"));
        assert!(output.stdout.contains("whois_check_success 0"), "{flags}");
    }
}

#[test]
fn a_table_shows_that_a_domain_has_lapsed_at_its_registrar() {
    let registrar = Server::new(|name| expiring(name, -10));
    let refer = format!("Registrar: Sample\nWhois Server: {}\n", registrar.address);
    let registry = Server::new(move |name| match name {
        "lapsed.example" => expiring(name, 355) + &refer,
        "alone.example" => expiring(name, 355) + "Status: autoRenewPeriod\n",
        _ => expiring(name, 200) + &refer,
    });
    let table = Home::new().run(&format!(
        "lookup lapsed.example alone.example stale.example --format table --allow-private-referrals --server {}",
        registry.address
    ));
    let lines: Vec<&str> = table.stdout.lines().collect();
    assert!(lines[1].contains(&format!("(registrar: {})", &in_days(-10)[..10])), "{}", lines[1]);
    assert!(lines[2].contains("(auto-renewed)"), "{}", lines[2]);
    assert!(lines[3].contains("(registrar: "), "{}", lines[3]);
}

/// What each shell offers after a line.
#[cfg(unix)]
mod completion {
    use super::*;
    use std::process::Command;

    const BASH: &str = r#"source ./script; read -ra COMP_WORDS <<<"$1"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        function=$(complete -p whois-parser | sed 's/.*-F \([^ ]*\).*/\1/')
        $function whois-parser "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"; echo "${COMPREPLY[@]}""#;
    const FISH: &str = "source script; complete --do-complete $argv[1]";
    /// zsh completes only at a terminal. The line is completed, and then echoed.
    const ZSH: &str = r#"zmodload zsh/zpty; zpty shell zsh -f -i
        zpty -w shell 'autoload compinit; compinit -u -D; source ./script; echo LOAD""ED'; zpty -r shell seen '*LOADED*'
        zpty -w shell "$1"$'\t\C-aecho BEG""IN \C-e EN""D'; zpty -r shell seen '*BEGIN*END*'; echo "${seen##*BEGIN}""#;

    fn assert_completes(shell: &str, driver: &str) {
        let home = Home::new();
        home.write("script", home.run(&format!("completions {shell}")).stdout);
        for (line, offer) in [
            ("whois-parser loo", "lookup"),
            ("whois-parser lookup --cache-mo", "--cache-mode"),
            ("whois-parser lookup --format ta", "table"),
            ("whois-parser check --expiry-c", "--expiry-column"),
            ("whois-parser lookup a.example --no-fo", "--no-follow"),
            ("whois-parser a.example --format ta", "table"),
            ("whois-parser lookup --server scr", "script"),
            ("whois-parser clear-cache --red", "--redis"),
        ] {
            let mut command = Command::new(shell);
            command
                .current_dir(home.path(""))
                .env("HOME", home.path(""))
                .env("TERM", "xterm")
                .args(["-c", driver]);
            let output = run(command.args((shell != "fish").then_some(shell)).arg(line), b"");
            assert!(output.stdout.contains(offer), "{line}: {}{}", output.stdout, output.stderr);
        }
    }

    #[test]
    fn in_bash() {
        assert_completes("bash", BASH);
    }

    #[test]
    fn bash_completes_a_leading_flag_and_keeps_a_file_name_whole() {
        let home = Home::new();
        home.write("script", home.run("completions bash").stdout);
        home.write("my list.csv", "");
        let driver =
            BASH.replace(r#"echo "${COMPREPLY[@]}""#, r#"printf '%s\n' "${COMPREPLY[@]}""#);
        for (line, offers) in [
            ("whois-parser --format js", "json\njsonl\n"),
            ("whois-parser -f ta", "table\n"),
            ("whois-parser --form", "--format\n"),
            ("whois-parser --vers", "--version\n"),
            ("whois-parser check --input my", "my list.csv\n"),
            ("whois-parser check -i my", "my list.csv\n"),
            ("whois-parser check --accept-only dn", "dnssec\n"),
            ("whois-parser check --accept-only domain-id,n", "domain-id,nameservers\n"),
        ] {
            let mut command = Command::new("bash");
            command.current_dir(home.path("")).args(["-c", &driver, "bash", line]);
            assert_eq!(run(&mut command, b"").stdout, offers, "{line}");
        }
    }

    #[test]
    #[ignore = "needs zsh"]
    fn in_zsh() {
        assert_completes("zsh", ZSH);
    }

    #[test]
    #[ignore = "needs fish"]
    fn in_fish() {
        assert_completes("fish", FISH);
    }
}
