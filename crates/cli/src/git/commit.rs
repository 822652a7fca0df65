//! Makes a commit that holds one change, and nothing else that the working tree or the index holds.

use std::fs;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::objects::ScratchIndex;
use super::{Error, Git, Identity, Patch, Repository, Result, Update};

/// Gives the id of the change that a commit holds. Unlike its hash, this survives a rebase.
pub(super) const CHANGE_TRAILER: &str = "Talkwiki-Change: ";
/// A hook that prints nothing for this long is taken to hang.
pub(super) const HOOK_SILENCE_LIMIT: Duration = Duration::from_secs(60);
const LOCK_RETRIES: usize = 10;
const LOCK_PAUSE: Duration = Duration::from_millis(100);

/// What a commit has besides its files and its parents.
#[derive(Clone, Serialize, Deserialize)]
pub struct Metadata {
    pub message: String,
    pub author: Identity,
    /// The author's date as `SECONDS ZONE`, unless it is now.
    pub date: Option<String>,
}

impl Metadata {
    pub fn subject(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }

    /// The same, with the trailer that names the change `id`.
    pub fn with_change_id(&self, id: &str) -> Self {
        let (message, trailer) = (self.message.trim_end(), format!("{CHANGE_TRAILER}{id}"));
        if message.lines().any(|line| line == trailer) {
            return self.clone();
        }
        // Hosts read trailers in the last paragraph only, so this one joins any others.
        let last_paragraph = message.rsplit_once("\n\n").map(|(_, last)| last);
        let has_trailers =
            last_paragraph.is_some_and(|last| last.lines().all(|line| line.contains(": ")));
        let gap = if has_trailers { "\n" } else { "\n\n" };
        Self { message: format!("{message}{gap}{trailer}"), ..self.clone() }
    }
}

impl Repository {
    /// Commits `updates`, which are `patch` as it applies to `head`, as the change `id`. The user's
    /// hooks run, and what the user has staged stays staged. Gives the new commit. If this fails,
    /// nothing has changed.
    pub fn commit(
        &self,
        head: Option<&str>,
        patch: &Patch,
        updates: &[Update],
        metadata: &Metadata,
        id: &str,
    ) -> Result<String> {
        // The index goes first. Left behind by a kill, it would have the user's next commit undo this one.
        let paths = Vec::from_iter(updates.iter().map(|(path, _)| path.as_str()));
        let mut staged = self.staged_entries(&paths)?;
        if let Ok(to_stage) = patch.apply_to_entries(self, &staged)? {
            self.stage(&to_stage)?;
        }
        let committed = self.commit_with_hooks(head, updates, &metadata.with_change_id(id), id);
        if committed.is_err() {
            let as_before = paths.iter().map(|&path| (path.to_owned(), staged.remove(path)));
            let _ = self.stage(&Vec::from_iter(as_before));
        }
        committed
    }

    /// Updates the real index, which an editor or a shell prompt may have locked for a moment.
    fn stage(&self, updates: &[Update]) -> Result {
        for _ in 0..LOCK_RETRIES {
            match self.update_index(updates).output() {
                Err(Error(said)) if said.contains("index.lock") => std::thread::sleep(LOCK_PAUSE),
                staged => return staged.map(drop),
            }
        }
        self.update_index(updates).output().map(drop)
    }

    fn commit_with_hooks(
        &self,
        head: Option<&str>,
        updates: &[Update],
        metadata: &Metadata,
        id: &str,
    ) -> Result<String> {
        // A copy of the real index knows which files are unchanged, so git need not read them all.
        let index = ScratchIndex::new()?;
        let _ = fs::copy(self.git_folder.join("index"), index.path());
        let base = head.map_or(vec!["--empty"], |head| vec!["--reset", head]);
        index.with(self.git(&["read-tree"]).args(base)).output()?;
        index.with(self.update_index(updates)).output()?;
        let planned_tree = index.with(self.git(&["write-tree"])).text()?;
        let dirty = index.with(self.git(&["diff", "-z", "--name-only", "--no-renames"])).text()?;
        let is_clean = |path: &&str| !dirty.split('\0').any(|dirty| dirty == *path);
        let clean_paths =
            Vec::from_iter(updates.iter().map(|(path, _)| path.as_str()).filter(is_clean));

        // This has no `--literal-pathspecs`, which the hooks would inherit.
        let commit =
            Git::new(&self.top, &["commit", "--quiet", "--cleanup=whitespace", "--file=-"]);
        let commit =
            self.with_author(index.with(commit), metadata).input(metadata.message.as_str());
        let outcome = commit.supervised(HOOK_SILENCE_LIMIT).output();

        // What counts is the branch: a hook may have hung after the commit, or have added to it.
        let revisions = ["HEAD".to_owned()].into_iter().chain(head.map(|head| format!("^{head}")));
        let new = self.log(&["--first-parent"], &Vec::from_iter(revisions)).unwrap_or_default();
        let made = match new.iter().find(|commit| commit.change_id() == Some(id)) {
            Some(made) => made,
            None => {
                outcome?;
                new.last().ok_or_else(|| Error("a hook undid the commit".to_owned()))?
            }
        };
        if made.parents.first().map(String::as_str) != head {
            // The planned tree would undo what another program committed a moment before.
            made.parents.first().map(|parent| self.move_head(parent, &made.hash)).transpose()?;
            return Err(Error("another commit was made at the same moment".to_owned()));
        }
        let tree = self.without_additions(&planned_tree, &made.hash, &clean_paths)?;
        if tree.is_some() || made.change_id() != Some(id) {
            let tree = tree.unwrap_or_else(|| format!("{}^{{tree}}", made.hash));
            let mended = self.commit_tree(&tree, head, &made.metadata.with_change_id(id))?;
            return self.move_head(&mended, &made.hash).map(|()| mended);
        }
        Ok(made.hash.clone())
    }

    /// The tree that `commit` should have, if a hook staged more than was planned. A hook may
    /// change the files at `clean_paths`, as a formatter does.
    fn without_additions(
        &self,
        planned_tree: &str,
        commit: &str,
        clean_paths: &[&str],
    ) -> Result<Option<String>> {
        let by_hooks = Patch::without_renames(self, planned_tree, commit)?.files;
        let kept = by_hooks.iter().filter(|file| clean_paths.contains(&file.path.as_str()));
        let kept = Vec::from_iter(kept.map(|file| (file.path.clone(), file.after.clone())));
        if !kept.is_empty() {
            self.stage(&kept)?;
        }
        (kept.len() < by_hooks.len()).then(|| self.tree_with(planned_tree, &kept)).transpose()
    }

    /// Makes a commit on no branch. No hook runs.
    pub fn commit_tree(
        &self,
        tree: &str,
        parent: Option<&str>,
        metadata: &Metadata,
    ) -> Result<String> {
        let signs = self
            .git(&["config", "--bool", "commit.gpgSign"])
            .text()
            .is_ok_and(|value| value == "true");
        let commit = self
            .git(&["commit-tree", tree])
            .args(parent.into_iter().flat_map(|parent| ["-p", parent]))
            .args(signs.then_some("-S"))
            .input(format!("{}\n", metadata.message));
        self.with_author(commit, metadata).supervised(HOOK_SILENCE_LIMIT).text()
    }

    /// Moves the current branch to `new`, unless it is no longer at `old`.
    pub fn move_head(&self, new: &str, old: &str) -> Result {
        self.git(&["update-ref", "-m", "talkwiki", "HEAD", new, old]).output().map(drop)
    }

    fn with_author(&self, git: Git, Metadata { author, date, .. }: &Metadata) -> Git {
        let mut git =
            git.env("GIT_AUTHOR_NAME", &author.name).env("GIT_AUTHOR_EMAIL", &author.email);
        if let Some(date) = date {
            git = git.env("GIT_AUTHOR_DATE", format!("@{date}"));
        }
        // On a new server git knows no committer, and the author stands in.
        if self.git(&["var", "GIT_COMMITTER_IDENT"]).output().is_err() {
            git = git
                .env("GIT_COMMITTER_NAME", &author.name)
                .env("GIT_COMMITTER_EMAIL", &author.email);
        }
        git
    }
}
