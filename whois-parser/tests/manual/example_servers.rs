//! The replies of the registries and the registrar that the manual's examples ask.

use crate::dates::{TIME_IN_RECORDS, today};
use crate::servers::http;
use jiff::ToSpan;
use serde_json::{Value, json};

pub const BOOTSTRAP_URL: &str = "https://bootstrap.example/";
pub const IANA_SERVER: &str = "whois.iana.example";

/// What has happened when a `console` block runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Scenario {
    Normal,
    /// example.com has lost its transfer lock, and has other name servers.
    Hijacked,
    /// The proxy shows certificates that the company's own certificate authority has signed.
    TlsInspection,
}

/// Returns the reply to an HTTP path or a WHOIS query, or `None` if the host is not an example.
pub fn reply(host: &str, request: &str, scenario: Scenario) -> Option<Vec<u8>> {
    let name = request.rsplit('/').next().unwrap();
    Some(match host {
        "bootstrap.example" => bootstrap_file(),
        "rdap.registry.example" | "rdap.corp.example" => registry_rdap(name, scenario),
        "rdap.registrar.example" => registrar_rdap(name),
        "rdap.rir.example" => network_rdap(),
        IANA_SERVER => {
            format!("domain: {name}\nwhois: whois.registry.example\nsource: IANA\n").into()
        }
        "whois.registry.example" | "whois.corp.example" => whois(name).into(),
        _ => return None,
    })
}

/// Returns the number of days until the registry's expiry date, if the registry publishes one.
fn days_left(domain: &str) -> Option<i32> {
    match domain {
        "example.net" => Some(21),
        "example.org" => Some(4),
        "lapsed.example" => Some(355),
        "undated.example" => None,
        _ => Some(212),
    }
}

fn in_days(days: i32) -> String {
    format!("{}T{TIME_IN_RECORDS}", today() + days.days())
}

fn bootstrap_file() -> Vec<u8> {
    let services = json!([
        [["com", "net", "org", "example"], ["https://rdap.registry.example/"]],
        [["192.0.2.0/24"], ["https://rdap.rir.example/"]],
    ]);
    http(200, "", json!({"services": services}).to_string())
}

fn entity(role: &str, property: &str, value: &str) -> Value {
    json!({"roles": [role], "vcardArray": ["vcard", [[property, {}, "text", value]]]})
}

fn domain_record(domain: &str, days_left: Option<i32>) -> Value {
    let expiry =
        days_left.map(|days| json!({"eventAction": "expiration", "eventDate": in_days(days)}));
    json!({
        "objectClassName": "domain",
        "ldhName": domain,
        "events": Vec::from_iter(expiry),
        "entities": [entity("registrar", "fn", "Example Registrar")],
    })
}

fn registry_rdap(domain: &str, scenario: Scenario) -> Vec<u8> {
    let (status, name_server) = match domain {
        "unused.example" => return http(404, "", r#"{"errorCode": 404}"#),
        "busy.example" => return http(429, "Retry-After: 600\r\n", ""),
        "broken.example" => return http(403, "", ""),
        "lapsed.example" => ("auto renew period", "ns1.example.net"),
        "example.com" if scenario == Scenario::Hijacked => ("active", "ns1.attacker.example"),
        _ => ("client transfer prohibited", "ns1.example.net"),
    };
    let mut record = domain_record(domain, days_left(domain));
    record["status"] = json!([status]);
    record["nameservers"] = json!([{"ldhName": name_server}]);
    record["links"] = json!([{
        "rel": "related",
        "type": "application/rdap+json",
        "href": format!("https://rdap.registrar.example/domain/{domain}"),
    }]);
    http(200, "", record.to_string())
}

fn registrar_rdap(domain: &str) -> Vec<u8> {
    // The registry has added a year to lapsed.example, but nobody has paid the registrar.
    let days_left = if domain == "lapsed.example" { Some(-10) } else { days_left(domain) };
    http(200, "", domain_record(domain, days_left).to_string())
}

fn network_rdap() -> Vec<u8> {
    let record = json!({
        "objectClassName": "ip network",
        "startAddress": "192.0.2.0",
        "endAddress": "192.0.2.255",
        "country": "NZ",
        "entities": [
            entity("registrant", "fn", "Example Networks"),
            entity("abuse", "email", "abuse@example.net"),
        ],
    });
    http(200, "", record.to_string())
}

pub fn whois(domain: &str) -> String {
    if domain == "broken.example" {
        return String::new();
    }
    let expiry = days_left(domain).map(|days| format!("Registry Expiry Date: {}\n", in_days(days)));
    format!(
        "Domain Name: {domain}\nRegistrar: Example Registrar\n{}Eligibility Type: Company\n",
        expiry.unwrap_or_default()
    )
}
