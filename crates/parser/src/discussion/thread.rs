//! Groups the lines of a topic into posts.
//!
//! Lines wait until a signature claims them. What no signature claims becomes unsigned posts.

use std::ops::Range;

use super::lines::{Kind, Line};
use super::trailer::{Key, TrailerKind};
use super::{Post, Signature, Trailer};
use crate::markdown::{Dialect, Prose};
use crate::slug::UniqueIds;
use crate::{Diagnostic, Source};

pub(super) const MAX_DEPTH: usize = 32;

/// A post as the lines that make it up.
struct Draft<'a> {
    depth: usize,
    parent: Option<usize>,
    signature: Option<&'a Signature>,
    text: &'a [Line],
    /// Trailers with their continuation lines, and `Status:` lines.
    trailers: Vec<&'a Line>,
    has_known_trailer: bool,
    range: Range<usize>,
}

pub(super) fn posts(
    source: &Source,
    lines: &[Line],
    topic_id: &str,
    ids: &mut UniqueIds,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Post> {
    let drafts = Thread::read(lines);
    let mut posts: Vec<Post> = Vec::with_capacity(drafts.len());
    for draft in &drafts {
        let text = source.text();
        let mut body: Vec<_> = draft.text.iter().map(|l| l.unquoted(text, draft.depth)).collect();
        let parent = draft.parent.and_then(|index| posts[index].answered_as.as_ref());
        let id = ids.claim(post_id(topic_id, draft.signature, parent, &body, text));
        let mut trailers = Vec::with_capacity(draft.trailers.len());
        for lines in draft.trailers.chunk_by(|_, next| next.kind == Kind::Continuation) {
            match lines[0].kind {
                Kind::Trailer(Key::Status) => {
                    body.extend(lines.iter().map(|line| line.content.clone()));
                }
                _ => trailers.push(trailer(source, lines, diagnostics)),
            }
        }
        let answered_as = match trailers.iter().find(|trailer| trailer.is(TrailerKind::RemovedPost))
        {
            Some(removed) => {
                Signature::parse(&format!("— *{}*", removed.value.markdown()), removed.range.start)
            }
            None => draft.signature.cloned(),
        };
        posts.push(Post {
            answered_as,
            id,
            parent: draft.parent,
            depth: draft.depth.min(MAX_DEPTH),
            signature: draft.signature.cloned(),
            body: Prose::from_lines(source, &body, Dialect::Post, diagnostics),
            trailers,
            range: draft.range.clone(),
        });
    }
    posts
}

/// Made from what a post says and whom it answers, never from where it stands.
fn post_id(
    topic_id: &str,
    signature: Option<&Signature>,
    parent: Option<&Signature>,
    body: &[Range<usize>],
    text: &str,
) -> String {
    let mut identity = format!("{topic_id}\n");
    for signature in [signature, parent].into_iter().flatten() {
        identity.extend([&signature.signed_as, "\n", &signature.time_text, "\n"]);
    }
    for line in body {
        identity.extend([text[line.clone()].trim(), "\n"]);
    }
    format!("post-{:08x}", xxhash_rust::xxh3::xxh3_64(identity.as_bytes()) >> 32)
}

fn trailer(source: &Source, lines: &[&Line], diagnostics: &mut Vec<Diagnostic>) -> Trailer {
    let first = lines[0];
    let (typed, value) = source.text()[first.content.clone()].split_once(':').unwrap_or_default();
    let kind = TrailerKind::from_key(typed);
    let value = first.content.end - value.trim_start().len()..first.content.end;
    let continued = lines[1..].iter().map(|line| line.content.clone());
    let value: Vec<_> = std::iter::once(value).filter(|v| !v.is_empty()).chain(continued).collect();
    Trailer {
        key: kind.map_or(typed, |kind| kind.key()).to_owned(),
        kind,
        value: Prose::from_lines(source, &value, Dialect::Line, diagnostics),
        range: first.range.start..lines[lines.len() - 1].range.end + 1,
    }
}

struct Thread<'a> {
    lines: &'a [Line],
    drafts: Vec<Draft<'a>>,
    /// The last post and the posts that it answers, from the top down.
    ancestors: Vec<usize>,
    /// The first line that no post has yet.
    waiting_from: usize,
    /// The least depth of any waiting line that says something.
    waiting_depth: Option<usize>,
    /// The least depth of any line since the last post.
    depth_since_post: usize,
}

impl<'a> Thread<'a> {
    fn read(lines: &'a [Line]) -> Vec<Draft<'a>> {
        let mut thread = Self {
            lines,
            drafts: Vec::new(),
            ancestors: Vec::new(),
            waiting_from: 0,
            waiting_depth: None,
            depth_since_post: 0,
        };
        let mut index = 0;
        while let Some(line) = lines.get(index) {
            thread.depth_since_post = thread.depth_since_post.min(line.depth);
            index = match &line.kind {
                Kind::Signature(signature) => thread.sign(index, signature),
                Kind::Trailer(_) => thread.trailer_block(index),
                _ => thread.wait(index..index + 1),
            };
        }
        thread.add_unsigned(lines.len());
        thread.drafts
    }

    fn wait(&mut self, lines: Range<usize>) -> usize {
        let line = &self.lines[lines.start];
        if !line.is_gap() {
            self.waiting_depth = Some(self.waiting_depth.map_or(line.depth, |d| d.min(line.depth)));
        }
        lines.end
    }

    /// Ends a post at the signature on line `index`. Returns the next line to read.
    fn sign(&mut self, index: usize, signature: &'a Signature) -> usize {
        let line = &self.lines[index];
        let depth = self.lazy_depth(index).unwrap_or(line.depth);
        let waiting = &self.lines[self.waiting_from..index];
        let start = index - waiting.iter().rev().take_while(|line| line.depth >= depth).count();
        self.add_unsigned(start);
        self.add(&self.lines[start..index], depth, Some((line, signature)));
        self.resume_at(index + 1, depth)
    }

    /// The depth of a reply whose author forgot the `>` before the signature.
    fn lazy_depth(&self, index: usize) -> Option<usize> {
        let above = self.lines[self.waiting_from..index].last().filter(|line| !line.is_gap())?;
        let has_own_text = self.waiting_depth.is_some_and(|depth| depth <= self.lines[index].depth);
        (!has_own_text && !self.drafts.is_empty()).then_some(above.depth)
    }

    /// Gives the trailers that start on line `index` to an earlier post, if they stand alone
    /// after it. Returns the next line to read.
    fn trailer_block(&mut self, index: usize) -> usize {
        let depth = self.lines[index].depth;
        let is_in_block = |line: &&Line| line.is_in_trailer() && line.depth == depth;
        let end = index + self.lines[index..].iter().take_while(is_in_block).count();
        let block = &self.lines[index..end];
        let touches_post = index == self.waiting_from;
        let stands_alone =
            self.lines.get(end).is_none_or(|next| next.is_gap() || next.depth != depth);
        let owner = self.ancestors.iter().copied().find(|&post| self.drafts[post].depth == depth);
        let Some(owner) = owner.filter(|&owner| {
            (touches_post && owner + 1 == self.drafts.len() || stands_alone)
                && self.waiting_depth.is_none_or(|waiting| waiting > depth)
                && self.depth_since_post >= depth
                && are_trailers(block, self.drafts[owner].has_known_trailer)
        }) else {
            return self.wait(index..end);
        };
        self.add_unsigned(index);
        let is_last = owner + 1 == self.drafts.len();
        let draft = &mut self.drafts[owner];
        draft.trailers.extend(block);
        draft.has_known_trailer |= block.iter().any(is_known_trailer);
        if is_last {
            draft.range.end = self.lines[end - 1].range.end + 1;
        }
        self.resume_at(end, depth)
    }

    fn resume_at(&mut self, index: usize, depth: usize) -> usize {
        self.waiting_from = index;
        self.waiting_depth = None;
        self.depth_since_post = depth;
        index
    }

    /// Makes the lines that wait before line `end` into unsigned posts, one for each depth.
    fn add_unsigned(&mut self, end: usize) {
        let waiting = &self.lines[self.waiting_from..end];
        for lines in waiting.chunk_by(|a, b| a.depth == b.depth) {
            if !lines.iter().all(Line::is_gap) {
                self.add(lines, lines[0].depth, None);
            }
        }
    }

    fn add(&mut self, lines: &'a [Line], depth: usize, signed: Option<(&Line, &'a Signature)>) {
        let lines = trim_gaps(lines, depth);
        let is_in_tail =
            |line: &&Line| line.depth == depth && (line.is_in_trailer() || line.is_gap());
        let (mut text, tail) =
            lines.split_at(lines.len() - lines.iter().rev().take_while(is_in_tail).count());
        let mut trailers = Vec::new();
        if are_trailers(tail, false) && tail.iter().any(is_known_trailer) {
            trailers.extend(tail.iter().filter(|line| line.is_in_trailer()));
        } else {
            text = lines;
        }

        let signature_line = signed.map(|(line, _)| line);
        let start = lines.first().or(signature_line).map_or(0, |line| line.range.start);
        let end = signature_line.or(lines.last()).map_or(0, |line| line.range.end + 1);
        let shown_depth = depth.min(MAX_DEPTH);
        while self.ancestors.pop_if(|post| self.drafts[*post].depth >= shown_depth).is_some() {}
        self.drafts.push(Draft {
            depth,
            parent: self.ancestors.last().copied(),
            signature: signed.map(|(_, signature)| signature),
            text,
            has_known_trailer: !trailers.is_empty(),
            trailers,
            range: start..end,
        });
        self.ancestors.push(self.drafts.len() - 1);
    }
}

fn is_known_trailer(line: &Line) -> bool {
    matches!(line.kind, Kind::Trailer(Key::Known(_)))
}

/// `Something-by:` needs one of the known keys beside it.
fn are_trailers(block: &[Line], beside_known: bool) -> bool {
    beside_known
        || block.iter().any(is_known_trailer)
        || block.iter().all(|line| line.kind != Kind::Trailer(Key::Credit))
}

/// `lines` without the blank lines and rules that only separate posts.
fn trim_gaps(mut lines: &[Line], depth: usize) -> &[Line] {
    let separates = |line: &Line| line.kind == Kind::Blank || line.is_gap() && line.depth == depth;
    while let [first, rest @ ..] = lines
        && separates(first)
    {
        lines = rest;
    }
    while let [rest @ .., last] = lines
        && separates(last)
    {
        lines = rest;
    }
    lines
}
