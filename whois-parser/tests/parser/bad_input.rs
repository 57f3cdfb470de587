use crate::samples;
use whois_parser::{Availability, InputError, MAX_INPUT_BYTES, MAX_JSON_DEPTH, Parser};

#[test]
fn input_past_a_limit_is_refused() {
    let nested = |depth: usize| {
        format!(
            r#"{{"ldhName": "a.example", "x": {}{}}}"#,
            "[".repeat(depth - 1),
            "]".repeat(depth - 1)
        )
    };
    assert_eq!(
        Parser::from_bytes(nested(MAX_JSON_DEPTH).as_bytes()).unwrap().availability(),
        Availability::Registered
    );
    assert!(Parser::from_bytes(&vec![b'x'; MAX_INPUT_BYTES]).is_ok());
    for (text, error) in [
        ("x".repeat(MAX_INPUT_BYTES + 1), InputError::TooLarge),
        (nested(MAX_JSON_DEPTH + 1), InputError::TooDeep),
    ] {
        assert_eq!(*Parser::new(&text).warnings(), [error.to_string()]);
        assert_eq!(Parser::from_bytes(text.as_bytes()).unwrap_err(), error);
    }
    assert_eq!(
        Parser::from_bytes(b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x01\x02").unwrap_err(),
        InputError::NotText
    );
}

#[test]
fn memory_grows_linearly_when_many_lines_point_to_one_large_contact() {
    let bytes = |n: usize| {
        let text = format!(
            "domain: a.example\n{}\nnic-hdl: H100\n{}",
            "tech-c: H100\n".repeat(n),
            "address: a street\n".repeat(n)
        );
        allocation_counter::measure(|| {
            assert_eq!(Parser::new(text).record().technical_contacts.len(), 1)
        })
        .bytes_total
    };
    assert!(bytes(5000) < 20 * bytes(500));
}

#[test]
fn no_mutation_of_a_sample_panics_and_clearing_the_cache_changes_nothing() {
    const PIECES: [&str; 20] = [
        "\n", "\n\n", "\r", ":", " ", "\t", "(", ")", "[", "]", "é", "語", "’", "@", ".", "/", "-",
        "99", "{", "\u{a0}",
    ];
    let samples = samples::all();
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = random.choice(&samples).unwrap().text.clone().into_bytes();
        for _ in 0..random.usize(1..30) {
            let (at, other) =
                (random.usize(..=bytes.len()), random.choice(&samples).unwrap().text.as_bytes());
            let (end, from) =
                ((at + random.usize(..8)).min(bytes.len()), random.usize(..other.len()));
            let patch = match random.u8(..10) {
                0 => vec![random.u8(..)],
                1..4 => other[from..(from + random.usize(..80)).min(other.len())].to_vec(),
                _ => random.choice(PIECES).unwrap().into(),
            };
            bytes.splice(at..end, patch);
        }
        let parser = Parser::from_bytes(&bytes)
            .unwrap_or_else(|_| Parser::new(String::from_utf8_lossy(&bytes)));
        let record = parser.record();
        parser.clear_cache();
        assert_eq!(parser.record(), record, "seed {seed}");
    }
}

#[test]
fn a_notice_that_looks_like_json_loses_no_record() {
    let record = "Domain Name: example.com\nCreation Date: 2020-01-02\n";
    for text in [
        format!("{record}\n[ A note about our list (the ]\n[ \"List\") and its use. ]\n"),
        format!("[ \"List\" means our list of names. ]\n{record}"),
        format!("[[ Welcome ]]\n{record}"),
        format!("{record}\n{{\"terms\": \"https://registry.example/terms\"}}\n"),
    ] {
        assert_eq!(Parser::new(&*text).domain().as_deref(), Some("example.com"), "{text}");
    }
}
