//! An article with its talk page.

use std::sync::Arc;

use talkwiki_parser::talk::Topic;

use crate::PageFile;

/// A position in the index's list of pages.
pub(crate) type PageId = usize;

/// One of a page's two files, which are shown as tabs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Article,
    Talk,
}

/// An article, a talk page, or both, at one address.
#[derive(Debug)]
pub struct Page {
    pub(crate) slug: Arc<str>,
    /// The article, or the talk page if there is no article.
    pub(crate) main: Arc<PageFile>,
    pub(crate) talk: Option<Arc<PageFile>>,
    /// The title that the navigation gives it, if its article has none.
    pub(crate) navigation_title: Option<Arc<str>>,
    /// Whether the page is held back, so that only a private site has it.
    pub(crate) is_held_back: bool,
    /// Whether the page is published, but left out of lists and search.
    pub(crate) is_unlisted: bool,
    /// Whether a file is published at the page's address, so that links to the page need `.html`.
    pub(crate) is_shadowed: bool,
}

impl Page {
    /// The address, without a leading slash. The home page's is `index`.
    pub fn slug(&self) -> &str {
        &self.slug
    }

    /// The title.
    pub fn title(&self) -> &str {
        self.navigation_title.as_deref().unwrap_or(&self.main.title)
    }

    /// The article.
    pub fn article(&self) -> Option<&PageFile> {
        Some(&*self.main).filter(|file| !file.is_talk())
    }

    /// The talk page.
    pub fn talk(&self) -> Option<&PageFile> {
        self.talk.as_deref()
    }

    /// The talk page's topics.
    pub fn topics(&self) -> &[Topic] {
        self.talk().map_or(&[], PageFile::topics)
    }

    pub(crate) fn file(&self, side: Side) -> Option<&PageFile> {
        match side {
            Side::Article => self.article(),
            Side::Talk => self.talk(),
        }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = (Side, &PageFile)> {
        [Side::Article, Side::Talk].into_iter().filter_map(|side| Some((side, self.file(side)?)))
    }

    pub(crate) fn main_side(&self) -> Side {
        if self.main.is_talk() { Side::Talk } else { Side::Article }
    }

    /// The output's path without `.html` or `.md`.
    pub(crate) fn address(&self, side: Side) -> String {
        [self.slug(), if side == Side::Talk { ".talk" } else { "" }].concat()
    }

    /// Whether this is part of the site's layout: the error page, or a GitHub wiki's sidebar or
    /// footer.
    pub(crate) fn is_layout_page(&self) -> bool {
        matches!(&*self.slug, "404" | "_sidebar" | "_footer")
    }

    #[doc(hidden)]
    pub fn is_listed(&self) -> bool {
        !self.is_layout_page() && !self.is_unlisted
    }

    pub(crate) fn is_side_listed(&self, side: Side) -> bool {
        self.is_listed() && self.file(side).is_some_and(|file| !file.front_matter().is_unlisted)
    }

    /// The topics that lists of the whole wiki may show.
    pub(crate) fn listed_topics(&self) -> &[Topic] {
        if self.is_unlisted || self.talk().is_some_and(|talk| talk.front_matter().is_unlisted) {
            &[]
        } else {
            self.topics()
        }
    }
}
