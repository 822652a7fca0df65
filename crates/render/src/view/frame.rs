//! What surrounds every page: breadcrumbs, navigation and tabs.

use std::borrow::Cow;

use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;
use tera::Value;

use super::model::{Link, Moment, Nav, PageInfo, Tabs};
use super::shared::MAX_SECTIONS;
use super::{List, Shared};
use crate::index::{GroupId, Index, Member, PageId, ROOT, Side};
use crate::text::segment;

/// This keeps a page's size from growing with the wiki's.
const MAX_NEIGHBOURS: usize = 12;

/// The frame of the page whose output is `address.html`.
pub(super) fn frame<'a>(
    wiki: &'a Index,
    kind: &'static str,
    address: &str,
    title: String,
) -> PageInfo<'a> {
    frame_at(wiki, kind, address, wiki.urls().page(address), title)
}

fn frame_at<'a>(
    wiki: &'a Index,
    kind: &'static str,
    address: &str,
    url: String,
    title: String,
) -> PageInfo<'a> {
    PageInfo {
        kind,
        title,
        canonical_url: wiki.urls().canonical(&url).filter(|_| address != "404"),
        lang: &wiki.config.lang,
        dir: direction(&wiki.config.lang),
        is_start_talk: address == "talk",
        url,
        ..PageInfo::default()
    }
}

pub(super) fn page_frame<'a>(
    wiki: &'a Index,
    shared: &Shared,
    id: PageId,
    side: Side,
) -> PageInfo<'a> {
    let page = &wiki.pages[id];
    let file = page.file(side).unwrap_or(&page.main);
    let kind = if side == Side::Talk { "talk" } else { "article" };
    let lang = file
        .fields()
        .lang
        .as_ref()
        .or(page.main.fields().lang.as_ref())
        .unwrap_or(&wiki.config.lang);
    let (group, position) = wiki.tree.home(id);
    let is_folder_page = wiki.tree.groups[group].page == Some(id);
    let updated = wiki.updated(file);
    let [edit_url, history_url] = match (wiki.theme.is_editable, side) {
        (false, _) => ["edit", "commits"].map(|action| wiki.repository_url(action, file.path())),
        (true, Side::Article) => {
            ["edit", "history"].map(|form| Some(wiki.urls().form(form, &page.slug)))
        }
        (true, Side::Talk) => {
            ["post", "talk-history"].map(|form| Some(wiki.urls().form(form, &page.slug)))
        }
    };
    PageInfo {
        summary: page.article().and_then(|article| article.summary()),
        lang,
        dir: direction(lang),
        breadcrumbs: match is_folder_page {
            true => breadcrumbs_above(wiki, group),
            false => breadcrumbs(wiki, group),
        },
        nav: nav(wiki, shared, group, position, wiki.url(page)),
        tabs: (!page.is_furniture()).then(|| Tabs {
            article_url: page.article().map(|_| wiki.url(page)),
            talk_url: wiki.talk_url(page),
            has_talk: page.talk.is_some(),
            open_topics: page
                .topics()
                .iter()
                .filter(|topic| topic.status() == Status::Open)
                .count(),
        }),
        raw_url: wiki.raw_url(page, side),
        edit_url,
        history_url,
        tools: super::forms::tools(wiki, page, side),
        updated: updated.map(|(time, _)| moment(wiki, time)),
        updated_by: updated
            .and_then(|(_, author)| author)
            .filter(|_| side == Side::Article && page.is_listed())
            .map(|name| Link { title: name.to_owned(), url: author_url(wiki, name) }),
        source_type: file.fields().source_type.as_deref(),
        is_held_back: page.is_withheld || file.fields().held_back.is_some(),
        is_unlisted: page.is_unlisted || file.fields().is_unlisted,
        extra: Cow::Borrowed(&file.fields().extra),
        ..frame_at(
            wiki,
            kind,
            &page.address(side),
            wiki.side_url(page, side),
            page.title().to_owned(),
        )
    }
}

pub(super) fn list_frame<'a>(
    wiki: &'a Index,
    shared: &Shared,
    list: List,
    number: usize,
) -> PageInfo<'a> {
    let mut frame = frame(wiki, "list", &list.address(wiki, number), list.title(wiki));
    let about = wiki.theme.string(&format!("{}_about", list.name()));
    frame.summary = Some(about.to_owned()).filter(|about| !about.is_empty());
    frame.breadcrumbs = breadcrumbs(wiki, ROOT);
    match list {
        List::Group(group) => {
            frame.breadcrumbs = breadcrumbs_above(wiki, group);
            frame.nav = nav(wiki, shared, group, 0, frame.url.clone());
            frame.summary = wiki.config.description.clone().filter(|_| group == ROOT);
        }
        _ => frame.breadcrumbs.extend(list.parent().map(|parent| Link {
            title: parent.title(wiki),
            url: wiki.urls().page(&parent.address(wiki, 1)),
        })),
    }
    frame
}

pub(super) fn group_link(wiki: &Index, id: GroupId) -> Link {
    let group = &wiki.tree.groups[id];
    let title = if id == ROOT { wiki.theme.string("home") } else { &group.title };
    Link { title: title.to_owned(), url: wiki.urls().page(&group.address) }
}

pub(super) fn moment(wiki: &Index, time: Time) -> Moment {
    Moment {
        iso: time.to_string(),
        date: wiki.theme.strings().date(time),
        clock: time.clock().map(|(hour, minute)| format!("{hour:02}:{minute:02}")),
    }
}

pub(super) fn author_url(wiki: &Index, name: &str) -> String {
    wiki.urls().page(&format!("special/authors/{}", segment(name)))
}

/// From the home page down to `group`.
fn breadcrumbs(wiki: &Index, group: GroupId) -> Vec<Link> {
    let mut links: Vec<_> =
        wiki.tree.ancestors(group).chain([ROOT]).map(|g| group_link(wiki, g)).collect();
    links.reverse();
    links
}

fn breadcrumbs_above(wiki: &Index, group: GroupId) -> Vec<Link> {
    if group == ROOT { Vec::new() } else { breadcrumbs(wiki, wiki.tree.groups[group].parent) }
}

/// The members of `group` around `position`.
fn nav(
    wiki: &Index,
    shared: &Shared,
    group: GroupId,
    position: usize,
    current_url: String,
) -> Option<Nav> {
    let members = &wiki.tree.groups[group].members;
    // The root's groups are listed already, as the site's sections.
    let sections = members
        .iter()
        .take(MAX_SECTIONS)
        .take_while(|member| group == ROOT && matches!(member, Member::Group(_)))
        .count();
    let (members, position) = (&members[sections..], position.saturating_sub(sections));
    let first = position
        .saturating_sub(MAX_NEIGHBOURS / 2)
        .min(members.len().saturating_sub(MAX_NEIGHBOURS));
    let links = members[first..].iter().take(MAX_NEIGHBOURS).map(|member| match *member {
        Member::Page(page) => shared.page_link(wiki, page),
        Member::Group(inner) => Value::from_serializable(&group_link(wiki, inner)),
    });
    let Link { title, url } = match group {
        ROOT => Link {
            title: wiki.theme.string("pages").to_owned(),
            url: wiki.urls().page("special/all"),
        },
        _ => group_link(wiki, group),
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
