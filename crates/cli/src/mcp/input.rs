//! Checks the client's messages before the transport gets them. The transport would drop a line that it cannot read, and leave its sender
//! waiting, so those lines are answered here.

use std::io::BufRead;

use rmcp::model::ClientJsonRpcMessage;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncRead, AsyncWriteExt};

use crate::terminal;

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;

/// The lines of stdin that the transport can read.
pub fn well_formed_lines() -> impl AsyncRead {
    let (reader, mut writer) = tokio::io::duplex(1 << 16);
    let runtime = tokio::runtime::Handle::current();
    std::thread::spawn(move || {
        let lines = std::io::stdin().lock().split(b'\n').map_while(Result::ok);
        for line in lines.filter(|line| !line.trim_ascii().is_empty()) {
            let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&line);
            let is_connected = match rejection(line) {
                None => runtime.block_on(writer.write_all(&[line, b"\n"].concat())).is_ok(),
                Some(answer) => terminal::emit(format!("{answer}\n")).is_ok(),
            };
            if !is_connected {
                break;
            }
        }
    });
    reader
}

/// The JSON-RPC error for `line`, unless it is a message that the server handles or may ignore.
fn rejection(line: &[u8]) -> Option<Value> {
    /// A message's id alone, which can be parsed even if a string elsewhere in it has half a surrogate pair.
    #[derive(Deserialize)]
    struct Envelope {
        id: Value,
    }
    let error = |id: &Value, code: i32, message: String| {
        let id = Some(id).filter(|id| id.is_string() || id.is_number());
        json!({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}})
    };
    let message: Value = match serde_json::from_slice(line) {
        Ok(message) => message,
        Err(cause) => {
            let id = serde_json::from_str(&String::from_utf8_lossy(line))
                .map_or(Value::Null, |Envelope { id }| id);
            return Some(error(&id, PARSE_ERROR, format!("Parse error: {cause}")));
        }
    };
    if let Some(batch) = message.as_array().filter(|batch| !batch.is_empty()) {
        let refuse = |one: &Value| {
            error(
                &one["id"],
                INVALID_REQUEST,
                "Invalid request: send one message on each line".to_owned(),
            )
        };
        return Some(batch.iter().map(refuse).collect());
    }
    let is_notification = message.get("method").is_some() && message.get("id").is_none();
    let cause = match ClientJsonRpcMessage::deserialize(&message) {
        _ if is_notification => return None,
        Ok(ClientJsonRpcMessage::Notification(_)) => {
            "its id must be a string or a whole number".to_owned()
        }
        Ok(_) => return None,
        Err(cause) => cause.to_string(),
    };
    Some(error(&message["id"], INVALID_REQUEST, format!("Invalid request: {cause}")))
}
