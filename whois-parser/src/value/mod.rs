//! Parsers for single values, such as a date or a phone number. The same parsers are used for WHOIS
//! and RDAP, whatever the layout of the server's response.

pub(crate) mod country;
pub(crate) mod date;
pub(crate) mod email;
pub(crate) mod free_form;
mod grammar;
pub(crate) mod host;
pub(crate) mod link;
pub(crate) mod name;
pub(crate) mod numbers;
pub(crate) mod phone;
pub(crate) mod placeholder;
pub(crate) mod postal;
pub(crate) mod sentence;
pub(crate) mod street;
pub(crate) mod text;
