//! Recognises a conversation that was imported before, where its format has no ids, by hashes of
//! its messages.

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{Existing, HASH_KEY, conversation, field, rendered_messages};
use crate::Conversation;

/// The length of an id that is a hash of all the speech up to its message.
const CHAINED_ID_BYTES: usize = 16;

/// A fingerprint of a conversation, by which another state of it can be recognised.
#[derive(Debug, Default)]
pub struct Likeness {
    /// For a page, its `import_hash`. For a conversation, the `import_hash` that it would have had
    /// after each message.
    hashes: Vec<String>,
    speech: Vec<MessageHashes>,
    /// A hash of the first message's id and text.
    opening: u64,
}

/// The hashes of one message's text and id. The id still matches when the text has been masked.
#[derive(Debug)]
struct MessageHashes {
    text: u64,
    id: Option<u64>,
}

impl Existing {
    /// The fingerprint of the conversation on this page.
    pub fn likeness(&self) -> Likeness {
        Likeness {
            hashes: Vec::from_iter(field(&self.document, HASH_KEY).map(str::to_owned)),
            ..conversation(&self.document).as_ref().map(Likeness::of).unwrap_or_default()
        }
    }
}

impl Likeness {
    /// The fingerprint of `conversation`.
    pub fn of(conversation: &Conversation) -> Self {
        let speech = conversation.path().filter(|message| message.header.role.is_speech());
        let speech = speech.map(|message| MessageHashes {
            text: xxh3_64(message.text.as_bytes()),
            id: Some(message.header.id.as_bytes())
                .filter(|id| id.len() == CHAINED_ID_BYTES)
                .map(xxh3_64),
        });
        let (mut hasher, mut separator) = (Xxh3::new(), "");
        let hashes = rendered_messages(conversation).map(|section| {
            hasher.update(
                [std::mem::replace(&mut separator, "\n\n"), section.trim()].concat().as_bytes(),
            );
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

    /// Whether both are states of one conversation, of which either may be the longer.
    pub fn fits(&self, other: &Self) -> bool {
        self.hashes.iter().any(|hash| other.hashes.contains(hash))
            || match (self.speech.is_empty(), other.speech.is_empty()) {
                (false, false) => self.agrees_with(other),
                (true, true) => false,
                // A page from an earlier release may hold a subagent's log as tool messages, with
                // no speech.
                _ => self.opening == other.opening,
            }
    }

    /// Whether the page with this fingerprint has all the speech of `conversation`.
    pub fn holds(&self, conversation: &Self) -> bool {
        conversation.hashes.last().is_some_and(|hash| self.hashes.contains(hash))
            || (1..=self.speech.len()).contains(&conversation.speech.len())
                && self.agrees_with(conversation)
    }

    /// A hash of all the speech, which is the same in every format, or `None` if there is none.
    pub fn digest(&self) -> Option<u64> {
        let bytes =
            Vec::from_iter(self.speech.iter().flat_map(|message| message.text.to_le_bytes()));
        (!bytes.is_empty()).then(|| xxh3_64(&bytes))
    }

    /// Whether the speech of both is the same, as far as the shorter goes.
    fn agrees_with(&self, other: &Self) -> bool {
        let mut pairs = self.speech.iter().zip(&other.speech);
        pairs.all(|(own, other)| own.text == other.text || own.id.is_some() && own.id == other.id)
    }
}
