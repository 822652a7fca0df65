//! What surrounds every page: the site's details, breadcrumbs, navigation and tabs.

use std::borrow::Cow;
use std::sync::OnceLock;

use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;
use tera::Value;

use super::List;
use super::model::{Html, Link, Moment, Nav, PageInfo, SiteInfo, Tabs};
use crate::file::Place;
use crate::markdown::Renderer;
use crate::site::{GroupId, Member, Origin, PageId, ROOT, Side};
use crate::text::segment;
use crate::urls::HOME;
use crate::{Site, machine, search};

/// These keep a page's size from growing with the wiki's.
const MAX_SECTIONS: usize = 12;
const MAX_NEIGHBOURS: usize = 12;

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
    pub(super) fn new(site: &Site) -> Self {
        Self {
            globals: (0..rayon::current_num_threads()).map(|_| OnceLock::new()).collect(),
            page_links: vec![OnceLock::new(); site.pages.len()],
        }
    }

    pub(super) fn globals(&self, site: &Site) -> &Globals {
        let thread = rayon::current_thread_index().unwrap_or_default();
        self.globals[thread % self.globals.len()].get_or_init(|| Globals {
            site: Value::from_serializable(&site_info(site)),
            strings: toml_value(&site.theme.strings().table),
            extra: toml_value(&site.config.extra),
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

fn site_info(site: &Site) -> SiteInfo<'_> {
    let (config, urls) = (&*site.config, site.urls());
    let named = |key: &str, url| Link { title: site.theme.string(key).to_owned(), url };
    let sections = site.tree.groups[ROOT].members.iter().map_while(|member| match *member {
        Member::Group(group) => Some(site.group_link(group)),
        Member::Page(_) => None,
    });
    let special =
        List::FIXED.iter().map(|list| named(list.name(), urls.page(&list.address(site, 1))));
    let feeds = [("feed_changes", machine::CHANGES), ("feed_posts", machine::POSTS)];
    let feeds = feeds.into_iter().filter(|_| config.base_url.has_host());
    let included = |slug: &str| {
        let page = site.page_at(slug)?;
        let origin = Origin { page, side: Side::Article, file: site.pages[page].article()? };
        // Its warnings come up when it is rendered as a page of its own.
        Some(Html::from(Renderer::new(site, &mut Vec::new()).quote(origin, Place::Main)))
    };
    let image = |path: &String| urls.configured(path.trim_start_matches("static/"));
    SiteInfo {
        title: &config.title,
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
        feeds: feeds.map(|(key, path)| named(key, urls.file(path))).collect(),
        all_pages_url: urls.page("special/all"),
        search_url: urls.page("special/search"),
        search_index_url: urls.file(search::MANIFEST),
        topics_json_url: urls.file(machine::TOPICS),
        sidebar: included("_sidebar"),
        footer: included("_footer"),
        is_private: site.is_private,
    }
}

impl Site {
    /// The frame of the page whose output is `address.html`.
    pub(super) fn frame(&self, kind: &'static str, address: &str, title: String) -> PageInfo<'_> {
        let url = self.urls().page(address);
        PageInfo {
            kind,
            title,
            canonical_url: self.urls().canonical(&url).filter(|_| address != "404"),
            lang: &self.config.lang,
            dir: direction(&self.config.lang),
            is_start_talk: address == "talk",
            url,
            ..PageInfo::default()
        }
    }

    pub(super) fn page_frame(&self, id: PageId, side: Side) -> PageInfo<'_> {
        let page = &self.pages[id];
        let file = page.file(side).unwrap_or(&page.main);
        let kind = if side == Side::Talk { "talk" } else { "article" };
        let lang = file
            .fields()
            .lang
            .as_ref()
            .or(page.main.fields().lang.as_ref())
            .unwrap_or(&self.config.lang);
        let (group, position) = self.tree.home(id);
        let is_folder_page = self.tree.groups[group].page == Some(id);
        let updated = self.updated(file);
        PageInfo {
            summary: page.article().and_then(|article| article.summary()),
            lang,
            dir: direction(lang),
            breadcrumbs: match is_folder_page {
                true => self.breadcrumbs_above(group),
                false => self.breadcrumbs(group),
            },
            nav: self.nav(group, position, self.url(page)),
            tabs: page.is_listed().then(|| Tabs {
                article_url: page.article().map(|_| self.url(page)),
                talk_url: self.talk_url(page),
                has_talk: page.talk.is_some(),
                open_topics: page
                    .topics()
                    .iter()
                    .filter(|topic| topic.status() == Status::Open)
                    .count(),
            }),
            raw_url: self.raw_url(page, side),
            edit_url: self.repository_url("edit", file.path()),
            history_url: self.repository_url("commits", file.path()),
            updated: updated.map(|(time, _)| self.moment(time)),
            updated_by: updated
                .and_then(|(_, author)| author)
                .filter(|_| side == Side::Article && page.is_listed())
                .map(|name| Link { title: name.to_owned(), url: self.author_url(name) }),
            source_type: file.fields().source_type.as_deref(),
            is_held_back: [file, &page.main].iter().any(|file| file.fields().held_back.is_some()),
            extra: Cow::Borrowed(&file.fields().extra),
            ..self.frame(kind, &page.address(side), page.title().to_owned())
        }
    }

    pub(super) fn list_frame(&self, list: List, number: usize) -> PageInfo<'_> {
        let mut frame = self.frame("list", &list.address(self, number), list.title(self));
        let about = self.theme.string(&format!("{}_about", list.name()));
        frame.summary = Some(about.to_owned()).filter(|about| !about.is_empty());
        frame.breadcrumbs = self.breadcrumbs(ROOT);
        match list {
            List::Group(group) => {
                frame.breadcrumbs = self.breadcrumbs_above(group);
                frame.nav = self.nav(group, 0, frame.url.clone());
                frame.summary = self.config.description.clone().filter(|_| group == ROOT);
            }
            _ => frame.breadcrumbs.extend(list.parent().map(|parent| Link {
                title: parent.title(self),
                url: self.urls().page(&parent.address(self, 1)),
            })),
        }
        frame
    }

    /// A [`Link`] to a page.
    pub(super) fn page_link(&self, id: PageId) -> Value {
        let convert = || {
            let page = &self.pages[id];
            Value::from_serializable(&Link { title: page.title().to_owned(), url: self.url(page) })
        };
        self.shared_view
            .get()
            .map_or_else(convert, |shared| shared.page_links[id].get_or_init(convert).clone())
    }

    pub(super) fn group_link(&self, id: GroupId) -> Link {
        let group = &self.tree.groups[id];
        let title = if id == ROOT { self.theme.string("home") } else { &group.title };
        Link { title: title.to_owned(), url: self.urls().page(&group.address) }
    }

    pub(super) fn moment(&self, time: Time) -> Moment {
        Moment {
            iso: time.to_string(),
            date: self.theme.strings().date(time),
            clock: time.clock().map(|(hour, minute)| format!("{hour:02}:{minute:02}")),
        }
    }

    pub(super) fn author_url(&self, name: &str) -> String {
        self.urls().page(&format!("special/authors/{}", segment(name)))
    }

    /// From the home page down to `group`.
    fn breadcrumbs(&self, group: GroupId) -> Vec<Link> {
        let mut links: Vec<_> =
            self.tree.ancestors(group).chain([ROOT]).map(|g| self.group_link(g)).collect();
        links.reverse();
        links
    }

    fn breadcrumbs_above(&self, group: GroupId) -> Vec<Link> {
        if group == ROOT { Vec::new() } else { self.breadcrumbs(self.tree.groups[group].parent) }
    }

    /// The members of `group` around `position`.
    fn nav(&self, group: GroupId, position: usize, current_url: String) -> Option<Nav> {
        let members = &self.tree.groups[group].members;
        // The root's groups are listed already, as the site's sections.
        let sections =
            members.partition_point(|member| group == ROOT && matches!(member, Member::Group(_)));
        let (members, position) = (&members[sections..], position.saturating_sub(sections));
        let first = position
            .saturating_sub(MAX_NEIGHBOURS / 2)
            .min(members.len().saturating_sub(MAX_NEIGHBOURS));
        let links = members[first..].iter().take(MAX_NEIGHBOURS).map(|member| match *member {
            Member::Page(page) => self.page_link(page),
            Member::Group(inner) => Value::from_serializable(&self.group_link(inner)),
        });
        let Link { title, url } = match group {
            ROOT => Link {
                title: self.theme.string("pages").to_owned(),
                url: self.urls().page("special/all"),
            },
            _ => self.group_link(group),
        };
        (!members.is_empty()).then(|| Nav {
            title,
            url,
            links: links.collect(),
            current_url,
            total: members.len(),
        })
    }
}

fn direction(lang: &str) -> &'static str {
    let language = lang.split(['-', '_']).next().unwrap_or_default();
    let right_to_left = ["ar", "ckb", "dv", "fa", "he", "ks", "ps", "sd", "ug", "ur", "yi"];
    if right_to_left.iter().any(|known| known.eq_ignore_ascii_case(language)) {
        "rtl"
    } else {
        "ltr"
    }
}
