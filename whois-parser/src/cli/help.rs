//! The parts of the help that describe a whole command: examples, exit statuses, files and
//! environment variables.
//!
//! The manual page is built from these texts too. In the manual page, a line such as `Exit status:`
//! becomes a heading, and indented lines keep their line breaks.

pub(crate) const MAIN: &str = "\
Examples:
  Look up a domain:
    whois-parser example.com
  Compare several domains:
    whois-parser example.com example.net example.org --format table
  Look up a list, and save the results for a spreadsheet:
    whois-parser lookup --input domains.txt --format csv > results.csv
  Show the domains in a list that expire soon or have a problem:
    whois-parser check --input domains.txt --quiet
  Read a saved answer:
    whois-parser parse answer.txt
  Explain all options of a command:
    whois-parser check --help

Exit status:
  0  success
  1  at least one input failed, or another error occurred
  2  invalid options or settings

The check command differs: 0 is ok, 1 warning, 2 critical and 3 unknown.";

pub(crate) const PARSE: &str = "\
Examples:
  Read the output of the whois program:
    whois example.com | whois-parser parse
  Convert a folder of answers to JSON:
    whois-parser parse answers/ --format jsonl
  Extract two fields for a spreadsheet:
    whois-parser parse *.txt --format csv --fields domain,expires_on

Exit status:
  0  every file was read
  1  at least one file could not be read
  2  invalid options";

pub(crate) const LOOKUP: &str = "\
Examples:
  Look up a domain, an IP address and an AS number:
    whois-parser lookup example.com 192.0.2.1 AS64496
  Find out which domains in a list are available:
    whois-parser lookup -i domains.txt -f csv --fields source,availability
  Fetch a new answer, even if one is cached:
    whois-parser lookup example.com --cache-mode write-only
  Show a cached answer of any age, without using the network:
    whois-parser example.com --cache-mode read-only --cache-ttl none

Exit status:
  0  every query got an answer, even if it is \"available\" or \"throttled\"
  1  a lookup failed, the list could not be read, or Redis is down
  2  invalid options or settings";

pub(crate) const CHECK_QUERY: &str = "A domain to check, such as example.com";

pub(crate) const CHECK_QUERY_LONG: &str = "\
A domain to check, such as example.com

For a host name or a URL, such as https://www.example.com/page, its
domain is checked. With no query and no --input, the domains are read
from a pipe.";

pub(crate) const CHECK: &str = "\
Examples:
  Warn 60 days before a domain expires, and turn critical at 14 days:
    whois-parser check example.com example.org --warn 60 --critical 14
  From cron, print only problems, and watch for changes:
    whois-parser check --input domains.txt --state domains.state --quiet
  Confirm that the changes to one domain were intended:
    whois-parser check example.com --state domains.state --accept
  Print metrics for Prometheus:
    whois-parser check --input domains.txt --format prometheus

Exit status:
  0  ok        no domain has a problem
  1  warning   a domain expires within the warning time, has changed, or
               has a status that needs attention, such as a transfer
  2  critical  a domain expires within the critical time, has expired, is
               on hold, is being deleted, or is not registered
  3  unknown   a lookup failed, an expiry date is missing or doubtful, or
               the options, the list or the state file could not be used

The most urgent domain decides: critical, then warning, then unknown. If the
list cannot be read to its end or the state file cannot be saved, the status
is 3, unless a domain is critical.";

pub(crate) const ROUTE: &str = "\
Examples:
  Show the servers for a domain and a network:
    whois-parser route example.com 192.0.2.0/24
  Show the registries' servers for a list of domains:
    whois-parser route --input domains.txt --format csv

Exit status:
  0  a server was found for every query
  1  a query has no server, the list could not be read, or Redis is down
  2  invalid options or settings";

pub(crate) const CLEAR_CACHE: &str = "\
Examples:
  Clear the default cache:
    whois-parser clear-cache
  Clear a cache in another folder:
    whois-parser clear-cache --cache-dir /var/cache/domains

Exit status:
  0  the cache was cleared
  1  a file could not be deleted, or Redis failed
  2  invalid options or settings";

pub(crate) const COMPLETIONS: &str = "\
Examples:
  For bash:
    whois-parser completions bash \\
      > ~/.local/share/bash-completion/completions/whois-parser
  For zsh, where DIR is a folder in $fpath:
    whois-parser completions zsh > DIR/_whois-parser
  For fish:
    whois-parser completions fish \\
      > ~/.config/fish/completions/whois-parser.fish

Exit status:
  0  the script was printed
  1  the output could not be written
  2  invalid options";

pub(crate) const MAN: &str = "\
Examples:
  Read the page:
    whois-parser man | man -l -
  Install the page for your user:
    mkdir -p ~/.local/share/man/man1
    whois-parser man > ~/.local/share/man/man1/whois-parser.1

Exit status:
  0  the page was printed
  1  the output could not be written
  2  invalid options";

/// The files that the command uses, each with its description in the manual page.
pub(crate) const FILES: &[(&str, &str)] = &[
    (
        "~/.config/whois-parser/config.json",
        "\
The optional settings file, which holds one JSON object. Times are in milliseconds. A relative
path starts at the folder of the settings file. These keys match an option:

  protocol               --protocol
  server                 --server
  follow                 false is the same as --no-follow
  ianaServer             --iana-server
  bootstrapUrl           --bootstrap-url
  allowPrivateReferrals  --allow-private-referrals
  proxy                  --proxy
  caFile                 --ca-file
  timeoutMs              --timeout
  deadlineMs             --deadline
  jobs                   --jobs
  rate                   --rate PER_SECOND
  rates                  --rate HOST=PER_SECOND, as an object
  redis                  --redis
  cache.dir              --cache-dir
  cache.mode             --cache-mode
  cache.ttlMs            --cache-ttl, with null for none
  cache.maxEntries       --cache-max-entries

These keys have no option:

  retries         retries of a failed request (default: 2)
  bootstrapTtlMs  how long IANA's data is reused (default: a day)
  proxyFromEnv    false ignores all proxy variables

A key with a dot is written as a nested object:

  {\"rates\": {\"rdap.example.net\": 0.5}, \"cache\": {\"mode\": \"off\"}}",
    ),
    ("~/.cache/whois-parser/", "The cached replies of the servers."),
    ("~/.cache/rdap/", "The cached copies of IANA's lists of RDAP servers."),
    (
        "FILE, FILE.lock, FILE.new",
        "\
The state file of check --state FILE, its lock file, and the temporary file that replaces it. The
folder must be writable. The state file holds the names of registrants, which may be personal data.",
    ),
];

/// The environment variables that the command reads, each with its description in the manual page.
pub(crate) const ENVIRONMENT: &[(&str, &str)] = &[
    ("ALL_PROXY", "The proxy for RDAP and WHOIS. All proxy variables may also be in lower case."),
    ("HTTPS_PROXY, HTTP_PROXY", "The proxy for RDAP only, if ALL_PROXY is not set."),
    (
        "NO_PROXY",
        "\
The domains, IP addresses and networks that are contacted without a proxy, separated by commas.
This variable also applies to the proxy from --proxy.",
    ),
    ("SSL_CERT_FILE, SSL_CERT_DIR", "A file or a folder of more certificate authorities to trust."),
    (
        "WHOIS_PARSER_REDIS",
        "The URL of a Redis server. It overrides the settings file, and --redis overrides both.",
    ),
    ("XDG_CONFIG_HOME", "The folder to use instead of ~/.config."),
    ("XDG_CACHE_HOME", "The folder to use instead of ~/.cache."),
    ("NO_COLOR", "Turns off colour in the output, if set to any text."),
];
