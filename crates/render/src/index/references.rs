//! A file's links as they are written, for whoever must rewrite them.

use std::ops::Range;

use super::{Index, Origin, Side, Target};
use crate::file::{Form, Place, Reading};

/// A link to somewhere in the wiki.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// The whole link's place in the text of its file.
    pub range: Range<usize>,
    /// The name or path that it has, without `#…` or `?…`.
    pub written: String,
    /// Whether it is in double brackets.
    pub is_wikilink: bool,
    /// The path from the wiki's root of the article or attachment that it surely leads to, or of the
    /// file outside `pages/`. A talk page goes by its article.
    pub target: Option<String>,
    /// Whether it leads to that article's talk page.
    pub is_talk: bool,
}

impl Index {
    /// Each published file's path, with its links. Those in imported messages are left out.
    pub(crate) fn references(&self) -> Vec<(&str, Vec<Reference>)> {
        let files = self.pages.iter().enumerate().flat_map(|(page, own)| {
            own.files().map(move |(side, file)| Origin { page, side, file })
        });
        files.map(|origin| (origin.file.path(), self.references_of(origin))).collect()
    }

    fn references_of(&self, origin: Origin<'_>) -> Vec<Reference> {
        let links = origin.file.links().iter().filter(|link| {
            link.query.form != Form::SameFile && !matches!(link.place, Place::Turn(_))
        });
        let references = links.filter_map(|link| {
            let (found, typed) = (self.resolve(&link.query, origin), origin.file.link(link));
            let written = match found.as_ref().map(|found| found.reading) {
                Some(Reading::Unsplit) => Some(&*typed.target),
                Some(Reading::Reversed) => typed.label.as_ref().and_then(|label| label.split('#').next()),
                _ if typed.is_wikilink => typed.target.split('#').next(),
                _ => typed.target.split(['#', '?']).next(),
            };
            let target = found.filter(|found| found.rivals.is_empty()).map(|found| found.target);
            Some(Reference {
                range: range_in_file(origin, link.place, &typed.range)?,
                written: written.unwrap_or_default().trim().to_owned(),
                is_wikilink: typed.is_wikilink,
                target: match target {
                    Some(Target::Page(page, _)) => Some(self.pages[page].main.path().to_owned()),
                    Some(Target::File(file)) => Some(self.attachments.files[file].source.clone()),
                    Some(Target::Group(group)) => Some(format!("pages/{}", self.tree.groups[group].address)),
                    _ => link.query.path.strip_prefix("../").map(str::to_owned),
                },
                is_talk: matches!(target, Some(Target::Page(page, Side::Talk)) if self.pages[page].article().is_some()),
            })
        });
        references.collect()
    }
}

/// A link in a line that was translated may have shifted, and one that was included is elsewhere.
fn range_in_file(origin: Origin<'_>, place: Place, range: &Range<usize>) -> Option<Range<usize>> {
    let (prose, text) = (origin.file.prose(place), origin.file.document().source.text());
    let (link, guess) = (&prose.markdown()[range.clone()], prose.file_range(range.clone()));
    if place != Place::Main || text.get(guess.clone()) == Some(link) {
        return Some(guess);
    }
    let line = text[..text.floor_char_boundary(guess.start)].rfind('\n').map_or(0, |end| end + 1);
    let start = line + text[line..].lines().next()?.find(link.lines().next()?)?;
    Some(
        start..if link.contains('\n') {
            text.floor_char_boundary(guess.end).max(start)
        } else {
            start + link.len()
        },
    )
}
