//! Phrases that identify placeholders, redaction notices, legal text, addresses and company names.

use super::trie::{Trie, trie};

/// Phrases that mark a value as redacted, wherever they appear in the value.
pub(crate) static REDACTIONS: Trie<()> = trie!(
    (),
    [(
        (),
        "redacted, not disclosed, undisclosed, non public data, not shown, not displayed, not published, \
        data protected, gdpr, masked, statutory masking, withheld, not visible, unpublished, privacy protected, data not available, \
        hidden upon, data hidden, name hidden, private person, ano nymous, \
        not available from registry, please query the rdds, query the whois service, web based whois, webbased whois, \
        request email form, contact domain holder, contact form, personal data, privacy reasons, not public, \
        opted to have, protected by law, protection of private person, datos protegidos, donnees personnelles, \
        diffusion restreinte, nicht angezeigt, can not be publicly disclosed, restricted due to, please ask the registrar, for details, for more information, datos no disponibles, please contact the registrar, \
        rdds service, contact the rdds, not publicly available, privacy policy, not authorized to view, anonymised, anonymized"
    ),]
);

/// Whether a field's value is real data, or which kind of placeholder it is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Data,
    /// A placeholder for a missing value, such as `-` or `N/A`.
    Blank,
    /// A notice that the data is withheld, or a masked value such as `J*** D***`.
    Redacted,
    /// An error message in place of the data, such as `contact not found`.
    Error,
}

/// Phrases that are placeholders only if they make up the whole value. For example, `Private` is a
/// placeholder, but `Example Private Bank` is a real name.
pub(crate) static PLACEHOLDERS: Trie<Content> = trie!(
    Content,
    [
        (
            Content::Redacted,
            "hidden, private, protected, privacy, confidential, anonymous, \
        restricted, private registration, registration private, private user, private individual, personal data protected, \
        removed, not shared, suppressed, obscured, personal information, private information, private data, not for publication, on file, privee, prive, privado, \
        individual, natural person, physical person, private registrant, private owner, personne physique, persona fisica, \
        pessoa fisica, privatperson, particulier, osoba fizyczna, redactedforprivacy, upon request, on request, \
        available upon request, nicht offentlich, gizli, dados protegidos, dato no disponible, xxx"
        ),
        (
            Content::Blank,
            "n a, none, null, nil, unknown, not available, not applicable, not set, not defined, undefined, not provided, \
        not specified, not assigned, no data, empty, never, no name, not given, not listed, no value, no information, \
        unspecified, unassigned, unavailable, not known, not supplied, no organization, no organisation, no company, \
        no address, no phone, no fax, no email, no reseller, required, required for registry escrow, placeholder"
        ),
        (
            Content::Error,
            "error, not found, no match, no object found, object not found, no entries found, no data found, \
        no record found, no records found, contact not found, no contact found, no such contact, no such object, \
        does not exist, object does not exist, contact does not exist, internal error, lookup failed, invalid handle, \
        internal server error, access denied, unable to retrieve contact, object object"
        ),
    ]
);

/// Redaction notices in Japanese, Chinese, Korean and Russian. They need a separate list because a
/// [`Trie`] matches only Latin letters.
pub(crate) const WITHHELD_IN_OTHER_SCRIPTS: [&str; 8] = [
    "非公開",
    "非公开",
    "隐私保护",
    "隱私保護",
    "비공개",
    "Данные скрыты",
    "Скрыто",
    "Частное лицо",
];

/// Values of a status field that mean that the domain has no status.
pub(crate) static NO_STATUS: Trie<()> = trie!(
    (),
    [(
        (),
        "no status, no status listed, no registration status listed, no status set, no statuses, n a, none, null"
    )]
);

/// Prefixes and suffixes that show that a value is a contact's ID and not a name. Examples are
/// `REG` in `REG-EXAMPLE` and `MNT` in `EXAMPLE-MNT`.
pub(crate) static HANDLE_AFFIXES: Trie<()> =
    trie!((), [((), "reg, mnt, dom, ripe, arin, afrinic, frnic, adnic, nicat, norid")]);

/// Words that show that a text is about abuse reports.
pub(crate) static ABUSE_WORDS: Trie<()> = trie!((), [((), "abuse, abuses, spam")]);

/// Words that negate a remark about abuse reports, as in "do not send spam reports to ...".
pub(crate) static NEGATIONS: Trie<()> =
    trie!((), [((), "not, no, never, don t, non, other than, except")]);

/// Words that mark a paragraph as a legal notice.
pub(crate) static LEGAL: Trie<()> = trie!(
    (),
    [(
        (),
        "terms, copyright, purpose, purposes, guarantee, accuracy, unsolicited, prohibited, forbidden, lawful, agree, \
        disclaimer, rights, liable, permission, advertising, acceptable use, conditions, solicitations, reserves, \
        terminos, prohibido, responsabilidad, droits, nutzungsbedingungen"
    ),]
);

/// Phrases that show that a value is the name of a privacy service. A privacy service is a company
/// that registers domains in its own name to hide its customers.
///
/// The parser normally discards a value that looks like a redaction notice, such as "Privacy
/// protected". If the value also has one of these phrases, the parser keeps it as the contact's
/// name. An example is "Privacy protected by Example Proxy".
pub(crate) static PROXY_SERVICES: Trie<()> =
    trie!((), [((), "provided by, privacy service, privacy services, proxy, on behalf of")]);

/// Words that show that a value is a redaction notice and not a company's name. For example,
/// "Redacted by Example LLC" mentions a company, but the parser discards the value because of
/// "redacted by".
pub(crate) static NOTICE_WORDS: Trie<()> =
    trie!((), [((), "redacted for, redacted by, please, visit, see, http, https, not, due to")]);

/// Words that end a street name, such as "Road".
pub(crate) static STREET_WORDS: Trie<()> = trie!(
    (),
    [(
        (),
        "street, road, rd, avenue, ave, lane, drive, parkway, pkwy, boulevard, blvd, way, highway, house, square, \
        st, ln, dr, close, crescent, terrace, place, court, floor, building, tower, estate, campus"
    )]
);

/// Words that suggest a street address if the line also has a number, such as "Suite" in
/// `Suite 100`.
pub(crate) static ADDRESS_WORDS: Trie<()> = trie!(
    (),
    [(
        (),
        "room, rm, suite, unit, bldg, plaza, plot, sector, district, alley, box, po box, marg, nagar, soi, moo, \
        dajie, rue, str, strasse, ul, ulitsa, prospekt, av, avda, carrera, duong"
    )]
);

/// Words that come before a street name, such as `rue` in `12 rue Exemple`.
pub(crate) static STREET_PREFIXES: Trie<()> =
    trie!((), [((), "rue, ul, ulitsa, prospekt, av, avda, carrera, duong, soi, moo")]);

/// Directions that may follow a street name, such as `North` in `5th Avenue North`.
pub(crate) static COMPASS_POINTS: Trie<()> =
    trie!((), [((), "north, south, east, west, n, s, e, w, ne, nw, se, sw")]);

/// Short company suffixes, such as "AG" in `Example AG`. They identify a company only at the end of
/// a name. In any other position, two or three letters could be an unrelated word.
pub(crate) static SHORT_COMPANY_FORMS: Trie<()> =
    trie!((), [((), "co, ag, sa, bv, nv, oy, kg, lp, sas")]);

/// Words that start a street address, even if the address has no house number.
pub(crate) static ADDRESS_PREFIXES: Trie<()> =
    trie!((), [((), "jl, jln, jalan, gedung, calle, avenida, rua, po box")]);

/// Words that can appear next to a number in an address, but are not cities. For example,
/// `Box 12345` looks like a city and its postal code, but is a post office box.
pub(crate) static NOT_CITIES: Trie<()> = trie!(
    (),
    [(
        (),
        "box, pobox, suite, ste, pmb, bp, postbus, postfach, apartado, bag, casilla, caixa postal, case postale, casella postale, postboks, \
        postal code, post code, zip"
    )]
);

/// Words such as "Ltd" and "GmbH" that show that a name belongs to a company. The word can be
/// anywhere in the name.
pub(crate) static COMPANY_FORMS: Trie<()> = trie!(
    (),
    [(
        (),
        "inc, incorporated, llc, llp, ltd, limited, ltda, corp, corporation, company, gmbh, plc, pty, pte, sarl, srl, ehf, uab, bhd"
    )]
);

/// The values of a DNSSEC field. `true` means that the domain is signed.
pub(crate) static DNSSEC_VALUES: Trie<bool> = trie!(
    bool,
    [
        (true, "signed, signed delegation, yes, y, true, active, enabled, si, oui, ja"),
        (
            false,
            "unsigned, unsigned delegation, not signed, no, n, false, inactive, disabled, none, non, nein"
        ),
    ]
);

/// Values of a registrar field that mean that the domain has no registrar.
pub(crate) static NO_REGISTRAR: Trie<()> =
    trie!((), [((), "no registrar, no sponsoring registrar")]);

/// Suffixes that show that a value in a name server field is not a real host name. Some registries
/// put an internal ID in that field, or a placeholder such as `not.defined`.
pub(crate) const NOT_HOSTS: &[&str] = &[".ser", "not.defined"];
