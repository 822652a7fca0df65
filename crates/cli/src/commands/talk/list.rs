//! `talkwiki talk list`: lists the topics that pass some filters.

use super::show::{heading, outcome};
use crate::args::TalkList;
use crate::failure::Result;
use crate::talk::filter::Filter;
use crate::talk::records::TopicRecord;
use crate::terminal::{self, DIM, count, inert};
use crate::wiki::{Wiki, find_page};

pub fn run(wiki: &Wiki, arguments: &TalkList) -> Result {
    let site = wiki.skimmed_site()?;
    let filter = Filter {
        page: arguments.page.as_deref().map(|name| find_page(site, name)).transpose()?,
        status: arguments.status,
        prefix: arguments.prefix.as_deref(),
        author: arguments.author.as_deref(),
        since: arguments.since,
        is_unanswered: arguments.unanswered,
        is_public: false,
    };
    let mut topics = filter.topics(site);
    topics.truncate(arguments.limit.unwrap_or(usize::MAX));
    let records =
        topics.iter().map(|(page, topic)| (TopicRecord::new(site, page, topic), topic.posts.len()));
    match (arguments.json, arguments.brief) {
        (true, true) => {
            return terminal::emit_json(&Vec::from_iter(
                records.map(|(record, posts)| record.brief(posts)),
            ));
        }
        (true, false) => {
            return terminal::emit_json(&Vec::from_iter(records.map(|(record, _)| record)));
        }
        (false, _) => {}
    }
    if topics.is_empty() {
        terminal::tell("No topic matches.");
    }
    topics.into_iter().try_for_each(|(page, topic)| {
        let active = topic
            .last_activity()
            .map_or(String::new(), |time| format!(", last on {}", &time.to_string()[..10]));
        let (posts, standing) = (count(topic.posts.len(), "post"), site.standing(page, topic));
        let last = standing.as_ref().and_then(|standing| standing.last_author.as_ref());
        let by = last.map_or(String::new(), |name| format!(" by {}", inert(name)));
        terminal::say(format!(
            "{}\n  {DIM}{} {} · {posts}{active}{by}{DIM:#}{}",
            heading(topic),
            page.slug(),
            topic.id,
            outcome(standing.as_ref()),
        ))
    })
}
