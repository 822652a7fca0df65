//! Sites that fit on the disks of Macs and PCs.

use std::collections::BTreeMap;

use talkwiki_parser::disk_key;

use crate::support::server::Server;
use crate::support::{Files, Wiki, has, lacks};

/// Fails where a disk that ignores case and Unicode form would join two files or folders.
#[track_caller]
fn assert_distinct(site: &Files) {
    let mut spellings = BTreeMap::new();
    for path in site.0.keys() {
        for end in path.match_indices('/').map(|(at, _)| at).chain([path.len()]) {
            assert_eq!(
                *spellings.entry(disk_key(&path[..end])).or_insert(&path[..end]),
                &path[..end]
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_two_outputs_differ_only_by_case_or_form_and_old_addresses_redirect() {
    let wiki = Wiki::new(&[
        ("Guides/Intro.md", "![](pic.png) ![](Pic.png) ![](../Photos/Sea.png)"),
        ("Guides/pic.png", "lower"),
        ("Guides/Pic.png", "upper"),
        ("Photos/Sea.png", "alone"),
        ("café/a.md", ""),
        ("/static/Cafe\u{301}/Logo.svg", "logo"),
        ("/static/Guides/index.html", "own"),
        ("/static/ROBOTS.TXT", "shouted"),
        ("/talkwiki.toml", "logo = \"Cafe\u{301}/Logo.svg\""),
    ]);
    let site = wiki.build();
    assert_distinct(&site);
    has(site.text("guides/intro.html"), &["\"/Photos/Sea.png\"", "\"/caf%C3%A9/Logo.svg\""]);
    lacks(site.body("guides/intro.html"), &["/Guides/"]);
    let server = Server::start(&wiki, &[]);
    for (old, text) in [
        ("/Guides/pic.png", "lower"),
        ("/Guides/Pic.png", "upper"),
        ("/Cafe%CC%81/Logo.svg", "logo"),
        ("/Guides/", "own"),
        ("/ROBOTS.TXT", "shouted"),
    ] {
        assert_eq!(server.get(server.get(old).header("location")).text(), text);
    }
}

#[test]
fn a_folder_of_many_moved_files_takes_one_rule() {
    let wiki =
        Wiki::new(&[("A/B/c.md", ""), ("/talkwiki.toml", "hosting.max_static_redirects = 10")]);
    (0..12).for_each(|n| wiki.write(&format!("A/{n}.png"), "x"));
    (0..11).for_each(|n| wiki.write(&format!("A/B/{n}.png"), "x"));
    assert_eq!(wiki.build().text("_redirects"), "/A/B/* /a/b/:splat 301\n/A/* /a/:splat 301\n");
}

#[test]
fn an_output_that_the_disk_respelled_is_still_talkwikis() {
    let wiki = Wiki::new(&[("guides/é.md", "Text")]);
    let first = wiki.build();
    std::fs::rename(wiki.path("/dist/guides/é.md"), wiki.path("/dist/guides/e\u{301}.md")).unwrap();
    std::fs::rename(wiki.path("/dist/guides"), wiki.path("/dist/Guides")).unwrap();
    assert_eq!(wiki.build(), first);
}

#[test]
fn an_output_folder_of_the_first_release_is_taken_over() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/dist/old.html", ""),
        ("/dist/.talkwiki/outputs", "old.html\n"),
    ]);
    let site = wiki.build();
    assert!(!site.has("old.html") && !site.has(".talkwiki/outputs"));
}

#[test]
fn no_tag_author_or_section_is_named_as_a_windows_device() {
    let wiki = Wiki::new(&[
        ("a.md", "---\ntags: [aux, COM1, nul.txt, console]\nsection: Prn\n---\n"),
        ("a.talk.md", "## T\n\nHi\n— *Con · 2026-04-22T14:00Z*\n"),
    ]);
    let site = wiki.build();
    for old in ["tags/aux", "tags/com1", "tags/nul.txt", "sections/prn", "authors/con"] {
        let new = old.replace('/', "/_");
        assert!(
            site.has(&format!("special/{new}.html")) && !site.has(&format!("special/{old}.html"))
        );
        has(site.text("_redirects"), &[&format!("/special/{old} /special/{new} 301")]);
    }
    assert!(site.has("special/tags/console.html"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_decomposed_on_disk_keeps_its_date() {
    let wiki = Wiki::new(&[("é.md", "")]);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-02");
    std::fs::rename(wiki.path("é.md"), wiki.path("e\u{301}.md")).unwrap();
    has(wiki.build().main("é.html"), &["2 January 2026"]);
}
