//! The MCP server, on the wire.

use serde_json::json;

use crate::support::mcp::Client;
use crate::support::{Wiki, lacks};

#[test]
fn malformed_json_is_answered_and_schemas_use_only_known_formats() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let mut server = Client::start(&mut wiki.command(&["mcp"]));
    server.send(r#"{"jsonrpc": "2.0", "id": 7, "method""#);
    let answer = server.receive();
    assert_eq!((&answer["error"]["code"], answer.get("id")), (&json!(-32700), Some(&json!(null))));
    lacks(&server.request("tools/list", json!({})).to_string(), &["\"format\""]);
}
