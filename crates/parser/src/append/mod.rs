//! Adds a topic, a reply or a trailer to a talk file, and changes no other byte but `last_updated`.
//!
//! 1. [`input`] checks the writer's words.
//! 2. [`plan`] works out where the lines go.
//! 3. [`verify`](mod@verify) parses the result, which is refused unless it holds exactly the old
//!    posts and the new one. So no text can forge structure, and nothing needs to be escaped.

mod input;
mod plan;
mod verify;

use std::ops::Range;

use crate::file_format::{SavedFile, encoding_error};
use crate::{Code, Diagnostic, Document, Severity, Time};
use input::{clean_body, one_line, parse_trailer, signature};
use plan::plans;
use verify::{explain_failure, verify};

/// What to add.
#[derive(Debug, Clone, Copy)]
pub enum Addition<'a> {
    /// A topic at the end of the page.
    Topic {
        /// The topic's prefix, without its brackets.
        prefix: Option<&'a str>,
        /// The topic's subject, which must be one line.
        subject: &'a str,
        /// The opening post.
        body: &'a str,
        /// The opening post's trailers, each as `Key: value`.
        trailers: &'a [String],
    },
    /// A reply, after those that its parent already has.
    Reply {
        /// The topic's id.
        topic: &'a str,
        /// The parent's id. Without one, the last post at depth 0.
        to: Option<&'a str>,
        /// The reply's text.
        body: &'a str,
    },
    /// A trailer at the end of a topic. With a body, it goes on a signed follow-up.
    Trailer {
        /// The topic's id.
        topic: &'a str,
        /// The trailer, as `Key: value`.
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
    /// The whole file, parsed.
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
    /// At the end of a topic, like [`Self::FollowUp`]. But trailers with no text are not signed,
    /// and belong to the post above them.
    Trailers(&'a str),
    /// In a topic, instead of a post, whose replies stay. A subject that looks like an attack goes too.
    InsteadOf(&'a str, &'a str),
    /// In a topic, as the new text and trailers of a post. No other post's id may change by it.
    #[doc(hidden)]
    Revision(&'a str, &'a str),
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
        Addition::Trailer { body: Some(body), .. } if body.trim().is_empty() => {
            Err(empty_text_error())
        }
        Addition::Trailer { topic, trailer, body } => {
            add(Place::Trailers(topic), body.unwrap_or_default(), &[trailer.to_owned()])
        }
    }
}

/// Adds a post at `place` in the talk file at `path`, which holds `bytes`. With `trailers`, each as
/// `Key: value`, the post needs no text unless it opens a topic.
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
    let talk = old.talk().ok_or_else(|| {
        usage_error(format!("`{path}` is not a talk file"), "name it `NAME.talk.md`")
    })?;
    let (author, body) = (one_line("author", author)?.trim_start_matches('@'), clean_body(body));
    if body.is_empty() && (trailers.is_empty() || matches!(place, Place::NewTopic(..))) {
        return Err(empty_text_error());
    }
    let trailers =
        trailers.iter().map(|trailer| parse_trailer(trailer)).collect::<Result<_, _>>()?;
    let draft = Draft { place, signature: signature(author, now), author, body, trailers };
    let (text, saved) = (old.source.text(), SavedFile::new(bytes));
    let line_at = |offset: usize| text[..offset].matches('\n').count();
    for plan in plans(text, talk, &draft)? {
        let edits = plan
            .edits
            .iter()
            .map(|(range, new)| (line_at(range.start)..line_at(range.end), new.clone()));
        let bytes = saved
            .replace_lines(&Vec::from_iter(last_updated_edit(&old, now).into_iter().chain(edits)))
            .ok_or_else(|| encoding_error(path, bytes))?;
        let document = Document::parse(path, &bytes);
        if let Some(problem) = document.diagnostics.iter().find(|problem| problem.code.is_fatal()) {
            return Err(problem.clone());
        }
        let keeps_access = document.front_matter.held_back == old.front_matter.held_back;
        if let Some(id) = document
            .talk()
            .filter(|_| keeps_access)
            .and_then(|new| verify(talk, new, &plan, &draft))
        {
            return Ok(Appended { bytes, document, topic: plan.topic, id });
        }
    }
    let open_fence = old.diagnostics.iter().find(|problem| problem.code == Code::UnclosedFence);
    Err(open_fence.map_or_else(
        || explain_failure(&draft.body, &draft.signature),
        |fence| Diagnostic { severity: Severity::Error, ..fence.clone() },
    ))
}

/// An addition whose parts have been checked and normalized.
struct Draft<'a> {
    place: Place<'a>,
    author: &'a str,
    signature: String,
    body: String,
    trailers: Vec<(String, String)>,
}

fn empty_text_error() -> Diagnostic {
    usage_error("the text is empty".into(), "give it with `-m`, on stdin or in `$EDITOR`")
}

/// The edit that sets `last_updated` to today, if the file has that field: a range of line numbers,
/// and the new line.
fn last_updated_edit(old: &Document, now: Time) -> Option<(Range<usize>, String)> {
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

fn usage_error(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Usage, "", message, hint)
}
