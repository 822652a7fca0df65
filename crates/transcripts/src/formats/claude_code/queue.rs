//! Follows Claude Code's queue of prompts that were typed while the agent worked. Some of them
//! reach the log only as operations on this queue.

use std::collections::VecDeque;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::markup::without_markup;
use crate::Message;
use crate::json::{self, all_text, text};
use crate::model::hash;
use crate::tree::Tree;

/// The most prompts that are remembered, since each is compared with every later prompt.
const MAX_WAITING: usize = 100;

#[derive(Default)]
pub(super) struct Queue {
    waiting: VecDeque<Queued>,
    /// The id and the text of each prompt that was sent from the queue, and may yet get a line of
    /// its own.
    sent: Vec<(String, String)>,
    count: usize,
}

struct Queued {
    id: String,
    content: String,
    message: Option<Message>,
}

impl Queue {
    /// Applies one operation to the queue. If that sends a prompt to the model, returns its id and
    /// its message.
    pub(super) fn apply(&mut self, line: &Value) -> Option<(String, Message)> {
        let content = all_text(&line["content"]);
        let named = self.waiting.iter().position(|queued| queued.content == content);
        match text(&line["operation"]) {
            "enqueue" => {
                let typed = without_markup(Message::new(Role::User, &content)).pop();
                let message = typed
                    .filter(|typed| !typed.text.is_empty())
                    .map(|typed| typed.with_time(json::time(&line["timestamp"])));
                self.count += 1;
                self.waiting.truncate(MAX_WAITING);
                self.waiting.push_back(Queued {
                    id: format!("queued-{}-{}", self.count, hash(&content)),
                    content,
                    message,
                });
            }
            "remove" => {
                let Queued { id, message, .. } =
                    self.waiting.remove(named.or(content.is_empty().then_some(0))?)?;
                let message = message.filter(|_| line["reason"] != "pulled_back")?;
                self.sent.drain(..self.sent.len().saturating_sub(MAX_WAITING));
                self.sent.push((id.clone(), message.text.clone()));
                return Some((id, message));
            }
            "dequeue" => drop(self.waiting.pop_front()),
            "popOne" => drop(self.waiting.remove(named.or(self.waiting.len().checked_sub(1))?)),
            _ => self.waiting.clear(),
        }
        None
    }

    /// Removes the queued copies of `prompt`, which has a line of its own and may join several that
    /// were queued.
    pub(super) fn remove_duplicates_of(&mut self, prompt: &str, tree: &mut Tree) {
        let lines = format!("\n{prompt}\n");
        let is_in_prompt = |text: &str| lines.contains(&format!("\n{text}\n"));
        for queued in &mut self.waiting {
            queued.message.take_if(|message| is_in_prompt(&message.text));
        }
        let repeated = Vec::from_iter(self.sent.extract_if(.., |(_, text)| is_in_prompt(text)));
        // Once a new prompt has come, the same words again would be a new prompt too.
        if repeated.is_empty() {
            self.sent.clear();
        }
        for (id, _) in repeated {
            tree.messages_of(&id).into_iter().for_each(Vec::clear);
        }
    }
}
