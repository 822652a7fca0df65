//! Builds a conversation from nodes that may come in any order, be empty, or form a cycle.

use std::collections::{BTreeMap, HashMap};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;
use talkwiki_parser::transcript::{IMAGE_FOLDER, Role};

use crate::item::{Details, Format, Found};
use crate::json::holds_text;
use crate::model::{Conversation, Image, Message, hash, one_line, titles};

struct Node {
    id: String,
    parent: Option<String>,
    /// One node of an export can hold reasoning, tool calls and speech.
    messages: Vec<Message>,
}

#[derive(Default)]
pub(crate) struct Tree {
    pub details: Details,
    nodes: Vec<Node>,
    by_id: HashMap<String, usize>,
    images: Vec<Image>,
    unknown: BTreeMap<String, usize>,
    /// The id of the last node of speech that was pushed, and the nodes pushed since.
    last_speech: (String, usize),
}

impl Tree {
    /// Adds a node. One whose id is known replaces the earlier.
    pub(crate) fn add(&mut self, id: &str, parent: Option<&str>, mut messages: Vec<Message>) {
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

    /// Adds a message after the last, for a format without ids. Its id stands for all the speech up
    /// to it, so it is the same in a longer export and whatever else is kept.
    pub(crate) fn push(&mut self, message: Message) {
        if message.text.is_empty() {
            return;
        }
        let (last, since) = &self.last_speech;
        let role = message.header.role;
        let id = hash(format!(
            "{last} {} {} {}",
            if role.is_speech() { 0 } else { since + 1 },
            role.name(),
            message.text
        ));
        self.last_speech =
            if role.is_speech() { (id.clone(), 0) } else { (last.clone(), since + 1) };
        let parent = self.nodes.last().map(|node| node.id.clone());
        self.add(&id, parent.as_deref(), vec![message]);
    }

    /// Adds a node after the last, for a format with ids and no branches.
    pub(crate) fn append(&mut self, id: &str, messages: Vec<Message>) {
        let parent = match self.by_id.get(id) {
            Some(&known) => self.nodes[known].parent.clone(),
            None => self.nodes.last().map(|node| node.id.clone()),
        };
        self.add(id, parent.as_deref(), messages);
    }

    /// The messages so far, from the last one back.
    pub(crate) fn latest(&mut self) -> impl Iterator<Item = &mut Message> {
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

    /// Counts `record` if it has text, though it gave no `messages`.
    pub(crate) fn check_read(&mut self, messages: &[Message], record: &Value) {
        if messages.iter().all(|message| message.text.is_empty()) && holds_text(record) {
            self.count_unknown("text in an unknown field", record);
        }
    }

    /// Counts a record that is known to hold no message.
    pub(crate) fn ignore(&mut self, kind: &str) {
        *self.details.ignored.entry(one_line(kind)).or_default() += 1;
    }

    /// [`Self::finish`] for nodes that were added in one line.
    pub(crate) fn finish_line(
        self,
        format: Format,
        id: Option<&str>,
        title: Option<&str>,
    ) -> Found {
        let last = self.nodes.last().map(|node| node.id.clone());
        self.finish(format, id, title, last.as_deref())
    }

    /// Markdown for the image at `source`: a `data:` URI, a web address, or an asset's pointer.
    pub(crate) fn image(&mut self, source: &str) -> String {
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

    /// The path ends at `leaf` or, failing that, at the newest leaf.
    pub(crate) fn finish(
        mut self,
        format: Format,
        id: Option<&str>,
        title: Option<&str>,
        leaf: Option<&str>,
    ) -> Found {
        let parents = self.parents();
        let mut children = vec![Vec::new(); self.nodes.len() + 1];
        for (index, parent) in parents.iter().enumerate() {
            children[parent.unwrap_or(self.nodes.len())].push(index);
        }
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut waiting: Vec<_> = children[self.nodes.len()].iter().rev().copied().collect();
        // The newest time on the way down to each node, since many nodes have none.
        let mut times = vec![None; self.nodes.len()];
        while let Some(index) = waiting.pop() {
            let own =
                self.nodes[index].messages.iter().filter_map(|message| message.header.time).max();
            times[index] = own.max(parents[index].and_then(|parent| times[parent]));
            order.push(index);
            waiting.extend(children[index].iter().rev());
        }
        let newest = || {
            order
                .iter()
                .copied()
                .filter(|&index| children[index].is_empty())
                .max_by_key(|&index| (times[index], index))
        };
        let mut is_on_path = vec![false; self.nodes.len()];
        let leaf = leaf.and_then(|id| self.by_id.get(id).copied()).or_else(newest);
        std::iter::successors(leaf, |&index| parents[index])
            .for_each(|index| is_on_path[index] = true);
        order.sort_by_key(|&index| !is_on_path[index]);

        let mut messages = Vec::new();
        let mut last_ids: Vec<Option<String>> = vec![None; self.nodes.len()];
        for index in order {
            let node = &mut self.nodes[index];
            let mut parent = parents[index].and_then(|parent| last_ids[parent].clone());
            // The node's own id goes to its speech, which is kept whatever else is.
            let main = node
                .messages
                .iter()
                .position(|message| message.header.role.is_speech())
                .unwrap_or(0);
            for (number, mut message) in node.messages.drain(..).enumerate() {
                let id =
                    if number == main { node.id.clone() } else { format!("{}/{number}", node.id) };
                message.header.parent = parent.replace(id.clone());
                (message.header.id, message.header.is_branch) = (id, !is_on_path[index]);
                messages.push(message);
            }
            last_ids[index] = parent;
        }

        let first =
            messages.iter().find(|message| message.header.role == Role::User).or(messages.first());
        let opening = first.map_or("", |message| message.text.as_str());
        let id = id.map(one_line).filter(|id| !id.is_empty());
        let title = title.map(one_line).filter(|title| !titles::is_poor(title));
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

    /// Each node's parent. A missing parent makes a root, and so does a link that closes a cycle.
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
