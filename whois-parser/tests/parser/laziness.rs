use crate::samples;
use whois_parser::Parser;

#[test]
fn one_property_computes_no_unrelated_one() {
    macro_rules! check {
        ($parser:ident, $($name:ident)*) => {$(
            $parser.$name();
            let mut expected = ["index", stringify!($name)];
            expected.sort_unstable();
            assert_eq!($parser.cached_property_names(), expected);
            $parser.clear_cache();
        )*};
    }
    for name in ["icann-registry-then-registrar.txt", "rdap-domain.rdap"] {
        let parser = Parser::new(samples::named(name).text);
        assert!(parser.cached_property_names().is_empty());
        check!(parser, availability domain domain_id status created_on updated_on expires_on registrar registrant_contacts
            admin_contacts technical_contacts billing_contacts nameservers dnssec network disclaimer referral_whois
            referral_url warnings reason registrar_expires_on released_on reseller);
    }
}

#[test]
fn none_is_cached_and_clear_cache_clears_every_property() {
    let sample = samples::named("indented-blocks.txt");
    let parser = Parser::new(sample.text);
    assert!(parser.updated_on().is_none());
    assert!(parser.is_cached("updated_on"));
    assert_eq!(
        (parser.record(), parser.cached_property_names().len()),
        (sample.record.clone(), 25)
    );
    parser.clear_cache();
    assert!(parser.cached_property_names().is_empty());
    assert_eq!(parser.record(), sample.record);
}

#[test]
fn a_hit_allocates_nothing() {
    let parser = Parser::new(samples::named("icann-registry-then-registrar.txt").text);
    let _ = parser.record();
    let hits = || {
        drop((
            parser.domain(),
            parser.status(),
            parser.expires_on(),
            parser.registrar(),
            parser.technical_contacts(),
            parser.nameservers(),
            parser.disclaimer(),
            parser.warnings(),
        ))
    };
    assert_eq!(allocation_counter::measure(hits).count_total, 0);
}

#[test]
fn a_record_can_cross_threads() {
    let record = Parser::new("Domain: example.com").record();
    assert_eq!(
        std::thread::spawn(move || record.domain).join().unwrap().as_deref(),
        Some("example.com")
    );
}
