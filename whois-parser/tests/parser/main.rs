//! The parser, through its public interface.

mod availability;
mod bad_input;
mod contacts;
mod dates;
mod encodings;
mod laziness;
mod samples;
