//! Codex CLI's session logs, in their old, envelope and paginated layouts.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::{Log, openai};
use crate::json::{self, all_text, has, text};
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

/// What the program sends in the user's name.
const INJECTED: [&str; 5] = [
    "<environment_context>",
    "# AGENTS.md instructions for",
    "<skill>",
    "<turn_aborted>",
    "<user_instructions>",
];

pub(crate) fn is_record(record: &Value) -> bool {
    let is_old_header = has(record, &["id", "timestamp"])
        && ["type", "content", "role"].iter().all(|key| record.get(key).is_none());
    has(record, &["type", "payload"])
        || has(record, &["record_type"])
        || is_old_header && (has(record, &["instructions"]) || has(record, &["git"]))
}

#[derive(Default)]
pub(super) struct Session {
    tree: Tree,
    id: Option<String>,
    started: Option<talkwiki_parser::Time>,
    model: Option<String>,
    /// Speech is stored twice, as an event and as an item. Each comes with whether it is the event.
    entries: Vec<Entry>,
}

enum Entry {
    Event(Message),
    Item(Message),
    /// Withdraws this many of the user's turns.
    Rollback(usize),
}

impl Log for Session {
    fn push(&mut self, line: &Value) {
        let payload = line.get("payload").unwrap_or(line);
        let (time, model) = (json::time(&line["timestamp"]).or(self.started), self.model.clone());
        let finish = |message: Message| message.with_model(model.as_deref()).at(time);
        let event = |role, text: &str| Some(Entry::Event(finish(Message::new(role, text))));
        match (text(&line["type"]), text(&payload["type"])) {
            // A forked session replays its parent's header after its own.
            ("session_meta" | "", _)
                if self.id.is_none() && has(payload, &["id"]) && !has(payload, &["role"]) =>
            {
                (self.id, self.started) =
                    (payload["id"].as_str().map(str::to_owned), json::time(&payload["timestamp"]));
            }
            ("turn_context", _) => self.model = payload["model"].as_str().map(str::to_owned),
            ("event_msg", kind) => {
                self.entries.extend(match (kind, text(&payload["item"]["type"])) {
                    ("user_message", _) => event(Role::User, text(&payload["message"])),
                    ("agent_message", _) => event(Role::Assistant, text(&payload["message"])),
                    ("item_completed", "UserMessage") => {
                        event(Role::User, &all_text(&payload["item"]["content"]))
                    }
                    ("item_completed", "AgentMessage") => {
                        event(Role::Assistant, &all_text(&payload["item"]["content"]))
                    }
                    ("thread_rolled_back", _) => {
                        payload["num_turns"].as_u64().map(|turns| Entry::Rollback(turns as usize))
                    }
                    _ => None,
                })
            }
            ("session_meta" | "compacted", _) => {}
            ("", _) if !has(payload, &["role"]) => {}
            (kind, _) if kind == "response_item" || !has(line, &["payload"]) => {
                for mut message in openai::messages(payload, &mut self.tree) {
                    if message.header.role == Role::User
                        && INJECTED.iter().any(|start| message.text.starts_with(start))
                    {
                        message.header.role = Role::System;
                    }
                    self.entries.push(Entry::Item(finish(message)));
                }
            }
            (unknown, _) => self.tree.count_unknown(unknown),
        }
    }

    fn finish(mut self: Box<Self>) -> Vec<Conversation> {
        let has_events = |role| {
            self.entries
                .iter()
                .any(|entry| matches!(entry, Entry::Event(message) if message.header.role == role))
        };
        let by_events: Vec<_> =
            [Role::User, Role::Assistant].into_iter().filter(|&role| has_events(role)).collect();
        let mut path: Vec<(String, Role)> = Vec::new();
        for (number, entry) in std::mem::take(&mut self.entries).into_iter().enumerate() {
            match entry {
                Entry::Item(message) if by_events.contains(&message.header.role) => {}
                Entry::Event(message) | Entry::Item(message) => {
                    // A log only grows, so a line's number is a lasting id.
                    let (id, role) = (number.to_string(), message.header.role);
                    self.tree.add(
                        &id,
                        path.last().map(|(parent, _)| parent.as_str()),
                        vec![message],
                    );
                    path.push((id, role));
                }
                Entry::Rollback(turns) => {
                    let starts =
                        path.iter().enumerate().rev().filter(|(_, (_, role))| *role == Role::User);
                    path.truncate(starts.take(turns).last().map_or(path.len(), |(start, _)| start));
                }
            }
        }
        vec![self.tree.finish(
            Format::Codex,
            self.id.as_deref(),
            None,
            path.last().map(|(id, _)| id.as_str()),
        )]
    }
}
