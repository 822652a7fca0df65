//! Verifies an addition: the file is parsed again, and must hold the old posts, the new one and
//! nothing else.

use super::input::heading;
use super::plan::{NewPost, Plan};
use super::{Draft, Place, usage_error};
use crate::discussion::{Post, Talk, Topic};
use crate::{Code, Diagnostic, Document};

/// The parts of a topic that an addition must not change.
#[derive(PartialEq)]
struct TopicSnapshot<'a> {
    id: &'a str,
    posts: Vec<PostSnapshot<'a>>,
}

/// The parts of a post that an addition must not change.
#[derive(PartialEq)]
struct PostSnapshot<'a> {
    id: &'a str,
    depth: usize,
    author: Option<&'a str>,
    body: &'a str,
    /// The key and the value of each trailer.
    trailers: Vec<(&'a str, &'a str)>,
}

/// If `new` is `old` with exactly what `plan` was to add, returns the id of the new topic or post.
pub(super) fn verify(old: &Talk, new: &Talk, plan: &Plan, draft: &Draft<'_>) -> Option<String> {
    let topic = new.topics.get(plan.topic)?;
    let is_replacement = matches!(draft.place, Place::InsteadOf(..) | Place::Revision(..));
    // Removing a post or a subject renumbers any duplicate of it, so ids cannot then be compared.
    let with_ids = !matches!(draft.place, Place::InsteadOf(..));
    let mut expected = snapshot(old, with_ids);
    if let Place::NewTopic(prefix, subject) = draft.place {
        if !has_heading(topic, prefix, subject) {
            return None;
        }
        expected.push(TopicSnapshot { id: &topic.id, posts: Vec::new() });
    }

    let expected_posts = &mut expected.get_mut(plan.topic)?.posts;
    let mut new_id = &topic.id;
    if let Some(NewPost { index, depth }) = plan.post {
        let post = topic.posts.get(index)?;
        let intended = PostSnapshot {
            id: if with_ids { &post.id } else { "" },
            depth,
            author: Some(draft.author),
            body: &draft.body,
            trailers: Vec::new(),
        };
        expected_posts.splice(index..index + usize::from(is_replacement), [intended]);
        if !matches!(draft.place, Place::NewTopic(..)) {
            new_id = &post.id;
        }
    }
    if !plan.trailers.is_empty() {
        let added = plan.trailers.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        expected_posts.get_mut(plan.trailer_owner)?.trailers.extend(added);
    }
    (expected == snapshot(new, with_ids)).then(|| new_id.clone())
}

/// Whether `topic` has this prefix and subject, whatever their letter case and spacing.
fn has_heading(topic: &Topic, prefix: Option<&str>, subject: &str) -> bool {
    let normalize = |text: &str| text.to_uppercase().split_whitespace().collect::<String>();
    let bracketed = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}]"));
    let parsed = normalize(&(bracketed + topic.subject.markdown()));
    let has_lost_prefix = prefix.is_some() && topic.prefix.is_none();
    !has_lost_prefix
        && heading(prefix, subject).is_ok_and(|intended| normalize(&intended) == parsed)
}

fn snapshot<'a>(talk: &'a Talk, with_ids: bool) -> Vec<TopicSnapshot<'a>> {
    let post_snapshot = |post: &'a Post| PostSnapshot {
        id: if with_ids { &post.id } else { "" },
        depth: post.depth,
        author: post.author(),
        body: post.body.markdown(),
        trailers: post
            .trailers
            .iter()
            .map(|trailer| (&*trailer.key, trailer.value.markdown()))
            .collect(),
    };
    let topic_snapshot = |topic: &'a Topic| TopicSnapshot {
        id: if with_ids { &topic.id } else { "" },
        posts: topic.posts.iter().map(post_snapshot).collect(),
    };
    talk.topics.iter().map(topic_snapshot).collect()
}

/// Explains why a post failed verification, by parsing it on its own.
pub(super) fn explain_failure(body: &str, signature: &str) -> Diagnostic {
    let alone =
        Document::parse("a.talk.md", format!("## Topic\n\n{body}\n{signature}\n").as_bytes());
    let topics = alone.talk().map_or(&[][..], |talk| &talk.topics);
    let posts = topics.first().map_or(&[][..], |topic| &topic.posts);
    let (message, hint) = match posts {
        _ if alone.diagnostics.iter().any(|problem| problem.code == Code::UnclosedFence) => {
            ("the text has a code fence that is never closed", "close it")
        }
        _ if topics.len() > 1 => (
            "a heading in the text would start a new topic",
            "use `###`, or put it in a code block",
        ),
        [_, _, ..] => (
            "a line of the text would be read as a signature",
            "posts are signed for you; remove it, or put it in backticks",
        ),
        [post] if !post.trailers.is_empty() => (
            "the end of the text would be read as a trailer",
            "add it as a trailer, or put it in backticks",
        ),
        _ => (
            "this would not read back as it was given, or would change how an earlier post is read",
            "open the text with a line of prose, keep the subject, prefix and author plain, and sign any unsigned post above it",
        ),
    };
    usage_error(message.into(), hint)
}
