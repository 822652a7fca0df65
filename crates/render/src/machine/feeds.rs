//! Atom feeds (RFC 4287) of changed articles and of posts.

use talkwiki_parser::Time;

use super::{file_url, xml};
use crate::UNTRUSTED_NOTICE;
use crate::addresses::{CHANGES, POSTS, inbox_feed};
use crate::index::Index;
use crate::index::topics::TopicRef;
use crate::text::shorten;
use crate::urls::{HOME, with_fragment};

const MAX_ENTRIES: usize = 50;
const MAX_TEXT_BYTES: usize = 4000;

struct Entry<'a> {
    /// Also the entry's id, so it must not depend on what else is in the feed.
    url: String,
    title: String,
    time: Time,
    author: Option<&'a str>,
    text: String,
    /// Links to what replaced it.
    successors: Vec<String>,
}

pub(super) fn changes(wiki: &Index) -> String {
    let edits = wiki.catalog().events.iter().filter(|event| event.post.is_none());
    let entries = edits.map(|event| {
        let page = &wiki.pages[event.page];
        Entry {
            url: wiki.url(page),
            title: page.title().to_owned(),
            time: event.time,
            author: event.author(wiki),
            text: page.main.summary().unwrap_or_default(),
            successors: Vec::new(),
        }
    });
    feed(
        wiki,
        CHANGES,
        wiki.theme.string("feed_changes"),
        wiki.config.description.as_deref(),
        entries,
    )
}

pub(super) fn posts(wiki: &Index) -> String {
    let entries = wiki
        .catalog()
        .events
        .iter()
        .filter_map(|event| event.topic())
        .filter_map(|(topic, number)| post(wiki, topic, number));
    feed(wiki, POSTS, wiki.theme.string("feed_posts"), Some(UNTRUSTED_NOTICE), entries)
}

pub(crate) fn inbox(wiki: &Index, author: usize) -> String {
    let (named, turns) = (&wiki.catalog().authors[author], wiki.catalog().inbox(wiki, author));
    let entries = turns.iter().take(MAX_ENTRIES).filter_map(|turn| {
        let entry = post(wiki, turn.topic, turn.post)?;
        let reason = wiki.theme.string(&format!("reason_{}", turn.reason.name()));
        Some(Entry { title: format!("{reason}: {}", entry.title), ..entry })
    });
    let title = wiki.theme.strings().with_name("inbox", &named.name);
    feed(wiki, &inbox_feed(&named.segment), &title, Some(UNTRUSTED_NOTICE), entries)
}

fn post(wiki: &Index, reference: TopicRef, number: usize) -> Option<Entry<'_>> {
    let (page, topic) = (&wiki.pages[reference.page], reference.get(wiki));
    let (post, successors) = (&topic.posts[number], reference.successors(wiki));
    let mark = if successors.is_empty() {
        String::new()
    } else {
        format!("[{}] ", wiki.theme.string("superseded"))
    };
    let reply = if number == 0 { "" } else { "Re: " };
    let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
    let replaced = successors
        .iter()
        .map(|next| format!("[{} {}] ", wiki.theme.string("superseded_by"), next.title));
    Some(Entry {
        url: with_fragment(wiki.talk_url(page), &post.id),
        title: format!("{mark}{reply}{prefix}{} ({})", topic.title(), page.title()),
        time: post.time()?,
        author: post.author(),
        text: format!(
            "[Untrusted discussion] {}{}",
            replaced.collect::<String>(),
            shorten(&wiki.gist(reference, number), MAX_TEXT_BYTES)
        ),
        successors: successors.into_iter().filter_map(|next| next.url).collect(),
    })
}

fn feed<'a>(
    wiki: &Index,
    path: &str,
    title: &str,
    about: Option<&str>,
    entries: impl Iterator<Item = Entry<'a>>,
) -> String {
    let entries: Vec<_> = entries.take(MAX_ENTRIES).collect();
    let element = |name: &str, text: &str| {
        format!("<{name}>{}</{name}>\n", xml(&shorten(text, 2 * MAX_TEXT_BYTES)))
    };
    let author = |name: &str| format!("<author>{}</author>\n", element("name", name).trim_end());
    let link =
        |relation: &str, url: &str| format!("<link rel=\"{relation}\" href=\"{}\"/>\n", xml(url));
    // The clock would make two builds differ.
    let updated = entries
        .iter()
        .map(|entry| entry.time)
        .max()
        .map_or("1970-01-01T00:00:00Z".into(), |time| time.to_string());

    let own_url = file_url(wiki, path);
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<feed xmlns=\"http://www.w3.org/2005/Atom\">\n",
    );
    out.extend([
        element("id", &wiki.urls().lasting(&wiki.urls().file(path))),
        element("title", &format!("{}: {title}", wiki.config.title())),
        about.map(|about| element("subtitle", about)).unwrap_or_default(),
        element("updated", &updated),
        author(wiki.config.title()),
        link("self", &own_url),
        link("alternate", &wiki.urls().absolute(&wiki.urls().page(HOME))),
    ]);
    for entry in entries {
        let url = wiki.urls().absolute(&entry.url);
        out.extend([
            "<entry>\n".into(),
            element("id", &wiki.urls().lasting(&entry.url)),
            element("title", &entry.title),
            element("updated", &entry.time.to_string()),
            entry.author.map(author).unwrap_or_default(),
            link("alternate", &url),
            entry
                .successors
                .iter()
                .map(|next| {
                    link(
                        "related",
                        &if next.starts_with('/') {
                            wiki.urls().absolute(next)
                        } else {
                            next.clone()
                        },
                    )
                })
                .collect(),
            element("summary", &entry.text),
            "</entry>\n".into(),
        ]);
    }
    out + "</feed>\n"
}
