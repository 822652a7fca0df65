//! Reads and writes ShareGPT's format, in which each turn has a `from` and a `value`.

use serde_json::{Value, json};
use talkwiki_parser::transcript::Role;

use crate::item::ParsedConversation;
use crate::json::{all_text, fenced, from_html, items, text};
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

/// Reads one conversation. Its id is not used, since ids such as `0` repeat between datasets.
pub(super) fn read(record: &Value) -> ParsedConversation {
    let mut tree = Tree::default();
    tree.push_message(Message::new(Role::System, text(&record["system"])));
    for turn in items(&record["conversations"])
        .iter()
        .chain(items(&record["items"]))
        .chain(record.get("chosen"))
    {
        let (from, value) = (text(&turn["from"]), all_text(&turn["value"]));
        // The original site stored its answers as HTML.
        let is_html = record["items"].is_array() && value.starts_with('<')
            || value.starts_with("<div class=\"markdown");
        let message = match from.to_lowercase().as_str() {
            "human" | "user" => Message::new(Role::User, &value),
            "system" => Message::new(Role::System, &value),
            "function_call" | "observation" | "tool" => {
                Message::new(Role::Tool, &fenced("", &value)).with_author(Some(from))
            }
            "gpt" | "assistant" if is_html => Message::new(Role::Assistant, &from_html(&value)),
            "gpt" | "assistant" => Message::new(Role::Assistant, &value),
            _ => Message::new(Role::Assistant, &value).with_author(Some(from)),
        };
        tree.count_if_unread(std::slice::from_ref(&message), turn);
        tree.push_message(message.with_model(record["model"].as_str()));
    }
    tree.finish(Format::ShareGpt, None, record["title"].as_str(), None)
}

/// Writes one conversation. Training tools need turns that alternate and start with `human`, so
/// neighbouring turns of one role are joined.
pub(crate) fn write(conversation: &Conversation) -> Value {
    let mut turns: Vec<(&str, String)> = Vec::new();
    for message in conversation.path().filter(|message| message.header.role.is_speech()) {
        let from = if message.header.role == Role::User { "human" } else { "gpt" };
        match turns.last_mut() {
            Some((last, value)) if *last == from => value.extend(["\n\n", &message.text]),
            None if from == "gpt" => {
                turns.extend([("human", conversation.title.clone()), (from, message.text.clone())])
            }
            _ => turns.push((from, message.text.clone())),
        }
    }
    let turns: Vec<_> =
        turns.into_iter().map(|(from, value)| json!({"from": from, "value": value})).collect();
    let mut record =
        json!({"id": conversation.id, "title": conversation.title, "conversations": turns});
    if let Some(system) =
        conversation.path().next().filter(|first| first.header.role == Role::System)
    {
        record["system"] = system.text.as_str().into();
    }
    record
}
