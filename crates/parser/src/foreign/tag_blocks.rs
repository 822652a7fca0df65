//! Translates a component, a shortcode or a Liquid tag that starts a line, with its body.
//!
//! 1. [`Meaning::of`] says what its name means.
//! 2. [`Translator::tag_body`] finds the lines down to its closing tag.
//! 3. [`Translator::write`] writes the block that they mean.
//!
//! A tag that this rule does not take is left to [`super::templating`].

use std::ops::Range;

use super::Translator;
use super::line::{Line, without_common_indent};
use super::meanings::TagBlock;
use super::rules::{BlockMatch, BlockPosition, BlockRule, Trigger};
use super::tag::{Tag, TagSyntax};
use super::vocabulary::Meaning;

pub(super) const TAG_BLOCK: BlockRule = BlockRule {
    triggers: &[Trigger::Text("{%"), Trigger::Text("{{"), Trigger::Text("</Tab")],
    apply: |translator, at| translator.tag_block(at),
};

/// How many lines of a tag are read to learn whether it closes itself.
const MAX_TAG_LINES: usize = 64;

impl Translator<'_> {
    fn tag_block(&mut self, at: &BlockPosition<'_>) -> BlockMatch {
        let lines = at.lines;
        if self.is_in_liquid_raw || !lines[0].content().starts_with(['{', '<']) {
            return None;
        }
        let (opening, opening_length) = self.join_multiline_tag(lines);
        let tag = Tag::at(opening.content()).filter(|tag| !tag.is_closing)?;
        let partial = self.partial_path(tag.name);
        let meaning = if partial.is_some() { Meaning::Layout } else { Meaning::of(&tag) };
        let after_tag = opening.trimmed().after(tag.length).trimmed();
        let is_alone = after_tag.is_blank();
        let is_in_sentence = !is_alone || at.is_in_paragraph && tag.is_self_closing;
        if !self.may_be_block(&tag, meaning) || meaning.may_be_inline() && is_in_sentence {
            return None;
        }

        let closed = match tag.is_self_closing {
            true => None,
            false => self.tag_body(&tag, after_tag, &lines[opening_length..]),
        };
        // A shortcode needs no closing tag.
        let is_whole = tag.is_self_closing
            || tag.syntax == TagSyntax::Hugo
                && matches!(meaning, Meaning::Card | Meaning::Badge | Meaning::Youtube);
        let (body, body_length) = closed.or((is_whole && is_alone).then_some((Vec::new(), 0)))?;

        // An argument that is code needs the line breaks that joining took out.
        let typed = without_common_indent(&lines[..opening_length]);
        let typed = Vec::from_iter(typed.into_iter().map(|line| line.text)).join("\n");
        let arguments =
            self.arguments(&opening, Tag::at(typed.trim_start()).as_ref().unwrap_or(&tag));
        let depth = at.inner_depth;
        let block = match partial {
            Some(path) => {
                [self.partial(&opening, &path, arguments, depth), self.blocks(&body, depth)]
                    .concat()
            }
            None => self
                .write(meaning, TagBlock { opening: &opening, tag: &tag, arguments, body, depth }),
        };
        let margin = (meaning != Meaning::Comment).then(|| opening.with_text(""));
        let block = margin.clone().into_iter().chain(block).chain(margin);
        Some((block.collect(), opening_length + body_length))
    }

    /// The first shortcode or Liquid block that opens in the `range` of `lines` and closes below it: the
    /// index of its first line, and that of the line after its last.
    pub(super) fn shortcode_reaching_past(
        &mut self,
        lines: &[Line],
        range: Range<usize>,
    ) -> Option<(usize, usize)> {
        let mut index = range.start;
        while index < range.end {
            let line = &lines[index];
            let opening =
                line.content().starts_with('{').then(|| Tag::at(line.content())).flatten();
            let opening =
                opening.filter(|tag| !tag.is_closing && Meaning::of(tag) != Meaning::Unknown);
            let body = opening.and_then(|tag| {
                self.tag_body(&tag, line.trimmed().after(tag.length), &lines[index + 1..])
            });
            let end = index + 1 + body.map_or(0, |(_, line_count)| line_count);
            if end > range.end {
                return Some((index, end));
            }
            index = end;
        }
        None
    }

    /// Whether this page's dialect gives `tag` its `meaning`.
    fn may_be_block(&self, tag: &Tag<'_>, meaning: Meaning) -> bool {
        match (tag.syntax, meaning) {
            (TagSyntax::Element, _) if !tag.is_component() => false,
            (TagSyntax::Element, _) if self.has_components() => meaning != Meaning::Icon,
            (TagSyntax::Element, _) => {
                matches!(tag.name, "Tabs" | "Tab" | "TabItem") && !tag.is_self_closing
            }
            // Most Liquid tags are loops and conditions, which cannot be shown as their bodies.
            (TagSyntax::Liquid, Meaning::Unknown) => false,
            (TagSyntax::Hugo, Meaning::Unknown) => {
                self.capabilities.preprocesses_pages && !tag.is_self_closing
            }
            _ => true,
        }
    }

    /// The text between `tag` and its closing tag, and how many of the lines `below` that takes.
    /// `after_tag` is the rest of the opening tag's own line.
    fn tag_body(&mut self, tag: &Tag<'_>, after_tag: Line, below: &[Line]) -> BlockMatch {
        let is_same_pair = |other: &Tag<'_>| {
            other.name == tag.name && other.syntax == tag.syntax && !other.is_self_closing
        };
        let closing_tag_start = |line: &Line| {
            let (start, other) = Tag::ending(line.content())?;
            (other.is_closing && is_same_pair(&other)).then_some(start)
        };
        let opens_another = |lines: &[Line]| {
            let first = lines[0].content();
            if let Some(other) = Tag::at(first) {
                return !other.is_closing && is_same_pair(&other);
            }
            // An element's attributes may go on in later lines.
            let after_name = first.strip_prefix('<').and_then(|rest| rest.strip_prefix(tag.name));
            let mut rest = lines.iter().skip(1).take(MAX_TAG_LINES).map(Line::content);
            after_name.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
                && !rest.find(|line| line.ends_with('>')).is_some_and(|last| last.ends_with("/>"))
        };
        // A pair that stands in a sentence, and ends its line, closes no block.
        let opening_mark = format!("<{}", tag.name);
        let opens_in_sentence = |line: &Line| {
            let start = line.text.rfind(&opening_mark);
            start
                .and_then(|start| Tag::at(&line.text[start..]))
                .is_some_and(|tag| is_same_pair(&tag))
        };

        let mut body = Vec::new();
        let (mut last, line_count) = if closing_tag_start(&after_tag).is_some() {
            (after_tag, 0)
        } else {
            let closing_line = self.find_closing_line(below, |lines| {
                let closes = closing_tag_start(&lines[0]).is_some();
                let opens = opens_another(lines) || closes && opens_in_sentence(&lines[0]);
                isize::from(opens) - isize::from(closes)
            })?;
            body.extend((!after_tag.is_blank()).then_some(after_tag));
            body.extend(without_common_indent(&below[..closing_line]));
            (below[closing_line].trimmed(), closing_line + 1)
        };
        last.text.truncate(closing_tag_start(&last)?);
        body.extend((!last.is_blank()).then_some(last));
        Some((body, line_count))
    }
}
