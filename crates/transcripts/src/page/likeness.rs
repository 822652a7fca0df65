//! Tells conversations apart where a format has no ids.

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{Existing, HASH, conversation, field, sections};
use crate::Conversation;

/// The length of an id that stands for all the speech up to its message.
const CHAINED_ID_BYTES: usize = 16;

/// What a conversation can be known by.
#[derive(Debug, Default)]
pub struct Likeness {
    /// Of a page: its `import_hash`. Of a conversation: the hash that it had after each message.
    hashes: Vec<String>,
    speech: Vec<Said>,
    /// Of the first message's id and text.
    opening: u64,
}

/// Hashes of one message. Its id still tells it when its text has been masked.
#[derive(Debug)]
struct Said {
    text: u64,
    id: Option<u64>,
}

impl Existing {
    /// What the conversation on it can be known by.
    pub fn likeness(&self) -> Likeness {
        Likeness {
            hashes: Vec::from_iter(field(&self.document, HASH).map(str::to_owned)),
            ..conversation(&self.document).as_ref().map(Likeness::of).unwrap_or_default()
        }
    }
}

impl Likeness {
    /// That of `conversation`.
    pub fn of(conversation: &Conversation) -> Self {
        let speech = conversation.path().filter(|message| message.header.role.is_speech());
        let speech = speech.map(|message| Said {
            text: xxh3_64(message.text.as_bytes()),
            id: Some(message.header.id.as_bytes())
                .filter(|id| id.len() == CHAINED_ID_BYTES)
                .map(xxh3_64),
        });
        let (mut hasher, mut gap) = (Xxh3::new(), "");
        let hashes = sections(conversation).map(|section| {
            hasher
                .update([std::mem::replace(&mut gap, "\n\n"), section.trim()].concat().as_bytes());
            format!("{:016x}", hasher.digest())
        });
        let first =
            conversation.messages.first().map(|first| [&*first.header.id, &first.text].concat());
        Self {
            hashes: hashes.collect(),
            speech: speech.collect(),
            opening: xxh3_64(first.unwrap_or_default().as_bytes()),
        }
    }

    /// Whether both are one conversation, which may have grown from one to the other.
    pub fn fits(&self, other: &Self) -> bool {
        self.hashes.iter().any(|hash| other.hashes.contains(hash))
            || match (self.speech.is_empty(), other.speech.is_empty()) {
                (false, false) => self.agrees_with(other),
                (true, true) => false,
                // A subagent's log was once all tool messages.
                _ => self.opening == other.opening,
            }
    }

    /// Whether this page has all that is said in `conversation`.
    pub fn holds(&self, conversation: &Self) -> bool {
        conversation.hashes.last().is_some_and(|hash| self.hashes.contains(hash))
            || (1..=self.speech.len()).contains(&conversation.speech.len())
                && self.agrees_with(conversation)
    }

    /// A hash of all that is said, which is the same in every format. `None` if nothing is.
    pub fn digest(&self) -> Option<u64> {
        let bytes = Vec::from_iter(self.speech.iter().flat_map(|said| said.text.to_le_bytes()));
        (!bytes.is_empty()).then(|| xxh3_64(&bytes))
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let mut pairs = self.speech.iter().zip(&other.speech);
        pairs.all(|(own, other)| own.text == other.text || own.id.is_some() && own.id == other.id)
    }
}
