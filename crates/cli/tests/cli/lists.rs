//! Navigation and the site-wide views.

use crate::support::{ANN, BO, Wiki, between, has, in_order, lacks, values};

#[test]
fn sections_come_from_folders_and_front_matter() {
    let site = Wiki::new(&[
        ("Sea Life/fish/eel.md", ""),
        ("Sea Life/step 10.md", ""),
        ("Sea Life/Step 2.md", ""),
        ("crab.md", "---\nsection: sea life\n---\n"),
        ("rota.md", "---\nsection: people\n---\n"),
    ])
    .build();
    assert_eq!(
        values(between(site.text("sea-life/fish/eel.html"), "breadcrumbs", "</nav>"), "href"),
        ["/", "/sea-life", "/sea-life/fish"]
    );
    in_order(
        site.main("sea-life.html"),
        &["<h1>Sea Life</h1>", ">Fish<", ">crab<", ">Step 2<", ">step 10<"],
    );
    has(site.main("special/sections/people.html"), &["href=\"/rota\""]);
    has(site.main("rota.html"), &["href=\"/special/sections/people\">People"]);
}

#[test]
fn tags_are_lists_of_strings_and_each_has_its_own_page() {
    let site = Wiki::new(&[
        ("a.md", "---\ntags: algae\n---\n"),
        ("b.md", "---\ntags: [Algae, 1999, '?!', C, 'C#', ../up, index]\n---\n"),
    ])
    .build();
    has(site.main("special/tags/algae.html"), &["href=\"/a\"", "href=\"/b\""]);
    let pages =
        values(between(site.main("special/tags.html"), "class=\"entries\"", "</ul>"), "href");
    assert_eq!(pages.len(), 7);
    assert!(
        pages.iter().all(|link| site.has(&format!("{}.html", link[1..].replace("%21", "!")))),
        "{pages:?}"
    );
}

#[test]
fn a_page_does_not_grow_with_the_wiki_and_long_lists_are_paged() {
    let build = |count| {
        let wiki = Wiki::new(&[("s/hub.md", "")]);
        (0..count).for_each(|n| wiki.write(&format!("s/p{n:03}.md"), "[[hub]]"));
        (0..count / 3 + 5).for_each(|n| wiki.write(&format!("t{n:03}/x{n}.md"), ""));
        wiki.build()
    };
    let (small, large) = (build(120), build(250));
    for page in ["s/hub.html", "s/p050.html"] {
        assert_eq!(small.text(page).len(), large.text(page).len());
    }
    let (mut listed, mut next) = (0, Some("/s"));
    while let Some(address) = next {
        let page = large.main(&format!("{}.html", &address[1..]));
        listed += page.matches("<li class=\"entry-").count();
        next = page.contains("rel=\"next\"").then(|| between(page, "rel=\"next\" href=\"", "\""));
    }
    assert_eq!(listed, 251);
    has(large.main("special/backlinks/s/hub~links~3.html"), &["/s/p249"]);
}

fn discussions() -> Wiki {
    let talk = format!(
        "## [QUESTION] Lonely\n\nx\n{ANN}\n\n## [BUG] Stuck\n\nx\n{ANN}\nBlocked-on: the *tide*\n\n\
         ## [RFC] Lively\n\nx\n{ANN}\n\n> Reply text\n> {BO}\n\n\
         ## [DECIDED] Old rule\n\nx\n— *ann · 2025-01-02*\nDecided-by: cy\nSuperseded-by: [[a.talk#new-rule]]\n\n\
         ## [DECIDED] New rule\n\nx\n{ANN}\n\n> Yes\n> {BO}\n\nDecided-by: di\nAcked-by: ed\n"
    );
    Wiki::new(&[
        ("a.md", "---\nlast_updated: 2026-04-24\n---\n[[b]]"),
        ("a.talk.md", &talk),
        ("b.md", ""),
        ("index.md", ""),
    ])
}

#[test]
fn topics_are_listed_by_status_with_what_they_wait_on() {
    let site = discussions().build();
    in_order(
        site.main("special/topics.html"),
        &["Lively", "New rule", "Lonely", "Stuck", "Old rule"],
    );
    let titles = |view: &str| {
        values(
            between(site.main(&format!("special/topics/{view}.html")), "topic-list", "</ul>"),
            "data-prefix",
        )
    };
    assert_eq!(
        [titles("unanswered"), titles("open"), titles("blocked")],
        [vec!["QUESTION"], vec!["RFC", "QUESTION"], vec!["BUG"]]
    );
    has(site.main("special/topics/blocked.html"), &["the <em>tide</em>"]);
}

#[test]
fn the_decision_log_has_decider_date_acks_and_successor() {
    let site = discussions().build();
    in_order(
        site.main("special/decisions.html"),
        &[
            "23 April 2026",
            "New rule",
            ">di<",
            ">ed<",
            "2 January 2025",
            "Old rule",
            ">cy<",
            "/a.talk#new-rule",
        ],
    );
    in_order(
        site.main("a.html"),
        &["Open topics", "Lively", "Stuck", "Lonely", "Standing decisions", "New rule"],
    );
    lacks(site.main("a.html"), &["Old rule"]);
}

#[test]
fn recent_activity_and_authors_are_newest_first() {
    let site = discussions().build();
    in_order(
        site.main("special/recent.html"),
        &["24 April 2026", "23 April 2026", "Reply text", "22 April 2026", "2 January 2025"],
    );
    has(site.main("special/authors/bo.html"), &["Lively", "New rule"]);
    lacks(site.main("special/authors/bo.html"), &["Lonely"]);
    assert_eq!(
        values(between(site.main("special/orphans.html"), "entries", "</ul>"), "href"),
        ["/a"]
    );
}

#[test]
fn a_github_wikis_sidebar_and_footer_are_used() {
    let site = Wiki::new(&[
        ("Home.md", ""),
        ("_Sidebar.md", "## Go\n* [[FAQ]]"),
        ("_Footer.md", "Fork me"),
        ("FAQ.md", ""),
    ])
    .build();
    has(site.text("index.html"), &["<li><a href=\"/faq\">FAQ</a></li>", "Fork me"]);
    lacks(site.main("special/all.html"), &["Sidebar", "Footer"]);
    lacks(site.main("special/orphans.html"), &["FAQ"]);
}
