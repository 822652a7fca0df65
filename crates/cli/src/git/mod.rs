//! What talkwiki asks of git. A wiki needs neither git nor a repository.

mod changes;
mod code;
mod commit;
mod history;
mod identity;
mod last_changes;
mod log;
mod merge;
mod objects;
mod patch;
mod process;
mod remote;
mod repository;
mod revisions;
mod run;

use std::path::Path;

pub use changes::{ArticleChange, ChangeKind};
pub use commit::Metadata;
pub use history::{head_files, history, submodules};
pub use identity::Identity;
pub use log::Commit;
pub use merge::merge;
pub use objects::{Entry, Update};
pub use patch::{Conflict, FileChange, Patch};
pub use remote::Destination;
pub use repository::Repository;
pub use revisions::Revision;
pub use run::{Error, Git, Result, STARTED_BY_TALKWIKI};

/// Runs git in `folder`, and gives its output. `None` if it fails.
pub fn run(folder: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    Git::new(folder, arguments).output().ok()
}

/// Runs git in `folder`, and gives its output as text. `None` if it fails.
pub fn ask(folder: &Path, arguments: &[&str]) -> Option<String> {
    Git::new(folder, arguments).text().ok()
}
