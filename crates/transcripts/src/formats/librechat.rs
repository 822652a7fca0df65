//! LibreChat's JSON export, flat or with each message's children inside it.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::blocks::join;
use crate::item::Found;
use crate::json::{self, attached, first_text, has, items, paragraphs, shown, text};
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["conversationId", "messagesTree"])
        || has(&record["messages"][0], &["isCreatedByUser"])
}

pub(super) fn read(record: &Value) -> Found {
    let mut tree = Tree::default();
    let roots = items(&record["messages"]).iter().chain(items(&record["messagesTree"]));
    let mut waiting = Vec::from_iter(roots.rev());
    let (mut count, mut last) = (0, None);
    while let Some(entry) = waiting.pop() {
        let model = entry["model"].as_str().or(record["options"]["model"].as_str());
        let made = messages(entry, &mut tree)
            .into_iter()
            .map(|made| made.with_model(model).at(json::time(&entry["createdAt"])));
        let id = entry["messageId"].as_str().map_or_else(|| count.to_string(), str::to_owned);
        tree.add(&id, entry["parentMessageId"].as_str().or(last.as_deref()), made.collect());
        waiting.extend(items(&entry["children"]).iter().rev());
        (count, last) = (count + 1, Some(id));
    }
    // The app shows the last of each fork, and the export lists that last.
    tree.finish(
        Format::LibreChat,
        record["conversationId"].as_str(),
        record["title"].as_str(),
        last.as_deref(),
    )
}

fn messages(entry: &Value, tree: &mut Tree) -> Vec<Message> {
    let speaker = if entry["isCreatedByUser"] == true { Role::User } else { Role::Assistant };
    let mut messages = Vec::new();
    for part in items(&entry["content"]).iter().filter(|part| !part.is_null()) {
        let words = |key: &str| part[key].as_str().unwrap_or(text(&part[key]["value"]));
        let message = match text(&part["type"]) {
            "text" => Message::new(speaker, words("text")),
            "think" => Message::new(Role::Reasoning, words("think")),
            "error" => {
                Message::new(Role::System, first_text(part, &["error", "text"]).unwrap_or_default())
            }
            "image_file" => Message::new(speaker, &attached(text(&part["image_file"]["filename"]))),
            "tool_call" => {
                let call = part["tool_call"].get("function").unwrap_or(&part["tool_call"]);
                let shown =
                    paragraphs(["args", "arguments", "output"].map(|key| shown(&call[key])));
                Message::new(Role::Tool, &shown).by(call["name"].as_str())
            }
            unknown => {
                tree.count_unknown(unknown, part);
                continue;
            }
        };
        join(&mut messages, message);
    }
    if messages.iter().all(|message| message.header.role != speaker) {
        join(&mut messages, Message::new(speaker, text(&entry["text"])));
    }
    for file in items(&entry["files"]) {
        join(&mut messages, Message::new(speaker, &attached(text(&file["filename"]))));
    }
    messages
}
