//! Lists the pages of a folder.

use std::collections::BTreeMap;

use serde::Serialize;
use talkwiki_parser::slug;
use talkwiki_parser::talk::Status;
use talkwiki_render::{Digest, Page};

use crate::wiki::Wiki;

/// A page in a list. These fields are public: `docs/agents.md` lists them.
#[derive(Serialize)]
pub struct PageRow<'a> {
    pub slug: &'a str,
    pub title: &'a str,
    pub summary: Option<String>,
    /// The status of a decision record.
    pub status: Option<&'static str>,
    /// The article's path from the wiki's root.
    pub file: Option<String>,
    pub bytes: usize,
    pub topics: usize,
    pub open_topics: usize,
}

impl<'a> PageRow<'a> {
    pub fn new(wiki: &Wiki, digest: &Digest<'_>, page: &'a Page) -> Self {
        let item = digest.page(page).unwrap_or_default();
        Self {
            slug: page.slug(),
            title: page.title(),
            summary: item.text,
            status: item.status,
            file: page.article().map(|file| wiki.shown(file.path())),
            bytes: super::sections::text(page).len(),
            topics: page.topics().len(),
            open_topics: page
                .topics()
                .iter()
                .filter(|topic| topic.status() == Status::Open)
                .count(),
        }
    }
}

/// The pages at any depth in a folder, by slug.
pub struct Folder<'a> {
    /// What their slugs start with: empty, or ending in `/`.
    prefix: String,
    pub pages: Vec<&'a Page>,
}

/// A folder inside another.
#[derive(Serialize)]
pub struct Subfolder<'a> {
    pub folder: &'a str,
    /// How many pages it has, at any depth.
    pub pages: usize,
}

impl<'a> Folder<'a> {
    /// The folder that `name` gives as an address or as a path on disk. It may have no pages.
    pub fn find(wiki: &Wiki, digest: &Digest<'a>, name: &str) -> Self {
        let name = format!("{}/", name.trim().trim_start_matches("./").trim_matches('/'));
        let as_typed = Self::at(digest, &name);
        match name.strip_prefix(&wiki.shown("pages/")) {
            Some(inside) if as_typed.pages.is_empty() => Self::at(digest, inside),
            _ => as_typed,
        }
    }

    /// The whole wiki.
    pub fn root(digest: &Digest<'a>) -> Self {
        Self::at(digest, "")
    }

    fn at(digest: &Digest<'a>, path: &str) -> Self {
        let prefix = match path.trim_end_matches('/') {
            "" | "." => String::new(),
            path => slug(path) + "/",
        };
        let mut pages =
            Vec::from_iter(digest.pages().filter(|page| page.slug().starts_with(&prefix)));
        pages.sort_by_key(|page| page.slug());
        Self { prefix, pages }
    }

    /// The folders that are directly in it.
    pub fn subfolders(&self) -> Vec<Subfolder<'a>> {
        let mut counts = BTreeMap::new();
        for slug in self.pages.iter().map(|page| page.slug()) {
            if let Some(slash) = slug[self.prefix.len()..].find('/') {
                *counts.entry(&slug[..self.prefix.len() + slash]).or_default() += 1;
            }
        }
        counts.into_iter().map(|(folder, pages)| Subfolder { folder, pages }).collect()
    }
}
