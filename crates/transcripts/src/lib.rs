//! Converts between the formats of chat and agent logs and one model, a tree of messages.
//!
//! [`read`] streams any supported export into [`Conversation`]s, [`page`] turns one into a wiki
//! page and back, and [`Exporter`] writes them out again. Each format has one module.
//!
//! Three terms recur. **Speech** is what a person and a model said to each other, as against system
//! prompts, tool calls and reasoning. The **canonical path** is the branch of a conversation that
//! its app shows. A **log** is a format that spreads one conversation over many records.

mod detect;
mod export;
mod formats;
mod item;
mod json;
mod model;
pub mod page;
#[doc(hidden)]
pub mod recording;
mod stream;
mod tree;

pub use detect::{Expected, read, read_detailed};
pub use export::{ExportFormat, Exporter};
pub use formats::sqlite::{read as read_sqlite, read_detailed as read_sqlite_detailed};
pub use item::{Details, Format, Item, Outline};
pub use model::{Conversation, Image, Message, Note};

/// The size of the largest conversation that is read, as it stands in an export.
const MAX_CONVERSATION_BYTES: usize = 256 << 20;
