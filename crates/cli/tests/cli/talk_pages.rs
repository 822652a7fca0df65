//! Talk pages as HTML.

use crate::support::{ANN, BO, Wiki, between, has, in_order, lacks, values};

fn page(talk: &str) -> String {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("a.talk.md", talk),
        ("/talkwiki.toml", "trust_html = true\nrepository = 'https://git.example.org/o/r'"),
    ]);
    wiki.run(&["build"]).succeeded();
    wiki.dist().main("a.talk.html").to_owned()
}

/// The rendered text of a topic's one post.
fn post(body: &str) -> String {
    between(
        &page(&format!("## T\n\n{body}\n{ANN}\n")),
        "<div class=\"prose\" dir=\"auto\">",
        "</article>",
    )
    .to_owned()
}

#[test]
fn topics_and_posts_are_marked_up() {
    let html = page(&format!(
        "Intro\n\n## [bug] *One*\n\na\n{ANN}\n\n> b\n> {BO}\n\n> c\n\nFixes: x\n\n## [Odd] Two\n\nd\n— *cy · soon*\n"
    ));
    assert_eq!(values(&html, "data-status"), ["closed", "open"]);
    assert_eq!(values(&html, "data-prefix"), ["BUG", "ODD"]);
    assert_eq!(values(&html, "data-depth"), ["0", "1", "1", "0"]);
    has(
        &html,
        &[
            "Intro",
            "tint-red\">BUG",
            "tint-neutral\">ODD",
            "<em>One</em>",
            "unsigned",
            ">soon<",
            "title=\"1 open topic\"",
        ],
    );
    has(
        &html,
        &[
            "<time datetime=\"2026-04-23T09:05:00Z\">23 April 2026, 09:05 UTC</time>",
            "<dt>Fixes</dt>",
        ],
    );
}

#[test]
fn raw_html_and_hidden_text_are_shown_even_when_articles_are_trusted() {
    let html = post(
        "<script>x()</script>\n\n<!-- psst -->\n\n<b class=\"badge\">**Closed**</b> %% aside %%\n\n[//]: # (unseen)\n\n```sh and more\n```\n\n[^n]: orphan",
    );
    has(
        &html,
        &[
            "&lt;script&gt;x()",
            "&lt;!-- psst --&gt;",
            "&lt;b class=",
            "<strong>Closed</strong>",
            "%% aside %%",
            "unseen",
            "and more",
            "orphan",
        ],
    );
    lacks(&html, &["<script", "<!--", "<b "]);
    has(&post("| a |\n|---|\n| 1 | extra |\n"), &["<td>1 | extra |</td>"]);
    lacks(
        &page(
            "## <img src=x onerror=y>\n\nCloses: <img src=x onerror=y>\n— *<img src=x> · 2026-01-01*\n",
        ),
        &["<img"],
    );
    lacks(&post("$\\phantom{x}$ $a\\label{tw:main}$ $a % hidden$"), &["<math"]);
}

#[test]
fn only_safe_links_are_live() {
    let html = post(
        "[a](javascript:x()) [b](DATA:text/html,x) <vbscript:x> [c](https://e.org) [d](mailto:a@e.org) [e](a.md) ![f](https://e.org/f.png) ![[a]]",
    );
    assert_eq!(
        values(&html, "href"),
        ["https://e.org", "mailto:a@e.org", "/a", "https://e.org/f.png", "/a"]
    );
    assert_eq!(values(&html, "rel"), ["nofollow ugc"; 3]);
    has(&html, &["[a](javascript:x())"]);
    lacks(&html, &["<img", "embed"]);
}

#[test]
fn a_post_cannot_change_another_or_take_an_id() {
    let html = page(&format!(
        "## T\n\n[x] y[^1] *z\n\n[^1]: mine\n{ANN}\n\n> # T\n> [x]: https://evil.example\n> q[^1]*\n>\n> [^1]: theirs\n> {BO}\n"
    ));
    in_order(
        &html,
        &["<p>[x] y", "*z", "mine", "<h3>T</h3>", "[x]: https://evil.example", "theirs"],
    );
    let mut ids = values(&html, "id");
    let count = ids.len();
    ids.sort_unstable();
    ids.dedup();
    assert_eq!(ids.len(), count);
}

#[test]
fn trailer_values_link_to_issues_commits_pages_and_topics() {
    let html = page(&format!(
        "## Old way\n\nx\n{ANN}\nFixes: #12, 4e1f09ab and 20260422\nAcked-by: [[a]] https://e.org/1\nSuperseded-by: New way\n\n## New way\n"
    ));
    let repository = "https://git.example.org/o/r";
    let expected = [
        &format!("{repository}/issues/12"),
        &format!("{repository}/commit/4e1f09ab"),
        "/a",
        "https://e.org/1",
        "#new-way",
    ];
    assert_eq!(values(between(&html, "<dl", "</dl>"), "href"), expected);
    has(&html, &["Superseded by"]);
}

#[test]
fn the_handbook_shows_every_prefix_status_and_trailer() {
    let site = Wiki::example("handbook").build();
    let all: String = site
        .0
        .keys()
        .filter(|path| path.ends_with(".talk.html"))
        .map(|path| site.text(path))
        .collect();
    for prefix in ["QUESTION", "PROPOSAL", "BUG", "TODO", "DECIDED", "RFC"] {
        has(&all, &[&format!("data-prefix=\"{prefix}\"")]);
    }
    for status in talkwiki_parser::talk::Status::ALL {
        has(&all, &[&format!("data-status=\"{}\"", status.name())]);
    }
    let talk_files = site.0.keys().filter(|path| path.ends_with(".talk.md"));
    let written: String = talk_files.map(|path| site.text(path)).collect();
    let is_for_people = |key: &&str| !key.ends_with("-post") && *key != "Inbox-cleared";
    for key in talkwiki_parser::talk::Trailer::keys().filter(is_for_people) {
        has(&written, &[&format!("{key}: ")]);
    }
    has(&all, &["<dt>Agreed by</dt>", "<dt>Closes</dt>"]);
    lacks(&all, &["-by</dt>", "-on</dt>"]);
    has(&all, &["tint-pink\">ANNOUNCE"]);
}
