//! Reads a server's answer, whether it came whole or as a stream of events.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::json::{self, all_text, items, text};

/// What a server answered, as far as it came.
#[derive(Default)]
pub(super) struct Answer {
    pub id: Option<String>,
    pub model: Option<String>,
    /// The chat messages or Responses items of each choice, by its index.
    pub choices: BTreeMap<u64, Vec<Value>>,
}

impl Answer {
    /// The error says what is wrong with `body`.
    pub(super) fn parse(body: &[u8]) -> Result<Self, &'static str> {
        let body = body.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(body).trim_ascii_start();
        let is_stream = ["data:", "event:", "id:", "retry:", ":"]
            .map(str::as_bytes)
            .iter()
            .any(|field| body.starts_with(field) || field.starts_with(body));
        let events = if is_stream {
            events(&String::from_utf8_lossy(body))
        } else {
            let has_messages =
                |whole: &Value| whole["choices"].is_array() || whole["output"].is_array();
            vec![
                json::parse(body)
                    .ok()
                    .filter(has_messages)
                    .ok_or("the answer broke off, or holds no message")?,
            ]
        };

        let mut answer = Self::default();
        // The text that came in pieces, by the index of its choice and of its item.
        let mut pieces: BTreeMap<(u64, u64), String> = BTreeMap::new();
        for event in &events {
            let whole = event.get("response").unwrap_or(event);
            for (field, key) in [(&mut answer.id, "id"), (&mut answer.model, "model")] {
                *field = field.take().or_else(|| Some(json::first_text(whole, &[key])?.to_owned()));
            }
            if !items(&whole["output"]).is_empty() {
                answer.choices.insert(0, items(&whole["output"]).to_vec());
            }
            if let "response.output_text.delta" | "response.refusal.delta" = text(&event["type"]) {
                let item = event["output_index"].as_u64().unwrap_or_default();
                pieces.entry((0, item)).or_default().push_str(text(&event["delta"]));
            }
            for (choice, position) in items(&event["choices"]).iter().zip(0..) {
                let index = choice["index"].as_u64().unwrap_or(position);
                if choice["message"].is_object() && choice["delta"].is_null() {
                    let mut message = choice["message"].clone();
                    message["role"] = "assistant".into();
                    answer.choices.insert(index, vec![message]);
                    continue;
                }
                let delta = &choice["delta"];
                let piece = [&delta["content"], &delta["refusal"]]
                    .into_iter()
                    .find(|piece| !piece.is_null());
                pieces
                    .entry((index, 0))
                    .or_default()
                    .push_str(&all_text(piece.unwrap_or(&choice["text"])));
            }
        }
        // A stream may end by giving its answer whole, and then the pieces are not needed.
        pieces.retain(|(index, _), _| !answer.choices.contains_key(index));
        for ((index, _), text) in pieces {
            let message = json!({"role": "assistant", "content": text});
            answer.choices.entry(index).or_default().push(message);
        }
        Ok(answer)
    }
}

/// The JSON of each server-sent event in `stream`. One that is cut off is left out.
fn events(stream: &str) -> Vec<Value> {
    let (mut events, mut data) = (Vec::new(), String::new());
    for line in stream.replace("\r\n", "\n").split(['\n', '\r']) {
        match line.strip_prefix("data:") {
            Some(more) => data.extend([more, "\n"]),
            None if line.is_empty() => data.clear(),
            None => continue,
        }
        // Some servers leave out the blank line that should end an event.
        if let Ok(event) = json::parse(data.as_bytes()) {
            events.push(event);
            data.clear();
        }
    }
    events
}
