//! The time and author of each file's last commit.

use std::collections::HashMap;
use std::sync::Arc;

use talkwiki_parser::Time;
use unicode_normalization::UnicodeNormalization;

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

impl History {
    /// The file's path as git spells it, and its last change. The spellings can differ: a Mac may
    /// write `é` as two characters on disk, and as one in git.
    pub(crate) fn of(&self, path: &str) -> Option<(&str, &Change)> {
        let find =
            |path: &str| self.changes.get_key_value(path).map(|(path, change)| (&**path, change));
        let respelled = || {
            find(&path.nfc().collect::<String>()).or_else(|| find(&path.nfd().collect::<String>()))
        };
        find(path).or_else(|| if path.is_ascii() { None } else { respelled() })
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
