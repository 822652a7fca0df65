//! Where in the file an addition goes, and what is written there.

use super::input::{heading, read_trailer};
use super::{Addition, refused};
use crate::Diagnostic;
use crate::discussion::{Talk, Topic};

/// One way to write an addition.
pub(super) struct Plan {
    pub topic: usize,
    pub offset: usize,
    pub text: String,
    /// The index and depth of the new post, if there is one.
    pub post: Option<(usize, usize)>,
    /// The trailers that are added, and the index of the post that must get them.
    pub trailers: (Vec<(String, String)>, usize),
}

/// The ways to write `addition`, best first.
pub(super) fn plans(
    text: &str,
    talk: &Talk,
    addition: Addition<'_>,
    body: &str,
    signature: &str,
) -> Result<Vec<Plan>, Diagnostic> {
    let find = |id: &str| {
        let index = talk.topics.iter().position(|topic| topic.id == id);
        index
            .map(|index| (index, &talk.topics[index]))
            .ok_or_else(|| refused(format!("there is no topic `{id}`"), "list the topics again"))
    };
    let lines = |trailers: &[(String, String)]| {
        trailers.iter().map(|(key, value)| format!("{key}: {value}\n")).collect::<String>()
    };
    let signed =
        if body.is_empty() { format!("{signature}\n") } else { format!("{body}\n{signature}\n") };
    Ok(match addition {
        Addition::Topic { prefix, subject, trailers, .. } => {
            let trailers = trailers
                .iter()
                .map(|trailer| read_trailer(trailer))
                .collect::<Result<Vec<_>, _>>()?;
            let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
            let new =
                format!("{gap}## {}\n\n{signed}{}", heading(prefix, subject)?, lines(&trailers));
            vec![Plan {
                topic: talk.topics.len(),
                offset: text.len(),
                text: new,
                post: Some((0, 0)),
                trailers: (trailers, 0),
            }]
        }
        Addition::Reply { topic, to, .. } => {
            let (index, topic) = find(topic)?;
            let (position, offset, depth) = reply_place(topic, to)?;
            let quoted = |line: &str| format!("{} {line}", ">".repeat(depth));
            let quoted = signed
                .lines()
                .map(|line| if line.is_empty() { ">".repeat(depth) } else { quoted(line) });
            let new = format!(
                "{}\n{}",
                ">".repeat(depth.saturating_sub(1)),
                quoted.map(|line| line + "\n").collect::<String>()
            );
            let new = if depth == 0 { format!("\n{signed}") } else { new };
            vec![Plan {
                topic: index,
                offset,
                text: spaced(text, offset, new),
                post: Some((position, depth)),
                trailers: (Vec::new(), 0),
            }]
        }
        Addition::Trailer { topic, trailer, .. } => {
            let ((index, topic), trailers) = (find(topic)?, vec![read_trailer(trailer)?]);
            let has_it = |(key, value): &(String, String)| {
                topic
                    .trailers()
                    .any(|(known, _)| known.key == *key && known.value.markdown() == value)
            };
            if body.is_empty() && trailers.iter().all(has_it) {
                return Err(refused(
                    format!("the topic `{}` has this trailer already", topic.id),
                    "give a text with it to say more",
                ));
            }
            let (offset, count, line) = (end_of(topic), topic.posts.len(), lines(&trailers));
            let plan = |new, post, owner| Plan {
                topic: index,
                offset,
                text: spaced(text, offset, new),
                post,
                trailers: (trailers.clone(), owner),
            };
            let on_follow_up = plan(format!("\n{signed}{line}"), Some((count, 0)), count);
            let joins_trailers = topic.posts.iter().flat_map(|post| &post.trailers).any(|known| {
                known.range.end == offset && !text[known.range.clone()].starts_with('>')
            });
            match topic.posts.iter().rposition(|post| post.depth == 0) {
                None => vec![on_follow_up],
                Some(last) if body.is_empty() => {
                    vec![plan([if joins_trailers { "" } else { "\n" }, &line].concat(), None, last)]
                }
                // A follow-up would take an unsigned reply above it for its own quotation.
                Some(last) => {
                    vec![on_follow_up, plan(format!("\n{line}\n{signed}"), Some((count, 0)), last)]
                }
            }
        }
    })
}

/// The index, offset and depth of a reply to the post with the id `to`.
fn reply_place(topic: &Topic, to: Option<&str>) -> Result<(usize, usize, usize), Diagnostic> {
    let posts = &topic.posts;
    let parent = match to.map(|id| id.trim_start_matches('#')) {
        None => posts.iter().rposition(|post| post.depth == 0).or((!posts.is_empty()).then_some(0)),
        Some(id) => Some(
            posts
                .iter()
                .position(|post| post.id == id || post.id.strip_prefix("post-") == Some(id))
                .ok_or_else(|| {
                    refused(
                        format!("the topic `{}` has no post `{id}`", topic.id),
                        "`talkwiki talk show` gives each post's id",
                    )
                })?,
        ),
    };
    let Some(parent) = parent else { return Ok((0, topic.heading.end, 0)) };
    let replies =
        posts[parent + 1..].iter().take_while(|post| post.depth > posts[parent].depth).count();
    Ok((parent + replies + 1, posts[parent + replies].range.end, posts[parent].depth + 1))
}

fn end_of(topic: &Topic) -> usize {
    let ends = topic
        .posts
        .iter()
        .flat_map(|post| post.trailers.iter().map(|t| t.range.end).chain([post.range.end]));
    ends.max().unwrap_or(topic.heading.end)
}

/// Other Markdown readers need a blank line between `new` and unquoted text after it.
fn spaced(text: &str, offset: usize, new: String) -> String {
    if text[offset..].starts_with(|next| next != '\n' && next != '>') { new + "\n" } else { new }
}
