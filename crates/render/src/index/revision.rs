//! Updates an index after an edit without indexing again. Most edits change no name and no link, so
//! only the files need swapping.

use std::sync::{Arc, OnceLock};

use super::{Index, Page};
use crate::PageFile;
use crate::file::FileLink;

impl Index {
    /// This index with the old file of each pair in `changes` replaced by the new. `None` if the
    /// wiki must be indexed again.
    pub(crate) fn revised(&self, changes: &[(&Arc<PageFile>, &Arc<PageFile>)]) -> Option<Self> {
        let is_plain = |path: &str| {
            path != super::contents::SUMMARY
                && self.held_back.binary_search_by(|held| held.as_str().cmp(path)).is_err()
                && self.problems.iter().all(|problem| problem.file != path)
        };
        if !changes.iter().all(|(old, new)| is_plain(old.path()) && are_indexed_alike(old, new)) {
            return None;
        }
        let current = |file: &Arc<PageFile>| {
            let change = changes.iter().find(|(old, _)| Arc::ptr_eq(old, file));
            Arc::clone(change.map_or(file, |(_, new)| new))
        };
        let pages = self.pages.iter().map(|page| Page {
            slug: Arc::clone(&page.slug),
            main: current(&page.main),
            talk: page.talk.as_ref().map(current),
            navigation_title: page.navigation_title.clone(),
            ..*page
        });
        Some(Self {
            pages: pages.collect(),
            authors: OnceLock::new(),
            catalog: OnceLock::new(),
            config: Arc::clone(&self.config),
            theme: Arc::clone(&self.theme),
            history: Arc::clone(&self.history),
            codebase: Arc::clone(&self.codebase),
            is_private: self.is_private,
            tree: Arc::clone(&self.tree),
            attachments: Arc::clone(&self.attachments),
            graph: Arc::clone(&self.graph),
            names: Arc::clone(&self.names),
            held_back: self.held_back.clone(),
            problems: self.problems.clone(),
            contents: Arc::clone(&self.contents),
        })
    }
}

/// Whether the two files agree in all that [`Index::new`] reads.
fn are_indexed_alike(old: &PageFile, new: &PageFile) -> bool {
    // Every post changes its page's date, and the index uses that date only to order conversations.
    let fields = |file: &PageFile| {
        let mut fields = file.front_matter().clone();
        fields.last_updated = file.conversation_time();
        fields.range = 0..0;
        fields
    };
    fn links(file: &PageFile) -> impl Iterator<Item = impl PartialEq> {
        file.links().iter().map(|link @ FileLink { place, .. }| {
            let written = file.link(link);
            let kind = (written.is_wikilink, written.is_embed, written.is_followed_by_url);
            (&written.target, &written.label, kind, place.topic(), place.is_checked())
        })
    }
    (old.path(), &old.title, old.has_own_title()) == (new.path(), &new.title, new.has_own_title())
        && [old, new].iter().all(|file| file.document().comments.is_none())
        && fields(old) == fields(new)
        && links(old).eq(links(new))
}
