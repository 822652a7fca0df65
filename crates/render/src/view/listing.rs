//! Builds the `list` variable for one page of a generated list.

use talkwiki_parser::FrontMatter;
use talkwiki_parser::talk::TrailerKind;
use tera::Value;

use super::fields::open_topics;
use super::model::{
    ActivityRow, DetailedEntry, Entry, Inbox, InboxRow, Link, Listing, PageDetails, ViewLink,
};
use super::page_info::{group_link, tag_link, timestamp};
use super::{List, SharedVariables, record, talk};
use crate::addresses::{SpecialList, inbox_feed};
use crate::index::authors::Activity;
use crate::index::catalog::TopicFilter;
use crate::index::decisions::Decision;
use crate::index::named_list::NamedList;
use crate::index::topics::{TopicRef, is_superseded};
use crate::index::{Backlink, Index, Member, PageId, Staleness};
use crate::text::{excerpt_around, shorten};
use crate::urls::with_fragment;

const CONTEXT_BYTES: usize = 120;
const EXCERPT_BYTES: usize = 200;
/// How many examples an entry shows: the pages that want a missing page, those in a folder, or the
/// files that have made a page stale.
const MAX_EXAMPLES: usize = 5;
/// How many topics an author's inbox shows.
const MAX_INBOX_ROWS: usize = 50;

pub(super) fn listing<'a>(
    index: &'a Index,
    shared: &SharedVariables,
    list: List,
    number: usize,
) -> Listing<'a> {
    let url = |list: List, number| index.urls().page(&list.address(index, number));
    let range = list.range(index, number);
    let page_count = list.page_count(index);
    let mut listing = Listing {
        name: list.name(),
        total: list.len(index),
        page_number: number,
        page_count,
        previous_url: (number > 1).then(|| url(list, number - 1)),
        next_url: (number < page_count).then(|| url(list, number + 1)),
        ..Listing::default()
    };
    let pages =
        |all: &[PageId]| all[range.clone()].iter().map(|&id| shared.page_entry(id)).collect();
    let topics = |all: &[TopicRef]| {
        all[range.clone()].iter().map(|&topic| talk::row(index, shared, topic, false)).collect()
    };
    let events = |all: &[Activity]| {
        all[range.clone()].iter().map(|&found| activity_row(index, shared, found)).collect()
    };
    let counted = |kind, name: &str, count, list| {
        without_details(Entry {
            title: name.to_owned(),
            url: Some(url(list, 1)),
            kind,
            count: Some(count),
            ..Entry::default()
        })
    };
    let catalog = || index.catalog();
    match list {
        List::Group(group) => {
            listing.entries = index.tree.groups[group].members[range]
                .iter()
                .map(|&m| member_entry(index, shared, m))
                .collect();
        }
        List::Backlinks(page) => {
            listing.entries = index.graph().backlinks[page][range]
                .iter()
                .map(|&link| shared.value_of(&backlink(index, link)))
                .collect();
        }
        List::Special(SpecialList::AllPages) => listing.entries = pages(&catalog().all),
        List::Special(SpecialList::Orphans) => listing.entries = pages(&catalog().orphans),
        List::Tag(position) => listing.entries = pages(&catalog().tags[position].items),
        List::Special(SpecialList::Wanted) => {
            listing.entries = catalog().wanted[range]
                .iter()
                .map(|page| without_details(wanted_entry(index, page)))
                .collect()
        }
        List::Special(SpecialList::Tags) => {
            let tags = &catalog().tags;
            listing.entries =
                range.map(|i| counted("tag", &tags[i].name, tags[i].count, List::Tag(i))).collect();
        }
        List::Special(SpecialList::Authors) => {
            let all = &index.authors().all;
            listing.entries = range
                .map(|i| counted("author", &all[i].name, all[i].count, List::Author(i)))
                .collect();
        }
        List::Special(SpecialList::Topics) | List::FilteredTopics(_) => {
            let current =
                if let List::FilteredTopics(filter) = list { filter } else { TopicFilter::All };
            listing.topics = topics(catalog().topics(current));
            listing.choices = Some(&catalog().choices);
            listing.views.extend(TopicFilter::ALL.map(|filter| ViewLink {
                name: filter.name(),
                url: url(List::topics(filter), 1),
                count: catalog().topics(filter).len(),
                is_current: filter == current,
            }));
        }
        List::Special(SpecialList::Decisions) => {
            let row = |decision: &Decision| match *decision {
                Decision::Topic(topic) => Some(talk::row(index, shared, topic, false)),
                Decision::Record(page) => record::row(index, page),
            };
            listing.topics = catalog().decisions[range].iter().filter_map(row).collect();
        }
        List::Special(SpecialList::Stale) => {
            let entry = |(page, stale): &(PageId, Staleness)| {
                let mut shown = detailed_entry(index, *page);
                shown.entry.time = Some(timestamp(index, stale.changed));
                shown.entry.facts = changed_sources(stale);
                Value::from_serializable(&shown)
            };
            listing.entries = catalog().stale[range].iter().map(entry).collect();
        }
        List::Special(SpecialList::Recent) => listing.events = events(index.authors().recent()),
        List::Author(position) => {
            listing.events = events(&index.authors().all[position].items);
            listing.inbox = (number == 1).then(|| inbox(index, shared, position));
        }
    }
    listing
}

/// The last few files that have made a page stale, and an ellipsis if there are more.
pub(super) fn changed_sources(stale: &Staleness) -> Vec<String> {
    let more = (stale.files.len() > MAX_EXAMPLES).then(|| "…".to_owned());
    stale.files.iter().take(MAX_EXAMPLES).cloned().chain(more).collect()
}

fn inbox<'a>(index: &'a Index, shared: &SharedVariables, author: usize) -> Inbox<'a> {
    let all = index.catalog().inbox(index, author);
    let segment = &index.authors().all[author].segment;
    let turns = all.iter().take(MAX_INBOX_ROWS).map(|item| {
        let row = item.row(index);
        InboxRow {
            topic: talk::row(index, shared, item.topic, false),
            reason: item.reason.name(),
            url: row.url,
            text: row.excerpt,
        }
    });
    Inbox {
        total: all.len(),
        turns: turns.collect(),
        feed_url: index.config.base_url.has_host().then(|| index.urls().file(&inbox_feed(segment))),
    }
}

/// The entry for a backlink: where the link is, and the words around it.
pub(super) fn backlink(index: &Index, backlink: Backlink) -> Entry {
    let (file, link) = backlink.get(index);
    let text = excerpt_around(
        index.excerpt_text(file, link.place),
        file.link(link).text_offset,
        CONTEXT_BYTES,
    );
    let Link { title, url } = link_to_source(index, backlink);
    let kind = if file.is_talk() { "talk" } else { "article" };
    Entry { title, url: Some(url), kind, text: Some(text), ..Entry::default() }
}

/// A link to the article or post that holds `backlink`.
fn link_to_source(index: &Index, backlink: Backlink) -> Link {
    let page = &index.pages[backlink.page];
    let (file, link) = backlink.get(index);
    let url = index.side_url(page, backlink.side);
    let Some(topic) = link.place.topic().map(|position| &file.topics()[position]) else {
        return Link { title: page.title().to_owned(), url };
    };
    let anchor = file.post(link.place).map_or(&topic.id, |post| &post.id);
    let mark = if is_superseded(topic) {
        format!(" ({})", index.theme.string("superseded"))
    } else {
        String::new()
    };
    Link {
        title: [page.title(), " › ", topic.title(), &mark].concat(),
        url: with_fragment(url, anchor),
    }
}

pub(super) fn page_entry(index: &Index, id: PageId) -> Entry {
    let page = &index.pages[id];
    let kind = if page.article().is_some() { "article" } else { "talk" };
    Entry {
        title: page.title().to_owned(),
        url: Some(index.url(page)),
        kind,
        text: page.main.summary(),
        time: page.main.conversation_time().map(|time| timestamp(index, time)),
        facts: facts(index, page.main.front_matter()),
        ..Entry::default()
    }
}

pub(super) fn detailed_entry(index: &Index, id: PageId) -> DetailedEntry {
    DetailedEntry { entry: page_entry(index, id), details: page_details(index, id) }
}

fn without_details(entry: Entry) -> Value {
    Value::from_serializable(&DetailedEntry { entry, details: PageDetails::default() })
}

fn page_details(index: &Index, id: PageId) -> PageDetails {
    let file = &index.pages[id].main;
    let fields = file.front_matter();
    PageDetails {
        summary: file.summary(),
        tags: fields.tags.iter().map(|name| tag_link(index, name)).collect(),
        date: fields.date.map(|time| timestamp(index, time)),
        updated: index.updated(file).map(|(time, _)| timestamp(index, time)),
        open_topics: open_topics(index, id),
        extra: fields.extra.clone(),
    }
}

/// The tool, project and branch of a conversation.
fn facts(index: &Index, fields: &FrontMatter) -> Vec<String> {
    let field = |key: &str| fields.extra.get(key)?.as_str().filter(|_| fields.is_transcript);
    let tool = field("import_source").map(|source| {
        match index.theme.string(&format!("tool_{}", source.replace('-', "_"))) {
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

fn member_entry(index: &Index, shared: &SharedVariables, member: Member) -> Value {
    let id = match member {
        Member::Page(id) => return shared.page_entry(id),
        Member::Group(id) => id,
    };
    let (group, Link { title, url }) = (&index.tree.groups[id], group_link(index, id));
    let example = |member: &Member| match *member {
        Member::Group(inner) => group_link(index, inner),
        Member::Page(id) => {
            Link { title: index.pages[id].title().to_owned(), url: index.url(&index.pages[id]) }
        }
    };
    let page = group.page.filter(|&page| index.pages[page].is_listed());
    let details = page.map(|page| page_details(index, page)).unwrap_or_default();
    let entry = Entry {
        title,
        url: Some(url),
        kind: "folder",
        text: details.summary.clone(),
        count: Some(group.members.len()),
        links: group.members.iter().take(MAX_EXAMPLES).map(example).collect(),
        ..Entry::default()
    };
    Value::from_serializable(&DetailedEntry { entry, details })
}

fn wanted_entry(index: &Index, page: &NamedList<Backlink>) -> Entry {
    Entry {
        title: page.name.clone(),
        kind: "wanted",
        count: Some(page.count),
        links: page
            .items
            .iter()
            .take(MAX_EXAMPLES)
            .map(|&link| link_to_source(index, link))
            .collect(),
        ..Entry::default()
    }
}

fn activity_row<'a>(
    index: &'a Index,
    shared: &SharedVariables,
    activity: Activity,
) -> ActivityRow<'a> {
    let page = &index.pages[activity.page];
    let mut shown = ActivityRow {
        kind: "edit",
        time: timestamp(index, activity.time),
        author: activity.author(index).map(|name| talk::author(index, name, true)),
        title: page.title(),
        url: index.url(page),
        diff_url: None,
        page: shared.page_link(index, activity.page),
        prefix: None,
        tint: None,
        text: None,
        superseded_by: Vec::new(),
    };
    if let Some(((topic, post), (reference, number))) = activity.post(index).zip(activity.topic()) {
        shown.kind = if number == 0 { "topic" } else { "reply" };
        shown.title = Some(topic.title())
            .filter(|title| !title.is_empty())
            .unwrap_or(index.theme.string("no_subject"));
        shown.url = with_fragment(index.talk_url(page), &post.id);
        shown.prefix = topic.prefix.as_deref();
        shown.tint = shown.prefix.map(|prefix| index.config.tint(prefix));
        shown.text = Some(shorten(&index.post_summary(reference, number), EXCERPT_BYTES));
        shown.superseded_by = talk::trailer_values(index, reference, TrailerKind::SupersededBy);
    }
    shown
}
