//! Recognises the format of a JSON record by the keys that it has.

use serde_json::Value;

use crate::Format;
use crate::formats;
use crate::json::{self, has};

/// The format that `record` is in. The order of the tests matters where shapes overlap.
pub(super) fn format_of_record(record: &Value) -> Option<Format> {
    let has_sharegpt_turns =
        |key: &str| json::items(&record[key]).first().is_some_and(|turn| has(turn, &["from"]));
    Some(match record {
        _ if has(record, &["talkwiki"]) => Format::Talkwiki,
        _ if formats::har::is_record(record) => Format::Har,
        _ if formats::open_webui::is_record(record) => Format::OpenWebUi,
        _ if formats::librechat::is_record(record) => Format::LibreChat,
        _ if has(record, &["chunkedPrompt"]) => Format::AiStudio,
        _ if formats::copilot::is_record(record) => Format::Copilot,
        _ if formats::copilot_cli::is_record(record) => Format::CopilotCli,
        _ if formats::opencode::is_record(record) => Format::OpenCode,
        _ if has(record, &["mapping"])
            || has(record, &["current_node"])
            || has(record, &["conversation_id", "create_time"]) =>
        {
            Format::ChatGpt
        }
        _ if has(record, &["chat_messages"]) => Format::Claude,
        _ if has(record, &["trace_id", "partition"]) => Format::Reservoir,
        _ if has(record, &["header", "title", "time"]) => Format::GeminiTakeout,
        _ if has(record, &["sessionId", "projectHash"]) => Format::GeminiCli,
        _ if formats::codex::is_record(record) => Format::Codex,
        _ if formats::claude_code::is_record(record) => Format::ClaudeCode,
        _ if formats::cursor::is_record(record) => Format::Cursor,
        _ if formats::memento::is_record(record) => Format::Memento,
        _ if has_sharegpt_turns("conversations")
            || has_sharegpt_turns("items")
            || record["conversations"] == Value::Array(Vec::new()) =>
        {
            Format::ShareGpt
        }
        _ if formats::lines::is_record(record) => Format::Lines,
        _ if record["input"].is_string() || record["input"].is_array() => Format::OpenAiResponses,
        _ if record["messages"].is_array() || formats::openai::is_message(record) => {
            Format::OpenAiChat
        }
        _ if json::items(record).iter().any(formats::openai::is_message) => Format::OpenAiChat,
        _ => return None,
    })
}

/// Whether a record that cannot be parsed has keys that only conversations have.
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
        "startedDateTime",
    ];
    head.starts_with(['{', '[']) && keys.iter().any(|key| head.contains(&format!("\"{key}\":")))
}

/// Whether a record of no known shape has speakers and their words.
pub(super) fn is_unknown_dialogue(record: &Value) -> bool {
    match record {
        Value::Array(items) => items.iter().any(is_unknown_dialogue),
        Value::Object(fields) => {
            let has_speaker =
                ["role", "speaker", "sender"].iter().any(|key| record[key].is_string());
            let lists_turns = ["messages", "turns"]
                .iter()
                .any(|key| record[key].is_array() && json::holds_text(&record[key]));
            let texts =
                fields.values().filter(|value| value.is_string() || json::holds_text(value));
            lists_turns
                || has_speaker && texts.count() > 1
                || fields.values().any(is_unknown_dialogue)
        }
        _ => false,
    }
}
