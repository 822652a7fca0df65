//! Adds a topic, a reply or a trailer to a talk file, and touches no other byte.
//!
//! Nothing is escaped by rule. The result is parsed, and refused unless it holds exactly the posts
//! that were there and the one that was meant, so no text can forge structure.

mod confirm;
mod input;
mod plan;

use std::ops::Range;

use crate::saved::SavedFile;
use crate::{Code, Diagnostic, Document, Severity, Time};
use confirm::{confirm, why_not};
use input::{clean_body, one_line, signature};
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

/// Adds to the talk file at `path`, which holds `bytes`, and updates its `last_updated`.
pub fn append(
    path: &str,
    bytes: &[u8],
    addition: Addition<'_>,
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
    let author = one_line("author", author)?;
    let body = match addition {
        Addition::Topic { body, .. }
        | Addition::Reply { body, .. }
        | Addition::Trailer { body: Some(body), .. } => clean_body(body)?,
        Addition::Trailer { body: None, .. } => String::new(),
    };
    let signature = signature(author, now);
    let (text, saved) = (old.source.text(), SavedFile::new(bytes));
    for plan in plans(text, talk, addition, &body, &signature)? {
        let line = text[..plan.offset].matches('\n').count();
        let edits = Vec::from_iter(
            new_date(&old, now).into_iter().chain([(line..line, plan.text.clone())]),
        );
        let bytes = saved.with(&edits).ok_or_else(|| Diagnostic {
            severity: Severity::Error,
            ..Diagnostic::new(
                Code::Encoding,
                path,
                "this file is in Windows-1252, which cannot hold the new text",
                "save it as UTF-8",
            )
        })?;
        let document = Document::parse(path, &bytes);
        if let Some(problem) = document.diagnostics.iter().find(|problem| problem.code.is_fatal()) {
            return Err(problem.clone());
        }
        let is_as_private = document.front_matter.held_back == old.front_matter.held_back;
        if let Some(id) = document
            .talk()
            .filter(|_| is_as_private)
            .and_then(|new| confirm(talk, new, &plan, addition, &body, author))
        {
            return Ok(Appended { bytes, document, topic: plan.topic, id });
        }
    }
    let open_fence = old.diagnostics.iter().find(|problem| problem.code == Code::UnclosedFence);
    Err(open_fence.map_or_else(
        || why_not(&body, &signature),
        |fence| Diagnostic { severity: Severity::Error, ..fence.clone() },
    ))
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
    (updated != line).then(|| (number..number + 1, updated + "\n"))
}

fn refused(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Usage, "", message, hint)
}
