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

#[test]
fn words_that_stand_together_win_and_a_phrase_demands_them() {
    let wiki = Wiki::new(&[
        ("a.md", "Table salt, a low tide, and spring water."),
        ("b.md", "Low water and salt: a spring tide table."),
        ("c.md", "---\nsearch: false\n---\nA spring tide table."),
    ]);
    assert_eq!(urls(&wiki, "spring tide"), ["/b", "/a"]);
    assert_eq!(urls(&wiki, "the spring tide guide"), ["/b", "/a"]);
    assert_eq!(urls(&wiki, "\"spring tide table\" salt"), ["/b"]);
    assert_eq!(urls(&wiki, "“low tide”"), ["/a"]);
    for query in ["\"tide spring\"", "\"low tide table\"", "\"spring tid\""] {
        assert_eq!(urls(&wiki, query), [""; 0], "{query}");
    }
}

#[test]
fn versions_and_broken_words_are_found_and_excerpts_are_plain() {
    let wiki = Wiki::new(&[
        ("a.md", "Since v1.12.3 we use $\\frac{\\alpha}{2}$, as in [[b#Sec]]. 国立图\n书馆"),
        ("b.md", "## Sec\n\nStep 1 of 12 takes 3 days, in 3.12.1."),
    ]);
    for query in ["1.12.3", "1.12 since", "图书馆"] {
        assert_eq!(urls(&wiki, query), ["/a"], "{query}");
    }
    has(&wiki.run(&["search", "since"]).stdout, &["we use α/2, as in b › Sec."]);
}

#[test]
fn adjacent_html_elements_hold_separate_words() {
    let wiki = Wiki::new(&[
        ("a.md", "<table><tr><td>apricot</td><td>banana</td></tr></table>"),
        ("b.md", "<kbd>apple</kbd><kbd>pear</kbd>"),
    ]);
    has(&wiki.run(&["search", "banana"]).stdout, &["/a", "apricot banana"]);
    has(&wiki.run(&["search", "pear"]).stdout, &["apple pear"]);
}

#[test]
fn names_in_code_and_joined_words_are_found() {
    let wiki = Wiki::new(&[
        ("pointers.md", "We write C++ here."),
        ("fruit.md", "Vitamin C, and more vitamin C."),
        ("wallet.md", "Call wallet_sendRawPayment."),
        ("persian.md", "این را می\u{200C}خوانم"),
    ]);
    assert_eq!(urls(&wiki, "C++"), ["/pointers"]);
    assert_eq!(urls(&wiki, "RawPayment"), ["/wallet"]);
    assert_eq!(urls(&wiki, "میخوانم"), ["/persian"]);
}
