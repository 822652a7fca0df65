//! Lookup tables from the names that a link may use to the pages that have them.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Page, PageId};
use crate::PageFile;
use crate::file::page_key;

/// The pages by each kind of name.
pub(super) struct Names {
    pub by_slug: HashMap<Arc<str>, PageId>,
    pub by_path: Multimap,
    pub by_file_name: Multimap,
    pub by_alias: Multimap,
    /// By each suffix of an alias with folders: `a/b/c` gives `b/c` and `c`.
    pub by_former_name: Multimap,
    pub by_title: Multimap,
}

/// A map from a name to its pages. The first page is stored inline, since most names have only one.
#[derive(Default)]
pub(super) struct Multimap(HashMap<Arc<str>, (PageId, Vec<PageId>)>);

impl Multimap {
    fn of(pages: &[Page], key: impl Fn(&PageFile) -> &Arc<str>) -> Self {
        let mut map = Self::default();
        map.0.reserve(pages.len());
        for (id, page) in pages.iter().enumerate() {
            map.insert(Arc::clone(key(&page.main)), id);
        }
        map
    }

    fn insert(&mut self, key: Arc<str>, page: PageId) {
        let (first, others) = self.0.entry(key).or_insert((page, Vec::new()));
        if *first != page && others.last() != Some(&page) {
            others.push(page);
        }
    }

    pub(super) fn get(&self, key: &str) -> impl Iterator<Item = PageId> + Clone {
        let entry = self.0.get(key).into_iter();
        entry.flat_map(|(first, others)| std::iter::once(first).chain(others)).copied()
    }
}

impl Names {
    pub(super) fn new(pages: &[Page]) -> Self {
        let mut by_alias = Multimap::default();
        let mut by_former_name = Multimap::default();
        let mut by_title = Multimap::of(pages, |file| &file.title_key);
        for (id, page) in pages.iter().enumerate() {
            if let Some(title) = &page.navigation_title {
                by_title.insert(talkwiki_parser::slug(title).into(), id);
            }
            for alias in &page.main.front_matter().aliases {
                let key = page_key(alias.trim_matches('/')).0;
                key.match_indices('/')
                    .for_each(|(at, _)| by_former_name.insert(key[at + 1..].into(), id));
                by_alias.insert(key.into(), id);
            }
        }
        Self {
            by_slug: pages
                .iter()
                .enumerate()
                .map(|(id, page)| (Arc::clone(&page.slug), id))
                .collect(),
            by_path: Multimap::of(pages, |file| &file.key),
            by_file_name: Multimap::of(pages, |file| &file.file_name_key),
            by_title,
            by_alias,
            by_former_name,
        }
    }
}
