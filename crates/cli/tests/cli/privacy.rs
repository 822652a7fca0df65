//! Nothing private reaches the output. Every private word here holds `qzx`.

use crate::support::{ANN, Wiki, has, lacks, run};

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
        ("draft.qmd", "qzx"),
        ("plan.mdx", "qzx"),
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
        has(&run.stdout, &["9 held back"]);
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

#[test]
fn what_is_named_after_a_held_back_page_is_held_back() {
    let wiki = Wiki::new(&[
        ("A.md", "---\naccess: private\n---\n"),
        ("a.talk/1.md", "hush"),
        ("a.talk/deep/2.txt", "hush"),
        ("a.talk.2024.md", "hush"),
        ("a.assets/notes.md", "hush"),
        ("a_files/1.png", "hush"),
        ("a.pdf", "hush"),
        ("b/index.md", "---\ndraft: true\n---\n"),
        ("b.talk/1.md", "hush"),
        ("a.js/intro.md", "![](../a.png)"),
        ("a.png", "used"),
        ("c.md", ""),
        ("c.talk/1.md", ""),
        ("c.talk.md", ""),
    ]);
    let site = wiki.build();
    assert_eq!(site.holding("hush"), [""; 0]);
    assert!(site.has("a.js/intro.html") && site.has("a.png") && site.has("c.talk/1.html"));
    wiki.run(&["build", "--private"]).succeeded();
    has(wiki.dist().main("a.talk/1.html"), &["Not published"]);
    assert!(wiki.dist().has("a.talk/deep/2.txt"));
}

#[test]
fn no_file_is_copied_whose_front_matter_holds_it_back() {
    let draft = "---\ndraft: true\n---\nhush ![](only.png)";
    let wiki = Wiki::new(&[
        ("index.md", "[b](b.rmd) [c](c.qmd)"),
        ("b.rmd", draft),
        ("b.talk.md", &format!("## hush\n\nhush\n{ANN}\n")),
        ("only.png", "hush"),
        ("c.qmd", "---\ntitle: Open\n---\n"),
        ("d.html", "+++\npassword = \"hush\"\n+++\n"),
        ("/static/e.md", draft),
        ("/static/data.yml", "---\naccess: read\n"),
    ]);
    wiki.write(
        "f.txt",
        Vec::from_iter(format!("\u{FEFF}{draft}").encode_utf16().flat_map(u16::to_le_bytes)),
    );
    let (site, run) = wiki.build_warning(&["missing-page"]);
    has(&run.stderr, &["`pages/b.rmd` is held back"]);
    assert_eq!(site.holding("hush"), [""; 0]);
    assert!(site.has("c.qmd") && site.has("data.yml") && !site.has("f.txt"));
    wiki.run(&["build", "--private"]).succeeded();
    assert_eq!(wiki.dist().text("b.rmd"), draft);
}

#[test]
fn other_tools_keys_hold_a_page_back_and_say_why() {
    let wiki = Wiki::new(&[(
        "open.md",
        "---\npassword:\nstatus: Draft\nshare: false\ndg-publish: true\nunpublished: false\n---\n",
    )]);
    let keys = [
        "password: hush",
        "Password: 1234",
        "dg-publish: false",
        "isDraft: true",
        "visibility: members",
        "public: no",
        "encrypt: true",
        "_build: {render: never}",
        "permalink: false",
        "params: {password: hush}",
        "status: private",
    ];
    for (number, line) in keys.iter().enumerate() {
        wiki.write(&format!("{number}.md"), format!("---\n{line}\n---\nhush"));
    }
    for (name, header) in [
        ("json.md", "{\"draft\": true}"),
        ("logseq.md", "public:: false"),
        ("emacs.org", "#+DRAFT: true"),
    ] {
        wiki.write(name, format!("{header}\n\nhush"));
    }
    wiki.write("misplaced.md", "<!-- a -->\n---\npassword: x\n---\nhush");
    let (site, run) = wiki.build_warning(&["unclear-access"]);
    assert_eq!(site.holding("hush"), [""; 0]);
    assert!(site.has("open.html"));
    keys.iter()
        .for_each(|line| has(&run.stderr, &[&format!("`{}`", line.split(':').next().unwrap())]));
    lacks(&run.stderr, &["hush", "1234"]);
}

#[test]
fn an_unlisted_page_is_published_and_named_nowhere() {
    let wiki = Wiki::new(&[
        ("g/open.md", ""),
        ("g/quiet.talk.old.md", "quiet"),
        (
            "g/quiet.md",
            "---\nunlisted: true\ntags: [quiet]\nlast_updated: 2026-01-01\n---\nquiet [[open]] [[quieter]]",
        ),
        (
            "g/quiet.talk.md",
            "## quiet\n\nquiet\n— *quiet · 2026-04-22T14:00Z*\nDecided-by: quiet\n",
        ),
        ("g/index.md", "---\nhidden: true\ntitle: quiet\n---\nquiet"),
        ("/talkwiki.toml", "base_url = \"https://example.org\""),
    ]);
    let (site, _) = wiki.build_warning(&["missing-page"]);
    assert_eq!(
        site.holding("quiet"),
        [
            "g.html",
            "g.md",
            "g/quiet.html",
            "g/quiet.md",
            "g/quiet.talk.html",
            "g/quiet.talk.md",
            "g/quiet.talk.old.html",
            "g/quiet.talk.old.md"
        ]
    );
    has(site.text("g/quiet.html"), &["noindex", "tab-talk"]);
    lacks(site.text("g/quiet.talk.html"), &["/special/authors/quiet"]);
}

#[test]
fn workers_builds_refuses_a_private_site() {
    let wiki = Wiki::new(&[("a.md", "")]);
    run(wiki.command(&["build", "--private"]).env("WORKERS_CI", "1")).failed(&["allow_private"]);
}

#[test]
fn a_new_topic_on_a_public_page_is_not_pointed_to_a_private_one() {
    let private = "---\nprivate: true\n---\n";
    let talk = format!("## Keep backups for ninety days\n\nWhy\n{ANN}\n");
    let wiki =
        Wiki::new(&[("a.md", "A"), ("p.md", private), ("q.md", private), ("p.talk.md", &talk)]);
    let post = |page| {
        wiki.talk(&format!("new {page} Keep_backups_for_ninety_days -m Text --author bo"))
            .succeeded()
            .stderr
    };
    has(&post("q"), &["p.talk#"]);
    lacks(&post("a"), &["p.talk#", "q.talk#"]);
}
