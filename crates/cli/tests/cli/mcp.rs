//! The MCP server, on the wire.

use serde_json::json;

use crate::support::mcp::Client;
use crate::support::{ANN, Wiki, has, lacks};

#[test]
fn malformed_json_is_answered_and_schemas_use_only_known_formats() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let mut server = Client::start(&mut wiki.command(&["mcp"]));
    server.send(r#"{"jsonrpc": "2.0", "id": 7, "method""#);
    let answer = server.receive();
    assert_eq!((&answer["error"]["code"], answer.get("id")), (&json!(-32700), Some(&json!(null))));
    lacks(&server.request("tools/list", json!({})).to_string(), &["\"format\""]);
}

#[test]
fn an_agent_signs_as_its_client_and_works_through_its_inbox() {
    let wiki =
        Wiki::new(&[("a.md", ""), ("a.talk.md", &format!("## T\n\n@test-client?\n{ANN}\n"))]);
    wiki.start_repository();
    let mut server = Client::start(&mut wiki.command(&["mcp"]));
    lacks(&server.request("tools/list", json!({})).to_string(), &["write_page", "move_page"]);
    assert_eq!(server.call("inbox", json!({})).unwrap()["topics"][0]["reason"], "mention");
    server.call("update_topic", json!({"page": "a", "topic": "t", "verb": "decide"})).unwrap();
    has(&wiki.read("a.talk.md"), &["— *test-client · ", "Decided-by: test-client"]);
    assert_eq!(server.call("inbox", json!({})).unwrap()["total"], 0);
}

#[test]
fn an_agent_overwrites_only_what_it_has_seen() {
    let wiki = Wiki::new(&[
        ("a.md", "One %% hush %% two.\r\n\r\nEnd\r\n"),
        ("p.md", "---\ndraft: true\n---\n"),
    ]);
    let mut server = Client::start(&mut wiki.command(&["mcp", "--edit"]));
    let write = |page: &str, markdown: &str| json!({"page": page, "markdown": markdown});
    has(&server.call("write_page", write("a", "x")).unwrap_err(), &["you have not read it"]);
    let read = server.call("read_page", json!({"page": "a"})).unwrap();
    let text = read["markdown"].as_str().unwrap();
    lacks(text, &["hush"]);
    server
        .call("write_page", write("a", &format!("New\n\n{}", text.replace("two", "three"))))
        .unwrap();
    assert_eq!(wiki.read("a.md"), "New\r\n\r\nOne %% hush %% three.\r\n\r\nEnd\r\n");

    wiki.write("a.md", "Changed by a person");
    has(&server.call("write_page", write("a", "x")).unwrap_err(), &["has changed"]);
    has(&server.call("move_page", json!({"page": "a", "to": "b"})).unwrap_err(), &["has changed"]);
    server.call("read_page", json!({"page": "a"})).unwrap();
    server.call("move_page", json!({"page": "a", "to": "b"})).unwrap();
    server.call("write_page", write("g/new", "Text")).unwrap();
    assert_eq!(wiki.read("g/new.md"), "Text\n");
    for name in ["p", "P.md", "../x", ".x", "b.talk"] {
        assert!(server.call("write_page", write(name, "x")).is_err(), "{name}");
    }
}

#[test]
fn every_request_is_answered_under_its_id() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let mut server = Client::start(&mut wiki.command(&["mcp"]));
    for line in [
        r#"{"jsonrpc": "2.0", "id": 7, "method": "tools/call", "params": {"name": "search", "arguments": {"query": "\ud83d"}}}"#,
        r#"{"jsonrpc": "2.0", "id": 7, "method": "tools/call", "params": 1}"#,
        r#"{"jsonrpc": "2.0", "id": 7, "method": "tools/call", "params": {"n": 1e999}}"#,
        r#"{"jsonrpc": "2.0", "id": 7, "method": "no/such"}"#,
        r#"{"jsonrpc": "2.0", "id": 7}"#,
        r#"{"id": 7, "method": "tools/list"}"#,
        r#"[{"jsonrpc": "2.0", "id": 7, "method": "tools/list"}]"#,
    ] {
        server.send(line);
        let answer = server.receive();
        let answer = answer.get(0).unwrap_or(&answer);
        assert!(answer["id"] == 7 && answer["error"].is_object(), "{line}: {answer}");
    }
}

#[test]
fn no_tool_drops_text_that_its_caller_has_not_read() {
    let long =
        format!("# Long\n\n## Policy\n\n{}The end\n", "A line of the article.\n".repeat(2000));
    let wiki = Wiki::new(&[("long.md", &long)]);
    let mut server = Client::start(&mut wiki.command(&["mcp", "--edit"]));
    let first = server.call("read_page", json!({"page": "long"})).unwrap();
    let cut = |page: &str, revision| json!({"page": page, "markdown": first["markdown"], "revision": revision});
    has(
        &server.call("write_page", cut("long", &first["revision"])).unwrap_err(),
        &["not read all of it"],
    );
    has(
        &server.call("write_page", cut("long#policy", &first["revision"])).unwrap_err(),
        &["names a section"],
    );
    let moved = server.call("move_page", json!({"page": "long", "to": "moved"})).unwrap();
    has(
        &server.call("write_page", cut("moved", &moved["revision"])).unwrap_err(),
        &["not read all of it"],
    );
    has(&wiki.read("moved.md"), &["The end"]);

    let mut offset = json!(0);
    while !offset.is_null() {
        offset = server.call("read_page", json!({"page": "moved", "offset": offset})).unwrap()["next_offset"].take();
    }
    server.call("write_page", cut("moved", &moved["revision"])).unwrap();
    lacks(&wiki.read("moved.md"), &["The end"]);
}

#[test]
fn a_failed_push_is_a_warning_since_the_post_is_saved() {
    let wiki = Wiki::with_upstream();
    wiki.git(&["remote", "set-url", "origin", "../nowhere"]);
    let mut server = Client::start(&mut wiki.command(&["mcp", "--push"]));
    let result = server.call("reply", json!({"page": "a", "topic": "t", "body": "Once"})).unwrap();
    has(&result.to_string(), &["\"pushed\":false", "do not send it again", "the push failed"]);
}
