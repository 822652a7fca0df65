//! One module for each format, and a few for what formats share.

mod ai_studio;
pub(crate) mod aider;
mod blocks;
mod chatgpt;
mod claude;
pub(crate) mod claude_code;
pub(crate) mod cmf;
pub(crate) mod codex;
pub(crate) mod copilot;
pub(crate) mod copilot_cli;
pub(crate) mod cursor;
mod decisions;
mod gemini;
pub(crate) mod librechat;
pub(crate) mod lines;
pub(crate) mod markdown;
pub(crate) mod memento;
pub(crate) mod native;
pub(crate) mod native_markdown;
pub(crate) mod open_webui;
pub(crate) mod openai;
pub(crate) mod opencode;
mod reservoir;
pub(crate) mod sharegpt;
pub(crate) mod sqlite;
mod takeout;

use serde_json::Value;

use crate::item::{Found, item_of};
use crate::json::holds_text;
use crate::tree::Tree;
use crate::{Details, Format, Item, MAX_CONVERSATION_BYTES};

/// A format that spreads a conversation over many records.
pub(crate) trait Log {
    fn push(&mut self, record: &Value);

    /// Where it counts what it leaves out.
    fn tree(&mut self) -> &mut Tree;

    fn finish(self: Box<Self>) -> Vec<Found>;

    /// The bytes of records that it takes.
    fn limit(&self) -> usize {
        MAX_CONVERSATION_BYTES
    }
}

/// The log that `first` opens, unless it is a whole conversation.
pub(crate) fn log(format: Format, first: &Value) -> Option<Box<dyn Log>> {
    Some(match format {
        Format::ClaudeCode => Box::<claude_code::Sessions>::default(),
        Format::Codex => Box::<codex::Session>::default(),
        Format::Copilot if copilot::is_change(first) => Box::<copilot::Changes>::default(),
        Format::CopilotCli => Box::<copilot_cli::Session>::default(),
        Format::Cursor => Box::<cursor::Session>::default(),
        Format::GeminiCli => Box::<gemini::Session>::default(),
        Format::GeminiTakeout => Box::<takeout::Activity>::default(),
        Format::Lines if lines::list_in(first).is_none() => Box::<lines::Lines>::default(),
        Format::Reservoir => Box::<reservoir::Export>::default(),
        Format::OpenAiChat if openai::is_message(first) => Box::<openai::Messages>::default(),
        _ => return None,
    })
}

/// A record that stands alone, at `line`.
pub(crate) fn item(
    format: Format,
    record: &Value,
    line: usize,
) -> Result<Option<(Item, Details)>, String> {
    let (mut conversation, mut details) = match format {
        Format::AiStudio => ai_studio::read(record),
        Format::ChatGpt => chatgpt::read(record)?,
        Format::Claude => claude::read(record)?,
        Format::Copilot => copilot::read(record, Tree::default()),
        Format::LibreChat => librechat::read(record),
        Format::Lines => lines::read(record),
        Format::Memento => return memento::item(record),
        Format::OpenCode => opencode::read(record),
        Format::OpenWebUi => open_webui::read(record),
        Format::ShareGpt => sharegpt::read(record),
        Format::Talkwiki => native::read(record)?,
        _ => openai::read(format, record),
    };
    // An app keeps drafts and settings beside the messages, so only their own list tells.
    let lists =
        ["mapping", "chat_messages", "messages", "conversations", "items", "input", "requests"];
    if conversation.messages.is_empty()
        && !details.has_unread_text
        && lists.iter().any(|key| holds_text(&record[key]))
    {
        details.has_unread_text = true;
        conversation.unknown.insert("text in an unknown field".into(), 1);
    }
    Ok(Some(item_of((conversation, details), line)))
}

/// A bare list of messages can be any of these formats.
pub(crate) fn are_alike(one: Format, other: Format) -> bool {
    one == other
        || [one, other].iter().all(|format| {
            matches!(format, Format::OpenAiChat | Format::OpenAiResponses | Format::Lines)
        })
}
