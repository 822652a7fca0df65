//! Which files a build writes, and where.

use crate::support::{ANN, Wiki, has, lacks, values};

#[test]
fn plain_markdown_is_a_whole_wiki() {
    let talk = format!("## Hi\n\nText\n{ANN}\n");
    let wiki = Wiki::new(&[
        ("Guides/Tide Pool.MD", "Hello"),
        ("Guides/Tide Pool.Talk.markdown", &talk),
        ("v1.2.md", "x"),
    ]);
    let site = wiki.build();
    for path in [
        "guides/tide-pool.html",
        "guides/tide-pool.md",
        "guides/tide-pool.talk.html",
        "guides/tide-pool.talk.md",
        "guides.html",
        "v1.2.html",
        "index.html",
        "talk.html",
        "404.html",
    ] {
        assert!(site.has(path), "{path}");
    }
    assert!(!site.has("v1.2.talk.html"));
    has(site.text("v1.2.html"), &[r#"href="/talk?page=v1.2""#]);
    has(site.main("index.html"), &[r#"href="/guides""#, r#"href="/v1.2""#]);
    assert_eq!(site.text("guides/tide-pool.md"), "Hello\n");
}

#[test]
fn the_title_comes_from_front_matter_then_h1_then_file_name() {
    let site = Wiki::new(&[
        ("a.md", "---\ntitle: Front\n---\n# Other\n"),
        ("b.md", "# The *Heading*\n\n## Part\n"),
        ("Salt-Marsh.md", "Text\n\n# Late\n\n# Later\n"),
    ])
    .build();
    has(site.main("a.html"), &["<h1>Front</h1>", r#"<h2 id="other">Other"#]);
    has(site.main("b.html"), &[r#"<h1 id="the-heading">The Heading</h1>"#]);
    lacks(site.body("b.html"), &["Heading"]);
    has(site.main("salt-marsh.html"), &["<h1>Salt Marsh</h1>"]);
}

#[test]
fn a_folder_takes_its_page_in_order_of_preference() {
    let site = Wiki::new(&[
        ("README.md", "root readme"),
        ("Home.md", "root home"),
        ("a.md", "beside"),
        ("a/index.md", "a index"),
        ("b/index.md", "b index"),
        ("b/README.md", "b readme"),
        ("b/index.talk.md", ""),
        ("c/README.md", "c readme"),
        ("c.talk.md", ""),
    ])
    .build();
    for (path, text) in [
        ("index.html", "root home"),
        ("readme.html", "root readme"),
        ("a.html", "beside"),
        ("a/index.html", "a index"),
        ("b.html", "b index"),
        ("b/readme.html", "b readme"),
        ("c.html", "c readme"),
    ] {
        has(site.body(path), &[text]);
    }
    assert!(site.has("b.talk.html") && site.has("c.talk.html"));
}

#[test]
fn a_slug_replaces_the_last_segment_and_cannot_escape() {
    let wiki = Wiki::new(&[
        ("a/old.md", "---\nslug: New Name\n---\n"),
        ("a/old.talk.md", ""),
        ("a/up.md", "---\nslug: ../../../out\naliases: [../../gone]\n---\n"),
        ("?../b.md", "dots"),
        ("/talkwiki.toml", "hosting.redirect_pages = true"),
    ]);
    let (site, _) = wiki.build_warning(&["slug", "alias"]);
    assert!(
        site.has("a/new-name.html") && site.has("a/new-name.talk.html") && site.has("a/out.html")
    );
    has(site.body("_../b.html"), &["dots"]);
    assert_eq!(std::fs::read_dir(wiki.outside.path()).unwrap().count(), 1);
    assert_eq!(std::fs::read_dir(&wiki.root).unwrap().count(), 3);
}

#[test]
fn two_names_for_one_address_are_both_published() {
    let wiki = Wiki::new(&[
        ("Sea Star.md", "one"),
        ("sea-star.md", "two"),
        ("sea-star.talk.md", ""),
        ("x.md", "[2](sea-star.md)"),
    ]);
    let (site, run) = wiki.build_warning(&["slug"]);
    has(&run.stderr, &["pages/Sea Star.md", "pages/sea-star.md"]);
    assert_eq!(
        (site.body("sea-star.html"), site.body("sea-star-2.html")),
        ("<p>one</p>", "<p>two</p>")
    );
    assert!(site.has("sea-star-2.talk.html"));
    assert_eq!(values(site.body("x.html"), "href"), ["/sea-star-2"]);
}

#[test]
fn explicit_and_generated_addresses_may_not_clash() {
    let same = "---\nslug: same\n---\n";
    Wiki::new(&[("a.md", same), ("b.md", same)]).run(&["build"]).failed(&[
        "address-clash",
        "pages/a.md",
        "pages/b.md",
    ]);
    Wiki::new(&[("special/all.md", "")])
        .run(&["build"])
        .failed(&["pages/special/all.md", "talkwiki generates"]);
    Wiki::new(&[("a.md", ""), ("/static/a.html", "")])
        .run(&["build"])
        .failed(&["pages/a.md", "static/a.html"]);
    Wiki::new(&[("a.md", ""), ("a.html/b.md", "")]).run(&["build"]).failed(&["address-clash"]);
}

#[test]
fn a_wiki_may_have_its_own_talk_and_404_pages() {
    let site = Wiki::new(&[("talk.md", "My talk"), ("404.md", "Lost?")]).build();
    has(site.text("talk.html"), &["My talk", "forward."]);
    has(site.body("404.html"), &["Lost?"]);
    lacks(site.main("special/all.html"), &["Lost?"]);
}

#[test]
fn a_talk_page_without_an_article_is_shown_with_a_warning() {
    let (site, _) = Wiki::new(&[("kelp.talk.md", &format!("## Hi\n\nText\n{ANN}\n"))])
        .build_warning(&["orphan-talk"]);
    has(site.main("kelp.talk.html"), &["Text"]);
    assert!(!site.has("kelp.html"));
}

#[test]
fn the_current_page_and_tab_are_marked_in_the_html() {
    let site = Wiki::new(&[("kelp.md", ""), ("kelp.talk.md", "")]).build();
    has(site.main("kelp.html"), &[r#"href="/kelp" aria-current="page""#]);
    has(site.main("kelp.talk.html"), &[r#"href="/kelp.talk" aria-current="page""#]);
    has(site.text("kelp.talk.html"), &[r#"<li><a href="/kelp" aria-current="page""#]);
}

#[test]
fn every_link_respects_a_sub_path() {
    let wiki = Wiki::example("handbook");
    wiki.write("map.png", "png");
    wiki.write("a/b.md", "![m](/map.png) [[glossary]] [g](/glossary) <img src=\"/map.png\">");
    wiki.run(&["build", "--strict", "--base-url", "https://example.org/w"]).succeeded();
    let site = wiki.dist();
    assert_eq!(values(site.body("a/b.html"), "src"), ["/w/map.png"; 2]);
    assert_eq!(values(site.body("a/b.html"), "href"), ["/w/glossary"; 2]);
    for page in site.0.keys().filter(|path| path.ends_with(".html")) {
        let links = ["href", "src", "action", "data-index"]
            .into_iter()
            .flat_map(|name| values(site.text(page), name));
        let is_own = |link: &&str| !["https://", "data:", "#"].iter().any(|s| link.starts_with(s));
        for link in links.filter(is_own) {
            let path = link.strip_prefix("/w/").unwrap_or_else(|| panic!("{link} in {page}"));
            let path = path.split(['#', '?']).next().unwrap();
            assert!(
                path.is_empty() || site.has(path) || site.has(&format!("{path}.html")),
                "{link} in {page}"
            );
        }
    }
    has(site.text("changes.xml"), &["https://example.org/w/glossary"]);
    has(site.text("_talkwiki/search/titles-0.json"), &["\"/w/glossary\""]);
}

#[test]
fn links_carry_html_if_the_config_asks() {
    let site = Wiki::new(&[
        ("a.md", "[[b#x]] [[b.talk]] [[index]]"),
        ("b.md", "## x"),
        ("b.talk.md", ""),
        ("index.md", ""),
        ("/talkwiki.toml", "html_links = true"),
    ])
    .build();
    assert_eq!(values(site.body("a.html"), "href"), ["/b.html#x", "/b.talk.html", "/"]);
}
