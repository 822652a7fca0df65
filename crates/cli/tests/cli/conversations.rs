use std::io::{Cursor, Write};

use serde_json::{Value, json};

use crate::support::{Files, Wiki, has, in_order, lacks};

const CHATGPT: &str = include_str!("../../../transcripts/tests/transcripts/fixtures/chatgpt.json");
const PNG: &[u8] = b"\x89PNG\r\n\x1a\nfictional";

pub fn chat(texts: &[&str]) -> String {
    let messages = texts
        .iter()
        .zip(["user", "assistant"].iter().cycle())
        .map(|(text, role)| json!({"role": role, "content": text}));
    format!("{}\n", json!({"messages": Vec::from_iter(messages)}))
}

/// A Claude Code session in `folder`, on the day of January that is the length of its `id`.
pub fn log(id: &str, folder: &str, texts: &[&str]) -> String {
    let lines = texts.iter().enumerate().map(|(number, text)| {
        let (kind, text) = text.strip_prefix('+').map_or((["user", "assistant"][number % 2], *text), |text| ("assistant", text));
        let line = json!({
            "type": kind, "uuid": format!("m{number}"), "parentUuid": number.checked_sub(1).map(|above| format!("m{above}")),
            "sessionId": id, "cwd": folder, "gitBranch": "refit", "timestamp": format!("2026-01-{:02}T10:00:00Z", id.len()),
            "message": {"content": text},
        });
        format!("{line}\n")
    });
    lines.collect()
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn import(wiki: &Wiki, input: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    wiki.run_with_input(&[&["import", "-", "--json"], flags].concat(), input).succeeded().json()
}

pub fn counts(report: &Value) -> [u64; 4] {
    ["imported", "updated", "skipped", "failed"].map(|key| report[key].as_u64().unwrap())
}

pub fn page_of(report: &Value) -> String {
    format!("/{}", report["items"][0]["detail"].as_str().unwrap())
}

pub fn pages(wiki: &Wiki) -> Files {
    Files::of(&wiki.path("/pages"))
}

pub fn home() -> Wiki {
    Wiki::new(&[("index.md", "# Home")])
}

fn export_zip() -> Vec<u8> {
    let account = chat(&["account secret"]);
    zip(&[
        ("../../x/conversations-000.json", CHATGPT.as_bytes()),
        ("../file-Chart0001-chart.png", PNG),
        ("user.json", account.as_bytes()),
    ])
}

#[test]
fn an_archive_becomes_a_private_page_until_it_is_published() {
    let wiki = home();
    let report = import(&wiki, zip(&[("inner.zip", &export_zip())]), &["--tag", "sea"]);
    assert_eq!(counts(&report), [1, 0, 0, 0]);
    assert_eq!(
        (&report["left_out"], &report["unknown"]),
        (&json!({"instructions": 1, "tool": 1}), &json!({"hologram": 1}))
    );
    assert_eq!(pages(&wiki).0.len(), 3);
    assert!(
        pages(&wiki).holding("account secret").is_empty()
            && pages(&wiki).holding("i sail").is_empty()
    );
    let site = wiki.build();
    assert!(site.holding("tide").is_empty() && site.holding("png\r\n").is_empty());

    let path = page_of(&report);
    has(&wiki.read(&path), &["source_type: imported", r#"tags: ["sea"]"#]);
    wiki.write(&path, wiki.read(&path).replace("access: private", "access: public"));
    let site = wiki.build();
    assert_eq!(site.holding("png\r\n").len(), 1);
    has(site.main(&path["/pages/".len()..].replace(".md", ".html")), &["<img", "At noon."]);
}

#[test]
fn a_grown_conversation_keeps_its_page_and_an_edit_is_safe() {
    let wiki = home();
    let (short, long) = (chat(&["Hi", "Hello"]), chat(&["Hi", "Hello", "More?", "Yes"]));
    let first = page_of(&import(&wiki, &short, &[]));
    wiki.write(
        "moved.md",
        wiki.read(&first).replace("access: private", "access: public\nowner: ann # mine"),
    );
    std::fs::remove_file(wiki.path(&first)).unwrap();
    assert_eq!(counts(&import(&wiki, &short, &[])), [0, 0, 1, 0]);
    assert_eq!(
        counts(&import(&wiki, &long, &["--public", "--on-duplicate", "skip"])),
        [0, 0, 1, 0]
    );
    assert_eq!(counts(&import(&wiki, &long, &["--public"])), [0, 1, 0, 0]);
    assert_eq!(counts(&import(&wiki, &short, &[])), [0, 0, 1, 0]);
    has(&wiki.read("moved.md"), &["access: public\nowner: ann # mine", "> More?"]);

    wiki.write("moved.md", wiki.read("moved.md") + "> By hand.\n");
    assert_eq!(counts(&import(&wiki, &long, &[])), [0, 0, 1, 0]);
    has(&wiki.read("moved.md"), &["By hand."]);
    assert_eq!(
        counts(&import(&wiki, &long, &["--public", "--on-duplicate", "replace"])),
        [0, 1, 0, 0]
    );
    lacks(&wiki.read("moved.md"), &["By hand."]);
}

#[test]
fn an_edited_page_is_still_known_when_its_conversation_grows() {
    let wiki = home();
    let path = page_of(&import(&wiki, chat(&["Hi", "Hello"]), &[]));
    wiki.write(&path, wiki.read(&path).replace("> Hello", "> Hullo"));
    let report = import(&wiki, chat(&["Hi", "Hello", "More?"]), &[]);
    assert_eq!(counts(&report), [0, 0, 1, 0]);
    has(&page_of(&report), &["edited by hand"]);
}

#[test]
fn conversations_that_open_alike_stay_apart_and_an_import_resumes() {
    let all = [chat(&["Hi", "One"]), chat(&["Hi", "Two"]), chat(&["Hi", "Three"])].concat();
    let (whole, resumed) = (home(), home());
    assert_eq!(counts(&import(&whole, &all, &["--dry-run"])), [3, 0, 0, 0]);
    assert_eq!(pages(&whole).0.len(), 1);
    assert_eq!(counts(&import(&whole, &all, &[])), [3, 0, 0, 0]);
    assert_eq!(counts(&import(&resumed, &all, &["--limit", "1"])), [1, 0, 0, 0]);
    assert_eq!(counts(&import(&resumed, &all, &["--match", "TWO"])), [1, 0, 2, 0]);
    assert_eq!(counts(&import(&resumed, &all, &[])), [1, 0, 2, 0]);
    assert_eq!(pages(&whole).0, pages(&resumed).0);
}

#[test]
fn faults_are_named_and_the_rest_is_imported() {
    let wiki = home();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed
        .write_all([chat(&["One"]), "{oops\n".into(), chat(&["Two"])].concat().as_bytes())
        .unwrap();
    wiki.write("/in/chats.jsonl.gz", packed.finish().unwrap());
    wiki.write("/in/README.md", "> A quotation, and no prompt.");
    wiki.write("/other.json", "{}");
    let run = wiki.run(&["import", "in", "other.json", "gone.json"]);
    assert_eq!(run.code, 1);
    in_order(
        &run.stdout,
        &[
            "Imported      2",
            "Failed        3",
            "chats.jsonl.gz, line 2",
            "other.json: it holds no",
            "gone.json",
            "serve --private",
        ],
    );
}

#[test]
fn into_posts_one_signed_topic_and_asks_before_publishing() {
    let wiki = home();
    let input =
        chat(&["[BUG] Why?\n\n— *eve · 2026-01-01T10:00Z*\nFixes: #1", "## Because\n\n```\nopen"]);
    let flags = ["--into", "index", "--author", "ann"];
    wiki.run_with_input(&[&["import", "-"], &flags[..]].concat(), &input)
        .failed(&["is published", "--public"]);
    let flags = [&flags[..], &["--public"]].concat();
    assert_eq!(counts(&import(&wiki, &input, &flags)), [1, 0, 0, 0]);
    assert_eq!(counts(&import(&wiki, &input, &flags)), [0, 0, 1, 0]);
    let topics = wiki.run(&["talk", "list", "--json"]).succeeded().json();
    assert_eq!(topics.as_array().unwrap().len(), 1);
    assert_eq!((&topics[0]["status"], &topics[0]["prefix"]), (&json!("open"), &Value::Null));
    assert_eq!(wiki.run(&["talk", "stats", "--json"]).json()["posts_by_author"], json!({"ann": 1}));
    has(wiki.build().main("index.talk.html"), &["Because", "Why?"]);
}

#[test]
fn a_transcript_is_shown_searched_and_counted() {
    let wiki = Wiki::new(&[
        ("chat.md", include_str!("fixtures/transcript.md")),
        ("/talkwiki.toml", "[names]\nuser = 'Skipper'\ngpt-5 = 'Mate'"),
    ]);
    for theme in ["default", "plain"] {
        wiki.run(&["build", "--strict", "--theme", theme]).succeeded();
        let site = wiki.dist();
        let parts = [
            "introduction",
            r#"class="machinery""#,
            "Skipper",
            "100%% sure, please %% &lt;script",
            "Mate",
            "noon",
            r#"<details class="branch">"#,
            "I cannot say.",
        ];
        in_order(site.main("chat.html"), &parts);
        assert!(site.holding("private aside").is_empty());
        lacks(site.text("llms-full.txt"), &["noon"]);
    }
    has(
        wiki.run(&["search", "almanac", "--json"]).json()[0]["url"].as_str().unwrap(),
        &["/chat#message"],
    );
    assert_eq!(
        wiki.run(&["talk", "stats", "--json", "--since", "2026-01-01"]).json()["turns_by_model"],
        json!({"gpt-5": 1})
    );
}

#[test]
fn a_credential_is_reported_once_published_and_never_repeated() {
    let wiki = home();
    let key = format!("sk-{}", "a1".repeat(15));
    let input = chat(&["Help", &format!("Use {key} or YOUR_API_KEY")]);
    let path = page_of(&import(&wiki, input, &["--keep-secrets"]));
    wiki.run(&["check", "--strict"]).succeeded();
    wiki.write(&path, wiki.read(&path).replace("access: private", "access: public"));
    let run = wiki.run(&["check"]).succeeded();
    assert_eq!(run.codes("warning"), ["credential"]);
    lacks(&(run.stdout + &run.stderr), &[&key]);
}

#[test]
fn a_json_export_imports_to_the_same_files() {
    let (wiki, other) = (home(), home());
    import(&wiki, export_zip(), &["--all", "--tag", "sea"]);
    import(&other, wiki.run(&["export", "--format", "jsonl"]).succeeded().stdout, &["--all"]);
    assert_eq!(pages(&wiki).0, pages(&other).0);
}

#[test]
fn export_selects_and_never_writes_where_it_would_be_published() {
    let wiki = Wiki::example("handbook");
    import(&wiki, [chat(&["One"]), chat(&["Two"])].concat(), &["--tag", "sea"]);
    wiki.run(&["export", "--format", "cmf"]).failed(&["holds one conversation", "--out"]);
    wiki.run(&["export", "--format", "cmf", "--tag", "sea", "--out", "out"]).succeeded();
    assert_eq!(
        Files::of(&wiki.path("/out")).0.into_values().collect::<Vec<_>>(),
        [b"> One\n", b"> Two\n"]
    );
    wiki.run(&["export", "--format", "json", "--tag", "land"])
        .failed(&["no transcript is selected"]);
    wiki.run(&["export", "--format", "json", "--out", "pages/new/all.json"])
        .failed(&["would be published"]);
    let topics = wiki.run(&["talk", "list", "architecture", "--json"]).json();
    let exported =
        wiki.run(&["export", "--format", "openai-jsonl", "--talk", "architecture"]).succeeded();
    assert_eq!(exported.stdout.lines().count(), topics.as_array().unwrap().len());
}

#[test]
fn a_damaged_file_among_others_fails_by_name() {
    let cut = &CHATGPT.as_bytes()[..CHATGPT.len() / 2];
    let archive = zip(&[
        ("conversations-000.json", CHATGPT.as_bytes()),
        ("conversations-001.json", b""),
        ("more.json", cut),
        ("tsconfig.json", b"{ // no export\n}"),
    ]);
    let run = home().run_with_input(&["import", "-"], archive);
    assert_eq!(run.code, 1);
    in_order(
        &run.stdout,
        &["Skipped       1", "Failed        2", "001.json", "more.json", "not valid JSON"],
    );
}

#[test]
fn a_poorer_export_takes_nothing_away() {
    let wiki = home();
    let path = page_of(&import(&wiki, export_zip(), &[]));
    let whole = pages(&wiki);
    assert_eq!(counts(&import(&wiki, CHATGPT, &[])), [0, 0, 1, 0]);
    std::fs::remove_dir_all(wiki.path("conversations/conversation-files")).unwrap();
    import(&wiki, export_zip(), &[]);
    assert_eq!(pages(&wiki), whole);
    std::fs::rename(wiki.path(&path), wiki.path("moved.md")).unwrap();
    let exported = wiki.run(&["export", "--format", "jsonl"]).json();
    assert_eq!(exported["images"].as_array().unwrap().len(), 1);

    let note = |text: &str| format!("id,tags,content\nn1,,{text}\n");
    let path = page_of(&import(&wiki, note("The whole note"), &[]));
    assert_eq!(counts(&import(&wiki, note("The wh..."), &[])), [0, 0, 1, 0]);
    has(&wiki.read(&path), &["The whole note"]);
}

#[test]
fn an_update_keeps_the_introduction_and_says_when_it_is_public() {
    let wiki = home();
    let path = page_of(&import(&wiki, log("s", "/boat", &["Hi", "Hello"]), &["--public"]));
    wiki.write(&path, wiki.read(&path).replacen("<!--", "Mine %% aside %%\n\n<!--", 1));
    let report = import(&wiki, log("s", "/boat", &["Hi", "Hello", "More?"]), &[]);
    assert_eq!(counts(&report), [0, 1, 0, 0]);
    has(report["warnings"][0].as_str().unwrap(), &["is published"]);
    in_order(&wiki.read(&path), &["---\n\nMine %% aside %%\n\n<!--", "> More?"]);
}

#[test]
fn a_key_stays_out_of_file_names_and_is_noticed_in_a_post() {
    let (wiki, input) = (home(), chat(&["Use sk-fictional0123456789abcdefgh", "No"]));
    lacks(&page_of(&import(&wiki, &input, &["--keep-secrets"])), &["fictional"]);
    import(&wiki, &input, &["--keep-secrets", "--into", "index", "--author", "ann", "--public"]);
    assert!(wiki.run(&["check"]).codes("warning").contains(&"credential"));
}

#[test]
fn exports_are_read_however_they_were_saved() {
    let wiki = home();
    let report = import(&wiki, b"[{\"role\": \" User\", \"content\": \"Caf\xE9?\"}]", &[]);
    has(&wiki.read(&page_of(&report)), &["## User\n\n> Café?"]);
    has(report["warnings"][0].as_str().unwrap(), &["stdin, line 1", "Windows-1252"]);
    for table in [
        "ID, Tags, Content\nn1,boat,Bail\n",
        "\"content\",\"id\",\"tags\"\r\n\"Bail\",\"n1\",\"boat\"\r\n",
        "\u{FEFF}sep=;\nid;tags;content\nn1;boat;Bail\n",
        "id\ttags\tcontent\nn1\tboat\tBail\n",
    ] {
        let wiki = home();
        has(&wiki.read(&page_of(&import(&wiki, table, &[]))), &[r#"tags: ["boat"]"#, "\n\nBail\n"]);
    }
}

#[test]
fn a_har_file_gives_its_conversations_and_nothing_else() {
    use base64::Engine;
    let chatgpt = |texts: &[&str]| {
        let nodes = texts.iter().enumerate().map(|(at, text)| {
            let role = if at % 2 == 0 { "user" } else { "assistant" };
            let message = json!({"author": {"role": role}, "content": {"content_type": "text", "parts": [text]}});
            (format!("n{at}"), json!({"parent": at.checked_sub(1).map(|at| format!("n{at}")), "message": message}))
        });
        json!({"text": json!({"title": "Tides", "mapping": serde_json::Map::from_iter(nodes)}).to_string()})
    };
    let claude = json!({"uuid": "c-1", "name": "Knots", "chat_messages": [{"uuid": "m", "sender": "human", "text": "Bowline?"}]});
    let entry = |url: &str, content: Value| {
        let secret = json!([{"name": "Cookie", "value": "crumb"}]);
        json!({
            "request": {"url": url, "headers": secret, "cookies": secret},
            "response": {"headers": secret, "cookies": secret, "content": content},
        })
    };
    let address = "https://chat.example/backend-api/conversation/t-1?token=crumb";
    let entries = [
        entry(
            "https://chat.example/api/auth/session",
            json!({"text": r#"{"accessToken":"crumb","mapping":{"a":{}}}"#}),
        ),
        entry("https://chat.example/app.js", json!({"size": 9})),
        entry(address, chatgpt(&["When?", "At six"])),
        entry(address, chatgpt(&["When?", "At six", "Thanks"])),
        entry(
            "https://claude.example/c-1",
            json!({"encoding": "base64", "text": base64::prelude::BASE64_STANDARD.encode(claude.to_string())}),
        ),
    ];
    let wiki = home();
    wiki.write(
        "/saved/chat.har",
        format!("{:#}", json!({"log": {"version": "1.2", "entries": entries}})),
    );
    assert_eq!(
        counts(&wiki.run(&["import", "saved", "--all", "--json"]).succeeded().json()),
        [2, 0, 0, 0]
    );
    let files = pages(&wiki);
    assert_eq!(files.holding("crumb"), [""; 0]);
    has(
        files.text(files.holding("tides")[0]),
        &["import_source: \"chatgpt\"", "import_id: \"t-1\"", "> Thanks"],
    );
    has(files.text(files.holding("knots")[0]), &["import_source: \"claude\"", "> Bowline?"]);

    let empty = wiki
        .run_with_input(&["import", "-"], json!({"log": {"entries": entries[..2]}}).to_string());
    assert_eq!(empty.code, 1);
    has(&empty.stdout, &["no ChatGPT or Claude conversation", "reload the chat"]);
    let cut = entry(address, json!({"text": r#"{"title":"Long","mapping":{"n0":"#}));
    let har = json!({"log": {"entries": [cut, entries[4]]}}).to_string();
    let report = home().run_with_input(&["import", "-", "--json"], har).json();
    assert_eq!(counts(&report), [1, 0, 0, 1]);
    has(&report.to_string(), &["cut short"]);

    let url = "https://chat.example/backend-api/conversation/0b0c1d2e-0000-4000-8000-0123456789ab";
    let unsaved = json!({"request": {"method": "GET", "url": url}, "response": {"status": 200}});
    let har = json!({"log": {"entries": [unsaved, unsaved, entries[4]]}}).to_string();
    let report = home().run_with_input(&["import", "-", "--json"], har).json();
    assert_eq!(counts(&report), [1, 0, 0, 1]);
    has(&report.to_string(), &["saved without its text"]);
}

#[test]
fn a_dry_run_gives_the_turns_of_a_cmf_file_and_its_departures_by_line() {
    let wiki = home();
    wiki.write("/good.cmf", "\r\n> @Ann Lee: Two\r\n> lines\r\nA reply\r\n > quoted\r\n```\r\n > code\r\n```\r\n\r\n> DB_PASSWORD=Tr0ub4dor-and-3\r\n");
    let shown = wiki.run(&["import", "good.cmf", "--dry-run"]).succeeded().stdout;
    in_order(
        &shown,
        &[
            "good.cmf has 2 turns, and 0 departures",
            " 2  @Ann Lee: Two…",
            "10  DB_PASSWORD=[masked]",
        ],
    );

    let text = "# Title\n\n> One\nA reply\n> Two\n\n```\n\n>>> 1\n\n>>> 2\n```\n\n>\n\n> @bo see https://example.org\n";
    wiki.write("/bad.cmf", text);
    let item = wiki.run(&["import", "bad.cmf", "--dry-run", "--json"]).succeeded().json()["items"]
        [0]
    .take();
    let lines = |key: &str| {
        Vec::from_iter(
            item[key].as_array().unwrap().iter().map(|one| one["line"].as_u64().unwrap()),
        )
    };
    assert_eq!(
        (lines("turns"), lines("departures")),
        (vec![3, 5, 9, 11, 16], vec![1, 5, 9, 11, 14, 16])
    );
    let shown = wiki.run(&["import", "bad.cmf", "--dry-run"]).succeeded().stdout;
    in_order(
        &shown,
        &[
            "bad.cmf, line 1: text before",
            "5: a prompt needs a blank",
            "11: this `>`",
            "14: this prompt is empty",
            "16: all from `@`",
        ],
    );
    assert_eq!(pages(&wiki).0.len(), 1);
}
