//! The context of a talk page, and of a topic wherever it is listed.

use std::collections::{BTreeMap, BTreeSet};

use talkwiki_parser::talk::{self, Status, TrailerKind};

use super::SharedVariables;
use super::controls::Controls;
use super::model::{Author, Count, Html, Link, Post, Talk, Topic, TopicRow, Trailer};
use super::page_info::{author_url, timestamp};
use crate::config::Tint;
use crate::file::Place;
use crate::index::topics::{
    TopicRef, decided_at, is_settled, is_unanswered, last_post, participants,
};
use crate::index::{Index, Origin};
use crate::markdown::Renderer;
use crate::text::escape;
use crate::urls::with_fragment;

const MAX_PARTICIPANTS: usize = 8;
/// With more topics than this, a page leads with the open ones and folds the rest.
const MAX_UNFOLDED: usize = 20;

pub(super) fn talk<'a: 'r, 'r>(
    index: &'a Index,
    shared: &SharedVariables,
    origin: Origin<'a>,
    renderer: &mut Renderer<'r>,
) -> Talk<'a> {
    let topics = origin.file.topics();
    let mut prefixes = BTreeMap::new();
    for prefix in topics.iter().filter_map(|topic| topic.prefix.as_deref()) {
        *prefixes.entry(prefix).or_insert(0) += 1;
    }
    let statuses = Status::ALL.into_iter().map(|status| Count {
        name: status.name(),
        count: topics.iter().filter(|topic| topic.status() == status).count(),
    });
    let introduction = Some(renderer.render(origin, Place::Main)).filter(|html| !html.is_empty());
    let controls = Controls::new(index, shared, origin);
    let topic = |position: usize| Topic {
        change_status: controls.change_status(&topics[position]),
        row: row(index, shared, TopicRef { page: origin.page, position }, true),
        subject: renderer.render(origin, Place::Subject(position)).into(),
        posts: (0..topics[position].posts.len())
            .map(|number| post(index, &controls, origin, position, number, renderer))
            .collect(),
    };
    Talk {
        new_topic: controls.new_topic(),
        is_long: topics.len() > MAX_UNFOLDED,
        introduction: introduction.map(Html::from),
        topics: (0..topics.len()).map(topic).collect(),
        statuses: statuses.filter(|status| status.count > 0).collect(),
        prefixes: prefixes.into_iter().map(|(name, count)| Count { name, count }).collect(),
    }
}

/// A topic in brief. On its own talk page, its link is a fragment alone.
pub(super) fn row<'a>(
    index: &'a Index,
    shared: &SharedVariables,
    reference: TopicRef,
    is_on_own_page: bool,
) -> TopicRow<'a> {
    let (page, topic) = (&index.pages[reference.page], reference.get(index));
    let Badges { blocked_on, decided_by, acked_by, superseded_by } = Badges::of(index, reference);
    let status = topic.status();
    TopicRow {
        id: &topic.id,
        title: Some(topic.title())
            .filter(|title| !title.is_empty())
            .unwrap_or(index.theme.string("no_subject")),
        url: with_fragment(
            if is_on_own_page { String::new() } else { index.talk_url(page) },
            &topic.id,
        ),
        prefix: topic.prefix.as_deref(),
        tint: topic.prefix.as_deref().map(|prefix| index.config.tint(prefix)),
        status: status.name(),
        record_status: None,
        page: shared.page_link(index, reference.page),
        participants: participants(topic, MAX_PARTICIPANTS),
        replies: topic.posts.len().saturating_sub(1),
        last_activity: topic.last_activity().map(|time| timestamp(index, time)),
        is_unanswered: is_unanswered(topic),
        blocked_on,
        decided_by,
        decided: decided_at(topic).map(|time| timestamp(index, time)),
        acked_by,
        superseded_by,
        is_settled: is_settled(topic),
        decision: reference.decision(index),
        last_author: last_post(topic).and_then(|number| topic.posts[number].author()),
        heading: reference.heading(index).map(|heading| Link {
            title: page.main.prose(Place::Main).outline().heading_text(heading).to_owned(),
            url: with_fragment(index.url(page), &heading.id),
        }),
    }
}

/// The values of the trailers that a topic's row shows as badges.
#[derive(Default)]
struct Badges {
    blocked_on: Vec<Html>,
    decided_by: Vec<Html>,
    acked_by: Vec<Html>,
    superseded_by: Vec<Html>,
}

impl Badges {
    fn of(index: &Index, topic: TopicRef) -> Self {
        let mut badges = Self::default();
        for &kind in TrailerKind::ALL {
            // Every kind is named, so that a new one cannot be forgotten here.
            let badge = match kind {
                TrailerKind::BlockedOn if topic.get(index).status() != Status::Blocked => continue,
                TrailerKind::BlockedOn => &mut badges.blocked_on,
                TrailerKind::DecidedBy => &mut badges.decided_by,
                TrailerKind::AckedBy => &mut badges.acked_by,
                TrailerKind::SupersededBy => &mut badges.superseded_by,
                TrailerKind::Closes
                | TrailerKind::Fixes
                | TrailerKind::Resolves
                | TrailerKind::ReportedBy
                | TrailerKind::ReviewedBy
                | TrailerKind::TestedBy
                | TrailerKind::SuggestedBy
                | TrailerKind::CoDevelopedBy
                | TrailerKind::UnblockedBy
                | TrailerKind::ReopenedBy
                | TrailerKind::RemovedPost
                | TrailerKind::AppliesTo
                | TrailerKind::CorrectedPost
                | TrailerKind::WithdrawnPost
                | TrailerKind::InboxCleared => continue,
            };
            *badge = trailer_values(index, topic, kind);
        }
        badges
    }
}

pub(super) fn trailer_values(index: &Index, topic: TopicRef, kind: TrailerKind) -> Vec<Html> {
    // Any warning comes up again where the trailer is shown under its post.
    let quote =
        |place| Renderer::new(index, &mut Vec::new()).quote(topic.origin(index), place).into();
    topic.places(index, kind).into_iter().map(quote).collect()
}

/// Only an author with a dated post or edit has a page.
pub(super) fn author<'a>(index: &Index, name: &'a str, has_page: bool) -> Author<'a> {
    const TINTS: [Tint; 7] =
        [Tint::Blue, Tint::Purple, Tint::Red, Tint::Amber, Tint::Green, Tint::Teal, Tint::Pink];
    /// These would otherwise be told apart by luck.
    const AGENTS: [(&str, Tint); 6] = [
        ("claude", Tint::Amber),
        ("codex", Tint::Teal),
        ("gpt", Tint::Green),
        ("gemini", Tint::Blue),
        ("copilot", Tint::Purple),
        ("cursor", Tint::Pink),
    ];
    let is_agent = index.config.is_agent(name);
    let starts = |family: &str| {
        name.get(..family.len()).is_some_and(|start| start.eq_ignore_ascii_case(family))
    };
    let family = AGENTS.iter().find(|(family, _)| is_agent && starts(family));
    let by_chance =
        || TINTS[(xxhash_rust::xxh3::xxh3_64(name.as_bytes()) % TINTS.len() as u64) as usize];
    Author {
        name,
        is_agent,
        url: has_page.then(|| author_url(index, name)),
        initial: name.chars().find(|c| c.is_alphanumeric()).unwrap_or('?').to_uppercase().collect(),
        tint: family.map_or_else(by_chance, |&(_, tint)| tint),
    }
}

fn post<'a: 'r, 'r>(
    index: &'a Index,
    controls: &Controls<'_>,
    origin: Origin<'a>,
    topic: usize,
    number: usize,
    renderer: &mut Renderer<'r>,
) -> Post<'a> {
    let posts = &origin.file.topics()[topic].posts;
    let (post, is_listed) = (&posts[number], !index.pages[origin.page].listed_topics().is_empty());
    let trailers = (post.trailers.iter().enumerate())
        .filter(|(_, trailer)| trailer.kept_id().is_none() && trailer.clearing().is_none());
    let trailers = trailers.map(|(position, trailer)| {
        let place = Place::Trailer(topic, number, position);
        // As Markdown, the stars of a glob would turn into emphasis.
        let value =
            if trailer.is(TrailerKind::AppliesTo) && !index.is_place_flagged(origin.file, place) {
                let code = |glob| format!("<code>{}</code>", escape(glob));
                Vec::from_iter(trailer.globs().into_iter().map(code)).join(", ")
            } else {
                renderer.render(origin, place)
            };
        Trailer { key: &trailer.key, value: value.into() }
    });
    Post {
        id: &post.id,
        depth: post.depth,
        author: post.author().map(|name| author(index, name, post.time().is_some() && is_listed)),
        time: post.time().map(|time| timestamp(index, time)),
        unreadable_time: post
            .signature
            .as_ref()
            .filter(|s| s.time.is_none())
            .map(|s| s.time_text.as_str()),
        parent: post.parent.map(|parent| Link {
            title: posts[parent].author().unwrap_or(index.theme.string("unsigned")).to_owned(),
            url: format!("#{}", posts[parent].id),
        }),
        trailers: trailers.collect(),
        reply: controls.reply(&origin.file.topics()[topic], number),
        content: (renderer.render(origin, Place::Post(topic, number))
            + &notes(index, posts, number))
            .into(),
    }
}

/// Says below a post's text that it was corrected or withdrawn. The topic's last text also says who
/// has cleared the topic from their inbox. The trailers that record these are not shown.
fn notes(index: &Index, posts: &[talk::Post], number: usize) -> String {
    let mut notes = Vec::new();
    let post = &posts[number];
    if post.trailers.iter().any(|trailer| trailer.kept_id().is_some()) {
        let key = if post.is_withdrawn() { "post_withdrawn" } else { "post_corrected" };
        notes.push(index.theme.string(key).to_owned());
    }
    if number == posts.iter().rposition(|post| !post.body.markdown().is_empty()).unwrap_or(0) {
        let trailers = posts.iter().flat_map(|post| &post.trailers);
        let names: BTreeSet<_> =
            trailers.filter_map(|trailer| Some(trailer.clearing()?.0)).collect();
        if !names.is_empty() {
            notes.push(
                index.theme.strings().with_name("seen_by", &Vec::from_iter(names).join(", ")),
            );
        }
    }
    if notes.is_empty() {
        return String::new();
    }
    format!(r#"<p class="post-note">{}</p>"#, escape(&notes.join(" ")))
}
