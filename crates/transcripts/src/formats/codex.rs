//! Reads Codex CLI's session logs, in each of their three layouts: bare items, items in envelopes,
//! and paginated events.
//!
//! The entries are collected first, and made into a tree at the end, when it is known whether the
//! log has its speech as events, as items or as both.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::blocks::replace_elements;
use super::decisions::{PendingRequests, ToolResult, plan_text};
use super::{Log, openai};
use crate::item::ParsedConversation;
use crate::json::{self, all_text, has, text};
use crate::tree::Tree;
use crate::{Format, Message};

/// The starts of the messages that Codex itself sends in the user's name.
const INJECTED: [&str; 5] = [
    "<environment_context>",
    "# AGENTS.md instructions for",
    "<skill>",
    "<turn_aborted>",
    "<user_instructions>",
];

const PLAN_TAG: &str = "proposed_plan";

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
    /// The entries so far. Speech may be stored twice, as an event and as an item.
    entries: Vec<Entry>,
    pending: PendingRequests,
}

enum Entry {
    Event(Message),
    Item(Message),
    /// What was asked or answered in a tool call. It does not count as one of the user's turns.
    Decision(Message),
    /// Withdraws this many of the user's turns.
    Rollback(usize),
}

impl Log for Session {
    fn push(&mut self, line: &Value) {
        let payload = line.get("payload").unwrap_or(line);
        let (time, model) = (json::time(&line["timestamp"]).or(self.started), self.model.clone());
        let finish = |message: Message| message.with_model(model.as_deref()).with_time(time);
        let event = |role, text: &str| Some(Entry::Event(finish(Message::new(role, text))));
        match (text(&line["type"]), text(&payload["type"])) {
            // A forked session replays its parent's header after its own.
            ("session_meta" | "", _)
                if self.id.is_none() && has(payload, &["id"]) && !has(payload, &["role"]) =>
            {
                (self.id, self.started) =
                    (payload["id"].as_str().map(str::to_owned), json::time(&payload["timestamp"]));
                self.tree.details.held_in(text(&payload["cwd"]));
                self.tree.details.set_branch(text(&payload["git"]["branch"]));
            }
            ("turn_context", _) => {
                self.model = payload["model"].as_str().map(str::to_owned);
                self.tree.details.held_in(text(&payload["cwd"]));
            }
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
                    _ => {
                        self.tree.count_ignored(kind);
                        None
                    }
                })
            }
            (kind @ ("session_meta" | "compacted"), _) => self.tree.count_ignored(kind),
            ("", _) if !has(payload, &["role"]) => self.tree.count_ignored("state"),
            (kind, _) if kind == "response_item" || !has(line, &["payload"]) => {
                if let Some(decision) = self.decision(payload) {
                    return self.entries.push(Entry::Decision(finish(decision)));
                }
                for mut message in openai::messages(payload, &mut self.tree) {
                    if message.header.role == Role::User
                        && INJECTED.iter().any(|start| message.text.starts_with(start))
                    {
                        message.header.role = Role::System;
                    }
                    self.entries.push(Entry::Item(finish(message)));
                }
            }
            (unknown, _) => self.tree.count_unknown(unknown, payload),
        }
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(mut self: Box<Self>) -> Vec<ParsedConversation> {
        let has_events = |role| {
            self.entries
                .iter()
                .any(|entry| matches!(entry, Entry::Event(message) if message.header.role == role))
        };
        let roles_with_events: Vec<_> =
            [Role::User, Role::Assistant].into_iter().filter(|&role| has_events(role)).collect();
        let has_plan_events = self
            .entries
            .iter()
            .any(|entry| matches!(entry, Entry::Event(message) if message.text.contains(PLAN_TAG)));
        // The id of each message on the canonical path, with whether it is a prompt, which opens a
        // turn.
        let mut path: Vec<(String, bool)> = Vec::new();
        for (number, entry) in std::mem::take(&mut self.entries).into_iter().enumerate() {
            let (message, is_prompt) = match entry {
                Entry::Item(message) if roles_with_events.contains(&message.header.role) => {
                    // An event may leave out the plan in its message.
                    let plans = extract_plans(message).1.filter(|_| !has_plan_events);
                    let Some(plans) = plans else { continue };
                    (plans, false)
                }
                Entry::Event(message) | Entry::Item(message) => {
                    let is_prompt = message.header.role == Role::User;
                    (extract_plans(message).0, is_prompt)
                }
                Entry::Decision(message) => (message, false),
                Entry::Rollback(turns) => {
                    let starts =
                        path.iter().enumerate().rev().filter(|(_, (_, is_prompt))| *is_prompt);
                    path.truncate(starts.take(turns).last().map_or(path.len(), |(start, _)| start));
                    continue;
                }
            };
            // A log only grows, so an entry's number is a lasting id.
            let id = number.to_string();
            self.tree.add_node(&id, path.last().map(|(parent, _)| parent.as_str()), vec![message]);
            path.push((id, is_prompt));
        }
        vec![self.tree.finish(
            Format::Codex,
            self.id.as_deref(),
            None,
            path.last().map(|(id, _)| id.as_str()),
        )]
    }
}

impl Session {
    fn decision(&mut self, item: &Value) -> Option<Message> {
        let id = text(&item["call_id"]);
        match text(&item["type"]) {
            "function_call" => self.pending.call(id, text(&item["name"]), &item["arguments"]),
            "function_call_output" => {
                let tool_result = ToolResult {
                    text: text(&item["output"]),
                    has_run: true,
                    answers: &Value::Null,
                };
                self.pending.result(id, tool_result, &mut self.tree)
            }
            _ => None,
        }
    }
}

/// Returns `message` with its `<proposed_plan>` elements as Markdown, and a message of those plans
/// alone.
fn extract_plans(mut message: Message) -> (Message, Option<Message>) {
    let mut plans = Vec::new();
    if message.header.role == Role::Assistant {
        message.text =
            crate::model::normalize_text(&replace_elements(&message.text, PLAN_TAG, |_, plan| {
                plans.push(plan_text(plan));
                format!("\n{}\n", plan_text(plan))
            }));
    }
    let plans_alone = (!plans.is_empty())
        .then(|| Message { header: message.header.clone(), text: plans.join("\n\n") });
    (message, plans_alone)
}
