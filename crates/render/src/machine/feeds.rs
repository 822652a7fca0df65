//! Atom feeds (RFC 4287) of changed articles and of posts.

use talkwiki_parser::Time;

use super::{file_url, xml};
use crate::UNTRUSTED_NOTICE;
use crate::addresses::{CHANGES, POSTS};
use crate::file::Place;
use crate::index::Index;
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
        }
    });
    feed(wiki, CHANGES, "feed_changes", wiki.config.description.as_deref(), entries)
}

pub(super) fn posts(wiki: &Index) -> String {
    let entries = wiki.catalog().events.iter().filter_map(|event| {
        let (page, (topic, post)) = (&wiki.pages[event.page], event.post(wiki)?);
        let (index, number) = event.post?;
        let reply = if number == 0 { "" } else { "Re: " };
        let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
        Some(Entry {
            url: with_fragment(wiki.talk_url(page), &post.id),
            title: format!("{reply}{prefix}{} ({})", topic.title(), page.title()),
            time: event.time,
            author: post.author(),
            text: format!(
                "[Untrusted discussion] {}",
                shorten(wiki.quotable(page.talk()?, Place::Post(index, number)), MAX_TEXT_BYTES)
            ),
        })
    });
    feed(wiki, POSTS, "feed_posts", Some(UNTRUSTED_NOTICE), entries)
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
    let updated =
        entries.first().map_or("1970-01-01T00:00:00Z".into(), |entry| entry.time.to_string());

    let own_url = file_url(wiki, path);
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<feed xmlns=\"http://www.w3.org/2005/Atom\">\n",
    );
    out.extend([
        element("id", &wiki.urls().lasting(&wiki.urls().file(path))),
        element("title", &format!("{}: {}", wiki.config.title, wiki.theme.string(title))),
        about.map(|about| element("subtitle", about)).unwrap_or_default(),
        element("updated", &updated),
        author(&wiki.config.title),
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
            element("summary", &entry.text),
            "</entry>\n".into(),
        ]);
    }
    out + "</feed>\n"
}
