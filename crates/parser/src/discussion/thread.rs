//! Groups the lines of a topic into posts.
//!
//! The lines are read in order, and stay pending until a signature ends them as a post. Pending
//! lines that no signature takes become unsigned posts. A block of trailers that stands alone is
//! given to the post above it at the same depth.

use std::ops::Range;

use super::lines::{Line, LineKind};
use super::trailer::{Key, TrailerKind};
use super::{Post, Signature, Trailer};
use crate::Source;
use crate::markdown::{Dialect, Prose};
use crate::slug::UniqueIds;

/// A reply that is nested deeper than this is shown at this depth.
pub(super) const MAX_DEPTH: usize = 32;

/// The lines that make up one post, before they are parsed.
struct PostLines<'a> {
    depth: usize,
    parent: Option<usize>,
    signature: Option<&'a Signature>,
    text: &'a [Line],
    /// The lines of its trailers, with their continuation lines and any `Status:` lines.
    trailers: Vec<&'a Line>,
    has_known_trailer: bool,
    range: Range<usize>,
}

/// Parses the `lines` of one topic into its posts, in file order.
pub(super) fn posts(
    source: &Source,
    lines: &[Line],
    topic_id: &str,
    ids: &mut UniqueIds,
) -> Vec<Post> {
    let posts_found = ThreadBuilder::read(lines);
    let mut posts: Vec<Post> = Vec::with_capacity(posts_found.len());
    for post_lines in &posts_found {
        let text = source.text();
        let mut body: Vec<_> =
            post_lines.text.iter().map(|l| l.unquoted(text, post_lines.depth)).collect();
        let parent = post_lines.parent.and_then(|index| posts[index].answered_as.as_ref());
        let id = post_id(topic_id, post_lines.signature, parent, &body, text);
        let mut trailers = Vec::with_capacity(post_lines.trailers.len());
        for lines in post_lines.trailers.chunk_by(|_, next| next.kind == LineKind::Continuation) {
            match lines[0].kind {
                LineKind::Trailer(Key::Status) => {
                    body.extend(lines.iter().map(|line| line.content.clone()));
                }
                _ => trailers.push(parse_trailer(source, lines)),
            }
        }
        let id = ids.claim(trailers.iter().find_map(Trailer::kept_id).map_or(id, str::to_owned));
        let answered_as = match trailers.iter().find(|trailer| trailer.is(TrailerKind::RemovedPost))
        {
            Some(removed) => {
                Signature::parse(&format!("— *{}*", removed.value.markdown()), removed.range.start)
            }
            None => post_lines.signature.cloned(),
        };
        posts.push(Post {
            answered_as,
            id,
            parent: post_lines.parent,
            depth: post_lines.depth.min(MAX_DEPTH),
            signature: post_lines.signature.cloned(),
            body: Prose::from_lines(source, &body, Dialect::Post),
            trailers,
            range: post_lines.range.clone(),
        });
    }
    posts
}

/// A post's id is a hash of what it says and whom it answers, so other posts can be added around
/// it.
fn post_id(
    topic_id: &str,
    signature: Option<&Signature>,
    parent: Option<&Signature>,
    body: &[Range<usize>],
    text: &str,
) -> String {
    let mut hashed_text = format!("{topic_id}\n");
    for signature in [signature, parent].into_iter().flatten() {
        hashed_text.extend([&signature.signed_as, "\n", &signature.time_text, "\n"]);
    }
    for line in body {
        hashed_text.extend([text[line.clone()].trim(), "\n"]);
    }
    format!("post-{:08x}", xxhash_rust::xxh3::xxh3_64(hashed_text.as_bytes()) >> 32)
}

fn parse_trailer(source: &Source, lines: &[&Line]) -> Trailer {
    let first = lines[0];
    let (typed, value) = source.text()[first.content.clone()].split_once(':').unwrap_or_default();
    let kind = TrailerKind::from_key(typed);
    let value = first.content.end - value.trim_start().len()..first.content.end;
    let continued = lines[1..].iter().map(|line| line.content.clone());
    let value: Vec<_> = std::iter::once(value).filter(|v| !v.is_empty()).chain(continued).collect();
    Trailer {
        key: kind.map_or(typed, |kind| kind.key()).to_owned(),
        kind,
        value: Prose::from_lines(source, &value, Dialect::Line),
        range: first.range.start..lines[lines.len() - 1].range.end + 1,
    }
}

struct ThreadBuilder<'a> {
    lines: &'a [Line],
    posts_found: Vec<PostLines<'a>>,
    /// The indices of the last post and of the posts that it answers, from the top down.
    ancestors: Vec<usize>,
    /// The index of the first line that belongs to no post yet.
    pending_start: usize,
    /// The least depth of any pending line that has text.
    pending_depth: Option<usize>,
    /// The least depth of any line since the last post.
    depth_since_post: usize,
}

impl<'a> ThreadBuilder<'a> {
    fn read(lines: &'a [Line]) -> Vec<PostLines<'a>> {
        let mut builder = Self {
            lines,
            posts_found: Vec::new(),
            ancestors: Vec::new(),
            pending_start: 0,
            pending_depth: None,
            depth_since_post: 0,
        };
        let mut index = 0;
        while let Some(line) = lines.get(index) {
            builder.depth_since_post = builder.depth_since_post.min(line.depth);
            index = match &line.kind {
                LineKind::Signature(signature) => builder.end_post_at_signature(index, signature),
                LineKind::Trailer(_) => builder.attach_trailers(index),
                _ => builder.keep_pending(index..index + 1),
            };
        }
        builder.add_unsigned(lines.len());
        builder.posts_found
    }

    /// Leaves `lines` for a later signature to take. Returns the next line to read.
    fn keep_pending(&mut self, lines: Range<usize>) -> usize {
        let line = &self.lines[lines.start];
        if !line.is_separator() {
            self.pending_depth = Some(self.pending_depth.map_or(line.depth, |d| d.min(line.depth)));
        }
        lines.end
    }

    /// Ends a post at the signature on line `index`. Returns the next line to read.
    fn end_post_at_signature(&mut self, index: usize, signature: &'a Signature) -> usize {
        let line = &self.lines[index];
        let depth = self.lazy_depth(index).unwrap_or(line.depth);
        let pending = &self.lines[self.pending_start..index];
        let start = index - pending.iter().rev().take_while(|line| line.depth >= depth).count();
        self.add_unsigned(start);
        self.add_post(&self.lines[start..index], depth, Some((line, signature)));
        self.resume_at(index + 1, depth)
    }

    /// If the signature on line `index` lacks the `>` of the reply that it ends, the depth of that
    /// reply.
    fn lazy_depth(&self, index: usize) -> Option<usize> {
        let above =
            self.lines[self.pending_start..index].last().filter(|line| !line.is_separator())?;
        let has_own_text = self.pending_depth.is_some_and(|depth| depth <= self.lines[index].depth);
        (!has_own_text && !self.posts_found.is_empty()).then_some(above.depth)
    }

    /// Gives the trailers that start on line `index` to an earlier post, if they stand alone
    /// after it. Returns the next line to read.
    fn attach_trailers(&mut self, index: usize) -> usize {
        let depth = self.lines[index].depth;
        let is_in_block = |line: &&Line| line.is_in_trailer() && line.depth == depth;
        let end = index + self.lines[index..].iter().take_while(is_in_block).count();
        let block = &self.lines[index..end];
        let touches_post = index == self.pending_start;
        let stands_alone =
            self.lines.get(end).is_none_or(|next| next.is_separator() || next.depth != depth);
        let owner =
            self.ancestors.iter().copied().find(|&post| self.posts_found[post].depth == depth);
        let has_pending_text = self.pending_depth.is_some_and(|pending| pending <= depth);
        let has_left_thread = self.depth_since_post < depth;
        let Some(owner) = owner.filter(|&owner| {
            let is_right_below = touches_post && owner + 1 == self.posts_found.len();
            (is_right_below || stands_alone)
                && !has_pending_text
                && !has_left_thread
                && are_trailers(block, self.posts_found[owner].has_known_trailer)
        }) else {
            return self.keep_pending(index..end);
        };
        self.add_unsigned(index);
        let is_last = owner + 1 == self.posts_found.len();
        let post_lines = &mut self.posts_found[owner];
        post_lines.trailers.extend(block);
        post_lines.has_known_trailer |= block.iter().any(is_known_trailer);
        if is_last {
            post_lines.range.end = self.lines[end - 1].range.end + 1;
        }
        self.resume_at(end, depth)
    }

    fn resume_at(&mut self, index: usize, depth: usize) -> usize {
        self.pending_start = index;
        self.pending_depth = None;
        self.depth_since_post = depth;
        index
    }

    /// Makes the pending lines before line `end` into unsigned posts, one for each run at the same
    /// depth.
    fn add_unsigned(&mut self, end: usize) {
        let pending = &self.lines[self.pending_start..end];
        for lines in pending.chunk_by(|a, b| a.depth == b.depth) {
            if !lines.iter().all(Line::is_separator) {
                self.add_post(lines, lines[0].depth, None);
            }
        }
    }

    /// Adds a post made of `lines`. Known trailers at their end become its trailers.
    fn add_post(
        &mut self,
        lines: &'a [Line],
        depth: usize,
        signed: Option<(&Line, &'a Signature)>,
    ) {
        let lines = trim_separators(lines, depth);
        let is_in_tail =
            |line: &&Line| line.depth == depth && (line.is_in_trailer() || line.is_separator());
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
        while self.ancestors.pop_if(|post| self.posts_found[*post].depth >= shown_depth).is_some() {
        }
        self.posts_found.push(PostLines {
            depth,
            parent: self.ancestors.last().copied(),
            signature: signed.map(|(_, signature)| signature),
            text,
            has_known_trailer: !trailers.is_empty(),
            trailers,
            range: start..end,
        });
        self.ancestors.push(self.posts_found.len() - 1);
    }
}

fn is_known_trailer(line: &Line) -> bool {
    matches!(line.kind, LineKind::Trailer(Key::Known(_)))
}

/// Whether the lines of `block` count as trailers. `Something-by:` does only beside a known key.
fn are_trailers(block: &[Line], beside_known: bool) -> bool {
    beside_known
        || block.iter().any(is_known_trailer)
        || block.iter().all(|line| line.kind != LineKind::Trailer(Key::Credit))
}

/// Removes the blank lines and rules at both ends of `lines`, which only separate posts.
fn trim_separators(mut lines: &[Line], depth: usize) -> &[Line] {
    let separates =
        |line: &Line| line.kind == LineKind::Blank || line.is_separator() && line.depth == depth;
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
