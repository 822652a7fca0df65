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
