//! Writes a conversation as a topic on a talk page, for `import --into`.
//!
//! A post is never rewritten, so when a conversation goes on, its new messages become another post.

use talkwiki_parser::talk::Topic;
use talkwiki_parser::transcript::{self, Role, quoted};

use crate::model::secrets::masked;
use crate::model::{hash, one_line};
use crate::{Conversation, Message};

/// The start of each message. It is a callout, so nothing in it is read as a signature, a reply or
/// a trailer.
const CALLOUT: &str = "\n\n> [!quote]";
const FOLLOW_UP_OPENING: &str = "the same conversation, as it went on.";

/// The canonical path as the text of one post.
pub fn post(conversation: &Conversation) -> String {
    post_opening(conversation) + &String::from_iter(conversation.path().map(callout))
}

fn callout(Message { header, text }: &Message) -> String {
    let speaker =
        header.author.as_ref().or(header.model.as_ref()).map_or(header.role.name(), String::as_str);
    let fold = if matches!(header.role, Role::User | Role::Assistant) { "" } else { "-" };
    format!("{CALLOUT}{fold} {}\n>\n{}", one_line(speaker), quoted(text).trim_end())
}

/// The title as a topic's subject, in which nothing is a prefix or markup.
pub fn subject(conversation: &Conversation) -> String {
    let escape = |c: char| "\\[]*_`<#".contains(c).then_some('\\').into_iter().chain([c]);
    // An escaped bracket would still open a prefix.
    conversation.title.chars().flat_map(escape).collect::<String>().replace("\\[", "&#91;")
}

/// The first line of [`post`], by which a talk page is known to have the conversation.
pub fn post_opening(conversation: &Conversation) -> String {
    // Conversations that open alike share a guessed id.
    let texts = conversation
        .path()
        .filter(|_| conversation.is_id_guessed)
        .map(|message| message.text.as_str());
    let id = hash(texts.chain([conversation.id.as_str()]).collect::<String>());
    format!("{}{}, conversation `{}`.", transcript::POST_OPENING, conversation.source, &id[..12])
}

/// What a topic holds of a conversation.
#[derive(Debug)]
pub struct Posted {
    opening: String,
    /// The [`text_hash`] of each message.
    messages: Vec<String>,
}

impl Posted {
    /// What `topic` holds, or `None` if it was not opened by an import.
    pub fn in_topic(topic: &Topic) -> Option<Self> {
        let first = topic.posts.first()?.body.markdown();
        let opening =
            first.lines().next().filter(|line| line.starts_with(transcript::POST_OPENING))?;
        let texts = topic.posts.iter().map(|post| post.body.markdown());
        let mut posted = Self { opening: opening.to_owned(), messages: Vec::new() };
        texts
            .filter(|text| text.starts_with(transcript::POST_OPENING))
            .for_each(|text| posted.add(text));
        Some(posted)
    }

    /// What a new topic holds that opens with `post`.
    pub fn in_post(post: &str) -> Self {
        let mut posted = Self {
            opening: post.lines().next().unwrap_or_default().to_owned(),
            messages: Vec::new(),
        };
        posted.add(post);
        posted
    }

    /// Notes that the topic now has `post` too.
    pub fn add(&mut self, post: &str) {
        self.messages.extend(post.split(CALLOUT).skip(1).map(text_hash));
    }

    /// The position among `topics` of the one that holds some state of `conversation`.
    pub fn find<'a>(
        mut topics: impl Iterator<Item = (usize, &'a Self)>,
        conversation: &Conversation,
    ) -> Option<usize> {
        let opening = post_opening(conversation);
        let text_hashes = Vec::from_iter(
            conversation.path().map(|message| text_hash(&callout(message)[CALLOUT.len()..])),
        );
        let source = format!("{}{},", transcript::POST_OPENING, conversation.source);
        let is_same = |posted: &Self| {
            posted.opening == opening
                || conversation.is_id_guessed
                    && posted.opening.starts_with(&source)
                    && !posted.messages.is_empty()
                    && posted.messages.iter().zip(&text_hashes).all(|(old, new)| old == new)
        };
        topics.find(|(_, posted)| is_same(posted)).map(|(position, _)| position)
    }

    /// A post with the messages of `conversation` that the topic lacks, if there are any.
    pub fn sequel(&self, conversation: &Conversation) -> Option<String> {
        let mut unmatched = Vec::from_iter(self.messages.iter().rev());
        let is_new = |callout: &String| {
            let own = text_hash(&callout[CALLOUT.len()..]);
            unmatched.iter().rposition(|old| **old == own).map(|at| unmatched.remove(at)).is_none()
        };
        let new = String::from_iter(conversation.path().map(callout).filter(is_new));
        (!new.is_empty()).then(|| format!("{}{FOLLOW_UP_OPENING}{new}", transcript::POST_OPENING))
    }
}

/// A hash of a callout's letters and digits, which neither posting nor masking changes.
fn text_hash(callout: &str) -> String {
    let text = callout.split_once('\n').map_or("", |(_, text)| text);
    hash(masked(text).replace(|c: char| !c.is_alphanumeric(), ""))
}
