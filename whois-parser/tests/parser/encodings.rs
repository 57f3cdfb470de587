//! An answer produces the same record in any encoding and with any line endings.

use crate::samples::{self, Sample};
use encoding_rs::{EUC_KR, GBK, ISO_2022_JP, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use whois_parser::Parser;

fn assert_same(sample: &Sample, how: &str, bytes: impl AsRef<[u8]>) {
    assert_eq!(
        Parser::from_bytes(bytes.as_ref()).unwrap().record(),
        sample.record,
        "{} {how}",
        sample.name
    );
}

#[test]
fn unicode_with_or_without_a_byte_order_mark() {
    for sample in samples::all() {
        assert_same(&sample, "in marked UTF-8", format!("\u{feff}{}", sample.text));
        assert_eq!(Parser::new(format!("\u{feff}{}", sample.text)).record(), sample.record);
        for (mark, order) in [
            ("\u{feff}", u16::to_le_bytes as fn(u16) -> [u8; 2]),
            ("\u{feff}", u16::to_be_bytes),
            ("", u16::to_le_bytes),
        ] {
            assert_same(
                &sample,
                "in UTF-16",
                format!("{mark}{}", sample.text).encode_utf16().flat_map(order).collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn legacy_encodings() {
    for (name, encoding) in [
        ("rpsl-handles.txt", WINDOWS_1252),
        ("indented-blocks.txt", WINDOWS_1252),
        ("dotted-leaders.txt", WINDOWS_1252),
        ("spanish.txt", WINDOWS_1252),
        ("rdap-domain.rdap", WINDOWS_1252),
        ("russian.txt", WINDOWS_1251),
        ("brackets-japanese.txt", ISO_2022_JP),
        ("brackets-japanese.txt", SHIFT_JIS),
        ("korean-then-english.txt", EUC_KR),
        ("chinese.txt", GBK),
    ] {
        let sample = samples::named(name);
        assert_same(&sample, encoding.name(), encoding.encode(&sample.text).0);
    }
}

#[test]
fn one_accent_in_latin_1() {
    for name in ["Müller GmbH", "José", "Café Øst", "Åsa", "D’Arcy"] {
        let bytes = WINDOWS_1252
            .encode(&format!("Domain: example.com\nRegistrant Name: {name}\n"))
            .0
            .into_owned();
        assert_eq!(
            Parser::from_bytes(&bytes).unwrap().registrant_contacts()[0].name.as_deref(),
            Some(name)
        );
    }
}

#[test]
fn utf8_stays_utf8_beside_a_stray_byte_or_a_part_in_latin_1() {
    let bytes = [
        "Domain: example.com\nAdmin Name: Zoë Köhlér-Söße ".as_bytes(),
        b"\xa9\nTech Name: M\xfcller\n",
    ]
    .concat();
    let record = Parser::from_bytes(&bytes).unwrap().record();
    assert_eq!(record.admin_contacts[0].name.as_deref(), Some("Zoë Köhlér-Söße ©"));
    assert_eq!(record.technical_contacts[0].name.as_deref(), Some("Müller"));
}

#[test]
fn line_endings_spaces_and_prompts() {
    for sample in samples::all() {
        for ending in ["\r\n", "\r", "\r\r\n", " \n"] {
            assert_same(&sample, &format!("with {ending:?}"), sample.text.replace('\n', ending));
        }
        assert_same(&sample, "with no-break spaces", sample.text.replace(' ', "\u{a0}"));
        assert_same(
            &sample,
            "in colour",
            sample
                .text
                .lines()
                .map(|line| format!("\x1b[1;32m{line}\x1b[0m\n"))
                .collect::<String>(),
        );
        assert_same(&sample, "with tabs", sample.text.replace(": ", ":\t"));
        for prompt in [
            "me@host:~$ whois example.com\n",
            "➜  work whois -h whois.example example.com\n",
            "PS C:\\Users\\me> whois example.com\n\n",
            "[Querying whois.registry.example]\n[whois.registry.example]\n",
        ] {
            assert_same(&sample, prompt, format!("{prompt}{}", sample.text));
        }
    }
}

#[test]
fn another_letter_case_in_the_labels() {
    for sample in samples::all()
        .iter()
        .filter(|sample| sample.name.ends_with(".txt") && sample.record.disclaimer.is_none())
    {
        for change in [str::to_uppercase, str::to_lowercase] {
            let relabel = |line: &str| match line
                .split_once(':')
                .filter(|(label, _)| !label.contains(|c: char| c.is_ascii_digit()))
            {
                Some((label, value)) => format!("{}:{value}\n", change(label)),
                None => format!("{line}\n"),
            };
            assert_same(
                sample,
                "in another case",
                sample.text.lines().map(relabel).collect::<String>(),
            );
        }
    }
}
