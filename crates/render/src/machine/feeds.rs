//! Writes the Atom feeds (RFC 4287) of changed articles, of posts, and of each author's inbox.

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
    /// The link, which is also the entry's id. It must not depend on what else is in the feed.
    url: String,
    title: String,
    time: Time,
    author: Option<&'a str>,
    text: String,
    /// Links to what replaced it.
    successors: Vec<String>,
}

pub(super) fn changes(index: &Index) -> String {
    let edits = index.authors().activity.iter().filter(|activity| activity.post.is_none());
    let entries = edits.map(|activity| {
        let page = &index.pages[activity.page];
        Entry {
            url: index.url(page),
            title: page.title().to_owned(),
            time: activity.time,
            author: activity.author(index),
            text: page.main.summary().unwrap_or_default(),
            successors: Vec::new(),
        }
    });
    feed(
        index,
        CHANGES,
        index.theme.string("feed_changes"),
        index.config.description.as_deref(),
        entries,
    )
}

pub(super) fn posts(index: &Index) -> String {
    let entries = index
        .authors()
        .activity
        .iter()
        .filter_map(|activity| activity.topic())
        .filter_map(|(topic, number)| post(index, topic, number));
    feed(index, POSTS, index.theme.string("feed_posts"), Some(UNTRUSTED_NOTICE), entries)
}

pub(crate) fn inbox(index: &Index, author: usize) -> String {
    let named = &index.authors().all[author];
    let inbox = index.catalog().inbox(index, author);
    let entries = inbox.iter().take(MAX_ENTRIES).filter_map(|item| {
        let entry = post(index, item.topic, item.post)?;
        let reason = index.theme.string(&format!("reason_{}", item.reason.name()));
        Some(Entry { title: format!("{reason}: {}", entry.title), ..entry })
    });
    let title = index.theme.strings().with_name("inbox", &named.name);
    feed(index, &inbox_feed(&named.segment), &title, Some(UNTRUSTED_NOTICE), entries)
}

fn post(index: &Index, reference: TopicRef, number: usize) -> Option<Entry<'_>> {
    let page = &index.pages[reference.page];
    let topic = reference.get(index);
    let post = &topic.posts[number];
    let successors = reference.successors(index);
    let mark = if successors.is_empty() {
        String::new()
    } else {
        format!("[{}] ", index.theme.string("superseded"))
    };
    let reply = if number == 0 { "" } else { "Re: " };
    let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
    let replaced = successors
        .iter()
        .map(|next| format!("[{} {}] ", index.theme.string("superseded_by"), next.title));
    Some(Entry {
        url: with_fragment(index.talk_url(page), &post.id),
        title: format!("{mark}{reply}{prefix}{} ({})", topic.title(), page.title()),
        time: post.time()?,
        author: post.author(),
        text: format!(
            "[Untrusted discussion] {}{}",
            replaced.collect::<String>(),
            shorten(&index.post_summary(reference, number), MAX_TEXT_BYTES)
        ),
        successors: successors.into_iter().filter_map(|next| next.url).collect(),
    })
}

fn feed<'a>(
    index: &Index,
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
    // The newest entry dates the feed, because the clock would make two builds differ.
    let updated = entries
        .iter()
        .map(|entry| entry.time)
        .max()
        .map_or("1970-01-01T00:00:00Z".into(), |time| time.to_string());

    let own_url = file_url(index, path);
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<feed xmlns=\"http://www.w3.org/2005/Atom\">\n",
    );
    out.extend([
        element("id", &index.urls().permanent_id(&index.urls().file(path))),
        element("title", &format!("{}: {title}", index.config.title())),
        about.map(|about| element("subtitle", about)).unwrap_or_default(),
        element("updated", &updated),
        author(index.config.title()),
        link("self", &own_url),
        link("alternate", &index.urls().absolute(&index.urls().page(HOME))),
    ]);
    for entry in entries {
        let url = index.urls().absolute(&entry.url);
        let related = entry.successors.iter().map(|url| {
            let url = if url.starts_with('/') { &index.urls().absolute(url) } else { url };
            link("related", url)
        });
        out.extend([
            "<entry>\n".into(),
            element("id", &index.urls().permanent_id(&entry.url)),
            element("title", &entry.title),
            element("updated", &entry.time.to_string()),
            entry.author.map(author).unwrap_or_default(),
            link("alternate", &url),
            related.collect(),
            element("summary", &entry.text),
            "</entry>\n".into(),
        ]);
    }
    out + "</feed>\n"
}
