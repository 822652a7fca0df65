//! `![[page]]`, `![[page#Heading]]` and `![[page#^block]]`.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::{Link, Prose, Spanned};

use super::{Passage, Renderer, end_of, markup, replace};
use crate::file::{Place, Query, block_anchor};
use crate::index::{Origin, PageId, Side, Target};
use crate::text::escape;

const MAX_DEPTH: usize = 4;
const MAX_BYTES: usize = 16 << 20;
/// What even an empty or refused embed counts for, so that their number is bounded too.
const MIN_COST: usize = 512;

/// What has been embedded in the page so far.
#[derive(Default)]
pub(super) struct Embeds {
    /// The parts being rendered, from the page itself inward.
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

    /// Counts an embed, which costs a parse of its whole page, or says why it is refused.
    fn admit(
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

/// An embed that is left alone here becomes a link.
pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    if passage.is_untrusted() {
        return;
    }
    // The indexes of the open elements' start events.
    let mut open: Vec<usize> = Vec::new();
    for index in 0..events.len() {
        let (tag, range) = match &events[index] {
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
            open.push(index);
            continue;
        };
        let end = end_of(events, index);
        let is_alone = paragraph == Some(index.wrapping_sub(1))
            && events.get(end + 1).is_some_and(|(next, _)| *next == Event::End(TagEnd::Paragraph));
        if is_alone {
            replace(&mut events[index - 1..=end + 1], html);
            open.pop();
        } else {
            // A paragraph cannot hold blocks, so it pauses.
            replace(
                &mut events[index..=end],
                if paragraph.is_some() { format!("</p>{html}<p>") } else { html },
            );
        }
    }
}

fn embed<'a>(renderer: &mut Renderer<'a>, passage: &Passage<'a>, link: &Link) -> Option<String> {
    let wiki = renderer.wiki;
    let query = Query::new(link, passage.origin.file.folder());
    let resolved = wiki.resolve(&query, passage.origin).filter(|_| !link.is_external())?;
    let (target, query) = (resolved.target, query.read(resolved.reading));
    let Target::Page(page, Side::Article) = target else { return None };
    let file = wiki.pages[page].article()?;
    let prose = file.prose(Place::Main);
    let part = match &query.fragment {
        Some(fragment) => part(prose, &wiki.anchor_id(target, fragment).ok()?)?,
        None => 0..prose.markdown().len(),
    };
    if let Err(cause) = renderer.embeds.admit(page, &part, prose.markdown().len()) {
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
        is_at_home: false,
        scope: format!("embed-{}:", renderer.embeds.count),
    };
    let events = events_in(prose, &part);
    renderer.embeds.enter(page, part);
    let html = renderer.html(&inner, events);
    renderer.embeds.leave();
    let (href, title) = (wiki.href(target, query, false), escape(&file.title));
    let source = format!(r#"<p class="embed-source"><a href="{}">{title}</a></p>"#, escape(&href));
    Some(format!("<div class=\"embed\">{source}\n{html}</div>\n"))
}

/// The section or block with the anchor `id`.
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
    let mut index = 0;
    while let Some((event, range)) = all.get(index) {
        let is_cited = matches!(event, Event::Start(Tag::FootnoteDefinition(label)) if cited.contains(&label.to_lowercase()));
        if matches!(event, Event::End(_)) || !(is_inside(range) || is_cited) {
            index += 1;
            continue;
        }
        let end = end_of(&all, index);
        let is_item = *event == Event::Start(Tag::Item);
        events.extend(is_item.then(|| (markup("<ul>"), range.clone())));
        events.extend_from_slice(&all[index..=end]);
        events.extend(is_item.then(|| (markup("</ul>\n"), range.clone())));
        index = end + 1;
    }
    events
}
