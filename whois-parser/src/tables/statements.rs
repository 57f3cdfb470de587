//! Phrases in server messages that show the result of a query, such as "no match".

use super::trie::{Trie, trie};
use crate::record::Availability::{
    self, Available, Invalid, Registered, Reserved, Throttled, Unavailable,
};

/// Maps a phrase in a server's message to the result of the query. For example, "no match" means
/// `Available`, and "limit exceeded" means `Throttled`.
pub(crate) static VERDICTS: Trie<Availability> = trie!(
    Availability,
    [
        (
            Available,
            "not found, no match, no matches, no matching, no found, nothing found, no entries found, no entry found, \
        no entries, no data found, no data was found, no object found, no objects found, no record found, no records found, \
        no records matching, no record of, no records for, no result found, no results found, no results were found, no records were found, no entries were found, no matches were found, no domain found, \
        no domain records were found, no such domain, no such object, no such entry, not exist, doesn t exist, \
        not registered, not registred, not been registered, not currently registered, is unregistered, \
        not a registered, not yet registered, is free, is available, available for registration, available for purchase, \
        no information available, no information about, no information was found, no data for, do not have an entry, \
        does not have any data, invalid query or domain name not known, domain name not known, domain unknown, \
        unknown domain name, domain is not available in our whois database, cannot be found, could not be found, can t be found, \
        no existe, no se encontro, no se ha encontrado, no encontrado, no registrado, no esta registrado, \
        no se encuentra registrado, esta disponible, nao encontrado, nao registrado, inexistente, aucun resultat, \
        aucune entree, non trouve, non enregistre, introuvable, est disponible, n est pas enregistre, nicht gefunden, \
        nicht registriert, ist frei, non trovato, niet gevonden, is vrij, nincs talalat, ingen treff, bulunamadi"
        ),
        (
            Reserved,
            "reserved by, is reserved, been reserved, reserved domain, reserved name, reserved word, reserved list, \
        reserved for, name reserved, domain reserved, currently reserved, restricted from registration, \
        restricted domain, restricted name, is restricted, you requested is prohibited, name is prohibited, \
        prohibited string, not available for registration, not available for second level registration, \
        domain not available, domain is not available, name is not available, currently not available for registration, \
        cannot be registered, can not be registered, can t be registered, premium name, premium domain, platinum list, \
        is blocked, been blocked by, dpml, name collision, usage restrictions, not open, unassignable, release process, \
        forbidden name, banned name, nombre reservado, dominio reservado, nom reserve"
        ),
        (Registered, "already registered, already been registered, is taken"),
        (
            Invalid,
            "invalid input, invalid query, invalid domain, invalid characters, invalid character, invalid request, \
        invalid name, invalid pattern, invalid syntax, invalid format, invalid parameter, is invalid, not a valid, is not valid, \
        non bijective, contravenes, naming rules, malformed, syntax error, illegal character, illegal characters, \
        incorrect domain, bad request, parameter value syntax error"
        ),
        (
            Throttled,
            "limit exceeded, limit is exceeded, limit reached, limit was reached, limit has been reached, \
        quota exceeded, quota reached, has been exceeded, have exceeded, you exceeded, has exceeded, rate exceeded, \
        exceeded the maximum, exceeded max, queries exceeded, requests exceeded, per hour reached, per day reached, \
        per minute reached, have reached, has reached, temporarily banned, repeated excessive querying, too many requests, too many queries, too many connections, \
        too many lookups, too many simultaneous, slow down, go away for, excessive querying grace, address blocked, \
        address is blocked, address has been blocked, ip is blocked, ip has been blocked, ip blocked, been rate limited, \
        being rate limited, rate limit hit, been blacklisted, are blacklisted, temporarily denied, temporarily blocked, \
        been banned, are banned, request denied, query rate, too fast, too frequent, too frequently, throttled, \
        interval is too short, still in grace period, per second allowed, per minute allowed, limite excedido, limite de consultas, demasiadas consultas, trop de requetes, \
        zu viele anfragen"
        ),
        (
            Unavailable,
            "temporarily unavailable, service unavailable, service is unavailable, server unavailable, \
        currently unavailable, service not available, service is not available, server is not available, too busy, \
        server is busy, server busy, try again, try later, currently down, is down, under maintenance, \
        down for maintenance, internal error, internal server error, server error, database error, system error, \
        bad gateway, gateway timeout, timed out, connection refused, connection reset, access denied, \
        permission denied, are not permitted, not authorised to query, unable to connect, could not connect, \
        cannot connect, failed to connect, unable to process, could not be performed, no whois server, has no whois server, \
        name or service not known, network is unreachable, no route to host, service has been retired, \
        service has been discontinued, cannot be processed, could not be processed, no permission, not have permission, \
        don t have permission, can t process, cannot process, can not process, could not process, couldn t process, failed to process, \
        can t be processed, cannot handle your, can t handle your, unable to handle, unable to complete, unable to answer, \
        could not be completed, error occurred, error has occurred, something went wrong, request failed, query failed, lookup failed, \
        request refused, query refused, access refused, access forbidden, access is disabled, not accept queries, authentication required, \
        cannot answer, could not be reached, is shutting down, database not found, server not found, \
        erreur interne, service indisponible, zugriff verweigert, servicio no disponible, \
        not allowed to use this service, not authorized to use this service, not authorised to use this service, \
        address is not authorised, address is not authorized, ip is not authorised, ip is not authorized, \
        try your query again, try your request again, \
        no rdap service, no rdap server, no rdap endpoint, no whois service, not authoritative, no authoritative, \
        invalid tld, invalid top level domain, invalid extension, invalid domain extension, invalid suffix, \
        invalid domain suffix, invalid zone, wrong tld, wrong top level domain, unknown tld, unknown top level domain, \
        unknown zone, no such tld, no such zone, tld not found, any records for that zone, outside of this registry, \
        out of this registry, not managed by this, not administered by this, not served by this, not handled by this, \
        not serve this, not manage this, not support this, not handle this"
        ),
    ]
);

/// Words that show the result of a query only if they are a whole status or a whole line. For
/// example, "free" means `Available` in `Status: free`, but not in "free of charge".
pub(crate) static BARE_VERDICTS: Trie<Availability> = trie!(
    Availability,
    [
        (Available, "available, free, avail, unregistered, libre, disponible, frei, livre"),
        (Reserved, "reserved, restricted, prohibited, forbidden, reservado"),
        (Invalid, "invalid, not allowed"),
        (
            Registered,
            "active, busy, activo, ativo, actif, registered, connect, connected, not available, unavailable, taken, \
        published, delegated, inactive, suspended, expired, locked, blocked, failed, in use, live, pending release, \
        quarantine, quarantined, in quarantine, withdrawn, seized, redemption, to be released, on hold, grace period, pending, deactivated, registered delegated, registered until expiry date"
        ),
    ]
);

/// Phrases such as "not registered" in Korean, Japanese, Chinese and Russian, in lower case. They
/// cannot be in [`VERDICTS`], because a [`Trie`] matches only Latin letters.
pub(crate) const VERDICTS_IN_OTHER_SCRIPTS: &[(Availability, &[&str])] = &[
    (
        Available,
        &[
            "등록되어 있지 않습니다",
            "該当するデータがありません",
            "未注册",
            "未被注册",
            "не зарегистрирован",
            "домен свободен",
            "домен не найден",
        ],
    ),
    (Throttled, &["превышен лимит", "查询过于频繁", "查询频率"]),
];

/// Statuses, such as `blocked`, that can describe either a registered domain or a reserved domain.
/// If the answer has a creation or expiry date, the parser reports the domain as registered.
/// Otherwise it reports the domain as reserved.
pub(crate) static HELD_STATUSES: Trie<()> =
    trie!((), [((), "blocked, banned, withheld, held, protected, premium, at auction, auction")]);

/// The category of a keyword in a server's message. `value::grammar` classifies a sentence by the
/// categories of its keywords. For example, "quota exhausted" has a `Limit` word and an `Exceeded`
/// word, so it means `Throttled`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Term {
    /// The domain that was looked up: "domain", "name".
    Name,
    /// The spelling of the query: "character", "length".
    Syntax,
    /// The domain's TLD: "tld", "extension".
    Zone,
    Query,
    /// A rate limit: "quota", "rate".
    Limit,
    /// The sender of the query: "you", "IP address".
    Client,
    Service,
    /// A period of time: "seconds", "hour".
    Interval,
    /// The registry's rules about which domains can be registered: "policy".
    Policy,
    Exceeded,
    Wait,
    /// A domain or a client is blocked: "blocked", "banned".
    Blocked,
    /// The server refuses the query: "was denied".
    Refused,
    /// The registry does not offer the domain: "reserved", "premium".
    Held,
    Wrong,
    /// A phrase such as "not supported". The result depends on what is not supported: "TLD not
    /// supported" means `Unavailable`, and "Character not supported" means `Invalid`.
    Unsupported,
    /// Another server may be responsible for the domain: "another registry", "moved".
    Elsewhere,
    Down,
    /// Someone may already have a claim on the domain: "pending", "auction".
    Claimed,
}

/// Words for what a server's message is about, such as "domain" or "quota".
pub(crate) static SUBJECTS: Trie<Term> = trie!(
    Term,
    [
        (
            Term::Name,
            "domain, domainname, name, term, label, string, word, dominio, domaine, nombre, nom, sld"
        ),
        (
            Term::Syntax,
            "character, characters, syntax, format, length, input, parameter, argument, punycode, encoding, hyphen"
        ),
        (Term::Zone, "tld, tlds, cctld, gtld, extension, suffix, zone, top level domain"),
        (
            Term::Query,
            "query, queries, querying, request, requests, lookup, lookups, look up, look ups, enquiry, enquiries, inquiry, \
        inquiries, connection, connections, searches, attempts, consultas, requetes, anfragen, abfragen, richieste"
        ),
        (
            Term::Limit,
            "limit, limits, ratelimit, quota, rate, maximum, max, allowance, threshold, limite, limitation"
        ),
        (
            Term::Client,
            "ip, ip address, your address, client, you, your host, your network, subnet, access"
        ),
        (
            Term::Service,
            "service, services, server, database, whois, rdap, system, backend, port, servicio, servidor, dienst"
        ),
        (
            Term::Interval,
            "second, seconds, sec, secs, minute, minutes, min, hour, hours, interval, between, tomorrow"
        ),
        (Term::Policy, "policy, policies"),
    ]
);

/// Words that show that an RDAP "not found" error (404) is about something other than a domain. For
/// example, "nameserver not found" does not mean that a domain is available.
pub(crate) static NOT_A_DOMAIN: Trie<()> = trie!(
    (),
    [(
        (),
        "entity, nameserver, name server, autnum, ip network, route, endpoint, requested url, page not found, cache"
    )]
);

/// Keywords that say what happened, such as "exceeded" in "quota exceeded". To classify a sentence,
/// `value::grammar` pairs one of these keywords with a keyword from [`SUBJECTS`], such as "quota".
pub(crate) static PREDICATES: Trie<Term> = trie!(
    Term,
    [
        (
            Term::Exceeded,
            "exceeded, exceeds, exceed, reached, exhausted, surpassed, hit, used up, over the, over your, over quota, over limit, \
        too many, too much, too high, too often, too quickly, too soon, excessive, excedido, excedida, superado, superato, \
        depasse, depassee, atteint, atteinte, ueberschritten, uberschritten, erreicht"
        ),
        (
            Term::Wait,
            "wait, maintain, pause, retry after, retry in, try again in, try again after, come back, back off, espere, warten"
        ),
        (
            Term::Blocked,
            "blocked, banned, blacklisted, blocklisted, barred, bloqueado, bloque, gesperrt"
        ),
        // "Is denied" on its own is omitted, because legal notices use it for general rules.
        (
            Term::Refused,
            "been denied, been refused, been rejected, been declined, was denied, was refused, was rejected, was declined, \
        query denied, query rejected, request rejected, query is denied, request is denied"
        ),
        (
            Term::Held,
            "reserved, restricted, prohibited, forbidden, withheld, held back, held by, held for, set aside, protected by, \
        premium, platinum, adultblock, globalblock, not open for registration, requires approval, not registrable, unregistrable, not eligible for registration, unavailable for registration, \
        not allowed for registration, not allowed to be registered, excluded from registration, \
        reservado, reservada, reservee, reserviert, riservato, gereserveerd"
        ),
        (
            Term::Wrong,
            "invalid, illegal, incorrect, wrong, bad, not valid, not allowed, \
        not accepted, not permitted, too long, too short, violates, invalido, invalide, ungueltig, ungultig"
        ),
        (
            Term::Unsupported,
            "unsupported, not supported, not support, t support, unrecognized, unrecognised, not recognized, not recognised"
        ),
        (
            Term::Elsewhere,
            "another registry, other registry, different registry, another server, not managed, not manage, not administered, \
        not served, not serve, not serviced, not handled, not handle, not operated, not hosted, not responsible, \
        outside the scope, out of scope, transitioned, migrated, moved"
        ),
        (
            Term::Down,
            "unavailable, offline, overloaded, unreachable, retired, discontinued, decommissioned, terminated, shut down, \
        switched off, turned off, sunset, no longer, maintenance, not responding, failure, timeout, connection lost, reloading, being reloaded, out of service, has ended"
        ),
        (
            Term::Claimed,
            "pending, auction, auctioned, sunrise, landrush, application, applications, dispute, disputed, quarantine, quarantined, \
        redemption, suspended, on hold, variant, not available, is registered, exists, being transferred, opted out"
        ),
    ]
);

/// How a word changes the meaning of the message that contains it. For example, "not found" usually
/// means that the domain is available, but "if not found" and "page not found" do not.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Qualifier {
    /// The word does not change the meaning. In "Sorry, the domain was not found", every word
    /// before "not found" is neutral.
    Neutral,
    /// The word makes the sentence conditional ("if", "may"), so the whole sentence is ignored.
    Conditional,
    /// The word suggests that the sentence states a general rule, and does not report the result of
    /// this query. An example is "will" in "Clients will be blocked".
    ///
    /// The parser searches a general rule only for the exact phrases in [`VERDICTS`], such as
    /// "limit exceeded". A single keyword, such as "blocked", is not enough.
    Rule,
    /// The word suggests that the sentence is about something other than the domain. An example is
    /// "page" in "page not found".
    OtherSubject,
}

pub(crate) static QUALIFIERS: Trie<Qualifier> = trie!(
    Qualifier,
    [
        (
            Qualifier::Neutral,
            "the, this, that, a, an, domain, name, domainname, object, objects, key, data, entry, record, records, \
        query, queried, requested, request, search, searched, you, your, have, has, is, was, does, do, we, our, there, it, \
        sorry, unfortunately, but, error, result, status, message, info, whois, registry, database, for, in, on, of, about, to, found, \
        match, matching, selected, source, sources, and, or, any, registration, currently, specified, above, \
        el, la, le, ce, o, de, dominio, domaine, nom, nombre, objeto, die, der, wurde"
        ),
        (
            Qualifier::Conditional,
            "if, when, whether, unless, may, might, should, shall, would, mean, means, indicate, indicates, \
        indicative, imply, implies, signify, guarantee, necessarily, without, agree, the right, all rights, rights reserved, rights are, \
        rights restricted, restricted rights, will result, will lead, will cause, can result, can lead, exceeding, \
        otherwise, even, although, however, si, wenn"
        ),
        (
            Qualifier::Rule,
            "will, can be, could be, must not, do not, not to, who, whose, which, those, anyone, users, clients, names, domains, \
        such, avoid, prevent, in case, see, visit, list of, information on, information about, once, all, use of, using, \
        prohibited to, forbidden to, permitted to, allowed to use, by law, personal data, are, per policy"
        ),
        (
            Qualifier::OtherSubject,
            "access, use, cache, entity, for registrar, registrar whois, page, file, url, http, https, command, host, hostname, contact, contacts, nameserver, \
        nameservers, name server, name servers, registrant, handle, your ip, whitelist, allowlist, tld, template, module, table, here, \
        with us, with this registrar, by this registrar, at, from, via, only, upon, through, under, as, charge, download"
        ),
    ]
);

/// Beginnings of sentences that report the result of the current query, such as "you have
/// exceeded". They help the parser to tell a real refusal from a rule in the server's terms of use.
///
/// The word `domainname` is a wildcard for any domain. For example, "the domain domainname is"
/// matches "The domain example.com is reserved".
pub(crate) static ABOUT_THIS_QUERY: Trie<()> = trie!(
    (),
    [(
        (),
        "this name is, this name has, this domain is, this domain has, this domain name is, this domain name has, \
        the requested domain is, the requested domain has, the requested domain name is, the requested domain name has, \
        the domain you requested, the domain name you requested, the name you requested, \
        the domain domainname is, the domain domainname has, the domain name domainname is, the domain name domainname has, \
        you have exceeded, you have reached, you have been, you have sent, you have made, \
        your ip is, your ip has, your ip address is, your ip address has, your address is, your address has, \
        your query has, your request has, your access has, the ip address used"
    )]
);

/// Phrases that refer to the client that sent this query.
pub(crate) static THIS_CLIENT: Trie<()> = trie!(
    (),
    [(
        (),
        "this client, this ip, this address, this host, your client, your ip, your address, your host, your network"
    )]
);

/// Words that show that a sentence states the server's terms of use, and is not a refusal of this
/// query. In these examples, the words are "bulk", "during" and "personal":
///
/// - "Not available for bulk use" refuses only one kind of use.
/// - "Unavailable during maintenance" applies only at certain times.
/// - "Personal data is restricted" applies only to some of the data.
pub(crate) static NOTICE_MARKERS: Trie<()> = trie!(
    (),
    [(
        (),
        "bulk, commercial, automated, automatic, marketing, high volume, mining, harvesting, resale, third parties, \
        limited, subject to, apply, applies, enforced, enforces, monitored, a maximum, maximum query rate, \
        during, every, weekends, occasionally, periodically, sometimes, from time to time, \
        abusive, abusers, spammers, unauthorized, unauthorised, replaced, price, prices, pricing, \
        data, information, details, registrant, personal, privacy, gdpr"
    )]
);

/// Words for recognising a negation, such as "not yet been" in "has not yet been reserved". The
/// parser finds a keyword ("reserved"), and then looks up the words before it in this table.
///
/// - A word that maps to `true` is a negation, such as "not". The table includes the word "t"
///   because "isn't" is split into "isn" and "t".
/// - A word that maps to `false` can appear between the negation and the keyword, like "yet" and
///   "been" in "not yet been reserved".
pub(crate) static BEFORE_PREDICATES: Trie<bool> = trie!(
    bool,
    [
        (true, "not, t, never, neither, nor, longer, nicht, pas"),
        (
            false,
            "been, currently, presently, yet, a, an, on, in, the, or, reserved, blocked, restricted, premium"
        ),
    ]
);

/// Phrases that suggest that an RDAP 404 error means "no server is known for this TLD". A 404
/// normally means "domain not found", so without this list the parser would report the domain as
/// available.
///
/// - If a 404 error has a phrase that maps to `true`, such as "bootstrap", the parser concludes
///   that no server is known for the TLD.
/// - A phrase that maps to `false`, such as "tld", is weaker evidence. If the error also states a
///   result, such as "domain not found", the parser ignores the phrase.
pub(crate) static ABOUT_ROUTING: Trie<bool> = trie!(
    bool,
    [
        (true, "bootstrap, redirect, redirection, base url"),
        (
            false,
            "tld, top level domain, authoritative, rdap service, rdap server, no service, no server, no registry"
        ),
    ]
);

/// Phrases that show that a reply comes from a registrar (a seller of domains). A registrar knows
/// only the domains of its own customers, so its "not found" does not prove that a domain is
/// available.
pub(crate) static REGISTRAR_NOTICES: Trie<()> = trie!(
    (),
    [(
        (),
        "as the registrar of record, as registrar of record, as the sponsoring registrar, as sponsoring registrar, \
        as a registrar, as a domain registrar, as an accredited registrar, as an icann accredited registrar, \
        is a registrar, is a domain registrar, is an accredited registrar, is an icann accredited registrar, \
        we are the registrar, we are a registrar, we are not the registry, this registrar, \
        registered through us, registered with us, registered by us, registered via us, sponsored by us, managed by us, \
        domains registered through, domains registered with, domains sponsored by, names registered through, \
        registrar whois database, registrar rdap database, \
        we have registered, we sponsor, for our customers, on behalf of our customers, on behalf of its customers"
    )]
);

/// Phrases that show that a server's failure is permanent, so retrying will not help. Either the
/// server has been retired, or it does not serve the TLD.
#[cfg(feature = "client")]
pub(crate) static PERMANENT_FAILURES: Trie<()> = trie!(
    (),
    [(
        (),
        "retired, discontinued, decommissioned, terminated, shut down, switched off, turned off, sunset, no longer, has ended, \
        tld, tlds, cctld, gtld, top level domain, zone, extension, suffix, authoritative, this registry, by this, serve this, manage this, \
        no rdap, no whois"
    )]
);
