//! Describes an architecture decision record as a topic's row, so that any theme's decision log can
//! show it.

use talkwiki_parser::talk::Status;
use tera::Value;

use super::model::{Html, TopicRow};
use super::page_info::{group_link, timestamp};
use crate::index::{Index, PageId, Successor};
use crate::text::escape;

/// The row of the record on the page `id`, if its article is one.
pub(super) fn row(index: &Index, id: PageId) -> Option<TopicRow<'_>> {
    let page = &index.pages[id];
    let record = page.main.record()?;
    let status = record.status.as_topic_status();
    let date = || record.date.map(|time| timestamp(index, time));
    Some(TopicRow {
        id: page.slug(),
        title: page.title(),
        url: index.url(page),
        status: status.name(),
        record_status: Some(record.status.name()),
        page: Value::from_serializable(&group_link(index, index.tree.location(id).0)),
        last_activity: date(),
        decided: date(),
        decided_by: Vec::from_iter(
            record.deciders.iter().map(|names| escape(names).into_owned().into()),
        ),
        superseded_by: Vec::from_iter(index.record_successor(id).map(successor_link)),
        is_settled: status != Status::Open,
        decision: index.record_decision(id),
        prefix: None,
        tint: None,
        participants: Vec::new(),
        replies: 0,
        is_unanswered: false,
        blocked_on: Vec::new(),
        acked_by: Vec::new(),
        last_author: None,
        heading: None,
    })
}

fn successor_link(Successor { title, url, .. }: Successor) -> Html {
    let title = escape(&title);
    url.map_or(title.to_string(), |url| format!(r#"<a href="{}">{title}</a>"#, escape(&url))).into()
}
