use talkwiki_parser::transcript::Role;
use talkwiki_transcripts::{Item, read_sqlite};

use crate::{first, gather, items, speech};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/tests/transcripts/fixtures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

const COPILOT: &[&str] = &[
    "user: Paint the hull\n\nAttached: hull.md",
    "assistant: Reading `hull.md` first.",
    "assistant: Which paint?\n\n- Red\n- Grey",
    "user: Grey",
    "assistant: Painted.",
];

const EXPECTED: [(&str, &str, &[&str]); 21] = [
    ("copilot.json", "copilot", COPILOT),
    ("copilot.jsonl", "copilot", COPILOT),
    (
        "copilot-cli.jsonl",
        "copilot-cli",
        &[
            "user: Paint the hull",
            "assistant: Which paint?\n\n- Red\n- Grey",
            "user: Grey",
            "user: Not in the rain",
        ],
    ),
    (
        "cursor.jsonl",
        "cursor",
        &["user: Paint the hull", "assistant: Planning.", "assistant: **Plan**\n\nSand it first."],
    ),
    (
        "opencode.json",
        "opencode",
        &[
            "user: Paint the hull",
            "assistant: Which paint?\n\n- Red: as before\n- Grey",
            "user: Grey",
            "user: Not in the rain",
        ],
    ),
    (
        "aider.md",
        "aider",
        &[
            "user: /ask Paint the hull",
            "assistant: #### Steps\n\n> Sand it first.",
            "user: Grey,\nplease",
            "assistant: Done.",
        ],
    ),
    (
        "open-webui.json",
        "open-webui",
        &["user: Paint the hull\n\nAttached: hull.pdf", "assistant: Grey."],
    ),
    ("librechat.json", "librechat", &["user: Paint the hull", "assistant: Grey."]),
    (
        "ai-studio.json",
        "ai-studio",
        &["user: Attached: an image in Drive\n\nPaint the hull", "assistant: Grey."],
    ),
    ("lines.jsonl", "lines", &["user: Paint the hull", "assistant: Grey."]),
    (
        "turns.md",
        "markdown",
        &["user: Export the plan", "assistant: ## User\n\n```\n**User:** quoted\n```"],
    ),
    ("claude.json", "claude", &["user: Which knot?", "assistant: A bowline."]),
    (
        "claude-code.jsonl",
        "claude-code",
        &["user: /fix pump", "assistant: Looking.", "assistant: Fixed."],
    ),
    ("codex.jsonl", "codex", &["user: Oil the winch", "assistant: Oiled."]),
    ("gemini-cli.jsonl", "gemini-cli", &["user: Count the buoys", "assistant: Seven."]),
    (
        "gemini-takeout.json",
        "gemini-takeout",
        &["user: What is a cleat?", "assistant: A **fitting**."],
    ),
    ("sharegpt.json", "sharegpt", &["user: Wind?", "assistant: Force five."]),
    ("openai-chat.jsonl", "openai-chat", &["user: Depth?", "user: In metres.", "assistant: Four."]),
    ("openai-responses.json", "openai-responses", &["user: Heading?", "assistant: North."]),
    ("talk.cmf", "cmf", &["user: Anchor?\nWhich one?", "assistant: The heavy one.\n> Trust it."]),
    (
        "reservoir.json",
        "reservoir",
        &["user: Sails?", "assistant: Yes.", "user: How many?", "assistant: Two."],
    ),
];

#[test]
fn each_format_is_told_by_its_shape_however_it_was_saved() {
    for (name, source, said) in EXPECTED {
        let text = fixture(name);
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in
            [text.as_bytes(), windows.as_bytes(), &utf16, text.replace('\n', "\r").as_bytes()]
        {
            let conversation = first(items(bytes));
            assert_eq!(conversation.source, source, "{name}");
            assert_eq!(speech(&conversation), said, "{name}");
        }
    }
}

#[test]
fn chatgpt_keeps_branches_and_links_citations() {
    let mut conversation = first(items(fixture("chatgpt.json")));
    assert_eq!(conversation.keep_speech(), [Role::Instructions, Role::Tool]);
    conversation.find_images(|_| None);
    assert_eq!(
        speech(&conversation),
        [
            "user: *(an image that is not in the export)*\n\nWhen is high tide?",
            "assistant: At noon. ([Tides](https://example.org/tides)) Or so."
        ]
    );
    let branch = &conversation.messages[2];
    assert_eq!((&*branch.text, branch.header.is_branch), ("I cannot say.", true));
    assert_eq!(
        (branch.header.parent.as_deref(), branch.header.model.as_deref()),
        (Some("u1"), Some("gpt-5"))
    );
    assert_eq!(conversation.unknown["hologram"], 1);
}

#[test]
fn all_four_memento_exports_give_the_same_note() {
    for ending in ["json", "jsonl", "csv", "md"] {
        let found = items(fixture(&format!("memento.{ending}")));
        let [Item::Note(note)] = found.as_slice() else { panic!("{ending}: {found:?}") };
        assert_eq!((&*note.id, &*note.title), ("n-1", "Bilge"), "{ending}");
        assert_eq!(note.tags, ["boat", "chores"], "{ending}");
        assert_eq!(note.text, "Check the bilge.\n\n## Weekly\n\n---\n\nAlways.", "{ending}");
    }
}

#[test]
fn a_browser_database_is_read_in_order_of_position() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let schema = r#"CREATE TABLE conversations (id, create_time, update_time, title);
        CREATE TABLE messages (id, conversation_id, role, content, create_time, update_time, position);
        INSERT INTO conversations VALUES ('c', '', NULL, 'Flags');
        INSERT INTO messages VALUES ('b', 'c', 'assistant', '["Blue."]', NULL, NULL, 2), ('a', 'c', 'user', '["Which?"]', '1767225600.5', '', 1);"#;
    rusqlite::Connection::open(file.path()).unwrap().execute_batch(schema).unwrap();
    let conversation = first(gather(|found| read_sqlite(file.path(), found).unwrap()));
    assert_eq!(speech(&conversation), ["user: Which?", "assistant: Blue."]);
    assert_eq!(conversation.span().unwrap().0.to_string()[..10], *"2026-01-01");
}

#[test]
fn a_bad_line_is_named_and_stops_nothing() {
    let good = fixture("openai-chat.jsonl");
    let found = items(format!("{good}{{\"messages\": [{{\"role\": \"us\n{good}"));
    assert!(
        matches!(
            found[..],
            [Item::Conversation(_), Item::Fault { line: 2, .. }, Item::Conversation(_)]
        ),
        "{found:?}"
    );
}

#[test]
fn a_lone_surrogate_costs_one_character() {
    let conversation = first(items(
        r#"{"messages": [{"role": "user", "content": "a\ud83d b\udc00 \\ud83d \ud83d\ude00"}]}"#,
    ));
    assert_eq!(speech(&conversation), ["user: a\u{FFFD} b\u{FFFD} \\ud83d 😀"]);
}

#[test]
fn a_long_chain_and_a_cycle_both_end() {
    let node = |id: usize, parent: usize| {
        format!(
            r#""{id}": {{"parent": "{parent}", "message": {{"author": {{"role": "user"}}, "content": {{"content_type": "text", "parts": ["x"]}}}}}}"#
        )
    };
    let nodes: Vec<_> = (0..10_000).map(|id| node(id, (id + 9_999) % 10_000)).collect();
    let conversation =
        first(items(format!(r#"{{"current_node": "9999", "mapping": {{{}}}}}"#, nodes.join(","))));
    assert_eq!(conversation.messages.len(), 10_000);
}

#[test]
fn markdown_turns_are_marked_in_many_ways() {
    for (user, model) in [
        ("**User**\n\n", "---\n\n**Cursor**\n\n"),
        ("**USER**: ", "**MODEL**: "),
        ("## Prompt:\n", "## Response:\n"),
        ("#### You:\n", "#### ChatGPT:\n"),
        ("_**User (2026-01-01 10:00:00Z)**_\n", "_**Agent (gpt-5 2026-01-01 10:00:09Z)**_\n"),
        ("User: ", "GitHub Copilot: "),
        ("user:\n<user_query>", "assistant:\n"),
    ] {
        let conversation = first(items(format!("{user}Depth?\n\n{model}Four.\n")));
        assert_eq!(speech(&conversation), ["user: Depth?", "assistant: Four."], "{user}");
        assert_eq!(conversation.span().is_some(), user.contains("2026"));
    }
}

#[test]
fn cursor_and_aider_have_times_and_sessions() {
    assert_eq!(
        first(items(fixture("cursor.jsonl"))).span().unwrap().0.to_string(),
        "2026-01-01T10:30:00Z"
    );
    assert_eq!(items(fixture("aider.md")).len(), 2);
}

#[test]
fn opencodes_database_is_read_in_both_layouts() {
    let old = r#"CREATE TABLE session (id, parent_id, directory, title, time_created);
        CREATE TABLE message (id, session_id, time_created, data); CREATE TABLE part (id, message_id, data);
        INSERT INTO session VALUES ('s', NULL, '/boat', 'Flags', 1);
        INSERT INTO message VALUES ('b', 's', 2, '{"role":"assistant"}'), ('a', 's', 1, '{"role":"user"}');
        INSERT INTO part VALUES ('p', 'a', '{"type":"text","text":"Which?"}'), ('q', 'b', '{"type":"text","text":"Blue."}');"#;
    let new = r#"CREATE TABLE session_v2 (id, directory, title, time_created); CREATE TABLE session_message (id, session_id, type, seq, data);
        INSERT INTO session_v2 VALUES ('s', '/boat', NULL, 1);
        INSERT INTO session_message VALUES ('a', 's', 'user', 1, '{"text":"Which?"}'), ('b', 's', 'assistant', 2, '{"content":[{"type":"text","text":"Blue."}]}');"#;
    for schema in [old, new, &[old, new].concat()] {
        let file = tempfile::NamedTempFile::new().unwrap();
        rusqlite::Connection::open(file.path()).unwrap().execute_batch(schema).unwrap();
        let found = gather(|found| read_sqlite(file.path(), found).unwrap());
        assert_eq!(found.len(), 1);
        assert_eq!(speech(&first(found)), ["user: Which?", "assistant: Blue."]);
    }
}

#[test]
fn text_that_is_not_understood_is_a_fault() {
    for text in [
        r#"{"role": "user", "utterance": "Where is the chart?"}"#,
        r#"{"messages": [{"who": "ann", "body": "Hello"}]}"#,
        r#"{"speaker": "ann", "line": "Hello"}"#,
        r#"{"chat_messages": [{"sender": "human", "body": "Hello"}]}"#,
        r#"{"conversations": [{"from": "human", "body": "Hello"}]}"#,
        r#"{"mapping": {"a": {"message": {"content": {"content_type": "song", "text": "La la"}}}}}"#,
        r#"{"uuid": "a", "parentUuid": null, "type": "user", "message": {"body": "Hello"}}"#,
        r#"{"thread": {"turns": [{"speaker": "ann", "said": "Where is the chart?"}]}}"#,
    ] {
        assert!(matches!(items(text)[..], [Item::Fault { .. }]), "{text}");
    }
}

#[test]
fn labels_in_an_answer_open_no_turn_and_named_lines_stay_apart() {
    let answer =
        "Use these:\n\n**Host:** db1\n**User:** admin\n\n**System:** Linux\n\n**Model:** R740";
    let conversation = first(items(format!("**User:** Which?\n\n**Assistant:** {answer}")));
    assert_eq!(speech(&conversation), ["user: Which?".to_owned(), format!("assistant: {answer}")]);
    let lines = ["a", "b", "a"]
        .map(|id| format!(r#"{{"conversation_id": "{id}", "role": "user", "text": "Hi"}}"#));
    assert_eq!(items(lines.join("\n")).len(), 2);
}
