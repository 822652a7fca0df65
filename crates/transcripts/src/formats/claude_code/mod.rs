//! Reads Claude Code's session logs, in which each line names the line that it follows.
//!
//! One reply is split over several lines, and a subagent's lines may be mixed in as a sidechain.
//! [`markup`] cleans the prompts, and [`queue`] recovers those that were typed while the agent
//! worked.

mod markup;
mod queue;

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::decisions::{PendingRequests, ToolResult};
use super::{Log, blocks};
use crate::item::ParsedConversation;
use crate::json::{self, all_text, first_text, has, items, text};
use crate::tree::Tree;
use crate::{Format, Message};
use markup::without_markup;
use queue::Queue;

/// The types of line that hold no message. Only Claude Code has the first six.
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
/// The keys that hold a title, from the best to the worst.
const TITLE_KEYS: [&str; 3] = ["customTitle", "aiTitle", "summary"];

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["uuid", "parentUuid"]) || BOOKKEEPING[..6].contains(&text(&record["type"]))
}

/// Reads a log both as a main session and as a subagent's. It is a subagent's own if all its lines
/// are in a sidechain, which only its end shows.
pub(super) struct Sessions {
    main: Session,
    subagent: Option<Session>,
}

impl Default for Sessions {
    fn default() -> Self {
        let mut subagent = Session::default();
        subagent.tree.details.is_subagent = true;
        Self { main: Session::default(), subagent: Some(subagent) }
    }
}

impl Log for Sessions {
    fn push(&mut self, line: &Value) {
        self.main.push(line);
        self.subagent.take_if(|_| self.main.last.is_some());
        self.subagent.iter_mut().for_each(|subagent| subagent.push(line));
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.main.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![self.subagent.filter(|subagent| subagent.last.is_some()).unwrap_or(self.main).finish()]
    }
}

#[derive(Default)]
struct Session {
    tree: Tree,
    id: Option<String>,
    /// Each title that was seen: its rank in [`TITLE_KEYS`], its text, and for a summary the line
    /// that it ends at.
    titles: Vec<(usize, String, Option<String>)>,
    seen: HashSet<String>,
    /// The id of the last line outside a subagent, which ends the canonical path.
    last: Option<String>,
    /// For each reply's id, the id of the line that holds its speech.
    replies: HashMap<String, String>,
    pending: PendingRequests,
    queue: Queue,
    /// Whether `last` is a queued prompt, which no line names as its parent.
    is_after_queued: bool,
}

impl Session {
    fn push(&mut self, line: &Value) {
        let title = TITLE_KEYS
            .iter()
            .enumerate()
            .find_map(|(rank, key)| Some((rank, line[key].as_str()?.to_owned())));
        self.titles.extend(
            title.map(|(rank, title)| (rank, title, line["leafUuid"].as_str().map(str::to_owned))),
        );
        if line["type"] == "queue-operation" {
            return self.apply_queue_operation(line);
        }
        let id = line["uuid"].as_str();
        if id.is_some_and(|id| !self.seen.insert(id.to_owned())) {
            return self.tree.count_ignored("repeated line");
        }
        let (messages, decisions) = self.messages(line);
        let Some(id) = id else { return self.tree.count_if_unread(&[], &line["message"]) };
        let (is_subagent, reply) = (self.is_in_sidechain(line), line["message"]["id"].as_str());
        for prompt in messages.iter().filter(|message| message.header.role == Role::User) {
            self.queue.remove_duplicates_of(&prompt.text, &mut self.tree);
        }

        // One reply is split over several lines, and its speech is put together again.
        let mut own = Vec::new();
        for message in messages {
            let first = reply
                .filter(|_| message.header.role == Role::Assistant)
                .map(|reply| self.replies.entry(reply.into()).or_insert(id.into()));
            match first.and_then(|first| self.tree.messages_of(first)) {
                Some(earlier) => blocks::add_or_join(earlier, message),
                None => own.push(message),
            }
        }
        own.extend(decisions);
        // Parallel tool calls fork the chain, but are no branches.
        let is_result =
            items(&line["message"]["content"]).iter().any(|block| block["type"] == "tool_result");
        let parent = first_text(line, &["parentUuid", "logicalParentUuid"]);
        let has_unknown_parent = parent.is_none_or(|parent| !self.seen.contains(parent));
        let follows_last = !is_subagent
            && (std::mem::take(&mut self.is_after_queued)
                || is_result
                || has_unknown_parent
                || reply
                    .is_some_and(|reply| self.replies.get(reply).is_some_and(|first| first != id)));
        self.tree.add_node(id, self.last.as_deref().filter(|_| follows_last).or(parent), own);
        if !is_subagent {
            self.last = Some(id.to_owned());
            // A subagent has its parent's session id.
            let session = line["sessionId"].as_str().filter(|_| !self.tree.details.is_subagent);
            self.id = session.map(str::to_owned).or(self.id.take());
            self.tree.details.held_in(text(&line["cwd"]));
            self.tree.details.set_branch(text(&line["gitBranch"]));
        }
    }

    fn apply_queue_operation(&mut self, line: &Value) {
        match self.queue.apply(line) {
            Some((id, prompt)) => {
                self.tree.add_node(&id, self.last.as_deref(), vec![prompt]);
                (self.last, self.is_after_queued) = (Some(id), true);
            }
            None => self.tree.count_ignored("queue-operation"),
        }
    }

    /// Whether `line` belongs to a subagent, in the log of the session that started it.
    fn is_in_sidechain(&self, line: &Value) -> bool {
        line["isSidechain"] == true && !self.tree.details.is_subagent
    }

    fn finish(self) -> ParsedConversation {
        // A summary may be that of another session.
        let own = self
            .titles
            .iter()
            .rev()
            .filter(|(.., leaf)| leaf.as_ref().is_none_or(|leaf| self.seen.contains(leaf)));
        let title = own.min_by_key(|(rank, ..)| *rank).map(|(_, title, _)| title.as_str());
        self.tree.finish(Format::ClaudeCode, self.id.as_deref(), title, self.last.as_deref())
    }

    /// A line's messages, and what was asked or decided in its tool calls.
    fn messages(&mut self, line: &Value) -> (Vec<Message>, Vec<Message>) {
        let (message, kind) = (&line["message"], text(&line["type"]));
        let is_generated = line["isMeta"] == true
            || line["isCompactSummary"] == true
            || message["model"] == "<synthetic>";
        let (content, speaker) = match kind {
            "user" | "assistant" if self.is_in_sidechain(line) => (&message["content"], Role::Tool),
            "user" | "assistant" if is_generated => (&message["content"], Role::System),
            "user" => (&message["content"], Role::User),
            "assistant" => (&message["content"], Role::Assistant),
            // A prompt that was typed while a tool ran.
            "attachment" if line["attachment"]["type"] == "queued_command" => {
                (&line["attachment"]["prompt"], Role::User)
            }
            "system" => (&line["content"], Role::System),
            _ if BOOKKEEPING.contains(&kind) => {
                self.tree.count_ignored(kind);
                return Default::default();
            }
            _ => {
                self.tree.count_unknown(kind, line.get("message").unwrap_or(&line["content"]));
                return Default::default();
            }
        };
        let (mut decisions, mut others) = (Vec::new(), Vec::new());
        for block in items(content) {
            match speaker.is_speech().then(|| self.decision(block, line)).flatten() {
                Some(decision) => decisions.push(decision),
                None => others.push(block),
            }
        }
        let messages = match content {
            Value::Array(_) => blocks::messages_from_blocks(others, speaker, &mut self.tree),
            _ => blocks::messages(content, speaker, &mut self.tree),
        };
        if !content.is_array() && kind != "system" {
            self.tree.count_if_unread(&messages, message);
        }
        let (model, time) = (message["model"].as_str(), json::time(&line["timestamp"]));
        let dated = |message: Message| message.with_model(model).with_time(time);
        let messages = messages
            .into_iter()
            .flat_map(without_markup)
            .filter(|message| !message.text.is_empty());
        (messages.map(dated).collect(), decisions.into_iter().map(dated).collect())
    }

    fn decision(&mut self, block: &Value, line: &Value) -> Option<Message> {
        match text(&block["type"]) {
            "tool_use" => {
                self.pending.call(text(&block["id"]), text(&block["name"]), &block["input"])
            }
            "tool_result" => {
                let tool_result = ToolResult {
                    text: &all_text(&block["content"]),
                    has_run: block["is_error"] != true,
                    answers: &line["toolUseResult"]["answers"],
                };
                self.pending.result(text(&block["tool_use_id"]), tool_result, &mut self.tree)
            }
            _ => None,
        }
    }
}
