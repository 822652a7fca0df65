//! The context of one page of a list.

use super::model::{Entry, Event, Link, Listing, ViewLink};
use super::{List, talk};
use crate::Site;
use crate::file::Place;
use crate::site::catalog::{self, Named, TopicFilter, TopicRef};
use crate::site::{Backlink, Member, PageId};
use crate::text::{around, shorten};
use crate::urls::with_fragment;

const CONTEXT_BYTES: usize = 120;
const EXCERPT_BYTES: usize = 200;
/// Of the pages that want a missing one, or that a folder holds.
const MAX_EXAMPLES: usize = 5;

pub(super) fn listing(site: &Site, list: List, number: usize) -> Listing<'_> {
    let url = |list: List, number| site.urls().page(&list.address(site, number));
    let (range, page_count) = (list.range(site, number), list.page_count(site));
    let mut listing = Listing {
        name: list.name(),
        total: list.len(site),
        page_number: number,
        page_count,
        previous_url: (number > 1).then(|| url(list, number - 1)),
        next_url: (number < page_count).then(|| url(list, number + 1)),
        ..Listing::default()
    };
    let pages = |all: &[PageId]| all[range.clone()].iter().map(|&id| page(site, id)).collect();
    let topics = |all: &[TopicRef]| {
        all[range.clone()].iter().map(|&topic| talk::row(site, topic, false)).collect()
    };
    let events = |all: &[catalog::Event]| {
        all[range.clone()].iter().map(|&found| event(site, found)).collect()
    };
    let counted = |kind, name: &str, count, list| Entry {
        title: name.to_owned(),
        url: Some(url(list, 1)),
        kind,
        count: Some(count),
        ..Entry::default()
    };
    let catalog = || site.catalog();
    match list {
        List::Group(group) => {
            listing.entries =
                site.tree.groups[group].members[range].iter().map(|&m| member(site, m)).collect();
        }
        List::Backlinks(page) => {
            listing.entries = site.graph.backlinks[page][range]
                .iter()
                .map(|&link| backlink(site, link))
                .collect();
        }
        List::All => listing.entries = pages(&catalog().all),
        List::Orphans => listing.entries = pages(&catalog().orphans),
        List::Tag(index) => listing.entries = pages(&catalog().tags[index].items),
        List::Wanted => {
            listing.entries =
                catalog().wanted[range].iter().map(|page| wanted(site, page)).collect()
        }
        List::Tags => {
            let tags = &catalog().tags;
            listing.entries =
                range.map(|i| counted("tag", &tags[i].name, tags[i].count, List::Tag(i))).collect();
        }
        List::Authors => {
            let all = &catalog().authors;
            listing.entries = range
                .map(|i| counted("author", &all[i].name, all[i].count, List::Author(i)))
                .collect();
        }
        List::Topics(current) => {
            listing.topics = topics(catalog().topics(current));
            listing.choices = Some(&catalog().choices);
            listing.views.extend(TopicFilter::ALL.map(|filter| ViewLink {
                name: filter.name(),
                url: url(List::Topics(filter), 1),
                count: catalog().topics(filter).len(),
                is_current: filter == current,
            }));
        }
        List::Decisions => listing.topics = topics(&catalog().decisions),
        List::Recent => listing.events = events(catalog().recent()),
        List::Author(index) => listing.events = events(&catalog().authors[index].items),
    }
    listing
}

/// A link to the place of another link, with the words around it.
pub(super) fn backlink(site: &Site, backlink: Backlink) -> Entry {
    let (file, link) = backlink.get(site);
    let text = around(site.quotable(file, link.place), file.link(link).text_offset, CONTEXT_BYTES);
    let Link { title, url } = source(site, backlink);
    let kind = if file.is_talk() { "talk" } else { "article" };
    Entry { title, url: Some(url), kind, text: Some(text), ..Entry::default() }
}

fn source(site: &Site, backlink: Backlink) -> Link {
    let (page, (file, link)) = (&site.pages[backlink.page], backlink.get(site));
    let url = site.side_url(page, backlink.side);
    let Some(topic) = link.place.topic().map(|index| &file.topics()[index]) else {
        return Link { title: page.title().to_owned(), url };
    };
    let anchor = file.post(link.place).map_or(&topic.id, |post| &post.id);
    Link {
        title: format!("{} › {}", page.title(), topic.title()), url: with_fragment(url, anchor)
    }
}

fn page(site: &Site, id: PageId) -> Entry {
    let page = &site.pages[id];
    let kind = if page.article().is_some() { "article" } else { "talk" };
    Entry {
        title: page.title().to_owned(),
        url: Some(site.url(page)),
        kind,
        text: page.main.summary(),
        ..Entry::default()
    }
}

fn member(site: &Site, member: Member) -> Entry {
    let id = match member {
        Member::Page(id) => return page(site, id),
        Member::Group(id) => id,
    };
    let (group, Link { title, url }) = (&site.tree.groups[id], site.group_link(id));
    let example = |member: &Member| match *member {
        Member::Group(inner) => site.group_link(inner),
        Member::Page(id) => {
            Link { title: site.pages[id].title().to_owned(), url: site.url(&site.pages[id]) }
        }
    };
    Entry {
        title,
        url: Some(url),
        kind: "folder",
        text: group.page.and_then(|page| site.pages[page].main.summary()),
        count: Some(group.members.len()),
        links: group.members.iter().take(MAX_EXAMPLES).map(example).collect(),
    }
}

fn wanted(site: &Site, page: &Named<Backlink>) -> Entry {
    Entry {
        title: page.name.clone(),
        kind: "wanted",
        count: Some(page.count),
        links: page.items.iter().take(MAX_EXAMPLES).map(|&link| source(site, link)).collect(),
        ..Entry::default()
    }
}

fn event(site: &Site, event: catalog::Event) -> Event<'_> {
    let page = &site.pages[event.page];
    let mut shown = Event {
        kind: "edit",
        time: site.moment(event.time),
        author: event.author(site).map(|name| talk::author(site, name, true)),
        title: page.title(),
        url: site.url(page),
        page: site.page_link(event.page),
        prefix: None,
        tint: None,
        text: None,
    };
    if let (Some((topic, post)), Some((index, number)), Some(file)) =
        (event.post(site), event.post, page.talk())
    {
        shown.kind = if number == 0 { "topic" } else { "reply" };
        shown.title = Some(topic.title())
            .filter(|title| !title.is_empty())
            .unwrap_or(site.theme.string("no_subject"));
        shown.url = with_fragment(site.talk_url(page), &post.id);
        shown.prefix = topic.prefix.as_deref();
        shown.tint = shown.prefix.map(|prefix| site.config.tint(prefix));
        shown.text = Some(shorten(site.quotable(file, Place::Post(index, number)), EXCERPT_BYTES));
    }
    shown
}
