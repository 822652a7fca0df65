//! Moves an article with its talk page, so that every link leads where it did.

use std::collections::{BTreeMap, HashSet};

use serde_json::Value;
use talkwiki_parser::{Code, Diagnostic, Document, FileName, revise, slug};
use talkwiki_render::{Output, Page, PageFile, Reference, Site};

use super::disk::read_exactly;
use super::message::commit_message;
use super::parts::with_title;
use super::{Change, Editor, links};
use crate::failure::{Result, refusal};

type Files = BTreeMap<String, Option<Vec<u8>>>;

impl Editor<'_> {
    /// `name` is a path under `pages/`, or a folder if it ends in `/`. The page may get a new `title`.
    pub fn relocate(&self, page: &Page, name: &str, title: Option<&str>) -> Result<Change> {
        let old = page
            .article()
            .ok_or_else(|| {
                refusal(
                    format!("`{}` has no article to move", page.slug()),
                    "rename its talk file with `git mv`",
                )
            })?
            .path();
        let file_name = old.rsplit('/').next().filter(|_| name.ends_with('/')).unwrap_or_default();
        let free = self.free_path(&format!("{name}{file_name}"), Some(old))?;
        let new = if old.ends_with(".mdx") { format!("{free}x") } else { free.clone() };
        // Links in pages that the author cannot see must hold too.
        let before = self.loaded.site_with(self.site, &[], true);
        let page = find(&before, old).unwrap_or(page);
        let mut moves = BTreeMap::from([(old, new.clone())]);
        moves.extend(
            page.talk().map(|talk| {
                (talk.path(), format!("{}.talk.md", &free[..free.len() - ".md".len()]))
            }),
        );

        let mut files = Files::new();
        for file in page.article().into_iter().chain(page.talk()) {
            let (from, to) = (file.path(), &moves[file.path()]);
            if self.wiki.file(from).is_symlink() || read_exactly(self.wiki, to)?.is_some() {
                return Err(refusal(
                    format!("`{from}` is a link, or `{to}` is in its way"),
                    "move it with `git mv`",
                )
                .into());
            }
            files.extend([(to.clone(), Some(self.unchanged(file)?)), (from.to_owned(), None)]);
        }
        // `slug:` would keep the old address.
        revise_in(&mut files, &new, |text| revise::with_field(text, "slug", None))?;
        if let Some(title) = title {
            revise_in(&mut files, &new, |text| with_title(text, title))?;
        }
        let bare = self.site_after(&files, true);
        let new_slug = find(&bare, &new).map_or("", Page::slug).to_owned();
        self.relink(&before, &bare, &moves, &mut files)?;

        let mut aliases = page
            .article()
            .map(|file| file.document().front_matter.aliases.clone())
            .unwrap_or_default();
        aliases.retain(|alias| slug(alias.trim_matches('/')) != new_slug);
        let old_key = FileName::parse(old)
            .map_or(String::new(), |name| slug(name.stem.trim_start_matches("pages/")));
        for former in [page.slug().to_owned(), old_key] {
            if !aliases.contains(&former) && bare.route(&format!("{former}.html")).is_none() {
                aliases.push(former);
            }
        }
        let key = |text: &str| {
            if text.lines().any(|line| line.starts_with("alias:")) { "alias" } else { "aliases" }
        };
        let aliases = Some(Value::from(aliases)).filter(|aliases| aliases[0].is_string());
        revise_in(&mut files, &new, |text| revise::with_field(text, key(text), aliases.as_ref()))?;
        if let Some(talk) =
            page.talk().filter(|talk| talk.document().front_matter.talk_for.is_some())
        {
            revise_in(&mut files, &moves[talk.path()], |text| {
                revise::with_field(text, "talk_for", Some(&new_slug.as_str().into()))
            })?;
        }

        let warnings = self.review_move(&before, &moves, &files)?;
        files.keys().try_for_each(|path| self.confine(path))?;
        let commit_message =
            commit_message("wiki", &new_slug, &format!("move from {}", page.slug()));
        let is_moved = |path: &String| moves.iter().any(|(from, to)| from == path || to == path);
        Ok(Change {
            id: new_slug,
            file: new,
            commit_message,
            relinked: files.keys().filter(|path| !is_moved(path)).cloned().collect(),
            files: files.into_iter().collect(),
            warnings,
        })
    }

    /// Rewrites each link in an article that would lead elsewhere, or whose relative path has changed.
    fn relink(
        &self,
        before: &Site,
        after: &Site,
        moves: &BTreeMap<&str, String>,
        files: &mut Files,
    ) -> Result {
        let moved = |path: &str| moves.get(path).map_or(path, String::as_str).to_owned();
        let now: BTreeMap<_, _> = after.references().into_iter().collect();
        let articles: BTreeMap<_, _> = before
            .pages()
            .iter()
            .filter_map(Page::article)
            .map(|file| (file.path(), file))
            .collect();
        for (path, old_links) in before.references() {
            let (Some(file), here) = (articles.get(path), moved(path)) else { continue };
            let new_links = now.get(&*here).map_or(&[][..], Vec::as_slice);
            let stale = old_links.iter().zip(new_links).filter_map(|(old, new)| {
                let target = old.target.as_deref()?;
                let has_new_relative_path =
                    links::is_relative(old) && (here != path || moves.contains_key(target));
                let address = links::address(old, &here, &moved(target));
                ((has_new_relative_path || new.target != Some(moved(target)))
                    && address != old.written)
                    .then_some((new, address))
            });
            let stale: Vec<_> = stale.collect();
            if stale.is_empty() {
                continue;
            }
            if !files.contains_key(&here) {
                files.insert(here.clone(), Some(self.unchanged(file)?));
            }
            revise_in(files, &here, |text| {
                let source = Document::parse(&here, text.as_bytes()).source;
                let edits = stale.iter().filter_map(|(link, address)| {
                    let found = links::locate(source.text(), link)?;
                    let start = source.uncut_offset(found.start);
                    (text.get(start..start + found.len()) == Some(&link.written))
                        .then(|| (start..start + found.len(), address.clone()))
                });
                links::spliced(text, edits.collect())
            })?;
        }
        Ok(())
    }

    /// Refuses a move that would publish something or break the build, and warns of links that lead elsewhere.
    fn review_move(
        &self,
        before: &Site,
        moves: &BTreeMap<&str, String>,
        files: &Files,
    ) -> Result<Vec<Diagnostic>> {
        let moved = |path: &str| moves.get(path).map_or(path, String::as_str).to_owned();
        let public = published(&self.site_after(files, false));
        let was_public: HashSet<_> = published(&self.loaded.site_with(self.site, &[], false))
            .iter()
            .map(|path| moved(path))
            .collect();
        if !public.is_subset(&was_public) {
            let hint = "move the files that are named after the page along with it, using `git mv`, or mark the page itself private";
            return Err(
                refusal("this move would publish files that are now held back", hint).into()
            );
        }
        let after = self.site_after(files, true);
        let clashes = |site: &Site| {
            Vec::from_iter(site.diagnostics().into_iter().filter(|found| {
                matches!(found.code, Code::AddressClash | Code::Slug | Code::Alias)
            }))
        };
        if clashes(&after).len() > clashes(before).len() {
            return Err(refusal(
                "that address belongs to another page, an alias or a generated list",
                "choose another name",
            )
            .into());
        }
        let now: BTreeMap<_, _> = after.references().into_iter().collect();
        let mut warnings = Vec::new();
        for (path, old_links) in before
            .references()
            .into_iter()
            .filter(|(path, _)| self.loaded.private || public.contains(&moved(path)))
        {
            let goes_elsewhere = |(old, new): &(&Reference, &Reference)| {
                old.target.as_ref().is_some_and(|target| new.target != Some(moved(target)))
            };
            warnings.extend(
                old_links
                    .iter()
                    .zip(now.get(&*moved(path)).into_iter().flatten())
                    .filter(goes_elsewhere)
                    .map(|(old, _)| {
                        let message =
                            format!("the link to `{}` no longer leads where it did", old.written);
                        Diagnostic::new(
                            Code::MissingPage,
                            moved(path),
                            message,
                            "mend it by hand, or in a post, say so in a reply",
                        )
                    }),
            );
        }
        Ok(warnings)
    }

    fn site_after(&self, files: &Files, private: bool) -> Site {
        self.loaded.site_with(self.site, &Vec::from_iter(files.clone()), private)
    }

    /// The bytes of `file`, unless they have changed since its links were read.
    pub(super) fn unchanged(&self, file: &PageFile) -> Result<Vec<u8>> {
        let is_same = |bytes: &Vec<u8>| {
            Document::parse(file.path(), bytes).source.text() == file.document().source.text()
        };
        Ok(self
            .read(file.path())?
            .filter(is_same)
            .ok_or_else(|| refusal("a page changed while this was being planned", "try again"))?)
    }
}

fn revise_in(files: &mut Files, path: &str, edit: impl FnOnce(&str) -> String) -> Result {
    if let Some(Some(bytes)) = files.get_mut(path) {
        *bytes = revise::with_text(path, bytes, &edit(&revise::whole_text(bytes)))?;
    }
    Ok(())
}

fn find<'a>(site: &'a Site, article: &str) -> Option<&'a Page> {
    site.pages().iter().find(|page| page.article().is_some_and(|file| file.path() == article))
}

/// The path of each source that `site` publishes.
pub(super) fn published(site: &Site) -> HashSet<String> {
    let pages = site
        .pages()
        .iter()
        .flat_map(|page| page.article().into_iter().chain(page.talk()))
        .map(|file| file.path().to_owned());
    let routes = site.routes();
    let copies = routes.iter().filter(|route| site.has_copy(route.path())).filter_map(|route| {
        match site.render(route, &mut Vec::new()) {
            Ok(Output::Copy(source)) => Some(source.to_owned()),
            _ => None,
        }
    });
    pages.chain(copies).collect()
}
