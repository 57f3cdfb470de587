//! `check` reads every valid list, and reports the names that it does not read.

use crate::check::expiring;
use crate::list_dates::check;
use crate::run::Home;
use crate::servers::Server;

const BOTH: [&str; 2] = ["a.example", "b.example"];

#[test]
fn a_cell_may_have_several_lines() {
    for list in [
        "Domain,NS,Owner\r\na.example,\"ns1.dns.example\nns2.dns.example\",IT\r\nb.example,x,IT",
        "Domain;Contacts;Owner\na.example;\"jo@c.example\nsam@c.example\";IT\nb.example;x;IT",
        "Domain,NS\na.example,\"ns1.c.example,192.0.2.1\nns2.c.example,192.0.2.2\"\nb.example,",
        "Domain,NS,Owner,Note\na.example,\"ns1.c.example\nns2.c.example\",IT\nb.example",
        "Owner,\"Host\nand port\",Domain\nIT,x,a.example\nIT,y,b.example",
        "a.example,\"ns1.dns.example\nns2.dns.example\",IT\nb.example,x,IT",
    ] {
        let output = check(list, "");
        assert_eq!(output.column("source"), BOTH, "{list}");
        assert_eq!(output.stderr, "", "{list}");
    }
}

#[test]
fn the_rows_below_a_quote_that_is_never_closed_are_still_checked() {
    for list in [
        "Domain,Note\na.example,\"old\nb.example,new",
        "Domain,Note\na.example,\"old\nb.example,\"new, or not\"",
        "Note,Domain\n\"old,a.example\nnew,b.example",
    ] {
        let output = check(list, "");
        assert_eq!(output.column("source"), BOTH, "{list}");
        assert_eq!(output.status, 3, "{list}");
    }
}

#[test]
fn a_well_formed_cell_that_holds_rows_is_reported_and_the_list_goes_on() {
    let output = check("Domain,Note\na.example,\"old\nc.example,27\"\nb.example,", "");
    assert_eq!(output.column("source"), BOTH);
    assert_eq!(output.status, 3);
    assert!(output.stderr.contains("not read: c.example"), "{}", output.stderr);
}

#[test]
fn a_column_about_the_past_is_ignored() {
    for header in ["Create Date", "Registered", "Purchased", "Last renewal", "Expiry updated"] {
        let list = format!("Domain,{header}\na.example,2019-01-26");
        assert_eq!(check(&list, "").column("state"), ["ok"], "{header}");
    }
}

#[test]
fn other_dates_do_not_hide_the_expiry() {
    for headers in [
        "Created,Registrar Expiration Date",
        "Registration date,Registration expires",
        "Date de création,Date d'expiration",
        "Updated,Registered until",
        "SSL expiry,Current Expiry Date",
        "Next billing date,Expiration Date (Eastern)",
        "Plan expiry,Renewal date",
        "Registrar expiry,Expires",
        "Created,Expires (updated weekly)",
        "Created,Expires unless renewed",
        "Erstellt,Vertragsablauf",
    ] {
        let list = format!("Domain,{headers}\na.example,LATE,SOON");
        assert_eq!(check(&list, "").column("state"), ["critical"], "{headers}");
    }
}

#[test]
fn a_spreadsheets_count_of_days_is_a_date_in_the_expiry_column() {
    let today = jiff::Timestamp::now().as_second() / 86_400 + 25_569;
    let output = check(&format!("Domain,Expires\na.example,{}", today + 5), "");
    assert_eq!(output.column("expires_on"), [&crate::check::in_days(5)[..10]]);
}

#[test]
fn a_domain_wins_over_an_address() {
    for list in [
        "Name,IP\na.example,192.0.2.1\nb.example,",
        "IP Address,Server\n192.0.2.1,a.example\n192.0.2.2,b.example",
        "Host,Name\n192.0.2.1,a.example\n192.0.2.2,b.example",
        "192.0.2.1,a.example\n192.0.2.2,b.example",
    ] {
        assert_eq!(check(list, "").column("source"), BOTH, "{list}");
    }
}

#[test]
fn an_address_is_checked_if_its_row_has_no_domain_or_the_user_names_its_column() {
    for (list, flags) in [
        ("Name,IP,Contact\nrouter,192.0.2.1,jo@c.example", ""),
        ("Name,IP\na.example,192.0.2.1", " --name-column IP"),
    ] {
        assert_eq!(check(list, flags).column("source"), ["192.0.2.1"], "{list}");
    }
}

#[test]
fn all_the_names_in_a_line_are_read() {
    for list in [
        "a.example,b.example,c.example",
        "\"a.example\", \"b.example\"; c.example,",
        "a.example\nb.example,c.example",
        "a.example;b.example\nc.example",
        "https://a.example/,https://b.example/,https://c.example/",
    ] {
        let domains = check(list, "").column("domain");
        assert_eq!(domains, ["a.example", "b.example", "c.example"], "{list}");
    }
}

#[test]
fn a_domain_that_is_not_read_is_named_even_in_a_quiet_run() {
    for list in [
        "a.example,c.example\nb.example,d.example",
        "Acme,a.example,c.example,d.example",
        "Gandi.net,c.example,LATE",
        "Domains,,\na.example,c.example,d.example",
        "Domain,Other domains\na.example,\"c.example, d.example\"",
        "Id,Domain,Note\n1,a.example,x\n2,,c.example",
        "Domain,Note\na.example,\"main site\nc.example\nd.example\"",
        "Domain,Note\na.example,\"main site\nc.example,shop, old\nd.example,x, y\"",
        "Domain,Note,Id\na.example,\"main site\nc.example\nd.example\",1",
        "Owner,Domain\nIT,a.example\nc.example",
        "Domain 1,Domain 2\na.example,c.example",
        "Name,Host\nc.example,web.a.example",
    ] {
        let output = check(list, " --quiet");
        assert!(output.stderr.contains("not read: c.example"), "{list}: {}", output.stderr);
    }
    assert_eq!(check("a.example,old,c.example", " --name-column 1").stderr, "");
}

#[test]
fn what_surrounds_a_table_is_not_checked() {
    for list in [
        "```csv\nDomain,Price\na.example,9\nb.example,9\n```",
        "Domain,Price\na.example,9\nb.example,9\nTotal,18\n\x1a",
        "Name\na.example\nb.example",
        "Domain,Price\na.example,9\nb.example,9\n\nTotal: 2 domains",
        "a.example\nb.example\nTotal: 2",
        "Domain,Price\na.example,9\nDomain,Price\nb.example,9",
        "Account,jo@c.example,\n,,\nDomain,Price,Note\na.example,9,\nb.example,9,",
    ] {
        assert_eq!(check(list, "").column("source"), BOTH, "{list}");
    }
}

#[test]
fn the_other_columns_of_a_table_are_neither_checked_nor_reported_in_a_quiet_run() {
    for list in [
        "a.example,GoDaddy.com\nb.example",
        "a.example,Gandi.net\nb.example,small.example\nb.example,Name.com",
        "a.example,small.example,host.example\nb.example,small.example,host.example",
        "a.example,a.example.txt\nb.example,b.example.com.zone",
        "a.example,john.smith\nb.example,invoice.pdf",
        "a.example,active,c.example\nb.example,redirect,d.example",
        "a.example,b.example\nb.example,a.example",
        "Domain,Registrar\n,small.example\na.example,\nb.example,",
        "Domain,Cost,By\na.example,1,x\nb.example,1,x\n,Exported from,Namecheap.com",
        "Domain,Aliases,Owner\na.example,\"c.example\nd.example\",IT\nb.example,,",
        "Domain,Note\na.example,\"Replaces\nc.example, sold in 2020\"\nb.example,",
    ] {
        let mut checked = check(list, "").column("source");
        checked.dedup();
        assert_eq!(checked, BOTH, "{list}");
        assert_eq!(check(list, " --quiet").stderr, "", "{list}");
    }
}

#[test]
fn a_run_that_is_not_quiet_names_the_domains_that_seem_to_be_other_data() {
    let stderr = check("a.example,redirect,c.example", "").stderr;
    assert!(stderr.contains("skipped: c.example"), "{stderr}");
}

#[test]
fn a_list_that_may_be_a_table_is_read_by_its_first_column_and_the_rest_is_reported() {
    for (list, unread) in [
        ("a.example,c.example\nb.example\nb.example,d.example", "c.example, d.example"),
        ("a.example,c.example\nb.example,", "c.example"),
        ("a.example,shop.c.example\nb.example,mail.d.example", "shop.c.example, mail.d.example"),
    ] {
        let stderr = check(list, " --quiet").stderr;
        assert!(stderr.contains(&format!("not read: {unread};")), "{stderr}");
    }
}

#[test]
fn a_mistyped_domain_beside_an_address_is_reported() {
    let output = check("Name,IP\nb .example,192.0.2.1\nSt. Louis,192.0.2.2", "");
    assert_eq!(output.column("source"), ["b .example", "192.0.2.2"]);
}

#[test]
fn the_message_about_a_stray_quote_names_every_enclosed_domain() {
    let stderr = check("Domain,Note\na.example,\"old\nc.example\nd.example,27\"", "").stderr;
    let message = stderr.lines().find(|line| line.contains("never closed")).unwrap();
    assert!(message.ends_with("c.example, d.example"), "{message}");
}

#[test]
fn monitoring_systems_see_how_many_names_were_not_read() {
    let (home, server) = (Home::new(), Server::new(|name| expiring(name, 300)));
    for (list, summary, count) in [
        ("a.example,c.example\nb.example,d.example", ", 2 names in the list were not read", 2),
        ("a.example\nb.example", "", 0),
    ] {
        home.write("list", list);
        let report = |format: &str| {
            let server = &server.address;
            home.run(&format!("check --input list --format {format} --server {server}")).stdout
        };
        assert_eq!(report("text").lines().next().unwrap(), format!("OK: 2 ok{summary}"));
        assert!(report("prometheus").contains(&format!("\nwhois_check_unread_names {count}\n")));
    }
}
