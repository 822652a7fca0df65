//! Reads LibreChat's JSON export, which is either flat or has each message's children inside it.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::blocks::add_or_join;
use crate::item::ParsedConversation;
use crate::json::{self, as_code_block, attachment_line, first_text, has, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["conversationId", "messagesTree"])
        || has(&record["messages"][0], &["isCreatedByUser"])
}

pub(super) fn read(record: &Value) -> ParsedConversation {
    let mut tree = Tree::default();
    let roots = items(&record["messages"]).iter().chain(items(&record["messagesTree"]));
    let mut stack = Vec::from_iter(roots.rev());
    let (mut count, mut last) = (0, None);
    while let Some(entry) = stack.pop() {
        let model = entry["model"].as_str().or(record["options"]["model"].as_str());
        let message = messages(entry, &mut tree)
            .into_iter()
            .map(|message| message.with_model(model).with_time(json::time(&entry["createdAt"])));
        let id = entry["messageId"].as_str().map_or_else(|| count.to_string(), str::to_owned);
        tree.add_node(
            &id,
            entry["parentMessageId"].as_str().or(last.as_deref()),
            message.collect(),
        );
        stack.extend(items(&entry["children"]).iter().rev());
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
            "image_file" => {
                Message::new(speaker, &attachment_line(text(&part["image_file"]["filename"])))
            }
            "tool_call" => {
                let call = part["tool_call"].get("function").unwrap_or(&part["tool_call"]);
                let markdown = paragraphs(
                    ["args", "arguments", "output"].map(|key| as_code_block(&call[key])),
                );
                Message::new(Role::Tool, &markdown).with_author(call["name"].as_str())
            }
            unknown => {
                tree.count_unknown(unknown, part);
                continue;
            }
        };
        add_or_join(&mut messages, message);
    }
    if messages.iter().all(|message| message.header.role != speaker) {
        add_or_join(&mut messages, Message::new(speaker, text(&entry["text"])));
    }
    for file in items(&entry["files"]) {
        add_or_join(
            &mut messages,
            Message::new(speaker, &attachment_line(text(&file["filename"]))),
        );
    }
    messages
}
