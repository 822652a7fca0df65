//! [`Site`], the crate's public interface. It holds the index, and passes each call on to the
//! module that does the work.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use talkwiki_parser::Diagnostic;
use talkwiki_parser::talk::{Post, Topic};

use crate::addresses::SpecialList;
use crate::hosting::{Headers, Redirects, UserRules};
use crate::index::Index;
use crate::index::topics::{TopicRef, is_unanswered};
use crate::route::{Derived, Router};
use crate::search::SearchIndex;
use crate::urls::with_fragment;
use crate::view::personal;
use crate::view::recent::{self, PageChange};
use crate::{
    Awaiting, Config, History, Hit, Output, Page, PageFile, Passage, Reference, Route, Scope,
    SearchFilter, Similarities, Standing, Theme,
};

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

/// An indexed wiki. It is read-only, so pages can render in parallel.
pub struct Site {
    inputs: Inputs,
    index: Arc<Index>,
    derived: Derived,
}

impl Site {
    /// Indexes a wiki.
    pub fn new(inputs: Inputs) -> Self {
        let site = Self::for_looking_up(inputs);
        site.index.graph();
        site
    }

    /// Indexes a wiki, but resolves its links only if an answer needs them. It must be asked from one
    /// thread.
    #[doc(hidden)]
    pub fn for_looking_up(inputs: Inputs) -> Self {
        let Inputs { config, theme, history, files, other_files, private, .. } = inputs.clone();
        Self::of(Index::new(config, theme, history, &files, other_files, private), inputs)
    }

    /// Indexes `inputs` as [`Site::new`] does, but reuses this site's index if only the prose of a
    /// few files has changed.
    pub fn revised(&self, inputs: Inputs) -> Self {
        /// Every page is compared with each changed file, so past this many it is quicker to index
        /// again.
        const MAX_CHANGES: usize = 16;
        let old = &self.inputs;
        let is_same_wiki = Arc::ptr_eq(&old.config, &inputs.config)
            && Arc::ptr_eq(&old.theme, &inputs.theme)
            && Arc::ptr_eq(&old.history, &inputs.history)
            && (old.private, old.files.len(), &old.other_files)
                == (inputs.private, inputs.files.len(), &inputs.other_files);
        let changes = Vec::from_iter(
            old.files.iter().zip(&inputs.files).filter(|(old, new)| !Arc::ptr_eq(old, new)),
        );
        if is_same_wiki
            && changes.len() <= MAX_CHANGES
            && let Some(index) = self.index.revised(&changes)
        {
            return Self::of(index, inputs);
        }
        Self::new(inputs)
    }

    fn of(index: Index, inputs: Inputs) -> Self {
        Self {
            index: index.into(),
            derived: Derived::new(UserRules::new(&inputs.own_headers, &inputs.own_redirects)),
            inputs,
        }
    }

    /// This site, knowing what has become of the files that its pages cover.
    #[doc(hidden)]
    pub fn with_codebase(mut self, codebase: Arc<crate::Codebase>) -> Self {
        // Only what was derived shares the index, and it would be out of date.
        self.derived =
            Derived::new(UserRules::new(&self.inputs.own_headers, &self.inputs.own_redirects));
        if let Some(index) = Arc::get_mut(&mut self.index) {
            index.codebase = codebase;
        }
        self
    }

    /// The site in short items.
    #[doc(hidden)]
    pub fn digest(&self) -> crate::Digest<'_> {
        crate::Digest::new(&self.index)
    }

    /// The published pages.
    pub fn pages(&self) -> &[Page] {
        &self.index.pages
    }

    /// The paths of the Markdown files that are not published, sorted.
    pub fn held_back(&self) -> &[String] {
        self.index.held_back()
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.index.config
    }

    /// The link to `page`'s article, or to its talk page if it has no article.
    pub fn url(&self, page: &Page) -> String {
        self.index.url(page)
    }

    /// The link to the topic or post `id` in the discussion of `page`.
    pub fn post_url(&self, page: &Page, id: &str) -> String {
        with_fragment(self.index.urls().talk(page.slug()), id)
    }

    /// The page that `name` means, as a wikilink on the home page would: a path, slug, file name,
    /// alias or title. If no one page fits, the error lists the likely ones.
    pub fn find_page(&self, name: &str) -> Result<&Page, Vec<&str>> {
        self.index.find_page(name)
    }

    /// Whether `post` looks like an attack on its readers, and no waiver clears it. A flagged topic
    /// heading also flags the topic's first post.
    pub fn is_flagged(&self, page: &Page, topic: &Topic, post: &Post) -> bool {
        self.index.is_flagged(page, topic, post)
    }

    /// Whether the heading of `topic` looks like an attack on its readers, and no waiver clears it.
    pub fn is_subject_flagged(&self, page: &Page, topic: &Topic) -> bool {
        self.index.is_subject_flagged(page, topic)
    }

    /// What a reader must know of `topic` before acting on it. `None` if it is not of this site.
    pub fn standing(&self, page: &Page, topic: &Topic) -> Option<Standing> {
        Some(TopicRef::of(&self.index, page, topic)?.standing(&self.index))
    }

    /// Whether `topic` is open, and nobody but its author has posted.
    pub fn is_unanswered(&self, topic: &Topic) -> bool {
        is_unanswered(topic)
    }

    /// The topics of all pages, or of the listed ones: the most recently active first, but none above
    /// what replaced it.
    pub fn topics(&self, has_unlisted: bool) -> Vec<(&Page, &Topic)> {
        let ranked = self.index.all_topics(has_unlisted).into_iter();
        ranked.map(|topic| (&self.index.pages[topic.page], topic.get(&self.index))).collect()
    }

    /// The topics that await `author`, in the order of [`Site::topics`].
    pub fn inbox(&self, author: &str, has_unlisted: bool) -> Vec<Awaiting> {
        self.index.inbox_of(author, has_unlisted)
    }

    /// The path of each published file, with its links.
    pub fn references(&self) -> Vec<(&str, Vec<Reference>)> {
        self.index.references()
    }

    /// What is wrong in the published file at `path`, down to how it renders.
    pub fn diagnostics_of(&self, path: &str) -> Vec<Diagnostic> {
        self.router().diagnostics_of(path)
    }

    /// All that is wrong with the wiki, short of rendering it.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = self.index.diagnostics();
        found.extend(self.router().diagnostics());
        found
    }

    /// Every route but those of the search index, the slowest to render first.
    pub fn routes(&self) -> Vec<Route> {
        self.router().routes()
    }

    /// The routes of the search index. This builds it, which other routes need not wait for.
    pub fn search_routes(&self) -> Vec<Route> {
        self.router().search_routes()
    }

    /// The route whose output is at `path`.
    pub fn route(&self, path: &str) -> Option<Route> {
        self.router().route(path)
    }

    /// The HTML page made from the Markdown file at `source`, if that is published.
    pub fn route_of(&self, source: &str) -> Option<Route> {
        self.router().route_of(source)
    }

    /// Whether a file is copied to `path`. This is quicker to learn than the route.
    pub fn has_copy(&self, path: &str) -> bool {
        self.index.attachments.is_copied_to(path)
    }

    /// The paths from the wiki's root of the attachments that are not published.
    pub fn held_back_attachments(&self) -> impl Iterator<Item = &str> {
        self.index
            .attachments
            .files
            .iter()
            .filter(|file| file.is_held_back)
            .map(|file| &*file.source)
    }

    /// Renders the form `name` of [`Layer::editing`](crate::Layer::editing) as a whole page. It is
    /// hidden because only the command knows the forms' names and fields.
    #[doc(hidden)]
    pub fn form(
        &self,
        name: &str,
        about: Option<&Page>,
        fields: &serde_json::Value,
    ) -> Result<Vec<u8>, Diagnostic> {
        self.router().form(name, about.map(Page::slug), fields)
    }

    /// A page of an editable wiki as `name` sees it: with who they are, the `count` of their inbox,
    /// and the links that change their own posts.
    #[doc(hidden)]
    pub fn personalized(&self, html: Vec<u8>, name: &str, count: usize) -> Vec<u8> {
        personal::personalized(&self.index, self.router().shared(), html, name, count)
    }

    /// The first page of recent activity, with `changes` in the place of those pages' last edits.
    #[doc(hidden)]
    pub fn recent_with(&self, changes: &[PageChange]) -> Result<Vec<u8>, Diagnostic> {
        recent::with_changes(&self.index, self.router().shared(), changes)
    }

    /// The name of each author who has a page, and the link to it.
    #[doc(hidden)]
    pub fn authors(&self) -> Vec<(&str, String)> {
        let url = |segment| self.index.urls().page(&SpecialList::Authors.subpage(segment));
        let authors = self.index.authors().all.iter();
        authors.map(|author| (&*author.name, url(&author.segment))).collect()
    }

    /// Renders one of this site's routes. Warnings go to `warnings`; it fails only if a template
    /// does.
    pub fn render(
        &self,
        route: &Route,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Output<'_>, Diagnostic> {
        self.router().render(route, warnings)
    }

    /// What [`Site::render`] gives for a file that may be as large as the wiki, in pieces that need
    /// less memory than the whole. `None` for other routes.
    #[doc(hidden)]
    pub fn pieces(&self, route: &Route) -> Option<Vec<Cow<'_, str>>> {
        self.router().pieces(route)
    }

    /// What the template of `route` is given, as JSON. `None` if no template renders it.
    pub fn context(&self, route: &Route) -> Option<serde_json::Value> {
        self.router().context(route)
    }

    /// How many documents match `text`, and those at the ranks in `ranks`, best first.
    pub fn search(&self, text: &str, scope: Scope, ranks: Range<usize>) -> (usize, Vec<Hit>) {
        self.search_filtered(text, &SearchFilter { scope, ..SearchFilter::default() }, ranks)
    }

    /// How many documents match `text` and pass `filter`, and those at the ranks in `ranks`, best
    /// first.
    pub fn search_filtered(
        &self,
        text: &str,
        filter: &SearchFilter,
        ranks: Range<usize>,
    ) -> (usize, Vec<Hit>) {
        self.search_by_meaning(text, &[], filter, ranks)
    }

    /// [`Site::search_filtered`] for a caller with only one query, which seldom needs the whole index.
    #[doc(hidden)]
    pub fn search_once(
        &self,
        text: &str,
        filter: &SearchFilter,
        ranks: Range<usize>,
    ) -> (usize, Vec<Hit>) {
        SearchIndex::search_once(&self.index, text, filter, ranks.clone())
            .unwrap_or_else(|| self.search_filtered(text, filter, ranks))
    }

    /// The passages that a search by meaning compares with its query, the most useful first.
    #[doc(hidden)]
    pub fn passages(&self) -> Arc<[Passage]> {
        Arc::clone(self.router().search().passages(&self.index))
    }

    /// [`Site::search_filtered`], which also ranks by the `similarities` of [`Site::passages`].
    #[doc(hidden)]
    pub fn search_by_meaning(
        &self,
        text: &str,
        similarities: &Similarities,
        filter: &SearchFilter,
        ranks: Range<usize>,
    ) -> (usize, Vec<Hit>) {
        self.router().search().search(&self.index, text, similarities, filter, ranks)
    }

    /// The few topics and decision records that a topic with this `subject` may repeat, best first.
    #[doc(hidden)]
    pub fn similar_topics(&self, subject: &str, similarities: &Similarities) -> Vec<crate::Item> {
        self.router().search().similar(&self.index, subject, similarities)
    }

    /// The theme's word for the status of `item`.
    #[doc(hidden)]
    pub fn status_label(&self, item: &crate::Item) -> &str {
        let key = match item.status.unwrap_or_default() {
            "superseded" => "superseded".to_owned(),
            status if item.talk => format!("status_{status}"),
            status => format!("record_{status}"),
        };
        self.index.theme.string(&key)
    }

    /// talkwiki's header rules, merged with those of `static/_headers`.
    pub fn headers(&self) -> Headers {
        self.router().headers()
    }

    /// The rules of `static/_redirects`, merged with one for each alias.
    pub fn redirects(&self) -> Redirects {
        self.router().redirects()
    }

    fn router(&self) -> Router<'_> {
        Router { index: &self.index, derived: &self.derived }
    }
}
