//! Has a module that reads each format, and picks the reader for a record. [`blocks`] and
//! [`decisions`] are shared by several formats.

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
pub(crate) mod har;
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

use crate::item::{ParsedConversation, into_items};
use crate::json::holds_text;
use crate::tree::Tree;
use crate::{Details, Format, Item, MAX_CONVERSATION_BYTES};

/// The reader of a format that spreads a conversation over many records.
pub(crate) trait Log {
    /// Reads the next record.
    fn push(&mut self, record: &Value);

    /// The tree in which the reader counts the records that it leaves out.
    fn tree(&mut self) -> &mut Tree;

    fn finish(self: Box<Self>) -> Vec<ParsedConversation>;

    /// The most bytes of records that the reader accepts.
    fn max_bytes(&self) -> usize {
        MAX_CONVERSATION_BYTES
    }
}

/// A reader for the log that starts with the record `first`, or `None` if that is a whole
/// conversation.
pub(crate) fn log_reader(format: Format, first: &Value) -> Option<Box<dyn Log>> {
    Some(match format {
        Format::ClaudeCode => Box::<claude_code::Sessions>::default(),
        Format::Codex => Box::<codex::Session>::default(),
        Format::Copilot if copilot::is_change(first) => Box::<copilot::ChangeLog>::default(),
        Format::CopilotCli => Box::<copilot_cli::Session>::default(),
        Format::Cursor => Box::<cursor::Session>::default(),
        Format::GeminiCli => Box::<gemini::Session>::default(),
        Format::GeminiTakeout => Box::<takeout::Activity>::default(),
        Format::Lines if lines::message_list(first).is_none() => Box::<lines::Lines>::default(),
        Format::Reservoir => Box::<reservoir::Export>::default(),
        Format::OpenAiChat if openai::is_message(first) => Box::<openai::Messages>::default(),
        _ => return None,
    })
}

/// Reads a record that holds whole conversations or a note, and that starts at `line`.
pub(crate) fn read_items(
    format: Format,
    record: &Value,
    line: usize,
) -> Result<Vec<(Item, Details)>, String> {
    let (mut conversation, mut details) = match format {
        Format::AiStudio => ai_studio::read(record),
        Format::ChatGpt => chatgpt::read(record)?,
        Format::Claude => claude::read(record)?,
        Format::Copilot => copilot::read(record, Tree::default()),
        Format::Har => return Ok(har::read(record, line)),
        Format::LibreChat => librechat::read(record),
        Format::Lines => lines::read(record),
        Format::Memento => return memento::item(record).map(Vec::from_iter),
        Format::OpenCode => opencode::read(record),
        Format::OpenWebUi => open_webui::read(record),
        Format::ShareGpt => sharegpt::read(record),
        Format::Talkwiki => native::read(record)?,
        _ => openai::read(format, record),
    };
    // An app keeps drafts and settings beside the messages, so only text in their list counts as
    // unread.
    let lists =
        ["mapping", "chat_messages", "messages", "conversations", "items", "input", "requests"];
    if conversation.messages.is_empty()
        && !details.has_unread_text
        && lists.iter().any(|key| holds_text(&record[key]))
    {
        details.has_unread_text = true;
        conversation.unknown.insert("text in an unknown field".into(), 1);
    }
    Ok(into_items([(conversation, details)], line))
}

/// Whether two formats cannot be told apart. A bare list of messages can be any of three.
pub(crate) fn are_alike(one: Format, other: Format) -> bool {
    one == other
        || [one, other].iter().all(|format| {
            matches!(format, Format::OpenAiChat | Format::OpenAiResponses | Format::Lines)
        })
}
