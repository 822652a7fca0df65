//! Says which earlier versions of a file may be shown. One that was held back or excluded when it
//! was committed may not, and neither may one whose path is excluded now.

use std::collections::HashMap;

use talkwiki_parser::{Document, Source};
use talkwiki_render::Config;

use super::layout::Layout;
use super::{CONFIG_FILE, Loaded, Wiki, is_ignored};
use crate::git::{self, Repository, Revision};

/// A revision of a file, with its contents as they would be on disk.
pub type Version = (Revision, Vec<u8>);

pub struct PastWiki<'a> {
    wiki: &'a Wiki,
    loaded: &'a Loaded,
    repository: &'a Repository,
    /// By the bytes of each earlier config, what it excluded. `None` if it cannot be read.
    layouts: HashMap<Vec<u8>, Option<Layout>>,
}

impl<'a> PastWiki<'a> {
    pub fn new(wiki: &'a Wiki, loaded: &'a Loaded, repository: &'a Repository) -> Self {
        Self { wiki, loaded, repository, layouts: HashMap::new() }
    }

    /// Those of a file's `revisions` that may be shown. `article` is the path, in the repository,
    /// that the article of the file's page has now.
    pub fn visible_versions(
        &mut self,
        revisions: Vec<Revision>,
        article: Option<&str>,
    ) -> git::Result<Vec<Version>> {
        let config = self.wiki.root.strip_prefix(&self.repository.top).ok().map(|root| {
            String::from_iter(root.iter().map(|name| format!("{}/", name.to_string_lossy())))
                + CONFIG_FILE
        });
        // For each revision: the config, the file, and the articles that could hold the file back.
        let wanted = Vec::from_iter(revisions.iter().map(|Revision { id, path, .. }| {
            let named_after =
                path.match_indices(['.', '_']).map(|(at, _)| format!("{}.md", &path[..at]));
            let owners =
                named_after.chain(article.map(str::to_owned)).filter(|owner| owner != path);
            let config = config.clone().unwrap_or_else(|| CONFIG_FILE.to_owned());
            Vec::from_iter(
                [config, path.clone()].into_iter().chain(owners).map(|path| (id.as_str(), path)),
            )
        }));
        let mut contents = self.repository.files_at(&wanted.concat())?.into_iter();
        let counts = Vec::from_iter(wanted.iter().map(Vec::len));

        let mut versions = Vec::new();
        for (revision, count) in revisions.into_iter().zip(counts) {
            let mut files = Vec::from_iter(contents.by_ref().take(count));
            let old_config = files.remove(0).filter(|_| config.is_some());
            let is_held_back =
                |bytes: &Vec<u8>| Document::parse("a.md", bytes).front_matter.held_back.is_some();
            let is_hidden = !self.loaded.private && files.iter().flatten().any(is_held_back);
            if !is_hidden && !self.is_excluded(&revision.path, old_config) {
                versions.extend(files.swap_remove(0).map(|bytes| (revision, bytes)));
            }
        }
        Ok(versions)
    }

    /// Whether the file at `path` in the repository is no part of the wiki, now or by `old_config`.
    fn is_excluded(&mut self, path: &str, old_config: Option<Vec<u8>>) -> bool {
        // What came from outside the pages' folder was not published there.
        let Some(path) = path.strip_prefix(&self.repository.prefix) else {
            return !self.loaded.private;
        };
        let read = |bytes: &Vec<u8>| {
            let mut config =
                Config::parse(&Source::decode(CONFIG_FILE, bytes, &mut Vec::new())).ok()?;
            Layout::read(self.wiki, &mut config, &mut Vec::new()).ok()
        };
        let excluded_then = old_config.is_some_and(|bytes| {
            let layout = self.layouts.entry(bytes).or_insert_with_key(read);
            layout.as_ref().is_none_or(|layout| layout.excludes(path))
        });
        excluded_then
            || path.split('/').any(is_ignored)
            || self.loaded.settings.layout.excludes(path)
    }
}
