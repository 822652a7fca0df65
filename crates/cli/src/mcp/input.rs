//! The client's messages. The transport would drop a line that is no JSON, and leave its sender waiting.

use std::io::BufRead;

use serde::de::IgnoredAny;
use serde_json::json;
use tokio::io::{AsyncRead, AsyncWriteExt};

use crate::terminal;

/// The lines of stdin that are JSON. Each of the others is answered here, as JSON-RPC asks.
pub fn well_formed_lines() -> impl AsyncRead {
    let (reader, mut writer) = tokio::io::duplex(1 << 16);
    let runtime = tokio::runtime::Handle::current();
    std::thread::spawn(move || {
        let lines = std::io::stdin().lock().split(b'\n').map_while(Result::ok);
        for mut line in lines.filter(|line| !line.trim_ascii().is_empty()) {
            let text = str::from_utf8(&line).map_err(|error| error.to_string());
            let read = text.and_then(|text| {
                serde_json::from_str::<IgnoredAny>(text.trim_start_matches('\u{FEFF}'))
                    .map_err(|error| error.to_string())
            });
            line.push(b'\n');
            let is_passed_on = match read {
                Ok(_) => runtime.block_on(writer.write_all(&line)).is_ok(),
                Err(cause) => {
                    let error = json!({"code": -32700, "message": format!("Parse error: {cause}")});
                    terminal::emit(format!(
                        "{}\n",
                        json!({"jsonrpc": "2.0", "id": null, "error": error})
                    ))
                    .is_ok()
                }
            };
            if !is_passed_on {
                break;
            }
        }
    });
    reader
}
