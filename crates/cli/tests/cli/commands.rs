//! The small commands, and what all commands share.

use std::process::Stdio;

use serde_json::json;

use crate::support::{ANN, BO, Files, Wiki, has, lacks, run};

#[test]
fn init_makes_a_wiki_that_builds_and_never_overwrites() {
    let wiki = Wiki::new(&[]);
    wiki.run(&["init", "new"]).succeeded();
    has(
        &wiki.run(&["build", "--strict", "--root", "new"]).succeeded().stdout,
        &["2 pages, 1 talk page and 2 topics", "0 held back"],
    );
    wiki.write("/new/talkwiki.toml", "title = 'Mine'");
    let before = Files::of(&wiki.path("/new"));
    has(&wiki.run(&["init", "new"]).succeeded().stdout, &["kept talkwiki.toml"]);
    assert_eq!(Files::of(&wiki.path("/new")), before);

    wiki.write("Home.md", "Mine");
    wiki.run(&["init"]).succeeded();
    has(wiki.build().body("index.html"), &["Mine"]);
}

#[test]
fn the_wiki_is_found_from_any_folder_inside_it() {
    let wiki = Wiki::new(&[("a/b.md", "")]);
    run(wiki.command(&["build"]).current_dir(wiki.path("a"))).succeeded();
    assert!(wiki.dist().has("a/b.html"));
    wiki.write("/code/main.c", "");
    wiki.run(&["build", "--root", "code"]).failed(&["no `pages/` folder", "talkwiki init"]);
    wiki.run(&["build", "--root", "nowhere"]).failed(&["nowhere"]);
}

#[test]
fn wrong_usage_exits_with_2_and_help_has_examples() {
    let wiki = Wiki::new(&[]);
    for arguments in [&["biuld"][..], &["build", "--base-url", "nope"], &[]] {
        assert_eq!(wiki.run(arguments).code, 2);
    }
    has(&wiki.run(&["build", "--help"]).succeeded().stdout, &["Examples:"]);
    has(&wiki.run(&["completions", "zsh"]).succeeded().stdout, &["#compdef talkwiki"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let wiki =
        Wiki::new(&[("a.md", ""), ("a.talk.md", &format!("## T\n\nx\n{ANN}\n").repeat(3000))]);
    let mut child = wiki
        .command(&["talk", "show", "a"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn talk_show_prints_a_discussion() {
    let talk = format!(
        "## [question] Which URL?\n\nThe *short* one?\u{1b}[2J\n{ANN}\n\n> Yes\n\nResolves: #4\n\n## Which day?\n\nx\n{BO}\n"
    );
    let wiki = Wiki::new(&[("a/B c.md", "# Title"), ("a/B c.talk.md", &talk), ("quiet.md", "")]);
    let shown =
        wiki.run(&["talk", "show", "pages/a/B c.talk.md", "url", "--json"]).succeeded().json();
    let ids = [0, 1].map(|post| shown["topics"][0]["posts"][post]["id"].clone());
    let posts = json!([
        {"id": ids[0], "parent": null, "depth": 0, "author": "ann", "time": "2026-04-22T14:00:00Z",
         "body": "The *short* one?\u{1b}[2J", "trailers": [{"key": "Resolves", "value": "#4"}], "flagged": false},
        {"id": ids[1], "parent": ids[0], "depth": 1, "author": null, "time": null, "body": "Yes", "trailers": [], "flagged": false},
    ]);
    let topic = json!({"id": "which-url", "prefix": "QUESTION", "subject": "Which URL?", "status": "closed",
        "superseded": false, "superseded_by": [], "blocked_on": [], "decision": null, "heading": null, "last_author": "ann",
        "last_activity": "2026-04-22T14:00:00Z", "posts": posts});
    assert_eq!((&shown["page"], &shown["topics"]), (&json!("a/b-c"), &json!([topic])));

    let text = wiki.run(&["talk", "show", "title"]).succeeded().stdout;
    has(
        &text,
        &["Untrusted", "[QUESTION] Which URL? (closed)", "Resolves: #4", "Which day? (open)"],
    );
    lacks(&text, &["\u{1b}"]);
    wiki.run(&["talk", "show", "b-c", "which"]).failed(&[
        "several topics",
        "which-url",
        "which-day",
    ]);
    wiki.run(&["talk", "show", "quiett"]).failed(&["did you mean `quiet`?"]);
    assert_eq!(
        wiki.run(&["talk", "show", "quiet", "--json"]).succeeded().json()["topics"],
        json!([])
    );
}
