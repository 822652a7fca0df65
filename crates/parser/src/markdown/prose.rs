//! Defines [`Prose`], a piece of Markdown that is parsed and rendered on its own, and that knows
//! its place in its file.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use pulldown_cmark::{Event, TagEnd};

use super::events::{self, Dialect, MAX_NESTING, Spanned};
use super::outline::{self, Outline};
use crate::{Code, Diagnostic, Source};

/// Opens the callout that stands in for a generated API reference.
pub(crate) const GENERATED_MARKER: &str = "[!autodoc]";

/// An article's text, a post, a subject or a trailer's value.
#[derive(Debug)]
pub struct Prose {
    text: Arc<str>,
    range: Range<usize>,
    /// Maps the Markdown to the file. Each pair is an offset in the Markdown and the offset in the
    /// file that it came from, and holds up to the next pair.
    origins: Vec<(usize, usize)>,
    dialect: Dialect,
    /// Made when it is first needed, since a command about discussions needs that of few texts.
    outline: OnceLock<Box<Outline>>,
}

impl Prose {
    /// Parses the text at `range` of `source`.
    pub fn slice(
        source: &Source,
        range: Range<usize>,
        dialect: Dialect,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let prose = Self::at(source, range, dialect);
        prose.check(source, diagnostics);
        prose
    }

    /// The text at `range` of `source`.
    pub(crate) fn at(source: &Source, range: Range<usize>, dialect: Dialect) -> Self {
        let origins = vec![(0, range.start)];
        Self { text: source.shared_text(), range, origins, dialect, outline: OnceLock::new() }
    }

    /// The `lines` of `source`, joined, without the text between them.
    pub(crate) fn from_lines(source: &Source, lines: &[Range<usize>], dialect: Dialect) -> Self {
        if lines.windows(2).all(|pair| pair[0].end + 1 == pair[1].start) {
            let range = lines.first().zip(lines.last()).map_or(0..0, |(a, z)| a.start..z.end);
            return Self::at(source, range, dialect);
        }
        let mut text = String::new();
        let mut origins = Vec::with_capacity(lines.len());
        for line in lines {
            if !origins.is_empty() {
                text.push(if dialect == Dialect::Line { ' ' } else { '\n' });
            }
            origins.push((text.len(), line.start));
            text.push_str(&source.text()[line.clone()]);
        }
        Self::rewritten(&text, origins, dialect)
    }

    /// A `text` that was made from a file. `origins` maps offsets in the one to the other.
    pub(crate) fn rewritten(text: &str, origins: Vec<(usize, usize)>, dialect: Dialect) -> Self {
        let range = 0..text.len();
        Self { text: text.into(), range, origins, dialect, outline: OnceLock::new() }
    }

    /// The Markdown, without the `>` marks that made it a reply.
    pub fn markdown(&self) -> &str {
        &self.text[self.range.clone()]
    }

    /// What kind of text this is.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// What the rest of the wiki needs to know about this text.
    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| self.outline_of(&events::events(self.markdown(), self.dialect)))
    }

    /// The [`Outline::mentions`]. A text that can have none is not parsed for them.
    #[doc(hidden)]
    pub fn mentions(&self) -> &[String] {
        // An `@` may also be written as an entity.
        let may_have_any = || memchr::memchr2(b'@', b'&', self.markdown().as_bytes()).is_some();
        if self.outline.get().is_some() || may_have_any() { &self.outline().mentions } else { &[] }
    }

    /// Whether a generated API reference, for which this text has a notice, would have had `anchor`.
    #[doc(hidden)]
    pub fn would_generate(&self, anchor: &str) -> bool {
        let is_member =
            |module: &String| anchor.strip_prefix(module).is_some_and(|rest| rest.starts_with('.'));
        self.outline().html_anchors.iter().any(is_member)
            && self.markdown().contains(GENERATED_MARKER)
    }

    /// The parsed text. Ranges refer to [`Self::markdown`].
    pub fn events(&self) -> Vec<Spanned<'_>> {
        let events = events::events(self.markdown(), self.dialect);
        if find_excess_nesting(&events).is_none() {
            return events;
        }
        vec![(Event::Text(self.markdown().into()), 0..self.range.len())]
    }

    /// Where a range of [`Self::markdown`] stands in the file.
    pub fn file_range(&self, range: Range<usize>) -> Range<usize> {
        let in_file = |offset: usize| {
            let passed = self.origins.partition_point(|&(start, _)| start <= offset);
            let Some(&(start, origin)) = self.origins[..passed].last() else { return offset };
            // A rewritten line may be longer than its original, so the offset stops at that line's
            // end.
            let end = self
                .origins
                .get(passed)
                .map_or(usize::MAX, |&(_, next)| next.saturating_sub(1).max(origin));
            end.min(origin + offset - start)
        };
        in_file(range.start)..in_file(range.end)
    }

    /// Parses the text, which is from `source`, to report its problems and to make its outline.
    pub(crate) fn check(&self, source: &Source, diagnostics: &mut Vec<Diagnostic>) {
        let events = events::events(self.markdown(), self.dialect);
        self.outline.get_or_init(|| self.outline_of(&events));
        if let Some(range) = find_excess_nesting(&events) {
            diagnostics.push(source.diagnostic(
                Code::Limit,
                self.file_range(range),
                format!("this is nested deeper than the limit of {MAX_NESTING} levels"),
                "flatten the lists, quotes or emphasis",
            ));
            return;
        }
        diagnostics.extend(extra_cells(&events, self.markdown()).map(|range| {
            source.diagnostic(
                Code::ExtraCells,
                self.file_range(range),
                "this row has more cells than the table's header, and the rest are not shown",
                "write `\\|` for a pipe inside a cell, or add a column",
            )
        }));
    }

    fn outline_of(&self, events: &[Spanned<'_>]) -> Box<Outline> {
        Box::new(match find_excess_nesting(events) {
            None => outline::scan(events, self.markdown(), self.dialect),
            Some(_) => Outline::default(),
        })
    }
}

/// The range of the first element that is nested deeper than [`MAX_NESTING`].
fn find_excess_nesting(events: &[Spanned<'_>]) -> Option<Range<usize>> {
    let mut depth = 0;
    let deepest = events.iter().find(|(event, _)| {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
        depth > MAX_NESTING
    });
    deepest.map(|(_, range)| range.clone())
}

/// The ranges of what table rows hold past their last cell, which GFM drops.
fn extra_cells<'a>(
    events: &'a [Spanned<'_>],
    markdown: &'a str,
) -> impl Iterator<Item = Range<usize>> + 'a {
    let ends_row = |pair: &&[Spanned<'_>]| matches!(pair[1].0, Event::End(TagEnd::TableRow));
    events.windows(2).filter(ends_row).filter_map(|pair| {
        let rest = pair[0].1.end..pair[1].1.end;
        markdown
            .get(rest.clone())?
            .contains(|c: char| c != '|' && !c.is_whitespace())
            .then_some(rest)
    })
}
