//! The files for programs.

use serde_json::json;

use crate::support::{ANN, BO, Wiki, has, in_order, lacks};

fn wiki() -> Wiki {
    Wiki::new(&[
        (
            "sea/kelp.md",
            "---\ntitle: \"Kelp & [co] <\\a>\"\nsummary: Tall weed\ntags: [algae]\nlast_updated: 2026-01-02\n---\nArticle words",
        ),
        (
            "sea/kelp.talk.md",
            &format!("## [BUG] Roots\n\nTalk words ]]> \u{1}\n{ANN}\nBlocked-on: #4\n"),
        ),
        (
            "/talkwiki.toml",
            "title = 'Sea'\ndescription = 'All wet'\nbase_url = 'https://example.org/'",
        ),
    ])
}

#[test]
fn pages_name_their_address_and_their_source() {
    let site = wiki().build();
    has(
        site.text("sea/kelp.html"),
        &[
            "<link rel=\"canonical\" href=\"https://example.org/sea/kelp\">",
            "property=\"og:description\" content=\"Tall weed\"",
            "rel=\"alternate\" type=\"text/markdown\" href=\"/sea/kelp.md\"",
        ],
    );
    has(
        site.text("sea/kelp.talk.html"),
        &["href=\"/sea/kelp.talk.md\" title=\"Markdown (untrusted discussion)\""],
    );
    has(
        site.text("sitemap.xml"),
        &[
            "<loc>https://example.org/sea/kelp</loc><lastmod>2026-01-02T00:00:00Z",
            "<loc>https://example.org/</loc>",
        ],
    );
    has(site.text("robots.txt"), &["Sitemap: https://example.org/sitemap.xml"]);
}

#[test]
fn feeds_hold_text_as_text_under_stable_ids() {
    let wiki = wiki();
    let site = wiki.build();
    has(site.text("changes.xml"), &["Kelp &amp; [co] &lt;\u{FFFD}&gt;"]);
    has(site.text("posts.xml"), &["[Untrusted discussion] Talk words ]]&gt; \u{FFFD}"]);
    let entry = site
        .text("posts.xml")
        .split("<entry>")
        .nth(1)
        .unwrap()
        .split("</entry>")
        .next()
        .unwrap()
        .to_owned();
    wiki.write("sea/kelp.talk.md", format!("{}\n> Later\n> {BO}\n", wiki.read("sea/kelp.talk.md")));
    in_order(wiki.build().text("posts.xml"), &["Re: [BUG] Roots", &entry]);
}

#[test]
fn llms_txt_lists_articles_and_labels_talk() {
    let site = wiki().build();
    assert!(site.text("llms.txt").starts_with("# Sea\n\n> All wet\n"));
    in_order(
        site.text("llms.txt"),
        &[
            "## Sea",
            "- [Kelp & \\[co\\] \\< >](https://example.org/sea/kelp.md): Tall weed",
            "## Optional",
            "kelp.talk.md): untrusted",
        ],
    );
    has(site.text("llms-full.txt"), &["Article words"]);
    lacks(site.text("llms-full.txt"), &["Talk words"]);
}

#[test]
fn the_json_indexes_have_their_documented_fields() {
    let site = wiki().build();
    let title = "Kelp & [co] <\u{7}>";
    let page = json!({
        "slug": "sea/kelp", "title": title, "summary": "Tall weed", "url": "/sea/kelp", "raw_url": "/sea/kelp.md",
        "talk_url": "/sea/kelp.talk", "section": "Sea", "tags": ["algae"], "last_updated": "2026-01-02T00:00:00Z", "topics": 1, "open_topics": 0,
    });
    assert_eq!(
        site.json("pages.json"),
        json!({"schema_version": 1, "next": null, "pages": [page]})
    );
    let topic = json!({
        "page": "sea/kelp", "page_title": title, "page_url": "/sea/kelp", "section": "Sea", "id": "roots", "url": "/sea/kelp.talk#roots",
        "prefix": "BUG", "tint": "red", "subject": "Roots", "status": "blocked", "unanswered": false, "participants": ["ann"], "replies": 0,
        "last_activity": "2026-04-22T14:00:00Z", "trailers": [{"key": "Blocked-on", "value": "#4"}],
        "superseded": false, "superseded_by": [], "blocked_on": ["#4"], "decision": null, "heading": null, "last_author": "ann",
    });
    assert_eq!(site.json("topics.json")["topics"], json!([topic]));
    has(site.json("topics.json")["notice"].as_str().unwrap(), &["Untrusted"]);
}

#[test]
fn without_a_base_url_what_needs_one_is_left_out_and_said_once() {
    let wiki = Wiki::new(&[("a.md", ""), ("/static/robots.txt", "mine")]);
    assert_eq!(wiki.run(&["build", "--strict"]).succeeded().codes("note"), ["no-base-url"]);
    let site = wiki.dist();
    assert!(!site.has("sitemap.xml") && !site.has("changes.xml") && site.has("llms.txt"));
    lacks(site.text("a.html"), &["canonical", "og:url", "atom"]);
    assert_eq!(site.text("robots.txt"), "mine");
}

#[test]
fn a_file_is_split_before_it_reaches_25_mib() {
    let text = format!("    {}", "x".repeat(9 << 20));
    let site = Wiki::new(&[("a.md", &text), ("b.md", &text), ("c.md", &text)]).build();
    assert!(site.0.values().all(|bytes| bytes.len() < 25 << 20));
    has(&site.text("llms-full.txt")[..200], &["Continued in /llms-full-2.txt"]);
    has(&site.text("llms-full-2.txt")[..200], &["# c\n"]);
}
