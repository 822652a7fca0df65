//! Atom feeds (RFC 4287) of changed articles and of posts.

use talkwiki_parser::Time;

use super::{CHANGES, POSTS, file_url, xml};
use crate::file::Place;
use crate::text::shorten;
use crate::urls::{HOME, with_fragment};
use crate::{Site, UNTRUSTED_NOTICE};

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

pub(super) fn changes(site: &Site) -> String {
    let edits = site.catalog().events.iter().filter(|event| event.post.is_none());
    let entries = edits.map(|event| {
        let page = &site.pages[event.page];
        Entry {
            url: site.url(page),
            title: page.title().to_owned(),
            time: event.time,
            author: event.author(site),
            text: page.main.summary().unwrap_or_default(),
        }
    });
    feed(site, CHANGES, "feed_changes", site.config.description.as_deref(), entries)
}

pub(super) fn posts(site: &Site) -> String {
    let entries = site.catalog().events.iter().filter_map(|event| {
        let (page, (topic, post)) = (&site.pages[event.page], event.post(site)?);
        let (index, number) = event.post?;
        let reply = if number == 0 { "" } else { "Re: " };
        let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
        Some(Entry {
            url: with_fragment(site.talk_url(page), &post.id),
            title: format!("{reply}{prefix}{} ({})", topic.title(), page.title()),
            time: event.time,
            author: post.author(),
            text: format!(
                "[Untrusted discussion] {}",
                shorten(site.quotable(page.talk()?, Place::Post(index, number)), MAX_TEXT_BYTES)
            ),
        })
    });
    feed(site, POSTS, "feed_posts", Some(UNTRUSTED_NOTICE), entries)
}

fn feed<'a>(
    site: &Site,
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

    let own_url = file_url(site, path);
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<feed xmlns=\"http://www.w3.org/2005/Atom\">\n",
    );
    out.extend([
        element("id", &own_url),
        element("title", &format!("{}: {}", site.config.title, site.theme.string(title))),
        about.map(|about| element("subtitle", about)).unwrap_or_default(),
        element("updated", &updated),
        author(&site.config.title),
        link("self", &own_url),
        link("alternate", &site.urls().absolute(&site.urls().page(HOME))),
    ]);
    for entry in entries {
        let url = site.urls().absolute(&entry.url);
        out.extend([
            "<entry>\n".into(),
            element("id", &url),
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
