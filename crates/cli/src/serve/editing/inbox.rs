//! The inbox of whoever is signed in.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_render::{Awaiting, Site};

use super::fields::Fields;
use super::reply::{Reply, route_url};
use super::request::{FormRequest, Plan};
use crate::edit::{Author, Editor};
use crate::failure::Result;
use crate::talk::find_topic;

pub fn page(request: &FormRequest<'_>, author: &Author) -> Reply {
    let site = &request.snapshot.site;
    let row = |item: &Awaiting| {
        let page = site.pages().iter().find(|page| page.slug() == item.page)?;
        let topic = find_topic(page.topics(), &item.post).ok()?;
        let newest = topic.posts.iter().max_by_key(|post| post.time())?;
        let caller = &topic.posts[topic.position_of(&item.post)?];
        Some(json!({
            "item": item,
            "page_title": page.title(),
            "author": caller.author(),
            "time": caller.time().map(|time| time.to_string()),
            "newest": newest.id,
        }))
    };
    let own_page = site.authors().into_iter().find(|(name, _)| *name == author.name);
    let more = json!({
        "rows": Vec::from_iter(request.snapshot.inbox(&author.name).iter().filter_map(row)),
        "author": author.name,
        "author_url": own_page.map(|(_, url)| url),
    });
    request.form_about(None, StatusCode::OK, "inbox", &Fields::default(), more)
}

/// `to` is the newest post that the topic had when the inbox was shown.
pub fn clear(request: &FormRequest<'_>, author: &Author) -> Result {
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let change = editor.clear_from_inbox(request.page_in(site)?, &request.fields.to)?;
        Ok(Plan::WriteAndShow(change, route_url(site, "inbox", &[])))
    };
    request.write(author, plan).map(drop)
}
