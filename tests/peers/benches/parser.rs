//! One pass over the `.txt` answers in the folder `$ANSWERS`, or else over the bundled samples.

use divan::{Bencher, black_box};
use std::sync::LazyLock;
use whois_parser::Parser;

static ANSWERS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let folder =
        std::env::var("ANSWERS").unwrap_or_else(|_| "../../whois-parser/tests/samples".into());
    let files = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.expect("a readable folder").into_path());
    let answers = files.filter(|path| path.extension().is_some_and(|ending| ending == "txt"));
    answers
        .map(|path| {
            String::from_utf8_lossy(&std::fs::read(path).expect("a readable file")).into_owned()
        })
        .collect()
});

fn main() {
    println!("{} answers in each pass", ANSWERS.len());
    divan::Divan::from_args().sample_size(1).main();
}

fn each<T>(bencher: Bencher, read: impl Fn(&str) -> T) {
    bencher.bench_local(|| ANSWERS.iter().for_each(|text| drop(black_box(read(black_box(text))))));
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

#[divan::bench(sample_count = 30)]
fn peer_whois_service(bencher: Bencher) {
    each(bencher, whois_service::parser::WhoisParser::parse_whois_data);
}

#[divan::bench(sample_count = 30)]
fn peer_seer_core(bencher: Bencher) {
    each(bencher, |text| {
        seer_core::whois::WhoisResponse::parse("example.com", "whois.example", text)
    });
}
