//! Classifies each line of a talk page, and finds how deep a reply it is in.
//!
//! 1. [`read_lines`] gives each line the kind that its own text suggests.
//! 2. The Markdown parser finds the headings, quotes and code. It reads a copy of the page in which
//!    signatures are horizontal rules of the same length. A rule ends any open paragraph, list or
//!    table, so nothing in one post can reach into the next.
//! 3. [`PageStructure::apply_blocks`] corrects each line's kind and depth by those blocks.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Tag, TagEnd};

use super::Signature;
use super::trailer::Key;
use crate::markdown::{self, Callout};
use crate::source::lines_from;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum LineKind {
    Blank,
    Rule,
    Text,
    /// A line in a code block or a callout, where nothing is a signature, a trailer or a reply.
    Verbatim,
    Signature(Box<Signature>),
    Trailer(Key),
    /// An indented line under a trailer.
    Continuation,
}

#[derive(Debug, Clone)]
pub(super) struct Line {
    /// The line's range in the file, without its line end.
    pub range: Range<usize>,
    /// The range of the line without its `>` marks and the spaces around it.
    pub content: Range<usize>,
    /// The number of `>` marks that the line itself has.
    quote_marks: usize,
    /// The number of blockquotes around the line that could be replies.
    pub depth: usize,
    pub kind: LineKind,
}

/// An H2, which starts a topic.
pub(super) struct Heading {
    pub range: Range<usize>,
    pub text: Range<usize>,
}

/// The lines and blocks of a talk page, before they are grouped into posts.
pub(super) struct PageStructure {
    pub lines: Vec<Line>,
    pub headings: Vec<Heading>,
    /// The ranges of the fenced code blocks.
    pub fences: Vec<Range<usize>>,
}

impl PageStructure {
    pub(super) fn of(text: &str, start: usize) -> Self {
        let mut structure =
            Self { lines: read_lines(text, start), headings: Vec::new(), fences: Vec::new() };
        let masked =
            mask_post_ends(&markdown::hide_html_blocks(&text[start..]), start, &structure.lines);
        let mut quotes = Vec::new();
        let mut verbatim = Vec::new();
        // For each open block: whether the blockquotes in it can be replies.
        let mut open_blocks: Vec<bool> = Vec::new();
        for (event, range) in markdown::parser(&masked).into_offset_iter() {
            let range = start + range.start..start + range.end;
            let tag = match event {
                Event::Start(tag) => tag,
                Event::End(end) => {
                    open_blocks.pop();
                    if end == TagEnd::Heading(HeadingLevel::H2) && open_blocks.is_empty() {
                        structure
                            .headings
                            .push(Heading { text: heading_text(text, &range), range });
                    }
                    continue;
                }
                _ => continue,
            };
            let mut holds_replies = open_blocks.last() != Some(&false);
            match tag {
                Tag::BlockQuote(_) if holds_replies => {
                    holds_replies = structure.could_be_reply(text, &range);
                    if holds_replies {
                        quotes.push(range);
                    } else {
                        verbatim.push(range);
                    }
                }
                Tag::CodeBlock(kind) => {
                    if matches!(kind, CodeBlockKind::Fenced(_)) {
                        structure.fences.push(range.clone());
                    }
                    verbatim.push(range);
                }
                _ => {}
            }
            open_blocks.push(holds_replies);
        }
        structure.apply_blocks(&quotes, &verbatim);
        structure
    }

    /// The lines that end inside `range`.
    pub(super) fn lines_in(&self, range: Range<usize>) -> &[Line] {
        self.lines.get(self.line_at(range.start)..self.line_at(range.end)).unwrap_or_default()
    }

    /// Whether the blockquote at `quote` could be a reply. A callout is not, and neither is a quote
    /// that opens after a list marker.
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
    fn count_per_line(&self, ranges: &[Range<usize>]) -> Vec<usize> {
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

    /// Sets each line's depth from the `quotes` around it, and corrects the kinds that depend on
    /// context.
    fn apply_blocks(&mut self, quotes: &[Range<usize>], verbatim: &[Range<usize>]) {
        let (depths, verbatim) = (self.count_per_line(quotes), self.count_per_line(verbatim));
        let mut trailer_above = None;
        for (index, line) in self.lines.iter_mut().enumerate() {
            line.depth = depths[index];
            // In Markdown, a lazy line continues a quote without having its `>`.
            let is_lazy = line.quote_marks < line.depth;
            match line.kind {
                // A trailer is never lazily part of the quote above it.
                LineKind::Trailer(_) if is_lazy => line.depth = line.quote_marks,
                LineKind::Blank if verbatim[index] == 0 => line.depth = line.quote_marks,
                _ if verbatim[index] > 0 => line.kind = LineKind::Verbatim,
                LineKind::Continuation => match trailer_above {
                    Some(depth) => line.depth = depth,
                    None => line.kind = LineKind::Text,
                },
                _ if line.quote_marks > line.depth => line.kind = LineKind::Text,
                _ => {}
            }
            trailer_above = line.is_in_trailer().then_some(line.depth);
        }
    }
}

impl Line {
    pub(super) fn is_in_trailer(&self) -> bool {
        matches!(self.kind, LineKind::Trailer(_) | LineKind::Continuation)
    }

    /// Whether the line is blank or a horizontal rule.
    pub(super) fn is_separator(&self) -> bool {
        matches!(self.kind, LineKind::Blank | LineKind::Rule)
    }

    /// The range of the line without its first `depth` quote marks.
    pub(super) fn unquoted(&self, text: &str, depth: usize) -> Range<usize> {
        let quote_marks = text[self.range.start..self.content.start].match_indices('>');
        let after = quote_marks.take(depth).last().map_or(0, |(at, _)| at + 1);
        let start = self.range.start + after;
        let space = after > 0 && text[start..self.range.end].starts_with([' ', '\t']);
        start + usize::from(space)..self.range.end
    }
}

/// Splits the text from `start` on into lines, each with the kind that it would have outside code.
fn read_lines(text: &str, start: usize) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (start, line) in lines_from(text, start) {
        let content = line.trim_start_matches([' ', '\t', '>']);
        let prefix = &line[..line.len() - content.len()];
        let content = content.trim_end();
        let content_start = start + prefix.len();
        let quote_marks = prefix.matches('>').count();
        let indent = match prefix.rsplit_once('>') {
            Some((_, spaces)) => spaces.strip_prefix(' ').unwrap_or(spaces),
            None => prefix,
        };
        let key = Key::of(content).filter(|_| matches!(indent, "" | " "));
        let continues = lines
            .last()
            .is_some_and(|last| last.is_in_trailer() && last.quote_marks == quote_marks);
        let kind = if content.is_empty() {
            LineKind::Blank
        } else if let Some(signature) = Signature::parse(content, content_start) {
            LineKind::Signature(Box::new(signature))
        } else if let Some(key) = key {
            LineKind::Trailer(key)
        } else if continues && !indent.is_empty() {
            LineKind::Continuation
        } else if is_rule(content) {
            LineKind::Rule
        } else {
            LineKind::Text
        };
        let content = content_start..content_start + content.len();
        lines.push(Line { range: start..start + line.len(), content, quote_marks, depth: 0, kind });
    }
    // `Fixes:` with nothing after it introduces prose.
    for index in 0..lines.len() {
        let is_continued =
            lines.get(index + 1).is_some_and(|next| next.kind == LineKind::Continuation);
        let line = &mut lines[index];
        let content = &text[line.content.clone()];
        let is_bare = content.split_once(':').is_some_and(|(_, value)| value.is_empty());
        if matches!(line.kind, LineKind::Trailer(_)) && is_bare && !is_continued {
            line.kind = LineKind::Text;
        }
    }
    lines
}

fn is_rule(content: &str) -> bool {
    ['-', '*', '_'].into_iter().any(|mark| {
        content.chars().all(|c| c == mark || c == ' ') && content.matches(mark).count() >= 3
    })
}

/// Copies `body`, which starts at offset `start` of the file, with each line that ends a post
/// replaced by a horizontal rule.
fn mask_post_ends(body: &str, start: usize, lines: &[Line]) -> String {
    let mut masked = String::with_capacity(body.len());
    let mut follows_signature = false;
    let mut follows_trailer = false;
    for line in lines {
        let (ends_post, is_underline) = match &line.kind {
            LineKind::Signature(_) => (true, false),
            LineKind::Trailer(_) | LineKind::Continuation => (follows_signature, false),
            LineKind::Blank => (follows_signature, false),
            _ => {
                let content = &body[line.content.start - start..line.content.end - start];
                (false, follows_trailer && content.bytes().all(|byte| byte == b'-'))
            }
        };
        if (ends_post || is_underline) && line.kind != LineKind::Blank {
            // A continuation's indent would make it code, so the rule starts before it.
            let from = match line.kind {
                LineKind::Continuation => {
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

/// The range of a heading's text, without its `##` marks or its underline.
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
