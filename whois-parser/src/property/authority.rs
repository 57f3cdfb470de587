//! Decides whether a server's "no match" proves that a domain is available.
//!
//! A "no match" proves nothing unless the server is authoritative, that is, responsible for the
//! queried domain or IP address. The parser does not trust a "no match" in these cases:
//!
//! - The registry of one TLD has no data about other TLDs. For example, the `.it` registry does not
//!   know `example.com`.
//! - A registrar knows only the domains that it sold.
//! - A network provider's own server (an RWhois server) knows only that provider's networks.
//! - A registry of IP addresses and AS numbers, such as ARIN, knows only the addresses and numbers
//!   that it manages. Other addresses may belong to another registry, such as RIPE.

use crate::index::{Entity, IndexPart, Note, NoteKind, Roles};
use crate::tables::attr::Attr;
use crate::tables::registries::{
    MULTI_TLD_SERVERS, NUMBER_REGISTRIES, SECOND_LEVEL_ONLY_TLDS, SHARED_SERVER_TLDS,
    TLDS_BY_SERVER,
};
use crate::tables::routes::{self, RouteVersion};
use crate::tables::statements::{NOT_A_DOMAIN, REGISTRAR_NOTICES};
use crate::value::host::{has_numeric_tld, is_host, to_ascii};
use crate::value::link::is_url;
use crate::value::sentence;
use crate::value::text::{excerpt, has_digit};
use memchr::memmem::{Finder, FinderRev};
use once_cell::sync::Lazy;

/// TLDs reserved for examples and tests (RFC 2606). For a domain such as `a.example`, the parser
/// does not check whether the server is the right registry, because no real registry exists.
const TEST_ZONES: [&str; 3] = ["example", "test", "invalid"];

/// TLDs that show that a server is on a private network, such as `corp` in `whois.corp`. A private
/// server could be a proxy that forwards each query to the right registry. So the parser trusts its
/// "no match" for a domain under any TLD.
const PRIVATE_ZONES: &str = "example test invalid localhost local internal lan corp home arpa";

/// The maximum number of words to check when searching a paragraph for a list of TLDs, as in "ONLY
/// .COM, .NET domains". Only words that start with a dot are counted. The limit keeps
/// [`scope_notice_excludes`] fast on a very long paragraph.
const MAX_LISTS: usize = 16;

/// Checks whether a server's "no match" message proves that the domain is available. If it does,
/// returns `None`. Otherwise, returns an explanation to use in a warning.
///
/// - The `registry` argument is the answer's first reply, which should come from the registry.
/// - The `words` argument is the text of the "no match" message, if there is one.
/// - The `name` argument is the queried domain in lower-case ASCII, if known.
/// - The `server` argument is the server's host name, if known.
pub(super) fn distrust_reason(
    registry: IndexPart<'_>,
    words: Option<&str>,
    name: Option<&str>,
    server: Option<&str>,
) -> Option<String> {
    let index = registry.index;
    if index.is_web_page || registry.notes().any(|note| is_http(note.text)) {
        return Some("the text is a web page or an HTTP reply, not a registry's answer".to_owned());
    }
    if is_from_registrar(registry) {
        return Some(
            "the answer is from a registrar, which knows only its own customers' domains"
                .to_owned(),
        );
    }
    if is_provider_rwhois(registry, words, name) {
        return Some("an RWhois server knows only its own operator's networks".to_owned());
    }
    let server_messages =
        || registry.notes().filter(|note| note.kind == NoteKind::Plain).map(|note| note.text);
    let is_rdap = index.verdict.is_some();
    if is_rdap && server_messages().any(|text| NOT_A_DOMAIN.occurs_in(text)) && name.is_none() {
        return Some(
            "the server's \"not found\" is about something other than a domain".to_owned(),
        );
    }
    let above = words.map_or("", |words| index.text_above(words));
    let queried = query_in_shell_command(above).and_then(to_ascii);
    if let Some(queried) = queried.as_deref().filter(|queried| has_numeric_tld(queried)) {
        return Some(format!("{} has a number in place of a TLD", excerpt(queried)));
    }
    let name = name.or(queried.as_deref().filter(|queried| is_host(queried)));
    let server = contacted_server(above).or(server).map(str::to_ascii_lowercase);
    let Some(name) = name else {
        if let Some(server) = server.filter(|server| !may_be_authoritative(server, None)) {
            return Some(format!("{server} is not a domain registry"));
        }
        let is_about_numbers = words
            .into_iter()
            .chain(queried.as_deref())
            .any(sentence::is_about_numbers)
            || is_rdap && server_messages().any(sentence::is_about_numbers)
            || registry.notes().any(|note| NUMBER_REGISTRIES.occurs_in(truncated(note.text, 160)));
        return is_about_numbers.then(|| {
            "a registry with no record of an address or an AS number does not know whether another has one".to_owned()
        });
    };
    let (_, tld) = name.rsplit_once('.')?;
    if TEST_ZONES.contains(&tld) {
        return None;
    }
    if let Some(server) = server.filter(|server| !may_be_authoritative(server, Some(name))) {
        return Some(format!("{server} is not the registry of {name}"));
    }
    if is_subdomain(name, tld) && routes::parent_zone(name, RouteVersion::Current).is_none() {
        return Some(format!("{name} is a subdomain, which the registry of .{tld} does not know"));
    }
    let is_out_of_scope = server_messages().any(|text| scope_notice_excludes(text, name, tld));
    is_out_of_scope.then(|| format!("the server says that it does not handle names such as {name}"))
}

/// Returns true if the reply comes from a registrar (a seller of domains) and not from the TLD's
/// registry. Either of these signs is enough:
///
/// - The reply has a notice with a phrase such as "domains registered through us".
/// - The reply states a registrar's IANA ID or website. A registry's "no match" reply would not
///   have these fields, because an unregistered domain has no registrar.
fn is_from_registrar(part: IndexPart<'_>) -> bool {
    let is_registrar_notice =
        |note: Note<'_>| REGISTRAR_NOTICES.occurs_in(truncated(note.text, 400));
    let is_named = |registrar: Entity<'_>| {
        registrar.values(Attr::IanaId).any(has_digit) || registrar.values(Attr::Url).any(is_url)
    };
    part.notes().any(is_registrar_notice) || part.with_role(Roles::REGISTRAR).any(is_named)
}

/// Returns true if the reply comes from a network provider's RWhois server. RWhois (RFC 2167) is a
/// variant of WHOIS that providers use to publish their customers' networks.
///
/// An RWhois reply normally starts with a banner line that begins with `%rwhois`. If the banner is
/// missing, this function looks for RWhois's "not found" message, `error 230`.
///
/// If the banner names a country's domain registry, such as `whois.nic.xx` for the country code
/// `xx`, this function returns false. At least one such registry has used RWhois, and its "not
/// found" must be trusted.
fn is_provider_rwhois(part: IndexPart<'_>, words: Option<&str>, name: Option<&str>) -> bool {
    let Some(banner) = part.notes().find(|note| note.text.starts_with("%rwhois")) else {
        return words.is_some_and(|words| words.starts_with("error 230 "));
    };
    let is_a_registry = |host: &str| {
        let is_under_a_country = host.rsplit_once('.').is_some_and(|(_, tld)| tld.len() == 2);
        host.starts_with("whois.") && is_under_a_country && may_be_authoritative(host, name)
    };
    !banner.text.split_ascii_whitespace().nth(2).is_some_and(is_a_registry)
}

/// Truncates a paragraph to the given maximum length in bytes. A server identifies itself at the
/// start of a paragraph, so callers do not need to search the whole paragraph.
fn truncated(note: &str, bytes: usize) -> &str {
    &note[..note.floor_char_boundary(bytes)]
}

fn is_http(note: &str) -> bool {
    let is_tag = |at: usize| matches!(note.as_bytes().get(at + 1), Some(b'/' | b'?'));
    note.starts_with("HTTP/") || memchr::memchr_iter(b'<', note.as_bytes()).any(is_tag)
}

/// Returns the lines that contain `whois`, from the last line to the first.
fn lines_containing_whois(mut text: &str) -> impl Iterator<Item = &str> {
    static WHOIS: Lazy<FinderRev<'_>> = Lazy::new(|| FinderRev::new("whois"));
    std::iter::from_fn(move || {
        let at = WHOIS.rfind(text)?;
        let start = memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..at]).map_or(0, |end| end + 1);
        let line = text[start..].split(['\n', '\r']).next()?;
        text = &text[..start];
        Some(line.trim_ascii())
    })
}

/// Returns the query from a shell command that was saved above the answer. For example, returns
/// `example.com` for `$ whois example.com`.
fn query_in_shell_command(above: &str) -> Option<&str> {
    let command =
        lines_containing_whois(above).find(|line| line.len() < 200 && line.contains("$ whois "))?;
    let mut words = command.rsplit(' ');
    words.next().filter(|_| words.next() != Some("-h"))
}

/// Returns the last server that a `whois` command contacted. The command prints progress lines
/// above the answer, and a saved answer may include them. For example, both of these lines result
/// in `whois.example.net`:
///
/// - `[Querying whois.example.net]`, from the Unix command.
/// - `Connecting to whois.example.net...`, from the Sysinternals command.
fn contacted_server(above: &str) -> Option<&str> {
    lines_containing_whois(above).find_map(|line| {
        let in_brackets = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let connected = || line.strip_prefix("Connecting to ")?.strip_suffix("...");
        let named = match in_brackets.or(line.strip_prefix("# ")).or_else(connected) {
            Some(named) => {
                named.trim_start_matches("Querying ").trim_start_matches("Redirected to ")
            }
            None if line.len() < 200 && line.contains(" -h ") => {
                line.split_once("whois -h ")?.1.split(' ').next()?
            }
            None => return None,
        };
        (is_host(named) && named.contains("whois")).then_some(named)
    })
}

/// Guesses from a server's host name whether the server belongs to the domain's registry. If no
/// domain is given, guesses whether the server belongs to any domain registry.
///
/// Normally returns true if the server and the domain have the same TLD, like `whois.nic.it` and
/// `example.it`.
///
/// A host name that ends in `.com`, `.net`, `.org` or `.edu` proves nothing, because many
/// registrars have their servers there. For example, this function returns false for the server
/// `whois.example.com` and the domain `example.com`.
///
/// If [`TLDS_BY_SERVER`] lists the server, the domain must be under one of the TLDs listed there.
/// For example, the table lists `.am` for `whois.amnic.net`, so that server is accepted for
/// `example.am`.
///
/// If the host name contains neither `whois` nor `rdap`, this function returns true. Such a server
/// is probably a private proxy, which could forward queries to any registry.
///
/// The guess can be wrong. For example, if a registrar names its server `whois.example.it`, this
/// function mistakes that server for the registry of `.it`.
fn may_be_authoritative(server: &str, name: Option<&str>) -> bool {
    let has = |list: &str, wanted: &str| list.split(' ').any(|item| item == wanted);
    let last_label = |name| str::rsplit(name, '.').next().unwrap_or(name);
    let (server_tld, tld) = (last_label(server), name.map(last_label));
    let is_rdap = server.contains("rdap");
    let is_public =
        (is_rdap || server.contains("whois")) && is_host(server) && !has(PRIVATE_ZONES, server_tld);
    if !is_public || has(MULTI_TLD_SERVERS, server) || routes::lists(server, name) {
        return true;
    }
    let in_table = TLDS_BY_SERVER.iter().find(|(known, _)| has(known, server)).map(|row| row.1);
    // An alias such as `co.uk.whois-servers.net` answers only for domains under `co.uk`.
    let alias = server.strip_suffix(".whois-servers.net");
    if let Some(zone) = alias.filter(|zone| zone.contains('.')) {
        let is_in_zone =
            |name: &str| name.strip_suffix(zone).is_some_and(|prefix| prefix.ends_with('.'));
        return name.is_none_or(is_in_zone);
    }
    if let Some(zones) = in_table.or(alias) {
        return name
            .zip(tld)
            .map_or(!zones.is_empty(), |(name, tld)| has(zones, tld) && !is_subdomain(name, tld));
    }
    // Most registrars' servers are under `.com`, `.net` or `.org`, so those TLDs prove nothing.
    !SECOND_LEVEL_ONLY_TLDS.contains(&server_tld)
        && tld.is_none_or(|tld| {
            // Newer generic TLDs share RDAP servers, whose host names can be under any TLD.
            let is_newer = tld.len() > 2 && !SECOND_LEVEL_ONLY_TLDS.contains(&tld);
            server_tld == tld
                || is_rdap && is_newer
                || SHARED_SERVER_TLDS.iter().any(|row| has(row, server_tld) && has(row, tld))
        })
}

/// Returns true for a subdomain under a TLD whose registry knows only second-level domains. An
/// example is `shop.example.com`.
fn is_subdomain(name: &str, tld: &str) -> bool {
    SECOND_LEVEL_ONLY_TLDS.contains(&tld) && name.matches('.').count() > 1
}

/// Returns true if a paragraph of the reply says that the server has no data about the queried
/// domain. For example, "The database contains ONLY .COM, .NET domains" excludes `example.org`.
fn scope_notice_excludes(note: &str, name: &str, tld: &str) -> bool {
    static LIST: Lazy<Finder<'_>> = Lazy::new(|| Finder::new(" ."));
    let follows_only = |at: &usize| {
        let mut words = note[..*at].split_ascii_whitespace().rev().take(2);
        words.any(|word| word.eq_ignore_ascii_case("only"))
    };
    let Some(at) = LIST.find_iter(note.as_bytes()).take(MAX_LISTS).find(follows_only) else {
        return false;
    };
    let is_in_list = |word: &&str| word.contains('.') || ["and", "or", "%", "#"].contains(word);
    let list = note[at..].split_ascii_whitespace().take_while(is_in_list);
    let mut zones = list.flat_map(|word| word.split(|c: char| !c.is_ascii_alphanumeric()));
    !zones.any(|zone| zone.eq_ignore_ascii_case(tld)) || is_subdomain(name, tld)
}
