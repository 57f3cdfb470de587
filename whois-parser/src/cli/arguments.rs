//! The subcommands and their flags.
//!
//! The doc comments in this file are the help text. `-h` prints only the first paragraph of each
//! comment. `--help` and the manual page print every paragraph.
//!
//! clap does not wrap the help text, so keep each line at most 70 characters long.
//!
//! Indent the lines of an example or a table by two spaces. The manual page then keeps their line
//! breaks.

use crate::check::ChangeKind;
use crate::help;
use crate::input::columns::Column;
use crate::output::Format;
use crate::values::{
    ColumnOrNone, Limit, Rate, column, column_or_none, days_or_duration, duration, encoding, limit,
    one_of, rate,
};
use clap::{Args, Parser, Subcommand, ValueEnum};
use encoding_rs::Encoding;
use std::path::PathBuf;
use std::time::Duration;
use whois_parser::client::{CacheMode, Protocol, SecretUrl};

/// Look up and monitor domain registrations, using WHOIS and RDAP
///
/// A registry is the organisation that runs a top-level domain such as
/// .com. It publishes each domain's owner, expiry date and name servers.
///
/// Registries answer queries over two protocols: WHOIS (plain text) and
/// the newer RDAP (JSON). whois-parser finds the right server, and prints
/// the same fields for both protocols.
///
/// whois-parser also looks up IP addresses and AS numbers.
///
/// You can leave out "lookup" before a domain, an IP address or an AS
/// number, as in "whois-parser example.com".
///
/// Results go to standard output, and messages go to standard error.
#[derive(Parser)]
#[command(name = "whois-parser", version, verbatim_doc_comment, after_help = help::MAIN)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Read WHOIS or RDAP answers from files, without using the network
    ///
    /// Prints one record for each file. If a file cannot be read, its record
    /// has an "error" field, and the remaining files are still read.
    #[command(verbatim_doc_comment, after_help = help::PARSE)]
    Parse(Parse),

    /// Look up domains, IP addresses and AS numbers
    ///
    /// Prints one record for each query, in the order of the input. If a
    /// lookup fails, its record has an "error" field, and the remaining
    /// lookups continue.
    ///
    /// For a domain, whois-parser first asks the registry (the operator of
    /// the top-level domain). If the answer names a server of the registrar
    /// (the company that sold the domain), whois-parser asks that server too.
    ///
    /// Answers are cached. If you repeat an interrupted run, whois-parser
    /// fetches only the answers that are still missing.
    #[command(verbatim_doc_comment, after_help = help::LOOKUP)]
    Lookup(Box<Lookup>),

    /// Report domains that expire soon, have a problem or have changed
    ///
    /// Looks up each domain, and prints a summary line and a table. The
    /// domain with the most urgent problem comes first.
    ///
    /// The output and the exit status are designed for cron and for
    /// monitoring systems such as Nagios.
    ///
    /// The registry and the registrar may report different expiry dates, and
    /// the registry may also announce a date for deleting the domain. This
    /// command uses the earliest of these dates.
    #[command(
        verbatim_doc_comment,
        after_help = help::CHECK,
        mut_arg("queries", |arg| arg.help(help::CHECK_QUERY).long_help(help::CHECK_QUERY_LONG))
    )]
    Check(Box<Check>),

    /// Show which servers a lookup would contact
    ///
    /// Lists the servers in the order in which a lookup would try them, and
    /// shows the request that each server would receive.
    ///
    /// This command does not send the listed requests. It contacts only IANA,
    /// the organisation that publishes which server is responsible for each
    /// top-level domain.
    ///
    /// The server of a domain's registrar is not listed. To find that server,
    /// this command would have to query the domain's registry.
    #[command(verbatim_doc_comment, after_help = help::ROUTE)]
    Route(Box<Routes>),

    /// Delete the cached answers and the cached lists of servers
    ///
    /// If a Redis server is configured, this command clears the cache in
    /// Redis instead of the cache on disk.
    ///
    /// Files that were written by "check --state FILE" are not deleted.
    #[command(verbatim_doc_comment, after_help = help::CLEAR_CACHE)]
    ClearCache(Location),

    /// Print a tab-completion script for a shell
    ///
    /// Save the script in the folder where your shell looks for completions
    /// (see the examples), and then start a new shell. Create the folder
    /// first if it does not exist.
    ///
    /// For bash, also install the package bash-completion.
    #[command(verbatim_doc_comment, after_help = help::COMPLETIONS)]
    Completions {
        /// The shell to print the script for
        shell: clap_complete::Shell,
    },

    /// Print the manual page, in the format that the man program reads
    #[command(after_help = help::MAN)]
    Man,
}

#[derive(Args)]
pub(crate) struct Parse {
    /// The files or folders to read [default: standard input]
    ///
    /// Each file must hold one WHOIS or RDAP answer. "-" means standard
    /// input.
    ///
    /// For a folder, all files in the folder and its subfolders are read.
    /// Hidden files are skipped.
    #[arg(verbatim_doc_comment, value_name = "FILE|DIR|-")]
    pub(crate) inputs: Vec<PathBuf>,

    /// The output format
    ///
    ///   text   one line for each field that has a value
    ///   json   one array with an object for each file
    ///   jsonl  one JSON object on each line
    ///   csv    a header row, and then one row for each file
    ///   table  one aligned line for each file, with the main fields
    #[arg(verbatim_doc_comment, short, long, default_value = "text", value_parser = one_of::<Format>(&["text", "json", "jsonl", "csv", "table"]))]
    pub(crate) format: Format,

    /// Print only these fields, separated by commas [default: all]
    ///
    /// The fields are:
    ///
    ///   source, availability, reason, domain, domain_unicode, domain_id,
    ///   status, created_on, updated_on, expires_on, registrar_expires_on,
    ///   released_on, registrar, reseller, registrant_contacts,
    ///   admin_contacts, technical_contacts, billing_contacts, nameservers,
    ///   dnssec, network, disclaimer, referral_whois, referral_url,
    ///   warnings, error
    ///
    /// Use a dot to select part of a field, as in registrar.name.
    ///
    /// Use field.LABEL to print the value of any "LABEL: value" line in the
    /// server's answer. For example, "field.Eligibility Type" prints
    /// "Company" for the line "Eligibility Type: Company".
    #[arg(verbatim_doc_comment, long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) fields: Vec<String>,

    /// The WHOIS server that the answers came from
    ///
    /// Some servers write the day first in a date such as 01/02/2031, and
    /// others write the month first. The server's name helps whois-parser to
    /// choose the right order. The server is not contacted.
    #[arg(verbatim_doc_comment, long, value_name = "HOST")]
    pub(crate) server: Option<String>,
}

#[derive(Args)]
pub(crate) struct Lookup {
    #[command(flatten)]
    pub(crate) queries: Queries,

    /// The output format
    ///
    ///   text   one line for each field that has a value
    ///   json   one array with an object for each query
    ///   jsonl  one JSON object on each line
    ///   csv    a header row, and then one row for each query
    ///   table  one aligned line for each query, with the main fields
    ///   raw    the replies as the servers sent them
    #[arg(verbatim_doc_comment, short, long, default_value = "text", value_parser = one_of::<Format>(&["text", "json", "jsonl", "csv", "table", "raw"]))]
    pub(crate) format: Format,

    /// Print only these fields, separated by commas [default: all]
    ///
    /// The fields are:
    ///
    ///   source, availability, reason, domain, domain_unicode, domain_id,
    ///   status, created_on, updated_on, expires_on, registrar_expires_on,
    ///   released_on, registrar, reseller, registrant_contacts,
    ///   admin_contacts, technical_contacts, billing_contacts, nameservers,
    ///   dnssec, network, disclaimer, referral_whois, referral_url,
    ///   warnings, error, fetched_at, servers
    ///
    /// Use a dot to select part of a field, as in registrar.name.
    ///
    /// Use field.LABEL to print the value of any "LABEL: value" line in the
    /// server's answer. For example, "field.Eligibility Type" prints
    /// "Company" for the line "Eligibility Type: Company".
    ///
    /// Selecting fewer fields can make lookups faster. If the registry's
    /// answer has all the selected fields, whois-parser does not send a
    /// second request to the domain's registrar.
    #[arg(verbatim_doc_comment, long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) fields: Vec<String>,

    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) queries: Queries,

    /// Warn if a domain expires within this time [default: 30d]
    ///
    /// A number without a unit is a number of days. Examples: 60, 2w, 36h.
    #[arg(verbatim_doc_comment, short, long, visible_alias = "warning", value_name = "TIME", value_parser = days_or_duration)]
    pub(crate) warn: Option<Duration>,

    /// Critical if a domain expires within this time [default: 7d]
    ///
    /// A number without a unit is a number of days. Examples: 14, 2w, 36h.
    #[arg(verbatim_doc_comment, short, long, value_name = "TIME", value_parser = days_or_duration)]
    pub(crate) critical: Option<Duration>,

    /// The CSV column with your own expiry dates [default: detected]
    ///
    /// Pass the column's header or its number (the first column is 1). By
    /// default, whois-parser looks for a header such as "Expires". Pass
    /// "none" to ignore all dates in the CSV file.
    ///
    /// Write the dates as YYYY-MM-DD.
    ///
    /// A date from your CSV file is only a fallback. It is used if the
    /// registry publishes no expiry date, or if the servers' answers do not
    /// show whether the domain was renewed.
    #[arg(verbatim_doc_comment, long, value_name = "HEADER|N|none", requires = "input", value_parser = column_or_none)]
    pub(crate) expiry_column: Option<ColumnOrNone>,

    /// Treat a domain as ok if its registry publishes no expiry date
    ///
    /// Some registries never publish expiry dates, for example the registry
    /// of .de. Without this option, their domains get the result "unknown".
    #[arg(verbatim_doc_comment, long)]
    pub(crate) allow_no_expiry: bool,

    /// Store each domain's details in FILE, and warn if they change
    ///
    /// The stored details include the registrar, the registrant (the owner),
    /// the name servers, the DNSSEC status, the locks (such as a transfer
    /// lock) and the creation date.
    ///
    /// An unexpected change can mean that someone has hijacked the domain.
    /// Without this option, nothing is stored and changes are not detected.
    ///
    /// The first run creates FILE. After a domain's details change, every run
    /// warns about the change until you confirm it with --accept or
    /// --accept-only.
    #[arg(verbatim_doc_comment, long, value_name = "FILE")]
    pub(crate) state: Option<PathBuf>,

    /// Accept all changes to the checked domains (needs --state)
    ///
    /// Lists the detected changes on standard error, and stops warning about
    /// them. New changes that no earlier run has reported are accepted too.
    ///
    /// If you have just changed a domain, the cache may still hold the old
    /// details. Add --cache-mode write-only to fetch the new details.
    #[arg(verbatim_doc_comment, long, requires = "state")]
    pub(crate) accept: bool,

    /// Accept only these kinds of change (needs --state)
    ///
    /// Separate several kinds with commas. Changes of other kinds still cause
    /// a warning.
    ///
    /// For example, if a registry assigns new IDs to all your domains, pass
    /// "domain-id". The warnings about the IDs stop, but you are still warned
    /// if someone has changed your name servers.
    #[arg(
        verbatim_doc_comment,
        long,
        value_name = "KINDS",
        value_delimiter = ',',
        requires = "state",
        conflicts_with = "accept"
    )]
    pub(crate) accept_only: Vec<ChangeKind>,

    /// Print only the domains that are not ok
    ///
    /// If all domains are ok, nothing is printed, so cron sends no e-mail.
    ///
    /// Even with this option, whois-parser warns if it skipped domains in
    /// your list, or if the Redis server is down.
    #[arg(verbatim_doc_comment, short, long)]
    pub(crate) quiet: bool,

    /// The output format
    ///
    ///   text        a summary line, and a table sorted by urgency
    ///   table       the same as text
    ///   json        one array with an object for each domain
    ///   jsonl       one JSON object on each line
    ///   csv         a header row, and then one row for each domain
    ///   prometheus  metrics for the textfile collector of node_exporter
    ///
    /// Do not combine the prometheus format with --quiet, because the domains
    /// that are ok would then have no metrics.
    #[arg(verbatim_doc_comment, short, long, default_value = "text")]
    pub(crate) format: CheckFormat,

    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum CheckFormat {
    Text,
    Table,
    Json,
    Jsonl,
    Csv,
    Prometheus,
}

impl CheckFormat {
    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Table)
    }
}

#[derive(Args)]
pub(crate) struct Routes {
    #[command(flatten)]
    pub(crate) queries: Queries,

    /// The output format
    ///
    ///   text   each query, followed by one line for each server
    ///   json   one array with an object for each query
    ///   jsonl  one JSON object on each line
    ///   csv    a header row, and then one row for each query
    #[arg(verbatim_doc_comment, short, long, default_value = "text", value_parser = one_of::<Format>(&["text", "json", "jsonl", "csv"]))]
    pub(crate) format: Format,

    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
#[group(skip)]
pub(crate) struct Queries {
    /// A domain, URL, e-mail address, IP address or AS number
    ///
    ///   example.com                a domain
    ///   www.example.com            a host name, looked up as its domain
    ///   https://example.com/page   a URL, looked up as its domain
    ///   jo@example.com             an e-mail address (uses its domain)
    ///   com                        a top-level domain
    ///   192.0.2.1 or 192.0.2.0/24  an IP address or a network
    ///   2.0.192.in-addr.arpa       a reverse DNS zone
    ///   AS64496                    an autonomous system (AS) number
    ///
    /// With no query and no --input, queries are read from a pipe.
    #[arg(verbatim_doc_comment, value_name = "QUERY", required_unless_present = "input")]
    pub(crate) queries: Vec<String>,

    /// Read a list of queries from FILE, or from standard input for -
    ///
    /// The list has one query on each line, or is a CSV file with a header
    /// such as "Domain". Blank lines and lines that start with # are skipped.
    #[arg(verbatim_doc_comment, short, long, value_name = "FILE|-")]
    pub(crate) input: Option<PathBuf>,

    /// The CSV column with the queries [default: detected]
    ///
    /// Pass the column's header or its number (the first column is 1). By
    /// default, whois-parser looks for a header such as "Domain".
    #[arg(verbatim_doc_comment, long, value_name = "HEADER|N", requires = "input", value_parser = column)]
    pub(crate) name_column: Option<Column>,

    /// The character encoding of the list [default: detected]
    ///
    /// whois-parser detects UTF-8 and UTF-16. For any other file, it guesses
    /// the encoding and prints its guess.
    ///
    /// Use this option if domains with non-ASCII letters are misread.
    /// Examples: windows-1250, shift_jis.
    #[arg(verbatim_doc_comment, long, value_name = "NAME", requires = "input", value_parser = encoding)]
    pub(crate) encoding: Option<&'static Encoding>,
}

#[derive(Args)]
pub(crate) struct Settings {
    /// The protocol to use [default: auto]
    ///
    /// "auto" tries RDAP first. It uses WHOIS if the registry has no RDAP
    /// server, or if the RDAP server fails.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers", value_parser = one_of::<Protocol>(&["auto", "rdap", "whois"]))]
    pub(crate) protocol: Option<Protocol>,

    /// Send all queries to this server [default: found for each query]
    ///
    /// For a WHOIS server, pass a host name such as whois.example.net:43. For
    /// an RDAP server, pass a URL such as https://rdap.example.net/v1/.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers", value_name = "HOST[:PORT]|URL")]
    pub(crate) server: Option<String>,

    /// Do not follow referrals, such as from registry to registrar
    ///
    /// Lookups are faster, but may lack the contacts and the registrar's
    /// expiry date.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers")]
    pub(crate) no_follow: bool,

    /// Where to find WHOIS servers [default: whois.iana.org]
    ///
    /// whois-parser queries HOST to find out which WHOIS server is
    /// responsible for a domain or a network.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers", value_name = "HOST[:PORT]")]
    pub(crate) iana_server: Option<String>,

    /// Where to find RDAP servers [default: IANA's bootstrap files]
    ///
    /// IANA publishes lists of RDAP servers, such as dns.json, in the folder
    /// https://data.iana.org/rdap/. To use another copy of these files, pass
    /// the URL of its folder.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers", value_name = "URL")]
    pub(crate) bootstrap_url: Option<String>,

    /// Allow registries and registrars at private IP addresses
    ///
    /// A server's answer can refer or redirect whois-parser to another
    /// server. To protect your internal network, whois-parser normally
    /// refuses to connect to a loopback, private or link-local address. A
    /// server that you configured yourself is always allowed.
    ///
    /// You may need this option if your VPN resolves all host names to
    /// private addresses.
    #[arg(verbatim_doc_comment, long, help_heading = "Servers")]
    pub(crate) allow_private_referrals: bool,

    /// The proxy for RDAP and WHOIS [default: from the environment]
    ///
    /// The URL is SCHEME://[USER:PASSWORD@]HOST[:PORT], where the scheme is
    /// http, https, socks5 or socks5h. Use "" for no proxy.
    ///
    /// WHOIS may fail through an HTTP proxy, because many HTTP proxies block
    /// the WHOIS port (43).
    ///
    /// By default, the environment variable ALL_PROXY sets the proxy for both
    /// RDAP and WHOIS. If ALL_PROXY is not set, RDAP uses HTTPS_PROXY or
    /// HTTP_PROXY, and WHOIS uses no proxy.
    ///
    /// Hosts that are listed in NO_PROXY are always contacted directly.
    #[arg(verbatim_doc_comment, long, help_heading = "Network", value_name = "URL")]
    pub(crate) proxy: Option<SecretUrl>,

    /// The time limit for one request to a server [default: 15s]
    ///
    /// A number without a unit is a number of seconds. Examples: 500ms, 2m.
    #[arg(verbatim_doc_comment, long, help_heading = "Speed and time limits", value_name = "TIME", value_parser = duration)]
    pub(crate) timeout: Option<Duration>,

    /// The time limit for one whole lookup [default: none]
    ///
    /// One lookup can consist of several requests, such as retries and a
    /// request to the domain's registrar. This limit is for all of them
    /// together. Example: 30s.
    ///
    /// Make this limit longer than --timeout (the limit for one request).
    /// Otherwise, an RDAP server that does not respond uses up all the time,
    /// and whois-parser cannot fall back to WHOIS.
    #[arg(verbatim_doc_comment, long, help_heading = "Speed and time limits", value_name = "TIME|none", value_parser = limit)]
    pub(crate) deadline: Option<Limit>,

    /// The number of lookups that run at the same time [default: 8]
    ///
    /// The maximum is 1024. All jobs share each server's rate limit.
    #[arg(verbatim_doc_comment, long, help_heading = "Speed and time limits", value_name = "N")]
    pub(crate) jobs: Option<usize>,

    /// The most requests per second to each server [default: 2]
    ///
    /// Lower the rate if results say "throttled", which means that a server
    /// received too many requests.
    ///
    /// whois-parser automatically uses a lower rate for registries that are
    /// known to have a stricter limit.
    ///
    /// To set the rate for one server only, put HOST= before the number. You
    /// can repeat this option:
    ///
    ///   --rate 1 --rate rdap.example.net=0.5
    #[arg(verbatim_doc_comment, long, help_heading = "Speed and time limits", value_name = "[HOST=]PER_SECOND", value_parser = rate)]
    pub(crate) rate: Vec<Rate>,

    /// How the cache is used [default: read-write]
    ///
    ///   read-write  use cached answers, and store new answers
    ///   read-only   use only cached answers, and never the network
    ///   write-only  always fetch new answers, and store them
    ///   off         do not read or store answers
    #[arg(verbatim_doc_comment, long, help_heading = "Cache", value_name = "MODE", value_parser = one_of::<CacheMode>(&["read-write", "read-only", "write-only", "off"]))]
    pub(crate) cache_mode: Option<CacheMode>,

    /// How long an answer is reused [default: 24h, or 12h for check]
    ///
    /// A number without a unit is a number of seconds. Examples: 15m, 7d.
    /// Pass 0 to stop caching answers.
    ///
    /// If an answer says that a domain is available, that answer is reused
    /// for at most five minutes.
    ///
    /// "none" reuses every answer forever. Do not use "none" for monitoring.
    #[arg(verbatim_doc_comment, long, help_heading = "Cache", value_name = "TIME|none", value_parser = limit)]
    pub(crate) cache_ttl: Option<Limit>,

    /// The most replies to keep in the cache [default: no limit]
    ///
    /// If there are more replies, the oldest are deleted.
    #[arg(verbatim_doc_comment, long, help_heading = "Cache", value_name = "N")]
    pub(crate) cache_max_entries: Option<u64>,

    #[command(flatten)]
    pub(crate) location: Location,
}

#[derive(Args)]
pub(crate) struct Location {
    /// The cache folder [default: $XDG_CACHE_HOME or ~/.cache]
    ///
    /// The subfolders whois-parser and rdap are created in this folder.
    #[arg(verbatim_doc_comment, long, help_heading = "Cache", value_name = "DIR")]
    pub(crate) cache_dir: Option<PathBuf>,

    /// Keep the cache in Redis [default: $WHOIS_PARSER_REDIS]
    ///
    /// All whois-parser processes that use the same Redis server share their
    /// cached answers and their rate limits.
    ///
    /// This option needs a build with the Cargo feature "redis". Pass "" to
    /// use the cache on disk even if Redis is configured. An example URL:
    ///
    ///   redis://:PASSWORD@redis.example.net:6379/0
    #[arg(verbatim_doc_comment, long, help_heading = "Cache", value_name = "URL")]
    pub(crate) redis: Option<SecretUrl>,

    /// Also trust the certificate authorities in FILE (PEM or DER)
    ///
    /// Use this option if a private certificate authority signed the
    /// certificate of your proxy or your Redis server. The certificate
    /// authorities of the operating system are still trusted.
    #[arg(verbatim_doc_comment, long, help_heading = "Network", value_name = "FILE")]
    pub(crate) ca_file: Option<PathBuf>,

    /// The settings file [default: ~/.config/whois-parser/config.json]
    ///
    /// This JSON file holds defaults for the server, network, speed and cache
    /// options. Options on the command line override the file. The manual
    /// page lists all JSON keys. An example file:
    ///
    ///   {"jobs": 16, "timeoutMs": 5000, "cache": {"ttlMs": 3600000}}
    #[arg(verbatim_doc_comment, long, help_heading = "Settings file", value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
}
