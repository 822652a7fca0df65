//! What an export can be, and what it can hold.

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
}

/// What an export holds.
#[derive(Debug)]
pub enum Item {
    /// A conversation. It may be empty.
    Conversation(Conversation),
    /// A note.
    Note(Note),
    /// Bytes that are not UTF-8 were read as Windows-1252, which may be wrong. A file says this once.
    Guess {
        /// Where their record starts, counted from 1.
        line: usize,
    },
    /// A record that could not be read. The rest is not affected.
    Fault {
        /// Where it starts, counted from 1.
        line: usize,
        /// Why.
        cause: String,
    },
}
