//! Adds a topic, a reply or a trailer to a talk file, and touches no other byte.
//!
//! Nothing is escaped by rule. The result is parsed, and refused unless it holds exactly the posts
//! that were there and the one that was meant, so no text can forge structure.

mod confirm;
mod input;
mod plan;

use std::ops::Range;

use crate::saved::{SavedFile, cannot_hold};
use crate::{Code, Diagnostic, Document, Severity, Time};
use confirm::{confirm, why_not};
use input::{clean_body, one_line, read_trailer, signature};
use plan::plans;

/// What to add.
#[derive(Debug, Clone, Copy)]
pub enum Addition<'a> {
    /// A topic at the end of the page.
    Topic {
        /// Without its brackets.
        prefix: Option<&'a str>,
        /// One line.
        subject: &'a str,
        /// The opening post.
        body: &'a str,
        /// Each as `Key: value`.
        trailers: &'a [String],
    },
    /// A reply, after those that its parent already has.
    Reply {
        /// The topic's id.
        topic: &'a str,
        /// The parent's id. Without one, the last post at depth 0.
        to: Option<&'a str>,
        /// The text.
        body: &'a str,
    },
    /// A trailer at the end of a topic. With a body, it goes on a signed follow-up.
    Trailer {
        /// The topic's id.
        topic: &'a str,
        /// `Key: value`.
        trailer: &'a str,
        /// The follow-up's text.
        body: Option<&'a str>,
    },
}

/// A talk file with something added.
#[derive(Debug)]
#[non_exhaustive]
pub struct Appended {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// The same, parsed.
    pub document: Document,
    /// The index of the topic that was added or added to.
    pub topic: usize,
    /// The id of the new topic or post, or of the topic if only a trailer is new.
    pub id: String,
}

/// Where something new goes. Topics and posts are named by their ids.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Place<'a> {
    /// In a topic of its own at the end of the page, with this prefix and subject.
    NewTopic(Option<&'a str>, &'a str),
    /// In a topic, after the replies that a post already has: by default, the last post at depth 0.
    Reply(&'a str, Option<&'a str>),
    /// At the end of a topic, at depth 0.
    FollowUp(&'a str),
    /// The same, but trailers without text are not signed, and belong to the post above them.
    Trailers(&'a str),
    /// In a topic, instead of a post, whose replies stay. A subject that looks like an attack goes too.
    InsteadOf(&'a str, &'a str),
}

/// Adds to the talk file at `path`, which holds `bytes`, and updates its `last_updated`.
pub fn append(
    path: &str,
    bytes: &[u8],
    addition: Addition<'_>,
    author: &str,
    now: Time,
) -> Result<Appended, Diagnostic> {
    let add = |place, body, trailers| add(path, bytes, place, body, trailers, author, now);
    match addition {
        Addition::Topic { prefix, subject, body, trailers } => {
            add(Place::NewTopic(prefix, subject), body, trailers)
        }
        Addition::Reply { topic, to, body } => add(Place::Reply(topic, to), body, &[]),
        Addition::Trailer { body: Some(body), .. } if body.trim().is_empty() => Err(no_text()),
        Addition::Trailer { topic, trailer, body } => {
            add(Place::Trailers(topic), body.unwrap_or_default(), &[trailer.to_owned()])
        }
    }
}

/// The same for a post at any place. With `trailers`, each as `Key: value`, it needs no text unless it
/// opens a topic.
pub fn add(
    path: &str,
    bytes: &[u8],
    place: Place<'_>,
    body: &str,
    trailers: &[String],
    author: &str,
    now: Time,
) -> Result<Appended, Diagnostic> {
    let old = Document::parse(path, bytes);
    let is_blocking = |problem: &&Diagnostic| problem.severity == Severity::Error;
    if let Some(problem) = old.diagnostics.iter().find(is_blocking) {
        return Err(problem.clone());
    }
    let talk = old
        .talk()
        .ok_or_else(|| refused(format!("`{path}` is not a talk file"), "name it `NAME.talk.md`"))?;
    let (author, body) = (one_line("author", author)?.trim_start_matches('@'), clean_body(body));
    if body.is_empty() && (trailers.is_empty() || matches!(place, Place::NewTopic(..))) {
        return Err(no_text());
    }
    let trailers =
        trailers.iter().map(|trailer| read_trailer(trailer)).collect::<Result<_, _>>()?;
    let draft = Draft { place, signature: signature(author, now), author, body, trailers };
    let (text, saved) = (old.source.text(), SavedFile::new(bytes));
    let line_at = |offset: usize| text[..offset].matches('\n').count();
    for plan in plans(text, talk, &draft)? {
        let edits = plan
            .edits
            .iter()
            .map(|(range, new)| (line_at(range.start)..line_at(range.end), new.clone()));
        let bytes = saved
            .with(&Vec::from_iter(new_date(&old, now).into_iter().chain(edits)))
            .ok_or_else(|| cannot_hold(path, bytes))?;
        let document = Document::parse(path, &bytes);
        if let Some(problem) = document.diagnostics.iter().find(|problem| problem.code.is_fatal()) {
            return Err(problem.clone());
        }
        let is_as_private = document.front_matter.held_back == old.front_matter.held_back;
        if let Some(id) = document
            .talk()
            .filter(|_| is_as_private)
            .and_then(|new| confirm(talk, new, &plan, &draft))
        {
            return Ok(Appended { bytes, document, topic: plan.topic, id });
        }
    }
    let open_fence = old.diagnostics.iter().find(|problem| problem.code == Code::UnclosedFence);
    Err(open_fence.map_or_else(
        || why_not(&draft.body, &draft.signature),
        |fence| Diagnostic { severity: Severity::Error, ..fence.clone() },
    ))
}

/// What is to be added, in the form that the file wants.
struct Draft<'a> {
    place: Place<'a>,
    author: &'a str,
    signature: String,
    body: String,
    trailers: Vec<(String, String)>,
}

fn no_text() -> Diagnostic {
    refused("the text is empty".into(), "give it with `-m`, on stdin or in `$EDITOR`")
}

/// The `last_updated` line with today's date, if the file has such a line.
fn new_date(old: &Document, now: Time) -> Option<(Range<usize>, String)> {
    let (text, range) = (old.source.text(), old.front_matter.line_of(&old.source, "last_updated"));
    let (line, today) = (&text[range.clone()], &now.to_string()[..10]);
    let value =
        line[line.find([':', '='])? + 1..].split(" #").next()?.trim().trim_matches(['"', '\'']);
    let updated = if value.is_empty() {
        format!("{} {today}", line.trim_end())
    } else {
        line.replacen(value, today, 1)
    };
    let number = text[..range.start].matches('\n').count();
    let is_later = old.front_matter.last_updated.is_none_or(|known| known.date() <= now.date());
    (updated != line && is_later).then(|| (number..number + 1, updated + "\n"))
}

fn refused(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Usage, "", message, hint)
}
