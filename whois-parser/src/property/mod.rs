//! Computes the fields of a [`Record`](crate::Record) from the index of an answer.
//!
//! The code in this module uses these types from [`crate::index`]:
//!
//! - An `IndexPart` is one server's reply. An answer may have the registry's reply followed by the
//!   registrar's reply.
//! - An `Entity` is a group of fields that describe one thing: the domain, the network or a
//!   contact.
//! - A `Note` is a paragraph of free text in a reply, such as an error message or a legal notice.

pub(crate) mod conditions;
pub(crate) mod contacts;
pub(crate) mod dates;
pub(crate) mod delegation;
pub(crate) mod disclaimer;
pub(crate) mod domain;
mod merge;
pub(crate) mod network;
pub(crate) mod referral;
pub(crate) mod registrar;
pub(crate) mod status;
pub(crate) mod warnings;

mod authority;
mod availability;
mod details;
mod indexed;
mod notes;
mod openings;
mod statements;

pub(crate) use indexed::{Authority, Indexed};
