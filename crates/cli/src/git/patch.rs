//! The difference between two trees, and how it applies to a third.
//!
//! A patch works on tree entries, so modes, links and submodules pass through unchanged. Only a file
//! that both sides changed is read, and then it is [merged](merge()) in its working form.

use std::collections::HashMap;

use talkwiki_parser::{Document, FileName, slug};

use super::merge::{merge, without_page_name, without_topics};
use super::{Entry, Repository, Result, Update};

#[derive(Clone)]
pub struct FileChange {
    /// The path before the change. It differs from `path` only in a rename.
    pub old_path: String,
    pub path: String,
    pub before: Option<Entry>,
    pub after: Option<Entry>,
}

#[derive(Clone)]
pub struct Patch {
    pub files: Vec<FileChange>,
}

/// The path of a file that a patch cannot be applied to, because it has changed too.
pub struct Conflict(pub String);

/// The updates that apply a patch. There are none if the target has the change already.
pub type Applied = std::result::Result<Vec<Update>, Conflict>;

impl Patch {
    /// From the commit or tree `old` to `new`, with renames found.
    pub fn between(repository: &Repository, old: &str, new: &str) -> Result<Self> {
        let mut patch = Self::diff(repository, "--find-renames", old, new)?;
        patch.join_moved_pages(repository)?;
        Ok(patch)
    }

    pub(super) fn without_renames(repository: &Repository, old: &str, new: &str) -> Result<Self> {
        Self::diff(repository, "--no-renames", old, new)
    }

    fn diff(repository: &Repository, renames: &str, old: &str, new: &str) -> Result<Self> {
        let options = ["diff-tree", "-r", "-z", "--raw", "--ignore-submodules=none", renames];
        let raw = repository.git(&options).args([old, new]).text()?;
        // Each record is `:MODE MODE ID ID STATUS`, a path, and in a rename a second path.
        let mut fields = raw.split('\0');
        let next = || {
            let facts = Vec::from_iter(fields.next()?.strip_prefix(':')?.split(' '));
            let [old_mode, new_mode, old_id, new_id, status] = facts[..] else { return None };
            let entry = |mode: &str, id: &str| {
                (mode != "000000").then(|| Entry { mode: mode.to_owned(), id: id.to_owned() })
            };
            let old_path = fields.next()?;
            let path = if status.starts_with('R') { fields.next()? } else { old_path };
            Some(FileChange {
                old_path: old_path.to_owned(),
                path: path.to_owned(),
                before: entry(old_mode, old_id),
                after: entry(new_mode, new_id),
            })
        };
        Ok(Self { files: std::iter::from_fn(next).collect() })
    }

    /// Finds the renames that git misses: a move that rewrote many links, or a short page. Such an
    /// article names its old address as an alias, and its talk file goes with it.
    fn join_moved_pages(&mut self, repository: &Repository) -> Result {
        let articles = |is_wanted: fn(&FileChange) -> bool| {
            let is_article = |path: &str| FileName::parse(path).is_some_and(|name| !name.is_talk);
            let files = self.files.iter().filter(|file| is_wanted(file) && is_article(&file.path));
            Vec::from_iter(files.cloned())
        };
        let (deleted, added) =
            (articles(|file| file.after.is_none()), articles(|file| file.before.is_none()));
        for file in added.iter().filter(|_| !deleted.is_empty()) {
            let Some(entry) = file.after.as_ref().filter(|entry| entry.is_file()) else { continue };
            let bytes = repository.working_form(&entry.id, &file.path)?;
            let aliases = Document::parse(&file.path, &bytes).front_matter.aliases;
            let address = |path: &str| {
                Some(slug(FileName::parse(path.strip_prefix(&repository.prefix)?)?.stem))
            };
            let is_source = |old: &&FileChange| {
                address(&old.path).is_some_and(|old| aliases.iter().any(|alias| slug(alias) == old))
            };
            if let Some(old) = deleted.iter().find(is_source) {
                self.join(&old.path, &file.path);
            }
        }
        let talk_paths = |file: &FileChange| talk_path(&file.old_path).zip(talk_path(&file.path));
        let renamed = self.files.iter().filter(|file| file.old_path != file.path);
        for (old, new) in Vec::from_iter(renamed.filter_map(talk_paths)) {
            self.join(&old, &new);
        }
        Ok(())
    }

    /// Makes one rename of the deletion of `old` and the addition of `new`, if the patch has both.
    fn join(&mut self, old: &str, new: &str) {
        let deleted = self.files.iter().position(|file| file.path == old && file.after.is_none());
        let added = self.files.iter().position(|file| file.path == new && file.before.is_none());
        if let Some((deleted, added)) = deleted.zip(added) {
            self.files[added].old_path = old.to_owned();
            self.files[added].before = self.files[deleted].before.take();
            self.files.remove(deleted);
        }
    }

    /// Applies the patch, which was made on the commit `base`, to the commit `target`. It follows
    /// the pages that have moved between the two. A post conflicts if its article is not in `target`.
    pub fn replay(&self, repository: &Repository, base: &str, target: &str) -> Result<Applied> {
        let moved = self.follow_moves(repository, base, target)?;
        let articles = moved.files.iter().flat_map(|file| article_paths(&file.path));
        let old_talks = moved.files.iter().filter_map(|file| talk_path(&file.old_path));
        let related = Vec::from_iter(articles.chain(old_talks));
        let paths = Vec::from_iter(moved.paths().chain(related.iter().map(String::as_str)));
        let entries = repository.entries(target, &paths)?;

        let is_in_patch = |path: &str| moved.paths().any(|own| own == path);
        for (file, original) in moved.files.iter().zip(&self.files) {
            let lacks_its_article = file.after.is_some()
                && !article_paths(&file.path)
                    .any(|path| entries.contains_key(&path) || is_in_patch(&path))
                && had_article(repository, base, &original.path)?;
            let strands_a_discussion = file.old_path != file.path
                && talk_path(&file.old_path)
                    .is_some_and(|talk| entries.contains_key(&talk) && !is_in_patch(&talk));
            if lacks_its_article || strands_a_discussion {
                return Ok(Err(Conflict(original.path.clone())));
            }
        }
        moved.apply_to_entries(repository, &entries)
    }

    /// The patch with the names that its files have in `target`.
    fn follow_moves(&self, repository: &Repository, base: &str, target: &str) -> Result<Self> {
        let moves = moved_articles(repository, base, target)?;
        let mut moved = self.clone();
        for file in moved.files.iter_mut().filter(|file| file.old_path == file.path) {
            // Short talk files all look alike to git, so one follows its article and nothing else.
            let beside_article =
                || talk_path(article_paths(&file.path).find_map(|old| moves.get(&old))?);
            let Some(path) = moves.get(&file.path).cloned().or_else(beside_article) else {
                continue;
            };
            if let (None, Some(after)) = (&file.before, &file.after) {
                let bytes = repository.working_form(&after.id, &file.path)?;
                let bytes = without_page_name(&path, &bytes).unwrap_or(bytes);
                file.after = Some(repository.store(&path, &bytes, None)?);
            }
            (file.old_path, file.path) = (path.clone(), path);
        }
        Ok(moved)
    }

    /// Each path that the patch touches.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.iter().flat_map(|file| [file.old_path.as_str(), &file.path])
    }

    /// Applies the patch to a tree or an index that has `entries` at its paths.
    pub fn apply_to_entries(
        &self,
        repository: &Repository,
        entries: &HashMap<String, Entry>,
    ) -> Result<Applied> {
        let mut updates = Vec::new();
        for file in &self.files {
            let (at_old_path, at_new_path) = (entries.get(&file.old_path), entries.get(&file.path));
            let is_rename = file.old_path != file.path;
            let merged = match (at_old_path, at_new_path) {
                (Some(_), Some(_)) if is_rename => None,
                _ => file.apply(repository, at_old_path.or(at_new_path))?,
            };
            let Some(entry) = merged else { return Ok(Err(Conflict(file.path.clone()))) };
            if is_rename && at_old_path.is_some() {
                updates.push((file.old_path.clone(), None));
            }
            if entry.as_ref() != at_new_path {
                updates.push((file.path.clone(), entry));
            }
        }
        Ok(Ok(updates))
    }
}

impl FileChange {
    /// What `target` becomes with this change, which may be no file at all. `None` is a conflict.
    fn apply(
        &self,
        repository: &Repository,
        target: Option<&Entry>,
    ) -> Result<Option<Option<Entry>>> {
        let (before, after) = (self.before.as_ref(), self.after.as_ref());
        if target == before || target == after {
            return Ok(Some(self.after.clone()));
        }
        let are_files = [before, target, after].into_iter().flatten().all(Entry::is_file);
        let Some(after) = after.filter(|_| are_files) else { return Ok(None) };
        let read = |entry: &Entry| repository.working_form(&entry.id, &self.path);
        let base = before.map(read).transpose()?.unwrap_or_default();
        let is_talk = FileName::parse(&self.path).is_some_and(|name| name.is_talk);
        let target_bytes = match target {
            Some(target) => Some(read(target)?),
            // A new topic does not depend on the topics before it.
            None if is_talk && self.old_path == self.path => without_topics(&self.path, &base),
            None => None,
        };
        let changed = read(after)?;
        let merged = target_bytes.and_then(|target| merge(&self.path, &base, &target, &changed));
        let Some(bytes) = merged else { return Ok(None) };
        let mut entry = repository.store(&self.path, &bytes, target.or(before))?;
        if before.is_some_and(|before| before.mode != after.mode) {
            entry.mode.clone_from(&after.mode);
        }
        Ok(Some(Some(entry)))
    }
}

/// The new path of each article that has surely moved between two commits, by its old path. A wrong
/// guess would put a post on another page, so one that was private and is no longer is left out too.
fn moved_articles(
    repository: &Repository,
    old: &str,
    new: &str,
) -> Result<HashMap<String, String>> {
    let mut patch = Patch::diff(repository, "--find-renames=90%", old, new)?;
    patch.join_moved_pages(repository)?;
    let mut moves = HashMap::new();
    for file in patch.files.into_iter().filter(|file| file.old_path != file.path) {
        let is_held_back = |entry: &Option<Entry>| {
            let bytes = entry
                .as_ref()
                .map(|entry| repository.working_form(&entry.id, &file.path))
                .transpose()?;
            Result::Ok(
                Document::parse(&file.path, &bytes.unwrap_or_default())
                    .front_matter
                    .held_back
                    .is_some(),
            )
        };
        if talk_path(&file.old_path).is_some()
            && (!is_held_back(&file.before)? || is_held_back(&file.after)?)
        {
            moves.insert(file.old_path, file.path);
        }
    }
    Ok(moves)
}

/// Where the talk file of the article at `path` would be. `None` if that is no article.
fn talk_path(path: &str) -> Option<String> {
    FileName::parse(path).filter(|name| !name.is_talk).map(|name| format!("{}.talk.md", name.stem))
}

/// Where the article of the talk file at `path` may be. There are none if that is no talk file.
fn article_paths(path: &str) -> impl Iterator<Item = String> {
    let stem = FileName::parse(path).filter(|name| name.is_talk).map(|name| name.stem);
    stem.into_iter()
        .flat_map(|stem| ["md", "mdx", "markdown"].map(|ending| format!("{stem}.{ending}")))
}

/// Whether the talk file at `path` has an article, in the commit `base` or on disk.
fn had_article(repository: &Repository, base: &str, path: &str) -> Result<bool> {
    let articles = Vec::from_iter(article_paths(path));
    let is_on_disk = articles.iter().any(|article| repository.top.join(article).exists());
    let articles = Vec::from_iter(articles.iter().map(String::as_str));
    Ok(is_on_disk || !repository.entries(base, &articles)?.is_empty())
}
