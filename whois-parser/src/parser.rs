//! The public [`Parser`]. Its getters are thin: they call [`crate::property`] and cache the result.

use crate::index::{self, ByLabel, InputText, Roles};
use crate::input::{self, InputError};
use crate::property::{
    Authority, Indexed, conditions, contacts, dates, delegation, disclaimer, domain, network,
    referral, registrar, status, warnings,
};
use crate::record::expiry_warning::ExpiryWarning;
use crate::record::{
    Availability, Condition, Contact, Moment, Nameserver, Network, Record, Registrar,
};
use memo_core::{CachedProperties, PropertyCache, cached_property};
use std::rc::Rc;

/// The initial capacity of a [`Parser`]'s cache: one entry for each field of [`Record`], and one
/// for the result of [`Parser::index`].
const PROPERTIES: usize = 25;

/// A lazy parser for one WHOIS or RDAP answer.
///
/// Call [`record`](Self::record) to get all fields at once, or call a getter to get one field. Each
/// field of [`Record`] has a getter of the same name. See `Record` for details of each field.
///
/// A getter computes its value on the first call, and caches it. Later calls return the cached
/// value and do not allocate.
///
/// The text is scanned only once for all the `Record` fields. The first getter that you call builds
/// an index of the text, and later getters reuse that index.
///
/// A `Parser` is neither `Send` nor `Sync`, because it keeps its cached values in `Rc`s. To pass
/// the result to another thread, send the [`Record`].
///
/// ```
/// use whois_parser::{Availability, Parser};
///
/// let parser = Parser::new("Domain Name: EXAMPLE.COM\nExpiry Date: 2031-08-13T04:00:00Z\n");
/// assert_eq!(parser.expires_on().unwrap().to_string(), "2031-08-13T04:00:00Z");
/// assert!(parser.is_cached("expires_on"));
/// assert!(!parser.is_cached("availability"));
/// assert_eq!(parser.cached_property_names(), ["expires_on", "index"]);
/// assert_eq!(parser.availability(), Availability::Registered);
///
/// parser.clear_cache();
/// assert!(!parser.is_cached("expires_on"));
/// ```
#[derive(Clone, Debug, CachedProperties)]
pub struct Parser {
    sources: Vec<InputText>,
    server: Option<String>,
    /// Warnings about problems that occurred while the client fetched the answer.
    lookup_warnings: Vec<String>,
    /// A warning from the client that suggests why a lookup found nothing. For example, the user
    /// may have typed a domain without its TLD. The hint replaces a less helpful warning such as
    /// "the answer is empty".
    hint: Option<String>,
    authority: Authority,
    cached_properties: PropertyCache,
}

impl Parser {
    /// Creates a parser for the text of a WHOIS or RDAP answer. The text is not parsed until you
    /// call a getter or [`record`](Self::record).
    ///
    /// If the text exceeds [`MAX_INPUT_BYTES`](crate::MAX_INPUT_BYTES) or
    /// [`MAX_JSON_DEPTH`](crate::MAX_JSON_DEPTH), the record is empty and has a warning. To get an
    /// error instead, use [`from_bytes`](Self::from_bytes).
    pub fn new(text: impl Into<String>) -> Self {
        Self::from_sources(
            vec![InputText { text: Rc::new(text.into()), size_checked: false, error_status: None }],
            Vec::new(),
        )
    }

    pub(crate) fn from_sources(sources: Vec<InputText>, lookup_warnings: Vec<String>) -> Self {
        Self {
            sources,
            server: None,
            lookup_warnings,
            hint: None,
            authority: Authority::Unstated,
            cached_properties: PropertyCache::with_capacity(PROPERTIES),
        }
    }

    #[cfg(feature = "client")]
    pub(crate) fn with_authority(self, authority: Authority) -> Self {
        self.clear_cache();
        Self { authority, ..self }
    }

    #[cfg(feature = "client")]
    pub(crate) fn with_hint(self, hint: Option<String>) -> Self {
        self.clear_cache();
        Self { hint, ..self }
    }

    /// Creates a parser from raw bytes, and detects their text encoding.
    ///
    /// The supported encodings are UTF-8, UTF-16, ISO-2022-JP, and legacy encodings such as
    /// Windows-1252, Shift-JIS, EUC-KR and GBK.
    ///
    /// If the bytes are in a legacy encoding such as Shift-JIS, the parser has to guess which one,
    /// and can guess wrongly. It bases the guess on the bytes and on the domain's TLD. If you know
    /// the encoding, decode the bytes yourself and call [`new`](Self::new).
    ///
    /// ```
    /// use whois_parser::Parser;
    ///
    /// // In Windows-1252, the byte 0xE9 is "é".
    /// let parser = Parser::from_bytes(b"Domain: example.fr\nRegistrar: Soci\xE9t\xE9 Exemple\n")?;
    /// assert_eq!(parser.registrar().unwrap().name.as_deref(), Some("Société Exemple"));
    /// # Ok::<(), whois_parser::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns an [`InputError`] if the input is too large, is binary data, or is JSON that is
    /// nested too deeply.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InputError> {
        Ok(Self::from_sources(vec![Self::decode(bytes, None)?], Vec::new()))
    }

    /// Decodes one server's reply, and checks it against the input limits.
    ///
    /// The `known_encoding` argument is the server's legacy encoding, such as EUC-KR. It is used
    /// only if the bytes are not UTF-8, UTF-16 or ISO-2022-JP.
    ///
    /// If `known_encoding` is `None`, this function guesses the encoding, with the domain's TLD as
    /// a hint. For example, `.jp` makes a Japanese encoding more likely.
    pub(crate) fn decode(
        bytes: &[u8],
        known_encoding: Option<&'static encoding_rs::Encoding>,
    ) -> Result<InputText, InputError> {
        let text = input::decode(bytes, |ascii, detect| {
            known_encoding.unwrap_or_else(|| {
                detect(
                    Self::new(ascii).domain().as_deref().and_then(|name| name.rsplit('.').next()),
                )
            })
        })?;
        input::check(&text)?;
        Ok(InputText { text: Rc::new(text), size_checked: true, error_status: None })
    }

    /// Tells the parser which server sent the answer. This is optional.
    ///
    /// The parser uses the server's host name for two purposes:
    ///
    /// - To read an ambiguous date such as `07/12/2031`. For example, the server `whois.nic.fr` is
    ///   known to write the day before the month.
    /// - To detect that the wrong server was asked. For example, the server for `.it` replies "no
    ///   match" for every `.com` domain, even a registered one.
    ///
    /// ```
    /// use whois_parser::{Availability, Parser};
    ///
    /// // The server for .it has no data about .com domains, so its "no match" proves nothing.
    /// let parser = Parser::new("No match for \"EXAMPLE.COM\".").with_server("whois.nic.it");
    /// assert_eq!(parser.availability(), Availability::Unknown);
    /// ```
    #[must_use]
    pub fn with_server(mut self, host: impl Into<String>) -> Self {
        self.server = Some(host.into());
        self.clear_cache();
        self
    }

    /// Scans the answer and indexes its fields. The getters share this index, so that they do not
    /// each scan the text.
    #[cached_property]
    #[inline(never)]
    fn index(&self) -> Rc<Indexed> {
        let index = index::build(&self.sources);
        Rc::new(Indexed::new(index, self.server.clone(), self.authority.clone()))
    }

    /// Collects every label in the answer with its values, for `field` and `labels`.
    #[cached_property]
    fn pairs(&self) -> Rc<ByLabel> {
        Rc::new(ByLabel::of(&self.sources))
    }

    /// Returns every value that has the given label, in the order in which the server sent them.
    /// Use this to read a field that [`Record`] does not have. The label is matched
    /// case-insensitively.
    ///
    /// In a WHOIS line such as `Eligibility Type: Company`, the label is the text before the colon.
    ///
    /// In an RDAP answer, each of these is a label:
    ///
    /// - The name of a JSON member, at any depth.
    /// - The name of a property in a contact's jCard (a vCard in JSON), such as `email`.
    /// - The action of an event, such as `expiration`.
    /// - The title of a remark.
    ///
    /// This method does not validate the values. So it also returns values that a `Record` omits,
    /// such as `REDACTED FOR PRIVACY` or an invalid date.
    ///
    /// ```
    /// let parser = whois_parser::Parser::new("Domain: example.au\nEligibility Type: Company\n");
    /// assert_eq!(*parser.field("eligibility type"), ["Company"]);
    /// assert_eq!(*parser.labels(), ["Domain", "Eligibility Type"]);
    /// ```
    ///
    /// You can also cache your own values that you compute from a field. Wrap the parser in a
    /// struct, and add a method with the `#[cached_property]` attribute from the `memo-core` crate:
    ///
    /// ```
    /// use memo_core::{PropertyCache, cached_property};
    /// use whois_parser::Parser;
    ///
    /// struct Australian {
    ///     parser: Parser,
    ///     cached_properties: PropertyCache,
    /// }
    ///
    /// impl Australian {
    ///     #[cached_property]
    ///     fn is_company(&self) -> bool {
    ///         self.parser.field("Eligibility Type").iter().any(|kind| kind == "Company")
    ///     }
    /// }
    ///
    /// let parser = Parser::new("Domain Name: example.com.au\nEligibility Type: Company\n");
    /// assert!(Australian { parser, cached_properties: PropertyCache::new() }.is_company());
    /// ```
    #[cached_property]
    pub fn field(&self, label: &str) -> Rc<[String]> {
        self.pairs().values(label).into()
    }

    /// Returns the labels that you can pass to [`field`](Self::field). Each label is listed once,
    /// with the spelling of its first occurrence. Labels that have no value are omitted.
    #[cached_property]
    pub fn labels(&self) -> Rc<[String]> {
        self.pairs().labels().into()
    }

    /// Returns whether the domain is registered or available. If the query failed, returns the kind
    /// of failure, such as `Throttled` for a rate limit.
    #[cached_property]
    pub fn availability(&self) -> Availability {
        self.index().verdict().availability
    }

    /// Returns the message from the server that explains the [`availability`](Self::availability),
    /// such as `No match for "EXAMPLE.COM".`
    ///
    /// Returns `None` if the domain is registered, or if the server sent no explanation.
    #[cached_property]
    pub fn reason(&self) -> Option<Rc<str>> {
        self.index().verdict().reason.as_deref().map(Rc::from)
    }

    /// Returns the domain name in lower-case ASCII. An internationalized name is in Punycode.
    #[cached_property]
    pub fn domain(&self) -> Option<Rc<str>> {
        domain::ascii(&self.index()).map(Rc::from)
    }

    /// Returns the domain name in Unicode, such as `bücher.example` for `xn--bcher-kva.example`.
    #[cached_property]
    pub fn domain_unicode(&self) -> Option<Rc<str>> {
        let ascii = self.domain()?;
        Some(domain::unicode(&ascii).map_or(ascii, Rc::from))
    }

    /// Returns the ID that the registry assigned to this registration.
    #[cached_property]
    pub fn domain_id(&self) -> Option<Rc<str>> {
        domain::id(&self.index().index).map(Rc::from)
    }

    /// Returns the domain's statuses, such as `clientHold`.
    ///
    /// The parser converts each status to its standard code, so `client hold` becomes `clientHold`.
    /// A status that has no standard code keeps the registry's wording. The codes come from EPP,
    /// the protocol that registrars use to manage domains.
    #[cached_property]
    pub fn status(&self) -> Rc<[String]> {
        status::read(&self.index().index).into()
    }

    /// Returns the meanings of the domain's statuses, such as "on hold" or "locked against
    /// transfer". The most serious meaning comes first.
    ///
    /// Registries use different words for the same status, such as `clientHold` and `suspended`.
    /// Both have the same [`Meaning`](crate::Meaning), so your code needs only one case for them.
    /// This method omits a status whose meaning is unknown.
    ///
    /// ```
    /// use whois_parser::{Meaning, Parser};
    ///
    /// let parser = Parser::new("Domain: example.ca\nStatus: auto-renew grace\n");
    /// assert_eq!(parser.conditions()[0].meaning, Meaning::AutoRenewed);
    /// ```
    #[cached_property]
    pub fn conditions(&self) -> Rc<[Condition]> {
        conditions::read(&self.status(), self.domain().as_deref(), |label| self.field(label)).into()
    }

    /// Returns the date on which the domain was registered.
    #[cached_property]
    pub fn created_on(&self) -> Option<Moment> {
        dates::created(&self.index())
    }

    /// Returns the date on which the registration was last changed.
    #[cached_property]
    pub fn updated_on(&self) -> Option<Moment> {
        dates::updated(&self.index())
    }

    /// Returns the date on which the registration expires. If this is `None`,
    /// [`expiry_warning`](Self::expiry_warning) may explain why.
    #[cached_property]
    pub fn expires_on(&self) -> Option<Moment> {
        dates::expires(&self.index())
    }

    /// Returns a warning about the domain's expiry date, for example that the date is invalid or
    /// ambiguous. [`ExpiryWarning`] lists the cases.
    ///
    /// Use this method to learn why [`expires_on`](Self::expires_on) is `None`. If both methods
    /// return `None`, the answer states no expiry date. A value without digits, such as `never`,
    /// counts as no date.
    ///
    /// There can be a warning even if `expires_on` has a date. This happens if the answer has two
    /// expiry dates and only one of them is readable.
    ///
    /// Call this method instead of searching [`warnings`](Self::warnings). The list of warnings is
    /// cut off at a maximum length, so the warning about the expiry date may be missing from the
    /// list.
    ///
    /// ```
    /// use whois_parser::{ExpiryWarning, Parser};
    ///
    /// let invalid = Parser::new("Domain: example.com\nExpiry Date: 2031-14-45\n");
    /// assert_eq!(invalid.expires_on(), None);
    /// assert!(matches!(invalid.expiry_warning().as_deref(), Some(ExpiryWarning::Unreadable(_))));
    ///
    /// let undated = Parser::new("Domain: example.de\nStatus: connect\n");
    /// assert_eq!(undated.expiry_warning(), None);
    /// ```
    #[cached_property]
    pub fn expiry_warning(&self) -> Option<Rc<ExpiryWarning>> {
        warnings::expiry_warning(&self.index()).map(Rc::new)
    }

    /// Returns the expiry date according to the registrar, the company that sold the domain. This
    /// date can differ from [`expires_on`](Self::expires_on), which normally comes from the
    /// registry that runs the TLD.
    ///
    /// Returns `None` if the registrar states no expiry date, or if its date agrees with
    /// [`expires_on`](Self::expires_on).
    #[cached_property]
    pub fn registrar_expires_on(&self) -> Option<Moment> {
        dates::registrar_expires(&self.index())
    }

    /// Returns the date on which the registry will delete the domain or make it available again.
    #[cached_property]
    pub fn released_on(&self) -> Option<Moment> {
        dates::released(&self.index())
    }

    /// Returns the name of the reseller, the company that sold the domain on the registrar's
    /// behalf.
    #[cached_property]
    pub fn reseller(&self) -> Option<Rc<str>> {
        registrar::reseller(&self.index().index).map(Rc::from)
    }

    /// Returns the registrar, the company through which the domain is registered.
    #[cached_property]
    pub fn registrar(&self) -> Option<Rc<Registrar>> {
        registrar::read(&self.index().index).map(Rc::new)
    }

    /// Returns the registrants, the people or organizations that hold the domain.
    #[cached_property]
    pub fn registrant_contacts(&self) -> Rc<[Contact]> {
        contacts::read(&self.index(), Roles::REGISTRANT)
    }

    /// Returns the administrative contacts.
    #[cached_property]
    pub fn admin_contacts(&self) -> Rc<[Contact]> {
        contacts::read(&self.index(), Roles::ADMIN)
    }

    /// Returns the technical contacts.
    #[cached_property]
    pub fn technical_contacts(&self) -> Rc<[Contact]> {
        contacts::read(&self.index(), Roles::TECH)
    }

    /// Returns the billing contacts.
    #[cached_property]
    pub fn billing_contacts(&self) -> Rc<[Contact]> {
        contacts::read(&self.index(), Roles::BILLING)
    }

    /// Returns the domain's name servers, in the order in which the response lists them.
    #[cached_property]
    pub fn nameservers(&self) -> Rc<[Nameserver]> {
        delegation::nameservers(&self.index().index).into()
    }

    /// Returns whether the domain is signed with DNSSEC, or `None` if the answer does not say.
    #[cached_property]
    pub fn dnssec(&self) -> Option<bool> {
        delegation::dnssec(&self.index().index)
    }

    /// Returns the network, if the answer is about an IP address or an AS number.
    #[cached_property]
    pub fn network(&self) -> Option<Rc<Network>> {
        network::read(&self.index().index).map(Rc::new)
    }

    /// Returns the server's legal notice. Each paragraph of the notice is on one line.
    #[cached_property]
    pub fn disclaimer(&self) -> Option<Rc<str>> {
        disclaimer::read(&self.index().index).map(Rc::from)
    }

    /// Returns the next WHOIS server to ask for more details, if the answer names one. This is
    /// usually the registrar's server. The format is `HOST` or `HOST:PORT`.
    #[cached_property]
    pub fn referral_whois(&self) -> Option<Rc<str>> {
        referral::whois(&self.index().index).map(Rc::from)
    }

    /// Returns the URL that the answer refers to for more details.
    #[cached_property]
    pub fn referral_url(&self) -> Option<Rc<str>> {
        referral::url(&self.index().index).map(Rc::from)
    }

    /// Returns warnings about anything in the answer that could not be read, such as an ambiguous
    /// date. If the client had problems fetching the answer, the list starts with those problems.
    #[cached_property]
    pub fn warnings(&self) -> Rc<[String]> {
        let parser_warnings = warnings::read(&self.index(), self.hint.as_deref());
        self.lookup_warnings.iter().cloned().chain(parser_warnings).collect()
    }

    /// Computes all fields and returns them as a [`Record`]. The record owns its data, so it can
    /// outlive the parser and be sent to another thread.
    #[must_use]
    pub fn record(&self) -> Record {
        let owned = |text: Option<Rc<str>>| text.as_deref().map(str::to_owned);
        Record {
            availability: self.availability(),
            domain: owned(self.domain()),
            domain_unicode: owned(self.domain_unicode()),
            domain_id: owned(self.domain_id()),
            status: self.status().to_vec(),
            created_on: self.created_on(),
            updated_on: self.updated_on(),
            expires_on: self.expires_on(),
            registrar: self.registrar().as_deref().cloned(),
            registrant_contacts: self.registrant_contacts().to_vec(),
            admin_contacts: self.admin_contacts().to_vec(),
            technical_contacts: self.technical_contacts().to_vec(),
            billing_contacts: self.billing_contacts().to_vec(),
            nameservers: self.nameservers().to_vec(),
            dnssec: self.dnssec(),
            network: self.network().as_deref().cloned(),
            disclaimer: owned(self.disclaimer()),
            referral_whois: owned(self.referral_whois()),
            referral_url: owned(self.referral_url()),
            warnings: self.warnings().to_vec(),
            reason: owned(self.reason()),
            registrar_expires_on: self.registrar_expires_on(),
            released_on: self.released_on(),
            reseller: owned(self.reseller()),
        }
    }
}
