//! Runs the command in a temporary home folder, with test servers in place of IANA's servers.

use crate::servers::Server;
use memo_core::disk::{Request, Response, ResponseCache, Settings};
use serde_json::Value;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use whois_parser::client::{CacheMode, Config};

pub struct Home {
    dir: tempfile::TempDir,
    /// Replaces IANA's WHOIS server and its bootstrap files, unless a test names other servers.
    nowhere: Server,
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn records(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn record(&self) -> Value {
        <[Value; 1]>::try_from(self.records())
            .unwrap_or_else(|_| panic!("not one record: {}", self.stderr))[0]
            .take()
    }

    /// Returns one field of every record, with `-` for null.
    pub fn column(&self, field: &str) -> Vec<String> {
        self.records()
            .iter()
            .map(|record| record[field].as_str().unwrap_or("-").to_owned())
            .collect()
    }
}

pub fn run(command: &mut Command, stdin: &[u8]) -> Output {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(stdin).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output {
        status: output.status.code().unwrap(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

impl Home {
    pub fn new() -> Self {
        Self { dir: tempfile::tempdir().unwrap(), nowhere: Server::new(|_| "") }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// Puts a reply into the cache, as an earlier run would have.
    pub fn store(&self, method: &str, url: &str, status: u16, body: &str) {
        let cache = ResponseCache::new(Settings::new(self.path(".cache/whois-parser")));
        cache.put(Request::new(method, url), &Response::new(status, body)).unwrap();
    }

    /// Builds the command from `arguments`, which are split at spaces. For `lookup`, `route` and
    /// `check`, adds test defaults for the flags that `arguments` does not set.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_whois-parser"));
        command.env_clear().envs(std::env::var_os("SYSTEMROOT").map(|root| ("SYSTEMROOT", root)));
        command
            .env("HOME", self.dir.path())
            .env("USERPROFILE", self.dir.path())
            .current_dir(self.dir.path())
            .args(arguments.split(' '));
        let defaults = [
            ("--iana-server", self.nowhere.address.clone()),
            ("--bootstrap-url", self.nowhere.url()),
            ("--rate", "1000".into()),
            ("--format", "jsonl".into()),
        ];
        let asks_servers =
            ["lookup", "route", "check"].iter().any(|subcommand| arguments.starts_with(subcommand));
        for (flag, value) in
            defaults.iter().filter(|(flag, _)| asks_servers && !arguments.contains(flag))
        {
            command.args([flag, value.as_str()]);
        }
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        run(&mut self.command(arguments), b"")
    }

    /// Returns settings for a client that sends its queries to `server`.
    pub fn config(&self, server: &str) -> Config {
        let mut config = Config::default();
        (config.iana_server, config.bootstrap_url, config.proxy_from_env) =
            (self.nowhere.address.clone(), self.nowhere.url(), false);
        (config.server, config.rate, config.retries) = (Some(server.to_owned()), 1000.0, 0);
        (config.cache.dir, config.cache.mode) = (Some(self.path(".cache")), CacheMode::ReadWrite);
        config
    }
}
