//! The relative links in the manual lead to files and headings that exist.

use crate::pages::Page;

/// Returns the targets of a page's links, except for links to websites.
fn relative_links(page: &Page) -> Vec<&str> {
    page.prose()
        .flat_map(|line| line.split("](").skip(1))
        .map(|rest| rest.split(')').next().unwrap())
        .filter(|target| !target.contains("://"))
        .collect()
}

/// Returns the anchors that GitHub makes of a page's headings: "The state file" becomes
/// `the-state-file`.
fn anchors(page: &Page) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_')).collect()
    };
    page.prose().filter(|line| line.starts_with('#')).map(anchor).collect()
}

fn resolves(page: &Page, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
    if !path.exists() {
        return false;
    }
    anchor.is_empty() || anchors(&Page::read(path)).iter().any(|found| found == anchor)
}

#[test]
fn every_relative_link_resolves() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in relative_links(&page) {
            if !resolves(&page, link) {
                broken.push(format!("{}: {link}", page.name()));
            }
        }
    }
    assert!(broken.is_empty(), "broken links: {broken:#?}");
}

#[test]
fn the_readme_links_to_every_page() {
    let (readme, pages): (Vec<Page>, Vec<Page>) =
        Page::all().into_iter().partition(|page| page.name() == "README.md");
    let links = relative_links(&readme[0]);
    for page in pages {
        let link = format!("../docs/{}", page.name());
        assert!(links.contains(&link.as_str()), "the README has no link to {link}");
    }
}
