//! Works out which lines of a talk file an addition changes, and what is written there.

use std::ops::Range;

use super::input::{escape_author, heading};
use super::{Draft, Place, usage_error};
use crate::Diagnostic;
use crate::discussion::{Talk, Topic, TrailerKind};

/// One way to write an addition, with what it should parse to.
pub(super) struct Plan {
    /// The index of the topic that is added or added to.
    pub topic: usize,
    /// Byte ranges of whole lines, in file order, each with the text that replaces it.
    pub edits: Vec<(Range<usize>, String)>,
    pub post: Option<NewPost>,
    /// The key and the value of each trailer that is added.
    pub trailers: Vec<(String, String)>,
    /// The index of the post that must get those trailers.
    pub trailer_owner: usize,
}

/// Where a new post stands among the posts of its topic.
#[derive(Clone, Copy)]
pub(super) struct NewPost {
    pub index: usize,
    pub depth: usize,
}

/// The ways to write `draft`, best first.
pub(super) fn plans(text: &str, talk: &Talk, draft: &Draft<'_>) -> Result<Vec<Plan>, Diagnostic> {
    let find = |id: &str| {
        let index = talk.topics.iter().position(|topic| topic.id == id);
        index.map(|index| (index, &talk.topics[index])).ok_or_else(|| {
            usage_error(format!("there is no topic `{id}`"), "list the topics again")
        })
    };
    let (signed, trailers) = (signed_text(draft), trailer_lines(&draft.trailers));
    let insert = |topic, offset: usize, new, post, owner| Plan {
        topic,
        edits: vec![(offset..offset, with_blank_line_after(text, offset, new))],
        post,
        trailers: draft.trailers.clone(),
        trailer_owner: owner,
    };
    Ok(match draft.place {
        Place::NewTopic(prefix, subject) => {
            let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
            let new = format!("{gap}## {}\n\n{signed}{trailers}", heading(prefix, subject)?);
            vec![insert(
                talk.topics.len(),
                text.len(),
                new,
                Some(NewPost { index: 0, depth: 0 }),
                0,
            )]
        }
        Place::Reply(topic, to) => {
            let (index, topic) = find(topic)?;
            let (position, offset, depth) = reply_place(topic, to)?;
            let new = format!(
                "{}\n{}",
                ">".repeat(depth.saturating_sub(1)),
                quoted(&(signed + &trailers), depth)
            );
            vec![insert(index, offset, new, Some(NewPost { index: position, depth }), position)]
        }
        Place::FollowUp(topic) | Place::Trailers(topic) => {
            let (index, topic) = find(topic)?;
            let (offset, count) = (end_of_topic(topic), topic.posts.len());
            let on_follow_up = insert(
                index,
                offset,
                format!("\n{signed}{trailers}"),
                Some(NewPost { index: count, depth: 0 }),
                count,
            );
            match topic.posts.iter().rposition(|post| post.depth == 0) {
                None => vec![on_follow_up],
                Some(last)
                    if draft.body.is_empty() && matches!(draft.place, Place::Trailers(_)) =>
                {
                    vec![insert(
                        index,
                        offset,
                        [gap_before_trailers(text, topic, draft)?, &trailers].concat(),
                        None,
                        last,
                    )]
                }
                // A follow-up would take an unsigned reply above it for its own quotation.
                Some(last) => vec![
                    on_follow_up,
                    insert(
                        index,
                        offset,
                        format!("\n{trailers}\n{signed}"),
                        Some(NewPost { index: count, depth: 0 }),
                        last,
                    ),
                ],
            }
        }
        Place::InsteadOf(topic, post) => {
            let (index, topic) = find(topic)?;
            vec![removal_plan(talk, index, post_index(topic, post)?, draft)]
        }
        Place::Revision(topic, post) => {
            let (index, topic) = find(topic)?;
            vec![replacement_plan(
                talk,
                index,
                post_index(topic, post)?,
                draft,
                draft.trailers.clone(),
            )]
        }
    })
}

fn signed_text(Draft { body, signature, .. }: &Draft<'_>) -> String {
    if body.is_empty() { format!("{signature}\n") } else { format!("{body}\n{signature}\n") }
}

fn trailer_lines(trailers: &[(String, String)]) -> String {
    trailers.iter().map(|(key, value)| format!("{key}: {value}\n")).collect()
}

fn quoted(text: &str, depth: usize) -> String {
    let space = |line: &str| if depth == 0 || line.is_empty() { "" } else { " " };
    text.lines().map(|line| format!("{}{}{line}\n", ">".repeat(depth), space(line))).collect()
}

/// The blank line, if any, to put before unsigned trailers. It is an error if the topic has them
/// all.
fn gap_before_trailers(
    text: &str,
    topic: &Topic,
    draft: &Draft<'_>,
) -> Result<&'static str, Diagnostic> {
    let is_duplicate = |(key, value): &(String, String)| {
        topic
            .standing_trailers()
            .any(|(known, _)| known.key == *key && known.value.markdown() == value)
            && !TrailerKind::from_key(key).is_some_and(TrailerKind::cancels_others)
    };
    if draft.trailers.iter().all(is_duplicate) {
        return Err(usage_error(
            format!("the topic `{}` has this trailer already", topic.id),
            "give a text with it to say more",
        ));
    }
    let (end, mut known) =
        (end_of_topic(topic), topic.posts.iter().flat_map(|post| &post.trailers));
    let follows_trailer =
        known.any(|known| known.range.end == end && !text[known.range.clone()].starts_with('>'));
    Ok(if follows_trailer { "" } else { "\n" })
}

/// Replaces post `number` of topic `index` by a note. The note names the old signature in a
/// trailer, so that the replies keep their ids.
fn removal_plan(talk: &Talk, index: usize, number: usize, draft: &Draft<'_>) -> Plan {
    let topic = &talk.topics[index];
    let post = &topic.posts[number];
    let is_suspect = |range: &Range<usize>| {
        talk.suspicions.iter().any(|found| {
            !found.is_doubtful && !found.is_in_code && range.contains(&found.range.start)
        })
    };
    let old = post.answered_as.as_ref().filter(|old| !is_suspect(&old.range));
    let old = old.map_or("unsigned".to_owned(), |old| {
        format!("{} · {}", escape_author(&old.signed_as), old.time_text)
    });
    let trailers =
        [&draft.trailers[..], &[(TrailerKind::RemovedPost.key().to_owned(), old)]].concat();
    let mut plan = replacement_plan(talk, index, number, draft, trailers);
    if number == 0 && is_suspect(&topic.heading) {
        plan.edits.insert(0, (topic.heading.clone(), "## Removed subject\n".to_owned()));
    }
    plan
}

/// Replaces post `number` of topic `index`, and all its trailers, by `draft` with `trailers`.
fn replacement_plan(
    talk: &Talk,
    index: usize,
    number: usize,
    draft: &Draft<'_>,
    trailers: Vec<(String, String)>,
) -> Plan {
    let post = &talk.topics[index].posts[number];
    let text = quoted(&(signed_text(draft) + &trailer_lines(&trailers)), post.depth);
    let mut edits = vec![(post.range.clone(), text)];
    let detached_trailers =
        post.trailers.iter().filter(|trailer| trailer.range.start >= post.range.end);
    edits.extend(detached_trailers.map(|trailer| (trailer.range.clone(), String::new())));
    Plan {
        topic: index,
        edits,
        post: Some(NewPost { index: number, depth: post.depth }),
        trailers,
        trailer_owner: number,
    }
}

fn post_index(topic: &Topic, id: &str) -> Result<usize, Diagnostic> {
    topic.position_of(id).ok_or_else(|| {
        usage_error(
            format!("the topic `{}` has no post `{}`", topic.id, id.trim_start_matches('#')),
            "`talkwiki talk show` gives each post's id",
        )
    })
}

/// The index, offset and depth of a reply to the post with the id `to`.
fn reply_place(topic: &Topic, to: Option<&str>) -> Result<(usize, usize, usize), Diagnostic> {
    let posts = &topic.posts;
    let parent = match to {
        None => posts.iter().rposition(|post| post.depth == 0).or((!posts.is_empty()).then_some(0)),
        Some(id) => Some(post_index(topic, id)?),
    };
    let Some(parent) = parent else { return Ok((0, topic.heading.end, 0)) };
    let replies =
        posts[parent + 1..].iter().take_while(|post| post.depth > posts[parent].depth).count();
    Ok((parent + replies + 1, posts[parent + replies].range.end, posts[parent].depth + 1))
}

/// The offset after a topic's last post or trailer.
fn end_of_topic(topic: &Topic) -> usize {
    let ends = topic
        .posts
        .iter()
        .flat_map(|post| post.trailers.iter().map(|t| t.range.end).chain([post.range.end]));
    ends.max().unwrap_or(topic.heading.end)
}

/// Adds a blank line to `new` if unquoted text follows it, since other Markdown readers need one.
fn with_blank_line_after(text: &str, offset: usize, new: String) -> String {
    if text[offset..].starts_with(|next| next != '\n' && next != '>') { new + "\n" } else { new }
}
