//! Reads the files of a wiki: bytes in; articles, talk threads and diagnostics out.
//!
//! Parsing touches neither disk nor clock, and never fails: [`Document::parse`] returns what it
//! understood, with a [`Diagnostic`] for the rest.

mod append;
mod conflicts;
mod credentials;
mod decision_record;
mod diagnostic;
mod discussion;
mod document;
mod encoding;
mod file_format;
mod foreign;
mod front_matter;
pub mod markdown;
mod merge;
pub mod revise;
mod slug;
mod source;
pub mod talk;
mod time;
mod tool;
pub mod transcript;

#[doc(hidden)]
pub use decision_record::{DecisionRecord, RecordStatus};
pub use diagnostic::{Code, Diagnostic, Location, Severity, nearest};
pub use document::{Body, Document, FileName, MAX_FILE_BYTES};
pub use foreign::{Include, IncludeResolver, Includer};
pub use front_matter::{FrontMatter, HeldBack, config_data};
pub use slug::{anchor, disk_key, slug};
pub use source::Source;
pub use time::Time;
pub use tool::{Capabilities, Tool};
