//! The addresses of the pages and files that talkwiki generates.
//!
//! They are constants, so that links to them resolve before any of them is made.

pub(crate) const CHANGES: &str = "changes.xml";
pub(crate) const POSTS: &str = "posts.xml";
pub(crate) const TOPICS: &str = "topics.json";
/// The files for programs. One that has to be split keeps this name for its first part.
pub(crate) const MACHINE_FILES: [&str; 8] = [
    "robots.txt",
    "sitemap.xml",
    CHANGES,
    POSTS,
    "llms.txt",
    "llms-full.txt",
    "pages.json",
    TOPICS,
];

pub(crate) const SEARCH_FOLDER: &str = "_talkwiki/search/";
pub(crate) const SEARCH_MANIFEST: &str = "_talkwiki/search/index.json";

pub(crate) const SEARCH_PAGE: &str = "special/search";
/// Holds a list for each `section:` that is not also a folder.
pub(crate) const SECTIONS_FOLDER: &str = "special/sections/";

/// The site-wide lists under `special/`, which every wiki has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpecialList {
    Topics,
    Decisions,
    Recent,
    Authors,
    AllPages,
    Tags,
    Wanted,
    Orphans,
    Stale,
}

impl SpecialList {
    /// In the order of the templates' `site.special`.
    pub(crate) const ALL: [Self; 9] = [
        Self::Topics,
        Self::Decisions,
        Self::Recent,
        Self::Authors,
        Self::AllPages,
        Self::Tags,
        Self::Wanted,
        Self::Orphans,
        Self::Stale,
    ];

    /// The list's name in its address, in templates and in `strings.toml`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Topics => "topics",
            Self::Decisions => "decisions",
            Self::Recent => "recent",
            Self::Authors => "authors",
            Self::AllPages => "all",
            Self::Tags => "tags",
            Self::Wanted => "wanted",
            Self::Orphans => "orphans",
            Self::Stale => "stale",
        }
    }

    pub(crate) fn address(self) -> String {
        ["special/", self.name()].concat()
    }

    /// The address of a page under the list, such as that of one tag.
    pub(crate) fn subpage(self, segment: &str) -> String {
        ["special/", self.name(), "/", segment].concat()
    }

    fn has_subpages(self) -> bool {
        match self {
            Self::Topics | Self::Authors | Self::Tags => true,
            Self::Decisions
            | Self::Recent
            | Self::AllPages
            | Self::Wanted
            | Self::Orphans
            | Self::Stale => false,
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|list| list.name() == name)
    }
}

/// Whether talkwiki may generate a page or file at the slug `key`.
///
/// This does not check that a tag or author exists: those lists are made from resolved links, and
/// resolving a link calls this.
pub(crate) fn is_generated(key: &str) -> bool {
    let Some(rest) = key.strip_prefix("special/") else {
        return key == "talk" || MACHINE_FILES.contains(&key);
    };
    match rest.split_once('/') {
        Some((name, subpage)) => {
            !subpage.is_empty() && SpecialList::named(name).is_some_and(SpecialList::has_subpages)
        }
        None => key == SEARCH_PAGE || SpecialList::named(rest).is_some(),
    }
}

/// The path of the inbox feed of the author whose URL segment is `segment`.
pub(crate) fn inbox_feed(segment: &str) -> String {
    SpecialList::Authors.subpage(segment) + ".xml"
}
