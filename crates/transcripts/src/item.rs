//! Lists the formats that can be imported, and the kinds of item that reading an export gives.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde_json::{Map, Value};

use crate::{Conversation, Note};

macro_rules! formats {
    ($($variant:ident $name:literal,)*) => {
        /// A format that can be imported.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format { $(#[doc = concat!("`", $name, "`")] $variant,)* }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name that `--format` takes.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

formats! {
    ChatGpt "chatgpt", Claude "claude", ClaudeCode "claude-code", Codex "codex", GeminiCli "gemini-cli",
    GeminiTakeout "gemini-takeout", ShareGpt "sharegpt", OpenAiChat "openai-chat", OpenAiResponses "openai-responses",
    Cmf "cmf", Reservoir "reservoir", Sqlite "sqlite", Memento "memento", Talkwiki "json",
    Copilot "copilot", CopilotCli "copilot-cli", Cursor "cursor", OpenCode "opencode", Aider "aider",
    OpenWebUi "open-webui", LibreChat "librechat", AiStudio "ai-studio", Lines "lines", Markdown "markdown",
    Har "har",
}

/// One thing that was read from an export.
#[derive(Debug)]
pub enum Item {
    /// A conversation. It may be empty.
    Conversation(Conversation),
    /// A note.
    Note(Note),
    /// Bytes that are not UTF-8 were read in an encoding that was guessed. A file says this once.
    Guess {
        /// The line on which their record starts, counted from 1.
        line: usize,
    },
    /// A record that could not be read. The rest is not affected.
    Fault {
        /// The line on which the record starts, counted from 1.
        line: usize,
        /// Why the record could not be read.
        cause: String,
    },
}

/// What an export says of an [`Item`], besides its text.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Details {
    /// The fields that the item's page keeps, such as the `project` and the `branch`.
    pub fields: Map<String, Value>,
    /// The folder that an agent worked in.
    pub folder: Option<String>,
    /// What stands for that folder where a log has no more, such as the SHA-256 of its path.
    pub folder_hash: Option<String>,
    /// Whether the conversation is between an agent and its subagent.
    pub is_subagent: bool,
    /// Whether the item comes from talkwiki's own JSON, and so must not change.
    pub is_restored: bool,
    /// Whether a fault is only that the file ends too soon, as while it is being written.
    pub is_unfinished: bool,
    /// Whether the item has text in a shape that is not known, which was left out.
    pub has_unread_text: bool,
    /// How often each kind of record came up that holds no message.
    pub ignored: BTreeMap<String, usize>,
    /// How a CMF file was read.
    #[doc(hidden)]
    pub outline: Option<Outline>,
}

/// The turns of a CMF file, and its departures from the format. Each has its line, counted from 1.
#[derive(Debug, Clone, Default, PartialEq)]
#[doc(hidden)]
pub struct Outline {
    /// The line of each prompt that has any text, in order.
    pub turn_lines: Vec<usize>,
    /// What is wrong at each line, and how to mend it.
    pub departures: Vec<(usize, &'static str)>,
}

impl Details {
    /// Records the folder that the agent worked in, unless one is known. A page keeps only the
    /// folder's last name, as the project.
    pub fn held_in(&mut self, folder: &str) {
        let name = folder.rsplit(['/', '\\']).find(|name| !name.is_empty());
        if let Some(name) = name.filter(|_| self.folder.is_none()) {
            self.fields.insert("project".into(), name.into());
            self.folder = Some(folder.to_owned());
        }
    }

    /// Records the git branch. A later one replaces an earlier, since that is where the work ended
    /// up.
    pub(crate) fn set_branch(&mut self, branch: &str) {
        if !matches!(branch, "" | "HEAD")
            && self.fields.get("branch").is_none_or(|known| known != branch)
        {
            self.fields.insert("branch".into(), branch.into());
        }
    }
}

/// A conversation and its details, as a format's reader returns them.
pub(crate) type ParsedConversation = (Conversation, Details);

/// The callback that receives each item, and can stop the reading.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Item, Details) -> ControlFlow<()>;

/// Makes an item of each of the conversations that start at `line`.
pub(crate) fn into_items(
    conversations: impl IntoIterator<Item = ParsedConversation>,
    line: usize,
) -> Vec<(Item, Details)> {
    conversations.into_iter().map(|found| into_item(found, line)).collect()
}

/// Makes an item of a conversation. One that has no speech, and text that could not be read, is a
/// fault.
pub(crate) fn into_item(
    (conversation, details): ParsedConversation,
    line: usize,
) -> (Item, Details) {
    let has_no_speech =
        !conversation.messages.iter().any(|message| message.header.role.is_speech());
    if !(has_no_speech && details.has_unread_text) {
        return (Item::Conversation(conversation), details);
    }
    let kinds = Vec::from_iter(conversation.unknown.into_keys().take(5)).join(", ");
    let cause = format!(
        "it looks like `{}`, but its text has a shape that is not known ({kinds}); name its `--format`, or convert it to `{{role, text}}` lines",
        conversation.source
    );
    (Item::Fault { line, cause }, details)
}
