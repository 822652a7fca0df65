//! The link cases that need a disk or a whole build. The rest are in `crates/render/tests/specs`.

use crate::support::{ANN, Wiki, between, has, in_order, lacks, values};

#[test]
fn a_missing_page_is_listed_as_wanted() {
    let wiki = Wiki::new(&[("a.md", "[[Eel grass]] [x](gone.md)"), ("b.md", "[[eel-grass]]")]);
    let (site, _) = wiki.build_warning(&["missing-page"; 3]);
    in_order(
        site.main("special/wanted.html"),
        &["Eel grass", "2 pages link here", "href=\"/a\"", "href=\"/b\"", "gone"],
    );
}

#[test]
fn a_linked_attachment_is_copied() {
    let site = Wiki::new(&[("a/one.md", "[data](data.csv)"), ("a/data.csv", "1,2")]).build();
    assert_eq!(site.text("a/data.csv"), "1,2");
}

#[test]
fn unicode_forms_are_one_name() {
    let wiki = Wiki::new(&[
        ("re\u{301}cif.md", "decomposed"),
        ("a.md", "[[r\u{e9}cif]] [x](R%C3%89cif.md)"),
    ]);
    let site = wiki.build();
    assert!(site.has("r\u{e9}cif.html"));
    assert_eq!(values(site.body("a.html"), "href"), ["/r%C3%A9cif"; 2]);
    if !wiki.path("r\u{e9}cif.md").exists() {
        wiki.write("r\u{e9}cif.md", "composed");
        assert!(wiki.build_warning(&["slug"]).0.has("r\u{e9}cif-2.html"));
    }
}

#[test]
fn backlinks_give_context_and_include_talk() {
    let talk = format!("## [BUG] Roots\n\nCompare [[kelp]] here.\n{ANN}\n");
    let site = Wiki::new(&[
        ("kelp.md", "[[kelp]]"),
        ("a.md", "Other.\n\nOtters eat in [[kelp|forests]] daily. [[kelp]]"),
        ("a.talk.md", &talk),
    ])
    .build();
    let backlinks = between(site.text("kelp.html"), "backlinks", "</section>");
    has(
        backlinks,
        &[
            "class=\"count\">2<",
            "<p>Otters eat in forests daily.",
            "href=\"/a.talk#post-",
            "a › Roots",
            "Compare kelp here.",
        ],
    );
}

#[test]
fn aliases_redirect_but_never_hide_a_page() {
    let wiki = Wiki::new(&[
        ("new.md", "---\naliases: [Old Name, /x/y.html, real, new]\n---\n"),
        ("new.talk.md", ""),
        ("real.md", ""),
        ("/talkwiki.toml", "hosting.redirect_pages = true"),
    ]);
    let (site, _) = wiki.build_warning(&["alias"]);
    has(
        site.text("_redirects"),
        &["/old-name /new 301\n", "/old-name.talk /new.talk 301\n", "/x/y.html /new 301\n"],
    );
    lacks(site.text("_redirects"), &["/real"]);
    has(site.text("old-name.html"), &["content=\"0; url=/new\""]);
}

#[test]
fn a_wikilink_in_front_matter_follows_a_move_and_never_warns() {
    let wiki = Wiki::new(&[
        ("a.md", "---\nup: \"[[clay]]\"\ngrid: [[1, 2]]\nto: \"[[nowhere]]\"\n---\n"),
        ("clay.md", ""),
    ]);
    wiki.run(&["move", "clay", "mud"]).succeeded();
    has(&wiki.read("a.md"), &["up: \"[[mud]]\""]);
    has(between(wiki.build().text("mud.html"), "backlinks", "</section>"), &["href=\"/a\""]);
}
