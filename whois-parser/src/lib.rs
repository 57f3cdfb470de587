#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "client")]
pub mod client;
mod index;
mod input;
mod parser;
mod property;
mod record;
mod tables;
mod value;

#[cfg(feature = "client")]
#[doc(no_inline)]
pub use client::{Answer, Client, lookup};
pub use input::{InputError, MAX_INPUT_BYTES, MAX_JSON_DEPTH};
pub use parser::Parser;
pub use record::{
    Availability, Condition, Contact, Meaning, Moment, Nameserver, Network, ParseMomentError,
    Record, Registrar,
};
