//! Importing what agents log, again and again.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::conversations::{chat, counts, home, import, log, page_of, pages};
use crate::support::{Wiki, between, has, in_order, lacks, values};

fn texts(wiki: &Wiki) -> Vec<String> {
    let exported = wiki.run(&["export", "--format", "json"]).succeeded().json();
    let messages =
        exported.as_array().unwrap().iter().flat_map(|one| one["messages"].as_array().unwrap());
    let shown = |message: &Value| {
        format!(
            "{}{}",
            if message["branch"] == true { "branch: " } else { "" },
            message["text"].as_str().unwrap()
        )
    };
    messages.map(shown).collect()
}

#[test]
fn a_page_of_the_first_release_gains_what_it_lacked_and_keeps_its_anchors() {
    let page =
        include_str!("fixtures/released-session.md").replace("\"Now paint it\"", "\"/clear\"");
    let wiki = Wiki::new(&[("conversations/old.md", &page)]);
    let anchors = || {
        Vec::from_iter(
            values(wiki.build().main("conversations/old.html"), "id")
                .into_iter()
                .map(str::to_owned),
        )
    };
    let (before, session) = (anchors(), include_str!("fixtures/released-session.jsonl"));
    assert_eq!(counts(&import(&wiki, session, &["--public"])), [0, 1, 0, 0]);
    assert_eq!(
        texts(&wiki),
        [
            "/clear",
            "Scrape the hull",
            "Only below the waterline",
            "[Request interrupted by user]",
            "Now paint it"
        ]
    );
    has(
        &wiki.read("conversations/old.md"),
        &["title: \"Scrape the hull\"", "import_project: \"boat\"", "## System"],
    );
    assert!(before.iter().all(|anchor| anchors().contains(anchor)));
    assert_eq!(counts(&import(&wiki, session, &["--public"])), [0, 0, 1, 0]);
}

#[test]
fn an_export_in_another_format_is_a_duplicate() {
    let idless = r#"{"type": "response_item", "payload": {"role": "user", "content": "Depth?"}}"#;
    for input in [idless.to_owned(), log("s", "/boat", &["Depth?", "Four."])] {
        let wiki = home();
        import(&wiki, input, &[]);
        for format in ["openai-chat", "markdown", "cmf"] {
            let exported = wiki.run(&["export", "--format", format]).succeeded().stdout;
            assert_eq!(counts(&import(&wiki, exported, &[])), [0, 0, 1, 0], "{format}");
        }
    }
}

#[test]
fn private_text_never_joins_a_public_page_on_a_guess() {
    let (wiki, long) = (home(), chat(&["Hi", "Hello", "Unannounced"]));
    import(&wiki, chat(&["Hi", "Hello"]), &["--public"]);
    assert_eq!(counts(&import(&wiki, &long, &[])), [1, 0, 0, 0]);
    assert_eq!(counts(&import(&wiki, &long, &["--on-duplicate", "replace"])), [0, 0, 1, 0]);
    assert!(wiki.build().holding("unannounced").is_empty());
    has(&wiki.run(&["search", "unannounced"]).stderr, &["--private"]);
    has(&wiki.run(&["search", "--private", "unannounced"]).stdout, &["Unannounced"]);
}

#[test]
fn a_subagents_log_needs_all_and_has_both_roles() {
    let (wiki, input) = (
        home(),
        log("s", "/boat", &["Find it", "Found"]).replace("\"cwd\"", "\"isSidechain\":true,\"cwd\""),
    );
    has(&page_of(&import(&wiki, &input, &[])), &["subagent", "--all"]);
    in_order(
        &wiki.read(&page_of(&import(&wiki, &input, &["--all"]))),
        &["## User", "## Assistant"],
    );
    assert_eq!(counts(&import(&wiki, log("s", "/boat", &["Hi"]), &["--all"])), [1, 0, 0, 0]);
}

#[test]
fn secrets_are_masked_wherever_they_would_be_written() {
    let (wiki, key) = (home(), format!("ghp_{}", "a1".repeat(40)));
    let input =
        chat(&[&key, "DB_PASSWORD=Tide2026", "postgres://ann:Ebb2026x@db/app", "I used Tide2026."]);
    let report = import(&wiki, &input, &[]);
    assert_eq!(report["masked"], 3);
    import(&wiki, &input, &["--into", "index", "--author", "ann", "--public"]);
    for secret in ["a1a1", "tide2026", "ebb2026"] {
        assert_eq!(pages(&wiki).holding(secret), [""; 0]);
        lacks(&report.to_string().to_lowercase(), &[secret]);
    }

    let (kept, restored) = (home(), home());
    assert_eq!(import(&kept, &input, &["--keep-secrets"])["masked"], 0);
    import(&restored, kept.run(&["export", "--format", "json"]).stdout, &[]);
    assert_eq!(pages(&kept), pages(&restored));
    assert_eq!(counts(&import(&kept, &input, &[])), [0, 1, 0, 0]);
    assert_eq!(pages(&kept).holding("a1a1"), [""; 0]);
}

#[test]
fn notes_keep_their_namespaces_fields_and_links() {
    let note = |id, text, more: Value| {
        let mut note = json!({"id": id, "content": text, "tags": []});
        note.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        note
    };
    let notes = [
        note(
            "b",
            "Paint yearly",
            json!({"namespace": "hull", "supersedes": "a", "importance": 0.9, "access": "x"}),
        ),
        note("a", "Wash weekly", json!({"namespace": "deck"})),
        note("a", "Paint monthly", json!({"namespace": "hull"})),
    ];
    let (wiki, input) = (home(), json!({"memories": notes}).to_string());
    let report = import(&wiki, &input, &["--public"]);
    assert_eq!(counts(&report), [3, 0, 0, 0]);
    has(
        &wiki.read(&format!("/{}", report["items"][2]["detail"].as_str().unwrap())),
        &["import_importance: 0.9", "|Paint monthly]]"],
    );
    wiki.build();
    assert_eq!(counts(&import(&wiki, &input, &["--public", "--format", "memento"])), [0, 0, 3, 0]);
}

#[test]
fn reservoir_exported_by_the_day_is_one_thread() {
    let day = |day: i64, texts: &[&str]| {
        let records = texts.iter().zip(0..).map(|(text, n)| {
            let role = ["user", "assistant"][n as usize % 2];
            json!({"trace_id": day.to_string(), "partition": "p", "instance": "i", "role": role, "content": text, "timestamp": 1_767_000_000 + day * 86_400 + n})
        });
        Value::from_iter(records).to_string()
    };
    let wiki = home();
    for input in [
        day(2, &["Hi", "Two"]),
        day(1, &["Hi", "One"]),
        day(3, &["Hi", "One", "More?", "Three"]),
        day(2, &["Hi", "Two"]),
    ] {
        import(&wiki, input, &[]);
    }
    assert_eq!(texts(&wiki), ["Hi", "One", "Hi", "Two", "More?", "Three"]);
}

#[test]
fn the_list_is_newest_first_and_progress_is_folded() {
    let (wiki, restored) = (home(), home());
    import(
        &wiki,
        log("s", "/home/ann/boat", &["Older", "Looking.", "+Still looking.", "+Found.", "Thanks"]),
        &["--public"],
    );
    import(&wiki, log("ss", "C:\\work\\shed", &["Newer"]), &["--public"]);
    for theme in ["default", "plain"] {
        wiki.run(&["build", "--strict", "--theme", theme]).succeeded();
        let site = wiki.dist();
        in_order(
            site.main("conversations.html"),
            &["Newer", "2026-01-02", "Claude Code · shed · refit", "Older", "· boat ·"],
        );
        let page = site.main(
            site.0.keys().find(|path| path.contains("older") && path.ends_with(".html")).unwrap(),
        );
        in_order(
            between(page, r#"<details class="progress">"#, "</section></details>"),
            &["2 steps", "Looking.", "Still looking."],
        );
        lacks(between(page, r#"<details class="progress">"#, "</section></details>"), &["Found."]);
        assert!(site.holding("/home/ann").is_empty());
    }
    import(&restored, wiki.run(&["export", "--format", "json"]).stdout, &["--public"]);
    assert_eq!(pages(&wiki), pages(&restored));
}

#[test]
fn into_adds_what_is_new_to_its_topic() {
    let flags = ["--into", "index", "--author", "ann", "--public"];
    let all = ["Depth?", "# Four\n\nmetres", "Depth?", "Five"];
    for input in [&chat as &dyn Fn(&[&str]) -> String, &|texts| log("s", "/boat", texts)] {
        let wiki = home();
        for (length, expected) in
            [(2, [1, 0, 0, 0]), (4, [0, 1, 0, 0]), (4, [0, 0, 1, 0]), (2, [0, 0, 1, 0])]
        {
            assert_eq!(counts(&import(&wiki, input(&all[..length]), &flags)), expected);
        }
        let talk = wiki.read("index.talk.md");
        assert_eq!(
            ["\n## ", "> Depth?", "metres", "Five"].map(|part| talk.matches(part).count()),
            [1, 2, 1, 1]
        );
    }
}

#[test]
fn watching_follows_one_projects_logs_through_half_written_lines() {
    let wiki = Wiki::new(&[("index.md", "Home"), ("/logs/README.md", "# Logs")]);
    wiki.write("/logs/a.jsonl", log("a", "/work/boat/hull", &["Depth?"]));
    let mut command =
        wiki.command(&["import", "--watch", "logs", "--project", "/work/boat", "--json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut reports = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut next = || counts(&serde_json::from_str(&reports.next().unwrap().unwrap()).unwrap());
    let mut seen = vec![next()];
    let whole = log("a", "/work/boat/hull", &["Depth?", "Fünf"]);
    let (had, cut) = (whole.find('\n').unwrap() + 1, whole.find('ü').unwrap() + 1);
    for piece in [&whole.as_bytes()[had..cut], &whole.as_bytes()[cut..]] {
        std::fs::File::options()
            .append(true)
            .open(wiki.path("/logs/a.jsonl"))
            .unwrap()
            .write_all(piece)
            .unwrap();
        seen.push(next());
    }
    wiki.write("/draft", log("b", "/work/boathouse", &["Elsewhere"]));
    std::fs::create_dir(wiki.path("/logs/new")).unwrap();
    std::fs::rename(wiki.path("/draft"), wiki.path("/logs/new/b.jsonl")).unwrap();
    seen.push(next());
    // It holds no lock while it waits.
    let posted = wiki.talk("new index Hi -m Hello --author ann").code;
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((seen, posted), (vec![[1, 0, 1, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 1, 0]], 0));
    assert_eq!(texts(&wiki), ["Depth?", "Fünf"]);
}

#[test]
fn a_project_is_found_from_where_a_log_lies() {
    let fixture = |name: &str| {
        std::fs::read(crate::support::repository_file(&format!(
            "crates/transcripts/tests/transcripts/fixtures/{name}"
        )))
        .unwrap()
    };
    let wiki = home();
    let boat = wiki.path("/logs/boat");
    let slug = boat.to_str().unwrap().replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    wiki.write("/logs/boat/.aider.chat.history.md", fixture("aider.md"));
    wiki.write(&format!("/logs/{slug}/agent-transcripts/a/a.jsonl"), fixture("cursor.jsonl"));
    wiki.write("/logs/other/agent-transcripts/a/a.jsonl", fixture("cursor.jsonl"));
    wiki.write("/logs/code/chatSessions/a.jsonl", fixture("copilot.jsonl"));
    wiki.write(
        "/logs/code/workspace.json",
        json!({"folder": url::Url::from_file_path(&boat).unwrap().as_str()}).to_string(),
    );
    let report =
        wiki.run(&["import", "logs", "--project", "logs/boat", "--json"]).succeeded().json();
    assert_eq!(counts(&report), [4, 0, 2, 0]);
    assert_eq!(pages(&wiki).holding("import_project: \"boat\"").len(), 4);
}

#[test]
fn a_secret_from_a_tool_is_masked_in_the_answer_and_a_growing_answer_keeps_its_page() {
    let wiki = home();
    let tool = json!([{"role": "tool", "content": "DB_PASSWORD=Ebb2026x"}, {"role": "assistant", "content": "It is Ebb2026x."}]);
    assert_eq!(import(&wiki, tool.to_string(), &[])["masked"], 1);
    for (answer, expected) in [("Fo", [1, 0, 0, 0]), ("Four", [0, 1, 0, 0])] {
        assert_eq!(
            counts(&import(&wiki, format!("**User:** Depth?\n\n**Assistant:** {answer}"), &[])),
            expected
        );
    }
    assert_eq!(texts(&wiki), ["It is [masked].", "Depth?", "Four"]);
}
