//! Reads messages of the generic form `{role, text}`: one to a line, in a list, or under
//! `messages`.

use std::collections::BTreeMap;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::ParsedConversation;
use crate::json::{self, all_text, fenced, has, keyword};
use crate::tree::Tree;
use crate::{Format, Message};

const TEXT_KEYS: [&str; 5] = ["text", "parts", "message", "body", "content"];
const CONVERSATION_KEYS: [&str; 4] = ["conversation_id", "conversationId", "session_id", "chat_id"];

pub(crate) fn is_record(record: &Value) -> bool {
    let first = message_list(record).map_or(Some(record), <[_]>::first);
    first.is_some_and(|first| {
        has(first, &["role"])
            && TEXT_KEYS.iter().any(|key| has(first, &[key]))
            && !has(first, &["content"])
    })
}

/// The messages of a record that is a whole conversation.
pub(super) fn message_list(record: &Value) -> Option<&[Value]> {
    [record, &record["messages"], &record["contents"]]
        .into_iter()
        .find_map(Value::as_array)
        .map(Vec::as_slice)
}

pub(super) fn read(record: &Value) -> ParsedConversation {
    let mut lines = Lines::default();
    message_list(record).into_iter().flatten().for_each(|line| lines.add(line));
    lines.tree.finish_linear(Format::Lines, None, record["title"].as_str())
}

#[derive(Default)]
pub(super) struct Lines {
    tree: Tree,
    /// The id of the conversation that the lines name, if they do. `tree` has its messages.
    conversation: Option<String>,
    /// The trees of the other conversations that earlier lines named.
    other_trees: BTreeMap<Option<String>, Tree>,
}

impl Log for Lines {
    fn push(&mut self, line: &Value) {
        let conversation =
            CONVERSATION_KEYS.iter().find_map(|key| line.get(key)).map(Value::to_string);
        if conversation.is_some() && conversation != self.conversation {
            let next = self.other_trees.remove(&conversation).unwrap_or_default();
            self.other_trees.insert(
                std::mem::replace(&mut self.conversation, conversation),
                std::mem::replace(&mut self.tree, next),
            );
        }
        self.add(line);
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        let all = self
            .other_trees
            .into_values()
            .chain([self.tree])
            .map(|tree| tree.finish_linear(Format::Lines, None, None));
        all.filter(|(parsed, details)| {
            self.conversation.is_none() || !parsed.messages.is_empty() || details.has_unread_text
        })
        .collect()
    }
}

impl Lines {
    fn add(&mut self, line: &Value) {
        let content = TEXT_KEYS
            .iter()
            .map(|key| all_text(&line[key]))
            .find(|content| !content.is_empty())
            .unwrap_or_default();
        let message = match &*keyword(&line["role"]) {
            "user" | "human" => Message::new(Role::User, &content),
            "assistant" | "model" | "bot" | "ai" | "agent" => {
                Message::new(Role::Assistant, &content)
            }
            "system" | "developer" => Message::new(Role::System, &content),
            "tool" | "function" => Message::new(Role::Tool, &fenced("", &content)),
            unknown => return self.tree.count_unknown(unknown, line),
        };
        self.tree.count_if_unread(std::slice::from_ref(&message), line);
        let time =
            ["timestamp", "time", "ts", "created_at"].iter().find_map(|key| json::time(&line[key]));
        self.tree.push_message(
            message
                .with_author(line["name"].as_str())
                .with_model(line["model"].as_str())
                .with_time(time),
        );
    }
}
