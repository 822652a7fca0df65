//! Finds the ChatGPT and Claude conversations in a HAR file, which a browser's network tab saves.
//!
//! Only the bodies of responses are read, so that no cookie or header can reach a page.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::{chatgpt, claude};
use crate::item::ParsedConversation;
use crate::json::{self, has, items, text};

pub(crate) fn is_record(record: &Value) -> bool {
    record["log"]["entries"].is_array()
}

/// Reads each conversation once, with all that any of its responses holds.
pub(crate) fn read(record: &Value) -> Result<Vec<ParsedConversation>, String> {
    let mut entries = Vec::from_iter(items(&record["log"]["entries"]));
    entries.sort_by_key(|entry| json::time(&entry["startedDateTime"]));
    let mut found: Vec<ParsedConversation> = Vec::new();
    for (mut conversation, details) in entries.into_iter().filter_map(conversation) {
        if let Some(at) = found.iter().position(|(known, _)| known.id == conversation.id) {
            conversation.grow_from(found.remove(at).0);
        }
        found.push((conversation, details));
    }
    if found.is_empty() {
        let cause = "this HAR file holds no ChatGPT or Claude conversation; with the network tab \
            open, reload the chat, and then save the HAR with its content";
        return Err(cause.into());
    }
    Ok(found)
}

/// The conversation that `entry` fetched, if it fetched one.
fn conversation(entry: &Value) -> Option<ParsedConversation> {
    let content = &entry["response"]["content"];
    let stored = content["text"].as_str()?;
    let decoded = (content["encoding"] == "base64").then(|| BASE64_STANDARD.decode(stored).ok());
    let bytes = decoded.as_ref().map_or(Some(stored.as_bytes()), Option::as_deref)?;
    // Most responses are scripts and pictures, and need not be parsed.
    let mut body =
        bytes.trim_ascii_start().starts_with(b"{").then(|| json::parse(bytes).ok())??;

    if !items(&body["chat_messages"]).is_empty() {
        return claude::read(&body).ok();
    }
    body["mapping"].as_object()?.values().find(|node| has(&node["message"], &["author"]))?;
    if json::first_text(&body, &["conversation_id", "id"]).is_none() {
        let path = text(&entry["request"]["url"]).split(['?', '#']).next().unwrap_or_default();
        body["id"] = path.split_once("/conversation/").map(|(_, id)| id).into();
    }
    chatgpt::read(&body).ok()
}
