//! The pass that renders `![[page]]`, `![[page#Heading]]` and `![[page#^block]]` in place.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::{Link, Prose, Spanned};

use super::{Passage, Renderer, html_event, matching_end, replace_with_html};
use crate::file::{LinkQuery, Place, block_anchor};
use crate::index::{Origin, PageId, Side, Target};
use crate::text::escape;

const MAX_DEPTH: usize = 4;
const MAX_BYTES: usize = 16 << 20;
/// Every embed counts as at least this many bytes, even a refused one, which also bounds their
/// number.
const MIN_COST: usize = 512;

/// What has been embedded in the page so far.
#[derive(Default)]
pub(super) struct Embeds {
    /// The stack of texts being rendered: the page itself, and then each embed inside the last.
    open: Vec<(PageId, Range<usize>)>,
    count: usize,
    bytes: usize,
}

impl Embeds {
    pub(super) fn enter(&mut self, page: PageId, part: Range<usize>) {
        self.open.push((page, part));
    }

    pub(super) fn leave(&mut self) {
        self.open.pop();
    }

    /// Counts an embed against the limits, or says why it is refused. It costs the size of its
    /// whole page, which has to be parsed.
    fn count_or_refuse(
        &mut self,
        page: PageId,
        part: &Range<usize>,
        page_bytes: usize,
    ) -> Result<(), &'static str> {
        self.bytes += MIN_COST;
        if self.open.contains(&(page, part.clone())) {
            return Err("it would hold itself");
        }
        if self.open.len() > MAX_DEPTH {
            return Err("embeds are nested past the limit of 4");
        }
        self.bytes += page_bytes.saturating_sub(MIN_COST);
        self.count += 1;
        if self.bytes > MAX_BYTES {
            Err("the page embeds more than the limit of 16 MiB")
        } else {
            Ok(())
        }
    }
}

/// An embed that this pass refuses or cannot resolve is left for the links pass.
pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    if passage.is_untrusted() {
        return;
    }
    // The positions of the start events of the elements that are open.
    let mut open: Vec<usize> = Vec::new();
    for position in 0..events.len() {
        let (tag, range) = match &events[position] {
            (Event::Start(tag), range) => (tag, range),
            (Event::End(_), _) => {
                open.pop();
                continue;
            }
            _ => continue,
        };
        let parent = open.last().map(|&parent| (parent, &events[parent].0));
        let paragraph =
            parent.filter(|(_, event)| **event == Event::Start(Tag::Paragraph)).map(|p| p.0);
        let holds_blocks = paragraph.is_some()
            || parent
                .is_none_or(|(_, event)| matches!(event, Event::Start(Tag::Item | Tag::TableCell)));
        let link = (holds_blocks && matches!(tag, Tag::Image { .. }))
            .then(|| Link::of(tag, range, passage.prose.markdown()));
        let Some(html) = link.flatten().and_then(|link| embed(renderer, passage, &link)) else {
            open.push(position);
            continue;
        };
        let end = matching_end(events, position);
        let is_alone = paragraph == Some(position.wrapping_sub(1))
            && events.get(end + 1).is_some_and(|(next, _)| *next == Event::End(TagEnd::Paragraph));
        if is_alone {
            replace_with_html(&mut events[position - 1..=end + 1], html);
            open.pop();
        } else {
            // A paragraph cannot hold blocks, so it is closed before the embed and reopened after
            // it.
            replace_with_html(
                &mut events[position..=end],
                if paragraph.is_some() { format!("</p>{html}<p>") } else { html },
            );
        }
    }
}

/// The HTML of the page or part that `link` names. `None` if it is no article, or is refused.
fn embed<'a>(renderer: &mut Renderer<'a>, passage: &Passage<'a>, link: &Link) -> Option<String> {
    let index = renderer.index;
    let query = LinkQuery::new(link, passage.origin.file.folder());
    let resolved = index.resolve(&query, passage.origin).filter(|_| !link.is_external())?;
    let target = resolved.target;
    let query = query.interpreted(resolved.interpretation);
    let Target::Page(page, Side::Article) = target else { return None };
    let file = index.pages[page].article()?;
    let prose = file.prose(Place::Main);
    let part = match &query.fragment {
        Some(fragment) => part(prose, &index.anchor_id(target, fragment).ok()?)?,
        None => 0..prose.markdown().len(),
    };
    if let Err(cause) = renderer.embeds.count_or_refuse(page, &part, prose.markdown().len()) {
        let message = format!("this embed is shown as a link, because {cause}");
        renderer.warn(
            passage,
            Code::Embed,
            &link.range,
            message,
            "embed a smaller part, or link to it",
        );
        return None;
    }

    let inner = Passage {
        origin: Origin { page, side: Side::Article, file },
        place: Place::Main,
        prose,
        is_on_own_page: false,
        id_prefix: format!("embed-{}:", renderer.embeds.count),
    };
    let events = events_in(prose, &part);
    renderer.embeds.enter(page, part);
    let html = renderer.html(&inner, events);
    renderer.embeds.leave();
    let href = index.href(target, query, false);
    let title = escape(&file.title);
    let source = format!(r#"<p class="embed-source"><a href="{}">{title}</a></p>"#, escape(&href));
    Some(format!("<div class=\"embed\">{source}\n{html}</div>\n"))
}

/// The byte range of the section or block with the anchor `id`.
fn part(prose: &Prose, id: &str) -> Option<Range<usize>> {
    let outline = prose.outline();
    if let Some(block) = outline.blocks.iter().find(|block| block_anchor(&block.name) == id) {
        return Some(block.range.clone());
    }
    let mut headings = outline.headings.iter().skip_while(|heading| heading.id != id);
    let first = headings.next()?;
    let next = headings
        .find(|heading| heading.level <= first.level && heading.is_quoted <= first.is_quoted);
    Some(first.range.start..next.map_or(prose.markdown().len(), |next| next.range.start))
}

/// The elements that lie wholly in `part`, and the footnotes that they refer to.
fn events_in<'a>(prose: &'a Prose, part: &Range<usize>) -> Vec<Spanned<'a>> {
    let all = prose.events();
    let is_inside = |range: &Range<usize>| part.start <= range.start && range.end <= part.end;
    let cited: foldhash::HashSet<_> = all
        .iter()
        .filter_map(|(event, range)| match event {
            Event::FootnoteReference(label) if is_inside(range) => Some(label.to_lowercase()),
            _ => None,
        })
        .collect();
    let mut events = Vec::new();
    let mut position = 0;
    while let Some((event, range)) = all.get(position) {
        let is_cited = matches!(event, Event::Start(Tag::FootnoteDefinition(label)) if cited.contains(&label.to_lowercase()));
        if matches!(event, Event::End(_)) || !(is_inside(range) || is_cited) {
            position += 1;
            continue;
        }
        let end = matching_end(&all, position);
        let is_item = *event == Event::Start(Tag::Item);
        events.extend(is_item.then(|| (html_event("<ul>"), range.clone())));
        events.extend_from_slice(&all[position..=end]);
        events.extend(is_item.then(|| (html_event("</ul>\n"), range.clone())));
        position = end + 1;
    }
    events
}
