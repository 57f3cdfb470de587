//! The command and the client, against files and against servers on loopback.

mod accepting_changes;
mod address_queries;
mod advice;
mod answers;
#[cfg(feature = "async")]
mod asynchronous;
mod bulk;
mod caching;
mod changes;
mod check;
mod deadline;
mod fleet;
mod forwarding;
mod http;
mod list_dates;
mod list_layouts;
mod list_properties;
mod logins;
mod misbehaving_servers;
mod overload;
mod ownership_changes;
mod parse;
mod proxies;
mod queries;
mod rate_limits;
mod recovery;
mod reply_validation;
mod risks;
mod route;
mod routing;
mod run;
mod servers;
mod terminal;
mod tls;
mod zones;
