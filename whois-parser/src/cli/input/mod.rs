//! Reads the command's inputs: saved answers for `parse`, and lists of queries for `lookup`,
//! `check` and `route`.

pub(crate) mod answers;
pub(crate) mod columns;
pub(crate) mod list;

mod cell_kind;
mod cells;
mod code_page;
mod headerless;
mod lines;
mod providers;
mod rows;
mod unread;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(crate) use answers::looks_like_answer;
pub(crate) use cell_kind::is_query;
pub(crate) use lines::GuessedEncoding;

/// Opens a file, or standard input for `-`.
fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}
