//! Checks these properties for arbitrary input:
//!
//! - The parser does not panic.
//! - Every label that `Parser::labels` returns has a value.
//! - The record is unchanged after a round trip through JSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(parser) = whois_parser::Parser::from_bytes(bytes) {
        let record = parser.record();
        for label in parser.labels().iter() {
            assert!(!parser.field(label).is_empty(), "{label:?} has a value");
        }
        let json = serde_json::to_string(&record).expect("a record serializes");
        assert_eq!(
            serde_json::from_str::<whois_parser::Record>(&json).expect("its JSON is read back"),
            record
        );
    }
});
