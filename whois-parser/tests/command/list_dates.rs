//! How `check` chooses the column of expiry dates in a CSV list, and how it parses those dates.

use crate::check::{expiring, in_days};
use crate::run::{Home, Output};
use crate::servers::Server;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// Runs `check` on `list`. The registry has an expiry date only for `dated.example`.
pub fn check(list: &str, flags: &str) -> Output {
    let server = Server::new(|name| match name {
        "dated.example" => expiring(name, 300),
        _ => format!("Domain: {name}\nStatus: connect\n"),
    });
    let home = Home::new();
    home.write(
        "list",
        list.replace("SOON", &in_days(5)[..10]).replace("LATE", &in_days(300)[..10]),
    );
    home.run(&format!("check --input list --allow-no-expiry --server {}{flags}", server.address))
}

#[test]
fn an_unambiguous_expiry_column_is_chosen() {
    for list in [
        "Domain,Hosting Expires,Domain Expires\na.example,LATE,SOON",
        "Domain,Expires (SSL),Expiry Date (UTC)\na.example,LATE,SOON",
        "Domain,Expired,Last renewal,Renews on\na.example,no,LATE,SOON",
        "Domain,Renewal date,Exp. Date\na.example,LATE,SOON",
        "Domain,\"Expires\n(hosting)\",\"Due\ndate\",Note\na.example,LATE,SOON,\"see\nb.example\"",
        "name,registry_ends_at\na.example,SOON",
        "Nom de domaine;Date d'expiration\na.example;SOON",
        "Dominio;Fecha de vencimiento\na.example;SOON",
        "Sito;Data di scadenza\na.example;SOON",
        "Onze namen\n\nWebadres\tVervaldatum\na.example\tSOON",
    ] {
        assert_eq!(check(list, "").column("state"), ["critical"], "{list}");
    }
}

#[test]
fn a_price_that_looks_like_an_excel_date_does_not_make_a_domain_unknown() {
    let serial = jiff::Timestamp::now().as_second() / 86_400 + 25_574;
    assert_eq!(check(&format!("Domain,Cost\na.example,{serial}"), "").column("state"), ["ok"]);
}

#[test]
fn a_domain_that_needs_a_date_is_unknown_if_the_list_has_unused_dates() {
    for (header, named) in [
        ("Domain,Hosting Expires,Kunde seit\n", r#""Hosting Expires" and "Kunde seit""#),
        ("Domain,Expires,Expiry date\n", r#""Expires" and "Expiry date""#),
        ("Nazwa,Od,Do\n", r#""Od" and "Do""#),
        ("", "column 2 and column 3"),
    ] {
        let list = format!("{header}a.example,LATE,SOON\ndated.example,LATE,SOON\n");
        let output = check(&list, "");
        assert_eq!(output.column("state"), ["unknown", "ok"], "{header}");
        assert!(
            [named, "--expiry-column"].iter().all(|word| output.column("reason")[0].contains(word))
        );
        assert_eq!(output.records()[1]["warnings"], serde_json::json!([]));
        assert_eq!(
            check(&list, " --expiry-column 3").column("state"),
            ["critical", "ok"],
            "{header}"
        );
        assert_eq!(check(&list, " --expiry-column none").column("state"), ["ok", "ok"], "{header}");
    }
}

#[test]
fn a_partial_date_and_a_misaligned_row_are_reported() {
    let serial = (jiff::Timestamp::now().as_second() / 86_400 + 25_574).to_string();
    for cell in [&serial, "25-Dec", "25.12.", "12/2026", "2026-12"] {
        assert_eq!(
            check(&format!("Domain;Frist\na.example;{cell}"), "").column("state"),
            ["unknown"],
            "{cell}"
        );
    }
    for cell in ["12", "9.99", "Plan 2", "192.0.2.1", "+1 202 555 0100"] {
        assert_eq!(
            check(&format!("Domain;Notiz\na.example;{cell}"), "").column("state"),
            ["ok"],
            "{cell}"
        );
    }
    assert_eq!(check("Domain,Expires\n,a.example,SOON\n,LATE", "").column("state"), ["unknown"]);
}

#[test]
fn the_flags_name_a_column_by_its_header_or_its_number() {
    let list = "Domain,Alias,Frist\nb.example,a.example,SOON\n";
    for flags in
        [" --name-column alias --expiry-column FRIST", " --name-column 2 --expiry-column 3"]
    {
        let output = check(list, flags);
        assert_eq!(
            [output.column("source"), output.column("state")],
            [["a.example"], ["critical"]]
        );
    }
    assert_eq!(check("b.example;a.example\n", " --name-column 2").column("source"), ["a.example"]);
    for (flags, cause) in [
        (" --name-column Site", r#"no column "Site", but only ["Domain", "Alias", "Frist"]"#),
        (" --expiry-column 4", "no column 4"),
        (" --expiry-column 0", "the first is 1"),
    ] {
        let output = check(list, flags);
        assert_eq!(output.status, 3, "{}", output.stderr);
        assert!(output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[test]
fn the_date_order_is_inferred_once_for_the_column() {
    for (header, cells, dates) in [
        ("Expires", ["1/2/2081", "13/2/2081"], ["2081-02-01", "2081-02-13"]),
        ("Expires", ["1/2/81", "2/13/81 0:00"], ["2081-01-02", "2081-02-13T00:00:00"]),
        ("Expires", ["01.02.81", "1. 3. 2081"], ["2081-02-01", "2081-03-01"]),
        ("Expires", ["01-02-81", "13-02-81"], ["2081-02-01", "2081-02-13"]),
        ("Expires (mm/dd/yyyy)", ["01/02/2081", "1-Mar-81"], ["2081-01-02", "2081-03-01"]),
        ("Expires (yy/mm/dd)", ["81/02/01", "26/12/27"], ["2081-02-01", "2026-12-27"]),
        ("Expires", ["01/02/2081", "03/03/2081"], ["-", "2081-03-03"]),
        ("Expires", ["01/02/2081", "13.02.2081"], ["-", "2081-02-13"]),
    ] {
        let list = format!("Domain,{header}\na.example,{}\nb.example,{}\n", cells[0], cells[1]);
        assert_eq!(check(&list, "").column("expires_on"), dates, "{cells:?}");
    }
    let mixed = "Domain,Expires\na.example,1/2/2081\nb.example,13/2/2081\nc.example,2/13/2081\n";
    assert_eq!(check(mixed, "").column("state"), ["unknown", "ok", "ok"]);
    let year_first = format!("Domain,Expires\na.example,{}\n", &in_days(5)[2..10]);
    assert_eq!(check(&year_first, "").column("state"), ["unknown"]);
}

#[test]
fn a_stray_quote_never_hides_rows_silently() {
    for rest in ["b.example,\"new\n", "b.example,\nc.example,27\"\n", "b.example,\"\n"] {
        let output = check(&format!("Domain,Note\na.example,\"old\n{rest}"), "");
        assert_eq!(output.status, 3, "{rest}");
        assert!(output.stderr.contains("never closed"), "{rest}");
    }
}

#[test]
fn a_later_date_in_the_list_overrides_a_registrars_stale_record() {
    for (days, status, listed, state, has_advice) in [
        (-50, "ok", None, "critical", true),
        (-50, "ok", Some(300), "ok", false),
        (-50, "ok", Some(20), "warning", false),
        (-50, "ok", Some(-60), "critical", true),
        (-40, "ok", Some(300), "critical", false),
        (-50, "autoRenewPeriod", Some(300), "critical", false),
        (-50, "pendingTransfer", Some(300), "critical", false),
    ] {
        let registrar = Server::new(move |name| expiring(name, days));
        let more = format!("Status: {status}\nWhois Server: {}\n", registrar.address);
        let (home, registry) = (Home::new(), Server::new(move |name| expiring(name, 315) + &more));
        home.write(
            "list",
            format!("Domain,Expires\na.example,{}\n", listed.map(in_days).unwrap_or_default()),
        );
        let output = home.run(&format!(
            "check --input list --allow-private-referrals --server {}",
            registry.address
        ));
        let reason = &output.column("reason")[0];
        assert_eq!(
            (&*output.column("state")[0], reason.contains("later date in the list")),
            (state, has_advice),
            "{reason}"
        );
    }
}

#[test]
fn a_remark_in_a_header_a_note_that_lists_names_and_a_footer_are_no_obstacle() {
    for list in [
        "Domain,Expires (CET)\na.example,SOON",
        "Domain,Contract expiry\na.example,SOON",
        "Domain,Expires,Note\na.example,SOON,\"aliases:\nb.example, c.example\"",
        "Domain,Expires\na.example,SOON\n,,1 in all",
    ] {
        let output = check(list, "");
        assert_eq!(output.column("state"), ["critical"], "{list}");
        assert_eq!(output.stderr, "", "{list}");
    }
    for other in ["Hosting Expires", "Expires (SSL)"] {
        assert_eq!(
            check(&format!("Domain,{other}\na.example,LATE"), "").column("state"),
            ["unknown"]
        );
    }
}

#[test]
fn a_table_in_a_pipe_that_stays_open_is_answered_row_by_row() {
    let (home, server) = (Home::new(), Server::new(|name| expiring(name, 300)));
    let mut command = home.command(&format!("check --input - --server {}", server.address));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut records = BufReader::new(output).lines();
    writeln!(input, "Domain,Expires").unwrap();
    for name in ["a.example", "b.example"] {
        writeln!(input, "{name},2081-02-03").unwrap();
        assert!(records.next().unwrap().unwrap().contains(name));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}
