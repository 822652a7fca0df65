//! Builds the template variables that many pages share, such as `site`, once for all of them.

use std::sync::{Arc, OnceLock};

use tera::Value;

use super::model::{Entry, Html, Link, SiteInfo};
use super::page_info::{self, group_link};
use super::queries::Queries;
use super::{calls, functions, listing};
use crate::addresses::{CHANGES, POSTS, SEARCH_MANIFEST, SEARCH_PAGE, SpecialList, TOPICS};
use crate::hosting::{Headers, UserRules};
use crate::index::topics::is_decision;
use crate::index::{Index, Member, Origin, PageId, ROOT, Side};
use crate::theme::{Engine, toml_value, with_sparseness};
use crate::urls::HOME;

/// How many sections `site` lists. The limit keeps a page's size from growing with the wiki's.
pub(super) const MAX_SECTIONS: usize = 12;

/// The parts of the context that are the same on many pages, converted once.
pub(crate) struct SharedVariables {
    pub(super) index: Arc<Index>,
    pub(super) engine: Engine,
    pub(super) queries: Queries,
    /// Whether to make the variables that no built-in template reads.
    pub(super) is_complete: bool,
    /// The site's headers, if the user's templates may print something that their policy blocks.
    pub(super) headers: Option<Headers>,
    /// A copy for each thread. Tera updates a reference count at each use of a variable, so threads
    /// would contend for one copy.
    globals: Vec<OnceLock<Globals>>,
    page_links: Vec<OnceLock<Value>>,
    page_entries: Vec<OnceLock<Value>>,
}

pub(super) struct Globals {
    pub site: Value,
    pub strings: Value,
    pub extra: Value,
}

impl SharedVariables {
    pub(crate) fn new(index: &Arc<Index>, rules: &UserRules, is_complete: bool) -> Arc<Self> {
        let may_be_blocked = !index.theme.template_mentions().is_empty();
        Arc::new_cyclic(|shared| Self {
            index: Arc::clone(index),
            engine: Engine::new(&index.theme, |tera| functions::bind(tera, shared)),
            queries: Queries::default(),
            is_complete,
            headers: may_be_blocked.then(|| Headers::new(index, rules)),
            globals: (0..rayon::current_num_threads()).map(|_| OnceLock::new()).collect(),
            page_links: vec![OnceLock::new(); index.pages.len()],
            page_entries: vec![OnceLock::new(); index.pages.len()],
        })
    }

    /// A page's entry, as lists and queries give it.
    pub(super) fn page_entry(&self, id: PageId) -> Value {
        let convert = || match self.is_complete {
            true => Value::from_serializable(&listing::detailed_entry(&self.index, id)),
            false => self.value_of(&listing::page_entry(&self.index, id)),
        };
        self.page_entries[id].get_or_init(convert).clone()
    }

    pub(super) fn value_of(&self, entry: &Entry) -> Value {
        with_sparseness(!self.is_complete, || Value::from_serializable(entry))
    }

    /// A [`Link`] to a page.
    pub(super) fn page_link(&self, index: &Index, id: PageId) -> Value {
        let convert = || {
            let page = &index.pages[id];
            Value::from_serializable(&Link { title: page.title().to_owned(), url: index.url(page) })
        };
        self.page_links[id].get_or_init(convert).clone()
    }

    pub(super) fn globals(&self) -> &Globals {
        let thread = rayon::current_thread_index().unwrap_or_default();
        self.globals[thread % self.globals.len()].get_or_init(|| Globals::new(self))
    }
}

impl Globals {
    fn new(shared: &SharedVariables) -> Self {
        let index = &*shared.index;
        let mut site = site_info(index);
        let mut globals = Self {
            site: Value::from_serializable(&site),
            strings: toml_value(&index.theme.strings().table),
            extra: toml_value(&index.theme.extra(&index.config)),
        };
        // The components in these two texts are given a `site` that lacks them.
        (site.sidebar, site.footer) =
            (globals.layout_text(shared, "_sidebar"), globals.layout_text(shared, "_footer"));
        if site.sidebar.is_some() || site.footer.is_some() {
            globals.site = Value::from_serializable(&site);
        }
        globals
    }

    /// The text of the article at `slug`, which every page shows.
    fn layout_text(&self, shared: &SharedVariables, slug: &str) -> Option<Html> {
        let index = &*shared.index;
        let page = index.page_at(slug)?;
        let origin = Origin { page, side: Side::Article, file: index.pages[page].article()? };
        let info = page_info::basic(index, "article", slug, origin.file.title.clone());
        // Its problems come up when it is rendered as a page of its own.
        Some(calls::article_text(shared, self, origin, &info, false, &mut Vec::new()))
    }
}

fn site_info(index: &Index) -> SiteInfo<'_> {
    let config = &*index.config;
    let urls = index.urls();
    let named = |key: &str, url| Link { title: index.theme.string(key).to_owned(), url };
    let sections = index.tree.groups[ROOT].members.iter().filter_map(|member| match *member {
        Member::Group(group) => Some(group_link(index, group)),
        Member::Page(_) => None,
    });
    let list_link = |list: SpecialList| named(list.name(), urls.page(&list.address()));
    // This looks at the pages and not at the catalog, which every edit would then have to wait for.
    let listed = || index.pages.iter().filter(|page| page.is_listed());
    let topics = || index.pages.iter().flat_map(|page| page.listed_topics());
    let has_topics = topics().next().is_some();
    let has_records = || {
        (0..index.pages.len()).any(|id| index.is_decided_record(id) && index.pages[id].is_listed())
    };
    let explore = [
        (SpecialList::Topics, has_topics),
        (SpecialList::Decisions, topics().any(is_decision) || has_records()),
        (
            SpecialList::Recent,
            has_topics || listed().any(|page| index.updated(&page.main).is_some()),
        ),
        (SpecialList::Tags, listed().any(|page| !page.main.front_matter().tags.is_empty())),
        (SpecialList::AllPages, true),
    ];
    let feeds = [("feed_changes", CHANGES), ("feed_posts", POSTS)];
    let feeds = feeds.into_iter().filter(|_| config.base_url.has_host());
    let image = |path: &String| match index.configured_file(path) {
        Some(output) => urls.file(output),
        None => urls.configured(path.trim_start_matches("static/")),
    };
    SiteInfo {
        title: config.title(),
        description: config.description.as_deref(),
        url: urls.page(HOME),
        logo: config.logo.as_ref().map(image),
        favicon: config.favicon.as_ref().map(image),
        links: config
            .links
            .iter()
            .map(|l| Link { title: l.title.clone(), url: urls.configured(&l.url) })
            .collect(),
        sections: sections.take(MAX_SECTIONS).collect(),
        special: SpecialList::ALL.map(list_link).into(),
        explore: explore
            .into_iter()
            .filter(|(_, has_any)| *has_any)
            .map(|(list, _)| list_link(list))
            .collect(),
        feeds: feeds.map(|(key, path)| named(key, urls.file(path))).collect(),
        all_pages_url: urls.page(&SpecialList::AllPages.address()),
        search_url: urls.page(SEARCH_PAGE),
        search_index_url: urls.file(SEARCH_MANIFEST),
        topics_json_url: urls.file(TOPICS),
        sidebar: None,
        footer: None,
        is_private: index.is_private,
    }
}
