//! What many pages have in common.

use std::sync::OnceLock;

use tera::Value;

use super::List;
use super::frame::group_link;
use super::model::{Html, Link, SiteInfo};
use crate::addresses::{CHANGES, POSTS, SEARCH_MANIFEST, TOPICS};
use crate::file::Place;
use crate::index::topics::is_decision;
use crate::index::{Index, Member, Origin, PageId, ROOT, Side};
use crate::markdown::Renderer;
use crate::urls::HOME;

/// This keeps a page's size from growing with the wiki's.
pub(super) const MAX_SECTIONS: usize = 12;

/// The parts of the context that are the same on many pages, converted once.
pub(crate) struct Shared {
    /// Tera counts a reference at each use of a variable, so threads would fight over one copy.
    globals: Vec<OnceLock<Globals>>,
    page_links: Vec<OnceLock<Value>>,
}

pub(super) struct Globals {
    pub site: Value,
    pub strings: Value,
    pub extra: Value,
}

impl Shared {
    pub(crate) fn new(wiki: &Index) -> Self {
        Self {
            globals: (0..rayon::current_num_threads()).map(|_| OnceLock::new()).collect(),
            page_links: vec![OnceLock::new(); wiki.pages.len()],
        }
    }

    /// A [`Link`] to a page.
    pub(super) fn page_link(&self, wiki: &Index, id: PageId) -> Value {
        let convert = || {
            let page = &wiki.pages[id];
            Value::from_serializable(&Link { title: page.title().to_owned(), url: wiki.url(page) })
        };
        self.page_links[id].get_or_init(convert).clone()
    }

    pub(super) fn globals(&self, wiki: &Index) -> &Globals {
        let thread = rayon::current_thread_index().unwrap_or_default();
        self.globals[thread % self.globals.len()].get_or_init(|| Globals {
            site: Value::from_serializable(&site_info(wiki)),
            strings: toml_value(&wiki.theme.strings().table),
            extra: toml_value(&wiki.config.extra),
        })
    }
}

/// A TOML table for templates, with its dates as text.
fn toml_value(table: &toml::Table) -> Value {
    fn convert(value: &toml::Value) -> Value {
        match value {
            toml::Value::Table(table) => toml_value(table),
            toml::Value::Array(items) => items.iter().map(convert).collect::<Vec<_>>().into(),
            toml::Value::Datetime(time) => time.to_string().into(),
            scalar => Value::from_serializable(scalar),
        }
    }
    let entries = table.iter().map(|(key, value)| (key.clone().into(), convert(value)));
    entries.collect::<tera::Map>().into()
}

fn site_info(wiki: &Index) -> SiteInfo<'_> {
    let (config, urls) = (&*wiki.config, wiki.urls());
    let named = |key: &str, url| Link { title: wiki.theme.string(key).to_owned(), url };
    let sections = wiki.tree.groups[ROOT].members.iter().filter_map(|member| match *member {
        Member::Group(group) => Some(group_link(wiki, group)),
        Member::Page(_) => None,
    });
    let special =
        List::FIXED.iter().map(|list| named(list.name(), urls.page(&list.address(wiki, 1))));
    // Asking the lists themselves would have every edit wait for them.
    let (listed, topics) = (
        || wiki.pages.iter().filter(|page| page.is_listed()),
        || wiki.pages.iter().flat_map(|page| page.listed_topics()),
    );
    let has_topics = topics().next().is_some();
    let explore = [
        ("topics", has_topics),
        ("decisions", topics().any(is_decision)),
        ("recent", has_topics || listed().any(|page| wiki.updated(&page.main).is_some())),
        ("tags", listed().any(|page| !page.main.fields().tags.is_empty())),
        ("all", true),
    ];
    let feeds = [("feed_changes", CHANGES), ("feed_posts", POSTS)];
    let feeds = feeds.into_iter().filter(|_| config.base_url.has_host());
    let included = |slug: &str| {
        let page = wiki.page_at(slug)?;
        let origin = Origin { page, side: Side::Article, file: wiki.pages[page].article()? };
        // Its warnings come up when it is rendered as a page of its own.
        Some(Html::from(Renderer::new(wiki, &mut Vec::new()).quote(origin, Place::Main)))
    };
    let image = |path: &String| match wiki.configured_file(path) {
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
        special: special.collect(),
        explore: explore
            .into_iter()
            .filter(|(_, has_any)| *has_any)
            .map(|(name, _)| named(name, urls.page(&format!("special/{name}"))))
            .collect(),
        feeds: feeds.map(|(key, path)| named(key, urls.file(path))).collect(),
        all_pages_url: urls.page("special/all"),
        search_url: urls.page("special/search"),
        search_index_url: urls.file(SEARCH_MANIFEST),
        topics_json_url: urls.file(TOPICS),
        sidebar: included("_sidebar"),
        footer: included("_footer"),
        is_private: wiki.is_private,
    }
}
