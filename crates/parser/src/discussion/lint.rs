//! Reports what breaks the conventions of `talk/v1`: unclosed fences, lines that nearly are
//! headings, signatures or trailers, unsigned posts, bad times and deep replies.

use std::ops::Range;

use super::lines::{Line, LineKind, PageStructure};
use super::near_misses::{self, HOW_TO_SIGN};
use super::thread::MAX_DEPTH;
use super::trailer::{Key, word_before_colon};
use super::{Post, Signature, Status, Talk, Topic, Trailer};
use crate::{Code, Diagnostic, Severity, Source};

/// Replies deeper than this read poorly.
const READABLE_DEPTH: usize = 2;

pub(super) fn check(
    source: &Source,
    talk: &Talk,
    structure: &PageStructure,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut linter = Linter { source, diagnostics };
    for fence in &structure.fences {
        linter.check_fence(fence);
    }
    let first_topic = talk.topics.first().map_or(usize::MAX, |topic| topic.range.start);
    // Whether the last line with text ended a post, or was meant to.
    let mut follows_post = false;
    for line in structure.lines.iter().filter(|line| !line.is_separator()) {
        let is_in_introduction = line.range.start < first_topic;
        linter.check_stray_line(line, is_in_introduction);
        follows_post = linter
            .check_near_miss(line, follows_post || is_in_introduction && talk.topics.is_empty());
    }
    for topic in &talk.topics {
        linter.check_topic(topic);
        linter.check_trailer_lines(structure.lines_in(topic.heading.end..topic.range.end));
        for post in &topic.posts {
            linter.check_post(post, post.parent.map(|parent| &topic.posts[parent]));
        }
    }
}

struct Linter<'a> {
    source: &'a Source,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Linter<'_> {
    fn report(&mut self, code: Code, range: &Range<usize>, message: impl Into<String>, hint: &str) {
        self.diagnostics.push(self.source.diagnostic(code, range.clone(), message, hint));
    }

    /// Reports a signature outside any topic, and a `##` that lacks its space.
    fn check_stray_line(&mut self, line: &Line, is_in_introduction: bool) {
        let after_marks = self.source.text()[line.range.clone()].strip_prefix("##");
        let lacks_space =
            after_marks.is_some_and(|rest| rest.starts_with(|c| !matches!(c, ' ' | '\t' | '#')));
        match line.kind {
            LineKind::Signature(_) if is_in_introduction => {
                let hint = "start a topic above the post, with a line like `## [QUESTION] Subject`";
                self.report(
                    Code::StraySignature,
                    &line.content,
                    "this signature is in no topic",
                    hint,
                );
            }
            LineKind::Text if lacks_space => {
                let hint = "put an ordinary space after `##`; a no-break space does not count";
                self.report(
                    Code::MisspeltHeading,
                    &line.content,
                    "this line starts no topic",
                    hint,
                );
            }
            _ => {}
        }
    }

    /// Reports a line that is nearly a topic's heading or a signature. Returns whether the line
    /// ends a post, or was meant to.
    fn check_near_miss(&mut self, line: &Line, could_start_topic: bool) -> bool {
        if line.kind != LineKind::Text {
            return matches!(line.kind, LineKind::Signature(_)) || line.is_in_trailer();
        }
        let content = &self.source.text()[line.content.clone()];
        let heading = Some(content)
            .filter(|_| could_start_topic && line.depth == 0 && !content.starts_with("## "));
        if let Some((message, advice)) = heading.and_then(near_misses::heading) {
            self.report(Code::MisspeltHeading, &line.content, message, &advice);
        }
        let explanation = near_misses::signature(content);
        explanation
            .inspect(|(message, advice)| {
                self.report(Code::MisspeltSignature, &line.content, *message, advice)
            })
            .is_some()
    }

    fn check_topic(&mut self, topic: &Topic) {
        if topic.prefix.as_deref() == Some("DECIDED")
            && self.source.text()[topic.heading.clone()].contains('[')
            && !topic.trailers().any(|(trailer, _)| trailer.status() == Status::Decided)
        {
            let message = "this topic says `[DECIDED]`, but nobody decided it";
            let hint = "add a `Decided-by: NAME` trailer, as `talkwiki talk decide` does; the prefix sets no status";
            self.report(Code::Undecided, &topic.heading, message, hint);
        }
    }

    fn check_post(&mut self, post: &Post, parent: Option<&Post>) {
        let parent_depth = parent.map_or(0, |parent| parent.depth);
        match &post.signature {
            None => {
                let explanation = near_misses::unsigned(post.body.markdown());
                let (message, advice) =
                    explanation.unwrap_or(("this post is not signed", HOW_TO_SIGN.into()));
                self.report(Code::UnsignedPost, &post.range, message, &advice);
            }
            Some(Signature { time: Some(time), range, .. })
                if parent
                    .and_then(|parent| parent.answered_as.as_ref()?.time)
                    .is_some_and(|asked| asked.date().0 > time.date().0 + 1) =>
            {
                let message = "this reply is dated years before the post that it answers";
                self.report(
                    Code::BadTime,
                    range,
                    message,
                    "correct the year in one of the two signatures",
                );
            }
            Some(Signature { time: None, time_text, range, .. }) => {
                let hint = "write it in UTC, like `2026-04-22T14:30Z`";
                self.report(
                    Code::BadTime,
                    range,
                    format!("`{time_text}` is not an ISO 8601 time"),
                    hint,
                );
            }
            Some(_) => {}
        }
        let hint = "start a new topic for a sub-thread that has become its own discussion";
        let first_line = self.source.text()[post.range.start..].bytes();
        let marks = first_line.take_while(|b| b"> \t".contains(b)).filter(|&b| b == b'>').count();
        if post.depth == MAX_DEPTH && marks > MAX_DEPTH {
            let message =
                format!("this reply is past the limit, and is shown at depth {MAX_DEPTH}");
            self.report(Code::DeepReply, &post.range, message, hint);
        } else if post.depth > READABLE_DEPTH && parent_depth <= READABLE_DEPTH {
            self.report(Code::DeepReply, &post.range, "this reply is more than two deep", hint);
        }
        for trailer in &post.trailers {
            if post.depth > 0 && Trailer::moves_status(&trailer.key) {
                let message = format!("`{}:` sets no status in a reply", trailer.key);
                let hint = "put it on a line of its own after the replies, with no `>`";
                self.report(Code::StatusInReply, &trailer.range, message, hint);
            }
        }
    }

    /// Reports `Status:` lines and misspelt keys in the place where a post's trailers stand.
    fn check_trailer_lines(&mut self, lines: &[Line]) {
        // Whether only keys and gaps stand between this line and the end of a post.
        let mut ends_post = true;
        for (index, line) in lines.iter().enumerate().rev() {
            let content = &self.source.text()[line.content.clone()];
            let key = word_before_colon(content).filter(|_| line.kind != LineKind::Verbatim);
            let value = key.map_or("", |key| content[key.len() + 1..].trim());
            let follows_post = lines[..index].last().is_some_and(|above| {
                above.is_in_trailer() || matches!(above.kind, LineKind::Signature(_))
            });
            let is_trailing = ends_post || follows_post;
            match (&line.kind, key) {
                (LineKind::Trailer(Key::Status), _) if is_trailing || names_status(value) => {
                    let hint = "the status comes from `Closes:`, `Decided-by:` or `Blocked-on:`";
                    self.report(
                        Code::StatusLine,
                        &line.content,
                        "a `Status:` line sets nothing",
                        hint,
                    );
                }
                (LineKind::Text | LineKind::Trailer(Key::Credit), Some(key)) if is_trailing => {
                    if let Some(meant) = intended_key(key)
                        .filter(|meant| !value.is_empty() && !meant.eq_ignore_ascii_case(key))
                    {
                        let message = format!("`{key}:` is not one of the trailers");
                        let hint = format!("did you mean `{meant}:`?");
                        self.report(Code::MisspeltTrailer, &line.content, message, &hint);
                    }
                }
                _ => {}
            }
            ends_post = matches!(line.kind, LineKind::Signature(_))
                || ends_post && (key.is_some() || line.is_separator() || line.is_in_trailer());
        }
    }

    /// Reports a code fence that its author left open. Such a fence runs to the end of the file, or
    /// to the end of a later post's code.
    fn check_fence(&mut self, range: &Range<usize>) {
        let text = &self.source.text()[range.clone()];
        let mut lines =
            text.lines().map(|line| line.trim_start_matches([' ', '\t', '>']).trim_end());
        let opening = lines.next().unwrap_or_default();
        let mark = if opening.starts_with('~') { '~' } else { '`' };
        let fence = &opening[..opening.len() - opening.trim_start_matches(mark).len()];
        let is_closed = lines
            .clone()
            .next_back()
            .is_some_and(|last| last.starts_with(fence) && last.trim_matches(mark).is_empty());
        let is_signature = |line: &str| Signature::parse(line, 0).is_some();
        let is_heading = |line: &str| line.starts_with("## ");
        let is_left_open = match is_closed {
            // Only another post would open a fence after a signature.
            true => lines
                .clone()
                .skip_while(|line| !is_signature(line))
                .any(|line| line.starts_with(fence) && !line.trim_matches(mark).is_empty()),
            false => lines.clone().any(|line| is_heading(line) || is_signature(line)),
        };
        if !is_left_open {
            return;
        }
        let swallows_topic = text.contains("\n## ");
        let swallowed = if swallows_topic { "the topics" } else { "the signature" };
        let message = format!("this code fence is never closed, and swallows {swallowed} after it");
        let hint =
            format!("end the code with a line of {fence}, behind any `>` that its first line has");
        let mut problem = self.source.diagnostic(Code::UnclosedFence, range.clone(), message, hint);
        problem.severity = if swallows_topic { Severity::Error } else { Severity::Warning };
        self.diagnostics.push(problem);
    }
}

fn names_status(value: &str) -> bool {
    let names = Status::ALL.map(Status::name).into_iter().chain(["resolved", "fixed", "done"]);
    names.into_iter().any(|name| value.trim_end_matches('.').eq_ignore_ascii_case(name))
}

/// The trailer key that `key` is probably a misspelling of.
fn intended_key(key: &str) -> Option<&'static str> {
    let typed = key.trim().to_ascii_lowercase().replace([' ', '_'], "-");
    let common_mistakes =
        [("blocked-by", "Blocked-on"), ("closed-by", "Closes"), ("fixed-by", "Fixes")];
    let mistake =
        common_mistakes.into_iter().find(|(mistake, _)| *mistake == typed).map(|(_, meant)| meant);
    mistake.or_else(|| {
        Trailer::keys().find(|known| {
            let tolerance = if known.len() > 9 { 2 } else { 1 };
            typed.as_bytes()[0] == known.as_bytes()[0].to_ascii_lowercase()
                && typed != "files"
                && strsim::osa_distance(&typed, &known.to_ascii_lowercase()) <= tolerance
        })
    })
}
