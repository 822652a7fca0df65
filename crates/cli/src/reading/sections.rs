//! Divides an article's Markdown into sections, and a transcript's into messages.

use std::ops::Range;

use serde::Serialize;
use talkwiki_parser::{Diagnostic, anchor, nearest};
use talkwiki_render::Page;

use crate::failure::refusal;

/// How many anchors a refusal offers.
const MAX_CHOICES: usize = 20;

/// A heading with all that is under it, or a message.
#[derive(Clone, Serialize)]
pub struct Section<'a> {
    pub anchor: &'a str,
    pub title: &'a str,
    /// From 1 to 6, as for headings.
    pub level: u8,
    pub bytes: usize,
    /// Its place in [`text`].
    #[serde(skip)]
    pub range: Range<usize>,
}

/// The Markdown of the article of `page`, without its `%% comments %%`.
pub fn text(page: &Page) -> &str {
    page.article().map_or("", |article| article.document().source.text())
}

/// The sections of the article of `page`, in order.
pub fn of(page: &Page) -> Vec<Section<'_>> {
    let Some(document) = page.article().map(|file| file.document()) else { return Vec::new() };
    let (Some(prose), text) = (document.article(), text(page)) else { return Vec::new() };
    let line_start =
        |offset| text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
    let starting_at = |start, anchor, title, level| Section {
        anchor,
        title,
        level,
        bytes: 0,
        range: start..text.len(),
    };

    let outline = prose.outline();
    let headings = outline.headings.iter().filter(|heading| !heading.is_quoted).map(|heading| {
        let start = line_start(prose.file_range(heading.range.clone()).start);
        starting_at(start, &*heading.id, outline.heading_text(heading), heading.level)
    });
    // A message starts where the one before it ends, so that it has its header.
    let mut previous_end = prose.file_range(0..prose.markdown().len()).end;
    let messages = document.turns().iter().map(|turn| {
        let end = turn.body.file_range(0..turn.body.markdown().len()).end;
        let start = text.floor_char_boundary(std::mem::replace(&mut previous_end, end));
        starting_at(start, &*turn.anchor, turn.header.role.name(), 2)
    });
    let mut sections = Vec::from_iter(headings.chain(messages));

    // For each level, where the next section of that level or a higher one starts.
    let mut next_starts = [text.len(); 6];
    for section in sections.iter_mut().rev() {
        let level = usize::from(section.level) - 1;
        // Headings from an included file all stand on the line that includes it.
        let start = section.range.start;
        let line_end = text[start..].find('\n').map_or(text.len(), |end| start + end + 1);
        section.range.end = next_starts[level].max(line_end);
        section.bytes = section.range.len();
        next_starts[level..].fill(start);
    }
    sections
}

/// The section of `page` that has `name` as its anchor or its heading.
pub fn find<'a>(page: &'a Page, name: &str) -> Result<Section<'a>, Diagnostic> {
    let (sections, wanted) = (of(page), anchor(name));
    let exact = sections.iter().find(|section| section.anchor == name);
    let by_heading = || {
        sections.iter().find(|section| section.anchor == wanted || anchor(section.title) == wanted)
    };
    exact.or_else(by_heading).cloned().ok_or_else(|| {
        let anchors = || sections.iter().map(|section| section.anchor);
        let hint = match nearest(&wanted, anchors()) {
            Some(anchor) => format!("did you mean `#{anchor}`?"),
            None if sections.is_empty() => "it has no headings; name the page alone".to_owned(),
            None => {
                format!("it has `#{}`", Vec::from_iter(anchors().take(MAX_CHOICES)).join("`, `#"))
            }
        };
        refusal(format!("`{}` has no section `{name}`", page.slug()), hint)
    })
}
