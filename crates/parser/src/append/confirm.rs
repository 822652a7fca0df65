//! Reads a result back, to see that it says what was meant and nothing else.

use super::input::heading;
use super::plan::Plan;
use super::{Draft, Place, refused};
use crate::discussion::{Post, Talk};
use crate::{Code, Diagnostic, Document};

/// What must read the same after an addition: a post's id, depth, author, text and trailers.
type Fingerprint<'a> = (&'a str, usize, Option<&'a str>, &'a str, Vec<(&'a str, &'a str)>);

/// The id to report, if `new` is `old` with just what `plan` was to add.
pub(super) fn confirm(old: &Talk, new: &Talk, plan: &Plan, draft: &Draft<'_>) -> Option<String> {
    let topic = new.topics.get(plan.topic)?;
    // Removing a post or a subject renumbers any twin of it.
    let replaces = matches!(draft.place, Place::InsteadOf(..));
    let mut expected = outline(old, !replaces);
    if let Place::NewTopic(prefix, subject) = draft.place {
        let bracketed = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}]"));
        let letters = |text: &str| text.to_uppercase().split_whitespace().collect::<String>();
        (letters(&(bracketed + topic.subject.markdown()))
            == letters(&heading(prefix, subject).ok()?))
        .then_some(())?;
        (prefix.is_none() || topic.prefix.is_some()).then_some(())?;
        expected.push((&topic.id, Vec::new()));
    }
    let (posts, mut id) = (&mut expected.get_mut(plan.topic)?.1, &topic.id);
    if let Some((index, depth)) = plan.post {
        let post = topic.posts.get(index)?;
        let own =
            (fingerprint(post, !replaces).0, depth, Some(draft.author), &*draft.body, Vec::new());
        posts.splice(index..index + usize::from(replaces), [own]);
        id = if matches!(draft.place, Place::NewTopic(..)) { id } else { &post.id };
    }
    let (trailers, owner) = &plan.trailers;
    if !trailers.is_empty() {
        posts.get_mut(*owner)?.4.extend(trailers.iter().map(|(key, value)| (&**key, &**value)));
    }
    (expected == outline(new, !replaces)).then(|| id.clone())
}

fn outline(talk: &Talk, has_ids: bool) -> Vec<(&str, Vec<Fingerprint<'_>>)> {
    let topics = talk.topics.iter().map(|topic| {
        (
            if has_ids { &*topic.id } else { "" },
            topic.posts.iter().map(|post| fingerprint(post, has_ids)).collect(),
        )
    });
    topics.collect()
}

fn fingerprint(post: &Post, has_id: bool) -> Fingerprint<'_> {
    let trailers = post.trailers.iter().map(|trailer| (&*trailer.key, trailer.value.markdown()));
    (
        if has_id { &post.id } else { "" },
        post.depth,
        post.author(),
        post.body.markdown(),
        trailers.collect(),
    )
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
