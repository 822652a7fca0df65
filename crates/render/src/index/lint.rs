//! Finds the problems that involve more than one file: broken or ambiguous links, missing anchors,
//! a wrong `talk_for`, and successors that do not exist.

use std::collections::BTreeMap;

use rayon::prelude::*;
use talkwiki_parser::talk::TrailerKind;
use talkwiki_parser::{Code, Diagnostic, nearest};

use super::contents::SUMMARY;
use super::{Backlink, Index, Member, Origin, PageId, Side, Target, publish};
use crate::PageFile;
use crate::config::is_repository_reference;
use crate::file::{FileLink, LinkForm, Place, page_key, path_slug};
use crate::urls::{HOME, split_path};

/// Each suggestion compares a name with every page, so only this many names get one.
const MAX_SUGGESTIONS: usize = 200;

impl Index {
    /// All that is wrong in and between the pages.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = self.problems.clone();
        found.extend(self.broken_links(&self.graph().broken));
        found.extend(self.pages.is_empty().then(|| {
            let hint = match self.held_back.len() {
                0 => "write `pages/index.md`; if `pages/` is a submodule, run `git submodule update --init`",
                _ => "every page is held back; publish one, or build with `--private`",
            };
            Diagnostic::new(Code::NoPages, "pages", "this wiki has no page to publish", hint)
        }));
        found.extend(self.pages_outside_navigation());
        found.par_extend(
            (0..self.pages.len())
                .into_par_iter()
                .flat_map_iter(|page| self.lint(page).into_iter().chain(self.lint_sources(page))),
        );
        found
    }

    /// Names the pages that are published although the other tool's navigation kept them from readers.
    fn pages_outside_navigation(&self) -> Option<Diagnostic> {
        const SHOWN: usize = 12;
        let contents = self.config.adopted.shows_only_listed_pages.then(|| self.contents())?;
        let outside = self.pages.iter().enumerate().filter(|&(id, page)| {
            let is_part_of_book = page.main.path() == SUMMARY || &*page.slug == HOME;
            let is_in_navigation = !contents.is_written || contents.of(Member::Page(id)).is_some();
            page.is_listed() && !page.is_held_back && !is_part_of_book && !is_in_navigation
        });
        let paths = Vec::from_iter(outside.map(|(_, page)| page.main.path()));
        let message = format!(
            "pages that the navigation leaves out are published too ({}): `{}`{}",
            Some(paths.len()).filter(|&count| count > 0)?,
            paths[..paths.len().min(SHOWN)].join("`, `"),
            if paths.len() > SHOWN { ", …" } else { "" },
        );
        let hint = "to keep one out, list it under `exclude`; `unlisted: true` publishes it, but in no list";
        Some(Diagnostic::new(Code::NotInNavigation, "", message, hint))
    }

    /// The diagnostics of one page's article and talk page.
    pub(crate) fn diagnostics_of(&self, page: PageId) -> Vec<Diagnostic> {
        let is_own = |problem: &&Diagnostic| {
            self.pages[page].files().any(|(_, file)| file.path() == problem.file)
        };
        let broken: Vec<_> =
            self.graph().broken.iter().copied().filter(|link| link.page == page).collect();
        self.problems
            .iter()
            .filter(is_own)
            .cloned()
            .chain(self.broken_links(&broken))
            .chain(self.lint(page))
            .collect()
    }

    fn lint(&self, page: PageId) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (side, file) in self.pages[page].files() {
            let origin = Origin { page, side, file };
            found.extend(file.diagnostics(&self.config));
            for link in self.graph().doubtful_in(page, side) {
                found.extend(self.lint_link(origin, link.get(self).1));
            }
            if side == Side::Talk {
                found.extend(self.lint_talk_for(origin));
                found.extend(self.lint_bare_successors(file));
            }
        }
        found
    }

    /// Reports a link that resolved, if it is ambiguous or its anchor is missing.
    fn lint_link(&self, origin: Origin<'_>, link: &FileLink) -> Option<Diagnostic> {
        let (file, query) = (origin.file, origin.file.query(origin.file.link(link)));
        let resolved = self.resolve(&query, origin)?;
        if let [first, ..] = resolved.tied_paths.as_slice() {
            let shown = &resolved.tied_paths[..resolved.tied_paths.len().min(5)];
            let message = format!("this link fits several files: `{}`", shown.join("`, `"));
            let hint = format!("it leads to `{first}`; add a folder to the link to choose");
            return Some(link_diagnostic(file, link, Code::AmbiguousLink, message, hint));
        }
        let fragment = query.interpreted(resolved.interpretation).fragment.as_ref()?;
        let missing = self.anchor_id(resolved.target, fragment).err()?;
        let Target::Page(id, side) = resolved.target else { return None };
        let page = &self.pages[id];
        let target = page.file(side).unwrap_or(&page.main);
        let headings = target.prose(Place::Main).outline().headings.iter().map(|h| h.id.as_str());
        let ids = headings.chain(target.topics().iter().map(|topic| topic.id.as_str())).take(500);
        let hint = match nearest(&missing, ids) {
            Some(id) => format!("did you mean `#{id}`?"),
            None => "link to one of its headings or topics, or drop the `#…`".to_owned(),
        };
        let message = format!("`{}` has no anchor `#{fragment}`", page.address(side));
        Some(link_diagnostic(file, link, Code::MissingAnchor, message, hint))
    }

    /// Reports each of `links`, with the page or file that was probably meant.
    fn broken_links(&self, links: &[Backlink]) -> Vec<Diagnostic> {
        let mut held_back = BTreeMap::new();
        for path in &self.held_back {
            let key = page_key(path.trim_start_matches("pages/")).0;
            held_back.insert(split_path(&key).1.to_owned(), path);
        }
        let mut suggestions = BTreeMap::new();
        let mut found = Vec::new();
        for broken in links {
            let (file, link) = broken.get(self);
            let query = file.query(file.link(link));
            let target = &file.link(link).target;
            let name = split_path(&query.key).1;
            let names_no_file =
                query.form == LinkForm::Relative && !query.is_markdown && !query.is_attachment();
            if self.config.adopted.links_to_labels && names_no_file && !file.is_talk() {
                let message =
                    format!("`{target}` is no page, and talkwiki does not follow MyST's labels");
                let hint = "link to the file, and to the heading in it".to_owned();
                found.push(link_diagnostic(file, link, Code::ForeignSyntax, message, hint));
                continue;
            }
            let (code, kind, hint) = if query.path.starts_with("../") {
                let hint = "set `repository` in the config to link to it on the git host";
                (Code::MissingAttachment, "file under `pages/` at", hint.to_owned())
            } else if query.is_attachment() && !held_back.contains_key(name) {
                let hint = match self.attachments.named(name).next() {
                    Some((_, other)) => format!("did you mean `{}`?", other.source),
                    None => "add the file under `pages/`, or correct the link".to_owned(),
                };
                (Code::MissingAttachment, "file", hint)
            } else if let Some(path) = held_back.get(name) {
                let hint = format!("`{path}` is held back, so the link is shown as missing");
                (Code::MissingPage, "published page", hint)
            } else {
                let may_search = suggestions.len() < MAX_SUGGESTIONS;
                let search = || may_search.then(|| self.likely_page(name)).flatten();
                let hint = match suggestions.entry(name.to_owned()).or_insert_with(search) {
                    Some(page) if query.form == LinkForm::Wiki => {
                        format!("did you mean `[[{}]]`?", page.slug)
                    }
                    Some(page) => format!("did you mean `{}`?", page.main.path()),
                    None => "write the page, or correct the link".to_owned(),
                };
                (Code::MissingPage, "page", hint)
            };
            found.push(link_diagnostic(
                file,
                link,
                code,
                format!("there is no {kind} `{target}`"),
                hint,
            ));
        }
        found
    }

    /// Reports a `talk_for` that names another page than the file's name does.
    fn lint_talk_for(&self, Origin { page, file, .. }: Origin<'_>) -> Option<Diagnostic> {
        let claim = file.front_matter().talk_for.as_ref()?;
        let page = &self.pages[page];
        let names = [&*page.slug, &*page.main.key, &*file.key];
        if publish::claimed_keys(file).any(|key| names.contains(&key.as_str()))
            || path_slug(claim) == split_path(&page.slug).1
        {
            return None;
        }
        let source = &file.document().source;
        Some(source.diagnostic(
            Code::TalkFor,
            file.front_matter().line_of(source, "talk_for"),
            format!(
                "`talk_for` says `{claim}`, but the file's name makes this the talk of `{}`",
                page.slug
            ),
            format!("write `talk_for: {}`, or rename the file", page.slug),
        ))
    }

    /// `Superseded-by:` with no link in it must name a topic of the same page.
    fn lint_bare_successors(&self, file: &PageFile) -> Vec<Diagnostic> {
        let trailers = file.topics().iter().flat_map(|topic| topic.trailers());
        let is_dangling = |value: &str| {
            !value.contains("](")
                && !value.contains("[[")
                && !value.contains("://")
                && !value.split_whitespace().any(is_repository_reference)
                && file.named_topic(value).is_none()
        };
        trailers
            .filter(|(trailer, _)| {
                trailer.is(TrailerKind::SupersededBy) && is_dangling(trailer.value.markdown())
            })
            .map(|(trailer, _)| {
                file.document().source.diagnostic(
                    Code::DanglingSuccessor,
                    trailer.range.clone(),
                    "this names no topic",
                    "write the successor as `[[page.talk#topic-id]]`",
                )
            })
            .collect()
    }
}

fn link_diagnostic(
    file: &PageFile,
    link: &FileLink,
    code: Code,
    message: String,
    hint: String,
) -> Diagnostic {
    let is_successor = matches!(link.place, Place::Trailer(.., position)
        if file.post(link.place).is_some_and(|post| post.trailers[position].is(TrailerKind::SupersededBy)));
    let code =
        if is_successor && code != Code::AmbiguousLink { Code::DanglingSuccessor } else { code };
    let range = file.prose(link.place).file_range(file.link(link).range.clone());
    file.document().source.diagnostic(code, range, message, hint)
}
