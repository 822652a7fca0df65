//! Limits a search to one kind of document, or to a section, a tag or a status.

use std::collections::BTreeMap;

use serde::Serialize;
use talkwiki_parser::talk::Status;

use super::document::Document;
use crate::file::path_slug;
use crate::index::Index;
use crate::text::segment;

/// Where to look.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Scope {
    /// Articles and discussions.
    #[default]
    All,
    /// Articles only.
    Articles,
    /// Discussions only.
    Talk,
}

/// What a result must be, besides matching the query. A topic has the section and tags of its page.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchFilter {
    /// Articles, discussions or both.
    pub scope: Scope,
    /// The title of a top-level section, or the path of any folder.
    pub section: Option<String>,
    /// A tag.
    pub tag: Option<String>,
    /// The status of a topic. A decision record has the nearest one, and other articles have none.
    pub status: Option<Status>,
}

impl SearchFilter {
    pub(super) fn admits(&self, index: &Index, document: Document) -> bool {
        let is_in_scope = match self.scope {
            Scope::All => true,
            Scope::Articles => document.topic.is_none(),
            Scope::Talk => document.topic.is_some(),
        };
        let has_status = |status| document.status(index) == Some(status);
        let has_tag = |wanted: &String| {
            let wanted = segment(wanted.trim_start_matches('#'));
            let tags = &index.pages[document.page].main.front_matter().tags;
            tags.iter().any(|tag| segment(tag) == wanted)
        };
        let is_in_section = |wanted: &String| {
            let tree = &index.tree;
            let has_title = |title: &str| segment(title) == segment(wanted);
            let folder = tree.group_at(&path_slug(wanted.trim_matches('/')));
            tree.top_level_group(document.page).is_some_and(|section| has_title(&section.title))
                || tree.ancestors(tree.location(document.page).0).any(|group| Some(group) == folder)
        };
        is_in_scope
            && self.status.is_none_or(has_status)
            && self.tag.as_ref().is_none_or(has_tag)
            && self.section.as_ref().is_none_or(is_in_section)
    }
}

/// The documents that each filter's choices admit, for the browser.
#[derive(Default, Serialize)]
pub(super) struct Facets<'a> {
    section: BTreeMap<&'a str, Vec<usize>>,
    tag: BTreeMap<&'a str, Vec<usize>>,
    status: BTreeMap<&'a str, Vec<usize>>,
}

impl<'a> Facets<'a> {
    pub(super) fn new(index: &'a Index, documents: &[Document]) -> Self {
        // The catalog has one name for all spellings of a tag.
        let mut tags_of_page = vec![Vec::new(); index.pages.len()];
        for tag in &index.catalog().tags {
            tag.items.iter().for_each(|&page| tags_of_page[page].push(&*tag.name));
        }
        let mut facets = Self::default();
        for (id, document) in documents.iter().enumerate() {
            if let Some(section) = index.tree.top_level_group(document.page) {
                facets.section.entry(&section.title).or_default().push(id);
            }
            for tag in &tags_of_page[document.page] {
                facets.tag.entry(tag).or_default().push(id);
            }
            if let Some(status) = document.status(index) {
                facets.status.entry(status.name()).or_default().push(id);
            }
        }
        facets
    }
}
