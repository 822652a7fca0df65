//! What links lead to.

use crate::support::{ANN, Wiki, between, has, lacks, values};

#[test]
fn wikilinks_resolve_by_path_name_alias_and_title() {
    let site = Wiki::new(&[
        ("sea/Tide Pool.md", "---\ntitle: Rock pools\naliases: [puddle]\n---\n"),
        ("salt-marsh.md", ""),
        ("Note: tides.md", ""),
        ("a.md", "[[tide pool]] [[sea/Tide-Pool.md]] [[Puddle]] [[rock POOLS]] [[Salt Marsh]] [[salt-marsh]] [[sea]] [[Note: tides]]"),
    ])
    .build();
    let pool = "/sea/tide-pool";
    assert_eq!(
        values(site.body("a.html"), "href"),
        [pool, pool, pool, pool, "/salt-marsh", "/salt-marsh", "/sea", "/note-tides"]
    );
    has(between(site.text("sea/tide-pool.html"), "backlinks", "</section>"), &["href=\"/a\""]);
}

#[test]
fn a_file_name_outranks_an_alias_and_an_alias_a_title() {
    let wiki = Wiki::new(&[
        ("x/eel.md", "# Ray"),
        ("b.md", "---\naliases: [x/eel, ray]\n---\n"),
        ("a.md", "[[eel]] [[ray]]"),
    ]);
    assert_eq!(values(wiki.build_warning(&["alias"]).0.body("a.html"), "href"), ["/x/eel", "/b"]);
}

#[test]
fn labels_work_in_either_order_and_in_tables() {
    let text = "[[kelp|the *weed*]] [[Sea weed|kelp]]\n\n| a | b |\n|---|---|\n| [[kelp\\|weed]] | 1 |\n| [[kelp|weed]] | 2 |\n";
    let site = Wiki::new(&[("kelp.md", ""), ("a.md", text)]).build();
    has(
        site.body("a.html"),
        &[
            "<a href=\"/kelp\">the <em>weed</em></a> <a href=\"/kelp\">Sea weed</a>",
            "<td><a href=\"/kelp\">weed</a></td><td>1</td>",
            "<td><a href=\"/kelp\">weed</a></td><td>2</td>",
        ],
    );
}

#[test]
fn code_maths_and_bracketed_text_are_not_wikilinks() {
    let text = "```\n[[ $# -eq 2 ]] && ls\n```\n\n`[[kelp]]` $[[kelp]]$ [[1]](https://example.org) [[full]] (https://example.org)";
    let site = Wiki::new(&[("kelp.md", ""), ("a.md", text)]).build();
    has(
        site.body("a.html"),
        &[
            "[[ $# -eq 2 ]] &amp;&amp; ls",
            "<code>[[kelp]]</code>",
            "\"https://example.org\">[1]</a> [[full]] (",
        ],
    );
    lacks(site.text("kelp.html"), &["What links here"]);
}

#[test]
fn fragments_are_slugged_as_headings_are_and_checked() {
    let text = "## Low Water\n## Прилив\n[[#Low Water]] [up](#прилив) [up](#%D0%BF%D1%80%D0%B8%D0%BB%D0%B8%D0%B2) [[b.talk#Why not?]] [[#Nowhere]]";
    let wiki = Wiki::new(&[("a.md", text), ("b.md", ""), ("b.talk.md", "## [RFC] Why not?")]);
    let (site, run) = wiki.build_warning(&["missing-anchor"]);
    let tide = "#%D0%BF%D1%80%D0%B8%D0%BB%D0%B8%D0%B2";
    assert_eq!(
        values(between(site.body("a.html"), "<p>", "</p>"), "href"),
        ["#low-water", tide, tide, "/b.talk#why-not", "#nowhere"]
    );
    has(site.body("a.html"), &[">Low Water</a>"]);
    has(&run.stderr, &["#Nowhere"]);
}

#[test]
fn the_nearest_folder_wins_and_a_tie_names_the_candidates() {
    let wiki = Wiki::new(&[
        ("birds/crane.md", ""),
        ("tools/crane.md", ""),
        ("tools/heavy/hire.md", "[[crane]]"),
        ("home.md", "[[crane]] [[tools/crane]]"),
    ]);
    let (site, run) = wiki.build_warning(&["ambiguous-link"]);
    has(&run.stderr, &["pages/home.md:1:1", "pages/birds/crane.md", "pages/tools/crane.md"]);
    assert_eq!(values(site.body("index.html"), "href"), ["/birds/crane", "/tools/crane"]);
    assert_eq!(values(site.body("tools/heavy/hire.html"), "href"), ["/tools/crane"]);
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
fn ordinary_links_follow_files() {
    let text = "[1](../b/Two%20Words.md#top) [2](<../b/Two Words.md>) [3](../b/) [4](data.csv?v=1) [5](/logo.txt) [6](Two-Words) \
                [7](../../README.md) [8](/special/all) <a href=\"../b/two-words.html\">9</a>";
    let site = Wiki::new(&[
        ("a/one.md", text),
        ("b/Two Words.md", ""),
        ("a/data.csv", "1,2"),
        ("/static/logo.txt", ""),
        ("/talkwiki.toml", "repository = 'https://user:token@git.example.org/o/r.git'"),
    ])
    .build();
    let (two, readme) = ("/b/two-words", "https://git.example.org/o/r/blob/main/README.md");
    let expected = [
        "/b/two-words#top",
        two,
        "/b",
        "/a/data.csv?v=1",
        "/logo.txt",
        two,
        readme,
        "/special/all",
        two,
    ];
    assert_eq!(values(site.body("a/one.html"), "href"), expected);
    assert_eq!(site.text("a/data.csv"), "1,2");
}

#[test]
fn what_is_missing_is_red_reported_and_wanted() {
    let wiki = Wiki::new(&[
        ("a.md", "[[Eel grass]] [x](gone.md) ![shot](gone.png)"),
        ("b.md", "[[eel-grass]]"),
    ]);
    let (site, _) =
        wiki.build_warning(&["missing-page", "missing-page", "missing-attachment", "missing-page"]);
    assert_eq!(values(site.body("a.html"), "class"), ["missing"; 3]);
    lacks(site.body("a.html"), &["gone"]);
    crate::support::in_order(
        site.main("special/wanted.html"),
        &["Eel grass", "2 pages link here", "href=\"/a\"", "href=\"/b\"", "gone"],
    );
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
fn a_name_may_hold_a_sharp_and_a_github_label_may_lead_outside() {
    let text = "[[C#]] [a](C%23.md) [[C]] [[F# tips]] [[C#Top]] [[Site|https://example.org]]";
    let wiki =
        Wiki::new(&[("C#.md", ""), ("C.md", "## Top"), ("x/F# tips.md", ""), ("a.md", text)]);
    let (site, _) = wiki.build_warning(&["slug"]);
    assert_eq!(
        values(site.body("a.html"), "href"),
        ["/c", "/c", "/c-2", "/x/f-tips", "/c-2#top", "https://example.org"]
    );
    has(site.body("a.html"), &[">C#<", ">F# tips<", ">Site<"]);
}
