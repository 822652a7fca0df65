//! Builds the `page` variable of every template: title, breadcrumbs, navigation and tabs.

use std::borrow::Cow;

use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;
use tera::Value;

use super::model::{Link, Nav, PageInfo, Tabs, Timestamp};
use super::shared::MAX_SECTIONS;
use super::{List, SharedVariables};
use crate::addresses::SpecialList;
use crate::index::{GroupId, Index, Member, PageId, ROOT, Side};
use crate::text::segment;

/// How many pages of its folder a page links to. The limit keeps a page's size from growing with
/// the wiki's.
const MAX_NEIGHBOURS: usize = 12;

/// The `page` variable, without navigation, of the page whose output is `address.html`.
pub(super) fn basic<'a>(
    index: &'a Index,
    kind: &'static str,
    address: &str,
    title: String,
) -> PageInfo<'a> {
    with_url(index, kind, address, index.urls().page(address), title)
}

fn with_url<'a>(
    index: &'a Index,
    kind: &'static str,
    address: &str,
    url: String,
    title: String,
) -> PageInfo<'a> {
    PageInfo {
        kind,
        title,
        canonical_url: index.urls().canonical(&url).filter(|_| address != "404"),
        lang: &index.config.lang,
        dir: direction(&index.config.lang),
        is_start_talk: address == "talk",
        url,
        ..PageInfo::default()
    }
}

/// The `page` variable of an article or a talk page.
pub(super) fn of_page(index: &Index, id: PageId, side: Side) -> PageInfo<'_> {
    let page = &index.pages[id];
    let file = page.file(side).unwrap_or(&page.main);
    let kind = if side == Side::Talk { "talk" } else { "article" };
    let lang = file
        .front_matter()
        .lang
        .as_ref()
        .or(page.main.front_matter().lang.as_ref())
        .unwrap_or(&index.config.lang);
    let (group, _) = index.tree.location(id);
    let is_folder_page = index.tree.groups[group].page == Some(id);
    let updated = index.updated(file);
    let [edit_url, history_url] = match (index.theme.is_editable, side) {
        (false, _) => ["edit", "commits"].map(|action| index.repository_url(action, file.path())),
        (true, Side::Article) => {
            ["edit", "history"].map(|form| Some(index.urls().form(form, &page.slug)))
        }
        (true, Side::Talk) => {
            ["post", "talk-history"].map(|form| Some(index.urls().form(form, &page.slug)))
        }
    };
    PageInfo {
        summary: page.article().and_then(|article| article.summary()),
        lang,
        dir: direction(lang),
        breadcrumbs: if is_folder_page {
            breadcrumbs_above(index, group)
        } else {
            breadcrumbs(index, group)
        },
        tabs: (!page.is_layout_page()).then(|| Tabs {
            article_url: page.article().map(|_| index.url(page)),
            talk_url: index.talk_url(page),
            has_talk: page.talk.is_some(),
            open_topics: page
                .topics()
                .iter()
                .filter(|topic| topic.status() == Status::Open)
                .count(),
        }),
        raw_url: index.raw_url(page, side),
        edit_url,
        history_url,
        tools: super::forms::tools(index, page, side),
        date: file.front_matter().date.map(|time| timestamp(index, time)),
        updated: updated.map(|(time, _)| timestamp(index, time)),
        updated_by: updated
            .and_then(|(_, author)| author)
            .filter(|_| side == Side::Article && page.is_listed())
            .map(|name| Link { title: name.to_owned(), url: author_url(index, name) }),
        source_type: file.front_matter().source_type.as_deref(),
        is_held_back: page.is_held_back || file.front_matter().held_back.is_some(),
        is_unlisted: page.is_unlisted || file.front_matter().is_unlisted,
        extra: Cow::Borrowed(&file.front_matter().extra),
        ..with_url(
            index,
            kind,
            &page.address(side),
            index.side_url(page, side),
            page.title().to_owned(),
        )
    }
}

/// The `page` variable of page `number` of a list.
pub(super) fn of_list(index: &Index, list: List, number: usize) -> PageInfo<'_> {
    let mut info = basic(index, "list", &list.address(index, number), list.title(index));
    let about = index.theme.string(&format!("{}_about", list.name()));
    info.summary = Some(about.to_owned()).filter(|about| !about.is_empty());
    info.breadcrumbs = breadcrumbs(index, ROOT);
    match list {
        List::Group(group) => {
            info.breadcrumbs = breadcrumbs_above(index, group);
            info.summary = index.config.description.clone().filter(|_| group == ROOT);
        }
        _ => info.breadcrumbs.extend(list.parent().map(|parent| Link {
            title: parent.title(index),
            url: index.urls().page(&parent.address(index, 1)),
        })),
    }
    info
}

pub(super) fn group_link(index: &Index, id: GroupId) -> Link {
    let group = &index.tree.groups[id];
    let title = if id == ROOT { index.theme.string("home") } else { &group.title };
    Link { title: title.to_owned(), url: index.urls().page(&group.address) }
}

pub(super) fn tag_link(index: &Index, name: &str) -> Link {
    Link {
        title: name.to_owned(),
        url: index.urls().page(&SpecialList::Tags.subpage(&segment(name))),
    }
}

pub(super) fn timestamp(index: &Index, time: Time) -> Timestamp {
    let iso = time.to_string();
    let clock = iso.split_once('T').and_then(|(_, clock)| clock.get(.."hh:mm".len()));
    let clock = time.clock().and(clock).map(str::to_owned);
    Timestamp { iso, date: index.theme.strings().date(time), clock }
}

pub(super) fn author_url(index: &Index, name: &str) -> String {
    index.urls().page(&SpecialList::Authors.subpage(&segment(name)))
}

/// The links from the home page down to `group`.
fn breadcrumbs(index: &Index, group: GroupId) -> Vec<Link> {
    let mut links: Vec<_> =
        index.tree.ancestors(group).chain([ROOT]).map(|g| group_link(index, g)).collect();
    links.reverse();
    links
}

fn breadcrumbs_above(index: &Index, group: GroupId) -> Vec<Link> {
    if group == ROOT { Vec::new() } else { breadcrumbs(index, index.tree.groups[group].parent) }
}

/// The links to the pages and folders around `member`, which is shown at `url`.
pub(super) fn nav(
    index: &Index,
    shared: &SharedVariables,
    member: Member,
    url: &str,
) -> Option<Nav> {
    let ((group, position), current_url) = match member {
        Member::Page(id) => (index.tree.location(id), index.url(&index.pages[id])),
        Member::Group(group) => ((group, 0), url.to_owned()),
    };
    let members = &index.tree.groups[group].members;
    // The root's groups are listed already, as the site's sections.
    let sections = members
        .iter()
        .take(MAX_SECTIONS)
        .take_while(|member| group == ROOT && matches!(member, Member::Group(_)))
        .count();
    let members = &members[sections..];
    let position = position.saturating_sub(sections);
    let first = position
        .saturating_sub(MAX_NEIGHBOURS / 2)
        .min(members.len().saturating_sub(MAX_NEIGHBOURS));
    let links = members[first..].iter().take(MAX_NEIGHBOURS).map(|member| match *member {
        Member::Page(page) => shared.page_link(index, page),
        Member::Group(inner) => Value::from_serializable(&group_link(index, inner)),
    });
    let Link { title, url } = match group {
        ROOT => Link {
            title: index.theme.string("pages").to_owned(),
            url: index.urls().page(&SpecialList::AllPages.address()),
        },
        _ => group_link(index, group),
    };
    (!members.is_empty()).then(|| Nav {
        title,
        url,
        links: links.collect(),
        current_url,
        total: members.len(),
    })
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
