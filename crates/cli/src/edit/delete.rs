//! Deletes a page with its discussion, and brings one back.

use talkwiki_parser::talk::{Post, Topic};
use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Page, PageFile, Reference, Signer, Site};

use super::message::commit_message;
use super::relocate::published;
use super::{Change, Editor};
use crate::failure::{Result, refusal};

/// Signs the posts that `init` writes, which anyone may remove.
pub const SAMPLE_AUTHOR: &str = "talkwiki";

/// Paths from the wiki's root, each with its contents. A page's article comes first.
pub type SavedFiles = Vec<(String, Vec<u8>)>;

impl Editor<'_> {
    /// Gives the change, and the files that [`Self::undelete`] needs to take it back.
    pub fn delete(&self, page: &Page) -> Result<(Change, SavedFiles)> {
        let mut saved = SavedFiles::new();
        for file in files_of(page) {
            self.confine(file.path())?;
            if self.wiki.file(file.path()).is_symlink() {
                let message = format!("`{}` is a link", file.path());
                return Err(refusal(message, "remove it with `git rm`").into());
            }
            saved.push((file.path().to_owned(), self.unchanged(file)?));
        }
        let files = Vec::from_iter(saved.iter().map(|(path, _)| (path.clone(), None)));
        let [before, after] = [&[][..], &files]
            .map(|files| published(&self.loaded.site_with(self.site, files, false)));
        if !after.is_subset(&before) {
            let hint = "delete its attachments, and the files that are named after it, first";
            return Err(
                refusal("deleting this would publish files that it holds back", hint).into()
            );
        }
        let mut warnings = Vec::from_iter(self.may_delete_posts(page)?);
        warnings.extend(pages_linking_to(self.site, page).into_iter().map(|(_, path)| {
            let message = format!("this links to `{}`, which will be missing", page.slug());
            Diagnostic::new(Code::MissingPage, path, message, "change the link, or take it out")
        }));
        let change = Change {
            id: page.slug().to_owned(),
            file: saved.first().map(|(path, _)| path.clone()).unwrap_or_default(),
            commit_message: commit_message("wiki", page.slug(), "delete"),
            files,
            warnings,
            ..Change::default()
        };
        Ok((change, saved))
    }

    /// Writes the `files` of the deleted page `slug` again, unless another page has its name by now.
    pub fn undelete(&self, slug: &str, files: &SavedFiles) -> Result<Change> {
        let is_taken = |path: &str| self.wiki.file(path).symlink_metadata().is_ok();
        let has_address = |page: &Page| page.slug() == slug && page.article().is_some();
        if files.iter().any(|(path, _)| is_taken(path)) || self.site.pages().iter().any(has_address)
        {
            let message = format!("there is a page `{slug}` again");
            return Err(refusal(message, "move or delete that one first").into());
        }
        files.iter().try_for_each(|(path, _)| self.confine(path))?;
        self.checked(Change {
            id: slug.to_owned(),
            file: files.first().map(|(path, _)| path.clone()).unwrap_or_default(),
            commit_message: commit_message("wiki", slug, "undo the deletion"),
            files: files.iter().map(|(path, bytes)| (path.clone(), Some(bytes.clone()))).collect(),
            ..Change::default()
        })
    }

    /// Deleting a discussion removes its posts, so the rule for removing one applies to each.
    fn may_delete_posts(&self, page: &Page) -> Result<Option<Diagnostic>> {
        let (config, identity) = (self.site.config(), self.author.identity(self.wiki));
        let is_anothers = |topic: &Topic, post: &Post| {
            post.author().is_some_and(|author| {
                author != SAMPLE_AUTHOR
                    && config.signer(author, &identity.name, &identity.email) != Signer::Matches
            }) && !self.site.is_flagged(page, topic, post)
        };
        if !page
            .topics()
            .iter()
            .any(|topic| topic.posts.iter().any(|post| is_anothers(topic, post)))
        {
            return Ok(None);
        }
        let hint = match &config.talk.moderators[..] {
            [] => "the wiki's config names them, as `moderators` under `[talk]`".to_owned(),
            moderators => format!("ask {}", moderators.join(" or ")),
        };
        self.require_role(
            &config.talk.moderators,
            Code::PostChanged,
            "only a moderator may delete a page whose discussion has other people's posts",
            &hint,
        )
    }
}

/// The other pages that link to `page`, each with the path of its file that does.
pub fn pages_linking_to<'a>(site: &'a Site, page: &Page) -> Vec<(&'a Page, &'a str)> {
    let is_own = |path: &str| files_of(page).any(|file| file.path() == path);
    let leads_here = |link: &Reference| link.target.as_deref().is_some_and(is_own);
    let sources = site.references().into_iter();
    let sources = sources.filter(|(path, links)| !is_own(path) && links.iter().any(leads_here));
    let page_of =
        |path| site.pages().iter().find(|page| files_of(page).any(|file| file.path() == path));
    sources.filter_map(|(path, _)| Some((page_of(path)?, path))).collect()
}

fn files_of(page: &Page) -> impl Iterator<Item = &PageFile> {
    page.article().into_iter().chain(page.talk())
}
