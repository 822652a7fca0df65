//! Reads Claude.ai's conversations: an export's `conversations.json`, or one conversation from the
//! web API.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::blocks::{self, artifact, replace_elements};
use crate::item::ParsedConversation;
use crate::json::{self, items, text};
use crate::model::{hash, normalize_text};
use crate::tree::Tree;
use crate::{Format, Message};

pub(super) fn read(record: &Value) -> Result<ParsedConversation, String> {
    let mut entries: Vec<_> = record["chat_messages"]
        .as_array()
        .ok_or("its `chat_messages` is not a list")?
        .iter()
        .collect();
    let has_parents = entries.iter().any(|entry| entry["parent_message_uuid"].is_string());
    // The list's order can be wrong, and a prompt and its reply can share a time.
    if !has_parents && entries.iter().all(|entry| entry["created_at"].is_string()) {
        entries.sort_by_key(|entry| {
            (text(&entry["created_at"]).trim_end_matches('Z'), entry["sender"] != "human")
        });
    }
    let mut tree = Tree::default();
    let mut previous: Option<String> = None;
    for entry in entries {
        let id = entry["uuid"]
            .as_str()
            .map_or_else(|| hash(format!("{previous:?}{}", entry["text"])), str::to_owned);
        let message = messages(entry, &mut tree).into_iter().map(|message| {
            message.with_model(record["model"].as_str()).with_time(json::time(&entry["created_at"]))
        });
        tree.add_node(
            &id,
            if has_parents { entry["parent_message_uuid"].as_str() } else { previous.as_deref() },
            message.collect(),
        );
        previous = Some(id);
    }
    Ok(tree.finish(
        Format::Claude,
        record["uuid"].as_str(),
        record["name"].as_str(),
        record["current_leaf_message_uuid"].as_str(),
    ))
}

fn messages(entry: &Value, tree: &mut Tree) -> Vec<Message> {
    let speaker = if entry["sender"] == "human" { Role::User } else { Role::Assistant };
    // The flat text can mix in reasoning, so it is only for exports that have no blocks.
    let mut messages = blocks::messages(&entry["content"], speaker, tree);
    if messages.is_empty() {
        messages = blocks::messages(&entry["text"], speaker, tree);
    }
    let mut thoughts = Vec::new();
    for message in messages.iter_mut().filter(|message| message.header.role == Role::Assistant) {
        let without_thoughts = replace_elements(&message.text, "antThinking", |_, inside| {
            thoughts.push(Message::new(Role::Reasoning, inside));
            String::new()
        });
        message.text = normalize_text(&replace_elements(
            &without_thoughts,
            "antArtifact",
            |attributes, inside| {
                let attribute =
                    |name: &str| attributes.split_once(&format!(" {name}=\""))?.1.split('"').next();
                let kind = attribute("language").or(attribute("type")).unwrap_or_default();
                format!(
                    "\n\n{}\n\n",
                    artifact(attribute("title").unwrap_or_default(), kind, inside)
                )
            },
        ));
    }
    // Pasted text is often the whole of a prompt.
    for file in items(&entry["attachments"])
        .iter()
        .filter(|file| !text(&file["extracted_content"]).is_empty())
    {
        blocks::add_or_join(
            &mut messages,
            Message::new(
                speaker,
                &artifact(text(&file["file_name"]), "", text(&file["extracted_content"])),
            ),
        );
    }
    let unread = items(&entry["attachments"])
        .iter()
        .filter(|file| text(&file["extracted_content"]).is_empty());
    for name in items(&entry["files"])
        .iter()
        .chain(unread)
        .filter_map(|file| json::first_text(file, &["file_name"]))
    {
        blocks::add_or_join(&mut messages, Message::new(speaker, &json::attachment_line(name)));
    }
    tree.count_if_unread(&messages, entry);
    [thoughts, messages].concat()
}
