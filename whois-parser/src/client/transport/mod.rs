//! One exchange with one server.

pub(super) mod guard;
pub(super) mod http;
pub(super) mod whois;

mod reply;

pub(super) use reply::Reply;
