//! Time and peak memory of `record()` on awkward inputs of 0.8 MB and of ten times that.

use divan::{AllocProfiler, Bencher};
use whois_parser::Parser;

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const SIZES: [usize; 2] = [800_000, 8_000_000];

fn main() {
    divan::Divan::from_args().sample_size(1).sample_count(7).main();
}

fn parse(bencher: Bencher, size: usize, head: &str, piece: impl Fn(usize) -> String, tail: &str) {
    let (mut text, mut count) = (head.to_owned(), 0);
    while text.len() < size {
        text += &piece(count);
        count += 1;
    }
    text += tail;
    bencher.bench_local(|| Parser::new(text.as_str()).record());
}

#[divan::bench(args = SIZES)]
fn one_long_line(bencher: Bencher, size: usize) {
    parse(
        bencher,
        size,
        "Domain: example.com\nRegistrant Name: ",
        |_| "not a name (of ".into(),
        "",
    );
}

#[divan::bench(args = SIZES)]
fn many_short_lines(bencher: Bencher, size: usize) {
    parse(
        bencher,
        size,
        "Domain: example.com\n",
        |n| format!("ns: n{n:07}.example\nstatus: s{n:07}\nno\n"),
        "",
    );
}

#[divan::bench(args = SIZES)]
fn contacts_that_refer_to_each_other(bencher: Bencher, size: usize) {
    let contact = |n: usize| {
        format!(
            "\ntech-c: H{n:07}\n\nperson: Desk\nnic-hdl: H{n:07}\ntech-c: H{:07}\nchanged: 01/02/2003\n",
            n + 1
        )
    };
    parse(bencher, size, "domain: example.com\n", contact, "");
}

#[divan::bench(args = SIZES)]
fn many_rdap_entities(bencher: Bencher, size: usize) {
    let entity = |n: usize| {
        format!(
            r#"{{"roles":["technical"],"handle":"H{n:07}","vcardArray":["vcard",[["fn",{{}},"text","Desk"]]]}},"#
        )
    };
    parse(bencher, size, r#"{"ldhName":"example.com","entities":["#, entity, "{}]}");
}

#[divan::bench(args = SIZES)]
fn many_rdap_documents(bencher: Bencher, size: usize) {
    parse(bencher, size, "", |n| format!("{{\"ldhName\":\"n{n:07}.example\"}}\n"), "");
}

#[divan::bench(args = SIZES)]
fn many_statements(bencher: Bencher, size: usize) {
    parse(bencher, size, "", |n| format!("No match for \"N{n:07}.EXAMPLE\".\n"), "");
}
