//! Messages as `{role, text}`: one to a line, in a list, or under `messages`.

use std::collections::BTreeMap;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::Found;
use crate::json::{self, all_text, fenced, has, keyword};
use crate::tree::Tree;
use crate::{Format, Message};

const TEXT_KEYS: [&str; 5] = ["text", "parts", "message", "body", "content"];
const NAME_KEYS: [&str; 4] = ["conversation_id", "conversationId", "session_id", "chat_id"];

pub(crate) fn is_record(record: &Value) -> bool {
    let first = list_in(record).map_or(Some(record), <[_]>::first);
    first.is_some_and(|first| {
        has(first, &["role"])
            && TEXT_KEYS.iter().any(|key| has(first, &[key]))
            && !has(first, &["content"])
    })
}

/// The messages of a record that is a whole conversation.
pub(super) fn list_in(record: &Value) -> Option<&[Value]> {
    [record, &record["messages"], &record["contents"]]
        .into_iter()
        .find_map(Value::as_array)
        .map(Vec::as_slice)
}

pub(super) fn read(record: &Value) -> Found {
    let mut lines = Lines::default();
    list_in(record).into_iter().flatten().for_each(|line| lines.add(line));
    lines.tree.finish_line(Format::Lines, None, record["title"].as_str())
}

#[derive(Default)]
pub(super) struct Lines {
    tree: Tree,
    /// The conversation that the lines name, if they do.
    name: Option<String>,
    /// The trees of the others that they have named.
    others: BTreeMap<Option<String>, Tree>,
}

impl Log for Lines {
    fn push(&mut self, line: &Value) {
        let name = NAME_KEYS.iter().find_map(|key| line.get(key)).map(Value::to_string);
        if name.is_some() && name != self.name {
            let next = self.others.remove(&name).unwrap_or_default();
            self.others.insert(
                std::mem::replace(&mut self.name, name),
                std::mem::replace(&mut self.tree, next),
            );
        }
        self.add(line);
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<Found> {
        let all = self
            .others
            .into_values()
            .chain([self.tree])
            .map(|tree| tree.finish_line(Format::Lines, None, None));
        all.filter(|(conversation, details)| {
            self.name.is_none() || !conversation.messages.is_empty() || details.has_unread_text
        })
        .collect()
    }
}

impl Lines {
    fn add(&mut self, line: &Value) {
        let said = TEXT_KEYS
            .iter()
            .map(|key| all_text(&line[key]))
            .find(|said| !said.is_empty())
            .unwrap_or_default();
        let message = match &*keyword(&line["role"]) {
            "user" | "human" => Message::new(Role::User, &said),
            "assistant" | "model" | "bot" | "ai" | "agent" => Message::new(Role::Assistant, &said),
            "system" | "developer" => Message::new(Role::System, &said),
            "tool" | "function" => Message::new(Role::Tool, &fenced("", &said)),
            unknown => return self.tree.count_unknown(unknown, line),
        };
        self.tree.check_read(std::slice::from_ref(&message), line);
        let time =
            ["timestamp", "time", "ts", "created_at"].iter().find_map(|key| json::time(&line[key]));
        self.tree
            .push(message.by(line["name"].as_str()).with_model(line["model"].as_str()).at(time));
    }
}
