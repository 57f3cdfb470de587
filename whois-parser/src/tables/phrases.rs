//! What servers write in the place of a value, and what marks a legal notice.

use super::trie::{Trie, trie};

/// What stands where personal data was withheld.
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
        diffusion restreinte, nicht angezeigt, can not be publicly disclosed, restricted due to, please ask the registrar, for details, for more information, datos no disponibles, please contact the registrar"
    ),]
);

/// A value that is this and no more. True where it marks a redaction, false where it is a blank.
pub(crate) static PLACEHOLDERS: Trie<bool> = trie!(
    bool,
    [
        (
            true,
            "hidden, private, protected, privacy, confidential, anonymous, \
        restricted, private registration, registration private, private user, private individual, personal data protected, \
        removed, suppressed, obscured, personal information, private information, private data, not for publication, on file, privee, prive, privado"
        ),
        (
            false,
            "n a, none, null, nil, unknown, not available, not applicable, not set, not defined, undefined, not provided, \
        not specified, not assigned, no data, empty, never, not available not available, unknown unknown, n a n a, no name, not given, not listed"
        ),
    ]
);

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

/// What shows a value with words of redaction in it to be the name of a service.
pub(crate) static PROXY_SERVICES: Trie<()> =
    trie!((), [((), "provided by, privacy service, privacy services, proxy, on behalf of")]);

/// What shows it to be a notice all the same.
pub(crate) static NOTICE_WORDS: Trie<()> =
    trie!((), [((), "redacted for, redacted by, please, visit, see, http, https, not, due to")]);

/// What the name of a street ends in.
pub(crate) static STREET_WORDS: Trie<()> = trie!(
    (),
    [(
        (),
        "street, road, rd, avenue, ave, lane, drive, parkway, pkwy, boulevard, blvd, way, highway, house, square"
    )]
);

/// What a company's name ends in, or has in it.
pub(crate) static COMPANY_FORMS: Trie<()> = trie!(
    (),
    [(
        (),
        "inc, incorporated, llc, llp, ltd, limited, ltda, corp, corporation, company, gmbh, plc, pty, pte, sarl, srl, ehf"
    )]
);

/// Whether a zone is signed.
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

/// How a registry says that a name has no registrar.
pub(crate) static NO_REGISTRAR: Trie<()> =
    trie!((), [((), "no registrar, no sponsoring registrar")]);

/// Endings of what some registries print in a name server's place: a handle, or a filler.
pub(crate) const NOT_HOSTS: &[&str] = &[".ser", "not.defined"];
