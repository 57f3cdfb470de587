//! One pass over the WHOIS answers (`.txt`) in the folder `$ANSWERS`, and one over the RDAP answers
//! in `$RDAP_ANSWERS`. Each is the folder of the bundled samples unless it is set.

use divan::{Bencher, black_box};
use std::path::Path;
use std::sync::LazyLock;
use whois_parser::Parser;

static WHOIS: LazyLock<Vec<String>> = LazyLock::new(|| {
    load("ANSWERS", |path, _| path.extension().is_some_and(|ending| ending == "txt"))
});

static RDAP: LazyLock<Vec<String>> = LazyLock::new(|| {
    load("RDAP_ANSWERS", |_, text| {
        text.trim_start().starts_with('{') && text.contains("\"objectClassName\"")
    })
});

fn load(variable: &str, is_wanted: fn(&Path, &str) -> bool) -> Vec<String> {
    let folder =
        std::env::var(variable).unwrap_or_else(|_| "../../whois-parser/tests/samples".into());
    let mut answers = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry.expect("a readable folder").into_path();
        if path.is_file() {
            let bytes = std::fs::read(&path).expect("a readable file");
            let text = String::from_utf8_lossy(&bytes).into_owned();
            answers.extend(is_wanted(&path, &text).then_some(text));
        }
    }
    answers
}

fn main() {
    println!("{} WHOIS answers or {} RDAP answers in each pass", WHOIS.len(), RDAP.len());
    divan::Divan::from_args().sample_size(1).main();
}

fn over<T>(answers: &[String], bencher: Bencher, read: impl Fn(&str) -> T) {
    bencher.bench_local(|| answers.iter().for_each(|text| drop(black_box(read(black_box(text))))));
}

fn each<T>(bencher: Bencher, read: impl Fn(&str) -> T) {
    over(&WHOIS, bencher, read);
}

#[divan::bench(sample_count = 300)]
fn rdap_floor(bencher: Bencher) {
    over(&RDAP, bencher, |text| serde_json::from_str::<serde_json::Value>(text));
}

#[divan::bench(sample_count = 300)]
fn rdap_record(bencher: Bencher) {
    over(&RDAP, bencher, |text| Parser::new(text).record());
}

#[divan::bench(sample_count = 300)]
fn floor(bencher: Bencher) {
    each(bencher, |text| {
        for (key, value) in text.lines().filter_map(|line| line.split_once(':')) {
            black_box((key.trim(), value.trim()));
        }
    });
}

#[divan::bench(sample_count = 300)]
fn expires_on(bencher: Bencher) {
    each(bencher, |text| Parser::new(text).expires_on());
}

#[divan::bench(sample_count = 300)]
fn record(bencher: Bencher) {
    each(bencher, |text| Parser::new(text).record());
}

/// The getters that give what whois-service reads. Of the contacts it reads only a name and mailboxes.
#[divan::bench(sample_count = 300)]
fn fields_of_whois_service(bencher: Bencher) {
    each(bencher, |text| {
        let parser = Parser::new(text);
        let dates = [parser.created_on(), parser.updated_on(), parser.expires_on()];
        let contacts =
            [parser.registrant_contacts(), parser.admin_contacts(), parser.technical_contacts()];
        (parser.registrar(), dates, parser.nameservers(), parser.status(), contacts)
    });
}

#[divan::bench(sample_count = 300)]
fn peer_whois_service(bencher: Bencher) {
    each(bencher, whois_service::parser::WhoisParser::parse_whois_data);
}

#[divan::bench(sample_count = 30)]
fn peer_seer_core(bencher: Bencher) {
    each(bencher, |text| {
        seer_core::whois::WhoisResponse::parse("example.com", "whois.example", text)
    });
}
