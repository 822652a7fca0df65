//! Writes an article.

use talkwiki_parser::{FileName, revise, slug};
use talkwiki_render::Page;

use super::disk::read;
use super::message::commit_message;
use super::{Change, Editor, is_held_back};
use crate::failure::{Result, refusal};
use crate::wiki::{Loaded, Wiki};

/// A hash that tells one version of a file from another.
pub fn revision(bytes: &[u8]) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(bytes))
}

/// The path of the article of `page`, and its bytes as they are now.
pub fn read_article(wiki: &Wiki, loaded: &Loaded, page: &Page) -> Result<(String, Vec<u8>)> {
    let gone = || refusal(format!("`{}` has no article", page.slug()), "create it");
    let path = page.article().ok_or_else(gone)?.path();
    let bytes = read(wiki, path)?.ok_or_else(gone)?;
    if !loaded.private && is_held_back(path, &bytes) {
        return Err(gone().into());
    }
    Ok((path.to_owned(), bytes))
}

impl Editor<'_> {
    pub fn article(&self, page: &Page) -> Result<(String, Vec<u8>)> {
        read_article(self.wiki, self.loaded, page)
    }

    /// Makes `text`, which has its comments in it, the whole of the article of `page`.
    pub fn rewrite(&self, page: &Page, text: &str, summary: &str) -> Result<Change> {
        let (path, old) = self.article(page)?;
        self.confine(&path)?;
        let text = revise::with_new_date(&revise::whole_text(&old), text, self.author.now()?);
        let new = revise::with_text(&path, &old, &text)?;
        let commit_message = message(page.slug(), summary, "edit");
        let files = Vec::from_iter((new != old).then(|| (path.clone(), Some(new))));
        self.checked(Change {
            id: page.slug().to_owned(),
            file: path,
            commit_message,
            files,
            ..Change::default()
        })
    }

    /// Starts the article `name`, which is a path under `pages/`.
    pub fn create(&self, name: &str, text: &str, summary: &str) -> Result<Change> {
        if text.trim().is_empty() {
            return Err(refusal("the text is empty", "write something first").into());
        }
        let path = self.free_path(name, None)?;
        let files = vec![(path.clone(), Some(revise::whole_text(text.as_bytes()).into_bytes()))];
        let after = self.loaded.site_with(self.site, &files, true);
        let page = after
            .pages()
            .iter()
            .find(|page| page.article().is_some_and(|file| file.path() == path));
        let id = page.map_or_else(
            || FileName::parse(&path).map_or(String::new(), |name| slug(name.stem)),
            |page| page.slug().to_owned(),
        );
        let has_it = |page: &Page| page.slug() == id && page.article().is_some();
        if self.loaded.site_with(self.site, &[], true).pages().iter().any(has_it)
            || after
                .diagnostics()
                .iter()
                .any(|problem| problem.code.is_fatal() && problem.message.contains(&path))
        {
            return Err(refusal(
                format!("the address `/{id}` belongs to something else"),
                "choose another name",
            )
            .into());
        }
        self.checked(Change {
            commit_message: message(&id, summary, "create"),
            id,
            file: path,
            files,
            ..Change::default()
        })
    }
}

fn message(slug: &str, summary: &str, default_summary: &str) -> String {
    commit_message("wiki", slug, if summary.trim().is_empty() { default_summary } else { summary })
}
