//! Checks that the README and the manual are true.
//!
//! These tests read the repository's `docs` folder, which is not in the package, so `Cargo.toml`
//! excludes them from the package too.
//!
//! After a change to the command's output, rewrite the sample output in the manual with:
//!
//! ```sh
//! UPDATE_EXPECT=1 cargo test -p whois-parser --all-features --test manual -- --include-ignored
//! ```
#![cfg(feature = "cli")]

#[allow(dead_code, reason = "the tests of the command use the rest")]
#[cfg(all(unix, feature = "redis"))]
#[path = "../command/fleet/redis_server.rs"]
mod redis_server;
#[allow(dead_code, reason = "the tests of the command use the rest")]
#[path = "../command/run.rs"]
mod run;
#[allow(dead_code, reason = "the tests of the command use the rest")]
#[path = "../command/servers.rs"]
mod servers;

#[cfg(unix)]
mod console;
#[cfg(unix)]
mod dates;
#[cfg(unix)]
mod example_servers;
mod links;
#[cfg(unix)]
mod monitoring;
mod pages;
mod reference;
#[cfg(unix)]
mod sandbox;
