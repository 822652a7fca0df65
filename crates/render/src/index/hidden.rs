//! Finds the files that belong to a held-back or unlisted page by their names, so that they are
//! hidden with it.

use std::sync::Arc;

use foldhash::HashSet;
use talkwiki_parser::{FileName, FrontMatter};

use super::slugs;
use crate::PageFile;
use crate::file::path_slug;

/// The words in names like `a.talk/` that mark a discussion of `a.md`.
const DISCUSSION_SUFFIXES: [&str; 4] = ["talk", "talks", "comments", "discussion"];
/// The words in names like `a_files/` that mark the assets of `a.md`. Only these count, since
/// `node.js/` has nothing to do with `node.md`.
const ASSET_SUFFIXES: [&str; 6] =
    ["assets", "files", "attachments", "resources", "images", "media"];

/// The names of the pages that are hidden.
#[derive(Default)]
pub struct HiddenPages {
    /// The keys of the hidden pages' files.
    keys: HashSet<String>,
    /// The same keys, and also the addresses that the pages would have.
    names: HashSet<String>,
}

impl HiddenPages {
    /// The pages among `files` whose front matter `asks` for them to be hidden.
    pub(super) fn among(files: &[Arc<PageFile>], asks: impl Fn(&FrontMatter) -> bool) -> Self {
        let mut hidden = Self::default();
        for file in files.iter().filter(|file| asks(file.front_matter())) {
            hidden.keys.insert(file.key.to_string());
            hidden.names.insert(file.key.to_string());
            hidden.names.extend(slugs::explicit(file).map(|slug| slug.to_string()));
            hidden.names.extend(slugs::as_folder_page(file).map(|(_, address)| address.to_owned()));
        }
        hidden
    }

    /// The pages among `files` that are private or drafts.
    pub fn held_back_among(files: &[Arc<PageFile>]) -> Self {
        Self::among(files, |fields| fields.held_back.is_some())
    }

    /// Whether the file at `path`, from `pages/`, is among a hidden page's discussions or assets.
    pub fn owns(&self, path: &str) -> bool {
        self.owns_key(&path_slug(FileName::parse(path).map_or(path, |name| name.stem)))
    }

    /// Whether `file` is held back, or belongs to a page that is.
    pub(super) fn covers(&self, file: &PageFile) -> bool {
        file.front_matter().held_back.is_some()
            || self.owns_key(&file.key)
            // `a.mdx` beside a held-back `a.md` is taken for another version of it.
            || self.keys.contains(&*file.key) && file.path().to_ascii_lowercase().ends_with(".mdx")
    }

    fn owns_key(&self, key: &str) -> bool {
        let is_asset =
            |(word, rest): (&str, &str)| ASSET_SUFFIXES.contains(&word) && rest.starts_with('/');
        self.is_discussion(key) || self.suffixes(key).any(is_asset)
    }

    /// Whether `key` is a hidden page's discussion, as `a.talk/1` and `a.talk.2024` are of `a.md`.
    pub(super) fn is_discussion(&self, key: &str) -> bool {
        self.suffixes(key).any(|(word, rest)| {
            DISCUSSION_SUFFIXES.contains(&word)
                && (rest.starts_with('/') || key[..key.len() - rest.len()].ends_with(".talk"))
        })
    }

    /// Whether `key` is named after a hidden page, as `a.pdf`, `a_files/b.png` and `a/b.png` are
    /// after `a.md`.
    pub(super) fn is_named_after_one(&self, key: &str) -> bool {
        key.match_indices(['.', '/']).any(|(at, _)| self.keys.contains(&key[..at]))
            || self.suffixes(key).any(|(word, _)| ASSET_SUFFIXES.contains(&word))
    }

    /// For each hidden name that `key` starts with, followed by `.` or `_`: the next word, and the
    /// rest.
    fn suffixes<'k>(&self, key: &'k str) -> impl Iterator<Item = (&'k str, &'k str)> {
        let ends = key.match_indices(['.', '_']).filter(|&(at, _)| self.names.contains(&key[..at]));
        ends.map(|(at, _)| {
            let suffix = &key[at + 1..];
            suffix.split_at(suffix.find(|c: char| !c.is_alphabetic()).unwrap_or(suffix.len()))
        })
    }
}
