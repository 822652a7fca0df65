//! `talkwiki talk list`.

use super::show::heading;
use crate::args::TalkList;
use crate::failure::Result;
use crate::talk::filter::Filter;
use crate::talk::records::TopicRecord;
use crate::terminal::{self, DIM, count};
use crate::wiki::{Wiki, find_page};

pub fn run(wiki: &Wiki, arguments: &TalkList) -> Result {
    let site = wiki.site(true)?;
    let filter = Filter {
        page: arguments.page.as_deref().map(|name| find_page(&site, name)).transpose()?,
        status: arguments.status,
        prefix: arguments.prefix.as_deref(),
        author: arguments.author.as_deref(),
        since: arguments.since,
        is_public: false,
    };
    let topics = filter.topics(&site);
    if arguments.json {
        return terminal::emit_json(&Vec::from_iter(
            topics.iter().map(|(page, topic)| TopicRecord::new(&site, page, topic)),
        ));
    }
    if topics.is_empty() {
        terminal::tell("No topic matches.");
    }
    topics.into_iter().try_for_each(|(page, topic)| {
        let active = topic
            .last_activity()
            .map_or(String::new(), |time| format!(", last on {}", &time.to_string()[..10]));
        let posts = count(topic.posts.len(), "post");
        terminal::say(format!(
            "{}\n  {DIM}{} {} · {posts}{active}{DIM:#}",
            heading(topic),
            page.slug(),
            topic.id
        ))
    })
}
