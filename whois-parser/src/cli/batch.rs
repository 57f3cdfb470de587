//! Supplies the queries to look up, from the command line and from the `--input` file.
//!
//! Also shows the progress bar, and prints warnings and errors about the `--input` file.

use crate::arguments::Queries;
use crate::failure::print_message;
use crate::input::GuessedEncoding;
use crate::input::columns::{Column, ListOptions};
use crate::input::list::{self, Entry, ListMessage};
use crate::output::Format;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;
use whois_parser::client::{Client, Notice};

pub(crate) struct Batch<'a> {
    flags: &'a Queries,
    list_options: ListOptions,
    pub(crate) progress: ProgressBar,
    /// The error that stopped the reading of the list.
    list_error: OnceLock<String>,
    has_stray_quote: AtomicBool,
    unread_names: AtomicUsize,
    /// Messages that were delayed by [`Self::hold_messages`]. `None` if messages are printed
    /// immediately.
    held_messages: Option<Mutex<Vec<String>>>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(flags: &'a Queries) -> Self {
        Self {
            flags,
            list_options: ListOptions { name: flags.name_column.clone(), ..ListOptions::default() },
            progress: ProgressBar::hidden(),
            list_error: OnceLock::new(),
            has_stray_quote: AtomicBool::new(false),
            unread_names: AtomicUsize::new(0),
            held_messages: None,
        }
    }

    /// Sets the options for reading the `--input` file in the `check` command. `expiry_column` is
    /// the value of `--expiry-column`.
    ///
    /// `check` is meant for domains. So if a row is `192.0.2.1,example.com`, `check` looks up
    /// `example.com` and not the IP address.
    pub(crate) fn for_check(mut self, expiry_column: Option<Column>) -> Self {
        self.list_options.expiry = expiry_column;
        self.list_options.prefers_domains = true;
        self
    }

    /// Shows a progress bar if stderr is a terminal.
    ///
    /// The bar shows the total number of queries, so this method reads the `--input` file an extra
    /// time to count them. A pipe cannot be read twice, so the bar has no total for piped input.
    ///
    /// Pass the output format if results are printed while the bar is visible. Pass `None` if
    /// results are printed only after the last lookup.
    pub(crate) fn show_progress(&mut self, format: Option<Format>) {
        let input = self.flags.input.as_deref();
        let from_keyboard =
            input.is_some_and(|path| path.as_os_str() == "-") && io::stdin().is_terminal();
        // A `json` record does not end with a newline, so the bar would overwrite its last line.
        let has_open_lines = format == Some(Format::Json) && io::stdout().is_terminal();
        if !io::stderr().is_terminal() || from_keyboard || has_open_lines {
            return;
        }
        let listed = match input {
            Some(path) if path.is_file() => Some(
                list::read(
                    path,
                    self.flags.encoding,
                    GuessedEncoding::default(),
                    &self.list_options,
                )
                .flatten()
                .count(),
            ),
            Some(_) => None,
            None => Some(0),
        };
        let (bar, template) = match listed {
            Some(listed) => (
                ProgressBar::new((listed + self.flags.queries.len()) as u64),
                "{spinner} {wide_bar} {pos}/{len}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{spinner} {pos} done in {elapsed}"),
        };
        bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
        bar.enable_steady_tick(Duration::from_millis(120));
        self.progress = bar;
    }

    pub(crate) fn queries(&self) -> impl Iterator<Item = String> + Send {
        self.entries().map(|entry| entry.query)
    }

    /// Returns the queries from the command line, followed by those from the `--input` file.
    ///
    /// The `--input` file is read lazily. After a read error, the iterator prints the error and
    /// ends.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry> + Send {
        let (guess, encoding) = (GuessedEncoding::default(), self.flags.encoding);
        let listed = self
            .flags
            .input
            .as_ref()
            .map(|path| list::read(path, encoding, guess.clone(), &self.list_options));
        let mut has_reported_encoding = false;
        let readable = listed.into_iter().flatten().filter_map(move |entry| {
            match (&entry, guess.get()) {
                (Err(message), _) => self.report(message),
                (Ok(Entry { query, .. }), Some(guess)) if !query.is_ascii() && !has_reported_encoding => {
                    has_reported_encoding = true;
                    let name = guess.name();
                    self.print_message(&format!(
                        "the list is not in UTF-8 and is read as {name}, which gives {query}; if that is wrong, use --encoding"
                    ));
                }
                _ => {}
            }
            entry.ok()
        });
        let arguments = self.flags.queries.iter().inspect(|query| {
            // A file name such as `domains.csv` is also a valid domain, and would be looked up.
            if Path::new(query).is_file() {
                self.print_message(&format!(
                    "{query} is read as a domain, although a file has that name; to read the file as a list, use --input"
                ));
            }
        });
        arguments.cloned().map(Entry::from).chain(readable)
    }

    fn report(&self, message: &ListMessage) {
        match message {
            ListMessage::Hint(_) if self.held_messages.is_some() => {}
            ListMessage::Hint(message) | ListMessage::Note(message) => self.print_message(message),
            // Print warnings even with `--quiet`, because a domain may have been skipped.
            ListMessage::Warning(message) => self.progress.suspend(|| print_message(message)),
            ListMessage::Unread { count, message } => {
                self.progress.suspend(|| print_message(message));
                self.unread_names.store(*count, Relaxed);
            }
            ListMessage::StrayQuote(message) => {
                self.print_message(message);
                self.has_stray_quote.store(true, Relaxed);
            }
            ListMessage::Error(message) => {
                self.print_message(message);
                self.list_error.get_or_init(|| message.clone());
            }
        }
    }

    /// Prints a message without disturbing the progress bar. After a call to
    /// [`Self::hold_messages`], stores the message for later instead.
    fn print_message(&self, message: &str) {
        match &self.held_messages {
            Some(held_messages) => held_messages
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(message.to_owned()),
            None => self.progress.suspend(|| print_message(message)),
        }
    }

    /// Delays messages until [`Self::release_messages`] is called. Warnings are not delayed.
    ///
    /// `check --quiet` should print nothing if all domains are ok, because cron sends an e-mail for
    /// any output. So it delays its messages, and prints them only if it finds a problem.
    pub(crate) fn hold_messages(&mut self) {
        self.held_messages = Some(Mutex::default());
    }

    pub(crate) fn release_messages(&mut self) {
        let held_messages = self.held_messages.take().unwrap_or_default();
        held_messages
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .for_each(|message| print_message(message));
    }

    pub(crate) fn print_notices(&self, client: &Client) {
        for notice in client.take_notices() {
            match notice {
                // Print this notice even with `--quiet`, because the results do not show that Redis
                // is down. Without Redis, processes no longer share a rate limit. Together they may
                // send too many requests, and a registry may block them.
                Notice::RedisAway(_) => {
                    self.progress.suspend(|| print_message(&notice.to_string()))
                }
                _ => self.print_message(&notice.to_string()),
            }
        }
    }

    pub(crate) fn has_many(&self) -> bool {
        self.flags.input.is_some() || self.flags.queries.len() > 1
    }

    pub(crate) fn list_error(&self) -> Option<&str> {
        self.list_error.get().map(String::as_str)
    }

    /// Returns how many domains in the `--input` file were skipped, although the user probably
    /// wanted to look them up. For example, if the file has two columns of domains, the second
    /// column is skipped.
    pub(crate) fn unread_names(&self) -> usize {
        self.unread_names.load(Relaxed)
    }

    pub(crate) fn has_stray_quote(&self) -> bool {
        self.has_stray_quote.load(Relaxed)
    }
}
