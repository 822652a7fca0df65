//! Messages as `{role, text}`: one to a line, in a list, or under `messages`.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::Found;
use crate::json::{self, all_text, fenced, has, keyword};
use crate::tree::Tree;
use crate::{Format, Message};

const TEXT_KEYS: [&str; 4] = ["text", "parts", "message", "content"];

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
    list_in(record).into_iter().flatten().for_each(|line| lines.push(line));
    lines.tree.finish_line(Format::Lines, None, record["title"].as_str())
}

#[derive(Default)]
pub(super) struct Lines {
    tree: Tree,
}

impl Log for Lines {
    fn push(&mut self, line: &Value) {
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

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<Found> {
        vec![self.tree.finish_line(Format::Lines, None, None)]
    }
}
