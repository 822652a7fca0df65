//! Recent activity for those who may write: what each commit did, with a link to its difference.

use std::collections::HashMap;

use talkwiki_parser::Document;
use talkwiki_render::{Page, PageChange};

use super::deleting::{slug_of, title_of};
use super::reply::route_url;
use crate::edit::summary_in;
use crate::git::{ArticleChange, ChangeKind, Repository};
use crate::serve::snapshot::Snapshot;
use crate::wiki::Wiki;
use crate::wiki::past::PastWiki;

const MAX_COMMITS: usize = 300;
const MAX_CHANGES: usize = 100;

/// What has become of an article.
#[derive(Clone)]
enum Fate<'a> {
    Listed(&'a Page),
    /// With its last title, and the link to its deletion.
    Deleted(String, String),
}

/// The newest changes to the articles that lists may show, or could when they were deleted.
pub fn changes(wiki: &Wiki, snapshot: &Snapshot) -> Option<Vec<PageChange>> {
    let (site, repository) = (&snapshot.site, Repository::around(&wiki.pages()).ok()??);
    let mut log = repository.article_changes("HEAD", MAX_COMMITS).ok()?;
    log.truncate(MAX_CHANGES);
    let mut past = PastWiki::new(wiki, &snapshot.loaded, &repository);
    let versions =
        past.visible_versions(log.iter().map(ArticleChange::with_text).collect(), None).ok()?;
    let texts: HashMap<_, _> = versions
        .into_iter()
        .map(|(revision, bytes)| ((revision.id, revision.path), bytes))
        .collect();

    // By the path that each article had at the time, going back through the log.
    let mut fates = HashMap::new();
    for page in site.pages() {
        if let Some(file) = page.article().filter(|_| page.is_listed()) {
            fates.insert(file.path().replacen("pages/", &repository.prefix, 1), Fate::Listed(page));
        }
    }
    let mut changes = Vec::new();
    for change in &log {
        let (ArticleChange { kind, revision }, with_text) = (change, change.with_text());
        let text = texts.get(&(with_text.id, with_text.path));
        if *kind == ChangeKind::Delete {
            let is_listed =
                |bytes: &&Vec<u8>| !Document::parse("a.md", bytes).front_matter.is_unlisted;
            let deleted = text.filter(is_listed).zip(slug_of(&repository, &revision.path));
            fates.remove(&revision.path);
            fates.extend(deleted.map(|(bytes, slug)| {
                let url =
                    route_url(site, "deleted", &[("page", &slug), ("revision", &revision.id)]);
                (revision.path.clone(), Fate::Deleted(title_of(&revision.path, bytes), url))
            }));
        }
        let fate = fates.get(&revision.path).cloned();
        if let ChangeKind::Move(from) = kind {
            fates.remove(from);
            fates.extend(fate.clone().map(|fate| (from.clone(), fate)));
        }
        let (Some(fate), Some(time), Some(_)) = (fate, revision.time, text) else { continue };
        let (title, url, diff_url) = match fate {
            Fate::Listed(page) => {
                let query = [("page", page.slug()), ("revision", &revision.id)];
                (page.title().to_owned(), site.url(page), route_url(site, "history", &query))
            }
            Fate::Deleted(title, url) => (title, url.clone(), url),
        };
        changes.push(PageChange {
            kind: kind.name(),
            time,
            author: revision.author.clone(),
            title,
            url,
            diff_url,
            summary: summary_in(&revision.subject).map(super::reply::capitalized),
        });
    }
    Some(changes)
}
