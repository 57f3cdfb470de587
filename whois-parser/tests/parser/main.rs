//! The parser, through its public interface.

mod accents;
mod availability;
mod bad_input;
mod conditions;
mod contacts;
mod dates;
mod encodings;
mod field_assignment;
mod labels;
mod layouts;
mod laziness;
mod lookalikes;
mod networks;
mod paragraphs;
mod rdap;
mod rwhois;
mod samples;
mod statements;
mod sysinternals;
mod values;
mod warnings;
