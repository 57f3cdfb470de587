//! A real `redis-server` on loopback.

use crate::run::{Home, Output};
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub struct Redis {
    pub port: u16,
    process: Child,
}

pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "the condition was still false after a minute"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl Redis {
    pub fn start() -> Self {
        Self::with("--port", &[])
    }

    /// Starts Redis with `flags`, and passes a free port to `port_flag`, such as `--tls-port`.
    pub fn with(port_flag: &str, flags: &[&str]) -> Self {
        // Another test may take the port before Redis does.
        let free_port = || TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        (0..5)
            .find_map(|_| Self::try_at(port_flag, free_port(), flags))
            .expect("redis-server starts")
    }

    pub fn at(port_flag: &str, port: u16, flags: &[&str]) -> Self {
        Self::try_at(port_flag, port, flags).expect("the port is free")
    }

    fn try_at(port_flag: &str, port: u16, flags: &[&str]) -> Option<Self> {
        let mut command = Command::new("redis-server");
        command
            .args(["--bind", "127.0.0.1", "--save", "", port_flag, &port.to_string()])
            .args(flags);
        let process = command.stdout(Stdio::piped()).spawn().expect("redis-server is installed");
        let mut redis = Self { port, process };
        let mut log =
            BufReader::new(redis.process.stdout.take().unwrap()).lines().map_while(Result::ok);
        log.find(|line| line.to_lowercase().contains("ready to accept connections"))?;
        std::thread::spawn(move || log.for_each(drop));
        Some(redis)
    }

    pub fn url(&self) -> String {
        format!("redis://127.0.0.1:{}", self.port)
    }

    pub fn ask<T: redis::FromRedisValue>(&self, words: &[&str]) -> T {
        let mut connection = redis::Client::open(self.url()).unwrap().get_connection().unwrap();
        redis::cmd(words[0]).arg(&words[1..]).query(&mut connection).unwrap()
    }

    pub fn keys(&self, pattern: &str) -> Vec<String> {
        let mut keys: Vec<String> = self.ask(&["KEYS", pattern]);
        keys.sort();
        keys
    }

    /// Runs the command with this Redis in a new home folder, and asserts that it creates no disk
    /// cache.
    pub fn work(&self, call: &str) -> Output {
        let home = Home::new();
        let output = home.run(&format!("{call} --redis {}", self.url()));
        assert!(!home.path(".cache").exists());
        output
    }
}

impl Drop for Redis {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

pub fn names(prefix: &str, count: usize) -> String {
    (0..count).map(|n| format!("{prefix}{n}.example")).collect::<Vec<_>>().join(" ")
}
