//! Finds the target of a link. Rendering, backlinks and checks all use this.
//!
//! The first of these that matches wins:
//!
//! 1. The path from the link's folder, and then from `pages/`.
//! 2. A file name, an alias or, for a wikilink, a title. Of several, the nearest wins.
//! 3. A folder, a generated page, or a name that a page had before it moved.
//! 4. The path as another generator or the git host would have read it: see [`super::foreign_links`].
//!
//! A link in a talk page is also tried from each folder that its page has moved out of.

use talkwiki_parser::{anchor, slug};

use super::attachments::FileId;
use super::{GroupId, Index, Page, PageId, Side};
use crate::PageFile;
use crate::addresses::is_generated;
use crate::file::{Interpretation, LinkForm, LinkQuery, Place, block_anchor, page_key};
use crate::urls::{HOME, split_path, with_fragment};

/// A file, with the page and side that it belongs to. Links are resolved from one.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub page: PageId,
    pub side: Side,
    pub file: &'a PageFile,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Page(PageId, Side),
    /// A folder's generated page.
    Group(GroupId),
    File(FileId),
    /// One of talkwiki's own pages or files, such as `/special/all`.
    Generated,
    /// A file outside `pages/`, on the git host.
    Repository,
}

pub(crate) struct Resolved {
    pub target: Target,
    pub interpretation: Interpretation,
    /// The paths of all the files that fit equally well, if there are several.
    pub tied_paths: Vec<String>,
}

impl From<Target> for Resolved {
    fn from(target: Target) -> Self {
        Self { target, interpretation: Interpretation::Plain, tied_paths: Vec::new() }
    }
}

impl Index {
    /// The page that `name` means, as a wikilink on the home page would: a path, slug, file name,
    /// alias or title. If no one page fits, the error lists the likely ones.
    pub(crate) fn find_page(&self, name: &str) -> Result<&Page, Vec<&str>> {
        let name = if name.trim() == "/" { HOME } else { name };
        let found = [name, name.trim_start_matches("./").trim_start_matches("pages/")]
            .into_iter()
            .find_map(|name| self.find(&LinkQuery::parse(name, true, ""), ""));
        match found {
            Some(Resolved { target: Target::Page(id, _), tied_paths, .. })
                if tied_paths.is_empty() =>
            {
                Ok(&self.pages[id])
            }
            Some(Resolved { tied_paths, .. }) => {
                let is_tied = |page: &&Page| tied_paths.iter().any(|path| path == page.main.path());
                Err(self.pages.iter().filter(is_tied).map(Page::slug).collect())
            }
            None => Err(self.likely_page(&page_key(name).0).map(Page::slug).into_iter().collect()),
        }
    }

    /// The page that a wikilink to `name` on the home page leads to. Unlike [`Self::find_page`], it
    /// never searches the wiki for a likely one.
    pub(crate) fn page_named(&self, name: &str) -> Option<PageId> {
        let found = self.find(&LinkQuery::parse(name, true, ""), "")?;
        match found.target {
            Target::Page(id, _) if found.tied_paths.is_empty() => Some(id),
            _ => None,
        }
    }

    pub(crate) fn resolve(&self, query: &LinkQuery, origin: Origin<'_>) -> Option<Resolved> {
        if query.form == LinkForm::SameFile {
            return Some(Target::Page(origin.page, origin.side).into());
        }
        if let Some(target) = self.resolve_as_directory_url(query, origin) {
            return Some(target.into());
        }
        let found = self.resolve_from(query, split_path(&origin.file.key).0);
        let found = match found {
            Some(found) if found.target != Target::Repository => Some(found),
            _ => self.resolve_as_published(query, origin).map(Resolved::from).or(found),
        };
        let is_exact =
            |found: &Resolved| found.tied_paths.is_empty() && self.is_at(found.target, query);
        let aliases = &self.pages[origin.page].main.front_matter().aliases;
        let Some(link) = &query.written else { return found };
        if aliases.is_empty() || found.as_ref().is_some_and(is_exact) {
            return found;
        }
        let from_former_folder = aliases.iter().rev().find_map(|alias| {
            let folder = split_path(alias.trim_matches('/')).0;
            let query = LinkQuery::new(link, folder);
            let former = self.resolve_from(&query, &slug(folder))?;
            let is_better = found.as_ref().is_none_or(|found| !found.tied_paths.is_empty())
                || !link.is_wikilink && self.is_at(former.target, &query);
            (is_better && former.tied_paths.is_empty() && former.target != Target::Repository)
                .then_some(former)
        });
        from_former_folder.or(found)
    }

    /// Whether `target` is at the very path of `query`, as opposed to only having its name.
    fn is_at(&self, target: Target, query: &LinkQuery) -> bool {
        match target {
            Target::Page(id, _) => {
                *self.pages[id].main.key == *query.key || *self.pages[id].slug == *query.key
            }
            Target::File(id) => self.attachments.at(&query.path) == Some(id),
            Target::Group(_) | Target::Generated | Target::Repository => true,
        }
    }

    /// Tries each interpretation of `query`, from `folder`.
    fn resolve_from(&self, query: &LinkQuery, folder: &str) -> Option<Resolved> {
        let has_hash_in_name = |found: &Resolved| {
            let Target::Page(id, _) = found.target else { return false };
            self.pages[id].main.stem.contains('#') || self.pages[id].title().contains('#')
        };
        if let Some(found) = query
            .unsplit
            .as_ref()
            .and_then(|whole| self.find(whole, folder))
            .filter(has_hash_in_name)
        {
            return Some(Resolved { interpretation: Interpretation::Unsplit, ..found });
        }
        self.find(query, folder).or_else(|| {
            let reversed = self.find(query.reversed.as_ref()?, folder)?;
            Some(Resolved { interpretation: Interpretation::Reversed, ..reversed })
        })
    }

    /// The link to `target`, without a fragment.
    pub(crate) fn target_url(&self, target: Target, query: &LinkQuery) -> String {
        let mut url = match target {
            Target::Page(id, side) => self.side_url(&self.pages[id], side),
            Target::Group(group) => self.urls().page(&self.tree.groups[group].address),
            Target::File(file) => self.urls().file(&self.attachments.files[file].output),
            Target::Generated if split_path(&query.key).1.contains('.') => {
                self.urls().file(&query.key)
            }
            Target::Generated => self.urls().page(&query.key),
            Target::Repository => self.outside_url(query).unwrap_or_default(),
        };
        if let Some(parameters) = query.parameters.as_ref().filter(|_| !url.contains('?')) {
            url.push('?');
            // Writing to a `String` cannot fail.
            let _ = pulldown_cmark_escape::escape_href(&mut url, parameters);
            url = url.replace("&amp;", "&").replace("&#x27;", "%27");
        }
        url
    }

    /// The whole `href` of a link that resolved to `target`.
    pub(crate) fn href(&self, target: Target, query: &LinkQuery, is_on_page: bool) -> String {
        let url = self.target_url(target, query);
        let Some(fragment) = &query.fragment else { return url };
        let id = self.anchor_id(target, fragment).unwrap_or_else(|id| id);
        with_fragment(
            if is_on_page && query.form == LinkForm::SameFile { String::new() } else { url },
            &id,
        )
    }

    /// The id that `fragment` means on `target`. If there is none, the error is the id that it
    /// would have.
    pub(crate) fn anchor_id(&self, target: Target, fragment: &str) -> Result<String, String> {
        let Target::Page(id, side) = target else { return Ok(fragment.to_owned()) };
        let has =
            |anchor: &str| self.pages[id].file(side).is_some_and(|file| file.has_anchor(anchor));
        if has(fragment) || fragment == "top" || fragment.starts_with(":~:") {
            return Ok(fragment.to_owned());
        }
        // Obsidian writes a heading inside another as `Outer#Inner`.
        let last = fragment.rsplit('#').find(|part| !part.is_empty()).unwrap_or_default();
        let guess = match last.strip_prefix('^') {
            Some(name) => block_anchor(name),
            None => anchor(last.trim_start_matches("user-content-")),
        };
        let whole = anchor(fragment);
        let without_prefix = fragment.split_once(']').map(|(_, subject)| anchor(subject));
        // GitHub matches anchors in raw HTML whatever their letter case.
        let in_html = self.pages[id].main.prose(Place::Main).outline().html_anchors.iter();
        let in_html = in_html.filter(|known| known.eq_ignore_ascii_case(fragment)).cloned();
        let by_name = || {
            let file = self.pages[id].file(side).filter(|_| !last.starts_with('^'))?;
            file.heading_at(fragment).map(str::to_owned)
        };
        std::iter::once(whole)
            .chain(fragment.contains('#').then(by_name).flatten())
            .chain([guess.clone()])
            .chain(without_prefix)
            .chain(in_html)
            .find(|id| has(id))
            .or_else(by_name)
            .ok_or(guess)
    }

    /// The page whose name is closest to `key`, to suggest in place of a missing one.
    pub(super) fn likely_page(&self, key: &str) -> Option<&Page> {
        let names =
            self.pages.iter().flat_map(|page| [&*page.main.file_name_key, &*page.main.title_key]);
        let name = talkwiki_parser::nearest(split_path(key).1, names)?;
        let id = self.names.by_file_name.get(name).chain(self.names.by_title.get(name)).next()?;
        Some(&self.pages[id])
    }

    /// Looks `query` up by path, and then by name.
    fn find(&self, query: &LinkQuery, folder: &str) -> Option<Resolved> {
        if query.path.starts_with("../") {
            let own = query.path.strip_prefix("../static/").and_then(|p| self.attachments.at(p));
            let outside = || self.outside_url(query).map(|_| Target::Repository);
            return own.map(Target::File).or_else(outside).map(Resolved::from);
        }
        let file = |path: &str| self.attachments.at(path).map(Target::File);
        let by_path = (!query.is_markdown).then(|| file(&query.path)).flatten();
        let by_path = by_path.or_else(|| self.page_by_path(&query.key, query));
        if let Some(target) = by_path {
            return Some(target.into());
        }
        if query.name.is_empty() {
            return self.find_rooted(query).map(Resolved::from);
        }
        if let Some(target) = file(&query.name).or_else(|| self.page_by_path(&query.name, query)) {
            return Some(target.into());
        }
        // A page that has moved is still known by the name that its file had.
        let former = || {
            self.names.by_former_name.get(&query.name).next().map(|id| self.page_target(id, query))
        };
        self.find_by_name(query, folder)
            .or_else(|| self.find_rooted(query).or_else(former).map(Resolved::from))
    }

    pub(super) fn page_by_path(&self, key: &str, query: &LinkQuery) -> Option<Target> {
        let key = if key.is_empty() { HOME } else { key };
        let mut same_path = self.names.by_path.get(key);
        let first = same_path.next();
        // `Sea Star.md` and `sea-star.md` share a key, so a link that spells one exactly means that
        // one.
        let typed =
            || talkwiki_parser::FileName::parse(&query.path).map_or(&*query.path, |name| name.stem);
        let exact = same_path.find(|&id| self.pages[id].main.stem == typed());
        exact.or(first).or_else(|| self.page_at(key)).map(|id| self.page_target(id, query))
    }

    pub(super) fn page_target(&self, id: PageId, query: &LinkQuery) -> Target {
        Target::Page(id, if query.is_talk { Side::Talk } else { self.pages[id].main_side() })
    }

    /// Resolves a path that names no file under `pages/`: a folder, an alias, a generated page, or
    /// a path with a prefix.
    fn find_rooted(&self, query: &LinkQuery) -> Option<Target> {
        let key = if query.key.is_empty() { HOME } else { &query.key };
        let group = |address| self.tree.group_at(address).filter(|_| !query.is_talk);
        let aliased = || self.names.by_alias.get(key).next().map(|id| self.page_target(id, query));
        let generated = || is_generated(key).then_some(Target::Generated);
        // Links written for the git host start at the repository, and those of another
        // generator may hold the site's sub-path.
        let under_prefix = || {
            let base = slug(&crate::urls::decode(&self.config.base_url.path()[1..]));
            let in_repository = slug(&self.history.prefix);
            let prefixes = [base, in_repository].into_iter().filter(|prefix| !prefix.is_empty());
            let mut inner = prefixes.filter_map(|prefix| key.strip_prefix(&prefix));
            inner.find_map(|key| {
                self.attachments.at(key).map(Target::File).or(self.page_by_path(key, query))
            })
        };
        let folder = group(key).or_else(|| group(&query.name)).map(Target::Group);
        folder.or_else(aliased).or_else(generated).or_else(under_prefix)
    }

    /// Looks `query` up by file name, alias and title, in that order.
    fn find_by_name(&self, query: &LinkQuery, folder: &str) -> Option<Resolved> {
        let name = &*query.name;
        let last = split_path(&query.name).1;
        let ends_with_name = |key: &str| {
            key.strip_suffix(name).is_some_and(|before| before.is_empty() || before.ends_with('/'))
        };
        let pages = |ids: &mut dyn Iterator<Item = PageId>| {
            let candidates = ids.map(|id| {
                let file = &self.pages[id].main;
                (self.page_target(id, query), &*file.key, file.path())
            });
            nearest(candidates, folder)
        };
        let files = || {
            let files = self.attachments.named(last).filter(|(_, file)| ends_with_name(&file.key));
            nearest(files.map(|(id, file)| (Target::File(id), &*file.key, &*file.source)), folder)
        };
        let folders = || {
            let groups =
                self.tree.groups.iter().enumerate().filter(|(_, g)| ends_with_name(&g.address));
            let candidates = groups.map(|(id, group)| match group.page {
                Some(page) => {
                    (self.page_target(page, query), &*group.address, self.pages[page].main.path())
                }
                None => (Target::Group(id), &*group.address, &*group.address),
            });
            nearest(candidates, folder)
        };
        let names = &self.names;
        let by_file_name = names.by_file_name.get(last);
        let found = pages(&mut by_file_name.filter(|&id| ends_with_name(&self.pages[id].main.key)));
        let found = found.or_else(files).or_else(|| pages(&mut names.by_alias.get(name)));
        if query.form != LinkForm::Wiki {
            return found;
        }
        found.or_else(|| pages(&mut names.by_title.get(name))).or_else(folders)
    }

    /// The git host's link to a file outside `pages/`.
    pub(super) fn outside_url(&self, query: &LinkQuery) -> Option<String> {
        let action = if query.is_embed { "raw" } else { "blob" };
        // A link that starts with a slash starts at the top of the repository.
        let levels = if query.form == LinkForm::Rooted {
            self.pages_in_repository().matches('/').count()
        } else {
            0
        };
        self.repository_url(action, &format!("pages/{}{}", "../".repeat(levels), query.path))
    }
}

/// The candidate whose folder is nearest to `folder`. Each candidate is a target, its key and its
/// path.
fn nearest<'a>(
    candidates: impl Iterator<Item = (Target, &'a str, &'a str)>,
    folder: &str,
) -> Option<Resolved> {
    let distance = |key: &str| {
        let theirs = split_path(key).0.split('/').filter(|segment| !segment.is_empty());
        let shared = theirs.clone().zip(folder.split('/')).take_while(|(a, b)| a == b).count();
        // A folder above the link's own is nearer than one beside it.
        (std::cmp::Reverse(shared), theirs.count() > shared)
    };
    let mut candidates: Vec<_> = candidates.collect();
    let least = candidates.iter().map(|(_, key, _)| distance(key)).min()?;
    candidates.retain(|(_, key, _)| distance(key) == least);
    candidates.sort_by_key(|&(_, key, _)| (key.matches('/').count(), key));
    let tied_paths = match candidates.len() {
        1 => Vec::new(),
        _ => candidates.iter().map(|&(_, _, path)| path.to_owned()).collect(),
    };
    Some(Resolved { tied_paths, ..candidates[0].0.into() })
}
