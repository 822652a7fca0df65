//! Reads Gemini CLI's sessions, which are either one JSON document or a log of changes to replay.

use std::collections::HashMap;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use super::decisions::{ToolResult, UserRequest, request_and_reply};
use crate::item::ParsedConversation;
use crate::json::{self, all_text, as_code_block, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

#[derive(Default)]
pub(super) struct Session {
    tree: Tree,
    id: Option<String>,
    title: Option<String>,
    /// The id of the message that the next follows.
    last: Option<String>,
    parents: HashMap<String, Option<String>>,
}

impl Log for Session {
    fn push(&mut self, record: &Value) {
        let record = record.get("$set").unwrap_or(record);
        self.id = self.id.take().or(record["sessionId"].as_str().map(str::to_owned));
        let hash = &mut self.tree.details.folder_hash;
        *hash = hash.take().or(record["projectHash"].as_str().map(str::to_owned));
        self.title = record["summary"].as_str().map(str::to_owned).or(self.title.take());
        if let Some(parent) = record["$rewindTo"].as_str().and_then(|id| self.parents.get(id)) {
            // The messages that were rewound stay, as another branch.
            self.last = parent.clone();
        } else if let Some(messages) = record["messages"].as_array() {
            self.last = None;
            for message in messages {
                self.parents.remove(text(&message["id"]));
                self.add(message);
            }
        } else if let Some(patch) = record.get("$patch") {
            self.patch(patch);
        } else if record["type"].is_string() {
            self.add(record);
        }
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![self.tree.finish(
            Format::GeminiCli,
            self.id.as_deref(),
            self.title.as_deref(),
            self.last.as_deref(),
        )]
    }
}

impl Session {
    /// Adds an entry's messages. An entry with a known id replaces the earlier one, in its place.
    fn add(&mut self, entry: &Value) {
        let id = entry["id"].as_str().map_or_else(|| self.parents.len().to_string(), str::to_owned);
        let role = match text(&entry["type"]) {
            "user" => Role::User,
            "gemini" => Role::Assistant,
            "info" | "error" | "warning" => Role::System,
            unknown => return self.tree.count_unknown(unknown, entry),
        };
        let thoughts = items(&entry["thoughts"]).iter().flat_map(|thought| {
            ["subject", "description"].map(|key| text(&thought[key]).to_owned())
        });
        // The content has referenced files pasted in, and what is displayed does not.
        let spoken = Some(all_text(&entry["displayContent"]))
            .filter(|text| !text.is_empty())
            .unwrap_or_else(|| all_text(&entry["content"]));
        let calls = items(&entry["toolCalls"]).iter().map(|call| {
            Message::new(
                Role::Tool,
                &paragraphs([as_code_block(&call["args"]), as_code_block(&call["result"])]),
            )
            .with_author(call["name"].as_str())
        });
        let messages =
            [Message::new(Role::Reasoning, &paragraphs(thoughts)), Message::new(role, &spoken)]
                .into_iter()
                .chain(calls)
                .chain(items(&entry["toolCalls"]).iter().flat_map(decisions));
        let messages = messages.map(|message| {
            message.with_model(entry["model"].as_str()).with_time(json::time(&entry["timestamp"]))
        });
        let parent =
            self.parents.entry(id.clone()).or_insert_with(|| self.last.replace(id.clone()));
        self.tree.add_node(&id, parent.as_deref(), messages.collect());
    }

    fn patch(&mut self, patch: &Value) {
        let messages = self.tree.messages_of(text(&patch["id"]));
        let spoken = messages.and_then(|messages| {
            messages.iter_mut().find(|message| message.header.role.is_speech())
        });
        match (spoken, crate::model::normalize_text(&all_text(&patch["content"]))) {
            (Some(message), content) if !content.is_empty() => message.text = content,
            _ => self.tree.count_unknown("$patch", patch),
        }
    }
}

/// The questions, plans and replies in one tool call.
fn decisions(call: &Value) -> Vec<Message> {
    // A call's result may hold those of its neighbours.
    let mut responses = items(&call["result"]).iter().map(|part| &part["functionResponse"]);
    let own = responses.find(|response| response.get("id").is_none_or(|id| *id == call["id"]));
    let result = own.and_then(|own| json::first_text(&own["response"], &["output", "error"]));
    let tool_result =
        ToolResult { text: result.unwrap_or_default(), has_run: true, answers: &Value::Null };
    request_and_reply(UserRequest::of(text(&call["name"]), &call["args"]), tool_result)
}
