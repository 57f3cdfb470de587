//! Shows that `Parser` computes each value on the first call, and then returns it from a cache.
//!
//! Run it with `cargo run -p lazy-whois [FILE]`. Without a file, it parses a built-in sample.

use std::{error::Error, fmt::Debug, fs::File, io::Read, process::ExitCode, time::Instant};
use whois_parser::{MAX_INPUT_BYTES, Parser};

const SAMPLE: &str = include_str!("../tests/samples/indented-blocks.txt");

/// Calls a getter, and prints its value, the time it took, and whether the value was cached.
fn call_and_report<T: Debug>(parser: &Parser, name: &str, getter: fn(&Parser) -> T) {
    let how = if parser.is_cached(name) { "from the cache" } else { "computed" };
    let start = Instant::now();
    let value = getter(parser);
    let took = start.elapsed();
    println!("{name:12} {how:15} {took:>9.1?}  {value:?}");
}

fn open(path: &str) -> Result<Parser, Box<dyn Error>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Parser::from_bytes(&bytes)?)
}

fn main() -> ExitCode {
    let path = std::env::args().nth(1);
    let parser = match path.as_deref().map_or_else(|| Ok(Parser::new(SAMPLE)), open) {
        Ok(parser) => parser,
        Err(error) => {
            eprintln!("{}: {error}", path.unwrap_or_default());
            return ExitCode::FAILURE;
        }
    };
    println!("A new parser has cached {:?}.\n", parser.cached_property_names());
    call_and_report(&parser, "expires_on", Parser::expires_on);
    call_and_report(&parser, "expires_on", Parser::expires_on);

    // Pick a getter that returns `None`. An answer about a domain has no network, and an answer
    // about a network has no domain ID.
    println!("\nA `None` is cached like any other value.\n");
    for _ in 0..2 {
        if parser.domain().is_some() {
            call_and_report(&parser, "network", Parser::network)
        } else {
            call_and_report(&parser, "domain_id", Parser::domain_id)
        }
    }

    println!("\nBefore clear_cache(): {:?}", parser.cached_property_names());
    parser.clear_cache();
    println!("After clear_cache():  {:?}\n", parser.cached_property_names());
    call_and_report(&parser, "expires_on", Parser::expires_on);
    ExitCode::SUCCESS
}
