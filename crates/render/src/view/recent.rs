//! Recent activity as the writers of an editable wiki see it, with every change that git knows of.

use talkwiki_parser::{Diagnostic, Time};
use tera::Value;

use super::model::{ActivityRow, Link};
use super::page_info::timestamp;
use super::{List, SharedVariables, View, context, talk};
use crate::addresses::SpecialList;
use crate::index::Index;

/// What one commit did to one article.
#[doc(hidden)]
#[derive(Debug)]
pub struct PageChange {
    /// `create`, `edit`, `move` or `delete`.
    pub kind: &'static str,
    /// When it was written.
    pub time: Time,
    /// The commit's author.
    pub author: String,
    /// The article's title.
    pub title: String,
    /// The link to the article, or to what is left of it.
    pub url: String,
    /// The link to the difference.
    pub diff_url: String,
    /// What its author said of it.
    pub summary: Option<String>,
}

pub(crate) fn with_changes(
    index: &Index,
    shared: &SharedVariables,
    changes: &[PageChange],
) -> Result<Vec<u8>, Diagnostic> {
    let view = View::List(List::Special(SpecialList::Recent), 1);
    let (template, mut context) = context(index, shared, &view, &mut Vec::new());
    if let Some(list) = &mut context.list {
        list.events.retain(|event| {
            event.kind != "edit" || changes.iter().all(|change| change.url != event.url)
        });
        list.events.extend(changes.iter().map(|change| row(index, change)));
        list.events.sort_by(|one, other| other.time.iso.cmp(&one.time.iso));
        list.total = list.total.max(list.events.len());
    }
    shared.engine.render(template, &context, || "recent activity".to_owned())
}

fn row<'a>(index: &Index, change: &'a PageChange) -> ActivityRow<'a> {
    let has_page = index.authors().named(&change.author).is_some();
    ActivityRow {
        kind: change.kind,
        time: timestamp(index, change.time),
        author: Some(talk::author(index, &change.author, has_page)),
        title: &change.title,
        url: change.url.clone(),
        diff_url: Some(change.diff_url.clone()),
        page: Value::from_serializable(&Link {
            title: change.title.clone(),
            url: change.url.clone(),
        }),
        prefix: None,
        tint: None,
        text: change.summary.clone(),
        superseded_by: Vec::new(),
    }
}
