//! Runs the commands in the manual's `console` blocks, and compares their output with the manual.
//!
//! A line that begins with `$ ` is a command for `sh`. The lines below a command are its stdout
//! and stderr together. These rules apply to the blocks:
//!
//! - The blocks of one page share a home folder, but each block starts with an empty disk cache.
//! - `cat FILE` creates the file from the lines below the command, if the file does not exist.
//! - `echo $?` prints the exit status of the previous command.
//! - An `export` applies to the rest of the page.
//! - A comment such as `<!-- hijacked -->` on the line above a block selects a [`Scenario`].

use crate::dates;
use crate::example_servers::{self, BOOTSTRAP_URL, IANA_SERVER, Scenario};
use crate::pages::Page;
use crate::run::{Home, run};
use crate::sandbox::Sandbox;
use serde_json::json;
use std::process::Command;
use std::sync::Arc;

/// The only page whose examples need a Redis server.
const REDIS_PAGE: &str = "redis.md";

/// The only proxy and the only Redis that an example may name. The test replaces each URL with
/// the URL of a server on loopback.
const PROXY_IN_MANUAL: &str = "socks5h://proxy.example:1080";
const REDIS_IN_MANUAL: &str = "redis://redis.example:6379";

/// A user's shell, in a temporary home folder whose settings send every request to the sandbox.
struct Shell {
    home: Home,
    sandbox: Arc<Sandbox>,
    redis_url: Option<String>,
    exports: String,
    last_status: i32,
}

impl Shell {
    fn new(redis_url: Option<String>) -> Self {
        let (home, sandbox) = (Home::new(), Sandbox::start());
        let settings = json!({
            "proxy": sandbox.url,
            "proxyFromEnv": false,
            "bootstrapUrl": BOOTSTRAP_URL,
            "ianaServer": IANA_SERVER,
            "rate": 1000,
        });
        home.write(".config/whois-parser/config.json", settings.to_string());
        home.write("public-ca.pem", sandbox.public_ca.pem());
        home.write("company-ca.pem", sandbox.company_ca.pem());
        home.write("answer.txt", example_servers::whois("example.com"));
        std::fs::create_dir(home.path("bin")).unwrap();
        let program = env!("CARGO_BIN_EXE_whois-parser");
        std::os::unix::fs::symlink(program, home.path("bin/whois-parser")).unwrap();
        Self { home, sandbox, redis_url, exports: String::new(), last_status: 0 }
    }

    /// Runs the commands of one block, and returns the block with their real output.
    fn run_block(&mut self, block: &str, scenario: Scenario) -> String {
        *self.sandbox.scenario.lock().unwrap() = scenario;
        _ = std::fs::remove_dir_all(self.home.path(".cache"));
        assert!(block.starts_with("$ "), "a console block must begin with a command:\n{block}");

        let (mut lines, mut result) = (block.split_inclusive('\n').peekable(), String::new());
        while let Some(line) = lines.next() {
            let command = line["$ ".len()..].trim_end();
            let shown: String =
                std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ "))).collect();
            if let Some(file) = command.strip_prefix("cat ")
                && !self.home.path(file).exists()
            {
                self.home.write(file, dates::from_manual(&shown));
            }
            result += line;
            result += &dates::to_manual(&self.run_command(command));
        }
        result
    }

    fn run_command(&mut self, command: &str) -> String {
        if let Err(reason) = check_stays_in_sandbox(command) {
            panic!("{reason}: {command}");
        }
        let mut script = command.replace(PROXY_IN_MANUAL, &self.sandbox.url);
        if script.contains(REDIS_IN_MANUAL) {
            let url = self.redis_url.as_ref().expect("only the page about Redis may use Redis");
            script = script.replace(REDIS_IN_MANUAL, url);
        }
        let setup = format!("exec 2>&1\n{}(exit {})\n", self.exports, self.last_status);
        let mut shell = Command::new("/bin/sh");
        shell
            .env_clear()
            .env("HOME", self.home.path(""))
            .env("PATH", format!("{}:/usr/bin:/bin", self.home.path("bin").display()))
            .env("SSL_CERT_FILE", self.home.path("public-ca.pem"))
            .current_dir(self.home.path(""))
            .args(["-c", &(setup + &script)]);
        let output = run(&mut shell, b"");

        let unknown_hosts = self.sandbox.unknown_hosts.lock().unwrap();
        assert!(unknown_hosts.is_empty(), "`{command}` asked for {unknown_hosts:?}");
        if script.starts_with("export ") {
            self.exports += &(script + "\n");
        }
        self.last_status = output.status;
        output.stdout
    }
}

/// Returns an error if a command runs another network client, or could bypass the sandbox by
/// overriding the settings file.
fn check_stays_in_sandbox(command: &str) -> Result<(), String> {
    let rest = command
        .replace(&format!("--proxy {PROXY_IN_MANUAL}"), "")
        .replace(&format!("WHOIS_PARSER_REDIS={REDIS_IN_MANUAL}"), "");
    if rest == "export " || rest == "echo $?" {
        return Ok(());
    }
    if !["whois-parser ", "cat ", "grep "].iter().any(|program| rest.starts_with(program)) {
        return Err("an example may run only whois-parser, cat and grep".to_owned());
    }
    let forbidden = ["--proxy", "--redis", "config", ";", "&", "|", "$", "`"];
    match forbidden.into_iter().find(|text| rest.contains(text)) {
        Some(text) => Err(format!("an example may not contain {text}")),
        None => Ok(()),
    }
}

/// Returns the scenario that the text above a block selects.
fn scenario(text_above: &str) -> Scenario {
    match text_above.lines().last().unwrap_or_default() {
        "<!-- hijacked -->" => Scenario::Hijacked,
        "<!-- TLS inspection -->" => Scenario::TlsInspection,
        line if line.starts_with("<!--") => panic!("unknown scenario: {line}"),
        _ => Scenario::Normal,
    }
}

/// Returns the text of a page, with the real output in each `console` block.
fn with_real_output(page: &Page, redis_url: Option<String>) -> String {
    let mut shell = Shell::new(redis_url);
    let (mut rest, mut result) = (page.text.as_str(), String::new());
    while let Some((text_above, from_block)) = rest.split_once("```console\n") {
        let (block, text_below) = from_block.split_once("```").expect("the block is closed");
        let block = shell.run_block(block, scenario(text_above));
        result += &format!("{text_above}```console\n{block}```");
        rest = text_below;
    }
    result + rest
}

/// Fails if a page differs from the text that `render` returns. If `UPDATE_EXPECT` is set,
/// rewrites the page instead.
fn check_page(page: &Page, render: impl Fn() -> String) {
    let start_date = dates::today();
    let mut actual = render();
    // If midnight passed during the run, some domains were a day closer to their expiry.
    if dates::today() != start_date {
        actual = render();
    }
    if actual == page.text {
        return;
    }
    if std::env::var_os("UPDATE_EXPECT").is_some() {
        return std::fs::write(&page.path, actual).unwrap();
    }
    let advice = "if the real output (right) is correct, run the test with UPDATE_EXPECT=1";
    for (number, (shown, real)) in (1..).zip(page.text.lines().zip(actual.lines())) {
        assert_eq!(shown, real, "{}:{number}: {advice}", page.name());
    }
    panic!("{} differs at its end: {advice}", page.name());
}

#[test]
fn the_sample_output_is_what_the_command_prints() {
    for page in Page::all().iter().filter(|page| page.name() != REDIS_PAGE) {
        check_page(page, || with_real_output(page, None));
    }
}

#[cfg(feature = "redis")]
#[test]
#[ignore = "needs redis-server"]
fn the_sample_output_with_redis_is_what_the_command_prints() {
    let page = Page::named(REDIS_PAGE);
    check_page(&page, || {
        let redis = crate::redis_server::Redis::start();
        with_real_output(&page, Some(redis.url()))
    });
}

#[test]
fn a_command_that_could_bypass_the_sandbox_is_rejected() {
    for command in [
        "whois example.com",
        "whois-parser example.com --proxy ''",
        "whois-parser example.com --config other.json",
        "whois-parser example.com --redis redis://other.example",
        "whois-parser man; whois example.com",
        "export XDG_CONFIG_HOME=other",
        "HOME=other whois-parser example.com",
    ] {
        assert!(check_stays_in_sandbox(command).is_err(), "{command}");
    }
}
