//! What the index keeps of a text: its words, its anchors and its links.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::html::{self, Fragment};
use super::{Callout, Dialect, Mark, Spanned, block_id, has_scheme, is_plain_id, marks, mentions};
use crate::slug::UniqueIds;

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
    /// From 1 to 6.
    pub level: u8,
    /// Its anchor, unique in the article.
    pub id: String,
    /// Its place in [`Outline::text`].
    pub text: Range<usize>,
    /// Its place in the Markdown.
    pub range: Range<usize>,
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

/// A link, image or embed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The address or page name, with any `#fragment`.
    pub target: String,
    /// What follows the pipe in `[[target|label]]`.
    pub label: Option<String>,
    /// Whether it is written in double brackets.
    pub is_wikilink: bool,
    /// Whether it shows its target in place.
    pub is_embed: bool,
    /// Whether a web address in parentheses comes next, after a space.
    pub is_followed_by_url: bool,
    /// Its place in the Markdown.
    pub range: Range<usize>,
    /// Where its text starts in [`Outline::text`].
    pub text_offset: usize,
}

impl Link {
    /// The link that `tag` opens, if it opens one. `range` is the tag's place in `markdown`.
    pub fn of(tag: &Tag<'_>, range: &Range<usize>, markdown: &str) -> Option<Self> {
        let (Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) = tag
        else {
            return None;
        };
        let is_embed = matches!(tag, Tag::Image { .. });
        let mut link = Self::to_address(dest_url, is_embed, range.clone());
        match link_type {
            LinkType::Email => link.target.insert_str(0, "mailto:"),
            LinkType::WikiLink { .. } => {
                let written = markdown.get(range.clone()).unwrap_or_default();
                let inside = written.strip_suffix("]]").unwrap_or(written);
                let target = dest_url.split('|').next().unwrap_or_default();
                link.target = target.trim_end_matches('\\').trim().to_owned();
                link.label = inside.split_once('|').map(|(_, label)| label.trim().to_owned());
                // `[[label|https://…]]` is how a GitHub wiki links to the outside.
                if let Some(url) =
                    link.label.as_mut().filter(|label| label.contains("://") && has_scheme(label))
                    && !link.target.contains("://")
                {
                    std::mem::swap(url, &mut link.target);
                }
                link.is_wikilink = true;
                link.is_followed_by_url =
                    markdown.get(range.end..).is_some_and(|after| after.starts_with(" (http"));
            }
            _ => {}
        }
        Some(link)
    }

    /// An ordinary link to `address`.
    pub fn to_address(address: &str, is_embed: bool, range: Range<usize>) -> Self {
        let target = address.trim().to_owned();
        Self {
            target,
            label: None,
            is_wikilink: false,
            is_embed,
            is_followed_by_url: false,
            range,
            text_offset: 0,
        }
    }

    /// Whether the link leaves the wiki. `[[Note: tides]]` names a page, not a scheme.
    pub fn is_external(&self) -> bool {
        let is_url = self.target.contains("://") || self.target.starts_with("mailto:");
        has_scheme(&self.target) && (is_url || !self.is_wikilink)
    }
}

impl Outline {
    /// The text of a heading.
    pub fn heading_text(&self, heading: &Heading) -> &str {
        self.text[heading.text.clone()].trim()
    }
}

pub(super) fn scan(events: &[Spanned<'_>], markdown: &str, dialect: Dialect) -> Outline {
    let mut scanner = Scanner {
        outline: Outline { text: String::with_capacity(markdown.len() + 1), ..Outline::default() },
        ids: UniqueIds::numbering_repeats_from(1),
        markdown,
        is_article: dialect == Dialect::Article,
        depth: 0,
        block_start: 0,
        open_image: None,
        is_in_code: false,
        own_id: None,
        previous_block: 0..0,
    };
    let marks = marks(events);
    let mut later = marks.as_slice();
    for (index, (event, range)) in events.iter().enumerate() {
        let own;
        (own, later) = later.split_at(later.partition_point(|mark| mark.event == index));
        scanner.read(event, range, own, events.get(index + 1));
    }
    let mut outline = scanner.outline;
    outline.text.truncate(outline.text.trim_end().len().max(outline.lead.end));
    outline.text.push('\n');
    outline.links.shrink_to_fit();
    outline
}

struct Scanner<'a> {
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
    /// The anchor that the open heading has given itself.
    own_id: Option<String>,
    /// The last finished top-level block.
    previous_block: Range<usize>,
}

impl Scanner<'_> {
    fn read(
        &mut self,
        event: &Event<'_>,
        range: &Range<usize>,
        marks: &[Mark],
        next: Option<&Spanned<'_>>,
    ) {
        match event {
            Event::Start(tag) => self.start(tag, range),
            Event::End(tag) => self.end(*tag, range),
            _ if self.open_image.is_some() => {}
            Event::Text(text) => self.text(&without(marks, text), next),
            Event::Code(text) | Event::InlineMath(text) | Event::DisplayMath(text) => {
                self.outline.text.push_str(text);
            }
            Event::Html(html) | Event::InlineHtml(html) => self.html(html, range),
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
                (self.block_start, self.own_id) = (self.outline.text.len(), None);
            }
            Tag::Image { .. } => self.open_image = self.open_image.or(Some(self.depth)),
            _ => {}
        }
        if let Some(link) = Link::of(tag, range, self.markdown) {
            self.link(link);
        }
    }

    fn end(&mut self, tag: TagEnd, range: &Range<usize>) {
        self.open_image.take_if(|depth| *depth == self.depth);
        (self.depth, self.is_in_code) = (self.depth - 1, false);
        let outline = &mut self.outline;
        let block = self.block_start..outline.text.len();
        match tag {
            TagEnd::Heading(level) if self.is_article => {
                let level = level as u8;
                if outline.headings.is_empty() && level == 1 && self.depth == 0 {
                    outline.opens_with_title = outline.text[..block.start].trim().is_empty();
                }
                let text = &outline.text[block.clone()];
                let id =
                    self.own_id.take().unwrap_or_else(|| self.ids.claim_anchor(text, "section"));
                let text = block.start..block.start + text.trim_end().len();
                // An empty heading may stand past the trimmed end of the text.
                let text = if text.is_empty() { 0..0 } else { text };
                outline.headings.push(Heading { level, id, text, range: range.clone() });
            }
            TagEnd::Paragraph if outline.lead.is_empty() && self.depth == 0 => {
                outline.lead =
                    if outline.text[block.clone()].trim().is_empty() { 0..0 } else { block };
            }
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
        if self.depth == 0 {
            self.previous_block = range.clone();
        }
    }

    fn text(&mut self, mut text: &str, next: Option<&Spanned<'_>>) {
        let opens_block = self.outline.text.len() == self.block_start;
        if let Some(callout) = Callout::parse(text).filter(|_| opens_block && self.depth > 1) {
            text = callout.rest;
        }
        if let Some((Event::End(TagEnd::Paragraph | TagEnd::Item), block)) = next
            && let Some((before, name)) = block_id(text).filter(|_| self.is_article)
        {
            // Alone in a paragraph, the name is that of the table, list or quote above it.
            let stands_alone = opens_block && before.is_empty() && self.depth == 1;
            let range = if stands_alone { &self.previous_block } else { block }.clone();
            self.outline.blocks.push(Block { name: name.to_lowercase(), range });
            text = before;
        }
        if !self.is_article && !self.is_in_code {
            self.outline.mentions.extend(mentions(text).map(|name| text[name][1..].to_owned()));
        }
        self.outline.text.push_str(text);
    }

    fn html(&mut self, html: &str, range: &Range<usize>) {
        let own_id = html.strip_prefix("<!--#").and_then(|rest| rest.strip_suffix("-->"));
        self.own_id = own_id.filter(|id| is_plain_id(id)).map(str::to_owned).or(self.own_id.take());
        let fragment = Fragment::parse(html);
        for tag in &fragment.tags {
            for (name, value) in &tag.attributes {
                if tag.holds_anchor(name) {
                    self.outline.html_anchors.push(value.clone());
                } else if html::Tag::holds_address(name) {
                    let start = range.end.min(range.start + tag.range.start);
                    let place = start..range.end.min(start + tag.range.len());
                    for address in html::addresses(name, value) {
                        self.link(Link::to_address(&value[address], name != "href", place.clone()));
                    }
                }
            }
            if tag.name == "br" {
                self.outline.text.push(' ');
            }
        }
        self.outline.text.push_str(&fragment.text);
    }

    fn link(&mut self, link: Link) {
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

fn without<'a>(marks: &[Mark], text: &'a str) -> Cow<'a, str> {
    if marks.is_empty() {
        return text.into();
    }
    let starts = std::iter::once(0).chain(marks.iter().map(|mark| mark.offset + "==".len()));
    let ends = marks.iter().map(|mark| mark.offset).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| &text[start..end]).collect::<String>().into()
}
