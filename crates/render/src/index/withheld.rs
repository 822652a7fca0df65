//! The names of the pages that are held back. What is named after one is held back with it.

use std::sync::Arc;

use foldhash::HashSet;
use talkwiki_parser::FrontMatter;

use super::slugs;
use crate::PageFile;

/// What `a.talk/`, `a_files/` and the like may be called. `node.js/` has nothing to do with `node.md`.
const DISCUSSIONS: [&str; 4] = ["talk", "talks", "comments", "discussion"];
const BELONGINGS: [&str; 6] = ["assets", "files", "attachments", "resources", "images", "media"];

#[derive(Default)]
pub(super) struct Withheld {
    keys: HashSet<String>,
    /// Those, and the addresses that the pages would have.
    names: HashSet<String>,
}

impl Withheld {
    /// The names of those `files` whose front matter `asks` for it.
    pub(super) fn among(files: &[Arc<PageFile>], asks: impl Fn(&FrontMatter) -> bool) -> Self {
        let mut withheld = Self::default();
        for file in files.iter().filter(|file| asks(file.fields())) {
            withheld.keys.insert(file.key.to_string());
            withheld.names.insert(file.key.to_string());
            withheld.names.extend(slugs::explicit(file).map(|slug| slug.to_string()));
            withheld.names.extend(slugs::folder_claim(file).map(|(_, address)| address.to_owned()));
        }
        withheld
    }

    pub(super) fn covers(&self, file: &PageFile) -> bool {
        file.fields().held_back.is_some()
            || self.is_discussion(&file.key)
            // Beside a page that is held back, this is a version of it.
            || file.path().to_ascii_lowercase().ends_with(".mdx") && self.keys.contains(&*file.key)
            || self
                .suffixes(&file.key)
                .any(|(word, rest)| BELONGINGS.contains(&word) && rest.starts_with('/'))
    }

    /// Whether `key` is like `a.talk/1` or `a.talk.2024`.
    pub(super) fn is_discussion(&self, key: &str) -> bool {
        self.suffixes(key).any(|(word, rest)| {
            DISCUSSIONS.contains(&word)
                && (rest.starts_with('/') || key[..key.len() - rest.len()].ends_with(".talk"))
        })
    }

    /// Whether `key` is like `a.pdf`, `a_files/b.png` or `a/b.png`.
    pub(super) fn is_namesake(&self, key: &str) -> bool {
        key.match_indices(['.', '/']).any(|(at, _)| self.keys.contains(&key[..at]))
            || self.suffixes(key).any(|(word, _)| BELONGINGS.contains(&word))
    }

    /// Wherever `key` has one of the names and then `.` or `_`: the next word, and what follows it.
    fn suffixes<'k>(&self, key: &'k str) -> impl Iterator<Item = (&'k str, &'k str)> {
        let ends = key.match_indices(['.', '_']).filter(|&(at, _)| self.names.contains(&key[..at]));
        ends.map(|(at, _)| {
            let suffix = &key[at + 1..];
            suffix.split_at(suffix.find(|c: char| !c.is_alphabetic()).unwrap_or(suffix.len()))
        })
    }
}
