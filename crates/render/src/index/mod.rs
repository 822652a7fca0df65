//! The index of a wiki: its pages, their addresses, and the links between them. It knows
//! nothing of what is made from it.
//!
//! [`publish`] drops what is private and pairs articles with talk pages, [`slugs`] gives each pair
//! an address, [`tree`] sorts them into folders, [`resolve`] finds what links point at, and
//! [`graph`] records that. Site-wide lists wait in [`catalog`] until something asks for them.

mod aliases;
mod attachments;
pub(crate) mod catalog;
pub(crate) mod contents;
mod flags;
mod graph;
mod history;
pub(crate) mod inbox;
mod lint;
mod names;
mod page;
mod publish;
mod references;
mod resolve;
mod revision;
mod slugs;
mod spellings;
pub(crate) mod topics;
mod tree;
mod withheld;

use std::sync::{Arc, OnceLock};

use talkwiki_parser::{Diagnostic, Time};

use crate::addresses::MACHINE_FILES;
use crate::urls::{Urls, decode};
use crate::{Config, PageFile, Theme};
pub(crate) use aliases::Alias;
use attachments::Attachments;
use catalog::Catalog;
pub(crate) use graph::Backlink;
use graph::Graph;
pub use history::{Change, History};
pub use inbox::{Awaiting, Reason};
use names::Names;
pub use page::Page;
pub(crate) use page::{PageId, Side};
pub use references::Reference;
pub(crate) use resolve::{Origin, Resolved, Target};
pub use topics::{Standing, Successor};
pub(crate) use tree::{GroupId, Member, ROOT, Tree};
use withheld::Withheld;

/// An indexed wiki. It is read-only, so pages can render in parallel.
pub(crate) struct Index {
    pub config: Arc<Config>,
    pub theme: Arc<Theme>,
    pub history: Arc<History>,
    /// Whether it includes the pages that are held back.
    pub is_private: bool,
    pub pages: Vec<Page>,
    pub tree: Arc<Tree>,
    pub attachments: Arc<Attachments>,
    pub graph: Arc<Graph>,
    names: Arc<Names>,
    held_back: Vec<String>,
    /// What indexing found wrong.
    problems: Vec<Diagnostic>,
    catalog: OnceLock<Catalog>,
    contents: Arc<OnceLock<contents::Contents>>,
}

impl Index {
    /// Both lists of files are sorted by path.
    pub(crate) fn new(
        config: Arc<Config>,
        theme: Arc<Theme>,
        history: Arc<History>,
        files: &[Arc<PageFile>],
        other_files: Vec<String>,
        is_private: bool,
    ) -> Self {
        let mut problems = Vec::new();
        let withheld = Withheld::among(files, |fields| fields.held_back.is_some());
        let (pairs, held_back) = publish::select(files, &withheld, is_private, &mut problems);
        let private_names = attachments::names_in_private_use(&pairs, &held_back);
        let mut pages = slugs::assign(pairs, &mut problems);
        let unlisted = Withheld::among(files, |fields| fields.is_unlisted);
        for page in &mut pages {
            page.is_withheld = withheld.covers(&page.main);
            page.is_unlisted =
                page.main.fields().is_unlisted || unlisted.is_discussion(&page.main.key);
        }
        let mut wiki = Self {
            tree: Tree::new(&pages, &config.adopted).into(),
            names: Names::new(&pages).into(),
            attachments: Attachments::new(other_files, &mut problems).into(),
            graph: Arc::default(),
            held_back: held_back.iter().map(|file| file.path().to_owned()).collect(),
            catalog: OnceLock::new(),
            contents: Arc::default(),
            config,
            theme,
            history,
            is_private,
            pages,
            problems,
        };
        wiki.graph = Graph::new(&wiki).into();
        let in_force = if is_private { &Withheld::default() } else { &withheld };
        let attachments = Arc::make_mut(&mut wiki.attachments);
        attachments.hold_back(
            &wiki.graph.used_files,
            &private_names,
            in_force,
            &wiki.pages,
            &held_back,
            wiki.config.adopted.is_repository,
        );
        attachments.settle(generated_paths(&wiki.config, &wiki.pages, &wiki.tree));
        for id in 0..wiki.pages.len() {
            wiki.pages[id].is_shadowed = wiki.has_file_at(&wiki.pages[id].slug);
        }
        wiki
    }

    pub(crate) fn contents(&self) -> &contents::Contents {
        self.contents.get_or_init(|| contents::Contents::new(self))
    }

    /// Whether an attachment or some page's Markdown is published at `path`.
    fn has_file_at(&self, path: &str) -> bool {
        let markdown_of = path.strip_suffix(".md").filter(|_| self.config.raw_markdown);
        self.attachments.is_copied_to(path)
            || markdown_of.is_some_and(|slug| self.page_at(slug).is_some())
    }

    /// Where the file is published that the config calls `path`.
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

    pub(crate) fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| Catalog::new(self))
    }

    pub(crate) fn page_at(&self, slug: &str) -> Option<PageId> {
        self.names.by_slug.get(slug).copied()
    }

    /// When `file` last changed, and by whom if git agrees on the day.
    pub(crate) fn updated(&self, file: &PageFile) -> Option<(Time, Option<&str>)> {
        let (fields, change) =
            (file.fields(), self.history.of(file.path()).map(|(_, change)| change));
        let time = fields.last_updated.or(change.map(|change| change.time)).or(fields.date)?;
        let change = change.filter(|change| change.time.date() == time.date());
        Some((time, change.map(|change| &*change.author)))
    }

    /// The git host's page for doing `action` to the file at `path` from the wiki's root.
    pub(crate) fn repository_url(&self, action: &str, path: &str) -> Option<String> {
        let path = self.history.of(path).map_or(path, |(as_in_git, _)| as_in_git);
        let path = crate::urls::join(&self.history.prefix, path.strip_prefix("pages/")?);
        let repository = self.config.repository.as_ref().filter(|_| !path.starts_with(".."))?;
        Some(repository.file(action, &self.config.branch, &path))
    }
}

/// The outputs that an attachment could be confused with.
fn generated_paths(config: &Config, pages: &[Page], tree: &Tree) -> impl Iterator<Item = String> {
    let endings = if config.raw_markdown { &[".html", ".md"][..] } else { &[".html"] };
    let addresses = pages.iter().flat_map(|page| page.files().map(|(side, _)| page.address(side)));
    let aliases = pages
        .iter()
        .flat_map(|page| &page.main.fields().aliases)
        .filter(|_| config.hosting.redirect_pages);
    let others = aliases
        .map(|typed| aliases::address(typed))
        .chain(tree.groups.iter().map(|group| group.address.clone()));
    let fixed =
        ["special/all.html", "_talkwiki/search", "404.html", "talk.html", "_headers", "_redirects"];
    (addresses.flat_map(move |address| endings.iter().map(move |ending| address.clone() + ending)))
        .chain(others.map(|address| address + ".html"))
        .chain(fixed.into_iter().chain(MACHINE_FILES).map(str::to_owned))
}
