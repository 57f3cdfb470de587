//! The command and the client, against files and against servers on loopback.

mod bulk;
mod caching;
mod misbehaving;
mod numbers;
mod parse;
mod queries;
mod route;
mod routing;
mod run;
mod servers;
mod verdicts;
mod zones;
