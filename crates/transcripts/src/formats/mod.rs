//! One module for each format.

mod blocks;
pub(crate) mod chatgpt;
mod citations;
mod claude;
pub(crate) mod claude_code;
pub(crate) mod cmf;
pub(crate) mod codex;
mod gemini;
mod latex;
pub(crate) mod memento;
pub(crate) mod native;
pub(crate) mod openai;
mod reservoir;
pub(crate) mod sharegpt;
pub(crate) mod sqlite;
mod takeout;

use serde_json::Value;

use crate::{Conversation, Format, Item, MAX_CONVERSATION_BYTES};

/// A format that spreads a conversation over many records.
pub(crate) trait Log {
    fn push(&mut self, record: &Value);

    fn finish(self: Box<Self>) -> Vec<Conversation>;

    /// The bytes of records that it takes.
    fn limit(&self) -> usize {
        MAX_CONVERSATION_BYTES
    }
}

/// The log that `first` opens, unless it is a whole conversation.
pub(crate) fn log(format: Format, first: &Value) -> Option<Box<dyn Log>> {
    Some(match format {
        Format::ClaudeCode => Box::<claude_code::Session>::default(),
        Format::Codex => Box::<codex::Session>::default(),
        Format::GeminiCli => Box::<gemini::Session>::default(),
        Format::GeminiTakeout => Box::<takeout::Activity>::default(),
        Format::Reservoir => Box::<reservoir::Export>::default(),
        Format::OpenAiChat if openai::is_message(first) => Box::<openai::Messages>::default(),
        _ => return None,
    })
}

/// A record that stands alone.
pub(crate) fn item(format: Format, record: &Value) -> Result<Option<Item>, String> {
    Ok(Some(Item::Conversation(match format {
        Format::ChatGpt => chatgpt::read(record)?,
        Format::Claude => claude::read(record)?,
        Format::ShareGpt => sharegpt::read(record),
        Format::Talkwiki => native::read(record)?,
        Format::Memento => return Ok(memento::read(record).map(Item::Note)),
        _ => openai::read(format, record),
    })))
}

/// A bare list of messages can be either of OpenAI's formats.
pub(crate) fn are_alike(one: Format, other: Format) -> bool {
    one == other
        || [one, other]
            .iter()
            .all(|format| matches!(format, Format::OpenAiChat | Format::OpenAiResponses))
}
