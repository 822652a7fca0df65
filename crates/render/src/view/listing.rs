//! The context of one page of a list.

use talkwiki_parser::FrontMatter;
use talkwiki_parser::talk::TrailerKind;

use super::frame::{group_link, moment};
use super::model::{Entry, Event, Inbox, Link, Listing, Turn, ViewLink};
use super::{List, Shared, talk};
use crate::addresses::inbox_feed;
use crate::index::catalog::{self, Named, TopicFilter};
use crate::index::topics::{TopicRef, is_superseded};
use crate::index::{Backlink, Index, Member, PageId};
use crate::text::{around, shorten};
use crate::urls::with_fragment;

const CONTEXT_BYTES: usize = 120;
const EXCERPT_BYTES: usize = 200;
/// Of the pages that want a missing one, or that a folder holds.
const MAX_EXAMPLES: usize = 5;
/// Of the topics that await an author.
const MAX_TURNS: usize = 50;

pub(super) fn listing<'a>(
    wiki: &'a Index,
    shared: &Shared,
    list: List,
    number: usize,
) -> Listing<'a> {
    let url = |list: List, number| wiki.urls().page(&list.address(wiki, number));
    let (range, page_count) = (list.range(wiki, number), list.page_count(wiki));
    let mut listing = Listing {
        name: list.name(),
        total: list.len(wiki),
        page_number: number,
        page_count,
        previous_url: (number > 1).then(|| url(list, number - 1)),
        next_url: (number < page_count).then(|| url(list, number + 1)),
        ..Listing::default()
    };
    let pages = |all: &[PageId]| all[range.clone()].iter().map(|&id| page(wiki, id)).collect();
    let topics = |all: &[TopicRef]| {
        all[range.clone()].iter().map(|&topic| talk::row(wiki, shared, topic, false)).collect()
    };
    let events = |all: &[catalog::Event]| {
        all[range.clone()].iter().map(|&found| event(wiki, shared, found)).collect()
    };
    let counted = |kind, name: &str, count, list| Entry {
        title: name.to_owned(),
        url: Some(url(list, 1)),
        kind,
        count: Some(count),
        ..Entry::default()
    };
    let catalog = || wiki.catalog();
    match list {
        List::Group(group) => {
            listing.entries =
                wiki.tree.groups[group].members[range].iter().map(|&m| member(wiki, m)).collect();
        }
        List::Backlinks(page) => {
            listing.entries = wiki.graph.backlinks[page][range]
                .iter()
                .map(|&link| backlink(wiki, link))
                .collect();
        }
        List::All => listing.entries = pages(&catalog().all),
        List::Orphans => listing.entries = pages(&catalog().orphans),
        List::Tag(index) => listing.entries = pages(&catalog().tags[index].items),
        List::Wanted => {
            listing.entries =
                catalog().wanted[range].iter().map(|page| wanted(wiki, page)).collect()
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
        List::Author(index) => {
            listing.events = events(&catalog().authors[index].items);
            listing.inbox = (number == 1).then(|| inbox(wiki, shared, index));
        }
    }
    listing
}

fn inbox<'a>(wiki: &'a Index, shared: &Shared, author: usize) -> Inbox<'a> {
    let (all, segment) =
        (wiki.catalog().inbox(wiki, author), &wiki.catalog().authors[author].segment);
    let turns = all.iter().take(MAX_TURNS).map(|turn| {
        let row = turn.row(wiki);
        Turn {
            topic: talk::row(wiki, shared, turn.topic, false),
            reason: turn.reason.name(),
            url: row.url,
            text: row.excerpt,
        }
    });
    Inbox {
        total: all.len(),
        turns: turns.collect(),
        feed_url: wiki.config.base_url.has_host().then(|| wiki.urls().file(&inbox_feed(segment))),
    }
}

/// A link to the place of another link, with the words around it.
pub(super) fn backlink(wiki: &Index, backlink: Backlink) -> Entry {
    let (file, link) = backlink.get(wiki);
    let text = around(wiki.quotable(file, link.place), file.link(link).text_offset, CONTEXT_BYTES);
    let Link { title, url } = source(wiki, backlink);
    let kind = if file.is_talk() { "talk" } else { "article" };
    Entry { title, url: Some(url), kind, text: Some(text), ..Entry::default() }
}

fn source(wiki: &Index, backlink: Backlink) -> Link {
    let (page, (file, link)) = (&wiki.pages[backlink.page], backlink.get(wiki));
    let url = wiki.side_url(page, backlink.side);
    let Some(topic) = link.place.topic().map(|index| &file.topics()[index]) else {
        return Link { title: page.title().to_owned(), url };
    };
    let anchor = file.post(link.place).map_or(&topic.id, |post| &post.id);
    let mark = if is_superseded(topic) {
        format!(" ({})", wiki.theme.string("superseded"))
    } else {
        String::new()
    };
    Link {
        title: format!("{} › {}{mark}", page.title(), topic.title()),
        url: with_fragment(url, anchor),
    }
}

fn page(wiki: &Index, id: PageId) -> Entry {
    let page = &wiki.pages[id];
    let kind = if page.article().is_some() { "article" } else { "talk" };
    Entry {
        title: page.title().to_owned(),
        url: Some(wiki.url(page)),
        kind,
        text: page.main.summary(),
        time: page.main.conversation_time().map(|time| moment(wiki, time)),
        facts: facts(wiki, page.main.fields()),
        ..Entry::default()
    }
}

/// The tool, project and branch of a conversation.
fn facts(wiki: &Index, fields: &FrontMatter) -> Vec<String> {
    let field = |key: &str| fields.extra.get(key)?.as_str().filter(|_| fields.is_transcript);
    let tool = field("import_source").map(|source| {
        match wiki.theme.string(&format!("tool_{}", source.replace('-', "_"))) {
            "" => source,
            name => name,
        }
    });
    [tool, field("import_project"), field("import_branch")]
        .into_iter()
        .flatten()
        .map(str::to_owned)
        .collect()
}

fn member(wiki: &Index, member: Member) -> Entry {
    let id = match member {
        Member::Page(id) => return page(wiki, id),
        Member::Group(id) => id,
    };
    let (group, Link { title, url }) = (&wiki.tree.groups[id], group_link(wiki, id));
    let example = |member: &Member| match *member {
        Member::Group(inner) => group_link(wiki, inner),
        Member::Page(id) => {
            Link { title: wiki.pages[id].title().to_owned(), url: wiki.url(&wiki.pages[id]) }
        }
    };
    Entry {
        title,
        url: Some(url),
        kind: "folder",
        text: group
            .page
            .filter(|&page| wiki.pages[page].is_listed())
            .and_then(|page| wiki.pages[page].main.summary()),
        count: Some(group.members.len()),
        links: group.members.iter().take(MAX_EXAMPLES).map(example).collect(),
        ..Entry::default()
    }
}

fn wanted(wiki: &Index, page: &Named<Backlink>) -> Entry {
    Entry {
        title: page.name.clone(),
        kind: "wanted",
        count: Some(page.count),
        links: page.items.iter().take(MAX_EXAMPLES).map(|&link| source(wiki, link)).collect(),
        ..Entry::default()
    }
}

fn event<'a>(wiki: &'a Index, shared: &Shared, event: catalog::Event) -> Event<'a> {
    let page = &wiki.pages[event.page];
    let mut shown = Event {
        kind: "edit",
        time: moment(wiki, event.time),
        author: event.author(wiki).map(|name| talk::author(wiki, name, true)),
        title: page.title(),
        url: wiki.url(page),
        page: shared.page_link(wiki, event.page),
        prefix: None,
        tint: None,
        text: None,
        superseded_by: Vec::new(),
    };
    if let Some(((topic, post), (reference, number))) = event.post(wiki).zip(event.topic()) {
        shown.kind = if number == 0 { "topic" } else { "reply" };
        shown.title = Some(topic.title())
            .filter(|title| !title.is_empty())
            .unwrap_or(wiki.theme.string("no_subject"));
        shown.url = with_fragment(wiki.talk_url(page), &post.id);
        shown.prefix = topic.prefix.as_deref();
        shown.tint = shown.prefix.map(|prefix| wiki.config.tint(prefix));
        shown.text = Some(shorten(&wiki.gist(reference, number), EXCERPT_BYTES));
        shown.superseded_by = talk::trailer_values(wiki, reference, TrailerKind::SupersededBy);
    }
    shown
}
