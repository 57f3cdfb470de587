//! Finds links to other RDAP servers and to contacts' websites. An RDAP object lists both kinds in
//! its `links` array (RFC 9083, section 4.2).

use super::json::Json;
use crate::value::link::{is_front_page, is_service_url};

/// The types of object that an RDAP URL can name (RFC 9082, section 3.1). For example, the type in
/// `/domain/example.com` is `domain`.
const CLASSES: [&str; 5] = ["domain", "ip", "autnum", "entity", "nameserver"];

/// Returns the object's referrals: the URLs at which other RDAP servers have a record of the same
/// object. For example, a registry's record of a domain links to the registrar's record.
///
/// The `class` argument is the object's type: `domain`, `ip` or `autnum` (an autonomous system).
pub(super) fn referrals<'a>(object: Json<'a>, class: &'a str) -> impl Iterator<Item = &'a str> {
    let related = object.get("links").items().filter(|link| link.get("rel").has("related"));
    related.filter_map(move |link| {
        let href = link.get("href").text()?;
        let linked_class = href.rsplit('/').skip(1).find(|segment| CLASSES.contains(segment));
        let is_rdap = is_typed_rdap(link).unwrap_or(linked_class.is_some());
        (is_rdap && linked_class.is_none_or(|linked| may_refer(class, linked))).then_some(href)
    })
}

/// Returns true if a link between two types of record can be a referral. The first argument is the
/// type of the record that contains the link, such as `domain`. The second argument is the type of
/// the link's target.
///
/// The two types must normally be equal, because a referral leads to more data about the same
/// object. For example, a link from an `ip` record to a `domain` record is rejected.
///
/// As an exception, a `domain` record may link to an `ip` or `autnum` record. Reverse DNS domains
/// need this exception. For example, the domain `2.0.192.in-addr.arpa` belongs to the network
/// `192.0.2.0/24`, and the network's record names the owner.
fn may_refer(class: &str, linked: &str) -> bool {
    linked == class || class == "domain" && matches!(linked, "ip" | "autnum")
}

/// Returns the links that probably lead to the entity's website.
///
/// A link to a website normally has `"rel": "about"`. But registrars also use `"rel": "about"` for
/// the link to their RDAP server, because ICANN's rules ask for that link. This function skips
/// links to RDAP servers.
///
/// Some servers put the media type `application/rdap+json` on every link, even a link to a website.
/// So a link with that media type counts as a link to an RDAP server only in these two cases:
///
/// - The URL looks like an API, such as `https://example.org/api/v1`.
/// - The link's `href` and `value` members hold the same URL.
pub(super) fn websites(entity: Json<'_>) -> impl Iterator<Item = &str> {
    entity.get("links").items().filter_map(|link| {
        let (href, relation) = (link.get("href").text()?, link.get("rel"));
        let may_be_rdap_service = is_typed_rdap(link) == Some(true)
            && (link.get("value").has(href) || is_service_url(href));
        let is_about = relation.has("about") && !may_be_rdap_service;
        let may_be_mistyped =
            relation.has("about") || relation.has("self") || relation.has("related");
        (is_about || may_be_mistyped && is_front_page(href)).then_some(href)
    })
}

/// Returns whether the link's media type is RDAP, or `None` if the link has no media type.
fn is_typed_rdap(link: Json<'_>) -> Option<bool> {
    link.get("type").text().map(|media_type| media_type.contains("rdap"))
}
