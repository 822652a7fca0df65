//! Gives each line of a talk page its kind and depth.
//!
//! The block structure is the Markdown parser's. It reads a copy of the page in which signatures
//! are horizontal rules of the same length: a rule ends whatever paragraph, list or table is
//! open, so nothing in one post can reach into the next.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Tag, TagEnd};

use super::Signature;
use super::trailer::Key;
use crate::markdown::{self, Callout};
use crate::source::lines_from;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Blank,
    Rule,
    Text,
    /// In a code block or a callout, where nothing is structure.
    Opaque,
    Signature(Box<Signature>),
    Trailer(Key),
    /// An indented line under a trailer.
    Continuation,
}

#[derive(Debug, Clone)]
pub(super) struct Line {
    /// Without the line end.
    pub range: Range<usize>,
    /// Without `>` marks and outer spaces.
    pub content: Range<usize>,
    /// The `>` marks that the line itself has.
    marks: usize,
    /// The blockquotes around it that could be replies.
    pub depth: usize,
    pub kind: Kind,
}

pub(super) struct Heading {
    pub range: Range<usize>,
    pub text: Range<usize>,
}

pub(super) struct Layout {
    pub lines: Vec<Line>,
    pub headings: Vec<Heading>,
    pub fences: Vec<Range<usize>>,
}

impl Layout {
    pub(super) fn of(text: &str, start: usize) -> Self {
        let mut layout =
            Self { lines: read_lines(text, start), headings: Vec::new(), fences: Vec::new() };
        let masked =
            mask_post_ends(&markdown::hide_html_blocks(&text[start..]), start, &layout.lines);
        let mut quotes = Vec::new();
        let mut opaque = Vec::new();
        // For each open block: whether the blockquotes in it can be replies.
        let mut open: Vec<bool> = Vec::new();
        for (event, range) in markdown::parser(&masked).into_offset_iter() {
            let range = start + range.start..start + range.end;
            let tag = match event {
                Event::Start(tag) => tag,
                Event::End(end) => {
                    open.pop();
                    if end == TagEnd::Heading(HeadingLevel::H2) && open.is_empty() {
                        layout.headings.push(Heading { text: heading_text(text, &range), range });
                    }
                    continue;
                }
                _ => continue,
            };
            let mut holds_replies = open.last() != Some(&false);
            match tag {
                Tag::BlockQuote(_) if holds_replies => {
                    holds_replies = layout.could_be_reply(text, &range);
                    if holds_replies { &mut quotes } else { &mut opaque }.push(range);
                }
                Tag::CodeBlock(kind) => {
                    if matches!(kind, CodeBlockKind::Fenced(_)) {
                        layout.fences.push(range.clone());
                    }
                    opaque.push(range);
                }
                _ => {}
            }
            open.push(holds_replies);
        }
        layout.settle(&quotes, &opaque);
        layout
    }

    /// The lines that end inside `range`.
    pub(super) fn lines_in(&self, range: Range<usize>) -> &[Line] {
        self.lines.get(self.line_at(range.start)..self.line_at(range.end)).unwrap_or_default()
    }

    /// A callout is no reply, and neither is a quote that opens behind a list marker.
    fn could_be_reply(&self, text: &str, quote: &Range<usize>) -> bool {
        let Some(line) = self.lines.get(self.line_at(quote.start)) else { return false };
        let after_mark = text[quote.start..line.range.end].trim_start_matches([' ', '\t']);
        let inside = after_mark.get(1..).unwrap_or_default().trim_start_matches([' ', '\t']);
        quote.start < line.content.start && Callout::parse(inside).is_none()
    }

    fn line_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.range.end < offset)
    }

    /// For each line, how many of `ranges` hold its content.
    fn coverage(&self, ranges: &[Range<usize>]) -> Vec<usize> {
        let mut steps = vec![0_isize; self.lines.len() + 1];
        for range in ranges {
            let first = self.line_at(range.start);
            let end = self.lines.partition_point(|line| line.content.start < range.end);
            steps[first] += 1;
            steps[end.max(first + 1).min(self.lines.len())] -= 1;
        }
        let totals = steps.into_iter().scan(0, |total, step| {
            *total += step;
            Some(total.unsigned_abs())
        });
        totals.collect()
    }

    fn settle(&mut self, quotes: &[Range<usize>], opaque: &[Range<usize>]) {
        let (depths, opaque) = (self.coverage(quotes), self.coverage(opaque));
        let mut trailer_above = None;
        for (index, line) in self.lines.iter_mut().enumerate() {
            line.depth = depths[index];
            let is_lazy = line.marks < line.depth;
            match line.kind {
                // A trailer is never lazily part of the quote above it.
                Kind::Trailer(_) if is_lazy => line.depth = line.marks,
                Kind::Blank if opaque[index] == 0 => line.depth = line.marks,
                _ if opaque[index] > 0 => line.kind = Kind::Opaque,
                Kind::Continuation => match trailer_above {
                    Some(depth) => line.depth = depth,
                    None => line.kind = Kind::Text,
                },
                _ if line.marks > line.depth => line.kind = Kind::Text,
                _ => {}
            }
            trailer_above = line.is_in_trailer().then_some(line.depth);
        }
    }
}

impl Line {
    pub(super) fn is_in_trailer(&self) -> bool {
        matches!(self.kind, Kind::Trailer(_) | Kind::Continuation)
    }

    /// Whether the line says nothing.
    pub(super) fn is_gap(&self) -> bool {
        matches!(self.kind, Kind::Blank | Kind::Rule)
    }

    /// The line without its first `depth` marks.
    pub(super) fn unquoted(&self, text: &str, depth: usize) -> Range<usize> {
        let marks = text[self.range.start..self.content.start].match_indices('>');
        let after = marks.take(depth).last().map_or(0, |(at, _)| at + 1);
        let start = self.range.start + after;
        let space = after > 0 && text[start..self.range.end].starts_with([' ', '\t']);
        start + usize::from(space)..self.range.end
    }
}

/// Each line with the kind that it would have outside code.
fn read_lines(text: &str, start: usize) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (start, line) in lines_from(text, start) {
        let content = line.trim_start_matches([' ', '\t', '>']);
        let prefix = &line[..line.len() - content.len()];
        let content = content.trim_end();
        let content_start = start + prefix.len();
        let marks = prefix.matches('>').count();
        let indent = match prefix.rsplit_once('>') {
            Some((_, spaces)) => spaces.strip_prefix(' ').unwrap_or(spaces),
            None => prefix,
        };
        let key = Key::of(content).filter(|_| matches!(indent, "" | " "));
        let continues =
            lines.last().is_some_and(|last| last.is_in_trailer() && last.marks == marks);
        let kind = if content.is_empty() {
            Kind::Blank
        } else if let Some(signature) = Signature::parse(content, content_start) {
            Kind::Signature(Box::new(signature))
        } else if let Some(key) = key {
            Kind::Trailer(key)
        } else if continues && !indent.is_empty() {
            Kind::Continuation
        } else if is_rule(content) {
            Kind::Rule
        } else {
            Kind::Text
        };
        let content = content_start..content_start + content.len();
        lines.push(Line { range: start..start + line.len(), content, marks, depth: 0, kind });
    }
    // `Fixes:` with nothing after it introduces prose.
    for index in 0..lines.len() {
        let is_continued = lines.get(index + 1).is_some_and(|next| next.kind == Kind::Continuation);
        let line = &mut lines[index];
        let content = &text[line.content.clone()];
        let is_bare = content.split_once(':').is_some_and(|(_, value)| value.is_empty());
        if matches!(line.kind, Kind::Trailer(_)) && is_bare && !is_continued {
            line.kind = Kind::Text;
        }
    }
    lines
}

fn is_rule(content: &str) -> bool {
    ['-', '*', '_'].into_iter().any(|mark| {
        content.chars().all(|c| c == mark || c == ' ') && content.matches(mark).count() >= 3
    })
}

/// `body`, which starts at `start`, with the lines that end posts turned into rules.
fn mask_post_ends(body: &str, start: usize, lines: &[Line]) -> String {
    let mut masked = String::with_capacity(body.len());
    let mut follows_signature = false;
    let mut follows_trailer = false;
    for line in lines {
        let (ends_post, is_underline) = match &line.kind {
            Kind::Signature(_) => (true, false),
            Kind::Trailer(_) | Kind::Continuation => (follows_signature, false),
            Kind::Blank => (follows_signature, false),
            _ => {
                let content = &body[line.content.start - start..line.content.end - start];
                (false, follows_trailer && content.bytes().all(|byte| byte == b'-'))
            }
        };
        if (ends_post || is_underline) && line.kind != Kind::Blank {
            // A continuation's indent would make it code, so the rule starts before it.
            let from = match line.kind {
                Kind::Continuation => {
                    let prefix = &body[line.range.start - start..line.content.start - start];
                    line.range.start + prefix.trim_end().len()
                }
                _ => line.content.start,
            };
            masked.push_str(&body[masked.len()..from - start]);
            masked.extend(std::iter::repeat_n('_', line.range.end - from));
        }
        follows_signature = ends_post;
        follows_trailer = line.is_in_trailer();
    }
    masked.push_str(&body[masked.len()..]);
    masked
}

/// The heading at `range` without its `##` marks or underline.
fn heading_text(text: &str, range: &Range<usize>) -> Range<usize> {
    let heading = text[range.clone()].trim_end();
    let (skipped, inside) = match heading.rsplit_once('\n') {
        Some((above_underline, _)) => (0, above_underline),
        None => {
            let inside = heading.trim_start().trim_start_matches('#');
            let unclosed = inside.trim_end_matches('#');
            let is_closed = unclosed.ends_with([' ', '\t']);
            (heading.len() - inside.len(), if is_closed { unclosed } else { inside })
        }
    };
    let start = range.start + skipped + inside.len() - inside.trim_start().len();
    start..start + inside.trim().len()
}
