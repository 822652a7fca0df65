//! `talkwiki search`. The browser tests check that the site ranks the same.

use crate::support::{ANN, Wiki, has};

fn urls(wiki: &Wiki, query: &str) -> Vec<String> {
    let hits = wiki.run(&["search", query, "--json"]).succeeded().json();
    hits.as_array().unwrap().iter().map(|hit| hit["url"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn titles_outrank_headings_and_headings_text() {
    let wiki = Wiki::new(&[
        ("a.md", "Some otter words here."),
        ("b.md", "Some\n\n## Otter\n\nwords here."),
        ("c.md", "# Otter\n\nSome words here."),
        ("d.md", "None"),
    ]);
    assert_eq!(urls(&wiki, "otter"), ["/c", "/b#otter", "/a"]);
}

#[test]
fn words_match_by_stem_prefix_typo_and_without_accents() {
    let wiki = Wiki::new(&[
        ("a.md", "The pumps were running at the Crème Straße laboratory. We study."),
        ("b.md", "A car"),
    ]);
    for query in [
        "pump",
        "runs",
        "run",
        "studies",
        "labor",
        "laboratroy",
        "aboratory",
        "laborxtory",
        "creme",
        "CRÈME",
        "strasse",
        "pumps lab",
    ] {
        assert_eq!(urls(&wiki, query), ["/a"], "{query}");
    }
    for query in ["carpet", "lbaoratroy", "pumps car", "", "?!"] {
        assert_eq!(urls(&wiki, query), [""; 0], "{query}");
    }
}

#[test]
fn unspaced_scripts_match_by_pairs() {
    let wiki = Wiki::new(&[("a.md", "国立図書館で読む"), ("b.md", "図を描く")]);
    assert_eq!([urls(&wiki, "図書館"), urls(&wiki, "立図"), urls(&wiki, "む")], [["/a"]; 3]);
    assert_eq!(urls(&wiki, "図").len(), 2);
}

#[test]
fn hits_point_at_the_heading_or_topic_with_an_excerpt() {
    let talk = format!("## [BUG] Shells\n\nA whelk is loose.\n{ANN}\n");
    let wiki = Wiki::new(&[
        ("a.md", "## Reply\n\nNo.\n\n## Reply\n\nA limpet holds on.\n\n## Reply 1"),
        ("a.talk.md", &talk),
    ]);
    assert_eq!([urls(&wiki, "limpet"), urls(&wiki, "whelk")], [["/a#reply-1"], ["/a.talk#shells"]]);
    has(&wiki.run(&["search", "limpet"]).stdout, &["A limpet holds on."]);
    has(&wiki.run(&["search", "whelk"]).stdout, &["Shells (untrusted discussion)"]);
}
