//! Builds a conversation from the nodes of an export, which may come in any order, be empty, or
//! form a cycle.
//!
//! 1. A format's reader adds nodes, each with its messages, and counts what it leaves out.
//! 2. [`Tree::finish`] links the nodes to their parents, and picks the canonical path.
//! 3. The messages are listed with that path first, and the other branches after it.

use std::collections::{BTreeMap, HashMap};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;
use talkwiki_parser::transcript::{IMAGE_FOLDER, Role};

use crate::item::{Details, Format, ParsedConversation};
use crate::json::holds_text;
use crate::model::{Conversation, Image, Message, hash, one_line, titles};

struct Node {
    id: String,
    parent: Option<String>,
    /// One node of an export can hold reasoning, tool calls and speech.
    messages: Vec<Message>,
}

/// A conversation that is being read.
#[derive(Default)]
pub(crate) struct Tree {
    pub details: Details,
    nodes: Vec<Node>,
    by_id: HashMap<String, usize>,
    images: Vec<Image>,
    unknown: BTreeMap<String, usize>,
    /// The id of the last pushed message that is speech, and the number of messages pushed since.
    last_speech: (String, usize),
}

impl Tree {
    /// Adds a node. One whose id is known replaces the earlier.
    pub(crate) fn add_node(&mut self, id: &str, parent: Option<&str>, mut messages: Vec<Message>) {
        messages.retain(|message| !message.text.is_empty());
        let node = Node { id: id.to_owned(), parent: parent.map(str::to_owned), messages };
        match self.by_id.get(id) {
            Some(&index) => self.nodes[index] = node,
            None => {
                self.by_id.insert(id.to_owned(), self.nodes.len());
                self.nodes.push(node);
            }
        }
    }

    /// Adds a message after the last, for a format without ids. Its id is a hash of all the speech
    /// up to it, so it is the same in a longer export, and whether or not other roles are kept.
    pub(crate) fn push_message(&mut self, message: Message) {
        if message.text.is_empty() {
            return;
        }
        let (last, since) = &self.last_speech;
        let role = message.header.role;
        let number = if role.is_speech() { 0 } else { since + 1 };
        let id = hash(format!("{last} {number} {} {}", role.name(), message.text));
        self.last_speech =
            if role.is_speech() { (id.clone(), 0) } else { (last.clone(), since + 1) };
        let parent = self.nodes.last().map(|node| node.id.clone());
        self.add_node(&id, parent.as_deref(), vec![message]);
    }

    /// Adds a node after the last, for a format with ids and no branches.
    pub(crate) fn push_node(&mut self, id: &str, messages: Vec<Message>) {
        let parent = match self.by_id.get(id) {
            Some(&known) => self.nodes[known].parent.clone(),
            None => self.nodes.last().map(|node| node.id.clone()),
        };
        self.add_node(id, parent.as_deref(), messages);
    }

    /// The messages so far, from the last one back.
    pub(crate) fn messages_newest_first(&mut self) -> impl Iterator<Item = &mut Message> {
        self.nodes.iter_mut().rev().flat_map(|node| node.messages.iter_mut().rev())
    }

    pub(crate) fn messages_of(&mut self, id: &str) -> Option<&mut Vec<Message>> {
        Some(&mut self.nodes[*self.by_id.get(id)?].messages)
    }

    /// Counts a `record` of a kind that is not understood.
    pub(crate) fn count_unknown(&mut self, kind: &str, record: &Value) {
        let kind = if kind.trim().is_empty() { "a record without a type" } else { kind };
        *self.unknown.entry(one_line(kind)).or_default() += 1;
        self.details.has_unread_text |= holds_text(record);
    }

    /// Counts `record` as unknown if it holds text, although the `messages` read from it have none.
    pub(crate) fn count_if_unread(&mut self, messages: &[Message], record: &Value) {
        if messages.iter().all(|message| message.text.is_empty()) && holds_text(record) {
            self.count_unknown("text in an unknown field", record);
        }
    }

    /// Counts a record that is known to hold no message.
    pub(crate) fn count_ignored(&mut self, kind: &str) {
        *self.details.ignored.entry(one_line(kind)).or_default() += 1;
    }

    /// Like [`Self::finish`], for a conversation without branches: the path ends at the last node
    /// added.
    pub(crate) fn finish_linear(
        self,
        format: Format,
        id: Option<&str>,
        title: Option<&str>,
    ) -> ParsedConversation {
        let last = self.nodes.last().map(|node| node.id.clone());
        self.finish(format, id, title, last.as_deref())
    }

    /// Records the image at `source`, which is a `data:` URI, a web address or the pointer to an
    /// asset. Returns the Markdown that shows it.
    pub(crate) fn add_image(&mut self, source: &str) -> String {
        if source.starts_with("http") {
            return format!("![image](<{}>)", source.replace(['<', '>', '\n'], ""));
        }
        let name = hash(source);
        let (asset_id, bytes) = match source.strip_prefix("data:") {
            Some(data) => (
                None,
                data.split_once(";base64,").and_then(|(_, data)| BASE64_STANDARD.decode(data).ok()),
            ),
            None => (source.rsplit("://").next().map(str::to_owned), None),
        };
        self.images.push(Image { name: name.clone(), asset_id, bytes });
        format!("![image]({IMAGE_FOLDER}/{name})")
    }

    /// The images that have been recorded.
    pub(crate) fn into_images(self) -> Vec<Image> {
        self.images
    }

    /// Makes the conversation. Its canonical path ends at the node `leaf`, or failing that at the
    /// newest leaf.
    pub(crate) fn finish(
        mut self,
        format: Format,
        id: Option<&str>,
        title: Option<&str>,
        leaf: Option<&str>,
    ) -> ParsedConversation {
        let messages = self.take_messages(leaf);
        let first =
            messages.iter().find(|message| message.header.role == Role::User).or(messages.first());
        let opening = first.map_or("", |message| message.text.as_str());
        let id = id.map(one_line).filter(|id| !id.is_empty());
        let title = title.map(one_line).filter(|title| !titles::is_generic(title));
        let conversation = Conversation {
            is_id_guessed: id.is_none(),
            id: id.unwrap_or_else(|| hash(opening)),
            title: title.unwrap_or_else(|| titles::of_messages(&messages)),
            source: format.name().to_owned(),
            tags: Vec::new(),
            messages,
            images: self.images,
            unknown: self.unknown,
        };
        (conversation, self.details)
    }

    /// Takes the messages out of the nodes, with their ids and parents set, and the canonical path first.
    fn take_messages(&mut self, leaf: Option<&str>) -> Vec<Message> {
        let parents = self.parents();
        let mut order = depth_first_order(&parents);
        let named_leaf = leaf.and_then(|id| self.by_id.get(id).copied());
        let leaf = named_leaf.or_else(|| self.newest_leaf(&parents, &order));
        let mut is_on_path = vec![false; self.nodes.len()];
        for index in std::iter::successors(leaf, |&index| parents[index]) {
            is_on_path[index] = true;
        }
        order.sort_by_key(|&index| !is_on_path[index]);

        let mut messages = Vec::new();
        // For each node, the id of its last message, or if it has none, that of its nearest ancestor's.
        let mut last_ids: Vec<Option<String>> = vec![None; self.nodes.len()];
        for index in order {
            let node = &mut self.nodes[index];
            let mut parent = parents[index].and_then(|parent| last_ids[parent].clone());
            // The node's own id goes to its speech, which is kept even when other roles are dropped.
            let speech = node.messages.iter().position(|message| message.header.role.is_speech());
            for (number, mut message) in node.messages.drain(..).enumerate() {
                let has_node_id = number == speech.unwrap_or(0);
                let id =
                    if has_node_id { node.id.clone() } else { format!("{}/{number}", node.id) };
                message.header.parent = parent.replace(id.clone());
                message.header.id = id;
                message.header.is_branch = !is_on_path[index];
                messages.push(message);
            }
            last_ids[index] = parent;
        }
        messages
    }

    /// The leaf with the latest time on the way down to it. `order` has parents before their children.
    fn newest_leaf(&self, parents: &[Option<usize>], order: &[usize]) -> Option<usize> {
        let mut times = vec![None; self.nodes.len()];
        let mut is_leaf = vec![true; self.nodes.len()];
        for &index in order {
            times[index] =
                self.nodes[index].messages.iter().filter_map(|message| message.header.time).max();
            if let Some(parent) = parents[index] {
                times[index] = times[index].max(times[parent]);
                is_leaf[parent] = false;
            }
        }
        (0..self.nodes.len())
            .filter(|&index| is_leaf[index])
            .max_by_key(|&index| (times[index], index))
    }

    /// The index of each node's parent. A missing parent makes a root, and so does a link that closes a cycle.
    fn parents(&self) -> Vec<Option<usize>> {
        let mut parents: Vec<_> =
            self.nodes.iter().map(|node| self.by_id.get(node.parent.as_ref()?).copied()).collect();
        let mut reached_from = vec![None; parents.len()];
        for start in 0..parents.len() {
            let mut at = start;
            while reached_from[at].is_none() {
                reached_from[at] = Some(start);
                match parents[at] {
                    Some(parent) if reached_from[parent] == Some(start) => parents[at] = None,
                    Some(parent) => at = parent,
                    None => {}
                }
            }
        }
        parents
    }
}

/// The indices of a forest's nodes, depth first, with siblings in the order in which they were added.
fn depth_first_order(parents: &[Option<usize>]) -> Vec<usize> {
    let mut children = vec![Vec::new(); parents.len()];
    let mut stack = Vec::new();
    for (index, parent) in parents.iter().enumerate().rev() {
        match parent {
            Some(parent) => children[*parent].push(index),
            None => stack.push(index),
        }
    }
    let mut order = Vec::with_capacity(parents.len());
    while let Some(index) = stack.pop() {
        order.push(index);
        stack.extend(&children[index]);
    }
    order
}
