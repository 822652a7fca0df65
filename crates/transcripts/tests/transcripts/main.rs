//! The crate through its public interface. The fixtures are fictional.

mod decisions;
mod formats;
mod recording;
mod round_trips;

use std::ops::ControlFlow;

use talkwiki_transcripts::{Conversation, Item};

/// Gathers what `read` hands to its callback.
fn gather(read: impl FnOnce(&mut dyn FnMut(Item) -> ControlFlow<()>)) -> Vec<Item> {
    let mut items = Vec::new();
    read(&mut |item| {
        items.push(item);
        ControlFlow::Continue(())
    });
    items
}

fn items(bytes: impl AsRef<[u8]>) -> Vec<Item> {
    gather(|found| assert!(talkwiki_transcripts::read(bytes.as_ref(), None, found).unwrap()))
}

fn first(items: Vec<Item>) -> Conversation {
    match items.into_iter().next() {
        Some(Item::Conversation(conversation)) => conversation,
        other => panic!("{other:?}"),
    }
}

/// What was said on the canonical path, as `role: text`.
fn speech(conversation: &Conversation) -> Vec<String> {
    let said = conversation.path().filter(|message| message.header.role.is_speech());
    said.map(|message| format!("{}: {}", message.header.role.name(), message.text)).collect()
}
