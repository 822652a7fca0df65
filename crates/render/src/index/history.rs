//! What git knows about a wiki.

use std::collections::HashMap;
use std::sync::Arc;

use talkwiki_parser::Time;

/// What git knows about a wiki's files.
#[derive(Debug, PartialEq, Eq)]
pub struct History {
    /// The path of `pages/` in the repository: empty, or ending in `/`.
    pub prefix: String,
    /// The last change to each file, by its path from the wiki's root.
    pub changes: HashMap<String, Change>,
}

impl Default for History {
    fn default() -> Self {
        Self { prefix: "pages/".into(), changes: HashMap::new() }
    }
}

/// A commit that changed a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    /// When it was written.
    pub time: Time,
    /// The author's name.
    pub author: Arc<str>,
}
