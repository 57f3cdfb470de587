use crate::run::{Home, run};
use serde_json::json;
use std::io::{Read, Write};
use std::process::Stdio;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples");

#[test]
fn json_is_the_record_with_source_and_error() {
    for name in ["rdap-domain.rdap", "network-arin.txt"] {
        let bytes = std::fs::read(format!("{SAMPLES}/{name}")).unwrap();
        let mut expected =
            serde_json::to_value(whois_parser::Parser::from_bytes(&bytes).unwrap().record())
                .unwrap();
        (expected["source"], expected["error"]) = (json!("-"), json!(null));
        let output = |format: &str| {
            run(&mut Home::new().command(&format!("parse --format {format}")), &bytes)
        };
        assert_eq!(output("jsonl").record(), expected);
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&output("json").stdout).unwrap(),
            json!([expected])
        );
    }
}

#[test]
fn records_keep_the_inputs_order_and_an_unreadable_file_stops_nothing() {
    let home = Home::new();
    let names: Vec<String> = (0..700).map(|n| format!("n{n:03}.example")).collect();
    names.iter().for_each(|name| {
        home.write(&format!("dir/{}/{name}", &name[..2]), format!("Domain: {name}"))
    });
    home.write("dir/.hidden", "");
    let output = home.run("parse missing.txt dir --format jsonl");
    assert_eq!(output.column("domain")[1..], names);
    assert!(output.column("error")[0].starts_with("cannot read"));
    assert!(output.records()[0]["status"] == json!([]));
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("missing.txt: cannot read"));
}

#[test]
fn fields_may_be_nested() {
    let answer = b"Domain: a.example\nRegistrar: R, Inc.\nName Server: ns1.example.net\nName Server: ns2.example.net";
    let output = |format: &str| {
        run(
            &mut Home::new().command(&format!(
                "parse --fields registrar.name,domain,nameservers.name --format {format}"
            )),
            answer,
        )
        .stdout
    };
    assert_eq!(
        output("jsonl"),
        "{\"registrar\":{\"name\":\"R, Inc.\"},\"domain\":\"a.example\",\"nameservers\":[{\"name\":\"ns1.example.net\"},{\"name\":\"ns2.example.net\"}]}\n"
    );
    assert_eq!(
        output("csv"),
        "registrar.name,domain,nameservers.name\n\"R, Inc.\",a.example,ns1.example.net; ns2.example.net\n"
    );
    assert_eq!(
        output("text"),
        "registrar.name  R, Inc.\ndomain          a.example\nnameservers     ns1.example.net\n                ns2.example.net\n"
    );
}

#[test]
fn a_usage_error_exits_with_2_and_lists_the_valid_choices() {
    for (call, hint) in [
        ("parse --fields expiry", "expires_on"),
        ("parse --fields registrar.city", "abuse_email"),
        ("parse --format raw", "jsonl"),
        ("lookup", "QUERY"),
        ("lookup a.example --jobs 0", "jobs"),
        ("lookup a.example --timeout soon", "500ms"),
    ] {
        let output = Home::new().run(call);
        assert_eq!(output.status, 2, "{call}: {}", output.stderr);
        assert!(output.stdout.is_empty(), "{call}: {}", output.stderr);
        assert!(output.stderr.contains(hint), "{call}: {}", output.stderr);
    }
}

#[test]
fn untrusted_text_cannot_control_a_terminal_or_a_spreadsheet() {
    let answer = "Domain: a.example\nRegistrar: =1+1\nRegistrant Name: A\u{1b}[2J\u{9b}\u{202e}B\nRegistrant Phone: +1.2025550100";
    for format in ["text", "csv", "json", "jsonl"] {
        let stdout =
            run(&mut Home::new().command(&format!("parse --format {format}")), answer.as_bytes())
                .stdout;
        assert!(stdout.contains("[2J"), "{stdout}");
        assert!(!stdout.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{stdout}");
        if format == "csv" {
            assert!(stdout.contains(",'=1+1,"));
            assert!(stdout.contains(",'+1.2025550100,"));
        }
    }
}

#[test]
fn text_shows_the_days_left_and_has_colour_unless_no_color_is_set() {
    let text = |expiry: &str, variables: &[(&str, &str)]| {
        run(
            Home::new().command("parse").envs(variables.iter().copied()),
            format!("Expires: {expiry}").as_bytes(),
        )
        .stdout
    };
    assert!(text("2001-01-01", &[]).contains(" days ago)"));
    assert!(text("2999-01-01", &[]).contains(" days left)"));
    assert!(text("2001-01-01", &[("CLICOLOR_FORCE", "1")]).contains("\u{1b}[31m"));
    assert!(!text("2001-01-01", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\u{1b}'));
}

#[test]
fn an_endless_stdin_is_refused() {
    let home = Home::new();
    let mut child = home
        .command("parse")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    while stdin.write_all(&[b'y'; 1 << 16]).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("limit of 8 MiB"));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let home = Home::new();
    let mut child = home
        .command("parse --format json")
        .args([SAMPLES; 20])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    assert!(
        ["--help", "parse --help", "lookup --help"]
            .iter()
            .all(|call| Home::new().run(call).stdout.contains("Examples:"))
    );
    assert!(Home::new().run("completions bash").stdout.contains("--cache-mode"));
}

#[test]
fn any_label_can_be_a_field() {
    let home = Home::new();
    let output = |format: &str| {
        let mut command = home.command(&format!("parse --format {format} --fields"));
        run(
            command.arg("field.Eligibility Type,field.None"),
            b"ELIGIBILITY TYPE: =A\nEligibility Type: B",
        )
        .stdout
    };
    assert_eq!(output("jsonl"), "{\"field\":{\"Eligibility Type\":[\"=A\",\"B\"],\"None\":[]}}\n");
    assert_eq!(output("csv"), "field.Eligibility Type,field.None\n'=A; B,\n");
    assert_eq!(
        output("text"),
        "field.Eligibility Type  =A\n                        B\nfield.None              -\n"
    );
}

#[test]
fn added_csv_columns_come_last_unless_they_are_named() {
    let header = |fields: &str| {
        let output =
            run(&mut Home::new().command(format!("parse --format csv {fields}").trim_end()), b"");
        output.stdout.lines().next().unwrap().to_owned()
    };
    let added = "reason,registrar_expires_on,released_on,reseller,network.cidrs,network.asn_end,\
                 registrar.email,registrar.phone";
    assert!(header("").ends_with(&format!("warnings,error,{added}")));
    assert!(
        header("--fields network,domain")
            .ends_with("abuse_email,domain,network.cidrs,network.asn_end")
    );
    assert_eq!(header("--fields reason,domain"), "reason,domain");
}
