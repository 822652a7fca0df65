//! What covers a file: `why`, the notices on a pull request, and decision records.

use serde_json::Value;

use crate::support::mcp::Client;
use crate::support::{ANN, BO, Wiki, has, in_order, lacks, run};

fn decided(subject: &str, trailers: &str) -> String {
    format!("## {subject}\n\nBecause.\n{ANN}\nDecided-by: ann\n{trailers}\n")
}

fn addresses(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item["address"].as_str().unwrap()).collect()
}

fn project() -> Wiki {
    let talk = [
        decided("Inherited", ""),
        decided("Exact", "Applies-to: src/db/pool.rs\n"),
        decided("Elsewhere", "Applies-to: web/**/*.{js,css}, __init__.py\n"),
        decided("Old", "Superseded-by: [[db.talk#exact]]\n"),
        format!("## Open\n\nWhy?\n{BO}\n\n## Closed\n\nx\n{BO}\nCloses: #1\n"),
    ];
    let wiki = Wiki::new(&[
        ("/talkwiki.toml", "repository = 'https://github.com/o/r'"),
        ("/src/db/pool.rs", ""),
        ("/src/main.rs", ""),
        ("/web/a/b.js", ""),
        ("/__init__.py", ""),
        ("db.md", "---\nsources: [src/db, 'https://example.org/paper', Smith 2020]\n---\n"),
        ("db.talk.md", &talk.concat()),
        ("all.md", "---\nsources: src/**/*.rs\n---\n"),
        ("all.talk.md", &decided("Wide", "")),
        ("a/linked.md", "[main](../../src/main.rs#L3) ![logo](../../web/a/b.js)"),
        ("hosted.md", "See https://github.com/o/r/blob/main/src/main.rs."),
        ("secret.md", "---\ndraft: true\nsources: [src]\n---\n"),
        ("secret.talk.md", &decided("Qzx", "")),
    ]);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    wiki
}

#[test]
fn why_gives_what_stands_for_a_file_with_the_most_specific_first() {
    let wiki = project();
    let why = |path: &str| wiki.run(&["why", path, "--json"]).succeeded().json();
    let pool = why("src/db/pool.rs");
    assert_eq!(
        addresses(&pool["decisions"]),
        ["db.talk#exact", "db.talk#inherited", "all.talk#wide"]
    );
    assert_eq!(addresses(&pool["open_topics"]), ["db.talk#open"]);
    assert_eq!(addresses(&pool["pages"]), ["db", "all"]);
    assert_eq!(addresses(&why("src/main.rs")["pages"]), ["a/linked", "hosted", "all"]);
    for path in ["web", "web/new/page.css", "__init__.py"] {
        let found = why(path);
        assert_eq!(addresses(&found["decisions"]), ["db.talk#elsewhere"], "{path}");
        assert_eq!(addresses(&found["pages"]), [""; 0], "{path}");
    }
    assert_eq!(addresses(&why("pages/all.md")["decisions"]), ["all.talk#wide"]);
    for path in [
        "pool.rs",
        "../db/./pool.rs",
        "src/db/pool.rs",
        wiki.path("/src/db/pool.rs").to_str().unwrap(),
    ] {
        let from_inside =
            run(wiki.command(&["why", path, "--json"]).current_dir(wiki.path("/src/db")));
        assert_eq!(from_inside.succeeded().json(), pool, "{path}");
    }
    wiki.run(&["why", "../x"]).failed(&["outside the repository"]);
    has(
        wiki.build().main("db.talk.html"),
        &["<code>web/**/*.{js,css}</code>, <code>__init__.py</code>"],
    );
}

#[test]
fn a_private_decision_is_hinted_at_and_shown_only_on_request() {
    let wiki = project();
    let public = wiki.run(&["why", "src/main.rs"]).succeeded();
    lacks(&(public.stdout + &public.stderr), &["Qzx", "secret"]);
    has(&public.stderr, &["--private"]);
    has(&wiki.run(&["why", "src/main.rs", "--private"]).stdout, &["│ Qzx"]);
}

#[test]
fn deciding_again_replaces_what_a_decision_applies_to() {
    let wiki = project();
    let covers = |path: &str| wiki.run(&["why", path]).stdout.contains("db.talk#open (decided");
    has(
        &wiki.talk("decide db open -m Yes --applies-to wbe/**").succeeded().stderr,
        &["missing-source"],
    );
    wiki.talk("decide db open --applies-to web/** --applies-to src/main.rs").succeeded();
    has(&wiki.read("db.talk.md"), &["Applies-to: `web/**`, `src/main.rs`\n"]);
    assert_eq!(
        ["web/a/b.js", "src/main.rs", "wbe/x", "src/db/pool.rs"].map(covers),
        [true, true, false, false]
    );
    lacks(&wiki.run(&["check", "--strict"]).succeeded().stderr, &["missing-source"]);
}

#[test]
fn a_branch_meets_the_decisions_for_what_it_changes() {
    let wiki = project();
    wiki.git(&["switch", "-qc", "work"]);
    wiki.git(&["mv", "src/db/pool.rs", "moved.rs"]);
    wiki.commit("ann", "2026-02-01");
    wiki.write("/web/é, new.js", "");
    let why = wiki.run(&["why", "--base", "main", "--json"]).succeeded().json();
    assert_eq!(why["paths"], serde_json::json!(["moved.rs", "src/db/pool.rs", "web/é, new.js"]));
    let notices = wiki.run(&["check", "--base", "main", "--format", "github"]).succeeded().stdout;
    has(
        &notices,
        &[
            "::notice file=src/db/pool.rs,title=3 standing decisions::Exact: Because. (db.talk#exact)%0AInherited",
            "::notice file=web/é%2C new.js,title=1 standing decision::Elsewhere",
        ],
    );
    lacks(&notices, &["Qzx", "file=moved.rs"]);
    wiki.run(&["why", "--base", "nowhere"]).failed(&["no revision `nowhere`"]);
}

#[test]
fn decision_records_count_with_their_status_date_and_successor() {
    let nygard = |title: &str, date: &str, status: &str| {
        format!(
            "---\nsources: [src]\n---\n# {title}\n\nDate: {date}\n\n## Status\n\n{status}\n\n## Decision\n\nQueue {title}.\n"
        )
    };
    let wiki = Wiki::new(&[
        ("/src/a.rs", ""),
        ("adr/0001-a.md", &nygard("Files", "2024-01-01", "Superseded by [two](0002-b.md)")),
        ("adr/0002-b.md", &nygard("Redis", "2024-05-01", "Superseded by ADR-3")),
        (
            "adr/0003-c.md",
            &nygard("<Postgres> & co", "2024-03-01", "Accepted").replace("<P", "\\<P"),
        ),
        (
            "adr/0004-d.md",
            "---\nstatus: rejected\ndate: 2023-01-01\nsources: src\n---\n# Kafka\n## Decision Outcome\nNo queue.",
        ),
        (
            "adr/0005-e.md",
            "---\nstatus: draft\nsources: src\n---\n# Pigeons\n## Decision Outcome\nQueue them.",
        ),
    ]);
    let why = wiki.run(&["why", "src/a.rs", "--json"]).succeeded().json();
    assert_eq!(addresses(&why["decisions"]), ["adr/0003-c"]);
    assert_eq!(why["decisions"][0]["date"], "2024-03-01");
    let hits = wiki.run(&["search", "queue", "--json"]).succeeded().json();
    let hit =
        |page: &str| hits.as_array().unwrap().iter().position(|hit| hit["page"] == page).unwrap();
    assert_eq!(hits[hit("adr/0002-b")]["superseded_by"][0]["page"], "adr/0003-c");
    assert_eq!(
        ["adr/0004-d", "adr/0005-e"].map(|page| &hits[hit(page)]["status"]),
        ["rejected", "proposed"]
    );
    assert_eq!(
        wiki.run(&["search", "queue", "--status", "decided", "--json"])
            .json()
            .as_array()
            .unwrap()
            .len(),
        1
    );
    for theme in ["default", "plain"] {
        wiki.run(&["build", "--strict", "--theme", theme]).succeeded();
        let site = wiki.dist();
        let log = site.main("special/decisions.html");
        in_order(
            log,
            &[
                "&lt;Postgres&gt; &amp; co</a>",
                "Redis",
                "Superseded by",
                "adr/0003-c",
                "Files",
                "Kafka",
            ],
        );
        has(log, &["Accepted", "Rejected", "2024-03-01"]);
        lacks(log, &["Pigeons", "<Postgres>"]);
        has(site.main("adr/0004-d.html"), &["Rejected"]);
    }
}

#[test]
fn the_handbook_tells_an_agent_of_a_decision_before_it_changes_a_file() {
    let wiki = Wiki::example("handbook");
    let instructions = wiki.read("/AGENTS.md");
    has(&instructions, &["talkwiki why PATH"]);
    wiki.run(&["init"]).succeeded();
    assert_eq!(
        wiki.read("/AGENTS.md"),
        instructions,
        "run `talkwiki init` in a copy of the example"
    );
    let first = |path| wiki.run(&["why", path, "--json"]).json()["decisions"][0]["title"].take();
    assert_eq!(first("ops/backups.toml"), "Keep snapshots for 90 days");
    assert_eq!(first("services/store/schema.sql"), "Store levels as whole millimetres");
    wiki.start_repository();
    wiki.commit("ann", "2026-05-12");
    assert_eq!(wiki.run(&["check", "--strict"]).succeeded().codes("note"), ["stale-page"]);
}

#[test]
fn a_repeated_topic_is_posted_and_its_writer_is_told_of_the_other() {
    for (subject, other) in [
        ("How long do we keep snapshots?", Some("backups.talk#keep-snapshots-for-90-days")),
        (
            "Storing the level as a float",
            Some("architecture.talk#store-levels-as-whole-millimetres"),
        ),
        ("Should the feed require keys?", Some("decisions/0003-api-keys")),
        ("Paint the boat shed", None),
        ("Add a glossary entry for neap tides", None),
    ] {
        let [by_command, by_tool] = [(); 2].map(|()| Wiki::example("handbook"));
        let run = by_command
            .run(&["talk", "new", "glossary", subject, "-m", "x", "--author", "a"])
            .succeeded();
        has(&by_command.read("glossary.talk.md"), &[subject]);
        let first = run.stderr.lines().find_map(|line| line.strip_prefix("- engineering/"));
        assert_eq!(first.and_then(|line| line.split(' ').next()), other, "{}", run.stderr);
        assert_eq!(
            first.is_some_and(|line| line.contains("(decided") || line.contains("(rejected")),
            other.is_some()
        );

        // The command reads only a part of the wiki, and must find what all of it gives.
        let post = serde_json::json!({"page": "glossary", "subject": subject, "body": "x"});
        let result =
            Client::start(&mut by_tool.command(&["mcp"])).call("post_topic", post).unwrap();
        let similar = addresses(&result["similar"]);
        assert_eq!(run.stderr.lines().filter(|line| line.starts_with("- ")).count(), similar.len());
        has(&run.stderr, &similar);
    }
}

#[test]
fn init_keeps_one_block_in_an_agents_file_and_changes_nothing_else() {
    let own = b"# R\xE8gles\r\n\r\nUse tabs, s'il vous pla\xEEt.";
    let wiki = Wiki::new(&[("a.md", "")]);
    wiki.write("/AGENTS.md", own);
    wiki.run(&["init"]).succeeded();
    let first = std::fs::read(wiki.path("/AGENTS.md")).unwrap();
    assert!(first.starts_with(own));
    has(
        &String::from_utf8_lossy(&first),
        &["\r\n\r\n<!-- talkwiki:begin -->\r\n", "talkwiki why PATH"],
    );
    has(&wiki.run(&["init"]).succeeded().stdout, &["kept AGENTS.md"]);
    assert_eq!(std::fs::read(wiki.path("/AGENTS.md")).unwrap(), first);

    wiki.write(
        "/AGENTS.md",
        "Before\n<!-- talkwiki:begin -->\nOutdated\n<!-- talkwiki:end -->\nAfter\n",
    );
    wiki.run(&["init"]).succeeded();
    let text = wiki.read("/AGENTS.md");
    assert!(
        text.starts_with("Before\n<!-- talkwiki:begin -->\n## ")
            && text.ends_with("end -->\nAfter\n")
    );
    lacks(&text, &["Outdated"]);

    wiki.write("/AGENTS.md", "<!-- talkwiki:begin -->\nMine\n");
    wiki.run(&["init"]).failed(&["talkwiki:end"]);
    assert_eq!(wiki.read("/AGENTS.md"), "<!-- talkwiki:begin -->\nMine\n");
}
