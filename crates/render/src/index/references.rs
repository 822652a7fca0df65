//! Lists each file's links as they are written, for the commands that rewrite links.

use std::ops::Range;

use talkwiki_parser::markdown::Link;

use super::{Index, Origin, Side, Target};
use crate::file::{Interpretation, LinkForm, Place};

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
        let links = origin.file.links().iter().filter(|link| !matches!(link.place, Place::Turn(_)));
        let references = links.filter_map(|link| {
            let typed = origin.file.link(link);
            let query =
                Some(origin.file.query(typed)).filter(|own| own.form != LinkForm::SameFile)?;
            let found = self.resolve(&query, origin);
            let written = match found.as_ref().map(|found| found.interpretation) {
                Some(Interpretation::Unsplit) => Some(&*typed.target),
                Some(Interpretation::Reversed) => {
                    typed.label.as_ref().and_then(|label| label.split('#').next())
                }
                _ if typed.is_wikilink => typed.target.split('#').next(),
                _ => typed.target.split(['#', '?']).next(),
            };
            let target =
                found.filter(|found| found.tied_paths.is_empty()).map(|found| found.target);
            let target_path = match target {
                Some(Target::Page(page, _)) => Some(self.pages[page].main.path().to_owned()),
                Some(Target::File(file)) => Some(self.attachments.files[file].source.clone()),
                Some(Target::Group(group)) => {
                    Some(format!("pages/{}", self.tree.groups[group].address))
                }
                _ => query.path.strip_prefix("../").map(str::to_owned),
            };
            let is_talk = match target {
                Some(Target::Page(page, Side::Talk)) => self.pages[page].article().is_some(),
                _ => false,
            };
            Some(Reference {
                range: range_in_file(origin, link.place, typed)?,
                written: written.unwrap_or_default().trim().to_owned(),
                is_wikilink: typed.is_wikilink,
                target: target_path,
                is_talk,
            })
        });
        references.collect()
    }
}

/// The range in the file of a link at `range` in its text. Translating another tool's syntax may
/// have shifted it, and a link from an included file has none.
fn range_in_file(origin: Origin<'_>, place: Place, typed: &Link) -> Option<Range<usize>> {
    let range = &typed.range;
    let prose = origin.file.prose(place);
    let text = origin.file.document().source.text();
    let link = &prose.markdown()[range.clone()];
    let guess = prose.file_range(range.clone());
    if place != Place::Main || text.get(guess.clone()) == Some(link) {
        return Some(guess);
    }
    let line = text[..text.floor_char_boundary(guess.start)].rfind('\n').map_or(0, |end| end + 1);
    let line_text = text[line..].lines().next()?;
    let Some(start) = line_text.find(link.lines().next()?).map(|start| line + start) else {
        // A component's argument has only the address.
        return ["=\"", "='", "="].into_iter().find_map(|before| {
            let start = line + line_text.find(&[before, &typed.target].concat())? + before.len();
            Some(start..start + typed.target.len())
        });
    };
    let end = if link.contains('\n') {
        text.floor_char_boundary(guess.end).max(start)
    } else {
        start + link.len()
    };
    Some(start..end)
}
