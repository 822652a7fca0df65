//! Resolves links that were written for another generator's addresses, or for the git host's.

use talkwiki_parser::slug;

use super::{Index, Origin, Target, slugs};
use crate::file::{LinkForm, LinkQuery};
use crate::urls::{join, split_path};

impl Index {
    /// Resolves a link such as `../b/` in a wiki whose generator served `a.md` as `a/`. There it means
    /// the page beside `a.md`, even if the folder above has a `b.md` too.
    pub(super) fn resolve_as_directory_url(
        &self,
        query: &LinkQuery,
        Origin { file, .. }: Origin<'_>,
    ) -> Option<Target> {
        let typed = query.relative.as_ref().filter(|_| self.config.adopted.has_directory_urls)?;
        let names_a_file = query.is_markdown || query.is_attachment();
        if names_a_file || file.is_talk() || slugs::as_folder_page(file).is_some() {
            return None;
        }
        let query = LinkQuery::parse(typed, false, &file.stem);
        self.published_at(&query.key, &query)
    }

    /// Resolves a link that names nothing in talkwiki's own terms.
    pub(super) fn resolve_as_published(
        &self,
        query: &LinkQuery,
        Origin { file, page, side }: Origin<'_>,
    ) -> Option<Target> {
        if !matches!(query.form, LinkForm::Relative | LinkForm::Rooted) {
            return None;
        }
        // The page was served as a folder, at its own path or at an address that now redirects.
        let from_inside = || {
            let typed = query.relative.as_ref()?;
            let former = file.front_matter().aliases.iter().rev();
            let former =
                former.filter(|alias| alias.starts_with('/') && self.config.adopted.tool.is_some());
            std::iter::once(&file.stem).chain(former).find_map(|address| {
                let folder =
                    if address.ends_with(".html") { split_path(address).0 } else { address };
                let query = LinkQuery::parse(typed, false, folder);
                self.published_at(&query.key, &query)
            })
        };
        // In `docs/README.md`, `../README.md` is another file of the same name.
        let is_other_file =
            |target: &Target| !query.is_markdown || *target != Target::Page(page, side);
        self.published_at(&query.key, query)
            .or_else(|| from_inside().filter(is_other_file))
            .or_else(|| self.resolve_in_assets(query))
            .or_else(|| self.resolve_in_moved_folder(query))
            .or_else(|| self.resolve_through_repository(query))
            .or_else(|| self.resolve_under_prefix(query, &file.key))
            .or_else(|| self.resolve_on_git_host(query))
    }

    /// The page, file or folder that another generator would serve at `key`.
    fn published_at(&self, key: &str, query: &LinkQuery) -> Option<Target> {
        let folder =
            key.strip_suffix("index").filter(|rest| rest.is_empty() || rest.ends_with('/'));
        let key = folder.map_or(key, |folder| folder.trim_end_matches('/'));
        let aliased = || self.names.by_alias.get(key).next().map(|id| self.page_target(id, query));
        self.page_by_path(key, query)
            .or_else(|| self.attachments.at(key).map(Target::File))
            .or_else(aliased)
            .or_else(|| self.tree.group_at(key).filter(|_| !query.is_talk).map(Target::Group))
    }

    fn resolve_in_assets(&self, query: &LinkQuery) -> Option<Target> {
        let (folder, prefixes) = self.config.adopted.assets.as_ref()?;
        let (_, inside) = prefixes.iter().find_map(|prefix| query.path.split_once(prefix))?;
        self.attachments.at(&join(folder, inside)).map(Target::File)
    }

    fn resolve_in_moved_folder(&self, query: &LinkQuery) -> Option<Target> {
        self.config.adopted.moved_folders.iter().find_map(|(old, new)| {
            let rest = query.key.strip_prefix(&slug(old))?;
            let is_inside = rest.is_empty() || rest.starts_with('/');
            is_inside.then(|| self.published_at(&join(&slug(new), rest), query))?
        })
    }

    /// The path of the pages' folder from the top of the repository, with its last slash. Without git,
    /// the wiki's root stands for that top.
    pub(super) fn pages_in_repository(&self) -> &str {
        match &self.config.adopted.folder {
            Some(folder) if !self.history.prefix.ends_with(folder) => folder,
            _ => &self.history.prefix,
        }
    }

    /// Resolves a link that leads into the pages' folder from outside, as `/docs/a.md` and
    /// `../docs/a.md` do.
    fn resolve_through_repository(&self, query: &LinkQuery) -> Option<Target> {
        let folder = slug(self.pages_in_repository());
        let path = match query.form {
            LinkForm::Rooted => query.key.to_string(),
            _ if query.key.starts_with("../") => join(&folder, &query.key),
            _ => return None,
        };
        self.published_at(format!("{path}/").strip_prefix(&folder)?.trim_end_matches('/'), query)
    }

    /// Resolves a link from the root of a site that was not that of the pages' folder. It may have
    /// served them under a prefix, as in `/docs/intro`, or served a folder such as `en/` as its root.
    fn resolve_under_prefix(&self, query: &LinkQuery, origin_key: &str) -> Option<Target> {
        self.config.adopted.tool.filter(|_| query.form == LinkForm::Rooted)?;
        let without_prefix = query.key.split_once('/').map(|(_, rest)| rest);
        let in_own_folder = || {
            let (folder, _) = origin_key.split_once('/')?;
            self.published_at(&format!("{folder}/{}", query.key), query)
        };
        without_prefix.and_then(|key| self.published_at(key, query)).or_else(in_own_folder)
    }

    /// In docs that were written for no generator, `/src/main.rs` is a file of the repository.
    fn resolve_on_git_host(&self, query: &LinkQuery) -> Option<Target> {
        let adopted = &self.config.adopted;
        let folder = adopted.folder.as_ref().filter(|_| adopted.tool.is_none())?;
        let is_outside = query.form == LinkForm::Rooted
            && !query.path.starts_with(folder)
            && (query.is_markdown || query.is_attachment());
        self.outside_url(query).filter(|_| is_outside).map(|_| Target::Repository)
    }
}
