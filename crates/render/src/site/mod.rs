//! The index of a wiki: its pages, their addresses, and the links between them.
//!
//! [`publish`] drops what is private and pairs articles with talk pages, [`slugs`] gives each pair
//! an address, [`tree`] sorts them into folders, [`resolve`] finds what links point at, and
//! [`graph`] records that. Site-wide lists wait in [`catalog`] until something asks for them.

mod aliases;
mod attachments;
pub(crate) mod catalog;
mod flags;
mod graph;
mod lint;
mod page;
mod publish;
mod query;
mod resolve;
mod slugs;
mod tree;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use talkwiki_parser::{Diagnostic, Time};

use crate::route::RouteTable;
use crate::search::SearchIndex;
use crate::urls::Urls;
use crate::view::Shared;
use crate::{Config, PageFile, Theme};
pub(crate) use aliases::Alias;
use attachments::Attachments;
use catalog::Catalog;
pub(crate) use graph::Backlink;
use graph::Graph;
pub use page::Page;
pub(crate) use page::{PageId, Side};
pub(crate) use query::{Query, Reading};
use resolve::Names;
pub(crate) use resolve::{Origin, Resolved, Target};
pub(crate) use tree::{GroupId, Member, ROOT, Tree};

/// All that a site is made from.
#[derive(Clone)]
pub struct Inputs {
    /// The settings.
    pub config: Arc<Config>,
    /// The theme, loaded for those settings.
    pub theme: Arc<Theme>,
    /// Every Markdown file under `pages/`, published or not, sorted by path.
    pub files: Vec<Arc<PageFile>>,
    /// Every other file under `pages/` and `static/`, as a sorted path from the wiki's root.
    pub other_files: Vec<String>,
    /// The text of `static/_headers`.
    pub own_headers: String,
    /// The text of `static/_redirects`.
    pub own_redirects: String,
    /// What git knows.
    pub history: Arc<History>,
    /// Whether to include the pages that are held back.
    pub private: bool,
}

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

/// An indexed wiki. It is read-only, so pages can render in parallel.
pub struct Site {
    pub(crate) config: Arc<Config>,
    pub(crate) theme: Arc<Theme>,
    pub(crate) history: Arc<History>,
    pub(crate) is_private: bool,
    pub(crate) own_headers: String,
    pub(crate) own_redirects: String,
    pub(crate) pages: Vec<Page>,
    pub(crate) tree: Tree,
    pub(crate) attachments: Attachments,
    pub(crate) graph: Graph,
    names: Names,
    /// For messages to the author only. Nothing that renders may read it.
    held_back: Vec<String>,
    /// What indexing found wrong.
    problems: Vec<Diagnostic>,
    catalog: OnceLock<Catalog>,
    pub(crate) route_table: OnceLock<RouteTable>,
    pub(crate) search_index: OnceLock<SearchIndex>,
    pub(crate) shared_view: OnceLock<Shared>,
}

impl Site {
    /// Indexes a wiki.
    pub fn new(inputs: Inputs) -> Self {
        let mut problems = Vec::new();
        let (pairs, held_back) = publish::select(&inputs.files, inputs.private, &mut problems);
        let private_names = attachments::names_in_private_use(&pairs, &held_back);
        let pages = slugs::assign(pairs, &mut problems);
        let mut site = Self {
            tree: Tree::new(&pages),
            names: Names::new(&pages),
            attachments: Attachments::new(inputs.other_files, &mut problems),
            graph: Graph::default(),
            held_back: held_back.iter().map(|file| file.path().to_owned()).collect(),
            config: inputs.config,
            theme: inputs.theme,
            history: inputs.history,
            is_private: inputs.private,
            own_headers: inputs.own_headers,
            own_redirects: inputs.own_redirects,
            pages,
            problems,
            catalog: OnceLock::new(),
            route_table: OnceLock::new(),
            search_index: OnceLock::new(),
            shared_view: OnceLock::new(),
        };
        site.graph = Graph::new(&site);
        site.attachments.hold_back(&site.graph.used_files, &private_names, &site.pages, &held_back);
        site
    }

    /// The published pages.
    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    /// The paths of the Markdown files that are not published, sorted.
    pub fn held_back(&self) -> &[String] {
        &self.held_back
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The link to `page`'s article, or to its talk page if it has no article.
    pub fn url(&self, page: &Page) -> String {
        self.side_url(page, page.main_side())
    }

    /// The link to `page`'s talk page, or to the page that says how to start one.
    pub(crate) fn talk_url(&self, page: &Page) -> String {
        match page.talk {
            Some(_) => self.urls().talk(&page.slug),
            None => self.urls().start_talk(&page.slug),
        }
    }

    pub(crate) fn side_url(&self, page: &Page, side: Side) -> String {
        match side {
            Side::Article => self.urls().page(&page.slug),
            Side::Talk => self.talk_url(page),
        }
    }

    /// The link to the Markdown of one side of `page`, if that is published.
    pub(crate) fn raw_url(&self, page: &Page, side: Side) -> Option<String> {
        page.file(side).filter(|_| self.config.raw_markdown)?;
        Some(self.urls().file(&format!("{}.md", page.address(side))))
    }

    pub(crate) fn urls(&self) -> Urls<'_> {
        Urls::of(&self.config)
    }

    pub(crate) fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| Catalog::new(self))
    }

    pub(crate) fn page_at(&self, slug: &str) -> Option<PageId> {
        self.names.by_slug.get(slug).copied()
    }

    /// When `file` last changed, and by whom if git agrees on the day.
    pub(crate) fn updated(&self, file: &PageFile) -> Option<(Time, Option<&str>)> {
        let (fields, change) = (file.fields(), self.history.changes.get(file.path()));
        let time = fields.last_updated.or(change.map(|change| change.time)).or(fields.date)?;
        let change = change.filter(|change| change.time.date() == time.date());
        Some((time, change.map(|change| &*change.author)))
    }

    /// The git host's page for doing `action` to the file at `path` from the wiki's root.
    pub(crate) fn repository_url(&self, action: &str, path: &str) -> Option<String> {
        let path = crate::urls::join(&self.history.prefix, path.strip_prefix("pages/")?);
        let repository = self.config.repository.as_ref().filter(|_| !path.starts_with(".."))?;
        Some(repository.file(action, &self.config.branch, &path))
    }
}
