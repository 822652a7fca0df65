//! Claude Code's session logs.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use super::blocks::{self, replace_elements};
use crate::json::{self, first_text, has, items, text};
use crate::model::clean;
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

/// Lines that hold no message.
const BOOKKEEPING: [&str; 12] = [
    "summary",
    "ai-title",
    "custom-title",
    "last-prompt",
    "queue-operation",
    "file-history-snapshot",
    "progress",
    "attachment",
    "system",
    "permission-mode",
    "agent-name",
    "pr-link",
];
const TITLES: [&str; 3] = ["customTitle", "aiTitle", "summary"];

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["uuid", "parentUuid"]) || BOOKKEEPING[..6].contains(&text(&record["type"]))
}

#[derive(Default)]
pub(super) struct Session {
    tree: Tree,
    id: Option<String>,
    /// By rank, with the line that a summary says it ends at.
    titles: Vec<(usize, String, Option<String>)>,
    seen: HashSet<String>,
    /// The last line outside a subagent, which ends the path.
    last: Option<String>,
    /// For each reply, the line that holds its speech.
    replies: HashMap<String, String>,
}

impl Log for Session {
    fn push(&mut self, line: &Value) {
        let title = TITLES
            .iter()
            .enumerate()
            .find_map(|(rank, key)| Some((rank, line[key].as_str()?.to_owned())));
        self.titles.extend(
            title.map(|(rank, title)| (rank, title, line["leafUuid"].as_str().map(str::to_owned))),
        );
        let messages = self.messages(line);
        let Some(id) = line["uuid"].as_str().filter(|id| self.seen.insert((*id).to_owned())) else {
            return;
        };
        let (is_subagent, reply) = (line["isSidechain"] == true, line["message"]["id"].as_str());

        // One reply is split over several lines, and its speech is put together again.
        let mut own = Vec::new();
        for message in messages {
            let first = reply
                .filter(|_| message.header.role == Role::Assistant)
                .map(|reply| self.replies.entry(reply.into()).or_insert(id.into()));
            match first.and_then(|first| self.tree.messages_of(first)) {
                Some(earlier) => blocks::join(earlier, message),
                None => own.push(message),
            }
        }
        // Parallel tool calls fork the chain, but are no branches.
        let is_result =
            items(&line["message"]["content"]).iter().any(|block| block["type"] == "tool_result");
        let parent = first_text(line, &["parentUuid", "logicalParentUuid"]);
        let is_lost = parent.is_some_and(|parent| !self.seen.contains(parent));
        let follows_last = !is_subagent
            && (is_result
                || is_lost
                || reply
                    .is_some_and(|reply| self.replies.get(reply).is_some_and(|first| first != id)));
        self.tree.add(id, self.last.as_deref().filter(|_| follows_last).or(parent), own);
        if !is_subagent {
            self.last = Some(id.to_owned());
            self.id = line["sessionId"].as_str().map(str::to_owned).or(self.id.take());
        }
    }

    fn finish(self: Box<Self>) -> Vec<Conversation> {
        // A summary may be that of another session.
        let own = self
            .titles
            .iter()
            .rev()
            .filter(|(.., leaf)| leaf.as_ref().is_none_or(|leaf| self.seen.contains(leaf)));
        let title = own.min_by_key(|(rank, ..)| *rank).map(|(_, title, _)| title.as_str());
        vec![self.tree.finish(Format::ClaudeCode, self.id.as_deref(), title, self.last.as_deref())]
    }
}

impl Session {
    fn messages(&mut self, line: &Value) -> Vec<Message> {
        let (message, kind) = (&line["message"], text(&line["type"]));
        let is_machines = line["isMeta"] == true
            || line["isCompactSummary"] == true
            || message["model"] == "<synthetic>";
        let (content, speaker) = match kind {
            "user" | "assistant" if line["isSidechain"] == true => {
                (&message["content"], Role::Tool)
            }
            "user" | "assistant" if is_machines => (&message["content"], Role::System),
            "user" => (&message["content"], Role::User),
            "assistant" => (&message["content"], Role::Assistant),
            // A prompt that was typed while a tool ran.
            "attachment" if line["attachment"]["type"] == "queued_command" => {
                (&line["attachment"]["prompt"], Role::User)
            }
            "system" => (&line["content"], Role::System),
            _ => {
                if !BOOKKEEPING.contains(&kind) {
                    self.tree.count_unknown(kind);
                }
                return Vec::new();
            }
        };
        let messages =
            blocks::messages(content, speaker, &mut self.tree).into_iter().flat_map(without_markup);
        let dated = messages.map(|made| {
            made.with_model(message["model"].as_str()).at(json::time(&line["timestamp"]))
        });
        dated.filter(|made| !made.text.is_empty()).collect()
    }
}

/// Splits what the user typed from what the program added to it.
fn without_markup(mut message: Message) -> Vec<Message> {
    const ADDED: [&str; 8] = [
        "system-reminder",
        "local-command-stdout",
        "local-command-stderr",
        "bash-stdout",
        "bash-stderr",
        "ide_opened_file",
        "ide_selection",
        "task-notification",
    ];
    let mut messages = Vec::new();
    if message.header.role == Role::User && message.text.contains("</") {
        let mut typed = replace_elements(&message.text, "command-message", |_, _| String::new());
        for name in ADDED {
            typed = replace_elements(&typed, name, |_, inside| {
                messages.push(Message::new(Role::System, inside));
                String::new()
            });
        }
        if typed.contains("<command-name>") {
            let mut words = Vec::new();
            for name in ["command-name", "command-args"] {
                replace_elements(&typed, name, |_, inside| {
                    words.push(inside.to_owned());
                    String::new()
                });
            }
            typed = words.join(" ");
        }
        message.text = clean(&typed);
    }
    messages.push(message);
    messages
}
