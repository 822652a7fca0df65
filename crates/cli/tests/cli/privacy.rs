//! Nothing private reaches the output. Every private word here holds `qzx`.

use crate::support::{Wiki, has, lacks};

const POST: &str = "## [QZXPREFIX] qzxtopic\n\nqzxtalk [[kelp]] ![](qzx-talk.png)\n— *qzxauthor · 2026-04-22*\nDecided-by: qzxboss\n";

fn wiki_with(access: &str) -> Wiki {
    let plan = format!(
        "\u{FEFF}---\ntitle: Qzxtitle\n{access}\ntags: [qzxtag]\naliases: [qzxalias]\nsection: qzxsection\ncover: qzx-cover.png\n---\n\
         qzxbody [[kelp]] [[qzxwanted]] ![](qzx.png) <img src=\"qzx%20raw.png\"> ![](shared.png)"
    );
    let wiki = Wiki::new(&[
        ("plan.md", &plan),
        ("plan.talk.md", POST),
        ("qzx.png", ""),
        ("qzx-talk.png", ""),
        ("qzx-cover.png", ""),
        ("qzx raw.png", ""),
        ("qzxfolder/index.md", &format!("---\n{access}\n---\n")),
        ("qzxfolder.talk.md", POST),
        ("qzxfolder/files/unused.pdf", ""),
        ("renamed.talk.md", &format!("---\ntalk_for: plan\n---\n{POST}")),
        ("hr/README.md", &format!("---\n{access}\n---\n")),
        ("hr/index.talk.md", POST),
        ("plan.talk (conflicted copy).md", POST),
        ("draft.mdx", "qzx"),
        ("eel.md", ""),
        ("eel.talk.md", &format!("---\n{access}\n---\n{POST}")),
        ("/talkwiki.toml", "base_url = 'https://example.org'\nhosting.redirect_pages = true"),
    ]);
    wiki.start_repository();
    wiki.commit("Qzxcommitter", "2026-01-01");
    wiki.write(
        "kelp.md",
        "Public %% qzxcomment ![](qzx-comment.png) %% [[plan]] ![[plan]] [[never]] ![](shared.png)",
    );
    ["qzx-comment.png", "shared.png", "unused.png"]
        .into_iter()
        .for_each(|name| wiki.write(name, ""));
    wiki.write("eel.md", "Changed");
    wiki.commit("ann", "2026-02-01");
    wiki
}

#[test]
fn held_back_pages_leave_no_trace() {
    for access in [
        "draft: true",
        "access: private",
        "access: staff",
        "publish: false",
        "note: a: b\ndraft: perhaps",
    ] {
        let wiki = wiki_with(access);
        let run = wiki.run(&["build"]).succeeded();
        let site = wiki.dist();
        assert_eq!(site.holding("qzx"), [""; 0], "{access}");
        has(&run.stdout, &["8 held back"]);
        lacks(site.text("kelp.html"), &["What links here"]);
        assert!(
            site.has("shared.png")
                && site.has("unused.png")
                && !site.has("plan.talk.html")
                && !site.has("eel.talk.html")
        );
        assert_eq!(wiki.run(&["search", "qzxbody", "--json"]).json(), serde_json::json!([]));
    }
}

#[test]
fn a_link_to_a_private_page_is_like_a_link_to_none() {
    let wiki = Wiki::new(&[("a.md", "[[plan]] [x](plan.md#top) ![[plan]] [[plan.talk]]")]);
    wiki.run(&["build"]).succeeded();
    let without = wiki.dist();
    wiki.write("plan.md", "---\ndraft: true\n---\nText");
    has(&wiki.run(&["build"]).succeeded().stderr, &["`pages/plan.md` is held back"]);
    assert!(wiki.dist() == without);
}

#[test]
fn private_includes_them_marked_and_the_next_build_removes_them() {
    let wiki = wiki_with("access: private");
    wiki.run(&["build", "--private"]).succeeded();
    let site = wiki.dist();
    has(site.text("plan.html"), &["qzxbody", "Not published", "noindex"]);
    has(site.text("plan.talk.html"), &["qzxtalk", "Not published"]);
    lacks(site.text("kelp.html"), &["Not published", "qzxcomment"]);
    has(site.text("_headers"), &["X-Robots-Tag: noindex"]);
    assert!(site.has("qzx.png"));
    wiki.run(&["build"]).succeeded();
    assert_eq!(wiki.dist().holding("qzx"), [""; 0]);
}
