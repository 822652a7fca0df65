//! A recorded conversation, as a tree that grows.
//!
//! All that a later request is matched by is on the page, so a restart loses nothing: the messages'
//! ids and times, and the fields below.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::Value;
use talkwiki_parser::transcript::Role;
use talkwiki_parser::{Document, Time};

use super::request::{Exchange, text_key};
use crate::json::items;
use crate::tree::Tree;
use crate::{Conversation, Details, Format, Message, page};

/// The `import_source` of a recorded page.
const SOURCE: &str = "record";
/// The field that maps each of [`Exchange::handles`] to the id of its message.
const HANDLES: &str = "responses";
/// The field that counts how often the opening was sent again, and got an answer that it had.
const REPEATS: &str = "repeats";
/// The field that lists all of [`Exchange::recalled`].
const RECALLED: &str = "recalled";

/// A recorded conversation.
#[derive(Debug, Clone, Default)]
pub struct Transcript {
    /// The path of its page from the wiki's root, once it has one.
    pub path: Option<String>,
    /// Its speech, with secrets masked. It has only the images of the last exchange.
    pub conversation: Conversation,
    /// The fields that its page keeps.
    pub details: Details,
    /// The position of each message's parent, which is always an earlier one.
    parents: Vec<Option<usize>>,
    /// The credentials that have been seen since it was read. They are never stored.
    secrets: BTreeSet<String>,
}

impl Transcript {
    /// The transcript on a page, if that was recorded.
    pub fn of_page(document: &Document) -> Option<Self> {
        let conversation = page::conversation(document).filter(|found| found.source == SOURCE)?;
        Some(Self {
            path: Some(document.source.path().to_owned()),
            parents: parents(&conversation.messages),
            conversation,
            details: page::details(document),
            secrets: BTreeSet::new(),
        })
    }

    pub(super) fn empty(id: String) -> Self {
        let conversation = Conversation { id, source: SOURCE.into(), ..Conversation::default() };
        Self { conversation, ..Self::default() }
    }

    /// What the id of a transcript starts with, if it opens under the system prompt of `exchange`.
    pub(super) fn id_prefix(exchange: &Exchange) -> String {
        format!("{SOURCE}-{:.6}-", exchange.system)
    }

    /// Whether the message at `position` was recorded as the server gave it. One that is only known
    /// from a history has no time.
    pub(super) fn is_answer(&self, position: usize) -> bool {
        let header = &self.conversation.messages[position].header;
        header.role == Role::Assistant && header.time.is_some()
    }

    pub(super) fn answers(&self) -> impl Iterator<Item = usize> {
        (0..self.parents.len()).filter(|&position| self.is_answer(position))
    }

    /// `position`, and each message above it.
    pub(super) fn ancestry(&self, position: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(position), |&at| self.parents[at])
    }

    pub(super) fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        (parent.unwrap_or(0)..self.parents.len()).filter(move |&at| self.parents[at] == parent)
    }

    /// The child of `parent` that says what `sent` does.
    pub(super) fn child(&self, parent: Option<usize>, sent: &Message) -> Option<usize> {
        self.children(parent).find(|&at| text_key(self.id(at)) == sent.header.id)
    }

    pub(super) fn position_of_handle(&self, handle: &str) -> Option<usize> {
        let id = self.details.fields.get(HANDLES)?[handle].as_str()?;
        (0..self.parents.len()).find(|&at| self.id(at) == id)
    }

    pub(super) fn last_time(&self) -> Option<Time> {
        self.conversation.span().map(|(_, last)| last)
    }

    /// Whether anything follows an answer.
    pub(super) fn has_gone_on(&self) -> bool {
        self.parents.iter().flatten().any(|&parent| self.is_answer(parent))
    }

    /// Whether a new prompt below `position` shows that two chats opened alike: it is a first answer,
    /// and the chat has already gone on from another, or from another copy of this one.
    pub(super) fn is_another_chats_opening(&self, position: usize) -> bool {
        let is_first_answer =
            self.ancestry(position).filter(|&at| self.is_answer(at)).eq([position]);
        let is_unused = self.children(Some(position)).next().is_none() || self.repeats() > 0;
        is_first_answer && is_unused && self.has_gone_on()
    }

    /// A new transcript `id` of the messages down to the first answer at `position`, and this one
    /// without that copy of the answer.
    pub(super) fn split(&self, position: usize, id: String) -> (Self, Self) {
        let path = HashSet::<usize>::from_iter(self.ancestry(position));
        let (mut new, mut old) = (self.keeping(|at| path.contains(&at)), self.clone());
        (new.path, new.conversation.id) = (None, id);
        new.details.fields.remove(REPEATS);
        if self.children(Some(position)).next().is_none() {
            old = self.keeping(|at| at != position);
        } else {
            old.details.fields.insert(REPEATS.into(), self.repeats().saturating_sub(1).into());
        }
        (new, old)
    }

    /// This transcript with `rest` below the message at `after`, and the answers of `exchange` below
    /// that. The first of them ends the canonical path.
    pub(super) fn with(
        mut self,
        exchange: &Exchange,
        after: Option<usize>,
        rest: &[Message],
    ) -> Self {
        let known_messages = self.parents.len();
        let prompt = self.add_path(after, rest);
        let ends = Vec::from_iter(exchange.choices.iter().map(|said| self.add_path(prompt, said)));
        let end = ends.into_iter().find(|&end| end != prompt).unwrap_or(prompt);
        if self.parents.len() == known_messages && end != prompt && !self.has_gone_on() {
            self.details.fields.insert(REPEATS.into(), self.repeats().saturating_add(1).into());
        }
        let leaf = end.map(|end| self.id(end).to_owned());
        self.note(exchange, leaf.as_deref());
        self.end_path_at(leaf.as_deref());

        self.secrets.extend(exchange.secrets.iter().cloned());
        self.conversation.mask_secrets_knowing(exchange.keys.clone());
        self.conversation.mask_secrets_knowing(self.secrets.clone());
        self.conversation.images.clone_from(&exchange.images);
        self.conversation.find_images(|_| None);
        self
    }

    fn id(&self, position: usize) -> &str {
        &self.conversation.messages[position].header.id
    }

    fn repeats(&self) -> u64 {
        self.details.fields.get(REPEATS).and_then(Value::as_u64).unwrap_or(0)
    }

    fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let (mut kept, mut positions) = (self.clone(), 0..);
        kept.conversation.messages.retain(|_| positions.next().is_some_and(&is_kept));
        kept.parents = parents(&kept.conversation.messages);
        if let Some(Value::Object(handles)) = kept.details.fields.get_mut(HANDLES) {
            let messages = &kept.conversation.messages;
            handles.retain(|_, id| messages.iter().any(|message| *id == message.header.id));
        }
        kept
    }

    /// Adds those of `messages` that are not there yet, each below the last. Returns where they end.
    fn add_path(&mut self, mut parent: Option<usize>, messages: &[Message]) -> Option<usize> {
        let mut ids: HashSet<_> =
            (0..self.parents.len()).map(|at| self.id(at).to_owned()).collect();
        for message in messages {
            if let Some(known) = self.child(parent, message) {
                let header = &mut self.conversation.messages[known].header;
                header.time = header.time.or(message.header.time);
                parent = Some(known);
                continue;
            }
            let mut new = message.clone();
            for number in 2.. {
                if ids.insert(new.header.id.clone()) {
                    break;
                }
                new.header.id = format!("{}-{number}", message.header.id);
            }
            new.header.parent = parent.map(|parent| self.id(parent).to_owned());
            self.conversation.messages.push(new);
            self.parents.push(parent);
            parent = Some(self.parents.len() - 1);
        }
        parent
    }

    /// Keeps the handles of `exchange`, which ends at the message `leaf`, and what it recalled.
    fn note(&mut self, exchange: &Exchange, leaf: Option<&str>) {
        let fields = &mut self.details.fields;
        if !exchange.handles.is_empty() {
            let mut handles =
                fields.get(HANDLES).and_then(Value::as_object).cloned().unwrap_or_default();
            handles.extend(exchange.handles.iter().map(|handle| (handle.clone(), leaf.into())));
            fields.insert(HANDLES.into(), handles.into());
        }
        let mut recalled = fields.get(RECALLED).map_or(&[][..], items).to_vec();
        for address in &exchange.recalled {
            if !recalled.iter().any(|known| known == address) {
                recalled.push(address.as_str().into());
            }
        }
        fields.extend((!recalled.is_empty()).then(|| (RECALLED.to_owned(), recalled.into())));
    }

    /// Makes the path down to the message `leaf` the canonical one.
    fn end_path_at(&mut self, leaf: Option<&str>) {
        let mut tree = Tree::default();
        for message in std::mem::take(&mut self.conversation.messages) {
            let (id, parent) = (message.header.id.clone(), message.header.parent.clone());
            tree.add_node(&id, parent.as_deref(), vec![message]);
        }
        let Conversation { id, title, .. } = &self.conversation;
        let (conversation, _) = tree.finish(Format::OpenAiChat, Some(id), Some(title), leaf);
        self.conversation = Conversation { source: SOURCE.into(), ..conversation };
        self.parents = parents(&self.conversation.messages);
    }
}

fn parents(messages: &[Message]) -> Vec<Option<usize>> {
    let mut earlier = HashMap::new();
    let parents = messages.iter().enumerate().map(|(position, Message { header, .. })| {
        let parent = header.parent.as_ref().and_then(|id| earlier.get(id)).copied();
        earlier.insert(&header.id, position);
        parent
    });
    parents.collect()
}
