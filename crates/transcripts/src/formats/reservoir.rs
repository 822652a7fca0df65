//! Reads Reservoir's export, which has the messages of all conversations in one list, in no order.

use std::collections::{BTreeMap, HashSet};

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::ParsedConversation;
use crate::json::{self, text};
use crate::tree::Tree;
use crate::{Format, Message};

#[derive(Default)]
pub(super) struct Export {
    /// The messages of each partition and instance, each with its exact time and the id of its
    /// request.
    threads: BTreeMap<String, Vec<(i64, String, Message)>>,
    /// The tree of the first conversation, which also counts the records that were left out.
    tree: Tree,
}

impl Log for Export {
    fn push(&mut self, record: &Value) {
        let role = Role::named(&json::keyword(&record["role"])).unwrap_or(Role::System);
        let message = Message::new(role, text(&record["content"]))
            .with_time(json::time(&record["timestamp"]));
        self.tree.count_if_unread(std::slice::from_ref(&message), record);
        let messages = self
            .threads
            .entry(format!("{}/{}", text(&record["partition"]), text(&record["instance"])))
            .or_default();
        messages.push((
            record["timestamp"].as_i64().unwrap_or_default(),
            text(&record["trace_id"]).to_owned(),
            message,
        ));
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(mut self: Box<Self>) -> Vec<ParsedConversation> {
        let conversations = self.threads.into_iter().map(|(name, mut messages)| {
            messages.sort_by_key(|(time, _, message)| (*time, message.header.role));
            let (mut tree, mut seen) = (std::mem::take(&mut self.tree), HashSet::new());
            for request in messages.chunk_by(|a, b| a.1 == b.1) {
                // A client that sends its history again has it saved again. Only the last prompt
                // and the last answer of a request are sure to be new.
                let last_of =
                    |role| request.iter().rposition(|(.., message)| message.header.role == role);
                let new = [last_of(Role::User), last_of(Role::Assistant)];
                for (index, (.., message)) in request.iter().enumerate() {
                    if seen.insert((message.header.role.name(), &message.text))
                        || new.contains(&Some(index))
                    {
                        tree.push_message(message.clone());
                    } else {
                        tree.count_ignored("message sent again");
                    }
                }
            }
            tree.finish(Format::Reservoir, Some(&format!("reservoir/{name}")), Some(&name), None)
        });
        conversations.collect()
    }

    /// There is no limit, since most of the file is embeddings, which are not kept.
    fn max_bytes(&self) -> usize {
        usize::MAX
    }
}
