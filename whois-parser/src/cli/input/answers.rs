//! Finds and reads the saved answers for `parse`, from files, folders or stdin.

use super::cell_kind::is_query;
use super::columns::{self, ListOptions};
use super::headerless::Line;
use std::fs::{self, DirEntry};
use std::io::{self, Read};
use std::path::PathBuf;
use whois_parser::{Availability, MAX_INPUT_BYTES, Parser};

/// The maximum number of files to sort by name in each folder. The limit exists because sorting
/// holds all the names in memory.
///
/// In a larger folder, the files beyond this limit are read unsorted.
const MAX_SORTED: usize = 10_000;

pub(crate) struct Input {
    path: PathBuf,
    /// Why the folder at this path could not be listed.
    error: Option<io::Error>,
}

impl Input {
    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Reads at most `MAX_INPUT_BYTES + 1` bytes of the file. The extra byte lets the parser detect
    /// and reject a file that is larger than `MAX_INPUT_BYTES`.
    pub(crate) fn read(&self) -> Result<Vec<u8>, String> {
        if let Some(error) = &self.error {
            return Err(format!("cannot list the folder: {error}"));
        }
        let mut bytes = Vec::with_capacity(8 << 10);
        let read = super::open(&self.path)
            .and_then(|file| file.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| format!("cannot read the file: {error}"))
    }
}

/// Returns true if the first bytes of an input look like a WHOIS or RDAP answer, and not like a
/// list of queries.
pub(crate) fn looks_like_answer(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    if text.trim_start().starts_with('{') {
        return ["\"rdapConformance\"", "\"objectClassName\""].iter().any(|key| text.contains(key));
    }
    let has_query = |line: &Line<'_>| is_query(line.query(false));
    let mut lines = text.split(['\n', '\r']).filter_map(Line::of).peekable();
    // A list starts with a query or with the header row of a table. A header must have several
    // cells here, because the line `Domain name:` can also start a WHOIS answer.
    let starts_a_list = |line: &Line<'_>| {
        has_query(line)
            || line.cells.len() > 1
                && columns::detect_header(line.text, &ListOptions::default()).is_some()
    };
    if lines.peek().is_none_or(starts_a_list) {
        return false;
    }
    let (names, others): (Vec<_>, Vec<_>) = lines.partition(has_query);
    let is_a_list_of_words = others.iter().all(|line| !line.text.contains([' ', '\t', ':']));
    if names.len() >= others.len() || is_a_list_of_words {
        return false;
    }
    let parser = Parser::new(text.as_ref());
    parser.availability() != Availability::Unknown || parser.network().is_some()
}

type Inputs<'a> = Box<dyn Iterator<Item = Input> + 'a>;

fn single(path: PathBuf, error: Option<io::Error>) -> Inputs<'static> {
    Box::new(std::iter::once(Input { path, error }))
}

pub(crate) fn walk(paths: &[PathBuf]) -> Inputs<'_> {
    if paths.is_empty() {
        return single("-".into(), None);
    }
    Box::new(paths.iter().cloned().flat_map(|path| {
        if path.as_os_str() != "-" && path.is_dir() { folder(path) } else { single(path, None) }
    }))
}

/// Returns every file in a folder and its subfolders, sorted by name. If a folder has more than
/// [`MAX_SORTED`] entries, the extra entries are not sorted.
///
/// Skips hidden files, hidden folders, pipes, devices and symbolic links to folders.
fn folder(path: PathBuf) -> Inputs<'static> {
    let mut entries = match fs::read_dir(&path) {
        Ok(entries) => entries,
        Err(error) => return single(path, Some(error)),
    };
    let mut first: Vec<io::Result<DirEntry>> = entries.by_ref().take(MAX_SORTED).collect();
    first.sort_by_cached_key(|entry| entry.as_ref().ok().map(DirEntry::file_name));
    Box::new(first.into_iter().chain(entries).flat_map(move |entry| {
        match entry.and_then(|entry| Ok((entry.file_type()?, entry))) {
            Err(error) => single(path.clone(), Some(error)),
            Ok((_, entry)) if entry.file_name().as_encoded_bytes().starts_with(b".") => {
                Box::new(std::iter::empty())
            }
            Ok((kind, entry)) if kind.is_dir() => folder(entry.path()),
            // A broken link is reported when it is read.
            Ok((kind, entry))
                if kind.is_file()
                    || kind.is_symlink()
                        && !fs::metadata(entry.path()).is_ok_and(|target| !target.is_file()) =>
            {
                single(entry.path(), None)
            }
            Ok(_) => Box::new(std::iter::empty()),
        }
    }))
}
