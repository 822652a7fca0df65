//! Reduces a text's events to an [`Outline`], which is what the index keeps: the plain text, the
//! anchors and the links.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::html::{self, Fragment};
use super::{
    Callout, ComponentCall, Dialect, Link, Mark, Spanned, block_names, formulas, is_callout_name,
    is_plain_id, marks, mentions,
};
use crate::slug::UniqueIds;
use crate::source::has_mark;

/// The words, anchors and links of a text.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outline {
    /// The text without markup, one block to a line.
    pub text: String,
    /// The first paragraph's place in [`Self::text`].
    pub lead: Range<usize>,
    /// An article's headings. Those in a post have no anchors, and are not listed.
    pub headings: Vec<Heading>,
    /// Whether the first heading is an H1 with nothing before it.
    pub opens_with_title: bool,
    /// Blocks named with `^name`.
    pub blocks: Vec<Block>,
    /// Anchors set in raw HTML.
    pub html_anchors: Vec<String>,
    /// Links that stay inside the wiki.
    pub links: Vec<Link>,
    /// Who is named by `@name` in talk, outside code.
    pub mentions: Vec<String>,
}

/// A heading of an article.
#[derive(Debug)]
#[non_exhaustive]
pub struct Heading {
    /// The heading's level, from 1 to 6.
    pub level: u8,
    /// Its anchor, unique in the article.
    pub id: String,
    /// Its place in [`Outline::text`].
    pub text: Range<usize>,
    /// Its place in the Markdown.
    pub range: Range<usize>,
    /// Whether it stands in a quote or a callout, and so opens no section of the article.
    pub is_quoted: bool,
}

/// A block that links can point at with `#^name`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Block {
    /// The name, in lower case.
    pub name: String,
    /// The block's place in the Markdown.
    pub range: Range<usize>,
}

impl Outline {
    /// The text of a heading.
    pub fn heading_text(&self, heading: &Heading) -> &str {
        self.text[heading.text.clone()].trim()
    }
}

pub(super) fn scan(events: &[Spanned<'_>], markdown: &str, dialect: Dialect) -> Outline {
    let mut builder = OutlineBuilder {
        outline: Outline { text: String::with_capacity(markdown.len() + 1), ..Outline::default() },
        ids: UniqueIds::numbering_repeats_from(1),
        markdown,
        is_article: dialect == Dialect::Article,
        depth: 0,
        block_start: 0,
        open_image: None,
        is_in_code: false,
        explicit_id: None,
        open_quotes: Vec::new(),
        is_in_heading: dialect == Dialect::Line,
        link_text: None,
    };
    let block_names_found = if builder.is_article && has_mark(markdown, "^") {
        block_names(events)
    } else {
        Vec::new()
    };
    let mut names = block_names_found.iter().peekable();
    let marks = marks(events);
    let mut later_marks = marks.as_slice();
    for (index, (event, range)) in events.iter().enumerate() {
        let event_marks;
        (event_marks, later_marks) =
            later_marks.split_at(later_marks.partition_point(|mark| mark.event == index));
        while names.next_if(|name| name.events.end <= index).is_some() {}
        match (event, names.peek().filter(|name| name.events.contains(&index))) {
            (Event::Text(_), Some(name)) => {
                builder.add_text(&without_marks(event_marks, &name.rest))
            }
            (Event::SoftBreak, _) if splits_word(&builder.outline.text, events.get(index + 1)) => {}
            _ => builder.add_event(event, range, event_marks),
        }
    }
    let mut outline = builder.outline;
    outline.blocks.extend(
        block_names_found.into_iter().map(|name| Block { name: name.name, range: name.block }),
    );
    let end = outline.text.trim_end().len().max(outline.lead.end);
    // A copy gives back the spare capacity, which an allocator may keep when asked to shrink.
    outline.text = [&outline.text[..end], "\n"].concat();
    outline.links.shrink_to_fit();
    outline
}

struct OutlineBuilder<'a> {
    outline: Outline,
    ids: UniqueIds,
    markdown: &'a str,
    is_article: bool,
    depth: usize,
    /// Where the open paragraph or heading starts in the outline's text.
    block_start: usize,
    /// The depth of the open image, whose description is no part of the prose.
    open_image: Option<usize>,
    is_in_code: bool,
    /// The id that the open heading was given with `{#id}`.
    explicit_id: Option<String>,
    /// Whether this is a heading or a subject, whose text must stay as typed because its anchor is
    /// made from it.
    is_in_heading: bool,
    /// The text to use for the open link in place of its own, such as `Page › Heading`.
    link_text: Option<String>,
    /// For each open blockquote, whether it is a quote or a callout, and not another component.
    open_quotes: Vec<bool>,
}

impl OutlineBuilder<'_> {
    fn add_event(&mut self, event: &Event<'_>, range: &Range<usize>, marks: &[Mark]) {
        match event {
            Event::Start(tag) => self.start(tag, range),
            Event::End(tag) => self.end(*tag, range),
            _ if self.open_image.is_some() => {}
            Event::Text(_) if self.link_text.is_some() => {
                self.outline.text.extend(self.link_text.replace(String::new()))
            }
            Event::Text(text) => self.add_text(&without_marks(marks, text)),
            // A heading's anchor is made from what was typed.
            Event::InlineMath(text) | Event::DisplayMath(text) if !self.is_in_heading => {
                self.outline.text.push_str(&formulas::to_plain_text(text));
            }
            Event::Code(text) | Event::InlineMath(text) | Event::DisplayMath(text) => {
                self.outline.text.push_str(text);
            }
            Event::Html(html) | Event::InlineHtml(html) => self.add_html(html, range),
            Event::SoftBreak | Event::HardBreak => self.outline.text.push(' '),
            _ => {}
        }
    }

    fn start(&mut self, tag: &Tag<'_>, range: &Range<usize>) {
        self.depth += 1;
        self.is_in_code = matches!(tag, Tag::CodeBlock(_));
        match tag {
            Tag::Paragraph | Tag::Heading { .. } | Tag::Item | Tag::CodeBlock(_) => {
                self.break_line();
                (self.block_start, self.explicit_id) = (self.outline.text.len(), None);
            }
            Tag::BlockQuote(_) => self.open_quotes.push(true),
            Tag::FootnoteDefinition(label) if label.starts_with('^') => self.outline.text.push(' '),
            Tag::Image { .. } => self.open_image = self.open_image.or(Some(self.depth)),
            _ => {}
        }
        self.is_in_heading |= matches!(tag, Tag::Heading { .. });
        if let Some(link) = Link::of(tag, range, self.markdown) {
            let is_bare =
                link.is_wikilink && link.label.is_none() && !link.is_embed && !self.is_in_heading;
            self.link_text = (is_bare && link.target.contains('#')).then(|| link.shown_target());
            self.add_link(link);
        }
    }

    fn end(&mut self, tag: TagEnd, range: &Range<usize>) {
        self.open_image.take_if(|depth| *depth == self.depth);
        (self.depth, self.is_in_code) = (self.depth - 1, false);
        self.link_text = None;
        self.is_in_heading &= !matches!(tag, TagEnd::Heading(_));
        let outline = &mut self.outline;
        let block = self.block_start..outline.text.len();
        match tag {
            TagEnd::Heading(level) if self.is_article => {
                let level = level as u8;
                if outline.headings.is_empty() && level == 1 && self.depth == 0 {
                    outline.opens_with_title = outline.text[..block.start].trim().is_empty();
                }
                let text = &outline.text[block.clone()];
                let id = self
                    .explicit_id
                    .take()
                    .unwrap_or_else(|| self.ids.claim_anchor(text, "section"));
                let text = block.start..block.start + text.trim_end().len();
                // An empty heading may stand past the trimmed end of the text.
                let text = if text.is_empty() { 0..0 } else { text };
                outline.headings.push(Heading {
                    level,
                    id,
                    text,
                    range: range.clone(),
                    is_quoted: self.open_quotes.contains(&true),
                });
            }
            TagEnd::Paragraph if outline.lead.is_empty() && self.depth == 0 => {
                outline.lead =
                    if outline.text[block.clone()].trim().is_empty() { 0..0 } else { block };
            }
            TagEnd::BlockQuote(_) => drop(self.open_quotes.pop()),
            TagEnd::TableCell => outline.text.push(' '),
            _ => {}
        }
        if matches!(
            tag,
            TagEnd::Paragraph
                | TagEnd::Heading(_)
                | TagEnd::Item
                | TagEnd::CodeBlock
                | TagEnd::HtmlBlock
                | TagEnd::TableHead
                | TagEnd::TableRow
        ) {
            self.break_line();
        }
    }

    fn add_text(&mut self, mut text: &str) {
        let opens_block = self.outline.text.len() == self.block_start;
        if let Some(callout) = Callout::parse(text).filter(|_| opens_block && self.depth > 1) {
            text = callout.rest;
            if ComponentCall::of(&callout).is_some()
                && let Some(is_quote) = self.open_quotes.last_mut()
            {
                *is_quote = is_callout_name(callout.kind);
            }
        }
        if !self.is_article && !self.is_in_code {
            self.outline.mentions.extend(mentions(text).map(|name| text[name][1..].to_owned()));
        }
        self.outline.text.push_str(text);
    }

    fn add_html(&mut self, html: &str, range: &Range<usize>) {
        let explicit_id = html.strip_prefix("<!--#").and_then(|rest| rest.strip_suffix("-->"));
        self.explicit_id =
            explicit_id.filter(|id| is_plain_id(id)).map(str::to_owned).or(self.explicit_id.take());
        let fragment = Fragment::parse(html);
        // Neighbouring elements, such as badges and keys, are separated only by their styles.
        let follows_end_tag = ["</span>", "</kbd>", "</a>", "</code>"].iter().any(|end| {
            self.markdown.get(..range.start).is_some_and(|before| before.ends_with(end))
        });
        if follows_end_tag
            && !self.is_in_heading
            && fragment.text.is_empty()
            && !html.starts_with("</")
        {
            self.outline.text.push(' ');
        }
        for tag in &fragment.tags {
            for (name, value) in &tag.attributes {
                if tag.holds_anchor(name) {
                    self.outline.html_anchors.push(value.clone());
                } else if html::Tag::holds_address(name) {
                    let start = range.end.min(range.start + tag.range.start);
                    let place = start..range.end.min(start + tag.range.len());
                    for address in html::addresses(name, value) {
                        self.add_link(Link::to_address(
                            &value[address],
                            name != "href",
                            place.clone(),
                        ));
                    }
                }
            }
        }
        // A space would become part of a heading's anchor.
        let trims_text = self.is_in_heading && fragment.tags.iter().all(|tag| tag.name != "br");
        self.outline.text.push_str(if trims_text { fragment.text.trim() } else { &fragment.text });
    }

    fn add_link(&mut self, link: Link) {
        if !link.is_external() && !link.target.is_empty() {
            self.outline.links.push(Link { text_offset: self.outline.text.len(), ..link });
        }
    }

    fn break_line(&mut self) {
        let text = &mut self.outline.text;
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
    }
}

/// Whether a line break falls inside Chinese or Japanese text, where it does not stand for a space.
fn splits_word(before: &str, next: Option<&Spanned<'_>>) -> bool {
    let is_unspaced = |c| matches!(c, '\u{3000}'..='\u{9FFF}' | '\u{FF00}'..='\u{FF9F}');
    before.ends_with(is_unspaced)
        && matches!(next, Some((Event::Text(text), _)) if text.starts_with(is_unspaced))
}

/// Removes the `==` of `marks` from `text`.
fn without_marks<'a>(marks: &[Mark], text: &'a str) -> Cow<'a, str> {
    if marks.is_empty() {
        return text.into();
    }
    let starts = std::iter::once(0).chain(marks.iter().map(|mark| mark.offset + "==".len()));
    let ends = marks.iter().map(|mark| mark.offset).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| &text[start..end]).collect::<String>().into()
}
