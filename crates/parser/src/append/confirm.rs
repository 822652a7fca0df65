//! Reads a result back, to see that it says what was meant and nothing else.

use super::input::heading;
use super::plan::Plan;
use super::{Addition, refused};
use crate::discussion::{Post, Talk};
use crate::{Code, Diagnostic, Document};

/// What must read the same after an addition. A post's id covers its text and its parent.
type Fingerprint<'a> = (&'a str, usize, Vec<(&'a str, &'a str)>);

/// The id to report, if `new` is `old` with just what `plan` was to add.
pub(super) fn confirm(
    old: &Talk,
    new: &Talk,
    plan: &Plan,
    addition: Addition<'_>,
    body: &str,
    author: &str,
) -> Option<String> {
    fn fingerprint(post: &Post) -> Fingerprint<'_> {
        (
            &post.id,
            post.depth,
            post.trailers.iter().map(|trailer| (&*trailer.key, trailer.value.markdown())).collect(),
        )
    }
    fn outline(talk: &Talk) -> Vec<(&str, Vec<Fingerprint<'_>>)> {
        talk.topics
            .iter()
            .map(|topic| (&*topic.id, topic.posts.iter().map(fingerprint).collect()))
            .collect()
    }
    let (topic, mut expected) = (new.topics.get(plan.topic)?, outline(old));
    let mut id = &topic.id;
    if let Addition::Topic { prefix, subject, .. } = addition {
        let bracketed = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}]"));
        let letters = |text: &str| text.to_uppercase().split_whitespace().collect::<String>();
        (letters(&(bracketed + topic.subject.markdown()))
            == letters(&heading(prefix, subject).ok()?))
        .then_some(())?;
        (prefix.is_none() || topic.prefix.is_some()).then_some(())?;
        expected.push((id, Vec::new()));
    }
    let posts = &mut expected.get_mut(plan.topic)?.1;
    if let Some((index, depth)) = plan.post {
        let post = topic
            .posts
            .get(index)
            .filter(|post| post.body.markdown() == body && post.author() == Some(author))?;
        posts.insert(index, (&post.id, depth, Vec::new()));
        id = if matches!(addition, Addition::Topic { .. }) { id } else { &post.id };
    }
    let (trailers, owner) = &plan.trailers;
    if !trailers.is_empty() {
        posts.get_mut(*owner)?.2.extend(trailers.iter().map(|(key, value)| (&**key, &**value)));
    }
    (expected == outline(new)).then(|| id.clone())
}

/// Finds the fault by reading the post on its own.
pub(super) fn why_not(body: &str, signature: &str) -> Diagnostic {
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
    refused(message.into(), hint)
}
