//! The index of a wiki: its pages, their addresses, and the links between them. It knows nothing of
//! what is made from it.
//!
//! [`Index::new`] takes these steps:
//!
//! 1. [`publish`] drops what is private, and pairs articles with talk pages.
//! 2. [`slugs`] gives each pair an address.
//! 3. [`tree`] sorts the pages into folders, and [`names`] makes the tables to look them up in.
//! 4. [`attachments`] decides which other files are published, and where.
//!
//! The rest is made when something first asks for it: the [`graph`], in which [`resolve`] has found
//! the target of every link; the [`authors`] and their activity; and the site-wide lists in [`catalog`].

mod aliases;
mod attachments;
pub(crate) mod authors;
pub(crate) mod catalog;
pub(crate) mod contents;
pub(crate) mod decisions;
mod flags;
mod foreign_links;
mod graph;
mod hidden;
mod history;
pub(crate) mod inbox;
mod lint;
pub(crate) mod mentions;
pub(crate) mod named_list;
mod names;
mod page;
mod publish;
mod references;
mod resolve;
mod revision;
mod slugs;
pub(crate) mod sources;
mod staleness;
pub(crate) mod topics;
mod tree;
mod unique_paths;

use std::sync::{Arc, OnceLock};

use talkwiki_parser::{Diagnostic, Time};

use crate::addresses::{MACHINE_FILES, SpecialList};
use crate::urls::{Urls, decode};
use crate::{Config, PageFile, Theme};
pub(crate) use aliases::Alias;
use attachments::Attachments;
use authors::Authors;
use catalog::Catalog;
pub(crate) use graph::Backlink;
use graph::Graph;
pub use hidden::HiddenPages;
pub use history::{Change, History};
pub use inbox::{Awaiting, Reason};
use names::Names;
pub use page::Page;
pub(crate) use page::{PageId, Side};
pub use references::Reference;
pub(crate) use resolve::{Origin, Target};
pub use staleness::{Codebase, LastCommit, Staleness};
pub use topics::{Standing, Successor};
pub(crate) use tree::{GroupId, Member, ROOT, Tree};

/// An indexed wiki. It is read-only, so pages can render in parallel.
pub(crate) struct Index {
    pub config: Arc<Config>,
    pub theme: Arc<Theme>,
    pub history: Arc<History>,
    /// Empty unless the command has looked at the files that the pages cover.
    pub codebase: Arc<Codebase>,
    /// Whether it includes the pages that are held back.
    pub is_private: bool,
    pub pages: Vec<Page>,
    pub tree: Arc<Tree>,
    pub attachments: Arc<Attachments>,
    names: Arc<Names>,
    held_back: Vec<String>,
    /// What indexing found wrong.
    problems: Vec<Diagnostic>,
    graph: Arc<OnceLock<Graph>>,
    authors: OnceLock<Authors>,
    catalog: OnceLock<Catalog>,
    contents: Arc<OnceLock<contents::Contents>>,
}

impl Index {
    /// Indexes a wiki. `files` and `other_files` must be sorted by path.
    pub(crate) fn new(
        config: Arc<Config>,
        theme: Arc<Theme>,
        history: Arc<History>,
        files: &[Arc<PageFile>],
        other_files: Vec<String>,
        is_private: bool,
    ) -> Self {
        let mut problems = Vec::new();
        let hidden = HiddenPages::held_back_among(files);
        let (pairs, held_back) = publish::select(files, &hidden, is_private, &mut problems);
        let private_names = attachments::names_in_private_use(&pairs, &held_back);
        let mut pages = slugs::assign(pairs, &mut problems);
        let unlisted = HiddenPages::among(files, |fields| fields.is_unlisted);
        for page in &mut pages {
            page.is_held_back = hidden.covers(&page.main);
            page.is_unlisted =
                page.main.front_matter().is_unlisted || unlisted.is_discussion(&page.main.key);
        }
        let mut index = Self {
            tree: Tree::new(&pages, &config.adopted).into(),
            names: Names::new(&pages).into(),
            attachments: Attachments::new(other_files, &mut problems).into(),
            graph: Arc::default(),
            held_back: held_back.iter().map(|file| file.path().to_owned()).collect(),
            authors: OnceLock::new(),
            catalog: OnceLock::new(),
            contents: Arc::default(),
            codebase: Arc::default(),
            config,
            theme,
            history,
            is_private,
            pages,
            problems,
        };
        if index.config.adopted.tool.is_some() {
            index.take_titles_from_navigation();
        }
        let still_hidden = if is_private { &HiddenPages::default() } else { &hidden };
        let private_files = index.attachments.to_hold_back(
            |file| index.graph().used_files.contains(&file),
            &private_names,
            still_hidden,
            &index.pages,
            &held_back,
            index.config.adopted.is_repository || index.config.adopted.copies_only_used_files,
        );
        let attachments = Arc::make_mut(&mut index.attachments);
        private_files.into_iter().for_each(|file| attachments.files[file].is_held_back = true);
        attachments.assign_unique_paths(generated_paths(&index.config, &index.pages, &index.tree));
        for id in 0..index.pages.len() {
            index.pages[id].is_shadowed = index.has_file_at(&index.pages[id].slug);
        }
        index
    }

    pub(crate) fn contents(&self) -> &contents::Contents {
        self.contents.get_or_init(|| contents::Contents::new(self))
    }

    /// Gives each page that has only its file name for a title the one that the navigation has for it.
    fn take_titles_from_navigation(&mut self) {
        for (page, title) in contents::Contents::new(self).written_titles {
            if !self.pages[page].main.has_own_title() {
                self.pages[page].navigation_title.get_or_insert(title.into());
            }
        }
        self.tree = Tree::new(&self.pages, &self.config.adopted).into();
        self.names = Names::new(&self.pages).into();
    }

    /// Whether an attachment or some page's Markdown is published at `path`.
    fn has_file_at(&self, path: &str) -> bool {
        let markdown_of = path.strip_suffix(".md").filter(|_| self.config.raw_markdown);
        self.attachments.is_copied_to(path)
            || markdown_of.is_some_and(|slug| self.page_at(slug).is_some())
    }

    /// The output path of a file that the config names, such as the logo.
    pub(crate) fn configured_file(&self, path: &str) -> Option<&str> {
        let file = self
            .attachments
            .at(&decode(path.trim_start_matches("static/").trim_start_matches('/')))?;
        Some(&self.attachments.files[file].output)
    }

    /// The paths of the pages that are not published. These are for messages to the author only:
    /// nothing that renders may read them.
    pub(crate) fn held_back(&self) -> &[String] {
        &self.held_back
    }

    /// The link to `page`'s article, or to its talk page if it has no article.
    pub(crate) fn url(&self, page: &Page) -> String {
        self.side_url(page, page.main_side())
    }

    /// The link to `page`'s talk page, or to the page that says how to start one.
    pub(crate) fn talk_url(&self, page: &Page) -> String {
        match page.talk {
            Some(_) => self.urls().talk(&page.slug),
            None if self.theme.is_editable => self.urls().form("post", &page.slug),
            None => self.urls().start_talk(&page.slug),
        }
    }

    pub(crate) fn side_url(&self, page: &Page, side: Side) -> String {
        match side {
            Side::Article if page.is_shadowed => self.urls().file(&format!("{}.html", page.slug)),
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
        self.config.urls()
    }

    /// The first call works on all threads, and so must not be made by one of many parallel tasks.
    pub(crate) fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::new(self))
    }

    pub(crate) fn authors(&self) -> &Authors {
        self.authors.get_or_init(|| Authors::new(self))
    }

    pub(crate) fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| Catalog::new(self))
    }

    pub(crate) fn page_at(&self, slug: &str) -> Option<PageId> {
        self.names.by_slug.get(slug).copied()
    }

    /// When `file` last changed, and who changed it. Front matter overrides git's date, and git's
    /// author is given only if both name the same day.
    pub(crate) fn updated(&self, file: &PageFile) -> Option<(Time, Option<&str>)> {
        let fields = file.front_matter();
        let change = self.history.of(file.path()).map(|(_, change)| change);
        let time = fields.last_updated.or(change.map(|change| change.time)).or(fields.date)?;
        let change = change.filter(|change| change.time.date() == time.date());
        Some((time, change.map(|change| &*change.author)))
    }

    /// The git host's page for doing `action` to the file at `path` from the wiki's root.
    pub(crate) fn repository_url(&self, action: &str, path: &str) -> Option<String> {
        let path = self.history.of(path).map_or(path, |(as_in_git, _)| as_in_git);
        let path = crate::urls::join(&self.history.prefix, path.strip_prefix("pages/")?);
        let repository = self.config.repository.as_ref().filter(|_| !path.starts_with(".."))?;
        repository.file(action, self.config.branch(), &path)
    }
}

/// The paths of the generated outputs that an attachment's path could collide with.
fn generated_paths(config: &Config, pages: &[Page], tree: &Tree) -> impl Iterator<Item = String> {
    let endings = if config.raw_markdown { &[".html", ".md"][..] } else { &[".html"] };
    let addresses = pages.iter().flat_map(|page| page.files().map(|(side, _)| page.address(side)));
    let aliases = pages
        .iter()
        .flat_map(|page| &page.main.front_matter().aliases)
        .filter(|_| config.hosting.redirect_pages);
    let others = aliases
        .map(|typed| aliases::address(typed))
        .chain(tree.groups.iter().map(|group| group.address.clone()));
    let fixed = ["_talkwiki/search", "404.html", "talk.html", "_headers", "_redirects"];
    (addresses.flat_map(move |address| endings.iter().map(move |ending| address.clone() + ending)))
        .chain(others.chain([SpecialList::AllPages.address()]).map(|address| address + ".html"))
        .chain(fixed.into_iter().chain(MACHINE_FILES).map(str::to_owned))
}
