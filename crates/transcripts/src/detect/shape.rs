//! The marks of each format that is written in JSON.

use serde_json::Value;

use crate::Format;
use crate::formats;
use crate::json::{self, has};

/// The format whose signature `record` has. The order matters where shapes overlap.
pub(super) fn shape(record: &Value) -> Option<Format> {
    let turns =
        |key: &str| json::items(&record[key]).first().is_some_and(|turn| has(turn, &["from"]));
    Some(match () {
        () if has(record, &["talkwiki"]) => Format::Talkwiki,
        () if formats::open_webui::is_record(record) => Format::OpenWebUi,
        () if formats::librechat::is_record(record) => Format::LibreChat,
        () if has(record, &["chunkedPrompt"]) => Format::AiStudio,
        () if formats::copilot::is_record(record) => Format::Copilot,
        () if formats::copilot_cli::is_record(record) => Format::CopilotCli,
        () if formats::opencode::is_record(record) => Format::OpenCode,
        () if has(record, &["mapping"])
            || has(record, &["current_node"])
            || has(record, &["conversation_id", "create_time"]) =>
        {
            Format::ChatGpt
        }
        () if has(record, &["chat_messages"]) => Format::Claude,
        () if has(record, &["trace_id", "partition"]) => Format::Reservoir,
        () if has(record, &["header", "title", "time"]) => Format::GeminiTakeout,
        () if has(record, &["sessionId", "projectHash"]) => Format::GeminiCli,
        () if formats::codex::is_record(record) => Format::Codex,
        () if formats::claude_code::is_record(record) => Format::ClaudeCode,
        () if formats::cursor::is_record(record) => Format::Cursor,
        () if formats::memento::is_record(record) => Format::Memento,
        () if turns("conversations")
            || turns("items")
            || record["conversations"] == Value::Array(Vec::new()) =>
        {
            Format::ShareGpt
        }
        () if formats::lines::is_record(record) => Format::Lines,
        () if record["input"].is_string() || record["input"].is_array() => Format::OpenAiResponses,
        () if record["messages"].is_array() || formats::openai::is_message(record) => {
            Format::OpenAiChat
        }
        () if json::items(record).iter().any(formats::openai::is_message) => Format::OpenAiChat,
        () => return None,
    })
}

/// Whether a record that cannot be parsed names what only conversations have.
pub(super) fn is_damaged_export(record: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&record[..record.len().min(1 << 16)]);
    let keys = [
        "mapping",
        "create_time",
        "chat_messages",
        "messages",
        "conversations",
        "role",
        "sessionId",
        "requests",
        "chunkedPrompt",
    ];
    head.starts_with(['{', '[']) && keys.iter().any(|key| head.contains(&format!("\"{key}\":")))
}

/// Whether a record of no known shape has speakers and their words.
pub(super) fn is_unknown_dialogue(record: &Value) -> bool {
    match record {
        Value::Array(items) => items.iter().any(is_unknown_dialogue),
        Value::Object(fields) => {
            let is_spoken = ["role", "speaker", "sender"].iter().any(|key| record[key].is_string());
            let lists_turns = ["messages", "turns"]
                .iter()
                .any(|key| record[key].is_array() && json::holds_text(&record[key]));
            lists_turns
                || is_spoken
                    && fields
                        .values()
                        .filter(|value| value.is_string() || json::holds_text(value))
                        .count()
                        > 1
                || fields.values().any(is_unknown_dialogue)
        }
        _ => false,
    }
}
